//! The commands, and the arguments that each has to itself. Scripts rely on these names.

use crate::options::{Criterion, Inputs, LevelName, Output, Ranking, Slicing, ValueSwitches};
use clap::{Args, Parser, Subcommand};
use ddst_slicer::Position;
use std::ffi::OsString;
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
  ddst-slice run -- mvn test                        a test fails: which line is at fault?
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

// The subcommands. On clap's types a doc comment can become help text, so these have plain comments.
#[derive(Subcommand)]
pub enum Command {
    /// Record a command, then slice its run
    #[command(mut_arg("values", |option| option.help("Record values, and show them in every format [default: record them, unless with --live or --max-size]")))]
    #[command(mut_arg("no_values", |option| option.help("Do not record values")))]
    Run(RunArguments),
    /// Rank the lines most likely to be at fault
    Suspects(crate::suspects::SuspectsArguments),
    /// Ask a `run --live` for a slice while its program runs
    Ask(AskArguments),
    /// Show a trace's threads, classes, aspects and size, and how the run ended
    Info {
        /// A trace that the agent recorded, or the traces of one build
        #[arg(required = true, value_name = "TRACE")]
        traces: Vec<PathBuf>,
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
    /// Show the shortest chain of dependences from a line to the criterion
    #[command(mut_arg("forward", |option| option.hide(true)), mut_arg("weaving", |option| option.hide(true)))]
    #[command(mut_arg("at", |option| option.help("The line to explain [default: the failed test or uncaught exception, else the last output]")))]
    Why(WhyArguments),
    /// Show the stack and its variables as a line starts
    #[command(mut_arg("var", |option| option.value_name("EXPRESSION").help("Only this, such as cart.items[0]")))]
    State {
        #[command(flatten)]
        moment: crate::values::MomentArguments,
        /// How many levels of fields and elements to show
        #[arg(long, value_name = "N", default_value_t = 2)]
        depth: u8,
    },
    /// List every write of a variable, field or element, with its value
    #[command(mut_arg("var", |option| option.required(true).help("The variable, or a path such as cart.total or prices[0]")))]
    History(crate::values::MomentArguments),
    /// Explore a run in a browser
    Explore(crate::explore::ExploreArguments),
    /// Show what each advice did to the program in this run, or why it did not run at a line
    Advice {
        /// A trace that the agent recorded
        trace: PathBuf,
        /// A call or a method: show which advice ran there, and why the rest did not
        #[arg(long, value_name = "FILE:LINE")]
        at: Option<ddst_slicer::Position>,
        /// Keep to what happened in this test
        #[arg(long, value_name = "CLASS#METHOD")]
        test: Option<String>,
        #[command(flatten)]
        inputs: Inputs,
        #[command(flatten)]
        output: Output,
    },
    /// Show the slice of every variable, field and object at the end of the run, or after a line
    #[command(mut_arg("var", |option| option.hide(true)), mut_arg("forward", |option| option.hide(true)))]
    #[command(mut_arg("weaving", |option| option.hide(true)), mut_arg("no_cache", |option| option.hide(true)))]
    #[command(mut_arg("at", |option| option.help("The line after which to look [default: the end of the run]")))]
    Vars {
        /// A trace that the agent recorded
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
    Extract(crate::extract::ExtractArguments),
    /// Show each shadow with its advice nesting tree, residues and placeholders
    Weave {
        /// A class path (folders and jars, joined by colons), or a trace
        program: OsString,
        #[command(flatten)]
        output: Output,
    },
    /// Slice a program for any input, with no run; without --at, export its dependence graph
    #[command(mut_arg("test", |option| option.hide(true)), mut_arg("occurrence", |option| option.hide(true)))]
    #[command(mut_arg("engine", |option| option.hide(true)), mut_arg("no_cache", |option| option.hide(true)))]
    #[command(mut_arg("values", |option| option.hide(true)), mut_arg("no_values", |option| option.hide(true)))]
    #[command(mut_arg("when", |option| option.hide(true)))]
    #[command(mut_arg("at", |option| option.help("The line to start from; repeat it for a union")))]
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
    /// Print the chunks and events of a trace, to debug ddst itself
    Dump(crate::dump::DumpArguments),
    /// Print where the agent library is
    AgentPath {
        #[command(flatten)]
        output: Output,
    },
    /// Print the script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    ManPages {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
}

// The arguments of `run`.
#[derive(Args)]
pub struct RunArguments {
    /// Where the trace goes
    #[arg(long, value_name = "TRACE", default_value = "trace.bin")]
    pub out: PathBuf,
    /// Slice the run as it goes on, and store no trace
    #[arg(long, conflicts_with = "out")]
    pub live: bool,
    /// Stop recording when a trace reaches this size, such as 500M or 2G; the command runs on
    #[arg(long, value_name = "SIZE", conflicts_with = "live")]
    pub max_size: Option<ddst_trace::SizeCap>,
    /// Trace only these classes, such as com.acme.*
    #[arg(long, value_name = "PATTERN")]
    pub include: Vec<String>,
    /// Do not trace these classes
    #[arg(long, value_name = "PATTERN")]
    pub exclude: Vec<String>,
    #[command(flatten)]
    pub slicing: Slicing,
    #[command(flatten)]
    pub ranking: Ranking,
    /// The command, such as: java -cp classes demo.Main
    #[arg(last = true, required = true)]
    pub command: Vec<OsString>,
}

// The arguments of `ask`.
#[derive(Args)]
pub struct AskArguments {
    /// The process id of the `run --live`, if there are several
    #[arg(value_parser = |text: &str| text.parse::<u32>().or(Err("expected a process id; name a line with --at")))]
    pub process: Option<u32>,
    /// The line whose last occurrence to start from; repeat it for a union [default: what `run --live` was given]
    #[arg(long, value_name = "FILE:LINE")]
    pub at: Vec<Position>,
    /// Start from this test's failure, or else from its assertions
    #[arg(long, value_name = "CLASS#METHOD", conflicts_with_all = ["at", "each"])]
    pub test: Option<String>,
    /// Only this local, parameter or field of the line
    #[arg(long, value_name = "NAME")]
    pub var: Option<String>,
    /// A slice for each --at, instead of their union; without --at, for every line
    #[arg(long)]
    pub each: bool,
    /// A folder or source jar with the program's sources [default: the usual places under this folder]
    #[arg(long, value_name = "DIR")]
    pub source_path: Vec<OsString>,
    #[command(flatten)]
    pub output: Output,
}

// The arguments of `why`.
#[derive(Args)]
pub struct WhyArguments {
    /// A trace that the agent recorded
    pub trace: PathBuf,
    /// The line at which the chain starts, in any of its occurrences
    #[arg(long, value_name = "FILE:LINE")]
    pub from: Position,
    #[command(flatten)]
    pub criterion: Criterion,
    #[command(flatten)]
    pub values: ValueSwitches,
    /// The program as it was written, or the bytecode as it ran
    #[arg(long, value_enum, default_value = "source")]
    pub level: LevelName,
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub output: Output,
}

// The arguments that name the program of a static analysis.
#[derive(Args)]
pub struct WholeProgram {
    /// A class path (folders and jars, joined by colons), or a trace
    pub program: OsString,
    /// The class whose main method starts the program [default: any method may be called]
    #[arg(long, value_name = "CLASS")]
    pub main: Option<String>,
}
