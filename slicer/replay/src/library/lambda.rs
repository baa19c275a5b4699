//! Lambdas and method references (rule 7), which keep each captured value apart.

use crate::code::layout::TypeId;
use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::code::segment::CallSite;
use crate::fault::Fault;
use crate::machine::Machine;
use crate::machine::calls::Arguments;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::value::{Value, Word};
use ddst_bytecode::descriptor::{Signature, class_name, result_of};
use ddst_bytecode::probes::has_identity;
use ddst_bytecode::{Access, Constant, Kind, MemberRef, PoolIndex};
use ddst_jdk::models::{ClassKind, Model, Models};
use ddst_program::statement::{Sort, Statement};
use ddst_program::{ClassId, MethodId, Program, Resolved};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

const REF_INVOKE_VIRTUAL: u8 = 5;
const REF_INVOKE_STATIC: u8 = 6;
const REF_INVOKE_INTERFACE: u8 = 9;

/// What a call site that makes lambdas has them call.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct LambdaSite {
    /// The class that holds the call site, and the entry of its constant pool that names the method to be called.
    class: ClassId,
    target: PoolIndex,
    /// How many operands that method has, counting a receiver, and which of them can be objects with state, as bits.
    pub operand_count: u8,
    pub object_operands: u32,
    pub constructs: bool,
    pub returns_object: bool,
    pub returns_stream: bool,
    /// Whether that method is untraced and has no model, and a slice should say so.
    is_assumed: bool,
    /// The method, if dispatch has no say in it.
    pub exact: Option<MethodId>,
    pub is_traced: bool,
}

/// A lambda or method reference that the program has made, with the values that it captured.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Lambda {
    pub site: LambdaSite,
    pub captured: Arguments,
    /// Whether all the calls that have kept it as a task only pass its results on. `None` if none has kept it.
    pub passes_on: Option<bool>,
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
        let is_static =
            matches!(class.pool.get(handle), Constant::MethodHandle { reference_kind: REF_INVOKE_STATIC, .. });
        let receiver = (!is_static).then(|| !models.is_immutable(target.owner));
        let parameters = Signature::parse(target.descriptor).ok()?.parameters;
        let operands =
            Vec::from_iter(receiver.into_iter().chain(parameters.iter().map(|it| has_identity(it.descriptor))));
        let mut site = LambdaSite {
            class: from,
            target: handle,
            operand_count: operands.len() as u8,
            object_operands: (0..u32::BITS)
                .zip(operands)
                .fold(0, |bits, (bit, is_object)| bits | u32::from(is_object) << bit),
            constructs: target.name == "<init>",
            returns_object: has_identity(result_of(target.descriptor)),
            returns_stream: class_name(result_of(target.descriptor)).is_some_and(ddst_jdk::threads::is_stream),
            is_assumed: false,
            exact,
            is_traced: method.is_some(),
        };
        // `Runnable::run` and its like nearly always lead to traced code, or to a reference that has its own site.
        site.is_assumed = !site.is_traced
            && site.model(program, models).is_assumed
            && !models.is_of_kind(target.owner, ClassKind::Function);
        Some(site)
    }

    pub fn key(self) -> (ClassId, PoolIndex) {
        (self.class, self.target)
    }

    pub fn target(self, program: &Program) -> Option<MemberRef<'_>> {
        program.class(self.class).pool.member(self.target).ok()
    }

    /// The model of the method, if it is untraced.
    pub fn model<'m>(self, program: &Program, models: &'m Models) -> &'m Model {
        let Some(target) = self.target(program) else { return Model::ASSUMED };
        let owner = match program.resolve_method(self.class, target) {
            Resolved::Untraced(owner) => owner,
            Resolved::Traced(_) => target.owner,
        };
        models.of(MemberRef { owner, ..target })
    }
}

impl Lambda {
    /// Whether `routine` is the method that it calls, or may override that.
    fn calls(&self, program: &Program, routine: &Routine<'_>) -> bool {
        let is_namesake = |target: MemberRef<'_>| {
            (target.name, target.descriptor) == (&*routine.member.name, &*routine.member.descriptor)
        };
        match self.site.exact {
            Some(exact) => exact == routine.original,
            None => self.site.target(program).is_some_and(is_namesake),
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
        spot: Spot,
    ) -> Result<Value, Fault> {
        let mut captured = Arguments::from_slice(operands);
        for (value, &(_, kind)) in captured.iter_mut().zip(site.operands) {
            if !matches!(kind, Kind::Reference | Kind::Int) {
                value.word = Word::NONE;
            }
        }
        let object = self.state.heap.allocate(TypeId::LAMBDA, 0, NodeId::NONE)?;
        self.state.library.entry_mut(&mut self.state.heap, object).lambda =
            Some(Box::new(Lambda { site: lambda, captured, passes_on: None }));
        if lambda.is_assumed {
            let spot = Spot { statement: Statement { sort: Sort::Assumed, ..spot.statement }, ..spot };
            return Ok(Value::of(self.output.node(&mut self.code.templates, spot, call, NodeId::NONE, &[]), object));
        }
        Ok(Value::of(call, object))
    }

    pub(crate) fn lambda(&self, object: Handle) -> Option<&Lambda> {
        self.state.library.entry(&self.state.heap, object).lambda.as_deref()
    }
}
