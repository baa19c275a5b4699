//! Reads one thread's tokens, a chunk at a time.

use crate::Fault;
use crate::live::Feed;
use ddst_bytecode::Insn;
use ddst_trace::{ChunkRef, Trace, token};

/// More than any one segment reads. So much is always at hand, unless the thread's events end sooner.
pub const LOOKAHEAD: usize = 1024;
/// Stands for the end of the events where a lead is expected.
pub const END: u8 = 0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reference {
    Null,
    Unknown,
    /// `type_number` is 0 unless the object is seen for the first time.
    Object {
        number: u32,
        type_number: u32,
    },
}

/// Where a thread's chunks come from.
#[derive(Clone, Copy)]
pub enum Supply<'a> {
    Stored(&'a Trace, &'a [ChunkRef]),
    /// With the thread's position in the feed.
    Live(&'a Feed<'a>, usize),
    Nothing,
}

pub struct Events<'a> {
    supply: Supply<'a>,
    bytes: Vec<u8>,
    at: usize,
    /// Up to here there is no interruption, and no need to read more.
    horizon: usize,
    last_values: Vec<i32>,
    /// How many bytes came before those at hand.
    passed: usize,
    /// How many bytes have been decompressed since this was last taken.
    pub bytes_read: usize,
    /// Whether it has read on in a live run, whose new classes must be taken in before more code runs.
    pub has_waited: bool,
    /// Where the last stamp ended, and its first field.
    last_stamp: (usize, u64),
}

impl<'a> Events<'a> {
    pub fn new(supply: Supply<'a>) -> Self {
        let last_values = vec![0; token::FIRST_TABLE_SIZE as usize];
        let (bytes, at, horizon, passed, bytes_read, has_waited, last_stamp) = Default::default();
        Events { supply, bytes, at, horizon, last_values, passed, bytes_read, has_waited, last_stamp }
    }

    /// Whether more events may come than have been recorded so far.
    pub fn is_open(&self) -> bool {
        matches!(self.supply, Supply::Live(feed, thread) if feed.is_open(thread))
    }

    fn has_chunk(&self) -> bool {
        match self.supply {
            Supply::Stored(_, chunks) => !chunks.is_empty(),
            Supply::Live(feed, thread) => feed.has_chunk(thread),
            Supply::Nothing => false,
        }
    }

    fn read_chunk(&mut self) -> Result<(), Fault> {
        self.passed += self.bytes.drain(..self.at).len();
        (self.at, self.horizon) = (0, 0);
        let before = self.bytes.len();
        let outcome = match &mut self.supply {
            Supply::Stored(trace, chunks) => {
                chunks.split_off_first().map(|&own| trace.append_events(own, &mut self.bytes))
            }
            Supply::Live(feed, thread) => feed.take_chunk(*thread).map(|own| own.append_to(&mut self.bytes)),
            Supply::Nothing => None,
        };
        self.bytes_read += self.bytes.len() - before;
        // No token holds a zero, which would pass for the end of the thread.
        if outcome.transpose().is_err() || self.bytes[before..].contains(&END) { Err(Fault::Malformed) } else { Ok(()) }
    }

    /// For a token that the thread writes straight after its last. False if none can come.
    fn wait_for_chunk(&mut self) -> Result<bool, Fault> {
        let Supply::Live(feed, thread) = self.supply else { return Ok(false) };
        if !feed.wait_for_chunk(thread) {
            return Ok(false);
        }
        self.has_waited = true;
        self.read_chunk().map(|()| true)
    }

    /// What such a stamp belongs to shows only in the token after it.
    fn ends_in_bare_stamp(&self) -> bool {
        let rest = &self.bytes[self.at..];
        let last = rest.strip_suffix(&[token::GROW]).unwrap_or(rest).last_chunk::<9>();
        last.is_some_and(|last| last[0] == token::STAMP && token::field(&last[1..4]) == 0)
    }

    /// Whether `length` bytes can be read without meeting an interruption, or coming right up to one.
    #[inline(always)]
    pub fn is_clear_for(&self, length: usize) -> bool {
        self.at + length < self.horizon
    }

    /// Reads on if need be, and finds the next interruption.
    #[inline(never)]
    pub fn refresh(&mut self) -> Result<(), Fault> {
        while self.bytes.len() - self.at <= 2 * LOOKAHEAD && self.has_chunk() {
            self.read_chunk()?;
        }
        while !self.has_chunk() && self.ends_in_bare_stamp() && self.wait_for_chunk()? {}
        if self.has_waited {
            return Ok(());
        }
        let limit = self.bytes.len().saturating_sub(if self.has_chunk() { LOOKAHEAD } else { 0 });
        let mut clear = self.horizon.max(self.at);
        // Whole blocks at a time, which the compiler vectorises.
        let has_none = |block: &[u8]| !block.iter().fold(false, |any, &byte| any | token::is_interruption(byte));
        while clear + 32 <= limit && has_none(&self.bytes[clear..clear + 32]) {
            clear += 32;
        }
        self.horizon = (clear..limit).find(|&at| token::is_interruption(self.bytes[at])).unwrap_or(limit);
        Ok(())
    }

    /// How many bytes of the thread's events have been read.
    pub fn position(&self) -> usize {
        self.passed + self.at
    }

    /// The next token's lead, or [`END`].
    #[inline(always)]
    pub fn peek(&mut self) -> Result<u8, Fault> {
        if self.at >= self.horizon {
            self.refresh()?;
        }
        Ok(self.bytes.get(self.at).copied().unwrap_or(END))
    }

    /// The tokens at hand, without reading them.
    pub fn upcoming(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.bytes[self.at..];
        std::iter::from_fn(move || {
            let (first, others) = rest.split_at_checked(token::length(*rest.first()?)?)?;
            rest = others;
            Some(first)
        })
    }

    /// Reads a token of `N` bytes.
    #[inline(always)]
    pub fn take<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let taken = *self.bytes[self.at..].first_chunk().ok_or(Fault::Diverged)?;
        self.at += N;
        Ok(taken)
    }

    #[inline(always)]
    pub fn branch(&mut self) -> Result<bool, Fault> {
        match self.take::<1>()? {
            [lead @ (token::TAKEN | token::NOT_TAKEN)] => Ok(lead == token::TAKEN),
            _ => Err(Fault::Diverged),
        }
    }

    #[inline(always)]
    pub fn expect(&mut self, lead: u8) -> Result<(), Fault> {
        if self.take::<1>()? == [lead] { Ok(()) } else { Err(Fault::Diverged) }
    }

    /// The method of the next token, if that is an `ENTER` and is at hand.
    #[inline(always)]
    pub fn entry_ahead(&self) -> Option<u32> {
        let [lead, number @ ..] = self.bytes.get(self.at..self.horizon)?.first_chunk::<4>()?;
        (*lead == token::ENTER).then(|| token::field(number) as u32)
    }

    /// Whether the next token has this lead, and is at hand.
    #[inline(always)]
    pub fn is_ahead(&self, lead: u8) -> bool {
        self.is_clear_for(0) && self.bytes.get(self.at) == Some(&lead)
    }

    /// Reads an `ENTER`, `CALLBACK` or `UPCALL`.
    #[inline(always)]
    pub fn method(&mut self) -> Result<u32, Fault> {
        Ok(token::field(&self.take::<4>()?[1..]) as u32)
    }

    #[inline(always)]
    pub fn number(&mut self) -> Result<i32, Fault> {
        match self.bytes.get(self.at) {
            Some(&small @ token::SMALL_NUMBER..0x80) => {
                self.at += 1;
                Ok(token::signed((small - token::SMALL_NUMBER).into()))
            }
            _ => self.long_number(),
        }
    }

    fn long_number(&mut self) -> Result<i32, Fault> {
        let number = match *self.bytes.get(self.at).ok_or(Fault::Diverged)? {
            token::NUMBER_2 => token::field(&self.take::<3>()?[1..]),
            token::NUMBER_3 => token::field(&self.take::<4>()?[1..]),
            token::NUMBER_5 => token::field(&self.take::<6>()?[1..]),
            _ => return Err(Fault::Diverged),
        };
        Ok(token::signed(number as u32))
    }

    #[inline(always)]
    fn advance(&mut self, site: u16, distance: i32) -> u32 {
        let entry = usize::from(site) & (self.last_values.len() - 1);
        self.last_values[entry] = self.last_values[entry].wrapping_add(distance);
        self.last_values[entry] as u32
    }

    #[inline(always)]
    pub fn value(&mut self, site: u16) -> Result<u32, Fault> {
        let distance = self.number()?;
        Ok(self.advance(site, distance))
    }

    /// Reads a reference if it is only a number, as most are.
    #[inline(always)]
    pub fn numbered_object(&mut self, site: u16) -> Option<u32> {
        self.value(site).ok()
    }

    pub fn reference(&mut self, site: u16) -> Result<Reference, Fault> {
        match self.bytes.get(self.at) {
            Some(&token::NULL) => self.take::<1>().map(|_| Reference::Null),
            Some(&token::UNKNOWN) => self.take::<1>().map(|_| Reference::Unknown),
            Some(&token::INTRODUCE) => {
                let taken = self.take::<9>()?;
                let number = self.advance(site, token::signed(token::field(&taken[4..]) as u32));
                Ok(Reference::Object { number, type_number: token::field(&taken[1..4]) as u32 })
            }
            _ => Ok(Reference::Object { number: self.value(site)?, type_number: 0 }),
        }
    }

    /// Reads a `GROW`.
    pub fn grow(&mut self) -> Result<(), Fault> {
        self.last_values = vec![0; token::FULL_TABLE_SIZE as usize];
        self.expect(token::GROW)
    }

    /// Reads a `STAMP`, and gives how much the stamp grew.
    pub fn stamp(&mut self) -> Result<u64, Fault> {
        let stamp = self.take::<9>()?;
        self.last_stamp = (self.position(), token::field(&stamp[1..4]));
        Ok(token::field(&stamp[4..]))
    }

    /// Whether the last token was a stamp that names `insn`.
    pub fn has_just_stamped(&self, insn: Insn) -> bool {
        self.last_stamp == (self.position(), u64::from(insn.raw()) + 1)
    }

    /// Reads past any `GROW`, and says whether a value follows and not an exception or the end.
    pub fn has_value(&mut self) -> Result<bool, Fault> {
        loop {
            match self.peek()? {
                token::GROW => self.grow()?,
                END if self.wait_for_chunk()? => {}
                lead => return Ok(lead != END && !token::is_interruption(lead)),
            }
        }
    }

    /// Frees the buffers of a thread that is done.
    pub fn close(&mut self) {
        *self = Events { bytes_read: self.bytes_read, last_values: vec![0], ..Events::new(Supply::Nothing) };
    }
}
