//! Lambdas and method references (rule 7), which keep each captured value apart.

use crate::code::layout::TypeId;
use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::code::segment::CallSite;
use crate::fault::Fault;
use crate::machine::Machine;
use crate::machine::calls::Arguments;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::value::{Value, Word};
use ddst_bytecode::{Access, Constant, Kind, MemberRef, PoolIndex};
use ddst_jdk::models::Models;
use ddst_program::{ClassId, MethodId, Program};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

const REF_INVOKE_VIRTUAL: u8 = 5;
const REF_INVOKE_INTERFACE: u8 = 9;

/// What a call site that makes lambdas has them call.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct LambdaSite {
    /// The class that holds the call site, and the entry of its constant pool that names the method to be called.
    class: ClassId,
    target: PoolIndex,
    /// Whether that method belongs to a class whose instances never change.
    pub is_of_immutable_class: bool,
    /// The method, if dispatch has no say in it.
    pub exact: Option<MethodId>,
    pub is_traced: bool,
}

/// A lambda or method reference that the program has made, with the values that it captured.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Lambda {
    pub site: LambdaSite,
    pub captured: Arguments,
}

/// A lambda's body and captured values, which is all that a callback shows of it.
pub type LambdaKey = (MethodId, SmallVec<[Word; 4]>);

impl LambdaSite {
    pub fn of(program: &Program, models: &Models, from: ClassId, site: PoolIndex) -> Option<LambdaSite> {
        let class = program.class(from);
        let handle = class.lambda_target(site)?;
        let target = class.pool.member(handle).ok()?;
        let method = program.resolve_method(from, target).traced();
        let dispatches = matches!(
            class.pool.get(handle),
            Constant::MethodHandle { reference_kind: REF_INVOKE_VIRTUAL | REF_INVOKE_INTERFACE, .. }
        );
        let exact = method.filter(|&method| !dispatches || program.member(method).access.has(Access::PRIVATE));
        Some(LambdaSite {
            class: from,
            target: handle,
            is_of_immutable_class: models.is_immutable(target.owner),
            exact,
            is_traced: method.is_some(),
        })
    }
}

impl Lambda {
    /// Whether `routine` is the method that it calls, or may override that.
    fn calls(&self, program: &Program, routine: &Routine<'_>) -> bool {
        let is_namesake = |target: MemberRef<'_>| {
            (target.name, target.descriptor) == (&*routine.member.name, &*routine.member.descriptor)
        };
        match self.site.exact {
            Some(exact) => exact == routine.method,
            None => program.class(self.site.class).pool.member(self.site.target).is_ok_and(is_namesake),
        }
    }

    /// Whether a callback to `routine` with these arguments can be a run of this very lambda.
    pub fn fits(&self, program: &Program, routine: &Routine<'_>, arguments: &[Value]) -> bool {
        let is_same = |(captured, (argument, parameter)): (&Value, (&Value, &(Register, Kind)))| {
            captured.word == argument.word || !routine.callback_records.iter().any(|record| record.0 == parameter.0)
        };
        let given = arguments.iter().zip(&routine.parameters).skip(routine.member.is_constructor().into());
        self.calls(program, routine) && self.captured.iter().zip(given).all(is_same)
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The reference depends on none of the captured values.
    pub(super) fn make_lambda(
        &mut self,
        site: &CallSite<'a>,
        lambda: LambdaSite,
        operands: &[Value],
        call: NodeId,
    ) -> Result<Value, Fault> {
        let mut captured = Arguments::from_slice(operands);
        for (value, &(_, kind)) in captured.iter_mut().zip(site.operands) {
            if !matches!(kind, Kind::Reference | Kind::Int) {
                value.word = Word::NONE;
            }
        }
        let object = self.state.heap.allocate(TypeId::LAMBDA, 0, NodeId::NONE)?;
        self.state.library.entry_mut(&mut self.state.heap, object).lambda =
            Some(Box::new(Lambda { site: lambda, captured }));
        Ok(Value::of(call, object))
    }

    pub(super) fn lambda(&self, object: Handle) -> Option<&Lambda> {
        self.state.library.entry(&self.state.heap, object).lambda.as_deref()
    }
}
