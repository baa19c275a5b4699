//! Each command: open what it needs, ask the library, and show the answer.

use crate::arguments::{Arguments, Command, WholeProgram};
use crate::options::Format;
use crate::steps::{open, prepare, show, sources};
use crate::terminal::{self, Failure};
use crate::{completions, explore, extract, man_pages, recording, slicing, statics};
use ddst_slicer::report::{dot, html, json, text};
use ddst_slicer::{Occurrence, WovenProgram, launch};
use rayon::prelude::*;
use std::process::ExitCode;

pub fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    match arguments.command {
        None => {
            slicing::prepare(&arguments.slicing, arguments.trace.as_deref())?;
            slicing::slice(&arguments.trace.unwrap_or_default(), &arguments.slicing)?;
        }
        Some(Command::Run(recorded)) => return recording::run(&recorded),
        Some(Command::Why(explained)) => slicing::why(&explained)?,
        Some(Command::Extract(extraction)) => extract::run(&extraction)?,
        Some(Command::Explore(exploration)) => explore::run(&exploration)?,
        Some(Command::Ask(asked)) => recording::ask(asked)?,
        Some(Command::Info { trace, output }) => {
            prepare(&output, Some(&trace), &[])?;
            let info = open(&trace, None)?.info();
            terminal::warn_of(&info.warnings);
            show(&output, || json::info(&info), |out, colour| text::info(out, &info, colour))?;
        }
        Some(Command::AgentPath { output }) => {
            prepare(&output, None, &[])?;
            let path = launch::agent_path()?.display().to_string();
            show(&output, || serde_json::json!({"schema": 1, "path": path}), |out, _| writeln!(out, "{path}"))?;
        }
        Some(Command::Completions { shell }) => completions::print(shell)?,
        Some(Command::ManPages { folder }) => man_pages::write(&folder)?,
        Some(Command::Compare { trace, is_static: true, main, criterion, inputs, output, .. }) => {
            statics::compare(&WholeProgram { program: trace.into(), main }, &criterion.query(), &inputs, &output)?
        }
        Some(Command::Static { program, aspect, all, slicing }) => {
            statics::answer(&program, aspect.as_deref(), all, &slicing)?
        }
        Some(Command::Effects { program, models, output }) => statics::effects(&program, &models, &output)?,
        Some(Command::Compare { trace, all, criterion, inputs, output, .. }) => {
            prepare(&output, Some(&trace), if all { &[] } else { &[Format::Html] })?;
            let (sources, run) = (sources(&inputs)?, open(&trace, Some(&inputs))?);
            let levels = run.analyse_both_levels()?;
            if all {
                let survey = levels.survey(&criterion.query())?;
                terminal::warn_of(&survey.warnings);
                show(&output, || json::survey(&survey), |out, colour| text::survey(out, &survey, colour))?;
            } else {
                let both = levels.compare(&criterion.query(), |slice| sources.complete(slice))?;
                terminal::warn_of(&both.source.warnings);
                match output.format {
                    Format::Html => terminal::write(&output, |out, _| html::comparison(out, &both, &sources))?,
                    _ => show(
                        &output,
                        || json::comparison(&both),
                        |out, colour| text::comparison(out, &both, &sources, colour),
                    )?,
                }
            }
        }
        Some(Command::Advice { trace, inputs, output }) => {
            prepare(&output, Some(&trace), &[])?;
            let report = open(&trace, Some(&inputs))?.advice();
            terminal::warn_of(&report.warnings);
            show(&output, || json::advice(&report), |out, colour| text::advice(out, &report, colour))?;
        }
        Some(Command::Vars { trace, criterion, level, inputs, output }) => {
            prepare(&output, Some(&trace), &[])?;
            let query = criterion.query();
            if query.variable.is_some()
                || query.at.len() > 1
                || query.occurrence == Occurrence::All
                || query.needs_graph()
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
        Some(Command::Weave { program, output }) => {
            prepare(&output, Some(program.as_ref()), &[Format::Dot])?;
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
