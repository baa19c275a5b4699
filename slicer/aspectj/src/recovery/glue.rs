//! Marks every instruction that the weaver added, working outwards from the anchors.

use super::anchors::Anchor;
use super::{Reading, Unrecognised, between};
use crate::declarations::AdviceKind;
use crate::names;
use ddst_bytecode::descriptor::{Signature, class_name, result_of};
use ddst_bytecode::{Insn, Kind, Literal, Op, Shuffle};
use ddst_program::translation::Role;

impl<'a> Reading<'a> {
    pub(super) fn find_glue(&mut self) -> Result<(), Unrecognised> {
        self.find_copied_parameters();
        for insn in self.insns() {
            match self.anchors[insn] {
                Some(Anchor::Proceed) => self.mark_proceed_state(insn),
                Some(Anchor::Convert) => self.is_glue[insn] = true,
                Some(_) => self.mark_with_operands(insn),
                None => {
                    let is_dead = self.body.operands.height(insn).is_none();
                    self.is_glue[insn] |= is_dead || *self.op(insn) == Op::Nop || self.loads_closure(insn);
                }
            }
        }
        self.mark_conversions();
        self.follow_temporaries();
        self.find_guards()?;
        self.find_handlers();
        self.find_carried_values();
        self.follow_temporaries();
        self.mark_parameter_copies();
        self.mark_whole_moves();
        self.mark_merged_returns();
        self.mark_connectives();
        Ok(())
    }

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

    /// An inlined `proceed` parks its arguments and reloads the shadow's state; the other forms take a closure.
    fn mark_proceed_state(&mut self, proceed: Insn) {
        let name = self.used(proceed).map_or("", |used| used.name);
        let producers: Vec<Insn> = self.producers(proceed).collect();
        if names::around_body(name).is_some() {
            producers.into_iter().for_each(|producer| self.mark_with_operands(producer));
        } else if names::purpose(name).is_some() {
            producers.last().into_iter().for_each(|&closure| self.mark_with_operands(closure));
        }
    }

    /// The hidden closure parameter is loaded under the line of some other statement.
    pub(super) fn loads_closure(&self, insn: Insn) -> bool {
        let Op::Load(Kind::Reference, slot) = *self.op(insn) else { return false };
        let member = self.roles.program.member(self.method);
        Signature::parse(&member.descriptor).is_ok_and(|signature| {
            signature
                .slots((!member.is_static()).into())
                .any(|(at, p)| at == slot && p.descriptor == names::CLOSURE_DESCRIPTOR)
        })
    }

    /// The weaver fits an around advice's result to its shadow's type, and makes up one for a `proceed` that has none.
    fn mark_conversions(&mut self) {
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

    pub(super) fn is_around(&self, insn: Insn) -> bool {
        matches!(self.anchors[insn], Some(Anchor::Advise { kind: Some(AdviceKind::Around), .. }))
    }

    pub(super) fn is_action(&self, insn: Insn) -> bool {
        self.anchors[insn].is_some_and(Anchor::is_action)
    }

    /// The programmer's instruction, or the around advice that stands for one.
    pub(super) fn is_landmark(&self, insn: Insn) -> bool {
        !self.is_glue[insn] || self.is_around(insn)
    }

    /// Where all of the programmer's code, or all but one operation, has gone to another method.
    fn mark_whole_moves(&mut self) {
        if let Role::Beneath { line: Some(_) } = self.literal.role {
            let operation = self.roles.moved_operation(self.method).filter(|moved| moved.method == self.method);
            for insn in self.insns() {
                let allocates = matches!(self.op(insn), Op::New(_)) && !self.is_glue[insn] && operation.is_some();
                self.is_glue[insn] = operation.is_none_or(|moved| moved.insn != insn) && !allocates;
            }
        } else if self.insns().any(|insn| self.is_around(insn) && self.moved_by(insn).is_none()) {
            between(self.body_start(), self.body.code.end()).for_each(|insn| self.is_glue[insn] = true);
        }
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

    fn follows_glue(&self, insn: Insn) -> bool {
        insn > 0 && self.is_glue[insn - 1] && self.line_starts[insn].is_none()
    }

    /// Under after advice each `return` jumps to one shared return, which has a stray line.
    fn mark_merged_returns(&mut self) {
        for insn in self.insns() {
            self.is_glue[insn] |= match self.op(insn) {
                Op::Return(Some(_)) if self.is_shared_exit(insn) => true,
                Op::Return(Some(_)) => {
                    self.producers(insn).all(|made| self.is_glue[made] && matches!(self.op(made), Op::Load(..)))
                }
                // `returning` takes a copy of the result.
                Op::Shuffle(Shuffle::Dup | Shuffle::Dup2) => {
                    matches!(self.op(insn + 1), Op::Store(..)) && self.is_glue[insn + 1] && self.is_only_copy(insn + 1)
                }
                _ => false,
            };
        }
    }

    /// Whether the `dup` before a store into a temporary leaves its value for the programmer's code to go on with.
    fn is_only_copy(&self, store: Insn) -> bool {
        !matches!(self.op(store + 1), Op::Store(..))
    }

    /// Whether the glue before `exit` is jumped into, or follows something that is no shadow.
    fn is_shared_exit(&self, exit: Insn) -> bool {
        let Some(last) = between(Insn::new(0), exit).rev().find(|&insn| self.is_landmark(insn)) else { return false };
        let Some(action) = between(last + 1, exit).rev().find(|&insn| self.is_action(insn)) else { return false };
        let jumps_in = |insn| matches!(*self.op(insn), Op::Goto(target) if last < target && target <= action);
        self.used(last).is_none() || between(Insn::new(0), last).any(jumps_in)
    }

    /// The line of one of the programmer's instructions. A moved `new` has that of its constructor call.
    pub(super) fn line_of(&self, insn: Insn) -> Option<u32> {
        let call = self.constructor_after(insn).filter(|&call| between(insn + 2, call).all(|at| self.is_glue[at]));
        self.literal.moved_from_line().or(self.literal.meanings[call.unwrap_or(insn)].line)
    }

    /// Jumps and padding between generated pieces. They make no node, but must not count as a line that ran.
    fn mark_connectives(&mut self) {
        for insn in self.insns() {
            let precedes_handler = self.is_generated_handler(insn + 1);
            self.is_glue[insn] |= match self.op(insn) {
                Op::Goto(_) => self.follows_glue(insn) || precedes_handler && self.line_starts[insn].is_none(),
                Op::Shuffle(_) | Op::Return(None) => self.follows_glue(insn),
                _ => false,
            } || self.line_of(insn).is_none();
        }
    }
}
