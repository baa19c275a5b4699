//! What reflection can reach: the members that the code looks up by a constant name, or else all of them.

use super::callbacks::{CallbackKind, CallbackTargets};
use super::library::LibraryCall;
use super::regions::{Inhabitant, Link, RegionName};
use super::{Linker, OperationId};
use crate::sdg::location::{Location, RegionId};
use crate::sdg::procedure::OperationKind;
use ddst_aspectj::is_runtime;
use ddst_bytecode::{Access, Literal, Op};
use ddst_jdk::models::{Builtin, Mode};
use ddst_program::ClassId;
use ddst_program::translation::Role;
use rustc_hash::FxHashSet;

#[derive(Default)]
struct Names<'a> {
    constant: FxHashSet<&'a str>,
    includes_any: bool,
}

impl Names<'_> {
    fn has(&self, name: &str) -> bool {
        self.includes_any || self.constant.contains(name)
    }
}

/// This records which members the reflective calls met so far look up, and which features of the JDK they use.
#[derive(Default)]
pub struct Lookups<'a> {
    methods: Names<'a>,
    fields: Names<'a>,
    makes_handles_of_constructors: bool,
    pub has_parallel_streams: bool,
    pub asks_for_thread: bool,
}

impl<'a> Linker<'_, 'a> {
    pub(super) fn note_look_up(&mut self, at: OperationId) -> Option<()> {
        let (program, procedure) = (self.world.program, &self.procedures[at.procedure]);
        let (operation, method) = (&procedure.operations[at.value], procedure.origin.method()?);
        let (callee, lookups) = (operation.call()?.callee, &mut self.reflection);
        if !callee.owner.starts_with("java/") {
            return None;
        }
        lookups.has_parallel_streams |= matches!(callee.name, "parallel" | "parallelStream");
        lookups.makes_handles_of_constructors |= matches!(callee.name, "findConstructor" | "unreflectConstructor");
        lookups.asks_for_thread |= callee.name == "currentThread";
        let text_of = |&operand| {
            let source = &procedure.operations[procedure.source_of(operand)];
            match (&source.kind, &program.body(method)?.code.ops[source.insn]) {
                (OperationKind::Compute, Op::Push(Literal::Pooled(_, text))) => {
                    program.class(program.owner(method)).pool.string(*text).ok()
                }
                _ => None,
            }
        };
        let constant = || operation.operands.iter().find_map(text_of);
        // The AspectJ runtime has a program's classes loaded for their signatures, and not initialised.
        let is_of_runtime = is_runtime(&program.class(program.owner(method)).name);
        if (callee.owner, callee.name) == ("java/lang/Class", "forName") && !is_of_runtime {
            let (world, name) = (self.world, constant().map(|name| name.replace('.', "/")));
            let classes =
                world.classes().filter(|&class| name.as_ref().is_none_or(|name| **name == *program.class(class).name));
            classes.for_each(|class| self.initialise(class));
            return Some(());
        }
        let names = match callee.name {
            "getMethod" | "getDeclaredMethod" | "getMethods" | "getDeclaredMethods" | "getRecordComponents" => {
                &mut lookups.methods
            }
            "findVirtual" | "findStatic" | "findSpecial" => &mut lookups.methods,
            "getField" | "getDeclaredField" | "getFields" | "getDeclaredFields" | "newUpdater" => &mut lookups.fields,
            name if name.starts_with("find")
                && ["VarHandle", "Getter", "Setter"].iter().any(|end| name.ends_with(end)) =>
            {
                &mut lookups.fields
            }
            _ => return None,
        };
        match constant() {
            Some(name) => _ = names.constant.insert(name),
            None => names.includes_any = true,
        }
        Some(())
    }

    pub(super) fn reflective_demands(&mut self, site: &LibraryCall<'a>) -> Vec<(RegionId, CallbackKind<'a>)> {
        let (program, name) = (self.world.program, site.callee.name);
        let mut kinds = Vec::new();
        if site.model.builtin == Some(Builtin::Invoke) && name != "newInstance" {
            kinds.push(CallbackKind::ReflectedMethods);
            kinds.extend(self.reflection.makes_handles_of_constructors.then_some(CallbackKind::ReflectedConstructors));
        }
        if name == "newInstance" && site.model.builtin == Some(Builtin::Invoke)
            || site.callee.owner == "java/util/ServiceLoader"
        {
            kinds.push(CallbackKind::ReflectedConstructors);
        }
        if matches!(site.model.mode(1), Mode::Fields | Mode::Poke) {
            kinds.push(CallbackKind::ReflectedFields { writes: site.model.mode(1) == Mode::Poke });
        }
        if matches!(name, "readObject" | "readUnshared") {
            let open = self.regions.named(RegionName::Open);
            self.regions.unify(site.result.region, open);
            // Without a name for each supertype, whether a class is serialisable is not known.
            let is_plain = |class| program.supertype_names(class, &program.class(class).name).is_some();
            self.instantiate_all(|class| !is_plain(class));
            return vec![(open, CallbackKind::Deep)];
        }
        let reflected = self.regions.named(RegionName::Reflected);
        kinds.into_iter().map(|kind| (reflected, kind)).collect()
    }

    /// The JDK loads the providers of its own services unasked, as `DriverManager` does drivers. A call without a
    /// model is taken to use those of its package.
    pub(super) fn demands_for_providers(
        &mut self,
        host: ClassId,
        site: &LibraryCall<'a>,
    ) -> Vec<(RegionId, CallbackKind<'a>)> {
        let package = |class: &'a str| class.rsplit_once('/').map(|(package, _)| package.trim_end_matches("/spi"));
        let mut demands = Vec::new();
        for (service, provider) in self.world.program.providers.iter().filter(|_| site.model.is_assumed) {
            if package(service) == package(site.callee.owner)
                && !matches!(package(service), Some("java/lang" | "java/util"))
            {
                let region = self.regions.named(RegionName::Class(provider));
                self.look_up(host, provider, Some(region));
                self.regions.unify(region, site.result.region);
                demands.push((region, CallbackKind::Overrides));
            }
        }
        demands
    }

    /// The JDK asks an enum for its constants. It is taken for one that the calling class names, if that names any.
    pub(super) fn demands_for_constants(
        &mut self,
        host: ClassId,
        site: &LibraryCall<'a>,
    ) -> Vec<(RegionId, CallbackKind<'a>)> {
        let (world, program) = (self.world, self.world.program);
        let is_switch = match (site.callee.owner, site.callee.name) {
            ("java/lang/Enum", "valueOf") | ("java/util/EnumMap", "<init>") | (_, "getEnumConstants") => false,
            ("java/util/EnumSet", _) if !site.has_receiver => false,
            ("java/lang/runtime/SwitchBootstraps", _) => true,
            _ => return Vec::new(),
        };
        let is_enum = |&class: &ClassId| program.class(class).super_name.as_deref() == Some("java/lang/Enum");
        let pool = &program.class(host).pool;
        let named = pool.iter().filter_map(|(index, _)| world.class(host, pool.class_name(index).ok()?));
        let mut enums: Vec<ClassId> = named.filter(is_enum).collect();
        if enums.is_empty() && !is_switch {
            enums = world.classes().filter(is_enum).collect();
        }
        let constants = self.regions.named(RegionName::Class("java/lang/Enum"));
        self.regions.link(constants, Link::Contents, site.result.region.filter(|_| site.callee.name == "valueOf"));
        enums.into_iter().map(|class| (constants, CallbackKind::Constants(class))).collect()
    }

    pub(super) fn offer_reflected(&mut self, region: RegionId, kind: CallbackKind<'a>, offer: &mut CallbackTargets) {
        let (world, program) = (self.world, self.world.program);
        offer.exchanges = true;
        for class in world.classes() {
            if let CallbackKind::ReflectedFields { writes } = kind {
                for (position, field) in program.class(class).fields.iter().enumerate() {
                    if self.reflection.fields.has(&field.name) {
                        let location = Location::Field(class, position);
                        let held = self.regions.named(RegionName::Held(location));
                        self.regions.unify(held, region);
                        self.initialise(class);
                        offer.reads.insert(location);
                        offer.writes.extend(writes.then_some(location));
                    }
                }
                continue;
            }
            let is_concrete = !program.class(class).access.has(Access::ABSTRACT);
            for method in program.methods_of(class) {
                let member = program.member(method);
                let is_wanted = match kind {
                    CallbackKind::ReflectedConstructors => is_concrete && member.is_constructor(),
                    _ => !member.name.starts_with('<') && self.reflection.methods.has(&member.name),
                };
                let is_callable = || {
                    (!member.access.has(Access::SYNTHETIC) || self.reflection.methods.constant.contains(&*member.name))
                        && matches!(world.representation.translation(method).role, Role::Plain | Role::Generated(_))
                };
                let Some(target) = (is_wanted && is_callable()).then(|| self.procedure_of(method)).flatten() else {
                    continue;
                };
                if member.is_constructor() {
                    self.instantiate(class);
                    self.regions.settle(region, Inhabitant::Traced(class));
                }
                self.offer_target(region, target, offer);
            }
        }
    }
}
