//! The part of a run that a report counts: all of it, or some tests.

use ddst_replay::{NodeId, TestRun};
use std::ops::Range;

/// Stretches of nodes, in order. `None` stands for the whole run.
#[derive(Clone, Default)]
pub struct Window(Option<Vec<Range<NodeId>>>);

impl Window {
    pub fn of_tests<'t>(tests: impl IntoIterator<Item = &'t TestRun>) -> Window {
        let mut stretches = Vec::from_iter(tests.into_iter().flat_map(|test| test.stretches.iter().cloned()));
        stretches.sort_by_key(|stretch| stretch.start);
        // Tests that ran side by side overlap.
        stretches.dedup_by(|later, earlier| {
            let overlaps = later.start <= earlier.end;
            earlier.end = if overlaps { earlier.end.max(later.end) } else { earlier.end };
            overlaps
        });
        Window(Some(stretches))
    }

    pub fn is_whole_run(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub fn holds(&self, node: NodeId) -> bool {
        self.0
            .as_ref()
            .is_none_or(|all| all.get(all.partition_point(|it| it.end <= node)).is_some_and(|it| it.start <= node))
    }
}
