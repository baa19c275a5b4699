//! What can be said of a program without running it. Nothing here depends on replay.
//!
//! [`sdg`] builds the system dependence graph, and slices it. [`effects`] uses the same procedures to work out what
//! advice may do to the objects at a join point.

pub mod effects;
pub mod sdg;
