//! What a replay learns about the run as a whole.

use crate::inspect::variables::Variables;
use crate::machine::test_runs::TestRun;
use crate::records::ids::{NodeId, OccurrenceId};
use crate::records::template::Templates;
use ddst_program::{Line, MethodId};
use serde::{Deserialize, Serialize};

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
    /// Reasons to doubt that slices are complete.
    pub problems: Vec<String>,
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
