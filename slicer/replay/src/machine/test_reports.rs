//! Follows what a test framework reports of each test, and corrects the [`TestRun`]s by it.
//!
//! A *report* lasts from the framework's "started" to its "finished", and takes in the runs of the test's set-up, of its
//! method and of its tear-down. Reports nest, since JUnit 5 also has one for each class and each test factory.

use crate::code::routine::Routine;
use crate::machine::Machine;
use crate::machine::test_runs::TestRun;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::Thread;
use crate::summary::Failure;
use ddst_answer::TestOutcome;
use ddst_program::test_frameworks::has_tests;
use ddst_program::test_reports::{Duty, is_timeout};
use ddst_program::{ClassId, dotted};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// How many of the objects that the framework makes are remembered for one report.
const MAX_MADE: usize = 64;

/// Numbers the reports in the order in which they start.
pub type ReportId = u64;

/// The reports that have started and not finished, on all threads.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Reports {
    open: BTreeMap<ReportId, Report>,
    started: u64,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Report {
    /// The runs within it, as positions in the summary.
    runs: Vec<usize>,
    /// The one that is the test itself: the last run of a test method, or else the one that was given the failure.
    subject: Option<usize>,
    /// The run of a test factory, whose dynamic tests have reports of their own.
    factory: Option<usize>,
    /// The objects that the framework has made for it, among them the instance of the test class.
    made: Vec<(Handle, ClassId)>,
    awaits_dynamic_test: bool,
    /// Whether its thread had no other when it started.
    is_outermost: bool,
    /// `None` means that it has passed so far.
    verdict: Option<TestOutcome>,
}

/// What a run is to its report.
#[derive(Clone, Copy)]
pub enum Part {
    Subject,
    Factory,
    Fixture,
}

impl Reports {
    /// The report that a test on this thread belongs to. `this` is the instance of its class.
    ///
    /// A test with a timeout runs on a thread of its own, while the thread that reports on it waits.
    fn report_for(&mut self, thread: &Thread<'_>, this: Handle) -> Option<&mut Report> {
        let has_made = |(_, report): &(_, &Report)| report.made.iter().any(|made| made.0 == this);
        let maker = || self.open.iter().rev().find(has_made).map(|(&id, _)| id);
        // Unless tests run in parallel, the open reports are those of one thread.
        let newest = || self.open.keys().next_back().copied().filter(|_| self.threads_reporting() == 1);
        let id = thread.reports.last().copied().or_else(newest).or_else(maker)?;
        self.open.get_mut(&id)
    }

    fn threads_reporting(&self) -> usize {
        self.open.values().filter(|report| report.is_outermost).count()
    }

    /// Adds the run that is about to follow the `earlier` ones to its report.
    pub fn add_run(&mut self, thread: &Thread<'_>, this: Handle, earlier: &[TestRun], part: Part) {
        // A test that is still running may have its own threads call a test method, and stays the subject.
        let is_busy =
            |report: &Report| report.subject.is_some_and(|run| earlier[run].outcome == TestOutcome::Unfinished);
        let Some(report) = self.report_for(thread, this).filter(|report| !is_busy(report)) else { return };
        let position = earlier.len();
        report.runs.push(position);
        match part {
            Part::Subject => report.subject = Some(position),
            Part::Factory => report.factory = Some(position),
            Part::Fixture => {}
        }
    }

    pub fn note_made(&mut self, thread: &Thread<'_>, object: Handle, class: ClassId) {
        if let Some(report) = thread.reports.last().and_then(|id| self.open.get_mut(id)) {
            report.made.extend((report.made.len() < MAX_MADE).then_some((object, class)));
        }
    }

    /// If the thread is about to run a dynamic test, that begins now. Gives the run of its factory, if that is known.
    pub fn take_dynamic_test(&mut self, thread: &Thread<'_>) -> Option<Option<usize>> {
        let report = self.open.get_mut(thread.reports.last()?)?;
        std::mem::take(&mut report.awaits_dynamic_test).then_some(())?;
        // In a parallel run, the factory may have run on another thread.
        let own = thread.reports.iter().rev().filter_map(|id| self.open.get(id));
        Some(own.chain(self.open.values().rev()).find_map(|report| report.factory))
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The top frame is a method of a framework that has duties, just entered.
    #[cold]
    pub fn note_report(&mut self, thread: &mut Thread<'a>, base: usize, routine: &Routine<'a>) {
        let program = self.code.representation.program;
        let caller = thread.frames.iter().rev().nth(1).map(|frame| &*program.class(frame.routine.class).name);
        // A test that runs a framework itself has one outcome, whatever the tests within it come to.
        let duties = routine.duties.filter(|duties| duties.caller.is_none_or(|wanted| caller == Some(wanted)));
        for &duty in duties.filter(|_| thread.test.is_none()).map_or(&[][..], |duties| duties.all) {
            let reports = &mut self.state.reports;
            let current = thread.reports.last().and_then(|id| reports.open.get_mut(id));
            match (duty, current) {
                (Duty::Starts, _) => {
                    reports.started += 1;
                    let report = Report { is_outermost: thread.reports.is_empty(), ..Report::default() };
                    reports.open.insert(reports.started, report);
                    thread.reports.push(reports.started);
                    thread.collected.clear();
                }
                (Duty::RunsDynamicTest, Some(report)) => report.awaits_dynamic_test = true,
                (Duty::Skips, Some(report)) => report.verdict = report.verdict.or(Some(TestOutcome::Skipped)),
                (Duty::Fails { field }, _) => {
                    let last = routine.parameters.last().map(|last| thread.registers[base + last.0.index()].object());
                    let exception = self.exception_in(last.unwrap_or(Handle::NONE), field);
                    self.note_reported_failure(thread, exception);
                }
                (Duty::Finishes, _) => {
                    if let Some(report) = thread.reports.pop().and_then(|id| reports.open.remove(&id)) {
                        self.finish_report(&report);
                    }
                }
                _ => {}
            }
        }
    }

    fn exception_in(&mut self, holder: Handle, field: Option<&str>) -> Handle {
        let Some(name) = field else { return holder };
        let class = self.code.layout.types[self.state.heap[holder].kind].class;
        let mut lineage = class.into_iter().flat_map(|class| self.code.representation.program.lineage(class));
        let field = lineage.find_map(|class| self.code.layout.field_named(class, name));
        field.map_or(Handle::NONE, |field| self.state.load_field(holder, field).object())
    }

    fn note_reported_failure(&mut self, thread: &Thread<'a>, exception: Handle) {
        let failure = self.state.caught.get(&exception).cloned();
        let reported = (exception != Handle::NONE).then(|| dotted(self.class_name_of(exception)));
        // JUnit 4 reports the failure of a class's set-up or rule outside any test.
        let id = thread.reports.last();
        let mut report = id.and_then(|id| self.state.reports.open.remove(id)).unwrap_or_default();
        let subject = self.subject_of_failure(thread, &mut report, failure.as_ref());
        (report.subject, report.verdict) = (Some(subject), Some(TestOutcome::Failed));
        self.state.reports.open.extend(id.map(|&id| (id, report)));

        let run = &mut self.state.summary.tests[subject];
        let was_reported = run.is_reported && run.outcome == TestOutcome::Failed;
        if run.outcome != TestOutcome::Failed || reported.as_deref().is_some_and(is_timeout) {
            run.reported_as = reported;
        }
        (run.outcome, run.is_reported) = (TestOutcome::Failed, true);
        // An exception that the framework has made up itself says less than how the test's method ended.
        let Some(failure) = failure.filter(|failure| failure.thrown_at.is_some()) else { return };
        let merged = match run.failure.take().filter(|_| was_reported) {
            Some(earlier) => self.with_further(earlier, failure),
            None => failure,
        };
        self.state.summary.tests[subject].failure = Some(merged);
    }

    /// The run that a reported failure belongs to. If no method of the test has run, one is made up.
    fn subject_of_failure(&mut self, thread: &Thread<'a>, report: &mut Report, failure: Option<&Failure>) -> usize {
        let (program, tests) = (self.code.representation.program, &self.state.summary.tests);
        let is_same =
            |(a, b): (&Failure, &Failure)| a.cause == b.cause || a.thrown_at.is_some_and(|at| Some(at) == b.thrown_at);
        let ended_by = |run: &TestRun| !run.is_reported && run.failure.as_ref().zip(failure).is_some_and(is_same);
        // The framework may also have failed a fixture, for its timeout.
        let unfinished = report.runs.iter().copied().find(|&run| tests[run].outcome == TestOutcome::Unfinished);
        let known = report.subject.or_else(|| tests.iter().rposition(ended_by)).or(report.factory).or(unfinished);
        if let Some(known) = known {
            return known;
        }
        // Once a test class's initialiser has failed, the JVM refuses the class to each of its further tests.
        let is_refusal = |it: &Failure| it.thrown_at.is_none() && it.exception == "java.lang.NoClassDefFoundError";
        let unmade = tests.last().filter(|last| last.name.ends_with("#<clinit>") && failure.is_some_and(is_refusal));
        if let Some(again) = unmade.cloned() {
            self.state.summary.tests.push(again);
            report.runs.push(self.state.summary.tests.len() - 1);
            return self.state.summary.tests.len() - 1;
        }
        let reporter = thread.frames.iter().rev().nth(1).or(thread.frames.last());
        let method = failure.map(|failure| failure.escaped_from).or(reporter.map(|frame| frame.routine.method));
        let test_class = report.made.iter().rev().map(|made| made.1).find(|&class| has_tests(program, class));
        let name = method.map(|method| self.test_name(test_class.unwrap_or(program.owner(method)), method));
        let mut run = TestRun::new(name.unwrap_or_default(), true);
        run.last_line = reporter.and_then(|frame| frame.moment());
        self.state.summary.tests.push(run);
        report.runs.push(self.state.summary.tests.len() - 1);
        self.state.summary.tests.len() - 1
    }

    fn finish_report(&mut self, report: &Report) {
        let tests = &mut self.state.summary.tests;
        // A failure that was not reported was expected, or was tried again, or counts as that of the subject.
        for &other in report.runs.iter().filter(|&&run| Some(run) != report.subject) {
            if tests[other].outcome == TestOutcome::Failed && !tests[other].is_reported {
                tests[other].outcome = TestOutcome::Skipped;
            }
        }
        let Some(subject) = report.subject else { return };
        (tests[subject].outcome, tests[subject].is_reported) = (report.verdict.unwrap_or(TestOutcome::Passed), true);
        // The set-up and the tear-down are part of the test.
        for &fixture in report.runs.iter().filter(|&&run| run != subject) {
            if tests[fixture].is_fixture {
                let stretches = std::mem::take(&mut tests[fixture].stretches);
                tests[subject].stretches.extend(stretches);
            }
        }
    }
}
