//! The hot loop: runs segments, one after another.

use crate::events::{Events, Predictor, Reference};
use crate::fault::Expected;
use crate::heap::{Handle, Value};
use crate::layout::{Field, TypeId};
use crate::machine::{Machine, Pause};
use crate::segment::{CallSite, Exit, Operand, Register, Segment, Start, Step, register};
use crate::thread::{Activity, Frame, Reach, Thread};
use crate::{Fault, Head, NodeId, OccurrenceId, Sink};
use ddst_bytecode::Insn;
use ddst_program::control_dependence::RegionEnd;

/// Why a frame's segments do not simply go on.
enum Stop<'a> {
    /// Something may interrupt the next segment.
    Before,
    Call(&'a CallSite<'a>),
    Return(Insn, Register),
    Throw(Insn),
}

impl<'a, S: Sink> Machine<'a, S> {
    /// Runs the thread, through direct calls and their returns, until anything else happens.
    #[inline(never)]
    pub(crate) fn run_segments(
        &mut self,
        thread: &mut Thread<'a>,
        mut segment: &'a Segment<'a>,
    ) -> Result<Option<Pause>, Fault> {
        let mut is_cleared = false;
        loop {
            let stop = self.run_frame(thread, &mut segment, std::mem::take(&mut is_cleared));
            segment = match stop.map_err(|fault| failed_in(segment, thread, fault))? {
                Stop::Before => {
                    thread.top()?.activity = Activity::Running(segment);
                    match self.look_ahead(thread, segment)? {
                        Ok(clear) => {
                            is_cleared = true;
                            clear
                        }
                        Err(pause) => return Ok(pause),
                    }
                }
                Stop::Call(site) => match self.enter_known_callee(thread, site)? {
                    Some(entry) => entry,
                    None => return self.begin_call(thread, site),
                },
                Stop::Return(insn, register) => match self.return_directly(thread, register)? {
                    Some(after) => after,
                    None => return self.finish_return(thread, insn, register),
                },
                Stop::Throw(insn) => return self.finish_throw(thread, insn),
            };
        }
    }

    /// Runs the top frame from the `current` segment, which it keeps up to date. If `is_cleared`, nothing interrupts the first segment.
    #[inline(always)]
    fn run_frame(
        &mut self,
        thread: &mut Thread<'a>,
        current: &mut &'a Segment<'a>,
        mut is_cleared: bool,
    ) -> Result<Stop<'a>, Fault> {
        let Thread { events, frames, registers, reaches, instructions, .. } = thread;
        let frame = frames.last_mut().ok_or(Expected::Frame)?;
        let (routine, first_reach, registers) = (frame.routine, frame.first_reach, &mut registers[frame.base..]);
        // Said once, this spares the special registers their bounds checks.
        if registers.len() < register::FIRST_LOCAL as usize {
            return Err(Expected::Frame.into());
        }
        loop {
            let segment = *current;
            if !std::mem::take(&mut is_cleared)
                && (!events.is_clear_for(segment.event_bytes) || self.heap.wants_collection())
            {
                return Ok(Stop::Before);
            }
            if let Some(block) = segment.ends_reaches {
                while reaches.len() > first_reach && reaches.pop_if(|reach| reach.end == Some(block)).is_some() {}
                let innermost = reaches[first_reach..].last();
                registers[register::CONTROL as usize].node =
                    innermost.map_or(registers[register::ENTRY as usize].node, |reach| reach.cause);
            }
            *instructions += segment.insns.len() as u64;
            self.run_segment(segment, frame, registers, events)?;

            let mut open = |reach: Option<RegionEnd>, registers: &mut [Value]| {
                let Some(end) = reach else { return };
                let branch = registers[register::EXIT as usize].node;
                registers[register::CONTROL as usize].node = branch;
                // A loop's test replaces its last one, which ends at the same place.
                match reaches[first_reach..].last_mut() {
                    Some(innermost) if innermost.end == end => innermost.cause = branch,
                    _ => reaches.push(Reach { cause: branch, end, handler: None }),
                }
            };
            *current = match &segment.exit {
                Exit::Next(link) => self.code.follow(routine, link)?,
                Exit::Branch { ways, reach } => {
                    let taken = events.branch()?;
                    self.output.sink.branched(taken);
                    open(*reach, registers);
                    self.code.follow(routine, &ways[usize::from(taken)])?
                }
                Exit::Tick(link) => events.tick().and_then(|()| self.code.follow(routine, link))?,
                Exit::Switch { table, reach } => {
                    open(*reach, registers);
                    self.code.segment(routine, Start::At(table.target(events.switch_key()?)))?
                }
                Exit::Resume(register) => {
                    self.code.segment(routine, Start::At(Insn::from_raw(registers[*register as usize].datum)))?
                }
                Exit::Call(site) => return Ok(Stop::Call(site)),
                Exit::Return(insn, register) => return Ok(Stop::Return(*insn, *register)),
                Exit::Throw(insn) => return Ok(Stop::Throw(*insn)),
            };
        }
    }

    #[inline(always)]
    fn run_segment(
        &mut self,
        segment: &Segment<'a>,
        frame: &mut Frame<'a>,
        registers: &mut [Value],
        events: &mut Events<'_>,
    ) -> Result<(), Fault> {
        let first_node = self.output.next_node;
        registers[register::BASE as usize].node = first_node;
        for step in segment.steps {
            self.run_step(step, registers, events)?;
        }
        if let Some(template) = segment.template {
            let (occurrence, starts_occurrence) = match segment.line {
                Some(line) => self.arrive(frame, line, segment),
                None => (OccurrenceId::NONE, false),
            };
            if self.output.records == self.inspect_at {
                self.inspect(frame, segment, registers);
            }
            let inputs = segment.inputs.iter().map(|&input| registers[input as usize].node);
            let head = Head { template, node_count: segment.node_count, first_node, occurrence, starts_occurrence };
            self.output.emit(head, inputs, &self.code.templates);
            if let Some(subject) = self.output.sink.question() {
                let nodes = self.nodes_of_subject(&subject, frame, segment, registers);
                self.output.sink.answer(nodes);
            }
        }
        for change in segment.moves {
            registers[change.to as usize] = read(registers, change.value);
        }
        Ok(())
    }

    /// The occurrence that a segment on `line` is part of, and whether it is new.
    #[inline(always)]
    fn arrive(&mut self, frame: &mut Frame<'a>, line: u32, segment: &Segment<'a>) -> (OccurrenceId, bool) {
        let (occurrence, is_new) = match (frame.line, frame.statement_line) {
            (Some((current, occurrence)), _) if current == line => (occurrence, false),
            (_, Some((begun, occurrence))) if !segment.starts_statement && begun == line => (occurrence, false),
            _ => (self.output.new_occurrence(), true),
        };
        frame.line = Some((line, occurrence));
        if segment.starts_statement {
            frame.statement_line = Some((line, occurrence));
        }
        (occurrence, is_new)
    }

    #[inline(always)]
    fn run_step(&mut self, step: &Step, registers: &mut [Value], events: &mut Events<'_>) -> Result<(), Fault> {
        let datum = |register: u32| registers[register as usize].datum;
        let object = |register: u32| registers[register as usize].object();
        let plain = |datum| Value { node: NodeId::NONE, datum };
        let (to, value) = match *step {
            Step::Constant { to, value } => (to, plain(value)),
            Step::Add { to, left, right } => (to, plain(datum(left).wrapping_add(datum(right)))),
            Step::AddConstant { to, left, value } => (to, plain(datum(left).wrapping_add(value))),
            Step::Subtract { to, left, right } => (to, plain(datum(left).wrapping_sub(datum(right)))),
            Step::Multiply { to, left, right } => (to, plain(datum(left).wrapping_mul(datum(right)))),
            Step::Copy { to, from } => (to, registers[from as usize]),
            Step::ReadInt { to, predictor } => (to, plain(events.value(predictor)?)),
            Step::ReadObject { to, expected, predictor, kind } => {
                (to, plain(self.read_object(events, predictor, object(expected), kind)?.raw()))
            }
            Step::Allocate { to, kind, slots, node } => {
                let node = read(registers, Operand { node, datum: register::EMPTY }).node;
                (to, plain(self.heap.allocate(kind, slots as usize, node)?.raw()))
            }
            Step::LoadSlot { to, object: from, slot } => (to, self.heap.load(object(from), slot)),
            Step::LoadElement { to, array, index } => (to, self.load_element(object(array), datum(index))),
            Step::LoadField { to, object: from, field } => (to, self.load_field(object(from), field)),
            Step::LoadState { to, object: from } => {
                (to, Value { node: self.library.state_of(&self.heap, object(from)), datum: 0 })
            }
            Step::StoreSlot { object: into, slot, value } => {
                self.heap.store(object(into), slot, read(registers, value));
                return Ok(());
            }
            Step::StoreElement { array, index, value } => {
                self.heap.store(object(array), datum(index), read(registers, value));
                return Ok(());
            }
            Step::StoreField { object: into, field, value } => {
                self.store_field(object(into), field, read(registers, value));
                return Ok(());
            }
            Step::StoreState { object: into, node } => {
                let node = read(registers, Operand { node, datum: register::EMPTY }).node;
                self.library.set_state_of(&mut self.heap, object(into), node);
                return Ok(());
            }
        };
        registers[to as usize] = value;
        Ok(())
    }

    /// Reads a reference. `expected` is the object that replay thought was there.
    #[inline(always)]
    pub fn read_object(
        &mut self,
        events: &mut Events<'_>,
        predictor: Predictor,
        expected: Handle,
        assumed: TypeId,
    ) -> Result<Handle, Fault> {
        match events.numbered_object(predictor) {
            Some(number) => self.heap.numbered(number, expected, assumed),
            None => self.identify(events.reference(predictor)?, expected, assumed),
        }
    }

    pub fn identify(&mut self, reference: Reference, expected: Handle, assumed: TypeId) -> Result<Handle, Fault> {
        let object = self.heap.identify(reference, expected, assumed)?;
        if let Reference::Object { type_number: type_number @ 1.., .. } = reference
            && self.heap[object].kind != TypeId::LAMBDA
        {
            self.heap[object].kind = self.code.layout.numbered(type_number);
        }
        Ok(object)
    }

    #[inline(always)]
    pub fn load_element(&self, array: Handle, index: u32) -> Value {
        let element = self.heap.load(array, index);
        match self.heap[array].is_wrapped {
            true => Value { node: element.node.max(self.library.state_of(&self.heap, array)), ..element },
            false => element,
        }
    }

    #[inline(always)]
    pub fn load_field(&self, object: Handle, field: Field) -> Value {
        match field {
            Field::Static(index) => self.statics.get(index as usize).copied().unwrap_or_default(),
            Field::Slot(slot) => self.heap.load(object, slot),
            Field::Loose { name, .. } => self.heap.load_loose(object, name),
        }
    }

    #[inline(always)]
    pub fn store_field(&mut self, object: Handle, field: Field, value: Value) {
        match field {
            Field::Static(index) => {
                if index as usize >= self.statics.len() {
                    self.statics.resize(self.code.layout.static_count(), Value::default());
                }
                self.statics[index as usize] = value;
            }
            Field::Slot(slot) => self.heap.store(object, slot, value),
            Field::Loose { name, .. } => self.heap.store_loose(object, name, value),
        }
    }
}

/// Notes the segment that failed, for the message. The hot loop does not write each one into the frame.
#[cold]
fn failed_in<'a>(segment: &'a Segment<'a>, thread: &mut Thread<'a>, fault: Fault) -> Fault {
    if let Some(frame) = thread.frames.last_mut() {
        frame.activity = Activity::Running(segment);
    }
    fault
}

#[inline(always)]
pub(crate) fn read(registers: &[Value], operand: Operand) -> Value {
    let node = registers[operand.node.register as usize].node.plus(operand.node.offset);
    Value { node, datum: registers[operand.datum as usize].datum }
}
