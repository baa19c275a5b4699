//! What a replay learns about the run as a whole.

use crate::inspect::variables::Variables;
use crate::machine::test_runs::TestRun;
use crate::records::ids::{NodeId, OccurrenceId};
use crate::records::template::Templates;
use ddst_bytecode::Insn;
use ddst_program::statement::Statement;
use ddst_program::{Line, MethodId};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// A place in the run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Moment {
    pub line: Line,
    pub occurrence: OccurrenceId,
}

/// An exception that ended a test or a thread.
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
    /// If it is a failed assertion.
    pub asserted: Option<Asserted>,
    /// The failures that it sums up, as that of `assertAll` does. If it has any, `cause` stands for theirs.
    pub parts: Vec<Failure>,
}

/// Where to look for the values that a failed assertion compared. Either node may be missing.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Asserted {
    /// The call of the framework's method that threw. The nodes from there to the throw are the assertion's work.
    pub call: NodeId,
    /// The program's own test that led to a `fail()`, or to the throw of an `AssertionError`.
    pub guard: NodeId,
}

impl Failure {
    /// Its parts, or else itself.
    pub fn each_part(&self) -> &[Failure] {
        if self.parts.is_empty() { std::slice::from_ref(self) } else { &self.parts }
    }

    /// Itself and its parts.
    pub(crate) fn with_its_parts(&self) -> impl Iterator<Item = &Failure> {
        std::iter::once(self).chain(&self.parts)
    }
}

/// What a replay learnt about the run as a whole.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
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
    /// The untraced calls that only pass on to traced code: those of the JDK's proxies, and of Mockito's dispatcher.
    pub relays: BTreeSet<(MethodId, Insn)>,
    /// Reasons to doubt that slices are complete.
    pub problems: Vec<String>,
    /// Those of the problems that concern a backward slice only if it holds this statement.
    pub local_problems: Vec<(Statement, String)>,
    /// The answer to each [`Inspection`].
    pub inspected: Vec<Vec<NodeId>>,
    /// The answer to an inspection of [`Subject::Everything`].
    pub variables: Variables,
}

impl Summary {
    pub(crate) fn doubt(&mut self, problem: String) {
        if !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
    }
}
