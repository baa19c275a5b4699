//! Says in the terms of the source how one line follows from another.

use crate::answer::{How, Level, Location};
use crate::aspectj;
use crate::program::{MethodId, dotted};
use crate::replay::{Node, Template};
use crate::representation::Representation;
use crate::statement::{Dependence, Sort, Statement};
use crate::translation::{Act, Role};
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::{Insn, Op, Slot};

/// How a dependence leaves a line, and what it has passed since that is on no line.
#[derive(Clone, Copy)]
pub(super) struct Departure {
    pub from: Statement,
    pub dependence: Dependence,
    /// The last method that it has entered.
    pub entered: Option<MethodId>,
    /// The parameter that it has become.
    pub parameter: Option<(MethodId, Slot)>,
    /// Whether the value is still the very result of a `proceed`.
    pub is_proceeds_result: bool,
    /// Whether its node is one that no compiled code holds: of a fault, or of an untraced call.
    pub is_single: bool,
}

impl Departure {
    pub fn of(node: &Node, template: &Template) -> Departure {
        let (entered, parameter, is_proceeds_result) = Default::default();
        let is_single = !template.is_of_segment;
        Departure {
            from: node.statement,
            dependence: Dependence::Value,
            entered,
            parameter,
            is_proceeds_result,
            is_single,
        }
    }
}

impl Representation<'_> {
    pub(super) fn how(&self, departure: Departure) -> How {
        let Departure { from, dependence, entered, parameter, is_proceeds_result, is_single } = departure;
        let translation = self.translation(from.method);
        let op = self.program.body(from.method).map_or(&Op::Nop, |body| &body.code.ops[from.insn]);
        let written = self.mention_at(from.method, from.insn).filter(|mention| mention.1.is_write);
        let is_proceed = matches!(translation.meanings[from.insn].act, Act::Proceed { .. });
        match (dependence, entered.map(|method| (method, self.translation(method).role))) {
            _ if !matches!(from.sort, Sort::Code | Sort::Assumed | Sort::Root) => How::Declared,
            (_, Some((method, Role::Advice(_)))) => How::Advised(self.declared_at(method)),
            (_, Some((_, Role::Beneath { .. }))) if is_proceed => How::Proceeded,
            (_, Some(_)) => How::Called,
            _ if matches!(op, Op::If(..) | Op::Switch(_)) || from.sort == Sort::Root => How::Decided,
            _ if *op == Op::Throw || is_single && !matches!(op, Op::Invoke(_)) => How::Threw,
            _ if written.is_some() => {
                let is_shown =
                    |name: &&str| self.level == Level::Woven || aspectj::written_field_name(name) == Some(name);
                How::Wrote(written.map(|mention| mention.0).filter(is_shown).map(str::to_owned))
            }
            _ if parameter.is_some() => {
                let name = parameter.and_then(|(method, slot)| self.parameter_name(method, slot));
                if self.is_captured(from) { How::Captured(name) } else { How::Passed(name) }
            }
            _ => match op {
                Op::Store(..) | Op::Increment(..) => How::Wrote(None),
                Op::ArrayStore(_) => How::WroteElement,
                Op::Return(_) if matches!(translation.role, Role::Advice(_)) => {
                    How::AdviceReturned { advice: self.declared_at(from.method), has_changed: !is_proceeds_result }
                }
                Op::Return(_) => How::Returned,
                _ if translation.moved_from_line().is_some() && dependence == Dependence::Value && !is_single => {
                    How::Returned
                }
                _ if dependence == Dependence::Address => How::Located,
                _ if dependence != Dependence::Value => How::Threw,
                _ => self.untraced_callee(from.method, from.insn).map_or(How::Computed, How::HandedTo),
            },
        }
    }

    /// Whether the programmer declared them, so that they have names worth showing.
    pub(super) fn has_written_parameters(&self, method: MethodId) -> bool {
        matches!(self.translation(method).role, Role::Plain | Role::Advice(_) | Role::Test)
    }

    /// `position` counts the receiver too.
    pub(super) fn parameter_slot(&self, method: MethodId, position: usize) -> Option<Slot> {
        let member = self.program.member(method);
        Some(Signature::parse(&member.descriptor).ok()?.locals(member.is_static()).nth(position)?.0)
    }

    pub(super) fn follows_proceed(&self, template: &Template) -> bool {
        let meanings = &self.translation(template.method).meanings;
        template.first_insn > 0 && matches!(meanings[template.first_insn - 1].act, Act::Proceed { .. })
    }

    pub(super) fn parameter_name(&self, method: MethodId, slot: Slot) -> Option<String> {
        let translation = self.translation(method);
        let name = match translation.variables.iter().find(|local| local.slot == slot && local.range.start == 0) {
            Some(local) => aspectj::written_field_name(&local.name),
            None => (translation.this == Some(slot)).then_some("this"),
        };
        name.map(str::to_owned)
    }

    /// Whether it loads a local for the lambda that is made next.
    fn is_captured(&self, load: Statement) -> bool {
        let (program, Statement { method, insn, .. }) = (self.program, load);
        let Some(body) = program.body(method) else { return false };
        let taker = body.code.ops[insn..].iter().zip(insn.index()..).find(|(op, _)| !matches!(op, Op::Load(..)));
        matches!(taker, Some((Op::Invoke(invoke), at))
            if program.class(program.owner(method)).bootstrap(invoke.method).is_some()
                && body.operands.of_insn(Insn::new(at)).iter().any(|producers| producers.contains(&insn)))
    }

    fn declared_at(&self, advice: MethodId) -> Option<Location> {
        self.location_of(self.translation(advice).declarations.first()?)
    }

    fn untraced_callee(&self, method: MethodId, insn: Insn) -> Option<String> {
        let (program, class) = (self.program, self.program.owner(method));
        let Op::Invoke(invoke) = program.body(method)?.code.ops[insn] else { return None };
        let callee = program.class(class).pool.member(invoke.method).ok().filter(|callee| !callee.owner.is_empty())?;
        program
            .resolve_method(class, callee)
            .traced()
            .is_none()
            .then(|| format!("{}.{}", dotted(callee.owner), callee.name))
    }
}
