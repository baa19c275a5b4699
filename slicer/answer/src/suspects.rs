//! What `suspects` answers.

use crate::construct::{apply, constructible};
use crate::{LineKind, LineValues, Location, Provenance};
use serde::{Deserialize, Serialize};

/// These are the lines most likely to be at fault for the failures of a run, or of all the runs of a build.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suspects {
    /// The most suspect first. Empty if nothing has failed.
    pub suspects: Vec<Suspect>,
    /// The failures, in groups that seem to share a cause.
    pub groups: Vec<FailureGroup>,
    /// The failures that were ranked for, and the tests that passed.
    pub tests: TestCounts,
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// A suspect is a line that may be at fault.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suspect {
    pub location: Location,
    pub kind: LineKind,
    pub member: String,
    pub origin: Provenance,
    /// From 0 to 1: its share of the suspicion. With several groups of failures, the scores can add up to more than 1.
    pub score: f64,
    /// In plain words, the weightiest first.
    pub reasons: Vec<String>,
    /// The position in [`Suspects::groups`] of the failures that it explains best.
    pub group: usize,
    /// How many tests ran the line.
    pub ran_in: TestCounts,
    /// How many have it in their slices, potential dependences included.
    pub in_slices_of: TestCounts,
    /// Those of its last occurrences in the first failure of its group, if values were asked for.
    #[serde(default)]
    pub values: Vec<LineValues>,
    /// That failure, if it is a test's.
    #[serde(default)]
    pub values_from: Option<String>,
}

/// This counts runs of tests by their outcome.
#[apply(constructible)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TestCounts {
    pub failed: u64,
    pub passed: u64,
}

/// These are failures whose slices share a suspect.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FailureGroup {
    /// The names of the tests. With no test, the words for what was ranked for: "the uncaught java.lang.Error".
    pub failures: Vec<String>,
    /// Their first suspect.
    pub suspect: Option<Location>,
}
