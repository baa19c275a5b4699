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

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// In the order in which they were made.
    pub fn iter(&self) -> impl Iterator<Item = NodeId> + use<> {
        let mut blocks = Vec::from_iter(self.0.iter().map(|(&block, &bits)| (block, bits)));
        blocks.sort_unstable();
        let nodes_of = |(block, bits): (u64, u64)| {
            let rests = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| NodeId(64 * block + u64::from(rest.trailing_zeros())))
        };
        blocks.into_iter().flat_map(nodes_of)
    }

    pub fn newest(&self) -> Option<NodeId> {
        self.0.iter().max().map(|(block, bits)| NodeId(64 * block + u64::from(bits.ilog2())))
    }
}

/// [`NodeId::NONE`] is left out.
impl Extend<NodeId> for NodeSet {
    fn extend<I: IntoIterator<Item = NodeId>>(&mut self, nodes: I) {
        nodes.into_iter().filter(|&node| node != NodeId::NONE).for_each(|node| self.insert(node));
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
