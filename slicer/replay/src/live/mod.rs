//! Replays a run while it goes on.
//!
//! A stored trace is replayed stamp by stamp, each thread's stretch to its end. Here a stretch may have no end yet, so the
//! agent cuts the run into rounds. What happened under the stamps up to a round's own can depend only on events that came
//! before that round's end. Those stamps are replayed once the *next* round is in too, since that tells which threads have
//! come to [`rest`]. Classes that arrive meanwhile call for the [`renewal`] of code that was compiled without them.

mod feed;
mod renewal;
mod rest;

pub use feed::Feed;

use crate::code::{Arenas, Code};
use crate::events::{Events, Supply};
use crate::fault::Fault;
use crate::machine::{Machine, Pause};
use crate::records::sink::Sink;
use crate::records::template::Templates;
use crate::state::thread::Thread;
use crate::summary::Summary;
use ddst_jdk::models::Models;
use ddst_trace::{Deaths, Round};
use feed::Batch;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::time::Duration;

/// The events that name a dead object come within a round of the report of its death, and are replayed one round after that.
const ROUNDS_UNTIL_UNPINNED: usize = 2;

/// A replay between two rounds.
pub struct Interim<'i, S> {
    pub sink: &'i mut S,
    pub summary: &'i Summary,
    pub templates: &'i Templates,
    /// Since 1970. All that the program did before this time has been replayed.
    pub reached: Duration,
}

#[derive(Default)]
struct Schedule<'a> {
    threads: Vec<Thread<'a>>,
    turns: BinaryHeap<Reverse<(u64, usize)>>,
    has_turn: Vec<bool>,
    /// Those that have run out of events, and may be at rest by the next round.
    stirring: Vec<usize>,
}

pub fn follow<S: Sink>(
    feed: &Feed<'_>,
    models: &Models,
    sink: S,
    mut look: impl FnMut(Interim<'_, S>),
) -> (S, Summary) {
    let arenas = Arenas::default();
    let mut machine = Machine::new(Code::new(feed.representation, models, &feed.types, &arenas), sink);
    let (mut schedule, mut previous, mut deaths) =
        (Schedule::default(), Round::default(), VecDeque::<Vec<Deaths>>::new());
    while let Some(batch) = feed.next_batch() {
        schedule.wake(feed, &batch);
        let last_stamp = batch.round.map_or(feed.intake().last_stamp, |_| previous.stamp);
        if let Err((thread, fault)) = machine.take_turns_until(last_stamp, feed, &batch, &mut schedule) {
            machine.note_fault(&schedule.threads[thread], &feed.thread_name(thread), fault);
            break;
        }
        deaths.push_back(batch.deaths);
        let due = deaths.drain(..deaths.len().saturating_sub(ROUNDS_UNTIL_UNPINNED)).flatten();
        due.for_each(|dead| dead.numbers().for_each(|number| machine.state.heap.unpin(number)));
        let Some(round) = batch.round else { break };
        machine.take_stock(&schedule.threads);
        let (summary, templates) = (&machine.state.summary, &machine.code.templates.all);
        look(Interim { sink: &mut machine.output.sink, summary, templates, reached: previous.began_at });
        previous = round;
    }
    machine.finish(&schedule.threads)
}

impl<'a> Schedule<'a> {
    fn wake(&mut self, feed: &'a Feed<'a>, batch: &Batch) {
        let new = self.threads.len()..feed.thread_count();
        self.threads.extend(new.map(|thread| Thread::new(Events::new(Supply::Live(feed, thread)))));
        self.has_turn.resize(self.threads.len(), false);
        let everyone = 0..if batch.round.is_none() { self.threads.len() } else { 0 };
        for thread in self.stirring.drain(..).chain(batch.threads.iter().copied()).chain(everyone) {
            if !std::mem::replace(&mut self.has_turn[thread], true) {
                self.turns.push(Reverse((self.threads[thread].stamp, thread)));
            }
        }
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    fn take_turns_until(
        &mut self,
        last_stamp: u64,
        feed: &Feed<'_>,
        batch: &Batch,
        schedule: &mut Schedule<'a>,
    ) -> Result<(), (usize, Fault)> {
        let Schedule { threads, turns, has_turn, stirring } = schedule;
        while let Some(&Reverse((_, current))) = turns.peek().filter(|next| next.0.0 <= last_stamp) {
            turns.pop();
            let failed = |fault| (current, fault);
            if let Some(affected) = feed.take_affected_classes() {
                self.renew(&affected, threads).map_err(failed)?;
            }
            self.output.sink.switched_to(current);
            let thread = &mut threads[current];
            (thread.events.bytes_read, thread.events.has_waited) = (0, false);
            self.check_rest(thread).map_err(failed)?;
            let is_silent = feed.is_silent_in(current, batch);
            thread.is_resting = is_silent;
            let pause = self.run_thread(thread).map_err(failed)?;
            has_turn[current] = !matches!(pause, Pause::End);
            // From here on it says that the thread was run ahead of its events.
            thread.is_resting &= !has_turn[current];
            match pause {
                Pause::Stamp(_) | Pause::Attention => turns.push(Reverse((thread.stamp, current))),
                Pause::End if !thread.events.is_open() => thread.close(),
                Pause::End => stirring.extend((!is_silent).then_some(current)),
            }
            if self.state.heap.wants_collection() {
                self.collect_garbage(threads);
            }
            self.relieve_sink(threads);
        }
        Ok(())
    }
}
