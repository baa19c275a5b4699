//! The end of a method, and of the call that waited for it.

use crate::code::layout::TypeId;
use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::code::segment::{CallSite, Segment};
use crate::events::{Predictor, Reference};
use crate::fault::{Expected, Fault};
use crate::follow::Step;
use crate::machine::{Machine, Pause};
use crate::records::ids::NodeId;
use crate::records::sink::{Leaving, Sink};
use crate::state::heap::Handle;
use crate::state::thread::{Activity, Caller, Frame, InFlight, Progress, Thread};
use crate::state::value::{Value, Word};
use ddst_bytecode::{Insn, Kind};
use ddst_program::statement::Sort;
use ddst_program::translation::Act;
use ddst_trace::Event;

impl Routine<'_> {
    /// A lambda may box what its method returns, and an `int` must not pass for that object.
    #[inline(always)]
    fn as_result_of(&self, site: &CallSite<'_>, returned: Value) -> Value {
        let keeps_word = self.returns_reference || site.result != Some(Kind::Reference);
        Value { node: returned.node, word: if keeps_word { returned.word } else { Word::NONE } }
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The usual return, from a direct call. Gives the caller's next segment if this is one.
    #[inline(always)]
    pub fn return_directly(
        &mut self,
        thread: &mut Thread<'a>,
        register: Register,
    ) -> Result<Option<&'a Segment<'a>>, Fault> {
        let [.., below, frame] = &thread.frames[..] else { return Ok(None) };
        let (Activity::Calling(site, Progress::Traced), Caller::Direct { takes_receiver: false }) =
            (below.activity, frame.caller)
        else {
            return Ok(None);
        };
        let is_plain =
            !frame.is_announced && !site.lists_elements && thread.test.is_none_or(|test| test.0 != thread.frames.len());
        if !is_plain || thread.in_flight.is_some() || !thread.events.take_return(site.is_super_call)? {
            return Ok(None);
        }
        let (routine, base, result) = (below.routine, below.base, thread.registers[frame.base + register.index()]);
        if site.result.is_some() {
            thread.registers[base + site.first_register.index()] = frame.routine.as_result_of(site, result);
        }
        self.pop_frame(thread, Leaving::Returned(result.node))?;
        if let Some((register, predictor, kind)) = site.record {
            self.read_register(thread, base + register.index(), predictor, kind)?;
        }
        self.resume_after(thread, routine, base, site).map(Some)
    }

    #[inline(always)]
    fn resume_after(
        &mut self,
        thread: &mut Thread<'a>,
        routine: &'a Routine<'a>,
        base: usize,
        site: &'a CallSite<'a>,
    ) -> Result<&'a Segment<'a>, Fault> {
        if let Act::TestFlow(flow) = site.meaning.act {
            thread.registers[base + site.first_register.index()].node =
                thread.flows.get(&flow).and_then(|entered| entered.last()).copied().unwrap_or_default();
        }
        self.tell(Step::Resumed);
        let after = self.code.follow(routine, &site.after)?;
        thread.top()?.activity = Activity::Running(after);
        Ok(after)
    }

    pub fn finish_return(
        &mut self,
        thread: &mut Thread<'a>,
        insn: Insn,
        register: Register,
    ) -> Result<Option<Pause>, Fault> {
        let depth = thread.frames.len();
        let frame = thread.frames.last_mut().ok_or(Expected::Frame)?;
        frame.activity = Activity::Returning { insn, register };
        let (routine, base, is_announced) = (frame.routine, frame.base, frame.is_announced);
        let mut result = thread.registers[base + register.index()];
        if !thread.events.is_clear_for(0)
            && let Some(Event::Thrown(thrown)) = thread.events.peek()?
            && (is_announced || frame.is_meant_by(&thrown, depth))
        {
            return self.throw_on_return(thread).map(|()| None);
        }
        if is_announced {
            if thread.events.peek()?.is_none() && thread.events.is_open() {
                return Ok(Some(Pause::End));
            }
            if let Some(ordinal) = routine.plan.callback_result.filter(|_| register != Register::EMPTY) {
                self.read_into(thread, &mut result, routine.predictor(ordinal), Some(TypeId::UNKNOWN))?;
            }
            if !thread.events.has_value()? {
                return if let Some(Event::Thrown(_)) = thread.events.peek()? {
                    self.throw_on_return(thread).map(|()| None)
                } else {
                    Ok(Some(Pause::End))
                };
            }
            thread.events.leave()?;
            let class = self.code.representation.program.owner(routine.original);
            self.state.initialised.extend(routine.member.is_class_initialiser().then_some(class));
        }
        self.end_test_if_due(thread, None);
        let frame = self.pop_frame(thread, Leaving::Returned(result.node))?;
        // A class loader may have thrown while this method ran. Since it has returned, another loader has caught that.
        thread.in_flight = None;
        match (frame.caller, thread.frames.last()) {
            (
                Caller::Direct { takes_receiver },
                Some(&Frame { activity: Activity::Calling(site, _), base: below, .. }),
            ) if site.result.is_some() => {
                let constructed = thread.registers[base + Register::FIRST_LOCAL.index()];
                let result = if takes_receiver { constructed } else { routine.as_result_of(site, result) };
                thread.registers[below + site.first_register.index()] = result;
            }
            (Caller::Library(task), _) => {
                let is_object = routine.returns_reference;
                let constructed =
                    routine.member.is_constructor().then(|| thread.registers[base + Register::FIRST_LOCAL.index()]);
                let result =
                    constructed.unwrap_or(Value { word: if is_object { result.word } else { Word::NONE }, ..result });
                self.take_callback_result(
                    thread,
                    frame.spot(Insn::new(0), Sort::Hidden),
                    task,
                    result,
                    is_object || constructed.is_some(),
                );
            }
            (Caller::Jvm, _) => thread.in_flight = thread.take_interrupted(),
            _ => {}
        }
        if thread.frames.is_empty() {
            self.state.summary.last_line = frame.moment().or(self.state.summary.last_line);
        }
        Ok(None)
    }

    pub(crate) fn finish_call(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        progress: Progress,
        end: Event,
    ) -> Result<(), Fault> {
        let (routine, base) = thread.top().map(|frame| (frame.routine, frame.base))?;
        if end == Event::Returned && site.is_super_call {
            // An untraced superclass's constructor threw, which no handler can report, and untraced code caught it.
            let exception = InFlight::new(NodeId::NONE, Handle::NONE, None);
            return self.unwind(thread, exception);
        }
        thread.events.skip_return()?;
        let caught = thread.in_flight.take();
        if progress == Progress::Begun {
            self.pass_to_untraced_code(thread, site, progress, caught)?;
        }
        let result = base + site.first_register.index();
        let annotation = site.reads_annotation.then(|| thread.registers[result].node);
        let (mut is_recorded, mut elements) = (false, Vec::new());
        if progress != Progress::Traced && site.result.is_some() {
            thread.registers[result] =
                thread.library_calls.last().map_or(Value::default(), |call| call.expected_result());
        }
        if let Some((register, predictor, kind)) = site.record {
            self.note_unplaced_losses();
            is_recorded = self.read_register(thread, base + register.index(), predictor, kind)?;
            if is_recorded && site.lists_elements {
                elements = self.read_elements(thread, predictor)?;
            }
            if !self.state.heap.lost.is_empty() {
                self.note_lost_objects(thread.top()?, site.insn);
            }
        }
        if progress != Progress::Traced {
            let recorded = (is_recorded && site.result.is_some()).then(|| thread.registers[result]);
            let mut value = self.finish_library_call(thread, recorded, &elements)?;
            // An annotation never changes, so its reference stands for its values, and leads to where it was looked up.
            if let Some(annotation) = annotation {
                let spot = thread.top()?.spot(site.insn, Sort::Hidden);
                value.node = self.output.join(&mut self.code.templates, spot, &[value.node, annotation]);
            }
            if site.result.is_some() {
                thread.registers[result] = value;
            } else if value.node != NodeId::NONE
                && site.record.is_some_and(|record| record.0 == site.first_register - 1)
            {
                // An immutable object has been constructed, and its reference stands for all of it.
                thread.registers[result - 1].node = value.node;
            }
        }
        self.resume_after(thread, routine, base, site).map(drop)
    }

    /// Reads the objects that a `toArray` has put into its array, up to the null that ends them.
    #[cold]
    fn read_elements(&mut self, thread: &mut Thread<'a>, predictor: Predictor) -> Result<Vec<Handle>, Fault> {
        let mut elements = Vec::new();
        while thread.events.has_value()? {
            match thread.events.reference(predictor)? {
                Reference::Null => break,
                element => elements.push(self.identify(element, Handle::NONE, TypeId::UNKNOWN)?),
            }
        }
        Ok(elements)
    }
}
