//! `ddst-slice`: a thin command over the library.

mod arguments;
mod builds;
mod changes;
mod commands;
mod completions;
mod dump;
mod explore;
mod extract;
mod logging;
mod man_pages;
mod options;
mod recording;
mod slicing;
mod statics;
mod steps;
mod suspects;
mod terminal;
mod usage;
mod values;

use std::process::ExitCode;

fn main() -> ExitCode {
    logging::start();
    match usage::parse_arguments().and_then(commands::run) {
        Ok(code) => code,
        Err(failure) => failure.report(),
    }
}
