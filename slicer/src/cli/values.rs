//! `state` and `history`.

use crate::builds::trace_for;
use crate::options::{Criterion, Inputs, LevelName, Output};
use crate::slicing::refusal;
use crate::steps::{open, prepare, show, sources_of};
use crate::terminal::{self, Failure};
use clap::Args;
use ddst_slicer::report::{json, text};
use ddst_slicer::source::Sources;
use ddst_slicer::{Analysis, Error, Query};
use std::path::PathBuf;

// What both commands take. On clap's types a doc comment can become help text.
#[derive(Args)]
#[command(mut_arg("forward", |option| option.hide(true)), mut_arg("weaving", |option| option.hide(true)))]
#[command(mut_arg("deps", |option| option.hide(true)))]
#[command(mut_arg("at", |option| option.help("The line at whose start to look [default: the failed test or uncaught exception, else the last output]")))]
pub struct MomentArguments {
    /// A trace that was recorded with values
    trace: PathBuf,
    #[command(flatten)]
    criterion: Criterion,
    /// The program as it was written, or the bytecode as it ran
    #[arg(long, value_enum, default_value = "source")]
    level: LevelName,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: Output,
}

impl MomentArguments {
    fn ask<T>(
        &self,
        question: impl FnOnce(&Analysis<'_>, &Query) -> Result<T, Error>,
    ) -> Result<(T, Sources), Failure> {
        let query = self.criterion.query();
        if (query.direction, query.weaving, query.deps) != Default::default() {
            return Err(Failure::Usage(
                "this shows values and no slice, so it takes none of --forward, --weaving and --deps".to_owned(),
            ));
        }
        prepare(&self.output, Some(&self.trace), &[])?;
        let trace = &trace_for(&self.trace, &query, Some(&self.inputs))?;
        let (sources, run) = (sources_of(trace, &self.inputs)?, open(trace, Some(&self.inputs))?);
        if !run.has_values() {
            return Err(Error::NoValues.into());
        }
        let analysis = run.analyse(self.level.into())?;
        Ok((question(&analysis, &query).map_err(|error| refusal(error, &analysis.gaps()))?, sources))
    }
}

pub fn state(call: &MomentArguments, depth: u8) -> Result<(), Failure> {
    let (all, sources) = call.ask(|analysis, query| analysis.state(query, depth.into()))?;
    terminal::warn_of(&all.warnings);
    show(
        &call.output,
        || json::states(&all),
        |out, colour| text::states(out, &all, &sources, call.output.folding(), colour),
    )
}

pub fn history(call: &MomentArguments) -> Result<(), Failure> {
    let (history, sources) = call.ask(|analysis, query| analysis.history(query))?;
    terminal::warn_of(&history.warnings);
    show(&call.output, || json::history(&history), |out, colour| text::history(out, &history, &sources, colour))
}
