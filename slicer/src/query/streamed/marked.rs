//! Questions about a run, and how the marking engine answers them.

use super::pass::{Pass, Watched};
use super::reader::SliceReader;
use super::{Streamed, Streaming, check_is_streamable};
use crate::query::criterion::Resolver;
use crate::query::statics::{MarkedEdge, StaticAnalysis};
use crate::query::{Grouping, Query};
use crate::{Error, Run};
use ddst_answer::{Deps, Level, MarkedGraph, Slice};
use ddst_engines::marking::EdgeMarks;
use ddst_engines::streaming::Slices;
use ddst_program::Line;
use ddst_program::statement::Sort;
use ddst_replay::{Summary, Templates};
use std::collections::BTreeMap;

/// A run with the edges into each line's last occurrence marked, so that the slice of that is a look-up.
///
/// Any other question replays the run, as [`Streaming`] does.
pub struct Marking<'a> {
    streaming: Streaming<'a>,
    deps: Deps,
    slices: Slices,
    marks: EdgeMarks,
    summary: Summary,
    executed: BTreeMap<Line, u64>,
}

impl Run {
    /// Replays the run, and marks the edges of the kinds that `deps` follows.
    pub fn marking(&self, level: Level, deps: Deps) -> Marking<'_> {
        let (streaming, query) = (self.streaming(level), Query { deps, ..Query::default() });
        let pass = Pass::new(&streaming.representation, &query, Watched::Chosen(&[])).marking();
        let Streamed { pass: Pass { slices, marks, .. }, summary, executed } = streaming.run_pass(pass, &[]);
        Marking { streaming, deps, slices, marks: marks.unwrap_or_default(), summary, executed }
    }
}

impl Marking<'_> {
    /// The lines of [`crate::Analysis::slice`], without counts of their occurrences.
    pub fn slice(&mut self, query: &Query) -> Result<Slice, Error> {
        Ok(self.answer(query, Grouping::Union)?.remove(0))
    }

    /// A slice for each of the query's lines. If it names none, for every line that ran.
    pub fn slice_each(&mut self, query: &Query) -> Result<Vec<Slice>, Error> {
        self.answer(query, Grouping::Each)
    }

    fn answer(&mut self, query: &Query, grouping: Grouping) -> Result<Vec<Slice>, Error> {
        check_is_streamable(query)?;
        let Marking { streaming, slices, marks, summary, executed, .. } = self;
        let (resolver, gaps) =
            (Resolver::of(&streaming.representation, summary, executed), streaming.run.gaps(summary));
        let mut reader = SliceReader { resolver, query, slices, watches: Default::default(), gaps };
        let found = if query.deps == self.deps { reader.look_up(marks, grouping) } else { Ok(None) };
        streaming.explained(summary, found)?.map_or_else(|| streaming.answer(query, grouping), Ok)
    }

    /// The slice, and the static graph of its classes with the edges that were marked once the criterion had run.
    pub fn slice_with_graph(&mut self, query: &Query) -> Result<(Slice, MarkedGraph), Error> {
        let (slice, streaming) = (self.slice(query)?, &self.streaming);
        let mut pass = Pass::new(&streaming.representation, query, Watched::Chosen(&[])).marking();
        (pass.slices, pass.last_record) = (Slices::shallow(query.deps), streaming.find_moment(query, false)?.1);
        let Streamed { pass, summary, .. } = streaming.run_pass(pass, &[]);
        streaming.run.check_unchanged()?;
        let edges = marked_edges(&pass.marks.unwrap_or_default(), &pass.slices, &summary.templates, query.deps);
        let analysis = StaticAnalysis::of(streaming.run.world(streaming.representation.level), None, &[]);
        let graph = analysis.with_marks(&edges, &slice, query.deps);
        Ok((slice, graph))
    }
}

/// `tails` comes from [`Slices::shallow`], so it gives the statements at which the edges from a node start.
fn marked_edges(marks: &EdgeMarks, tails: &Slices, templates: &Templates, deps: Deps) -> Vec<MarkedEdge> {
    let mut edges = Vec::new();
    for record in marks.current() {
        let nodes = templates[record.head.template].nodes.iter().filter(|node| node.statement.sort != Sort::Hidden);
        for node in nodes {
            for &(source, dependence) in node.arcs.iter().filter(|arc| deps.follows(arc.1)) {
                let tail = record.head.node(source, &record.inputs);
                let edge = |cause| MarkedEdge { cause, effect: node.statement, dependence };
                edges.extend(tails.statements(tails.of(tail)).map(edge));
            }
        }
    }
    edges
}
