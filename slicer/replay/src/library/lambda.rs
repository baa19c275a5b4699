//! Lambdas and method references (rule 7), which keep each captured value apart.

use crate::calls::Arguments;
use crate::heap::{Handle, Value};
use crate::layout::TypeId;
use crate::machine::Machine;
use crate::routine::Routine;
use crate::segment::CallSite;
use crate::{Fault, NodeId, Sink};
use ddst_bytecode::{Access, Constant, Kind, MemberRef, PoolIndex};
use ddst_program::{ClassId, MethodId, Program};
use smallvec::SmallVec;

const REF_INVOKE_VIRTUAL: u8 = 5;
const REF_INVOKE_INTERFACE: u8 = 9;

/// What a call site that makes lambdas has them call.
#[derive(Debug, Clone, Copy)]
pub struct LambdaSite<'a> {
    pub target: MemberRef<'a>,
    /// The method, if dispatch has no say in it.
    pub exact: Option<MethodId>,
    pub is_traced: bool,
}

#[derive(Debug, Clone)]
pub struct Lambda<'a> {
    pub site: LambdaSite<'a>,
    pub captured: Arguments,
}

/// A lambda's body and captured values, which is all that a callback shows of it.
pub type LambdaKey = (MethodId, SmallVec<[u32; 4]>);

impl<'a> LambdaSite<'a> {
    pub fn of(program: &'a Program, from: ClassId, site: PoolIndex) -> Option<LambdaSite<'a>> {
        let class = program.class(from);
        let handle = class.lambda_target(site)?;
        let target = class.pool.member(handle).ok()?;
        let method = program.resolve_method(from, target).traced();
        let dispatches = matches!(
            class.pool.get(handle),
            Constant::MethodHandle { reference_kind: REF_INVOKE_VIRTUAL | REF_INVOKE_INTERFACE, .. }
        );
        let exact = method.filter(|&method| !dispatches || program.member(method).access.has(Access::PRIVATE));
        Some(LambdaSite { target, exact, is_traced: method.is_some() })
    }
}

impl Lambda<'_> {
    pub fn calls(&self, routine: &Routine<'_>) -> bool {
        (self.site.target.name, self.site.target.descriptor) == (&*routine.member.name, &*routine.member.descriptor)
    }

    /// Whether a callback to `routine` with these arguments can be a run of this very lambda.
    pub fn fits(&self, routine: &Routine<'_>, arguments: &[Value]) -> bool {
        let is_same = |(captured, (argument, parameter)): (&Value, (&Value, &(u32, Kind)))| {
            captured.datum == argument.datum || !routine.callback_records.iter().any(|record| record.0 == parameter.0)
        };
        let given = arguments.iter().zip(&routine.parameters).skip(routine.member.is_constructor().into());
        self.calls(routine)
            && self.site.exact.is_none_or(|exact| exact == routine.method)
            && self.captured.iter().zip(given).all(is_same)
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The reference depends on none of the captured values.
    pub(super) fn make_lambda(
        &mut self,
        site: &CallSite<'a>,
        lambda: LambdaSite<'a>,
        operands: &[Value],
        call: NodeId,
    ) -> Result<Value, Fault> {
        let mut captured = Arguments::from_slice(operands);
        for (value, &(_, kind)) in captured.iter_mut().zip(site.operands) {
            if !matches!(kind, Kind::Reference | Kind::Int) {
                value.datum = 0;
            }
        }
        let object = self.heap.allocate(TypeId::LAMBDA, 0, NodeId::NONE)?;
        self.library.entry_mut(&mut self.heap, object).lambda = Some(Box::new(Lambda { site: lambda, captured }));
        Ok(Value::of(call, object))
    }

    pub(super) fn lambda(&self, object: Handle) -> Option<&Lambda<'a>> {
        self.library.entry(&self.heap, object).lambda.as_deref()
    }
}
