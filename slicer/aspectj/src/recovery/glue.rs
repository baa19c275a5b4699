//! *Glue* is every instruction that the weaver added to a method. These are the means to mark it, and to ask about
//! the instructions around it, that the [`idioms`](super::idioms) and the later phases share.

use super::anchors::Anchor;
use super::{Recovery, between};
use crate::declarations::AdviceKind;
use ddst_bytecode::{Insn, Op, Slot};

impl Recovery<'_> {
    /// Marks an instruction, and all that computes its operands.
    pub(super) fn mark_with_operands(&mut self, root: Insn) {
        let mut pending = vec![root];
        let mut seen = Vec::new();
        while let Some(insn) = pending.pop() {
            if seen.contains(&insn) || self.anchors[insn] == Some(Anchor::Proceed) {
                continue;
            }
            seen.push(insn);
            self.is_glue[insn] = true;
            match *self.op(insn) {
                Op::Load(_, slot) => self.mark_temporary(slot),
                // What the programmer computed is often parked in a temporary.
                Op::Store(..) => continue,
                _ => {}
            }
            pending.extend(self.producers(insn));
        }
    }

    pub(super) fn is_around(&self, insn: Insn) -> bool {
        matches!(self.anchors[insn], Some(Anchor::Advise { kind: Some(AdviceKind::Around), .. }))
    }

    pub(super) fn is_action(&self, insn: Insn) -> bool {
        self.anchors[insn].is_some_and(Anchor::is_action)
    }

    /// Whether `insn` is the programmer's, or is the around advice that has replaced an operation of the programmer's.
    /// An advice call is placed by the nearest such instruction.
    pub(super) fn is_landmark(&self, insn: Insn) -> bool {
        // The weaver adds the locking of a `synchronized` method, with no line, so that it can be advised.
        !self.is_glue[insn] || self.is_around(insn) || matches!(self.op(insn), Op::MonitorEnter | Op::MonitorExit)
    }

    /// Where the execution shadow starts: at once, or in a constructor after its `super(…)` or `this(…)`.
    pub(super) fn body_start(&self) -> Insn {
        let is_on_this =
            |insn| self.producers(insn).next().is_some_and(|receiver| matches!(self.op(receiver), Op::Load(..)));
        let is_super_call =
            |&insn: &Insn| self.used(insn).is_some_and(|used| used.name == "<init>") && is_on_this(insn);
        let is_constructor = self.roles.program.member(self.method).is_constructor();
        self.insns().find(is_super_call).filter(|_| is_constructor).map_or(Insn::new(0), |call| call + 1)
    }

    /// The line of one of the programmer's instructions. A moved `new` has that of its constructor call.
    pub(super) fn line_of(&self, insn: Insn) -> Option<u32> {
        let call = self.constructor_after(insn).filter(|&call| between(insn + 2, call).all(|at| self.is_glue[at]));
        self.literal.moved_from_line().or(self.literal.meanings[call.unwrap_or(insn)].line)
    }

    pub(super) fn loaded(&self, insn: Insn) -> Option<Slot> {
        if let Op::Load(_, slot) = *self.op(insn) { Some(slot) } else { None }
    }

    pub(super) fn stored(&self, insn: Insn) -> Option<Slot> {
        if let Op::Store(_, slot) = *self.op(insn) { Some(slot) } else { None }
    }

    pub(super) fn is_parameter(&self, slot: Slot) -> bool {
        self.is_parameter[usize::from(slot)]
    }

    /// Whether the table of local variables has a name for the slot that `store` writes.
    pub(super) fn is_named(&self, store: Insn, slot: Slot) -> bool {
        self.literal.variables.iter().any(|v| v.slot == slot && v.range.start <= store + 1 && store < v.range.end)
    }
}
