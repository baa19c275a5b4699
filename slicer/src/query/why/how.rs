//! Says in the terms of the source how one step of a chain follows from another.

use super::links::Departure;
use crate::answer::{How, Level, Location};
use crate::aspectj;
use crate::program::{MethodId, dotted};
use crate::representation::Representation;
use crate::statement::{Dependence, Sort};
use crate::translation::{Act, Place, Role};
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::{Insn, Op};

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
                How::Passed(parameter.and_then(|(method, position)| self.parameter_name(method, position)))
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
    fn parameter_name(&self, method: MethodId, position: usize) -> Option<String> {
        let (member, translation) = (self.program.member(method), self.translation(method));
        let signature = Signature::parse(&member.descriptor).ok()?;
        let receiver = (!member.is_static()).then_some(0);
        let slot =
            receiver.into_iter().chain(signature.slots(receiver.is_some().into()).map(|own| own.0)).nth(position)?;
        let local = translation.variables.iter().find(|local| local.slot == slot && local.range.start == 0)?;
        aspectj::written_field_name(&local.name).map(str::to_owned)
    }

    fn declared_at(&self, advice: MethodId) -> Option<Location> {
        let declaration = self.translation(advice).declarations.first()?;
        match declaration.place {
            Place::Line(line) => Some(self.location(line)),
            Place::Method(method) => Some(self.undeclared(method, declaration.clone(), 1)?.first_line),
        }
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
