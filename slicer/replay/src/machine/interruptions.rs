//! Places the events that can come between any two others: exceptions, class initialisers and stamps.
//!
//! Between two ordinary events lies a window of instructions that record nothing. An interruption
//! belongs to one of them, which it names or which can be worked out. The segment is cut there.

use crate::code::segment::{Exit, Segment, Start};
use crate::fault::{Expected, Fault};
use crate::machine::{Machine, Pause};
use crate::records::sink::Sink;
use crate::state::thread::{Frame, Thread};
use ddst_bytecode::{Dispatch, Insn, Op};
use ddst_program::{ClassId, Resolved};
use ddst_trace::Event;

/// Where in a window an interruption comes.
enum Placement {
    AtOnce,
    Before(Insn),
    /// Before the first instruction that needs this class initialised.
    Initialising(ClassId),
    /// Only when the next event is needed.
    Late,
}

impl<'a, S: Sink> Machine<'a, S> {
    /// Gives as much of `segment` as can run now; or else deals with the interruption and says how to go on.
    #[cold]
    pub fn look_ahead(
        &mut self,
        thread: &mut Thread<'a>,
        segment: &'a Segment<'a>,
    ) -> Result<Result<&'a Segment<'a>, Option<Pause>>, Fault> {
        if self.needs_attention() || thread.events.bytes_read > 0 {
            return Ok(Err(Some(Pause::Attention)));
        }
        thread.events.refresh()?;
        let Some(length) = self.interrupted_after(thread, segment) else { return Ok(Ok(segment)) };
        if length > 0 || !matches!(segment.key.start, Start::At(_)) {
            return self.code.shortened(thread.top()?.routine, segment.key.start, length).map(Ok);
        }
        let next = thread.events.peek()?;
        if let Some(pause) = self.handle_common(thread, next)? {
            return Ok(Err(pause));
        }
        let (insn, frame) = (segment.insns.first().ok_or(Expected::VerifiableCode)?.0, thread.top()?);
        let line = frame.routine.translation.meanings[insn].line;
        if line.is_some() && line != frame.line.map(|current| current.0) {
            // The line's first instruction has thrown, as one does that fails to link. The line has still been reached.
            return self.code.shortened(frame.routine, segment.key.start, 0).map(Ok);
        }
        self.throw_at(thread, insn).map(|()| Err(None))
    }

    /// How many of the segment's instructions run before an interruption, if one comes within it.
    fn interrupted_after(&self, thread: &Thread<'a>, segment: &Segment<'a>) -> Option<usize> {
        let frame = thread.frames.last()?;
        let mut upcoming = thread.events.upcoming().peekable();
        let mut window_start = 0;
        let mut readers =
            segment.insns.iter().enumerate().filter(|(_, insn)| insn.1).map(|(position, _)| position).peekable();
        while upcoming.next_if(|event| !event.is_interruption()).is_some() {
            window_start = readers.next()? + 1;
        }
        let last = segment.insns.len().checked_sub(1)?;
        let reader = readers.next();
        // Calls and throws deal with whatever comes next themselves.
        let waits = |position| position == last && matches!(segment.exit, Exit::Call(_) | Exit::Throw(_));
        let mut window = (window_start..=reader.unwrap_or(last)).filter(|&position| !waits(position));

        let (first, second) = (upcoming.next(), upcoming.next());
        let found = match self.placement(frame, thread.frames.len(), first, second) {
            _ if first.is_none() && thread.events.is_open() => (window_start..=reader.unwrap_or(last))
                .find(|&position| !self.has_passed(thread, segment.insns[position].0)),
            Placement::AtOnce => window.next(),
            Placement::Before(insn) => {
                let is_stamp = matches!(first, Some(Event::Stamp { .. }));
                (window_start..=reader.unwrap_or(last))
                    .find(|&position| segment.insns[position].0 == insn && (is_stamp || !waits(position)))
            }
            Placement::Initialising(class) => {
                let initialises = |used| self.code.representation.program.supertypes(used).contains(&class);
                let needed = |position: usize| self.class_needed_by(frame, segment.insns[position].0)?.traced();
                window.find(|&position| needed(position).is_some_and(initialises))
            }
            Placement::Late => None,
        };
        found.or(reader.filter(|&position| !waits(position)))
    }

    fn placement(&self, frame: &Frame<'a>, depth: usize, event: Option<Event>, next: Option<Event>) -> Placement {
        let program = self.code.representation.program;
        match (event, next) {
            (Some(Event::Grow), _) => Placement::AtOnce,
            (Some(Event::Thrown(thrown)), _) if frame.is_meant_by(&thrown, depth) => {
                thrown.insn.map_or(Placement::Late, |insn| Placement::Before(Insn::from_raw(insn)))
            }
            (Some(Event::Stamp { before: Some(insn), .. }), _) => Placement::Before(Insn::from_raw(insn)),
            (Some(Event::Upcall(number)), _) | (Some(Event::Stamp { .. }), Some(Event::Upcall(number))) => {
                match program.numbered_method(number) {
                    Some(method) if program.member(method).is_class_initialiser() => {
                        Placement::Initialising(program.classes[program.owner(method)].original)
                    }
                    // A class loader: it must come before any initialiser that it leads to.
                    _ => Placement::AtOnce,
                }
            }
            _ => Placement::Late,
        }
    }

    /// The class that running `insn` makes the JVM initialise, with its supertypes (JVMS 5.5).
    pub(crate) fn class_needed_by(&self, frame: &Frame<'a>, insn: Insn) -> Option<Resolved<'a, ClassId>> {
        let (program, from) = (self.code.representation.program, frame.routine.class);
        let pool = &program.class(from).pool;
        Some(match frame.routine.body.code.ops[insn] {
            Op::New(made) => {
                let name = pool.class_name(made).ok()?;
                program.find_class(from, name).map_or(Resolved::Untraced(name), Resolved::Traced)
            }
            Op::Get(access) | Op::Put(access) if access.is_static => {
                program.resolve_field(from, pool.member(access.field).ok()?).map(|(owner, _)| owner)
            }
            Op::Invoke(invoke) if invoke.dispatch == Dispatch::Static => {
                program.resolve_method(from, pool.member(invoke.method).ok()?).map(|method| program.owner(method))
            }
            _ => return None,
        })
    }
}
