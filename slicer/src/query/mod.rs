//! Questions about a run, and how the graph answers them.

mod advice;
mod between;
mod compare;
mod course;
mod criterion;
mod defaults;
mod differences;
mod gathering;
mod how;
mod info;
mod lines;
mod listing;
mod needs;
mod overview;
mod picture;
mod position;
mod statics;
mod streamed;
mod surroundings;
mod timeline;
mod variables;
mod weaving;
mod why;

pub use compare::BothLevels;
pub use course::Grouping;
pub use position::Position;
pub use statics::StaticAnalysis;
pub use streamed::{Marking, Streaming};

pub(crate) use streamed::{Question, Reply, follow};

use crate::{Deps, Error, Run};
use ddst_answer::{Direction, Level, Origin, Slice, SliceGraph, unlisted_variant};
use ddst_aspectj::Representation;
use ddst_engines::graph::{Graph, MAX_CRITERIA, Sweep, sweep_together};
use ddst_program::{Line, MethodId};
use ddst_replay::{NodeId, OccurrenceId, Statement};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU64;
use std::sync::OnceLock;
use timeline::Timeline;

/// Which of the times that a line ran.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occurrence {
    #[default]
    Last,
    Number(NonZeroU64),
    All,
}

impl std::str::FromStr for Occurrence {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "last" => Ok(Occurrence::Last),
            "first" => Ok(Occurrence::Number(NonZeroU64::MIN)),
            "all" => Ok(Occurrence::All),
            _ => text.parse().map(Occurrence::Number).map_err(|_| "expected last, first, all, or a number from 1"),
        }
    }
}

/// Which advice a slice holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weaving {
    /// Only advice that affected the criterion.
    #[default]
    Effect,
    /// Also every advice that ran at a join point in the slice, with its body.
    All,
}

/// What to slice. The default starts from the first failed test or the uncaught exception, or else from the last output.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Query {
    /// Several give the union of their slices.
    pub at: Vec<Position>,
    /// `Class#method`: that test's failure, or else its assertions.
    pub test: Option<String>,
    pub variable: Option<String>,
    pub occurrence: Occurrence,
    /// Limits the slice to what lies between any occurrence of this line and the criterion.
    pub from: Option<Position>,
    pub direction: Direction,
    pub weaving: Weaving,
    pub deps: Deps,
}

impl Query {
    pub fn at(position: Position) -> Query {
        Query { at: vec![position], ..Query::default() }
    }

    pub fn variable(self, name: &str) -> Query {
        Query { variable: Some(name.to_owned()), ..self }
    }

    /// Whether only [`Analysis`] can answer it, since it asks for more than all that had an effect on the criterion.
    pub fn needs_graph(&self) -> bool {
        self.direction != Direction::Backward || self.weaving != Weaving::Effect || self.from.is_some()
    }
}

/// The dependence graph of a run at one level.
pub struct Analysis<'a> {
    run: &'a Run,
    representation: Representation<'a>,
    graph: Graph,
    /// How often each line ran.
    executed: BTreeMap<Line, u64>,
    timeline: OnceLock<Timeline>,
}

/// A criterion as nodes of the graph.
#[derive(Debug, Default)]
struct Seeds {
    origins: Vec<(Line, Origin)>,
    nodes: Vec<NodeId>,
    /// The first node of the earliest chosen occurrence. A forward slice starts there.
    start: Option<NodeId>,
    occurrences: Vec<OccurrenceId>,
}

impl Run {
    /// Replays the run and builds its dependence graph, which then answers any number of queries.
    pub fn analyse(&self, level: Level) -> Result<Analysis<'_>, Error> {
        Analysis::new(self, level)
    }
}

impl<'a> Analysis<'a> {
    fn new(run: &'a Run, level: Level) -> Result<Self, Error> {
        let representation = run.represent(level);
        let graph = run.replay(&representation, |replay| Graph::of(replay, run.cache(level).as_ref()))?;
        let mut starts = vec![0; graph.templates().len()];
        for &(template, count) in graph.outlines().flat_map(|outline| &outline.starts) {
            starts[template.index()] += u64::from(count);
        }
        let executed = course::executed_lines(graph.templates(), starts);
        // A replay has translated these already, but a stored graph has not.
        let methods: BTreeSet<MethodId> = graph.templates().iter().map(|template| template.method).collect();
        methods.into_par_iter().for_each(|method| _ = representation.translation(method));
        Ok(Analysis { run, representation, graph, executed, timeline: OnceLock::new() })
    }

    /// Why slices of this run may be incomplete. Empty if there is no reason.
    pub fn gaps(&self) -> Vec<String> {
        self.run.gaps(&self.graph.summary)
    }

    pub fn slice(&self, query: &Query) -> Result<Slice, Error> {
        self.slice_from(query, &self.seeds(query)?, |_| false)
    }

    fn slice_from(&self, query: &Query, seeds: &Seeds, is_barrier: impl Fn(Statement) -> bool) -> Result<Slice, Error> {
        Ok(self.to_slice(query, seeds, &self.sweep(query, seeds, false, is_barrier)?.tallies))
    }

    /// A slice for each of the query's lines, where [`Analysis::slice`] gives their union. If it names
    /// none, one for every line that ran.
    ///
    /// Backward slices share their sweeps, 64 to each.
    pub fn slice_each(&self, query: &Query) -> Result<Vec<Slice>, Error> {
        self.slices_from(&self.course().each_line(query)?, query)
    }

    fn slices_from(&self, lines: &[Line], query: &Query) -> Result<Vec<Slice>, Error> {
        let mut slices = Vec::new();
        for lines in lines.chunks(MAX_CRITERIA) {
            let seeds_of = |&line: &Line| {
                let mut seeds = Seeds::default();
                self.add_line(line, query, &mut seeds).map(|()| seeds)
            };
            let seeds: Vec<Seeds> =
                lines.par_iter().map(seeds_of).collect::<Vec<_>>().into_iter().collect::<Result<_, _>>()?;
            let tallies = if !query.needs_graph() {
                let criteria: Vec<&[NodeId]> = seeds.iter().map(|seeds| &seeds.nodes[..]).collect();
                sweep_together(&self.graph, query.deps, &criteria, &|done| self.run.report("slicing", done))?
            } else {
                let alone = |seeds| self.sweep(query, seeds, false, |_| false).map(|sweep| sweep.tallies);
                seeds.par_iter().map(alone).collect::<Result<_, _>>()?
            };
            slices.par_extend(
                seeds.par_iter().zip(&tallies).map(|(seeds, tallies)| self.to_slice(query, seeds, tallies)),
            );
        }
        Ok(slices)
    }

    /// The slice, and the part of the dynamic graph that it covers.
    pub fn slice_with_graph(&self, query: &Query) -> Result<(Slice, SliceGraph), Error> {
        let seeds = self.seeds(query)?;
        let sweep = self.sweep(query, &seeds, true, |_| false)?;
        Ok((self.to_slice(query, &seeds, &sweep.tallies), self.picture(query, &seeds, &sweep.marks)?))
    }

    /// No dependence is followed through a statement that `is_barrier`.
    #[deny(clippy::wildcard_enum_match_arm)]
    fn sweep(
        &self,
        query: &Query,
        seeds: &Seeds,
        keeps_marks: bool,
        is_barrier: impl Fn(Statement) -> bool,
    ) -> Result<Sweep<'_>, Error> {
        let far_end = query.from.as_ref().map(|position| self.far_end(position)).transpose()?;
        let keeps_marks = keeps_marks || query.weaving == Weaving::All || far_end.is_some();
        let mut sweep = Sweep::new(&self.graph, query.deps, keeps_marks, is_barrier);
        seeds.nodes.iter().for_each(|node| _ = sweep.marks.insert(node.0));
        loop {
            let progress = |done| self.run.report("slicing", done);
            match query.direction {
                Direction::Backward => sweep.backward(&progress)?,
                Direction::Forward => sweep.forward(seeds.start.unwrap_or(NodeId::FIRST), &progress)?,
                _ => unlisted_variant(),
            }
            // What that advice depends on can lie at further join points.
            if query.weaving == Weaving::Effect || !self.add_advice_at_join_points(&mut sweep, query.direction)? {
                return far_end.map_or(Ok(()), |end| self.limit(&mut sweep, query, &end)).map(|()| sweep);
            }
        }
    }
}
