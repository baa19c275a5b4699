//! The commands that slice a stored trace.

use crate::arguments::WhyArguments;
use crate::options::{Engine, Format, Inputs, Output, Slicing};
use crate::steps::{self, SLICE_FORMS, open, show, show_slice, show_slices, sources_of, undrawn_forms};
use crate::terminal::{self, Failure};
use ddst_slicer::answer::Level;
use ddst_slicer::report::{dot, html, json, sarif, text};
use ddst_slicer::{Error, Occurrence, Query};
use rayon::prelude::*;
use std::path::Path;

pub fn prepare(slicing: &Slicing, trace: Option<&Path>) -> Result<(), Failure> {
    let usage_error = |message: &str| Err(Failure::Usage(message.to_owned()));
    match slicing.engine.unwrap_or(Engine::Graph) {
        Engine::Streaming | Engine::Marking if slicing.query().needs_graph() => {
            usage_error("--forward, --from and --weaving all need --engine graph")
        }
        Engine::Streaming if slicing.output.format == Format::Dot => {
            usage_error("--format dot needs --engine graph or marking")
        }
        _ => steps::prepare(&slicing.output, trace, if slicing.each { undrawn_forms(true) } else { SLICE_FORMS }),
    }
}

pub fn slice(trace: &Path, slicing: &Slicing) -> Result<(), Failure> {
    let (sources, run) = (&sources_of(trace, &slicing.inputs)?, open(trace, Some(&slicing.inputs))?);
    let (query, level, output) = (&slicing.query(), slicing.level.into(), &slicing.output);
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
        Engine::Graph => {
            let analysis = run.analyse(level)?;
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

/// A refusal may be due to the trace's being cut short, so that is said either way.
fn refusal(error: Error, gaps: &[String]) -> Failure {
    if !matches!(error, Error::InPartOfRun { .. }) {
        terminal::warn_of(gaps);
    }
    error.into()
}

pub fn why(WhyArguments { trace, from, criterion, level, inputs, output }: &WhyArguments) -> Result<(), Failure> {
    let query = criterion.query();
    if query.needs_graph() {
        return Err(Failure::Usage(
            "a chain leads from --from to the criterion, so why takes neither --forward nor --weaving all".to_owned(),
        ));
    }
    steps::prepare(output, Some(trace), &[Format::Sarif])?;
    let (sources, run) = (&sources_of(trace, inputs)?, open(trace, Some(inputs))?);
    let analysis = run.analyse((*level).into())?;
    let mut chain = analysis.why(&query, from).map_err(|error| refusal(error, &analysis.gaps()))?;
    chain.warnings.extend(sources.saved_since_run(chain.steps.iter().map(|step| &*step.location.file)));
    terminal::warn_of(&chain.warnings);
    match output.format {
        Format::Sarif => terminal::write_json(output, &sarif::chain(&chain, sources)),
        _ => show(output, || json::chain(&chain), |out, colour| text::chain(out, &chain, sources, colour)),
    }
}

/// With `all`, the means over all lines.
pub fn compare(trace: &Path, query: &Query, all: bool, inputs: &Inputs, output: &Output) -> Result<(), Failure> {
    steps::prepare(output, Some(trace), if all { &[] } else { &[Format::Html] })?;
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
                               one occurrence, and none of --var, --forward and --weaving all";
        return Err(Failure::Usage(message.to_owned()));
    }
    let (sources, run) = (steps::sources(inputs)?, open(trace, Some(inputs))?);
    let mut all = run.streaming(level).variables(query)?;
    all.slices.par_iter_mut().for_each(|slice| sources.complete(slice));
    terminal::warn_of(&all.warnings);
    show(output, || json::variables(&all), |out, colour| text::variables(out, &all, colour))
}
