//! A method, an advice or a placeholder in static single assignment form. All static analyses read this.
//!
//! At the source level the weaver's code is gone from it: a carrier's result is its operand, and an around advice
//! is one call that names the advice's own method and what lies beneath it, however ajc wove the two.

use super::location::{Location, LocationId};
use ddst_bytecode::{BlockId, Dispatch, Insn, MemberRef};
use ddst_jdk::models::Model;
use ddst_program::MethodId;
use ddst_program::statement::Sort;
use ddst_program::translation::ApplicationId;
use index_vec::IndexVec;
use smallvec::SmallVec;

index_vec::define_index_type! {
    /// This identifies a [`Procedure`] of the linked program.
    pub struct ProcedureId = u32;
}
index_vec::define_index_type! {
    /// A value identifies an operation within its procedure, and also stands for what that operation yields.
    pub struct Value = u32;
}

/// Depends on nothing. It is the first operation of every procedure.
pub const NOTHING: Value = Value::from_raw_unchecked(0);
pub const ENTRY: Value = Value::from_raw_unchecked(1);

/// These are all the procedures of a program.
pub type Procedures<'a> = IndexVec<ProcedureId, Procedure<'a>>;
/// This is a short list of values, such as the operands of an operation.
pub type Values = SmallVec<[Value; 4]>;

/// The origin of a procedure is the code that it was made from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    Method(MethodId),
    /// What the lambda made by this instruction does when called: it passes its captures and arguments on.
    Lambda(MethodId, Insn),
    /// What untraced code may do to some traced objects: call their methods, or use their fields.
    Callbacks,
}

impl Origin {
    pub fn method(self) -> Option<MethodId> {
        match self {
            Origin::Method(method) | Origin::Lambda(method, _) => Some(method),
            Origin::Callbacks => None,
        }
    }
}

/// A procedure is a method, a lambda or a set of callbacks, in static single assignment form.
#[derive(Debug)]
pub struct Procedure<'a> {
    pub origin: Origin,
    pub operations: IndexVec<Value, Operation<'a>>,
    pub blocks: IndexVec<BlockId, Block<'a>>,
    /// Receiver first.
    pub parameters: Values,
    /// Whether it is an around advice that leaves its `proceed` to other code.
    pub lets_proceed_escape: bool,
    pub argument_arrays: Vec<ArgumentArray>,
}

/// This is an array of a join point's arguments that never leaves its advice, so that its elements can be kept apart.
#[derive(Debug)]
pub struct ArgumentArray {
    pub array: Value,
    /// `None` if the array comes from `getArgs`, and is not made on the spot.
    pub length: Option<u16>,
    /// Each with its index, if that is a constant.
    pub loads: Vec<(Value, Option<u16>)>,
    pub stores: Vec<(Value, Option<u16>)>,
    pub proceeds: Vec<Value>,
}

/// This is a basic block of a [`Procedure`].
#[derive(Debug, Default)]
pub struct Block<'a> {
    /// In order, without merges.
    pub operations: Vec<Value>,
    pub successors: SmallVec<[BlockId; 2]>,
    pub predecessors: SmallVec<[BlockId; 2]>,
    /// In the order in which the JVM tries them.
    pub handlers: Vec<Handler<'a>>,
    /// The blocks that it covers, if it starts a handler.
    pub covered: Vec<BlockId>,
}

/// This is an exception handler that covers a block.
#[derive(Debug, Clone, Copy)]
pub struct Handler<'a> {
    pub block: BlockId,
    pub catch: Value,
    pub class: &'a str,
    /// False for a `finally` or `synchronized` block, which names no class.
    pub is_catch: bool,
}

/// This says whether a value is an object with state, which then needs a region. A merge has the greatest kind among
/// its inputs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ValueKind {
    /// A primitive, `null`, or no value.
    Plain,
    /// An object that has no state beyond what its reference depends on.
    Immutable,
    Object,
    /// Only that a branch or a placeholder was reached.
    Control,
}

/// An operation is one instruction of a procedure in static single assignment form. It yields at most one value.
#[derive(Debug)]
pub struct Operation<'a> {
    pub kind: OperationKind<'a>,
    pub insn: Insn,
    pub sort: Sort,
    pub holds: ValueKind,
    pub control: Value,
    pub operands: Values,
    pub fault: Option<Fault>,
    /// What it reads and writes by itself, without its callees. Linking fills these in.
    pub reads: Vec<LocationId>,
    pub writes: Vec<LocationId>,
}

/// A fault is an exception that the JVM itself may throw at an operation.
#[derive(Debug, Clone, Copy)]
pub struct Fault {
    /// A word from the name of each class that it may have.
    pub kinds: &'static [&'static str],
    /// The position of the first operand that decides whether it is thrown.
    pub first_blamed: u8,
    /// The position after the last such operand.
    pub end_of_blamed: u8,
}

/// This says what an operation does with its operands.
#[derive(Debug)]
pub enum OperationKind<'a> {
    Nothing,
    Entry,
    Parameter(u16),
    /// A φ-function, which yields any one of its operands.
    Merge,
    /// A copy of its one operand, if it has one.
    Copy,
    /// A value that depends on all of its operands, and is none of them.
    Compute,
    /// The exception that a handler starts with.
    Catch,
    New(&'a str),
    NewArray,
    Lambda,
    /// A read of a field or an element. The operands are the object and the index, as far as it has them.
    Load(Storage<'a>),
    /// A write of a field or an element. It has the operands of a load, and then the value.
    Store(Storage<'a>),
    Call(Box<Call<'a>>),
    /// The first operand is the closure or the join point. `proceed(Object[])` has its array as the only other.
    Proceed {
        takes_array: bool,
    },
    /// A `proceed` outside the body of its advice.
    StrayProceed,
    /// A join point object or a closure, which holds its operands.
    Pack,
    /// Some of what its last operand holds.
    Unpack {
        into_array: bool,
    },
    /// The instance of this aspect.
    LookUp(&'a str),
    Return,
    /// The class, if the exception is made on the spot.
    Throw(Option<&'a str>),
}

/// This says which field or element a load or a store uses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Storage<'a> {
    Fixed(Location),
    /// An element of the first operand, or a field that it has from an untraced class.
    Inside,
    /// A static field of an untraced class.
    Foreign(MemberRef<'a>),
}

/// This describes a call operation: whom it names and, after linking, whom it can reach.
#[derive(Debug)]
pub struct Call<'a> {
    pub callee: MemberRef<'a>,
    pub dispatch: Dispatch,
    /// Whether the result passes through the line of the call.
    pub shows_result: bool,
    pub application: Option<ApplicationId>,
    pub around: Option<Around>,
    /// The procedures that it may enter. Linking fills in this field and those below.
    pub targets: Vec<ProcedureId>,
    /// Each way in which it may run untraced code.
    pub models: Vec<&'a Model>,
    pub callbacks: Vec<ProcedureId>,
    /// Whether the callbacks may run later, on another thread.
    pub is_concurrent: bool,
}

/// This is what a call of an around advice has beyond an ordinary call.
#[derive(Debug)]
pub struct Around {
    pub advice: Option<MethodId>,
    pub beneath_method: MethodId,
    pub beneath: Option<ProcedureId>,
    /// The operands up to here are the advice's. The rest are what the shadow has at hand for what lies beneath.
    pub first_state: usize,
}

impl Around {
    /// The parameters of what lies beneath that a code-style `proceed` gives its `argument` to.
    ///
    /// A `proceed` has the parameters of its advice, so they are those whose value the advice has bound there.
    pub fn replaced_by(&self, argument: usize, operands: &[Value]) -> SmallVec<[usize; 1]> {
        let (advice, state) = operands.split_at(self.first_state);
        let bound = advice.get(argument + 1).filter(|&&bound| bound != NOTHING);
        (0..state.len()).filter(|&position| Some(&state[position]) == bound).collect()
    }
}

impl<'a> Call<'a> {
    pub fn new(callee: MemberRef<'a>, dispatch: Dispatch) -> Call<'a> {
        let (targets, models, callbacks) = Default::default();
        Call {
            callee,
            dispatch,
            shows_result: false,
            application: None,
            around: None,
            targets,
            models,
            callbacks,
            is_concurrent: false,
        }
    }

    pub fn has_receiver(&self) -> bool {
        !matches!(self.dispatch, Dispatch::Static | Dispatch::Dynamic)
    }

    /// Every procedure that it may enter.
    pub fn callees(&self) -> impl Iterator<Item = ProcedureId> + '_ {
        let beneath = self.around.as_ref().and_then(|around| around.beneath);
        self.targets.iter().chain(&self.callbacks).copied().chain(beneath)
    }
}

impl<'a> Operation<'a> {
    /// An operation that shows on no line, and is control dependent on nothing.
    pub fn hidden(kind: OperationKind<'a>, insn: Insn, holds: ValueKind, operands: &[Value]) -> Operation<'a> {
        let (operands, reads, writes) = (operands.into(), Vec::new(), Vec::new());
        Operation { kind, insn, sort: Sort::Hidden, holds, control: NOTHING, operands, fault: None, reads, writes }
    }

    pub fn call(&self) -> Option<&Call<'a>> {
        if let OperationKind::Call(call) = &self.kind { Some(call) } else { None }
    }

    pub fn erase(&mut self) {
        *self = Operation::hidden(OperationKind::Nothing, self.insn, ValueKind::Plain, &[]);
    }
}

impl<'a> Procedure<'a> {
    /// A procedure of one block, which has only its entry and its parameters.
    pub fn new(origin: Origin, insn: Insn, parameters: impl Iterator<Item = ValueKind>) -> Procedure<'a> {
        let mut operations = IndexVec::new();
        operations.push(Operation::hidden(OperationKind::Nothing, insn, ValueKind::Plain, &[]));
        operations.push(Operation::hidden(OperationKind::Entry, insn, ValueKind::Control, &[]));
        let parameter = |(position, holds)| {
            operations.push(Operation::hidden(OperationKind::Parameter(position), insn, holds, &[]))
        };
        let parameters = (0..).zip(parameters).map(parameter).collect();
        let blocks = std::iter::once(Block::default()).collect();
        Procedure { origin, operations, blocks, parameters, lets_proceed_escape: false, argument_arrays: Vec::new() }
    }

    pub fn add(&mut self, block: BlockId, operation: Operation<'a>) -> Value {
        let value = self.operations.push(operation);
        self.blocks[block].operations.push(value);
        value
    }

    pub fn calls(&self) -> impl Iterator<Item = (Value, &Call<'a>)> {
        self.operations.iter_enumerated().filter_map(|(value, operation)| Some((value, operation.call()?)))
    }

    pub fn proceeds(&self) -> impl Iterator<Item = (Value, &Operation<'a>)> {
        self.operations
            .iter_enumerated()
            .filter(|(_, operation)| matches!(operation.kind, OperationKind::Proceed { .. }))
    }

    /// The last operation of an instruction, which comes after the placeholders that stand before it.
    pub fn operation_at(&self, insn: Insn) -> Option<Value> {
        self.blocks
            .iter()
            .flat_map(|block| &block.operations)
            .copied()
            .rfind(|&value| self.operations[value].insn == insn)
    }

    /// The value that `value` is a copy of, or else itself.
    pub fn source_of(&self, value: Value) -> Value {
        let copied = |&value: &Value| match &self.operations[value] {
            Operation { kind: OperationKind::Copy, operands, .. } => operands.first().copied(),
            _ => None,
        };
        // In dead code, copies can form a ring.
        std::iter::successors(Some(value), copied).take(self.operations.len()).last().unwrap_or(value)
    }
}
