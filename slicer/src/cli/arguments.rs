//! The command line. Scripts rely on these names.

use clap::{Args, Parser, Subcommand, ValueEnum};
use ddst_slicer::answer::{Direction, Level};
use ddst_slicer::{Deps, Occurrence, Position, Query, Weaving};
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Which lines, and which advice, produced a value in a recorded run of a Java or AspectJ program.
#[derive(Parser)]
#[command(
    name = "ddst-slice",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
#[command(after_help = "Examples:
  ddst-slice run -- java -cp classes demo.Main      record, then slice the last output
  ddst-slice trace.bin --at Main.java:12 --var p    where did this value come from?
  ddst-slice trace.bin --at Main.java:7 --forward   what did this line go on to affect?")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A trace that the agent recorded
    #[arg(required = true)]
    pub trace: Option<PathBuf>,
    #[command(flatten)]
    pub slicing: Slicing,
}

#[derive(Subcommand)]
pub enum Command {
    /// Record a command, then slice its run
    Run {
        /// Where the trace goes
        #[arg(long, value_name = "TRACE", default_value = "trace.bin")]
        out: PathBuf,
        /// Trace only these classes, such as com.acme.*
        #[arg(long, value_name = "PATTERN")]
        include: Vec<String>,
        /// Do not trace these classes
        #[arg(long, value_name = "PATTERN")]
        exclude: Vec<String>,
        #[command(flatten)]
        slicing: Slicing,
        /// The command, such as: java -cp classes demo.Main
        #[arg(last = true, required = true)]
        command: Vec<OsString>,
    },
    /// Show a trace's threads, classes, aspects and size, and how the run ended
    Info {
        trace: PathBuf,
        #[command(flatten)]
        output: Output,
    },
    /// Show the source-level and the woven slice side by side
    Compare {
        /// A trace; with --static, also a class path
        trace: PathBuf,
        /// Compare static slices and their graphs; without --at, over all lines
        #[arg(long = "static", conflicts_with_all = ["test", "occurrence"])]
        is_static: bool,
        /// With --static: the class whose main method starts the program [default: any method may be called]
        #[arg(long, value_name = "CLASS", requires = "is_static")]
        main: Option<String>,
        /// Average the measures over all lines
        #[arg(long, conflicts_with_all = ["at", "test", "var", "occurrence"])]
        all: bool,
        #[command(flatten)]
        criterion: Criterion,
        #[command(flatten)]
        inputs: Inputs,
        #[command(flatten)]
        output: Output,
    },
    /// Show what each advice did to the program in this run
    Advice {
        trace: PathBuf,
        #[command(flatten)]
        inputs: Inputs,
        #[command(flatten)]
        output: Output,
    },
    /// Show the slice of every variable, field and object at the end of the run, or after a line
    #[command(mut_arg("var", |own| own.hide(true)), mut_arg("forward", |own| own.hide(true)))]
    #[command(mut_arg("weaving", |own| own.hide(true)), mut_arg("no_cache", |own| own.hide(true)))]
    #[command(mut_arg("at", |own| own.help("The line after which to look [default: the end of the run]")))]
    Vars {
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
    },
    /// Write the slice as a program that compiles and runs
    Extract(crate::extract::Extraction),
    /// Show each shadow with its advice nesting tree, residues and placeholders
    Weave {
        /// A class path (folders and jars, joined by colons), or a trace
        program: OsString,
        #[command(flatten)]
        output: Output,
    },
    /// Slice a program for any input, with no run; without --at, export its dependence graph
    #[command(mut_arg("test", |own| own.hide(true)), mut_arg("occurrence", |own| own.hide(true)))]
    #[command(mut_arg("engine", |own| own.hide(true)), mut_arg("no_cache", |own| own.hide(true)))]
    #[command(mut_arg("at", |own| own.help("The line to start from; repeat it for a union")))]
    Static {
        #[command(flatten)]
        program: WholeProgram,
        /// Export only this aspect's part of the graph
        #[arg(long, value_name = "NAME", conflicts_with_all = ["at", "all", "each"])]
        aspect: Option<String>,
        /// Average the measures over the slices from all lines
        #[arg(long, conflicts_with_all = ["at", "var", "each"])]
        all: bool,
        #[command(flatten)]
        slicing: Slicing,
    },
    /// Show what the advice at each shadow may do to the objects passed in
    Effects {
        #[command(flatten)]
        program: WholeProgram,
        /// A file of library models, which go ahead of the built-in ones
        #[arg(long, value_name = "FILE")]
        models: Vec<PathBuf>,
        #[command(flatten)]
        output: Output,
    },
    /// Print where the agent library is
    AgentPath {
        #[command(flatten)]
        output: Output,
    },
}

#[derive(Args)]
pub struct WholeProgram {
    /// A class path (folders and jars, joined by colons), or a trace
    pub program: OsString,
    /// The class whose main method starts the program [default: any method may be called]
    #[arg(long, value_name = "CLASS")]
    pub main: Option<String>,
}

#[derive(Args)]
pub struct Slicing {
    #[command(flatten)]
    pub criterion: Criterion,
    /// A slice for each --at, instead of their union; without --at, for every line
    #[arg(long, conflicts_with = "test", help_heading = "The slice")]
    pub each: bool,
    /// The program as it was written, or the bytecode as it ran
    #[arg(long, value_enum, default_value = "source", help_heading = "The slice")]
    pub level: LevelName,
    /// How the slice is computed
    #[arg(long, value_enum, default_value = "graph", help_heading = "The slice")]
    pub engine: Engine,
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub output: Output,
}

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

#[derive(Args)]
#[command(next_help_heading = "Input and output")]
pub struct Inputs {
    /// A folder or source jar with the program's sources [default: the usual places under this folder]
    #[arg(long, value_name = "DIR")]
    pub source_path: Vec<OsString>,
    /// A file of library models, which go ahead of the built-in ones
    #[arg(long, value_name = "FILE")]
    pub models: Vec<PathBuf>,
    /// Neither use nor keep a dependence graph beside the trace
    #[arg(long)]
    pub no_cache: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Input and output")]
pub struct Output {
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    /// Write to this file instead of standard output
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    pub file: Option<PathBuf>,
    #[arg(long, value_enum, value_name = "WHEN", default_value = "auto")]
    pub color: clap::ColorChoice,
    /// How many cores to use [default: all]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Dot,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// Store the dependence graph, and sweep it
    Graph,
    /// Store nothing, and carry each live value's slice along
    Streaming,
}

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
}

impl From<LevelName> for Level {
    fn from(name: LevelName) -> Level {
        match name {
            LevelName::Source => Level::Source,
            LevelName::Woven => Level::Woven,
        }
    }
}

impl Criterion {
    pub fn query(&self) -> Query {
        let mut query = Query::default();
        (query.at, query.variable, query.occurrence) = (self.at.clone(), self.var.clone(), self.occurrence);
        query.test = self.test.clone();
        query.direction = if self.forward { Direction::Forward } else { Direction::Backward };
        query.weaving = match self.weaving {
            WeavingName::Effect => Weaving::Effect,
            WeavingName::All => Weaving::All,
        };
        query.deps = match self.deps {
            DepsName::All => Deps::All,
            DepsName::Data => Deps::Data,
            DepsName::Thin => Deps::Thin,
        };
        query
    }
}
