//! The `dump` command.

use crate::options::{Format, Output};
use crate::steps::prepare;
use crate::terminal::{self, Failure};
use clap::Args;
use ddst_slicer::dump::{Dump, Interval, Selection};
use ddst_slicer::report;
use std::path::PathBuf;

// The arguments of `dump`.
#[derive(Args)]
pub struct DumpArguments {
    /// A trace that the agent recorded
    trace: PathBuf,
    /// Only these chunks, counted from 0: 7, 7..20, 7.. or ..20
    #[arg(long, value_name = "RANGE")]
    chunks: Option<Interval>,
    /// Only the chunks of the thread with this name or number
    #[arg(long, value_name = "NAME")]
    thread: Option<String>,
    /// Only the events at these offsets in a thread's events
    #[arg(long, value_name = "RANGE")]
    bytes: Option<Interval>,
    /// List the chunks without the events in them
    #[arg(long)]
    no_events: bool,
    #[command(flatten)]
    output: Output,
}

pub fn run(DumpArguments { trace, chunks, thread, bytes, no_events, output }: DumpArguments) -> Result<(), Failure> {
    prepare(&output, Some(&trace), &[])?;
    let names_thread = thread.is_some();
    let mut dump = Dump::open(&trace, Selection { chunks, thread, bytes, omits_events: no_events })?;
    let (version, first) = (dump.version(), dump.next());
    let is_empty = first.is_none();
    if !is_empty {
        let chunks = first.into_iter().chain(&mut dump);
        terminal::write(&output, |out, _| match output.format {
            Format::Json => report::dump::json(out, version, chunks),
            _ => report::dump::text(out, chunks),
        })?;
    }
    terminal::warn_of(&Vec::from_iter(dump.damage().map(ToString::to_string)));
    if is_empty {
        let threads = Some(dump.threads().join(", ")).filter(|threads| names_thread && !threads.is_empty());
        let hint = threads.map(|threads| format!("; its threads are {threads}")).unwrap_or_default();
        return Err(Failure::NoAnswer(format!("the trace holds nothing in that selection{hint}")));
    }
    Ok(())
}
