//! The commands that need no run.

use crate::arguments::WholeProgram;
use crate::options::{Format, Inputs, Output, Slicing};
use crate::steps::{SLICE_FORMS, prepare, show, show_slice, show_slices, sources, undrawn_forms};
use crate::terminal::{self, Failure};
use ddst_slicer::answer::{Direction, Level};
use ddst_slicer::report::{dot, html, json, text};
use ddst_slicer::{Deps, Occurrence, Query, WovenProgram};
use std::collections::BTreeSet;
use std::path::PathBuf;

fn open(given: &WholeProgram, models: &[PathBuf]) -> Result<WovenProgram, Failure> {
    let mut program = WovenProgram::open(&given.program)?;
    models.iter().try_for_each(|file| program.add_models(file))?;
    Ok(program)
}

/// `is_survey` says whether the slices from all lines are wanted.
fn check(query: &Query, is_survey: bool) -> Result<(), Failure> {
    let usage_error = |message: &str| Err(Failure::Usage(message.to_owned()));
    if query.test.is_some() || !matches!(query.occurrence, Occurrence::Last | Occurrence::All) {
        return usage_error("a static slice holds for every run, so it takes neither --test nor --occurrence");
    }
    if query.deps == Deps::Potential {
        return usage_error(
            "a static slice holds every branch that could matter already, so it takes no --deps potential",
        );
    }
    if query.at.is_empty()
        && (query.variable.is_some() || query.from.is_some() || query.direction == Direction::Forward && !is_survey)
    {
        return usage_error("a static slice needs a line to start from; name one with --at");
    }
    Ok(())
}

pub fn answer(given: &WholeProgram, aspect: Option<&str>, all: bool, slicing: &Slicing) -> Result<(), Failure> {
    let (query, output) = (slicing.query(), &slicing.output);
    check(&query, all || slicing.each)?;
    let forms = match () {
        _ if all => &[],
        _ if slicing.each => undrawn_forms(true),
        _ if query.at.is_empty() => &[Format::Dot],
        _ => SLICE_FORMS,
    };
    prepare(output, Some(given.program.as_ref()), forms)?;
    let mut program = open(given, &slicing.inputs.models)?;
    program.set_own(&slicing.inputs.own);
    let (sources, analysis) =
        (sources(&slicing.inputs)?, program.analyse(slicing.level.into(), given.main.as_deref())?);
    if all {
        let survey = analysis.survey(&query)?;
        terminal::warn_of(&survey.warnings);
        return show(
            output,
            || json::static_survey(&survey),
            |out, colour| text::static_surveys(out, std::slice::from_ref(&survey), colour),
        );
    }
    if slicing.each {
        return show_slices(analysis.slice_each(&query)?, output, &sources);
    }
    let graph = match (query.at.is_empty(), output.format) {
        (true, format) => analysis.export(aspect, format == Format::Dot)?,
        (false, Format::Dot) => analysis.slice_with_graph(&query)?.1,
        _ => return show_slice(analysis.slice(&query)?, output, &sources),
    };
    terminal::warn_of(&graph.warnings);
    match output.format {
        Format::Dot => terminal::write(output, |out, _| dot::graph(out, &graph, &sources)),
        _ => show(output, || json::graph(&graph), |out, colour| text::graph(out, &graph, colour)),
    }
}

pub fn compare(given: &WholeProgram, query: &Query, inputs: &Inputs, output: &Output) -> Result<(), Failure> {
    check(query, true)?;
    prepare(output, Some(given.program.as_ref()), if query.at.is_empty() { &[] } else { &[Format::Html] })?;
    let (mut program, sources) = (open(given, &inputs.models)?, sources(inputs)?);
    program.set_own(&inputs.own);
    let [source, woven] = [Level::Source, Level::Woven].map(|level| program.analyse(level, given.main.as_deref()));
    let (source, woven) = (source?, woven?);
    let warn = |one: &[String], other: &[String]| {
        terminal::warn_of(&Vec::from_iter(BTreeSet::from_iter([one, other].concat())))
    };
    if query.at.is_empty() {
        let surveys = [source.survey(query)?, woven.survey(query)?];
        warn(&surveys[0].warnings, &surveys[1].warnings);
        return show(
            output,
            || json::static_surveys(&surveys),
            |out, colour| text::static_surveys(out, &surveys, colour),
        );
    }
    let both = source.compare(&woven, query, |slice| sources.complete(slice))?;
    warn(&both.slices.source.warnings, &both.slices.woven.warnings);
    if output.format == Format::Html {
        return terminal::write(output, |out, _| html::comparison(out, &both.slices, &sources));
    }
    show(output, || json::static_comparison(&both), |out, colour| text::static_comparison(out, &both, &sources, colour))
}

pub fn effects(given: &WholeProgram, models: &[PathBuf], output: &Output) -> Result<(), Failure> {
    prepare(output, Some(given.program.as_ref()), &[Format::Dot])?;
    let effects = open(given, models)?.effects(given.main.as_deref())?;
    terminal::warn_of(&effects.warnings);
    match output.format {
        Format::Dot => terminal::write(output, |out, _| dot::effects(out, &effects)),
        _ => show(output, || json::effects(&effects), |out, colour| text::effects(out, &effects, colour)),
    }
}
