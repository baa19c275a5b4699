//! Ranks the lines of a run by how likely they are to be at fault.
//!
//! Each run of a test is a [`Witness`]. A failing one speaks against the lines that its failure depended on, and a
//! passing one for the lines that its assertions depended on. [`Evidence::of`] hears them all, in one pass forwards
//! over the graph and one sweep backwards. The evidence of several JVMs can be merged, and [`rank`] weighs it.
//!
//! | Module | Its job |
//! |---|---|
//! | `candidates` | The lines that can be suspects, and which nodes stand for each |
//! | `coverage` | Which tests ran each, and the nodes of each test's assertions |
//! | `sweep`, `sets` | Which tests depended on each, and how directly |
//! | `evidence` | All that, by line |
//! | `model` | Turns the evidence on one line into a score |
//! | `causes` | Which failures share a cause |
//! | `ranking`, `reasons` | Orders the lines, and says why |

mod candidates;
mod causes;
mod coverage;
mod evidence;
mod model;
mod ranking;
mod reasons;
mod sets;
mod sweep;

pub use evidence::{Evidence, Verdict, Witness};
pub use ranking::rank;
