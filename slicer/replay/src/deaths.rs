//! Takes in the agent's reports of objects that the JVM has collected, each once no later event can name them.

use crate::state::heap::Heap;
use crate::state::thread::Thread;
use ddst_trace::{Deaths, Trace};
use serde::{Deserialize, Serialize};

/// How far each thread's reports of deaths have been taken in.
#[derive(Clone, Serialize, Deserialize)]
pub struct DeathReports {
    reporters: Vec<Reporter>,
}

/// A thread whose events have reports among them.
#[derive(Clone, Serialize, Deserialize)]
struct Reporter {
    thread: usize,
    /// How many of its reports have been taken in.
    taken: usize,
    /// The next report, if it has been decompressed and was not yet due.
    #[serde(skip)]
    early: Option<Deaths>,
}

impl DeathReports {
    pub fn of(trace: &Trace) -> Self {
        let reporting = trace.threads().iter().enumerate().filter(|(_, thread)| !thread.deaths.is_empty());
        DeathReports { reporters: reporting.map(|(thread, _)| Reporter { thread, taken: 0, early: None }).collect() }
    }

    /// `next` is the thread whose turn is next. All events under lower stamps than its own have been replayed.
    pub fn unpin_due(&mut self, trace: &Trace, heap: &mut Heap, threads: &[Thread<'_>], next: usize) {
        for Reporter { thread, taken, early } in &mut self.reporters {
            while let Some(&(position, chunk)) = trace.threads()[*thread].deaths.get(*taken) {
                // A report that cannot be read only costs memory.
                if let Some(deaths) = early.take().or_else(|| trace.deaths(chunk).ok()) {
                    if !has_passed(threads, next, *thread, position, deaths.stamp) {
                        *early = Some(deaths);
                        break;
                    }
                    deaths.numbers().for_each(|number| heap.unpin(number));
                }
                *taken += 1;
            }
        }
    }
}

/// Whether all events have been replayed that may come before a report, which `reporter` made at `position` in its events
/// when `stamp` was the newest.
pub fn has_passed(threads: &[Thread<'_>], next: usize, reporter: usize, position: usize, stamp: u64) -> bool {
    let is_past_it = reporter == next && threads[next].events.position() >= position;
    threads[next].stamp >= stamp.saturating_add((!is_past_it).into())
}
