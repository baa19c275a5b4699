//! The commands that slice a stored trace.

use crate::arguments::WhyArguments;
use crate::builds::{Build, Chosen, trace_for};
use crate::options::{Engine, Format, Inputs, Output, Ranking, Slicing, ValueSwitches};
use crate::steps::{self, SLICE_FORMS, open, show, show_slice, show_slices, sources_of, undrawn_forms};
use crate::suspects::{Ranker, all_passed};
use crate::terminal::{self, Failure};
use ddst_slicer::answer::{Direction, Level, Provenance, SliceLine};
use ddst_slicer::report::{dot, html, json, sarif, text};
use ddst_slicer::source::Sources;
use ddst_slicer::{Analysis, Deps, Error, Occurrence, Query, Run, Weaving};
use rayon::prelude::*;
use std::path::Path;

pub fn prepare(slicing: &Slicing, trace: Option<&Path>) -> Result<(), Failure> {
    let usage_error = |message: &str| Err(Failure::Usage(message.to_owned()));
    let query = slicing.query();
    match slicing.engine.unwrap_or(Engine::Graph) {
        Engine::Streaming | Engine::Marking if query.needs_graph() => {
            usage_error("--forward, --from, --when, --weaving all and --deps potential need --engine graph")
        }
        _ if query.deps == Deps::Potential && query.direction == Direction::Forward => {
            usage_error("--deps potential goes only backwards; leave out --forward")
        }
        Engine::Streaming if slicing.output.format == Format::Dot => {
            usage_error("--format dot needs --engine graph or marking")
        }
        _ => steps::prepare(&slicing.output, trace, if slicing.each { undrawn_forms(true) } else { SLICE_FORMS }),
    }
}

/// What `run` adds to a slice.
pub struct AfterRun<'a> {
    pub ranker: Ranker<'a>,
    pub has_command_failed: bool,
}

pub fn slice(build: &Build, slicing: &Slicing, after_run: Option<AfterRun<'_>>) -> Result<(), Failure> {
    let (query, level, output) = (&slicing.query(), slicing.level.into(), &slicing.output);
    steps::sources(&slicing.inputs)?;
    let chosen = build.choose(query, Some(&slicing.inputs))?;
    let (sources, run) = (&sources_of(&chosen.trace, &slicing.inputs)?, open(&chosen.trace, Some(&slicing.inputs))?);
    warn_if_values_are_missed(&slicing.values, &run);
    if slicing.values.values && (slicing.each || slicing.engine.is_some_and(|engine| engine != Engine::Graph)) {
        terminal::say("note", "values are shown only beside one slice of the graph engine");
    }
    match slicing.engine.unwrap_or(Engine::Graph) {
        Engine::Streaming if slicing.each => show_slices(run.streaming(level).slice_each(query)?, output, sources),
        Engine::Streaming => show_slice(run.streaming(level).slice(query)?, output, sources),
        Engine::Marking => {
            let mut marking = run.marking(level, query.deps);
            if output.format == Format::Dot {
                let (slice, marks) = marking.slice_with_graph(query)?;
                terminal::warn_of(&slice.warnings);
                terminal::write(output, |out, _| dot::marked_graph(out, &marks, sources))
            } else if slicing.each {
                show_slices(marking.slice_each(query)?, output, sources)
            } else {
                show_slice(marking.slice(query)?, output, sources)
            }
        }
        Engine::Graph if query.at.is_empty() && !slicing.each && output.format != Format::Dot && run.has_tests() => {
            slice_tests((build, &chosen), &run, slicing, after_run, sources)
        }
        Engine::Graph => {
            let analysis = analyse(&run, level, query)?;
            let refuse = |error| refusal(error, &analysis.gaps());
            if output.format == Format::Dot {
                let (slice, graph) = analysis.slice_with_graph(query).map_err(refuse)?;
                terminal::warn_of(&slice.warnings);
                terminal::write(output, |out, _| dot::slice(out, &graph, sources))
            } else if slicing.each {
                show_slices(analysis.slice_each(query).map_err(refuse)?, output, sources)
            } else {
                show_slice(analysis.slice(query).map_err(refuse)?, output, sources)
            }
        }
    }
}

fn warn_if_values_are_missed(switches: &ValueSwitches, run: &Run) {
    if switches.values && !run.has_values() {
        terminal::say("note", &Error::NoValues.to_string());
    }
}

/// The slice of a test, with the suspects if it has failed and the report shows them.
fn slice_tests(
    (build, chosen): (&Build, &Chosen),
    run: &Run,
    slicing: &Slicing,
    after_run: Option<AfterRun<'_>>,
    sources: &Sources,
) -> Result<(), Failure> {
    let (query, level, output) = (&slicing.query(), slicing.level.into(), &slicing.output);
    let is_report = matches!(output.format, Format::Html | Format::Sarif);
    // One graph serves both the slice and the suspects, if it is known beforehand that they will be wanted.
    let expects_suspects = after_run.as_ref().map_or(is_report, |run| run.has_command_failed) && chosen.tests.is_none();
    let analysis = if expects_suspects { run.analyse_with_potential(level)? } else { analyse(run, level, query)? };
    let tests = chosen.tests.unwrap_or_else(|| analysis.test_counts());
    let mut slice = analysis.slice(query).map_err(|error| refusal(error, &analysis.gaps()))?;
    if tests.failed == 0 && tests.passed > 0 && query.test.is_none() && analysis.has_only_passed() {
        let is_criterion = |line: &&SliceLine| slice.origins.iter().any(|origin| origin.location == line.location);
        // The last output is then mostly a line of the test runner, which nobody has asked about.
        let is_of_runner = slice.lines.iter().filter(is_criterion).all(|line| line.origin == Provenance::Library);
        if is_of_runner && output.format == Format::Text {
            terminal::warn_of(&analysis.gaps());
            return terminal::write(output, |out, _| writeln!(out, "{}", all_passed(tests, &build.name)));
        }
        terminal::say("note", &all_passed(tests, &build.name));
    }
    if analysis.has_failed(query) && (is_report || after_run.is_some()) {
        let ranker =
            after_run.map_or_else(|| Ranker::new(&Ranking::default(), &slicing.inputs), |run| Ok(run.ranker))?;
        let mut failures = Query::default();
        (failures.test, failures.values) = (query.test.clone(), query.values);
        slice.suspects = Some(ranker.rank(build, Some((&chosen.trace, &analysis)), &failures, sources)?);
    }
    show_slice(slice, output, sources)
}

fn analyse<'a>(run: &'a Run, level: Level, query: &Query) -> Result<Analysis<'a>, Error> {
    if query.deps == Deps::Potential { run.analyse_with_potential(level) } else { run.analyse(level) }
}

/// A refusal may be due to the trace's being cut short, so that is said either way.
pub fn refusal(error: Error, gaps: &[String]) -> Failure {
    if !matches!(error, Error::InPartOfRun { .. }) {
        terminal::warn_of(gaps);
    }
    error.into()
}

pub fn why(
    WhyArguments { trace, from, criterion, values, level, inputs, output }: &WhyArguments,
) -> Result<(), Failure> {
    let mut query = criterion.query();
    query.values = values.are_shown_in(output);
    if query.direction == Direction::Forward || query.weaving == Weaving::All {
        return Err(Failure::Usage(
            "a chain leads from --from to the criterion, so why takes neither --forward nor --weaving all".to_owned(),
        ));
    }
    steps::prepare(output, Some(trace), &[Format::Sarif])?;
    let trace = &trace_for(trace, &query, Some(inputs))?;
    let (sources, run) = (&sources_of(trace, inputs)?, open(trace, Some(inputs))?);
    warn_if_values_are_missed(values, &run);
    let analysis = analyse(&run, (*level).into(), &query)?;
    let mut chain = analysis.why(&query, from).map_err(|error| refusal(error, &analysis.gaps()))?;
    chain.warnings.extend(sources.saved_since_run(chain.steps.iter().map(|step| &*step.location.file)));
    terminal::warn_of(&chain.warnings);
    match output.format {
        Format::Sarif => terminal::write_json(output, &sarif::chain(&chain, sources)),
        _ => show(
            output,
            || json::chain(&chain),
            |out, colour| text::chain(out, &chain, sources, output.folding(), colour),
        ),
    }
}

/// With `all`, the means over all lines.
pub fn compare(trace: &Path, query: &Query, all: bool, inputs: &Inputs, output: &Output) -> Result<(), Failure> {
    if query.deps == Deps::Potential {
        return Err(Failure::Usage("compare does not take --deps potential; slice each --level by itself".to_owned()));
    }
    steps::prepare(output, Some(trace), if all { &[] } else { &[Format::Html] })?;
    let trace = &trace_for(trace, query, Some(inputs))?;
    let (sources, run) = (sources_of(trace, inputs)?, open(trace, Some(inputs))?);
    let levels = run.analyse_both_levels()?;
    if all {
        let survey = levels.survey(query)?;
        terminal::warn_of(&survey.warnings);
        show(output, || json::survey(&survey), |out, colour| text::survey(out, &survey, colour))?;
    } else {
        let both =
            levels.compare(query, |slice| sources.complete(slice)).map_err(|error| refusal(error, &levels.gaps()))?;
        terminal::warn_of(&both.source.warnings);
        match output.format {
            Format::Html => terminal::write(output, |out, _| html::comparison(out, &both, &sources))?,
            _ => {
                show(output, || json::comparison(&both), |out, colour| text::comparison(out, &both, &sources, colour))?
            }
        }
    }
    Ok(())
}

pub fn variables(trace: &Path, query: &Query, level: Level, inputs: &Inputs, output: &Output) -> Result<(), Failure> {
    steps::prepare(output, Some(trace), &[])?;
    if query.variable.is_some() || query.at.len() > 1 || query.occurrence == Occurrence::All || query.needs_graph() {
        let message = "vars gives the backward slices of all variables at one moment, so it takes one --at and \
                               one occurrence, and none of --var, --when, --forward, --weaving all and --deps potential";
        return Err(Failure::Usage(message.to_owned()));
    }
    let (sources, run) = (steps::sources(inputs)?, open(&trace_for(trace, query, Some(inputs))?, Some(inputs))?);
    let mut all = run.streaming(level).variables(query)?;
    all.slices.par_iter_mut().for_each(|slice| sources.complete(slice));
    terminal::warn_of(&all.warnings);
    show(output, || json::variables(&all), |out, colour| text::variables(out, &all, colour))
}
