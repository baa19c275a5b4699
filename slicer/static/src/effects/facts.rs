//! What is known of the procedures that an object is not followed into.

use crate::sdg::procedure::{Procedure, ProcedureId, What};
use crate::sdg::{Heap, Linked, World};
use index_vec::IndexVec;

pub struct Facts {
    pub heap: Heap,
    /// Whether it, or one of its callees, has a `throw` statement.
    pub may_throw: IndexVec<ProcedureId, bool>,
}

impl Facts {
    pub fn of(world: &World<'_>, linked: &Linked<'_>) -> Facts {
        // A `finally` block also ends in a throw, but that has no line.
        let has_throw = |procedure: &Procedure<'_>| {
            let mut throws = procedure.operations.iter().filter(|own| matches!(own.what, What::Throw(_)));
            let translation = procedure.origin.method().map(|method| world.representation.translation(method));
            translation.is_some_and(|own| throws.any(|throw| own.meanings[throw.insn].line.is_some()))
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
        Facts { heap: Heap::of(world, linked), may_throw }
    }
}
