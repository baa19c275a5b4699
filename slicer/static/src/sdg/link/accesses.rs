//! Once the regions are final: the locations that each operation reads and writes, and the procedures of callbacks.

use super::callbacks::CallbackTargets;
use super::flows::foreign_name;
use super::regions::{Inhabitant, Link, RegionName};
use super::{Linked, Linker, OperationId, UNBOUND};
use crate::sdg::location::{Location, LocationId, RegionId};
use crate::sdg::procedure::{
    Call, ENTRY, Operation, OperationKind, Origin, Procedure, ProcedureId, Storage, ValueKind, Values,
};
use ddst_bytecode::{BlockId, Dispatch, Insn, MemberRef};
use ddst_jdk::packages::is_jdk;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Default)]
struct Numbering {
    locations: IndexVec<LocationId, Location>,
    ids: FxHashMap<Location, LocationId>,
}

impl Numbering {
    /// Sorted, without repeats.
    fn of(&mut self, locations: impl IntoIterator<Item = Location>) -> Vec<LocationId> {
        let number = |location| *self.ids.entry(location).or_insert_with(|| self.locations.push(location));
        let mut ids: Vec<LocationId> = locations.into_iter().map(number).collect();
        ids.sort();
        ids.dedup();
        ids
    }
}

impl<'a> Linker<'_, 'a> {
    pub(super) fn finish(mut self, main: Option<ProcedureId>) -> Linked<'a> {
        let (mut numbering, lifted) = (Numbering::default(), self.procedures.indices());
        for procedure in lifted.clone() {
            for value in self.procedures[procedure].operations.indices() {
                let (reads, writes) = self.accesses(OperationId { procedure, value });
                let operation = &mut self.procedures[procedure].operations[value];
                (operation.reads, operation.writes) = (numbering.of(reads), numbering.of(writes));
            }
        }
        self.add_callbacks(&mut numbering);
        numbering.of([
            Location::ProceedArguments,
            Location::ProceedResults,
            Location::FailedInitialiser,
            Location::Uncaught,
        ]);

        let global = self.regions.global();
        let is_confined = |location: &Location| matches!(location, Location::State(region) if !global.contains(region));
        let confined = numbering.locations.iter_enumerated().filter(|(_, location)| is_confined(location));
        let mut confined: BTreeMap<LocationId, Vec<ProcedureId>> = confined.map(|(id, _)| (id, Vec::new())).collect();
        for procedure in lifted.clone() {
            let interface = self.interface(procedure);
            for region in self.regions.reachable(interface) {
                let seen_by = numbering.ids.get(&Location::State(region)).and_then(|id| confined.get_mut(id));
                seen_by.into_iter().for_each(|procedures| procedures.push(procedure));
            }
        }
        let parts = self.parts_of_objects(lifted, &numbering);
        let interrupts = self.regions.find_named(RegionName::Class("java/lang/InterruptedException"));
        let interrupts = interrupts.and_then(|it| numbering.ids.get(&Location::State(self.regions.root(it))).copied());
        let Linker { procedures, initialisers, missing, .. } = self;
        let blocks = procedures.iter().flat_map(|procedure| &procedure.blocks);
        let catches_unbound = blocks.flat_map(|block| &block.handlers).any(|handler| handler.class == UNBOUND);
        Linked {
            procedures,
            main,
            initialisers,
            catches_unbound,
            locations: numbering.locations,
            interrupts,
            confined,
            missing,
            parts,
        }
    }

    fn parts_of_objects(
        &mut self,
        procedures: impl Iterator<Item = ProcedureId>,
        numbering: &Numbering,
    ) -> FxHashMap<OperationId, (RegionId, Arc<[LocationId]>)> {
        let (mut by_region, mut parts) = (FxHashMap::default(), FxHashMap::default());
        for procedure in procedures {
            for at in self.procedures[procedure].operations.indices().map(|value| OperationId { procedure, value }) {
                let Some(root) = self.region(at).map(|region| self.regions.root(region)) else { continue };
                let locations: &Arc<[LocationId]> = by_region.entry(root).or_insert_with(|| {
                    let states = self.regions.with_bases(root).into_iter().map(Location::State);
                    states
                        .chain(self.fields_in(root))
                        .chain(self.captured_in(root))
                        .filter_map(|location| numbering.ids.get(&location).copied())
                        .collect()
                });
                parts.insert(at, (root, locations.clone()));
            }
        }
        parts
    }

    /// What the lambdas of a region have captured.
    fn captured_in(&mut self, region: RegionId) -> Vec<Location> {
        let mut captured = Vec::new();
        for inhabitant in self.regions.inhabitants(region) {
            let Inhabitant::Lambda(method, insn) = inhabitant else { continue };
            let count = self.world.program.body(method).map_or(0, |body| body.operands.of_insn(insn).len());
            captured.extend((0..count).map(|position| Location::Captured(method, insn, position)));
        }
        captured
    }

    fn accesses(&mut self, at: OperationId) -> (Vec<Location>, Vec<Location>) {
        let (result, operands) = (self.region(at), self.operand_regions(at));
        let (first, last) = (operands.first().copied().flatten(), operands.last().copied().flatten());
        let regions = &mut self.regions;
        let mut states = |of: &[RegionId]| of.iter().map(|&region| Location::State(regions.root(region))).collect();
        match self.procedures[at.procedure].operations[at.value].kind {
            OperationKind::Load(storage) => (self.locations_at(storage, first), Vec::new()),
            OperationKind::Store(storage) => (Vec::new(), self.locations_at(storage, first)),
            OperationKind::Unpack { into_array: true } => (Vec::new(), states(result.as_slice())),
            OperationKind::Proceed { takes_array: true } => (states(last.as_slice()), Vec::new()),
            OperationKind::StrayProceed => {
                let mut reads: Vec<Location> = states(last.as_slice());
                reads.push(Location::ProceedResults);
                (reads, vec![Location::ProceedArguments])
            }
            _ => self.uses.get(&at).map(|used| (states(&used.reads), states(&used.writes))).unwrap_or_default(),
        }
    }

    fn locations_at(&mut self, storage: Storage<'a>, base: Option<RegionId>) -> Vec<Location> {
        let region = match storage {
            Storage::Fixed(location) => return vec![location],
            Storage::Inside => base,
            Storage::Foreign(field) => (!is_jdk(field.owner)).then(|| self.regions.named(foreign_name(field))),
        };
        region.map(|region| Location::State(self.regions.root(region))).into_iter().collect()
    }

    /// The regions that a procedure has in common with its callers, fields aside.
    fn interface(&mut self, procedure: ProcedureId) -> Vec<RegionId> {
        let code = &self.procedures[procedure];
        let mut regions: Vec<_> =
            code.parameters.iter().map(|&parameter| self.region(OperationId { procedure, value: parameter })).collect();
        regions.push(self.regions.find_named(RegionName::Result(procedure)));
        for (proceed, operation) in code.proceeds() {
            regions.push(self.region(OperationId { procedure, value: proceed }));
            let given = self.operand_regions(OperationId { procedure, value: proceed }).into_iter().skip(1);
            regions.extend(given.map(|region| match operation.kind {
                OperationKind::Proceed { takes_array: true } => self.regions.linked(region?, Link::Contents),
                _ => region,
            }));
        }
        regions.into_iter().flatten().collect()
    }

    /// Calls that make the same demands share one procedure, so that many calls of many callbacks need few arcs.
    fn add_callbacks(&mut self, numbering: &mut Numbering) {
        let mut by_content: FxHashMap<Rc<CallbackTargets>, ProcedureId> = FxHashMap::default();
        let mut by_demand = FxHashMap::default();
        for (at, used) in std::mem::take(&mut self.uses) {
            let mut callbacks = Vec::new();
            for (region, kind) in used.demands {
                callbacks.extend(*by_demand.entry((self.regions.root(region), kind)).or_insert_with(|| {
                    let offer =
                        Some(self.offer(region, kind)).filter(|offer| offer.targets.len() + offer.reads.len() > 0)?;
                    Some(*by_content.entry(offer).or_insert_with_key(|offer| self.procedure_for(offer, numbering)))
                }));
            }
            callbacks.sort();
            callbacks.dedup();
            if let Some(call) = self.call_mut(at) {
                (call.is_concurrent, call.callbacks) = (used.is_concurrent && !callbacks.is_empty(), callbacks);
            }
        }
    }

    /// Its one parameter stands for all that the untraced code knows, and goes to each parameter of each target.
    fn procedure_for(&mut self, offer: &CallbackTargets, numbering: &mut Numbering) -> ProcedureId {
        let (insn, block) = (Insn::new(0), BlockId::new(0));
        let mut procedure = Procedure::new(Origin::Callbacks, insn, [ValueKind::Plain].into_iter());
        let known = procedure.parameters[0];
        let fields = Operation {
            reads: numbering.of(offer.reads.iter().copied()),
            writes: numbering.of(offer.writes.iter().copied()),
            ..Operation::hidden(OperationKind::Compute, insn, ValueKind::Plain, &[known])
        };
        let fields = procedure.add(block, fields);
        let count = offer.targets.iter().map(|&target| self.procedures[target].parameters.len()).max().unwrap_or(0);
        let unnamed = MemberRef { owner: "", name: "", descriptor: "" };
        let call = Call { targets: offer.targets.iter().copied().collect(), ..Call::new(unnamed, Dispatch::Static) };
        let call = Operation::hidden(
            OperationKind::Call(Box::new(call)),
            insn,
            ValueKind::Plain,
            &Values::from_elem(known, count),
        );
        let result = procedure.add(block, Operation { control: ENTRY, ..call });
        procedure.add(block, Operation::hidden(OperationKind::Return, insn, ValueKind::Plain, &[result, fields]));
        self.procedures.push(procedure)
    }
}
