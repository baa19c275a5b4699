//! Basic blocks and the edges between them.

use crate::{Code, Insn, Op};
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

index_vec::define_index_type! {
    /// A basic block of one method. Block 0 is the entry.
    pub struct BlockId = u32;
}

/// A basic block: instructions that run in sequence, unless one of them throws.
#[derive(Debug, Clone)]
pub struct Block {
    pub start: Insn,
    /// One past its last instruction.
    pub end: Insn,
    /// Where control goes when nothing is thrown.
    pub successors: SmallVec<[BlockId; 2]>,
    pub predecessors: SmallVec<[BlockId; 2]>,
    /// The handlers that cover it. A block never straddles the edge of a handler's range.
    pub handlers: SmallVec<[BlockId; 2]>,
    /// The blocks that it covers, if it starts a handler.
    pub covered: Vec<BlockId>,
}

impl Block {
    pub fn insns(&self) -> impl DoubleEndedIterator<Item = Insn> + use<> {
        (self.start.index()..self.end.index()).map(Insn::new)
    }

    pub fn last(&self) -> Insn {
        self.end - 1
    }
}

/// The control flow graph of one method, with the edges to its exception handlers.
#[derive(Debug, Clone)]
pub struct FlowGraph {
    pub blocks: IndexVec<BlockId, Block>,
    block_of: IndexVec<Insn, BlockId>,
}

impl FlowGraph {
    pub fn of(code: &Code) -> FlowGraph {
        let mut graph = FlowGraph::unlinked(code);
        // A `ret` may go back to any `jsr`; only old compilers made them, for `finally`.
        let return_points: Vec<Insn> =
            code.ops.iter_enumerated().filter(|(_, op)| matches!(op, Op::Jsr(_))).map(|(insn, _)| insn + 1).collect();
        for block in graph.blocks.indices() {
            let last = graph.blocks[block].last();
            let op = &code.ops[last];
            let returns = if matches!(op, Op::Ret(_)) { &return_points[..] } else { &[] };
            let next = op.falls_through().then_some(last + 1);
            // Dead code may run off the end; `Operands` refuses live code that does.
            for target in next.into_iter().chain(op.targets()).chain(returns.iter().copied()) {
                let Some(&successor) = graph.block_of.get(target) else { continue };
                if graph.blocks[successor].predecessors.last() != Some(&block) {
                    graph.blocks[block].successors.push(successor);
                    graph.blocks[successor].predecessors.push(block);
                }
            }
            for handler in code.handlers_at(last) {
                let target = graph.block_of[handler.target];
                if graph.blocks[target].covered.last() != Some(&block) {
                    graph.blocks[block].handlers.push(target);
                    graph.blocks[target].covered.push(block);
                }
            }
        }
        graph
    }

    fn unlinked(code: &Code) -> FlowGraph {
        let mut is_leader: IndexVec<Insn, bool> = index_vec![false; code.ops.len() + 1];
        is_leader[0] = true;
        for (insn, op) in code.ops.iter_enumerated() {
            op.targets().for_each(|target| is_leader[target] = true);
            is_leader[insn + 1] |= !op.falls_through() || matches!(op, Op::If(..));
        }
        for handler in &code.handlers {
            for edge in [handler.range.start, handler.range.end, handler.target] {
                is_leader[edge] = true;
            }
        }
        let mut blocks: IndexVec<BlockId, Block> = IndexVec::new();
        let mut block_of = IndexVec::with_capacity(code.ops.len());
        for insn in code.ops.indices() {
            if is_leader[insn] {
                let (successors, predecessors, handlers) = Default::default();
                blocks.push(Block { start: insn, end: insn, successors, predecessors, handlers, covered: Vec::new() });
            }
            let current = blocks.last_idx();
            blocks[current].end = insn + 1;
            block_of.push(current);
        }
        FlowGraph { blocks, block_of }
    }

    pub fn block_of(&self, insn: Insn) -> BlockId {
        self.block_of[insn]
    }

    pub fn starts_block(&self, insn: Insn) -> bool {
        self.blocks[self.block_of[insn]].start == insn
    }

    /// The blocks that control can reach from the entry, exceptions included, without entering `barrier`.
    pub fn reachable_avoiding(&self, barrier: BlockId) -> IndexVec<BlockId, bool> {
        let mut reached = index_vec![false; self.blocks.len()];
        let mut pending = vec![BlockId::new(0)];
        while let Some(block) = pending.pop() {
            if block != barrier && !std::mem::replace(&mut reached[block], true) {
                pending.extend(self.blocks[block].successors.iter().chain(&self.blocks[block].handlers));
            }
        }
        reached
    }
}
