//! The shapes of bytecode that the weaver makes, one to a file, and the order in which they are matched.
//!
//! Each file starts with an example from ajc, in which `*` stands before the lines that end up marked as glue.
//!
//! # The order
//!
//! Most idioms also fit code that a programmer could write, and are recognised only by the glue next to them. So the
//! passes work outwards from what is certain, and each comes after those whose findings it reads.
//!
//! | | Pass | Why it stands here |
//! |---|---|---|
//! | 1 | [`copied_constructors`] | It settles which slots are parameters, before any is taken for a temporary. |
//! | 2 | [`advice_calls`], with [`proceeds`] | It needs only the anchors, and finds the first glue and temporaries. |
//! | 3 | [`conversions`] | It needs only the anchors. Later passes would take its cast for the programmer's. |
//! | 4 | [`temporaries`] | It spreads from the temporaries that pass 2 found. |
//! | 5 | [`residues`] | It walks back from each advice call over glue and stores to temporaries. |
//! | 6 | [`handlers`] | A handler is the weaver's only if all its work is glue, its residues included. |
//! | 7 | [`carried_values`], with [`moved_allocations`] | It looks across residues, and asks for generated handlers. |
//! | 8 | [`temporaries`] again | It marks the uses of the temporaries found since pass 4. |
//! | 9 | [`parameter_copies`], and then [`returned_values`] | They ask whether a slot is a temporary, and whether only glue takes its value. |
//! | 10 | [`moved_bodies`] | It overrules the passes above, since it knows all that the method can hold. |
//! | 11 | [`merged_returns`] | A return is glue if the load of its value is. |
//! | 12 | [`connectives`] | A jump or a pop is glue if it follows glue, so all other glue must be known. |
//!
//! # Adding an idiom
//!
//! 1. Write a program that shows it in `tests/cases/aspects`. The tests of recovery weave that folder, and list each
//!    instruction that is read differently from the unwoven class.
//! 2. If a generated name gives it away, add that to [`names`](crate::names) and [`anchors`](super::anchors).
//! 3. Otherwise add a file here that starts with what `javap -c` shows, and sets `is_glue` or notes a temporary.
//!    Call it from [`Recovery::find_glue`] after the passes whose findings it reads, and add its row above.

mod advice_calls;
mod carried_values;
mod connectives;
mod conversions;
mod copied_constructors;
mod handlers;
mod merged_returns;
mod moved_allocations;
mod moved_bodies;
mod parameter_copies;
mod proceeds;
mod residues;
mod returned_values;
mod temporaries;

pub use residues::Guard;

use super::{Recovery, Unrecognised};

impl Recovery<'_> {
    /// Marks every instruction that the weaver added.
    pub(super) fn find_glue(&mut self) -> Result<(), Unrecognised> {
        self.find_copied_parameters();
        self.mark_anchors();
        self.mark_conversions();
        self.follow_temporaries();
        self.find_guards()?;
        self.find_handlers();
        self.find_carried_values();
        self.follow_temporaries();
        self.mark_parameter_copies();
        self.mark_returned_values();
        self.mark_whole_moves();
        self.mark_merged_returns();
        self.mark_connectives();
        Ok(())
    }
}
