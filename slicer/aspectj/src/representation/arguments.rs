//! The nodes of a line that are only arguments on their way to a result.
//!
//! `print(f(a, b))` does not bring in `b` unless the result needed it. So a criterion leaves out the
//! arguments of a call whose result is used. Those of a call that stands alone are all that it computes.

use crate::Representation;
use ddst_bytecode::{Insn, Literal, Op, Shuffle};
use ddst_program::MethodId;
use ddst_program::translation::{Act, Author};

impl Representation<'_> {
    /// Whether what `insn` makes or stores is such an argument, or a part of one.
    pub fn is_argument(&self, method: MethodId, insn: Insn) -> bool {
        let Some(body) = self.program.body(method) else { return false };
        let (ops, translation) = (&body.code.ops, self.translation(method));
        let meanings = &translation.meanings;
        let from = |start: Insn| (start.index()..ops.len()).map(Insn::new);
        let uses_result = |call: Insn| {
            let next = from(call + 1).find(|&insn| {
                meanings[insn].line.is_some() || matches!(ops[insn], Op::Shuffle(Shuffle::Pop | Shuffle::Pop2))
            });
            let is_dropped = next.is_some_and(|next| matches!(ops[next], Op::Shuffle(Shuffle::Pop | Shuffle::Pop2)));
            // A constructor has no result, although the around advice that replaces its call has one.
            let constructs = matches!(meanings[call].act, Act::Advise(id) if translation.applications[id].constructs);
            // An inlined `proceed` has lost its result where the shadow has none, and a `null` stands in for that.
            let has_stand_in = matches!(meanings[call].act, Act::Proceed { .. })
                && meanings.get(call + 1).is_some_and(|next| next.author == Author::Carrier)
                && ops[call + 1] == Op::Push(Literal::Null);
            (has_stand_in || matches!(ops[call], Op::Invoke(invoke) if invoke.result.is_some()))
                && !is_dropped
                && !constructs
        };
        let is_array = |&array: &Insn| matches!(ops[array], Op::NewArray { .. });
        let mut parts = Vec::from_iter(match ops[insn] {
            Op::ArrayStore(_) => body.operands.sole_producer(insn, 0).filter(is_array),
            _ => Some(insn),
        });
        while let Some(made) = parts.pop() {
            for user in from(made + 1)
                .filter(|&user| body.operands.of_insn(user).iter().any(|producers| producers.contains(&made)))
            {
                let taker = match ops[user] {
                    // The weaver parks the operands of an advised call.
                    Op::Store(..) if meanings[user].author == Author::Carrier => {
                        from(user).find(|&later| meanings[later].line.is_some())
                    }
                    _ => Some(user),
                };
                if taker.is_some_and(uses_result) {
                    return true;
                }
                let is_computed = !matches!(ops[user], Op::Invoke(_)) && ops[user].result().is_some();
                parts.extend((is_computed && !parts.contains(&user)).then_some(user));
            }
        }
        false
    }
}
