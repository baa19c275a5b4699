//! The source level beside the woven level.

use crate::construct::{apply, constructible};
use crate::{Level, Location, Slice};

/// A cause says why a line is in only one of the two slices of a [`Comparison`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cause {
    /// Only generated instructions carry its number.
    GlueLine,
    /// It is code of the AspectJ runtime library.
    RuntimeLibrary,
    /// Inlined advice has the aspect's line numbers under its host's file name.
    WrongFile,
    CflowCounter,
    AspectLookUp,
    /// It is reached only through closures, join point objects or other generated code.
    GeneratedCode,
    /// It declares a pointcut, an advice or a softening, and no instruction carries its number.
    Declaration,
    /// The woven code has it under another line, or loses the way to it.
    HiddenByWeaving,
    /// It is code of a proxy, or of what makes one.
    ProxyCode,
    /// It is reached only through such code.
    ThroughProxy,
}

/// A difference is a line that only one of the two slices of a [`Comparison`] holds.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    pub location: Location,
    /// The slice that holds it.
    pub level: Level,
    pub cause: Cause,
}

/// These are AJANA's measures of a slice, or their means over several slices.
#[apply(constructible)]
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    pub lines: f64,
    pub nodes: f64,
    pub relevance: f64,
    /// For finding the criterion and sweeping; the graph is built once, beforehand.
    pub seconds: f64,
}

/// A comparison holds the slices of one criterion at the source level and at the woven level.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    pub source: Slice,
    pub woven: Slice,
    /// Source level first.
    pub seconds: [f64; 2],
    pub differences: Vec<Difference>,
}

/// A survey holds the mean measures of the slices from every executed line, at both levels.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    pub criteria: u64,
    pub source: Measures,
    pub woven: Measures,
    pub complete: bool,
    pub warnings: Vec<String>,
}
