//! Reads one thread's events, a chunk at a time. This is the only module of replay that sees tokens.
//!
//! Most of replay asks [`Events::peek`] for the next [`Event`] and decides by it. The hot loop knows what must come
//! next, and has a quick way to read each such event: [`Events::branch`], [`Events::value`] and so on.

mod calls;

pub use calls::{Foreseen, Signature};

use crate::fault::{Expected, Fault};
use crate::live::Feed;
use calls::ImpliedEvents;
use ddst_bytecode::Insn;
use ddst_trace::{ChunkRef, Event, Trace, token};
use serde::{Deserialize, Serialize};

/// More bytes than any one segment reads. So many are always in the buffer, unless the thread's events end sooner.
const LOOKAHEAD: usize = 1024;
/// The most bytes that one instruction's event can take.
pub const MAX_EVENT_BYTES: usize = token::MAX_ORDINARY_LENGTH;

/// The place in the code at which a value is recorded, as an entry of the thread's table of last values.
///
/// The trace holds only how much a value differs from the last one recorded at the same place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Predictor(u16);

impl Predictor {
    /// For the record with this `ordinal` in the plan of the method that events call `method`.
    pub fn of(method: u32, ordinal: u32) -> Predictor {
        Predictor(token::prediction_site(method, ordinal))
    }
}

/// A reference as the trace gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reference {
    Null,
    /// The agent had no memory to number the object.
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
    /// With the chunks that are still to be read.
    Stored(&'a Trace, &'a [ChunkRef]),
    /// With the thread's position in the feed.
    Live(&'a Feed<'a>, usize),
    Nothing,
}

/// A reader of one thread's events.
pub struct Events<'a> {
    supply: Supply<'a>,
    buffer: Vec<u8>,
    /// The offset of the next token in the buffer.
    at: usize,
    /// Up to this offset there is no interruption, and no need to read another chunk.
    horizon: usize,
    last_values: Vec<i32>,
    implied: ImpliedEvents,
    /// How many bytes came before those in the buffer.
    passed: usize,
    /// How many bytes have been decompressed since this count was last taken.
    pub bytes_read: usize,
    /// Whether it has read on in a live run, whose new classes must be taken in before more code runs.
    pub has_waited: bool,
    /// The position at which the last stamp ended, and the instruction that it named.
    last_stamp: (usize, Option<u32>),
}

/// How far a thread's events have been read: all that is needed to go on reading from there.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Cursor {
    position: usize,
    last_values: Vec<i32>,
    implied: ImpliedEvents,
}

impl<'a> Events<'a> {
    pub fn new(supply: Supply<'a>) -> Self {
        let last_values = vec![0; token::FIRST_TABLE_SIZE as usize];
        let implied = ImpliedEvents::new(match supply {
            Supply::Stored(trace, _) => trace.version() >= token::FIRST_VERSION_WITH_GAPS,
            Supply::Live(feed, _) => feed.representation.program.has_implied_events(),
            Supply::Nothing => false,
        });
        let (buffer, at, horizon, passed, bytes_read, has_waited, last_stamp) = Default::default();
        Events { supply, buffer, at, horizon, last_values, implied, passed, bytes_read, has_waited, last_stamp }
    }

    /// `None` once the reader has been closed.
    pub fn cursor(&self) -> Option<Cursor> {
        let is_open = !matches!(self.supply, Supply::Nothing);
        is_open.then(|| Cursor {
            position: self.position(),
            last_values: self.last_values.clone(),
            implied: self.implied.clone(),
        })
    }

    /// A reader that goes on from `cursor`. `chunks` are all those of the thread.
    pub fn resume(trace: &'a Trace, mut chunks: &'a [ChunkRef], cursor: &Cursor) -> Result<Self, Fault> {
        let mut passed = 0;
        while let Some(chunk) = chunks.first().filter(|chunk| passed + chunk.plain_length() <= cursor.position) {
            passed += chunk.plain_length();
            chunks.split_off_first();
        }
        let (last_values, implied) = (cursor.last_values.clone(), cursor.implied.clone());
        let mut events = Events { passed, last_values, implied, ..Events::new(Supply::Stored(trace, chunks)) };
        events.read_chunk()?;
        events.at = (cursor.position - passed).min(events.buffer.len());
        Ok(events)
    }

    /// Frees the buffers of a thread that is done.
    pub fn close(&mut self) {
        *self = Events { bytes_read: self.bytes_read, last_values: vec![0], ..Events::new(Supply::Nothing) };
    }

    /// How many bytes of the thread's events have been read.
    pub fn position(&self) -> usize {
        self.passed + self.at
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
        self.passed += self.buffer.drain(..self.at).len();
        (self.at, self.horizon) = (0, 0);
        let before = self.buffer.len();
        let outcome = match &mut self.supply {
            Supply::Stored(trace, chunks) => {
                chunks.split_off_first().map(|&chunk| trace.append_events(chunk, &mut self.buffer))
            }
            Supply::Live(feed, thread) => feed.take_chunk(*thread).map(|chunk| chunk.append_to(&mut self.buffer)),
            Supply::Nothing => None,
        };
        self.bytes_read += self.buffer.len() - before;
        if matches!(self.supply, Supply::Stored(trace, _) if trace.has_changed()) {
            return Err(Fault::Changed);
        }
        // No token holds a zero.
        if outcome.transpose().is_err() || self.buffer[before..].contains(&0) { Err(Fault::Malformed) } else { Ok(()) }
    }

    /// Waits, in a live run, for an event that the thread writes straight after its last. False if none can come.
    fn wait_for_chunk(&mut self) -> Result<bool, Fault> {
        let Supply::Live(feed, thread) = self.supply else { return Ok(false) };
        if !feed.wait_for_chunk(thread) {
            return Ok(false);
        }
        self.has_waited = true;
        self.read_chunk().map(|()| true)
    }

    /// Whether the buffer ends in a stamp that names no instruction. Only the next event shows where such a one belongs.
    fn ends_in_bare_stamp(&self) -> bool {
        let rest = &self.buffer[self.at..];
        let last = rest.strip_suffix(&[token::GROW]).unwrap_or(rest).last_chunk::<9>();
        matches!(last.and_then(|last| Event::decode(last)), Some((Event::Stamp { before: None, .. }, _)))
    }

    /// Whether `length` bytes can be read without meeting an interruption, or coming right up to one.
    #[inline(always)]
    pub fn is_clear_for(&self, length: usize) -> bool {
        self.at + length < self.horizon
    }

    /// Reads more chunks if the buffer is low, and moves the horizon to the next interruption.
    #[inline(never)]
    pub fn refresh(&mut self) -> Result<(), Fault> {
        while self.buffer.len() - self.at <= 2 * LOOKAHEAD && self.has_chunk() {
            self.read_chunk()?;
        }
        while !self.has_chunk() && self.ends_in_bare_stamp() && self.wait_for_chunk()? {}
        if self.has_waited {
            return Ok(());
        }
        let limit = self.buffer.len().saturating_sub(if self.has_chunk() { LOOKAHEAD } else { 0 });
        let mut clear = self.horizon.max(self.at);
        // Whole blocks at a time, which the compiler vectorises.
        let has_none = |block: &[u8]| !block.iter().fold(false, |any, &byte| any | token::is_interruption(byte));
        while clear + 32 <= limit && has_none(&self.buffer[clear..clear + 32]) {
            clear += 32;
        }
        self.horizon = (clear..limit).find(|&at| token::is_interruption(self.buffer[at])).unwrap_or(limit);
        Ok(())
    }

    /// The next event, without reading past it. `None` at the end of the events; in a live run, at their end so far.
    #[inline(always)]
    pub fn peek(&mut self) -> Result<Option<Event>, Fault> {
        if self.at >= self.horizon {
            self.refresh()?;
        }
        match Event::decode(&self.buffer[self.at..]) {
            Some((event, _)) => Ok(Some(event)),
            None if self.at == self.buffer.len() => Ok(None),
            None => Err(Fault::Diverged(Expected::Event)),
        }
    }

    /// Reads past the event that [`Events::peek`] has just given, and applies what it says about later events.
    #[inline(always)]
    pub fn skip(&mut self) {
        let Some((event, length)) = Event::decode(&self.buffer[self.at..]) else { return };
        self.at += length;
        match event {
            Event::Grow => {
                self.last_values = vec![0; token::FULL_TABLE_SIZE as usize];
                self.implied.grow();
            }
            Event::Stamp { before, .. } => self.last_stamp = (self.position(), before),
            _ => {}
        }
    }

    /// The events in the buffer, without reading past them.
    pub fn upcoming(&self) -> impl Iterator<Item = Event> {
        Event::all_in(&self.buffer[self.at..]).map(|(_, event)| event)
    }

    /// What comes next, in words for a message.
    pub fn describe_next(&self) -> String {
        match (self.upcoming().next(), self.buffer.get(self.at)) {
            (Some(event), _) => event.to_string(),
            (None, Some(byte)) => format!("the byte {byte:#04x}, which starts no whole token"),
            (None, None) => "their end".to_owned(),
        }
    }

    /// Reads the token of one byte that is `lead`.
    #[inline(always)]
    fn expect(&mut self, lead: u8, expected: Expected) -> Result<(), Fault> {
        if self.buffer.get(self.at) != Some(&lead) {
            return Err(Fault::Diverged(expected));
        }
        self.at += 1;
        Ok(())
    }

    /// Reads whether a conditional jump was taken.
    #[inline(always)]
    pub fn branch(&mut self) -> Result<bool, Fault> {
        let Some(&lead @ (token::TAKEN | token::NOT_TAKEN)) = self.buffer.get(self.at) else {
            return Err(Fault::Diverged(Expected::Branch));
        };
        self.at += 1;
        Ok(lead == token::TAKEN)
    }

    /// Reads the passing of a backward `goto`.
    #[inline(always)]
    pub fn tick(&mut self) -> Result<(), Fault> {
        self.expect(token::TICK, Expected::Tick)
    }

    /// Reads the return of a method that untraced code or the JVM had entered.
    #[inline]
    pub fn leave(&mut self) -> Result<(), Fault> {
        self.expect(token::LEAVE, Expected::Leave)
    }

    #[inline(always)]
    pub fn switch_key(&mut self) -> Result<i32, Fault> {
        self.number().ok_or(Fault::Diverged(Expected::SwitchKey))
    }

    #[inline(always)]
    fn number(&mut self) -> Option<i32> {
        match self.buffer.get(self.at) {
            Some(&small @ token::SMALL_NUMBER..0x80) => {
                self.at += 1;
                Some(token::signed((small - token::SMALL_NUMBER).into()))
            }
            _ => self.long_number(),
        }
    }

    fn long_number(&mut self) -> Option<i32> {
        let (Event::Number(number), length) = Event::decode(&self.buffer[self.at..])? else { return None };
        self.at += length;
        Some(number)
    }

    /// The value that differs by so much from the predictor's last. It becomes the last.
    #[inline(always)]
    fn advance(&mut self, predictor: Predictor, difference: i32) -> u32 {
        let entry = usize::from(predictor.0) & (self.last_values.len() - 1);
        self.last_values[entry] = self.last_values[entry].wrapping_add(difference);
        self.last_values[entry] as u32
    }

    /// Reads a recorded `int`.
    #[inline(always)]
    pub fn value(&mut self, predictor: Predictor) -> Result<u32, Fault> {
        let difference = self.number().ok_or(Fault::Diverged(Expected::Value(predictor)))?;
        Ok(self.advance(predictor, difference))
    }

    /// Reads a reference if it is only an object's number, as most are.
    #[inline(always)]
    pub fn numbered_object(&mut self, predictor: Predictor) -> Option<u32> {
        self.value(predictor).ok()
    }

    pub fn reference(&mut self, predictor: Predictor) -> Result<Reference, Fault> {
        let diverged = Fault::Diverged(Expected::Value(predictor));
        let (event, length) = Event::decode(&self.buffer[self.at..]).ok_or(diverged)?;
        let mut object =
            |type_number, difference| Reference::Object { number: self.advance(predictor, difference), type_number };
        let reference = match event {
            Event::Null => Reference::Null,
            Event::Unknown => Reference::Unknown,
            Event::Introduce { type_number, difference } => object(type_number, difference),
            Event::Number(difference) => object(0, difference),
            _ => return Err(diverged),
        };
        self.at += length;
        Ok(reference)
    }

    /// Whether the last event was a stamp that names `insn`.
    pub fn has_just_stamped(&self, insn: Insn) -> bool {
        self.last_stamp == (self.position(), Some(insn.raw()))
    }

    /// Reads past any [`Event::Grow`], and says whether an ordinary event follows, and not an interruption or the end.
    pub fn has_value(&mut self) -> Result<bool, Fault> {
        loop {
            match self.peek()? {
                Some(Event::Grow) => self.skip(),
                None if self.wait_for_chunk()? => {}
                next => return Ok(next.is_some_and(|event| !event.is_interruption())),
            }
        }
    }
}
