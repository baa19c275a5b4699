//! The names that the source gives to locals, fields and parameters.

use super::Representation;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::probes::has_identity;
use ddst_bytecode::{Insn, Op, Slot};
use ddst_program::MethodId;
use ddst_program::translation::{Act, Role};

/// A mention is one use of a variable. A local hides a field and a write outranks a read, so the greatest is the one
/// meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mention {
    pub is_local: bool,
    pub is_write: bool,
    pub is_object: bool,
}

impl Representation<'_> {
    /// The local or field that an instruction reads or writes, by the name that the source gives it.
    pub fn mention_at(&self, method: MethodId, insn: Insn) -> Option<(&str, Mention)> {
        let (program, translation) = (self.program, self.translation(method));
        let op = &program.body(method)?.code.ops[insn];
        let is_write = op.result().is_none();
        if let Op::Load(_, slot) | Op::Store(_, slot) | Op::Increment(slot, _) = *op {
            // A variable's scope starts just after the store that initialises it.
            let is_here = |range: &std::ops::Range<Insn>| range.contains(&insn) || is_write && range.start == insn + 1;
            let local = translation.variables.iter().find(|local| local.slot == slot && is_here(&local.range))?;
            return Some((
                &local.name,
                Mention { is_local: true, is_write, is_object: has_identity(&local.descriptor) },
            ));
        }
        let (name, descriptor) = match (translation.field_uses.iter().find(|field| field.insn == insn), op) {
            (Some(field), _) => (field.name.as_str(), field.descriptor.as_str()),
            (None, Op::Get(access) | Op::Put(access)) => {
                let field = program.class(program.owner(method)).pool.member(access.field).ok()?;
                (field.name, field.descriptor)
            }
            _ => return None,
        };
        // An inner class keeps a captured local in a field of this name.
        let name = name.strip_prefix("val$").unwrap_or(name);
        Some((name, Mention { is_local: false, is_write, is_object: has_identity(descriptor) }))
    }

    /// Whether the programmer declared them, so that they have names worth showing.
    pub fn has_written_parameters(&self, method: MethodId) -> bool {
        matches!(self.translation(method).role, Role::Plain | Role::Advice(_) | Role::Test)
    }

    /// `position` counts the receiver too.
    pub fn parameter_slot(&self, method: MethodId, position: usize) -> Option<Slot> {
        let member = self.program.member(method);
        Some(Signature::parse(&member.descriptor).ok()?.locals(member.is_static()).nth(position)?.0)
    }

    /// Whether `insn` comes straight after a `proceed`, and so takes its result.
    pub fn follows_proceed(&self, method: MethodId, insn: Insn) -> bool {
        let meanings = &self.translation(method).meanings;
        insn > 0 && matches!(meanings[insn - 1].act, Act::Proceed { .. })
    }

    pub fn parameter_name(&self, method: MethodId, slot: Slot) -> Option<String> {
        let translation = self.translation(method);
        let name = match translation.variables.iter().find(|local| local.slot == slot && local.range.start == 0) {
            Some(local) => crate::written_field_name(&local.name),
            None => (translation.this == Some(slot)).then_some("this"),
        };
        name.map(str::to_owned)
    }
}
