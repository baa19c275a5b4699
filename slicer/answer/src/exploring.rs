//! What the explorer asks, beside slices.

use crate::{ArcKind, Direction, How, Location};
use std::fmt;

/// A focus picks some of the values that one occurrence of a line computed, by the numbers of their nodes in the graph.
///
/// It is written `12.15`, `..15` or `12..`. A range stands in where a loop on one line has computed too many to list.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Focus {
    Nodes(Vec<u64>),
    UpTo(u64),
    From(u64),
}

impl Focus {
    pub fn contains(&self, node: u64) -> bool {
        match *self {
            Focus::Nodes(ref nodes) => nodes.contains(&node),
            Focus::UpTo(last) => node <= last,
            Focus::From(first) => node >= first,
        }
    }
}

impl fmt::Display for Focus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Focus::Nodes(nodes) => out.write_str(&Vec::from_iter(nodes.iter().map(u64::to_string)).join(".")),
            Focus::UpTo(last) => write!(out, "..{last}"),
            Focus::From(first) => write!(out, "{first}.."),
        }
    }
}

impl std::str::FromStr for Focus {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Focus, Self::Err> {
        match (text.strip_prefix(".."), text.strip_suffix("..")) {
            (Some(last), _) => last.parse().map(Focus::UpTo),
            (_, Some(first)) => first.parse().map(Focus::From),
            _ => text.split('.').map(str::parse).collect::<Result<_, _>>().map(Focus::Nodes),
        }
    }
}

/// This says what one value of a [`Focus`] is in the source.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ValueName {
    /// As an expression, such as `order.total`.
    Variable(String),
    Element,
    Returned,
    Test,
    Exception,
    /// With the method's name, if the programmer wrote it.
    Call(Option<String>),
    ResultOf(Option<String>),
    JoinPoint,
    Operand,
}

/// A landing is the occurrence of a line that a click on that line should select.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Landing {
    /// From 1.
    pub occurrence: u64,
    pub is_in_slice: bool,
}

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
    /// Whether the data is only a reference or an index, through which the later one reached its values.
    pub is_address: bool,
    /// The values of `far` that it is about.
    pub focus: Focus,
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
    /// The same, each field with the way to its object or with its class: `a.size`, `this.size`, `System.out`.
    pub expressions: Vec<String>,
}

/// A start is a criterion that the run itself suggests.
#[derive(Debug)]
pub enum Start {
    FailedTest {
        name: String,
        /// Which run of the tests with that name it is, from 1, and how many there are.
        run: (usize, usize),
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
