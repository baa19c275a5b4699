//! `cargo install` copies only executables, so a slicer that is built on its own carries its agent within it.

/// The content of `libddst.so`. A debug build and a build of the whole workspace have none.
pub static AGENT: Option<&[u8]> = include!(concat!(env!("OUT_DIR"), "/agent.rs"));
