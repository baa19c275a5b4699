//! `libddst.so`: the JVMTI agent that rewrites classes as they load and records a trace.
//!
//! The probes that rewritten code calls are Java, under `java/`; they write to per-thread buffers, and
//! this library sees only whole buffers. It knows nothing of AspectJ or of slicing.

mod agent;
mod buffer;
mod bystanders;
#[cfg(any(test, feature = "fuzzing"))]
pub mod fuzzing;
mod jvm;
pub mod options;
mod other_agents;
mod output;
mod own_memory;
mod panics;
mod recorder;
mod redefinitions;
pub mod rewrite;
mod value_buffer;
mod writing;
