//! How a call is recorded, judged from the call site alone. Part of the trace format.

use crate::descriptor::{Signature, class_name};
use crate::{Class, Dispatch, Invoke, Kind, Op, Pool, Result, Scope};

/// The sort of method that a call names, which decides what is recorded around the call.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Callee {
    /// A function of plain values that calls nothing back, such as `Math.max`. It leaves no event.
    Leaf,
    /// A method of a traced class. It may still turn out native, inherited from untraced code, or a lambda.
    Traced,
    /// A method of an untraced class, or a dynamic call site. What goes in and comes out is recorded.
    Untraced,
}

impl Callee {
    pub(super) fn of(invoke: Invoke, class: &Class, scope: &Scope) -> Result<Callee> {
        let method = class.pool.member(invoke.method)?;
        if invoke.dispatch != Dispatch::Dynamic && scope.contains(method.owner) {
            return Ok(Callee::Traced);
        }
        let signature = Signature::parse(method.descriptor)?;
        let has_only_values =
            !has_identity(signature.result) && !signature.parameters.iter().any(|p| has_identity(p.descriptor));
        let is_leaf = match (method.owner, method.name) {
            ("java/lang/Object", "<init>" | "getClass") => true,
            (_, "<init>") => false,
            ("java/lang/Math" | "java/lang/StrictMath", _) => has_only_values,
            ("java/lang/Class", name) => name == "desiredAssertionStatus",
            ("", _) => {
                let factory = class.bootstrap(invoke.method).map(|(factory, _)| factory.owner);
                has_only_values && factory == Some("java/lang/invoke/StringConcatFactory")
            }
            (owner, name) => is_value_class(owner) && (has_only_values || name == "equals"),
        };
        Ok(if is_leaf { Callee::Leaf } else { Callee::Untraced })
    }
}

/// Whether replay must know which object a value of this type is. It need not for strings, boxed numbers and
/// classes, since they are immutable.
pub fn has_identity(descriptor: &str) -> bool {
    Kind::of(descriptor) == Some(Kind::Reference) && !class_name(descriptor).is_some_and(is_value_class)
}

pub(super) fn is_value_class(name: &str) -> bool {
    matches!(
        name.strip_prefix("java/lang/"),
        Some("String" | "Class" | "Integer" | "Long" | "Short" | "Byte" | "Character" | "Boolean" | "Float" | "Double")
    )
}

/// String builders are common and short-lived, so one gets a number only if the method stores it or passes it on.
pub(super) fn is_builder(name: &str) -> bool {
    matches!(name, "java/lang/StringBuilder" | "java/lang/StringBuffer")
}

pub(super) fn makes_builder(op: &Op, pool: &Pool) -> bool {
    matches!(op, Op::New(class) if pool.class_name(*class).is_ok_and(is_builder))
}

/// Whether `op` calls a method of a builder that returns that builder.
pub fn returns_builder(op: &Op, pool: &Pool) -> bool {
    let Op::Invoke(invoke) = op else { return false };
    pool.member(invoke.method).is_ok_and(|method| {
        let result = method.descriptor.strip_suffix(';').and_then(|rest| rest.strip_suffix(method.owner));
        is_builder(method.owner) && result.is_some_and(|rest| rest.ends_with(")L"))
    })
}
