//! The natural loops of a method.

use crate::{BlockId, FlowGraph};
use index_vec::{IndexVec, index_vec};

/// The natural loops of a method. Each is named by its header, the block through which it is entered.
#[derive(Debug, Clone)]
pub struct Loops {
    /// For each block, the headers of the loops that hold it.
    headers: IndexVec<BlockId, Vec<BlockId>>,
}

impl Loops {
    pub fn of(flow: &FlowGraph) -> Loops {
        let mut headers: IndexVec<BlockId, Vec<BlockId>> = index_vec![Vec::new(); flow.blocks.len()];
        for (header, block) in
            flow.blocks.iter_enumerated().filter(|(id, block)| *id == 0 || block.predecessors.len() > 1)
        {
            // An edge closes a loop if its source cannot be reached without passing its target.
            let is_outside = flow.reachable_avoiding(header);
            let mut pending: Vec<BlockId> =
                block.predecessors.iter().copied().filter(|&from| !is_outside[from]).collect();
            if !pending.is_empty() {
                headers[header].push(header);
            }
            while let Some(member) = pending.pop() {
                if !is_outside[member] && !headers[member].contains(&header) {
                    headers[member].push(header);
                    pending.extend(flow.blocks[member].predecessors.iter().chain(&flow.blocks[member].covered));
                }
            }
        }
        Loops { headers }
    }

    /// The headers of the loops that hold `block`; a header is in its own loop.
    pub fn around(&self, block: BlockId) -> &[BlockId] {
        &self.headers[block]
    }
}
