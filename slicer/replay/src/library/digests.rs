//! Digests: the nodes that stand for all the locations of an array or a traced object.
//!
//! A loop may store one element of a large array and then hand the array to the JDK, again and again. So from its second digest on, a
//! large array has a tree of nodes, with one leaf for each block of its elements, and the heap logs the stores into it. Only the
//! blocks that have changed are then read.

use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The elements under a leaf, and the nodes under any other node.
const FAN_OUT: usize = 32;
/// The fewest elements for which a tree is kept.
const MIN_TREE_EXTENT: usize = 8 * FAN_OUT;

/// The nodes of a tree, level by level from the leaves.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct DigestTree {
    pub levels: Vec<Vec<NodeId>>,
}

impl DigestTree {
    fn with_leaves(leaves: usize) -> DigestTree {
        let widths = std::iter::successors(Some(leaves), |&width| (width > 1).then(|| width.div_ceil(FAN_OUT)));
        DigestTree { levels: widths.map(|width| vec![NodeId::NONE; width]).collect() }
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// A node that stands for all the locations of an array or a traced object. What they hold may now be kept.
    pub(super) fn digest(&mut self, spot: Spot, object: Handle) -> NodeId {
        let (known, floor) = (self.state.library.entry(&self.state.heap, object).digest, self.state.heap[object].floor);
        let is_dirty = std::mem::take(&mut self.state.heap[object].is_dirty);
        let is_large = self.state.heap.extent(object) as usize >= MIN_TREE_EXTENT;
        let stored = if is_large { self.state.heap.take_logged_stores(object) } else { Vec::new() };
        if !is_dirty && stored.is_empty() && known != NodeId::NONE {
            return known.max(floor);
        }
        let has_tree = self.state.library.entry(&self.state.heap, object).tree.is_some();
        let digest = if has_tree || is_large && known != NodeId::NONE {
            let root = self.update_tree(spot, object, Some(stored).filter(|_| !is_dirty));
            self.join(spot, &[floor, root.max(floor)])
        } else {
            let mut nodes = vec![floor];
            self.read_cells(object, 0..u32::MAX, &mut nodes);
            self.join(spot, &nodes)
        };
        self.state.library.entry_mut(&mut self.state.heap, object).digest = digest;
        digest
    }

    /// Adds the nodes of the locations that were written after the floor, and pins what all of them hold.
    fn read_cells(&mut self, object: Handle, slots: Range<u32>, nodes: &mut Vec<NodeId>) {
        let (floor, mut held) = (self.state.heap[object].floor, Vec::new());
        for value in self.state.heap.written(object, slots) {
            if nodes.last() != Some(&value.node) && value.node != floor {
                nodes.push(value.node);
            }
            held.extend((value.object() != Handle::NONE).then(|| value.object()));
        }
        held.into_iter().for_each(|element| self.state.heap[element].is_pinned = true);
    }

    /// Gives the tree's root. `stored` are the slots that have changed, if that is known.
    fn update_tree(&mut self, spot: Spot, array: Handle, stored: Option<Vec<u32>>) -> NodeId {
        let (floor, leaves) =
            (self.state.heap[array].floor, (self.state.heap.extent(array) as usize).div_ceil(FAN_OUT));
        let known = self.state.library.entry_mut(&mut self.state.heap, array).tree.take();
        let (mut tree, mut changed) = match known.filter(|tree| tree.levels[0].len() == leaves).zip(stored) {
            Some((tree, stored)) => (tree, Vec::from_iter(stored.into_iter().map(|slot| slot as usize / FAN_OUT))),
            None => (Box::new(DigestTree::with_leaves(leaves)), Vec::from_iter(0..leaves)),
        };
        // A store that is out of bounds has thrown.
        changed.retain(|&leaf| leaf < leaves);
        changed.sort_unstable();
        let mut nodes = Vec::new();
        for level in 0..tree.levels.len() {
            changed.dedup();
            for position in &mut changed {
                let start = *position * FAN_OUT;
                nodes.clear();
                match level.checked_sub(1) {
                    None => self.read_cells(array, start as u32..(start + FAN_OUT) as u32, &mut nodes),
                    // A node from before the floor stands for locations that have been overwritten.
                    Some(below) => {
                        nodes.extend(tree.levels[below][start..].iter().take(FAN_OUT).filter(|&&it| it > floor))
                    }
                }
                tree.levels[level][*position] = self.join(spot, &nodes);
                *position /= FAN_OUT;
            }
        }
        let root = tree.levels[tree.levels.len() - 1][0];
        self.state.library.entry_mut(&mut self.state.heap, array).tree = Some(tree);
        // With more stores than that, reading all of it costs no more.
        self.state.heap.log_stores(array, leaves);
        root
    }

    pub(super) fn digest_of_range(&mut self, spot: Spot, array: Handle, range: Range<u32>) -> NodeId {
        let slots = self.state.heap.written(array, range).map(|element| element.node);
        let mut nodes: Vec<NodeId> = slots.chain([self.state.heap[array].floor]).collect();
        nodes.dedup();
        self.join(spot, &nodes)
    }
}
