//! The locals that the weaver adds. It takes a fresh slot for each, so every load and store of that slot is glue.
//!
//! ```text
//! total = price(n);    with    before(int n): call(int price(int)) && args(n)
//!
//!   aload_0; aload_0; iload_2
//! * istore_3                                     the operand is *parked* while the advice runs
//! * invokestatic A.aspectOf; iload_3; invokevirtual A.ajc$before$A$1$…
//! * iload_3                                      and is put back for the call
//!   invokevirtual price
//! ```
//!
//! Several operands are parked last first. Temporaries also hold a method's arguments as they were on entry, a result
//! or an exception on its way out, and join point objects. Debug tables are often missing or wrong, so a temporary is
//! recognised by how it is used.

use crate::recovery::Recovery;
use crate::recovery::anchors::Anchor;
use ddst_bytecode::{Insn, Op, Slot};
use rustc_hash::FxHashSet;

impl Recovery<'_> {
    pub(in crate::recovery) fn mark_temporary(&mut self, slot: Slot) {
        self.is_temporary[usize::from(slot)] |= !self.is_parameter[usize::from(slot)];
    }

    pub(super) fn stores_temporary(&self, insn: Insn) -> bool {
        self.stored(insn).is_some_and(|slot| self.is_temporary[usize::from(slot)])
    }

    /// Marks the uses of the temporaries known so far, and finds more from them.
    pub(super) fn follow_temporaries(&mut self) {
        let loaded_in_a_row: FxHashSet<(Slot, Slot)> =
            self.insns().filter_map(|insn| self.loaded(insn).zip(self.loaded(insn + 1))).collect();
        loop {
            let (was_glue, was_temporary) = (self.is_glue.clone(), self.is_temporary.clone());
            for insn in self.insns() {
                match *self.op(insn) {
                    Op::Load(_, slot) | Op::Store(_, slot) if self.is_temporary[usize::from(slot)] => {
                        self.is_glue[insn] = true
                    }
                    Op::Store(_, slot) => {
                        // Once parking has begun it goes on to the first operand. An assignment may stand before it.
                        let goes_on = insn > 0 && self.stores_temporary(insn - 1) && !self.body.flow.starts_block(insn);
                        let is_reloaded = |earlier| loaded_in_a_row.contains(&(earlier, slot));
                        let begins = self.stores_temporary(insn + 1) && self.stored(insn + 1).is_some_and(is_reloaded);
                        if goes_on || begins || self.stores_machinery(insn) && !self.is_named(insn, slot) {
                            self.mark_temporary(slot);
                        }
                    }
                    Op::ArrayStore(_) => self.mark_state_array(insn),
                    _ => {}
                }
            }
            if (&was_glue, &was_temporary) == (&self.is_glue, &self.is_temporary) {
                return;
            }
        }
    }

    /// Whether `store` takes something that only generated code uses.
    fn stores_machinery(&self, store: Insn) -> bool {
        let made = self.body.operands.sole_producer(store, 0);
        made.is_some_and(|made| self.anchors[made] == Some(Anchor::Support) || self.loads_closure(made))
    }

    /// An array store is no shadow, so a temporary that is stored into holds an array that the weaver made.
    fn mark_state_array(&mut self, store: Insn) {
        let Some(array) = self.producers(store).next().filter(|&array| self.is_glue[array]) else { return };
        match *self.op(array) {
            Op::Load(_, slot) if !self.is_parameter(slot) && !self.is_glue[store] => self.mark_sources_of(slot),
            Op::NewArray { .. } => {}
            _ => return,
        }
        self.mark_with_operands(store);
    }

    /// Marks what is stored in a temporary, where that is known to be the weaver's too.
    pub(super) fn mark_sources_of(&mut self, slot: Slot) {
        for store in self.insns() {
            if self.stored(store) == Some(slot) {
                self.producers(store).for_each(|made| self.mark_with_operands(made));
            }
        }
    }
}
