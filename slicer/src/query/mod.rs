//! The questions that can be put to a run or to a program, and how each is answered.
//!
//! A dynamic slice passes through the first four modules in order.
//!
//! | Module | Its job |
//! |---|---|
//! | [`request`] | What a [`Query`] is |
//! | [`criterion`] | Resolves a query to occurrences of lines, and those to nodes of the graph |
//! | [`slicing`] | [`Analysis`]: holds the stored graph, and sweeps it from those nodes |
//! | [`listing`] | Turns the statements of a slice into source lines |
//! | [`streamed`] | Takes the place of `slicing` for the engines that store no graph, and for live runs |
//! | [`statics`] | Takes its place for static slices, which need no run |
//! | [`explain`] | Explains single dependences: `why`, the explorer's steps, and the picture of a slice |
//! | [`suspects`] | Ranks the lines by how likely they are to be at fault |
//! | [`values`] | Shows the program's values: beside a slice's lines, in `state` and in `history` |
//! | [`compare`] | Compares the source-level slice with the woven one |
//! | [`describe`] | Describes a run as a whole: `info`, `advice`, and the explorer's overview |

mod compare;
mod criterion;
mod describe;
mod explain;
mod listing;
mod request;
mod slicing;
mod statics;
mod streamed;
mod suspects;
mod values;

pub use compare::BothLevels;
pub use describe::{Choice, choose, info_of_build};
pub use request::{Grouping, Occurrence, Position, Query, Weaving};
pub use slicing::Analysis;
pub use statics::StaticAnalysis;
pub use streamed::{Marking, Streaming};
pub use suspects::Inquiry;

pub(crate) use streamed::{Question, Reply, follow};
