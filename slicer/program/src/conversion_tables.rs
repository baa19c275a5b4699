//! Look-ups in tables that only convert a value.

use crate::shared_state::{Keeps, keeps};
use crate::{MethodId, Program};
use ddst_bytecode::{Insn, Kind, Op};

/// Whether `insn` is a well-known library's look-up in a static table of numbers or characters, as when Jackson turns
/// a number into digits. What comes out is the index in another form, so a thin slice must follow the index.
pub fn is_conversion_table(program: &Program, method: MethodId, insn: Insn) -> bool {
    let Some(body) = program.body(method) else { return false };
    let array = body.operands.sole_producer(insn, 0).map(|producer| &body.code.ops[producer]);
    matches!(body.code.ops[insn], Op::ArrayLoad(kind) if kind != Kind::Reference)
        && matches!(array, Some(Op::Get(access)) if access.is_static)
        && keeps(&program.class(program.owner(method)).name) == Keeps::Books
}
