//! Reads what became of a call: from a token, or from the lack of one.
//!
//! From format 2 on, two events have no token. One is the entry of the method that the thread entered last under the
//! call's signature. The other is a return after which there is nothing else to say. At a call, replay takes the event
//! that it [foresees](Foreseen) unless the next token is [placed](token::is_placed) right there.

use super::Events;
use crate::fault::{Expected, Fault};
use ddst_bytecode::MemberRef;
use ddst_trace::{Event, token};
use serde::{Deserialize, Serialize};

/// What a call and its callee have in common, as an entry of the thread's table of last callees.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Signature(u16);

impl Signature {
    pub fn of(method: MemberRef<'_>) -> Signature {
        Signature(token::signature(method.owner, method.name, method.descriptor))
    }
}

/// What happens next at a call, unless a token says otherwise.
#[derive(Debug, Clone, Copy)]
pub enum Foreseen {
    Entry(Signature),
    Return { is_super_call: bool },
}

/// What a reader keeps to work out implied events.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct ImpliedEvents {
    /// False for a trace of format 1.
    are_possible: bool,
    /// The method that the last ENTER token of each signature named.
    last_callees: Vec<u32>,
    /// How many have been taken before the token at `position`.
    count: u8,
    position: usize,
}

impl ImpliedEvents {
    pub(super) fn new(are_possible: bool) -> Self {
        ImpliedEvents { are_possible, last_callees: vec![0; token::FIRST_TABLE_SIZE as usize], count: 0, position: 0 }
    }

    pub(super) fn grow(&mut self) {
        self.last_callees = vec![0; token::FULL_TABLE_SIZE as usize];
    }

    #[inline(always)]
    fn entry_of(&self, signature: Signature) -> usize {
        usize::from(signature.0) & (self.last_callees.len() - 1)
    }
}

impl Events<'_> {
    /// Whether the next event at a call is an implied one.
    #[inline(always)]
    fn is_implied(&self) -> bool {
        self.implied.are_possible && self.buffer.get(self.at).is_some_and(|&lead| !token::is_placed(lead))
    }

    #[inline(always)]
    fn last_callee(&self, signature: Signature) -> u32 {
        self.implied.last_callees[self.implied.entry_of(signature)]
    }

    /// As [`Events::peek`], at a call.
    pub fn peek_at_call(&mut self, foreseen: Foreseen) -> Result<Option<Event>, Fault> {
        let next = self.peek()?;
        Ok(match foreseen {
            _ if !self.is_implied() => next,
            Foreseen::Entry(signature) => Some(Event::Enter(self.last_callee(signature))),
            Foreseen::Return { is_super_call: true } => Some(Event::Constructed),
            Foreseen::Return { is_super_call: false } => Some(Event::Returned),
        })
    }

    /// The method that the call enters directly, if that is the next event and lies before the horizon.
    #[inline(always)]
    pub fn entry_ahead(&self, signature: Signature) -> Option<u32> {
        match *self.buffer.get(self.at..self.horizon)? {
            [token::ENTER, low, middle, high, ..] => Some(token::field(&[low, middle, high]) as u32),
            _ => self.is_implied().then(|| self.last_callee(signature)),
        }
    }

    /// Reads past the entry of `method`, which has been found to come next.
    #[inline(always)]
    pub fn skip_entry(&mut self, method: u32, signature: Signature) -> Result<(), Fault> {
        if self.is_implied() {
            return self.skip_implied();
        }
        let entry = self.implied.entry_of(signature);
        self.implied.last_callees[entry] = method;
        self.at += 4;
        Ok(())
    }

    /// Reads past the return that has been found to come next.
    pub fn skip_return(&mut self) -> Result<(), Fault> {
        if self.is_implied() {
            return self.skip_implied();
        }
        self.at += 1;
        Ok(())
    }

    /// Reads the return of a call whose callee has been entered, if that is the next event and lies before the horizon.
    #[inline(always)]
    pub fn take_return(&mut self, is_super_call: bool) -> Result<bool, Fault> {
        if !self.is_clear_for(0) {
            return Ok(false);
        }
        if self.is_implied() {
            return self.skip_implied().map(|()| true);
        }
        let lead = if is_super_call { token::CONSTRUCTED } else { token::RETURNED };
        Ok(self.expect(lead, Expected::CallOutcome).is_ok())
    }

    #[inline(always)]
    fn skip_implied(&mut self) -> Result<(), Fault> {
        let position = self.position();
        let taken = if self.implied.position == position { self.implied.count } else { 0 };
        // The agent writes a token after so many. Without this limit, a damaged trace could recurse for ever.
        if taken == token::MAX_GAP {
            return Err(Fault::Diverged(Expected::CallOutcome));
        }
        (self.implied.position, self.implied.count) = (position, taken + 1);
        self.at += usize::from(token::gap(self.buffer[self.at]) == Some(taken + 1));
        Ok(())
    }
}
