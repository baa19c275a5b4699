//! The `new` of an advised constructor call, which the weaver moves to after the arguments.
//!
//! ```text
//! new Box(n + 1)    with    before(): call(Box.new(int))
//!
//!   iload_1; iconst_1; iadd
//! * istore_2
//! * invokestatic A.aspectOf; invokevirtual A.ajc$before$A$5$…
//!   new Box; dup                 a compiler puts these first
//! * iload_2
//!   invokespecial Box.<init>
//! ```
//!
//! With after advice alone, the `new` follows the store at once, and only that shape shows the slot to be a temporary.

use crate::recovery::{Recovery, between};
use ddst_bytecode::{Insn, Op, Slot};

impl Recovery<'_> {
    /// Whether `store` parks the first argument of a constructor call whose `new` the weaver has moved.
    pub(super) fn is_parked_for_allocation(&self, store: Insn, slot: Slot) -> bool {
        let is_advised = |call: Insn| {
            let next = if let Op::Goto(target) = *self.op(call + 1) { target } else { call + 1 };
            let mut glue = between(next, self.body.code.end())
                .take_while(|&insn| !self.is_landmark(insn) || matches!(self.op(insn), Op::Shuffle(_) | Op::Store(..)));
            glue.any(|insn| self.is_action(insn)) || self.is_guarded_by_weaver(call)
        };
        self.loaded(store + 3) == Some(slot)
            && !self.is_named(store, slot)
            && self.constructor_after(store + 1).is_some_and(is_advised)
    }

    fn is_guarded_by_weaver(&self, insn: Insn) -> bool {
        self.body
            .code
            .handlers_at(insn)
            .next()
            .is_some_and(|handler| self.is_generated_handler(handler.target) && handler.range.end <= insn + 2)
    }

    /// The constructor call of a `new` that has the shape of a moved one: no line, and only loads in between.
    pub(in crate::recovery) fn constructor_after(&self, new: Insn) -> Option<Insn> {
        let is_unlined = matches!(self.op(new), Op::New(_)) && self.line_starts[new].is_none();
        let call =
            between(new + 2, self.body.code.end()).take_while(|_| is_unlined).find(|&insn| self.loaded(insn).is_none());
        call.filter(|&call| self.body.operands.sole_producer(call, 0) == Some(new))
    }
}
