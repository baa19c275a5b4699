//! Writes chunks, each whole before the next, so that any prefix of the file can be read.

use crate::frame::{Frame, MAGIC, MAX_PAYLOAD_BYTES, kind, metadata_encoding};
use crate::{Chunk, FORMAT_VERSION};
use std::borrow::Cow;
use std::io::{self, Write};

/// A run starts with classes and code that runs once, which a closer search shrinks by a twentieth.
const OPENING_LEVEL: i32 = 3;
const OPENING_BYTES: u64 = 64 << 20;
/// What follows is mostly loops, where speed counts for more.
const STEADY_LEVEL: i32 = 1;

pub struct Writer<W> {
    out: W,
    compressor: zstd::bulk::Compressor<'static>,
    chunks_written: u64,
    plain_bytes: u64,
}

impl<W: Write> Writer<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(MAGIC)?;
        out.write_all(&FORMAT_VERSION.to_le_bytes())?;
        Ok(Writer { out, compressor: zstd::bulk::Compressor::new(OPENING_LEVEL)?, chunks_written: 0, plain_bytes: 0 })
    }

    pub fn write(&mut self, chunk: &Chunk) -> io::Result<()> {
        let (kind, thread, plain) = match chunk {
            Chunk::Header(header) => (kind::HEADER, 0, encode(header)?),
            Chunk::Class(class) => (kind::CLASS, 0, encode(class)?),
            Chunk::Thread(thread) => (kind::THREAD, 0, encode(thread)?),
            Chunk::Type(record) => (kind::TYPE, 0, encode(record)?),
            Chunk::Untraced(record) => (kind::UNTRACED, 0, encode(record)?),
            Chunk::Events(thread, tokens) => (kind::EVENTS, thread.0, Cow::from(tokens)),
            Chunk::Deaths(thread, deaths) => (kind::DEATHS, thread.0, encode(deaths)?),
            Chunk::Round(round) => (kind::ROUND, 0, encode(round)?),
            Chunk::ThreadEnded(thread) => (kind::THREAD_ENDED, thread.0, Cow::from(&[])),
            Chunk::Stopped(cause) => (kind::STOPPED, 0, encode(cause)?),
            Chunk::End => (kind::END, 0, Cow::from(&[])),
        };
        if plain.len() > MAX_PAYLOAD_BYTES {
            return Err(io::Error::other(format!("a record of {} bytes is too large for a trace", plain.len())));
        }
        let was_opening = self.plain_bytes < OPENING_BYTES;
        self.plain_bytes += plain.len() as u64;
        if was_opening && self.plain_bytes >= OPENING_BYTES {
            self.compressor.set_compression_level(STEADY_LEVEL)?;
        }
        let stored = self.compressor.compress(&plain)?;
        let mut frame =
            Frame { kind, thread, plain_length: plain.len() as u32, stored_length: stored.len() as u32, checksum: 0 };
        frame.checksum = frame.expected_checksum(self.chunks_written, &stored);
        self.chunks_written += 1;
        self.out.write_all(&frame.to_bytes())?;
        self.out.write_all(&stored)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    pub fn into_inner(self) -> W {
        self.out
    }
}

fn encode(record: &impl bincode::Encode) -> io::Result<Cow<'static, [u8]>> {
    bincode::encode_to_vec(record, metadata_encoding()).map(Cow::from).map_err(io::Error::other)
}
