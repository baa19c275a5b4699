//! The occurrences of a line at whose start a condition holds.

use super::Checked;
use crate::interpreter::{Watcher, watch};
use crate::scene::Scene;
use crate::{Expression, Unanswerable};
use ddst_program::Line;
use ddst_replay::{OccurrenceId, Replay};

/// How a condition came out over all the occurrences of a line.
#[derive(Default)]
pub struct Matches {
    /// In the order of replay.
    pub occurrences: Vec<OccurrenceId>,
    /// How many could not be told, because a value is not known.
    pub undecided: u64,
}

struct Matcher<'q> {
    line: Line,
    condition: &'q Expression,
    /// How many occurrences are still to come.
    left: u64,
    matches: Matches,
    /// It counts only if no occurrence matches, since an object may have a field at one time and lack it at another.
    refusal: Option<Unanswerable>,
}

impl Watcher for Matcher<'_> {
    fn needs_heap(&self) -> bool {
        true
    }

    fn start(&mut self, line: Line, occurrence: OccurrenceId, scene: &mut Scene<'_, '_, '_, '_>) {
        if line == self.line {
            scene.begin_looking();
            self.left = self.left.saturating_sub(1);
            match self.condition.holds(scene) {
                Ok(Some(holds)) => self.matches.occurrences.extend(holds.then_some(occurrence)),
                Ok(None) => self.matches.undecided += 1,
                Err(refusal) => _ = self.refusal.get_or_insert(refusal),
            }
        }
    }

    fn is_done(&self) -> bool {
        self.left == 0
    }
}

/// `runs` is how often the line ran.
pub fn matching(
    replay: &Replay<'_>,
    line: Line,
    runs: u64,
    condition: &Expression,
) -> Result<Checked<Matches>, Unanswerable> {
    let matcher = || Matcher { line, condition, left: runs, matches: Matches::default(), refusal: None };
    let (matcher, warnings) = watch(replay, matcher);
    matcher
        .refusal
        .filter(|_| matcher.matches.occurrences.is_empty())
        .map_or(Ok(Checked { answer: matcher.matches, warnings }), Err)
}
