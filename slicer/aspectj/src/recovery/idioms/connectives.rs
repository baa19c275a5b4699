//! The jumps, pops and returns between generated pieces. They make no node, but must not count as a line that ran.
//!
//! ```text
//! after(): execution(void risky())               Object around(): call(void log())
//!   putfield total                               * invokestatic log_aroundBody3$advice
//! * goto done        over the handler            * pop          a void call has no use for the result
//! * astore_1; …; athrow
//! * done: invokestatic A.aspectOf; invokevirtual A.ajc$after$A$7$…
//! * return
//! ```

use crate::recovery::Recovery;
use ddst_bytecode::{Insn, Op};

impl Recovery<'_> {
    /// Marks the jumps and padding between generated pieces, and whatever has no line.
    pub(super) fn mark_connectives(&mut self) {
        // A class that had no static initialiser gets one, on line 1, if that is advised.
        let is_idle = |insn| self.is_glue[insn] || matches!(self.op(insn), Op::Goto(_) | Op::Return(None));
        if self.roles.program.member(self.literal.home).is_class_initialiser() && self.insns().all(is_idle) {
            self.is_glue.raw.fill(true);
        }
        for insn in self.insns() {
            let precedes_handler = self.is_generated_handler(insn + 1);
            self.is_glue[insn] |= match self.op(insn) {
                Op::Goto(_) => self.follows_glue(insn) || precedes_handler && self.line_starts[insn].is_none(),
                Op::Shuffle(_) | Op::Return(None) => self.follows_glue(insn),
                _ => false,
            } || self.line_of(insn).is_none();
        }
    }

    fn follows_glue(&self, insn: Insn) -> bool {
        insn > 0 && self.is_glue[insn - 1] && self.line_starts[insn].is_none()
    }
}
