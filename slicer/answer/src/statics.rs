//! What the static analyses answer, beside slices.

use crate::construct::{apply, constructible};
use crate::{Comparison, Level, Location, Measures, Shadow};
use std::collections::BTreeSet;

/// This is the size of a static graph, in the terms of AJANA's Figure 6.
#[apply(constructible)]
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct GraphSize {
    pub procedures: u64,
    /// The lines that hold its statements.
    pub lines: u64,
    pub vertices: u64,
    /// Of the interprocedural flow graph.
    pub flow_edges: u64,
    pub control_edges: u64,
    pub data_edges: u64,
    pub summary_edges: u64,
    /// For building it, summary arcs included.
    pub seconds: f64,
}

/// This holds the mean measures of the static slices from every line, at one level.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StaticSurvey {
    pub level: Level,
    pub size: GraphSize,
    pub means: Measures,
    /// The mean share of the graph's lines that a slice holds, from 0 to 1.
    pub share: f64,
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// This compares the static slices of one criterion at both levels, and the sizes of their graphs.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StaticComparison {
    pub slices: Comparison,
    /// Source level first.
    pub sizes: [GraphSize; 2],
}

/// This is a system dependence graph, or a part of one, as plain data.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DependenceGraph {
    pub level: Level,
    /// Of the whole graph.
    pub size: GraphSize,
    /// The names of the parts of the heap.
    pub locations: Vec<String>,
    pub procedures: Vec<GraphProcedure>,
    pub vertices: Vec<GraphVertex>,
    /// `(cause, effect, kind)`, as positions in `vertices`. `docs/static.md` lists the kinds.
    pub arcs: Vec<(usize, usize, &'static str)>,
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// This is a static graph in which the dependences that hold at one moment of a run are marked.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MarkedGraph {
    pub graph: DependenceGraph,
    /// The arcs whose dependences held when their statements last ran, as positions in the graph's.
    pub marked: BTreeSet<usize>,
    /// Positions in the graph's vertices.
    pub in_slice: BTreeSet<usize>,
}

/// A procedure of a [`DependenceGraph`] is a method, an advice or another piece of code with an entry.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphProcedure {
    pub name: String,
    /// `method`, `advice`, `introduction`, `pointcut`, `ph_proceed`, `lambda`, `callbacks` or `generated`
    pub kind: &'static str,
    pub location: Option<Location>,
    /// What it may read, with its callees, as positions in `locations`.
    pub gref: Vec<u32>,
    /// What it may write.
    pub gmod: Vec<u32>,
}

/// This is one vertex of a [`DependenceGraph`].
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphVertex {
    /// A position in `procedures`. Classes, aspects and shared locations have none.
    pub procedure: Option<usize>,
    /// `docs/static.md` lists the kinds.
    pub kind: &'static str,
    pub label: String,
    pub location: Option<Location>,
}

/// These are the orders in which calls, or accesses of fields, can happen to an object.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sequences {
    /// A regular expression over the events, such as `getX (setX | clear)?`. `ε` is the empty sequence.
    pub expression: String,
    /// The effect graph: `(from, event, to)`. It starts in state 0.
    pub edges: Vec<(usize, String, usize)>,
    pub final_states: Vec<usize>,
}

/// This says what may be done to one of the objects at a shadow.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectEffects {
    /// `this`, `target`, `argument 1`, `result` or `exception`, and then the fields that lead on from it: `target.owner`.
    pub object: String,
    pub calls: Sequences,
    /// `r_x` reads the field `x`, and `w_x` writes it.
    pub fields: Sequences,
}

/// This says what the advice and the operation at one shadow may do to the objects that they are given.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShadowEffects {
    pub shadow: Shadow,
    pub objects: Vec<ObjectEffects>,
    /// False if some of the code that gets the objects was not followed.
    pub complete: bool,
}

/// This is the result of the object effect analysis, for each shadow that has advice.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effects {
    pub shadows: Vec<ShadowEffects>,
    pub complete: bool,
    pub warnings: Vec<String>,
}
