//! Walks the recorded path with a shadow stack and heap, and emits the dependences to a [`Sink`].
//!
//! No instruction is interpreted twice: each stretch of code is compiled once into a [`segment`], which
//! lists its heap accesses, its inputs and the registers that it changes. Threads take turns in the
//! order of their stamps. Replay is deterministic, so a second one numbers everything the same way.

mod callbacks;
mod calls;
mod collection;
mod compile;
mod events;
mod exceptions;
mod execute;
mod fault;
mod heap;
mod inspect;
mod interruptions;
mod layout;
pub mod library;
pub mod live;
mod machine;
mod node_map;
mod output;
mod returns;
mod routine;
mod segment;
mod state;
mod template;
mod test_runs;
mod thread;

pub use fault::{Expected, Fault};
pub use inspect::{Inspection, Subject};
pub use node_map::NodeMap;
pub use state::State;
pub use template::*;
pub use test_runs::TestRun;

use ddst_aspectj::Representation;
use ddst_jdk::models::Models;
use ddst_program::{Line, MethodId};
use ddst_trace::Trace;
use serde::{Deserialize, Serialize};

/// A place in the run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Moment {
    pub line: Line,
    pub occurrence: OccurrenceId,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Failure {
    /// `java.lang.IllegalStateException`
    pub exception: String,
    /// The innermost line that it passed outside any test framework.
    pub thrown_at: Option<Moment>,
    /// The operation that threw.
    pub cause: NodeId,
    /// The method that it left last.
    pub escaped_from: MethodId,
}

/// What a replay learnt about the run as a whole.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Summary {
    pub templates: Templates,
    /// For each thread of the trace.
    pub instructions: Vec<u64>,
    pub last_output: Option<Moment>,
    pub last_line: Option<Moment>,
    /// The last line of the main method, however that ended. If it never did, the last line that ran.
    pub end: Option<Moment>,
    /// The exception that ended the main method, or else the last that ended a thread.
    pub uncaught: Option<Failure>,
    pub tests: Vec<TestRun>,
    /// Reasons to doubt that slices are complete.
    pub problems: Vec<String>,
    /// The answer to each [`Inspection`].
    pub inspected: Vec<Vec<NodeId>>,
    /// The answer to an inspection of [`Subject::Everything`].
    pub state: State,
}

impl Summary {
    fn doubt(&mut self, problem: String) {
        if !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
    }
}

pub struct Replay<'a> {
    pub trace: &'a Trace,
    pub representation: &'a Representation<'a>,
    pub models: &'a Models,
    /// Called now and then with the share of the events that is done.
    pub progress: &'a (dyn Fn(f64) + Sync),
}

impl Replay<'_> {
    pub fn run<S: Sink>(&self, sink: S) -> (S, Summary) {
        machine::run(self, sink, &[])
    }

    /// `inspections` are in the order of their records.
    pub fn run_inspecting<S: Sink>(&self, sink: S, inspections: &[Inspection]) -> (S, Summary) {
        machine::run(self, sink, inspections)
    }

    /// Replays only as far as the last of `inspections`, which are in the order of their records.
    pub fn inspect(&self, inspections: &[Inspection]) -> Vec<Vec<NodeId>> {
        machine::run(self, Discard, inspections).1.inspected
    }
}
