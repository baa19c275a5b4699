//! What the AspectJ runtime does for woven code. Replay runs it; the static analyses are told here.

use crate::names::{self, Purpose};
use ddst_bytecode::{Member, MemberRef};

/// This says what a call into the AspectJ runtime does with its operands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Support {
    /// Boxes or unboxes its one operand.
    Convert,
    /// Constructs a closure from an array of what its shadow has at hand.
    Close,
    /// Makes a join point object of the values at its shadow.
    Pack,
    /// Gives some of those values back.
    Unpack,
    /// Gives a value that was bound as a control flow was entered.
    ReadFlow,
    /// Gives the exception that a `SoftException` wraps, or is any other method of that class.
    Softened,
    /// Describes a shadow, or keeps the weaver's books.
    Other,
}

impl Support {
    /// `None` if the callee is neither the runtime's nor a closure's.
    pub fn of(callee: MemberRef<'_>) -> Option<Support> {
        if names::closure_number(callee.owner).is_some() {
            return Some(if callee.name == "<init>" { Support::Close } else { Support::Other });
        }
        names::is_runtime(callee.owner).then_some(match (callee.owner, callee.name) {
            (names::CONVERSIONS, _) => Support::Convert,
            (names::SOFT_EXCEPTION, _) => Support::Softened,
            (_, "makeJP") => Support::Pack,
            (_, "getArgs" | "getThis" | "getTarget") => Support::Unpack,
            ("org/aspectj/runtime/internal/CFlowStack", "get") => Support::ReadFlow,
            _ => Support::Other,
        })
    }

    /// Whether a parameter of this type takes a join point object with its values.
    pub fn is_join_point(descriptor: &str) -> bool {
        descriptor == "Lorg/aspectj/lang/JoinPoint;"
            || Support::can_proceed(descriptor) && descriptor != names::CLOSURE_DESCRIPTOR
    }

    /// Whether a parameter of this type is what an around advice proceeds with.
    pub fn can_proceed(descriptor: &str) -> bool {
        descriptor == names::CLOSURE_DESCRIPTOR
            || ddst_bytecode::descriptor::class_name(descriptor) == Some(names::PROCEEDING_JOIN_POINT)
    }
}

pub fn is_introduction(method: &Member) -> bool {
    names::purpose(&method.name) == Some(Purpose::Introduced)
}

/// A field's name in the source. `None` if the weaver made the field up.
pub fn written_field_name(field: &str) -> Option<&str> {
    names::accessed_field(field).or(names::purpose(field).is_none().then_some(field))
}

/// A method's name in the source. `None` if the weaver made the method up, or it stands for a field.
pub fn written_method_name(method: &str) -> Option<&str> {
    match names::purpose(method) {
        None => Some(method),
        Some(Purpose::Access) if names::accessed_field(method).is_none() => method.rsplit('$').next(),
        Some(_) => None,
    }
}
