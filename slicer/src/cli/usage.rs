//! Explains a usage error in which clap would take a stray word for a subcommand, by saying what was probably meant.

use crate::arguments::Arguments;
use crate::terminal::Failure;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser};
use ddst_slicer::Position;
use std::path::Path;

/// Help, the version and clap's other refusals end the process here.
pub fn parse_arguments() -> Result<Arguments, Failure> {
    Arguments::try_parse().map_err(|error| match (error.kind(), error.get(ContextKind::InvalidSubcommand)) {
        (ErrorKind::ArgumentConflict, Some(ContextValue::String(stray))) => Failure::Usage(explain(stray)),
        _ => error.exit(),
    })
}

fn explain(stray: &str) -> String {
    let words: Vec<String> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let (all, first) = (Arguments::command(), words.first().map_or("", String::as_str));
    let mut commands = all.get_subcommands().map(clap::Command::get_name);
    if let Some(command) = words.iter().find(|word| all.find_subcommand(word).is_some()) {
        format!("the command comes first, as in: ddst-slice {command} ...")
    } else if stray.parse::<Position>().is_ok() {
        format!("name the line with --at, as in: --at {stray}")
    } else if first.starts_with('-') || Path::new(first).exists() {
        format!("unexpected argument `{stray}`; a slice takes one trace, and options")
    } else {
        match commands.find(|command| strsim::damerau_levenshtein(command, first) <= 2) {
            Some(command) => format!("there is no command or trace `{first}`; did you mean {command}?"),
            None => format!("there is no command or trace `{first}`; a slice needs no command: ddst-slice {stray}"),
        }
    }
}
