//! The code that fits an around advice's result type to that of its shadow.
//!
//! ```text
//! Object around(): call(String name()) || call(void log()) { return proceed(); }
//!
//! at the call of name()                          in the inlined copy for log()
//! * invokestatic name_aroundBody1$advice           invokestatic log_aroundBody2
//! * checkcast String                             * aconst_null       a result for a void `proceed`
//!                                                  areturn
//! ```
//!
//! Boxing needs no matching here, since it calls the runtime's `Conversions`, which is an anchor.

use crate::recovery::Recovery;
use crate::recovery::anchors::Anchor;
use ddst_bytecode::descriptor::{class_name, result_of};
use ddst_bytecode::{Literal, Op};

impl Recovery<'_> {
    /// Marks the cast after an around advice, and the `null` after a `proceed` that has no result.
    pub(super) fn mark_conversions(&mut self) {
        let program = self.roles.program;
        for call in self.insns() {
            let Some(given) = self.used(call).map(|used| result_of(used.descriptor)) else { continue };
            let converts = match *self.op(call + 1) {
                Op::CheckCast(class) if self.is_around(call) => self.body_beneath(call).is_some_and(|body| {
                    let wanted = result_of(&program.member(body).descriptor);
                    wanted != given && self.class.pool.class_name(class) == Ok(class_name(wanted).unwrap_or(wanted))
                }),
                Op::Push(Literal::Null) if self.anchors[call] == Some(Anchor::Proceed) => {
                    given == "V" && result_of(&program.member(self.method).descriptor) != "V"
                }
                _ => false,
            };
            if converts {
                self.is_glue[call + 1] = true;
            }
        }
    }
}
