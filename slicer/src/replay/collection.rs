//! Frees the shadows of what the program can no longer reach, so that memory follows its live heap.
//!
//! What untraced code may hold is pinned until the trace reports its death. Nothing here changes a slice.

use super::Sink;
use super::heap::Handle;
use super::layout::Nature;
use super::library::Reached;
use super::machine::Machine;
use super::thread::{Caller, Thread};
use ddst_trace::{ChunkRef, Trace};

/// For each thread that reports deaths, those that are still to be taken in.
pub struct Obituaries<'a> {
    trace: &'a Trace,
    pending: Vec<(usize, &'a [(usize, ChunkRef)])>,
}

impl<'a> Obituaries<'a> {
    pub fn of(trace: &'a Trace) -> Self {
        let reports = trace.threads().iter().map(|thread| &thread.deaths[..]).enumerate();
        Obituaries { trace, pending: reports.filter(|(_, deaths)| !deaths.is_empty()).collect() }
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// `next` is the thread whose turn is next. All events under lower stamps than its own have been replayed.
    pub fn collect(&mut self, threads: &[Thread<'a>], next: usize, obituaries: &mut Obituaries<'_>) {
        for (reporter, pending) in &mut obituaries.pending {
            while let Some(&(position, chunk)) = pending.first() {
                // A report that cannot be read only costs memory.
                if let Ok(deaths) = obituaries.trace.deaths(chunk) {
                    let has_passed = *reporter == next && threads[next].events.position() >= position;
                    if threads[next].stamp < deaths.stamp.saturating_add((!has_passed).into()) {
                        break;
                    }
                    deaths.numbers().for_each(|number| self.heap.unpin(number));
                }
                pending.split_off_first();
            }
        }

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
