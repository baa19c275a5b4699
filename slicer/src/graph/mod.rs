//! The dynamic graph (DADG): the records of a replay, kept on disk in compressed, memory-mapped chunks.
//!
//! Arcs only point backwards, so a backward slice is one sweep towards the start, which skips the chunks
//! with nothing marked, and a forward slice is one sweep towards the end.

mod chunk;
mod marks;
mod store;
mod sweep;

pub use chunk::Record;
pub use marks::Marks;
pub use store::Graph;
pub use sweep::{Deps, Sweep};
