//! The operations of each instruction but the calls.

use super::{Lifter, Variable};
use crate::sdg::location::Location;
use crate::sdg::procedure::{Call, Fault, NOTHING, OperationKind, Storage, Value, ValueKind, Values};
use ddst_bytecode::{Arithmetic, Dispatch, FieldOp, Kind, Literal, Op, PoolIndex};
use ddst_program::Resolved;
use ddst_program::statement::Sort;
use ddst_program::translation::{Act, Author, Control};

impl<'a> Lifter<'_, 'a> {
    /// Gives the instruction's main operation. `None` if it names something malformed.
    pub(super) fn instruction(&mut self) -> Option<Value> {
        let op = &self.body.code.ops[self.insn];
        let mut operands = Values::new();
        for kind in op.operand_kinds(self.pool).ok()?.iter().rev() {
            let base = self.stack.len().saturating_sub(kind.words().into());
            operands.insert(0, self.stack.drain(base..).next().unwrap_or(NOTHING));
        }
        let value = self.operation(op, &operands).unwrap_or(NOTHING);
        if let Some(kind) = op.result() {
            self.stack.extend(&[value, NOTHING][..kind.words().into()]);
        }
        Some(value)
    }

    fn operation(&mut self, op: &'a Op, operands: &[Value]) -> Option<Value> {
        let meaning = self.translation.meanings[self.insn];
        Some(match *op {
            Op::Shuffle(shuffle) => shuffle.apply(&mut self.stack).then_some(NOTHING)?,
            Op::Nop | Op::Goto(_) | Op::Jsr(_) | Op::Ret(_) => self.pass(OperationKind::Compute),
            Op::Return(None) => self.pass(OperationKind::Return),
            Op::Push(_) if meaning.author != Author::Programmer && !matches!(meaning.act, Act::BindConstant(_)) => {
                NOTHING
            }
            Op::Push(Literal::Pooled(kind, constant)) => self.constant(kind, constant),
            Op::Load(_, slot) => {
                let held = self.read(Variable::Local(slot));
                self.copy(held)
            }
            Op::Store(_, slot) => {
                let stored = self.copy(operands[0]);
                self.write(Variable::Local(slot), stored);
                stored
            }
            Op::Increment(slot, _) => {
                let held = self.read(Variable::Local(slot));
                let stored = self.emit(OperationKind::Compute, ValueKind::Plain, &[held]);
                self.write(Variable::Local(slot), stored);
                stored
            }
            Op::CheckCast(class)
                if self.world.models.is_immutable(self.pool.class_name(class).ok()?)
                    && meaning.author == Author::Programmer =>
            {
                self.emit(OperationKind::Copy, ValueKind::Immutable, operands)
            }
            Op::CheckCast(_) => self.copy(operands[0]),
            Op::If(..) | Op::Switch(_) => match meaning.act {
                Act::Residue(application) => {
                    let decision = self.placeholder(Sort::Decision(application), Control::Decision, operands);
                    self.write(Variable::Decision, decision);
                    decision
                }
                _ => self.emit(OperationKind::Compute, ValueKind::Control, operands),
            },
            Op::Push(_)
            | Op::Compute { .. }
            | Op::ArrayLength
            | Op::InstanceOf(_)
            | Op::MonitorEnter
            | Op::MonitorExit => self.emit(OperationKind::Compute, ValueKind::Plain, operands),
            Op::ArrayLoad(Kind::Reference) => {
                self.emit(OperationKind::Load(Storage::Inside), ValueKind::Object, operands)
            }
            Op::ArrayLoad(_) => self.emit(OperationKind::Load(Storage::Inside), ValueKind::Plain, operands),
            Op::ArrayStore(_) => self.emit(OperationKind::Store(Storage::Inside), ValueKind::Plain, operands),
            // Join points' static parts, counters and cached annotations.
            Op::Get(access) | Op::Put(access) if access.is_static && meaning.author == Author::Carrier => NOTHING,
            Op::Get(access) => {
                let holds = self.world.holds(self.pool.member(access.field).ok()?.descriptor);
                self.emit(OperationKind::Load(self.storage_of(access)?), holds, operands)
            }
            Op::Put(access) => self.emit(OperationKind::Store(self.storage_of(access)?), ValueKind::Plain, operands),
            Op::New(class) => match self.pool.class_name(class).ok()? {
                class if meaning.author == Author::Carrier && self.world.is_support(class) => NOTHING,
                class => self.emit(OperationKind::New(class), self.world.holds_instance(class), &[]),
            },
            Op::NewArray { .. } => self.emit(OperationKind::NewArray, ValueKind::Object, operands),
            Op::Invoke(invoke) => self.call(invoke, operands)?,
            Op::Return(_) => self.emit(OperationKind::Return, ValueKind::Plain, operands),
            Op::Throw => self.throw(meaning.act, operands[0]),
        })
    }

    /// An instruction that computes nothing. A criterion on its line still needs its control.
    fn pass(&mut self, kind: OperationKind<'a>) -> Value {
        let value = self.emit(kind, ValueKind::Plain, &[]);
        self.procedure.operations[value].sort = Sort::Hidden;
        value
    }

    fn copy(&mut self, value: Value) -> Value {
        match self.translation.meanings[self.insn].author {
            Author::Programmer => self.emit(OperationKind::Copy, ValueKind::Plain, &[value]),
            _ => value,
        }
    }

    fn constant(&mut self, kind: Kind, constant: PoolIndex) -> Value {
        match self.world.program.class(self.class).bootstrap(constant) {
            Some((maker, _)) => {
                let call = Call { shows_result: true, ..Call::new(maker, Dispatch::Static) };
                self.emit(OperationKind::Call(Box::new(call)), self.world.holds_result(maker), &[])
            }
            None => self.emit(
                OperationKind::Compute,
                if kind == Kind::Reference { ValueKind::Immutable } else { ValueKind::Plain },
                &[],
            ),
        }
    }

    fn storage_of(&self, access: FieldOp) -> Option<Storage<'a>> {
        let field = self.pool.member(access.field).ok()?;
        Some(match self.world.program.resolve_field(self.class, field) {
            Resolved::Traced((class, position)) => Storage::Fixed(Location::Field(class, position)),
            Resolved::Untraced(_) if access.is_static => Storage::Foreign(field),
            Resolved::Untraced(_) => Storage::Inside,
        })
    }

    fn throw(&mut self, act: Act, exception: Value) -> Value {
        if !matches!(act, Act::Rethrow | Act::Soften(_)) {
            let class = if let OperationKind::New(class) = self.procedure.operations[exception].kind {
                Some(class)
            } else {
                None
            };
            return self.emit(OperationKind::Throw(class), ValueKind::Plain, &[exception]);
        }
        let caught = self.read(Variable::Caught);
        let thrown = self.emit(OperationKind::Throw(None), ValueKind::Plain, &[caught]);
        if let Act::Soften(softening) = act {
            self.procedure.operations[thrown].sort = Sort::Soften(softening);
        }
        thrown
    }
}

pub(super) fn fault_of(op: &Op) -> Option<Fault> {
    let (kinds, blamed): (&[&str], _) = match op {
        Op::Compute { what: Arithmetic::Divide, .. } => (&["Arithmetic"], 1..2),
        Op::Get(access) | Op::Put(access) if !access.is_static => (&["NullPointer"], 0..1),
        Op::ArrayLength | Op::MonitorEnter => (&["NullPointer"], 0..1),
        Op::ArrayStore(Kind::Reference) => (&["NullPointer", "IndexOutOfBounds", "ArrayStore"], 0..3),
        Op::ArrayLoad(_) | Op::ArrayStore(_) => (&["NullPointer", "IndexOutOfBounds"], 0..2),
        Op::NewArray { dimensions } => (&["NegativeArraySize", "OutOfMemory"], 0..*dimensions),
        Op::CheckCast(_) => (&["ClassCast"], 0..1),
        Op::Invoke(invoke) => (&["NullPointer", "StackOverflow"], 0..invoke.has_receiver().into()),
        _ => return None,
    };
    Some(Fault { kinds, first_blamed: blamed.start, end_of_blamed: blamed.end })
}
