//! The one shared return to which every `return` jumps, in a method with after advice on its execution.
//!
//! ```text
//! if (x < 0) return -1; return 1;    with    after() returning(int r): execution(int sign(int))
//!
//!         iconst_m1
//! *       dup; istore_2; goto exit
//!         iconst_1
//! *       dup; istore_2
//! * exit: dup; istore_3                the copy that `returning` binds
//! *       invokestatic A.aspectOf; iload_3; invokevirtual A.ajc$afterReturning$A$2$…
//! *       iload_2; ireturn
//! ```
//!
//! The shared return lies under the line of the last `return`, which must not seem to run when another one does.

use crate::recovery::{Recovery, between};
use ddst_bytecode::{Insn, Op, Shuffle};

impl Recovery<'_> {
    /// Marks the shared return, and each `dup` that copies a result into a temporary.
    pub(super) fn mark_merged_returns(&mut self) {
        for insn in self.insns() {
            self.is_glue[insn] |= match self.op(insn) {
                Op::Return(Some(_)) if self.is_shared_exit(insn) => true,
                Op::Return(Some(_)) => {
                    self.producers(insn).all(|made| self.is_glue[made] && matches!(self.op(made), Op::Load(..)))
                }
                // `returning` takes a copy of the result.
                Op::Shuffle(Shuffle::Dup | Shuffle::Dup2) => {
                    matches!(self.op(insn + 1), Op::Store(..)) && self.is_glue[insn + 1] && self.is_only_copy(insn + 1)
                }
                _ => false,
            };
        }
    }

    /// Whether the `dup` before a store into a temporary leaves its value for the programmer's code to go on with.
    fn is_only_copy(&self, store: Insn) -> bool {
        !matches!(self.op(store + 1), Op::Store(..))
    }

    /// Whether the glue before `exit` is jumped into, or follows something that is no shadow.
    fn is_shared_exit(&self, exit: Insn) -> bool {
        let Some(last) = between(Insn::new(0), exit).rev().find(|&insn| self.is_landmark(insn)) else { return false };
        let Some(action) = between(last + 1, exit).rev().find(|&insn| self.is_action(insn)) else { return false };
        let jumps_in = |insn| matches!(*self.op(insn), Op::Goto(target) if last < target && target <= action);
        self.used(last).is_none() || between(Insn::new(0), last).any(jumps_in)
    }
}
