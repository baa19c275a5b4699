//! `suspects`, and the suspects that other commands show beside the slice of a failure.

use crate::builds::Build;
use crate::changes::Changes;
use crate::options::{Format, Inputs, Output, Ranking, ValueSwitches};
use crate::steps::{open, open_run, prepare, show, show_slice, sources, sources_of};
use crate::terminal::{self, Failure};
use clap::Args;
use ddst_slicer::answer::{Level, Suspects, TestCounts};
use ddst_slicer::report::{json, sarif, text};
use ddst_slicer::source::Sources;
use ddst_slicer::{Analysis, Error, Inquiry, Position, Query};
use std::path::{Path, PathBuf};

// The arguments of `suspects`.
#[derive(Args)]
pub struct SuspectsArguments {
    /// A trace that the agent recorded, or the traces of one build
    #[arg(required = true, value_name = "TRACE")]
    traces: Vec<PathBuf>,
    /// Rank for this test's failure alone [default: for all failures]
    #[arg(long, value_name = "CLASS#METHOD")]
    test: Option<String>,
    /// Rank for a wrong value at the last occurrence of this line
    #[arg(long, value_name = "FILE:LINE", conflicts_with = "test")]
    at: Vec<Position>,
    /// Only this local, parameter or field of the line
    #[arg(long, value_name = "NAME", requires = "at")]
    var: Option<String>,
    #[command(flatten)]
    ranking: Ranking,
    #[command(flatten)]
    values: ValueSwitches,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: Output,
}

/// How the suspects are ranked, and how many are kept.
pub struct Ranker<'a> {
    top: usize,
    changes: Changes,
    inputs: &'a Inputs,
}

pub fn run(
    SuspectsArguments { traces, test, at, var, ranking, values, inputs, output }: &SuspectsArguments,
) -> Result<(), Failure> {
    let mut query = Query::default();
    (query.test, query.at, query.variable) = (test.clone(), at.clone(), var.clone());
    query.values = values.are_shown_in(output);
    prepare(output, Some(&traces[0]), &[Format::Sarif, Format::Html])?;
    sources(inputs)?;
    let (ranker, build) = (Ranker::new(ranking, inputs)?, Build::of_names(traces, &query));
    let sources = &sources_of(&build.traces[0], inputs)?;
    if output.format == Format::Html {
        // The page shows the suspects in their files, with the slice of the first failure.
        let trace = build.choose(&query, Some(inputs))?.trace;
        let run = open(&trace, Some(inputs))?;
        let analysis = run.analyse_with_potential(Level::Source)?;
        let mut slice = analysis.slice(&query)?;
        slice.suspects = Some(ranker.rank(&build, Some((&trace, &analysis)), &query, sources)?);
        return show_slice(slice, output, sources);
    }
    let mut suspects = ranker.rank(&build, None, &query, sources)?;
    suspects.warnings.extend(sources.saved_since_run(suspects.suspects.iter().map(|it| &*it.location.file)));
    terminal::warn_of(&suspects.warnings);
    match output.format {
        Format::Sarif => terminal::write_json(output, &sarif::suspects(&suspects, sources)),
        Format::Text if suspects.tests.failed == 0 => {
            terminal::write(output, |out, _| writeln!(out, "{}", all_passed(suspects.tests, &build.name)))
        }
        _ => show(output, || json::suspects(&suspects), |out, colour| text::suspects(out, &suspects, sources, colour)),
    }
}

/// What there is to say of a green build.
pub fn all_passed(tests: TestCounts, trace: &Path) -> String {
    let subject = match tests.passed {
        0 => "No test failed".to_owned(),
        1 => "The one test passed".to_owned(),
        passed => format!("All {passed} tests passed"),
    };
    let trace = trace.display();
    format!(
        "{subject}. To slice a test's assertions: ddst-slice {trace} --test CLASS#METHOD; `ddst-slice info {trace}` lists them."
    )
}

impl<'a> Ranker<'a> {
    pub fn new(ranking: &Ranking, inputs: &'a Inputs) -> Result<Self, Failure> {
        let changes =
            ranking.since.as_ref().map(|revision| Changes::since(revision, &inputs.source_path)).transpose()?;
        Ok(Ranker { top: ranking.top, changes: changes.unwrap_or_default(), inputs })
    }

    /// `at_hand` is a trace of the build that has been analysed already.
    pub fn rank(
        &self,
        build: &Build,
        at_hand: Option<(&Path, &Analysis<'_>)>,
        query: &Query,
        sources: &Sources,
    ) -> Result<Suspects, Failure> {
        let (mut inquiry, mut has_tests, mut is_found) = (Inquiry::default(), false, false);
        // The other traces that hold a failure, and so may hold the values of a suspect.
        let (mut unreadable, mut failed) = (Vec::new(), Vec::new());
        for trace in build.traces.iter().filter(|_| query.at.is_empty() && build.traces.len() > 1) {
            let mut hear = |analysis: &Analysis<'_>| match inquiry.hear(analysis, query) {
                Err(Error::UnknownTest { .. }) => inquiry.hear_passing_tests(analysis).map(|()| false),
                heard => heard.map(|()| true),
            };
            // A JVM without tests, such as the build tool's own, has nothing to say.
            let mut hear_if_tested = |analysis: &Analysis<'_>| {
                let is_tested = analysis.test_counts() != TestCounts::default();
                has_tests |= is_tested;
                failed.extend((analysis.has_failed(query) && at_hand.is_none_or(|it| it.0 != trace)).then_some(trace));
                if is_tested { hear(analysis) } else { Ok(false) }
            };
            is_found |= match at_hand.filter(|at_hand| at_hand.0 == trace) {
                Some((_, analysis)) => hear_if_tested(analysis)?,
                None => match open_run(trace, Some(self.inputs)) {
                    Ok(run) if run.has_tests() => hear_if_tested(&run.analyse_with_potential(Level::Source)?)?,
                    Ok(_) => false,
                    Err(error) => {
                        unreadable.push(error.to_string());
                        false
                    }
                },
            };
        }
        let is_heard = has_tests && is_found;
        let chosen = (!is_heard && at_hand.is_none())
            .then(|| open(&build.choose(query, Some(self.inputs))?.trace, Some(self.inputs)))
            .transpose()?;
        let chosen = chosen.as_ref().map(|run| run.analyse_with_potential(Level::Source)).transpose()?;
        let analysis = at_hand.map(|at_hand| at_hand.1).or(chosen.as_ref());
        analysis.filter(|_| !is_heard).map_or(Ok(()), |analysis| inquiry.hear(analysis, query))?;
        let mut suspects = inquiry.rank(sources, |location| self.changes.holds(location, sources));
        suspects.suspects.truncate(self.top);
        analysis.map_or(Ok(()), |analysis| analysis.add_values_to_suspects(&mut suspects, query))?;
        for trace in failed.into_iter().filter(|_| query.values) {
            let run = open(trace, Some(self.inputs))?;
            if run.has_values() {
                run.analyse_with_potential(Level::Source)?.add_values_to_suspects(&mut suspects, query)?;
            }
        }
        suspects.complete &= unreadable.is_empty();
        suspects.warnings.extend(unreadable);
        Ok(suspects)
    }
}
