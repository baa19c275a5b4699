//! Notes each run of a test method: its assertions, and how it ended.

use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::{InFlight, Thread};
use crate::summary::{Failure, Moment};
use ddst_answer::TestOutcome;
use ddst_program::{ClassId, dotted, test_frameworks};
use serde::{Deserialize, Serialize};

/// One run of a test method, or of a set-up or tear-down method.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TestRun {
    /// `demo.CartTest#total`
    pub name: String,
    pub outcome: TestOutcome,
    /// The exception that ended it, expected or not.
    pub failure: Option<Failure>,
    /// The lines that called an assertion.
    pub assertions: Vec<Moment>,
    pub last_line: Option<Moment>,
    pub is_fixture: bool,
    /// Depends potentially on the branches that could have ended the test with an exception.
    pub unthrown: NodeId,
    /// The first node that was made after it had ended.
    pub end: NodeId,
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The top frame is a test method, just entered.
    #[cold]
    pub fn begin_test(&mut self, thread: &mut Thread<'a>, base: usize, routine: &Routine<'a>) {
        let Some(test) = routine.test.as_ref().filter(|_| thread.test.is_none()) else { return };
        // A test can be inherited, and then goes by the class that ran it.
        let this = thread.registers[base + Register::FIRST_LOCAL.index()].object();
        let class = self.code.layout.types
            [self.state.heap[if routine.member.is_static() { Handle::NONE } else { this }].kind]
            .class;
        thread.test = Some((thread.frames.len(), self.state.summary.tests.len()));
        self.begin_run(class.unwrap_or(routine.class), routine, test.is_fixture);
    }

    fn begin_run(&mut self, class: ClassId, routine: &Routine<'a>, is_fixture: bool) {
        self.state.summary.tests.push(TestRun {
            name: format!("{}#{}", dotted(&self.code.representation.program.class(class).name), routine.member.name),
            outcome: TestOutcome::Unfinished,
            failure: None,
            assertions: Vec::new(),
            last_line: None,
            is_fixture,
            unthrown: NodeId::NONE,
            end: NodeId(u64::MAX),
        });
    }

    /// A test, its set-up and its class's constructor do not depend on how the framework came to call them,
    /// which every earlier test has had a part in.
    #[cold]
    pub fn detach_from_framework(&mut self, thread: &mut Thread<'a>, base: usize, routine: &Routine<'a>) {
        if thread.test.is_some() || routine.test.is_none() && !routine.member.is_constructor() {
            return;
        }
        // They do depend on the program's own call of the framework, if there is one.
        let mut callers = thread.frames.iter().rev().skip(1);
        let starter = callers.find(|frame| !frame.routine.is_test_framework);
        let start = starter.map_or(NodeId::NONE, |frame| thread.registers[frame.base + Register::EXIT.index()].node);
        thread.registers[base + Register::EXIT.index()].node = start;
        if !routine.member.is_static() {
            let this = &mut thread.registers[base + Register::FIRST_LOCAL.index()];
            this.node = start;
            if routine.member.is_constructor() {
                self.state.heap[this.object()].floor = start;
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
        let mut methods = program.lineage(routine.class).flat_map(|class| program.methods_of(class));
        if is_making
            && thread.test.is_none()
            && caller.routine.is_test_framework
            && methods.any(|method| test_frameworks::test_method(program, method).is_some())
        {
            self.begin_run(routine.class, routine, true);
            self.end_test(thread, self.state.summary.tests.len() - 1, Some(exception));
        }
    }

    /// The top frame is about to be left, by `exception` if there is one.
    #[inline]
    pub fn end_test_if_due(&mut self, thread: &mut Thread<'a>, exception: Option<InFlight>) {
        if let Some((_, test)) = thread.test.take_if(|test| test.0 == thread.frames.len()) {
            self.end_test(thread, test, exception);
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
        (run.outcome, run.failure, run.last_line) = (outcome, failure, frame.moment());
    }
}
