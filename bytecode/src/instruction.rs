//! JVM instructions (JVMS 6.5), grouped by what they mean for dependence, and their stack effects.

use crate::descriptor::Signature;
use crate::opcode::*;
use crate::{Constant, Error, Kind, Pool, PoolIndex, Reader};

index_vec::define_index_type! {
    /// An instruction's number in its method, from 0. Not its byte offset.
    pub struct Insn = u32;
}

/// A local variable's index.
pub type Slot = u16;

/// The constant that an instruction pushes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Literal {
    Null,
    Int(i32),
    /// A `long`, `float` or `double`; its value never matters here.
    Number(Kind),
    /// A string, class, method type, method handle or dynamic constant.
    Pooled(Kind, PoolIndex),
}

/// The operation of an [`Op::Compute`]. Only those have a name that replay can evaluate, or that can throw.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    AddInt,
    SubtractInt,
    MultiplyInt,
    /// An integer division or remainder, which throws on zero.
    Divide,
    Other,
}

/// An instruction that only drops, copies or reorders the words on top of the operand stack.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shuffle {
    Pop,
    Pop2,
    Dup,
    DupX1,
    DupX2,
    Dup2,
    Dup2X1,
    Dup2X2,
    Swap,
}

impl Shuffle {
    /// How many words it takes, and which of them it puts back; word 0 is the deepest.
    pub fn pattern(self) -> (usize, &'static [usize]) {
        match self {
            Shuffle::Pop => (1, &[]),
            Shuffle::Pop2 => (2, &[]),
            Shuffle::Dup => (1, &[0, 0]),
            Shuffle::DupX1 => (2, &[1, 0, 1]),
            Shuffle::DupX2 => (3, &[2, 0, 1, 2]),
            Shuffle::Dup2 => (2, &[0, 1, 0, 1]),
            Shuffle::Dup2X1 => (3, &[1, 2, 0, 1, 2]),
            Shuffle::Dup2X2 => (4, &[2, 3, 0, 1, 2, 3]),
            Shuffle::Swap => (2, &[1, 0]),
        }
    }

    /// Rearranges a stack of words. Returns `false` if the stack is too low.
    pub fn apply<T: Clone>(self, stack: &mut Vec<T>) -> bool {
        let (taken, order) = self.pattern();
        let Some(base) = stack.len().checked_sub(taken) else { return false };
        for &word in order {
            stack.push(stack[base + word].clone());
        }
        stack.drain(base..base + taken);
        true
    }
}

/// The test of a conditional jump, by its opcode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Condition(pub u8);

impl Condition {
    /// The kinds of the values that it compares.
    pub fn operands(self) -> &'static [Kind] {
        match self.0 {
            IFEQ..=IFLE => &[Kind::Int],
            IF_ICMPEQ..=IF_ICMPLE => &[Kind::Int, Kind::Int],
            IF_ACMPEQ | IF_ACMPNE => &[Kind::Reference, Kind::Reference],
            _ => &[Kind::Reference],
        }
    }

    /// Whether it tests with `<`, `<=`, `>` or `>=`.
    pub fn is_of_order(self) -> bool {
        matches!(self.0, IFLT..=IFLE | IF_ICMPLT..=IF_ICMPLE)
    }
}

/// A `tableswitch` or a `lookupswitch`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Switch {
    /// Sorted by key.
    pub cases: Vec<(i32, Insn)>,
    pub default: Insn,
    pub is_table: bool,
}

impl Switch {
    pub fn target(&self, key: i32) -> Insn {
        self.cases.binary_search_by_key(&key, |case| case.0).map_or(self.default, |found| self.cases[found].1)
    }
}

/// The field that a `getfield`, `putfield`, `getstatic` or `putstatic` accesses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FieldOp {
    pub field: PoolIndex,
    pub kind: Kind,
    pub is_static: bool,
}

/// Which of the five `invoke…` instructions a call is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dispatch {
    Virtual,
    Special,
    Static,
    Interface,
    Dynamic,
}

/// A call instruction, with the pool entry of the method or the dynamic call site that it names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Invoke {
    pub dispatch: Dispatch,
    pub method: PoolIndex,
    pub result: Option<Kind>,
}

impl Invoke {
    pub fn has_receiver(self) -> bool {
        !matches!(self.dispatch, Dispatch::Static | Dispatch::Dynamic)
    }
}

/// A decoded instruction. Opcodes that differ only in type or encoding, such as `iload_0` and `aload`, share a variant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Op {
    Nop,
    Push(Literal),
    Load(Kind, Slot),
    Store(Kind, Slot),
    Increment(Slot, i16),
    ArrayLoad(Kind),
    ArrayStore(Kind),
    Shuffle(Shuffle),
    /// Arithmetic, conversion or comparison of one or two operands.
    Compute {
        what: Arithmetic,
        left: Kind,
        right: Option<Kind>,
        result: Kind,
    },
    If(Condition, Insn),
    Goto(Insn),
    Jsr(Insn),
    Ret(Slot),
    Switch(Box<Switch>),
    Return(Option<Kind>),
    Get(FieldOp),
    Put(FieldOp),
    Invoke(Invoke),
    New(PoolIndex),
    NewArray {
        dimensions: u8,
    },
    ArrayLength,
    Throw,
    CheckCast(PoolIndex),
    InstanceOf(PoolIndex),
    MonitorEnter,
    MonitorExit,
}

/// The kinds of an instruction's operands, deepest first.
pub type OperandKinds = smallvec::SmallVec<[Kind; 8]>;

impl Op {
    /// The values that it takes from the stack. A [`Shuffle`] moves words and takes no value.
    pub fn operand_kinds(&self, pool: &Pool) -> crate::Result<OperandKinds> {
        use Kind::{Int, Reference};
        let of = OperandKinds::from_slice;
        Ok(match *self {
            Op::Store(kind, _) | Op::Return(Some(kind)) => of(&[kind]),
            Op::ArrayLoad(_) => of(&[Reference, Int]),
            Op::ArrayStore(kind) => of(&[Reference, Int, kind]),
            Op::Compute { left, right, .. } => std::iter::once(left).chain(right).collect(),
            Op::If(condition, _) => of(condition.operands()),
            Op::Switch(_) => of(&[Int]),
            Op::Get(field) => (!field.is_static).then_some(Reference).into_iter().collect(),
            Op::Put(field) => (!field.is_static).then_some(Reference).into_iter().chain([field.kind]).collect(),
            Op::Invoke(invoke) => {
                let signature = Signature::parse(pool.member(invoke.method)?.descriptor)?;
                let receiver = invoke.has_receiver().then_some(Reference);
                receiver.into_iter().chain(signature.parameters.iter().map(|parameter| parameter.kind)).collect()
            }
            Op::NewArray { dimensions } => std::iter::repeat_n(Int, dimensions.into()).collect(),
            Op::ArrayLength | Op::Throw | Op::CheckCast(_) | Op::InstanceOf(_) | Op::MonitorEnter | Op::MonitorExit => {
                of(&[Reference])
            }
            _ => of(&[]),
        })
    }

    /// The value that it leaves on the stack. A return address counts as a reference.
    pub fn result(&self) -> Option<Kind> {
        match *self {
            Op::Push(Literal::Null) | Op::New(_) | Op::NewArray { .. } | Op::CheckCast(_) | Op::Jsr(_) => {
                Some(Kind::Reference)
            }
            Op::Push(Literal::Int(_)) | Op::ArrayLength | Op::InstanceOf(_) => Some(Kind::Int),
            Op::Push(Literal::Number(kind) | Literal::Pooled(kind, _)) | Op::Load(kind, _) | Op::ArrayLoad(kind) => {
                Some(kind)
            }
            Op::Compute { result, .. } => Some(result),
            Op::Get(field) => Some(field.kind),
            Op::Invoke(invoke) => invoke.result,
            _ => None,
        }
    }

    /// Whether it can throw something other than a `VirtualMachineError`.
    pub fn can_throw(&self) -> bool {
        match self {
            Op::Compute { what, .. } => *what == Arithmetic::Divide,
            Op::Push(literal) => matches!(literal, Literal::Pooled(..)),
            Op::Nop | Op::Load(..) | Op::Store(..) | Op::Increment(..) | Op::Shuffle(_) => false,
            Op::If(..) | Op::Goto(_) | Op::Jsr(_) | Op::Ret(_) | Op::Switch(_) | Op::Return(_) => false,
            _ => true,
        }
    }

    /// Whether control can go on to the next instruction.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Op::Goto(_) | Op::Jsr(_) | Op::Ret(_) | Op::Switch(_) | Op::Return(_) | Op::Throw)
    }

    /// The instructions that it names as jump targets.
    pub fn targets(&self) -> impl Iterator<Item = Insn> + '_ {
        let (single, cases) = match self {
            Op::If(_, target) | Op::Goto(target) | Op::Jsr(target) => (Some(*target), &[][..]),
            Op::Switch(switch) => (Some(switch.default), &switch.cases[..]),
            _ => (None, &[][..]),
        };
        single.into_iter().chain(cases.iter().map(|case| case.1))
    }

    pub(crate) fn targets_mut(&mut self) -> impl Iterator<Item = &mut Insn> {
        let (single, cases) = match self {
            Op::If(_, target) | Op::Goto(target) | Op::Jsr(target) => (Some(target), &mut [][..]),
            Op::Switch(switch) => (Some(&mut switch.default), &mut switch.cases[..]),
            _ => (None, &mut [][..]),
        };
        single.into_iter().chain(cases.iter_mut().map(|case| &mut case.1))
    }
}

/// The order in which typed opcodes come: `iload`, `lload`, `fload`, `dload`, `aload`.
const KINDS: [Kind; 5] = [Kind::Int, Kind::Long, Kind::Float, Kind::Double, Kind::Reference];

fn kind_at(position: u8) -> Kind {
    // The array opcodes go on with byte, char and short.
    KINDS.get(usize::from(position)).copied().unwrap_or(Kind::Int)
}

/// Decodes the instruction at the reader's position. Its jump targets hold byte offsets.
pub(crate) fn decode(code: &mut Reader<'_>, pool: &Pool) -> crate::Result<Op> {
    let offset = code.position() as u32;
    let target = |distance: i32| {
        let destination = i64::from(offset) + i64::from(distance);
        u16::try_from(destination).map(|at| Insn::new(at.into())).map_err(|_| Error::BadOffset(destination))
    };
    let opcode = code.u8()?;
    Ok(match opcode {
        NOP => Op::Nop,
        ACONST_NULL => Op::Push(Literal::Null),
        ICONST_M1..=ICONST_5 => Op::Push(Literal::Int(i32::from(opcode) - i32::from(ICONST_0))),
        LCONST_0 | LCONST_1 => Op::Push(Literal::Number(Kind::Long)),
        FCONST_0..=FCONST_2 => Op::Push(Literal::Number(Kind::Float)),
        DCONST_0 | DCONST_1 => Op::Push(Literal::Number(Kind::Double)),
        BIPUSH => Op::Push(Literal::Int((code.u8()? as i8).into())),
        SIPUSH => Op::Push(Literal::Int(code.i16()?.into())),
        LDC => Op::Push(pooled_literal(PoolIndex(code.u8()?.into()), pool)?),
        LDC_W | LDC2_W => Op::Push(pooled_literal(PoolIndex(code.u16()?), pool)?),
        ILOAD..=ALOAD => Op::Load(kind_at(opcode - ILOAD), code.u8()?.into()),
        ILOAD_0..=ALOAD_3 => Op::Load(kind_at((opcode - ILOAD_0) / 4), ((opcode - ILOAD_0) % 4).into()),
        IALOAD..=SALOAD => Op::ArrayLoad(kind_at(opcode - IALOAD)),
        ISTORE..=ASTORE => Op::Store(kind_at(opcode - ISTORE), code.u8()?.into()),
        ISTORE_0..=ASTORE_3 => Op::Store(kind_at((opcode - ISTORE_0) / 4), ((opcode - ISTORE_0) % 4).into()),
        IASTORE..=SASTORE => Op::ArrayStore(kind_at(opcode - IASTORE)),
        POP..=SWAP => {
            use Shuffle::*;
            Op::Shuffle([Pop, Pop2, Dup, DupX1, DupX2, Dup2, Dup2X1, Dup2X2, Swap][usize::from(opcode - POP)])
        }
        IINC => Op::Increment(code.u8()?.into(), (code.u8()? as i8).into()),
        IADD..=DCMPG => computation(opcode),
        IFEQ..=IF_ACMPNE | IFNULL | IFNONNULL => Op::If(Condition(opcode), target(code.i16()?.into())?),
        GOTO => Op::Goto(target(code.i16()?.into())?),
        JSR => Op::Jsr(target(code.i16()?.into())?),
        RET => Op::Ret(code.u8()?.into()),
        TABLESWITCH | LOOKUPSWITCH => Op::Switch(Box::new(switch(code, opcode == TABLESWITCH, target)?)),
        IRETURN..=ARETURN => Op::Return(Some(kind_at(opcode - IRETURN))),
        RETURN => Op::Return(None),
        GETSTATIC..=PUTFIELD => {
            let field = PoolIndex(code.u16()?);
            let descriptor = pool.member(field)?.descriptor;
            let kind = Kind::of(descriptor).ok_or_else(|| Error::BadDescriptor(descriptor.to_owned()))?;
            let access = FieldOp { field, kind, is_static: matches!(opcode, GETSTATIC | PUTSTATIC) };
            if matches!(opcode, GETSTATIC | GETFIELD) { Op::Get(access) } else { Op::Put(access) }
        }
        INVOKEVIRTUAL..=INVOKEDYNAMIC => {
            use Dispatch::*;
            let method = PoolIndex(code.u16()?);
            // These two have two more bytes, which say nothing new.
            code.take(if matches!(opcode, INVOKEINTERFACE | INVOKEDYNAMIC) { 2 } else { 0 })?;
            let result = Kind::of(Signature::parse(pool.member(method)?.descriptor)?.result);
            let dispatch = [Virtual, Special, Static, Interface, Dynamic][usize::from(opcode - INVOKEVIRTUAL)];
            Op::Invoke(Invoke { dispatch, method, result })
        }
        NEW => Op::New(PoolIndex(code.u16()?)),
        NEWARRAY => code.u8().map(|_element_type| Op::NewArray { dimensions: 1 })?,
        ANEWARRAY => code.u16().map(|_element_class| Op::NewArray { dimensions: 1 })?,
        ARRAYLENGTH => Op::ArrayLength,
        ATHROW => Op::Throw,
        CHECKCAST => Op::CheckCast(PoolIndex(code.u16()?)),
        INSTANCEOF => Op::InstanceOf(PoolIndex(code.u16()?)),
        MONITORENTER => Op::MonitorEnter,
        MONITOREXIT => Op::MonitorExit,
        WIDE => match code.u8()? {
            widened @ ILOAD..=ALOAD => Op::Load(kind_at(widened - ILOAD), code.u16()?),
            widened @ ISTORE..=ASTORE => Op::Store(kind_at(widened - ISTORE), code.u16()?),
            IINC => Op::Increment(code.u16()?, code.i16()?),
            RET => Op::Ret(code.u16()?),
            opcode => return Err(Error::UnknownOpcode { opcode, offset }),
        },
        MULTIANEWARRAY => Op::NewArray { dimensions: code.take(3)?[2] },
        GOTO_W => Op::Goto(target(code.i32()?)?),
        JSR_W => Op::Jsr(target(code.i32()?)?),
        _ => return Err(Error::UnknownOpcode { opcode, offset }),
    })
}

fn pooled_literal(index: PoolIndex, pool: &Pool) -> crate::Result<Literal> {
    Ok(match pool.get(index) {
        Constant::Integer(value) => Literal::Int(*value),
        Constant::Float(_) => Literal::Number(Kind::Float),
        Constant::Long(_) => Literal::Number(Kind::Long),
        Constant::Double(_) => Literal::Number(Kind::Double),
        Constant::Dynamic { .. } => {
            let descriptor = pool.member(index)?.descriptor;
            Literal::Pooled(Kind::of(descriptor).ok_or_else(|| Error::BadDescriptor(descriptor.to_owned()))?, index)
        }
        _ => Literal::Pooled(Kind::Reference, index),
    })
}

fn computation(opcode: u8) -> Op {
    use Kind::{Double, Float, Int, Long};
    let binary = |kind| (kind, Some(kind), kind);
    let (left, right, result) = match opcode {
        IADD..=DREM => binary(kind_at((opcode - IADD) % 4)),
        INEG..=DNEG => (kind_at(opcode - INEG), None, kind_at(opcode - INEG)),
        ISHL..=LUSHR => (kind_at((opcode - ISHL) % 2), Some(Int), kind_at((opcode - ISHL) % 2)),
        IAND..=LXOR => binary(kind_at((opcode - IAND) % 2)),
        I2L..=D2F => {
            let results = [Long, Float, Double, Int, Float, Double, Int, Long, Double, Int, Long, Float];
            (kind_at((opcode - I2L) / 3), None, results[usize::from(opcode - I2L)])
        }
        I2B..=I2S => (Int, None, Int),
        LCMP => (Long, Some(Long), Int),
        FCMPL | FCMPG => (Float, Some(Float), Int),
        _ => (Double, Some(Double), Int),
    };
    let what = match opcode {
        IADD => Arithmetic::AddInt,
        ISUB => Arithmetic::SubtractInt,
        IMUL => Arithmetic::MultiplyInt,
        IDIV | LDIV | IREM | LREM => Arithmetic::Divide,
        _ => Arithmetic::Other,
    };
    Op::Compute { what, left, right, result }
}

fn switch(code: &mut Reader<'_>, is_table: bool, target: impl Fn(i32) -> crate::Result<Insn>) -> crate::Result<Switch> {
    code.take(code.position().next_multiple_of(4) - code.position())?;
    let default = target(code.i32()?)?;
    let mut cases = Vec::new();
    if is_table {
        for key in code.i32()?..=code.i32()? {
            cases.push((key, target(code.i32()?)?));
        }
    } else {
        for _ in 0..code.i32()? {
            cases.push((code.i32()?, target(code.i32()?)?));
        }
    }
    Ok(Switch { is_table: is_table && !cases.is_empty(), cases, default })
}
