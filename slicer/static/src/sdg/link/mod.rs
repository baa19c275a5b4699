//! Finds the procedures that can run, whom each call can reach, and which locations each operation uses.
//!
//! These depend on one another, so the calls are resolved in rounds until a round changes nothing.

mod accesses;
mod callbacks;
mod dispatch;
mod flows;
mod library;
mod reflection;
mod regions;

use super::lift::lift;
use super::location::{Location, LocationId, RegionId};
use super::procedure::{Operation, OperationKind, Origin, Procedure, ProcedureId, Procedures, Value, ValueKind};
use super::world::World;
use ddst_answer::Level;
use ddst_bytecode::{Access, Insn};
use ddst_program::statement::Sort;
use ddst_program::translation::Role;
use ddst_program::{ClassId, MethodId};
use index_vec::IndexVec;
use rayon::prelude::*;
use regions::{Inhabitant, Link, Mark, RegionName, Regions};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// This identifies one operation in the whole program.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OperationId {
    pub procedure: ProcedureId,
    pub value: Value,
}

/// What an advised operation throws if its aspect's constructor has failed.
pub const UNBOUND: &str = "org/aspectj/lang/NoAspectBoundException";

/// This is the program after linking: the procedures that can run, with the targets of their calls and the locations
/// that they use.
pub struct Linked<'a> {
    pub procedures: Procedures<'a>,
    /// `None` if any method may be called from outside.
    pub main: Option<ProcedureId>,
    /// Class initialisers and aspects' constructors, which run whenever they are first needed.
    pub initialisers: Vec<ProcedureId>,
    /// Whether some handler is for [`UNBOUND`]. Only then is it worth following that from every advice.
    pub catches_unbound: bool,
    pub locations: IndexVec<LocationId, Location>,
    /// Whether any thread is interrupted, if the program asks or changes that.
    pub interrupts: Option<LocationId>,
    /// The states of regions that no field leads to, each with the procedures whose callers can get at it.
    pub confined: BTreeMap<LocationId, Vec<ProcedureId>>,
    /// The classes that the code uses and that are neither in the program nor the JDK's.
    pub missing: BTreeSet<&'a str>,
    /// For each operation that yields an object, its region, and the locations that make up the object.
    pub parts: FxHashMap<OperationId, (RegionId, Arc<[LocationId]>)>,
}

impl<'a> Linked<'a> {
    /// The call, get or set of a shadow, given the operation at its place, which may be an around advice.
    pub fn operation_beneath<'l>(&'l self, mut operation: &'l Operation<'a>) -> Option<&'l Operation<'a>> {
        for _ in 0..self.procedures.len() {
            let Some(around) = operation.call().and_then(|call| call.around.as_ref()) else { return Some(operation) };
            operation = self.procedures[around.beneath?].operations.iter().find(|inner| match &inner.kind {
                OperationKind::Call(call) => {
                    call.around.is_some() || call.application.is_none() && inner.sort != Sort::Hidden
                }
                OperationKind::Load(_) | OperationKind::Store(_) => inner.sort != Sort::Hidden,
                _ => false,
            })?;
        }
        None
    }
}

struct Linker<'w, 'a> {
    world: &'w World<'a>,
    procedures: Procedures<'a>,
    ids: FxHashMap<Origin, ProcedureId>,
    /// Procedures that were lifted in parallel before they were needed.
    lifted: FxHashMap<Origin, Procedure<'a>>,
    /// How many of the procedures have had their own flows entered.
    visited: usize,
    /// How many have been searched for the aspects that only the weaver's code names.
    searched_for_aspects: usize,
    /// The region of each procedure's first operation. The others follow.
    first_regions: IndexVec<ProcedureId, RegionId>,
    regions: Regions<'a>,
    initialised: FxHashSet<ClassId>,
    initialisers: Vec<ProcedureId>,
    /// For each class and interface, its subtypes that have instances.
    instances: FxHashMap<ClassId, BTreeSet<ClassId>>,
    /// The lambdas of each traced interface.
    lambdas: FxHashMap<ClassId, Vec<(MethodId, Insn)>>,
    /// The calls that a later round may know more about.
    open_calls: Vec<OperationId>,
    /// What the untraced part of each call does, as of the last round.
    uses: BTreeMap<OperationId, library::LibraryEffects<'a>>,
    /// Whether the rounds have reached a fixed point once. A call that still has no target then must be untraced.
    has_rested: bool,
    missing: BTreeSet<&'a str>,
    dispatch: dispatch::Memo<'a>,
    callbacks: callbacks::Memo<'a>,
    reflection: reflection::Lookups<'a>,
}

pub fn link<'a>(world: &World<'a>, main: Option<MethodId>) -> Linked<'a> {
    let mut linker = Linker {
        world,
        procedures: Procedures::new(),
        ids: FxHashMap::default(),
        lifted: FxHashMap::default(),
        visited: 0,
        searched_for_aspects: 0,
        first_regions: IndexVec::new(),
        regions: Regions::default(),
        initialised: FxHashSet::default(),
        initialisers: Vec::new(),
        instances: FxHashMap::default(),
        lambdas: FxHashMap::default(),
        open_calls: Vec::new(),
        uses: BTreeMap::new(),
        has_rested: false,
        missing: BTreeSet::new(),
        dispatch: Default::default(),
        callbacks: Default::default(),
        reflection: Default::default(),
    };
    for name in [RegionName::Open, RegionName::Thrown, RegionName::Reflected] {
        let region = linker.regions.named(name);
        linker.regions.link(region, Link::Contents, region);
        linker.regions.mark(region, Mark::Untraced);
    }
    let main = main.map(|main| linker.start_at(main));
    if main.is_none() {
        linker.open_to_callers();
    }
    linker.run_rounds();
    linker.has_rested = true;
    linker.run_rounds();
    linker.finish(main)
}

impl<'a> Linker<'_, 'a> {
    fn start_at(&mut self, main: MethodId) -> ProcedureId {
        let (program, start) = (self.world.program, self.procedure(Origin::Method(main)));
        // For a `main` that is not static, the launcher makes an instance, much as the weaver does of an aspect.
        if !program.member(main).is_static() {
            self.look_up(
                program.owner(main),
                &program.class(program.owner(main)).name,
                self.parameter_region(start, 0),
            );
        }
        start
    }

    /// Takes every method for one that unknown code may call, with objects of any class.
    fn open_to_callers(&mut self) {
        let (world, program) = (self.world, self.world.program);
        let methods: Vec<MethodId> = world.classes().flat_map(|class| program.methods_of(class)).collect();
        let is_written = |&method: &MethodId| {
            let translation = world.representation.translation(method);
            let is_callable = translation.role == Role::Plain && translation.has_written_entry;
            is_callable && program.body(method).is_some()
        };
        let roots: Vec<MethodId> = methods.into_par_iter().filter(is_written).collect();
        self.lifted = roots.par_iter().map(|&root| (Origin::Method(root), lift(world, Origin::Method(root)))).collect();
        let open = self.regions.named(RegionName::Open);
        for method in roots {
            let (root, access) = (self.procedure(Origin::Method(method)), program.member(method).access);
            if access.has(Access::PRIVATE) || access.has(Access::SYNTHETIC) {
                continue;
            }
            for position in 0..self.procedures[root].parameters.len() {
                self.regions.unify(self.parameter_region(root, position), open);
            }
            let result = self.regions.named(RegionName::Result(root));
            self.regions.unify(result, open);
        }
        self.instantiate_all(|_| true);
    }

    /// Lets the open region hold every concrete class that `fits`.
    fn instantiate_all(&mut self, fits: impl Fn(ClassId) -> bool) {
        let (world, open) = (self.world, self.regions.named(RegionName::Open));
        for class in
            world.classes().filter(|&class| !world.program.class(class).access.has(Access::ABSTRACT) && fits(class))
        {
            self.instantiate(class);
            self.regions.settle(open, Inhabitant::Traced(class));
        }
    }

    fn run_rounds(&mut self) {
        loop {
            let before = (self.regions.changes, self.procedures.len());
            self.dispatch.start_round();
            self.callbacks.start_round();
            let mut next = 0;
            while next < self.open_calls.len() || self.visited < self.procedures.len() {
                if self.visited < self.procedures.len() {
                    self.visited += 1;
                    self.enter_flows(ProcedureId::new(self.visited - 1));
                } else {
                    self.resolve(self.open_calls[next]);
                    next += 1;
                }
            }
            // Most aspects have been found through their advice by now.
            while self.searched_for_aspects < self.visited {
                self.initialise_aspects(ProcedureId::new(self.searched_for_aspects));
                self.searched_for_aspects += 1;
            }
            if before == (self.regions.changes, self.procedures.len()) {
                return;
            }
        }
    }

    fn procedure(&mut self, origin: Origin) -> ProcedureId {
        self.ids.get(&origin).copied().unwrap_or_else(|| {
            let procedure = self.lifted.remove(&origin).unwrap_or_else(|| lift(self.world, origin));
            self.first_regions.push(self.regions.add(procedure.operations.len()));
            let id = self.procedures.push(procedure);
            self.ids.insert(origin, id);
            id
        })
    }

    /// `None` for a method without code.
    fn procedure_of(&mut self, method: MethodId) -> Option<ProcedureId> {
        self.world.program.body(method).map(|_| self.procedure(Origin::Method(method)))
    }

    /// `None` unless the value is an object that can have state.
    fn region(&self, OperationId { procedure, value }: OperationId) -> Option<RegionId> {
        (self.procedures[procedure].operations[value].holds == ValueKind::Object)
            .then(|| self.first_regions[procedure] + value.index())
    }

    fn parameter_region(&self, procedure: ProcedureId, position: usize) -> Option<RegionId> {
        self.region(OperationId { procedure, value: *self.procedures[procedure].parameters.get(position)? })
    }

    fn operand_regions(&self, OperationId { procedure, value }: OperationId) -> Vec<Option<RegionId>> {
        self.procedures[procedure].operations[value]
            .operands
            .iter()
            .map(|&operand| self.region(OperationId { procedure, value: operand }))
            .collect()
    }

    /// The class whose names the procedure's code uses.
    fn host(&self, procedure: ProcedureId) -> ClassId {
        self.procedures[procedure].origin.method().map_or(ClassId::new(0), |method| self.world.program.owner(method))
    }

    fn initialise(&mut self, class: ClassId) {
        if self.initialised.contains(&class) {
            return;
        }
        let program = self.world.program;
        for class in program.supertypes(class) {
            if self.initialised.insert(class) {
                self.add_initialiser(program.declared_method(class, "<clinit>", "()V"));
                let class_file = program.class(class);
                // A singleton aspect is made as its class is initialised, by code that the source level leaves out.
                let is_aspect = self.world.representation.level == Level::Source
                    && self.world.representation.aspects.is_aspect(class);
                if is_aspect && !class_file.access.has(Access::ABSTRACT) {
                    self.look_up(class, &class_file.name, None);
                }
                class_file
                    .super_name
                    .iter()
                    .chain(&class_file.interfaces)
                    .for_each(|parent| self.note_use(class, parent));
            }
        }
    }

    fn add_initialiser(&mut self, method: Option<MethodId>) -> Option<ProcedureId> {
        let initialiser = self.procedure_of(method?)?;
        self.initialisers.extend((!self.initialisers.contains(&initialiser)).then_some(initialiser));
        Some(initialiser)
    }

    fn instantiate(&mut self, class: ClassId) {
        if self.instances.get(&class).is_some_and(|known| known.contains(&class)) {
            return;
        }
        self.initialise(class);
        self.regions.changes += 1;
        self.world
            .program
            .supertypes(class)
            .into_iter()
            .for_each(|supertype| _ = self.instances.entry(supertype).or_default().insert(class));
    }

    fn note_use(&mut self, from: ClassId, class: &'a str) {
        let world = self.world;
        if !ddst_jdk::packages::is_jdk(class)
            && !world.is_support(class)
            && world.program.find_class(from, class).is_none()
        {
            self.missing.insert(class);
        }
    }
}
