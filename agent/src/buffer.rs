//! The memory that one thread's probes write to.

use ddst_trace::token;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// One thread's event buffer, outside the Java heap.
///
/// The thread's probes fill it from the start while other threads may read it, hence the atomics.
/// Unwritten bytes are zero.
#[derive(Debug, Default)]
pub struct Buffer {
    words: Box<[AtomicU64]>,
    /// How many bytes are already in the trace.
    taken: usize,
}

impl Buffer {
    /// The address for Java to write at. It is valid until the next [`Buffer::reset`].
    pub fn address(&self) -> usize {
        self.words.as_ptr().expose_provenance()
    }

    /// The bytes from the last take up to `end`, all of which the owner has finished writing.
    pub fn take_until(&mut self, end: usize) -> Vec<u8> {
        let bytes = self.copy(end.max(self.taken));
        self.taken += bytes.len();
        bytes
    }

    /// The whole tokens written since the last take. The owner may be writing more.
    pub fn take_written(&mut self) -> Vec<u8> {
        let first = self.taken / 8;
        let written_words = self.words[first..].iter().take_while(|word| word.load(Relaxed) != 0).count();
        let mut bytes = self.copy(((first + written_words) * 8).max(self.taken));
        bytes.truncate(token::whole_prefix(&bytes));
        self.taken += bytes.len();
        bytes
    }

    fn copy(&self, end: usize) -> Vec<u8> {
        let words = &self.words[self.taken / 8..end.div_ceil(8).min(self.words.len())];
        let mut bytes = vec![0; words.len() * 8];
        for (place, word) in bytes.chunks_exact_mut(8).zip(words) {
            place.copy_from_slice(&word.load(Relaxed).to_ne_bytes());
        }
        bytes.drain(..(self.taken % 8).min(bytes.len()));
        bytes.truncate(end - self.taken);
        bytes
    }

    /// Empties it and gives it `capacity` bytes. Only its owner may ask for that.
    pub fn reset(&mut self, capacity: usize) {
        if self.words.len() * 8 == capacity {
            self.words.iter_mut().for_each(|word| *word.get_mut() = 0);
        } else {
            self.words = (0..capacity.div_ceil(8)).map(|_| AtomicU64::new(0)).collect();
        }
        self.taken = 0;
    }
}
