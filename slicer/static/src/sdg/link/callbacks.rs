//! What untraced code may do to the traced objects that it is given: which methods it may call, and which fields use.

use super::Linker;
use super::dispatch::OBJECT;
use super::library::{DeclaredType, LibraryCall, LibraryEffects, ObjectOperand, TypedValue};
use super::regions::{Inhabitant, Link, Mark, RegionName};
use crate::sdg::lift::LambdaShape;
use crate::sdg::location::{Location, RegionId};
use crate::sdg::procedure::{Origin, ProcedureId};
use ddst_bytecode::Access;
use ddst_bytecode::descriptor::result_of;
use ddst_jdk::models::{Builtin, Mode, Property};
use ddst_jdk::{callbacks, threads};
use ddst_program::{ClassId, MethodId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

/// This says in which way untraced code may use the traced objects that it is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CallbackKind<'a> {
    Text,
    Comparison,
    /// Any method that overrides an untraced one.
    Overrides,
    /// As `Overrides`, but only for objects that do not override the method of this name and descriptor.
    Inherited(&'a str, &'a str),
    /// All that the objects lead to is read, as by serialisation.
    Deep,
    /// The objects' own fields are read and written.
    Tamper,
    /// The objects' own fields are read, as by `Object.clone`.
    Clone,
    /// An enum's `values` method is called.
    Constants(ClassId),
    ReflectedMethods,
    ReflectedConstructors,
    ReflectedFields {
        writes: bool,
    },
}

/// These are the procedures and fields that one [`CallbackKind`] can reach, for the objects of one region.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct CallbackTargets {
    pub targets: BTreeSet<ProcedureId>,
    pub reads: BTreeSet<Location>,
    pub writes: BTreeSet<Location>,
    /// Whether objects pass in or out, by way of the region's contents.
    pub exchanges: bool,
}

/// This caches the targets of callbacks, and the methods of each class that untraced code can know of.
#[derive(Default)]
pub struct Memo<'a> {
    /// These hold for one round only, since regions grow and merge.
    offers: FxHashMap<(RegionId, CallbackKind<'a>), Rc<CallbackTargets>>,
    overrides: FxHashMap<ClassId, Rc<[MethodId]>>,
}

impl Memo<'_> {
    pub fn start_round(&mut self) {
        self.offers.clear();
    }
}

impl<'a> Linker<'_, 'a> {
    pub(super) fn demand_callbacks(&mut self, host: ClassId, site: &LibraryCall<'a>, used: &mut LibraryEffects<'a>) {
        use Mode::*;
        let (owner, name) = (site.callee.owner, site.callee.name);
        let is_text = callbacks::makes_text(owner, name);
        let as_value = if is_text { CallbackKind::Text } else { CallbackKind::Comparison };
        let (mut demands, is_threading) = (Vec::new(), threads::may_start_threads(owner));
        // An exception takes the text of its cause for its message.
        let is_exception = callbacks::is_exception(owner);
        demands.extend(
            site.objects()
                .filter(|operand| operand.mode == Keep && is_exception)
                .map(|operand| (operand.region, CallbackKind::Text)),
        );
        for ObjectOperand { position, region, declared, mode } in site.objects().filter(|operand| operand.mode != Keep)
        {
            let is_receiver = site.has_receiver && position == 0;
            let prints = is_receiver && site.model.builtin == Some(Builtin::Print);
            for viewed in self.regions.with_bases(region) {
                // An untraced object in the region may be a wrapper of a traced one.
                let is_direct = is_receiver && name != "<init>" && !self.regions.is_marked(viewed, Mark::Untraced);
                demands.extend(match (declared, mode) {
                    (_, Link | Task) => Some((viewed, CallbackKind::Overrides)),
                    (DeclaredType::Other, _) if is_direct => {
                        Some((viewed, CallbackKind::Inherited(name, site.callee.descriptor)))
                    }
                    (DeclaredType::Other, _) => Some((viewed, CallbackKind::Overrides)),
                    (DeclaredType::Object, _) if is_receiver => {
                        (name == "toString").then_some((viewed, CallbackKind::Comparison))
                    }
                    (DeclaredType::Object, Read | Key) => Some((viewed, as_value)),
                    _ => None,
                });
                let tasks = self.regions.linked(viewed, super::Link::Tasks).filter(|_| mode != Value || prints);
                demands.extend(tasks.map(|tasks| (tasks, CallbackKind::Overrides)));
                // An untraced task, such as a `FutureTask`, changes as it runs.
                let run = tasks.into_iter().chain((mode == Task).then_some(viewed)).filter(|_| is_threading);
                used.writes.extend(run.filter(|&task| self.regions.is_marked(task, Mark::Untraced)));
            }
            if matches!(mode, Read | Key | Count | Write | From) && !matches!(name, "size" | "isEmpty") {
                demands.push((self.regions.contents(region), as_value));
            }
            demands.extend((site.model.builtin == Some(Builtin::Clone)).then_some((region, CallbackKind::Clone)));
            demands.extend((mode == Deep).then_some((region, CallbackKind::Deep)));
            demands.extend(site.model.touches_fields.then_some((region, CallbackKind::Tamper)));
        }
        demands.extend(self.reflective_demands(site));
        demands.extend(self.demands_for_constants(host, site));
        demands.extend(self.demands_for_providers(host, site));

        let mut pool = None;
        for &(region, kind) in &demands {
            if self.offer(region, kind).exchanges {
                let contents = self.regions.contents(region);
                self.regions.unify(pool, contents);
                pool = Some(contents);
            }
        }
        if let Some(pool) = pool {
            self.exchange_through(pool, site, used);
        }
        let is_parallel = threads::is_stream(owner) && self.reflection.has_parallel_streams;
        used.is_concurrent |= site.model.is_assumed || is_parallel || is_threading;
        used.demands.extend(demands);
    }

    /// Whatever the call has at hand may go to a callback, and what that returns may go anywhere in the call.
    fn exchange_through(&mut self, pool: RegionId, site: &LibraryCall<'a>, used: &mut LibraryEffects<'a>) {
        for &TypedValue { region, declared } in site.operands.iter().chain([&site.result]) {
            match declared {
                DeclaredType::Object => self.regions.unify(region, pool),
                _ => self.regions.link(region, Link::Contents, pool),
            }
        }
        if matches!(site.model.builtin, Some(Builtin::Throws | Builtin::Uncaught))
            || callbacks::passes_failures(site.callee.name)
        {
            let thrown = self.regions.named(RegionName::Thrown);
            self.regions.unify(thrown, pool);
        }
        if !site.model.has(Property::PassesOn) {
            used.reads.extend(self.regions.with_bases(pool));
        }
        // A collector fills the container that its supplier returns.
        // And `forEach` uses up the iterator that it is given.
        if site.callee.owner == "java/lang/Iterable"
            || site.callee.name == "collect"
            || site.callee.name.starts_with("flatMap")
        {
            used.reads.push(pool);
            used.writes.push(pool);
        }
    }

    pub(super) fn offer(&mut self, region: RegionId, kind: CallbackKind<'a>) -> Rc<CallbackTargets> {
        let region = self.regions.root(region);
        if let Some(known) = self.callbacks.offers.get(&(region, kind)) {
            return known.clone();
        }
        let mut offer = CallbackTargets::default();
        match kind {
            CallbackKind::Deep => self.offer_deep(region, &mut offer),
            CallbackKind::Clone => offer.reads = self.fields_in(region).into_iter().collect(),
            CallbackKind::Constants(class) => {
                let values = format!("()[L{};", self.world.program.class(class).name);
                let target = self
                    .world
                    .program
                    .declared_method(class, "values", &values)
                    .and_then(|method| self.procedure_of(method));
                target.into_iter().for_each(|target| self.offer_target(region, target, &mut offer));
            }
            CallbackKind::Tamper => {
                offer.reads = self.fields_in(region).into_iter().collect();
                offer.writes = offer.reads.clone();
            }
            CallbackKind::ReflectedMethods
            | CallbackKind::ReflectedConstructors
            | CallbackKind::ReflectedFields { .. } => self.offer_reflected(region, kind, &mut offer),
            _ => self.offer_methods(region, kind, &mut offer),
        }
        self.callbacks.offers.entry((region, kind)).or_insert(Rc::new(offer)).clone()
    }

    fn offer_methods(&mut self, region: RegionId, kind: CallbackKind<'a>, offer: &mut CallbackTargets) {
        let program = self.world.program;
        for inhabitant in self.regions.inhabitants(region) {
            match (inhabitant, kind) {
                (Inhabitant::Lambda(method, insn), CallbackKind::Inherited(name, _))
                    if LambdaShape::of(self.world, method, insn).is_some_and(|shape| shape.implements.name == name) => {
                }
                (Inhabitant::Lambda(method, insn), CallbackKind::Overrides | CallbackKind::Inherited(..)) => {
                    let lambda = self.procedure(Origin::Lambda(method, insn));
                    self.offer_target(region, lambda, offer);
                }
                (Inhabitant::Traced(class), CallbackKind::Inherited(name, descriptor))
                    if self.method_of(class, name, descriptor).is_some() && !self.calls_super(class, name) => {}
                (Inhabitant::Traced(class), _) => {
                    // The JDK's own `toString` or `equals` may call any method of a collection or an exception.
                    let is_collection = self.foreign_supertypes(class).any(callbacks::is_collection);
                    let is_open = is_collection || program.untraced_base(class) != OBJECT;
                    let has_own_text = self.method_of(class, "toString", "()Ljava/lang/String;").is_some();
                    for &method in self.overrides(class).iter() {
                        let name = &program.member(method).name;
                        let is_wanted = match kind {
                            CallbackKind::Text if !is_open => {
                                callbacks::is_text_method(name) || !has_own_text && &**name == "hashCode"
                            }
                            CallbackKind::Comparison if !is_open => callbacks::is_comparing_method(name),
                            CallbackKind::Deep => true,
                            _ => !callbacks::is_serial_method(name),
                        };
                        if let Some(target) = is_wanted.then(|| self.procedure_of(method)).flatten() {
                            self.offer_target(region, target, offer);
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// Whether the class may hand a call of its own method on to untraced code, as in `super.add(x)`.
    fn calls_super(&self, class: ClassId, name: &str) -> bool {
        self.world.program.untraced_base(class) != OBJECT && !callbacks::is_comparing_method(name)
    }

    /// The callback gets its receiver from `region`, and exchanges other objects with the region's contents.
    pub(super) fn offer_target(&mut self, region: RegionId, target: ProcedureId, offer: &mut CallbackTargets) {
        offer.targets.insert(target);
        self.regions.unify(region, self.parameter_region(target, 0));
        for position in 1..self.procedures[target].parameters.len() {
            let parameter = self.parameter_region(target, position);
            offer.exchanges |= parameter.is_some();
            self.regions.link(region, Link::Contents, parameter);
        }
        let Some(result) = self.regions.find_named(RegionName::Result(target)) else { return };
        offer.exchanges = true;
        self.regions.link(region, Link::Contents, result);
        // An iterator that is returned is then called in its turn.
        if let Origin::Method(method) = self.procedures[target].origin
            && Some(DeclaredType::of(result_of(&self.world.program.member(method).descriptor)))
                == Some(DeclaredType::Other)
        {
            self.regions.unify(region, result);
        }
    }

    fn offer_deep(&mut self, region: RegionId, offer: &mut CallbackTargets) {
        let (mut pending, mut seen) = (vec![region], FxHashSet::default());
        while !pending.is_empty() {
            let mut reached = Vec::from_iter(self.regions.reachable(std::mem::take(&mut pending)));
            reached.sort();
            for region in reached.into_iter().filter(|&region| seen.insert(region)) {
                let fields = self.fields_in(region);
                pending.extend(fields.iter().filter_map(|&field| self.regions.find_named(RegionName::Held(field))));
                offer.reads.extend(fields.into_iter().chain([Location::State(region)]));
                self.offer_methods(region, CallbackKind::Deep, offer);
            }
        }
    }

    /// The instance fields of the traced objects in a region.
    pub(super) fn fields_in(&mut self, region: RegionId) -> Vec<Location> {
        let (program, mut fields) = (self.world.program, Vec::new());
        for inhabitant in self.regions.inhabitants(region) {
            let Inhabitant::Traced(class) = inhabitant else { continue };
            for class in program.lineage(class) {
                let declared = program.class(class).fields.iter().enumerate().filter(|(_, field)| !field.is_static());
                fields.extend(declared.map(|(position, _)| Location::Field(class, position)));
            }
        }
        fields
    }

    /// The methods of a class's instances that untraced code can know of.
    fn overrides(&mut self, class: ClassId) -> Rc<[MethodId]> {
        if let Some(known) = self.callbacks.overrides.get(&class) {
            return known.clone();
        }
        let program = self.world.program;
        let supertypes: Vec<&str> = self.foreign_supertypes(class).collect();
        let mut overrides = BTreeSet::new();
        for method in program.supertypes(class).into_iter().flat_map(|supertype| program.methods_of(supertype)) {
            let member = program.member(method);
            let is_visible = member.access.has(Access::PUBLIC | Access::PROTECTED) && !member.is_constructor();
            if callbacks::is_serial_method(&member.name) && !member.is_static() {
                overrides.insert(method);
            } else if is_visible && callbacks::may_call(&supertypes, &member.name) {
                overrides.extend(self.method_of(class, &member.name, &member.descriptor));
            }
        }
        self.callbacks.overrides.entry(class).or_insert(overrides.into_iter().collect()).clone()
    }
}
