//! The groups of options that several commands share. Scripts rely on these names.

use clap::{Args, ValueEnum};
use ddst_slicer::answer::{Direction, Level};
use ddst_slicer::report::Folding;
use ddst_slicer::{Deps, Expression, Occurrence, Position, Query, Weaving};
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

// All options of a command that gives a slice. On clap's types a doc comment can become help text.
#[derive(Args)]
pub struct Slicing {
    #[command(flatten)]
    criterion: Criterion,
    /// Only what lies between this line and the criterion
    #[arg(long, value_name = "FILE:LINE", help_heading = "The slice")]
    from: Option<Position>,
    /// A slice for each --at, instead of their union; without --at, for every line
    #[arg(long, conflicts_with = "test", help_heading = "The slice")]
    pub each: bool,
    /// The program as it was written, or the bytecode as it ran
    #[arg(long, value_enum, default_value = "source", help_heading = "The slice")]
    pub level: LevelName,
    /// How the slice is computed [default: graph; with --live, marking]
    #[arg(long, value_enum, help_heading = "The slice")]
    pub engine: Option<Engine>,
    #[command(flatten)]
    pub values: ValueSwitches,
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub output: Output,
}

// The options that make up a `Query`.
#[derive(Args)]
#[command(next_help_heading = "The slice")]
pub struct Criterion {
    /// The line to start from; repeat it for a union [default: the failed test or uncaught exception, else the last output]
    #[arg(long, value_name = "FILE:LINE")]
    at: Vec<Position>,
    /// Start from this test's failure, or else from its assertions
    #[arg(long, value_name = "CLASS#METHOD", conflicts_with = "at")]
    test: Option<String>,
    /// Only this local, parameter or field of the line
    #[arg(long, value_name = "NAME")]
    var: Option<String>,
    /// Which run of the line: last, first, all, or a number from 1
    #[arg(long, value_name = "WHICH", default_value = "last")]
    occurrence: Occurrence,
    /// Count only the runs of the line at whose start this holds, such as 'id == 7 && total < 0'
    #[arg(long, value_name = "EXPRESSION", requires = "at", allow_hyphen_values = true)]
    when: Option<Expression>,
    /// What the criterion affected, instead of what it depends on
    #[arg(long)]
    forward: bool,
    /// Which advice to include
    #[arg(long, value_enum, default_value = "effect")]
    weaving: WeavingName,
    /// Which dependences to follow
    #[arg(long, value_enum, default_value = "all")]
    deps: DepsName,
}

// The options that say whether the program's values are shown.
#[derive(Args)]
#[command(next_help_heading = "Input and output")]
pub struct ValueSwitches {
    /// Put the program's values into HTML, SARIF and DOT too [default: only into text and JSON]
    #[arg(long, overrides_with = "no_values")]
    pub values: bool,
    /// Leave the program's values out, which is quicker
    #[arg(long)]
    pub no_values: bool,
}

impl ValueSwitches {
    /// The other formats are made to be shared, and a script that shares them must not start to publish data.
    pub fn are_shown_in(&self, output: &Output) -> bool {
        self.values || !self.no_values && matches!(output.format, Format::Text | Format::Json)
    }
}

// The options that say how suspects are ranked.
#[derive(Args)]
#[command(next_help_heading = "The suspects")]
pub struct Ranking {
    /// How many suspects to list, or all
    #[arg(long, value_name = "N", default_value_t = ddst_slicer::report::DEFAULT_SUSPECTS, value_parser = parse_top)]
    pub top: usize,
    /// Favour the lines that have changed since this git revision
    #[arg(long, value_name = "GIT-REV")]
    pub since: Option<String>,
}

impl Default for Ranking {
    fn default() -> Ranking {
        Ranking { top: ddst_slicer::report::DEFAULT_SUSPECTS, since: None }
    }
}

fn parse_top(text: &str) -> Result<usize, &'static str> {
    match text {
        "all" => Ok(usize::MAX),
        _ => text.parse::<NonZeroUsize>().map(usize::from).or(Err("expected a number from 1, or all")),
    }
}

// The options that say what is read beside the trace.
#[derive(Args)]
#[command(next_help_heading = "Input and output")]
pub struct Inputs {
    /// A folder or source jar with the program's sources [default: the usual places under this folder]
    #[arg(long, value_name = "DIR")]
    pub source_path: Vec<OsString>,
    /// A file of library models, which go ahead of the built-in ones
    #[arg(long, value_name = "FILE")]
    pub models: Vec<PathBuf>,
    /// Count these classes as your own code, such as com.acme.*; with ! before it, as a library's
    #[arg(long, value_name = "PATTERN")]
    pub own: Vec<String>,
    /// Neither use nor keep a dependence graph beside the trace
    #[arg(long)]
    pub no_cache: bool,
}

// The options that say where the answer goes, and in which format.
#[derive(Args)]
#[command(next_help_heading = "Input and output")]
pub struct Output {
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    /// Write to this file instead of standard output
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// List the lines inside this library too, such as Jackson or com.acme.*, or inside all
    #[arg(long, value_name = "NAME")]
    pub unfold: Vec<String>,
    #[arg(long, value_enum, value_name = "WHEN", default_value = "auto")]
    pub color: clap::ColorChoice,
    /// How many cores to use [default: all]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

// The output options of a command whose result is not what it prints.
#[derive(Args)]
#[command(next_help_heading = "Input and output")]
pub struct PlainOutput {
    /// Of what is printed
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// How many cores to use [default: all]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Output {
    pub fn folding(&self) -> Folding<'_> {
        Folding { unfolded: &self.unfold }
    }
}

impl From<&PlainOutput> for Output {
    fn from(&PlainOutput { format, threads }: &PlainOutput) -> Output {
        Output { format, file: None, unfold: Vec::new(), color: clap::ColorChoice::Never, threads }
    }
}

/// The values of `--format`.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    /// For Graphviz: of a slice from a trace, and of weave, static and effects
    Dot,
    /// For IDEs and code review: of slices, and of why
    Sarif,
    /// One self-contained page: of one slice, and of compare
    Html,
}

/// The values of `--engine`.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// Store the dependence graph, and sweep it
    Graph,
    /// Store nothing, and carry each live value's slice along
    Streaming,
    /// The same, and keep the edges into each line's last occurrence marked
    Marking,
}

/// The values of `--level`.
#[derive(Clone, Copy, ValueEnum)]
pub enum LevelName {
    Source,
    Woven,
}

#[derive(Clone, Copy, ValueEnum)]
enum WeavingName {
    /// Only advice that affected the criterion
    Effect,
    /// Also all advice that ran at a join point in the slice
    All,
}

#[derive(Clone, Copy, ValueEnum)]
enum DepsName {
    /// Data and control
    All,
    /// Data only
    Data,
    /// Only the lines that made or copied the value
    Thin,
    /// All, and the branches that kept a write or an exception from happening
    Potential,
}

impl From<LevelName> for Level {
    fn from(name: LevelName) -> Level {
        match name {
            LevelName::Source => Level::Source,
            LevelName::Woven => Level::Woven,
        }
    }
}

impl Slicing {
    pub fn query(&self) -> Query {
        let mut query = self.criterion.query();
        (query.from, query.values) = (self.from.clone(), self.values.are_shown_in(&self.output));
        query
    }
}

impl Criterion {
    pub fn query(&self) -> Query {
        let mut query = Query::default();
        (query.at, query.variable, query.occurrence) = (self.at.clone(), self.var.clone(), self.occurrence);
        (query.test, query.when) = (self.test.clone(), self.when.clone());
        query.direction = if self.forward { Direction::Forward } else { Direction::Backward };
        query.weaving = match self.weaving {
            WeavingName::Effect => Weaving::Effect,
            WeavingName::All => Weaving::All,
        };
        query.deps = match self.deps {
            DepsName::All => Deps::All,
            DepsName::Data => Deps::Data,
            DepsName::Thin => Deps::Thin,
            DepsName::Potential => Deps::Potential,
        };
        query
    }
}
