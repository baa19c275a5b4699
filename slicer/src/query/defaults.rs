//! Criteria that name no line: a test, or whatever the run makes most worth asking about.

use super::criterion::Choice;
use super::{Analysis, Occurrence, Query, Seeds};
use crate::Error;
use crate::answer::TestOutcome;
use crate::replay::{Failure, Moment, OccurrenceId, TestRun};
use std::collections::{BTreeMap, BTreeSet};

/// How many test names a refusal lists.
const MAX_LISTED: usize = 20;

impl Analysis<'_> {
    /// The first failed test, else the uncaught exception, else the last output.
    pub(super) fn add_default(&self, query: &Query, seeds: &mut Seeds) -> Result<(), Error> {
        let summary = &self.graph.summary;
        let (reason, moment) =
            match (summary.tests.iter().find(|test| test.outcome == TestOutcome::Failed), &summary.uncaught) {
                (Some(test), _) => return self.add_failed_test(test, query, seeds),
                (_, Some(failure)) if failure.thrown_at.is_some() => {
                    return self.add_failure(failure, format!("the uncaught {}", failure.exception), query, seeds);
                }
                _ if summary.last_output.is_some() => ("the last output", summary.last_output),
                _ => ("the last line that ran, since nothing was printed", summary.last_line),
            };
        self.add_moments(&[moment.ok_or(Error::NothingRan)?], reason, query, seeds)
    }

    /// `given` is `Class#method`, or either half. The class may leave out its package.
    pub(super) fn add_test(&self, given: &str, query: &Query, seeds: &mut Seeds) -> Result<(), Error> {
        let ends_with = |name: &str, end: &str| {
            name.strip_suffix(end).is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', '$', '#']))
        };
        let wanted = given.trim().trim_end_matches("()").trim_start_matches('#');
        let fits = |test: &&TestRun| {
            let class = test.name.split('#').next().unwrap_or_default();
            [&*test.name, &test.name.replace('#', "."), class].iter().any(|name| ends_with(name, wanted))
        };
        let listed =
            || self.graph.summary.tests.iter().filter(|test| !test.is_fixture || test.outcome == TestOutcome::Failed);
        let names = |tests: &[&TestRun]| {
            tests.iter().map(|test| test.name.clone()).collect::<BTreeSet<_>>().into_iter().take(MAX_LISTED).collect()
        };
        let tests: Vec<&TestRun> = listed().filter(fits).collect();
        let classes: BTreeSet<_> = tests.iter().map(|test| test.name.split('#').next()).collect();
        match (classes.len(), tests.iter().find(|test| test.outcome == TestOutcome::Failed)) {
            (0, _) => Err(Error::UnknownTest { given: given.to_owned(), tests: names(&listed().collect::<Vec<_>>()) }),
            (2.., _) => Err(Error::AmbiguousTest { given: given.to_owned(), candidates: names(&tests) }),
            (_, Some(failed)) => self.add_failed_test(failed, query, seeds),
            (_, None) => {
                let assertions: Vec<Moment> = tests.iter().flat_map(|test| &test.assertions).copied().collect();
                match tests.iter().find_map(|test| test.failure.as_ref()) {
                    _ if !assertions.is_empty() => {
                        self.add_moments(&assertions, &format!("an assertion of {given}"), query, seeds)
                    }
                    Some(failure) => {
                        self.add_failure(failure, format!("the {} that ended {given}", failure.exception), query, seeds)
                    }
                    None => Err(Error::NoAssertions { test: tests[0].name.clone() }),
                }
            }
        }
    }

    fn add_failed_test(&self, test: &TestRun, query: &Query, seeds: &mut Seeds) -> Result<(), Error> {
        match (&test.failure, test.last_line) {
            (Some(failure), _) => self.add_failure(failure, format!("the failure of {}", test.name), query, seeds),
            (None, Some(last)) => self.add_moments(
                &[last],
                &format!("the end of {}, which did not throw what it expects", test.name),
                query,
                seeds,
            ),
            (None, None) => Err(Error::NoAssertions { test: test.name.clone() }),
        }
    }

    fn add_failure(&self, failure: &Failure, reason: String, query: &Query, seeds: &mut Seeds) -> Result<(), Error> {
        self.add_moments(&[failure.thrown_at.ok_or(Error::NothingRan)?], &reason, query, seeds)?;
        if query.variable.is_none() && query.occurrence == Occurrence::Last {
            // Only what made it throw, not all that its line had computed.
            seeds.nodes = vec![failure.cause];
        }
        Ok(())
    }

    fn add_moments(&self, moments: &[Moment], reason: &str, query: &Query, seeds: &mut Seeds) -> Result<(), Error> {
        let mut by_line: BTreeMap<_, BTreeSet<OccurrenceId>> = BTreeMap::new();
        moments.iter().for_each(|moment| _ = by_line.entry(moment.line).or_default().insert(moment.occurrence));
        for (line, occurrences) in by_line {
            match query.occurrence {
                Occurrence::Last => self.add_occurrences(line, Choice::Exactly(&occurrences), query, seeds)?,
                _ => self.add_line(line, query, seeds)?,
            }
        }
        seeds.origins.iter_mut().for_each(|(_, origin)| origin.reason = Some(reason.to_owned()));
        Ok(())
    }
}
