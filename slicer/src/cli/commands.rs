//! Each command: open what it needs, ask the library, and show the answer.

use crate::arguments::{Arguments, Command, WholeProgram};
use crate::builds::{Build, trace_for};
use crate::options::Format;
use crate::steps::{open, open_run, prepare, show, sources_of};
use crate::terminal::{self, Failure};
use crate::{completions, dump, explore, extract, man_pages, recording, slicing, statics, suspects, values};
use ddst_slicer::report::{dot, json, text};
use ddst_slicer::{Query, WovenProgram, info_of_build, launch};
use std::path::Path;
use std::process::ExitCode;

pub fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    match arguments.command {
        None => {
            slicing::prepare(&arguments.slicing, arguments.trace.as_deref())?;
            let build = Build::named(&arguments.trace.unwrap_or_default(), &arguments.slicing.query());
            slicing::slice(&build, &arguments.slicing, None)?;
        }
        Some(Command::Run(call)) => return recording::run(&call),
        Some(Command::Suspects(call)) => suspects::run(&call)?,
        Some(Command::Why(call)) => slicing::why(&call)?,
        Some(Command::State { moment, depth }) => values::state(&moment, depth)?,
        Some(Command::History(moment)) => values::history(&moment)?,
        Some(Command::Extract(call)) => extract::run(&call)?,
        Some(Command::Explore(call)) => explore::run(&call)?,
        Some(Command::Dump(call)) => dump::run(call)?,
        Some(Command::Ask(call)) => recording::ask(call)?,
        Some(Command::Info { traces, output }) => {
            prepare(&output, Some(&traces[0]), &[])?;
            let with_stored_graphs = |trace: &Path| {
                let mut run = open_run(trace, None)?;
                run.keep_graphs();
                Ok(run)
            };
            let info = match &Build::of_names(&traces, &Query::default()).traces[..] {
                [only] => with_stored_graphs(only)?.info(),
                traces => info_of_build(traces, with_stored_graphs)?,
            };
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
            slicing::compare(&trace, &criterion.query(), all, &inputs, &output)?
        }
        Some(Command::Advice { trace, at, test, inputs, output }) => {
            prepare(&output, Some(&trace), &[])?;
            let mut query = Query::default();
            query.test = test;
            // Of a build's JVMs, one that ran the line is preferred. But a method's header runs in none.
            let mut of_line = query.clone();
            of_line.at.extend(at.clone().filter(|_| query.test.is_none()));
            let trace =
                trace_for(&trace, &of_line, Some(&inputs)).or_else(|_| trace_for(&trace, &query, Some(&inputs)))?;
            let run = open(&trace, Some(&inputs))?;
            if let Some(position) = at {
                let answer =
                    run.advice_at_with_sources(&position, query.test.as_deref(), &sources_of(&trace, &inputs)?)?;
                terminal::warn_of(&answer.warnings);
                show(&output, || json::advice_at(&answer), |out, colour| text::advice_at(out, &answer, colour))?;
            } else {
                let report = query.test.map_or_else(|| Ok(run.advice()), |test| run.advice_in_test(&test))?;
                terminal::warn_of(&report.warnings);
                show(&output, || json::advice(&report), |out, colour| text::advice(out, &report, colour))?;
            }
        }
        Some(Command::Vars { trace, criterion, level, inputs, output }) => {
            slicing::variables(&trace, &criterion.query(), level.into(), &inputs, &output)?
        }
        Some(Command::Weave { program, output }) => {
            prepare(&output, Some(program.as_ref()), &[Format::Dot])?;
            let weave = match WovenProgram::trace_in(&program) {
                Some(trace) => open(trace, None)?.weave(),
                None => WovenProgram::open(&program)?.weave(),
            };
            terminal::warn_of(&weave.warnings);
            match output.format {
                Format::Dot => terminal::write(&output, |out, _| dot::weave(out, &weave))?,
                _ => show(&output, || json::weave(&weave), |out, colour| text::weave(out, &weave, colour))?,
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}
