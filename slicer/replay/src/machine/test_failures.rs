//! Remembers where the exceptions that a test framework catches came from, for when it reports them.
//!
//! `assertAll` and soft assertions catch each failed assertion, and throw one exception for all of them later. The
//! failure of that one then has the others as its [parts](Failure::parts).

use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::{Activity, Frame, InFlight, Thread};
use crate::summary::{Asserted, Failure};
use ddst_bytecode::Insn;
use ddst_program::statement::{Sort, Statement};
use ddst_program::test_frameworks::{is_assertion_error, is_mock_dispatcher};
use ddst_program::test_reports::Duty;

impl Routine<'_> {
    fn has_duty(&self, duty: Duty) -> bool {
        self.duties.is_some_and(|duties| duties.all.contains(&duty))
    }
}

impl Frame<'_> {
    /// Whether it is a mocked method, which has passed its call on to Mockito.
    fn is_in_mock(&self) -> bool {
        matches!(self.activity, Activity::Calling(site, _) if is_mock_dispatcher(site.callee.owner))
    }
}

impl Thread<'_> {
    /// An exception has come out of the framework's method that `frame` is calling.
    pub fn asserted_by_call(&self, frame: &Frame<'_>) -> Asserted {
        let is_bound_to_fail =
            matches!(frame.activity, Activity::Calling(site, _) if site.callee.name.starts_with("fail"));
        Asserted {
            call: self.registers[frame.base + Register::EXIT.index()].node,
            guard: if is_bound_to_fail { self.guard_of(frame) } else { NodeId::NONE },
        }
    }

    /// The test that decided that the frame got to where it is, if there is one within its method.
    fn guard_of(&self, frame: &Frame<'_>) -> NodeId {
        let [control, entry] =
            [Register::CONTROL, Register::ENTRY].map(|it| self.registers[frame.base + it.index()].node);
        if control == entry { NodeId::NONE } else { control }
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The top frame throws `exception` with an `athrow` whose node is `cause`.
    pub(super) fn thrown_by_code(&self, thread: &Thread<'a>, exception: Handle, cause: NodeId) -> InFlight {
        let mut thrown = InFlight::new(cause, exception, None);
        let Some(frame) = thread.frames.last() else { return thrown };
        // Thrown on by a `finally` or by generated code, it is still the same failure.
        let earlier = thread.last_caught.filter(|earlier| earlier.exception == exception || frame.unwraps_exception());
        let earlier = earlier.map(|earlier| (earlier.thrown_at, earlier.asserted));
        // So it is if a framework has fetched it from another thread, as `assertTimeoutPreemptively` does.
        let start = thread.test.and_then(|(_, run)| self.state.summary.tests[run].stretches.first());
        let is_of_this_test = |caught: &&Failure| start.is_some_and(|start| start.start <= caught.cause);
        let fetched = self.state.caught.get(&exception).filter(|_| frame.routine.is_test_framework);
        let fetched = fetched.filter(is_of_this_test).map(|caught| (caught.thrown_at, caught.asserted));
        (thrown.thrown_at, thrown.asserted) = earlier.or(fetched).filter(|it| it.0.is_some()).unwrap_or_else(|| {
            let is_asserted = !frame.routine.is_test_framework && is_assertion_error(self.class_name_of(exception));
            (
                frame.moment_to_blame(),
                is_asserted.then(|| Asserted { call: NodeId::NONE, guard: thread.guard_of(frame) }),
            )
        });
        thrown
    }

    /// `exception` is about to leave the top frame.
    pub(super) fn note_failure_leaving(&mut self, thread: &mut Thread<'a>, exception: InFlight) {
        let [.., caller, frame] = &thread.frames[..] else { return };
        let routine = frame.routine;
        if routine.has_duty(Duty::SumsUp) && !thread.collected.is_empty() {
            let whole = self.failure(exception, routine.method);
            let whole = self.with_parts(whole, std::mem::take(&mut thread.collected));
            self.remember(exception.exception, whole);
        } else if caller.routine.is_test_framework && !routine.is_test_framework {
            self.remember(exception.exception, self.failure(exception, routine.method));
        }
    }

    fn remember(&mut self, exception: Handle, failure: Failure) {
        self.state.caught.extend((exception != Handle::NONE).then_some((exception, failure)));
    }

    /// The top frame, which is a framework's, catches `exception`. Gives it as the handler is to see it.
    #[cold]
    pub(super) fn note_failure_caught(&mut self, thread: &mut Thread<'a>, exception: InFlight) -> InFlight {
        let Some(routine) = thread.frames.last().map(|frame| frame.routine) else { return exception };
        if !self.state.caught.contains_key(&exception.exception) {
            let mut failure = self.failure(exception, routine.method);
            // A soft assertion's exception never passes the line that made the assertion.
            let of_test = thread.test.map_or(&[][..], |(depth, _)| &thread.frames[depth - 1..]);
            let asserting = of_test.iter().rev().find(|frame| !frame.routine.is_test_framework && !frame.is_in_mock());
            if let (None, Some(frame)) = (failure.thrown_at, asserting) {
                (failure.thrown_at, failure.asserted) = (frame.moment(), Some(thread.asserted_by_call(frame)));
            }
            self.remember(exception.exception, failure);
        }
        if let Some(failure) = self.state.caught.get(&exception.exception).filter(|_| routine.has_duty(Duty::Collects))
        {
            for part in failure.each_part().iter().filter(|part| part.thrown_at.is_some()) {
                if thread.collected.last().is_none_or(|last| last.cause != part.cause) {
                    thread.collected.push(part.clone());
                }
            }
        }
        // All that the framework does from here on would depend on the failure, and so would the arguments that it
        // gives to later tests.
        let is_absorbed = routine.has_duty(Duty::Absorbs) && thread.test.is_none();
        InFlight { cause: if is_absorbed { NodeId::NONE } else { exception.cause }, ..exception }
    }

    /// One failure that stands for both.
    pub(super) fn with_further(&mut self, first: Failure, second: Failure) -> Failure {
        let mut parts = first.each_part().to_vec();
        let is_new = |part: &&Failure| first.each_part().iter().all(|known| known.cause != part.cause);
        parts.extend(second.each_part().iter().filter(is_new).cloned());
        if parts.len() == first.each_part().len() { first } else { self.with_parts(first, parts) }
    }

    fn with_parts(&mut self, whole: Failure, parts: Vec<Failure>) -> Failure {
        let spot = Spot::nowhere(Statement { method: whole.escaped_from, insn: Insn::new(0), sort: Sort::Hidden });
        let causes = Vec::from_iter(parts.iter().map(|part| part.cause));
        let cause = self.output.join(&mut self.code.templates, spot, &causes);
        let thrown_at = whole.thrown_at.or(parts.first().and_then(|first| first.thrown_at));
        Failure { cause, thrown_at, parts, ..whole }
    }
}
