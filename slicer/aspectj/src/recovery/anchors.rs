//! The instructions that only the weaver can have made, told by the member that they name.

use super::Recovery;
use crate::declarations::{self, AdviceKind};
use crate::moves::moved;
use crate::names::{self, Purpose};
use ddst_bytecode::descriptor::{class_name, result_of};
use ddst_bytecode::{Dispatch, Insn, MemberRef, Op};
use ddst_program::MethodId;
use std::hash::BuildHasher;

/// An anchor is an instruction that names a generated member or the AspectJ runtime, and from which recovery starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    /// A call of an advice. Its method and its kind may be unknown if the aspect is not in the trace.
    Advise {
        advice: Option<MethodId>,
        kind: Option<AdviceKind>,
    },
    /// A call of an `_aroundBody` from its own shadow.
    Bypass,
    /// The programmer's `proceed`, in whichever form it was compiled to.
    Proceed,
    EnterFlow(u32),
    LeaveFlow(u32),
    TestFlow(u32),
    /// A call of an `if` pointcut's method.
    Test,
    /// Binds a `perthis` or `pertarget` aspect, perhaps under a residue.
    Bind,
    /// Runs the initialiser of an inter-type field.
    Initialise,
    /// Boxes or unboxes. Its operand may be the programmer's.
    Convert,
    /// Anything else that is generated, along with its operands.
    Support,
}

impl Anchor {
    /// Whether it does something of its own, and so ends the residue that stands before it.
    pub fn is_action(self) -> bool {
        !matches!(self, Anchor::TestFlow(_) | Anchor::Test | Anchor::Convert | Anchor::Support)
    }
}

impl Recovery<'_> {
    pub(super) fn anchor(&self, insn: Insn) -> Option<Anchor> {
        if let Op::New(class) = self.op(insn) {
            return names::closure_number(self.class.pool.class_name(*class).ok()?).map(|_| Anchor::Support);
        }
        let used = self.used(insn)?;
        let is_call = matches!(self.op(insn), Op::Invoke(_));
        if let Some(anchor) = self.body_call(used).filter(|_| is_call) {
            return Some(anchor);
        }
        match names::purpose(used.name) {
            Some(Purpose::Advice) if is_call => return Some(self.advice_call(used)),
            Some(Purpose::Proceed) => return Some(Anchor::Proceed),
            Some(Purpose::Test) => return Some(Anchor::Test),
            Some(Purpose::Introduced) if names::initialises_introduced_field(used.name) => {
                return Some(Anchor::Initialise);
            }
            Some(Purpose::Bookkeeping) => {
                return Some(match used.name {
                    "ajc$perObjectBind" => Anchor::Bind,
                    "ajc$perCflowPush" => Anchor::EnterFlow(flow_number(used.owner, "ajc$perCflowStack")),
                    _ => Anchor::Support,
                });
            }
            _ => {}
        }
        match used.owner {
            names::CONVERSIONS if self.boxes_constructor_argument(insn) => None,
            names::CONVERSIONS => Some(Anchor::Convert),
            names::PROCEEDING_JOIN_POINT if used.name == "proceed" => Some(Anchor::Proceed),
            owner if owner.starts_with("org/aspectj/runtime/internal/CFlow") => Some(self.flow_call(insn, used)),
            owner if owner == names::CLOSURE || owner == "org/aspectj/runtime/reflect/Factory" => Some(Anchor::Support),
            owner if names::closure_number(owner).is_some() => Some(Anchor::Support),
            _ => self.is_annotated_advice_call(insn, used).then(|| self.advice_call(used)),
        }
    }

    /// The compiler boxes the arguments of an inter-type constructor before any weaving, so those calls are shadows.
    /// They box what was computed for the array of arguments, where the weaver's own box a copy or a temporary.
    fn boxes_constructor_argument(&self, insn: Insn) -> bool {
        let program = self.roles.program;
        if !names::computes_constructor_arguments(&program.member(self.literal.home).name) {
            return false;
        }
        if let Some(moved) = self.roles.moved_operation(self.method) {
            return (moved.method, moved.insn) == (self.method, insn);
        }
        let takes = |user: Insn| self.body.operands.sole_producer(user, 2) == Some(insn);
        self.insns().find(|&user| matches!(self.op(user), Op::ArrayStore(_)) && takes(user)).is_some_and(|store| {
            self.producers(store).next().is_some_and(|array| matches!(self.op(array), Op::NewArray { .. }))
        })
    }

    fn body_call(&self, used: MemberRef<'_>) -> Option<Anchor> {
        let program = self.roles.program;
        let body = names::around_body(used.name).filter(|_| used.owner == &*self.class.name)?;
        let callee = self.roles.numbered(program.owner(self.method), body.number);
        let callee = callee.filter(|&callee| &*program.member(callee).name == used.name)?;
        if body.is_advice {
            let advice = self.roles.copied_advice(callee).map(|advice| advice.method);
            return Some(Anchor::Advise { advice, kind: Some(AdviceKind::Around) });
        }
        let caller = moved(program.member(self.method));
        let is_its_advice =
            caller.is_some_and(|caller| caller.is_advice && caller.number.checked_sub(1) == Some(body.number));
        Some(if is_its_advice { Anchor::Proceed } else { Anchor::Bypass })
    }

    pub(super) fn callee(&self, used: MemberRef<'_>) -> Option<MethodId> {
        self.roles.program.resolve_method(self.roles.program.owner(self.method), used).traced()
    }

    fn advice_call(&self, used: MemberRef<'_>) -> Anchor {
        let advice = self.callee(used).and_then(|callee| self.roles.aspects.advice(callee));
        let takes_join_point = used.descriptor.contains(names::PROCEEDING_JOIN_POINT).then_some(AdviceKind::Around);
        let kind = advice.map(|advice| advice.kind()).or(names::advice_kind(used.name)).or(takes_join_point);
        Anchor::Advise { advice: advice.map(|advice| advice.method), kind }
    }

    /// Annotation-style advice keeps its name, so only its aspect tells it from a method that the programmer calls.
    fn is_annotated_advice_call(&self, insn: Insn, used: MemberRef<'_>) -> bool {
        let is_virtual = matches!(self.op(insn), Op::Invoke(invoke) if invoke.dispatch == Dispatch::Virtual);
        let Some(look_up) = self.look_up_of(insn).filter(|_| is_virtual && declarations::is_woven(self.class)) else {
            return false;
        };
        let (program, aspect) = (self.roles.program, class_name(result_of(look_up.descriptor)));
        match aspect.and_then(|aspect| program.find_class(program.owner(self.method), aspect)) {
            Some(_) if program.find_class(program.owner(self.method), used.owner).is_some() => {
                self.callee(used).is_some_and(|callee| self.roles.aspects.advice(callee).is_some())
            }
            // An aspect that never loaded was never called, which the programmer's own call would be but rarely.
            _ => used.owner != "java/lang/Object",
        }
    }

    /// The `aspectOf` call that gives an advice call its aspect.
    pub(super) fn look_up_of(&self, call: Insn) -> Option<MemberRef<'_>> {
        let is_inlined = matches!(self.op(call), Op::Invoke(invoke) if !invoke.has_receiver());
        let mut operands = self.producers(call).take(if is_inlined { usize::MAX } else { 1 });
        operands.find_map(|producer| self.used(producer).filter(|used| names::is_aspect_look_up(used.name)))
    }

    fn flow_call(&self, insn: Insn, used: MemberRef<'_>) -> Anchor {
        let counter = self.producers(insn).next().and_then(|receiver| self.used(receiver));
        match (counter.map(|field| flow_number(field.owner, field.name)), used.name) {
            (Some(flow), "inc" | "push" | "pushInstance") => Anchor::EnterFlow(flow),
            (Some(flow), "dec" | "pop") => Anchor::LeaveFlow(flow),
            (Some(flow), "isValid") => Anchor::TestFlow(flow),
            _ => Anchor::Support,
        }
    }
}

fn flow_number(aspect: &str, counter: &str) -> u32 {
    rustc_hash::FxBuildHasher.hash_one((aspect, counter)) as u32
}
