//! The state of a replay, the turns that threads take, and the loop that runs segments.

use super::control::End;
use super::events::{self, Events, Reference};
use super::heap::{Handle, Heap, Value};
use super::inspect::Inspection;
use super::layout::{Field, Layout, TypeId};
use super::library::{Library, LibraryCall, Models, Task};
use super::output::{Output, Spot};
use super::routine::{Arenas, Code, Routine};
use super::segment::{CallSite, Exit, Operand, Segment, Start, Step, register};
use super::{Fault, Head, Moment, NodeId, OccurrenceId, Replay, Sink, Sort, Statement, Summary};
use ddst_bytecode::{BlockId, Insn};
use ddst_trace::token;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub struct Machine<'a, S> {
    pub code: Code<'a>,
    pub models: &'a Models,
    pub heap: Heap,
    pub statics: Vec<Value>,
    pub library: Library<'a>,
    pub output: Output<S>,
    pub summary: Summary,
    /// Those still to be made.
    pub inspections: &'a [Inspection],
    /// The record of the next inspection, for a quick test.
    pub inspect_at: u64,
}

pub struct Thread<'a> {
    pub events: Events<'a>,
    pub frames: Vec<Frame<'a>>,
    pub registers: Vec<Value>,
    /// The open reaches of all frames, innermost last.
    pub reaches: Vec<Reach>,
    /// The untraced calls in progress, innermost last.
    pub library_calls: Vec<LibraryCall<'a>>,
    /// For each `cflow`, the join points that the thread is in.
    pub flows: FxHashMap<u32, Vec<NodeId>>,
    /// The exception that has just left a frame.
    pub in_flight: Option<InFlight>,
    /// The exception that a handler took last.
    pub last_caught: Option<InFlight>,
    /// The test in progress: its frame's depth, and its position in the summary.
    pub test: Option<(usize, usize)>,
    pub instructions: u64,
    /// How often untraced code has entered it from the bottom.
    pub roots: u64,
    stamp: u64,
}

/// The stretch of a run that depends on one branch, or on one throw.
#[derive(Debug, Clone, Copy)]
pub struct Reach {
    pub cause: NodeId,
    pub end: End,
    /// The handler that it began with, if it is a throw's.
    pub handler: Option<BlockId>,
}

#[derive(Debug, Clone, Copy)]
pub struct InFlight {
    pub cause: NodeId,
    pub exception: Handle,
    pub thrown_at: Option<Moment>,
}

pub struct Frame<'a> {
    pub routine: &'a Routine<'a>,
    /// Where its registers and its reaches start.
    pub base: usize,
    pub first_reach: usize,
    pub state: State<'a>,
    pub caller: Caller,
    /// Whether it began with a `CALLBACK` or `UPCALL`, and so ends with a `LEAVE`.
    pub is_announced: bool,
    pub line: Option<(u32, OccurrenceId)>,
    /// The line on which the statement in progress began.
    pub statement_line: Option<(u32, OccurrenceId)>,
}

#[derive(Clone, Copy)]
pub enum State<'a> {
    Running(&'a Segment<'a>),
    /// It has passed control on, and waits for the trace to say what happened.
    Calling(&'a CallSite<'a>, Progress),
    /// It is about to return this register, or to throw.
    Returning(super::segment::Register),
    Throwing,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Begun,
    /// A traced method is the callee, and has run or is running.
    Traced,
    /// The call is on top of the thread's `library_calls`.
    Untraced,
}

/// Who takes a frame's result.
#[derive(Debug, Clone, Copy)]
pub enum Caller {
    /// The call in the frame below. If `takes_receiver`, the call is to a constructor reference.
    Direct { takes_receiver: bool },
    /// The untraced call in the frame below, if there is one, and whatever the callback was handed to.
    Library(Task),
    /// Nobody: the JVM called it.
    Jvm,
}

/// Why a thread stops running for now.
pub enum Pause {
    /// It has a new stamp, so much higher than its last.
    Stamp(u64),
    /// The replay as a whole needs a look: for a collection, for progress, or because it is done.
    Attention,
    End,
}

pub fn run<S: Sink>(replay: &Replay<'_>, sink: S, inspections: &[Inspection]) -> (S, Summary) {
    let arenas = Arenas::default();
    let layout = Layout::new(replay.representation.program, replay.models, replay.trace.types());
    let mut machine = Machine {
        code: Code::new(replay.representation, &arenas, layout),
        models: replay.models,
        heap: Heap::default(),
        statics: Vec::new(),
        library: Library::default(),
        output: Output::new(sink),
        summary: Summary::default(),
        inspections,
        inspect_at: inspections.first().map_or(u64::MAX, |first| first.record),
    };
    let mut threads: Vec<Thread<'_>> =
        replay.trace.threads().iter().map(|thread| Thread::new(Events::new(replay.trace, &thread.chunks))).collect();
    if let Err((thread, fault)) = machine.take_turns(replay, &mut threads) {
        let place = threads[thread]
            .frames
            .last()
            .map(|frame| format!(" in {}", frame.routine.translation.member))
            .unwrap_or_default();
        let name = &replay.trace.threads()[thread].name;
        machine.summary.problems.push(format!("the replay stopped early, on thread \"{name}\"{place}: {fault}"));
    }
    if machine.heap.lost_identity {
        machine
            .summary
            .problems
            .push("some objects could not be told apart, so dependences through them may be missing".to_owned());
    }
    let instructions = threads.iter().map(|thread| thread.instructions).collect();
    (machine.output.sink, Summary { templates: machine.code.templates, instructions, ..machine.summary })
}

impl<'a> Thread<'a> {
    fn new(events: Events<'a>) -> Self {
        let (frames, registers, reaches, library_calls, flows) = Default::default();
        Thread {
            events,
            frames,
            registers,
            reaches,
            library_calls,
            flows,
            in_flight: None,
            last_caught: None,
            test: None,
            instructions: 0,
            roots: 0,
            stamp: 0,
        }
    }

    pub fn top(&mut self) -> Result<&mut Frame<'a>, Fault> {
        self.frames.last_mut().ok_or(Fault::Diverged)
    }

    /// The objects that its frames may refer to. An `int` that looks like a handle only keeps an object longer.
    fn roots(&self) -> impl Iterator<Item = Handle> + '_ {
        let used = self.frames.last().map_or(0, |top| top.base + top.routine.frame_size);
        self.registers[..used].iter().map(|value| value.object()).chain(self.in_flight.map(|thrown| thrown.exception))
    }
}

impl Frame<'_> {
    pub fn moment(&self) -> Option<Moment> {
        self.line.map(|(number, occurrence)| Moment { line: self.routine.translation.line(number), occurrence })
    }

    /// The moment to name if an exception comes from here. A test framework's line would tell the user nothing.
    pub fn moment_to_blame(&self) -> Option<Moment> {
        self.moment().filter(|_| !self.routine.is_test_framework)
    }

    /// For a node that `insn` makes now.
    pub fn spot(&self, insn: Insn, sort: Sort) -> Spot {
        let line = self
            .routine
            .translation
            .meanings
            .get(insn)
            .and_then(|meaning| meaning.line)
            .filter(|_| sort != Sort::Hidden);
        let occurrence =
            self.line.filter(|current| Some(current.0) == line).map_or(OccurrenceId(0), |current| current.1);
        let line = line.map(|number| self.routine.translation.line(number));
        Spot { statement: Statement { method: self.routine.method, insn, sort }, line, occurrence }
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    fn take_turns(&mut self, replay: &Replay<'_>, threads: &mut [Thread<'a>]) -> Result<(), (usize, Fault)> {
        let total: usize =
            replay.trace.threads().iter().flat_map(|thread| &thread.chunks).map(|chunk| chunk.plain_length()).sum();
        let is_only_inspecting = !self.inspections.is_empty();
        let mut done = 0;
        // A thread's first token is a stamp, so its first turn ends at once.
        let mut turns: BinaryHeap<_> = (0..threads.len()).map(|thread| Reverse((0, thread))).collect();
        while let Some(Reverse((_, current))) = turns.pop() {
            self.output.sink.switched_to(current);
            let thread = &mut threads[current];
            match self.run_thread(thread).map_err(|fault| (current, fault))? {
                Pause::Stamp(growth) => {
                    thread.stamp = thread.stamp.saturating_add(growth);
                    turns.push(Reverse((thread.stamp, current)));
                }
                Pause::Attention => turns.push(Reverse((thread.stamp, current))),
                Pause::End => {
                    thread.events.close();
                    (thread.frames, thread.registers) = Default::default();
                }
            }
            if thread.events.bytes_read > 0 {
                done += std::mem::take(&mut thread.events.bytes_read);
                (replay.progress)(done as f64 / total as f64);
            }
            if is_only_inspecting && self.inspections.is_empty() {
                break;
            }
            if self.heap.wants_collection() {
                self.join_aliases();
                let statics = self.statics.iter().map(|value| value.object());
                self.heap.collect(threads.iter().flat_map(Thread::roots).chain(statics));
            }
        }
        Ok(())
    }

    fn run_thread(&mut self, thread: &mut Thread<'a>) -> Result<Pause, Fault> {
        loop {
            let pause = match thread.frames.last().map(|frame| frame.state) {
                Some(State::Running(segment)) => self.run_segments(thread, segment)?,
                Some(State::Calling(site, progress)) => self.await_call(thread, site, progress)?,
                Some(State::Returning(register)) => self.finish_return(thread, register)?,
                Some(State::Throwing) => self.finish_throw(thread)?,
                None => self.await_root(thread)?,
            };
            if let Some(pause) = pause {
                return Ok(pause);
            }
        }
    }

    /// Handles what can come wherever a thread waits for its next token. `None` if that token is none of those.
    pub fn handle_common(&mut self, thread: &mut Thread<'a>, lead: u8) -> Result<Option<Option<Pause>>, Fault> {
        Ok(match lead {
            events::END => Some(Some(Pause::End)),
            token::STAMP => Some(Some(Pause::Stamp(thread.events.stamp()?))),
            token::GROW => thread.events.grow().map(|()| Some(None))?,
            token::UPCALL => self.upcall(thread).map(|()| Some(None))?,
            _ => None,
        })
    }

    /// Runs the top frame until it calls, returns or throws, or something interrupts it.
    fn run_segments(&mut self, thread: &mut Thread<'a>, mut segment: &'a Segment<'a>) -> Result<Option<Pause>, Fault> {
        let routine = thread.top()?.routine;
        loop {
            if !thread.events.is_clear_for(segment.event_bytes) || self.heap.wants_collection() {
                thread.top()?.state = State::Running(segment);
                match self.look_ahead(thread, segment)? {
                    Ok(clear) => segment = clear,
                    Err(pause) => return Ok(pause),
                }
            }
            let Thread { events, frames, registers, reaches, instructions, .. } = &mut *thread;
            let frame = frames.last_mut().ok_or(Fault::Diverged)?;
            let registers = &mut registers[frame.base..];
            if let Some(block) = segment.ends_reaches {
                while reaches.len() > frame.first_reach && reaches.pop_if(|reach| reach.end == Some(block)).is_some() {}
                let innermost = reaches[frame.first_reach..].last();
                registers[register::CONTROL as usize].node =
                    innermost.map_or(registers[register::ENTRY as usize].node, |reach| reach.cause);
            }
            *instructions += segment.insns.len() as u64;
            self.run_segment(segment, frame, registers, events)?;

            let mut open = |reach: Option<End>, registers: &mut [Value]| {
                let Some(end) = reach else { return };
                let branch = registers[register::EXIT as usize].node;
                registers[register::CONTROL as usize].node = branch;
                // A loop's test replaces its last one, which ends at the same place.
                match reaches[frame.first_reach..].last_mut() {
                    Some(innermost) if innermost.end == end => innermost.cause = branch,
                    _ => reaches.push(Reach { cause: branch, end, handler: None }),
                }
            };
            segment = match &segment.exit {
                Exit::Next(link) => self.code.follow(routine, link)?,
                Exit::Branch { ways, reach } => {
                    let taken = events.branch()?;
                    self.output.sink.branched(taken);
                    open(*reach, registers);
                    self.code.follow(routine, &ways[usize::from(taken)])?
                }
                Exit::Tick(link) => events.expect(token::TICK).and_then(|()| self.code.follow(routine, link))?,
                Exit::Switch { table, reach } => {
                    open(*reach, registers);
                    self.code.segment(routine, Start::At(table.target(events.number()?)))?
                }
                Exit::Resume(register) => {
                    self.code.segment(routine, Start::At(Insn::from_raw(registers[*register as usize].datum)))?
                }
                Exit::Call(site) => return self.begin_call(thread, site),
                Exit::Return(register) => return self.finish_return(thread, *register),
                Exit::Throw => return self.finish_throw(thread),
            };
        }
    }

    #[inline]
    fn run_segment(
        &mut self,
        segment: &Segment<'a>,
        frame: &mut Frame<'a>,
        registers: &mut [Value],
        events: &mut Events<'_>,
    ) -> Result<(), Fault> {
        let first_node = self.output.next_node;
        registers[register::BASE as usize].node = first_node;
        for step in &segment.steps {
            self.run_step(step, registers, events)?;
        }
        if let Some(template) = segment.template {
            let (occurrence, starts_occurrence) =
                segment.line.map_or((OccurrenceId(0), false), |line| self.arrive(frame, line, segment));
            if self.output.records == self.inspect_at {
                self.inspect(frame, registers);
            }
            let inputs = segment.inputs.iter().map(|&input| registers[input as usize].node);
            let head = Head { template, node_count: segment.node_count, first_node, occurrence, starts_occurrence };
            self.output.emit(head, inputs, &self.code.templates);
        }
        for change in &segment.moves {
            registers[change.to as usize] = read(registers, change.value);
        }
        Ok(())
    }

    /// The occurrence that a segment on `line` is part of, and whether it is new.
    #[inline]
    fn arrive(&mut self, frame: &mut Frame<'a>, line: u32, segment: &Segment<'a>) -> (OccurrenceId, bool) {
        let resumed = frame.statement_line.filter(|_| !segment.starts_statement);
        let known = frame.line.filter(|known| known.0 == line).or(resumed.filter(|known| known.0 == line));
        let occurrence = known.map_or_else(|| self.output.new_occurrence(), |known| known.1);
        frame.line = Some((line, occurrence));
        if segment.starts_statement {
            frame.statement_line = frame.line;
        }
        (occurrence, known.is_none())
    }

    #[inline]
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
            Step::ReadInt { to, site } => (to, plain(events.value(site)?)),
            Step::ReadObject { to, expected, site, kind } => {
                (to, plain(self.identify(events.reference(site)?, object(expected), kind)?.raw()))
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
                return Ok(self.heap.store(object(into), slot, read(registers, value)));
            }
            Step::StoreElement { array, index, value } => {
                return Ok(self.heap.store(object(array), datum(index), read(registers, value)));
            }
            Step::StoreField { object: into, field, value } => {
                return Ok(self.store_field(object(into), field, read(registers, value)));
            }
            Step::StoreState { object: into, node } => {
                let node = read(registers, Operand { node, datum: register::EMPTY }).node;
                return Ok(self.library.set_state_of(&mut self.heap, object(into), node));
            }
        };
        registers[to as usize] = value;
        Ok(())
    }

    #[inline]
    pub fn identify(&mut self, reference: Reference, expected: Handle, assumed: TypeId) -> Result<Handle, Fault> {
        let object = self.heap.identify(reference, expected, assumed)?;
        if let Reference::Object { type_number: type_number @ 1.., .. } = reference {
            if self.heap[object].kind != TypeId::LAMBDA {
                self.heap[object].kind = self.code.layout.numbered(type_number);
            }
        }
        Ok(object)
    }

    #[inline]
    pub fn load_element(&self, array: Handle, index: u32) -> Value {
        let element = self.heap.load(array, index);
        match self.heap[array].is_wrapped {
            true => Value { node: element.node.max(self.library.state_of(&self.heap, array)), ..element },
            false => element,
        }
    }

    #[inline]
    pub fn load_field(&self, object: Handle, field: Field) -> Value {
        match field {
            Field::Static(index) => self.statics.get(index as usize).copied().unwrap_or_default(),
            Field::Slot(slot) => self.heap.load(object, slot),
            Field::Loose { name, .. } => self.heap.load_loose(object, name),
        }
    }

    #[inline]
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

#[inline]
fn read(registers: &[Value], operand: Operand) -> Value {
    let node = registers[operand.node.register as usize].node.plus(operand.node.offset);
    Value { node, datum: registers[operand.datum as usize].datum }
}
