//! Describes a run as a whole, with no criterion: what its trace holds ([`info`]), what each advice did ([`advice`]),
//! and which files, lines and failures there are to ask about ([`overview`]).

mod advice;
mod info;
mod overview;
