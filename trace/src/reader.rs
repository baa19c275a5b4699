//! Opens a trace, finds the chunks that are intact, and indexes it.

use crate::frame::{FRAME_BYTES, Frame, Inflation, MAGIC, PREAMBLE_BYTES, kind};
use crate::payload::Payload;
use crate::{
    ClassRecord, Deaths, Epoch, FORMAT_VERSION, FileBytes, Header, Renewals, ThreadId, ThreadRecord, TypeRecord,
    UntracedRecord,
};
use rayon::prelude::*;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hasher};
use std::io::ErrorKind;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Why a trace cannot be read at all. One that can be read in part has [`Damage`] instead.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Io(#[from] std::io::Error),
    #[error("the file is empty, so it is not a ddst trace")]
    Empty,
    #[error("this is not a ddst trace; record one with `ddst-slice run -- java …`")]
    NotATrace,
    #[error("the trace has format version {0}, but this ddst reads only up to {FORMAT_VERSION}; use a newer ddst")]
    NewerVersion(u32),
    #[error("the trace is cut short or damaged before its first record")]
    NoHeader,
    /// The checksum holds, but the content is not what the format allows.
    #[error("the trace holds a malformed record at byte {0}")]
    Malformed(usize),
    #[error("the trace's records inflate to far more than those of any real trace of its size")]
    Inflated,
    #[error("the file was changed while it was being read")]
    Changed,
}

/// Why a trace stops before the run did.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Damage {
    #[error(
        "the trace stops before the end of the run (the JVM was killed, is still running, or the file is cut short)"
    )]
    CutShort,
    #[error("the trace is damaged at byte {0}, and only what comes before can be used")]
    Checksum(usize),
    #[error("recording stopped early: {0}")]
    Stopped(String),
}

/// The place of a chunk in its [`Trace`]. Its checksum has been verified.
#[derive(Debug, Clone, Copy)]
pub struct ChunkRef {
    frame: Frame,
    /// Counts the file's chunks from 0.
    position: u64,
    payload_at: usize,
}

impl ChunkRef {
    /// Its size once decompressed.
    pub fn plain_length(&self) -> usize {
        self.frame.plain_length as usize
    }

    fn fits(&self, stored: &[u8]) -> bool {
        self.frame.expected_checksum(self.position, stored) == self.frame.checksum
    }
}

/// A thread's name, and the chunks that hold its events, in order.
#[derive(Debug, Clone, Default)]
pub struct ThreadEvents {
    pub name: String,
    pub chunks: Vec<ChunkRef>,
    /// The chunks that hold its values, in order.
    pub values: Vec<ChunkRef>,
    /// The [`Deaths`] that it reports, each with the number of bytes of its events that come before the report.
    pub deaths: Vec<(usize, ChunkRef)>,
    /// The same for the epochs that it begins.
    pub epochs: Vec<(usize, Epoch)>,
    /// The size of its events once decompressed.
    pub plain_length: usize,
}

/// An opened trace file, with an index of its chunks. Classes and events stay compressed until they are asked for.
#[derive(Debug)]
pub struct Trace {
    bytes: FileBytes,
    has_changed: AtomicBool,
    version: u32,
    fingerprint: u64,
    header: Header,
    classes: Vec<ChunkRef>,
    renewals: Vec<ChunkRef>,
    threads: Vec<ThreadEvents>,
    types: Vec<TypeRecord>,
    untraced: Vec<UntracedRecord>,
    damage: Option<Damage>,
    last_stamp: u64,
}

impl Trace {
    pub fn open(path: &Path) -> Result<Trace, Error> {
        Trace::index(FileBytes::of(std::fs::File::open(path)?)?)
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Result<Trace, Error> {
        Trace::index(FileBytes::InMemory(bytes))
    }

    fn index(bytes: FileBytes) -> Result<Trace, Error> {
        let version = read_version(&read(&bytes, 0, PREAMBLE_BYTES.min(bytes.size()))?)?;
        let (chunks, damage) = intact_chunks(&bytes)?;
        let mut inflation = Inflation::default();
        chunks.iter().try_for_each(|chunk| inflation.admit(chunk.frame, chunk.payload_at))?;
        let header = chunks.first().filter(|first| first.frame.kind == kind::HEADER).ok_or(Error::NoHeader)?;
        let header = decode(&bytes, *header)?;
        let (has_changed, classes, renewals, threads, types, untraced) = Default::default();
        let mut hasher = DefaultHasher::new();
        chunks.iter().for_each(|chunk| hasher.write(&chunk.frame.to_bytes()));
        let fingerprint = hasher.finish();
        let (damage, last_stamp) = (Some(damage), u64::MAX);
        let mut trace = Trace {
            bytes,
            has_changed,
            version,
            fingerprint,
            header,
            classes,
            renewals,
            threads,
            types,
            untraced,
            damage,
            last_stamp,
        };

        let mut threads: BTreeMap<ThreadId, ThreadEvents> = BTreeMap::new();
        for &chunk in &chunks[1..] {
            match chunk.frame.kind {
                kind::CLASS => trace.classes.push(chunk),
                kind::THREAD => {
                    let record: ThreadRecord = decode(&trace.bytes, chunk)?;
                    threads.entry(record.id).or_default().name = record.name;
                }
                kind::TYPE => trace.types.push(decode(&trace.bytes, chunk)?),
                kind::UNTRACED => trace.untraced.push(decode(&trace.bytes, chunk)?),
                kind::EVENTS => {
                    let thread = threads.entry(ThreadId(chunk.frame.thread)).or_default();
                    thread.chunks.push(chunk);
                    thread.plain_length += chunk.plain_length();
                }
                kind::DEATHS => {
                    let thread = threads.entry(ThreadId(chunk.frame.thread)).or_default();
                    thread.deaths.push((thread.plain_length, chunk));
                }
                kind::EPOCH => {
                    let thread = threads.entry(ThreadId(chunk.frame.thread)).or_default();
                    thread.epochs.push((thread.plain_length, decode(&trace.bytes, chunk)?));
                }
                kind::VALUES => threads.entry(ThreadId(chunk.frame.thread)).or_default().values.push(chunk),
                kind::RENEWALS => trace.renewals.push(chunk),
                kind::STOPPED => trace.damage = Some(Damage::Stopped(decode(&trace.bytes, chunk)?)),
                kind::LAST_STAMP => trace.last_stamp = decode(&trace.bytes, chunk)?,
                kind::END => trace.damage = None,
                other if other >= kind::FIRST_OPTIONAL => {}
                _ => return Err(Error::Malformed(chunk.payload_at)),
            }
        }
        trace.threads = threads.into_values().collect();
        Ok(trace)
    }

    pub fn version(&self) -> u32 {
        self.version
    }

    /// A hash of the intact chunks, which tells this trace from others. It may differ between builds of the reader.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The file's size in bytes.
    pub fn size(&self) -> usize {
        self.bytes.size()
    }

    /// The classes in the order in which they loaded, decompressed in parallel.
    pub fn classes(&self) -> impl IndexedParallelIterator<Item = Result<ClassRecord, Error>> + '_ {
        self.classes.par_iter().map(|&chunk| self.payload(chunk)?.decode())
    }

    pub fn threads(&self) -> &[ThreadEvents] {
        &self.threads
    }

    /// Whether it was recorded with values.
    pub fn has_values(&self) -> bool {
        self.threads.iter().any(|thread| !thread.values.is_empty())
    }

    pub fn types(&self) -> &[TypeRecord] {
        &self.types
    }

    pub fn untraced(&self) -> &[UntracedRecord] {
        &self.untraced
    }

    /// `None` if the trace covers the whole run.
    pub fn damage(&self) -> Option<&Damage> {
        self.damage.as_ref()
    }

    /// Events under higher stamps are not part of the run; see [`crate::Chunk::LastStamp`].
    pub fn last_stamp(&self) -> u64 {
        self.last_stamp
    }

    pub fn deaths(&self, chunk: ChunkRef) -> Result<Deaths, Error> {
        self.payload(chunk)?.decode()
    }

    pub fn renewals(&self) -> impl ExactSizeIterator<Item = Result<Renewals, Error>> + '_ {
        self.renewals.iter().map(|&chunk| self.payload(chunk)?.decode())
    }

    /// Decompresses a chunk of events, or of values, onto the end of `events`.
    pub fn append_events(&self, chunk: ChunkRef, events: &mut Vec<u8>) -> Result<(), Error> {
        self.payload(chunk)?.append_to(events)
    }

    /// Whether a read has found that the file is no longer the one that was opened. What was read before that is sound.
    pub fn has_changed(&self) -> bool {
        self.has_changed.load(Relaxed)
    }

    fn payload(&self, chunk: ChunkRef) -> Result<Payload<Cow<'_, [u8]>>, Error> {
        payload(&self.bytes, chunk).inspect_err(|_| self.has_changed.store(true, Relaxed))
    }
}

pub(crate) fn read_version(bytes: &[u8]) -> Result<u32, Error> {
    match bytes.strip_prefix(MAGIC).map(|rest| rest.first_chunk().map(|word| u32::from_le_bytes(*word))) {
        None if bytes.is_empty() => Err(Error::Empty),
        None => Err(Error::NotATrace),
        Some(None | Some(0)) => Err(Error::NoHeader),
        Some(Some(version @ ..=FORMAT_VERSION)) => Ok(version),
        Some(Some(newer)) => Err(Error::NewerVersion(newer)),
    }
}

/// The chunks up to the first that is cut short or fails its checksum, and which of the two it was.
fn intact_chunks(bytes: &FileBytes) -> Result<(Vec<ChunkRef>, Damage), Error> {
    let mut chunks = Vec::new();
    let mut at = PREAMBLE_BYTES;
    while let Some(frame) = read(bytes, at, FRAME_BYTES.min(bytes.size() - at))?.first_chunk().map(Frame::from_bytes) {
        let payload_at = at + FRAME_BYTES;
        // A compressed payload is never empty. So a file that ends in zeros, as after a crash, stops here.
        if frame.stored_length == 0 || frame.stored_length as usize > bytes.size() - payload_at {
            break;
        }
        chunks.push(ChunkRef { frame, position: chunks.len() as u64, payload_at });
        at = payload_at + frame.stored_length as usize;
    }
    let first_bad = chunks.par_iter().find_map_first(|&chunk| match stored(bytes, chunk) {
        Ok(stored) => (!chunk.fits(&stored)).then_some(Ok(chunk)),
        Err(error) => Some(Err(error)),
    });
    let Some(bad) = first_bad.transpose()? else { return Ok((chunks, Damage::CutShort)) };
    chunks.truncate(bad.position as usize);
    Ok((chunks, Damage::Checksum(bad.payload_at - FRAME_BYTES)))
}

/// Bytes that the file had when it was opened.
fn read(bytes: &FileBytes, start: usize, length: usize) -> Result<Cow<'_, [u8]>, Error> {
    let failure =
        |error: std::io::Error| if error.kind() == ErrorKind::UnexpectedEof { Error::Changed } else { error.into() };
    bytes.read(start..start + length).map_err(failure)
}

fn stored(bytes: &FileBytes, chunk: ChunkRef) -> Result<Cow<'_, [u8]>, Error> {
    read(bytes, chunk.payload_at, chunk.frame.stored_length as usize)
}

fn payload(bytes: &FileBytes, chunk: ChunkRef) -> Result<Payload<Cow<'_, [u8]>>, Error> {
    let stored = Some(stored(bytes, chunk)?).filter(|stored| chunk.fits(stored)).ok_or(Error::Changed)?;
    Ok(Payload { stored, plain_length: chunk.plain_length(), position: chunk.payload_at })
}

fn decode<T: bincode::Decode<()>>(bytes: &FileBytes, chunk: ChunkRef) -> Result<T, Error> {
    payload(bytes, chunk)?.decode()
}
