//! The program that is sliced: its classes, and the terms in which both kinds of dependence graph describe them.
//!
//! Start from [`Program`], which holds the classes of a run or of a class path. A [`translation::Translation`] says who
//! wrote each instruction of a method, and on which line. [`statement`] and [`control_dependence`] are what replay and
//! the static graph both build on. This crate knows nothing of AspectJ's names.

pub mod chained_calls;
mod class_path;
pub mod control_dependence;
pub mod conversion_tables;
pub mod coverage;
mod growing;
mod hierarchy;
pub mod jar;
mod library_names;
mod namesakes;
mod program;
mod provenance;
pub mod shared_state;
pub mod statement;
pub mod test_frameworks;
pub mod test_reports;
pub mod translation;

pub use class_path::ClassPath;
pub use growing::{Growing, Guarded, Versions};
pub use hierarchy::{ANNOTATION, Resolved};
pub use program::{ClassId, FileId, Line, LoadedClass, MethodId, Program, dotted};
