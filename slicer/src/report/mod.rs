//! Renders answers: one module a format, and within it one function a command.

pub mod dot;
pub mod dump;
mod folding;
pub mod html;
pub mod json;
pub mod sarif;
#[cfg(test)]
mod tests;
pub mod text;
mod value_words;
mod words;

pub use folding::Folding;
pub(crate) use words::deps_name;
pub use words::printable;

/// How many suspects are shown unless more are asked for.
pub const DEFAULT_SUSPECTS: usize = 10;
