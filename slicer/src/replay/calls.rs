//! Calls and returns (rules 4, 6 and 7): who entered a method, and where its parameters and result come from.

use super::heap::{Handle, Value};
use super::layout::TypeId;
use super::machine::{Caller, Frame, Machine, Pause, Progress, State, Thread};
use super::routine::Routine;
use super::segment::{CallSite, Register, register};
use super::{Fault, Leaving, NodeId, Sink, Sort};
use crate::translation::{Act, Role};
use ddst_bytecode::{Insn, Kind};
use ddst_trace::token::{self, Thrown};
use smallvec::SmallVec;

/// One value for each parameter, receiver first.
pub type Arguments = SmallVec<[Value; 6]>;

/// How many frames of advice may lie between a shadow and the operation that was moved out of it.
const MAX_ADVICE_FRAMES: usize = 256;

impl Routine<'_> {
    fn is_named_at(&self, site: &CallSite<'_>) -> bool {
        (&*self.member.name, &*self.member.descriptor, self.member.is_static())
            == (site.callee.name, site.callee.descriptor, !site.has_receiver)
    }

    /// Whether the JVM calls it of its own accord, whatever call is in progress.
    fn is_called_by_jvm(&self, site: &CallSite<'_>) -> bool {
        let loads_class = &*self.member.name == "loadClass" && !matches!(site.callee.name, "loadClass" | "forName");
        self.member.is_class_initialiser() || loads_class
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    #[inline]
    pub fn begin_call(&mut self, thread: &mut Thread<'a>, site: &'a CallSite<'a>) -> Result<Option<Pause>, Fault> {
        let frame = thread.frames.last_mut().ok_or(Fault::Diverged)?;
        frame.state = State::Calling(site, Progress::Begun);
        thread.in_flight = None;
        match site.meaning.act {
            Act::EnterFlow(flow) => {
                thread.flows.entry(flow).or_default().push(thread.registers[frame.base + register::EXIT as usize].node)
            }
            Act::LeaveFlow(flow) => _ = thread.flows.entry(flow).or_default().pop(),
            _ => {}
        }
        if site.is_assertion {
            self.note_assertion(thread);
        }
        self.await_call(thread, site, Progress::Begun)
    }

    #[inline]
    pub fn await_call(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        progress: Progress,
    ) -> Result<Option<Pause>, Fault> {
        let lead = thread.events.peek()?;
        if let Some(exception) =
            thread.in_flight.filter(|_| progress == Progress::Traced && !token::is_interruption(lead))
        {
            // The callee threw and this frame did not report it, so it is gone too.
            return self.unwind(thread, exception).map(|()| None);
        }
        match lead {
            token::ENTER => self.enter_directly(thread, site, progress)?,
            token::RETURNED | token::CONSTRUCTED => self.finish_call(thread, site, progress)?,
            token::CALLBACK => self.enter_callback(thread, Some((site, progress)))?,
            token::THROWN => self.throw_from_call(thread, site, progress)?,
            _ => {
                // Other threads may see what an untraced call does before it returns, and it may never return.
                if progress == Progress::Begun && lead != token::GROW && !self.enters_after_stamp(thread, site) {
                    self.begin_library_call(thread, site)?;
                }
                return self.handle_common(thread, lead)?.ok_or(Fault::Diverged);
            }
        }
        Ok(None)
    }

    /// Whether the token after the next one enters what may be the callee itself.
    fn enters_after_stamp(&mut self, thread: &Thread<'a>, site: &CallSite<'a>) -> bool {
        let receiver = thread
            .frames
            .last()
            .map_or(Value::default(), |frame| thread.registers[frame.base + site.first_register as usize]);
        let is_lambda = site.has_receiver && self.heap[receiver.object()].kind == TypeId::LAMBDA;
        match thread.events.upcoming().skip(1).find(|token| token[0] != token::GROW) {
            Some([token::ENTER, ..]) => true,
            Some([token::CALLBACK, number @ ..]) => {
                let routine = self.code.routine(token::field(number) as u32);
                is_lambda || routine.is_ok_and(|routine| routine.is_named_at(site) || routine.is_called_by_jvm(site))
            }
            _ => false,
        }
    }

    pub fn await_root(&mut self, thread: &mut Thread<'a>) -> Result<Option<Pause>, Fault> {
        thread.in_flight = None;
        match thread.events.peek()? {
            token::CALLBACK => self.enter_callback(thread, None).map(|()| None),
            lead => self.handle_common(thread, lead)?.ok_or(Fault::Diverged),
        }
    }

    #[inline]
    fn enter_directly(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        progress: Progress,
    ) -> Result<(), Fault> {
        let number = thread.events.method()?;
        let routine = match site.last_callee.get() {
            Some((last, routine)) if last == number => routine,
            _ => self.code.routine(number)?,
        };
        let caller = thread.top()?.base;
        let first = caller + site.first_register as usize;
        let is_known = site.last_callee.get().is_some_and(|(last, _)| last == number);
        let is_lambda = site.has_receiver && self.heap[thread.registers[first].object()].kind == TypeId::LAMBDA;
        if progress != Progress::Begun || is_lambda || !is_known && !routine.is_named_at(site) {
            // The agent was misled by a namesake: untraced code lies between the two.
            let unrecorded = routine.parameters.iter().map(|_| Value::default()).collect();
            return self.enter_indirectly(thread, Some((site, progress)), routine, unrecorded, false);
        }
        site.last_callee.set(Some((number, routine)));
        thread.top()?.state = State::Calling(site, Progress::Traced);
        let call = thread.registers[caller + register::EXIT as usize].node;
        let base = self.push_frame(thread, routine, call, Caller::Direct { takes_receiver: false }, false)?;
        thread.registers.copy_within(first..first + site.operand_words as usize, base + register::FIRST_LOCAL as usize);
        self.finish_entry(thread, base, routine)
    }

    #[inline]
    fn push_frame(
        &mut self,
        thread: &mut Thread<'a>,
        routine: &'a Routine<'a>,
        call: NodeId,
        caller: Caller,
        is_announced: bool,
    ) -> Result<usize, Fault> {
        let base = thread.frames.last().map_or(0, |top| top.base + top.routine.frame_size);
        let needed = base + routine.frame_size + register::SCRATCH;
        if thread.registers.len() < needed {
            thread.registers.resize(needed, Value::default());
        }
        thread.registers[base..base + register::EXIT as usize].fill(Value::default());
        thread.registers[base + register::EXIT as usize] = Value { node: call, datum: 0 };
        // A call, get or set that advice has moved here is still part of its shadow's occurrence.
        let line = match routine.translation.role {
            Role::Beneath { line: Some(line) } => {
                let hosts = thread
                    .frames
                    .iter()
                    .rev()
                    .take(MAX_ADVICE_FRAMES)
                    .filter(|frame| frame.routine.translation.home == routine.translation.home);
                hosts.filter_map(|host| host.line).find(|known| known.0 == line)
            }
            _ => None,
        };
        let state = State::Running(self.code.follow(routine, &routine.entry)?);
        thread.frames.push(Frame {
            routine,
            base,
            first_reach: thread.reaches.len(),
            state,
            caller,
            is_announced,
            line,
            statement_line: None,
        });
        Ok(base)
    }

    #[inline]
    pub fn pop_frame(&mut self, thread: &mut Thread<'a>, how: Leaving) -> Result<Frame<'a>, Fault> {
        let frame = thread.frames.pop().ok_or(Fault::Diverged)?;
        thread.reaches.truncate(frame.first_reach);
        self.output.sink.left(how);
        Ok(frame)
    }

    /// Reads one recorded value over what replay expects there. False if an exception or the end came instead.
    #[inline]
    fn read_into(
        &mut self,
        thread: &mut Thread<'a>,
        value: &mut Value,
        site: u16,
        kind: Option<TypeId>,
    ) -> Result<bool, Fault> {
        if !thread.events.is_clear_for(token::MAX_ORDINARY_LENGTH) && !thread.events.has_value()? {
            return Ok(false);
        }
        value.datum = match kind {
            Some(kind) => self.identify(thread.events.reference(site)?, value.object(), kind)?.raw(),
            None => thread.events.value(site)?,
        };
        Ok(true)
    }

    #[inline]
    fn finish_entry(&mut self, thread: &mut Thread<'a>, base: usize, routine: &Routine<'a>) -> Result<(), Fault> {
        self.output.sink.entered(
            routine.method,
            routine.parameters.iter().map(|parameter| thread.registers[base + parameter.0 as usize].node),
        );
        if routine.test.is_some() {
            self.begin_test(thread, base, routine);
        }
        for &(register, site, kind) in &routine.entry_records {
            let mut value = thread.registers[base + register as usize];
            if !self.read_into(thread, &mut value, site, kind)? {
                break;
            }
            thread.registers[base + register as usize] = value;
        }
        Ok(())
    }

    /// Reads an announced entry: its method, and the identities of what came in. The values have no nodes yet.
    fn read_announcement(
        &mut self,
        thread: &mut Thread<'a>,
        site: Option<&CallSite<'a>>,
    ) -> Result<(&'a Routine<'a>, Arguments), Fault> {
        let routine = self.code.routine(thread.events.method()?)?;
        let mut arguments: Arguments = routine.parameters.iter().map(|_| Value::default()).collect();
        // An untraced constructor can call a method of the object before that has its number.
        if let Some((site, base)) =
            site.filter(|site| site.callee.name == "<init>").zip(thread.frames.last().map(|frame| frame.base))
        {
            let (built, program) =
                (thread.registers[base + site.first_register as usize].object(), self.code.representation.program);
            let is_its_method = self.code.layout.types[self.heap[built].kind]
                .class
                .is_some_and(|class| program.supertypes(class).contains(&routine.class));
            if is_its_method && !routine.member.is_static() && !self.heap.is_numbered(built) {
                arguments[0] = Value::of(NodeId::NONE, built);
            }
        }
        for &(register, site, kind) in &routine.callback_records {
            let position =
                routine.parameters.iter().position(|parameter| parameter.0 == register).ok_or(Fault::Diverged)?;
            if !self.read_into(thread, &mut arguments[position], site, kind)? {
                break;
            }
        }
        Ok((routine, arguments))
    }

    /// A class initialiser or a class loader. It depends on nothing of what triggered it.
    pub fn upcall(&mut self, thread: &mut Thread<'a>) -> Result<(), Fault> {
        let (routine, arguments) = self.read_announcement(thread, None)?;
        self.start(thread, routine, NodeId::NONE, &arguments, Caller::Jvm, true)
    }

    fn enter_callback(
        &mut self,
        thread: &mut Thread<'a>,
        call: Option<(&'a CallSite<'a>, Progress)>,
    ) -> Result<(), Fault> {
        let (routine, arguments) = self.read_announcement(thread, call.map(|call| call.0))?;
        self.enter_indirectly(thread, call, routine, arguments, true)
    }

    fn enter_indirectly(
        &mut self,
        thread: &mut Thread<'a>,
        call: Option<(&'a CallSite<'a>, Progress)>,
        routine: &'a Routine<'a>,
        mut arguments: Arguments,
        is_announced: bool,
    ) -> Result<(), Fault> {
        thread.in_flight = None;
        if routine.member.is_class_initialiser()
            || call.is_some_and(|(site, _)| routine.is_called_by_jvm(site) && !routine.is_named_at(site))
        {
            return self.start(thread, routine, NodeId::NONE, &arguments, Caller::Jvm, is_announced);
        }
        if routine.member.is_constructor() {
            let (kind, slots) = (self.code.layout.of_class(routine.class), self.code.layout.slot_count(routine.class));
            arguments[0].datum = self.heap.allocate(kind, slots, NodeId::NONE)?.raw();
        }
        match call {
            Some((site, Progress::Begun)) => {
                if let Some(entry) = self.pass_straight_through(thread, site, routine, &mut arguments)? {
                    thread.top()?.state = State::Calling(site, Progress::Traced);
                    let caller = Caller::Direct { takes_receiver: routine.member.is_constructor() };
                    return self.start(thread, routine, entry, &arguments, caller, is_announced);
                }
                self.begin_library_call(thread, site)?;
            }
            Some((site, Progress::Traced)) => {
                // A wrapper has called its delegate, which passed for the callee, and now calls back again.
                self.begin_library_call(thread, site)?;
            }
            Some((_, Progress::Untraced)) => {}
            None => thread.roots += 1,
        }
        let (entry, task) = self.prepare_callback(thread, routine, &mut arguments);
        self.start(thread, routine, entry, &arguments, Caller::Library(task), is_announced)
    }

    /// If nothing but dispatch, a lambda or reflection lies between the call and `routine`: gives each
    /// argument its node, and returns what the entry depends on.
    fn pass_straight_through(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        routine: &Routine<'a>,
        arguments: &mut Arguments,
    ) -> Result<Option<NodeId>, Fault> {
        let frame = thread.frames.last().ok_or(Fault::Diverged)?;
        let registers = &thread.registers[frame.base..];
        let operands: Arguments = site.operands.iter().map(|operand| registers[operand.0 as usize]).collect();
        let (call, spot) = (registers[register::EXIT as usize].node, frame.spot(site.insn, Sort::Code));
        let is_same_receiver =
            site.has_receiver && arguments.first().is_some_and(|this| this.object() == operands[0].object());
        let given = match is_same_receiver && routine.is_named_at(site) {
            true => Some(operands),
            false => self.forwarded_arguments(site, routine, &operands, arguments, spot, call),
        };
        let constructs = usize::from(routine.member.is_constructor());
        let Some(given) = given.filter(|given| given.len() + constructs == arguments.len()) else { return Ok(None) };
        for ((argument, parameter), value) in arguments.iter_mut().zip(&routine.parameters).skip(constructs).zip(&given)
        {
            argument.node = value.node;
            let is_recorded = routine.callback_records.iter().any(|record| record.0 == parameter.0);
            if !is_recorded && parameter.1 == Kind::Reference && routine.is_named_at(site) {
                argument.datum = value.datum;
            }
        }
        if constructs == 1 {
            arguments[0].node = call;
            self.heap[arguments[0].object()].floor = call;
        }
        let receiver = arguments
            .first()
            .filter(|_| !routine.member.is_static() && !is_same_receiver)
            .map_or(NodeId::NONE, |this| this.node);
        Ok(Some(self.output.join(&mut self.code.templates, spot, &[call, receiver])))
    }

    fn start(
        &mut self,
        thread: &mut Thread<'a>,
        routine: &'a Routine<'a>,
        entry: NodeId,
        arguments: &[Value],
        caller: Caller,
        is_announced: bool,
    ) -> Result<(), Fault> {
        let base = self.push_frame(thread, routine, entry, caller, is_announced)?;
        for (parameter, &value) in routine.parameters.iter().zip(arguments) {
            thread.registers[base + parameter.0 as usize] = value;
        }
        self.finish_entry(thread, base, routine)
    }

    #[inline]
    pub fn finish_return(&mut self, thread: &mut Thread<'a>, register: Register) -> Result<Option<Pause>, Fault> {
        let depth = thread.frames.len();
        let frame = thread.frames.last_mut().ok_or(Fault::Diverged)?;
        frame.state = State::Returning(register);
        let (routine, base, is_announced) = (frame.routine, frame.base, frame.is_announced);
        let mut result = thread.registers[base + register as usize];
        if !thread.events.is_clear_for(0) && thread.events.peek()? == token::THROWN {
            let thrown = thread.events.upcoming().next().map(Thrown::read).ok_or(Fault::Diverged)?;
            if is_announced || frame.is_meant_by(&thrown, depth) {
                return self.throw_on_return(thread).map(|()| None);
            }
        }
        if is_announced {
            if let Some(ordinal) = routine.plan.callback_result.filter(|_| register != register::EMPTY) {
                self.read_into(thread, &mut result, routine.site(ordinal), Some(TypeId::UNKNOWN))?;
            }
            if !thread.events.has_value()? {
                return if thread.events.peek()? == token::THROWN {
                    self.throw_on_return(thread).map(|()| None)
                } else {
                    Ok(Some(Pause::End))
                };
            }
            thread.events.expect(token::LEAVE)?;
        }
        self.end_test_if_due(thread, None);
        let frame = self.pop_frame(thread, Leaving::Returned(result.node))?;
        match (frame.caller, thread.frames.last()) {
            (Caller::Direct { takes_receiver }, Some(&Frame { state: State::Calling(site, _), base: below, .. })) => {
                if site.result.is_some() {
                    let constructed = thread.registers[base + register::FIRST_LOCAL as usize];
                    let is_object = routine.plan.callback_result.is_some() || site.result != Some(Kind::Reference);
                    let result = if takes_receiver {
                        constructed
                    } else {
                        Value { datum: if is_object { result.datum } else { 0 }, ..result }
                    };
                    thread.registers[below + site.first_register as usize] = result;
                }
            }
            (Caller::Library(task), _) => {
                let is_object = routine.plan.callback_result.is_some();
                let constructed =
                    routine.member.is_constructor().then(|| thread.registers[base + register::FIRST_LOCAL as usize]);
                let result = constructed.unwrap_or(Value { datum: if is_object { result.datum } else { 0 }, ..result });
                self.take_callback_result(
                    thread,
                    frame.spot(Insn::new(0), Sort::Hidden),
                    task,
                    result,
                    is_object || constructed.is_some(),
                );
            }
            _ => {}
        }
        if thread.frames.is_empty() {
            self.summary.last_line = frame.moment().or(self.summary.last_line);
        }
        Ok(None)
    }

    #[inline]
    fn finish_call(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        progress: Progress,
    ) -> Result<(), Fault> {
        let lead = thread.events.peek()?;
        let (routine, base) = thread.top().map(|frame| (frame.routine, frame.base))?;
        if lead == token::RETURNED && routine.plan.construction.is_super_call(site.insn) {
            // An untraced superclass's constructor threw, which no handler can report, and untraced code caught it.
            let exception = super::machine::InFlight { cause: NodeId::NONE, exception: Handle::NONE, thrown_at: None };
            return self.unwind(thread, exception);
        }
        thread.events.expect(lead)?;
        thread.in_flight = None;
        if progress == Progress::Begun {
            self.begin_library_call(thread, site)?;
        }
        let result = base + site.first_register as usize;
        let mut is_recorded = false;
        if progress != Progress::Traced && site.result.is_some() {
            thread.registers[result] =
                thread.library_calls.last().map_or(Value::default(), |call| call.expected_result());
        }
        if let Some((register, prediction, kind)) = site.record {
            let mut value = thread.registers[base + register as usize];
            is_recorded = self.read_into(thread, &mut value, prediction, kind)?;
            thread.registers[base + register as usize] = value;
        }
        if progress != Progress::Traced {
            let recorded = (is_recorded && site.result.is_some()).then(|| thread.registers[result]);
            let value = self.finish_library_call(thread, recorded)?;
            if site.result.is_some() {
                thread.registers[result] = value;
            } else if value.node != NodeId::NONE
                && site.record.is_some_and(|record| record.0 == site.first_register - 1)
            {
                // An immutable object has been constructed, and its reference stands for all of it.
                thread.registers[result - 1].node = value.node;
            }
        }
        if let Act::TestFlow(flow) = site.meaning.act {
            thread.registers[result].node =
                thread.flows.get(&flow).and_then(|entered| entered.last()).copied().unwrap_or_default();
        }
        thread.top()?.state = State::Running(self.code.follow(routine, &site.after)?);
        Ok(())
    }
}
