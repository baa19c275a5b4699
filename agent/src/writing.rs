//! What the writer thread does: it empties the queue, and compresses each chunk into the trace.

use crate::buffer::Buffer;
use crate::output::{FileLock, Outlet, warn};
use ddst_trace::{Chunk, Renewals, SizeCap, ThreadId, Writer};
use parking_lot::Mutex;
use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::sync::mpsc::Receiver;

/// The most emptied buffers that are kept for use again.
const MAX_SPARES: usize = 32;
const RENEWALS_PER_CHUNK: usize = 1 << 18;

/// What the program's threads put in the queue.
pub enum Parcel {
    Chunk(Chunk),
    /// A thread's buffer, with the count of its bytes that are in use. The writer copies and clears it, so that the
    /// thread need not.
    Filled(ThreadId, Buffer, usize),
}

/// Empty buffers.
#[derive(Default)]
pub struct Spares(Mutex<Vec<Buffer>>);

impl Spares {
    pub fn take(&self, capacity: usize) -> Buffer {
        let spare = self.0.lock().pop_if(|spare| spare.capacity() == capacity);
        spare.unwrap_or_else(|| Buffer::new(capacity))
    }

    /// Only the largest size is worth keeping, since a thread passes through each smaller one once.
    fn give(&self, buffer: Buffer) {
        let mut spares = self.0.lock();
        spares.retain(|spare| spare.capacity() >= buffer.capacity());
        if spares.len() < MAX_SPARES && spares.iter().all(|spare| spare.capacity() == buffer.capacity()) {
            spares.push(buffer);
        }
    }
}

/// The leases that have been renewed and are not yet in the trace, each as an epoch and an object's number.
#[derive(Default)]
pub struct PendingRenewals(Mutex<Vec<(u32, u32)>>);

impl PendingRenewals {
    pub fn add(&self, object: u32, epoch: u32) {
        self.0.lock().push((epoch, object));
    }

    fn take(&self) -> Vec<Renewals> {
        let mut pending = std::mem::take(&mut *self.0.lock());
        pending.sort_unstable();
        let of_one_epoch = pending.chunk_by(|left, right| left.0 == right.0);
        let record = |some: &[(u32, u32)]| Renewals::new(some[0].0, some.iter().map(|renewal| renewal.1));
        of_one_epoch.flat_map(|all| all.chunks(RENEWALS_PER_CHUNK)).map(record).collect()
    }
}

/// The writer's end of the queue.
pub struct Outbox {
    pub parcels: Receiver<Parcel>,
    pub spares: Arc<Spares>,
    pub renewals: Arc<PendingRenewals>,
}

impl Outbox {
    fn wait(&self) -> Option<Chunk> {
        self.parcels.iter().find_map(|parcel| self.unpack(parcel))
    }

    /// `None` if nothing is in the queue now.
    fn poll(&self) -> Option<Chunk> {
        self.parcels.try_iter().find_map(|parcel| self.unpack(parcel))
    }

    fn unpack(&self, parcel: Parcel) -> Option<Chunk> {
        match parcel {
            Parcel::Chunk(chunk) => Some(chunk),
            Parcel::Filled(thread, mut buffer, used) => {
                let events = buffer.drain(used);
                self.spares.give(buffer);
                (!events.is_empty()).then_some(Chunk::Events(thread, events))
            }
        }
    }
}

pub fn write_trace(
    outlet: Outlet,
    name: &str,
    file_lock: &Mutex<Option<FileLock>>,
    cap: Option<SizeCap>,
    chunks: Outbox,
) -> io::Result<()> {
    let (file, held_back) = match outlet {
        Outlet::Stream(stream) => return write_chunks(stream, cap, Vec::new(), chunks),
        Outlet::File(file) => (file, Vec::new()),
        Outlet::EarlierTrace(earlier) => {
            let Some(held_back) = up_to_first_events(&chunks) else {
                warn(&format!("no traced code ran, so {name} still holds the trace of an earlier run"));
                return Ok(());
            };
            (earlier.replace()?, held_back)
        }
    };
    *file_lock.lock() = FileLock::of(&file);
    write_chunks(file, cap, held_back, chunks)
}

/// `None` if the trace ends without any.
fn up_to_first_events(chunks: &Outbox) -> Option<Vec<Chunk>> {
    let mut received = Vec::new();
    while !matches!(received.last(), Some(Chunk::Events(..))) {
        received.push(chunks.wait().filter(|chunk| !is_last(chunk))?);
    }
    Some(received)
}

fn is_last(chunk: &Chunk) -> bool {
    matches!(chunk, Chunk::End | Chunk::Stopped(_))
}

fn write_chunks(out: impl Write, cap: Option<SizeCap>, first: Vec<Chunk>, rest: Outbox) -> io::Result<()> {
    let mut writer = Writer::new(BufWriter::with_capacity(1 << 16, out))?.with_cap(cap);
    let mut first = first.into_iter();
    loop {
        let mut next = first.next().or_else(|| rest.poll());
        if next.is_none() {
            writer.flush()?;
            next = rest.wait();
        }
        let Some(chunk) = next else { return Ok(()) };
        if let Chunk::Events(..) = chunk {
            // Wherever the file is cut, it then has the renewals that its events need.
            rest.renewals.take().into_iter().try_for_each(|renewals| writer.write(&Chunk::Renewals(renewals)))?;
        }
        writer.write(&chunk)?;
        if is_last(&chunk) {
            return writer.flush();
        }
    }
}
