//! Which occurrences show their values.

use ddst_answer::Direction;
use ddst_engines::graph::{Marking, Marks};
use ddst_program::Line;
use ddst_replay::{Head, NodeId, OccurrenceId, Occurrences};
use ddst_values::questions::Selection;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// How many occurrences of a line show their values in a slice.
const NEAREST_OCCURRENCES: usize = 3;

/// The occurrences of a slice that are nearest to its criterion.
pub struct InSlice<'m> {
    pub marks: &'m Marks,
    pub criterion: Occurrences,
    pub direction: Direction,
    /// A backward slice ends with this occurrence, or with this node if that is later.
    pub end: (OccurrenceId, NodeId),
    pub is_done: bool,
}

impl Selection for InSlice<'_> {
    fn per_line(&self) -> usize {
        NEAREST_OCCURRENCES
    }

    fn prefers_last(&self) -> bool {
        self.direction == Direction::Backward
    }

    #[inline(always)]
    fn nodes_of(&mut self, head: Head, _: Line) -> Option<u64> {
        self.is_done |= head.occurrence > self.end.0 && head.first_node > self.end.1 && self.prefers_last();
        let marked = self.marks.bits(head.first_node.0, head.node_count);
        (marked != 0 || self.criterion.contains(&head.occurrence)).then_some(marked)
    }

    #[inline(always)]
    fn takes(&self, node: NodeId) -> bool {
        // Going forwards, a line's other operands explain what it made of the value.
        !self.prefers_last() || self.marks.contains(node.0)
    }

    fn is_done(&self) -> bool {
        self.is_done
    }
}

/// All that some occurrences did.
pub struct Whole(pub Occurrences);

impl Selection for Whole {
    fn per_line(&self) -> usize {
        usize::MAX
    }

    fn prefers_last(&self) -> bool {
        false
    }

    fn nodes_of(&mut self, head: Head, _: Line) -> Option<u64> {
        self.0.contains(&head.occurrence).then_some(u64::MAX)
    }

    fn takes(&self, _: NodeId) -> bool {
        true
    }

    fn is_done(&self) -> bool {
        false
    }
}

/// The last occurrences of some lines, each within its own stretches of the run.
pub struct LastWithin {
    stretches: FxHashMap<Line, Vec<Range<NodeId>>>,
    end: NodeId,
    is_done: bool,
}

impl LastWithin {
    pub fn new(stretches: FxHashMap<Line, Vec<Range<NodeId>>>) -> LastWithin {
        let end = stretches.values().flatten().map(|stretch| stretch.end).max().unwrap_or_default();
        LastWithin { stretches, end, is_done: false }
    }
}

impl Selection for LastWithin {
    fn per_line(&self) -> usize {
        NEAREST_OCCURRENCES
    }

    fn prefers_last(&self) -> bool {
        true
    }

    fn nodes_of(&mut self, head: Head, line: Line) -> Option<u64> {
        self.is_done |= head.first_node >= self.end;
        self.stretches.get(&line)?.iter().any(|stretch| stretch.contains(&head.first_node)).then_some(u64::MAX)
    }

    fn takes(&self, _: NodeId) -> bool {
        true
    }

    fn is_done(&self) -> bool {
        self.is_done
    }
}
