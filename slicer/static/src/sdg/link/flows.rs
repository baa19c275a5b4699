//! How objects move within a procedure, and between it and the procedures that it calls.

use super::regions::{Inhabitant, Link, Mark, Name};
use super::{At, Linker};
use crate::sdg::lift::LambdaShape;
use crate::sdg::location::{Location, RegionId};
use crate::sdg::procedure::{Holds, Origin, Place, Procedure, ProcedureId, Value, What};
use ddst_bytecode::MemberRef;
use ddst_jdk::packages::is_jdk;
use ddst_program::ClassId;
use rustc_hash::FxHashSet;

impl<'a> Linker<'_, 'a> {
    pub(super) fn enter_flows(&mut self, procedure: ProcedureId) {
        self.initialise(self.host(procedure));
        for value in self.procedures[procedure].operations.indices() {
            self.enter_flow((procedure, value));
        }
    }

    fn enter_flow(&mut self, at: At) {
        let (own, operands, host) = (self.region(at), self.operand_regions(at), self.host(at.0));
        let (first, last) = (operands.first().copied().flatten(), operands.last().copied().flatten());
        let operation = &self.procedures[at.0].operations[at.1];
        match operation.what {
            What::Merge | What::Copy => operands.into_iter().for_each(|operand| self.regions.unify(own, operand)),
            What::Compute => self.regions.mark(own, Mark::Untraced),
            What::Catch => self.join(Name::Thrown, own),
            What::Throw(_) => self.join(Name::Thrown, first),
            What::Return => self.join(Name::Result(at.0), first),
            What::New(class) => self.make(host, class, own),
            What::LookUp(aspect) => self.look_up(host, aspect, own),
            What::Lambda => {
                let Some(method) = self.procedures[at.0].origin.method() else { return };
                let insn = operation.insn;
                self.regions.settle(own, Inhabitant::Lambda(method, insn));
                let shape = LambdaShape::of(self.world, method, insn);
                if let Some(interface) = shape.and_then(|shape| self.world.class(host, shape.implements.owner)) {
                    // It has the interface's default methods.
                    self.regions.settle(own, Inhabitant::Traced(interface));
                    self.instantiate(interface);
                    self.lambdas.entry(interface).or_default().push((method, insn));
                }
                // What it calls may never be called, and its lines are still code of the program.
                self.procedure(Origin::Lambda(method, insn));
            }
            What::Load(place) => self.access(host, place, first, own),
            What::Store(place) => self.access(host, place, first, last),
            What::Pack => operands.into_iter().for_each(|operand| self.regions.link(own, Link::Contents, operand)),
            What::Unpack { into_array: true } => self.regions.share_contents(last, own),
            What::Unpack { into_array: false } => self.regions.link(last, Link::Contents, own),
            What::StrayProceed => {
                let passing = self.proceeded();
                operands.into_iter().skip(1).chain([own]).for_each(|operand| self.regions.unify(passing, operand));
            }
            What::Call(_) => self.begin_call(at),
            What::Nothing | What::Entry | What::Parameter(_) | What::NewArray | What::Proceed { .. } => {}
        }
    }

    fn join(&mut self, name: Name<'a>, region: Option<RegionId>) {
        let named = region.map(|_| self.regions.named(name));
        self.regions.unify(named, region);
    }

    /// The region of all that passes a `proceed` outside its advice.
    fn proceeded(&mut self) -> RegionId {
        let region = self.regions.named(Name::Held(Location::ProceedArguments));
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
        self.join(Name::Class(aspect), region);
        self.make(host, aspect, region);
        let constructor =
            self.world.class(host, aspect).and_then(|own| self.world.program.declared_method(own, "<init>", "()V"));
        if let Some(constructor) = self.add_initialiser(constructor) {
            self.join(Name::Class(aspect), self.parameter_region(constructor, 0));
        }
    }

    fn access(&mut self, host: ClassId, place: Place<'a>, base: Option<RegionId>, value: Option<RegionId>) {
        match place {
            Place::Fixed(location) => {
                if let Location::Field(class, _) = location {
                    self.initialise(class);
                }
                self.join(Name::Held(location), value);
            }
            Place::Inside => self.regions.link(base, Link::Contents, value),
            Place::Foreign(field) => {
                self.note_use(host, field.owner);
                self.join(foreign_name(field), value);
                self.regions.mark(value, Mark::Untraced);
            }
        }
    }

    /// Passes the operands of a call to `target`, and its result back.
    pub(super) fn connect(&mut self, at: At, target: ProcedureId) {
        for (position, operand) in self.operand_regions(at).into_iter().enumerate() {
            self.regions.unify(operand, self.parameter_region(target, position));
        }
        self.join(Name::Result(target), self.region(at));
    }

    pub(super) fn connect_around(&mut self, at: At) -> Option<()> {
        let around = self.procedures[at.0].operations[at.1].call()?.around.as_ref()?;
        let (advice, beneath, first_state) = (around.advice, around.beneath_method, around.first_state);
        let (advice, beneath) = (advice.and_then(|advice| self.procedure_of(advice)), self.procedure_of(beneath)?);
        let call = self.call_mut(at)?;
        (call.around.as_mut()?.beneath, call.targets) = (Some(beneath), advice.into_iter().collect());

        let (operands, result) = (self.operand_regions(at), self.regions.named(Name::Result(beneath)));
        let inner: Vec<_> = (0..operands.len() - first_state).map(|own| self.parameter_region(beneath, own)).collect();
        operands[first_state..].iter().zip(&inner).for_each(|(&state, &inner)| self.regions.unify(state, inner));
        self.regions.unify(self.region(at), result);
        let advice = advice?;
        for (position, &operand) in operands[..first_state].iter().enumerate() {
            self.regions.unify(operand, self.parameter_region(advice, position));
        }
        // An advice on many shadows would otherwise make one region of all their results.
        let sees_results = !only_returns_results(&self.procedures[advice]);
        self.join(Name::Result(advice), self.region(at).filter(|_| sees_results));
        let proceeds: Vec<Value> = self.procedures[advice].proceeds().map(|(proceed, _)| proceed).collect();
        for proceed in proceeds {
            self.regions.unify(self.region((advice, proceed)).filter(|_| sees_results), result);
            let takes_array =
                matches!(self.procedures[advice].operations[proceed].what, What::Proceed { takes_array: true });
            for (argument, given) in self.operand_regions((advice, proceed)).into_iter().skip(1).enumerate() {
                let shadow = &self.procedures[at.0].operations[at.1];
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

pub(super) fn foreign_name(field: MemberRef<'_>) -> Name<'_> {
    if is_jdk(field.owner) { Name::Static(field.owner, field.name) } else { Name::Class(field.owner) }
}

/// Whether an around advice returns no object but those that `proceed` gives it, and does no more with them than test them.
fn only_returns_results(advice: &Procedure<'_>) -> bool {
    let operations = &advice.operations;
    let mut results: FxHashSet<Value> = advice.proceeds().map(|(proceed, _)| proceed).collect();
    let mut count = 0;
    while count < results.len() {
        count = results.len();
        for (value, operation) in operations.iter_enumerated().filter(|(_, own)| own.holds == Holds::Object) {
            if matches!(operation.what, What::Copy | What::Merge)
                && operation.operands.iter().any(|own| results.contains(own))
            {
                results.insert(value);
            }
        }
    }
    operations.iter_enumerated().all(|(value, operation)| {
        let mut objects = operation.operands.iter().filter(|&&own| operations[own].holds == Holds::Object);
        match operation.what {
            What::Return => objects.all(|own| results.contains(own)),
            What::Merge if results.contains(&value) => objects.all(|own| results.contains(own)),
            What::Copy | What::Compute => true,
            _ => !objects.any(|own| results.contains(own)),
        }
    })
}
