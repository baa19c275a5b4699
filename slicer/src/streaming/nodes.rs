//! The slice of each node that replay may still use.
//!
//! Most nodes are used soon or never, so the young ones lie in a plain list. Now and then those that have survived
//! move to a sparse table, and the list starts anew.

use super::SetId;
use crate::replay::{NodeId, NodeSet};
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// Sorting out the survivors takes time for each of them, so it waits for this many young nodes,
const MIN_YOUNG: usize = 1 << 21;
/// and for this many times as many as there were survivors.
const YOUNG_PER_OLD: usize = 6;

pub struct NodeSlices {
    first_young: u64,
    young: Vec<SetId>,
    /// For each run of 64 nodes that has survivors: those as bits, and where their slices start in `old`.
    runs: FxHashMap<u64, (u64, usize)>,
    old: Vec<SetId>,
    /// Whether a node was asked for that replay had not named as live.
    pub has_lost_one: Cell<bool>,
}

impl Default for NodeSlices {
    fn default() -> NodeSlices {
        let (young, runs, old, has_lost_one) = Default::default();
        NodeSlices { first_young: NodeId::FIRST.0, young, runs, old, has_lost_one }
    }
}

impl NodeSlices {
    /// The slices of the next nodes.
    #[inline(always)]
    pub fn extend(&mut self, slices: &[SetId]) {
        // One by one, since there are too few for a call of `memcpy` to pay.
        slices.iter().for_each(|&slice| self.young.push(slice));
    }

    #[inline(always)]
    pub fn get(&self, node: NodeId) -> SetId {
        self.find(node).unwrap_or_else(|| {
            self.has_lost_one.set(self.has_lost_one.get() || node != NodeId::NONE);
            SetId::EMPTY
        })
    }

    #[inline(always)]
    fn find(&self, node: NodeId) -> Option<SetId> {
        self.young.get(node.0.wrapping_sub(self.first_young) as usize).copied().or_else(|| {
            let (&(bits, start), bit) = (self.runs.get(&(node.0 / 64))?, 1 << (node.0 % 64));
            (bits & bit != 0).then(|| self.old[start + (bits & (bit - 1)).count_ones() as usize])
        })
    }

    pub fn is_crowded(&self) -> bool {
        self.young.len() >= MIN_YOUNG.max(YOUNG_PER_OLD * self.old.len())
    }

    pub fn keep_only(&mut self, live: NodeSet) {
        let (mut runs, mut old) = (FxHashMap::with_capacity_and_hasher(live.0.len(), Default::default()), Vec::new());
        for (run, mut wanted) in live.0 {
            let (mut bits, start) = (0, old.len());
            while wanted != 0 {
                let position = wanted.trailing_zeros();
                wanted &= wanted - 1;
                if let Some(slice) = self.find(NodeId(64 * run + u64::from(position))) {
                    bits |= 1 << position;
                    old.push(slice);
                }
            }
            runs.insert(run, (bits, start));
        }
        self.first_young += self.young.len() as u64;
        self.young.clear();
        (self.runs, self.old) = (runs, old);
    }

    /// Of the survivors.
    pub fn slices_mut(&mut self) -> impl Iterator<Item = &mut SetId> {
        self.old.iter_mut()
    }
}
