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

    /// Gives the programmer back the `return` at a closing brace, so that its line can still be a criterion. This comes
    /// after the shadows are found, since advice on the whole body stands before that `return` too.
    pub(in crate::recovery) fn restore_closing_brace(&mut self) {
        let has_moved_body = self.insns().any(|insn| self.is_around(insn) && self.moved_by(insn).is_none());
        let is_written = !has_moved_body && self.literal.moved_from_line().is_none();
        let exit = self.insns().rfind(|&insn| *self.op(insn) == Op::Return(None));
        if let Some(exit) = exit.filter(|&exit| is_written && self.is_all_of_its_line(exit)) {
            self.is_glue[exit] = false;
        }
    }

    /// Whether a `return` is the only code of its line, as at a closing brace, and no other `return` has been made to
    /// jump to it.
    fn is_all_of_its_line(&self, exit: Insn) -> bool {
        let written = || self.insns().filter(|&insn| insn != exit && self.is_landmark(insn));
        let last = written().rfind(|&insn| insn < exit);
        let jumps_in = |insn| matches!(*self.op(insn), Op::Goto(target) if Some(target) > last);
        self.line_of(exit).is_some_and(|line| line > 1)
            && self.body.operands.height(exit).is_some()
            && !self.roles.program.member(self.method).is_class_initialiser()
            && !written().any(|insn| self.line_of(insn) == self.line_of(exit))
            && !self.insns().any(|insn| Some(insn) <= last && jumps_in(insn))
    }

    fn follows_glue(&self, insn: Insn) -> bool {
        insn > 0 && self.is_glue[insn - 1] && self.line_starts[insn].is_none()
    }
}
