//! The `StackMapTable` (JVMS 4.7.4). The existing frames are moved and given the probes' locals; none is inferred.

use super::Error;
use super::assembler::{Assembler, Label};
use super::pool::PoolAdditions;
use ddst_bytecode::descriptor::{Signature, class_name};
use ddst_bytecode::{Class, Code, Insn, Kind, Member, Reader};

const FIRST_VERSION_WITH_FRAMES: u16 = 50;
/// The limit on frames times locals. Each frame is held with all its locals, so this bounds the memory.
const MAX_FRAME_ENTRIES: usize = 1 << 24;
/// The most that the probe of one handler adds.
const FRAMES_PER_HANDLER: usize = 4;

// The values of `frame_type`. Below 128 it also holds the frame's offset, modulo 64.
const SAME: u8 = 0;
const SAME_LOCALS_1_STACK_ITEM: u8 = 64;
const FIRST_RESERVED: u8 = 128;
const SAME_LOCALS_1_STACK_ITEM_EXTENDED: u8 = 247;
const CHOP: u8 = 248;
/// The distance of a chop or an append frame from this one is the number of locals that it removes or adds.
const SAME_FRAME_EXTENDED: u8 = 251;
const APPEND: u8 = 252;
const FULL_FRAME: u8 = 255;

// The tags of the two verification types that have an operand.
const ITEM_OBJECT: u8 = 7;
const ITEM_UNINITIALIZED: u8 = 8;

/// A `verification_type_info`: the type of a local or of a stack entry in a frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VerificationType {
    /// A type that is given by its tag alone.
    Simple(u8),
    Object(u16),
    /// An object that this `new` made, and whose constructor has not yet run.
    Uninitialised(Insn),
}

impl VerificationType {
    pub const TOP: VerificationType = VerificationType::Simple(0);
    pub const INT: VerificationType = VerificationType::Simple(1);
    const FLOAT: VerificationType = VerificationType::Simple(2);
    const DOUBLE: VerificationType = VerificationType::Simple(3);
    const LONG: VerificationType = VerificationType::Simple(4);
    pub const UNINITIALISED_THIS: VerificationType = VerificationType::Simple(6);
}

/// A stack map frame: the types of the locals and of the operand stack at one instruction.
#[derive(Debug, Clone, Default)]
pub struct Frame {
    pub locals: Vec<VerificationType>,
    pub stack: Vec<VerificationType>,
}

/// The stack map frames of a method that is being rewritten.
#[derive(Debug)]
pub struct Frames {
    /// False for old classes, which the JVM verifies by inference.
    are_wanted: bool,
    max_locals: usize,
    added_locals: Vec<VerificationType>,
    /// The locals on entry, without the added ones.
    pub initial_locals: Vec<VerificationType>,
    frames: Vec<(Label, Frame)>,
}

impl Frames {
    /// The method's frames, each with `added_locals` after the method's own.
    pub fn read(
        class: &Class,
        method: &Member,
        code: &Code,
        pool: &mut PoolAdditions,
        added_locals: Vec<VerificationType>,
    ) -> Result<Frames, Error> {
        let mut frames = Frames {
            are_wanted: class.major_version >= FIRST_VERSION_WITH_FRAMES,
            max_locals: code.max_locals.into(),
            added_locals,
            initial_locals: initial_locals(class, method, pool)?,
            frames: Vec::new(),
        };
        let table = code.attributes.iter().find(|table| frames.are_wanted && &*table.name == "StackMapTable");
        let original_frames = table.map_or(Ok(0), |table| Reader::new(&table.bytes).u16())?;
        if (usize::from(original_frames) + FRAMES_PER_HANDLER * code.handlers.len()) * frames.max_locals
            > MAX_FRAME_ENTRIES
        {
            return Err(ddst_bytecode::Error::TooIntricate.into());
        }
        if let Some(table) = table {
            frames.decode(&mut Reader::new(&table.bytes), code)?;
        }
        Ok(frames)
    }

    fn decode(&mut self, reader: &mut Reader<'_>, code: &Code) -> ddst_bytecode::Result<()> {
        let read_type = |reader: &mut Reader<'_>| match reader.u8()? {
            tag @ ..ITEM_OBJECT => Ok(VerificationType::Simple(tag)),
            ITEM_OBJECT => reader.u16().map(VerificationType::Object),
            ITEM_UNINITIALIZED => code.insn_at(reader.u16()?.into()).map(VerificationType::Uninitialised),
            _ => Err(ddst_bytecode::Error::BadFrame),
        };
        let mut locals = self.initial_locals.clone();
        let mut earliest = 0;
        for _ in 0..reader.u16()? {
            let tag = reader.u8()?;
            let offset = earliest + u32::from(if tag < FIRST_RESERVED { u16::from(tag % 64) } else { reader.u16()? });
            let mut stack = Vec::new();
            match tag {
                SAME..SAME_LOCALS_1_STACK_ITEM | SAME_FRAME_EXTENDED => {}
                SAME_LOCALS_1_STACK_ITEM..FIRST_RESERVED | SAME_LOCALS_1_STACK_ITEM_EXTENDED => {
                    stack.push(read_type(reader)?)
                }
                CHOP..SAME_FRAME_EXTENDED => {
                    let kept = locals.len().checked_sub((SAME_FRAME_EXTENDED - tag).into());
                    locals.truncate(kept.ok_or(ddst_bytecode::Error::BadFrame)?)
                }
                APPEND..FULL_FRAME => {
                    (SAME_FRAME_EXTENDED..tag).try_for_each(|_| read_type(reader).map(|added| locals.push(added)))?
                }
                FULL_FRAME => (locals, stack) = (reader.table(read_type)?, reader.table(read_type)?),
                _ => return Err(ddst_bytecode::Error::BadFrame),
            }
            if locals.len() > self.max_locals {
                return Err(ddst_bytecode::Error::BadFrame);
            }
            self.add(code.insn_at(offset)?.into(), Frame { locals: self.with_added_locals(&locals), stack });
            earliest = offset + 1;
        }
        Ok(())
    }

    pub fn with_added_locals(&self, original: &[VerificationType]) -> Vec<VerificationType> {
        let words: usize = original
            .iter()
            .map(|&local| if matches!(local, VerificationType::LONG | VerificationType::DOUBLE) { 2 } else { 1 })
            .sum();
        let unused = std::iter::repeat_n(&VerificationType::TOP, self.max_locals.saturating_sub(words));
        original.iter().chain(unused).chain(&self.added_locals).copied().collect()
    }

    pub fn add(&mut self, label: Label, frame: Frame) {
        self.frames.push((label, frame));
    }

    /// The frame at an original instruction. If there is none, the JVM verifies this method without frames.
    pub fn at(&mut self, insn: Insn) -> Frame {
        let found = self.frames.iter().find(|(label, _)| *label == insn.into());
        self.are_wanted &= found.is_some();
        found.map(|(_, frame)| frame.clone()).unwrap_or_default()
    }

    pub fn encode(mut self, code: &Assembler<'_>) -> Option<Vec<u8>> {
        if !self.are_wanted || self.frames.is_empty() {
            return None;
        }
        let write_types = |out: &mut Vec<u8>, types: &[VerificationType]| {
            for &item in types {
                let (tag, operand) = match item {
                    VerificationType::Simple(tag) => (tag, None),
                    VerificationType::Object(class) => (ITEM_OBJECT, Some(class)),
                    VerificationType::Uninitialised(new) => (ITEM_UNINITIALIZED, Some(code.offset_of_copy(new) as u16)),
                };
                out.push(tag);
                out.extend(operand.iter().flat_map(|operand| operand.to_be_bytes()));
            }
        };
        self.frames.sort_by_key(|(label, _)| code.offset(*label));
        let mut out = (self.frames.len() as u16).to_be_bytes().to_vec();
        let (mut earliest, mut previous) = (0, None);
        for (label, frame) in &self.frames {
            let tag = match frame.stack.len() {
                0 if previous == Some(&frame.locals) => SAME_FRAME_EXTENDED,
                1 if previous == Some(&frame.locals) => SAME_LOCALS_1_STACK_ITEM_EXTENDED,
                _ => FULL_FRAME,
            };
            out.push(tag);
            out.extend(((code.offset(*label) - earliest) as u16).to_be_bytes());
            if tag == FULL_FRAME {
                out.extend((frame.locals.len() as u16).to_be_bytes());
                write_types(&mut out, &frame.locals);
                out.extend((frame.stack.len() as u16).to_be_bytes());
            }
            write_types(&mut out, &frame.stack);
            (earliest, previous) = (code.offset(*label) + 1, Some(&frame.locals));
        }
        Some(out)
    }
}

fn initial_locals(class: &Class, method: &Member, pool: &mut PoolAdditions) -> Result<Vec<VerificationType>, Error> {
    let is_unconstructed = method.is_constructor() && class.super_name.is_some();
    let this = if is_unconstructed {
        VerificationType::UNINITIALISED_THIS
    } else {
        VerificationType::Object(class.this_class.0)
    };
    let parameters =
        Signature::parse(&method.descriptor)?.parameters.into_iter().map(|parameter| match parameter.kind {
            Kind::Int => VerificationType::INT,
            Kind::Float => VerificationType::FLOAT,
            Kind::Long => VerificationType::LONG,
            Kind::Double => VerificationType::DOUBLE,
            Kind::Reference => {
                VerificationType::Object(pool.class(class_name(parameter.descriptor).unwrap_or(parameter.descriptor)))
            }
        });
    Ok((!method.is_static()).then_some(this).into_iter().chain(parameters).collect())
}
