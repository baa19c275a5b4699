//! `explore`: starts the explorer's server, and a browser if there is a desktop.

use crate::builds::trace_for;
use crate::options::{Criterion, Inputs, Output, PlainOutput};
use crate::steps::{open, prepare, show, sources_of};
use crate::terminal::{self, Failure};
use clap::Args;
use ddst_slicer::Occurrence;
use ddst_slicer::explorer::{Explorer, Server, view_of};
use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::{Command, Stdio};

// The arguments of `explore`.
#[derive(Args)]
pub struct ExploreArguments {
    /// A trace that the agent recorded
    trace: PathBuf,
    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and start no browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    criterion: Criterion,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: PlainOutput,
}

pub fn run(call: &ExploreArguments) -> Result<(), Failure> {
    let output = Output::from(&call.output);
    prepare(&output, None, &[])?;
    // A port that is taken is better found before the replay than after it.
    let (server, query) = (Server::bind(call.port.unwrap_or(0))?, call.criterion.query());
    if query.when.is_some() && (query.occurrence == Occurrence::All || query.at.len() > 1) {
        return Err(Failure::Usage("with --when, the explorer starts at one occurrence of one line".to_owned()));
    }
    let trace = trace_for(&call.trace, &query, Some(&call.inputs))?;
    let (sources, run) = (sources_of(&trace, &call.inputs)?, open(&trace, Some(&call.inputs))?);
    let explorer = Explorer::open(&run, &sources, ddst_slicer::launch::command_of(&trace), &query)?;
    terminal::end_progress();
    terminal::warn_of(&explorer.gaps());

    let view = view_of(explorer.first_query());
    let url = server.url() + &view;
    show(&output, || serde_json::json!({"schema": 1, "url": url}), |out, _| writeln!(out, "{url}"))?;
    terminal::say("note", "the explorer is at that address until you press Ctrl-C");
    if !call.no_open && std::io::stdout().is_terminal() {
        open_browser(&(server.one_time_url() + &view));
    }
    explorer.serve(&server)
}

fn open_browser(url: &str) {
    let set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    let desktop = || set("DISPLAY").or_else(|| set("WAYLAND_DISPLAY")).map(|_| "xdg-open".into());
    let Some(opener) = set("BROWSER").or_else(desktop) else { return };
    match Command::new(&opener).arg(url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn() {
        Ok(mut browser) => _ = std::thread::spawn(move || browser.wait()),
        Err(cause) => {
            terminal::say("note", &format!("{} did not start ({cause}); open the address yourself", opener.display()))
        }
    }
}
