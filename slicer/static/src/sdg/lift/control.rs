//! Control dependence (rules 3 and 5): which reach can be the innermost open one in each block.
//!
//! Replay keeps a stack of open reaches. This follows the possible tops of that stack through the flow graph, so
//! that both graphs have one meaning of control, in handlers too.

use ddst_bytecode::{BlockId, FlowGraph};
use ddst_program::control_dependence::{End, Reaches};
use index_vec::{IndexVec, index_vec};
use std::collections::BTreeSet;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Entry,
    /// Of the branch that ends this block.
    Branch(BlockId),
    Handler(BlockId),
}

pub type Innermost = IndexVec<BlockId, BTreeSet<Reach>>;

struct Search<'a> {
    reaches: &'a Reaches,
    innermost: Innermost,
    /// For each handler, what can lie beneath its own reach.
    outside_handler: Innermost,
}

/// `decides` says whether a block ends in a branch that has a reach.
pub fn innermost_reaches(flow: &FlowGraph, reaches: &Reaches, decides: impl Fn(BlockId) -> bool) -> Innermost {
    let empty = index_vec![BTreeSet::new(); flow.blocks.len()];
    let mut search = Search { reaches, innermost: empty.clone(), outside_handler: empty };
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (id, block) in flow.blocks.iter_enumerated() {
            let mut arriving = Vec::from_iter((id == 0).then_some(Reach::Entry));
            for &before in &block.predecessors {
                match decides(before) {
                    true => arriving.push(Reach::Branch(before)),
                    false => arriving.extend(&search.innermost[before]),
                }
            }
            let on_throw = block.covered.iter().flat_map(|&covered| &search.innermost[covered]).copied().collect();
            if let Some(own) = reaches.of_handler(id) {
                let open = search.leave(on_throw, |end| end == own || !reaches.lies_ahead(end, own));
                has_grown |= add(&mut search.outside_handler[id], open);
                arriving.push(Reach::Handler(id));
            } else {
                arriving.extend(on_throw);
            }
            let open = search.leave(arriving, |end| end == Some(id));
            has_grown |= add(&mut search.innermost[id], open);
        }
    }
    search.innermost
}

fn add(known: &mut BTreeSet<Reach>, more: Vec<Reach>) -> bool {
    let count = known.len();
    known.extend(more);
    known.len() > count
}

impl Search<'_> {
    /// What is innermost once the reaches whose ends `are_passed` have been left.
    fn leave(&self, mut pending: Vec<Reach>, is_passed: impl Fn(End) -> bool) -> Vec<Reach> {
        let (mut open, mut seen) = (Vec::new(), BTreeSet::new());
        while let Some(reach) = pending.pop() {
            match reach {
                _ if !seen.insert(reach) => {}
                Reach::Branch(block) if is_passed(self.reaches.of_branch(block)) => {
                    pending.extend(&self.innermost[block])
                }
                Reach::Handler(block) if self.reaches.of_handler(block).is_some_and(&is_passed) => {
                    pending.extend(&self.outside_handler[block])
                }
                _ => open.push(reach),
            }
        }
        open
    }
}
