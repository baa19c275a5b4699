//! An untraced call during which the thread takes a stamp, so that other threads run between its start and its end.
//!
//! The trace does not say when in that time the call did its work. Others may have seen its writes, and it may have seen
//! theirs: `new ArrayList<>(queue)` can copy an element that was added after the call began. So it is applied at both ends.

use crate::code::layout::TypeId;
use crate::code::segment::CallSite;
use crate::fault::{Expected, Fault};
use crate::machine::Machine;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::Thread;
use ddst_bytecode::Kind;
use ddst_jdk::models::{Builtin, Mode};
use ddst_trace::Event;

impl<'a, S: Sink> Machine<'a, S> {
    /// Begins the call, before the stamp.
    pub(crate) fn begin_waiting(&mut self, thread: &mut Thread<'a>, site: &'a CallSite<'a>) -> Result<(), Fault> {
        thread.is_waiting = matches!(thread.events.peek()?, None | Some(Event::Stamp { .. }));
        self.begin_library_call(thread, site)
    }

    /// Begins the call again, now that the other threads have run.
    pub(crate) fn end_waiting(&mut self, thread: &mut Thread<'a>, site: &'a CallSite<'a>) -> Result<(), Fault> {
        thread.is_waiting = false;
        let registers = &thread.registers[thread.frames.last().ok_or(Expected::Frame)?.base..];
        let object = |position: usize| match site.operands.get(position) {
            Some(&(register, Kind::Reference)) => registers[register.index()].object(),
            _ => Handle::NONE,
        };
        let model = self.model_of(site, object(0));
        let is_task =
            |position| self.state.heap[object(position)].kind == TypeId::LAMBDA || model.mode(position) == Mode::Task;
        let hands_over_task = (0..site.operands.len()).any(is_task);
        // A task may have run by now, and a field that is set again would lose a later write.
        let happens_once = hands_over_task
            || site.lambda.is_some()
            || matches!(model.builtin, Some(Builtin::FieldSet | Builtin::SetStream));
        if happens_once {
            return Ok(());
        }
        thread.library_calls.pop();
        self.begin_library_call(thread, site)
    }
}
