//! The end of a method, and of the call that waited for it.

use super::events::Reference;
use super::heap::{Handle, Value};
use super::layout::TypeId;
use super::machine::{Machine, Pause};
use super::segment::{CallSite, Register, register};
use super::thread::{Caller, Frame, Progress, State, Thread};
use super::{Fault, Leaving, NodeId, Sink, Sort};
use crate::translation::Act;
use ddst_bytecode::{Insn, Kind};
use ddst_trace::token::{self, Thrown};

impl<'a, S: Sink> Machine<'a, S> {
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
            (Caller::Direct { takes_receiver }, Some(&Frame { state: State::Calling(site, _), base: below, .. }))
                if site.result.is_some() =>
            {
                let constructed = thread.registers[base + register::FIRST_LOCAL as usize];
                let is_object = routine.plan.callback_result.is_some() || site.result != Some(Kind::Reference);
                let result = if takes_receiver {
                    constructed
                } else {
                    Value { datum: if is_object { result.datum } else { 0 }, ..result }
                };
                thread.registers[below + site.first_register as usize] = result;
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
    pub(super) fn finish_call(
        &mut self,
        thread: &mut Thread<'a>,
        site: &'a CallSite<'a>,
        progress: Progress,
    ) -> Result<(), Fault> {
        let lead = thread.events.peek()?;
        let (routine, base) = thread.top().map(|frame| (frame.routine, frame.base))?;
        if lead == token::RETURNED && routine.plan.construction.is_super_call(site.insn) {
            // An untraced superclass's constructor threw, which no handler can report, and untraced code caught it.
            let exception = super::thread::InFlight { cause: NodeId::NONE, exception: Handle::NONE, thrown_at: None };
            return self.unwind(thread, exception);
        }
        thread.events.expect(lead)?;
        thread.in_flight = None;
        if progress == Progress::Begun {
            self.begin_library_call(thread, site)?;
        }
        let result = base + site.first_register as usize;
        let (mut is_recorded, mut elements) = (false, Vec::new());
        if progress != Progress::Traced && site.result.is_some() {
            thread.registers[result] =
                thread.library_calls.last().map_or(Value::default(), |call| call.expected_result());
        }
        if let Some((register, prediction, kind)) = site.record {
            let mut value = thread.registers[base + register as usize];
            is_recorded = self.read_into(thread, &mut value, prediction, kind)?;
            thread.registers[base + register as usize] = value;
            if is_recorded && site.lists_elements {
                elements = self.read_elements(thread, prediction)?;
            }
        }
        if progress != Progress::Traced {
            let recorded = (is_recorded && site.result.is_some()).then(|| thread.registers[result]);
            let value = self.finish_library_call(thread, recorded, &elements)?;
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

    /// Reads the objects that a `toArray` has put into its array, up to the null that ends them.
    #[cold]
    fn read_elements(&mut self, thread: &mut Thread<'a>, site: u16) -> Result<Vec<Handle>, Fault> {
        let mut elements = Vec::new();
        while thread.events.has_value()? {
            match thread.events.reference(site)? {
                Reference::Null => break,
                element => elements.push(self.identify(element, Handle::NONE, TypeId::UNKNOWN)?),
            }
        }
        Ok(elements)
    }
}
