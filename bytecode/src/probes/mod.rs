//! What a run of a method records. The agent and the slicer both follow this one plan.
//!
//! **Everything that this module decides is part of the trace format.** A change to any rule here
//! changes the meaning of recorded bytes, and needs a new [`FormatVersion`] beside the old rules.
//!
//! Replay derives what it can. Beyond branch outcomes, entries and returns it needs the identity of
//! each object that is accessed or handed to untraced code, and each array index. Those are recorded
//! where the value is *made*, not where it is used, and not at all if it is a constant, a copy of a
//! recorded local, or a sum or product of such values. So a loop over `a[i]` records `a` and the first
//! `i`, and then only its branch.

mod calls;
mod constructor;
mod demand;
mod known;
mod values;
mod version;

pub use calls::{Callee, has_identity, returns_builder};
pub use constructor::Construction;
pub use values::{Note, may_lack_notes};
pub use version::FormatVersion;

use crate::descriptor::Signature;
use crate::{Body, Class, Constant, Insn, Kind, Member, MemberRef, Op, PoolIndex, Result, Scope, Slot};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

/// The type of a recorded value. The three sorts of object differ mainly in how the agent finds their numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ValueType {
    Int,
    Array,
    /// An instance of the class that this pool entry names, or null.
    Instance(PoolIndex),
    /// Any reference. The trace also gives the object's class when it is first seen this way.
    Object,
}

/// Where a probe finds the value that it records.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ValueLocation {
    /// The top of the operand stack. After a load, the record describes the local as well.
    Top,
    Local(Slot),
}

/// One value that a probe writes to the trace, and that replay reads back at the same point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ValueProbe {
    pub value_type: ValueType,
    pub place: ValueLocation,
    /// Its number among the method's records, from 1; 0 is for the method's result. The trace holds the difference
    /// from the last value that was recorded under the same number.
    pub ordinal: u32,
}

/// What the plan says of one instruction.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct InstructionPlan {
    /// Recorded once the instruction has completed.
    pub record: Option<ValueProbe>,
    /// Replay must work out this instruction's `int` result, because an index depends on it.
    pub is_derived: bool,
    /// A backward `goto` that writes a TICK token. Its loop might have no other event by which to count the turns.
    pub ticks: bool,
    /// A `toArray`: the record of its result is followed by the elements, up to the first null.
    pub lists_elements: bool,
    /// What it calls, if it is a call.
    pub callee: Option<Callee>,
}

/// The values and events that a run of one method records, on entry and at each instruction.
#[derive(Debug, Clone)]
pub struct Plan {
    /// Recorded on entry when the caller is not traced: what came in from untraced code.
    pub callback_entry: Vec<ValueProbe>,
    /// Recorded on every entry, after those.
    pub entry: Vec<ValueProbe>,
    /// The ordinal for the reference that is returned to an untraced caller, if the method returns one.
    pub callback_result: Option<u32>,
    pub steps: IndexVec<Insn, InstructionPlan>,
    pub construction: Construction,
}

/// Plans the methods of one class.
#[derive(Debug)]
pub struct Planner<'a> {
    class: &'a Class,
    scope: &'a Scope,
    version: FormatVersion,
    /// For each method behind one of the class's lambdas, how many values the lambda captures.
    captures: FxHashMap<MemberRef<'a>, usize>,
}

impl<'a> Planner<'a> {
    pub fn new(class: &'a Class, scope: &'a Scope, version: FormatVersion) -> Self {
        let capture = |(site, constant): (PoolIndex, &Constant)| {
            matches!(constant, Constant::Dynamic { .. }).then_some(())?;
            let target = class.pool.member(class.lambda_target(site)?).ok()?;
            Some((target, Signature::parse(class.pool.member(site).ok()?.descriptor).ok()?.parameters.len()))
        };
        Planner { class, scope, version, captures: class.pool.iter().filter_map(capture).collect() }
    }

    /// What a run of `method` records in the planner's version of the format.
    pub fn plan(&self, method: &Member, body: &Body) -> Result<Plan> {
        match self.version {
            FormatVersion::V1 | FormatVersion::V2 => self.plan_version_1(method, body),
        }
    }

    fn plan_version_1(&self, method: &Member, body: &Body) -> Result<Plan> {
        let signature = Signature::parse(&method.descriptor)?;
        let parameter_words = signature.parameter_words() + u16::from(!method.is_static());
        if parameter_words > body.code.max_locals {
            return Err(crate::Error::BadLocal(parameter_words - 1));
        }
        let mut plan = Plan {
            callback_entry: self.callback_entry(method, &signature),
            entry: Vec::new(),
            callback_result: (Kind::of(signature.result) == Some(Kind::Reference)).then_some(0),
            steps: index_vec![InstructionPlan::default(); body.code.ops.len()],
            construction: Construction::of(method, body, &self.class.pool),
        };
        for (insn, op) in body.code.ops.iter_enumerated() {
            match *op {
                Op::Invoke(invoke) => plan.steps[insn].callee = Some(Callee::of(invoke, self.class, self.scope)?),
                Op::Goto(target) if target <= insn => {
                    let head = &body.flow.blocks[body.flow.block_of(target)];
                    plan.steps[insn].ticks = !matches!(body.code.ops[head.last()], Op::If(..) | Op::Switch(_));
                }
                _ => {}
            }
        }
        demand::place_records(self.class, self.scope, method, &signature, body, &mut plan)?;

        let after_insns = plan.steps.iter_mut().filter_map(|step| step.record.as_mut());
        for (record, ordinal) in plan.callback_entry.iter_mut().chain(&mut plan.entry).chain(after_insns).zip(1..) {
            record.ordinal = ordinal;
        }
        Ok(plan)
    }

    /// The receiver and the parameters that have an identity. A lambda's body also records its
    /// strings and its captured `int`s, which tell the lambda's instances apart.
    fn callback_entry(&self, method: &Member, signature: &Signature<'_>) -> Vec<ValueProbe> {
        let this_method = MemberRef { owner: &self.class.name, name: &method.name, descriptor: &method.descriptor };
        let receivers = usize::from(!method.is_static());
        let captured = self.captures.get(&this_method).copied();
        let parameters =
            signature.slots(receivers as u16).zip(receivers..).filter_map(|((slot, parameter), position)| {
                let value_type = match parameter.kind {
                    Kind::Reference if captured.is_some() || has_identity(parameter.descriptor) => ValueType::Object,
                    Kind::Int if captured.is_some_and(|count| position < count) && !method.is_constructor() => {
                        ValueType::Int
                    }
                    _ => return None,
                };
                Some((slot, value_type))
            });
        let receiver = (receivers == 1 && !method.is_constructor()).then_some((0, ValueType::Object));
        let record = |(slot, value_type)| ValueProbe { value_type, place: ValueLocation::Local(slot), ordinal: 0 };
        receiver.into_iter().chain(parameters).map(record).collect()
    }
}
