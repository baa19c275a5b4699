//! GREF and GMOD: the locations that each procedure, with its callees, may read and write. And how each is followed.
//!
//! A *threaded* location passes through formal and actual vertices, so order and calling context count for it. A
//! *shared* one has a single vertex that leads from every write to every read. That is needed where code runs at any
//! time, and it bounds the graph, which would otherwise grow with the calls times the square of the locations.

use super::link::Linked;
use super::location::{Location, LocationId};
use super::procedure::{Origin, ProcedureId};
use super::world::World;
use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use std::collections::BTreeSet;

/// How many summary arcs the threaded locations could need at worst. Most of them never come about.
const MAX_THREADING_COST: u64 = 50_000_000;

type Sets = IndexVec<ProcedureId, FixedBitSet>;

/// This is the result of mod/ref analysis: each procedure's GREF and GMOD, and which locations are threaded.
pub struct ModRef {
    gref: Sets,
    gmod: Sets,
    threaded: FixedBitSet,
}

impl ModRef {
    pub fn of(world: &World<'_>, linked: &Linked<'_>) -> ModRef {
        let mut callers: IndexVec<ProcedureId, Vec<ProcedureId>> = index_vec![Vec::new(); linked.procedures.len()];
        for (caller, procedure) in linked.procedures.iter_enumerated() {
            procedure.calls().flat_map(|(_, call)| call.callees()).for_each(|callee| callers[callee].push(caller));
        }
        let visible = visible_to_callers(linked);
        let (gref, gmod) =
            rayon::join(|| gather(linked, &callers, &visible, false), || gather(linked, &callers, &visible, true));
        let mut heap = ModRef { gref, gmod, threaded: FixedBitSet::with_capacity(linked.locations.len()) };
        let candidates = heap.in_order(world, linked);
        heap.thread_cheapest(candidates, &callers);
        heap
    }

    pub fn is_threaded(&self, location: LocationId) -> bool {
        self.threaded[location.index()]
    }

    pub fn may_read(&self, procedure: ProcedureId, location: LocationId) -> bool {
        self.gref[procedure][location.index()]
    }

    pub fn gref(&self, procedure: ProcedureId) -> impl Iterator<Item = LocationId> {
        self.gref[procedure].ones().map(LocationId::new)
    }

    pub fn gmod(&self, procedure: ProcedureId) -> impl Iterator<Item = LocationId> {
        self.gmod[procedure].ones().map(LocationId::new)
    }

    pub fn threaded_in(&self, procedure: ProcedureId) -> impl Iterator<Item = LocationId> {
        self.gref[procedure].intersection(&self.threaded).map(LocationId::new)
    }

    pub fn threaded_out(&self, procedure: ProcedureId) -> impl Iterator<Item = LocationId> {
        self.gmod[procedure].intersection(&self.threaded).map(LocationId::new)
    }

    /// The locations that are both read and written, and only in the order that the calls give.
    fn in_order(&self, world: &World<'_>, linked: &Linked<'_>) -> FixedBitSet {
        let empty = || FixedBitSet::with_capacity(linked.locations.len());
        let (mut read, mut written, mut unordered, mut concurrent) = (empty(), empty(), empty(), BTreeSet::new());
        for operation in linked.procedures.iter().flat_map(|procedure| &procedure.operations) {
            read.extend(operation.reads.iter().map(|location| location.index()));
            written.extend(operation.writes.iter().map(|location| location.index()));
            let Some(call) = operation.call() else { continue };
            if call.is_concurrent {
                concurrent.extend(&call.callbacks);
                unordered.extend(operation.reads.iter().chain(&operation.writes).map(|location| location.index()));
            }
            if call.targets.iter().any(|&advice| linked.procedures[advice].lets_proceed_escape) {
                concurrent.extend(call.around.as_ref().and_then(|around| around.beneath));
            }
        }
        for procedure in concurrent {
            unordered.union_with(&self.gref[procedure]);
            unordered.union_with(&self.gmod[procedure]);
        }
        // A class is initialised before its own statics are used. Nothing orders its writes to those of others.
        for &initialiser in &linked.initialisers {
            let initialised = linked.procedures[initialiser].origin.method().map(|method| world.program.owner(method));
            let is_others = |&location: &LocationId| match linked.locations[location] {
                Location::Field(class, position) => {
                    Some(class) != initialised && world.program.class(class).fields[position].is_static()
                }
                _ => false,
            };
            unordered.extend(self.gmod(initialiser).filter(is_others).map(LocationId::index));
        }
        let is_in_order = |&index: &usize| match (LocationId::new(index), linked.locations[index]) {
            (_, Location::ProceedArguments | Location::ProceedResults | Location::InJoinPoints) => false,
            _ if unordered[index] => false,
            (id, location) => linked.main.is_some() || location.is_scoped() || linked.confined.contains_key(&id),
        };
        let mut in_order = empty();
        in_order.extend(read.intersection(&written).filter(is_in_order));
        in_order
    }

    fn thread_cheapest(&mut self, candidates: FixedBitSet, callers: &IndexVec<ProcedureId, Vec<ProcedureId>>) {
        let mut carriers: Vec<Vec<ProcedureId>> = vec![Vec::new(); candidates.len()];
        for procedure in callers.indices() {
            let used = self.gref[procedure].union(&self.gmod[procedure]).filter(|&location| candidates[location]);
            used.for_each(|location| carriers[location].push(procedure));
        }
        let calls = |procedure: ProcedureId| callers[procedure].len() as u64;
        let mut order: Vec<usize> = candidates.ones().collect();
        order.sort_by_cached_key(|&location| carriers[location].iter().copied().map(calls).sum::<u64>());
        // Parameters, results and exceptions are paired with each location too.
        let (mut widths, mut spent): (IndexVec<ProcedureId, u64>, u64) = (index_vec![8; callers.len()], 0);
        for location in order {
            let cost: u64 = carriers[location].iter().map(|&carrier| calls(carrier) * (2 * widths[carrier] + 1)).sum();
            if spent + cost <= MAX_THREADING_COST {
                spent += cost;
                carriers[location].iter().for_each(|&carrier| widths[carrier] += 1);
                self.threaded.insert(location);
            }
        }
    }
}

fn visible_to_callers(linked: &Linked<'_>) -> Sets {
    let mut everything = FixedBitSet::with_capacity(linked.locations.len());
    everything.insert_range(..);
    let mut global = everything.clone();
    linked.confined.keys().for_each(|location| global.remove(location.index()));
    let start = |origin| if origin == Origin::Callbacks { everything.clone() } else { global.clone() };
    let mut visible: Sets = linked.procedures.iter().map(|procedure| start(procedure.origin)).collect();
    for (location, procedures) in &linked.confined {
        procedures.iter().for_each(|&procedure| visible[procedure].insert(location.index()));
    }
    visible
}

fn gather(
    linked: &Linked<'_>,
    callers: &IndexVec<ProcedureId, Vec<ProcedureId>>,
    visible: &Sets,
    is_gmod: bool,
) -> Sets {
    let empty = FixedBitSet::with_capacity(linked.locations.len());
    let mut sets: Sets = index_vec![empty.clone(); callers.len()];
    for (id, procedure) in linked.procedures.iter_enumerated() {
        let used = procedure
            .operations
            .iter()
            .flat_map(|operation| if is_gmod { &operation.writes } else { &operation.reads });
        sets[id].extend(used.map(|location| location.index()));
        sets[id].intersect_with(&visible[id]);
    }
    let mut undone = empty;
    undone.extend(
        linked
            .locations
            .iter()
            .enumerate()
            .filter(|(_, location)| is_gmod && location.is_scoped())
            .map(|(index, _)| index),
    );
    let callers: IndexVec<ProcedureId, BTreeSet<ProcedureId>> =
        callers.iter().map(|with_repeats| with_repeats.iter().copied().collect()).collect();
    // Callees were mostly found after their callers, so the last go first.
    let mut pending: BTreeSet<ProcedureId> = callers.indices().collect();
    while !pending.is_empty() {
        let mut batch = std::mem::take(&mut pending);
        while let Some(callee) = batch.pop_last() {
            let mut passed = sets[callee].clone();
            passed.difference_with(&undone);
            for &caller in &callers[callee] {
                let mut more = &passed & &visible[caller];
                more.difference_with(&sets[caller]);
                if !more.is_clear() {
                    sets[caller].union_with(&more);
                    (if caller < callee { &mut batch } else { &mut pending }).insert(caller);
                }
            }
        }
    }
    sets
}
