//! Frees the shadows of what the program can no longer reach, so that memory follows its live heap.
//!
//! What untraced code may hold is pinned until the trace reports its death. Nothing here changes a slice.

use crate::heap::{Handle, Heap};
use crate::layout::Nature;
use crate::library::Reached;
use crate::machine::Machine;
use crate::thread::{Caller, Thread};
use crate::{NodeId, NodeSet, Sink};
use ddst_trace::{ChunkRef, Deaths, Trace};

/// For each thread that reports deaths, those that are still to be taken in.
pub struct Obituaries<'a> {
    trace: &'a Trace,
    reporters: Vec<Reporter<'a>>,
}

struct Reporter<'a> {
    thread: usize,
    pending: &'a [(usize, ChunkRef)],
    /// The first of them, if it has been read and was not yet due.
    early: Option<Deaths>,
}

impl<'a> Obituaries<'a> {
    pub fn of(trace: &'a Trace) -> Self {
        let reports = trace.threads().iter().map(|thread| &thread.deaths[..]).enumerate();
        let reporters = reports.map(|(thread, pending)| Reporter { thread, pending, early: None });
        Obituaries { trace, reporters: reporters.filter(|reporter| !reporter.pending.is_empty()).collect() }
    }

    /// `next` is the thread whose turn is next. All events under lower stamps than its own have been replayed.
    pub fn unpin_due(&mut self, heap: &mut Heap, threads: &[Thread<'_>], next: usize) {
        for Reporter { thread, pending, early } in &mut self.reporters {
            while let Some(&(position, chunk)) = pending.first() {
                // A report that cannot be read only costs memory.
                if let Some(deaths) = early.take().or_else(|| self.trace.deaths(chunk).ok()) {
                    let has_passed = *thread == next && threads[next].events.position() >= position;
                    if threads[next].stamp < deaths.stamp.saturating_add((!has_passed).into()) {
                        *early = Some(deaths);
                        break;
                    }
                    deaths.numbers().for_each(|number| heap.unpin(number));
                }
                pending.split_off_first();
            }
        }
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// Tells the sink what it may forget, if it asks.
    pub fn relieve_sink(&mut self, threads: &[Thread<'a>]) {
        let wants_nodes = self.output.sink.wants_live_nodes();
        if wants_nodes || self.output.sink.wants_open_occurrences() {
            self.name_open_occurrences(threads);
        }
        if wants_nodes {
            let live = self.live_nodes(threads);
            self.output.sink.keep_only(live);
        }
    }

    pub fn name_open_occurrences(&mut self, threads: &[Thread<'a>]) {
        let summary = &self.summary;
        let frames = threads.iter().flat_map(|thread| &thread.frames);
        let running = frames.flat_map(|frame| [frame.line, frame.statement_line]).flatten().map(|line| line.1);
        let thrown = threads.iter().flat_map(|thread| thread.in_flight.iter().chain(&thread.last_caught));
        let failures = summary.tests.iter().flat_map(|test| &test.failure).chain(&summary.uncaught);
        let moments = (thrown.map(|thrown| thrown.thrown_at))
            .chain(failures.map(|failure| failure.thrown_at))
            .chain(summary.tests.iter().map(|test| test.last_line))
            .chain([summary.last_output, summary.last_line, summary.end])
            .flatten()
            .chain(summary.tests.iter().flat_map(|test| test.assertions.iter().copied()));
        let open = running.chain(moments.map(|moment| moment.occurrence)).collect();
        self.output.sink.keep_occurrences(&open, &self.code.templates);
    }

    /// Every node that replay still holds. A register that is out of use only adds one too many.
    fn live_nodes(&self, threads: &[Thread<'a>]) -> NodeSet {
        let (mut live, mut last) = (NodeSet::default(), NodeId::NONE);
        let mut visit = |node| {
            if node != NodeId::NONE && std::mem::replace(&mut last, node) != node {
                live.insert(node);
            }
        };
        self.heap.each_node(&mut visit);
        self.library.each_node(&mut visit);
        self.statics.iter().for_each(|value| visit(value.node));
        for thread in threads {
            thread.registers.iter().for_each(|value| visit(value.node));
            thread.reaches.iter().for_each(|reach| visit(reach.cause));
            thread.flows.values().flatten().copied().for_each(&mut visit);
            thread.in_flight.iter().chain(&thread.last_caught).for_each(|thrown| visit(thrown.cause));
            thread.library_calls.iter().flat_map(|call| call.nodes()).for_each(&mut visit);
        }
        let summary = &self.summary;
        summary.tests.iter().flat_map(|test| &test.failure).chain(&summary.uncaught).for_each(|own| visit(own.cause));
        summary
            .inspected
            .iter()
            .chain(summary.state.variables.iter().map(|own| &own.nodes))
            .flatten()
            .copied()
            .for_each(visit);
        live
    }

    pub fn collect(&mut self, threads: &[Thread<'a>]) {
        self.join_aliases();
        let mut reached = Reached::new(&self.library);
        let mut objects: Vec<Handle> =
            self.heap.roots().chain(self.statics.iter().map(|value| value.object())).collect();
        for thread in threads {
            objects.extend(thread.roots());
            thread.library_calls.iter().for_each(|call| call.add_roots(&mut reached, &mut objects));
            reached.pending.extend(thread.frames.iter().filter_map(|frame| match frame.caller {
                Caller::Library(task) => task,
                _ => None,
            }));
        }
        self.library.add_roots(&mut reached, &mut objects);

        let mut census = self.heap.begin_census();
        let is_immutable = |object: Handle| self.code.layout.types[self.heap[object].kind].nature == Nature::Immutable;
        while !objects.is_empty() || !reached.pending.is_empty() {
            while let Some(object) = objects.pop() {
                if self.heap.reach(&mut census, object, &mut objects) {
                    self.library.follow_object(&self.heap, object, &mut reached, &mut objects);
                }
            }
            self.library.follow_groups(&mut reached, &mut objects, is_immutable);
        }
        self.library.sweep(&reached, |object| census.holds(object));
        let types = &self.code.layout.types;
        self.heap.sweep(census, reached.work, |kind| types[kind].nature != Nature::Immutable);
    }
}
