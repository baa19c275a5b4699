//! Control dependence (rules 3 and 5): which region can be the innermost open one in each block.
//!
//! Replay keeps a stack of open regions. This follows the possible tops of that stack through the flow graph, so
//! that both graphs have one meaning of control, in handlers too.

use ddst_bytecode::{BlockId, FlowGraph};
use ddst_program::control_dependence::{ControlRegions, RegionEnd};
use index_vec::{IndexVec, index_vec};
use std::collections::BTreeSet;

/// A control region is the code whose running one branch, one handler or the method's entry decides.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ControlRegion {
    Entry,
    /// Of the branch that ends this block.
    Branch(BlockId),
    Handler(BlockId),
}

/// This gives, for each block, the control regions that can be the innermost open one in it.
pub type Innermost = IndexVec<BlockId, BTreeSet<ControlRegion>>;

struct Search<'a> {
    regions: &'a ControlRegions,
    innermost: Innermost,
    /// For each handler, what can lie beneath its own region.
    outside_handler: Innermost,
}

/// `decides` says whether a block ends in a branch that has a region.
pub fn innermost_regions(flow: &FlowGraph, regions: &ControlRegions, decides: impl Fn(BlockId) -> bool) -> Innermost {
    let empty = index_vec![BTreeSet::new(); flow.blocks.len()];
    let mut search = Search { regions, innermost: empty.clone(), outside_handler: empty };
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (id, block) in flow.blocks.iter_enumerated() {
            let mut arriving = Vec::from_iter((id == 0).then_some(ControlRegion::Entry));
            for &before in &block.predecessors {
                match decides(before) {
                    true => arriving.push(ControlRegion::Branch(before)),
                    false => arriving.extend(&search.innermost[before]),
                }
            }
            let on_throw = block.covered.iter().flat_map(|&covered| &search.innermost[covered]).copied().collect();
            if let Some(handler_end) = regions.of_handler(id) {
                let open = search.leave(on_throw, |end| end == handler_end || !regions.lies_ahead(end, handler_end));
                has_grown |= add(&mut search.outside_handler[id], open);
                arriving.push(ControlRegion::Handler(id));
            } else {
                arriving.extend(on_throw);
            }
            let open = search.leave(arriving, |end| end == Some(id));
            has_grown |= add(&mut search.innermost[id], open);
        }
    }
    search.innermost
}

fn add(known: &mut BTreeSet<ControlRegion>, more: Vec<ControlRegion>) -> bool {
    let count = known.len();
    known.extend(more);
    known.len() > count
}

impl Search<'_> {
    /// What is innermost once the regions whose ends `are_passed` have been left.
    fn leave(&self, mut pending: Vec<ControlRegion>, is_passed: impl Fn(RegionEnd) -> bool) -> Vec<ControlRegion> {
        let (mut open, mut seen) = (Vec::new(), BTreeSet::new());
        while let Some(region) = pending.pop() {
            match region {
                _ if !seen.insert(region) => {}
                ControlRegion::Branch(block) if is_passed(self.regions.of_branch(block)) => {
                    pending.extend(&self.innermost[block])
                }
                ControlRegion::Handler(block) if self.regions.of_handler(block).is_some_and(&is_passed) => {
                    pending.extend(&self.outside_handler[block])
                }
                _ => open.push(region),
            }
        }
        open
    }
}
