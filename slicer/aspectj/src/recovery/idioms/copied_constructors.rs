//! A `this(…)` call that advice on `initialization` has replaced with the body of the other constructor.
//!
//! ```text
//! Box(int n) { this(n, 2); }
//!
//!   aload_0
//!   iload_1
//!   iconst_2
//! * istore 4                     the parameters of the other constructor, last first
//! * istore_3
//! * astore_2                     and its `this`
//!   aload_2                      its body follows, and uses those slots
//!   invokespecial Object.<init>
//! ```
//!
//! The slots look like temporaries, but the code that loads them is the programmer's.

use crate::recovery::{Recovery, between};
use ddst_bytecode::Insn;

impl Recovery<'_> {
    /// Marks the stores that stand for a `this(…)` call, and counts their slots as parameters.
    pub(super) fn find_copied_parameters(&mut self) {
        let mut this = 0;
        for store in between(Insn::new(0), self.body_start()) {
            let taken = self.body.operands.sole_producer(store, 0).and_then(|made| self.loaded(made));
            let Some(slot) = self.stored(store).filter(|_| taken == Some(this)) else { continue };
            this = slot;
            for insn in between(Insn::new(0), store + 1).rev() {
                let Some(slot) = self.stored(insn) else { break };
                (self.is_parameter[usize::from(slot)], self.is_glue[insn]) = (true, true);
            }
        }
    }
}
