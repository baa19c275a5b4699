//! Exceptions (rule 5): the node of the operation that threw, and its way to a handler.

use crate::code::layout::TypeId;
use crate::code::register::Register;
use crate::code::segment::{CallSite, Start};
use crate::events::Reference;
use crate::fault::{Expected, Fault};
use crate::follow::Step;
use crate::machine::{Machine, Pause};
use crate::records::ids::NodeId;
use crate::records::sink::{Leaving, Sink};
use crate::state::heap::Handle;
use crate::state::thread::{Activity, Caller, ControlRegion, Frame, InFlight, Progress, Thread};
use crate::state::value::Value;
use crate::summary::Failure;
use ddst_bytecode::{Insn, Op};
use ddst_program::statement::Sort;
use ddst_program::{MethodId, dotted, test_frameworks};
use ddst_trace::{Event, Thrown};
use smallvec::SmallVec;

impl Frame<'_> {
    /// `depth` is this frame's, from 1.
    pub fn is_meant_by(&self, thrown: &Thrown, depth: usize) -> bool {
        thrown.method.is_none_or(|method| method == self.routine.number) && thrown.is_at_depth(depth)
    }
}

impl Thread<'_> {
    /// The position on the stack of the frame that reports an exception.
    ///
    /// The frames above it have gone without an event: their probes had no stack, or they were in a `super(…)` call.
    /// If the depths have drifted apart through that, the method decides.
    fn frame_meant_by(&self, thrown: &Thrown) -> Result<usize, Fault> {
        let by_depth = self.frames.iter().enumerate().rposition(|(below, frame)| frame.is_meant_by(thrown, below + 1));
        let by_method = || self.frames.iter().rposition(|frame| Some(frame.routine.number) == thrown.method);
        by_depth.or_else(by_method).ok_or(Expected::ExceptionOnStack.into())
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    fn read_thrown(&mut self, thread: &mut Thread<'a>, expected: Handle) -> Result<(Thrown, Handle), Fault> {
        let Some(Event::Thrown(thrown)) = thread.events.peek()? else { return Err(Expected::Exception.into()) };
        // Checked while the event is still the next, so that the message shows it.
        thread.frame_meant_by(&thrown)?;
        thread.events.skip();
        let exception = match thrown.object {
            0 => expected,
            number => {
                self.identify(Reference::Object { number, type_number: thrown.type_number }, expected, TypeId::UNKNOWN)?
            }
        };
        self.tell(Step::Thrown { exception: thrown.object, is_out_of_call: thrown.insn.is_none() });
        Ok((thrown, exception))
    }

    /// After an `athrow`.
    pub fn finish_throw(&mut self, thread: &mut Thread<'a>, insn: Insn) -> Result<Option<Pause>, Fault> {
        thread.top()?.activity = Activity::Throwing(insn);
        let next = thread.events.peek()?;
        if let Some(pause) = self.handle_common(thread, next)? {
            return Ok(pause);
        }
        let base = thread.top()?.base;
        let value = thread.registers[base + Register::EXIT.index()];
        let (thrown, exception) = self.read_thrown(thread, value.object())?;
        let exception = self.thrown_by_code(thread, exception, value.node);
        self.deliver(thread, thrown, exception).map(|()| None)
    }

    /// The JVM has thrown an exception at `insn`, which depends on the operands that made it do so.
    pub fn throw_at(&mut self, thread: &mut Thread<'a>, insn: Insn) -> Result<(), Fault> {
        let (thrown, exception) = self.read_thrown(thread, Handle::NONE)?;
        let frame = thread.frames.last().ok_or(Expected::Frame)?;
        let (routine, registers) = (frame.routine, &thread.registers[frame.base..]);
        let op = &routine.body.code.ops[insn];
        let kinds = op.operand_kinds(&self.code.representation.program.class(routine.class).pool).unwrap_or_default();
        let mut height = routine.height(insn)
            - kinds.iter().map(|kind| usize::from(kind.words())).sum::<usize>().min(routine.height(insn));
        let name = self.class_name_of(exception);
        let mut culprits: SmallVec<[NodeId; 4]> =
            thread.in_flight.take().map(|failed_initialiser| failed_initialiser.cause).into_iter().collect();
        culprits.extend(self.initialisers_to_blame(thread, insn, None, exception));
        for (position, kind) in kinds.iter().enumerate() {
            if thrown.insn == Some(insn.raw()) && is_to_blame(op, position, name) {
                culprits.push(registers[routine.stack(height).index()].node);
            }
            height += usize::from(kind.words());
        }
        let control = registers[Register::CONTROL.index()].node;
        let cause =
            self.output.node(&mut self.code.templates, frame.spot(insn, Sort::Code), control, NodeId::NONE, &culprits);
        self.output.sink.threw(cause);
        self.note_use_that_threw(frame, insn, exception, cause);
        thread.instructions += 1;
        self.deliver(thread, thrown, InFlight::new(cause, exception, frame.moment_to_blame()))
    }

    /// An exception has come out of a call.
    pub fn throw_from_call(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        progress: Progress,
    ) -> Result<(), Fault> {
        let (thrown, exception) = self.read_thrown(thread, Handle::NONE)?;
        let from_callee = thread.in_flight.take();
        let frame = thread.frames.last().ok_or(Expected::Frame)?;
        let (call, spot, here) = (
            thread.registers[frame.base + Register::EXIT.index()].node,
            frame.spot(site.insn, Sort::Code),
            // What a mock throws comes from the line that called it. The mocked method's own lines have not run.
            frame.moment_to_blame().filter(|_| !test_frameworks::is_mock_dispatcher(site.callee.owner)),
        );
        let asserted = match from_callee {
            Some(earlier) if earlier.thrown_at.is_some() => earlier.asserted,
            _ => {
                (here.is_some() && (from_callee.is_some() || site.is_assertion)).then(|| thread.asserted_by_call(frame))
            }
        };
        let receiver = thread.registers[frame.base + site.first_register.index()];
        let is_null_receiver = site.has_receiver
            && receiver.object() == Handle::NONE
            && self.class_name_of(exception) == "java/lang/NullPointerException";
        let cause = match (progress, from_callee) {
            (Progress::Traced, Some(passing)) if passing.exception == exception || thrown.object == 0 => passing.cause,
            _ => {
                let mut culprits = self.initialisers_to_blame(thread, site.insn, Some(site), exception);
                let is_untraced = progress == Progress::Begun && site.untraced_owner.is_some() && !is_null_receiver;
                let cause = if is_untraced || progress == Progress::Untraced {
                    self.pass_to_untraced_code(thread, site, progress, from_callee.filter(|_| is_untraced))?;
                    let failed = self.fail_library_call(thread, exception)?;
                    self.output.sink.threw(failed);
                    culprits.push(failed);
                    self.output.join(&mut self.code.templates, spot, &culprits)
                } else {
                    culprits.extend(from_callee.map(|earlier| earlier.cause));
                    // Reflection has wrapped the callee's exception, and gives it back when asked for the cause.
                    from_callee.inspect(|wrapped| self.state.heap[wrapped.exception].is_pinned = true);
                    culprits.extend(is_null_receiver.then_some(receiver.node));
                    let failed = self.output.node(&mut self.code.templates, spot, call, NodeId::NONE, &culprits);
                    self.output.sink.threw(failed);
                    failed
                };
                self.note_use_that_threw(thread.top()?, site.insn, exception, cause);
                cause
            }
        };
        thread.top()?.activity = Activity::Throwing(site.insn);
        let thrown_at = from_callee.and_then(|earlier| earlier.thrown_at).or(here);
        self.deliver(thread, thrown, InFlight { cause, exception, thrown_at, asserted })
    }

    /// A probe has overflowed the stack as the frame was returning.
    pub fn throw_on_return(&mut self, thread: &mut Thread<'a>) -> Result<(), Fault> {
        let (thrown, exception) = self.read_thrown(thread, Handle::NONE)?;
        let (base, thrown_at) = thread.top().map(|frame| (frame.base, frame.moment_to_blame()))?;
        let cause = thread.registers[base + Register::CONTROL.index()].node;
        self.deliver(thread, thrown, InFlight::new(cause, exception, thrown_at))
    }

    fn deliver(&mut self, thread: &mut Thread<'a>, thrown: Thrown, exception: InFlight) -> Result<(), Fault> {
        let position = thread.frame_meant_by(&thrown)?;
        while thread.frames.len() > position + 1 {
            self.unwind(thread, exception)?;
        }
        let Some(handler) = thrown.handler.map(Insn::from_raw) else { return self.unwind(thread, exception) };
        self.note_skipped_rest(thread, Some(handler), exception.cause);
        self.abandon_call(thread)?;
        self.tell(Step::Caught);
        let is_of_framework = thread.top()?.routine.is_test_framework;
        let exception = if is_of_framework { self.note_failure_caught(thread, exception) } else { exception };
        (thread.in_flight, thread.last_caught) = (None, Some(exception));

        let frame = thread.frames.last_mut().ok_or(Expected::Frame)?;
        self.note_catching(frame, exception);
        let routine = frame.routine;
        frame.activity = Activity::Running(self.code.segment(routine, Start::At(handler))?);
        let registers = &mut thread.registers[frame.base..];
        let caught = Value::of(exception.cause, exception.exception);
        (registers[routine.stack(0).index()], registers[Register::CAUGHT.index()]) = (caught, caught);
        let start = routine.body.flow.block_of(handler);
        if let Some(end) = routine.control_regions.of_handler(start) {
            // The regions that were open inside the `try` block will never come to their ends. Nor
            // will that of a handler in it, such as a `finally`, which has now thrown.
            let is_passed = |region: &mut ControlRegion| {
                let is_inside =
                    region.handler.is_some_and(|inner| routine.body.flow.blocks[inner].handlers.contains(&start));
                is_inside || region.end == end || !routine.control_regions.lies_ahead(region.end, end)
            };
            while thread.regions.len() > frame.first_region && thread.regions.pop_if(is_passed).is_some() {}
            thread.regions.push(ControlRegion { cause: exception.cause, end, handler: Some(start) });
            registers[Register::CONTROL.index()].node = exception.cause;
        }
        Ok(())
    }

    fn abandon_call(&mut self, thread: &mut Thread<'a>) -> Result<(), Fault> {
        if let Activity::Calling(_, Progress::Untraced) = thread.top()?.activity {
            thread.library_calls.pop();
        }
        Ok(())
    }

    /// The exception leaves the top frame.
    pub fn unwind(&mut self, thread: &mut Thread<'a>, exception: InFlight) -> Result<(), Fault> {
        self.note_skipped_rest(thread, None, exception.cause);
        self.abandon_call(thread)?;
        self.note_failure_leaving(thread, exception);
        self.note_failed_test_class(thread, exception);
        self.end_test_if_due(thread, Some(exception));
        let class = self.class_name_of(exception.exception);
        self.output.sink.passed_exception(class, exception.thrown_at.map(|moment| moment.line));
        let frame = self.pop_frame(thread, Leaving::Threw(exception.cause))?;
        let exception = self.note_leaving(thread, &frame, exception)?;
        thread.in_flight = Some(match thread.take_interrupted() {
            // Another class loader may catch what this one threw, and the first exception then goes on.
            Some(first) if !frame.routine.member.is_class_initialiser() => {
                let spot = frame.spot(Insn::new(0), Sort::Hidden);
                InFlight {
                    cause: self.output.join(&mut self.code.templates, spot, &[first.cause, exception.cause]),
                    ..first
                }
            }
            _ => exception,
        });
        if let Caller::Library(task) = frame.caller {
            let spot = frame.spot(Insn::new(0), Sort::Hidden);
            self.take_callback_result(thread, spot, task, Value::of(exception.cause, exception.exception), true);
        }
        if thread.frames.is_empty() {
            let program = self.code.representation.program;
            let is_main = |method| &*program.member(method).name == "main";
            let is_caught = matches!(frame.caller, Caller::Library(task) if self.catches_failure_of(task));
            // Otherwise a thread that has run only this, or only the main class's initialiser, is taken to have died of it.
            let is_alone = thread.roots == 1 || frame.routine.member.is_class_initialiser();
            let ends_thread =
                is_main(frame.routine.method) || !is_caught && is_alone && self.has_no_more_work(thread)?;
            if ends_thread && self.state.summary.uncaught.as_ref().is_none_or(|earlier| !is_main(earlier.escaped_from))
            {
                thread.died_of = (!is_main(frame.routine.method)).then_some(exception.cause);
                self.state.summary.uncaught = Some(self.failure(exception, frame.routine.method));
            }
        }
        Ok(())
    }

    /// Whether the thread's events end here, but for those of loading the classes that print a stack trace.
    fn has_no_more_work(&mut self, thread: &mut Thread<'a>) -> Result<bool, Fault> {
        if thread.events.peek()?.is_none() {
            return Ok(true);
        }
        let next = thread.events.upcoming().find(|next| !matches!(next, Event::Stamp { .. } | Event::Grow));
        Ok(
            matches!(next, Some(Event::Callback(method)) if self.code.routine(method).is_ok_and(|next| next.is_transformer())),
        )
    }

    pub(crate) fn class_name_of(&self, exception: Handle) -> &'a str {
        self.code.layout.types[self.state.heap[exception].kind].name
    }

    pub fn failure(&self, thrown: InFlight, escaped_from: MethodId) -> Failure {
        let exception = dotted(self.class_name_of(thrown.exception));
        let InFlight { cause, thrown_at, asserted, .. } = thrown;
        match self.state.caught.get(&thrown.exception).filter(|known| !known.parts.is_empty()) {
            Some(sum) => Failure { thrown_at: thrown_at.or(sum.thrown_at), escaped_from, ..sum.clone() },
            None => Failure { exception, thrown_at, cause, escaped_from, asserted, parts: Vec::new() },
        }
    }
}

/// Whether an operand had a part in making `op` throw an exception of the class `thrown`.
fn is_to_blame(op: &Op, operand: usize, thrown: &str) -> bool {
    match (op, thrown.rsplit('/').next()) {
        (Op::Compute { .. }, _) => operand == 1,
        (Op::Put(access), _) => operand == 0 && !access.is_static,
        (Op::ArrayLoad(_) | Op::ArrayStore(_), Some("NullPointerException")) => operand == 0,
        (Op::ArrayStore(_), Some("ArrayStoreException")) => operand != 1,
        (Op::ArrayStore(_), _) => operand != 2,
        _ => true,
    }
}
