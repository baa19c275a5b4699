//! Runs one thread at a time: its [`Code`] on the shared [`State`], guided by its events.
//!
//! [`segments`] is the hot loop. The other modules each deal with one thing that takes a thread out of it.

mod callbacks;
pub mod calls;
mod exceptions;
pub mod garbage_collection;
mod initialisers;
mod interruptions;
mod lambda_calls;
mod lost_objects;
pub mod proxies;
mod returns;
pub mod segments;
mod test_failures;
pub mod test_reports;
pub mod test_runs;
mod waiting;

use crate::code::Code;
use crate::fault::Fault;
use crate::follow::Step;
use crate::inspect::Inspection;
use crate::records::output::Output;
use crate::records::sink::Sink;
use crate::state::State;
use crate::state::thread::{Activity, Thread};
use crate::summary::Summary;
use ddst_trace::Event;

/// What a thread is replayed on.
pub struct Machine<'a, S> {
    pub code: Code<'a>,
    pub state: State,
    pub output: Output<S>,
    /// The inspections that are still to be made.
    pub inspections: &'a [Inspection],
    /// The record of the next inspection, for a quick test.
    pub inspect_at: u64,
    /// Once there are so many records, a thread pauses before its next segment.
    pub stop_at: u64,
    /// Replay fails once it has made more nodes than this.
    pub max_nodes: u64,
    /// `stop_at`, or an earlier count of records at which there may be too many nodes.
    pause_at: u64,
}

/// Why a thread stops running for now.
pub enum Pause {
    /// It has taken a new stamp, which is higher than its last by this much.
    Stamp(u64),
    /// The replay as a whole needs a look: for garbage collection, for progress, or because it is done.
    Attention,
    /// It has no more events; in a live run, not yet.
    End,
}

impl<'a, S: Sink> Machine<'a, S> {
    pub fn new(code: Code<'a>, sink: S) -> Self {
        Machine {
            code,
            state: State::default(),
            output: Output::new(sink),
            inspections: &[],
            inspect_at: u64::MAX,
            stop_at: u64::MAX,
            max_nodes: crate::state::heap::MAX_NODES,
            pause_at: u64::MAX,
        }
    }

    /// Whether the running thread should pause between two segments, for garbage collection or because it is far enough.
    #[inline(always)]
    fn needs_attention(&self) -> bool {
        self.state.heap.wants_collection() || self.output.counters.records >= self.pause_at
    }

    pub fn note_fault(&mut self, thread: &Thread<'a>, name: &str, fault: Fault) {
        let problem = fault.describe(thread, name);
        log::warn!("{problem}");
        thread.frames.iter().rev().for_each(|frame| log::warn!("    in {}", frame.routine.translation.member));
        self.state.summary.problems.push(problem);
    }

    /// Brings the sink and the summary up to date, for a look at them.
    pub fn take_stock(&mut self, threads: &[Thread<'a>]) {
        self.note_unplaced_losses();
        self.name_open_occurrences(threads);
    }

    pub fn finish(mut self, threads: &[Thread<'a>]) -> (S, Summary) {
        self.take_stock(threads);
        let (instructions, end) = (
            threads.iter().map(|thread| thread.instructions).collect(),
            self.state.summary.end.or(self.state.summary.last_line),
        );
        (self.output.sink, Summary { templates: self.code.templates.all, instructions, end, ..self.state.summary })
    }

    pub fn run_thread(&mut self, thread: &mut Thread<'a>) -> Result<Pause, Fault> {
        let counters = &self.output.counters;
        let nodes_left = self.max_nodes.checked_sub(counters.next_node.0).ok_or(Fault::TooManyNodes(self.max_nodes))?;
        // A record has at most 64 nodes.
        self.pause_at = self.stop_at.min(counters.records + nodes_left / 64 + 1);
        self.withdraw_lambdas(thread);
        loop {
            let pause = match thread.frames.last().map(|frame| frame.activity) {
                Some(Activity::Running(segment)) => self.run_segments(thread, segment)?,
                Some(Activity::Calling(site, progress)) => self.await_call(thread, site, progress)?,
                Some(Activity::Returning { insn, register }) => self.finish_return(thread, insn, register)?,
                Some(Activity::Throwing(insn)) => self.finish_throw(thread, insn)?,
                None => self.await_root(thread)?,
            };
            if let Some(pause) = pause {
                match pause {
                    Pause::Stamp(growth) => {
                        thread.stamp = thread.stamp.saturating_add(growth);
                        self.tell(Step::Stamped(thread.stamp));
                    }
                    Pause::End => self.note_stopped_test(thread),
                    Pause::Attention => {}
                }
                self.share_lambdas(thread);
                return if self.state.heap.is_exhausted { Err(Fault::OutOfMemory) } else { Ok(pause) };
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
