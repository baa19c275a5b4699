//! The reports for people. Warnings are left to the command, which sends them to standard error.

mod info;
mod listing;
mod page;
mod slice;

pub use info::info;
pub use slice::slice;
