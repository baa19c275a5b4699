//! The arrays in which annotation-style advice handles the arguments of its join point, kept apart by position.
//!
//! ```text
//! Object[] all = point.getArgs();
//! all[0] = (Integer) all[0] + 1;         reads argument 0 only, and replaces it
//! return point.proceed(all);             the other arguments pass as they are
//! ```
//!
//! Elsewhere an array is one location, and an argument that is never used would come into a slice with the others.

use crate::sdg::procedure::{ArgumentArray, OperationKind, Procedure, Storage, Value};
use ddst_bytecode::{Body, Literal, Op};

/// The arrays that come from `getArgs` on the advice's own `join_point`, or that are made for a `proceed`, and that
/// the advice does nothing else with than to use their elements.
pub fn find(procedure: &Procedure<'_>, body: &Body, join_point: Value) -> Vec<ArgumentArray> {
    let operations = &procedure.operations;
    let constant = |value: Value| {
        let source = &operations[procedure.source_of(value)];
        match (&source.kind, &body.code.ops[source.insn]) {
            (OperationKind::Compute, Op::Push(Literal::Int(number))) => u16::try_from(*number).ok(),
            _ => None,
        }
    };
    let follow = |array: Value| {
        let length = match (&operations[array].kind, &operations[array].operands[..]) {
            (OperationKind::Unpack { into_array: true }, &[_, values]) if values == join_point => None,
            (OperationKind::NewArray, &[length]) => Some(constant(length)?),
            _ => return None,
        };
        let mut found = ArgumentArray { array, length, loads: Vec::new(), stores: Vec::new(), proceeds: Vec::new() };
        for (user, operation) in operations.iter_enumerated() {
            let uses = operation.operands.iter().enumerate().filter(|(_, it)| procedure.source_of(**it) == array);
            for (position, _) in uses {
                let index = || constant(*operation.operands.get(1)?);
                match (&operation.kind, position) {
                    (OperationKind::Copy | OperationKind::Compute, _) => {}
                    (OperationKind::Load(Storage::Inside), 0) => found.loads.push((user, index())),
                    (OperationKind::Store(Storage::Inside), 0) => found.stores.push((user, index())),
                    (OperationKind::Proceed { takes_array: true }, 1) => found.proceeds.push(user),
                    _ => return None,
                }
            }
        }
        (length.is_none() || !found.proceeds.is_empty()).then_some(found)
    };
    operations.indices().filter_map(follow).collect()
}
