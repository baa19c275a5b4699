//! What a run held.

use crate::construct::{apply, constructible};
use crate::{Location, TestCounts};
use serde::{Deserialize, Serialize};

/// This names a thread of the run, and counts the instructions that it executed in traced code.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ThreadInfo {
    pub name: String,
    pub instructions: u64,
}

/// This names an aspect of the run, and counts the advice that it declares.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AspectInfo {
    pub name: String,
    pub advice: usize,
}

/// This says how a run, or its trace, came to an end.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The JVM shut down.
    Exit,
    /// An exception ended the main method.
    Uncaught { exception: String, location: Option<Location> },
    /// The trace stops before the run did.
    CutShort { cause: String },
}

/// This names a class or method that should have been traced and was not.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Untraced {
    pub name: String,
    pub cause: String,
}

/// This says how one run of a test method ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TestOutcome {
    Passed,
    Failed,
    /// An assumption did not hold.
    Skipped,
    /// It threw, and whether that is the exception it expects depends on untraced classes.
    Unknown,
    /// The run or the trace ended during it.
    Unfinished,
}

/// This describes one run of a test method. A set-up or tear-down method is listed if it failed.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TestInfo {
    /// `demo.CartTest#total`
    pub name: String,
    pub outcome: TestOutcome,
    pub exception: Option<String>,
    /// The innermost line outside the test framework that the exception passed.
    pub location: Option<Location>,
}

/// This sums up a trace: what was run, what was traced, and how the run ended.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    pub format_version: u32,
    pub java_version: String,
    /// The main class and its arguments.
    pub command: String,
    pub trace_bytes: u64,
    /// The bytecode instructions that traced code executed.
    pub instructions: u64,
    pub executed_lines: u64,
    pub classes: usize,
    pub threads: Vec<ThreadInfo>,
    pub aspects: Vec<AspectInfo>,
    pub tests: Vec<TestInfo>,
    /// Class patterns, such as `java.*`.
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    pub untraced: Vec<Untraced>,
    pub ending: Ending,
    pub complete: bool,
    pub warnings: Vec<String>,
    /// The JVMs of a build, failures first, if this sums up several. The command and the ending are then the first's.
    pub traces: Vec<TraceInfo>,
}

/// This names the trace of one JVM of a build.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceInfo {
    pub path: std::path::PathBuf,
    pub command: String,
    pub tests: TestCounts,
}
