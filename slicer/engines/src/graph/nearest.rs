//! Finds, for each line, the few occurrences in a slice that are nearest to its criterion.

use super::chunk::{Instance, Outline};
use super::phrase::PhraseId;
use super::{Graph, Marking, Marks};
use ddst_answer::Direction;
use ddst_program::Line;
use ddst_replay::OccurrenceId;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::io;

struct Search<'g> {
    graph: &'g Graph,
    marks: &'g Marks,
    per_line: usize,
    is_backward: bool,
    found: FxHashMap<Line, Vec<OccurrenceId>>,
    /// For each phrase, those of its nodes whose line may still have room, as bits. So most instances cost one look at the marks.
    open_nodes: IndexVec<PhraseId, u64>,
}

impl Search<'_> {
    #[inline(always)]
    fn visit(&mut self, instance: Instance<'_>) {
        let open = self.open_nodes[instance.phrase];
        if open != 0 && self.marks.bits(instance.first_node, instance.extent.nodes) & open != 0 {
            self.read(instance);
        }
    }

    #[inline(never)]
    fn read(&mut self, instance: Instance<'_>) {
        let mut records = Vec::from_iter((0..).zip(self.graph.phrases.forwards(instance.phrase)));
        if self.is_backward {
            records.reverse();
        }
        let mut open = 0;
        for (position, (tail, origins)) in records {
            let template = &self.graph.templates()[tail.template];
            let Some(line) = template.line.filter(|_| template.is_of_segment) else { continue };
            let found = self.found.entry(line).or_default();
            instance.show(position, (tail, origins), |record| {
                let is_marked = self.marks.bits(record.head.first_node.0, tail.nodes) != 0;
                let is_new = found.len() < self.per_line && !found.contains(&record.head.occurrence);
                found.extend((is_marked && is_new).then_some(record.head.occurrence));
            });
            if found.len() < self.per_line {
                open |= ((1 << tail.nodes) - 1) << tail.first_node;
            }
        }
        self.open_nodes[instance.phrase] = open;
    }
}

impl Graph {
    /// Up to `per_line` occurrences of each line whose own code made a marked node: the last for a backward slice, else the first.
    pub fn nearest_occurrences(
        &self,
        marks: &Marks,
        direction: Direction,
        per_line: usize,
    ) -> io::Result<Vec<OccurrenceId>> {
        let (is_backward, last) = (direction == Direction::Backward, self.outlines().len().saturating_sub(1));
        let open_nodes = IndexVec::from_vec(vec![u64::MAX; self.phrases.extents.len()]);
        let mut search = Search { graph: self, marks, per_line, is_backward, found: FxHashMap::default(), open_nodes };
        let chunks = (0..self.outlines().len()).map(|chunk| if is_backward { last - chunk } else { chunk });
        let is_wanted = |_: &Search<'_>, outline: &Outline| marks.any_near(outline.nodes.clone());
        self.scan(chunks, &mut search, is_wanted, |search, _, chunk| match is_backward {
            true => chunk.backwards().for_each(|instance| search.visit(instance)),
            false => chunk.forwards().for_each(|instance| search.visit(instance)),
        })?;
        Ok(search.found.into_values().flatten().collect())
    }
}
