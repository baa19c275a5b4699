//! Says in the terms of the source how one line follows from another.
//!
//! The words name what the earlier line did. Each rests on a fact: the cause's own instruction, the arcs that the
//! dependence passed, or the [`Calls`] of the run. Where those say no more, it only "gave a value".

use super::calls::Calls;
use super::passage::Passage;
use ddst_answer::{Dependence, How, Level, Location, Skipped, SkippedBy, SkippedDeed, ValueName, construct};
use ddst_aspectj::{Representation, written_field_name, written_method_name};
use ddst_bytecode::{Insn, MemberRef, Op, Slot};
use ddst_program::statement::{Omitted, Sort, Statement};
use ddst_program::translation::{Act, Role};
use ddst_program::{MethodId, dotted};
use ddst_replay::{Node, NodeId, Template};

/// An operation is one node of the graph, seen as something that a line did.
#[derive(Clone, Copy)]
pub struct Operation {
    pub node: NodeId,
    pub statement: Statement,
    /// Whether it only hands a value on. At a call, that tells the node of the result from the node of the call.
    is_copy: bool,
    /// Whether no compiled code holds its node: it is of a fault, or of what an untraced call did.
    is_single: bool,
}

/// A departure is a dependence on its way from the operation that is its cause.
#[derive(Clone, Copy)]
pub struct Departure {
    pub from: Operation,
    pub passage: Passage,
    /// The parameter that it has become.
    pub parameter: Option<(MethodId, Slot)>,
    /// Whether the value is still the very result of a `proceed`.
    pub is_proceeds_result: bool,
}

impl Operation {
    pub fn of(id: NodeId, node: &Node, template: &Template) -> Operation {
        Operation { node: id, statement: node.statement, is_copy: node.is_copy, is_single: !template.is_of_segment }
    }

    pub fn op<'r>(&self, representation: &Representation<'r>) -> &'r Op {
        let Statement { method, insn, .. } = self.statement;
        representation.program.body(method).map_or(&Op::Nop, |body| &body.code.ops[insn])
    }

    pub fn name(&self, representation: &Representation<'_>) -> ValueName {
        let Statement { method, insn, sort } = self.statement;
        let callee = || match self.is_proceed(representation) {
            true => Some("proceed".to_owned()),
            false => self.callee(representation).and_then(|callee| match callee.name {
                "<init>" => Some(format!("new {}", callee.owner.rsplit(['/', '$']).next()?)),
                name => written_method_name(name).map(str::to_owned),
            }),
        };
        match (self.op(representation), crate::query::criterion::expression_at(representation, method, insn)) {
            _ if sort == Sort::Root => ValueName::JoinPoint,
            (Op::Throw, _) => ValueName::Exception,
            (Op::Invoke(_), None) if self.is_copy => ValueName::ResultOf(callee()),
            (Op::Invoke(_), None) if self.callee(representation).is_some() => ValueName::Call(callee()),
            (Op::Invoke(_), None) => ValueName::Operand,
            (_, None) if self.is_single => ValueName::Exception,
            (_, Some(expression)) => ValueName::Variable(expression),
            (Op::If(..) | Op::Switch(_), _) => ValueName::Test,
            (Op::Return(_), _) => ValueName::Returned,
            (Op::ArrayLoad(_) | Op::ArrayStore(_), _) => ValueName::Element,
            _ => ValueName::Operand,
        }
    }

    fn is_proceed(&self, representation: &Representation<'_>) -> bool {
        let Statement { method, insn, .. } = self.statement;
        matches!(representation.translation(method).meanings[insn].act, Act::Proceed { .. })
    }

    /// `None` unless it is at the call of a method, as an `invokedynamic` is not.
    fn callee<'r>(&self, representation: &Representation<'r>) -> Option<MemberRef<'r>> {
        let (program, Op::Invoke(invoke)) = (representation.program, self.op(representation)) else { return None };
        let class = program.class(program.owner(self.statement.method));
        class.pool.member(invoke.method).ok().filter(|callee| !callee.owner.is_empty())
    }

    /// What a call did for code that does not run within it. `None` if the weaver made its callee up.
    fn deed_of_call(&self, representation: &Representation<'_>) -> Option<How> {
        let (program, Op::Invoke(invoke)) = (representation.program, self.op(representation)) else { return None };
        if program.class(program.owner(self.statement.method)).lambda_target(invoke.method).is_some() {
            return Some(How::MadeLambda);
        }
        if self.is_proceed(representation) {
            return Some(How::HandedTo("proceed".to_owned()));
        }
        let callee = self.callee(representation)?;
        let result = callee.descriptor.rsplit(')').next()?;
        if result.starts_with("Ljava/util/stream/") && result.ends_with("Stream;") {
            return Some(How::Streamed);
        }
        Some(How::HandedTo(format!("{}.{}", dotted(callee.owner), written_method_name(callee.name)?)))
    }

    fn calls_untraced_code(&self, representation: &Representation<'_>) -> bool {
        let (program, class) = (representation.program, representation.program.owner(self.statement.method));
        self.callee(representation).is_none_or(|callee| program.resolve_method(class, callee).traced().is_none())
    }
}

impl Departure {
    pub fn from(operation: Operation) -> Departure {
        Departure { from: operation, passage: Passage::EMPTY, parameter: None, is_proceeds_result: false }
    }

    /// `effect` is the node at which it arrives.
    pub fn how(self, effect: NodeId, representation: &Representation<'_>, calls: &Calls) -> How {
        let Departure { from, passage, .. } = self;
        let (statement, op) = (from.statement, from.op(representation));
        if let Some(skipped) = passage.omission.and_then(|omission| skipped(representation, omission, statement, op)) {
            return How::Skipped(skipped);
        }
        let decision = if passage.ends_in_control { How::Decided } else { How::Chose };
        let is_residue = representation.translation(statement.method).role == Role::Test;
        match (statement.sort, op) {
            (Sort::Root, _) => self.advice_set_off(representation).unwrap_or(decision),
            (Sort::Code | Sort::Assumed, _) if *op == Op::Throw || calls.has_thrown(from.node) => How::Threw,
            (Sort::Code | Sort::Assumed, Op::If(..) | Op::Switch(_)) => decision,
            // The weaver has made a method of the expression in an `if` pointcut.
            (Sort::Code, Op::Return(_)) if is_residue => decision,
            (Sort::Code | Sort::Assumed, _) => self
                .call_in_progress(effect, representation, calls)
                .or_else(|| self.write(representation))
                .or_else(|| self.argument(effect, representation, calls))
                .unwrap_or_else(|| self.other_value(representation)),
            _ => How::Declared,
        }
    }

    /// Data that reaches an advice's entry is a residue's, and comes from elsewhere than the join point.
    fn advice_set_off(&self, representation: &Representation<'_>) -> Option<How> {
        let (method, _) = self.passage.entered.filter(|_| !self.passage.carries_data)?;
        let is_advice = matches!(representation.translation(method).role, Role::Advice(_));
        is_advice.then(|| How::Advised(declared_at(representation, method)))
    }

    /// If the cause is a call, and the effect runs because it does.
    fn call_in_progress(&self, effect: NodeId, representation: &Representation<'_>, calls: &Calls) -> Option<How> {
        let Departure { from, passage, .. } = self;
        let is_call = matches!(from.op(representation), Op::Invoke(_)) && !from.is_copy;
        let start = passage.entered.map_or(effect, |(_, entry)| entry);
        (is_call && passage.ends_in_control && calls.is_within(from.node, start)).then(|| {
            let plain = if from.is_proceed(representation) { How::Proceeded } else { How::Called };
            self.advice_set_off(representation).unwrap_or(plain)
        })
    }

    fn write(&self, representation: &Representation<'_>) -> Option<How> {
        let Statement { method, insn, .. } = self.from.statement;
        let is_shown = |name: &&str| representation.level == Level::Woven || written_field_name(name) == Some(name);
        match representation.mention_at(method, insn).filter(|mention| mention.1.is_write) {
            Some((name, _)) => Some(How::Wrote(Some(name).filter(is_shown).map(str::to_owned))),
            None => {
                matches!(self.from.op(representation), Op::Store(..) | Op::Increment(..)).then_some(How::Wrote(None))
            }
        }
    }

    /// If the cause's own line has handed the value to the parameter that the effect reads.
    fn argument(&self, effect: NodeId, representation: &Representation<'_>, calls: &Calls) -> Option<How> {
        let Departure { from, passage, parameter, .. } = *self;
        let (method, slot) = parameter.filter(|_| !from.is_single)?;
        let name = representation.parameter_name(method, slot);
        match from.op(representation) {
            _ if is_captured(representation, from.statement) => Some(How::Captured(name)),
            Op::Return(_) => None,
            Op::Invoke(_) if !from.is_copy => None,
            _ => (passage.library.is_none() && !calls.is_in_callback(effect)).then_some(How::Passed(name)),
        }
    }

    fn other_value(&self, representation: &Representation<'_>) -> How {
        let Departure { from, passage, is_proceeds_result, .. } = *self;
        let translation = representation.translation(from.statement.method);
        let is_value = passage.dependence == Dependence::Value;
        let unnamed = if passage.dependence == Dependence::Address { How::Located } else { How::Computed };
        match from.op(representation) {
            Op::ArrayStore(_) => How::WroteElement,
            Op::Return(_) if matches!(translation.role, Role::Advice(_)) => How::AdviceReturned {
                advice: declared_at(representation, from.statement.method),
                has_changed: !is_proceeds_result,
            },
            Op::Return(_) => How::Returned,
            Op::Invoke(_) if !from.is_copy => from.deed_of_call(representation).unwrap_or(unnamed),
            // The call or the read beneath an around advice gives its result to that advice.
            _ if translation.moved_from_line().is_some() && is_value && !from.is_single => How::Returned,
            Op::Invoke(_) if from.calls_untraced_code(representation) => match from.deed_of_call(representation) {
                Some(made @ (How::Streamed | How::MadeLambda)) => made,
                deed => deed.filter(|_| is_value).unwrap_or(unnamed),
            },
            _ => unnamed,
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
