//! The part of the dynamic graph that a slice covers.

use crate::construct::{apply, constructible};
use crate::{LineKind, LineValues, Location};

/// This is the kind of an arc in a [`SliceGraph`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ArcKind {
    ControlTrue,
    ControlFalse,
    DataLoopIndependent,
    DataLoopCarried,
    Weaving,
    /// From a branch whose other arm could have made a difference.
    Potential,
}

/// A vertex of a [`SliceGraph`] is one occurrence of a line or of a placeholder.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vertex {
    pub location: Location,
    pub kind: LineKind,
    pub member: String,
    /// Counts the vertices of this line in the slice, from 1, in the order of the run.
    pub occurrence: u64,
    /// `ph_root`, `ph_proceed` or `ph_decision`, if the vertex is one.
    pub placeholder: Option<&'static str>,
    pub is_origin: bool,
    /// What the occurrence read and wrote, if values were asked for.
    pub values: Option<LineValues>,
}

/// This is the part of the dynamic dependence graph that a slice covers.
#[apply(constructible)]
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SliceGraph {
    pub vertices: Vec<Vertex>,
    /// `(cause, effect, kind)`, as positions in `vertices`.
    pub arcs: Vec<(usize, usize, ArcKind)>,
    /// Whether vertices far from the criterion were left out, to keep the graph drawable.
    pub is_truncated: bool,
}
