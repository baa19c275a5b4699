//! Takes out what is left of the weaving once values are known: argument arrays, closures and join point objects.

use super::argument_arrays;
use crate::sdg::location::Location;
use crate::sdg::procedure::{NOTHING, Operation, OperationKind, Procedure, Storage, Value, ValueKind, Values};
use crate::sdg::world::World;
use ddst_aspectj::Support;
use ddst_bytecode::BlockId;
use ddst_bytecode::descriptor::Signature;
use ddst_jdk::models::Mode;
use ddst_jdk::packages::is_jdk;
use ddst_program::MethodId;
use ddst_program::statement::Sort;
use ddst_program::translation::Role;

/// `closures` are the operations that construct one.
pub fn unweave(world: &World<'_>, method: MethodId, procedure: &mut Procedure<'_>, closures: &[Value]) {
    for value in procedure.operations.indices() {
        match &procedure.operations[value].kind {
            OperationKind::Pack => spread_arrays(procedure, value),
            OperationKind::Call(call) if call.around.is_some() => {
                _ = call_advice_itself(world, procedure, value, closures.iter().copied().rfind(|&made| made < value))
            }
            _ => {}
        }
    }
    closures.iter().for_each(|&closure| procedure.operations[closure].erase());

    let (mut proceeds_with, mut join_point) = (None, None);
    let is_advice = matches!(world.representation.translation(method).role, Role::Advice(_));
    let signature = Signature::parse(&world.program.member(method).descriptor).ok().filter(|_| is_advice);
    let parameters = procedure.parameters.clone();
    for (declared, &parameter) in
        signature.iter().flat_map(|signature| signature.parameters.iter().rev()).zip(parameters.iter().rev())
    {
        if Support::can_proceed(declared.descriptor) {
            procedure.lets_proceed_escape = escapes(world, procedure, parameter);
        }
        let is_join_point = Support::is_join_point(declared.descriptor);
        let reference =
            if is_join_point { split_join_point(world, procedure, parameter, declared.descriptor) } else { parameter };
        join_point = join_point.or(is_join_point.then_some(parameter));
        if Support::can_proceed(declared.descriptor) {
            proceeds_with = Some(procedure.source_of(reference));
        }
    }
    let is_stray = |operation: &Operation<'_>| {
        operation
            .operands
            .first()
            .map(|&first| procedure.source_of(first))
            .is_none_or(|source| Some(source) != proceeds_with)
    };
    let stray: Vec<Value> =
        procedure.proceeds().filter(|(_, operation)| is_stray(operation)).map(|(proceed, _)| proceed).collect();
    stray.into_iter().for_each(|proceed| procedure.operations[proceed].kind = OperationKind::StrayProceed);

    if let (Some(join_point), Some(body)) = (join_point, world.program.body(method)) {
        procedure.argument_arrays = argument_arrays::find(procedure, body, join_point);
    }
    read_passed_join_points(procedure);
}

/// Has each `getArgs` or its like on a join point object from elsewhere read the values that were set aside for it.
fn read_passed_join_points(procedure: &mut Procedure<'_>) {
    for block in procedure.blocks.indices() {
        for position in (0..procedure.blocks[block].operations.len()).rev() {
            let (unpack, operations) = (procedure.blocks[block].operations[position], &mut procedure.operations);
            let Operation { kind: OperationKind::Unpack { .. }, insn, ref operands, sort: Sort::Code, .. } =
                operations[unpack]
            else {
                continue;
            };
            let &[object] = &operands[..] else { continue };
            let load = OperationKind::Load(Storage::Fixed(Location::InJoinPoints));
            let load = operations.push(Operation::hidden(load, insn, ValueKind::Object, &[]));
            let either =
                operations.push(Operation::hidden(OperationKind::Merge, insn, ValueKind::Object, &[object, load]));
            operations[unpack].operands.push(either);
            procedure.blocks[block].operations.insert(position, load);
        }
    }
}

/// Gives `pack` the elements of the arrays that the weaver has filled for it.
fn spread_arrays(procedure: &mut Procedure<'_>, pack: Value) {
    let operations = &mut procedure.operations;
    let mut elements = Values::new();
    for operand in std::mem::take(&mut operations[pack].operands) {
        if !matches!(operations[operand], Operation { kind: OperationKind::NewArray, sort: Sort::Hidden, .. }) {
            elements.push(operand);
            continue;
        }
        for store in &mut operations[operand..pack] {
            if let (OperationKind::Store(Storage::Inside), &[array, _, element]) = (&store.kind, &store.operands[..])
                && array == operand
            {
                elements.push(element);
                store.erase();
            }
        }
    }
    operations[pack].operands = elements;
}

/// Makes the call of an inlined copy, or the call with a closure, a call of the advice with the shadow's state beside it.
fn call_advice_itself(
    world: &World<'_>,
    procedure: &mut Procedure<'_>,
    value: Value,
    closure: Option<Value>,
) -> Option<()> {
    let (operations, program) = (&mut procedure.operations, world.program);
    let (call, given) = (operations[value].call()?, &operations[value].operands);
    let parameters = |method| Some(Signature::parse(&program.member(method).descriptor).ok()?.parameters);
    let state: Values = match closure.filter(|_| call.has_receiver()) {
        Some(closure) => operations[closure].operands.clone(),
        None => given.iter().copied().take(parameters(call.around.as_ref()?.beneath_method)?.len()).collect(),
    };
    let declared = call.around.as_ref()?.advice.and_then(parameters).unwrap_or_default();
    let mut operands = Values::from_slice(given.get(given.len().checked_sub(declared.len() + 1)?..)?);
    for (operand, parameter) in
        operands[1..].iter_mut().zip(&declared).filter(|(_, parameter)| Support::can_proceed(parameter.descriptor))
    {
        *operand = state.last().copied().filter(|_| Support::is_join_point(parameter.descriptor)).unwrap_or(NOTHING);
    }
    let OperationKind::Call(call) = &mut operations[value].kind else { return None };
    call.around.as_mut()?.first_state = operands.len();
    operands.extend(state);
    operations[value].operands = operands;
    Some(())
}

/// Whether a closure or a join point object can get to code that may proceed with it or take it apart.
fn escapes(world: &World<'_>, procedure: &Procedure<'_>, parameter: Value) -> bool {
    let is_harmless = |operation: &Operation<'_>, position: usize| match &operation.kind {
        OperationKind::Copy | OperationKind::Compute | OperationKind::Unpack { .. } => true,
        OperationKind::Proceed { .. } => position == 0,
        OperationKind::Call(call) if is_jdk(call.callee.owner) => {
            matches!(world.models.of(call.callee).mode(position), Mode::Value | Mode::Read)
        }
        _ => false,
    };
    procedure.operations.iter().any(|operation| {
        let mut uses =
            operation.operands.iter().enumerate().filter(|(_, operand)| procedure.source_of(**operand) == parameter);
        uses.any(|(position, _)| !is_harmless(operation, position))
    })
}

/// A join point object only carries values (rule 10). So its parameter stands for those values, which only `getArgs`
/// and its like depend on, and the reference becomes an operation of its own. Gives that.
fn split_join_point(world: &World<'_>, procedure: &mut Procedure<'_>, parameter: Value, descriptor: &str) -> Value {
    let is_passed_on = escapes(world, procedure, parameter);
    if is_passed_on && (!Support::can_proceed(descriptor) || reaches_missing_class(world, procedure, parameter)) {
        return parameter;
    }
    let reference = procedure.operations.push(Operation::hidden(
        OperationKind::Copy,
        procedure.operations[parameter].insn,
        ValueKind::Immutable,
        &[],
    ));
    for operand in procedure.operations.iter_mut().flat_map(|operation| &mut operation.operands) {
        *operand = if *operand == parameter { reference } else { *operand };
    }
    for value in procedure.operations.indices() {
        let operation = &procedure.operations[value];
        let is_own = operation.operands.first().is_some_and(|&first| procedure.source_of(first) == reference);
        if is_own && matches!(operation.kind, OperationKind::Unpack { .. }) {
            procedure.operations[value].operands.push(parameter);
        }
    }
    // Code that is given the object mostly just proceeds with it, and must not depend on all the values for that.
    if is_passed_on {
        let (store, insn) = (Storage::Fixed(Location::InJoinPoints), procedure.operations[parameter].insn);
        let store = Operation::hidden(OperationKind::Store(store), insn, ValueKind::Plain, &[parameter]);
        let store = procedure.operations.push(store);
        procedure.blocks[BlockId::new(0)].operations.insert(0, store);
    }
    reference
}

/// Whether the advice gives its parameter to code that is not analysed, and that may know how to take it apart.
fn reaches_missing_class(world: &World<'_>, procedure: &Procedure<'_>, parameter: Value) -> bool {
    let Some(host) = procedure.origin.method().map(|method| world.program.owner(method)) else { return true };
    procedure.calls().any(|(value, call)| {
        procedure.operations[value].operands.iter().any(|&operand| procedure.source_of(operand) == parameter)
            && !is_jdk(call.callee.owner)
            && world.program.resolve_method(host, call.callee).traced().is_none()
    })
}
