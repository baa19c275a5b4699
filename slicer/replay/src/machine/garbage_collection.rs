//! Garbage collection: frees the shadows of what the program can no longer reach, so that memory follows its live heap.
//!
//! What untraced code may hold is pinned until the trace reports its death, or its lease runs out. Nothing here
//! changes a slice.

use crate::code::layout::Nature;
use crate::follow::Step;
use crate::library::Reached;
use crate::machine::Machine;
use crate::records::ids::{NodeId, NodeSet};
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::{Caller, Thread};
use crate::summary::Failure;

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
        let summary = &self.state.summary;
        let frames = threads.iter().flat_map(|thread| &thread.frames);
        let thrown = threads.iter().flat_map(|thread| thread.exceptions_in_flight().chain(&thread.last_caught));
        let running = frames.flat_map(|frame| [frame.line, frame.statement_line]).flatten();
        let of_lambdas = threads.iter().flat_map(|thread| &thread.made_lambdas).map(|made| made.line);
        let running = running.chain(of_lambdas).map(|line| line.1);
        let moments = (thrown.map(|thrown| thrown.thrown_at))
            .chain(self.failures(threads).map(|failure| failure.thrown_at))
            .chain(summary.tests.iter().map(|test| test.last_line))
            .chain([summary.last_output, summary.last_line, summary.end])
            .flatten()
            .chain(summary.tests.iter().flat_map(|test| test.assertions.iter().copied()));
        let open = running.chain(moments.map(|moment| moment.occurrence)).collect();
        self.output.sink.keep_occurrences(&open, &self.code.templates.all);
    }

    /// The failures that the summary names, or may come to.
    fn failures<'s>(&'s self, threads: &'s [Thread<'a>]) -> impl Iterator<Item = &'s Failure> {
        let summary = &self.state.summary;
        let named = summary.tests.iter().flat_map(|test| &test.failure).chain(&summary.uncaught);
        let pending = self.state.caught.values().chain(threads.iter().flat_map(|thread| &thread.collected));
        named.chain(pending).flat_map(Failure::with_its_parts)
    }

    /// Every node that replay still holds. A register that is out of use only adds one too many.
    fn live_nodes(&self, threads: &[Thread<'a>]) -> NodeSet {
        let (mut live, mut last) = (NodeSet::default(), NodeId::NONE);
        let mut visit = |node| {
            if node != NodeId::NONE && std::mem::replace(&mut last, node) != node {
                live.insert(node);
            }
        };
        self.state.heap.each_node(&mut visit);
        self.state.library.each_node(&mut visit);
        self.state
            .guesses
            .nodes()
            .chain(self.state.summary.tests.iter().map(|test| test.unthrown))
            .for_each(&mut visit);
        self.state.statics.iter().for_each(|value| visit(value.node));
        self.state.join_points.values().for_each(|join_point| visit(join_point.node));
        self.state.failed_initialisers.values().copied().for_each(&mut visit);
        for thread in threads {
            thread.registers.iter().for_each(|value| visit(value.node));
            thread.regions.iter().for_each(|region| visit(region.cause));
            thread.flows.values().flatten().copied().for_each(&mut visit);
            for thrown in thread.exceptions_in_flight().chain(&thread.last_caught) {
                visit(thrown.cause);
                thrown.asserted.inspect(|asserted| visit(asserted.guard));
            }
            thread.library_calls.iter().flat_map(|call| call.nodes()).for_each(&mut visit);
        }
        let summary = &self.state.summary;
        for failure in self.failures(threads) {
            visit(failure.cause);
            failure.asserted.inspect(|asserted| visit(asserted.guard));
        }
        summary
            .inspected
            .iter()
            .chain(summary.variables.all.iter().map(|variable| &variable.nodes))
            .flatten()
            .copied()
            .for_each(visit);
        live
    }

    /// Marks what the frames, the statics and untraced code can reach, and frees the rest.
    pub fn collect_garbage(&mut self, threads: &[Thread<'a>]) {
        log::debug!("collecting garbage at record {}", self.output.counters.records);
        self.join_aliases();
        self.tell_wrappers();
        let mut reached = Reached::new(&self.state.library);
        let mut objects: Vec<Handle> =
            self.state.heap.roots().chain(self.state.statics.iter().map(|value| value.object())).collect();
        for thread in threads {
            objects.extend(thread.roots());
            thread.library_calls.iter().for_each(|call| call.add_roots(&mut reached, &mut objects));
            reached.pending.extend(thread.frames.iter().filter_map(|frame| match frame.caller {
                Caller::Library(task) => task.holder,
                _ => None,
            }));
        }
        self.state.library.add_roots(&mut reached, &mut objects);

        let mut live = self.state.heap.begin_marking();
        let is_immutable =
            |object: Handle| self.code.layout.types[self.state.heap[object].kind].nature == Nature::Immutable;
        while !objects.is_empty() || !reached.pending.is_empty() {
            while let Some(object) = objects.pop() {
                if self.state.heap.mark(&mut live, object, &mut objects) {
                    self.state.library.follow_object(&self.state.heap, object, &mut reached, &mut objects);
                }
            }
            self.state.library.follow_groups(&mut reached, &mut objects, is_immutable);
        }
        self.state.library.sweep(&reached, |object| live.holds(object));
        self.state.guesses.forget_arrays(|array| live.holds(array));
        self.state.join_points.retain(|&invocation, _| live.holds(invocation));
        self.state.caught.retain(|&exception, _| live.holds(exception));
        let types = &self.code.layout.types;
        self.state.heap.sweep(live, reached.work, |kind| types[kind].nature != Nature::Immutable);
        self.tell(Step::Collected);
    }
}
