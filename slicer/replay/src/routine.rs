//! What replay keeps for each method that runs, and the store of compiled code.

use crate::compile::compile;
use crate::events::Predictor;
use crate::fault::Expected;
use crate::layout::{Layout, TypeId};
use crate::segment::{Link, Register, Segment, Start, register};
use crate::{Fault, Templates};
use bumpalo::Bump;
use ddst_aspectj::Representation;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::probes::{Datum, Place, Plan, Record};
use ddst_bytecode::{Body, Insn, Kind, Member, Slot};
use ddst_program::control_dependence::ControlRegions;
use ddst_program::test_frameworks::{self, TestMethod};
use ddst_program::translation::{Role, Translation};
use ddst_program::{ClassId, MethodId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use typed_arena::Arena;

/// A value that the trace gives on entry: its register, its predictor, and for an object the type to assume.
pub type EntryRecord = (Register, Predictor, Option<TypeId>);

/// The fields that a direct call and its return need come first, to share their cache lines.
#[repr(C)]
pub struct Routine<'a> {
    pub entry: Link<'a>,
    /// The registers of a frame, without scratch.
    pub frame_size: usize,
    pub entry_records: &'a [EntryRecord],
    /// The line of the shadow that advice has moved it out of, if it is such a call, get or set.
    pub shadow_line: Option<u32>,
    pub is_test_framework: bool,
    pub returns_reference: bool,
    pub test: Option<Box<TestMethod<'a>>>,
    pub method: MethodId,
    /// What events call it.
    pub number: u32,
    pub class: ClassId,
    pub member: &'a Member,
    pub body: &'a Body,
    pub translation: &'a Translation,
    pub plan: Plan,
    pub reaches: ControlRegions,
    /// The register and kind of each parameter, receiver first.
    pub parameters: SmallVec<[(Register, Kind); 4]>,
    pub callback_records: Vec<EntryRecord>,
    pub is_of_class_loader: bool,
}

impl Routine<'_> {
    pub fn local(slot: Slot) -> Register {
        register::FIRST_LOCAL + Register::from(slot)
    }

    /// The register of the operand stack's word at `height`.
    pub fn stack(&self, height: usize) -> Register {
        Routine::local(self.body.code.max_locals) + height as Register
    }

    pub fn height(&self, insn: Insn) -> usize {
        self.body.operands.height(insn).unwrap_or(0).into()
    }

    pub fn predictor(&self, ordinal: u32) -> Predictor {
        Predictor::of(self.number, ordinal)
    }
}

#[derive(Default)]
pub struct Arenas<'a> {
    pub routines: Arena<Routine<'a>>,
    /// Segments with their parts, close together.
    pub hot: Bump,
    /// What is seldom read of them.
    pub cold: Bump,
}

pub struct Code<'a> {
    pub representation: &'a Representation<'a>,
    pub arenas: &'a Arenas<'a>,
    pub layout: Layout<'a>,
    pub templates: Templates,
    pub routines: FxHashMap<u32, &'a Routine<'a>>,
    /// By method number, start, and the most instructions that it may hold.
    pub segments: FxHashMap<(u32, Start, usize), &'a Segment<'a>>,
}

impl<'a> Code<'a> {
    pub fn new(representation: &'a Representation<'a>, arenas: &'a Arenas<'a>, layout: Layout<'a>) -> Self {
        Code {
            representation,
            arenas,
            layout,
            templates: Templates::new(),
            routines: FxHashMap::default(),
            segments: FxHashMap::default(),
        }
    }

    pub fn routine(&mut self, number: u32) -> Result<&'a Routine<'a>, Fault> {
        if let Some(routine) = self.routines.get(&number) {
            return Ok(routine);
        }
        let routine = &*self.arenas.routines.alloc(self.prepare(number).ok_or(Expected::KnownMethod)?);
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
        let mut on_entry = |records: &[Record]| -> Vec<EntryRecord> {
            let local = |record: &Record| {
                if let Place::Local(slot) = record.place { Routine::local(slot) } else { register::EXIT }
            };
            let convert = |record: &Record| {
                (local(record), Predictor::of(number, record.ordinal), self.assumed_type(class, record.datum))
            };
            records.iter().map(convert).collect()
        };
        Some(Routine {
            method,
            number,
            class,
            member,
            body,
            translation,
            reaches: ControlRegions::of(program, class, body, translation),
            parameters: signature.locals(member.is_static()).map(|(slot, kind)| (Routine::local(slot), kind)).collect(),
            callback_records: on_entry(&plan.callback_entry),
            entry_records: arenas.hot.alloc_slice_copy(&on_entry(&plan.entry)),
            shadow_line: if let Role::Beneath { line } = translation.role { line } else { None },
            returns_reference: plan.callback_result.is_some(),
            plan,
            // One more, for the exception in a method that declares no stack.
            frame_size: Routine::local(body.code.max_locals) as usize + usize::from(body.code.max_stack) + 1,
            entry: Link::to(Start::Entry),
            is_of_class_loader: program.untraced_base(class).ends_with("Loader"),
            test: test_frameworks::test_method(program, method).map(Box::new),
            is_test_framework: test_frameworks::is_framework(&program.class(class).name),
        })
    }

    /// What a recorded object is taken for if the trace has not introduced it; `None` for an `int`.
    pub fn assumed_type(&mut self, from: ClassId, datum: Datum) -> Option<TypeId> {
        match datum {
            Datum::Int => None,
            Datum::Array => Some(TypeId::ARRAY),
            Datum::Object => Some(TypeId::UNKNOWN),
            Datum::Instance(owner) => {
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
        if let Some(segment) = self.segments.get(&(routine.number, start, length)) {
            return Ok(segment);
        }
        let compiled = compile(self, routine, start, length).ok_or(Expected::VerifiableCode)?;
        let segment = &*self.arenas.hot.alloc(compiled);
        self.segments.insert((routine.number, start, length), segment);
        Ok(segment)
    }
}
