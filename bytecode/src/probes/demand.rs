//! Follows each value that replay needs back to where it is made. Part of the trace format.

use super::calls::{has_identity, is_builder, is_value_class, makes_builder, returns_builder};
use super::{Callee, Plan, ValueLocation, ValueProbe, ValueType, known};
use crate::descriptor::Signature;
use crate::{
    Arithmetic, BlockId, Body, Class, Constant, Insn, Invoke, Kind, Literal, Member, Op, Producers, Result, Scope, Slot,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// How deep a sum or product may be for replay to work it out.
const MAX_EXPRESSION_DEPTH: usize = 6;

/// The state of the backward search from the values that replay needs to the instructions that produce them.
struct Demands<'a> {
    class: &'a Class,
    scope: &'a Scope,
    body: &'a Body,
    plan: &'a mut Plan,
    /// The kind of each parameter, by slot.
    parameters: Vec<(Slot, Kind)>,
    is_constructor: bool,
    /// Whether local 0 holds `this` throughout.
    keeps_this: bool,
    /// Objects that a constructor is called on, with that call. No probe may see them before it.
    unconstructed: FxHashMap<Insn, Insn>,
    /// Values that are needed, by their producer.
    pending: Vec<(Insn, ValueType)>,
    demanded: FxHashSet<Insn>,
    /// The blocks at whose start a local is already known to be needed.
    searched: FxHashSet<(BlockId, Slot, Kind)>,
}

pub(super) fn place_records(
    class: &Class,
    scope: &Scope,
    method: &Member,
    signature: &Signature<'_>,
    body: &Body,
    plan: &mut Plan,
) -> Result<()> {
    let mut demands = Demands {
        class,
        scope,
        body,
        plan,
        parameters: signature.locals(method.is_static()).collect(),
        is_constructor: method.is_constructor(),
        keeps_this: !method.is_static() && !body.code.ops.iter().any(|op| matches!(op, Op::Store(_, 0))),
        unconstructed: FxHashMap::default(),
        pending: Vec::new(),
        demanded: FxHashSet::default(),
        searched: FxHashSet::default(),
    };
    for insn in body.code.ops.indices().filter(|&insn| body.operands.height(insn).is_some()) {
        demands.collect(insn)?;
    }
    let mut next = 0;
    while let Some(&(producer, value_type)) = demands.pending.get(next) {
        demands.satisfy(producer, value_type);
        next += 1;
    }
    known::drop_repeated_records(body, &class.pool, plan);
    Ok(())
}

impl Demands<'_> {
    fn need(&mut self, producers: &Producers, value_type: ValueType) {
        for &producer in producers {
            if self.demanded.insert(producer) {
                self.pending.push((producer, value_type));
            }
        }
    }

    fn record(&mut self, insn: Insn, value_type: ValueType, place: ValueLocation) {
        self.plan.steps[insn].record.get_or_insert(ValueProbe { value_type, place, ordinal: 0 });
    }

    fn record_on_entry(&mut self, slot: Slot, value_type: ValueType) {
        if !self.plan.entry.iter().any(|record| record.place == ValueLocation::Local(slot)) {
            self.plan.entry.push(ValueProbe { value_type, place: ValueLocation::Local(slot), ordinal: 0 });
        }
    }

    /// Queues those operands of `insn` whose values replay must know.
    fn collect(&mut self, insn: Insn) -> Result<()> {
        let operands = self.body.operands.of_insn(insn);
        match self.body.code.ops[insn] {
            Op::ArrayLoad(_) | Op::ArrayStore(_) => {
                self.need(&operands[0], ValueType::Array);
                self.need(&operands[1], ValueType::Int);
            }
            Op::NewArray { .. } => self.record(insn, ValueType::Array, ValueLocation::Top),
            Op::Get(access) | Op::Put(access) if !access.is_static => {
                let is_traced = self.scope.contains(self.class.pool.member(access.field)?.owner);
                let value_type = match self.class.pool.get(access.field) {
                    Constant::Member { class, .. } if is_traced => ValueType::Instance(*class),
                    _ => ValueType::Object,
                };
                self.need(&operands[0], value_type);
            }
            Op::Invoke(invoke) => self.collect_call(insn, invoke)?,
            _ => {}
        }
        Ok(())
    }

    fn collect_call(&mut self, insn: Insn, invoke: Invoke) -> Result<()> {
        let method = self.class.pool.member(invoke.method)?;
        let callee = self.plan.steps[insn].callee;
        let operands = self.body.operands.of_insn(insn);
        let constructs = method.name == "<init>" && invoke.has_receiver();
        if constructs {
            self.unconstructed.extend(operands[0].iter().map(|&made| (made, insn)));
            // An object is recorded when the untraced constructor of its class, or of a superclass, has returned.
            if callee == Some(Callee::Traced) {
            } else if self.plan.construction.is_super_call(insn) {
                if self.keeps_this {
                    self.record(insn, ValueType::Instance(self.class.this_class), ValueLocation::Local(0));
                }
            } else if self.body.operands.leaves_first_operand(insn) && !is_builder(method.owner) {
                self.record(insn, ValueType::Object, ValueLocation::Top);
            }
        }
        if callee != Some(Callee::Untraced) {
            return Ok(());
        }

        if invoke.has_receiver() && !constructs && !is_value_class(method.owner) {
            let mut receivers = operands[0].clone();
            receivers.retain(|made| {
                !self.returns_builder(*made) && !makes_builder(&self.body.code.ops[*made], &self.class.pool)
            });
            self.need(&receivers, ValueType::Object);
        }
        let signature = Signature::parse(method.descriptor)?;
        let makes_lambda = self.class.lambda_target(invoke.method).is_some();
        // An int that is passed together with an array is most likely an index into it.
        let needs_ints = makes_lambda
            || (method.owner, method.name) == ("java/lang/System", "arraycopy")
            || signature.parameters.iter().any(|parameter| parameter.descriptor.starts_with('['));
        for (parameter, producers) in signature.parameters.iter().zip(&operands[invoke.has_receiver().into()..]) {
            match parameter.kind {
                Kind::Reference if makes_lambda || has_identity(parameter.descriptor) => {
                    self.need(producers, ValueType::Object);
                    self.need_varargs(insn, producers);
                }
                Kind::Int if needs_ints => self.need(producers, ValueType::Int),
                _ => {}
            }
        }
        if has_identity(signature.result) && !makes_lambda && !self.returns_builder(insn) {
            self.record(insn, ValueType::Object, ValueLocation::Top);
            self.plan.steps[insn].lists_elements = method.name == "toArray" && signature.result.starts_with("[L");
        }
        Ok(())
    }

    /// If `argument` is an array that is built just for `call`, as for varargs, its elements count as arguments too.
    fn need_varargs(&mut self, call: Insn, argument: &Producers) {
        let &[array] = argument.as_slice() else { return };
        if matches!(self.body.code.ops[array], Op::NewArray { .. }) {
            for store in (array.index()..call.index()).map(Insn::new) {
                if self.body.code.ops[store] == Op::ArrayStore(Kind::Reference)
                    && self.body.operands.sole_producer(store, 0) == Some(array)
                {
                    self.need(&self.body.operands.of_insn(store)[2], ValueType::Object);
                }
            }
        }
    }

    fn returns_builder(&self, insn: Insn) -> bool {
        returns_builder(&self.body.code.ops[insn], &self.class.pool)
    }

    /// Makes sure that replay will know the result of `producer`: it is either derived from other values, or recorded.
    fn satisfy(&mut self, producer: Insn, value_type: ValueType) {
        let op = &self.body.code.ops[producer];
        let kind = if value_type == ValueType::Int { Kind::Int } else { Kind::Reference };
        if let Some(&constructor) = self.unconstructed.get(&producer) {
            if makes_builder(op, &self.class.pool) && self.body.operands.leaves_first_operand(constructor) {
                self.record(constructor, ValueType::Object, ValueLocation::Top);
            }
            return;
        }
        if op.result() != Some(kind) || self.plan.construction.loads_uninitialised_this(producer, op) {
            return;
        }
        match (op, value_type) {
            (Op::Push(Literal::Null) | Op::New(_) | Op::Jsr(_), _) => {}
            (Op::Push(Literal::Int(_)), _) => self.plan.steps[producer].is_derived = true,
            (Op::Load(_, 0), _) if self.keeps_this => {
                if !self.is_constructor {
                    self.record_on_entry(0, ValueType::Instance(self.class.this_class));
                }
            }
            (&Op::Load(_, slot), ValueType::Int | ValueType::Array) => {
                self.plan.steps[producer].is_derived = value_type == ValueType::Int;
                self.need_local(producer, slot, value_type);
            }
            (Op::Compute { .. }, _) if self.is_derivable(producer, MAX_EXPRESSION_DEPTH) => {
                self.plan.steps[producer].is_derived = true;
                self.body.operands.of_insn(producer).iter().for_each(|operand| self.need(operand, ValueType::Int));
            }
            (Op::CheckCast(_), _) if known::is_known(self.body, &self.class.pool, self.plan, producer) => {}
            _ => self.record(producer, value_type, ValueLocation::Top),
        }
    }

    fn is_derivable(&self, insn: Insn, depth: usize) -> bool {
        match self.body.code.ops[insn] {
            Op::Push(Literal::Int(_)) | Op::Load(Kind::Int, _) => true,
            Op::Compute { what: Arithmetic::AddInt | Arithmetic::SubtractInt | Arithmetic::MultiplyInt, .. } => {
                let derivable = |operand| {
                    self.body
                        .operands
                        .sole_producer(insn, operand)
                        .is_some_and(|made| self.is_derivable(made, depth - 1))
                };
                depth > 0 && derivable(0) && derivable(1)
            }
            _ => false,
        }
    }

    /// Demands every definition of a local that can reach `load`.
    fn need_local(&mut self, load: Insn, slot: Slot, value_type: ValueType) {
        let kind = if value_type == ValueType::Int { Kind::Int } else { Kind::Reference };
        let flow = &self.body.flow;
        // (block, where in it to search back from, whether to go on past a store)
        let mut pending = vec![(flow.block_of(load), load, false)];
        'paths: while let Some((id, from, passes_stores)) = pending.pop() {
            let block = &flow.blocks[id];
            for insn in (block.start.index()..from.index()).rev().map(Insn::new) {
                match self.body.code.ops[insn] {
                    Op::Increment(target, _) if target == slot => self.plan.steps[insn].is_derived = true,
                    Op::Store(stored, target) if target == slot => {
                        if let Some(value) = self.body.operands.of_insn(insn).first().filter(|_| stored == kind) {
                            self.need(value, value_type);
                        }
                        if !passes_stores {
                            continue 'paths;
                        }
                    }
                    _ => {}
                }
            }
            if self.searched.insert((id, slot, kind)) {
                if id == 0 && self.parameters.contains(&(slot, kind)) && !(self.is_constructor && slot == 0) {
                    self.record_on_entry(slot, value_type);
                }
                pending.extend(block.predecessors.iter().map(|&before| (before, flow.blocks[before].end, false)));
                // A handler can be entered from anywhere in a block that it covers.
                pending.extend(block.covered.iter().map(|&covered| (covered, flow.blocks[covered].end, true)));
            }
        }
    }
}
