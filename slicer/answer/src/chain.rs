//! What `why` answers.

use crate::construct::{apply, constructible};
use crate::{LineValues, Location, Origin, Provenance};

/// A chain is a shortest path of dependences from a line to the criterion.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chain {
    pub origins: Vec<Origin>,
    /// From the line to the criterion, with the further turns of loops folded.
    pub steps: Vec<Step>,
    /// How many steps there are unfolded.
    pub length: u64,
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// A step is one occurrence of a line in a [`Chain`].
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    pub location: Location,
    pub member: String,
    pub is_in_advice: bool,
    /// From 1; 0 for a declaration, with which a chain can start.
    pub occurrence: u64,
    /// How often the line ran.
    pub occurrences: u64,
    pub thread: String,
    /// How it follows from the step before. The first has none.
    pub how: Option<How>,
    pub repeats: Option<Repeats>,
    pub origin: Provenance,
    /// "Jackson", if the line is a library's.
    pub library: Option<String>,
    /// What it read and wrote, if values were asked for.
    pub values: Option<LineValues>,
}

/// This stands for the turns of a loop that a [`Chain`] leaves out. From its step, the chain goes on through lines that
/// it has been through already, and comes back to the same line.
#[apply(constructible)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repeats {
    pub times: u64,
    /// The line's occurrence after the last time, from which the next step follows.
    pub last_occurrence: u64,
}

/// This says how a step depends on the one before it, by what that earlier step did.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum How {
    /// The local or field, if it has a name.
    Wrote(Option<String>),
    WroteElement,
    /// With the name of the parameter, if that is known.
    Passed(Option<String>),
    /// It made a lambda that captured this variable.
    Captured(Option<String>),
    Returned,
    /// It is the `return` of the around advice that is declared here.
    AdviceReturned {
        advice: Option<Location>,
        has_changed: bool,
    },
    /// It called this method, which is untraced or has ended since.
    HandedTo(String),
    /// Any other way of passing a value on.
    Computed,
    /// It gave the reference or the index.
    Located,
    Decided,
    Called,
    Threw,
    /// It is a join point of the advice that is declared here.
    Advised(Option<Location>),
    Proceeded,
    /// It declares what this line is part of, or follows from.
    Declared,
    /// It kept other code from running, which would have made a difference here.
    Skipped(Skipped),
    /// It made a stream, or added a stage to one, and the later step ran or got its value as that stream was used.
    Streamed,
    /// It made a lambda or a method reference.
    MadeLambda,
    /// It had a part in the value of this variable, which generated or untraced code has set.
    Supplied(String),
    /// It is a branch that decided on a value, and not on whether the later step runs.
    Chose,
}

/// This describes the code that a branch, or an exception, kept from running.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// The line that did not run, unless it is generated code.
    pub location: Option<Location>,
    pub deed: SkippedDeed,
    pub by: SkippedBy,
}

/// This says what kept code from running.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SkippedBy {
    /// With how its condition came out, where the code shows that.
    Branch(Option<bool>),
    Exception,
    /// The bounds of a copy into an array.
    Bounds,
}

/// This says what the code that did not run would have done.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum SkippedDeed {
    /// The local or field, if it has a name.
    Set(Option<String>),
    /// An element of an array, or the state of an untraced object.
    Changed,
    Threw,
    /// This method, whose class was never loaded.
    Called(String),
}
