//! Reads one thread's tokens, a chunk at a time.

use super::Fault;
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

pub struct Events<'a> {
    trace: &'a Trace,
    chunks: &'a [ChunkRef],
    bytes: Vec<u8>,
    at: usize,
    /// Up to here there is no interruption, and no need to read more.
    horizon: usize,
    last_values: Vec<i32>,
    /// How many bytes have been decompressed since this was last taken.
    pub bytes_read: usize,
}

impl<'a> Events<'a> {
    pub fn new(trace: &'a Trace, chunks: &'a [ChunkRef]) -> Self {
        let last_values = vec![0; token::FIRST_TABLE_SIZE as usize];
        Events { trace, chunks, bytes: Vec::new(), at: 0, horizon: 0, last_values, bytes_read: 0 }
    }

    /// Whether `length` bytes can be read without meeting an interruption, or coming right up to one.
    #[inline]
    pub fn is_clear_for(&self, length: usize) -> bool {
        self.at + length < self.horizon
    }

    /// Reads on if need be, and finds the next interruption.
    pub fn refresh(&mut self) -> Result<(), Fault> {
        while let Some((&chunk, rest)) =
            self.chunks.split_first().filter(|_| self.bytes.len() - self.at <= 2 * LOOKAHEAD)
        {
            self.bytes.drain(..self.at);
            (self.at, self.horizon, self.chunks) = (0, 0, rest);
            self.trace.append_events(chunk, &mut self.bytes)?;
            self.bytes_read += chunk.plain_length();
        }
        let limit = self.bytes.len() - if self.chunks.is_empty() { 0 } else { LOOKAHEAD };
        let mut clear = self.horizon.max(self.at);
        // Whole blocks at a time, which the compiler vectorises.
        let has_none = |block: &[u8]| !block.iter().fold(false, |any, &byte| any | token::is_interruption(byte));
        while clear + 32 <= limit && has_none(&self.bytes[clear..clear + 32]) {
            clear += 32;
        }
        self.horizon = (clear..limit).find(|&at| token::is_interruption(self.bytes[at])).unwrap_or(limit);
        Ok(())
    }

    /// The next token's lead, or [`END`].
    #[inline]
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
    #[inline]
    pub fn take<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let taken = *self.bytes[self.at..].first_chunk().ok_or(Fault::Diverged)?;
        self.at += N;
        Ok(taken)
    }

    #[inline]
    pub fn branch(&mut self) -> Result<bool, Fault> {
        match self.take::<1>()? {
            [lead @ (token::TAKEN | token::NOT_TAKEN)] => Ok(lead == token::TAKEN),
            _ => Err(Fault::Diverged),
        }
    }

    pub fn expect(&mut self, lead: u8) -> Result<(), Fault> {
        if self.take::<1>()? == [lead] { Ok(()) } else { Err(Fault::Diverged) }
    }

    /// Reads an `ENTER`, `CALLBACK` or `UPCALL`.
    #[inline]
    pub fn method(&mut self) -> Result<u32, Fault> {
        Ok(token::field(&self.take::<4>()?[1..]) as u32)
    }

    #[inline]
    pub fn number(&mut self) -> Result<i32, Fault> {
        let number = match *self.bytes.get(self.at).ok_or(Fault::Diverged)? {
            small @ token::SMALL_NUMBER..0x80 => self.take::<1>().map(|_| u64::from(small - token::SMALL_NUMBER))?,
            token::NUMBER_2 => token::field(&self.take::<3>()?[1..]),
            token::NUMBER_3 => token::field(&self.take::<4>()?[1..]),
            token::NUMBER_5 => token::field(&self.take::<6>()?[1..]),
            _ => return Err(Fault::Diverged),
        };
        Ok(token::signed(number as u32))
    }

    #[inline]
    fn advance(&mut self, site: u16, distance: i32) -> u32 {
        let entry = usize::from(site) & (self.last_values.len() - 1);
        self.last_values[entry] = self.last_values[entry].wrapping_add(distance);
        self.last_values[entry] as u32
    }

    #[inline]
    pub fn value(&mut self, site: u16) -> Result<u32, Fault> {
        let distance = self.number()?;
        Ok(self.advance(site, distance))
    }

    #[inline]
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
        Ok(token::field(&self.take::<9>()?[4..]))
    }

    /// Reads past any `GROW`, and says whether a value follows and not an exception or the end.
    pub fn has_value(&mut self) -> Result<bool, Fault> {
        while self.peek()? == token::GROW {
            self.grow()?;
        }
        self.peek().map(|lead| lead != END && !token::is_interruption(lead))
    }

    /// Frees the buffers of a thread that is done.
    pub fn close(&mut self) {
        *self = Events { bytes_read: self.bytes_read, last_values: vec![0], ..Events::new(self.trace, &[]) };
    }
}
