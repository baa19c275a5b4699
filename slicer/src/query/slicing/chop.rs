//! `--from`: the part of a slice that lies between a line and the criterion. The literature calls it a *chop*.

use crate::Error;
use crate::query::{Analysis, Position, Query};
use ddst_answer::Direction;
use ddst_engines::graph::{Marking, Marks, Outline, Record, Sweep};
use ddst_program::Line;
use ddst_program::translation::DeclaredAt;
use ddst_replay::{Head, Node, Source, TemplateId};
use index_vec::{IndexVec, index_vec};

/// The end of a chop or a chain that is not the criterion: the line of `--from`, with its nodes.
pub struct ChopEnd {
    pub line: Line,
    /// For each template, the nodes that are its code or that it declares, as bits.
    pub nodes: IndexVec<TemplateId, u64>,
}

impl Analysis<'_> {
    /// A line that ran, or one that declares an advice, a pointcut or a softening that did.
    pub(in crate::query) fn chop_end(&self, position: &Position) -> Result<ChopEnd, Error> {
        let (program, executed) = (self.representation.program, self.resolver().executed_line(position));
        let declaring = || {
            Some(Line {
                file: position.file_in(program, &program.files.indices().collect()).ok()?,
                number: position.line,
            })
        };
        let end = executed.as_ref().ok().copied().or_else(declaring).map(|line| {
            let declares = |node: &Node| {
                let declarations = self.representation.appearance(node.statement).declarations;
                declarations.iter().any(|declaration| declaration.place == DeclaredAt::Line(line))
            };
            let nodes = self.graph.templates().iter().map(|template| {
                let declared = template.nodes.iter().rev().fold(0, |bits, node| bits << 1 | u64::from(declares(node)));
                declared | if template.line == Some(line) { template.nodes_on_line } else { 0 }
            });
            ChopEnd { line, nodes: nodes.collect() }
        });
        match end.filter(|end| end.nodes.iter().any(|&nodes| nodes != 0)) {
            Some(end) => Ok(end),
            None => executed.map(|line| ChopEnd { line, nodes: index_vec![0; self.graph.templates().len()] }),
        }
    }

    /// `sweep` has kept its marks. Backward, the line is where the part starts; forward, where it ends.
    pub(super) fn limit(&self, sweep: &mut Sweep<'_>, query: &Query, end: &ChopEnd) -> Result<(), Error> {
        let slice = std::mem::take(&mut sweep.marks);
        if query.direction == Direction::Backward {
            return self.mark_onwards(sweep, query, &slice, |head| end.nodes[head.template]);
        }
        let in_slice = |head: Head| slice.bits(head.first_node.0, head.node_count);
        let mut leading = Sweep::new(&self.graph, query.deps, true, |_| false);
        let mark = |_: &mut (), _: &Outline, Record { head, .. }: Record<'_>| {
            leading.marks.insert_bits(head.first_node.0, in_slice(head) & end.nodes[head.template]);
        };
        let chunks = 0..self.graph.outlines().len();
        self.graph.some_records(chunks, |template| end.nodes[template] != 0, &mut (), |_, _| true, mark)?;
        leading.backward(&|done| self.run.report("slicing", done))?;
        self.mark_onwards(sweep, query, &leading.marks, in_slice)
    }

    /// Gives `sweep` those nodes `within` that are among a record's `starts`, or depend on such a one.
    fn mark_onwards(
        &self,
        sweep: &mut Sweep<'_>,
        query: &Query,
        within: &Marks,
        starts: impl Fn(Head) -> u64,
    ) -> Result<(), Error> {
        let (templates, mut occurrences) = (self.graph.templates(), Marks::default());
        sweep.tallies.iter_mut().for_each(|tally| *tally = Default::default());
        let is_wanted = |_: &(), outline: &Outline| within.any_near(outline.nodes.clone());
        let visit = |_: &mut (), _: &Outline, record: Record<'_>| {
            let (head, template) = (record.head, &templates[record.head.template]);
            let allowed = within.bits(head.first_node.0, head.node_count);
            let mut reached = allowed & starts(head);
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
