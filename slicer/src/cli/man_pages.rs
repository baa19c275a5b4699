//! Man pages, made from the definition that parses the arguments.

use crate::arguments::Arguments;
use crate::terminal::Failure;
use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use std::path::Path;
use std::{fs, io};

const EXIT_STATUS: [(&str, &str); 3] = [
    ("0", "There is an answer."),
    ("1", "There can be no answer. If the command that run starts fails, its code is passed on instead."),
    ("2", "The call is wrong."),
];

const ENVIRONMENT: [(&str, &str); 4] = [
    ("DDST_AGENT", "The agent library, libddst.so, instead of the one that came with the slicer."),
    ("NO_COLOR", "Turns colour off, unless --color asks for it."),
    ("TMPDIR", "Where a dependence graph goes that is not kept beside its trace."),
    ("XDG_CACHE_HOME", "Where a slicer from cargo install unpacks its agent; by default ~/.cache."),
];

pub fn write(folder: &Path) -> Result<(), Failure> {
    write_pages(folder)
        .map_err(|error| Failure::NoAnswer(format!("cannot write the man pages into {}: {error}", folder.display())))
}

fn write_pages(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut slicer = Arguments::command().disable_help_subcommand(true);
    slicer.build();
    for command in slicer.get_subcommands() {
        page(command).generate_to(folder)?;
    }
    fs::write(folder.join(page(&slicer).get_filename()), main_page(&slicer)?)
}

fn page(command: &Command) -> Man {
    // Without a date, the generator shifts the fields of the footer.
    Man::new(command.clone()).date(" ").source(concat!("ddst ", env!("CARGO_PKG_VERSION"))).manual("The ddst manual")
}

fn main_page(slicer: &Command) -> io::Result<Vec<u8>> {
    let (generated, mut text) = (page(slicer), Vec::new());
    generated.render_title(&mut text)?;
    generated.render_name_section(&mut text)?;
    generated.render_synopsis_section(&mut text)?;
    generated.render_description_section(&mut text)?;
    generated.render_options_section(&mut text)?;
    generated.render_subcommands_section(&mut text)?;

    let mut rest = Roff::new();
    let examples = slicer.get_after_help().map(ToString::to_string).unwrap_or_default();
    // In --help, each is an indented call with its meaning in a second column.
    let examples = examples.lines().filter_map(|example| example.trim().split_once("  "));
    add_section(&mut rest, "EXAMPLES", examples);
    add_section(&mut rest, "EXIT STATUS", EXIT_STATUS);
    add_section(&mut rest, "ENVIRONMENT", ENVIRONMENT);
    rest.to_writer(&mut text)?;
    Ok(text)
}

fn add_section<'a>(page: &mut Roff, heading: &str, entries: impl IntoIterator<Item = (&'a str, &'a str)>) {
    page.control("SH", [heading]);
    for (term, meaning) in entries {
        page.control("TP", []).text([bold(term)]).text([roman(meaning.trim())]);
    }
}
