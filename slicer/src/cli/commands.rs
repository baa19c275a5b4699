//! Each command: open what it needs, ask the library, and show the answer.

use crate::arguments::{Arguments, Command, Engine, Format, Slicing, WholeProgram};
use crate::statics;
use crate::steps::{open, prepare, show, show_slice, show_slices, sources};
use crate::terminal::{self, Failure};
use ddst_slicer::answer::Direction;
use ddst_slicer::report::{dot, json, text};
use ddst_slicer::source::Sources;
use ddst_slicer::{Occurrence, Query, Weaving, WovenProgram, launch};
use rayon::prelude::*;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

pub fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    match arguments.command {
        None => {
            prepare_slicing(&arguments.slicing, arguments.trace.as_deref())?;
            slice(&arguments.trace.unwrap_or_default(), &arguments.slicing, &sources(&arguments.slicing.inputs)?)?;
        }
        Some(Command::Run { out, include, exclude, slicing, command }) => {
            let filters =
                [("include", include), ("exclude", exclude)].into_iter().filter(|(_, patterns)| !patterns.is_empty());
            let options: Vec<String> =
                filters.map(|(key, patterns)| format!("{key}={}", patterns.join(":").replace(',', ":"))).collect();
            return record_and_slice(&command, &out, &options, &slicing);
        }
        Some(Command::Info { trace, output }) => {
            prepare(&output, Some(&trace), false)?;
            let info = open(&trace, None)?.info();
            terminal::warn_of(&info.warnings);
            show(&output, || json::info(&info), |out, colour| text::info(out, &info, colour))?;
        }
        Some(Command::AgentPath { output }) => {
            prepare(&output, None, false)?;
            let path = launch::agent_path()?.display().to_string();
            show(&output, || serde_json::json!({"schema": 1, "path": path}), |out, _| writeln!(out, "{path}"))?;
        }
        Some(Command::Compare { trace, is_static: true, main, criterion, inputs, output, .. }) => {
            statics::compare(&WholeProgram { program: trace.into(), main }, &criterion.query(), &inputs, &output)?
        }
        Some(Command::Static { program, aspect, all, slicing }) => {
            statics::answer(&program, aspect.as_deref(), all, &slicing)?
        }
        Some(Command::Effects { program, models, output }) => statics::effects(&program, &models, &output)?,
        Some(Command::Compare { trace, all, criterion, inputs, output, .. }) => {
            prepare(&output, Some(&trace), false)?;
            let (sources, run) = (sources(&inputs)?, open(&trace, Some(&inputs))?);
            let levels = run.analyse_both_levels()?;
            if all {
                let survey = levels.survey(&criterion.query())?;
                terminal::warn_of(&survey.warnings);
                show(&output, || json::survey(&survey), |out, colour| text::survey(out, &survey, colour))?;
            } else {
                let both = levels.compare(&criterion.query(), |slice| sources.complete(slice))?;
                terminal::warn_of(&both.source.warnings);
                show(
                    &output,
                    || json::comparison(&both),
                    |out, colour| text::comparison(out, &both, &sources, colour),
                )?;
            }
        }
        Some(Command::Advice { trace, inputs, output }) => {
            prepare(&output, Some(&trace), false)?;
            let report = open(&trace, Some(&inputs))?.advice();
            terminal::warn_of(&report.warnings);
            show(&output, || json::advice(&report), |out, colour| text::advice(out, &report, colour))?;
        }
        Some(Command::Vars { trace, criterion, level, inputs, output }) => {
            prepare(&output, Some(&trace), false)?;
            let query = criterion.query();
            if query.variable.is_some()
                || query.at.len() > 1
                || query.occurrence == Occurrence::All
                || needs_graph(&query)
            {
                let message = "vars gives the backward slices of all variables at one moment, so it takes one --at and \
                               one occurrence, and none of --var, --forward and --weaving all";
                return Err(Failure::WrongCall(message.to_owned()));
            }
            let (sources, run) = (sources(&inputs)?, open(&trace, Some(&inputs))?);
            let mut all = run.streaming(level.into()).variables(&query)?;
            all.slices.par_iter_mut().for_each(|slice| sources.complete(slice));
            terminal::warn_of(&all.warnings);
            show(&output, || json::variables(&all), |out, colour| text::variables(out, &all, colour))?;
        }
        Some(Command::Extract(extraction)) => crate::extract::run(&extraction)?,
        Some(Command::Weave { program, output }) => {
            prepare(&output, Some(program.as_ref()), true)?;
            let weave = WovenProgram::open(&program)?.weave();
            terminal::warn_of(&weave.warnings);
            match output.format {
                Format::Dot => terminal::write(&output, |out, _| dot::weave(out, &weave))?,
                _ => show(&output, || json::weave(&weave), |out, colour| text::weave(out, &weave, colour))?,
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn prepare_slicing(slicing: &Slicing, trace: Option<&Path>) -> Result<(), Failure> {
    if slicing.engine == Engine::Streaming
        && (needs_graph(&slicing.criterion.query()) || slicing.output.format == Format::Dot)
    {
        return Err(Failure::WrongCall("--forward, --weaving all and --format dot need --engine graph".to_owned()));
    }
    prepare(&slicing.output, trace, !slicing.each)
}

fn needs_graph(query: &Query) -> bool {
    query.direction != Direction::Backward || query.weaving != Weaving::Effect
}

fn slice(trace: &Path, slicing: &Slicing, sources: &Sources) -> Result<(), Failure> {
    let run = open(trace, Some(&slicing.inputs))?;
    let query = slicing.criterion.query();
    if slicing.engine == Engine::Streaming {
        let streaming = run.streaming(slicing.level.into());
        return match slicing.each {
            true => show_slices(streaming.slice_each(&query)?, &slicing.output, sources),
            false => show_slice(streaming.slice(&query)?, &slicing.output, sources),
        };
    }
    let analysis = run.analyse(slicing.level.into())?;
    // A refusal may be due to the trace's being cut short, so that is said either way.
    let refuse = |error| {
        terminal::warn_of(&analysis.gaps());
        Failure::from(error)
    };
    if slicing.output.format == Format::Dot {
        let (slice, graph) = analysis.slice_with_graph(&query).map_err(refuse)?;
        terminal::warn_of(&slice.warnings);
        return terminal::write(&slicing.output, |out, _| dot::slice(out, &graph, sources));
    }
    if slicing.each {
        return show_slices(analysis.slice_each(&query).map_err(refuse)?, &slicing.output, sources);
    }
    show_slice(analysis.slice(&query).map_err(refuse)?, &slicing.output, sources)
}

fn record_and_slice(
    command: &[OsString],
    out: &Path,
    options: &[String],
    slicing: &Slicing,
) -> Result<ExitCode, Failure> {
    prepare_slicing(slicing, Some(out))?;
    // A wrong source path is better found before the run than after it.
    sources(&slicing.inputs)?;
    let shares_stdout = slicing.output.file.is_none();
    let recording = launch::record(command, out, options, shares_stdout && slicing.output.format != Format::Text)?;
    let sliced = match recording.traces.iter().max_by_key(|trace| trace.metadata().map_or(0, |file| file.len())) {
        Some(trace) => {
            if recording.traces.len() > 1 {
                let all: Vec<String> = recording.traces.iter().map(|trace| trace.display().to_string()).collect();
                terminal::say(
                    "note",
                    &format!(
                        "{} JVMs were recorded ({}); slicing the largest, {}",
                        all.len(),
                        all.join(", "),
                        trace.display()
                    ),
                );
            }
            if shares_stdout && slicing.output.format == Format::Text {
                terminal::write(&slicing.output, |out, _| writeln!(out))?;
            }
            sources(&slicing.inputs).and_then(|sources| slice(trace, slicing, &sources))
        }
        None => Err(Failure::NoAnswer("the command started no JVM that could be recorded".to_owned())),
    };
    let own_code = sliced.map_or_else(Failure::report, |()| ExitCode::SUCCESS);
    Ok(if recording.exit_code == 0 { own_code } else { ExitCode::from(recording.exit_code as u8) })
}
