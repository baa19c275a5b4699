//! `--from`: the part of a slice that lies between a line and the criterion.

use super::course::Choice;
use super::{Analysis, Query};
use crate::Error;
use crate::answer::Direction;
use crate::graph::{Marking, Marks, Outline, Record, Sweep};
use crate::program::Line;
use crate::replay::{Source, Template};

impl Analysis<'_> {
    /// `sweep` has kept its marks. Backward, the line is where the part starts; forward, where it ends.
    pub(super) fn limit(&self, sweep: &mut Sweep<'_>, query: &Query, line: Line) -> Result<(), Error> {
        let slice = std::mem::take(&mut sweep.marks);
        if query.direction == Direction::Backward {
            let on_line = |_: &Record<'_>, template: &Template| {
                if template.line == Some(line) { template.nodes_on_line } else { 0 }
            };
            return self.mark_onwards(sweep, query, &slice, on_line);
        }
        let in_slice = |record: &Record<'_>, _: &Template| slice.bits(record.head.first_node.0, record.head.node_count);
        let mut leading = Sweep::new(&self.graph, query.deps, true, |_| false);
        self.each_record_of(line, &Choice::All, |record| {
            let template = &self.graph.templates()[record.head.template];
            leading.marks.insert_bits(record.head.first_node.0, in_slice(&record, template) & template.nodes_on_line);
        })?;
        leading.backward(&|done| self.run.report("slicing", done))?;
        self.mark_onwards(sweep, query, &leading.marks, in_slice)
    }

    /// Gives `sweep` those nodes `within` that are among a record's `starts`, or depend on such a one.
    fn mark_onwards(
        &self,
        sweep: &mut Sweep<'_>,
        query: &Query,
        within: &Marks,
        starts: impl Fn(&Record<'_>, &Template) -> u64,
    ) -> Result<(), Error> {
        let (templates, mut occurrences) = (self.graph.templates(), Marks::default());
        sweep.tallies.iter_mut().for_each(|tally| *tally = Default::default());
        let is_wanted = |_: &(), outline: &Outline| within.any_near(outline.nodes.clone());
        let visit = |_: &mut (), _: &Outline, record: Record<'_>| {
            let (head, template) = (record.head, &templates[record.head.template]);
            let allowed = within.bits(head.first_node.0, head.node_count);
            let mut reached = allowed & starts(&record, template);
            for (position, node) in
                template.nodes.iter().enumerate().filter(|(position, _)| allowed >> position & 1 != 0)
            {
                let is_reached = |source| match source {
                    Source::Input(input) => sweep.marks.contains(record.input(input).0),
                    Source::Node(earlier) => reached >> earlier & 1 != 0,
                };
                reached |=
                    u64::from(node.arcs.iter().any(|arc| query.deps.follows(arc.1) && is_reached(arc.0))) << position;
            }
            if reached != 0 {
                sweep.marks.insert_bits(head.first_node.0, reached);
                let tally = &mut sweep.tallies[head.template];
                (tally.nodes, tally.records) = (tally.nodes | reached, tally.records + 1);
                let is_on_line = reached & template.nodes_on_line != 0 && head.occurrence.0 != 0;
                tally.occurrences += u64::from(is_on_line && occurrences.insert(head.occurrence.0));
            }
        };
        Ok(self.graph.some_records(0..self.graph.outlines().len(), |_| true, &mut (), is_wanted, visit)?)
    }
}
