//! The `Code` attribute (JVMS 4.7.3), with offsets turned into instruction numbers.

use crate::{Attribute, Error, Insn, Op, Pool, PoolIndex, Reader, Result, Slot, instruction};
use index_vec::IndexVec;
use std::ops::Range;
use std::sync::Arc;

/// An entry of the exception table: an exception thrown in `range` goes to `target`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Handler {
    pub range: Range<Insn>,
    pub target: Insn,
    /// `None` catches everything.
    pub catch_type: Option<PoolIndex>,
}

/// An entry of the `LocalVariableTable`: the name and type that a slot has within `range`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LocalVariable {
    pub range: Range<Insn>,
    pub name: Arc<str>,
    pub descriptor: Arc<str>,
    pub slot: Slot,
}

/// A method's decoded instructions, with its exception table and the attributes of its code.
#[derive(Debug, Clone)]
pub struct Code {
    pub max_stack: u16,
    pub max_locals: u16,
    pub ops: IndexVec<Insn, Op>,
    pub handlers: Vec<Handler>,
    pub attributes: Vec<Attribute>,
    bytes: Vec<u8>,
    /// The byte offset of each instruction, and then the code's length.
    offsets: Vec<u32>,
}

impl Code {
    pub fn decode(attribute: &[u8], pool: &Pool) -> Result<Code> {
        let mut reader = Reader::new(attribute);
        let (max_stack, max_locals) = (reader.u16()?, reader.u16()?);
        let length = reader.u32()?;
        if !(1..=0xFFFF).contains(&length) {
            return Err(Error::NoEnd);
        }
        let bytes = reader.take(length as usize)?;

        let mut ops = IndexVec::with_capacity(bytes.len() / 2);
        let mut offsets = Vec::with_capacity(bytes.len() / 2 + 1);
        let mut instructions = Reader::new(bytes);
        while !instructions.is_at_end() {
            offsets.push(instructions.position() as u32);
            let op = instruction::decode(&mut instructions, pool)?;
            check_local(&op, max_locals)?;
            ops.push(op);
        }
        offsets.push(length);
        let start_at = |offset| match boundary(&offsets, offset)? {
            end if end == offsets.len() - 1 => Err(Error::BadOffset(offset.into())),
            start => Ok(start),
        };
        for target in ops.iter_mut().flat_map(Op::targets_mut) {
            *target = start_at(target.raw())?;
        }

        let handlers = reader.table(|entry| {
            let range = start_at(entry.u16()?.into())?..boundary(&offsets, entry.u16()?.into())?;
            let target = start_at(entry.u16()?.into())?;
            Ok(Handler { range, target, catch_type: Some(PoolIndex(entry.u16()?)).filter(|index| index.0 != 0) })
        })?;
        let attributes = reader.table(|entry| {
            let name_index = PoolIndex(entry.u16()?);
            let length = entry.u32()? as usize;
            Ok(Attribute {
                name: pool.shared_utf8(name_index)?.clone(),
                name_index,
                bytes: entry.take(length)?.to_vec(),
            })
        })?;
        Ok(Code { max_stack, max_locals, ops, handlers, attributes, bytes: bytes.to_vec(), offsets })
    }

    /// The number one past the last instruction.
    pub fn end(&self) -> Insn {
        self.ops.next_idx()
    }

    /// The byte offset of an instruction, or of [`Code::end`].
    pub fn offset(&self, insn: Insn) -> u32 {
        self.offsets[insn.index()]
    }

    /// The instruction that starts at `offset`. None starts at the code's length.
    pub fn insn_at(&self, offset: u32) -> Result<Insn> {
        boundary(&self.offsets[..self.ops.len()], offset)
    }

    /// The first instruction at or after `offset`. Debug tables need not point at a boundary.
    pub fn insn_from(&self, offset: u32) -> Insn {
        Insn::new(self.offsets.partition_point(|&start| start < offset)).min(self.end())
    }

    /// An instruction's bytes in the class file.
    pub fn encoded(&self, insn: Insn) -> &[u8] {
        &self.bytes[self.offset(insn) as usize..self.offset(insn + 1) as usize]
    }

    /// The handlers whose range holds `insn`, in the order in which the JVM tries them.
    pub fn handlers_at(&self, insn: Insn) -> impl Iterator<Item = &Handler> {
        self.handlers.iter().filter(move |handler| handler.range.contains(&insn))
    }

    fn tables(&self, name: &'static str) -> impl Iterator<Item = Reader<'_>> {
        self.attributes.iter().filter(move |table| &*table.name == name).map(|table| Reader::new(&table.bytes))
    }

    /// For each instruction, the line that the line table starts there, if it starts one.
    pub fn line_starts(&self) -> IndexVec<Insn, Option<u32>> {
        let mut starts = index_vec::index_vec![None; self.ops.len()];
        for mut table in self.tables("LineNumberTable") {
            for (offset, line) in table.table(|entry| Ok((entry.u16()?, entry.u16()?))).unwrap_or_default() {
                if let Some(start) = starts.get_mut(self.insn_from(offset.into())) {
                    *start = Some(line.into());
                }
            }
        }
        starts
    }

    /// The local variable table; empty where the compiler wrote none.
    pub fn local_variables(&self, pool: &Pool) -> Vec<LocalVariable> {
        let variable = |entry: &mut Reader<'_>| {
            let (start, length) = (u32::from(entry.u16()?), u32::from(entry.u16()?));
            Ok(LocalVariable {
                range: self.insn_from(start)..self.insn_from(start + length),
                name: pool.shared_utf8(PoolIndex(entry.u16()?))?.clone(),
                descriptor: pool.shared_utf8(PoolIndex(entry.u16()?))?.clone(),
                slot: entry.u16()?,
            })
        };
        self.tables("LocalVariableTable").flat_map(|mut table| table.table(variable).unwrap_or_default()).collect()
    }
}

fn boundary(offsets: &[u32], offset: u32) -> Result<Insn> {
    offsets.binary_search(&offset).map(Insn::new).map_err(|_| Error::BadOffset(offset.into()))
}

fn check_local(op: &Op, max_locals: u16) -> Result<()> {
    let (slot, words) = match *op {
        Op::Load(kind, slot) | Op::Store(kind, slot) => (slot, kind.words()),
        Op::Increment(slot, _) | Op::Ret(slot) => (slot, 1),
        _ => return Ok(()),
    };
    if u32::from(slot) + u32::from(words) > u32::from(max_locals) { Err(Error::BadLocal(slot)) } else { Ok(()) }
}
