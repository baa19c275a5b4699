//! What queries answer: plain data, in source terms, that the reports render.
//!
//! `ddst_slicer::answer` re-exports the types that are public API, so their names and fields never change. They are
//! `#[non_exhaustive]`, so that a release can add to them; the slicer's other crates make them with [`construct!`].

mod advice;
mod chain;
mod comparison;
mod construct;
mod dependence;
mod exploring;
mod graph;
mod info;
mod slice;
mod statics;
mod suspects;
mod values;
mod variables;

pub use advice::*;
pub use chain::*;
pub use comparison::*;
pub use construct::{Constructible, Fields};
pub use dependence::*;
pub use exploring::*;
pub use graph::*;
pub use info::*;
pub use slice::*;
pub use statics::*;
pub use suspects::*;
pub use values::*;
pub use variables::*;

use serde::{Deserialize, Serialize};

/// A location is a source line. `file` is the package's path plus the source file's name; line 0 stands for code
/// without a line table.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    pub file: String,
    pub line: u32,
}

impl std::fmt::Display for Location {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}

/// The level says whether a program is sliced as it was written, or as the AspectJ weaver left it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Level {
    /// The program as it was written: weaver code is not there.
    #[default]
    Source,
    /// The bytecode as it ran, with each class's own file name and line table.
    Woven,
}

/// A backward slice holds what its criterion depends on, and a forward slice what depends on its criterion.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Direction {
    #[default]
    Backward,
    Forward,
}

/// The last arm of a `match` that lists every variant of one of these enums: `_ => unlisted_variant()`.
///
/// Outside this crate, `#[non_exhaustive]` makes the compiler ask for such an arm. Put the match under
/// `#[deny(clippy::wildcard_enum_match_arm)]`, so that a new variant is still reported there.
#[track_caller]
pub fn unlisted_variant() -> ! {
    unreachable!("a match leaves out a variant of an answer's enum")
}
