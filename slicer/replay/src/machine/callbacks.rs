//! Entries that do not come straight from a traced call: initialisers, lambdas, reflection and callbacks.

use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::code::segment::CallSite;
use crate::fault::{Expected, Fault};
use crate::follow::Entry;
use crate::library::Task;
use crate::machine::Machine;
use crate::machine::calls::Arguments;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::thread::{Activity, Caller, InFlight, Progress, Thread};
use crate::state::value::Value;
use ddst_bytecode::{Insn, Kind};
use ddst_program::statement::Sort;
use std::sync::atomic::Ordering::Relaxed;

impl<'a, S: Sink> Machine<'a, S> {
    /// Reads the next event, which enters `method`, and the identities of what came in. The values have no nodes yet.
    pub(crate) fn read_announcement(
        &mut self,
        thread: &mut Thread<'a>,
        method: u32,
        site: Option<&CallSite<'a>>,
    ) -> Result<(&'a Routine<'a>, Arguments), Fault> {
        let routine = self.code.routine(method)?;
        thread.events.skip();
        self.note_unplaced_losses();
        let mut arguments: Arguments = routine.parameters.iter().map(|_| Value::default()).collect();
        // An untraced constructor can call a method of the object before that has its number.
        if let Some((site, base)) =
            site.filter(|site| site.callee.name == "<init>").zip(thread.frames.last().map(|frame| frame.base))
        {
            let (built, program) =
                (thread.registers[base + site.first_register.index()].object(), self.code.representation.program);
            let is_its_method = self.code.layout.types[self.state.heap[built].kind]
                .class
                .is_some_and(|class| program.supertypes(class).contains(&program.owner(routine.original)));
            if is_its_method && !routine.member.is_static() && !self.state.heap.is_numbered(built) {
                arguments[0] = Value::of(NodeId::NONE, built);
            }
        }
        for &(register, predictor, kind) in &routine.callback_records {
            let position = routine
                .parameters
                .iter()
                .position(|parameter| parameter.0 == register)
                .ok_or(Expected::VerifiableCode)?;
            if !self.read_into(thread, &mut arguments[position], predictor, kind)? {
                break;
            }
        }
        Ok((routine, arguments))
    }

    /// A class initialiser or a class loader. It depends on nothing of what triggered it.
    pub fn upcall(&mut self, thread: &mut Thread<'a>, method: u32) -> Result<(), Fault> {
        let (routine, arguments) = self.read_announcement(thread, method, None)?;
        self.start(thread, routine, NodeId::NONE, &arguments, Caller::Jvm, true)
    }

    pub(crate) fn enter_callback(
        &mut self,
        thread: &mut Thread<'a>,
        method: u32,
        call: Option<(&'a CallSite<'a>, Progress)>,
    ) -> Result<(), Fault> {
        let (routine, arguments) = self.read_announcement(thread, method, call.map(|call| call.0))?;
        self.enter_indirectly(thread, call, routine, arguments, true)
    }

    pub(crate) fn enter_indirectly(
        &mut self,
        thread: &mut Thread<'a>,
        call: Option<(&'a CallSite<'a>, Progress)>,
        routine: &'a Routine<'a>,
        mut arguments: Arguments,
        is_announced: bool,
    ) -> Result<(), Fault> {
        let is_called_by_jvm = match call {
            Some((site, _)) => routine.is_called_by_jvm(site),
            None => routine.member.is_class_initialiser() || routine.is_transformer(),
        };
        if is_called_by_jvm {
            return self.start(thread, routine, NodeId::NONE, &arguments, Caller::Jvm, is_announced);
        }
        if routine.member.is_constructor() {
            let (kind, slots) = (self.code.layout.of_class(routine.class), self.code.layout.slot_count(routine.class));
            arguments[0].word = self.state.heap.allocate(kind, slots, NodeId::NONE)?.into();
        }
        if let Some((site, progress)) = call.filter(|call| call.1 != Progress::Traced)
            && self.relay(thread, routine, &mut arguments).is_some()
        {
            // The call was taken for a library's if a stamp or a class initialiser came first.
            thread
                .library_calls
                .truncate(thread.library_calls.len().saturating_sub((progress == Progress::Untraced).into()));
            let frame = thread.top()?;
            frame.activity = Activity::Calling(site, Progress::Traced);
            let base = frame.base;
            let entry = thread.registers[base + Register::EXIT.index()].node;
            thread.in_flight = None;
            return self.start(
                thread,
                routine,
                entry,
                &arguments,
                Caller::Direct { takes_receiver: false },
                is_announced,
            );
        }
        match call {
            Some((_, Progress::Untraced)) => {}
            Some((site, progress)) => {
                if progress == Progress::Begun
                    && let Some(entry) = self.pass_straight_through(thread, site, routine, &mut arguments)?
                {
                    (thread.top()?.activity, thread.in_flight) = (Activity::Calling(site, Progress::Traced), None);
                    let caller = Caller::Direct { takes_receiver: routine.member.is_constructor() };
                    return self.start(thread, routine, entry, &arguments, caller, is_announced);
                }
                // No untraced code belongs to such a call. An untraced class loader or agent has called this method.
                let lacks_probes = self.code.representation.program.lacks_probes.load(Relaxed);
                if self.must_enter_traced_code(thread, site) && !lacks_probes {
                    return self.start(thread, routine, NodeId::NONE, &arguments, Caller::Jvm, is_announced);
                }
                // If a callee has run, it was a wrapper's delegate, and the wrapper now calls back again.
                let thrown = thread.in_flight;
                self.pass_to_untraced_code(thread, site, progress, thrown)?;
            }
            None => {
                thread.roots += 1;
                // In a live run, a pool's thread passes for dead until its next task comes.
                self.state.summary.uncaught.take_if(|failure| thread.died_of.take() == Some(failure.cause));
            }
        }
        thread.in_flight = None;
        let (entry, task) = self.prepare_callback(thread, routine, &mut arguments);
        self.output.sink.calling_back();
        self.start(thread, routine, entry, &arguments, Caller::Library(task), is_announced)
    }

    /// The top frame's call has turned out to run untraced code, which `thrown` has reached.
    pub(crate) fn pass_to_untraced_code(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        progress: Progress,
        thrown: Option<InFlight>,
    ) -> Result<(), Fault> {
        if progress != Progress::Untraced {
            self.begin_library_call(thread, site)?;
        }
        if let Some(thrown) = thrown {
            let spot = thread.top()?.spot(site.insn, Sort::Hidden);
            self.take_callback_result(thread, spot, Task::OF_CALL, Value::of(thrown.cause, thrown.exception), true);
        }
        Ok(())
    }

    /// If nothing but dispatch, a lambda or reflection lies between the call and `routine`: gives each
    /// argument its node, and returns what the entry depends on.
    pub(crate) fn pass_straight_through(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        routine: &Routine<'a>,
        arguments: &mut Arguments,
    ) -> Result<Option<NodeId>, Fault> {
        let frame = thread.frames.last().ok_or(Expected::Frame)?;
        let registers = &thread.registers[frame.base..];
        let operands: Arguments = site.operands.iter().map(|operand| registers[operand.0.index()]).collect();
        let (call, spot) = (registers[Register::EXIT.index()].node, frame.spot(site.insn, Sort::Code));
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
                argument.word = value.word;
            }
        }
        if constructs == 1 {
            arguments[0].node = call;
            self.state.heap[arguments[0].object()].floor = call;
        }
        let receiver = arguments
            .first()
            .filter(|_| !routine.member.is_static() && !is_same_receiver)
            .map_or(NodeId::NONE, |this| this.node);
        Ok(Some(self.output.join(&mut self.code.templates, spot, &[call, receiver])))
    }

    pub(crate) fn start(
        &mut self,
        thread: &mut Thread<'a>,
        routine: &'a Routine<'a>,
        entry: NodeId,
        arguments: &[Value],
        caller: Caller,
        is_announced: bool,
    ) -> Result<(), Fault> {
        if matches!(caller, Caller::Jvm) {
            thread.interrupted.extend(thread.in_flight.take().map(|thrown| (thread.frames.len(), thrown)));
        }
        let base = self.push_frame(thread, routine, entry, caller, is_announced)?;
        for (parameter, &value) in routine.parameters.iter().zip(arguments) {
            thread.registers[base + parameter.0.index()] = value;
        }
        if matches!(caller, Caller::Jvm) {
            self.interrupt_test(thread, true);
        }
        if !self.state.heap.lost.is_empty() {
            self.note_lost_objects(thread.top()?, Insn::new(0));
        }
        self.finish_entry(thread, base, routine, if is_announced { Entry::Announced } else { Entry::PassedOn })
    }
}
