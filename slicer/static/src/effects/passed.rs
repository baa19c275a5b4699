//! The shadows of a procedure: which of its operations make up each, and which objects each is given.

use crate::sdg::procedure::{Operation, OperationKind, Origin, Procedure, ProcedureId, Value, ValueKind};
use crate::sdg::{Linked, World};
use ddst_answer::Shadow;
use ddst_aspectj::{self as aspectj, Support};
use ddst_bytecode::Insn;
use ddst_bytecode::descriptor::Signature;
use ddst_program::translation::{Role, Translation};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// This is a shadow's operation with its advice, which AJANA calls an interaction graph.
pub struct ShadowScope {
    pub shadow: Shadow,
    pub procedure: ProcedureId,
    pub insns: RangeInclusive<Insn>,
    /// The name of each object that the shadow is given, with the value that it comes from.
    pub objects: Vec<(String, Value)>,
}

pub fn scopes_in(world: &World<'_>, linked: &Linked<'_>, id: ProcedureId) -> Vec<ShadowScope> {
    let procedure = &linked.procedures[id];
    let Origin::Method(method) = procedure.origin else { return Vec::new() };
    let translation = world.representation.translation(method);
    let mut shadows: BTreeMap<(Option<Insn>, Shadow), Vec<Value>> = BTreeMap::new();
    for (value, application) in procedure.calls().filter_map(|(value, call)| Some((value, call.application?))) {
        let at = translation.applications[application].at;
        // What lies beneath an around advice continues the shadow of that advice.
        if at.is_some() || !matches!(translation.role, Role::Beneath { .. }) {
            let shadow = aspectj::shadow_of(world.program, world.representation.aspects, method, application);
            shadow.into_iter().for_each(|(shadow, _)| shadows.entry((at, shadow)).or_default().push(value));
        }
    }
    let has_this = translation.this == Some(0);
    let scope = |((at, shadow), advice): ((Option<Insn>, Shadow), Vec<Value>)| {
        let mut objects = match at {
            None => named(has_this.then_some("this"), &procedure.parameters),
            Some(at) => operands_at(world, linked, procedure, at).unwrap_or_default(),
        };
        let bound = advice.iter().flat_map(|&call| &procedure.operations[call].operands);
        objects
            .extend(bound.filter_map(|&value| Some((bound_name(procedure, value, at, has_this)?.to_owned(), value))));
        objects.retain(|(_, value)| {
            matches!(procedure.operations[*value].holds, ValueKind::Object | ValueKind::Immutable)
        });
        let mut distinct: Vec<(String, Value)> = Vec::new();
        for (name, value) in objects.into_iter().map(|(name, value)| (name, procedure.source_of(value))) {
            distinct.extend((!distinct.iter().any(|&(_, known)| known == value)).then_some((name, value)));
        }
        ShadowScope { shadow, procedure: id, insns: extent(translation, procedure, at, &advice), objects: distinct }
    };
    shadows.into_iter().map(scope).collect()
}

fn named(receiver: Option<&str>, values: &[Value]) -> Vec<(String, Value)> {
    let names = receiver.map(str::to_owned).into_iter().chain((1..).map(|position| format!("argument {position}")));
    names.zip(values.iter().copied()).collect()
}

/// The target and the arguments of the call, get or set at `at`.
fn operands_at(
    world: &World<'_>,
    linked: &Linked<'_>,
    procedure: &Procedure<'_>,
    at: Insn,
) -> Option<Vec<(String, Value)>> {
    let placed = &procedure.operations[procedure.operation_at(at)?];
    let Operation { kind, operands, .. } = linked.operation_beneath(placed)?;
    let (has_target, is_made) = match kind {
        OperationKind::Call(call) => (call.has_receiver(), call.callee.name == "<init>"),
        OperationKind::Load(_) => (!operands.is_empty(), false),
        OperationKind::Store(_) => (operands.len() > 1, false),
        _ => return None,
    };
    let mut given = &placed.operands[..];
    if let Some(around) = placed.call().and_then(|call| call.around.as_ref()) {
        let state = Signature::parse(&world.program.member(around.beneath_method).descriptor).ok()?.parameters;
        given = &given
            [..given.len() - usize::from(state.last().is_some_and(|last| Support::is_join_point(last.descriptor)))];
    }
    let given = given.get(given.len().checked_sub(operands.len() - usize::from(is_made))?..)?;
    Some(named((has_target && !is_made).then_some("target"), given))
}

/// What else an advice can be given.
fn bound_name(procedure: &Procedure<'_>, value: Value, at: Option<Insn>, has_this: bool) -> Option<&'static str> {
    let source = &procedure.operations[procedure.source_of(value)];
    match source.kind {
        OperationKind::Parameter(0) if has_this => Some("this"),
        OperationKind::Catch => Some("exception"),
        OperationKind::Call(_) | OperationKind::Load(_) if Some(source.insn) == at => Some("result"),
        // A constructor's `new` comes before its arguments.
        OperationKind::New(_) if at.is_some() => Some("result"),
        _ => None,
    }
}

fn extent(
    translation: &Translation,
    procedure: &Procedure<'_>,
    at: Option<Insn>,
    advice: &[Value],
) -> RangeInclusive<Insn> {
    let Some(at) = at else { return Insn::new(0)..=translation.meanings.last_idx() };
    let insns = || advice.iter().map(|&call| procedure.operations[call].insn).chain([at]);
    let (first, last) = (insns().min().unwrap_or(at), insns().max().unwrap_or(at));
    let opened = translation.meanings[..first + 1].iter().rposition(|meaning| meaning.opens_join_point.is_some());
    opened.map_or(first, Insn::new)..=last
}
