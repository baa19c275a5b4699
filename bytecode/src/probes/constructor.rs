//! The part of a constructor in which `this` is not yet initialised, and no probe may touch it.

use crate::{Body, Insn, Kind, Member, Op, Pool, Slot};
use index_vec::{IndexVec, index_vec};

/// Where a constructor calls `super(…)` or `this(…)`, and which of its instructions run before that call.
/// It is empty for any other method.
#[derive(Debug, Clone, Default)]
pub struct Construction {
    /// The calls of `super(…)` or `this(…)`; javac writes one, other compilers may branch between several.
    super_calls: Vec<Insn>,
    /// Whether each instruction runs before such a call has returned.
    is_early: IndexVec<Insn, bool>,
    /// The locals that `this` is ever copied to, local 0 among them.
    aliases: Vec<Slot>,
}

impl Construction {
    pub(super) fn of(method: &Member, body: &Body, pool: &Pool) -> Construction {
        if !method.is_constructor() {
            return Construction::default();
        }
        let ops = &body.code.ops;
        let mut found =
            Construction { super_calls: Vec::new(), is_early: index_vec![false; ops.len()], aliases: vec![0] };
        let mut pending = vec![Insn::new(0)];
        while let Some(insn) = pending.pop() {
            if insn >= body.code.end() || std::mem::replace(&mut found.is_early[insn], true) {
                continue;
            }
            let first_operand = body.operands.of_insn(insn).first();
            let takes_this = first_operand.is_some_and(|from| from.iter().any(|&made| found.loads_alias(&ops[made])));
            match ops[insn] {
                Op::Store(Kind::Reference, slot) if takes_this => found.aliases.push(slot),
                Op::Invoke(call) if takes_this && pool.member(call.method).is_ok_and(|m| m.name == "<init>") => {
                    found.super_calls.push(insn);
                    continue;
                }
                _ => {}
            }
            pending.extend(body.code.handlers_at(insn).map(|handler| handler.target).chain(ops[insn].targets()));
            pending.extend((ops[insn].falls_through() || matches!(ops[insn], Op::Jsr(_))).then_some(insn + 1));
        }
        found
    }

    fn loads_alias(&self, op: &Op) -> bool {
        matches!(op, Op::Load(Kind::Reference, slot) if self.aliases.contains(slot))
    }

    pub fn is_super_call(&self, insn: Insn) -> bool {
        self.super_calls.contains(&insn)
    }

    /// Whether `this` is still uninitialised when `insn` starts.
    pub fn is_early(&self, insn: Insn) -> bool {
        self.is_early.get(insn).is_some_and(|&early| early)
    }

    pub(super) fn loads_uninitialised_this(&self, insn: Insn, op: &Op) -> bool {
        self.is_early(insn) && self.loads_alias(op)
    }
}
