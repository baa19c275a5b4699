//! What is known of the procedures that an object is not followed into.

use crate::sdg::procedure::{OperationKind, Procedure, ProcedureId};
use crate::sdg::{Linked, ModRef, World};
use index_vec::IndexVec;

/// These sum up each procedure, for the calls into which no object is followed.
pub struct ProcedureFacts {
    pub heap: ModRef,
    /// Whether it, or one of its callees, has a `throw` statement.
    pub may_throw: IndexVec<ProcedureId, bool>,
}

impl ProcedureFacts {
    pub fn of(world: &World<'_>, linked: &Linked<'_>) -> ProcedureFacts {
        // A `finally` block also ends in a throw, but that has no line.
        let has_throw = |procedure: &Procedure<'_>| {
            let mut throws =
                procedure.operations.iter().filter(|operation| matches!(operation.kind, OperationKind::Throw(_)));
            let translation = procedure.origin.method().map(|method| world.representation.translation(method));
            translation.is_some_and(|translation| throws.any(|throw| translation.meanings[throw.insn].line.is_some()))
        };
        let mut may_throw: IndexVec<ProcedureId, bool> = linked.procedures.iter().map(has_throw).collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (id, procedure) in linked.procedures.iter_enumerated().rev() {
                if !may_throw[id]
                    && procedure.calls().flat_map(|(_, call)| call.callees()).any(|callee| may_throw[callee])
                {
                    (may_throw[id], has_grown) = (true, true);
                }
            }
        }
        ProcedureFacts { heap: ModRef::of(world, linked), may_throw }
    }
}
