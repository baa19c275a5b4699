//! Notes each run of a test method: its assertions, and how it ended.
//!
//! Where the framework is traced, what it [reports](super::test_reports) then overrules that outcome.

use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::machine::Machine;
use crate::machine::test_reports::Part;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::{Caller, InFlight, Thread};
use crate::summary::{Failure, Moment};
use ddst_answer::TestOutcome;
use ddst_program::test_reports::is_timeout;
use ddst_program::{ClassId, MethodId, dotted, test_frameworks};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// One run of a test method or a dynamic test, or of a set-up or tear-down method.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TestRun {
    /// `demo.CartTest#total`
    pub name: String,
    pub outcome: TestOutcome,
    /// The exception that ended it, expected or not. If a tear-down, a rule or an extension has failed it, theirs.
    pub failure: Option<Failure>,
    /// The lines that called an assertion.
    pub assertions: Vec<Moment>,
    pub last_line: Option<Moment>,
    pub is_fixture: bool,
    /// Depends potentially on the branches that could have ended the test with an exception.
    pub unthrown: NodeId,
    /// The first node that was made after it had ended.
    pub end: NodeId,
    /// The exception that the framework has failed it with, if its method had not failed, or had run out of time.
    pub reported_as: Option<String>,
    /// The nodes that were made while it, its set-up and its tear-down ran, but for those of class initialisers.
    pub stretches: Vec<Range<NodeId>>,
    /// Whether the outcome is the framework's own.
    pub(super) is_reported: bool,
}

impl TestRun {
    pub(super) fn new(name: String, is_fixture: bool) -> TestRun {
        let (failure, assertions, last_line, reported_as, stretches, is_reported) = Default::default();
        let outcome = TestOutcome::Unfinished;
        let (unthrown, end) = (NodeId::NONE, NodeId(u64::MAX));
        TestRun {
            name,
            unthrown,
            end,
            outcome,
            failure,
            assertions,
            last_line,
            is_fixture,
            reported_as,
            stretches,
            is_reported,
        }
    }

    /// The class of the exception that it ended or was failed with.
    pub fn exception(&self) -> Option<String> {
        let timeout = self.reported_as.as_ref().filter(|name| is_timeout(name));
        timeout.or(self.failure.as_ref().map(|failure| &failure.exception)).or(self.reported_as.as_ref()).cloned()
    }

    fn resume(&mut self, next_node: NodeId) {
        self.stretches.push(next_node..NodeId(u64::MAX));
    }

    fn pause(&mut self, next_node: NodeId) {
        let open = self.stretches.iter_mut().rev().find(|stretch| stretch.end > next_node);
        open.into_iter().for_each(|stretch| stretch.end = next_node);
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The top frame is a test method, just entered.
    #[cold]
    pub fn begin_test(&mut self, thread: &mut Thread<'a>, base: usize, routine: &Routine<'a>) {
        let Some(test) = routine.test.as_ref().filter(|_| thread.test.is_none()) else { return };
        // A test can be inherited, and then goes by the class that ran it.
        let this = thread.registers[base + Register::FIRST_LOCAL.index()].object();
        let this = if routine.member.is_static() { Handle::NONE } else { this };
        let class = self.code.layout.types[self.state.heap[this].kind].class.unwrap_or(routine.class);
        let run = TestRun::new(self.test_name(class, routine.method), test.is_fixture);
        if !test.fails_alone {
            let part = match (test.is_factory, test.is_fixture) {
                (true, _) => Part::Factory,
                (_, true) => Part::Fixture,
                _ => Part::Subject,
            };
            self.state.reports.add_run(thread, this, &self.state.summary.tests, part);
        }
        self.begin_run(thread, run);
    }

    /// The framework has just entered the top frame, outside any test. If that is a dynamic test's code, the test begins.
    fn begin_dynamic_test(&mut self, thread: &mut Thread<'a>, routine: &Routine<'a>) -> bool {
        let is_called = thread.frames.last().is_some_and(|frame| !matches!(frame.caller, Caller::Jvm));
        // An `InvocationInterceptor` comes first.
        let may_be = is_called && !routine.member.name.contains("intercept");
        let Some(factory) = may_be.then(|| self.state.reports.take_dynamic_test(thread)).flatten() else {
            return false;
        };
        let tests = &self.state.summary.tests;
        let name = factory.map_or_else(|| self.test_name(routine.class, routine.method), |run| tests[run].name.clone());
        let run = TestRun::new(name, false);
        self.state.reports.add_run(thread, Handle::NONE, tests, Part::Subject);
        self.begin_run(thread, run);
        true
    }

    fn begin_run(&mut self, thread: &mut Thread<'a>, mut run: TestRun) {
        run.resume(self.output.counters.next_node);
        thread.test = Some((thread.frames.len(), self.state.summary.tests.len()));
        self.state.summary.tests.push(run);
    }

    pub(super) fn test_name(&self, class: ClassId, method: MethodId) -> String {
        let program = self.code.representation.program;
        format!("{}#{}", dotted(&program.class(class).name), program.member(method).name)
    }

    /// What the JVM runs of its own accord, such as a class initialiser, is no doing of the test that it interrupts.
    /// The top frame is such a one, and has just been entered or is about to be left.
    pub fn interrupt_test(&mut self, thread: &Thread<'a>, is_entered: bool) {
        let Some((depth, test)) = thread.test else { return };
        let mut beneath = thread.frames.iter().skip(depth).rev().skip(1);
        if !beneath.any(|frame| matches!(frame.caller, Caller::Jvm)) {
            let (run, next_node) = (&mut self.state.summary.tests[test], self.output.counters.next_node);
            if is_entered { run.pause(next_node) } else { run.resume(next_node) }
        }
    }

    /// The thread has no more events. If it is in a test, that was stopped here, as by a timeout.
    pub fn note_stopped_test(&mut self, thread: &Thread<'a>) {
        if let Some((_, test)) = thread.test {
            self.state.summary.tests[test].last_line = thread.frames.iter().rev().find_map(|it| it.moment_to_blame());
        }
    }

    /// A test, its set-up and its class's constructor do not depend on how the framework came to call them,
    /// which every earlier test has had a part in.
    #[cold]
    pub fn detach_from_framework(&mut self, thread: &mut Thread<'a>, base: usize, routine: &Routine<'a>) {
        if thread.test.is_some() {
            return;
        }
        let is_dynamic_test = self.begin_dynamic_test(thread, routine);
        if !is_dynamic_test && routine.test.is_none() && !routine.member.is_constructor() {
            return;
        }
        // They do depend on the program's own call of the framework, if there is one.
        let mut callers = thread.frames.iter().rev().skip(1);
        let starter = callers.find(|frame| !frame.routine.is_test_framework);
        let start = starter.map_or(NodeId::NONE, |frame| thread.registers[frame.base + Register::EXIT.index()].node);
        thread.registers[base + Register::EXIT.index()].node = start;
        // A dynamic test's object is one that its factory has chosen.
        if !routine.member.is_static() && !is_dynamic_test {
            let this = &mut thread.registers[base + Register::FIRST_LOCAL.index()];
            this.node = start;
            if routine.member.is_constructor() {
                let object = this.object();
                self.state.heap[object].floor = start;
                self.state.reports.note_made(thread, object, routine.class);
            }
        }
    }

    #[cold]
    pub fn note_assertion(&mut self, thread: &Thread<'a>) {
        if let Some(((_, test), moment)) = thread.test.zip(thread.frames.last().and_then(|frame| frame.moment())) {
            self.state.summary.tests[test].assertions.push(moment);
        }
    }

    /// `exception` is about to leave the top frame. If the framework is making a test class there, no test of it will run.
    pub fn note_failed_test_class(&mut self, thread: &Thread<'a>, exception: InFlight) {
        let [.., caller, frame] = &thread.frames[..] else { return };
        let (program, routine) = (self.code.representation.program, frame.routine);
        let is_making = routine.member.is_constructor() || routine.member.is_class_initialiser();
        if is_making
            && thread.test.is_none()
            && caller.routine.is_test_framework
            && test_frameworks::has_tests(program, routine.class)
        {
            let run = TestRun::new(self.test_name(routine.class, routine.method), true);
            self.state.reports.add_run(thread, Handle::NONE, &self.state.summary.tests, Part::Subject);
            self.state.summary.tests.push(run);
            self.end_test(thread, self.state.summary.tests.len() - 1, Some(exception));
        }
    }

    /// The top frame is about to be left, by `exception` if there is one.
    #[inline]
    pub fn end_test_if_due(&mut self, thread: &mut Thread<'a>, exception: Option<InFlight>) {
        if let Some((_, test)) = thread.test.take_if(|test| test.0 == thread.frames.len()) {
            self.end_test(thread, test, exception);
        } else if thread.test.is_some() && thread.frames.last().is_some_and(|it| matches!(it.caller, Caller::Jvm)) {
            self.interrupt_test(thread, false);
        }
    }

    #[cold]
    fn end_test(&mut self, thread: &Thread<'a>, test: usize, exception: Option<InFlight>) {
        let Some(frame) = thread.frames.last() else { return };
        let (program, routine) = (self.code.representation.program, frame.routine);
        let expects = routine.test.as_ref().map_or(&[][..], |test| &test.expects);
        let outcome = match exception.map(|thrown| self.code.layout.types[self.state.heap[thrown.exception].kind].name)
        {
            None if expects.is_empty() => TestOutcome::Passed,
            None => TestOutcome::Failed,
            Some(thrown) => {
                let is_a =
                    |expected| ddst_program::control_dependence::is_subclass(program, routine.class, thrown, expected);
                let verdicts: Vec<_> = expects.iter().map(|&expected| is_a(expected)).collect();
                match () {
                    _ if test_frameworks::means_skipped(thrown) => TestOutcome::Skipped,
                    _ if verdicts.contains(&Some(true)) => TestOutcome::Passed,
                    _ if verdicts.contains(&None) => TestOutcome::Unknown,
                    _ => TestOutcome::Failed,
                }
            }
        };
        let failure = exception.map(|thrown| self.failure(thrown, routine.method));
        let run = &mut self.state.summary.tests[test];
        run.end = self.output.counters.next_node;
        run.pause(self.output.counters.next_node);
        // A test that has run out of time is reported before it ends.
        run.outcome = if run.is_reported { run.outcome } else { outcome };
        (run.failure, run.last_line) = (run.failure.take().or(failure), frame.moment());
    }
}
