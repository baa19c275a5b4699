//! The part of a method that an arm consists of.

use ddst_bytecode::{BlockId, Body, Insn, Op, Slot};
use ddst_program::control_dependence::RegionEnd;
use index_vec::index_vec;

/// The instructions that can run from some starts until control comes to an end.
pub struct Region {
    pub(crate) starts: Vec<Insn>,
    /// In the order of the code.
    pub(crate) insns: Vec<Insn>,
}

impl Region {
    /// A start may lie within a block. The handlers of `try` blocks that the region enters are part of it.
    pub fn of(body: &Body, starts: Vec<Insn>, end: RegionEnd) -> Region {
        let flow = &body.flow;
        let (mut is_in, mut pending) = (index_vec![false; body.code.ops.len()], starts.clone());
        // A handler that is in force already runs only if something is thrown, which is an effect of its own.
        let outer: Vec<BlockId> = (starts.iter())
            .filter(|&&start| start > 0 && start < body.code.end())
            .flat_map(|&start| flow.blocks[flow.block_of(start - 1)].handlers.iter().copied())
            .collect();
        while let Some(start) = pending.pop() {
            if start >= body.code.end() || flow.starts_block(start) && Some(flow.block_of(start)) == end || is_in[start]
            {
                continue;
            }
            let block = &flow.blocks[flow.block_of(start)];
            is_in[start..block.end].iter_mut().for_each(|is_in| *is_in = true);
            let throws = body.code.ops[block.last()] == Op::Throw;
            let handlers = block.handlers.iter().filter(|handler| throws || !outer.contains(handler));
            pending.extend(block.successors.iter().chain(handlers).map(|&next| flow.blocks[next].start));
        }
        let insns = is_in.iter_enumerated().filter(|(_, is_in)| **is_in).map(|(insn, _)| insn).collect();
        Region { starts, insns }
    }

    pub(crate) fn whole(body: &Body) -> Region {
        Region { starts: vec![Insn::new(0)], insns: body.code.ops.indices().collect() }
    }
}

/// Whether the value that the local has just before `from` can be read.
pub fn is_live(body: &Body, slot: Slot, from: Insn) -> bool {
    let (flow, mut pending) = (&body.flow, vec![from]);
    let mut is_seen = index_vec![false; body.code.ops.len()];
    while let Some(start) = pending.pop() {
        if start >= body.code.end() || std::mem::replace(&mut is_seen[start], true) {
            continue;
        }
        let block = &flow.blocks[flow.block_of(start)];
        let first_use = body.code.ops[start..block.end].iter().find_map(|op| match *op {
            Op::Load(_, used) | Op::Increment(used, _) if used == slot => Some(true),
            Op::Store(_, used) if used == slot => Some(false),
            _ => None,
        });
        if first_use == Some(true) {
            return true;
        }
        let successors = block.successors.iter().filter(|_| first_use.is_none());
        pending.extend(successors.chain(&block.handlers).map(|&next| flow.blocks[next].start));
    }
    false
}
