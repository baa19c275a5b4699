//! The nodes of a line that are only arguments on their way to a result.
//!
//! `print(f(a, b))` does not bring in `b` unless the result needed it. So a criterion leaves out the
//! arguments of a call whose result is used. Those of a call that stands alone are all that it computes.

use super::Analysis;
use crate::replay::Template;
use crate::translation::Author;
use ddst_bytecode::{Insn, Op, Shuffle};

impl Analysis<'_> {
    /// As bits.
    pub(super) fn arguments_in(&self, template: &Template) -> u64 {
        let Some(body) = self.representation.program.body(template.method) else { return 0 };
        let (ops, meanings) = (&body.code.ops, &self.representation.translation(template.method).meanings);
        let from = |start: Insn| (start.index()..ops.len()).map(Insn::new);
        let uses_result = |call: Insn| {
            let next = from(call + 1).find(|&insn| {
                meanings[insn].line.is_some() || matches!(ops[insn], Op::Shuffle(Shuffle::Pop | Shuffle::Pop2))
            });
            let is_dropped = next.is_some_and(|next| matches!(ops[next], Op::Shuffle(Shuffle::Pop | Shuffle::Pop2)));
            matches!(ops[call], Op::Invoke(invoke) if invoke.result.is_some()) && !is_dropped
        };
        let is_argument = |made: Insn| {
            let mut users = from(made + 1)
                .filter(|&user| body.operands.of_insn(user).iter().flatten().any(|&producer| producer == made));
            users.any(|user| match ops[user] {
                // The weaver parks the operands of an advised call.
                Op::Store(..) if meanings[user].author == Author::Carrier => {
                    from(user).find(|&insn| meanings[insn].line.is_some()).is_some_and(uses_result)
                }
                _ => uses_result(user),
            })
        };
        let is_passed = |insn: Insn| match ops[insn] {
            Op::ArrayStore(_) => body
                .operands
                .sole_producer(insn, 0)
                .is_some_and(|array| matches!(ops[array], Op::NewArray { .. }) && is_argument(array)),
            _ => is_argument(insn),
        };
        template.nodes.iter().rev().fold(0, |bits, node| bits << 1 | u64::from(is_passed(node.statement.insn)))
    }
}
