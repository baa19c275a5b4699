//! What the weaver passes to a `proceed` beside the programmer's arguments. The call itself is the programmer's.
//!
//! ```text
//! int around(int k): call(int twice(int)) && args(k) { return proceed(k + 1); }
//!
//! in the advice's own method                     in an inlined copy
//!   iload_1; iconst_1; iadd                        iload 4; iconst_1; iadd
//! * aload_2            the closure               * aload 5; astore 6          the closure
//!   invokestatic ajc$around$A$1$…proceed         * istore 7                   the argument is parked
//!                                                * aload_0; aload_1; iload 7  the shadow's state
//!                                                  invokestatic twice_aroundBody6
//! ```

use crate::names;
use crate::recovery::Recovery;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::{Insn, Kind, Op};

impl Recovery<'_> {
    /// An inlined `proceed` parks its arguments and reloads the shadow's state; the other forms take a closure.
    pub(super) fn mark_proceed_state(&mut self, proceed: Insn) {
        let name = self.used(proceed).map_or("", |used| used.name);
        let producers: Vec<Insn> = self.producers(proceed).collect();
        if names::around_body(name).is_some() {
            producers.into_iter().for_each(|producer| self.mark_with_operands(producer));
        } else if names::purpose(name).is_some() {
            producers.last().into_iter().for_each(|&closure| self.mark_with_operands(closure));
        }
    }

    /// Whether `insn` loads the hidden closure parameter, which ajc does under the line of some other statement.
    pub(super) fn loads_closure(&self, insn: Insn) -> bool {
        let Op::Load(Kind::Reference, slot) = *self.op(insn) else { return false };
        let member = self.roles.program.member(self.method);
        Signature::parse(&member.descriptor).is_ok_and(|signature| {
            signature
                .slots((!member.is_static()).into())
                .any(|(at, p)| at == slot && p.descriptor == names::CLOSURE_DESCRIPTOR)
        })
    }
}
