//! The state of a replay, and the turns that threads take.

use super::collection::Obituaries;
use super::events::{self, Events};
use super::heap::{Heap, Value};
use super::inspect::Inspection;
use super::layout::Layout;
use super::library::Library;
use super::output::Output;
use super::routine::{Arenas, Code};
use super::thread::{State, Thread};
use super::{Fault, Replay, Sink, Summary};
use crate::models::Models;
use ddst_trace::token;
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
}

/// Why a thread stops running for now.
pub enum Pause {
    /// It has a new stamp, so much higher than its last.
    Stamp(u64),
    /// The replay as a whole needs a look: for a collection, for progress, or because it is done.
    Attention,
    End,
}

pub fn run<S: Sink>(replay: &Replay<'_>, sink: S, inspections: &[Inspection]) -> (S, Summary) {
    let arenas = Arenas::default();
    let layout = Layout::new(replay.representation.program, replay.models, replay.trace.types());
    let mut machine = Machine {
        code: Code::new(replay.representation, &arenas, layout),
        models: replay.models,
        heap: Heap::default(),
        statics: Vec::new(),
        library: Library::default(),
        output: Output::new(sink),
        summary: Summary::default(),
        inspections,
        inspect_at: inspections.first().map_or(u64::MAX, |first| first.record),
    };
    let mut threads: Vec<Thread<'_>> =
        replay.trace.threads().iter().map(|thread| Thread::new(Events::new(replay.trace, &thread.chunks))).collect();
    if let Err((thread, fault)) = machine.take_turns(replay, &mut threads) {
        let place = threads[thread]
            .frames
            .last()
            .map(|frame| format!(" in {}", frame.routine.translation.member))
            .unwrap_or_default();
        let name = &replay.trace.threads()[thread].name;
        machine.summary.problems.push(format!("the replay stopped early, on thread \"{name}\"{place}: {fault}"));
    }
    if machine.heap.lost_identity {
        machine
            .summary
            .problems
            .push("some objects could not be told apart, so dependences through them may be missing".to_owned());
    }
    machine.summary.end = machine.summary.end.or(machine.summary.last_line);
    let instructions = threads.iter().map(|thread| thread.instructions).collect();
    (machine.output.sink, Summary { templates: machine.code.templates, instructions, ..machine.summary })
}

impl<'a, S: Sink> Machine<'a, S> {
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
                Pause::Stamp(growth) => {
                    thread.stamp = thread.stamp.saturating_add(growth);
                    turns.push(Reverse((thread.stamp, current)));
                }
                Pause::Attention => turns.push(Reverse((thread.stamp, current))),
                Pause::End => {
                    thread.events.close();
                    (thread.frames, thread.registers) = Default::default();
                }
            }
            if thread.events.bytes_read > 0 {
                done += std::mem::take(&mut thread.events.bytes_read);
                (replay.progress)(done as f64 / total as f64);
            }
            if is_only_inspecting && self.inspections.is_empty() {
                break;
            }
            if let Some(&Reverse((_, next))) = turns.peek().filter(|_| self.heap.wants_collection()) {
                self.collect(threads, next, &mut obituaries);
            }
            if self.output.sink.wants_live_nodes() {
                let live = self.live_nodes(threads);
                self.output.sink.keep_only(live);
            }
        }
        Ok(())
    }

    fn run_thread(&mut self, thread: &mut Thread<'a>) -> Result<Pause, Fault> {
        loop {
            let pause = match thread.frames.last().map(|frame| frame.state) {
                Some(State::Running(segment)) => self.run_segments(thread, segment)?,
                Some(State::Calling(site, progress)) => self.await_call(thread, site, progress)?,
                Some(State::Returning(register)) => self.finish_return(thread, register)?,
                Some(State::Throwing) => self.finish_throw(thread)?,
                None => self.await_root(thread)?,
            };
            if let Some(pause) = pause {
                return Ok(pause);
            }
        }
    }

    /// Handles what can come wherever a thread waits for its next token. `None` if that token is none of those.
    pub fn handle_common(&mut self, thread: &mut Thread<'a>, lead: u8) -> Result<Option<Option<Pause>>, Fault> {
        Ok(match lead {
            events::END => Some(Some(Pause::End)),
            token::STAMP => Some(Some(Pause::Stamp(thread.events.stamp()?))),
            token::GROW => thread.events.grow().map(|()| Some(None))?,
            token::UPCALL => self.upcall(thread).map(|()| Some(None))?,
            _ => None,
        })
    }
}
