//! The dynamic graph (DADG): the records of a replay, kept on disk in compressed, memory-mapped chunks.
//!
//! Arcs only point backwards, so a backward slice is one sweep towards the start, which skips the chunks
//! with nothing marked, and a forward slice is one sweep towards the end.
//!
//! A run repeats itself, so the graph is stored and swept in *phrases* of many records each:
//!
//! ```text
//! replay ── batch ──> phraser ── phrases ──> chunk ── bytes ──> file ──> scan ──> sweep
//! ```
//!
//! Read `phrase.rs` and then `sweep.rs` first. They follow one small loop from its records to its slice.

mod backward;
mod batch;
mod chunk;
mod closure;
mod file;
mod forward;
mod marks;
mod memo;
mod nearest;
mod numbers;
mod phrase;
mod phraser;
mod shared_marks;
mod store;
mod sweep;
mod walk;
mod writer;

pub use backward::{MAX_CRITERIA, sweep_together};
pub use chunk::{Outline, Record};
pub use file::Cache;
pub use marks::{Marking, Marks};
pub use store::Graph;
pub use sweep::{Sweep, Tallies};
pub use walk::Walker;
