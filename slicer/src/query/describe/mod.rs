//! Describes a run as a whole, with no criterion: what its trace holds ([`info`]), what each advice did ([`advice`]),
//! and which files, lines and failures there are to ask about ([`overview`]).

mod advice;
mod build;
mod info;
mod overview;

pub use build::{Choice, choose, info_of_build};

pub(super) use advice::Omission;
