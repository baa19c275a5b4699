//! Says in the terms of the source how one line follows from another.

use ddst_answer::{Dependence, How, Level, Location, Skipped, SkippedBy, SkippedDeed, construct};
use ddst_aspectj as aspectj;
use ddst_aspectj::Representation;
use ddst_bytecode::{Insn, Op, Slot};
use ddst_program::statement::{Omitted, Sort, Statement};
use ddst_program::translation::{Act, Role};
use ddst_program::{MethodId, dotted};
use ddst_replay::{Node, Template};

/// A departure says how a dependence leaves a line, and what it has passed through since then that is on no line.
#[derive(Clone, Copy)]
pub struct Departure {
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
    /// The code that did not run, if the dependence is a potential one.
    pub omission: Option<Statement>,
}

impl Departure {
    pub fn of(node: &Node, template: &Template) -> Departure {
        let (entered, parameter, is_proceeds_result, omission) = Default::default();
        let is_single = !template.is_of_segment;
        Departure {
            from: node.statement,
            dependence: Dependence::Value,
            entered,
            parameter,
            is_proceeds_result,
            is_single,
            omission,
        }
    }

    pub fn how(self, representation: &Representation<'_>) -> How {
        let Departure { from, dependence, entered, parameter, is_proceeds_result, is_single, omission } = self;
        let translation = representation.translation(from.method);
        let op = representation.program.body(from.method).map_or(&Op::Nop, |body| &body.code.ops[from.insn]);
        let written = representation.mention_at(from.method, from.insn).filter(|mention| mention.1.is_write);
        let is_proceed = matches!(translation.meanings[from.insn].act, Act::Proceed { .. });
        if let Some(skipped) = omission.and_then(|omission| skipped(representation, omission, from, op)) {
            return How::Skipped(skipped);
        }
        match (dependence, entered.map(|method| (method, representation.translation(method).role))) {
            _ if !matches!(from.sort, Sort::Code | Sort::Assumed | Sort::Root) => How::Declared,
            (_, Some((method, Role::Advice(_)))) => How::Advised(declared_at(representation, method)),
            (_, Some((_, Role::Beneath { .. }))) if is_proceed => How::Proceeded,
            (_, Some(_)) => How::Called,
            _ if matches!(op, Op::If(..) | Op::Switch(_)) || from.sort == Sort::Root => How::Decided,
            _ if *op == Op::Throw || is_single && !matches!(op, Op::Invoke(_)) => How::Threw,
            _ if written.is_some() => {
                let is_shown = |name: &&str| {
                    representation.level == Level::Woven || aspectj::written_field_name(name) == Some(name)
                };
                How::Wrote(written.map(|mention| mention.0).filter(is_shown).map(str::to_owned))
            }
            _ if parameter.is_some() => {
                let name = parameter.and_then(|(method, slot)| representation.parameter_name(method, slot));
                if is_captured(representation, from) { How::Captured(name) } else { How::Passed(name) }
            }
            _ => match op {
                Op::Store(..) | Op::Increment(..) => How::Wrote(None),
                Op::ArrayStore(_) => How::WroteElement,
                Op::Return(_) if matches!(translation.role, Role::Advice(_)) => How::AdviceReturned {
                    advice: declared_at(representation, from.method),
                    has_changed: !is_proceeds_result,
                },
                Op::Return(_) => How::Returned,
                _ if translation.moved_from_line().is_some() && dependence == Dependence::Value && !is_single => {
                    How::Returned
                }
                _ if dependence == Dependence::Address => How::Located,
                _ if dependence != Dependence::Value => How::Threw,
                _ => untraced_callee(representation, from.method, from.insn).map_or(How::Computed, How::HandedTo),
            },
        }
    }
}

/// `from` is the branch or the operation that threw, and `cause` is its instruction.
fn skipped(representation: &Representation<'_>, omission: Statement, from: Statement, cause: &Op) -> Option<Skipped> {
    let Statement { method, insn, sort: Sort::Omission { deed, test } } = omission else { return None };
    let translation = representation.translation(method);
    let deed = match (deed, &representation.program.body(method)?.code.ops[insn]) {
        (Omitted::Throw, _) => SkippedDeed::Threw,
        (Omitted::Unknown, _) => SkippedDeed::Called(representation.assumption(omission, translation.line(0))?.callee),
        (Omitted::Write, Op::ArrayStore(_) | Op::Invoke(_)) => SkippedDeed::Changed,
        (Omitted::Write, _) => SkippedDeed::Set(representation.mention_at(method, insn).map(|it| it.0.to_owned())),
    };
    Some(construct!(Skipped {
        location: translation.meanings[insn].line.map(|line| representation.location(translation.line(line))),
        by: match cause {
            _ if (from.method, from.insn) == (method, insn) && deed == SkippedDeed::Changed => SkippedBy::Bounds,
            _ if from.sort != Sort::Code || matches!(cause, Op::If(..) | Op::Switch(_)) => SkippedBy::Branch(test),
            _ => SkippedBy::Exception,
        },
        deed,
    }))
}

/// Whether it loads a local for the lambda that is made next.
fn is_captured(representation: &Representation<'_>, load: Statement) -> bool {
    let (program, Statement { method, insn, .. }) = (representation.program, load);
    let Some(body) = program.body(method) else { return false };
    let taker = body.code.ops[insn..].iter().zip(insn.index()..).find(|(op, _)| !matches!(op, Op::Load(..)));
    matches!(taker, Some((Op::Invoke(invoke), at))
            if program.class(program.owner(method)).bootstrap(invoke.method).is_some()
                && body.operands.of_insn(Insn::new(at)).iter().any(|producers| producers.contains(&insn)))
}

fn declared_at(representation: &Representation<'_>, advice: MethodId) -> Option<Location> {
    representation.location_of(representation.translation(advice).declarations.first()?)
}

fn untraced_callee(representation: &Representation<'_>, method: MethodId, insn: Insn) -> Option<String> {
    let (program, class) = (representation.program, representation.program.owner(method));
    let Op::Invoke(invoke) = program.body(method)?.code.ops[insn] else { return None };
    let callee = program.class(class).pool.member(invoke.method).ok().filter(|callee| !callee.owner.is_empty())?;
    program
        .resolve_method(class, callee)
        .traced()
        .is_none()
        .then(|| format!("{}.{}", dotted(callee.owner), callee.name))
}
