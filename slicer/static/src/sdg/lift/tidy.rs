//! The last steps of lifting: merges get their inputs, and values their kinds.

use crate::sdg::procedure::{NOTHING, OperationKind, Procedure, Value, ValueKind};
use crate::sdg::ssa::{Merges, Replacements};
use index_vec::{IndexVec, index_vec};

pub fn fill_merges(procedure: &mut Procedure<'_>, mut merges: Merges<Value>) {
    let mut replacements = Replacements::find(&mut merges, NOTHING);
    for operation in &mut procedure.operations {
        operation.control = replacements.of(operation.control);
        operation.operands.iter_mut().for_each(|operand| *operand = replacements.of(*operand));
    }
    for (merge, inputs) in merges {
        procedure.operations[merge].operands = inputs;
    }
    let is_used = used_values(procedure);
    for (operation, _) in procedure.operations.iter_mut().zip(is_used).filter(|(_, is_used)| !is_used) {
        if matches!(operation.kind, OperationKind::Merge) {
            operation.erase();
        }
    }
}

/// A merge uses its inputs only if it is used itself.
fn used_values(procedure: &Procedure<'_>) -> IndexVec<Value, bool> {
    let operations = &procedure.operations;
    let is_merge = |value: Value| matches!(operations[value].kind, OperationKind::Merge);
    let mut is_used = index_vec![false; operations.len()];
    let mut users: Vec<Value> = operations.indices().filter(|&value| !is_merge(value)).collect();
    while let Some(user) = users.pop() {
        for &used in operations[user].operands.iter().chain([&operations[user].control]) {
            users.extend((!std::mem::replace(&mut is_used[used], true) && is_merge(used)).then_some(used));
        }
    }
    is_used
}

pub fn settle(procedure: &mut Procedure<'_>) {
    let is_used = used_values(procedure);
    let operations = &mut procedure.operations;
    // An object that nothing looks at need not bring the regions of all its sources together.
    for (operation, _) in operations.iter_mut().zip(is_used).filter(|(_, is_used)| !is_used) {
        if matches!(
            operation.kind,
            OperationKind::Parameter(_) | OperationKind::Call(_) | OperationKind::Proceed { .. }
        ) {
            operation.holds = operation.holds.min(ValueKind::Immutable);
        }
    }
    let passes_on = |&value: &Value| match operations[value].kind {
        OperationKind::Copy => operations[value].holds == ValueKind::Plain,
        OperationKind::Merge => true,
        _ => false,
    };
    let passing: Vec<Value> = operations.indices().filter(passes_on).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &value in &passing {
            let holds = operations[value].operands.iter().map(|&operand| operations[operand].holds).max();
            if let Some(holds) = holds.filter(|&holds| holds > operations[value].holds) {
                (operations[value].holds, has_grown) = (holds, true);
            }
        }
    }
    for block in &mut procedure.blocks {
        block.operations.retain(|&value| !matches!(operations[value].kind, OperationKind::Nothing));
    }
}

/// Neither `this` nor a new object is null.
pub fn drop_impossible_faults(procedure: &mut Procedure<'_>, has_receiver: bool) {
    for value in procedure.operations.indices() {
        let operation = &procedure.operations[value];
        let is_never_null = |&first: &Value| match procedure.operations[procedure.source_of(first)].kind {
            OperationKind::Parameter(0) => has_receiver,
            OperationKind::New(_) => true,
            _ => false,
        };
        let is_about_null = operation.fault.is_some_and(|fault| fault.kinds == ["NullPointer"]);
        if is_about_null && operation.operands.first().is_some_and(is_never_null) {
            procedure.operations[value].fault = None;
        }
    }
}
