//! The bytes around each chunk's payload, and the limits on the lengths in them.

use crate::Error;

pub const MAGIC: &[u8; 8] = b"\x89DDST\r\n\x1a";
/// The magic and the version.
pub const PREAMBLE_BYTES: usize = 12;
pub const FRAME_BYTES: usize = 17;
/// The largest payload once decompressed. It bounds what a forged length can make a reader allocate.
pub const MAX_PAYLOAD_BYTES: usize = 64 << 20;
/// A replay holds a chunk of events, and one of values, for each thread at once. The agent writes at most a quarter of this.
const MAX_EVENT_BYTES: usize = 1 << 20;

/// The largest decompressed size that is accepted for classes and names whose compressed size is `stored`.
/// Real ones grow only about threefold.
pub fn inflation_limit(stored: u64) -> u64 {
    stored.saturating_mul(50).saturating_add(MAX_PAYLOAD_BYTES as u64)
}

/// The values of a chunk's first byte.
pub mod kind {
    pub const HEADER: u8 = 1;
    pub const CLASS: u8 = 2;
    pub const THREAD: u8 = 3;
    pub const TYPE: u8 = 4;
    pub const UNTRACED: u8 = 5;
    pub const EVENTS: u8 = 6;
    pub const STOPPED: u8 = 7;
    pub const END: u8 = 8;
    /// Kinds from here on add information that a reader may skip.
    pub const FIRST_OPTIONAL: u8 = 128;
    pub const DEATHS: u8 = 128;
    pub const ROUND: u8 = 129;
    pub const THREAD_ENDED: u8 = 130;
    pub const LAST_STAMP: u8 = 131;
    pub const EPOCH: u8 = 132;
    pub const RENEWALS: u8 = 133;
    pub const VALUES: u8 = 134;
}

pub fn metadata_encoding() -> impl bincode::config::Config {
    bincode::config::standard().with_limit::<MAX_PAYLOAD_BYTES>()
}

/// The fixed fields before each chunk's payload.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Frame {
    pub kind: u8,
    pub thread: u32,
    pub plain_length: u32,
    pub stored_length: u32,
    pub checksum: u32,
}

/// Totals the sizes of the records that a reader keeps in memory, compressed and not, so that a small forged file
/// cannot exhaust the memory.
#[derive(Default)]
pub struct Inflation {
    stored: u64,
    plain: u64,
}

impl Inflation {
    /// Counts the chunk whose payload is at `position`, before anything is decompressed.
    pub fn admit(&mut self, frame: Frame, position: usize) -> Result<(), Error> {
        if frame.kind != kind::EVENTS && frame.kind < kind::FIRST_OPTIONAL {
            self.stored += u64::from(frame.stored_length);
            self.plain += u64::from(frame.plain_length);
        }
        if !frame.is_within_size_limit() {
            Err(Error::Malformed(position))
        } else if self.plain > inflation_limit(self.stored) {
            Err(Error::Inflated)
        } else {
            Ok(())
        }
    }
}

impl Frame {
    pub fn to_bytes(self) -> [u8; FRAME_BYTES] {
        let mut bytes = [self.kind; FRAME_BYTES];
        let words = [self.thread, self.plain_length, self.stored_length, self.checksum];
        for (place, word) in bytes[1..].chunks_exact_mut(4).zip(words) {
            place.copy_from_slice(&word.to_le_bytes());
        }
        bytes
    }

    pub fn from_bytes(bytes: &[u8; FRAME_BYTES]) -> Frame {
        let word = |at: usize| u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
        Frame { kind: bytes[0], thread: word(1), plain_length: word(5), stored_length: word(9), checksum: word(13) }
    }

    pub fn is_within_size_limit(self) -> bool {
        self.plain_length as usize
            <= if matches!(self.kind, kind::EVENTS | kind::VALUES) { MAX_EVENT_BYTES } else { MAX_PAYLOAD_BYTES }
    }

    /// Covers the chunk's position too, so that a lost or repeated chunk shows.
    pub fn expected_checksum(self, position: u64, stored: &[u8]) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&position.to_le_bytes());
        hasher.update(&self.to_bytes()[..FRAME_BYTES - 4]);
        hasher.update(stored);
        hasher.finalize()
    }
}
