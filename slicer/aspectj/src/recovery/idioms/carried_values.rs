//! A temporary that no advice reads, and that only keeps a value while advice runs.
//!
//! ```text
//! return 1;    with    after() returning(int r): execution(int sign(int))
//!
//!   iconst_1
//!   dup; istore_2          slot 2 carries the result past the advice
//!   dup; istore_3
//!   invokestatic A.aspectOf; iload_3; invokevirtual A.ajc$afterReturning$A$2$…
//!   iload_2
//!   ireturn
//! ```
//!
//! No anchor leads to slot 2. This pass only notes that it is a temporary; [`temporaries`](super::temporaries) then
//! marks its uses.

use crate::recovery::Recovery;
use ddst_bytecode::{Insn, Op, Slot};

impl Recovery<'_> {
    /// Finds the temporaries that no advice reads, and that only keep a value while it runs.
    pub(super) fn find_carried_values(&mut self) {
        for store in self.insns() {
            let Some(slot) = self.stored(store).filter(|_| !self.stores_temporary(store)) else { continue };
            if self.is_carried_past_action(store, slot) || self.is_parked_for_allocation(store, slot) {
                self.mark_temporary(slot);
            }
        }
    }

    /// The programmer's code cannot store a value, let advice run and load it again with no operation in between.
    fn is_carried_past_action(&self, store: Insn, slot: Slot) -> bool {
        let (mut at, mut has_acted) = (store + 1, false);
        while at < self.body.code.end() {
            match *self.op(at) {
                Op::Load(_, loaded) if loaded == slot => return has_acted,
                Op::Goto(target) if target > at => at = target - 1,
                Op::Load(..) | Op::Store(..) | Op::New(_) | Op::Shuffle(_) => {}
                _ if self.is_landmark(at) || !self.op(at).falls_through() => break,
                _ => has_acted |= self.is_action(at),
            }
            at += 1;
        }
        false
    }
}
