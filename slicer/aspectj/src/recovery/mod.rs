//! Reads one woven method back into the programmer's instructions and the advice around them.
//!
//! A *shadow* is a place in the code at which a join point arises. Nothing in a class lists its shadows, and neither
//! flags nor line numbers tell generated code from written code. So recovery starts from what can only be the
//! weaver's, and works outwards:
//! 1. [`anchors`] finds the calls of advice, of moved bodies and of the runtime library.
//! 2. [`idioms`] marks the [`glue`]: those calls, and all the other code that the weaver added for them.
//! 3. [`shadows`] finds the shadow that each advice call belongs to.
//! 4. [`placeholders`] writes all of that down as a [`Translation`].
//!
//! If any step meets a shape that it does not know, the method stays at the woven level and says so.
//!
//! # An example
//!
//! ajc weaves `before(int n): call(int price(int)) && args(n)` into `total = price(n);` like this:
//!
//! ```text
//!  0  aload_0
//!  1  aload_0
//!  2  iload_2                              n
//!  3  istore_3                             glue
//!  4  invokestatic  A.aspectOf             glue
//!  7  iload_3                              glue
//!  8  invokevirtual A.ajc$before$A$1$…     glue, and the anchor
//! 11  iload_3                              glue
//! 12  invokevirtual price                  the shadow
//! 15  putfield total
//! ```
//!
//! 1. The name at 8 is that of an advice, so 8 is an anchor.
//! 2. Its operands come from 4 and 7, which are therefore glue. Slot 3 is no parameter, so it is a temporary of the
//!    weaver's, and its other uses at 3 and 11 are glue too. What is left is the statement as it was compiled.
//! 3. A before advice belongs to the programmer's next instruction, or to the whole body if it stands at the start.
//!    Here that leaves the call at 12, and the pointcut agrees.
//! 4. The join point opens at 4, and both the advice call and the call at 12 depend on it. The glue loses its line and
//!    only carries values, so `price` gets its argument straight from 2.

mod anchors;
mod glue;
mod idioms;
mod placeholders;
mod shadows;
#[cfg(test)]
pub(crate) mod tests;

pub use shadows::{AdviceCall, Shadow};

use super::catalog::Aspects;
use super::moves::MovedOperation;
use super::roles::{Roles, entry_declaration};
use super::{declarations, names};
use anchors::Anchor;
use ddst_bytecode::{Body, Class, Insn, MemberRef, Op, Slot};
use ddst_program::chained_calls::place_arguments;
use ddst_program::translation::{Author, Control, Meaning, Role, Translation};
use ddst_program::{MethodId, Program};
use index_vec::{IndexVec, index_vec};

/// Why a method could not be recovered.
type Unrecognised = &'static str;

/// This is one method at the source level, with the advice calls that were found in it.
#[derive(Debug)]
pub struct Recovered {
    pub translation: Translation,
    /// The advice calls in this method, in code order. They line up with the translation's applications.
    pub calls: Vec<AdviceCall>,
}

/// The state of the recovery of one method.
struct Recovery<'a> {
    roles: Roles<'a>,
    method: MethodId,
    class: &'a Class,
    body: &'a Body,
    /// What is known of the method as a whole, and the line in force at each instruction.
    literal: &'a Translation,
    line_starts: IndexVec<Insn, Option<u32>>,
    /// Whether each slot holds a parameter. Those are never the weaver's temporaries.
    is_parameter: Vec<bool>,
    /// The constructors whose bodies were copied into this one.
    copied: Vec<MethodId>,
    anchors: IndexVec<Insn, Option<Anchor>>,
    is_glue: IndexVec<Insn, bool>,
    is_temporary: Vec<bool>,
    /// The stretches of residue and call around each advice call and each entry into a control flow.
    guards: Vec<idioms::Guard>,
    /// Each generated handler, from its first instruction to its last.
    handlers: Vec<std::ops::RangeInclusive<Insn>>,
}

impl<'a> Recovery<'a> {
    fn op(&self, insn: Insn) -> &'a Op {
        self.body.code.ops.get(insn).unwrap_or(&Op::Nop)
    }

    fn insns(&self) -> impl DoubleEndedIterator<Item = Insn> + use<> {
        between(Insn::new(0), self.body.code.end())
    }

    fn used(&self, insn: Insn) -> Option<MemberRef<'a>> {
        self.roles.operand(self.method, self.op(insn))
    }

    fn producers(&self, insn: Insn) -> impl Iterator<Item = Insn> + use<'a> {
        self.body.operands.of_insn(insn).iter().flatten().copied()
    }
}

fn between(start: Insn, end: Insn) -> impl DoubleEndedIterator<Item = Insn> + Clone {
    (start.index()..end.index()).map(Insn::new)
}

/// The method at the source level.
pub fn recover(program: &Program, aspects: &Aspects, method: MethodId) -> Recovered {
    let mut recovered = try_recover(Roles { program, aspects }, method).unwrap_or_else(|cause| {
        let mut translation = literal_with_declaration(program, method);
        let name = &program.member(method).name;
        let member = names::around_body(name).map_or(&**name, |body| body.member);
        let plain_name = if names::purpose(member).is_some() { "(generated)" } else { member };
        translation.member = format!("{}{}", translation.member.strip_suffix(&**name).unwrap_or_default(), plain_name);
        translation.doubt = Some(format!(
            "{} is sliced at the woven level, so its lines may be the weaver's: {cause}",
            translation.member
        ));
        Recovered { translation, calls: Vec::new() }
    });
    if let Some(body) = program.body(method) {
        let Recovered { translation, calls } = &mut recovered;
        translation.unline_rethrows(&body.code);
        let replaces_link = |insn| {
            let around = calls.iter().find(|call| call.guard.action == insn);
            let moved = around.and_then(|call| Roles { program, aspects }.moved_operation(call.beneath?));
            moved.is_some_and(|moved| is_call_on_object(Roles { program, aspects }, moved))
        };
        place_arguments(translation, body, &program.class(program.owner(method)).pool, replaces_link);
    }
    recovered
}

fn is_call_on_object(roles: Roles<'_>, MovedOperation { method, insn, .. }: MovedOperation) -> bool {
    let Some(op) = roles.program.body(method).map(|body| &body.code.ops[insn]) else { return false };
    matches!(op, Op::Invoke(invoke) if invoke.has_receiver())
        && roles.operand(method, op).is_some_and(|used| used.name != "<init>")
}

/// The method at the woven level. Its `source` level only says which of its instructions count as generated.
pub fn as_woven(program: &Program, source: Translation, method: MethodId) -> Translation {
    let mut translation = literal_with_declaration(program, method);
    if let Some(body) = program.body(method) {
        place_arguments(&mut translation, body, &program.class(program.owner(method)).pool, |_| false);
    }
    translation.has_written_entry = source.has_written_entry;
    translation.field_uses.clone_from(&source.field_uses);
    // So that a criterion means the same moment at both levels, a moved operation stays in its line's occurrence.
    translation.home = source.home;
    if source.moved_from_line().is_some() {
        translation.role = source.role;
    }
    for (woven, source) in translation.meanings.iter_mut().zip(&source.meanings) {
        woven.is_generated = source.is_generated;
    }
    translation
}

fn literal_with_declaration(program: &Program, method: MethodId) -> Translation {
    let mut translation = Translation::literal(program, method);
    translation.declarations.extend(entry_declaration(program, method, &translation));
    translation
}

fn try_recover(roles: Roles<'_>, method: MethodId) -> Result<Recovered, Unrecognised> {
    let program = roles.program;
    let mut translation = Translation::literal(program, method);
    if !roles.describe(method, &mut translation) {
        return Err("what it was generated from is unknown, or is not in the trace");
    }
    translation.has_written_entry = matches!(translation.role, Role::Plain | Role::Advice(_) | Role::Test);
    roles.name_variables(method, &mut translation);
    let (class, member) = (program.class(program.owner(method)), program.member(method));
    let mentions = |is_sought: fn(MemberRef<'_>) -> bool| roles.operands(method).any(is_sought);
    let may_hold_glue = match translation.role {
        // The compiler's accessors hold the shadows of what they access.
        Role::Generated(Author::Accessor) => roles.is_made_up(method) && mentions(names::starts_advice),
        Role::Generated(_) | Role::LookUp => false,
        _ => {
            declarations::is_woven(class)
                || roles.aspects.is_aspect(program.owner(method))
                || mentions(|used| names::purpose(used.name).is_some() || names::is_runtime(used.owner))
        }
    };
    let Some(body) = program.body(method).filter(|_| may_hold_glue) else {
        match translation.role {
            Role::Generated(author) if roles.is_switch_table(method) => {
                translation.meanings.raw.fill(Meaning { control: Control::Nothing, ..Meaning::by(author, None) })
            }
            Role::Generated(author) => translation.meanings.raw.fill(Meaning::by(author, None)),
            Role::LookUp => translation.meanings.raw.fill(Meaning::by(Author::Carrier, None)),
            _ => {}
        }
        return Ok(Recovered { translation, calls: Vec::new() });
    };
    if mentions(|used| names::purpose(used.name) == Some(names::Purpose::Unknown)) {
        return Err("it uses a generated member of an unknown kind");
    }

    let signature =
        ddst_bytecode::descriptor::Signature::parse(&member.descriptor).map_err(|_| "its descriptor is malformed")?;
    let parameter_words = signature.parameter_words() + Slot::from(!member.is_static());
    let mut recovery = Recovery {
        roles,
        method,
        class,
        body,
        literal: &translation,
        line_starts: body.code.line_starts(),
        is_parameter: (0..body.code.max_locals).map(|slot| slot < parameter_words).collect(),
        copied: roles.copied_constructors(method),
        anchors: IndexVec::new(),
        is_glue: index_vec![false; body.code.ops.len()],
        is_temporary: vec![false; body.code.max_locals.into()],
        guards: Vec::new(),
        handlers: Vec::new(),
    };
    recovery.anchors = recovery.insns().map(|insn| recovery.anchor(insn)).collect();
    recovery.find_glue()?;
    let calls = recovery.find_shadows()?;
    Ok(Recovered { translation: recovery.translate(&calls), calls })
}
