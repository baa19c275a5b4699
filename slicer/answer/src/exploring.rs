//! What the explorer asks, beside slices.

use crate::{ArcKind, Direction, How, Location};

/// The surroundings of a selected occurrence of a line are the occurrences one or two dependences from it.
#[derive(Debug)]
pub struct Surroundings {
    pub direction: Direction,
    /// The selection comes first.
    pub neighbours: Vec<Neighbour>,
    pub ties: Vec<Tie>,
    /// Whether the selection has so many ties that the search for them was given up.
    pub is_truncated: bool,
}

/// A neighbour is one occurrence of a line in the [`Surroundings`] of the selected one.
#[derive(Debug)]
pub struct Neighbour {
    pub location: Location,
    pub member: String,
    pub is_in_advice: bool,
    /// From 1.
    pub occurrence: u64,
    /// How often the line ran.
    pub occurrences: u64,
    pub thread: String,
    /// How many further occurrences of its line are tied to the selection, and are not listed.
    pub unlisted: u64,
}

/// A tie is a dependence between two [`Surroundings::neighbours`]. `near` is the one on the selection's side.
#[derive(Debug)]
pub struct Tie {
    pub near: usize,
    pub far: usize,
    pub kind: ArcKind,
    /// What the earlier did for the later.
    pub how: How,
    /// The library that lies between the two, if libraries are folded.
    pub library: Option<String>,
}

/// This describes a line that ran.
#[derive(Debug, Default)]
pub struct ExecutedLine {
    pub occurrences: u64,
    pub member: String,
    /// The locals and fields that it read or wrote.
    pub variables: Vec<String>,
}

/// A start is a criterion that the run itself suggests.
#[derive(Debug)]
pub enum Start {
    FailedTest {
        name: String,
        exception: Option<String>,
        location: Option<Location>,
    },
    /// `occurrence` is `None` if this is where a query starts by default.
    Uncaught {
        exception: String,
        location: Location,
        occurrence: Option<u64>,
    },
    LastOutput {
        location: Location,
        occurrence: u64,
    },
}
