//! Seeded property tests: the inputs that the fuzz targets start from, and random changes to them.

use crate::forgery::{RawChunk, chunks_of, trace_of};
use crate::paths;
pub use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Gives `check` each file in `fuzz/inputs/TARGET`, and so many mutants of it. They are the same on every run.
///
/// `check` panics if its property does not hold, and says whether the input was accepted.
pub fn check_all(target: &str, mutants: usize, mutate: fn(&[u8], &mut Rng) -> Vec<u8>, check: fn(&[u8]) -> bool) {
    let (mut tried, mut accepted) = (0, 0);
    for file in paths::entries(&paths::root().join("fuzz/inputs").join(target)) {
        let original = std::fs::read(&file).unwrap();
        let mut random = Rng::with_seed(crc32fast::hash(&original).into());
        let changed = std::iter::repeat_with(|| mutate(&original, &mut random)).take(mutants);
        for (number, input) in std::iter::once(original.clone()).chain(changed).enumerate() {
            let Ok(is_accepted) = catch_unwind(AssertUnwindSafe(|| check(&input))) else {
                let kept = tempfile::NamedTempFile::with_prefix("ddst-mutant-").unwrap().keep().unwrap().1;
                std::fs::write(&kept, input).unwrap();
                panic!("mutant {number} of {} fails, and is kept in {}", file.display(), kept.display());
            };
            (tried, accepted) = (tried + 1, accepted + usize::from(is_accepted));
        }
    }
    // Mutants that are all refused at the door, or all harmless, would show nothing.
    assert!(accepted * 10 > tried && accepted < tried, "{accepted} of {tried} inputs were accepted");
}

/// With a few bytes changed. Most changes keep the length, since one shift spoils all of a binary format that follows.
pub fn of_bytes(original: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..=3) {
        let Some(at) = random.choice(0..bytes.len()) else { break };
        let from = random.usize(..bytes.len());
        let piece = bytes[from..bytes.len().min(from + random.usize(1..=8))].to_vec();
        let end = bytes.len().min(at + piece.len());
        match random.u8(..12) {
            0 => drop(bytes.drain(at..end)),
            1 => drop(bytes.splice(at..at, piece)),
            2 | 3 => bytes[at..end].copy_from_slice(&piece[..end - at]),
            4 | 5 => bytes[at] = [0, 1, 0x7F, 0x80, 0xFF][random.usize(..5)],
            6..=8 => bytes[at] = bytes[at].wrapping_add_signed(random.i8(-2..=2)),
            _ => bytes[at] ^= 1 << random.u8(..8),
        }
    }
    bytes
}

pub fn of_trace(original: &[u8], random: &mut Rng) -> Vec<u8> {
    of_trace_by(original, random, of_bytes)
}

/// Mostly with one chunk changed behind a checksum that holds, so that the change reaches the classes and the replay.
pub fn of_trace_by(original: &[u8], random: &mut Rng, change: impl Fn(&[u8], &mut Rng) -> Vec<u8>) -> Vec<u8> {
    let mut chunks = chunks_of(original);
    let wants_events = random.bool();
    let wanted =
        (0..chunks.len()).filter(|&at| matches!(chunks[at].kind, RawChunk::EVENTS | RawChunk::VALUES) == wants_events);
    let Some(at) = random.choice(wanted.collect::<Vec<_>>()) else { return change(original, random) };
    let other = random.usize(..chunks.len());
    match random.u8(..16) {
        0 | 1 => return change(original, random),
        2 => drop(chunks.remove(at)),
        3 => chunks.insert(other, chunks[at].clone()),
        4 => (chunks[at].kind, chunks[at].thread) = (chunks[other].kind, random.u32(..4)),
        _ => chunks[at] = RawChunk::new(chunks[at].kind, chunks[at].thread, &change(&chunks[at].plain(), random)),
    }
    trace_of(&chunks)
}
