//! Emits instructions, resolves jumps, and writes the new `Code` attribute with its tables shifted.

use super::far_jumps::FarJump;
use super::frames::Frames;
use super::pool::{PoolAdditions, Probe};
use super::{Error, write_attribute};
use ddst_bytecode::opcode::*;
use ddst_bytecode::{Code, FieldOp, Insn, Op, Reader, Slot, Switch};
use rustc_hash::FxHashMap;

/// A place in the new code. The first labels are the original instructions, each with the probes before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Label(usize);

impl From<Insn> for Label {
    fn from(insn: Insn) -> Label {
        Label(insn.index())
    }
}

/// Whether `goto` and `jsr` are written with 16-bit offsets, or as `goto_w` and `jsr_w` with 32-bit ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JumpWidth {
    Short,
    Wide,
}

/// An entry of the new exception table.
#[derive(Debug, Clone, Copy)]
pub struct Catch {
    pub start: Label,
    pub end: Label,
    pub handler: Label,
    /// 0 catches everything.
    pub catch_type: u16,
}

/// A jump whose offset is filled in once all labels are bound.
struct Jump {
    from: usize,
    operand_at: usize,
    target: Label,
    is_wide: bool,
}

/// Builds the new code of one method, from original instructions and probes.
pub struct Assembler<'a> {
    original: &'a Code,
    jump_width: JumpWidth,
    pub pool: &'a mut PoolAdditions,
    pub catches: Vec<Catch>,
    /// The conditional jumps that go to a trampoline, in place of their target.
    pub detours: FxHashMap<Insn, Label>,
    bytes: Vec<u8>,
    labels: Vec<usize>,
    /// Where each original instruction itself went, after its probes.
    copies: Vec<usize>,
    jumps: Vec<Jump>,
}

impl<'a> Assembler<'a> {
    pub fn new(original: &'a Code, pool: &'a mut PoolAdditions, jump_width: JumpWidth) -> Self {
        let places = vec![0; original.ops.len() + 1];
        let bytes = Vec::with_capacity(original.ops.len() * 8);
        Assembler {
            original,
            jump_width,
            pool,
            catches: Vec::new(),
            detours: FxHashMap::default(),
            bytes,
            copies: places.clone(),
            labels: places,
            jumps: Vec::new(),
        }
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0] = self.bytes.len();
    }

    pub fn here(&mut self) -> Label {
        let label = self.new_label();
        self.bind(label);
        label
    }

    pub fn offset(&self, label: Label) -> usize {
        self.labels[label.0]
    }

    pub fn offset_of_copy(&self, insn: Insn) -> usize {
        self.copies[insn.index()]
    }

    pub fn op(&mut self, opcode: u8) -> &mut Self {
        self.bytes.push(opcode);
        self
    }

    fn op_with(&mut self, opcode: u8, operand: u16) -> &mut Self {
        self.op(opcode).bytes.extend(operand.to_be_bytes());
        self
    }

    /// A load or store, by the opcode of its general form.
    pub fn local(&mut self, opcode: u8, slot: Slot) -> &mut Self {
        match u8::try_from(slot) {
            Ok(slot @ 0..4) if opcode < ISTORE => self.op(ILOAD_0 + (opcode - ILOAD) * 4 + slot),
            Ok(slot @ 0..4) => self.op(ISTORE_0 + (opcode - ISTORE) * 4 + slot),
            Ok(slot) => self.op(opcode).op(slot),
            Err(_) => self.op(WIDE).op_with(opcode, slot),
        }
    }

    pub fn int(&mut self, value: impl Into<i32>) -> &mut Self {
        match value.into() {
            small @ -1..=5 => self.op((i32::from(ICONST_0) + small) as u8),
            byte @ -128..=127 => self.op(BIPUSH).op(byte as u8),
            short @ -32768..=32767 => self.op_with(SIPUSH, short as u16),
            large => {
                let constant = self.pool.integer(large);
                self.op_with(LDC_W, constant)
            }
        }
    }

    pub fn call(&mut self, probe: Probe) -> &mut Self {
        let method = self.pool.probe(probe);
        self.op_with(INVOKESTATIC, method)
    }

    /// A `getfield` or `putfield` on the log.
    pub fn field(&mut self, opcode: u8, name: &'static str, descriptor: &'static str) -> &mut Self {
        let field = self.pool.log_field(name, descriptor);
        self.op_with(opcode, field)
    }

    /// Reads a static field of the original code, and drops its value.
    pub fn touch_static(&mut self, access: FieldOp) {
        self.op(GETSTATIC).bytes.extend(access.field.0.to_be_bytes());
        self.op(if access.kind.words() == 2 { POP2 } else { POP });
    }

    pub fn jump(&mut self, opcode: u8, target: Label) {
        let from = self.bytes.len();
        let widened = match (opcode, self.jump_width) {
            (GOTO, JumpWidth::Wide) => GOTO_W,
            (JSR, JumpWidth::Wide) => JSR_W,
            _ => opcode,
        };
        self.op(widened).jump_operand(from, target, widened != opcode);
    }

    fn jump_operand(&mut self, from: usize, target: Label, is_wide: bool) {
        self.jumps.push(Jump { from, operand_at: self.bytes.len(), target, is_wide });
        self.bytes.extend(if is_wide { &[0; 4][..] } else { &[0; 2] });
    }

    /// Emits an original instruction.
    pub fn copy(&mut self, insn: Insn) {
        self.copies[insn.index()] = self.bytes.len();
        match &self.original.ops[insn] {
            Op::If(condition, target) => {
                self.jump(condition.0, self.detours.get(&insn).copied().unwrap_or((*target).into()))
            }
            Op::Goto(target) => self.jump(GOTO, (*target).into()),
            Op::Jsr(target) => self.jump(JSR, (*target).into()),
            Op::Switch(switch) => self.switch(switch),
            _ => self.bytes.extend(self.original.encoded(insn)),
        }
    }

    fn switch(&mut self, switch: &Switch) {
        let from = self.bytes.len();
        self.op(if switch.is_table { TABLESWITCH } else { LOOKUPSWITCH });
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.jump_operand(from, switch.default.into(), true);
        if switch.is_table {
            self.bytes.extend(switch.cases[0].0.to_be_bytes());
            self.bytes.extend(switch.cases[switch.cases.len() - 1].0.to_be_bytes());
        } else {
            self.bytes.extend((switch.cases.len() as u32).to_be_bytes());
        }
        for &(key, target) in &switch.cases {
            if !switch.is_table {
                self.bytes.extend(key.to_be_bytes());
            }
            self.jump_operand(from, target.into(), true);
        }
    }

    /// The conditional jumps of the original that do not reach their target, or nearly so: trampolines and wider
    /// `goto`s will stretch them further.
    pub fn far_jumps(&self) -> Vec<FarJump> {
        const SAFE_DISTANCE: usize = 28_000;
        let far = |(insn, op): (Insn, &Op)| {
            let Op::If(_, target) = *op else { return None };
            let offset = self.offset_of_copy(insn);
            (offset.abs_diff(self.offset(target.into())) > SAFE_DISTANCE).then_some(FarJump { insn, offset })
        };
        self.original.ops.iter_enumerated().filter_map(far).collect()
    }

    /// The content of the new `Code` attribute.
    pub fn finish(mut self, extra_stack: u16, extra_locals: u16, frames: Frames) -> Result<Vec<u8>, Error> {
        if self.bytes.len() > usize::from(u16::MAX) {
            return Err(Error::CodeTooLarge);
        }
        self.resolve_jumps()?;
        let mut out = Vec::with_capacity(self.bytes.len() * 2);
        out.extend(self.original.max_stack.checked_add(extra_stack).ok_or(Error::TableTooLarge)?.to_be_bytes());
        out.extend(self.original.max_locals.checked_add(extra_locals).ok_or(Error::TableTooLarge)?.to_be_bytes());
        out.extend((self.bytes.len() as u32).to_be_bytes());
        out.extend(&self.bytes);

        let offset = |label| self.offset(label) as u16;
        let rows = self.catches.iter().map(|c| [offset(c.start), offset(c.end), offset(c.handler), c.catch_type]);
        let rows: Vec<[u16; 4]> = rows.filter(|row| row[0] < row[1]).collect();
        out.extend(u16::try_from(rows.len()).map_err(|_| Error::TableTooLarge)?.to_be_bytes());
        out.extend(rows.iter().flatten().flat_map(|item| item.to_be_bytes()));

        // Other attributes of code, such as type annotations, hold stale offsets and are not visible at run time.
        let mut attributes = Vec::new();
        for attribute in &self.original.attributes {
            let has_ranges = match &*attribute.name {
                "LineNumberTable" => false,
                "LocalVariableTable" | "LocalVariableTypeTable" => true,
                _ => continue,
            };
            attributes.push((attribute.name_index.0, self.shift_table(&attribute.bytes, has_ranges)?));
        }
        if let Some(table) = frames.encode(&self) {
            attributes.push((self.pool.utf8("StackMapTable"), table));
        }
        out.extend((attributes.len() as u16).to_be_bytes());
        attributes.iter().for_each(|(name, content)| write_attribute(&mut out, *name, content));
        Ok(out)
    }

    fn resolve_jumps(&mut self) -> Result<(), Error> {
        for jump in &self.jumps {
            let distance = self.labels[jump.target.0] as i32 - jump.from as i32;
            let operand = &mut self.bytes[jump.operand_at..];
            if jump.is_wide {
                operand[..4].copy_from_slice(&distance.to_be_bytes());
            } else {
                operand[..2].copy_from_slice(&i16::try_from(distance).map_err(|_| Error::JumpTooFar)?.to_be_bytes());
            }
        }
        Ok(())
    }

    /// A line table's rows are (start, line); a variable table's are (start, length, name, descriptor, slot).
    fn shift_table(&self, table: &[u8], has_ranges: bool) -> Result<Vec<u8>, Error> {
        // What began at 0 still does, so the entry probe has the first line and the parameters.
        let moved = |old: u32| if old == 0 { 0 } else { self.offset(self.original.insn_from(old).into()) as u16 };
        let mut reader = Reader::new(table);
        let mut out = reader.take(2)?.to_vec();
        while !reader.is_at_end() {
            let start = u32::from(reader.u16()?);
            out.extend(moved(start).to_be_bytes());
            if has_ranges {
                out.extend((moved(start + u32::from(reader.u16()?)) - moved(start)).to_be_bytes());
            }
            out.extend(reader.take(if has_ranges { 6 } else { 2 })?);
        }
        Ok(out)
    }
}
