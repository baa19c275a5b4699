//! What is left when around advice has moved code to a method of its own, an `_aroundBody`.
//!
//! ```text
//! a method whose whole body was moved            twice_aroundBody6, for the call `twice(2)`
//! * iload_1; istore_2; aload_0; iload_2          * aload_1; iload_2
//! * invokestatic A.aspectOf; aconst_null           invokevirtual twice
//! * invokestatic f_aroundBody5$advice            * ireturn
//! * ireturn
//! ```

use crate::recovery::{Recovery, between};
use ddst_bytecode::{Insn, Op};
use ddst_program::translation::Role;

impl Recovery<'_> {
    /// Marks what is left when the whole body has moved away, and what surrounds a moved call, get or set.
    pub(super) fn mark_whole_moves(&mut self) {
        if let Role::Beneath { line: Some(_) } = self.literal.role {
            let operation = self.roles.moved_operation(self.method).filter(|moved| moved.method == self.method);
            for insn in self.insns() {
                let allocates = matches!(self.op(insn), Op::New(_)) && !self.is_glue[insn] && operation.is_some();
                self.is_glue[insn] = operation.is_none_or(|moved| moved.insn != insn) && !allocates;
            }
        } else if !self.copied.is_empty() {
            // One constructor's body may have moved and the other's not. Only the state for the advice is left of it.
            for around in self.insns() {
                let is_whole = self.is_around(around) && self.moved_by(around).is_none();
                let is_state = |&insn: &Insn| self.is_glue[insn] || self.loaded(insn).is_some();
                let state = between(self.body_start(), around).rev().take_while(is_state).last().filter(|_| is_whole);
                between(state.unwrap_or(around), around).for_each(|insn| self.is_glue[insn] = true);
            }
        } else if self.insns().any(|insn| self.is_around(insn) && self.moved_by(insn).is_none()) {
            between(self.body_start(), self.body.code.end()).for_each(|insn| self.is_glue[insn] = true);
        }
    }
}
