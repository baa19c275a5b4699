//! The sweep, which finds a slice in one pass over the stored graph.
//!
//! Every arc leads to an earlier node. So a backward sweep marks the criterion's nodes, and visits the phrase instances
//! from the last to the first. By the time that it comes to an instance, all that could mark it has been visited. If
//! the instance has marks, the sweep follows them through the phrase's records, and marks the earlier nodes in the
//! slots that they lead to. A forward sweep is the mirror image. Both keep a [`Tally`] for each template, and the lines
//! of the slice are read from those.
//!
//! Which slots the marks lead to depends only on the phrase and on which of its nodes are marked, and not on the values
//! in the slots. So the [`Memo`](super::memo::Memo) keeps the result under that pair, the *memo key*.
//!
//! # Example
//!
//! Slice backwards from node 29 of the loop in [`super::phrase`], which is the sum after turn 9. Phrase `B` has two
//! nodes and three slots.
//!
//! | Instance | Marked nodes | Memo | Then marks |
//! |---|---|---|---|
//! | `C`, turns 10-12 | none | not asked | nothing |
//! | `B`, turns 8-9 | 29, its node 1 | miss: walks both records, which reach slots 0, 1 and 2 | 27, 8, 9 |
//! | `B`, turns 6-7 | 27, its node 1 | hit | 25, 6, 7 |
//! | `B`, turns 4-5 | 25, its node 1 | hit | 23, 4, 5 |
//!
//! The miss adds two records to the tally of `T`. A hit reads no record, and is only counted. When the entry is
//! evicted, or the sweep ends, one more walk adds the four records of the two hits. The sweep goes on in the same way
//! through the instances of `A`.

use super::closure::Closures;
use super::{Graph, Marks, backward, forward};
use ddst_answer::Deps;
use ddst_replay::{NodeId, OccurrenceId, Statement, TemplateId};
use index_vec::{IndexVec, index_vec};
use std::io;

/// A tally counts what a slice holds of one template.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    /// Its nodes that are in the slice at least once, as bits.
    pub nodes: u64,
    /// Its records with a node in the slice.
    pub records: u64,
    /// Its share of its line's occurrences in the slice. Each of those counts for one template.
    pub occurrences: u64,
}

impl std::ops::AddAssign for Tally {
    #[inline]
    fn add_assign(&mut self, more: Tally) {
        self.nodes |= more.nodes;
        self.records += more.records;
        self.occurrences += more.occurrences;
    }
}

/// The tally of each template, which is all that a sweep reports of a slice.
pub type Tallies = IndexVec<TemplateId, Tally>;

pub(super) fn no_tallies(graph: &Graph) -> Tallies {
    index_vec![Tally::default(); graph.templates().len()]
}

/// A sweep computes the slice of one criterion. Mark the criterion's nodes, and then call [`Sweep::backward`] or
/// [`Sweep::forward`].
pub struct Sweep<'a> {
    graph: &'a Graph,
    closures: Closures,
    /// The nodes in the slice. Mark the criterion here first.
    pub marks: Marks,
    pub tallies: Tallies,
    occurrences: Marks,
    /// Whether `marks` must hold the whole slice afterwards. If not, a backward sweep frees them as it goes.
    keeps_marks: bool,
}

impl<'a> Sweep<'a> {
    /// No dependence is followed through a statement that `is_barrier`.
    pub fn new(graph: &'a Graph, deps: Deps, keeps_marks: bool, is_barrier: impl Fn(Statement) -> bool) -> Self {
        let (marks, tallies, occurrences) = Default::default();
        let closures = Closures::new(graph.templates(), deps, is_barrier);
        Sweep { graph, closures, marks, tallies, occurrences, keeps_marks }
    }

    /// After a forward sweep: whether the occurrence has a node in the slice.
    pub fn holds_occurrence(&self, occurrence: OccurrenceId) -> bool {
        self.occurrences.contains(occurrence.0)
    }

    /// Marks all that the marked nodes depend on.
    pub fn backward(&mut self, progress: &dyn Fn(f64)) -> io::Result<()> {
        self.tallies = backward::sweep(self.graph, &self.closures, &mut self.marks, self.keeps_marks, progress)?;
        Ok(())
    }

    /// Marks all that depends on the marked nodes, in the records whose first node is not before `from`.
    pub fn forward(&mut self, from: NodeId, progress: &dyn Fn(f64)) -> io::Result<()> {
        (self.tallies, self.occurrences) = forward::sweep(self.graph, &self.closures, &mut self.marks, from, progress)?;
        Ok(())
    }
}
