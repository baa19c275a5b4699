//! What replay keeps for each method that runs, and the store of compiled code.

use crate::code::layout::TypeId;
use crate::code::register::Register;
use crate::code::segment::Link;
use crate::events::{Predictor, Signature};
use ddst_bytecode::probes::Plan;
use ddst_bytecode::{Body, Insn, Kind, Member};
use ddst_program::control_dependence::ControlRegions;
use ddst_program::test_frameworks::TestMethod;
use ddst_program::test_reports::Duties;
use ddst_program::translation::Translation;
use ddst_program::{ClassId, MethodId};
use smallvec::SmallVec;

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
    /// The lambda whose code it is, if it is that of one.
    pub lambda_body: Option<MethodId>,
    pub is_test_framework: bool,
    pub is_of_proxy: bool,
    pub returns_reference: bool,
    pub test: Option<Box<TestMethod<'a>>>,
    /// What it has to do with the outcomes of tests, if it is a framework's.
    pub duties: Option<Duties>,
    pub method: MethodId,
    /// What names in code resolve to. It differs from `method` once the class has been redefined.
    pub original: MethodId,
    /// What events call it.
    pub number: u32,
    pub signature: Signature,
    pub class: ClassId,
    pub member: &'a Member,
    pub body: &'a Body,
    pub translation: &'a Translation,
    pub plan: Plan,
    pub control_regions: ControlRegions,
    /// The register and kind of each parameter, receiver first.
    pub parameters: SmallVec<[(Register, Kind); 4]>,
    pub callback_records: Vec<EntryRecord>,
    pub is_of_class_loader: bool,
}

impl Routine<'_> {
    /// The register of the operand stack's word at `height`.
    pub fn stack(&self, height: usize) -> Register {
        Register::local(self.body.code.max_locals) + height
    }

    pub fn height(&self, insn: Insn) -> usize {
        self.body.operands.height(insn).unwrap_or(0).into()
    }

    pub fn predictor(&self, ordinal: u32) -> Predictor {
        Predictor::of(self.number, ordinal)
    }
}
