//! The traces of one build, taken together: which of them a query is about, and what they held.

use super::info::Numbering;
use crate::query::Query;
use crate::query::criterion::listed_names;
use crate::query::suspects::test_counts;
use crate::{Error, Run};
use ddst_answer::{Ending, Info, Location, TestCounts, TestInfo, TestOutcome, TraceInfo, construct};
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The trace that a query is about.
pub struct Choice {
    pub trace: PathBuf,
    /// The tests of the traces that were looked at. That is all of them, if none has failed.
    pub tests: TestCounts,
}

/// The first trace in which the criterion is a failure. Failing that the largest that holds it, preferring those with
/// tests, since a build tool's own JVM may have been recorded too.
pub fn choose(traces: &[PathBuf], query: &Query, open: impl Fn(&Path) -> Result<Run, Error>) -> Result<Choice, Error> {
    let (mut best, mut refusal, mut tests) = (None, None, Vec::<TestInfo>::new());
    for trace in traces {
        let run = match open(trace) {
            Ok(run) => run,
            Err(error) => {
                refusal.get_or_insert(error);
                continue;
            }
        };
        if !run.has_tests() && !tests.is_empty() && query.at.is_empty() {
            continue;
        }
        let (info, has_failed) = run.outline(Numbering::Any, |resolver| {
            (run.info_from(resolver), resolver.criterion(query).and_then(|_| resolver.has_failed(query)))
        });
        let standing = |has_failed| (has_failed, has_crashed(&info), !info.tests.is_empty(), info.trace_bytes);
        match has_failed {
            Ok(has_failed) => best = best.max(Some((standing(has_failed), trace))),
            // That the file ran in some JVM, and the line did not, says more than that it did not run in another.
            Err(Error::UnknownFile { .. } | Error::UnknownTest { .. } | Error::NothingRan) if refusal.is_some() => {}
            Err(error) => refusal = Some(error),
        }
        tests.extend(info.tests);
        if best.is_some_and(|((has_failed, ..), _)| has_failed) {
            break;
        }
    }
    match (best, refusal) {
        (Some((_, trace)), _) => Ok(Choice { trace: trace.clone(), tests: counts(&tests) }),
        (None, Some(Error::UnknownTest { given, .. })) => {
            Err(Error::UnknownTest { given, tests: listed_names(tests.iter().map(|test| (&*test.name, test.outcome))) })
        }
        (None, refusal) => Err(refusal.unwrap_or(Error::NothingRan)),
    }
}

/// What the JVMs held between them. A trace that cannot be read is a warning, unless none can.
pub fn info_of_build(traces: &[PathBuf], open: impl Fn(&Path) -> Result<Run, Error>) -> Result<Info, Error> {
    let (mut infos, mut unreadable, mut lines) = (Vec::new(), Vec::new(), BTreeSet::<Location>::new());
    for trace in traces {
        match open(trace) {
            Ok(run) => run.outline(Numbering::Any, |resolver| {
                lines.extend(resolver.executed.keys().map(|&line| resolver.representation.location(line)));
                infos.push((trace, run.info_from(resolver)));
            }),
            Err(error) => unreadable.push(error),
        }
    }
    infos.sort_by_key(|(_, info)| Reverse((counts(&info.tests).failed > 0, has_crashed(info), !info.tests.is_empty())));
    let listed = |(path, info): &(&PathBuf, Info)| {
        construct!(TraceInfo { path: (*path).clone(), command: info.command.clone(), tests: counts(&info.tests) })
    };
    let listed = infos.iter().map(listed).collect();
    let Some(mut all) = infos.into_iter().map(|(_, info)| info).reduce(merged) else {
        return Err(unreadable.into_iter().next().unwrap_or(Error::NothingRan));
    };
    all.tests.sort_by_key(|test| test.outcome != TestOutcome::Failed);
    all.aspects.sort_by(|one, other| one.name.cmp(&other.name));
    all.complete &= unreadable.is_empty();
    all.warnings.extend(unreadable.iter().map(Error::to_string));
    (all.executed_lines, all.traces) = (lines.len() as u64, listed);
    Ok(all)
}

fn merged(mut all: Info, more: Info) -> Info {
    fn add_new<T: PartialEq>(known: &mut Vec<T>, mut more: Vec<T>) {
        more.retain(|item| !known.contains(item));
        known.extend(more);
    }
    all.trace_bytes += more.trace_bytes;
    all.instructions += more.instructions;
    all.classes += more.classes;
    all.complete &= more.complete;
    all.threads.extend(more.threads);
    all.tests.extend(more.tests);
    add_new(&mut all.aspects, more.aspects);
    add_new(&mut all.untraced, more.untraced);
    add_new(&mut all.warnings, more.warnings);
    all
}

fn counts(tests: &[TestInfo]) -> TestCounts {
    test_counts(tests.iter().map(|test| test.outcome))
}

fn has_crashed(info: &Info) -> bool {
    matches!(info.ending, Ending::Uncaught { .. })
}
