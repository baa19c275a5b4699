//! The value that `after returning` binds, where the weaver has to make it.
//!
//! ```text
//! after() returning(Object r): call(void ring())    after() returning(Object r): call(int size())
//!
//!   invokestatic ring                                 invokevirtual size
//! * aconst_null; astore_3                           * dup; invokestatic Conversions.intObject; astore_3
//! * invokestatic A.aspectOf; aload_3; …             * invokestatic A.aspectOf; aload_3; …
//! ```
//!
//! A `null` that the programmer passes is parked in the same way. The difference is that an operation takes it later.

use crate::recovery::Recovery;
use crate::recovery::anchors::Anchor;
use ddst_bytecode::{Literal, Op, Shuffle};

impl Recovery<'_> {
    /// Marks the `null` that stands for no result, and the copy of a result that is then boxed.
    pub(super) fn mark_returned_values(&mut self) {
        for insn in self.insns() {
            self.is_glue[insn] |= match self.op(insn) {
                Op::Push(Literal::Null) if self.stores_temporary(insn + 1) => {
                    let mut loads = self.insns().filter(|&load| self.loaded(load) == self.stored(insn + 1)).peekable();
                    loads.peek().is_some() && !loads.any(|load| self.is_operand(load))
                }
                Op::Shuffle(Shuffle::Dup | Shuffle::Dup2) => {
                    self.anchors[insn + 1] == Some(Anchor::Convert) && self.stores_temporary(insn + 2)
                }
                _ => false,
            };
        }
    }
}
