//! The hot loop: runs segments, one after another.

use crate::code::layout::{Field, TypeId};
use crate::code::register::Register;
use crate::code::segment::{Action, CallSite, Exit, Operand, Segment, Start};
use crate::events::{Events, Predictor, Reference};
use crate::fault::{Expected, Fault};
use crate::follow::{Recorded, Step};
use crate::machine::{Machine, Pause};
use crate::records::ids::{NodeId, OccurrenceId};
use crate::records::sink::Sink;
use crate::records::template::Head;
use crate::state::heap::Handle;
use crate::state::thread::{Activity, ControlRegion, Frame, Thread};
use crate::state::value::{Value, Word};
use ddst_bytecode::Insn;
use ddst_program::control_dependence::RegionEnd;

/// Why a frame's segments do not simply go on.
enum Stop<'a> {
    /// Something may interrupt the next segment.
    Before,
    /// The branch that ends this segment has skipped an arm, which is to be looked at.
    Skipped(&'a Segment<'a>),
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
                Stop::Skipped(branching) => {
                    self.note_skipped_arm(thread, branching, segment);
                    segment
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
        let Thread { events, frames, registers, regions, instructions, .. } = thread;
        let frame = frames.last_mut().ok_or(Expected::Frame)?;
        let (routine, first_region, registers) = (frame.routine, frame.first_region, &mut registers[frame.base..]);
        // Said once, this spares the special registers their bounds checks.
        if registers.len() < Register::FIRST_LOCAL.index() {
            return Err(Expected::Frame.into());
        }
        loop {
            let segment = *current;
            if !std::mem::take(&mut is_cleared) && (!events.is_clear_for(segment.event_bytes) || self.needs_attention())
            {
                return Ok(Stop::Before);
            }
            if let Some(block) = segment.ends_regions {
                while regions.len() > first_region && regions.pop_if(|region| region.end == Some(block)).is_some() {}
                let innermost = regions[first_region..].last();
                registers[Register::CONTROL.index()].node =
                    innermost.map_or(registers[Register::ENTRY.index()].node, |region| region.cause);
            }
            *instructions += segment.insns.len() as u64;
            self.run_segment(segment, frame, registers, events)?;

            let mut open = |region: Option<RegionEnd>, registers: &mut [Value]| {
                let Some(end) = region else { return };
                let branch = registers[Register::EXIT.index()].node;
                registers[Register::CONTROL.index()].node = branch;
                // A loop's test replaces its last one, which ends at the same place.
                match regions[first_region..].last_mut() {
                    Some(innermost) if innermost.end == end => innermost.cause = branch,
                    _ => regions.push(ControlRegion { cause: branch, end, handler: None }),
                }
            };
            *current = match &segment.exit {
                Exit::Next(link) => self.code.follow(routine, link)?,
                Exit::Branch { ways, region, is_watched } => {
                    let taken = events.branch()?;
                    self.output.sink.branched(taken);
                    open(*region, registers);
                    let next = self.code.follow(routine, &ways[usize::from(taken)])?;
                    if *is_watched {
                        return Ok(Stop::Skipped(std::mem::replace(current, next)));
                    }
                    next
                }
                Exit::Tick(link) => events.tick().and_then(|()| self.code.follow(routine, link))?,
                Exit::Switch { table, region, is_watched } => {
                    open(*region, registers);
                    let key = events.switch_key()?;
                    self.tell(Step::Switched(key));
                    let next = self.code.segment(routine, Start::At(table.target(key)))?;
                    if *is_watched {
                        return Ok(Stop::Skipped(std::mem::replace(current, next)));
                    }
                    next
                }
                Exit::Resume(register) => {
                    self.code.segment(routine, Start::At(registers[register.index()].word.return_address()))?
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
        registers[Register::BASE.index()].node = self.output.counters.next_node;
        let (occurrence, starts_occurrence) = match segment.line {
            Some(line) => self.arrive(frame, line, segment),
            None => (OccurrenceId::NONE, false),
        };
        for action in segment.actions {
            self.run_action(action, registers, events)?;
        }
        let first_node = self.output.counters.next_node;
        if let Some(template) = segment.template {
            if self.output.counters.records == self.inspect_at {
                self.inspect(frame, segment, registers);
            }
            let inputs = segment.inputs.iter().map(|&input| registers[input.index()].node);
            let head = Head { template, node_count: segment.node_count, first_node, occurrence, starts_occurrence };
            self.output.emit(head, inputs, &self.code.templates.all);
            if let Some(subject) = self.output.sink.question() {
                let nodes = self.nodes_of_subject(&subject, frame, segment, registers);
                self.output.sink.answer(nodes);
            }
        }
        for change in segment.moves {
            registers[change.to.index()] = read(registers, change.value);
        }
        self.tell(Step::Ran { segment: segment.id, insns: segment.insns });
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
        self.tell(Step::Arriving { line, insn: segment.key.start.first_insn(), occurrence, starts_occurrence: is_new });
        (occurrence, is_new)
    }

    #[inline(always)]
    fn run_action(&mut self, action: &Action, registers: &mut [Value], events: &mut Events<'_>) -> Result<(), Fault> {
        let int = |register: Register| registers[register.index()].word.int();
        let object = |register: Register| registers[register.index()].object();
        let plain = |word| Value { node: NodeId::NONE, word };
        let plain_int = |bits| plain(Word::of_int(bits));
        let (to, value) = match *action {
            Action::Constant { to, value } => (to, plain(value)),
            Action::Add { to, left, right } => (to, plain_int(int(left).wrapping_add(int(right)))),
            Action::AddConstant { to, left, value } => (to, plain_int(int(left).wrapping_add(value))),
            Action::Subtract { to, left, right } => (to, plain_int(int(left).wrapping_sub(int(right)))),
            Action::Multiply { to, left, right } => (to, plain_int(int(left).wrapping_mul(int(right)))),
            Action::Copy { to, from } => (to, registers[from.index()]),
            Action::ReadInt { to, predictor } => (to, plain_int(self.read_int(events, predictor)?)),
            Action::ReadObject { to, expected, predictor, kind } => {
                (to, plain(self.read_object(events, predictor, object(expected), kind)?.into()))
            }
            Action::Allocate { to, kind, slots, node } => {
                let node = read(registers, Operand { node, word: Register::EMPTY }).node;
                (to, plain(self.state.heap.allocate(kind, slots as usize, node)?.into()))
            }
            Action::LoadSlot { to, object: from, slot } => (to, self.state.heap.load(object(from), slot)),
            Action::LoadElement { to, array, index } => (to, self.state.load_element(object(array), int(index))),
            Action::LoadReference { to, array, index } => (to, self.load_reference(object(array), int(index))?),
            Action::LoadJvmState { to, state } => {
                (to, Value { node: self.state.library.jvm_state(state), word: Word::NONE })
            }
            Action::LoadField { to, object: from, field } => (to, self.state.load_field(object(from), field)),
            Action::LoadState { to, object: from } => {
                (to, Value { node: self.state.library.state_of(&self.state.heap, object(from)), word: Word::NONE })
            }
            Action::AddGuesses { loaded, object: from, read } => {
                let value =
                    self.load_with_guesses(self.code.reads[read], object(from), registers[loaded.index()], registers);
                // That may have made nodes. No earlier action of the segment has used the base.
                registers[Register::BASE.index()].node = self.output.counters.next_node;
                (loaded, value)
            }
            Action::StoreSlot { object: into, slot, value } => {
                self.state.heap.store(object(into), slot, read(registers, value));
                return Ok(());
            }
            Action::StoreElement { array, index, value } => {
                self.state.heap.store(object(array), int(index), read(registers, value));
                return Ok(());
            }
            Action::StoreField { object: into, field, value } => {
                self.store_field(object(into), field, read(registers, value));
                return Ok(());
            }
            Action::StoreState { object: into, node } => {
                let node = read(registers, Operand { node, word: Register::EMPTY }).node;
                self.state.library.set_state_of(&mut self.state.heap, object(into), node);
                return Ok(());
            }
        };
        registers[to.index()] = value;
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
        if let Some(number) = events.numbered_object(predictor) {
            self.tell(Step::Recorded(Recorded::Object(number)));
            return self.state.heap.numbered(number, expected, assumed);
        }
        let reference = events.reference(predictor)?;
        self.tell(Step::Recorded(match reference {
            Reference::Object { number, .. } => Recorded::Object(number),
            Reference::Null => Recorded::Null,
            Reference::Unknown => Recorded::Unknown,
        }));
        self.identify(reference, expected, assumed)
    }

    #[inline(always)]
    pub fn read_int(&mut self, events: &mut Events<'_>, predictor: Predictor) -> Result<u32, Fault> {
        events.value(predictor).inspect(|&bits| self.tell(Step::Recorded(Recorded::Int(bits as i32))))
    }

    pub fn identify(&mut self, reference: Reference, expected: Handle, assumed: TypeId) -> Result<Handle, Fault> {
        let object = self.state.heap.identify(reference, expected, assumed)?;
        if let Reference::Object { type_number: type_number @ 1.., .. } = reference
            && self.state.heap[object].kind != TypeId::LAMBDA
        {
            self.state.heap[object].kind = self.code.layout.numbered(type_number);
        }
        Ok(object)
    }

    #[inline(always)]
    pub fn store_field(&mut self, object: Handle, field: Field, value: Value) {
        match field {
            Field::Static(index) => {
                if index as usize >= self.state.statics.len() {
                    self.state.statics.resize(self.code.layout.static_count(), Value::default());
                }
                self.state.statics[index as usize] = value;
            }
            Field::Slot(slot) => self.state.heap.store(object, slot, value),
            Field::Loose { name, .. } => self.state.heap.store_loose(object, name, value),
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
    let node = registers[operand.node.register.index()].node.plus(operand.node.offset);
    Value { node, word: registers[operand.word.index()].word }
}
