//! Which test a node of the run was made in.

use ddst_replay::{NodeId, TestRun};
use std::ops::Range;

/// Whose doing a stretch of the run is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// One of the tests that the slice is of.
    Chosen,
    /// Another test, by its position in the summary.
    Other(usize),
    Nobody,
}

/// The stretches of all tests, in order.
pub struct Stretches(pub Vec<(Range<NodeId>, Owner)>);

impl Stretches {
    pub fn of(tests: &[TestRun], chosen: &[usize]) -> Stretches {
        let mut all = Vec::new();
        for (position, test) in tests.iter().enumerate() {
            let owner = match chosen.contains(&position) {
                true => Owner::Chosen,
                // What is left as a fixture sets up a whole class, for all its tests.
                false if test.is_fixture => continue,
                false => Owner::Other(position),
            };
            all.extend(test.stretches.iter().filter(|nodes| !nodes.is_empty()).map(|nodes| (nodes.clone(), owner)));
        }
        all.sort_by_key(|(nodes, _)| nodes.start);
        // Where tests ran in parallel, a node's number does not tell whose it is. Nothing is left out there.
        let mut apart: Vec<(Range<NodeId>, Owner)> = Vec::new();
        for (nodes, owner) in all {
            match apart.last_mut().filter(|(last, _)| nodes.start < last.end) {
                Some(last) => *last = (last.0.start..last.0.end.max(nodes.end), Owner::Chosen),
                None => apart.push((nodes, owner)),
            }
        }
        Stretches(apart)
    }

    /// The owner of `node`, and the first node of the stretch, or of the gap between two, that it lies in.
    pub fn around(&self, node: NodeId) -> (Owner, NodeId) {
        match self.0[..self.0.partition_point(|(nodes, _)| nodes.start <= node)].last() {
            Some((nodes, owner)) if node < nodes.end => (*owner, nodes.start),
            Some((nodes, _)) => (Owner::Nobody, nodes.end),
            None => (Owner::Nobody, NodeId::NONE),
        }
    }
}
