//! A call of an advice, or any other [`Anchor`], with the code that computes its operands.
//!
//! ```text
//! before(int n): call(int price(int)) && args(n)
//!
//! * invokestatic  A.aspectOf
//! * iload_3                          so slot 3 is a temporary, unless it is a parameter
//! * invokevirtual A.ajc$before$A$1$…
//! ```
//!
//! The operands of a conversion and the arguments of a `proceed` may be the programmer's, and are left unmarked.

use crate::recovery::Recovery;
use crate::recovery::anchors::Anchor;
use ddst_bytecode::Op;

impl Recovery<'_> {
    /// Marks each anchor with its operands, and also dead code, `nop`s and loads of the closure parameter.
    pub(super) fn mark_anchors(&mut self) {
        for insn in self.insns() {
            match self.anchors[insn] {
                Some(Anchor::Proceed) => self.mark_proceed_state(insn),
                Some(Anchor::Convert) => self.is_glue[insn] = true,
                Some(_) => self.mark_with_operands(insn),
                None => {
                    let is_dead = self.body.operands.height(insn).is_none();
                    self.is_glue[insn] |= is_dead || *self.op(insn) == Op::Nop || self.loads_closure(insn);
                }
            }
        }
    }
}
