//! The state of a replay, and the turns that threads take.

use crate::collection::Obituaries;
use crate::events::{Events, Supply};
use crate::heap::{Heap, Value};
use crate::inspect::Inspection;
use crate::layout::Layout;
use crate::library::Library;
use crate::output::Output;
use crate::routine::{Arenas, Code};
use crate::thread::{Activity, Thread};
use crate::{Fault, Replay, Sink, Summary};
use ddst_aspectj::Representation;
use ddst_jdk::models::Models;
use ddst_program::ClassId;
use ddst_trace::{Event, TypeRecord};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub struct Machine<'a, S> {
    pub code: Code<'a>,
    pub models: &'a Models,
    pub heap: Heap,
    pub statics: Vec<Value>,
    pub library: Library<'a>,
    pub output: Output<S>,
    pub summary: Summary,
    /// Those still to be made.
    pub inspections: &'a [Inspection],
    /// The record of the next inspection, for a quick test.
    pub inspect_at: u64,
    /// The classes whose initialisers have returned.
    pub initialised: FxHashSet<ClassId>,
}

/// Why a thread stops running for now.
pub enum Pause {
    /// It has a new stamp, so much higher than its last.
    Stamp(u64),
    /// The replay as a whole needs a look: for a collection, for progress, or because it is done.
    Attention,
    /// It has no more events; in a live run, not yet.
    End,
}

pub fn run<S: Sink>(replay: &Replay<'_>, sink: S, inspections: &[Inspection]) -> (S, Summary) {
    let (trace, types) = (replay.trace, replay.trace.types().iter().cloned().collect());
    let arenas = Arenas::default();
    let mut machine = Machine::new(replay.representation, replay.models, &types, &arenas, sink);
    (machine.inspections, machine.inspect_at) =
        (inspections, inspections.first().map_or(u64::MAX, |first| first.record));
    let threads = trace.threads().iter().map(|thread| Thread::new(Events::new(Supply::Stored(trace, &thread.chunks))));
    let mut threads: Vec<Thread<'_>> = threads.collect();
    if let Err((thread, fault)) = machine.take_turns(replay, &mut threads) {
        machine.note_fault(&threads[thread], &trace.threads()[thread].name, fault);
    }
    machine.finish(&threads)
}

impl<'a, S: Sink> Machine<'a, S> {
    pub fn new(
        representation: &'a Representation<'a>,
        models: &'a Models,
        types: &'a boxcar::Vec<TypeRecord>,
        arenas: &'a Arenas<'a>,
        sink: S,
    ) -> Self {
        let code = Code::new(representation, arenas, Layout::new(representation.program, models, types));
        let (heap, statics, library, summary, inspections, initialised) = Default::default();
        Machine {
            code,
            models,
            heap,
            statics,
            library,
            output: Output::new(sink),
            summary,
            inspections,
            inspect_at: u64::MAX,
            initialised,
        }
    }

    pub fn note_fault(&mut self, thread: &Thread<'a>, name: &str, fault: Fault) {
        self.summary.problems.push(fault.describe(thread, name));
    }

    /// Brings the sink and the summary up to date, for a look at them.
    pub fn take_stock(&mut self, threads: &[Thread<'a>]) {
        if std::mem::take(&mut self.heap.lost_identity) {
            self.summary
                .doubt("some objects could not be told apart, so dependences through them may be missing".to_owned());
        }
        self.name_open_occurrences(threads);
    }

    pub fn finish(mut self, threads: &[Thread<'a>]) -> (S, Summary) {
        self.take_stock(threads);
        let (instructions, end) =
            (threads.iter().map(|own| own.instructions).collect(), self.summary.end.or(self.summary.last_line));
        (self.output.sink, Summary { templates: self.code.templates, instructions, end, ..self.summary })
    }

    fn take_turns(&mut self, replay: &Replay<'_>, threads: &mut [Thread<'a>]) -> Result<(), (usize, Fault)> {
        let total: usize = replay.trace.threads().iter().map(|thread| thread.plain_length).sum();
        let mut obituaries = Obituaries::of(replay.trace);
        let is_only_inspecting = !self.inspections.is_empty() && S::IS_IDLE;
        let mut done = 0;
        // A thread's first token is a stamp, so its first turn ends at once.
        let mut turns: BinaryHeap<_> = (0..threads.len()).map(|thread| Reverse((0, thread))).collect();
        while let Some(Reverse((_, current))) = turns.pop() {
            self.output.sink.switched_to(current);
            let thread = &mut threads[current];
            match self.run_thread(thread).map_err(|fault| (current, fault))? {
                Pause::End => thread.close(),
                Pause::Stamp(_) if thread.stamp > replay.trace.last_stamp() => thread.close(),
                Pause::Stamp(_) | Pause::Attention => turns.push(Reverse((thread.stamp, current))),
            }
            if thread.events.bytes_read > 0 {
                done += std::mem::take(&mut thread.events.bytes_read);
                (replay.progress)(done as f64 / total as f64);
            }
            if is_only_inspecting && self.inspections.is_empty() {
                break;
            }
            if let Some(&Reverse((_, next))) = turns.peek().filter(|_| self.heap.wants_collection()) {
                obituaries.unpin_due(&mut self.heap, threads, next);
                self.collect(threads);
            }
            self.relieve_sink(threads);
        }
        Ok(())
    }

    pub fn run_thread(&mut self, thread: &mut Thread<'a>) -> Result<Pause, Fault> {
        loop {
            let pause = match thread.frames.last().map(|frame| frame.activity) {
                Some(Activity::Running(segment)) => self.run_segments(thread, segment)?,
                Some(Activity::Calling(site, progress)) => self.await_call(thread, site, progress)?,
                Some(Activity::Returning { insn, register }) => self.finish_return(thread, insn, register)?,
                Some(Activity::Throwing(insn)) => self.finish_throw(thread, insn)?,
                None => self.await_root(thread)?,
            };
            if let Some(pause) = pause {
                if let Pause::Stamp(growth) = pause {
                    thread.stamp = thread.stamp.saturating_add(growth);
                }
                return if self.heap.is_exhausted { Err(Fault::OutOfMemory) } else { Ok(pause) };
            }
        }
    }

    /// Deals with the `next` event if it is one that can come wherever a thread waits: the end, a stamp, the growth of
    /// the table, or an entry by the JVM. Gives `None` for any other event, and otherwise the pause that it causes, if any.
    pub fn handle_common(
        &mut self,
        thread: &mut Thread<'a>,
        next: Option<Event>,
    ) -> Result<Option<Option<Pause>>, Fault> {
        let pause = match next {
            None => return Ok(Some(Some(Pause::End))),
            Some(Event::Upcall(method)) => return self.upcall(thread, method).map(|()| Some(None)),
            Some(Event::Stamp { growth, .. }) => Some(Pause::Stamp(growth)),
            Some(Event::Grow) => None,
            Some(_) => return Ok(None),
        };
        thread.events.skip();
        Ok(Some(pause))
    }
}
