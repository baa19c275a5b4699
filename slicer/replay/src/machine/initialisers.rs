//! Class initialisers that fail (rule 6). The error from each later use of the class, or aspect, depends on that failure.

use crate::code::register::Register;
use crate::code::segment::CallSite;
use crate::fault::Fault;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::{Activity, Frame, InFlight, Progress, Thread};
use ddst_bytecode::Insn;
use ddst_program::Resolved;
use ddst_program::statement::Sort;
use ddst_program::translation::{Author, Role};

/// What the JVM throws at the first use of a class whose initialiser throws, and at each later one (JLS 12.4.2).
const FIRST_ERROR: &str = "java/lang/ExceptionInInitializerError";
const LATER_ERROR: &str = "java/lang/NoClassDefFoundError";

impl<'a, S: Sink> Machine<'a, S> {
    /// `exception` has just left `frame`. Gives it with what it depends on beyond that frame.
    pub(crate) fn note_leaving(
        &mut self,
        thread: &mut Thread<'a>,
        frame: &Frame<'a>,
        exception: InFlight,
    ) -> Result<InFlight, Fault> {
        let class = &*self.code.representation.program.class(frame.routine.class).name;
        let call = thread.frames.last().and_then(|below| match below.activity {
            Activity::Calling(site, progress) => Some((below.base, site, progress)),
            _ => None,
        });
        if frame.routine.member.is_class_initialiser() {
            self.note_failed_initialiser(class, exception.cause);
            // Reflection or a service loader has asked for the class, and may catch or wrap the error.
            if let Some((_, site, progress)) = call.filter(|call| call.2 == Progress::Untraced) {
                self.pass_to_untraced_code(thread, site, progress, Some(exception))?;
            }
        }
        let Some((base, site, _)) = call.filter(|_| frame.routine.translation.role == Role::LookUp) else {
            return Ok(exception);
        };
        // Looking an aspect up depends on nothing, but its failure depends on the advice that needed the aspect.
        let reached = if site.meaning.author == Author::Programmer { Register::EXIT } else { Register::DECISION };
        let mut causes = self.failures_of(|failed| failed == class);
        causes.extend([reached, Register::CONTROL].map(|register| thread.registers[base + register.index()].node));
        causes.push(exception.cause);
        let cause = self.output.join(&mut self.code.templates, frame.spot(Insn::new(0), Sort::Hidden), &causes);
        Ok(InFlight { cause, ..exception })
    }

    /// `frame` catches an exception. An aspect's initialiser does so to keep it for the look-ups, which then fail.
    pub(crate) fn note_catching(&mut self, frame: &Frame<'a>, exception: InFlight) {
        let representation = self.code.representation;
        if frame.routine.member.is_class_initialiser() && representation.aspects.is_aspect(frame.routine.class) {
            self.note_failed_initialiser(&representation.program.class(frame.routine.class).name, exception.cause);
        }
    }

    /// `insn` has thrown `exception`, by `cause`. If an untraced initialiser failed there, this is all that shows of it.
    pub(crate) fn note_use_that_threw(&mut self, frame: &Frame<'a>, insn: Insn, exception: Handle, cause: NodeId) {
        if self.class_name_of(exception) == FIRST_ERROR
            && let Some(Resolved::Untraced(class)) = self.class_needed_by(frame, insn)
        {
            self.note_failed_initialiser(class, cause);
        }
    }

    fn note_failed_initialiser(&mut self, class: &str, cause: NodeId) {
        self.state.failed_initialisers.insert(class.to_owned(), cause);
    }

    /// The failed initialisers that can have made `insn` throw `exception`. `call` is its site if it is a call.
    pub(crate) fn initialisers_to_blame(
        &self,
        thread: &Thread<'a>,
        insn: Insn,
        call: Option<&CallSite<'a>>,
        exception: Handle,
    ) -> Vec<NodeId> {
        let Some(frame) = thread.frames.last().filter(|_| self.class_name_of(exception) == LATER_ERROR) else {
            return Vec::new();
        };
        let program = self.code.representation.program;
        let needed = match self.class_needed_by(frame, insn) {
            Some(Resolved::Traced(class)) => {
                let traced = program.supertypes(class).into_iter().map(|class| &*program.class(class).name);
                traced.chain([program.untraced_base(class)]).collect()
            }
            Some(Resolved::Untraced(class)) => vec![class],
            None => Vec::new(),
        };
        // The trace does not say which class reflection, a method reference or other untraced code has used.
        let is_indirect = call.is_some_and(|site| match site.untraced_owner {
            Some(owner) => !program.scope.contains(owner),
            None => !self.must_enter_traced_code(thread, site),
        });
        self.failures_of(|failed| is_indirect || needed.contains(&failed))
    }

    fn failures_of(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<NodeId> {
        self.state.failed_initialisers.iter().filter(|(class, _)| is_wanted(class)).map(|(_, &cause)| cause).collect()
    }
}
