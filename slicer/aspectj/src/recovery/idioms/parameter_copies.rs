//! The copies of its parameters that a method makes first, if it has advice on its whole body.
//!
//! ```text
//! void whole(int k) { total = k; }    with    before(int k): execution(void whole(int)) && args(k)
//!
//! * iload_1; istore_2
//! * invokestatic A.aspectOf; iload_2; invokevirtual A.ajc$before$A$9$…
//!   aload_0; iload_1; putfield total
//! ```
//!
//! It looks the same as parking a parameter for the method's first call, where the load is the programmer's. The
//! difference is that no operation of the programmer's takes the copy.

use crate::recovery::anchors::Anchor;
use crate::recovery::{Recovery, between};
use ddst_bytecode::{Insn, Op};

impl Recovery<'_> {
    /// Marks each load and store that copies a parameter for advice on the whole body.
    pub(super) fn mark_parameter_copies(&mut self) {
        for load in self.insns().rev() {
            let (Some(from), Some(to)) = (self.loaded(load), self.stored(load + 1)) else { continue };
            if !self.is_parameter(from) || self.is_parameter(to) || self.is_glue[load] {
                continue;
            }
            let mut uses = self.insns().filter(|&insn| self.loaded(insn) == Some(to)).peekable();
            let is_copy = match uses.peek() {
                Some(_) => self.stores_temporary(load + 1) && !uses.any(|reload| self.is_operand(reload)),
                None => {
                    let precedes_copy = self.loaded(load + 2).is_some_and(|next| next > from) && self.is_glue[load + 2];
                    (self.line_starts[load].is_none() || precedes_copy) && !self.is_named(load + 1, to)
                }
            };
            if is_copy && self.body.operands.height(load) == Some(self.idle_height(load)) {
                (self.is_glue[load], self.is_glue[load + 1]) = (true, true);
            }
        }
    }

    /// Whether any of the instructions loads the copy of a parameter, as only advice on a whole body does.
    pub(in crate::recovery) fn reads_parameter_copy(&self, mut insns: impl Iterator<Item = Insn>) -> bool {
        let is_copy = |slot| {
            let copies = |load| self.is_glue[load] && self.loaded(load).is_some_and(|from| self.is_parameter(from));
            self.insns().any(|load| copies(load) && self.stored(load + 1) == Some(slot))
        };
        insns.any(|insn| self.loaded(insn).is_some_and(is_copy))
    }

    /// The stack's height between statements. Before a constructor's `super(…)`, `this` lies on it.
    fn idle_height(&self, insn: Insn) -> u16 {
        (insn < self.body_start()).into()
    }

    /// Whether a temporary is loaded for the programmer's operation, and not for an advice or a join point object.
    pub(super) fn is_operand(&self, load: Insn) -> bool {
        let decides = |insn: Insn| match self.op(insn) {
            Op::Return(_) | Op::Store(..) => Some(true),
            _ if self.is_landmark(insn) || self.anchors[insn] == Some(Anchor::Bypass) => Some(true),
            _ => (self.is_action(insn) || self.used(insn).is_some_and(|used| used.name == "makeJP")).then_some(false),
        };
        between(load + 1, self.body.code.end()).find_map(decides).unwrap_or(false)
    }
}
