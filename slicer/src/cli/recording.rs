//! `run`, which records a command and slices it, afterwards or live; and `ask`, which talks to a live one.

use crate::arguments::{AskArguments, RunArguments};
use crate::builds::Build;
use crate::options::{Engine, Format, Inputs, Output};
use crate::slicing::{self, AfterRun};
use crate::steps::{prepare, show_slice, show_slices, sources, undrawn_forms};
use crate::suspects::Ranker;
use crate::terminal::{self, Failure};
use ddst_slicer::answer::Slice;
use ddst_slicer::launch;
use ddst_slicer::live::{self, Grouping, Request, Session, Settings};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// A command that ends sooner is no server, and an answer that comes sooner needs no excuse.
const NOTE_AFTER: Duration = Duration::from_secs(5);

pub fn run(call: &RunArguments) -> Result<ExitCode, Failure> {
    let filters = [("include", &call.include), ("exclude", &call.exclude)];
    let filters = filters.into_iter().filter(|(_, patterns)| !patterns.is_empty());
    let filters = filters.map(|(key, patterns)| format!("{key}={}", patterns.join(":").replace(',', ":")));
    let switches = &call.slicing.values;
    let has_values = switches.values || !switches.no_values && !call.live && call.max_size.is_none();
    let options = filters.chain(call.max_size.map(|cap| format!("maxsize={cap}")));
    let options: Vec<String> = options.chain(has_values.then(|| "values=on".to_owned())).collect();
    let (exit_code, sliced) = if call.live { run_live(call, &options)? } else { run_stored(call, &options)? };
    let slicer_code = sliced.map_or_else(Failure::report, |()| ExitCode::SUCCESS);
    Ok(if exit_code == 0 { slicer_code } else { ExitCode::from(exit_code as u8) })
}

/// The command's exit code, and what came of slicing it.
type RunOutcome = (i32, Result<(), Failure>);

fn run_stored(
    RunArguments { out, slicing, ranking, command, .. }: &RunArguments,
    options: &[String],
) -> Result<RunOutcome, Failure> {
    slicing::prepare(slicing, Some(out))?;
    // A wrong source path or revision is better found before the run than after it.
    sources(&slicing.inputs)?;
    let ranker = Ranker::new(ranking, &slicing.inputs)?;
    let launch::Recording { exit_code, traces } = launch::record(command, out, options, needs_stdout(&slicing.output))?;
    if traces.is_empty() {
        return Ok((exit_code, Err(live::Error::NoJvm.into())));
    }
    let (build, after_run) =
        (Build { name: out.clone(), traces }, AfterRun { ranker, has_command_failed: exit_code != 0 });
    Ok((exit_code, set_apart(&slicing.output).and_then(|()| slicing::slice(&build, slicing, Some(after_run)))))
}

fn run_live(RunArguments { slicing, command, .. }: &RunArguments, options: &[String]) -> Result<RunOutcome, Failure> {
    let (query, output) = (slicing.query(), &slicing.output);
    if slicing.engine == Some(Engine::Graph) || query.needs_graph() || output.format == Format::Dot {
        let message = "--live stores no graph, so it takes none of --engine graph, --forward, --from, --when, --weaving all, --deps potential and --format dot";
        return Err(Failure::Usage(message.to_owned()));
    }
    prepare(output, None, undrawn_forms(slicing.each))?;
    sources(&slicing.inputs)?;
    let grouping = if slicing.each { Grouping::Each } else { Grouping::Union };
    // Values take a second replay, and so a trace that is kept until then.
    let copies =
        slicing.values.values.then(live::Copies::new).transpose().map_err(|cause| live::Error::NoSocket { cause })?;
    let settings = Settings {
        level: slicing.level.into(),
        query,
        grouping,
        model_files: slicing.inputs.models.clone(),
        own: slicing.inputs.own.clone(),
    };
    let session = Session::start_copying(settings, copies.clone())?;

    let hint = format!("for a slice while it runs: ddst-slice ask {} --at FILE:LINE", std::process::id());
    let exit_code =
        with_note_if_slow(hint, || launch::stream(command, &session.socket(), options, needs_stdout(output)))?;

    let show = |outcome: live::Outcome| {
        if outcome.jvms > 1 && copies.is_none() {
            terminal::say(
                "note",
                &format!("{} JVMs were sliced; this is the longest run that has an answer", outcome.jvms),
            );
        }
        if outcome.is_still_running {
            terminal::say("note", "the JVM has outlived the command; this is its run so far");
        }
        set_apart(output)?;
        match copies.as_ref().map(live::Copies::close).filter(|traces| !traces.is_empty()) {
            Some(traces) => slicing::slice(&Build { name: traces[0].clone(), traces }, slicing, None),
            None => show_all(outcome.slices?, slicing.each, &slicing.inputs, output),
        }
    };
    let shown = session.finish().map_err(Failure::from).and_then(show);
    copies.into_iter().for_each(live::Copies::remove);
    Ok((exit_code, shown))
}

pub fn ask(AskArguments { process, at, test, var, each, source_path, output }: AskArguments) -> Result<(), Failure> {
    prepare(&output, None, undrawn_forms(each))?;
    let at = at.into_iter().map(|position| (position.file, position.line)).collect();
    let note =
        "waiting for the replay to catch up with the program, which cannot happen while the JVM is stopped".to_owned();
    let (slices, grouping) = with_note_if_slow(note, || live::ask(process, Request { at, test, variable: var, each }))?;
    show_all(
        slices,
        grouping == Grouping::Each,
        &Inputs { source_path, models: Vec::new(), own: Vec::new(), no_cache: true },
        &output,
    )
}

fn with_note_if_slow<T>(note: String, work: impl FnOnce() -> T) -> T {
    let (_is_working, has_ended) = mpsc::channel::<()>();
    std::thread::spawn(move || {
        if has_ended.recv_timeout(NOTE_AFTER) == Err(RecvTimeoutError::Timeout) {
            terminal::say("note", &note);
        }
    });
    work()
}

fn show_all(mut slices: Vec<Slice>, each: bool, inputs: &Inputs, output: &Output) -> Result<(), Failure> {
    match slices.pop_if(|_| !each) {
        Some(slice) => show_slice(slice, output, &sources(inputs)?),
        None => show_slices(slices, output, &sources(inputs)?),
    }
}

/// Whether the program's own output must go to standard error, to keep the result readable by a machine.
fn needs_stdout(output: &Output) -> bool {
    output.file.is_none() && output.format != Format::Text
}

/// A blank line between the program's output and the slice.
fn set_apart(output: &Output) -> Result<(), Failure> {
    if output.file.is_none() && output.format == Format::Text {
        terminal::write(output, |out, _| writeln!(out))
    } else {
        Ok(())
    }
}
