//! What a call into untraced code does to regions, by the models that replay uses (rule 9).
//!
//! A region's shapes and elements are one location here, so a model says which states a call reads and writes, which
//! regions it brings together, and what it may call back.

use super::callbacks::CallbackKind;
use super::dispatch::OBJECT;
use super::regions::{Link, Mark, RegionName};
use super::{Linker, OperationId};
use crate::sdg::location::RegionId;
use ddst_bytecode::MemberRef;
use ddst_bytecode::descriptor::{Signature, class_name};
use ddst_jdk::models::{Builtin, ClassKind, JvmState, Mode, Model, Outcome, Property};
use ddst_jdk::packages::is_jdk;

/// This says which regions a call into untraced code reads and writes, and what it may call back.
#[derive(Debug, Default)]
pub struct LibraryEffects<'a> {
    pub reads: Vec<RegionId>,
    pub writes: Vec<RegionId>,
    /// What it may do to the traced objects of a region.
    pub demands: Vec<(RegionId, CallbackKind<'a>)>,
    pub is_concurrent: bool,
}

/// This is as much of an operand's declared type as the models need.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeclaredType {
    /// Most often a type variable.
    Object,
    Array,
    Other,
}

impl DeclaredType {
    pub fn of(descriptor: &str) -> DeclaredType {
        match class_name(descriptor) {
            Some(OBJECT) => DeclaredType::Object,
            None if descriptor.starts_with('[') => DeclaredType::Array,
            _ => DeclaredType::Other,
        }
    }
}

/// This is one call into untraced code, under one of its models.
pub struct LibraryCall<'a> {
    /// With the untraced class that has the method for its owner.
    pub callee: MemberRef<'a>,
    pub has_receiver: bool,
    pub model: &'a Model,
    pub operands: Vec<TypedValue>,
    /// Which operands are declared as functions, as bits.
    pub function_operands: u32,
    pub result: TypedValue,
}

/// This is an operand or the result of a library call.
#[derive(Clone, Copy)]
pub struct TypedValue {
    /// `None` unless the value is an object that can have state.
    pub region: Option<RegionId>,
    pub declared: DeclaredType,
}

/// This is an operand of a library call that is an object with state, with the mode that the model gives it.
#[derive(Clone, Copy)]
pub struct ObjectOperand {
    /// The receiver, if there is one, has position 0.
    pub position: usize,
    pub region: RegionId,
    pub declared: DeclaredType,
    pub mode: Mode,
}

impl LibraryCall<'_> {
    fn operand(&self, position: usize) -> Option<RegionId> {
        self.operands.get(position)?.region
    }

    /// The operands that are objects with state, each with its position and mode.
    pub fn objects(&self) -> impl Iterator<Item = ObjectOperand> + '_ {
        self.operands.iter().enumerate().filter_map(|(position, &TypedValue { region, declared })| {
            let mode = match self.model.mode(position) {
                Mode::From | Mode::Keep | Mode::Key if self.function_operands >> position.min(31) & 1 != 0 => {
                    if self.callee.name == "<init>" { Mode::Task } else { Mode::Shape }
                }
                // A method such as `List.of(E...)` keeps the elements of its array, not the array.
                Mode::Keep | Mode::Key if declared == DeclaredType::Array => Mode::From,
                _ if self.model.builtin == Some(Builtin::SetStream) => Mode::Link,
                Mode::From if declared == DeclaredType::Object => Mode::Key,
                mode => mode,
            };
            Some(ObjectOperand { position, region: region?, declared, mode })
        })
    }

    /// The object in which the call stores the operands that it keeps.
    fn target(&self) -> Option<RegionId> {
        match (self.model.outcome, self.model.mode(0)) {
            _ if self.callee.name == "<init>" => self.operand(0),
            (Outcome::New | Outcome::View, _) => self.result.region,
            (_, Mode::Edit | Mode::Write | Mode::Link | Mode::Poke) => self.operand(0),
            _ => None,
        }
    }
}

/// Each state of the JVM goes by the name of a class that is known for it.
fn region_of(state: JvmState) -> RegionName<'static> {
    RegionName::Class(match state {
        JvmState::Files => "java/io/File",
        JvmState::Properties => "java/util/Properties",
        JvmState::Interrupts => "java/lang/InterruptedException",
        JvmState::Locale => "java/util/Locale",
        JvmState::Zone => "java/util/TimeZone",
        JvmState::Memory => "sun/misc/Unsafe",
        JvmState::Settings => "java/lang/System",
    })
}

impl<'a> Linker<'_, 'a> {
    pub(super) fn use_library(&mut self, at: OperationId, owner: &'a str, models: &[&'a Model]) -> Option<()> {
        let call = self.procedures[at.procedure].operations[at.value].call()?;
        let (callee, has_receiver) = (MemberRef { owner, ..call.callee }, call.has_receiver());
        let signature = Signature::parse(callee.descriptor).ok()?;
        let receiver = match owner {
            OBJECT => DeclaredType::Object,
            _ => DeclaredType::of(owner),
        };
        let declared = signature.parameters.iter().map(|parameter| DeclaredType::of(parameter.descriptor));
        let operands =
            self.operand_regions(at).into_iter().zip(has_receiver.then_some(receiver).into_iter().chain(declared));
        let operands = operands.map(|(region, declared)| TypedValue { region, declared });
        let result = TypedValue { region: self.region(at), declared: DeclaredType::of(signature.result) };
        let function_operands =
            self.world.models.parameters_of_kind(callee, ClassKind::Function) << u32::from(has_receiver);
        let mut site = LibraryCall {
            callee,
            has_receiver,
            model: models.first()?,
            operands: operands.collect(),
            function_operands,
            result,
        };
        let mut used = LibraryEffects::default();
        for model in models {
            site.model = model;
            self.apply_modes(&site, &mut used);
            self.apply_outcome(&site, &mut used);
            self.apply_builtin(&site, &mut used);
            self.demand_callbacks(self.host(at.procedure), &site, &mut used);
        }
        self.uses.insert(at, used);
        Some(())
    }

    fn apply_modes(&mut self, site: &LibraryCall<'a>, used: &mut LibraryEffects<'a>) {
        use Mode::*;
        let (target, mut linked) = (site.target(), self.ambient_state(site));
        used.reads.extend(site.model.reads().iter().map(|&state| self.regions.named(region_of(state))));
        // Which properties are among the settings is not known here.
        if site.model.reads().contains(&JvmState::Settings) {
            used.reads.push(self.regions.named(region_of(JvmState::Properties)));
        }
        let models = self.world.models;
        let is_receiver_consumed = site.has_receiver && ddst_jdk::threads::is_stream(site.callee.owner);
        let consumed = models.parameters_of_kind(site.callee, ClassKind::Consumable) << u32::from(site.has_receiver)
            | u32::from(is_receiver_consumed);
        for ObjectOperand { position, region, mode, .. } in site.objects() {
            used.writes.extend((consumed >> position.min(31) & 1 != 0).then_some(region));
            let chain = self.regions.with_bases(region);
            if !matches!(mode, Value | Keep) {
                used.reads.extend(&chain);
            }
            // Only a list is sure not to hash or compare what it copies.
            let takes_keys = mode == From && !site.callee.owner.ends_with("List");
            if matches!(mode, Read | Deep | Key) || takes_keys || position == 0 && site.model.has(Property::Compares) {
                let contents = self.regions.contents(region);
                used.reads.extend(self.regions.with_bases(contents));
            }
            match mode {
                Step => used.writes.push(region),
                Edit | Write | Link | Poke | Note => used.writes.extend(chain),
                Shape | Walk if self.regions.is_marked(region, Mark::Reorders) => used.writes.extend(chain),
                _ => {}
            }
            match mode {
                Keep | Key => self.regions.link(target, super::Link::Contents, region),
                From if site.model.has(Property::Late) => {
                    self.regions.share_contents(target, Some(region));
                    self.regions.link(target, super::Link::Base, region);
                }
                From => self.regions.share_contents(target, Some(region)),
                Wrap | Follow => self.regions.unify(site.result.region, region),
                // A stream's terminal operation runs its tasks at once, and keeps none.
                Task if site.result.declared != DeclaredType::Object
                    || !ddst_jdk::threads::is_stream(site.callee.owner) =>
                {
                    self.regions.link(target, super::Link::Tasks, region);
                    // A stage of a future runs when the stage before it is completed.
                    if site.model.outcome == Outcome::View && ddst_jdk::threads::is_concurrent(site.callee.owner) {
                        self.regions.link(site.operand(0), super::Link::Tasks, region);
                    }
                }
                Link => {
                    self.regions.unify(linked, region);
                    linked = Some(region);
                }
                _ => {}
            }
        }
        if site.model.outcome == Outcome::Link {
            self.regions.unify(linked, site.result.region);
            linked = linked.or(site.result.region);
        }
        // Which of the linked objects holds which is not known.
        if let Some(linked) = linked {
            self.regions.link(linked, super::Link::Contents, linked);
            used.reads.push(linked);
            used.writes.push(linked);
        }
        used.writes.extend(target);
    }

    /// The state that a call shares with others through no operand.
    fn ambient_state(&mut self, site: &LibraryCall<'a>) -> Option<RegionId> {
        let name = match (site.model.builtin, site.callee.owner, site.callee.name) {
            _ if site.model.changes.is_some() => region_of(site.model.changes?),
            (Some(Builtin::RawMemory), ..) if site.operand(1).is_none() => region_of(JvmState::Memory),
            (_, owner @ "java/lang/System", "setIn") => RegionName::Static(owner, "in"),
            (_, owner @ "java/lang/System", "setOut") => RegionName::Static(owner, "out"),
            (_, owner @ "java/lang/System", "setErr") => RegionName::Static(owner, "err"),
            // A static method may give the same object again, as `Logger.getLogger` does.
            (_, owner, _)
                if site.model.is_assumed
                    && !site.has_receiver
                    && (site.model.touches_fields || site.result.region.is_some()) =>
            {
                RegionName::Class(owner)
            }
            _ => return None,
        };
        Some(self.regions.named(name))
    }

    fn apply_outcome(&mut self, site: &LibraryCall<'a>, used: &mut LibraryEffects<'a>) {
        let (first, MemberRef { owner, name, .. }) = (site.operand(0), site.callee);
        // An entry is both an element of its map and a view of it.
        if let Some(map) = first.filter(|_| name == "entrySet" || name.ends_with("Entry")) {
            let entries = self.regions.contents(map);
            self.regions.link(entries, Link::Base, map);
        }
        if owner == "java/lang/Thread" && matches!(name, "currentThread" | "<init>") && self.reflection.asks_for_thread
        {
            let threads = self.regions.named(RegionName::Class(owner));
            self.regions.unify(threads, site.result.region.or(first));
        }
        if owner.ends_with("Entry") {
            self.regions.link(first, Link::Contents, first);
        }
        let TypedValue { region: Some(result), declared } = site.result else { return };
        match site.model.outcome {
            Outcome::Receiver => return self.regions.unify(result, first),
            Outcome::Element => self.regions.link(first, Link::Contents, result),
            // Running a stream moves on the generator that it draws from.
            Outcome::View if site.model.mode(0) == Mode::Write => self.regions.unify(result, first),
            Outcome::View => {
                self.regions.link(result, Link::Base, first);
                self.regions.share_contents(first, Some(result));
            }
            // The operands of `cast` and its like are only passed on.
            Outcome::Link => site
                .objects()
                .filter(|operand| operand.declared == DeclaredType::Object)
                .for_each(|operand| self.regions.unify(result, operand.region)),
            Outcome::New | Outcome::Value => {
                used.writes.push(result);
                let copied =
                    site.objects().filter(|operand| !matches!(operand.mode, Mode::Keep | Mode::Key | Mode::Task));
                copied.for_each(|operand| self.regions.share_contents(Some(operand.region), Some(result)));
            }
        }
        if site.model.outcome != Outcome::Element || declared != DeclaredType::Object {
            self.regions.mark(result, Mark::Untraced);
        }
        if name == "newProxyInstance" || site.model.is_assumed && !is_jdk(owner) {
            self.regions.mark(result, Mark::Proxy);
        }
        // A type variable may stand for an element, or for an operand such as a default.
        if declared == DeclaredType::Object && name != "clone" && site.model.outcome != Outcome::Link {
            self.regions.link(first, Link::Contents, result);
            let defaults = site
                .objects()
                .filter(|operand| operand.declared == DeclaredType::Object && operand.mode == Mode::Value);
            defaults.for_each(|operand| self.regions.unify(result, operand.region));
        }
    }

    fn apply_builtin(&mut self, site: &LibraryCall<'a>, used: &mut LibraryEffects<'a>) {
        let (first, result) = (site.operand(0), site.result.region);
        match site.model.builtin {
            Some(Builtin::Print) => used.writes.extend(first),
            Some(Builtin::StackTrace) => used.writes.extend(site.operand(1)),
            Some(Builtin::ArrayCopy) => {
                self.regions.share_contents(first, site.operand(2));
                used.reads.extend(first);
                used.writes.extend(site.operand(2));
            }
            Some(Builtin::CopyOf) => used.reads.extend(first),
            Some(Builtin::Clone) => {
                // The copy is of its original's class.
                self.regions.unify(first.filter(|_| site.operands[0].declared != DeclaredType::Array), result);
                used.reads.extend(first);
            }
            Some(Builtin::ToArray) => {
                let given = site.operand(1).filter(|_| site.operands[1].declared == DeclaredType::Array);
                self.regions.unify(given, result);
                self.regions.share_contents(first, given);
                used.writes.extend(given);
            }
            Some(Builtin::Reordering) => self.regions.mark(first, Mark::Reorders),
            _ => {}
        }
    }
}
