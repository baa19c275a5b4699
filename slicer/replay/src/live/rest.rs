//! How far a thread has come beyond its last event.
//!
//! A busy thread is replayed only as far as its events prove. One that has been silent for a round is waiting somewhere,
//! and may have released what it wrote on the way. So it is run ahead to the first place at which it can be waiting.

use crate::code::layout::TypeId;
use crate::code::segment::CallSite;
use crate::fault::Fault;
use crate::machine::Machine;
use crate::records::sink::Sink;
use crate::state::thread::{Activity, Frame, Thread};
use ddst_bytecode::{Access, Dispatch, Insn, Op};
use ddst_jdk::models::Builtin;
use ddst_program::Resolved;
use ddst_trace::Event;

impl<'a, S: Sink> Machine<'a, S> {
    /// Whether a thread whose events have run out is taken to have run `insn` too.
    pub(crate) fn has_passed(&self, thread: &Thread<'a>, insn: Insn) -> bool {
        let Some(frame) = thread.frames.last().filter(|_| thread.is_resting) else { return false };
        let (program, class, ops) =
            (self.code.representation.program, frame.routine.class, &frame.routine.body.code.ops);
        let is_volatile = |field| {
            let declared = program
                .class(class)
                .pool
                .member(field)
                .ok()
                .and_then(|field| program.resolve_field(class, field).traced());
            declared.is_some_and(|(owner, position)| program.class(owner).fields[position].access.has(Access::VOLATILE))
        };
        // In a live run the agent stamps each of these.
        let is_stamped = insn > 0 && ops[insn - 1] == Op::MonitorEnter
            || matches!(ops[insn], Op::Get(access) | Op::Put(access) if is_volatile(access.field));
        let is_initialised = |class| {
            let is_initialising =
                |frame: &Frame<'_>| frame.routine.class == class && frame.routine.member.is_class_initialiser();
            self.state.initialised.contains(&class)
                || program.declared_method(class, "<clinit>", "()V").is_none()
                || thread.frames.iter().any(is_initialising)
        };
        (!is_stamped || thread.events.has_just_stamped(insn))
            && match self.class_needed_by(frame, insn) {
                // Until the class arrives, its name leads to any namesake of another loader.
                Some(Resolved::Traced(needed)) if !program.is_visible(class, needed) => false,
                Some(Resolved::Traced(needed)) => {
                    program.lineage(needed).all(is_initialised)
                        && !program.scope.contains(program.untraced_base(needed))
                }
                Some(Resolved::Untraced(name)) => !program.scope.contains(name),
                None => true,
            }
    }

    /// Otherwise the call may yet enter a traced method, maybe by reflection, once it has its monitor or its classes.
    pub(crate) fn rests_in_untraced_code(&mut self, thread: &Thread<'a>, site: &'a CallSite<'a>) -> bool {
        let Some(frame) = thread.frames.last().filter(|_| thread.is_resting && site.untraced_owner.is_some()) else {
            return false;
        };
        let receiver = thread.registers[frame.base + site.first_register.index()];
        let Some(kind) = site.has_receiver.then(|| self.state.heap[receiver.object()].kind) else { return true };
        if self.model_of(site, receiver.object()).builtin == Some(Builtin::Invoke) {
            return false;
        }
        let program = self.code.representation.program;
        let overrides = |class| program.declared_method(class, site.callee.name, site.callee.descriptor).is_some();
        let mut classes = self.code.layout.types[kind].class.into_iter().flat_map(|class| program.supertypes(class));
        let is_special = matches!(frame.routine.body.code.ops[site.insn], Op::Invoke(invoke) if invoke.dispatch == Dispatch::Special);
        is_special || kind != TypeId::LAMBDA && !classes.any(overrides)
    }

    /// A thread that was only held up, by the garbage collector say, may throw in the code that it was run ahead through.
    pub(super) fn check_rest(&mut self, thread: &mut Thread<'a>) -> Result<(), Fault> {
        let Some(frame) = thread.frames.last().filter(|_| thread.is_resting) else { return Ok(()) };
        thread.events.refresh()?;
        let reached = match frame.activity {
            Activity::Running(segment) => segment.insns.first().map(|insn| insn.0),
            Activity::Calling(site, _) => Some(site.insn),
            Activity::Returning { .. } => Some(frame.routine.body.code.end()),
            Activity::Throwing(_) => None,
        };
        let next = thread.events.upcoming().find(|next| !matches!(next, Event::Stamp { .. } | Event::Grow));
        if let Some((Event::Thrown(thrown), reached)) = next.zip(reached)
            && (!frame.is_meant_by(&thrown, thread.frames.len())
                || thrown.insn.is_some_and(|insn| insn < reached.raw()))
        {
            let member = &frame.routine.translation.member;
            self.state
                .summary
                .doubt(format!("an exception in {member} came late, so what follows it there was taken to have run"));
        }
        Ok(())
    }
}
