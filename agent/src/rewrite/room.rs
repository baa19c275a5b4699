//! Finds the branches whose probes must make sure of room in the thread's buffer.
//!
//! Every other kind of probe checks for room, and the buffer has slack for [`MAX_UNCHECKED_BRANCHES`] after such a check.
//! A probe writes straight to memory, so this bound is what keeps it inside the buffer.

use ddst_bytecode::probes::{Callee, Plan};
use ddst_bytecode::{BlockId, Body, Op};
use ddst_trace::token::MAX_UNCHECKED_BRANCHES;
use index_vec::{IndexVec, index_vec};

/// For each block, whether the branch that ends it needs a check.
pub fn checked_branches(body: &Body, plan: &Plan) -> IndexVec<BlockId, bool> {
    let blocks = &body.flow.blocks;
    let has_check = |id: BlockId| {
        blocks[id].insns().any(|insn| {
            let step = plan.steps[insn];
            let is_call = step.callee.is_some_and(|callee| callee != Callee::Leaf);
            is_call || step.ticks || step.record.is_some() || matches!(body.code.ops[insn], Op::Switch(_))
        })
    };
    let has_check: IndexVec<BlockId, bool> = blocks.indices().map(has_check).collect();
    let mut is_checked = index_vec![false; blocks.len()];
    // The most branches since the last check, at the end of each block. Until a block has been looked at, the worst holds.
    let mut unchecked: IndexVec<BlockId, u32> =
        has_check.iter().map(|&has_check| if has_check { 1 } else { MAX_UNCHECKED_BRANCHES }).collect();
    for (id, block) in blocks.iter_enumerated().filter(|&(id, _)| !has_check[id]) {
        // A handler whose own probe has failed leaves its report to the next check, so nothing may come before that.
        let from_handler = (!block.covered.is_empty()).then_some(MAX_UNCHECKED_BRANCHES);
        let before = block.predecessors.iter().map(|&from| unchecked[from]).chain(from_handler).max().unwrap_or(0);
        let is_branch = matches!(body.code.ops[block.last()], Op::If(..));
        is_checked[id] = is_branch && before >= MAX_UNCHECKED_BRANCHES;
        unchecked[id] = if is_checked[id] { 1 } else { before + u32::from(is_branch) };
    }
    is_checked
}
