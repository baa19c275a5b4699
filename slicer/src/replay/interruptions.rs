//! Places the events that can come between any two others: exceptions, class initialisers and stamps.
//!
//! Between two ordinary tokens lies a window of instructions that record nothing. An interruption
//! belongs to one of them, which it names or which can be worked out. The segment is cut there.

use super::events;
use super::machine::{Machine, Pause};
use super::segment::{Exit, Segment, Start};
use super::thread::{Frame, Thread};
use super::{Fault, Sink};
use crate::program::ClassId;
use ddst_bytecode::{Insn, Op};
use ddst_trace::token::{self, Thrown};

/// Where in a window an interruption comes.
enum Placement {
    AtOnce,
    Before(Insn),
    /// Before the first instruction that needs this class initialised.
    Initialising(ClassId),
    /// Only when the next token is needed.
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
        if self.heap.wants_collection() || thread.events.bytes_read > 0 {
            return Ok(Err(Some(Pause::Attention)));
        }
        thread.events.refresh()?;
        let Some(length) = self.interrupted_after(thread, segment) else { return Ok(Ok(segment)) };
        if length > 0 || !matches!(segment.start, Start::At(_)) {
            return self.code.shortened(thread.top()?.routine, segment.start, length).map(Ok);
        }
        let lead = thread.events.peek()?;
        if let Some(pause) = self.handle_common(thread, lead)? {
            return Ok(Err(pause));
        }
        self.throw_at(thread, segment.insns.first().ok_or(Fault::Diverged)?.0).map(|()| Err(None))
    }

    /// How many of the segment's instructions run before an interruption, if one comes within it.
    fn interrupted_after(&self, thread: &Thread<'a>, segment: &Segment<'a>) -> Option<usize> {
        let frame = thread.frames.last()?;
        let mut upcoming = thread.events.upcoming().peekable();
        let mut window_start = 0;
        let mut readers =
            segment.insns.iter().enumerate().filter(|(_, insn)| insn.1).map(|(position, _)| position).peekable();
        while upcoming.next_if(|token| !token::is_interruption(token[0])).is_some() {
            window_start = readers.next()? + 1;
        }
        let last = segment.insns.len().checked_sub(1)?;
        let reader = readers.next();
        // Calls and throws deal with whatever comes next themselves.
        let waits = |position| position == last && matches!(segment.exit, Exit::Call(_) | Exit::Throw);
        let mut window = (window_start..=reader.unwrap_or(last)).filter(|&position| !waits(position));

        let (first, second) = (upcoming.next().unwrap_or(&[events::END]), upcoming.next());
        let found = match self.placement(frame, thread.frames.len(), first, second) {
            Placement::AtOnce => window.next(),
            Placement::Before(insn) => {
                let is_stamp = first[0] == token::STAMP;
                (window_start..=reader.unwrap_or(last))
                    .find(|&position| segment.insns[position].0 == insn && (is_stamp || !waits(position)))
            }
            Placement::Initialising(class) => {
                window.find(|&position| self.initialises(frame, segment.insns[position].0, class))
            }
            Placement::Late => None,
        };
        found.or(reader.filter(|&position| !waits(position)))
    }

    fn placement(&self, frame: &Frame<'a>, depth: usize, token: &[u8], next: Option<&[u8]>) -> Placement {
        let program = self.code.representation.program;
        let first_field = || token::field(&token[1..4]) as u32;
        match token[0] {
            token::GROW => Placement::AtOnce,
            token::THROWN => match Thrown::read(token) {
                thrown if frame.is_meant_by(&thrown, depth) => Placement::Before(Insn::from_raw(thrown.insn)),
                _ => Placement::Late,
            },
            token::STAMP => match (first_field().checked_sub(1), next) {
                (Some(insn), _) => Placement::Before(Insn::from_raw(insn)),
                (None, Some(upcall @ [token::UPCALL, ..])) => self.placement(frame, depth, upcall, None),
                (None, _) => Placement::Late,
            },
            token::UPCALL => match program.numbered_method(first_field()) {
                Some(method) if program.member(method).is_class_initialiser() => {
                    Placement::Initialising(program.owner(method))
                }
                // A class loader: it must come before any initialiser that it leads to.
                _ => Placement::AtOnce,
            },
            _ => Placement::Late,
        }
    }

    /// Whether running `insn` makes the JVM initialise `class` (JVMS 5.5).
    fn initialises(&self, frame: &Frame<'a>, insn: Insn, class: ClassId) -> bool {
        let (program, from) = (self.code.representation.program, frame.routine.class);
        let pool = &program.class(from).pool;
        let used = match frame.routine.body.code.ops[insn] {
            Op::New(made) => pool.class_name(made).ok().and_then(|name| program.find_class(from, name)),
            Op::Get(access) | Op::Put(access) if access.is_static => pool
                .member(access.field)
                .ok()
                .and_then(|field| program.resolve_field(from, field).traced())
                .map(|(owner, _)| owner),
            _ => None,
        };
        used.is_some_and(|used| program.supertypes(used).contains(&class))
    }
}
