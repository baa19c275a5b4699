//! A dynamic slicer for JVM and AspectJ programs: which lines, and which advice, produced a value in a recorded run.
//!
//! ```no_run
//! use ddst_slicer::answer::Level;
//! use ddst_slicer::{Query, Run};
//!
//! let run = Run::open("trace.bin".as_ref())?;
//! let analysis = run.analyse(Level::Source)?;
//! let query = Query::at("Main.java:12".parse()?).variable("total");
//! for line in analysis.slice(&query)?.lines {
//!     println!("{} in {}", line.location, line.member);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Start from | To get |
//! |---|---|
//! | [`Run::analyse`] | An [`Analysis`]: the dependence graph of a run, which answers each [`Query`] with an [`answer::Slice`] |
//! | [`Analysis::suspects`] | The lines most likely to be at fault for its failures |
//! | [`Analysis::state`], [`Analysis::history`] | The program's values, if the run was recorded with them |
//! | [`Run::streaming`], [`Run::marking`] | Backward slices with no stored graph, and the slices of all variables |
//! | [`Run::analyse_both_levels`] | The source-level slice beside the woven one |
//! | [`Run::info`], [`Run::advice`] | What the run held, and what each advice did in it |
//! | [`WovenProgram::open`] | Shadows, effects and a [`StaticAnalysis`], from class files with no run |
//!
//! Answers are the plain data in [`answer`], and a refusal is an [`Error`] whose text says what to try. A damaged trace
//! may still give an answer, so look at [`answer::Slice::complete`]. `examples/blame_advice.rs` is a whole program.
//!
//! What is documented here stays compatible from release to release. The hidden modules serve the command alone.
//!
//! Data flows one way: program, AspectJ recovery, replay, graph, queries, reports. `docs/architecture.md` has the map.

pub mod answer;
#[doc(hidden)]
pub mod dump;
mod error;
#[doc(hidden)]
pub mod explorer;
#[doc(hidden)]
pub mod extract;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
#[doc(hidden)]
pub mod live;
mod query;
#[doc(hidden)]
pub mod report;
mod run;
mod woven_program;

pub use ddst_answer::Deps;
pub use ddst_values::{BadExpression, Expression};
pub use error::Error;
pub use query::{Analysis, BothLevels, Marking, Occurrence, Position, Query, StaticAnalysis, Streaming, Weaving};
#[doc(hidden)]
pub use query::{Choice, Inquiry, choose, info_of_build};
pub use run::Run;
pub use woven_program::WovenProgram;
#[doc(hidden)]
pub use {ddst_launch as launch, ddst_source as source};

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct TheManualsCodeCompiles;
