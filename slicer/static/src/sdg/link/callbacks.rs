//! What untraced code may do to the traced objects that it is given: which methods it may call, and which fields use.

use super::Linker;
use super::dispatch::OBJECT;
use super::library::{Declared, Site, Use};
use super::regions::{Inhabitant, Link, Mark, Name};
use crate::sdg::lift::LambdaShape;
use crate::sdg::location::{Location, RegionId};
use crate::sdg::procedure::{Origin, ProcedureId};
use ddst_bytecode::descriptor::result_of;
use ddst_bytecode::{Access, matches_pattern};
use ddst_jdk::models::{Builtin, Mode};
use ddst_program::{ClassId, MethodId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

const EXCEPTIONS: &str = "java/lang/Throwable java*Exception java*Error";
/// The methods that the JDK knows of, in the subtypes of its commonest types. Of any other type it may know them all.
const KNOWN_METHODS: &[(&str, &str)] = &[
    (
        "java/io/Serializable java/lang/Cloneable java/lang/Enum java/lang/Record java/util/RandomAccess java/util/EventListener",
        "",
    ),
    ("java/lang/Comparable java/util/Comparator", "compareTo compare"),
    ("java/lang/Runnable java/util/concurrent/Callable java/util/function/*", "run call apply* accept test get getAs*"),
    ("java/lang/Thread", "run start interrupt"),
    ("java/lang/Iterable", "iterator spliterator forEach"),
    ("java/util/Iterator", "hasNext next remove forEachRemaining"),
    ("java/lang/AutoCloseable java/io/Closeable", "close"),
    ("java/lang/CharSequence", "length charAt subSequence isEmpty chars codePoints getChars"),
    ("java/lang/Appendable", "append"),
    ("java/lang/Number", "*Value"),
    (EXCEPTIONS, "getMessage getLocalizedMessage getCause fillInStackTrace printStackTrace"),
];
const TEXT_METHODS: &str = "toString formatTo";
const COMPARING_METHODS: &str = "equals hashCode compareTo";
const SERIAL_METHODS: &str = "writeObject writeReplace readObject readResolve";
/// Those that turn what they read into text, and compare nothing.
const TEXT_CLASSES: &str = "java/lang/String* java/lang/Appendable java/io/*Writer java/io/PrintStream java/util/StringJoiner java/lang/invoke/StringConcatFactory";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Protocol<'a> {
    Text,
    Comparison,
    /// Any method that overrides an untraced one.
    Overrides,
    /// The same, but only of objects that do not override this method themselves.
    Inherited(&'a str, &'a str),
    /// All that the objects lead to is read, as by serialisation.
    Deep,
    /// The objects' own fields are read and written.
    Tamper,
    /// They are read.
    Clone,
    /// An enum's `values` method is called.
    Constants(ClassId),
    ReflectedMethods,
    ReflectedConstructors,
    ReflectedFields {
        writes: bool,
    },
}

/// What a protocol comes to for a region.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Offer {
    pub targets: BTreeSet<ProcedureId>,
    pub reads: BTreeSet<Location>,
    pub writes: BTreeSet<Location>,
    /// Whether objects pass in or out, by way of the region's contents.
    pub exchanges: bool,
}

#[derive(Default)]
pub struct Memo<'a> {
    /// For one round.
    offers: FxHashMap<(RegionId, Protocol<'a>), Rc<Offer>>,
    overrides: FxHashMap<ClassId, Rc<[MethodId]>>,
}

impl Memo<'_> {
    pub fn start_round(&mut self) {
        self.offers.clear();
    }
}

fn is_among(patterns: &str, name: &str) -> bool {
    patterns.split(' ').any(|pattern| matches_pattern(pattern, name))
}

impl<'a> Linker<'_, 'a> {
    pub(super) fn demand_callbacks(&mut self, host: ClassId, site: &Site<'a>, used: &mut Use<'a>) {
        use Mode::*;
        let (owner, name) = (site.callee.owner, site.callee.name);
        let is_text = is_among(TEXT_CLASSES, owner) || name.ends_with("oString");
        let as_value = if is_text { Protocol::Text } else { Protocol::Comparison };
        let (mut demands, is_threading) = (Vec::new(), is_among("java/util/concurrent/* java/lang/Thread*", owner));
        // An exception takes the text of its cause for its message.
        let is_exception = is_among(EXCEPTIONS, owner);
        demands.extend(site.objects().filter(|own| own.3 == Keep && is_exception).map(|own| (own.1, Protocol::Text)));
        for (position, region, declared, mode) in site.objects().filter(|own| own.3 != Keep) {
            let is_receiver = site.has_receiver && position == 0;
            let prints = is_receiver && site.model.builtin == Some(Builtin::Print);
            for own in self.regions.with_bases(region) {
                // An untraced object in the region may be a wrapper of a traced one.
                let is_direct = is_receiver && name != "<init>" && !self.regions.is_marked(own, Mark::Untraced);
                demands.extend(match (declared, mode) {
                    (_, Link | Task) => Some((own, Protocol::Overrides)),
                    (Declared::Other, _) if is_direct => Some((own, Protocol::Inherited(name, site.callee.descriptor))),
                    (Declared::Other, _) => Some((own, Protocol::Overrides)),
                    (Declared::Object, _) if is_receiver => (name == "toString").then_some((own, Protocol::Comparison)),
                    (Declared::Object, Read | Key) => Some((own, as_value)),
                    _ => None,
                });
                let tasks = self.regions.linked(own, super::Link::Tasks).filter(|_| mode != Value || prints);
                demands.extend(tasks.map(|tasks| (tasks, Protocol::Overrides)));
                // An untraced task, such as a `FutureTask`, changes as it runs.
                let run = tasks.into_iter().chain((mode == Task).then_some(own)).filter(|_| is_threading);
                used.writes.extend(run.filter(|&task| self.regions.is_marked(task, Mark::Untraced)));
            }
            if matches!(mode, Read | Key | Count | Write | From) && !matches!(name, "size" | "isEmpty") {
                demands.push((self.regions.contents(region), as_value));
            }
            demands.extend((site.model.builtin == Some(Builtin::Clone)).then_some((region, Protocol::Clone)));
            demands.extend((mode == Deep).then_some((region, Protocol::Deep)));
            demands.extend(site.model.touches_fields.then_some((region, Protocol::Tamper)));
        }
        demands.extend(self.reflective_demands(site));
        demands.extend(self.demands_for_constants(host, site));
        demands.extend(self.demands_for_providers(host, site));

        let mut pool = None;
        for &(region, protocol) in &demands {
            if self.offer(region, protocol).exchanges {
                let contents = self.regions.contents(region);
                self.regions.unify(pool, contents);
                pool = Some(contents);
            }
        }
        if let Some(pool) = pool {
            self.exchange_through(pool, site, used);
        }
        let is_parallel = owner.starts_with("java/util/stream/") && self.reflection.has_parallel_streams;
        used.is_concurrent |= site.model.is_assumed || is_parallel || is_threading;
        used.demands.extend(demands);
    }

    /// Whatever the call has at hand may go to a callback, and what that returns may go anywhere in the call.
    fn exchange_through(&mut self, pool: RegionId, site: &Site<'a>, used: &mut Use<'a>) {
        for &(region, declared) in site.operands.iter().chain([&site.result]) {
            match declared {
                Declared::Object => self.regions.unify(region, pool),
                _ => self.regions.link(region, Link::Contents, pool),
            }
        }
        if matches!(site.model.builtin, Some(Builtin::Throws | Builtin::Uncaught))
            || is_among("exceptionally* handle* whenComplete*", site.callee.name)
        {
            let thrown = self.regions.named(Name::Thrown);
            self.regions.unify(thrown, pool);
        }
        // A collector fills the container that its supplier returns.
        if site.callee.name == "collect" || site.callee.name.starts_with("flatMap") {
            used.reads.push(pool);
            used.writes.push(pool);
        }
    }

    pub(super) fn offer(&mut self, region: RegionId, protocol: Protocol<'a>) -> Rc<Offer> {
        let region = self.regions.root(region);
        if let Some(known) = self.callbacks.offers.get(&(region, protocol)) {
            return known.clone();
        }
        let mut offer = Offer::default();
        match protocol {
            Protocol::Deep => self.offer_deep(region, &mut offer),
            Protocol::Clone => offer.reads = self.fields_in(region).into_iter().collect(),
            Protocol::Constants(class) => {
                let values = format!("()[L{};", self.world.program.class(class).name);
                let target =
                    self.world.program.declared_method(class, "values", &values).and_then(|own| self.procedure_of(own));
                target.into_iter().for_each(|target| self.offer_target(region, target, &mut offer));
            }
            Protocol::Tamper => {
                offer.reads = self.fields_in(region).into_iter().collect();
                offer.writes = offer.reads.clone();
            }
            Protocol::ReflectedMethods | Protocol::ReflectedConstructors | Protocol::ReflectedFields { .. } => {
                self.offer_reflected(region, protocol, &mut offer)
            }
            _ => self.offer_methods(region, protocol, &mut offer),
        }
        self.callbacks.offers.entry((region, protocol)).or_insert(Rc::new(offer)).clone()
    }

    fn offer_methods(&mut self, region: RegionId, protocol: Protocol<'a>, offer: &mut Offer) {
        let program = self.world.program;
        for inhabitant in self.regions.inhabitants(region) {
            match (inhabitant, protocol) {
                (Inhabitant::Lambda(method, insn), Protocol::Inherited(name, _))
                    if LambdaShape::of(self.world, method, insn).is_some_and(|shape| shape.implements.name == name) => {
                }
                (Inhabitant::Lambda(method, insn), Protocol::Overrides | Protocol::Inherited(..)) => {
                    let lambda = self.procedure(Origin::Lambda(method, insn));
                    self.offer_target(region, lambda, offer);
                }
                (Inhabitant::Traced(class), Protocol::Inherited(name, descriptor))
                    if self.method_of(class, name, descriptor).is_some() && !self.calls_super(class, name) => {}
                (Inhabitant::Traced(class), _) => {
                    // The JDK's own `toString` or `equals` may call any method of a collection or an exception.
                    let is_collection = self
                        .foreign_supertypes(class)
                        .any(|own| is_among("java/util/*List java/util/*Set java/util/*Map*", own));
                    let is_open = is_collection || program.untraced_base(class) != OBJECT;
                    let has_own_text = self.method_of(class, "toString", "()Ljava/lang/String;").is_some();
                    for &method in self.overrides(class).iter() {
                        let name = &program.member(method).name;
                        let is_wanted = match protocol {
                            Protocol::Text if !is_open => {
                                is_among(TEXT_METHODS, name) || !has_own_text && &**name == "hashCode"
                            }
                            Protocol::Comparison if !is_open => is_among(COMPARING_METHODS, name),
                            Protocol::Deep => true,
                            _ => !is_among(SERIAL_METHODS, name),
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
        self.world.program.untraced_base(class) != OBJECT && !is_among(COMPARING_METHODS, name)
    }

    /// The callback gets its receiver from `region`, and exchanges other objects with the region's contents.
    pub(super) fn offer_target(&mut self, region: RegionId, target: ProcedureId, offer: &mut Offer) {
        offer.targets.insert(target);
        self.regions.unify(region, self.parameter_region(target, 0));
        for position in 1..self.procedures[target].parameters.len() {
            let parameter = self.parameter_region(target, position);
            offer.exchanges |= parameter.is_some();
            self.regions.link(region, Link::Contents, parameter);
        }
        let Some(result) = self.regions.find_named(Name::Result(target)) else { return };
        offer.exchanges = true;
        self.regions.link(region, Link::Contents, result);
        // An iterator that is returned is then called in its turn.
        if let Origin::Method(method) = self.procedures[target].origin
            && Some(Declared::of(result_of(&self.world.program.member(method).descriptor))) == Some(Declared::Other)
        {
            self.regions.unify(region, result);
        }
    }

    fn offer_deep(&mut self, region: RegionId, offer: &mut Offer) {
        let (mut pending, mut seen) = (vec![region], FxHashSet::default());
        while !pending.is_empty() {
            let mut reached = Vec::from_iter(self.regions.reachable(std::mem::take(&mut pending)));
            reached.sort();
            for region in reached.into_iter().filter(|&region| seen.insert(region)) {
                let fields = self.fields_in(region);
                pending.extend(fields.iter().filter_map(|&field| self.regions.find_named(Name::Held(field))));
                offer.reads.extend(fields.into_iter().chain([Location::State(region)]));
                self.offer_methods(region, Protocol::Deep, offer);
            }
        }
    }

    /// The instance fields of the traced objects in a region.
    pub(super) fn fields_in(&mut self, region: RegionId) -> Vec<Location> {
        let (program, mut fields) = (self.world.program, Vec::new());
        for inhabitant in self.regions.inhabitants(region) {
            let Inhabitant::Traced(class) = inhabitant else { continue };
            for class in program.lineage(class) {
                let own = program.class(class).fields.iter().enumerate().filter(|(_, field)| !field.is_static());
                fields.extend(own.map(|(position, _)| Location::Field(class, position)));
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
        let known_in = |parent| KNOWN_METHODS.iter().find(|own| is_among(own.0, parent)).map_or("*", |own| own.1);
        let names: Vec<&str> =
            self.foreign_supertypes(class).map(known_in).chain([TEXT_METHODS, "equals hashCode"]).collect();
        let mut overrides = BTreeSet::new();
        for method in program.supertypes(class).into_iter().flat_map(|own| program.methods_of(own)) {
            let member = program.member(method);
            let is_visible = member.access.has(Access::PUBLIC | Access::PROTECTED) && !member.is_constructor();
            if is_among(SERIAL_METHODS, &member.name) && !member.is_static() {
                overrides.insert(method);
            } else if is_visible && names.iter().any(|names| is_among(names, &member.name)) {
                overrides.extend(self.method_of(class, &member.name, &member.descriptor));
            }
        }
        self.callbacks.overrides.entry(class).or_insert(overrides.into_iter().collect()).clone()
    }
}
