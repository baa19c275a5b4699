//! The memory that one thread's probes write its values to.

use crate::buffer::bytes_of;
use std::sync::atomic::{AtomicU64, Ordering::Acquire, Ordering::Relaxed, Ordering::SeqCst, fence};

const HEAD_BYTES: usize = size_of::<u64>();

/// One thread's buffer of values, outside the Java heap. Its first word is the address at which the next token goes.
#[derive(Debug, Default)]
pub struct ValueBuffer {
    words: Box<[AtomicU64]>,
    /// The offset up to which its bytes are in the trace.
    taken: usize,
}

impl ValueBuffer {
    /// Empties it, and returns its address. Only its thread may call this.
    pub fn restart(&mut self, capacity: usize) -> usize {
        if self.words.len() * HEAD_BYTES < capacity {
            self.words = (0..capacity.div_ceil(HEAD_BYTES)).map(|_| AtomicU64::new(0)).collect();
        }
        self.taken = HEAD_BYTES;
        self.words[0].store((self.address() + HEAD_BYTES) as u64, Relaxed);
        self.address()
    }

    fn address(&self) -> usize {
        self.words.as_ptr().expose_provenance()
    }

    /// The tokens written since the last take. Unless `is_at_rest`, its thread may be writing more.
    pub fn take_written(&mut self, is_at_rest: bool) -> Vec<u8> {
        let Some(head) = self.words.first() else { return Vec::new() };
        let written = self.taken..head.load(Acquire) as usize - self.address();
        let mut bytes = bytes_of(&self.words, written.clone());
        // The probes use no fence, so on some processors the head can be seen a moment before the bytes.
        let mut is_steady = is_at_rest;
        while !is_steady {
            fence(SeqCst);
            let again = bytes_of(&self.words, written.clone());
            is_steady = std::mem::replace(&mut bytes, again) == bytes;
        }
        self.taken = written.end;
        bytes
    }
}
