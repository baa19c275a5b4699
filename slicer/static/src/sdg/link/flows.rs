//! How objects move within a procedure, and between it and the procedures that it calls.

use super::regions::{Inhabitant, Link, Mark, RegionName};
use super::{Linker, OperationId};
use crate::sdg::lift::LambdaShape;
use crate::sdg::location::{Location, RegionId};
use crate::sdg::procedure::{OperationKind, Origin, Procedure, ProcedureId, Storage, Value, ValueKind};
use ddst_bytecode::{MemberRef, Op};
use ddst_jdk::packages::is_jdk;
use ddst_program::ClassId;
use rustc_hash::FxHashSet;

impl<'a> Linker<'_, 'a> {
    pub(super) fn enter_flows(&mut self, procedure: ProcedureId) {
        self.initialise(self.host(procedure));
        for value in self.procedures[procedure].operations.indices() {
            self.enter_flow(OperationId { procedure, value });
        }
    }

    /// The weaver's code makes an aspect although none of its advice may run: as it binds a `perthis`, or enters a
    /// control flow. That code leaves no operation that names the aspect.
    pub(super) fn initialise_aspects(&mut self, procedure: ProcedureId) -> Option<()> {
        let (world, Origin::Method(method)) = (self.world, self.procedures[procedure].origin) else { return None };
        let (host, meanings) = (world.program.owner(method), &world.representation.translation(method).meanings);
        for (op, _) in world.program.body(method)?.code.ops.iter().zip(meanings).filter(|(_, it)| it.is_generated) {
            let used = match op {
                Op::Invoke(invoke) => invoke.method,
                Op::Get(access) => access.field,
                _ => continue,
            };
            let owner = world.program.class(host).pool.member(used).ok().and_then(|used| world.class(host, used.owner));
            owner
                .filter(|&class| world.representation.aspects.is_aspect(class))
                .inspect(|&class| self.initialise(class));
        }
        Some(())
    }

    fn enter_flow(&mut self, at: OperationId) {
        let (result, operands, host) = (self.region(at), self.operand_regions(at), self.host(at.procedure));
        let (first, last) = (operands.first().copied().flatten(), operands.last().copied().flatten());
        let operation = &self.procedures[at.procedure].operations[at.value];
        match operation.kind {
            OperationKind::Merge | OperationKind::Copy => {
                operands.into_iter().for_each(|operand| self.regions.unify(result, operand))
            }
            OperationKind::Compute => self.regions.mark(result, Mark::Untraced),
            OperationKind::Catch => self.join(RegionName::Thrown, result),
            OperationKind::Throw(_) => self.join(RegionName::Thrown, first),
            OperationKind::Return => self.join(RegionName::Result(at.procedure), first),
            OperationKind::New(class) => self.make(host, class, result),
            OperationKind::LookUp(aspect) => self.look_up(host, aspect, result),
            OperationKind::Lambda => {
                let Some(method) = self.procedures[at.procedure].origin.method() else { return };
                let insn = operation.insn;
                self.regions.settle(result, Inhabitant::Lambda(method, insn));
                let shape = LambdaShape::of(self.world, method, insn);
                if let Some(interface) = shape.and_then(|shape| self.world.class(host, shape.implements.owner)) {
                    // It has the interface's default methods.
                    self.regions.settle(result, Inhabitant::Traced(interface));
                    self.instantiate(interface);
                    self.lambdas.entry(interface).or_default().push((method, insn));
                }
                // What it calls may never be called, and its lines are still code of the program.
                self.procedure(Origin::Lambda(method, insn));
            }
            OperationKind::Load(storage) => self.access(host, storage, first, result),
            OperationKind::Store(storage) => self.access(host, storage, first, last),
            OperationKind::Pack => {
                operands.into_iter().for_each(|operand| self.regions.link(result, Link::Contents, operand))
            }
            OperationKind::Unpack { into_array: true } => self.regions.share_contents(last, result),
            OperationKind::Unpack { into_array: false } => self.regions.link(last, Link::Contents, result),
            OperationKind::StrayProceed => {
                let passing = self.proceeded();
                operands.into_iter().skip(1).chain([result]).for_each(|operand| self.regions.unify(passing, operand));
            }
            OperationKind::Call(_) => self.begin_call(at),
            OperationKind::Nothing
            | OperationKind::Entry
            | OperationKind::Parameter(_)
            | OperationKind::NewArray
            | OperationKind::Proceed { .. } => {}
        }
    }

    fn join(&mut self, name: RegionName<'a>, region: Option<RegionId>) {
        let named = region.map(|_| self.regions.named(name));
        self.regions.unify(named, region);
    }

    /// The region of all that passes a `proceed` outside its advice.
    fn proceeded(&mut self) -> RegionId {
        let region = self.regions.named(RegionName::Held(Location::ProceedArguments));
        self.regions.link(region, Link::Contents, region);
        region
    }

    fn make(&mut self, host: ClassId, class: &'a str, region: Option<RegionId>) {
        self.note_use(host, class);
        let Some(traced) = self.world.class(host, class) else {
            self.regions.settle(region, Inhabitant::Untraced(class));
            return self.regions.mark(region, Mark::Untraced);
        };
        self.instantiate(traced);
        self.regions.settle(region, Inhabitant::Traced(traced));
    }

    pub(super) fn look_up(&mut self, host: ClassId, aspect: &'a str, region: Option<RegionId>) {
        self.join(RegionName::Class(aspect), region);
        self.make(host, aspect, region);
        let constructor =
            self.world.class(host, aspect).and_then(|class| self.world.program.declared_method(class, "<init>", "()V"));
        if let Some(constructor) = self.add_initialiser(constructor) {
            self.join(RegionName::Class(aspect), self.parameter_region(constructor, 0));
        }
    }

    fn access(&mut self, host: ClassId, storage: Storage<'a>, base: Option<RegionId>, value: Option<RegionId>) {
        match storage {
            Storage::Fixed(location) => {
                if let Location::Field(class, _) = location {
                    self.initialise(class);
                }
                self.join(RegionName::Held(location), value);
            }
            Storage::Inside => self.regions.link(base, Link::Contents, value),
            Storage::Foreign(field) => {
                self.note_use(host, field.owner);
                self.join(foreign_name(field), value);
                self.regions.mark(value, Mark::Untraced);
            }
        }
    }

    /// Passes the operands of a call to `target`, and its result back.
    pub(super) fn connect(&mut self, at: OperationId, target: ProcedureId) {
        for (position, operand) in self.operand_regions(at).into_iter().enumerate() {
            self.regions.unify(operand, self.parameter_region(target, position));
        }
        self.join(RegionName::Result(target), self.region(at));
    }

    pub(super) fn connect_around(&mut self, at: OperationId) -> Option<()> {
        let around = self.procedures[at.procedure].operations[at.value].call()?.around.as_ref()?;
        let (advice, beneath, first_state) = (around.advice, around.beneath_method, around.first_state);
        let (advice, beneath) = (advice.and_then(|advice| self.procedure_of(advice)), self.procedure_of(beneath)?);
        let call = self.call_mut(at)?;
        (call.around.as_mut()?.beneath, call.targets) = (Some(beneath), advice.into_iter().collect());

        let (operands, result) = (self.operand_regions(at), self.regions.named(RegionName::Result(beneath)));
        let inner: Vec<_> =
            (0..operands.len() - first_state).map(|position| self.parameter_region(beneath, position)).collect();
        operands[first_state..].iter().zip(&inner).for_each(|(&state, &inner)| self.regions.unify(state, inner));
        self.regions.unify(self.region(at), result);
        let advice = advice?;
        for (position, &operand) in operands[..first_state].iter().enumerate() {
            self.regions.unify(operand, self.parameter_region(advice, position));
        }
        // An advice on many shadows would otherwise make one region of all their results.
        let sees_results = !only_returns_results(&self.procedures[advice]);
        self.join(RegionName::Result(advice), self.region(at).filter(|_| sees_results));
        let proceeds: Vec<Value> = self.procedures[advice].proceeds().map(|(proceed, _)| proceed).collect();
        for proceed in proceeds {
            self.regions
                .unify(self.region(OperationId { procedure: advice, value: proceed }).filter(|_| sees_results), result);
            let takes_array = matches!(
                self.procedures[advice].operations[proceed].kind,
                OperationKind::Proceed { takes_array: true }
            );
            for (argument, given) in
                self.operand_regions(OperationId { procedure: advice, value: proceed }).into_iter().skip(1).enumerate()
            {
                let shadow = &self.procedures[at.procedure].operations[at.value];
                match takes_array {
                    true => inner.iter().for_each(|&inner| self.regions.link(given, Link::Contents, inner)),
                    false => (shadow.call()?.around.as_ref()?.replaced_by(argument, &shadow.operands).into_iter())
                        .for_each(|replaced| self.regions.unify(given, inner[replaced])),
                }
            }
        }
        if self.procedures[advice].lets_proceed_escape {
            let passing = self.proceeded();
            inner.into_iter().chain([Some(result)]).for_each(|region| self.regions.unify(passing, region));
        }
        Some(())
    }
}

pub(super) fn foreign_name(field: MemberRef<'_>) -> RegionName<'_> {
    if is_jdk(field.owner) { RegionName::Static(field.owner, field.name) } else { RegionName::Class(field.owner) }
}

/// Whether an around advice returns no object but those that `proceed` gives it, and does no more with them than test them.
fn only_returns_results(advice: &Procedure<'_>) -> bool {
    let operations = &advice.operations;
    let mut results: FxHashSet<Value> = advice.proceeds().map(|(proceed, _)| proceed).collect();
    let mut count = 0;
    while count < results.len() {
        count = results.len();
        for (value, operation) in
            operations.iter_enumerated().filter(|(_, operation)| operation.holds == ValueKind::Object)
        {
            if matches!(operation.kind, OperationKind::Copy | OperationKind::Merge)
                && operation.operands.iter().any(|operand| results.contains(operand))
            {
                results.insert(value);
            }
        }
    }
    operations.iter_enumerated().all(|(value, operation)| {
        let mut objects = operation.operands.iter().filter(|&&operand| operations[operand].holds == ValueKind::Object);
        match operation.kind {
            OperationKind::Return => objects.all(|operand| results.contains(operand)),
            OperationKind::Merge if results.contains(&value) => objects.all(|operand| results.contains(operand)),
            OperationKind::Copy | OperationKind::Compute => true,
            _ => !objects.any(|operand| results.contains(operand)),
        }
    })
}
