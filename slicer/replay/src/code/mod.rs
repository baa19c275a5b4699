//! The program's code in the form that replay runs. It is compiled when first needed, and a run does not change it.

pub mod compile;
pub mod layout;
pub mod register;
pub mod routine;
pub mod segment;
pub mod templates;

use crate::code::layout::{Layout, Nature, TypeId};
use crate::code::register::Register;
use crate::code::routine::{EntryRecord, Routine};
use crate::code::segment::{CallSite, Link, ReadId, Segment, SegmentKey, Start};
use crate::code::templates::TemplateStore;
use crate::events::Predictor;
use crate::fault::{Expected, Fault};
use crate::library::LambdaSite;
use crate::potential::{Arms, GuessedRead};
use bumpalo::Bump;
use ddst_aspectj::Representation;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::probes::{ValueLocation, ValueProbe, ValueType};
use ddst_bytecode::{MemberRef, PoolIndex};
use ddst_jdk::models::{Model, Models};
use ddst_program::control_dependence::ControlRegions;
use ddst_program::translation::Role;
use ddst_program::{ANNOTATION, ClassId, test_frameworks, test_reports};
use ddst_trace::TypeRecord;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use typed_arena::Arena;

/// The memory in which compiled code lies. It is made before a replay, so that the code can point into it.
#[derive(Default)]
pub struct Arenas<'a> {
    pub routines: Arena<Routine<'a>>,
    /// Segments with their parts, close together.
    pub hot: Bump,
    /// What is seldom read of them.
    pub cold: Bump,
}

/// All that has been compiled so far.
pub struct Code<'a> {
    pub representation: &'a Representation<'a>,
    pub models: &'a Models,
    pub arenas: &'a Arenas<'a>,
    pub layout: Layout<'a>,
    pub templates: TemplateStore,
    /// `None` unless the replay is to find potential dependences.
    pub arms: Option<Box<Arms<'a>>>,
    /// The reads that a skipped write may have been meant for.
    pub reads: IndexVec<ReadId, GuessedRead>,
    /// By the numbers that events give their methods.
    pub routines: FxHashMap<u32, &'a Routine<'a>>,
    pub segments: FxHashMap<SegmentKey, &'a Segment<'a>>,
    pub proxy_facts: crate::machine::proxies::ProxyFacts,
    /// The model for a call site, by its address, and the type of its receiver.
    chosen_models: FxHashMap<(usize, TypeId), &'a Model>,
    /// The model of the method behind a reference, by the class and the pool entry that name it.
    referenced_models: FxHashMap<(ClassId, PoolIndex), &'a Model>,
}

impl<'a> Code<'a> {
    pub fn new(
        representation: &'a Representation<'a>,
        models: &'a Models,
        types: &'a boxcar::Vec<TypeRecord>,
        arenas: &'a Arenas<'a>,
    ) -> Self {
        Code {
            representation,
            models,
            arenas,
            layout: Layout::new(representation.program, models, types),
            templates: TemplateStore::default(),
            arms: None,
            reads: IndexVec::new(),
            proxy_facts: Default::default(),
            chosen_models: FxHashMap::default(),
            referenced_models: FxHashMap::default(),
            routines: FxHashMap::default(),
            segments: FxHashMap::default(),
        }
    }

    pub fn routine(&mut self, number: u32) -> Result<&'a Routine<'a>, Fault> {
        if let Some(routine) = self.routines.get(&number) {
            return Ok(routine);
        }
        let routine = &*self.arenas.routines.alloc(self.prepare(number).ok_or(Expected::KnownMethod)?);
        log::debug!("method {number} is {}{}", routine.translation.member, routine.member.descriptor);
        self.routines.insert(number, routine);
        Ok(routine)
    }

    pub fn prepare(&mut self, number: u32) -> Option<Routine<'a>> {
        let program = self.representation.program;
        let method = program.numbered_method(number)?;
        let (class, member, body, plan) =
            (program.owner(method), program.member(method), program.body(method)?, program.plan(method)?);
        let translation = self.representation.translation(method);
        let signature = Signature::parse(&member.descriptor).ok()?;
        let arenas = self.arenas;
        let mut on_entry = |records: &[ValueProbe]| -> Vec<EntryRecord> {
            let local = |record: &ValueProbe| {
                if let ValueLocation::Local(slot) = record.place { Register::local(slot) } else { Register::EXIT }
            };
            let convert = |record: &ValueProbe| {
                (local(record), Predictor::of(number, record.ordinal), self.assumed_type(class, record.value_type))
            };
            records.iter().map(convert).collect()
        };
        let is_test_framework = test_frameworks::is_framework(&program.class(class).name);
        Some(Routine {
            method,
            original: program.original_method(method),
            number,
            signature: crate::events::Signature::of(ddst_bytecode::MemberRef {
                owner: &program.class(class).name,
                name: &member.name,
                descriptor: &member.descriptor,
            }),
            class,
            member,
            body,
            translation,
            control_regions: ControlRegions::of(program, class, body, translation),
            parameters: signature
                .locals(member.is_static())
                .map(|(slot, kind)| (Register::local(slot), kind))
                .collect(),
            callback_records: on_entry(&plan.callback_entry),
            entry_records: arenas.hot.alloc_slice_copy(&on_entry(&plan.entry)),
            shadow_line: if let Role::Beneath { line } = translation.role { line } else { None },
            lambda_body: Some(translation.home).filter(|&home| program.is_lambda_body(home)),
            returns_reference: plan.callback_result.is_some(),
            plan,
            // One more, for the exception in a method that declares no stack.
            frame_size: Register::local(body.code.max_locals).index() + usize::from(body.code.max_stack) + 1,
            entry: Link::to(Start::Entry),
            is_of_class_loader: program.untraced_base(class).ends_with("Loader"),
            test: test_frameworks::test_method(program, method).map(Box::new),
            duties: is_test_framework.then(|| test_reports::duties(&program.class(class).name, &member.name)).flatten(),
            is_test_framework,
            is_of_proxy: translation.proxy_part.is_some(),
        })
    }

    /// What a recorded object is taken for if the trace has not introduced it; `None` for an `int`.
    pub fn assumed_type(&mut self, from: ClassId, value_type: ValueType) -> Option<TypeId> {
        match value_type {
            ValueType::Int => None,
            ValueType::Array => Some(TypeId::ARRAY),
            ValueType::Object => Some(TypeId::UNKNOWN),
            ValueType::Instance(owner) => {
                let name = self.representation.program.class(from).pool.class_name(owner);
                Some(name.map_or(TypeId::UNKNOWN, |name| self.layout.resolve(from, name)))
            }
        }
    }

    #[inline(always)]
    pub fn follow(&mut self, routine: &'a Routine<'a>, link: &Link<'a>) -> Result<&'a Segment<'a>, Fault> {
        match link.segment.get() {
            Some(segment) => Ok(segment),
            None => self.segment(routine, link.start).inspect(|&segment| link.segment.set(Some(segment))),
        }
    }

    #[inline(never)]
    pub fn segment(&mut self, routine: &'a Routine<'a>, start: Start) -> Result<&'a Segment<'a>, Fault> {
        self.shortened(routine, start, usize::MAX)
    }

    /// The segment at `start`, cut off after `length` instructions.
    pub fn shortened(
        &mut self,
        routine: &'a Routine<'a>,
        start: Start,
        length: usize,
    ) -> Result<&'a Segment<'a>, Fault> {
        self.compiled(
            routine,
            SegmentKey { method: routine.number, start, max_length: length.try_into().unwrap_or(u8::MAX) },
        )
    }

    pub fn compiled(&mut self, routine: &'a Routine<'a>, key: SegmentKey) -> Result<&'a Segment<'a>, Fault> {
        if let Some(segment) = self.segments.get(&key) {
            return Ok(segment);
        }
        let compiled = compile::compile(self, routine, key).ok_or(Expected::VerifiableCode)?;
        let segment = &*self.arenas.hot.alloc(compiled);
        self.segments.insert(key, segment);
        Ok(segment)
    }

    /// The model for an untraced call. The receiver's class decides if it has one: a `Queue` may be a `PriorityQueue`.
    #[inline]
    pub fn model(&mut self, site: &'a CallSite<'a>, receiver: TypeId) -> &'a Model {
        match site.last_model.get() {
            Some((last_receiver, model)) if last_receiver == receiver => model,
            _ => self.choose_model(site, receiver),
        }
    }

    /// The model of the untraced method that a reference stands for.
    pub fn model_of_reference(&mut self, site: LambdaSite) -> &'a Model {
        let (program, models) = (self.representation.program, self.models);
        self.referenced_models.entry(site.key()).or_insert_with(|| site.model(program, models))
    }

    fn choose_model(&mut self, site: &'a CallSite<'a>, receiver: TypeId) -> &'a Model {
        let (program, models, actual) = (self.representation.program, self.models, &self.layout.types[receiver]);
        let model = *self.chosen_models.entry((std::ptr::from_ref(site).addr(), receiver)).or_insert_with(|| {
            let by_class = (actual.class.is_none() && actual.nature == Nature::Opaque)
                .then(|| models.of(MemberRef { owner: actual.name, ..site.callee }));
            let owner = site.untraced_owner.unwrap_or(site.callee.owner);
            let is_annotation = program.find_class_in(&[], owner).is_some_and(|class| program.is_annotation(class));
            let callee = MemberRef { owner: if is_annotation { ANNOTATION } else { owner }, ..site.callee };
            let named = || if site.has_receiver { models.of(callee) } else { models.of_static(callee) };
            let model = by_class.filter(|model| !model.is_assumed).unwrap_or_else(named);
            log::debug!("{owner}.{} on {} has {model:?}", site.callee.name, actual.name);
            model
        });
        site.last_model.set(Some((receiver, model)));
        model
    }
}
