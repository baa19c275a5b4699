//! Finds, for each line, the few occurrences in a slice that are nearest to its criterion.

use super::chunk::{Instance, Outline, Record};
use super::phrase::PhraseId;
use super::{Graph, Marking, Marks};
use ddst_answer::Direction;
use ddst_program::Line;
use ddst_replay::OccurrenceId;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::io;

struct Search<'g, F> {
    graph: &'g Graph,
    marks: &'g Marks,
    per_line: usize,
    is_backward: bool,
    /// A line is done with once it has one more than is wanted, since all the records of those have then been met.
    found: FxHashMap<Line, Vec<OccurrenceId>>,
    /// For each phrase, those of its nodes whose line may still have room, as bits. So most instances cost one look at the marks.
    open_nodes: IndexVec<PhraseId, u64>,
    show: F,
}

impl<F: FnMut(Record<'_>)> Search<'_, F> {
    #[inline(always)]
    fn visit(&mut self, instance: Instance<'_>) {
        let open = self.open_nodes[instance.phrase];
        if open != 0 && self.marks.bits(instance.first_node, instance.extent.nodes) & open != 0 {
            self.read(instance);
        }
    }

    #[inline(never)]
    fn read(&mut self, instance: Instance<'_>) {
        let mut records =
            smallvec::SmallVec::<[_; 16]>::from_iter((0..).zip(self.graph.phrases.forwards(instance.phrase)));
        if self.is_backward {
            records.reverse();
        }
        let mut open = 0;
        for (position, (tail, origins)) in records {
            let template = &self.graph.templates()[tail.template];
            let Some(line) = template.line.filter(|_| template.is_of_segment) else { continue };
            let found = self.found.entry(line).or_default();
            instance.show(position, (tail, origins), |record| {
                if self.marks.bits(record.head.first_node.0, tail.nodes) == 0 {
                    return;
                }
                let occurrence = record.head.occurrence;
                found.extend((found.len() <= self.per_line && !found.contains(&occurrence)).then_some(occurrence));
                if found.iter().take(self.per_line).any(|&chosen| chosen == occurrence) {
                    (self.show)(record);
                }
            });
            if found.len() <= self.per_line {
                open |= ((1 << tail.nodes) - 1) << tail.first_node;
            }
        }
        self.open_nodes[instance.phrase] = open;
    }
}

impl Graph {
    /// Shows the records with a marked node, for up to `per_line` occurrences of each line: the last for a backward slice, else the
    /// first. Where occurrences of one line lie within one another, some records of the outer ones may be left out.
    pub fn nearest_records(
        &self,
        marks: &Marks,
        direction: Direction,
        per_line: usize,
        show: impl FnMut(Record<'_>),
    ) -> io::Result<()> {
        let (is_backward, last) = (direction == Direction::Backward, self.outlines().len().saturating_sub(1));
        let open_nodes = IndexVec::from_vec(vec![u64::MAX; self.phrases.extents.len()]);
        let mut search =
            Search { graph: self, marks, per_line, is_backward, found: FxHashMap::default(), open_nodes, show };
        let chunks = (0..self.outlines().len()).map(|chunk| if is_backward { last - chunk } else { chunk });
        let is_wanted = |_: &Search<'_, _>, outline: &Outline| marks.any_near(outline.nodes.clone());
        self.scan(chunks, &mut search, is_wanted, |search, _, chunk| match is_backward {
            true => chunk.backwards().for_each(|instance| search.visit(instance)),
            false => chunk.forwards().for_each(|instance| search.visit(instance)),
        })
    }
}
