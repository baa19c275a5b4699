//! `extract`: its own arguments, since `-o` names a folder here, and its steps.

use crate::builds::trace_for;
use crate::options::{Criterion, Inputs, Output, PlainOutput};
use crate::steps::{open, prepare, show, sources};
use crate::terminal::{self, Failure};
use clap::Args;
use ddst_slicer::answer::{Direction, Level};
use ddst_slicer::extract::{Folder, extract};
use ddst_slicer::report::{json, text};
use ddst_slicer::{Deps, Weaving};
use std::path::PathBuf;

// The arguments of `extract`.
#[derive(Args)]
#[command(mut_arg("forward", |option| option.hide(true)), mut_arg("weaving", |option| option.hide(true)))]
#[command(mut_arg("deps", |option| option.hide(true)))]
pub struct ExtractArguments {
    /// A trace that the agent recorded
    trace: PathBuf,
    #[command(flatten)]
    criterion: Criterion,
    #[command(flatten)]
    inputs: Inputs,
    /// The folder for the new sources; it must be new or empty
    #[arg(short = 'o', long = "output", value_name = "DIR", help_heading = "Input and output")]
    folder: PathBuf,
    #[command(flatten)]
    output: PlainOutput,
}

pub fn run(call: &ExtractArguments) -> Result<(), Failure> {
    let output = Output::from(&call.output);
    prepare(&output, None, &[])?;
    let query = call.criterion.query();
    if (query.direction, query.weaving, query.deps) != (Direction::Backward, Weaving::Effect, Deps::All) {
        let cause = "only a whole backward slice can run; leave out --forward, --weaving and --deps";
        return Err(Failure::Usage(cause.to_owned()));
    }
    let (folder, sources) = (Folder::claim(&call.folder)?, sources(&call.inputs)?);
    let run = open(&trace_for(&call.trace, &query, Some(&call.inputs))?, Some(&call.inputs))?;
    let analysis = run.analyse(Level::Source)?;
    let written = extract(&analysis, &query, &sources, &folder).inspect_err(|_| terminal::warn_of(&analysis.gaps()))?;
    terminal::warn_of(&written.slice.warnings);
    terminal::warn_of(&written.warnings);
    show(&output, || json::extract(&written), |out, _| text::extract(out, &written))
}
