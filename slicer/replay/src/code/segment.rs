//! The compiled form of a stretch of code: at most one line, with no branch or call before its end.
//!
//! A frame is a row of registers: the special ones, the locals, the operand stack, and scratch.
//! A segment runs in four stages. Its [`Action`]s touch the heap and the trace, writing scratch registers
//! only. Its inputs are gathered into a record. Its [`Move`]s update the frame. Its [`Exit`] goes on.

use crate::code::layout::{Field, TypeId};
use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::events::{Predictor, Signature};
use crate::library::LambdaSite;
use crate::records::template::TemplateId;
use crate::state::value::Word;
use ddst_bytecode::{BlockId, Insn, Kind, MemberRef, Switch};
use ddst_jdk::models::{JvmState, Model};
use ddst_program::control_dependence::RegionEnd;
use ddst_program::translation::Meaning;
use serde::{Deserialize, Serialize};
use std::cell::Cell;

/// The node in a register, plus an offset. A record's own nodes are offsets from [`Register::BASE`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NodeRef {
    pub register: Register,
    pub offset: u8,
}

impl NodeRef {
    pub const NONE: NodeRef = NodeRef::in_register(Register::EMPTY);

    pub const fn in_register(register: Register) -> NodeRef {
        NodeRef { register, offset: 0 }
    }
}

/// A value to write somewhere.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Operand {
    pub node: NodeRef,
    pub word: Register,
}

index_vec::define_index_type! {
    /// A position in [`Code::reads`](crate::code::Code::reads). It keeps an [`Action`] small.
    pub struct ReadId = u32;
}

/// One thing that a segment does to the heap or the trace, or one piece of arithmetic on an index.
#[derive(Debug, Clone, Copy)]
#[repr(u8)]
pub enum Action {
    Constant {
        to: Register,
        value: Word,
    },
    Add {
        to: Register,
        left: Register,
        right: Register,
    },
    AddConstant {
        to: Register,
        left: Register,
        value: u32,
    },
    Subtract {
        to: Register,
        left: Register,
        right: Register,
    },
    Multiply {
        to: Register,
        left: Register,
        right: Register,
    },
    Copy {
        to: Register,
        from: Register,
    },
    ReadInt {
        to: Register,
        predictor: Predictor,
    },
    /// `kind` is the type to assume if the object is new to replay and the trace does not say.
    ReadObject {
        to: Register,
        expected: Register,
        predictor: Predictor,
        kind: TypeId,
    },
    Allocate {
        to: Register,
        kind: TypeId,
        slots: u32,
        node: NodeRef,
    },
    LoadSlot {
        to: Register,
        object: Register,
        slot: u32,
    },
    StoreSlot {
        object: Register,
        slot: u32,
        value: Operand,
    },
    LoadElement {
        to: Register,
        array: Register,
        index: Register,
    },
    /// As `LoadElement`, for an element that is a reference, and so may be a row that replay has not met.
    LoadReference {
        to: Register,
        array: Register,
        index: Register,
    },
    StoreElement {
        array: Register,
        index: Register,
        value: Operand,
    },
    /// For static and loose fields.
    LoadField {
        to: Register,
        object: Register,
        field: Field,
    },
    StoreField {
        object: Register,
        field: Field,
        value: Operand,
    },
    /// The state that untraced code keeps for an object.
    LoadState {
        to: Register,
        object: Register,
    },
    LoadJvmState {
        to: Register,
        state: JvmState,
    },
    StoreState {
        object: Register,
        node: NodeRef,
    },
    /// Makes the value just loaded from `object` depend on the writes that may have been skipped since it was written.
    AddGuesses {
        loaded: Register,
        object: Register,
        read: ReadId,
    },
}

/// An assignment to a register, made once the segment's record has been emitted.
#[derive(Debug, Clone, Copy)]
pub struct Move {
    pub to: Register,
    pub value: Operand,
}

/// Where in its method a segment begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Start {
    /// At the method's entry, before instruction 0.
    Entry,
    At(Insn),
    /// Just after this call, with its result on the stack.
    After(Insn),
}

impl Start {
    pub fn first_insn(self) -> Insn {
        match self {
            Start::Entry => Insn::new(0),
            Start::At(insn) => insn,
            Start::After(call) => call + 1,
        }
    }
}

/// Names a segment of a method, whether or not it has been compiled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SegmentKey {
    /// What events call the method.
    pub method: u32,
    pub start: Start,
    /// The most instructions that it may hold. An interruption cuts a segment short.
    pub max_length: u8,
}

index_vec::define_index_type! {
    /// Numbers the segments in the order in which one replay has compiled them.
    pub struct SegmentId = u32;
}

/// A way on to another segment, which is compiled when first taken.
pub struct Link<'a> {
    pub start: Start,
    pub segment: Cell<Option<&'a Segment<'a>>>,
}

impl Link<'_> {
    pub fn to(start: Start) -> Self {
        Link { start, segment: Cell::new(None) }
    }
}

/// How a segment ends, and what runs next.
#[repr(u8)]
pub enum Exit<'a> {
    Next(Link<'a>),
    /// Reads a `TICK` first.
    Tick(Link<'a>),
    /// `ways` is for not taken and taken. A generated branch has no `region`.
    Branch {
        ways: [Link<'a>; 2],
        region: Option<RegionEnd>,
        /// Whether the arm that it skips matters, for potential dependences.
        is_watched: bool,
    },
    Switch {
        table: &'a Switch,
        region: Option<RegionEnd>,
        is_watched: bool,
    },
    /// A subroutine returns to the instruction in this register.
    Resume(Register),
    Call(&'a CallSite<'a>),
    /// With the value in this register.
    Return(Insn, Register),
    Throw(Insn),
}

/// The fields that a direct call and its return need come first, to share their cache lines.
#[repr(C)]
pub struct CallSite<'a> {
    /// The last method that was entered from here, with its number.
    pub last_callee: Cell<Option<(u32, &'a Routine<'a>)>>,
    pub after: Link<'a>,
    /// `None` if it names an untraced class, so that it enters nothing directly.
    pub signature: Option<Signature>,
    /// Where the operands start, and the result goes.
    pub first_register: Register,
    pub operand_words: usize,
    pub has_receiver: bool,
    pub result: Option<Kind>,
    pub is_assertion: bool,
    /// Whether replay knows the `int`s that it passes with an array. It does not if the call names a traced class, even
    /// if that only inherits the method.
    pub has_known_ints: bool,
    pub is_of_proxy: bool,
    pub is_super_call: bool,
    /// Whether it reads an element of an annotation.
    pub reads_annotation: bool,
    /// Whether the elements of the recorded array follow it in the trace.
    pub lists_elements: bool,
    /// What the trace records after the call: where, with which predictor, and for an object the type to assume.
    pub record: Option<(Register, Predictor, Option<TypeId>)>,
    pub meaning: Meaning,
    /// The segment that ends in this call.
    pub segment: SegmentKey,
    pub insn: Insn,
    pub callee: MemberRef<'a>,
    /// The register and kind of each operand, receiver first.
    pub operands: &'a [(Register, Kind)],
    /// The class in which the callee is untraced, if resolution ends in one.
    pub untraced_owner: Option<&'a str>,
    /// Which operands come straight from `System.out` or `System.err`, as bits.
    pub console_operands: u32,
    /// Which operands are arrays made for this call alone, as varargs are, as bits.
    pub fresh_arrays: u32,
    /// Which operands the callee declares as functions, and which as things that it uses up, as bits.
    pub function_operands: u32,
    pub consumed_operands: u32,
    /// Whether its first operand is a constant that names one of the JDK's own system properties.
    pub names_property_of_jdk: bool,
    pub lambda: Option<LambdaSite>,
    /// The static field that the call makes a handle for, if constants name it, or the standard stream that it uses.
    pub static_field: Option<Field>,
    /// The model that was used last, with the receiver's type.
    pub last_model: Cell<Option<(TypeId, &'a Model)>>,
}

/// It lies in memory right beside its actions, inputs and moves. A large program's replay mostly waits for these to load.
pub struct Segment<'a> {
    pub key: SegmentKey,
    pub id: SegmentId,
    /// `None` if it makes no node and is on no line.
    pub template: Option<TemplateId>,
    pub node_count: u8,
    pub line: Option<u32>,
    /// Whether it starts a statement, and so cannot be the rest of one that began on its line.
    pub starts_statement: bool,
    /// The block at whose start it stands, if some region ends there.
    pub ends_regions: Option<BlockId>,
    /// The most bytes of events that it can read.
    pub event_bytes: usize,
    pub actions: &'a [Action],
    pub inputs: &'a [Register],
    pub moves: &'a [Move],
    pub exit: Exit<'a>,
    /// Its instructions in order, each with whether it reads an event.
    pub insns: &'a [(Insn, bool)],
}
