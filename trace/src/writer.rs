//! Writes chunks, each whole before the next, so that any prefix of the file can be read.

use crate::frame::{FRAME_BYTES, Frame, MAGIC, PREAMBLE_BYTES, kind, metadata_encoding};
use crate::{Chunk, FORMAT_VERSION, SizeCap};
use std::borrow::Cow;
use std::io::{self, Write};

/// The zstd level for the start of a trace. That is mostly classes and code that runs once, which this level makes
/// 5% smaller than [`STEADY_LEVEL`] does.
const OPENING_LEVEL: i32 = 3;
const OPENING_BYTES: u64 = 64 << 20;
/// The zstd level for the rest, which is mostly loops. There the speed of compression matters more.
const STEADY_LEVEL: i32 = 1;
/// The zstd level for values. There are far more of them than of events.
const VALUES_LEVEL: i32 = -4;
/// Kept free below a cap, for the chunk that says why the trace ends there.
const CLOSING_BYTES: u64 = 128;

/// Compresses chunks and appends them to a trace.
pub struct Writer<W> {
    out: W,
    compressor: zstd::bulk::Compressor<'static>,
    chunks_written: u64,
    plain_bytes: u64,
    stored_bytes: u64,
    cap: Option<SizeCap>,
}

impl<W: Write> Writer<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(MAGIC)?;
        out.write_all(&FORMAT_VERSION.to_le_bytes())?;
        let compressor = zstd::bulk::Compressor::new(OPENING_LEVEL)?;
        Ok(Writer {
            out,
            compressor,
            chunks_written: 0,
            plain_bytes: 0,
            stored_bytes: PREAMBLE_BYTES as u64,
            cap: None,
        })
    }

    pub fn with_cap(self, cap: Option<SizeCap>) -> Self {
        Writer { cap, ..self }
    }

    /// A chunk that would pass the cap is an error, and the trace is then closed with [`Chunk::Stopped`] in its place.
    pub fn write(&mut self, chunk: &Chunk) -> io::Result<()> {
        let (kind, thread, plain) = match chunk {
            Chunk::Header(header) => (kind::HEADER, 0, encode(header)?),
            Chunk::Class(class) => (kind::CLASS, 0, encode(class)?),
            Chunk::Thread(thread) => (kind::THREAD, 0, encode(thread)?),
            Chunk::Type(record) => (kind::TYPE, 0, encode(record)?),
            Chunk::Untraced(record) => (kind::UNTRACED, 0, encode(record)?),
            Chunk::Events(thread, tokens) => (kind::EVENTS, thread.0, Cow::from(tokens)),
            Chunk::Values(thread, tokens) => (kind::VALUES, thread.0, Cow::from(tokens)),
            Chunk::Deaths(thread, deaths) => (kind::DEATHS, thread.0, encode(deaths)?),
            Chunk::Epoch(thread, epoch) => (kind::EPOCH, thread.0, encode(epoch)?),
            Chunk::Renewals(renewals) => (kind::RENEWALS, 0, encode(renewals)?),
            Chunk::Round(round) => (kind::ROUND, 0, encode(round)?),
            Chunk::ThreadEnded(thread) => (kind::THREAD_ENDED, thread.0, Cow::from(&[])),
            Chunk::LastStamp(stamp) => (kind::LAST_STAMP, 0, encode(stamp)?),
            Chunk::Stopped(cause) => (kind::STOPPED, 0, encode(cause)?),
            Chunk::End => (kind::END, 0, Cow::from(&[])),
        };
        let plain_length = plain.len().try_into().unwrap_or(u32::MAX);
        let mut frame = Frame { kind, thread, plain_length, stored_length: 0, checksum: 0 };
        if !frame.is_within_size_limit() {
            return Err(io::Error::other(format!("a record of {} bytes is too large for a trace", plain.len())));
        }
        self.plain_bytes += plain.len() as u64;
        self.compressor.set_compression_level(match chunk {
            Chunk::Values(..) => VALUES_LEVEL,
            _ if self.plain_bytes < OPENING_BYTES => OPENING_LEVEL,
            _ => STEADY_LEVEL,
        })?;
        let stored = self.compressor.compress(&plain)?;
        self.stored_bytes += (FRAME_BYTES + stored.len()) as u64;
        if let Some(cap) = self.cap.take_if(|cap| self.stored_bytes + CLOSING_BYTES > cap.bytes()) {
            let cause = format!("the trace has reached its size cap of {cap}");
            self.write(&Chunk::Stopped(cause.clone())).and_then(|()| self.flush())?;
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
        }
        frame.stored_length = stored.len() as u32;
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
