//! `ddst-slice`: a thin command over the library.

mod arguments;
mod commands;
mod explore;
mod extract;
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
