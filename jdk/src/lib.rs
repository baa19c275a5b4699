//! All that ddst knows of the JDK, which it does not trace. The agent, replay and the static graph ask here.
//!
//! | To say | Edit |
//! |---|---|
//! | What a call reads, writes, keeps and returns | `jdk.models`, in the language of [`models`] |
//! | Which packages are the JDK's | [`packages`] |
//! | Which exception is a subclass of which | [`exceptions`] |
//! | Which methods of the program the JDK may call | [`callbacks`] |
//! | Which calls order threads, or run code on another | [`threads`] |
//! | What a call does that carries no value, and that an extracted program still needs | [`ambient`] |
//!
//! One kind of fact is not here: which calls leave no event in a trace. That is part of the trace format, must not
//! change within a version of it, and so lives with the probe plan in `ddst_bytecode::probes`.
//!
//! Classes are named in internal form, as in `java/util/List`.

pub mod ambient;
pub mod callbacks;
pub mod exceptions;
pub mod models;
pub mod packages;
pub mod threads;

/// Whether `name` fits one of the patterns, which are separated by blanks. A star matches any run of characters.
fn is_among(patterns: &str, name: &str) -> bool {
    patterns.split(' ').any(|pattern| ddst_bytecode::matches_pattern(pattern, name))
}
