//! Criteria that name no line: a test, or whatever the run makes most worth asking about.

use super::compared::work_of;
use super::{Choice, Criterion, Resolver};
use crate::Error;
use crate::query::{Occurrence, Query};
use ddst_answer::{Dependence, Direction, TestOutcome};
use ddst_program::test_frameworks::test_method;
use ddst_replay::{Failure, Moment, NodeId, OccurrenceId, TestRun};
use indexmap::IndexSet;
use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;

/// How many test names a refusal lists.
const MAX_LISTED: usize = 20;

/// The names of some tests for a refusal, failures first.
pub fn listed_names<'a>(tests: impl Iterator<Item = (&'a str, TestOutcome)>) -> Vec<String> {
    let sorted: BTreeSet<_> = tests.map(|(name, outcome)| (outcome != TestOutcome::Failed, name)).collect();
    let names: IndexSet<&str> = sorted.into_iter().map(|(_, name)| name).collect();
    names.into_iter().take(MAX_LISTED).map(str::to_owned).collect()
}

impl Resolver<'_> {
    /// The first failed test, else the uncaught exception, else the last output.
    pub(super) fn by_default(&self, query: &Query) -> Result<Criterion, Error> {
        let summary = self.summary;
        let (reason, moment) =
            match (summary.tests.iter().find(|test| test.outcome == TestOutcome::Failed), &summary.uncaught) {
                (Some(test), _) => return self.of_failed_test(test, query),
                (_, Some(failure)) if failure.thrown_at.is_some() => {
                    return self.of_failure(failure, format!("the uncaught {}", failure.exception), query);
                }
                _ if summary.last_output.is_some() => ("the last output", summary.last_output),
                _ => ("the last line that ran, since nothing was printed", summary.last_line),
            };
        self.of_moments(&[moment.ok_or(Error::NothingRan)?], reason, query)
    }

    /// `given` is `Class#method`, or either half. The class may leave out its package. With `@N` after it, it means
    /// only the Nth run of that name.
    pub fn tests_named(&self, given: &str) -> Result<Vec<&TestRun>, Error> {
        let numbered = given.trim().rsplit_once('@').and_then(|(name, number)| Some((name, number.parse().ok()?)));
        let Some((name, number)): Option<(_, NonZeroUsize)> = numbered else { return self.all_runs_named(given) };
        let runs = self.all_runs_named(name)?;
        let known = || (1..=runs.len()).take(MAX_LISTED).map(|number| format!("{name}@{number}")).collect();
        let run = runs.get(number.get() - 1).map(|&run| vec![run]);
        run.ok_or_else(|| Error::UnknownTest { given: given.to_owned(), tests: known() })
    }

    fn all_runs_named(&self, given: &str) -> Result<Vec<&TestRun>, Error> {
        let ends_with = |name: &str, end: &str| {
            name.strip_suffix(end).is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', '$', '#']))
        };
        let wanted = given.trim().trim_end_matches("()").trim_start_matches('#');
        let fits = |name: &str| {
            let class = name.split('#').next().unwrap_or_default();
            [name, &name.replace('#', "."), class].iter().any(|name| ends_with(name, wanted))
        };
        let listed =
            || self.summary.tests.iter().filter(|test| !test.is_fixture || test.outcome == TestOutcome::Failed);
        let names = |tests: &[&TestRun]| listed_names(tests.iter().map(|test| (&*test.name, test.outcome)));
        let mut tests: Vec<&TestRun> = listed().filter(|test| fits(&test.name)).collect();
        if tests.is_empty() {
            // A test that could not be set up has failed without running, and the failure goes by the set-up's name.
            let stands_for_it = |run: &&TestRun| self.tests_of_class(&run.name).iter().any(|name| fits(name));
            tests.extend(listed().filter(|run| run.is_fixture).filter(stands_for_it));
        }
        let classes: BTreeSet<_> = tests.iter().map(|test| test.name.split('#').next()).collect();
        match classes.len() {
            0 => Err(Error::UnknownTest { given: given.to_owned(), tests: names(&listed().collect::<Vec<_>>()) }),
            1 => Ok(tests),
            _ => Err(Error::AmbiguousTest { given: given.to_owned(), candidates: names(&tests) }),
        }
    }

    /// The names of the tests that the class of the run `name` declares or inherits.
    fn tests_of_class(&self, name: &str) -> Vec<String> {
        let (program, class) = (self.representation.program, name.split('#').next().unwrap_or_default());
        let internal = class.replace('.', "/");
        let named = program.classes.indices().filter(|&loaded| *program.class(loaded).name == *internal);
        let methods = named.flat_map(|loaded| program.lineage(loaded)).flat_map(|owner| program.methods_of(owner));
        let tests = methods.filter(|&method| test_method(program, method).is_some_and(|test| !test.is_fixture));
        tests.map(|method| format!("{class}#{}", program.member(method).name)).collect()
    }

    /// Whether the query's test has failed or, if it names none, any test.
    pub fn has_failed(&self, query: &Query) -> Result<bool, Error> {
        let named = query.test.as_ref().map(|name| self.tests_named(name)).transpose()?;
        let tests = named.unwrap_or_else(|| self.summary.tests.iter().collect());
        Ok(tests.iter().any(|test| test.outcome == TestOutcome::Failed))
    }

    pub(super) fn of_test(&self, given: &str, query: &Query) -> Result<Criterion, Error> {
        let tests = self.tests_named(given)?;
        match tests.iter().find(|test| test.outcome == TestOutcome::Failed) {
            Some(failed) => self.of_failed_test(failed, query),
            None => {
                let assertions: Vec<Moment> = tests.iter().flat_map(|test| &test.assertions).copied().collect();
                let criterion = match tests.iter().find_map(|test| test.failure.as_ref()) {
                    _ if !assertions.is_empty() => {
                        self.of_moments(&assertions, &format!("an assertion of {given}"), query)
                    }
                    Some(failure) => {
                        self.of_failure(failure, format!("the {} that ended {given}", failure.exception), query)
                    }
                    None => Err(Error::NoAssertions { test: tests[0].name.clone() }),
                };
                Ok(Criterion { tests: self.positions_of(&tests), ..criterion? })
            }
        }
    }

    fn positions_of(&self, tests: &[&TestRun]) -> Vec<usize> {
        let is_among = |run: &TestRun| tests.iter().any(|&test| std::ptr::eq(test, run));
        self.summary.tests.iter().enumerate().filter(|(_, run)| is_among(run)).map(|(position, _)| position).collect()
    }

    pub fn of_failed_test(&self, test: &TestRun, query: &Query) -> Result<Criterion, Error> {
        let name = &test.name;
        let criterion = match (test.failure.as_ref().filter(|failure| failure.thrown_at.is_some()), test.last_line) {
            (Some(failure), _) => self.of_failure(failure, format!("the failure of {name}"), query),
            (None, Some(last)) => {
                let reason = match test.exception() {
                    Some(exception) => format!("the end of {name}, which the framework failed with {exception}"),
                    None => format!("the end of {name}, which did not throw what it expects"),
                };
                self.of_moments(&[last], &reason, query)
            }
            (None, None) => Err(Error::NoAssertions { test: name.clone() }),
        };
        let mut criterion = Criterion { tests: self.positions_of(&[test]), ..criterion? };
        // The test's method has ended well, and so may have failed for want of an exception.
        let has_returned = test.failure.as_ref().is_none_or(|failure| failure.thrown_at.is_none());
        let follows_unthrown = has_returned && query.deps.follows(Dependence::Potential);
        criterion.nodes.extend(Some(test.unthrown).filter(|&node| follows_unthrown && node != NodeId::NONE));
        Ok(criterion)
    }

    fn of_failure(&self, failure: &Failure, reason: String, query: &Query) -> Result<Criterion, Error> {
        let parts = failure.each_part();
        let moments: Option<Vec<Moment>> = parts.iter().map(|part| part.thrown_at).collect();
        let mut criterion = self.of_moments(&moments.ok_or(Error::NothingRan)?, &reason, query)?;
        if query.variable.is_some() || query.occurrence != Occurrence::Last {
            return Ok(criterion);
        }
        if query.deps.follows(Dependence::Control) || parts.iter().all(|part| part.asserted.is_none()) {
            let nodes = failure.parts.iter().map(|part| part.cause).collect();
            return Ok(Criterion { cause: Some(failure.cause), nodes, ..criterion });
        }
        // Only a branch leads from an assertion's values to its throw, so those values must stand for it.
        for part in parts.iter().filter(|_| query.direction == Direction::Backward) {
            let node = part.asserted.map_or(part.cause, |asserted| asserted.guard);
            criterion.nodes.extend(Some(node).filter(|&node| node != NodeId::NONE));
            criterion.assertions.extend(work_of(part));
        }
        Ok(criterion)
    }

    pub fn of_moments(&self, moments: &[Moment], reason: &str, query: &Query) -> Result<Criterion, Error> {
        let mut by_line: BTreeMap<_, BTreeSet<OccurrenceId>> = BTreeMap::new();
        moments.iter().for_each(|moment| _ = by_line.entry(moment.line).or_default().insert(moment.occurrence));
        let choose = |(line, occurrences)| match query.occurrence {
            Occurrence::Last => Ok((line, Choice::Exactly(occurrences))),
            _ => self.choice(line, query).map(|choice| (line, choice)),
        };
        Ok(Criterion {
            lines: by_line.into_iter().map(choose).collect::<Result<_, _>>()?,
            reason: Some(reason.to_owned()),
            ..Criterion::default()
        })
    }
}
