//! What most commands do before and after their own work.

use crate::options::{Format, Inputs, Output};
use crate::terminal::{self, Failure};
use clap::ValueEnum;
use ddst_slicer::answer::Slice;
use ddst_slicer::report::{html, json, sarif, text};
use ddst_slicer::source::Sources;
use ddst_slicer::{Error, Run};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// The forms of one slice, beside text and JSON.
pub const SLICE_FORMS: &[Format] = &[Format::Dot, Format::Sarif, Format::Html];

/// The same, for one slice or for `--each`, where no graph is at hand to draw.
pub fn undrawn_forms(each: bool) -> &'static [Format] {
    if each { &[Format::Sarif] } else { &[Format::Sarif, Format::Html] }
}

/// Reports usage errors before any long work, and sizes the thread pool. `forms` are the formats that the answer has
/// beside text and JSON.
pub fn prepare(output: &Output, trace: Option<&Path>, forms: &[Format]) -> Result<(), Failure> {
    let forms = [&[Format::Text, Format::Json], forms].concat();
    let name =
        |format: &Format| format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
    if !forms.contains(&output.format) {
        let (wanted, known) = (name(&output.format).to_uppercase(), Vec::from_iter(forms.iter().map(name)).join(", "));
        return Err(Failure::Usage(format!("this answer has no {wanted} form; give --format one of {known}")));
    }
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    if output.file.as_deref().zip(trace).is_some_and(|(file, trace)| real(file) == real(trace)) {
        return Err(Failure::Usage("-o names the trace itself, which would destroy it".to_owned()));
    }
    let extension = output.file.as_deref().and_then(Path::extension).and_then(OsStr::to_str).unwrap_or_default();
    if output.format == Format::Text && forms[1..].iter().any(|form| name(form) == extension) {
        terminal::say("note", &format!("the file gets plain text; add --format {extension} for that form"));
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = output.threads.map_or(cores, |wanted| wanted.get().min(4 * cores));
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20).build_global()?)
}

pub fn open(trace: &Path, inputs: Option<&Inputs>) -> Result<Run, Failure> {
    Ok(open_run(trace, inputs)?)
}

/// As [`open`], for a caller that can go on without this trace.
pub fn open_run(trace: &Path, inputs: Option<&Inputs>) -> Result<Run, Error> {
    let mut run = Run::open(trace)?;
    if let Some(inputs) = inputs {
        inputs.models.iter().try_for_each(|file| run.add_models(file))?;
        run.set_own(&inputs.own);
        if !inputs.no_cache {
            run.keep_graphs();
        }
    }
    run.on_progress(terminal::progress_display());
    Ok(run)
}

pub fn sources(inputs: &Inputs) -> Result<Sources, Failure> {
    let split = |given: &OsString| {
        if Path::new(given).exists() { vec![given.into()] } else { std::env::split_paths(given).collect() }
    };
    Ok(Sources::new(&inputs.source_path.iter().flat_map(split).collect::<Vec<PathBuf>>())?)
}

/// As [`sources`], with a warning for any that were saved after the trace was.
pub fn sources_of(trace: &Path, inputs: &Inputs) -> Result<Sources, Failure> {
    Ok(sources(inputs)?.recorded_in(trace))
}

pub fn show<T: serde::Serialize>(
    output: &Output,
    as_json: impl FnOnce() -> T,
    as_text: impl FnOnce(&mut dyn std::io::Write, bool) -> std::io::Result<()>,
) -> Result<(), Failure> {
    if output.format == Format::Json {
        terminal::write_json(output, &as_json())
    } else {
        terminal::write(output, as_text)
    }
}

pub fn show_slice(mut slice: Slice, output: &Output, sources: &Sources) -> Result<(), Failure> {
    sources.complete(&mut slice);
    terminal::warn_of(&slice.warnings);
    match output.format {
        Format::Sarif => terminal::write_json(output, &sarif::slices(&[slice], sources, output.folding())),
        Format::Html => terminal::write(output, |out, _| html::slice(out, &slice, sources)),
        _ => show(
            output,
            || json::slice(&slice),
            |out, colour| text::slice(out, &slice, sources, output.folding(), colour),
        ),
    }
}

pub fn show_slices(mut slices: Vec<Slice>, output: &Output, sources: &Sources) -> Result<(), Failure> {
    slices.par_iter_mut().for_each(|slice| sources.complete(slice));
    if output.format == Format::Html {
        return Err(Failure::Usage("a page holds one slice; name its line with --at".to_owned()));
    }
    let warnings: BTreeSet<_> = slices.iter().flat_map(|slice| slice.warnings.clone()).collect();
    terminal::warn_of(&Vec::from_iter(warnings));
    if output.format == Format::Sarif {
        return terminal::write_json(output, &sarif::slices(&slices, sources, output.folding()));
    }
    show(
        output,
        || json::slices(&slices),
        |out, colour| {
            slices.iter().enumerate().try_for_each(|(position, slice)| {
                out.write_all(if position == 0 { b"" } else { b"\n" })?;
                text::slice(out, slice, sources, output.folding(), colour)
            })
        },
    )
}
