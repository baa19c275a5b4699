//! Reachability on the graph, one record at a time.

use super::{Graph, Marks, Record};
use crate::replay::{Dependence, NodeId, OccurrenceId, Source, Statement, Template, TemplateId};
use index_vec::{IndexVec, index_vec};
use std::io;
use std::ops::ControlFlow;

/// Which dependences a slice follows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Deps {
    #[default]
    All,
    /// None on control.
    Data,
    /// Nor on the references and indexes through which values were reached.
    Thin,
}

impl Deps {
    pub fn follows(self, dependence: Dependence) -> bool {
        match dependence {
            Dependence::Value => true,
            Dependence::Address => self != Deps::Thin,
            Dependence::Control | Dependence::Weaving => self == Deps::All,
        }
    }
}

/// What a slice holds of one template.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    /// Its nodes that are in the slice at least once, as bits.
    pub nodes: u64,
    /// Its records with a node in the slice.
    pub records: u64,
    /// The occurrences in the slice that were first met in one of its records.
    pub occurrences: u64,
}

/// What one node of a template depends on, directly or through the template's other nodes. Both are bit sets.
#[derive(Debug, Clone, Copy, Default)]
struct Closure {
    inputs: u64,
    nodes: u64,
}

pub struct Sweep<'a> {
    graph: &'a Graph,
    closures: IndexVec<TemplateId, Box<[Closure]>>,
    nodes_on_line: IndexVec<TemplateId, u64>,
    /// The nodes in the slice. Mark the criterion here first.
    pub marks: Marks,
    pub tallies: IndexVec<TemplateId, Tally>,
    occurrences: Marks,
    /// Whether `marks` must hold the whole slice afterwards. If not, a backward sweep frees them as it goes.
    keeps_marks: bool,
}

fn closures(template: &Template, deps: Deps, is_barrier: impl Fn(Statement) -> bool) -> Box<[Closure]> {
    let mut all: Vec<Closure> = Vec::with_capacity(template.nodes.len());
    for node in &template.nodes {
        let mut own = Closure { inputs: 0, nodes: 1 << all.len() };
        for (source, _) in
            node.arcs.iter().filter(|(_, dependence)| deps.follows(*dependence) && !is_barrier(node.statement))
        {
            match *source {
                Source::Input(input) => own.inputs |= 1 << input,
                Source::Node(earlier) => {
                    own.inputs |= all[usize::from(earlier)].inputs;
                    own.nodes |= all[usize::from(earlier)].nodes;
                }
            }
        }
        all.push(own);
    }
    all.into()
}

#[inline]
fn bits_of(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

impl<'a> Sweep<'a> {
    /// No dependence is followed through a statement that `is_barrier`.
    pub fn new(graph: &'a Graph, deps: Deps, keeps_marks: bool, is_barrier: impl Fn(Statement) -> bool) -> Self {
        Sweep {
            graph,
            closures: graph.templates().iter().map(|template| closures(template, deps, &is_barrier)).collect(),
            nodes_on_line: graph.templates().iter().map(|template| template.nodes_on_line).collect(),
            marks: Marks::default(),
            tallies: index_vec![Tally::default(); graph.templates().len()],
            occurrences: Marks::default(),
            keeps_marks,
        }
    }

    fn reset(&mut self) {
        self.tallies.iter_mut().for_each(|tally| *tally = Tally::default());
        self.occurrences = Marks::default();
    }

    /// After a forward sweep: whether the occurrence has a node in the slice.
    pub fn holds_occurrence(&self, occurrence: OccurrenceId) -> bool {
        self.occurrences.contains(occurrence.0)
    }

    #[inline]
    fn count(&mut self, record: &Record<'_>, nodes: u64) {
        let tally = &mut self.tallies[record.head.template];
        tally.nodes |= nodes;
        tally.records += 1;
        tally.occurrences += u64::from(
            nodes & self.nodes_on_line[record.head.template] != 0 && self.occurrences.insert(record.head.occurrence.0),
        );
    }

    /// Marks all that the marked nodes depend on.
    pub fn backward(&mut self, progress: &dyn Fn(f64)) -> io::Result<()> {
        self.reset();
        let graph = self.graph;
        // The newest occurrence up to each chunk.
        let mut newest: Vec<u64> = (0..graph.chunk_count()).map(|chunk| graph.last_occurrence_of(chunk).0).collect();
        (1..newest.len()).for_each(|chunk| newest[chunk] = newest[chunk].max(newest[chunk - 1]));
        let mut unswept = graph.chunk_count();
        let next = |sweep: &mut Self, size: usize| {
            // The chunks just before a marked one are usually marked by it, so they are unpacked along with it.
            let end =
                (0..unswept).rfind(|&chunk| sweep.marks.any_near(graph.nodes_of(chunk))).map_or(0, |marked| marked + 1);
            unswept = end.saturating_sub(size);
            progress(1.0 - end as f64 / graph.chunk_count() as f64);
            (unswept..end).rev().collect()
        };
        graph.scan(self, next, |sweep, number, chunk| {
            sweep.occurrences.forget_above(newest[number]);
            if !sweep.keeps_marks {
                sweep.marks.forget_above(graph.nodes_of(number).end);
            }
            chunk.records().rev().for_each(|record| sweep.step_back(&record));
            ControlFlow::Continue(())
        })
    }

    #[inline]
    fn step_back(&mut self, record: &Record<'_>) {
        let marked = self.marks.bits(record.head.first_node.0, record.head.node_count);
        if marked == 0 {
            return;
        }
        let closures = &self.closures[record.head.template];
        let reached = bits_of(marked)
            .map(|node| closures[node])
            .fold(Closure::default(), |a, b| Closure { inputs: a.inputs | b.inputs, nodes: a.nodes | b.nodes });
        bits_of(reached.inputs).for_each(|input| _ = self.marks.insert(record.input(input).0));
        if self.keeps_marks {
            self.marks.insert_bits(record.head.first_node.0, reached.nodes);
        }
        self.count(record, reached.nodes);
    }

    /// Marks all that depends on the marked nodes, in the records whose first node is not before `from`.
    pub fn forward(&mut self, from: NodeId, progress: &dyn Fn(f64)) -> io::Result<()> {
        self.reset();
        let graph = self.graph;
        let mut chunks = (0..graph.chunk_count()).skip_while(|&chunk| graph.nodes_of(chunk).end <= from.0);
        graph.scan(
            self,
            |_, size| chunks.by_ref().take(size).collect(),
            |sweep, number, chunk| {
                progress(number as f64 / graph.chunk_count() as f64);
                chunk
                    .records()
                    .filter(|record| record.head.first_node >= from)
                    .for_each(|record| sweep.step_on(&record));
                ControlFlow::Continue(())
            },
        )
    }

    #[inline]
    fn step_on(&mut self, record: &Record<'_>) {
        let closures = &self.closures[record.head.template];
        let used = closures.iter().fold(0, |used, closure| used | closure.inputs);
        let is_marked =
            |&input: &usize| record.input(input) != NodeId::NONE && self.marks.contains(record.input(input).0);
        let inputs = bits_of(used).filter(is_marked).fold(0, |inputs, input| inputs | 1 << input);
        let seeds = self.marks.bits(record.head.first_node.0, record.head.node_count);
        if inputs | seeds != 0 {
            let reached = closures
                .iter()
                .enumerate()
                .filter(|(_, closure)| closure.inputs & inputs != 0 || closure.nodes & seeds != 0);
            let nodes = reached.fold(0, |nodes, (node, _)| nodes | 1 << node);
            self.marks.insert_bits(record.head.first_node.0, nodes);
            self.count(record, nodes);
        }
    }
}
