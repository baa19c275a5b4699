//! What can be asked of a run's values. Each question is one more replay, as far as it needs to go.

mod advice;
mod history;
mod lines;
mod matching;
mod selection;
mod states;

pub use advice::advice_changes;
pub use history::{FoundWrite, Writes, history};
pub use lines::{ValuesOfOccurrence, values_of_lines};
pub use matching::{Matches, matching};
pub use selection::Selection;
pub use states::{FoundState, states};

/// An answer, with a warning for each place where the values did not fit the run.
pub struct Checked<T> {
    pub answer: T,
    pub warnings: Vec<String>,
}
