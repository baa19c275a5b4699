//! Finds the instructions that use or change an [`Ambient`] state, which no slice shows and yet a run needs.

use ddst_aspectj::Representation;
use ddst_bytecode::{Access, MemberRef, Op};
use ddst_jdk::ambient;

pub use ddst_jdk::ambient::{Ambient, AmbientAccess};
use ddst_program::translation::Author;
use ddst_program::{ClassId, MethodId, Program, Resolved};

/// The ambient states that the programmer's instructions in `method` use or change, each with its line.
pub fn accesses(representation: &Representation<'_>, method: MethodId) -> Vec<(Option<u32>, AmbientAccess)> {
    let (program, meanings) = (representation.program, &representation.translation(method).meanings);
    let (class, ops) = (program.owner(method), || program.body(method).into_iter().flat_map(|body| &body.code.ops));
    let signals = ops().filter_map(|op| untraced_callee(program, class, op)).any(ambient::is_signal);
    let mut found = Vec::new();
    for (op, meaning) in ops().zip(meanings).filter(|(_, meaning)| meaning.author != Author::Carrier) {
        let of_call = untraced_callee(program, class, op).into_iter().flat_map(ambient::accesses_of);
        found.extend(of_call.map(|access| (meaning.line, access)));
        if let Op::Get(access) | Op::Put(access) = op {
            let field = program.class(class).pool.member(access.field).ok();
            let field = field.and_then(|field| program.resolve_field(class, field).traced());
            let can_be_polled =
                field.is_some_and(|(owner, at)| program.class(owner).fields[at].access.has(Access::VOLATILE));
            if can_be_polled || signals && matches!(op, Op::Put(_)) {
                found.push((meaning.line, AmbientAccess::Writes(Ambient::Order)));
            }
        }
    }
    found
}

/// The method that `op` calls, if that is untraced, under the class in which resolution ends.
fn untraced_callee<'a>(program: &'a Program, class: ClassId, op: &Op) -> Option<MemberRef<'a>> {
    let Op::Invoke(invoke) = op else { return None };
    let callee = program.class(class).pool.member(invoke.method).ok()?;
    let Resolved::Untraced(owner) = program.resolve_method(class, callee) else { return None };
    Some(MemberRef { owner, ..callee })
}

/// Whether `method`, run on behalf of the initialiser of `initialised`, touches what other code can touch before.
pub fn reaches_outside(representation: &Representation<'_>, method: MethodId, initialised: ClassId) -> bool {
    let (program, translation) = (representation.program, representation.translation(method));
    let class = program.owner(method);
    let is_foreign = |op: &Op| match op {
        Op::Get(access) | Op::Put(access) if access.is_static => {
            let field = program.class(class).pool.member(access.field).ok();
            field
                .and_then(|field| program.resolve_field(class, field).traced())
                .is_some_and(|(owner, _)| owner != initialised)
        }
        _ => false,
    };
    let ops = program.body(method).into_iter().flat_map(|body| &body.code.ops);
    translation.is_in_advice
        || ops.zip(&translation.meanings).any(|(op, meaning)| meaning.author != Author::Carrier && is_foreign(op))
        || accesses(representation, method)
            .iter()
            .any(|(_, ambient_access)| *ambient_access == AmbientAccess::Reads(Ambient::Order))
}
