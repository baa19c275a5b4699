//! Walks along the arcs of a few nodes, record by record. A sweep takes in a whole slice, but only counts it.

use super::chunk::{Outline, Record};
use super::{Graph, Marking, Marks};
use ddst_replay::NodeId;
use std::io;

/// A walker follows single arcs through the graph, and is shown the records at the nodes that it has marked.
pub trait Walker {
    /// The nodes that it is following. A visit may add to them.
    fn marks(&self) -> &Marks;

    fn visit(&mut self, record: Record<'_>);

    fn has_seen_enough(&self) -> bool {
        false
    }
}

impl Graph {
    /// Shows it the records that hold a marked node, and some others, from the last to the first.
    pub fn walk_back<W: Walker>(&self, walker: &mut W) -> io::Result<()> {
        let is_wanted =
            |walker: &W, outline: &Outline| !walker.has_seen_enough() && walker.marks().any_near(outline.nodes.clone());
        self.scan((0..self.outlines().len()).rev(), walker, is_wanted, |walker, _, chunk| {
            for instance in chunk.backwards() {
                if walker.marks().bits(instance.first_node, instance.extent.nodes) != 0 {
                    let records = (0..instance.extent.records).rev().zip(self.phrases.backwards(instance.phrase));
                    records.for_each(|(at, record)| instance.show(at, record, |record| walker.visit(record)));
                }
            }
        })
    }

    /// Shows it the records that hold or take a marked node, and some others, from the one that starts at `from`.
    pub fn walk_on<W: Walker>(&self, from: NodeId, walker: &mut W) -> io::Result<()> {
        let is_wanted = |walker: &W, outline: &Outline| !walker.has_seen_enough() && outline.nodes.end > from.0;
        self.scan(0..self.outlines().len(), walker, is_wanted, |walker, _, chunk| {
            for instance in chunk.forwards() {
                let (marks, mut slots) =
                    (walker.marks(), self.phrases.predictors(instance.extent).iter().zip(instance.slots));
                if marks.bits(instance.first_node, instance.extent.nodes) != 0
                    || slots.any(|(predictor, &value)| marks.contains(value) && !predictor.is_occurrence())
                {
                    let mut visit = |record: Record<'_>| (record.head.first_node >= from).then(|| walker.visit(record));
                    let records = (0..).zip(self.phrases.forwards(instance.phrase));
                    records.for_each(|(at, record)| instance.show(at, record, |record| _ = visit(record)));
                }
            }
        })
    }
}
