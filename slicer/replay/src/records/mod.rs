//! What replay emits: records, each an instance of a template, and the sinks that take them.

pub mod ids;
pub mod node_map;
pub mod output;
pub mod sink;
pub mod template;
