//! `ddst-slice`: a thin command over the library.

mod arguments;
mod commands;
mod completions;
mod explore;
mod extract;
mod man_pages;
mod options;
mod recording;
mod slicing;
mod statics;
mod steps;
mod terminal;

use clap::Parser;
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments = arguments::Arguments::parse();
    match commands::run(arguments) {
        Ok(code) => code,
        Err(failure) => failure.report(),
    }
}
