//! Spells a read or a write of a variable as the source could: `total`, `a.size`, `this.size`, `System.out`.

use ddst_aspectj::Representation;
use ddst_bytecode::{Insn, MemberRef, Op};
use ddst_program::MethodId;
use ddst_source::UNKNOWN_OBJECT;

/// A longer way to an object is cut off.
const MAX_LINKS: usize = 8;

/// `None` if the instruction mentions no variable that the programmer has named.
pub fn expression_at(representation: &Representation<'_>, method: MethodId, insn: Insn) -> Option<String> {
    Speller { representation, method }.variable(insn, MAX_LINKS)
}

struct Speller<'a> {
    representation: &'a Representation<'a>,
    method: MethodId,
}

impl Speller<'_> {
    fn variable(&self, insn: Insn, links: usize) -> Option<String> {
        // Compilers and the weaver put a `$` in the names that they make up.
        let (name, mention) = self.representation.mention_at(self.method, insn).filter(|it| !it.0.contains('$'))?;
        let owner = match (self.op(insn)?, self.member(insn)) {
            _ if mention.is_local => return Some(name.to_owned()),
            // To the programmer, what an inner class has captured is still a local.
            (_, Some(field)) if field.name.starts_with("val$") => return Some(name.to_owned()),
            (Op::Get(access) | Op::Put(access), Some(field)) if access.is_static => {
                Some(simple(field.owner).to_owned())
            }
            (Op::Get(_) | Op::Put(_), _) => self.object_of(insn, links),
            _ => None,
        };
        Some(format!("{}.{name}", owner.as_deref().unwrap_or(UNKNOWN_OBJECT)))
    }

    /// The expression that gave `user` its first operand.
    fn object_of(&self, user: Insn, links: usize) -> Option<String> {
        let (program, links) = (self.representation.program, links.checked_sub(1)?);
        let insn = program.body(self.method)?.operands.sole_producer(user, 0)?;
        let this = self.representation.translation(self.method).this;
        match (self.op(insn)?, self.member(insn)) {
            (&Op::Load(_, slot), _) if Some(slot) == this => Some("this".to_owned()),
            (Op::Get(_), Some(field)) if field.name.starts_with("this$") => {
                Some(format!("{}.this", simple(field.descriptor.trim_start_matches('L').trim_end_matches(';'))))
            }
            (Op::CheckCast(_), _) => self.object_of(insn, links),
            (Op::ArrayLoad(_), _) => Some(format!("{}[]", self.object_of(insn, links)?)),
            (Op::Invoke(_), Some(callee)) if !callee.name.contains(['$', '<']) => Some(format!("{}()", callee.name)),
            _ => self.variable(insn, links),
        }
    }

    fn op(&self, insn: Insn) -> Option<&Op> {
        self.representation.program.body(self.method)?.code.ops.get(insn)
    }

    /// The field or the method that the instruction names.
    fn member(&self, insn: Insn) -> Option<MemberRef<'_>> {
        let program = self.representation.program;
        let index = match self.op(insn)? {
            Op::Get(access) | Op::Put(access) => access.field,
            Op::Invoke(invoke) => invoke.method,
            _ => return None,
        };
        program.class(program.owner(self.method)).pool.member(index).ok()
    }
}

/// `Entry` for `java/util/Map$Entry`.
fn simple(class: &str) -> &str {
    class.rsplit(['/', '$']).find(|part| !part.is_empty()).unwrap_or(class)
}
