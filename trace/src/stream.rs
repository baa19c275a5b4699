//! Reads a trace chunk by chunk as it is being written, and keeps none of it.

use crate::frame::{FRAME_BYTES, Frame, Inflation, PREAMBLE_BYTES, kind};
use crate::reader::read_version;
use crate::{Chunk, Damage, Error, Header, Payload, ThreadId};
use std::io::Read;

/// A chunk as a [`Stream`] delivers it.
#[derive(Debug)]
pub enum Arrival {
    /// A thread's events. They stay compressed, since replay may need other threads' events first.
    Events(ThreadId, Payload),
    Other(Chunk),
}

/// A reader for a trace that is still being written, such as one that comes through a socket.
pub struct Stream<R> {
    input: R,
    version: u32,
    chunks_read: u64,
    bytes_read: usize,
    last_chunk_offset: usize,
    inflation: Inflation,
}

impl<R: Read> Stream<R> {
    pub fn open(mut input: R) -> Result<(Stream<R>, Header), Error> {
        let mut preamble = Vec::new();
        input.by_ref().take(PREAMBLE_BYTES as u64).read_to_end(&mut preamble)?;
        let version = read_version(&preamble)?;
        let (bytes_read, inflation) = (PREAMBLE_BYTES, Inflation::default());
        let mut stream = Stream { input, version, chunks_read: 0, bytes_read, last_chunk_offset: 0, inflation };
        match stream.read() {
            Ok(Arrival::Other(Chunk::Header(header))) => Ok((stream, header)),
            _ => Err(Error::NoHeader),
        }
    }

    /// The format version that the stream began with.
    pub fn version(&self) -> u32 {
        self.version
    }

    pub fn bytes_read(&self) -> usize {
        self.bytes_read
    }

    /// The number of the chunk that was delivered last, counted from 0, and its offset in the stream.
    pub fn last_chunk(&self) -> (u64, usize) {
        (self.chunks_read - 1, self.last_chunk_offset)
    }

    /// Waits for the next chunk that this version knows.
    pub fn read(&mut self) -> Result<Arrival, Damage> {
        loop {
            let start = self.bytes_read;
            let (frame, payload) = self.read_checked()?;
            let admitted = self.inflation.admit(frame, payload.position);
            if let Some(arrival) =
                admitted.and_then(|()| decode(frame, payload)).map_err(|_| Damage::Checksum(start))?
            {
                self.last_chunk_offset = start;
                return Ok(arrival);
            }
        }
    }

    fn read_checked(&mut self) -> Result<(Frame, Payload), Damage> {
        let (mut head, mut stored) = ([0; FRAME_BYTES], Vec::new());
        self.input.read_exact(&mut head).map_err(|_| Damage::CutShort)?;
        let frame = Frame::from_bytes(&head);
        // The buffer grows only as bytes arrive, so a forged length cannot make it large.
        let length = self.input.by_ref().take(frame.stored_length.into()).read_to_end(&mut stored);
        if length.ok() != Some(frame.stored_length as usize) {
            return Err(Damage::CutShort);
        }
        if frame.expected_checksum(self.chunks_read, &stored) != frame.checksum {
            return Err(Damage::Checksum(self.bytes_read));
        }
        let position = self.bytes_read + FRAME_BYTES;
        (self.chunks_read, self.bytes_read) = (self.chunks_read + 1, position + stored.len());
        Ok((frame, Payload { stored, plain_length: frame.plain_length as usize, position }))
    }
}

fn decode(frame: Frame, payload: Payload) -> Result<Option<Arrival>, Error> {
    let thread = ThreadId(frame.thread);
    Ok(Some(Arrival::Other(match frame.kind {
        kind::EVENTS => return Ok(Some(Arrival::Events(thread, payload))),
        kind::HEADER => Chunk::Header(payload.decode()?),
        kind::CLASS => Chunk::Class(payload.decode()?),
        kind::THREAD => Chunk::Thread(payload.decode()?),
        kind::TYPE => Chunk::Type(payload.decode()?),
        kind::UNTRACED => Chunk::Untraced(payload.decode()?),
        kind::DEATHS => Chunk::Deaths(thread, payload.decode()?),
        kind::EPOCH => Chunk::Epoch(thread, payload.decode()?),
        kind::RENEWALS => Chunk::Renewals(payload.decode()?),
        kind::VALUES => {
            let mut tokens = Vec::new();
            payload.append_to(&mut tokens)?;
            Chunk::Values(thread, tokens)
        }
        kind::ROUND => Chunk::Round(payload.decode()?),
        kind::THREAD_ENDED => Chunk::ThreadEnded(thread),
        kind::LAST_STAMP => Chunk::LastStamp(payload.decode()?),
        kind::STOPPED => Chunk::Stopped(payload.decode()?),
        kind::END => Chunk::End,
        other if other >= kind::FIRST_OPTIONAL => return Ok(None),
        _ => return Err(Error::Malformed(payload.position)),
    })))
}
