//! What calling a lambda or a method reference does (rule 7).

use crate::sdg::location::Location;
use crate::sdg::procedure::{
    Call, ENTRY, Operation, OperationKind, Origin, Procedure, Storage, Value, ValueKind, Values,
};
use crate::sdg::world::World;
use ddst_bytecode::descriptor::{Signature, class_name};
use ddst_bytecode::{BlockId, Constant, Dispatch, Insn, MemberRef, Op};
use ddst_program::MethodId;
use ddst_program::statement::Sort;

const REF_INVOKE_STATIC: u8 = 6;
const REF_INVOKE_SPECIAL: u8 = 7;
const REF_NEW_INVOKE_SPECIAL: u8 = 8;

/// This describes the lambda or method reference that one `invokedynamic` makes.
pub struct LambdaShape<'a> {
    method: MethodId,
    insn: Insn,
    /// The interface's method that it implements.
    pub implements: MemberRef<'a>,
    captured: Signature<'a>,
    /// With the types that this lambda gives to the interface's type variables.
    pub signature: Signature<'a>,
    target: MemberRef<'a>,
    reference_kind: u8,
}

impl<'a> LambdaShape<'a> {
    /// `None` if the instruction makes no lambda.
    pub fn of(world: &World<'a>, method: MethodId, insn: Insn) -> Option<LambdaShape<'a>> {
        let class = world.program.class(world.program.owner(method));
        let Op::Invoke(invoke) = world.program.body(method)?.code.ops[insn] else { return None };
        let (handle, site) = (class.lambda_target(invoke.method)?, class.pool.member(invoke.method).ok()?);
        let Constant::MethodHandle { reference_kind, .. } = *class.pool.get(handle) else { return None };
        let method_type = |position: usize| match class.pool.get(*class.bootstrap(invoke.method)?.1.get(position)?) {
            Constant::MethodType(descriptor) => class.pool.utf8(*descriptor).ok(),
            _ => None,
        };
        let captured = Signature::parse(site.descriptor).ok()?;
        Some(LambdaShape {
            method,
            insn,
            implements: MemberRef { owner: class_name(captured.result)?, name: site.name, descriptor: method_type(0)? },
            captured,
            signature: Signature::parse(method_type(2)?).ok()?,
            target: class.pool.member(handle).ok()?,
            reference_kind,
        })
    }

    pub(super) fn lift(&self, world: &World<'a>) -> Procedure<'a> {
        let LambdaShape { method, insn, target, .. } = *self;
        let parameters = self.signature.parameters.iter().map(|parameter| world.holds(parameter.descriptor));
        let mut procedure =
            Procedure::new(Origin::Lambda(method, insn), insn, [ValueKind::Plain].into_iter().chain(parameters));
        let (itself, given) = (procedure.parameters[0], Values::from_slice(&procedure.parameters[1..]));
        let mut add = |kind, sort, holds, operands: &[Value]| {
            procedure.add(
                BlockId::new(0),
                Operation { sort, control: ENTRY, ..Operation::hidden(kind, insn, holds, operands) },
            )
        };
        let made = (self.reference_kind == REF_NEW_INVOKE_SPECIAL).then(|| {
            add(OperationKind::New(target.owner), Sort::Hidden, world.holds_instance(target.owner), &[itself])
        });
        let mut operands = Values::from_iter(made);
        for (position, captured) in self.captured.parameters.iter().enumerate() {
            let storage = Storage::Fixed(Location::Captured(method, insn, position));
            operands.push(add(OperationKind::Load(storage), Sort::Hidden, world.holds(captured.descriptor), &[]));
        }
        operands.extend(given);
        let dispatch = match self.reference_kind {
            REF_INVOKE_STATIC => Dispatch::Static,
            REF_INVOKE_SPECIAL | REF_NEW_INVOKE_SPECIAL => Dispatch::Special,
            _ => Dispatch::Virtual,
        };
        // Untraced code has no line of its own, so it shows where the reference to it stands.
        let is_traced = world.program.resolve_method(world.program.owner(method), target).traced().is_some();
        let (call, sort) = (Call::new(target, dispatch), if is_traced { Sort::Hidden } else { Sort::Code });
        let result = add(OperationKind::Call(Box::new(call)), sort, world.holds_result(target), &operands);
        add(OperationKind::Return, Sort::Hidden, ValueKind::Plain, &[made.unwrap_or(result)]);
        super::tidy::settle(&mut procedure);
        procedure
    }
}
