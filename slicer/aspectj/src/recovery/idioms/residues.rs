//! A *residue*: the part of a pointcut that is tested at run time, before an advice call or the entry into a `cflow`.
//!
//! ```text
//! before(): call(void take(..)) && args(String)
//!
//! *       aload_2; instanceof String
//! *       ifeq past
//! *       invokestatic A.aspectOf; invokevirtual A.ajc$before$A$4$…
//! * past: aload_2
//!         invokevirtual take
//! ```
//!
//! A residue is told from the programmer's own `if` by where it jumps: to just past the call, or to the
//! bypass of an around advice. Both lie inside the shadow, where no written branch can land.

use crate::moves::{MovedOperation, number_beneath};
use crate::recovery::anchors::Anchor;
use crate::recovery::{Recovery, Unrecognised, between};
use ddst_bytecode::{Insn, Kind, Op};

/// A guard is an advice call, or another action of the weaver's, with the residue tests that decide whether it runs. It
/// spans the instructions from `start` to [`Guard::last`].
#[derive(Debug, Clone)]
pub struct Guard {
    pub start: Insn,
    pub action: Insn,
    /// The call that a failing around advice makes instead.
    pub bypass: Option<Insn>,
    pub branches: Vec<Insn>,
}

impl Guard {
    pub fn last(&self) -> Insn {
        self.bypass.unwrap_or(self.action)
    }
}

impl Recovery<'_> {
    pub(super) fn find_guards(&mut self) -> Result<(), Unrecognised> {
        // Leaving a flow tests a flag that entering it set, so the exits show which local that is.
        let is_exit = |recovery: &Self, insn| matches!(recovery.anchors[insn], Some(Anchor::LeaveFlow(_)));
        let is_guarded = |anchor| {
            matches!(anchor, Anchor::Advise { .. } | Anchor::EnterFlow(_) | Anchor::LeaveFlow(_) | Anchor::Bind)
        };
        let mut actions: Vec<Insn> = self.insns().filter(|&insn| self.anchors[insn].is_some_and(is_guarded)).collect();
        actions.sort_by_key(|&action| !is_exit(self, action));
        for action in actions {
            let guard = self.guard(action);
            self.guards.push(guard);
        }
        self.guards.sort_by_key(|guard| guard.action);

        let is_stray_test = |insn| {
            matches!(self.anchors[insn], Some(Anchor::Test | Anchor::TestFlow(_) | Anchor::Bypass))
                && !self.guards.iter().any(|guard| (guard.start..=guard.last()).contains(&insn))
        };
        if self.insns().any(is_stray_test) { Err("one of its residue tests has an unknown shape") } else { Ok(()) }
    }

    /// The first instruction of the code that computes the operands of `insn`.
    fn first_of(&self, insn: Insn) -> Insn {
        let mut first = insn;
        let mut pending: Vec<Insn> = self.producers(insn).collect();
        while let Some(producer) = pending.pop() {
            if producer < first || producer < insn && pending.len() < self.body.code.ops.len() {
                first = first.min(producer);
                pending.extend(self.producers(producer).filter(|&earlier| earlier < producer));
            }
        }
        first
    }

    fn guard(&mut self, action: Insn) -> Guard {
        let next_action =
            between(action + 1, self.body.code.end()).find(|&at| self.anchors[at].is_some_and(Anchor::is_action));
        let bypass = next_action.filter(|&next| self.is_around(action) && self.anchors[next] == Some(Anchor::Bypass));
        let mut guard = Guard { start: self.first_of(action), action, bypass, branches: Vec::new() };
        // The programmer's instructions cannot stand between an action and the code for its operands.
        between(guard.start, action).for_each(|insn| self.is_glue[insn] = true);

        let mut cursor = guard.start;
        while cursor > 0 {
            let candidate = cursor - 1;
            let fails_or_goes_on = |target: Insn| match bypass {
                _ if target > candidate && target <= action => true,
                Some(bypass) => target > action && target <= bypass,
                None => target == action + 1 && !self.is_around(action),
            };
            match *self.op(candidate) {
                Op::If(_, target)
                    if fails_or_goes_on(target) && self.is_residue_test(candidate, target > action, action) =>
                {
                    cursor = self.first_of(candidate);
                    between(cursor, guard.start).for_each(|insn| self.is_glue[insn] = true);
                    self.mark_with_operands(candidate);
                    guard.branches.push(candidate);
                    guard.start = cursor;
                    if let Op::Load(Kind::Int, flag) = *self.op(cursor)
                        && cursor + 1 == candidate
                    {
                        self.mark_sources_of(flag);
                    }
                }
                Op::Goto(target) if target > action && fails_or_goes_on(target) => cursor = candidate,
                Op::Store(_, slot) if self.is_temporary[usize::from(slot)] => cursor = candidate,
                _ if self.is_glue[candidate] && !self.anchors[candidate].is_some_and(Anchor::is_action) => {
                    cursor = candidate
                }
                _ => break,
            }
        }
        if let Some(bypass) = bypass {
            between(action, bypass).for_each(|insn| self.is_glue[insn] = true);
        }
        guard
    }

    /// A jump that stays within the residue could also be the programmer's, so it must test as the weaver does.
    fn is_residue_test(&self, branch: Insn, leaves_residue: bool, action: Insn) -> bool {
        let is_weavers = |insn: Insn| match self.op(insn) {
            _ if self.is_glue[insn] => true,
            Op::InstanceOf(_) => true,
            Op::Load(Kind::Reference, _) => true,
            _ => self.used(insn).is_some_and(|used| {
                let is_pointcut = self
                    .callee(used)
                    .is_some_and(|callee| self.roles.aspects.is_pointcut_method(self.roles.program, callee));
                is_pointcut || matches!(used.name, "hasAspect" | "isAnnotationPresent")
            }),
        };
        let is_last_test = !between(branch + 1, action).any(|insn| matches!(self.op(insn), Op::If(..)));
        leaves_residue || !is_last_test && self.producers(branch).all(is_weavers)
    }

    /// The call, get or set beneath an around advice; `None` if a whole body lies there.
    pub(in crate::recovery) fn moved_by(&self, around: Insn) -> Option<MovedOperation> {
        self.roles.moved_operation(self.body_beneath(around)?)
    }

    pub(in crate::recovery) fn body_beneath(&self, around: Insn) -> Option<ddst_program::MethodId> {
        let earlier = between(Insn::new(0), around + 1).rev();
        let number = earlier.filter_map(|insn| self.used(insn)).find_map(number_beneath)?;
        self.roles.numbered(self.roles.program.owner(self.method), number)
    }
}
