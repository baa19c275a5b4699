//! The handlers that the weaver adds for after advice, control flows, `declare soft` and an aspect's initialiser.
//!
//! ```text
//! after(): execution(void risky())
//!
//! * astore_1                     the handler catches Throwable, from the whole body
//! * invokestatic A.aspectOf; invokevirtual A.ajc$after$A$7$…
//! * aload_1; athrow
//! ```

use crate::names;
use crate::recovery::anchors::Anchor;
use crate::recovery::{Recovery, between};
use ddst_bytecode::{Insn, Op};
use ddst_program::coverage;

impl Recovery<'_> {
    /// A generated handler stores its exception, runs only generated code, and throws it on or keeps it as a failure.
    pub(super) fn find_handlers(&mut self) {
        for handler in &self.body.code.handlers {
            let (start, Op::Store(_, slot)) = (handler.target, self.op(handler.target)) else { continue };
            let mut is_anchored = false;
            for insn in between(start + 1, self.body.code.end()) {
                let names_type = |name| match self.op(insn) {
                    Op::New(class) | Op::InstanceOf(class) | Op::CheckCast(class) => {
                        self.class.pool.class_name(*class) == Ok(name)
                    }
                    _ => self.used(insn).is_some_and(|used| used.owner == name && used.name == "<init>"),
                };
                let is_soft = names_type(names::SOFT_EXCEPTION)
                    && self.line_starts[insn].is_none()
                    && !self.is_named(start, *slot);
                is_anchored |= is_soft || self.anchors[insn].is_some_and(|anchor| anchor != Anchor::Convert);
                let passes_on =
                    names_type("java/lang/RuntimeException") || names_type("java/lang/ExceptionInInitializerError");
                let is_plumbing = match self.op(insn) {
                    Op::Load(_, loaded) => loaded == slot,
                    Op::If(..) | Op::Shuffle(_) | Op::Throw | Op::Nop => true,
                    _ => is_soft || passes_on,
                };
                let is_probe = coverage::is_in_probe(self.class, &self.body.code, insn);
                if !(is_plumbing || is_probe || self.is_glue[insn]) || self.is_around(insn) {
                    break;
                }
                let keeps_failure = self.used(insn).is_some_and(|used| used.name == "ajc$initFailureCause");
                let jumps_past = |at: Insn| self.op(at).targets().any(|target| target > insn);
                if keeps_failure || *self.op(insn) == Op::Throw && !between(start, insn).any(jumps_past) {
                    if is_anchored
                        && (handler.catch_type.is_some() || !between(start, insn).any(|at| self.is_advice_call(at)))
                    {
                        between(start, insn + 1).for_each(|at| self.is_glue[at] = true);
                        self.handlers.push(start..=insn);
                    }
                    break;
                }
            }
        }
    }

    fn is_advice_call(&self, insn: Insn) -> bool {
        matches!(self.anchors[insn], Some(Anchor::Advise { .. }))
    }

    pub(in crate::recovery) fn is_generated_handler(&self, start: Insn) -> bool {
        self.handlers.iter().any(|handler| *handler.start() == start)
    }
}
