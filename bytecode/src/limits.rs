//! Bounds on what one method may cost to analyse. Without them, 64 KB of forged code could take billions of steps.

use crate::{Code, Error, Op, Result};

/// Instructions times handlers: every search for an instruction's handlers goes through them all.
const MAX_HANDLER_CHECKS: usize = 1 << 27;
/// Edges from an instruction to a handler that covers it, or from a `ret` to a `jsr`.
const MAX_EDGES: usize = 1 << 21;
/// Stack entries that the operand analysis may copy between blocks before it reaches its fixed point.
pub(crate) const MAX_MERGED_OPERANDS: usize = 1 << 22;

pub(crate) fn check(code: &Code) -> Result<()> {
    let count = |is_counted: fn(&Op) -> bool| code.ops.iter().filter(|op| is_counted(op)).count();
    let returns = count(|op| matches!(op, Op::Jsr(_))) * count(|op| matches!(op, Op::Ret(_)));
    let covered =
        code.handlers.iter().map(|handler| handler.range.end.index().saturating_sub(handler.range.start.index()));
    if code.ops.len() * code.handlers.len() > MAX_HANDLER_CHECKS || returns + covered.sum::<usize>() > MAX_EDGES {
        return Err(Error::TooIntricate);
    }
    Ok(())
}
