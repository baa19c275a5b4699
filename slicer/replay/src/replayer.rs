//! Replays a stored trace: the threads take turns in the order of their stamps, as far as the caller asks.

use crate::code::{Arenas, Code};
use crate::deaths::DeathReports;
use crate::events::{Events, Supply};
use crate::inspect::Inspection;
use crate::leases::Leases;
use crate::machine::{Machine, Pause};
use crate::potential::Arms;
use crate::records::ids::NodeId;
use crate::records::sink::{Discard, Sink};
use crate::state::thread::Thread;
use crate::summary::Summary;
use ddst_aspectj::Representation;
use ddst_jdk::models::Models;
use ddst_trace::{Trace, TypeRecord};
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A trace with the program that it is replayed on. Any number of replays can be started from it.
#[derive(Clone, Copy)]
pub struct Replay<'a> {
    pub trace: &'a Trace,
    pub representation: &'a Representation<'a>,
    pub models: &'a Models,
    /// Whether it also emits potential dependences. Its nodes are then numbered otherwise.
    pub finds_potential: bool,
    /// Called now and then with the share of the events that is done.
    pub progress: &'a (dyn Fn(f64) + Sync),
}

impl Replay<'_> {
    /// Replays the whole run into `sink`.
    pub fn run<S: Sink>(&self, sink: S) -> (S, Summary) {
        self.run_inspecting(sink, &[])
    }

    /// `inspections` are in the order of their records.
    pub fn run_inspecting<S: Sink>(&self, sink: S, inspections: &[Inspection]) -> (S, Summary) {
        self.run_until(u64::MAX, sink, inspections)
    }

    /// Replays only as far as the last of `inspections`, which are in the order of their records.
    pub fn inspect(&self, inspections: &[Inspection]) -> Vec<Vec<NodeId>> {
        let end = inspections.last().map_or(0, |last| last.record + 1);
        self.run_until(end, Discard, inspections).1.inspected
    }

    fn run_until<S: Sink>(&self, records: u64, sink: S, inspections: &[Inspection]) -> (S, Summary) {
        let storage = CodeStorage::default();
        let mut replayer = Replayer::new(*self, &storage, sink);
        replayer.machine.inspections = inspections;
        replayer.machine.inspect_at = inspections.first().map_or(u64::MAX, |first| first.record);
        replayer.run_until(records);
        replayer.finish()
    }
}

/// The memory for the compiled code of one [`Replayer`], which borrows it.
#[derive(Default)]
pub struct CodeStorage<'a> {
    arenas: Arenas<'a>,
    types: std::cell::OnceCell<boxcar::Vec<TypeRecord>>,
}

/// Whose turn is next, and what else is kept from one turn to another.
#[derive(Clone, Serialize, Deserialize)]
pub struct Turns {
    /// Each thread that has events left, with its stamp. The lowest stamp goes first.
    waiting: BinaryHeap<Reverse<(u64, usize)>>,
    deaths: DeathReports,
}

/// A replay that can be stopped at any record, saved as a [`Checkpoint`](crate::Checkpoint), and continued.
pub struct Replayer<'a, S> {
    pub(crate) replay: Replay<'a>,
    pub(crate) machine: Machine<'a, S>,
    pub(crate) threads: Vec<Thread<'a>>,
    pub(crate) turns: Turns,
    /// They are read when the first garbage is collected.
    pub(crate) leases: Option<Leases>,
    /// How many bytes of events have been decompressed, for the progress.
    pub(crate) bytes_read: usize,
}

impl<'a, S: Sink> Replayer<'a, S> {
    /// A replay at the start of the run.
    pub fn new(replay: Replay<'a>, storage: &'a CodeStorage<'a>, sink: S) -> Self {
        let trace = replay.trace;
        let types = storage.types.get_or_init(|| trace.types().iter().cloned().collect());
        let mut code = Code::new(replay.representation, replay.models, types, &storage.arenas);
        code.arms = replay.finds_potential.then(|| Box::new(Arms::new(&code)));
        let machine = Machine::new(code, sink);
        let readers = trace.threads().iter().map(|thread| Events::new(Supply::Stored(trace, &thread.chunks)));
        let threads: Vec<Thread<'a>> = readers.map(Thread::new).collect();
        // A thread's first event is a stamp, so its first turn ends at once.
        let waiting = (0..threads.len()).map(|thread| Reverse((0, thread))).collect();
        let turns = Turns { waiting, deaths: DeathReports::of(trace) };
        Replayer { replay, machine, threads, turns, leases: None, bytes_read: 0 }
    }

    /// How many records it has emitted.
    pub fn records(&self) -> u64 {
        self.machine.output.counters.records
    }

    /// Whether it has come to the end of the run, or to a fault.
    pub fn has_ended(&self) -> bool {
        self.turns.waiting.is_empty()
    }

    pub fn sink(&mut self) -> &mut S {
        &mut self.machine.output.sink
    }

    /// Lowers the number of nodes at which the replay fails, from what the shadow heap has room for.
    pub fn limit_nodes(&mut self, most: u64) {
        self.machine.max_nodes = self.machine.max_nodes.min(most);
    }

    /// Goes on until there are at least so many records in all, or the run ends.
    ///
    /// It stops between two segments or two turns. An untraced call makes several records, so there may be a few more.
    /// Where a replay stops, and how often, changes none of its records.
    pub fn run_until(&mut self, records: u64) {
        let (trace, Turns { waiting, deaths }) = (self.replay.trace, &mut self.turns);
        let total_bytes: usize = trace.threads().iter().map(|thread| thread.plain_length).sum();
        let machine = &mut self.machine;
        machine.stop_at = records;
        while machine.output.counters.records < records
            && let Some(Reverse((stamp, current))) = waiting.pop()
        {
            let (thread, name) = (&mut self.threads[current], &trace.threads()[current].name);
            log::trace!("byte {}: thread \"{name}\" runs under stamp {stamp}", thread.events.position());
            machine.output.sink.switched_to(current);
            match machine.run_thread(thread) {
                Ok(Pause::End) => thread.close(),
                Ok(Pause::Stamp(_)) if thread.stamp > trace.last_stamp() => thread.close(),
                Ok(Pause::Stamp(_) | Pause::Attention) => waiting.push(Reverse((thread.stamp, current))),
                Err(fault) => {
                    machine.note_fault(thread, name, fault);
                    return waiting.clear();
                }
            }
            if thread.events.bytes_read > 0 {
                self.bytes_read += std::mem::take(&mut thread.events.bytes_read);
                (self.replay.progress)(self.bytes_read as f64 / total_bytes as f64);
            }
            if let Some(&Reverse((_, next))) = waiting.peek().filter(|_| machine.state.heap.wants_collection()) {
                deaths.unpin_due(trace, &mut machine.state.heap, &self.threads, next);
                let leases = self.leases.get_or_insert_with(|| Leases::of(trace));
                leases.advance(&self.threads, next);
                machine.state.heap.unpin_where(|number| leases.has_run_out(number));
                machine.collect_garbage(&self.threads);
            }
            machine.relieve_sink(&self.threads);
        }
    }

    /// The sink, and what is known of the run as far as it has been replayed.
    pub fn finish(self) -> (S, Summary) {
        let instructions: u64 = self.threads.iter().map(|thread| thread.instructions).sum();
        log::info!("replayed {instructions} instructions into {} records", self.records());
        if let Some(arms) = &self.machine.code.arms {
            log::info!("summarised {} methods for potential dependences", arms.summarised_methods());
        }
        self.machine.finish(&self.threads)
    }
}
