//! `suspects`: turns the tests of a run into witnesses, and has `ddst-suspects` weigh what they say.

use super::criterion::Choice;
use super::describe::Omission;
use super::{Analysis, Query};
use crate::Error;
use ddst_answer::{Deps, Location, Suspects, TestCounts, TestOutcome, construct};
use ddst_replay::{NodeId, OccurrenceId, TestRun};
use ddst_source::Sources;
use ddst_suspects::{Evidence, Verdict, Witness};
use std::collections::BTreeSet;

/// An inquiry hears the runs of one or more JVMs, and then ranks the suspects for them all.
#[derive(Default)]
pub struct Inquiry {
    evidence: Evidence,
    gaps: Vec<String>,
    /// The advice that was probably meant to run: the call that went without it, or else the advice's member, and what to say.
    omissions: Vec<(Culprit, String)>,
}

/// The line to blame for an advice that did not run.
#[derive(PartialEq)]
enum Culprit {
    Call(Location),
    /// The declaration of this member.
    Advice(String),
}

impl Inquiry {
    fn mark_omissions(&mut self) {
        self.evidence.mark_omissions(|location, advice| {
            let is_culprit = |culprit: &Culprit| match culprit {
                Culprit::Call(call) => call == location,
                Culprit::Advice(member) => advice == Some(member),
            };
            self.omissions.iter().find(|omission| is_culprit(&omission.0)).map(|omission| omission.1.clone())
        });
    }

    /// Takes in a run's passing tests, and its failures: all of them, or those of the query's test or lines.
    pub fn hear(&mut self, analysis: &Analysis<'_>, query: &Query) -> Result<(), Error> {
        let analysis = analysis.following(Deps::Potential)?;
        let witnesses = analysis.witnesses(&Query { deps: Deps::Potential, ..query.clone() })?;
        if witnesses.iter().any(|witness| witness.verdict == Verdict::Failed) {
            for Omission { advice, call, words } in analysis.omissions()? {
                let culprit = call.map_or(Culprit::Advice(advice.member), |line| {
                    Culprit::Call(analysis.representation.location(line))
                });
                self.omissions.push((culprit, words));
            }
        }
        self.take(&analysis, &witnesses)
    }

    /// For a JVM that did not run what the query names. Its passing tests still count.
    pub fn hear_passing_tests(&mut self, analysis: &Analysis<'_>) -> Result<(), Error> {
        let analysis = analysis.following(Deps::Potential)?;
        let mut witnesses = Vec::from_iter(analysis.counted_tests().map(passing_witness));
        witnesses.sort_by_key(|witness| witness.end);
        self.take(&analysis, &witnesses)
    }

    fn take(&mut self, analysis: &Analysis<'_>, witnesses: &[Witness]) -> Result<(), Error> {
        analysis.run.report("ranking", 0.0);
        self.evidence.merge(Evidence::of(&analysis.graph, &analysis.representation, witnesses)?);
        let gaps = analysis.gaps().into_iter().filter(|gap| !self.gaps.contains(gap));
        self.gaps.extend(Vec::from_iter(gaps));
        Ok(())
    }

    /// A line that `is_changed` is more suspect.
    pub fn rank(mut self, sources: &Sources, is_changed: impl Fn(&Location) -> bool) -> Suspects {
        self.evidence.place_declarations(|method| sources.declaration_line(method));
        self.evidence.mark_changed(is_changed);
        self.mark_omissions();
        ddst_suspects::rank(&self.evidence, self.gaps)
    }
}

impl Analysis<'_> {
    /// Every line that has to do with a failure, the most suspect first.
    ///
    /// The query may name a test, or lines whose values are wrong. Otherwise it is for all failed tests or, in a run
    /// without tests, for what a slice would start from.
    pub fn suspects(&self, query: &Query) -> Result<Suspects, Error> {
        let mut inquiry = Inquiry::default();
        inquiry.hear(self, query)?;
        inquiry.mark_omissions();
        let mut ranked = ddst_suspects::rank(&inquiry.evidence, inquiry.gaps);
        self.add_values_to_suspects(&mut ranked, query).map(|()| ranked)
    }

    /// How many runs of tests failed, and how many passed.
    pub fn test_counts(&self) -> TestCounts {
        test_counts(self.counted_tests().map(|test| test.outcome))
    }

    /// Whether the query's test has failed or, if it names none, any test.
    #[doc(hidden)]
    pub fn has_failed(&self, query: &Query) -> bool {
        self.resolver().has_failed(query).unwrap_or(false)
    }

    /// Whether the run is green: no test has failed or was cut off, and no exception has ended the main method.
    #[doc(hidden)]
    pub fn has_only_passed(&self) -> bool {
        let (summary, program) = (&self.graph.summary, self.representation.program);
        summary.tests.iter().all(|test| !matches!(test.outcome, TestOutcome::Failed | TestOutcome::Unfinished))
            && summary.uncaught.as_ref().is_none_or(|failure| &*program.member(failure.escaped_from).name != "main")
    }

    /// A set-up or tear-down method counts only if it failed.
    fn counted_tests(&self) -> impl Iterator<Item = &TestRun> {
        self.graph.summary.tests.iter().filter(|test| !test.is_fixture || test.outcome == TestOutcome::Failed)
    }

    fn witnesses(&self, query: &Query) -> Result<Vec<Witness>, Error> {
        if !query.at.is_empty() || query.test.is_none() && self.counted_tests().next().is_none() {
            return self.whole_run(query).map(|witness| vec![witness]);
        }
        let resolver = self.resolver();
        let named = query.test.as_ref().map(|name| resolver.tests_named(name)).transpose()?;
        let has_named_failed = named.iter().flatten().any(|test| test.outcome == TestOutcome::Failed);
        let witness = |test: &TestRun| {
            let is_named = named.as_ref().map(|named| named.iter().any(|other| std::ptr::eq(*other, test)));
            match (test.outcome, is_named) {
                (TestOutcome::Failed, None | Some(true)) => self.failing_witness(test, query),
                // Whoever names a test that passed doubts what it asserts.
                (TestOutcome::Passed, Some(true)) if !has_named_failed => {
                    Witness { verdict: Verdict::Failed, ..passing_witness(test) }
                }
                _ => passing_witness(test),
            }
        };
        let mut witnesses = Vec::from_iter(self.counted_tests().map(witness));
        witnesses.sort_by_key(|witness| witness.end);
        Ok(witnesses)
    }

    fn failing_witness(&self, test: &TestRun, query: &Query) -> Witness {
        // A failure that has passed through no line of the user's has no criterion, but its test has run some.
        let criterion = self.resolver().of_failed_test(test, query).unwrap_or_default();
        let chosen = criterion.lines.iter().filter_map(|(_, choice)| match choice {
            Choice::Exactly(occurrences) => Some(occurrences.iter().copied()),
            _ => None,
        });
        let occurrences: BTreeSet<OccurrenceId> = chosen.flatten().collect();
        let thrown_at = test.failure.as_ref().and_then(|failure| failure.thrown_at);
        Witness {
            name: test.name.clone(),
            verdict: Verdict::Failed,
            end: test.end,
            nodes: criterion.cause.into_iter().chain(criterion.nodes).collect(),
            held: test.assertions.iter().map(|it| it.occurrence).filter(|it| !occurrences.contains(it)).collect(),
            occurrences: Vec::from_iter(occurrences),
            threw: thrown_at.filter(|moment| !test.assertions.contains(moment)).map(|moment| moment.line),
        }
    }

    fn whole_run(&self, query: &Query) -> Result<Witness, Error> {
        let seeds = self.seeds(query)?;
        let (line, origin) = seeds.origins.first().ok_or(Error::NothingRan)?;
        let thrown_at = self.graph.summary.uncaught.as_ref().and_then(|failure| failure.thrown_at);
        Ok(Witness {
            name: origin.reason.clone().unwrap_or_else(|| origin.location.to_string()),
            verdict: Verdict::Failed,
            end: NodeId(u64::MAX),
            threw: thrown_at.map(|moment| moment.line).filter(|thrown_at| thrown_at == line),
            nodes: seeds.nodes.iter().collect(),
            occurrences: Vec::new(),
            held: Vec::new(),
        })
    }
}

/// A test that has not passed is ignored.
fn passing_witness(test: &TestRun) -> Witness {
    Witness {
        name: test.name.clone(),
        verdict: if test.outcome == TestOutcome::Passed { Verdict::Passed } else { Verdict::Ignored },
        end: test.end,
        // A test that expects an exception asserts that it is thrown.
        nodes: test.failure.iter().map(|expected| expected.cause).collect(),
        occurrences: test.assertions.iter().map(|moment| moment.occurrence).collect(),
        held: Vec::new(),
        threw: None,
    }
}

pub(crate) fn test_counts(outcomes: impl Iterator<Item = TestOutcome>) -> TestCounts {
    let outcomes = Vec::from_iter(outcomes);
    let count = |wanted| outcomes.iter().filter(|&&outcome| outcome == wanted).count() as u64;
    construct!(TestCounts { failed: count(TestOutcome::Failed), passed: count(TestOutcome::Passed) })
}
