//! Which instructions may have produced each operand of each instruction.
//!
//! An abstract run of the operand stack. `dup` and `swap` move values and produce none, so an
//! operand leads straight back to the load, constant, call or computation that made it.

use crate::limits::MAX_MERGED_OPERANDS;
use crate::{BlockId, Code, Error, FlowGraph, Insn, Op, Pool, Result};
use index_vec::{IndexVec, index_vec};
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeSet;

/// The instructions that may have made a value: several after `c ? a : b`, none for a caught exception.
pub type Producers = SmallVec<[Insn; 2]>;

/// An operand stack, with an entry for each word. The upper word of a `long` or `double` has no producers.
type Stack = Vec<Producers>;

/// For each instruction of a method, the instructions that may have produced its operands.
#[derive(Debug, Clone)]
pub struct Operands {
    all: Vec<Producers>,
    before: IndexVec<Insn, Option<StackBefore>>,
}

/// What is known of the operand stack just before one reachable instruction.
#[derive(Debug, Clone)]
struct StackBefore {
    /// Where its operands lie in `all`.
    first: u32,
    count: u16,
    height: u16,
    /// Whether a copy of its first operand lies directly beneath its operands.
    leaves_first_operand: bool,
}

impl Operands {
    pub fn of(code: &Code, flow: &FlowGraph, pool: &Pool) -> Result<Operands> {
        let mut operands =
            Operands { all: Vec::with_capacity(code.ops.len()), before: index_vec![None; code.ops.len()] };
        let mut entries: IndexVec<BlockId, Option<Stack>> = index_vec![None; flow.blocks.len()];
        entries[0] = Some(Stack::new());
        let mut pending = BTreeSet::from([BlockId::new(0)]);
        let mut merged = 0;
        while let Some(id) = pending.pop_first() {
            let block = &flow.blocks[id];
            let mut stack = entries[id].clone().unwrap_or_default();
            for insn in block.insns() {
                operands.step(code, pool, insn, &mut stack)?;
            }
            if block.end == code.end() && code.ops[block.last()].falls_through() {
                return Err(Error::NoEnd);
            }
            let mut flow_into = |target: BlockId, stack: &[Producers]| {
                merged += stack.iter().map(|word| word.len().max(1)).sum::<usize>();
                if merged > MAX_MERGED_OPERANDS {
                    return Err(Error::TooIntricate);
                }
                let inconsistent = Error::BadStack(code.offset(flow.blocks[target].start));
                if merge(&mut entries[target], stack).ok_or(inconsistent)? {
                    pending.insert(target);
                }
                Ok(())
            };
            block.handlers.iter().try_for_each(|&handler| flow_into(handler, &[Producers::new()]))?;
            match code.ops[block.last()] {
                // A subroutine leaves the stack as its `jsr` found it, whatever other callers hold there.
                Op::Ret(_) => continue,
                Op::Jsr(_) if block.end < code.end() => flow_into(flow.block_of(block.end), &stack[..stack.len() - 1])?,
                _ => {}
            }
            block.successors.iter().try_for_each(|&successor| flow_into(successor, &stack))?;
        }
        Ok(operands)
    }

    fn step(&mut self, code: &Code, pool: &Pool, insn: Insn, stack: &mut Stack) -> Result<()> {
        let inconsistent = || Error::BadStack(code.offset(insn));
        let op = &code.ops[insn];
        let kinds = op.operand_kinds(pool)?;
        let height = stack.len();
        let words: usize = kinds.iter().map(|kind| usize::from(kind.words())).sum();
        let base = height.checked_sub(words).ok_or_else(inconsistent)?;

        let first = self.before[insn].as_ref().map_or(self.all.len(), |seen| seen.first as usize);
        self.all.resize(self.all.len().max(first + kinds.len()), Producers::new());
        let leaves_first_operand = base > 0 && words > 0 && stack[base - 1] == stack[base];
        let mut word = base;
        for (operand, kind) in self.all[first..].iter_mut().zip(&kinds) {
            *operand = std::mem::take(&mut stack[word]);
            word += usize::from(kind.words());
        }
        self.before[insn] = Some(StackBefore {
            first: first as u32,
            count: kinds.len() as u16,
            height: height as u16,
            leaves_first_operand,
        });

        stack.truncate(base);
        if let Some(kind) = op.result() {
            stack.push(smallvec![insn]);
            stack.resize(base + usize::from(kind.words()), Producers::new());
        }
        let is_valid = if let Op::Shuffle(shuffle) = op { shuffle.apply(stack) } else { true };
        if is_valid && stack.len() <= usize::from(code.max_stack) { Ok(()) } else { Err(inconsistent()) }
    }

    /// The producers of each operand of `insn`, deepest first. Dead code has none.
    pub fn of_insn(&self, insn: Insn) -> &[Producers] {
        self.before[insn].as_ref().map_or(&[], |before| &self.all[before.first as usize..][..before.count.into()])
    }

    /// The instruction that made an operand, if only one can have.
    pub fn sole_producer(&self, insn: Insn, operand: usize) -> Option<Insn> {
        match self.of_insn(insn).get(operand)?.as_slice() {
            [producer] => Some(*producer),
            _ => None,
        }
    }

    /// The stack's height in words before `insn`; `None` in dead code.
    pub fn height(&self, insn: Insn) -> Option<u16> {
        self.before[insn].as_ref().map(|before| before.height)
    }

    /// Whether a copy of the first operand is on top once the operands are gone, as after `new; dup; <init>`.
    pub fn leaves_first_operand(&self, insn: Insn) -> bool {
        self.before[insn].as_ref().is_some_and(|before| before.leaves_first_operand)
    }
}

/// Joins `incoming` into a block's entry state. Says whether that changed; `None` if the heights differ.
fn merge(entry: &mut Option<Stack>, incoming: &[Producers]) -> Option<bool> {
    let Some(known) = entry else {
        *entry = Some(incoming.to_vec());
        return Some(true);
    };
    if known.len() != incoming.len() {
        return None;
    }
    let mut changed = false;
    for (word, more) in known.iter_mut().zip(incoming) {
        for producer in more {
            if let Err(position) = word.binary_search(producer) {
                word.insert(position, *producer);
                changed = true;
            }
        }
    }
    Some(changed)
}
