//! Calls (rule 4): what the trace says became of one, and the frame of a method that it entered.

use crate::code::layout::{Nature, TypeId};
use crate::code::register::{Register, SCRATCH_REGISTERS};
use crate::code::routine::Routine;
use crate::code::segment::{CallSite, Segment};
use crate::events::{Foreseen, MAX_EVENT_BYTES, Predictor};
use crate::fault::{Expected, Fault};
use crate::follow::{Entry, Step};
use crate::machine::{Machine, Pause};
use crate::records::ids::NodeId;
use crate::records::sink::{GivenObject, Leaving, Sink};
use crate::state::heap::Handle;
use crate::state::thread::{Activity, Caller, Frame, InFlight, Progress, Thread};
use crate::state::value::{Value, Word};
use ddst_bytecode::{Access, Kind};
use ddst_program::translation::Act;
use ddst_trace::Event;
use smallvec::SmallVec;

/// One value for each parameter, receiver first.
pub type Arguments = SmallVec<[Value; 6]>;

/// How many frames of advice may lie between a shadow and the operation that was moved out of it.
const MAX_ADVICE_FRAMES: usize = 256;

impl Routine<'_> {
    pub(crate) fn is_named_at(&self, site: &CallSite<'_>) -> bool {
        (&*self.member.name, &*self.member.descriptor, self.member.is_static())
            == (site.callee.name, site.callee.descriptor, !site.has_receiver)
    }

    /// Whether the JVM calls it of its own accord, whatever call is in progress.
    pub(crate) fn is_called_by_jvm(&self, site: &CallSite<'_>) -> bool {
        let is_asked_for = self.is_named_at(site) || matches!(site.callee.name, "loadClass" | "forName");
        // The JVM asks a loader for the classes that the call names, and loading leads on to the loader's other methods.
        let loads_class =
            self.is_of_class_loader && matches!(&*self.member.name, "loadClass" | "findClass" | "getClassLoadingLock");
        self.member.is_class_initialiser()
            || loads_class && !is_asked_for
            || self.is_transformer() && !self.is_named_at(site)
    }

    /// Whether it is the method of an agent's `ClassFileTransformer`, which the JVM calls as it loads any class.
    pub(crate) fn is_transformer(&self) -> bool {
        &*self.member.name == "transform" && self.member.descriptor.ends_with("Ljava/security/ProtectionDomain;[B)[B")
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The usual call, which enters the same method as last time. Gives the callee's first segment if this is one.
    #[inline(always)]
    pub fn enter_known_callee(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
    ) -> Result<Option<&'a Segment<'a>>, Fault> {
        let is_plain = !site.is_assertion && !matches!(site.meaning.act, Act::EnterFlow(_) | Act::LeaveFlow(_));
        let Some(signature) = site.signature.filter(|_| is_plain) else { return Ok(None) };
        let next = thread.events.entry_ahead(signature);
        match site.last_callee.get() {
            Some((last, routine)) if next == Some(last) && !self.is_call_of_lambda(thread, site) => {
                thread.events.skip_entry(last, signature)?;
                self.enter(thread, site, routine).map(Some)
            }
            _ => Ok(None),
        }
    }

    #[inline(always)]
    fn is_call_of_lambda(&self, thread: &Thread<'a>, site: &CallSite<'a>) -> bool {
        let receiver = |frame: &Frame<'a>| thread.registers[frame.base + site.first_register.index()].object();
        site.has_receiver
            && thread.frames.last().is_some_and(|frame| self.state.heap[receiver(frame)].kind == TypeId::LAMBDA)
    }

    pub fn begin_call(&mut self, thread: &mut Thread<'a>, site: &'a CallSite<'a>) -> Result<Option<Pause>, Fault> {
        let frame = thread.frames.last_mut().ok_or(Expected::Frame)?;
        frame.activity = Activity::Calling(site, Progress::Begun);
        frame.awaits_entry = site.signature.is_some();
        thread.in_flight = None;
        match site.meaning.act {
            Act::EnterFlow(flow) => {
                thread.flows.entry(flow).or_default().push(thread.registers[frame.base + Register::EXIT.index()].node)
            }
            Act::LeaveFlow(flow) => _ = thread.flows.entry(flow).or_default().pop(),
            _ => {}
        }
        if let Some(body) = site.lambda.and_then(|lambda| lambda.exact) {
            thread.note_lambda(site, body);
        }
        if site.is_assertion {
            self.note_assertion(thread);
        }
        self.await_call(thread, site, Progress::Begun)
    }

    pub fn await_call(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        progress: Progress,
    ) -> Result<Option<Pause>, Fault> {
        let foreseen = match site.signature {
            Some(signature) if thread.top()?.awaits_entry => Foreseen::Entry(signature),
            _ => Foreseen::Return { is_super_call: site.is_super_call },
        };
        let next = thread.events.peek_at_call(foreseen)?;
        if next.is_none() && thread.events.is_open() {
            if progress == Progress::Begun && self.rests_in_untraced_code(thread, site) {
                self.begin_waiting(thread, site)?;
            }
            return Ok(Some(Pause::End));
        }
        if thread.is_waiting && !matches!(next, None | Some(Event::Stamp { .. } | Event::Grow)) {
            self.end_waiting(thread, site)?;
        }
        if let Some(exception) = thread.in_flight.filter(|_| progress == Progress::Traced) {
            if self.is_gone_unreported(thread, site, exception, next) {
                return self.unwind(thread, exception).map(|()| None);
            }
            if matches!(next, Some(Event::Returned)) {
                // What passed for the callee was called by untraced code, which has caught the exception.
                self.pass_to_untraced_code(thread, site, progress, Some(exception))?;
                return Ok(None);
            }
        }
        match next {
            Some(Event::Enter(method)) => self.enter_directly(thread, site, progress, method)?,
            Some(end @ (Event::Returned | Event::Constructed)) => self.finish_call(thread, site, progress, end)?,
            Some(Event::Callback(method)) => self.enter_callback(thread, method, Some((site, progress)))?,
            Some(Event::Thrown(_)) => self.throw_from_call(thread, site, progress)?,
            _ => {
                // Other threads may see what an untraced call does before it returns, and it may never return.
                let may_be_untraced = progress == Progress::Begun && !self.is_bound_for_traced_code(thread, site);
                if may_be_untraced && next != Some(Event::Grow) && !self.enters_after_stamp(thread, site) {
                    self.begin_waiting(thread, site)?;
                }
                return self.handle_common(thread, next)?.ok_or(Expected::CallOutcome.into());
            }
        }
        Ok(None)
    }

    /// The callee has thrown. Whether this frame has been left too, though it could not report that.
    fn is_gone_unreported(
        &mut self,
        thread: &Thread<'a>,
        site: &CallSite<'a>,
        exception: InFlight,
        next: Option<Event>,
    ) -> bool {
        // No handler can cover a `super(…)` call, and a handler's probe needs stack.
        let is_constructing =
            |frame: &Frame<'_>| site.is_super_call || frame.routine.plan.construction.is_early(site.insn);
        let cannot_report = thread.frames.last().is_some_and(is_constructing)
            || exception.exception == Handle::NONE
            || self.class_name_of(exception.exception) == "java/lang/StackOverflowError";
        match next {
            None => true,
            Some(event) if event.is_interruption() => false,
            Some(Event::Callback(method)) => {
                cannot_report && !self.code.routine(method).is_ok_and(|routine| routine.is_called_by_jvm(site))
            }
            Some(_) => cannot_report || self.must_enter_traced_code(thread, site),
        }
    }

    /// Whether the call leads straight to a method of a traced class, whatever else its receiver inherits.
    pub(crate) fn must_enter_traced_code(&self, thread: &Thread<'a>, site: &CallSite<'a>) -> bool {
        let Some(frame) = thread.frames.last().filter(|_| site.untraced_owner.is_none()) else { return false };
        if !site.has_receiver || site.callee.name == "<init>" || self.is_bound_for_traced_code(thread, site) {
            return true;
        }
        let program = self.code.representation.program;
        let receiver = self.state.heap[thread.registers[frame.base + site.first_register.index()].object()].kind;
        let mut classes = self.code.layout.types[receiver].class.into_iter().flat_map(|class| program.lineage(class));
        let method = classes.find_map(|class| program.declared_method(class, site.callee.name, site.callee.descriptor));
        method.is_some_and(|method| {
            program.body(method).is_some() && !program.class(program.owner(method)).access.has(Access::INTERFACE)
        })
    }

    /// Whether the call's method and its receiver are both wholly traced, so that anything else entered first is the JVM's doing.
    pub(crate) fn is_bound_for_traced_code(&self, thread: &Thread<'a>, site: &CallSite<'a>) -> bool {
        let Some(frame) = thread.frames.last().filter(|_| site.has_receiver && site.untraced_owner.is_none()) else {
            return false;
        };
        let receiver = &self.code.layout.types
            [self.state.heap[thread.registers[frame.base + site.first_register.index()].object()].kind];
        let is_instantiable = |class| !self.code.representation.program.class(class).access.has(Access::INTERFACE);
        receiver.nature == Nature::Traced && receiver.class.is_some_and(is_instantiable)
    }

    /// Whether the event after the next one enters what may be the callee itself.
    fn enters_after_stamp(&mut self, thread: &Thread<'a>, site: &CallSite<'a>) -> bool {
        let is_lambda = self.is_call_of_lambda(thread, site);
        match thread.events.upcoming().skip(1).find(|&event| event != Event::Grow) {
            Some(Event::Enter(_)) => true,
            Some(Event::Callback(method)) => {
                let routine = self.code.routine(method);
                is_lambda || routine.is_ok_and(|routine| routine.is_named_at(site) || routine.is_called_by_jvm(site))
            }
            _ => false,
        }
    }

    pub fn await_root(&mut self, thread: &mut Thread<'a>) -> Result<Option<Pause>, Fault> {
        thread.in_flight = None;
        match thread.events.peek()? {
            Some(Event::Callback(method)) => self.enter_callback(thread, method, None).map(|()| None),
            next => self.handle_common(thread, next)?.ok_or(Expected::Root.into()),
        }
    }

    fn enter_directly(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        progress: Progress,
        number: u32,
    ) -> Result<(), Fault> {
        let routine = match site.last_callee.get() {
            Some((last, routine)) if last == number => routine,
            _ => self.code.routine(number)?,
        };
        thread.events.skip_entry(number, routine.signature)?;
        thread.top()?.awaits_entry = false;
        let is_known = site.last_callee.get().is_some_and(|(last, _)| last == number);
        if progress != Progress::Begun
            || self.is_call_of_lambda(thread, site)
            || !is_known && !routine.is_named_at(site)
        {
            // The agent was misled by a namesake: untraced code lies between the two.
            let unrecorded = routine.parameters.iter().map(|_| Value::default()).collect();
            return self.enter_indirectly(thread, Some((site, progress)), routine, unrecorded, false);
        }
        site.last_callee.set(Some((number, routine)));
        self.enter(thread, site, routine).map(drop)
    }

    #[inline(always)]
    fn enter(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        routine: &'a Routine<'a>,
    ) -> Result<&'a Segment<'a>, Fault> {
        // Whatever a class loader threw on the way here, another loader has caught.
        thread.in_flight = None;
        let frame = thread.top()?;
        frame.activity = Activity::Calling(site, Progress::Traced);
        frame.awaits_entry = false;
        let caller = frame.base;
        let call = thread.registers[caller + Register::EXIT.index()].node;
        let base = self.push_frame(thread, routine, call, Caller::Direct { takes_receiver: false }, false)?;
        for offset in 0..site.operand_words {
            // Field by field, as they were written: a wider load would have to wait for those stores.
            let Value { node, word } = thread.registers[caller + site.first_register.index() + offset];
            thread.registers[base + Register::FIRST_LOCAL.index() + offset] = Value { node, word };
        }
        let receiver = (S::FOLLOWS_CODE && site.has_receiver)
            .then(|| thread.registers[base + Register::FIRST_LOCAL.index()].object());
        let receiver = receiver.and_then(|object| self.code.layout.types[self.state.heap[object].kind].class);
        self.finish_entry(thread, base, routine, Entry::Direct { receiver })?;
        self.code.follow(routine, &routine.entry)
    }

    #[inline(always)]
    pub(crate) fn push_frame(
        &mut self,
        thread: &mut Thread<'a>,
        routine: &'a Routine<'a>,
        call: NodeId,
        caller: Caller,
        is_announced: bool,
    ) -> Result<usize, Fault> {
        log::trace!(
            "byte {}: depth {} enters {}",
            thread.events.position(),
            thread.frames.len() + 1,
            routine.translation.member
        );
        let base = thread.frames.last().map_or(0, |top| top.base + top.routine.frame_size);
        let needed = base + routine.frame_size + SCRATCH_REGISTERS;
        if thread.registers.len() < needed {
            thread.registers.resize(needed, Value::default());
        }
        thread.registers[base..base + Register::EXIT.index()].fill(Value::default());
        thread.registers[base + Register::EXIT.index()] = Value { node: call, word: Word::NONE };
        // A call, get or set that advice has moved here is still part of its shadow's occurrence.
        let line = routine.shadow_line.and_then(|line| {
            let hosts = thread.frames.iter().rev().take(MAX_ADVICE_FRAMES);
            let hosts = hosts.filter(|frame| frame.routine.translation.home == routine.translation.home);
            hosts.filter_map(|host| host.line).find(|known| known.0 == line)
        });
        let line = line.or_else(|| self.statement_of_lambda(thread, routine.lambda_body?));
        let activity = Activity::Running(self.code.follow(routine, &routine.entry)?);
        thread.frames.push(Frame {
            routine,
            base,
            first_region: thread.regions.len(),
            activity,
            caller,
            is_announced,
            awaits_entry: false,
            line,
            statement_line: None,
            guard: None,
        });
        Ok(base)
    }

    #[inline(always)]
    pub fn pop_frame(&mut self, thread: &mut Thread<'a>, how: Leaving) -> Result<Frame<'a>, Fault> {
        let frame = thread.frames.pop().ok_or(Expected::Frame)?;
        thread.regions.truncate(frame.first_region);
        self.output.sink.left(how);
        if thread.frames.is_empty() && &*frame.routine.member.name == "main" {
            self.state.summary.end = frame.moment();
        }
        Ok(frame)
    }

    /// Reads one recorded value over what replay expects there. False if an exception or the end came instead.
    #[inline(always)]
    pub(crate) fn read_into(
        &mut self,
        thread: &mut Thread<'a>,
        value: &mut Value,
        predictor: Predictor,
        kind: Option<TypeId>,
    ) -> Result<bool, Fault> {
        if !thread.events.is_clear_for(MAX_EVENT_BYTES) && !thread.events.has_value()? {
            return Ok(false);
        }
        value.word = match kind {
            Some(kind) => self.read_object(&mut thread.events, predictor, value.object(), kind)?.into(),
            None => Word::of_int(self.read_int(&mut thread.events, predictor)?),
        };
        Ok(true)
    }

    #[inline(always)]
    pub(crate) fn finish_entry(
        &mut self,
        thread: &mut Thread<'a>,
        base: usize,
        routine: &Routine<'a>,
        entry: Entry,
    ) -> Result<(), Fault> {
        if routine.is_of_proxy || matches!(&thread.frames[..], [.., caller, _] if caller.routine.is_of_proxy) {
            self.enter_near_proxy(thread, base, routine);
        }
        self.output.sink.entered(
            routine.method,
            routine.parameters.iter().map(|parameter| thread.registers[base + parameter.0.index()].node),
        );
        if !routine.is_test_framework
            && matches!(&thread.frames[..], [.., caller, _] if caller.routine.is_test_framework)
        {
            self.detach_from_framework(thread, base, routine);
        }
        if routine.test.is_some() {
            self.begin_test(thread, base, routine);
        }
        for &(register, predictor, kind) in routine.entry_records {
            if !self.read_register(thread, base + register.index(), predictor, kind)? {
                break;
            }
        }
        if self.output.sink.wants_objects() {
            let object = |&(register, kind): &(Register, Kind)| {
                let object =
                    Some(thread.registers[base + register.index()].object()).filter(|_| kind == Kind::Reference)?;
                let number = self.state.heap.number_of(object)?;
                Some(GivenObject { number, class: self.code.layout.types[self.state.heap[object].kind].class })
            };
            let objects: SmallVec<[_; 2]> = routine.parameters.iter().take(2).map(object).collect();
            self.output.sink.take_objects(&objects);
        }
        self.tell(Step::Entered { method: routine.method, number: routine.number, entry });
        if routine.is_test_framework && routine.duties.is_some() {
            self.note_report(thread, base, routine);
        }
        Ok(())
    }

    /// As [`Machine::read_into`], for one of the thread's registers.
    #[inline(always)]
    pub(crate) fn read_register(
        &mut self,
        thread: &mut Thread<'a>,
        register: usize,
        predictor: Predictor,
        kind: Option<TypeId>,
    ) -> Result<bool, Fault> {
        let mut value = thread.registers[register];
        let is_read = self.read_into(thread, &mut value, predictor, kind)?;
        thread.registers[register].word = value.word;
        Ok(is_read)
    }
}
