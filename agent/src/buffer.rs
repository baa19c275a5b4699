//! The memory that one thread's probes write to.

use ddst_trace::token;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed, Ordering::SeqCst, fence};

/// One thread's event buffer, outside the Java heap.
///
/// The thread's probes fill it from the start while other threads may read it, hence the atomics.
/// Unwritten bytes are zero. A written byte stays as it is, unless it is a GAP at the very end.
#[derive(Debug, Default)]
pub struct Buffer {
    words: Box<[AtomicU64]>,
    /// How many bytes are already in the trace.
    taken: usize,
    /// How many implied events are in the trace, of those that a GAP after these bytes counts.
    implied_taken: u8,
}

impl Buffer {
    pub fn new(capacity: usize) -> Buffer {
        Buffer { words: (0..capacity.div_ceil(8)).map(|_| AtomicU64::new(0)).collect(), ..Buffer::default() }
    }

    /// The address for Java to write at. It is valid until the buffer is dropped.
    pub fn address(&self) -> usize {
        self.words.as_ptr().expose_provenance()
    }

    pub fn capacity(&self) -> usize {
        self.words.len() * 8
    }

    /// The bytes from the last take up to `end`, which is where the owner has stopped writing. The buffer is then empty.
    pub fn drain(&mut self, end: usize) -> Vec<u8> {
        let words = self.words.iter_mut().map(|word| std::mem::take(word.get_mut()).to_ne_bytes());
        let mut bytes = Vec::from_iter(words).into_flattened();
        bytes.truncate(end.max(self.taken));
        bytes.drain(..self.taken);
        self.leave_out_implied_taken(&mut bytes);
        (self.taken, self.implied_taken) = (0, 0);
        bytes
    }

    /// The whole tokens written since the last take, and the implied events after them. The owner may be writing more.
    pub fn take_written(&mut self) -> Vec<u8> {
        let first = self.taken / 8;
        let written_words = self.words[first..].iter().take_while(|word| word.load(Relaxed) != 0).count();
        let end = ((first + written_words) * 8).max(self.taken);
        // One pass could see a GAP, and then the tokens after the one that has meanwhile replaced it.
        let first_look = self.copy(end);
        fence(SeqCst);
        let mut bytes = self.copy(end);
        let steady = bytes.iter().zip(&first_look).take_while(|(now, before)| now == before).count();
        let whole = token::whole_prefix(&bytes[..steady]);
        let implied = bytes.get(whole).and_then(|&last| token::gap(last));
        bytes.truncate(whole + usize::from(implied.is_some()));
        self.leave_out_implied_taken(&mut bytes);
        self.taken += whole;
        self.implied_taken = implied.unwrap_or(0);
        bytes
    }

    fn leave_out_implied_taken(&self, bytes: &mut Vec<u8>) {
        match bytes.first().and_then(|&first| token::gap(first)) {
            Some(count) if count > self.implied_taken => bytes[0] = (count - self.implied_taken).wrapping_neg(),
            Some(_) => _ = bytes.remove(0),
            None => {}
        }
    }

    fn copy(&self, end: usize) -> Vec<u8> {
        bytes_of(&self.words, self.taken..end)
    }
}

/// Copies a range of bytes out of memory that a probe may be writing to.
pub fn bytes_of(words: &[AtomicU64], range: Range<usize>) -> Vec<u8> {
    let words = &words[range.start / 8..range.end.div_ceil(8).min(words.len())];
    let mut bytes = Vec::from_iter(words.iter().map(|word| word.load(Relaxed).to_ne_bytes())).into_flattened();
    bytes.drain(..(range.start % 8).min(bytes.len()));
    bytes.truncate(range.len());
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;
    use token::{RETURNED, TAKEN};

    fn write(buffer: &Buffer, bytes: &[u8]) {
        let mut word = [0; 8];
        word[..bytes.len()].copy_from_slice(bytes);
        buffer.words[0].store(u64::from_ne_bytes(word), Relaxed);
    }

    const fn gap(count: u8) -> u8 {
        count.wrapping_neg()
    }

    #[test]
    fn each_implied_event_is_taken_once() {
        let mut buffer = Buffer::new(16);
        write(&buffer, &[TAKEN, gap(2)]);
        assert_eq!(buffer.take_written(), [TAKEN, gap(2)]);
        assert!(buffer.take_written().is_empty());
        write(&buffer, &[TAKEN, gap(5)]);
        assert_eq!(buffer.take_written(), [gap(3)]);
        write(&buffer, &[TAKEN, gap(5), RETURNED, gap(1)]);
        assert_eq!(buffer.take_written(), [RETURNED, gap(1)]);
        write(&buffer, &[TAKEN, gap(5), RETURNED, TAKEN, gap(4)]);
        assert_eq!(buffer.take_written(), [TAKEN, gap(4)]);
        write(&buffer, &[TAKEN, gap(5), RETURNED, TAKEN, gap(6), RETURNED]);
        assert_eq!(buffer.drain(6), [gap(2), RETURNED]);
        assert!(buffer.take_written().is_empty());
    }
}
