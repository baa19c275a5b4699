//! What queries answer: plain data, in source terms, that the reports render.

mod advice;
mod chain;
mod comparison;
mod exploring;
mod graph;
mod info;
mod slice;
mod statics;
mod variables;

pub use advice::*;
pub use chain::*;
pub use comparison::*;
pub(crate) use exploring::*;
pub use graph::*;
pub use info::*;
pub use slice::*;
pub use statics::*;
pub use variables::*;

use serde::{Deserialize, Serialize};

/// A source line. `file` is the package's path plus the source file's name; line 0 stands for code without a line table.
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

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Level {
    /// The program as it was written: weaver code is not there.
    #[default]
    Source,
    /// The bytecode as it ran, with each class's own file name and line table.
    Woven,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Direction {
    #[default]
    Backward,
    Forward,
}
