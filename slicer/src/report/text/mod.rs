//! The reports for people. Warnings are left to the command, which sends them to standard error.

mod advice;
mod chain;
mod compare;
mod extract;
mod info;
mod listing;
mod page;
mod slice;
mod statics;
mod suspects;
mod values;
mod variables;
mod weave;

pub use advice::{advice, advice_at};
pub use chain::chain;
pub use compare::{comparison, survey};
pub use extract::extract;
pub use info::info;
pub use slice::slice;
pub use statics::{effects, graph, static_comparison, static_surveys};
pub use suspects::suspects;
pub use values::{history, states};
pub use variables::variables;
pub use weave::weave;
