//! Methods that a compiler or the weaver made up, and whose lines therefore say nothing about the source.

use crate::declarations;
use crate::roles::Roles;
use ddst_bytecode::{Access, Dispatch, Op};
use ddst_program::MethodId;

/// How the names start of what a method of an inter-type declaration's target, or a mixin's delegate, passes on to.
const FORWARDED_TO: [&str; 3] = ["ajc$interMethod$", "ajc$postInterConstructor$", "ajc$instance$"];

impl Roles<'_> {
    /// Whether the programmer wrote nothing of the method. It passes a call on, as bridges, accessors and the stubs of
    /// inter-type members do, or is one that every enum or record has.
    pub fn is_made_up(self, method: MethodId) -> bool {
        let (class, member) = (self.program.class(self.program.owner(method)), self.program.member(method));
        let is_synthetic = member.access.has(Access::SYNTHETIC);
        if is_synthetic && (member.access.has(Access::BRIDGE) || member.name.starts_with("access$"))
            || self.is_switch_table(method)
        {
            return true;
        }
        // ECJ and ajc put what they make on line 1.
        let is_implicit = match (class.super_name.as_deref(), &*member.name) {
            (Some("java/lang/Enum"), "values") => member.descriptor.starts_with("()"),
            (Some("java/lang/Enum"), "valueOf") => member.descriptor.starts_with("(Ljava/lang/String;)"),
            (Some("java/lang/Record"), "toString" | "hashCode" | "equals") => self.is_dynamic(method),
            (_, name) => is_synthetic && name == "$deserializeLambda$",
        };
        let is_stub = || declarations::is_woven(class) && (self.forwards(method) || self.is_bridge(method));
        declarations::declaration_line(member).is_none()
            && (is_implicit || is_stub())
            && self.program.body(method).is_some()
            && self.lines(method).iter().all(|&line| line == 1)
    }

    /// ECJ's table for the `switch`es on an enum, which the first of them to run fills for all.
    pub fn is_switch_table(self, method: MethodId) -> bool {
        let member = self.program.member(method);
        member.access.has(Access::SYNTHETIC) && member.name.starts_with("$SWITCH_TABLE$")
    }

    /// Whether the method passes its call on to an inter-type declaration's body or to a mixin.
    pub fn forwards(self, method: MethodId) -> bool {
        self.operands(method).any(|used| FORWARDED_TO.iter().any(|prefix| used.name.starts_with(prefix)))
    }

    /// Whether the method leaves its work to an `invokedynamic`, as those that a record gets for free do.
    fn is_dynamic(self, method: MethodId) -> bool {
        let ops = self.program.body(method).map_or(&[][..], |body| &body.code.ops.raw);
        matches!(ops, [.., Op::Invoke(invoke), Op::Return(_)] if invoke.dispatch == Dispatch::Dynamic) && ops.len() <= 4
    }

    /// The weaver does not flag all of its bridges. One only casts its parameters, and calls a namesake.
    fn is_bridge(self, method: MethodId) -> bool {
        let member = self.program.member(method);
        let only_passes_on = |op: &Op| match self.operand(method, op) {
            Some(used) => used.name == &*member.name && used.descriptor != &*member.descriptor,
            None => matches!(op, Op::Load(..) | Op::CheckCast(_) | Op::Return(_)),
        };
        let ops = self.program.body(method).into_iter().flat_map(|body| &body.code.ops);
        !member.is_constructor() && self.operands(method).count() == 1 && ops.into_iter().all(only_passes_on)
    }
}
