//! The corpus of format 1 holds everything that the format can say.
//!
//! The numbers here are those of `docs/trace-format.md`, and not the constants of the code under test.

use crate::format_1;
use ddst_tests::forgery::{RawChunk, chunks_of};
use ddst_trace::{Arrival, Chunk, Stream};
use std::collections::BTreeSet;
use std::fs;

const STAMP: u8 = 0x11;
const THROWN: u8 = 0x12;
const SMALL_NUMBER: u8 = 0x20;
const ZERO_FIELD: [u8; 3] = [0x80; 3];

fn files() -> impl Iterator<Item = Vec<u8>> {
    format_1::traces().into_iter().map(|path| fs::read(path).unwrap())
}

#[test]
fn the_corpus_holds_every_kind_of_chunk() {
    let kinds: BTreeSet<u8> = files().flat_map(|file| chunks_of(&file)).map(|chunk| chunk.kind).collect();
    assert_eq!(kinds, (1..=8).chain(128..=131).collect());
}

#[test]
fn the_corpus_holds_every_token_in_each_of_its_forms() {
    let chunks = files().flat_map(|file| chunks_of(&file)).filter(|chunk| chunk.kind == RawChunk::EVENTS);
    let events: Vec<u8> = chunks.flat_map(|chunk| chunk.plain()).collect();
    // Only a token's first byte is below 0x80.
    let tokens: BTreeSet<&[u8]> = events.chunk_by(|_, next| *next >= 0x80).collect();
    let leads: BTreeSet<u8> = tokens.iter().map(|token| token[0].min(SMALL_NUMBER)).collect();
    assert_eq!(leads, (0x01..=0x0E).chain(0x10..=0x13).chain([SMALL_NUMBER]).collect());

    // In these fields, zero has a meaning of its own.
    for (lead, field, at) in [(STAMP, "instruction", 1), (THROWN, "method", 1), (THROWN, "handler", 10)] {
        let of_kind = tokens.iter().filter(|token| token[0] == lead);
        let is_zero: BTreeSet<bool> = of_kind.map(|token| token[at..at + 3] == ZERO_FIELD).collect();
        assert_eq!(is_zero, [false, true].into(), "the {field} of token {lead:#04x}");
    }
}

/// A live slicer reads with [`Stream`], which unlike the file reader decodes every chunk.
#[test]
fn the_corpus_can_be_read_as_a_stream_and_uses_the_rarer_fields() {
    let mut chunks = Vec::new();
    for file in files() {
        let (mut stream, _) = Stream::open(&file[..]).unwrap();
        let arrivals: Vec<_> = std::iter::from_fn(|| stream.read().ok()).collect();
        assert_eq!(1 + arrivals.len(), chunks_of(&file).len());
        chunks.extend(arrivals.into_iter().filter_map(|arrival| match arrival {
            Arrival::Other(chunk) => Some(chunk),
            Arrival::Events(..) => None,
        }));
    }
    assert!(chunks.iter().any(|chunk| matches!(chunk, Chunk::Class(class) if class.is_redefinition)));
    assert!(chunks.iter().any(|chunk| matches!(chunk, Chunk::Class(class) if class.loaders.len() > 2)));
    assert!(chunks.iter().any(|chunk| matches!(chunk, Chunk::Type(record) if record.reflects.is_some())));
}
