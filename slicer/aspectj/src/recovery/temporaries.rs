//! The locals that the weaver adds. It takes a fresh slot for each, so every use of one is its own.
//!
//! They hold a shadow's operands while advice runs ("parked", last first), a method's arguments as they were on
//! entry, a result or an exception on its way out, and join point objects. Debug tables are often missing or wrong,
//! so they are told by how they are used.

use super::anchors::Anchor;
use super::{Reading, between};
use ddst_bytecode::{Insn, Op, Slot};
use rustc_hash::FxHashSet;

impl Reading<'_> {
    pub(super) fn mark_temporary(&mut self, slot: Slot) {
        self.is_temporary[usize::from(slot)] |= !self.is_parameter[usize::from(slot)];
    }

    fn is_parameter(&self, slot: Slot) -> bool {
        self.is_parameter[usize::from(slot)]
    }

    /// Where a constructor's body was copied in, the `this(…)` call became stores to its parameters, `this` last.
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

    /// Whether any of the instructions loads the copy of a parameter, as only advice on a whole body does.
    pub(super) fn reads_parameter_copy(&self, mut insns: impl Iterator<Item = Insn>) -> bool {
        let is_copy = |slot| {
            let copies = |load| self.is_glue[load] && self.loaded(load).is_some_and(|from| self.is_parameter(from));
            self.insns().any(|load| copies(load) && self.stored(load + 1) == Some(slot))
        };
        insns.any(|insn| self.loaded(insn).is_some_and(is_copy))
    }

    fn loaded(&self, insn: Insn) -> Option<Slot> {
        if let Op::Load(_, slot) = *self.op(insn) { Some(slot) } else { None }
    }

    fn stored(&self, insn: Insn) -> Option<Slot> {
        if let Op::Store(_, slot) = *self.op(insn) { Some(slot) } else { None }
    }

    fn stores_temporary(&self, insn: Insn) -> bool {
        self.stored(insn).is_some_and(|slot| self.is_temporary[usize::from(slot)])
    }

    pub(super) fn is_named(&self, store: Insn, slot: Slot) -> bool {
        self.literal.variables.iter().any(|v| v.slot == slot && v.range.start <= store + 1 && store < v.range.end)
    }

    /// Marks the uses of the temporaries known so far, and finds more from them.
    pub(super) fn follow_temporaries(&mut self) {
        let loaded_in_a_row: FxHashSet<(Slot, Slot)> =
            self.insns().filter_map(|insn| self.loaded(insn).zip(self.loaded(insn + 1))).collect();
        loop {
            let before = (self.is_glue.clone(), self.is_temporary.clone());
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
            if (&before.0, &before.1) == (&self.is_glue, &self.is_temporary) {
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

    /// Any advice at a constructor call moves its `new` to after the arguments, which are parked for that.
    fn is_parked_for_allocation(&self, store: Insn, slot: Slot) -> bool {
        let is_advised = |call: Insn| {
            let next = if let Op::Goto(target) = *self.op(call + 1) { target } else { call + 1 };
            let mut glue = between(next, self.body.code.end())
                .take_while(|&insn| !self.is_landmark(insn) || matches!(self.op(insn), Op::Shuffle(_) | Op::Store(..)));
            glue.any(|insn| self.is_action(insn)) || self.is_guarded_by_weaver(call)
        };
        self.loaded(store + 3) == Some(slot)
            && !self.is_named(store, slot)
            && self.constructor_after(store + 1).is_some_and(is_advised)
    }

    fn is_guarded_by_weaver(&self, insn: Insn) -> bool {
        self.body
            .code
            .handlers_at(insn)
            .next()
            .is_some_and(|handler| self.is_generated_handler(handler.target) && handler.range.end <= insn + 2)
    }

    /// The constructor call of a `new` that has the shape of a moved one: no line, and only loads in between.
    pub(super) fn constructor_after(&self, new: Insn) -> Option<Insn> {
        let is_unlined = matches!(self.op(new), Op::New(_)) && self.line_starts[new].is_none();
        let call =
            between(new + 2, self.body.code.end()).take_while(|_| is_unlined).find(|&insn| self.loaded(insn).is_none());
        call.filter(|&call| self.body.operands.sole_producer(call, 0) == Some(new))
    }

    /// Advice on a whole body copies the parameters first, under whatever line is in force. It looks the same as
    /// parking a parameter for the first call, except that no operation takes the copy.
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

    /// The stack's height between statements. Before a constructor's `super(…)`, `this` lies on it.
    fn idle_height(&self, insn: Insn) -> u16 {
        (insn < self.body_start()).into()
    }

    /// Whether a temporary is loaded for the programmer's operation, and not for an advice or a join point object.
    fn is_operand(&self, load: Insn) -> bool {
        let decides = |insn: Insn| match self.op(insn) {
            Op::Return(_) | Op::Store(..) => Some(true),
            _ if self.is_landmark(insn) || self.anchors[insn] == Some(Anchor::Bypass) => Some(true),
            _ => (self.is_action(insn) || self.used(insn).is_some_and(|used| used.name == "makeJP")).then_some(false),
        };
        between(load + 1, self.body.code.end()).find_map(decides).unwrap_or(false)
    }
}
