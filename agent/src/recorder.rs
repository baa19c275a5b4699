//! Carries chunks from the program's threads to the destination, through one bounded queue.
//!
//! The queue keeps each class ahead of the events that use it. When it is full the program waits, so
//! a slow disk or slicer costs time and never events. When writing fails, chunks are dropped and the program runs on.

use crate::buffer::Buffer;
use crate::output::{Destination, FileLock, warn};
use crate::panics::catch_panic;
use crate::value_buffer::ValueBuffer;
use crate::writing::{Outbox, Parcel, PendingRenewals, Spares, write_trace};
use ddst_trace::{Chunk, Deaths, Epoch, Round, SizeCap, ThreadId, ThreadRecord, token};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::io;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed, Ordering::SeqCst, fence};
use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Once, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

const QUEUED_CHUNKS: usize = 64;
/// How old the newest events in the file can be if the JVM is killed.
const COLLECTION_INTERVAL: Duration = Duration::from_millis(500);
/// How often the buffers are collected for a live slicer, which lags at least two such intervals behind the program.
const LIVE_INTERVAL: Duration = Duration::from_millis(100);
/// Deaths are reported in large batches, in which the sorted numbers differ little and so compress well.
const DEATHS_PER_CHUNK: usize = 1 << 17;

/// The newest stamp, which the probes read and advance in place. It has a cache line to itself.
#[repr(align(128))]
struct Clock(AtomicU64);

static CLOCK: Clock = Clock(AtomicU64::new(1));

pub fn clock_address() -> usize {
    CLOCK.0.as_ptr().expose_provenance()
}

pub fn newest_stamp() -> u64 {
    CLOCK.0.load(SeqCst)
}

/// Advances the clock. No thread then holds the newest stamp, so each takes a higher one when it next synchronises.
fn take_stamp() -> u64 {
    CLOCK.0.fetch_add(1, SeqCst) + 1
}

/// Owns the threads' event buffers, and the queue of chunks that the writer thread empties.
pub struct Recorder {
    pub is_live: bool,
    pub renewals: Arc<PendingRenewals>,
    queue: SyncSender<Parcel>,
    spares: Arc<Spares>,
    buffers: Mutex<BTreeMap<ThreadId, Arc<Mutex<Buffers>>>>,
    threads_opened: AtomicU32,
    deaths: Mutex<PendingDeaths>,
    writer: Mutex<Option<JoinHandle<()>>>,
    file_lock: Arc<Mutex<Option<FileLock>>>,
    stop_warning: Arc<StopWarning>,
}

/// One thread's buffers.
#[derive(Default)]
struct Buffers {
    events: Buffer,
    values: ValueBuffer,
}

/// Objects that have died, and are not yet reported in the trace.
#[derive(Default)]
struct PendingDeaths {
    numbers: Vec<u32>,
    /// A stamp by which all of them had died.
    stamp: u64,
}

/// The warning that recording has stopped. It is printed only once, however many causes there are.
struct StopWarning {
    destination: String,
    printed: Once,
}

impl StopWarning {
    fn print(&self, cause: &str) {
        self.printed.call_once(|| {
            warn(&format!("recording to {} stopped, and the program runs on: {cause}", self.destination))
        });
    }
}

impl Recorder {
    pub fn start(
        Destination { outlet, name, is_live }: Destination,
        cap: Option<SizeCap>,
    ) -> io::Result<Arc<Recorder>> {
        let (queue, parcels) = mpsc::sync_channel(QUEUED_CHUNKS);
        let spares = Arc::<Spares>::default();
        let renewals = Arc::<PendingRenewals>::default();
        let chunks = Outbox { parcels, spares: spares.clone(), renewals: renewals.clone() };
        let stop_warning = Arc::new(StopWarning { destination: name, printed: Once::new() });
        let file_lock = Arc::default();
        let (writers_warning, writers_lock) = (stop_warning.clone(), Arc::clone(&file_lock));
        let writer = thread::Builder::new().name("ddst writer".into()).spawn(move || {
            let write = || write_trace(outlet, &writers_warning.destination, &writers_lock, cap, chunks);
            let written = catch_panic(|| write().map_err(|error| error.to_string()));
            written.flatten().unwrap_or_else(|cause| writers_warning.print(&cause));
        })?;
        let recorder = Arc::new(Recorder {
            is_live,
            renewals,
            queue,
            spares,
            buffers: Mutex::default(),
            threads_opened: AtomicU32::new(0),
            deaths: Mutex::default(),
            writer: Mutex::new(Some(writer)),
            file_lock,
            stop_warning,
        });
        let collected = Arc::downgrade(&recorder);
        let interval = if is_live { LIVE_INTERVAL } else { COLLECTION_INTERVAL };
        thread::Builder::new().name("ddst collector".into()).spawn(move || collect_regularly(&collected, interval))?;
        Ok(recorder)
    }

    pub fn send(&self, chunk: Chunk) {
        self.post(Parcel::Chunk(chunk));
    }

    fn post(&self, parcel: Parcel) {
        // The writer is gone only once the trace has ended, and it has said why.
        let _ = self.queue.send(parcel);
    }

    pub fn open_thread(&self, name: String) -> ThreadId {
        let id = ThreadId(self.threads_opened.fetch_add(1, Relaxed) + 1);
        self.send(Chunk::Thread(ThreadRecord { id, name }));
        self.buffers.lock().insert(id, Arc::default());
        id
    }

    /// Sends the last events of a thread that has ended, and frees its buffer.
    pub fn close_thread(&self, id: ThreadId) {
        let buffer = self.buffers.lock().get(&id).cloned();
        if let Some(buffer) = buffer {
            self.collect(id, &buffer);
            self.buffers.lock().remove(&id);
            if self.is_live {
                self.send(Chunk::ThreadEnded(id));
            }
        }
    }

    /// Takes a thread's first `used` bytes and returns the address of `capacity` empty ones.
    pub fn exchange(&self, id: ThreadId, used: usize, capacity: usize) -> usize {
        let buffers = self.buffers.lock().entry(id).or_default().clone();
        let mut buffers = buffers.lock();
        let filled = std::mem::replace(&mut buffers.events, self.spares.take(capacity));
        self.post(Parcel::Filled(id, filled, used));
        buffers.events.address()
    }

    /// Takes a thread's values, and returns the address of an empty buffer for them.
    pub fn exchange_values(&self, id: ThreadId, capacity: usize) -> usize {
        let buffers = self.buffers.lock().entry(id).or_default().clone();
        let mut buffers = buffers.lock();
        self.send_values(id, buffers.values.take_written(true));
        buffers.values.restart(capacity)
    }

    fn send_values(&self, id: ThreadId, values: Vec<u8>) {
        if !values.is_empty() {
            self.send(Chunk::Values(id, values));
        }
    }

    /// The calling thread, `id`, has found that these objects had died when `stamp` was the newest.
    pub fn note_deaths(&self, id: ThreadId, stamp: u64, numbers: impl Iterator<Item = u32>) {
        let mut deaths = self.deaths.lock();
        deaths.numbers.extend(numbers);
        deaths.stamp = deaths.stamp.max(stamp);
        if deaths.numbers.len() >= DEATHS_PER_CHUNK {
            let PendingDeaths { mut numbers, stamp } = std::mem::take(&mut *deaths);
            drop(deaths);
            // The thread's events go first, since they may still name the objects.
            self.collect_thread(id);
            numbers.sort_unstable();
            numbers
                .chunks(2 * DEATHS_PER_CHUNK)
                .for_each(|some| self.send(Chunk::Deaths(id, Deaths::new(stamp, some))));
        }
    }

    /// The calling thread, `id`, has just shown the other threads that a new epoch has begun.
    pub fn begin_epoch(&self, id: ThreadId, number: u32, first_object: u32) {
        // A thread that takes a stamp after this one must see the epoch.
        fence(SeqCst);
        let epoch = Epoch { number, stamp: newest_stamp(), first_object, objects: token::NUMBERS_PER_EPOCH };
        self.collect_thread(id);
        self.send(Chunk::Epoch(id, epoch));
    }

    /// Runs `work`; `None` after a panic, which ends the trace.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        catch_panic(work).map_err(|cause| self.stop(cause)).ok()
    }

    /// Ends the trace early. The program runs on.
    pub fn stop(&self, cause: String) {
        self.stop_warning.print(&cause);
        self.close(|| {
            // Collecting may be what panicked, and may panic again.
            let _ = catch_panic(|| self.collect_all());
            Chunk::Stopped(cause)
        });
    }

    /// Ends the trace as the JVM shuts down. Daemon threads still run, so a stamp marks where the run is cut.
    pub fn finish(&self) {
        self.stop_if_deleted();
        self.close(|| {
            let last_stamp = take_stamp();
            self.collect_all();
            self.send(Chunk::LastStamp(last_stamp));
            Chunk::End
        });
    }

    /// Sends the chunk that `last` gives, unless the trace has ended, and waits for the file to be complete.
    fn close(&self, last: impl FnOnce() -> Chunk) {
        // Held throughout, so that the JVM cannot exit while another thread is closing the trace.
        let mut writer = self.writer.lock();
        if writer.is_some() {
            self.send(last());
            let _ = writer.take().map(JoinHandle::join);
        }
    }

    /// Stops recording if the file has been deleted. Closing our handle also frees the file's disk space.
    fn stop_if_deleted(&self) {
        let lost = self.file_lock.lock().take_if(|lock| lock.is_deleted());
        if lost.is_some() {
            self.stop("the file was deleted".to_owned());
        }
    }

    fn collect_round(&self) {
        let round = self
            .is_live
            .then(|| Round { began_at: std::time::UNIX_EPOCH.elapsed().unwrap_or_default(), stamp: take_stamp() });
        self.collect_all();
        round.into_iter().for_each(|round| self.send(Chunk::Round(round)));
    }

    fn collect_all(&self) {
        let buffers = self.buffers.lock().clone();
        buffers.iter().for_each(|(&id, buffer)| self.collect(id, buffer));
    }

    fn collect_thread(&self, id: ThreadId) {
        let buffer = self.buffers.lock().get(&id).cloned();
        buffer.inspect(|buffer| self.collect(id, buffer));
    }

    fn collect(&self, id: ThreadId, buffers: &Mutex<Buffers>) {
        // The lock is held while sending, to keep one thread's chunks in order.
        let mut buffers = buffers.lock();
        let events = buffers.events.take_written();
        // Taken later and sent sooner, the values reach at least as far as the events.
        self.send_values(id, buffers.values.take_written(false));
        if !events.is_empty() {
            self.send(Chunk::Events(id, events));
        }
    }
}

fn collect_regularly(recorder: &Weak<Recorder>, interval: Duration) {
    loop {
        thread::sleep(interval);
        let Some(recorder) = recorder.upgrade() else { return };
        recorder.guard(|| {
            recorder.stop_if_deleted();
            recorder.collect_round();
        });
    }
}
