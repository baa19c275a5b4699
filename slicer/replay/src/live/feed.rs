//! The trace of a running JVM, read a round at a time. What is not read holds the program back.

use ddst_aspectj::{Representation, Unloaded};
use ddst_program::ClassId;
use ddst_trace::{
    Arrival, Chunk, Damage, Deaths, Header, Payload, Round, Stream, ThreadId, TypeRecord, UntracedRecord,
};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Ref, RefCell};
use std::collections::VecDeque;
use std::convert::Infallible;
use std::io::Read;
use std::sync::atomic::Ordering::Relaxed;

/// The source of a live replay. It reads the stream whenever a thread needs more of it.
pub struct Feed<'a> {
    pub representation: &'a Representation<'a>,
    pub types: boxcar::Vec<TypeRecord>,
    header: Header,
    intake: RefCell<Intake>,
}

/// What came between two [`Round`]s.
#[derive(Default)]
pub struct Batch {
    /// Counts from 1.
    pub number: u64,
    /// `None` for the last, which the end of the trace closes.
    pub round: Option<Round>,
    /// The positions of those that recorded something, or ended.
    pub threads: Vec<usize>,
    pub deaths: Vec<Deaths>,
}

#[derive(Default)]
struct Lane {
    name: String,
    chunks: VecDeque<Payload>,
    /// The last batch that it was in.
    heard_in: u64,
    has_ended: bool,
}

/// What a [`Feed`] has read so far.
pub struct Intake {
    pub stream: Stream<Box<dyn Read>>,
    pub untraced: Vec<UntracedRecord>,
    pub damage: Option<Damage>,
    /// Until the JVM has shut down, the highest there is.
    pub last_stamp: u64,
    has_ended: bool,
    lanes: Vec<Lane>,
    positions: FxHashMap<ThreadId, usize>,
    batches: VecDeque<Batch>,
    batches_read: u64,
    unloaded: Unloaded,
    /// If classes have come since this was last taken: the earlier ones that they bear on.
    affected: Option<FxHashSet<ClassId>>,
}

impl<'a> Feed<'a> {
    /// The representation's program has no classes yet.
    pub fn new(stream: Stream<Box<dyn Read>>, header: Header, representation: &'a Representation<'a>) -> Self {
        let (untraced, damage, has_ended, lanes, positions, batches, batches_read, unloaded, affected) =
            Default::default();
        let last_stamp = u64::MAX;
        let intake = Intake {
            stream,
            untraced,
            damage,
            last_stamp,
            has_ended,
            lanes,
            positions,
            batches,
            batches_read,
            unloaded,
            affected,
        };
        Feed { representation, types: boxcar::Vec::new(), header, intake: RefCell::new(intake) }
    }

    pub fn intake(&self) -> Ref<'_, Intake> {
        self.intake.borrow()
    }

    /// Waits for it. `None` after the last.
    pub fn next_batch(&self) -> Option<Batch> {
        let intake = &mut *self.intake.borrow_mut();
        if intake.batches.is_empty() && !intake.has_ended {
            self.read_batch(intake);
        }
        intake.batches.pop_front()
    }

    pub fn take_affected_classes(&self) -> Option<FxHashSet<ClassId>> {
        self.intake.borrow_mut().affected.take()
    }

    pub fn thread_count(&self) -> usize {
        self.intake().lanes.len()
    }

    pub fn thread_name(&self, thread: usize) -> String {
        self.intake().lanes[thread].name.clone()
    }

    pub fn is_silent_in(&self, thread: usize, batch: &Batch) -> bool {
        self.intake().lanes[thread].heard_in < batch.number
    }

    pub fn is_open(&self, thread: usize) -> bool {
        self.intake().is_open(thread)
    }

    pub fn has_chunk(&self, thread: usize) -> bool {
        !self.intake().lanes[thread].chunks.is_empty()
    }

    pub fn take_chunk(&self, thread: usize) -> Option<Payload> {
        self.intake.borrow_mut().lanes[thread].chunks.pop_front()
    }

    /// False if none can come.
    pub fn wait_for_chunk(&self, thread: usize) -> bool {
        let intake = &mut *self.intake.borrow_mut();
        while intake.lanes[thread].chunks.is_empty() && intake.is_open(thread) {
            self.read_batch(intake);
        }
        !intake.lanes[thread].chunks.is_empty()
    }

    fn read_batch(&self, intake: &mut Intake) {
        intake.batches_read += 1;
        let (mut batch, mut classes) = (Batch { number: intake.batches_read, ..Batch::default() }, Vec::new());
        let Representation { program, aspects, .. } = self.representation;
        while batch.round.is_none() && !intake.has_ended {
            match intake.stream.read() {
                Ok(Arrival::Events(thread, events)) => intake.hear(thread, &mut batch).chunks.push_back(events),
                Ok(Arrival::Other(chunk)) => match chunk {
                    Chunk::Class(class) => classes.push(class),
                    Chunk::Thread(thread) => intake.hear(thread.id, &mut batch).name = thread.name,
                    Chunk::ThreadEnded(thread) => intake.hear(thread, &mut batch).has_ended = true,
                    Chunk::Type(record) => _ = self.types.push(record),
                    Chunk::Untraced(record) => intake.untraced.push(record),
                    Chunk::Deaths(_, deaths) => batch.deaths.push(deaths),
                    Chunk::Round(round) => batch.round = Some(round),
                    Chunk::LastStamp(stamp) => intake.last_stamp = stamp,
                    Chunk::Stopped(cause) => (intake.has_ended, intake.damage) = (true, Some(Damage::Stopped(cause))),
                    Chunk::End => intake.has_ended = true,
                    Chunk::Header(_)
                    | Chunk::Events(..)
                    | Chunk::Epoch(..)
                    | Chunk::Renewals(_)
                    | Chunk::Values(..) => {}
                },
                Err(damage) => (intake.has_ended, intake.damage) = (true, Some(damage)),
            }
        }
        intake.batches.push_back(batch);
        program.lacks_probes.store(!intake.untraced.is_empty(), Relaxed);
        if !classes.is_empty() {
            let first_new = program.classes.next_idx();
            let Ok(()) = program.add_loaded(classes.into_par_iter().map(Ok::<_, Infallible>));
            aspects.read_new_classes(program);
            intake.unloaded.add_to(program, aspects, &self.header);
            intake.affected.get_or_insert_default().extend(self.representation.take_in(first_new));
        }
    }
}

impl Intake {
    fn is_open(&self, thread: usize) -> bool {
        !self.has_ended && !self.lanes[thread].has_ended
    }

    fn hear(&mut self, thread: ThreadId, batch: &mut Batch) -> &mut Lane {
        let position = *self.positions.entry(thread).or_insert(self.lanes.len());
        self.lanes.resize_with(self.lanes.len().max(position + 1), Lane::default);
        let lane = &mut self.lanes[position];
        batch.threads.extend((std::mem::replace(&mut lane.heard_in, batch.number) < batch.number).then_some(position));
        lane
    }
}
