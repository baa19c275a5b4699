//! A slice of the graph for one criterion: its marks, and what it holds of each template.

use super::closure::Closures;
use super::{Graph, Marks, backward, forward};
use ddst_answer::Deps;
use ddst_replay::{NodeId, OccurrenceId, Statement, TemplateId};
use index_vec::{IndexVec, index_vec};
use std::io;

/// What a slice holds of one template.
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

pub type Tallies = IndexVec<TemplateId, Tally>;

pub(super) fn no_tallies(graph: &Graph) -> Tallies {
    index_vec![Tally::default(); graph.templates().len()]
}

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
