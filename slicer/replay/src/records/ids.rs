//! The numbers of nodes and of occurrences, and sets of them.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

/// A node of the dynamic graph: one execution of a [`Statement`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct NodeId(pub u64);

impl NodeId {
    /// What a value has if it depends on nothing.
    pub const NONE: NodeId = NodeId(0);
    pub const FIRST: NodeId = NodeId(1);

    #[inline(always)]
    pub fn plus(self, offset: impl Into<u64>) -> NodeId {
        NodeId(self.0 + offset.into())
    }
}

/// A set of nodes. For each block of 64 consecutive nodes that has any members, it holds one bit for each node.
#[derive(Debug, Default)]
pub struct NodeSet(pub FxHashMap<u64, u64>);

impl NodeSet {
    #[inline]
    pub fn insert(&mut self, node: NodeId) {
        *self.0.entry(node.0 / 64).or_default() |= 1 << (node.0 % 64);
    }

    #[inline]
    pub fn contains(&self, node: NodeId) -> bool {
        self.0.get(&(node.0 / 64)).is_some_and(|bits| bits >> (node.0 % 64) & 1 != 0)
    }
}

/// Numbers the occurrences of all lines, from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct OccurrenceId(pub u64);

impl OccurrenceId {
    /// Of a record on no line.
    pub const NONE: OccurrenceId = OccurrenceId(0);
}

/// A set of occurrences of lines.
pub type Occurrences = FxHashSet<OccurrenceId>;
