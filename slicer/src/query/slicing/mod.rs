//! [`Analysis`], which holds the stored graph of a run and slices it by sweeping.

mod chop;
mod earlier_tests;
mod needs;
mod stretches;
mod weaving;

pub use chop::ChopEnd;

use super::criterion::{Seeds, executed_lines};
use super::explain::Timeline;
use super::{Query, Weaving};
use crate::{Error, Run};
use ddst_answer::{Deps, Direction, Level, Slice, SliceGraph, unlisted_variant};
use ddst_aspectj::Representation;
use ddst_engines::graph::{Graph, MAX_CRITERIA, Sweep, sweep_together};
use ddst_program::{Line, MethodId};
use ddst_replay::{NodeId, Replay, Statement};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

/// An analysis holds the dependence graph of a run at one level, and answers any number of queries from it.
pub struct Analysis<'a> {
    pub(super) run: &'a Run,
    pub(super) representation: Arc<Representation<'a>>,
    pub(super) graph: Arc<Graph>,
    /// How often each line ran.
    pub(super) executed: Arc<BTreeMap<Line, u64>>,
    pub(super) timeline: SharedTimeline,
    /// Whether the graph holds potential dependences. If not, one that does is built when a query first needs it.
    finds_potential: bool,
    with_potential: OnceLock<(Arc<Graph>, SharedTimeline)>,
}

/// The timeline that goes with one graph, once it has been needed.
type SharedTimeline = Arc<OnceLock<Timeline>>;

impl Run {
    /// Replays the run and builds its dependence graph, which then answers any number of queries.
    pub fn analyse(&self, level: Level) -> Result<Analysis<'_>, Error> {
        Analysis::new(self, level, false)
    }

    /// As [`Run::analyse`], with potential dependences from the start. It spares a second replay where suspects or
    /// [`Deps::Potential`] are known to be wanted.
    pub fn analyse_with_potential(&self, level: Level) -> Result<Analysis<'_>, Error> {
        Analysis::new(self, level, true)
    }
}

fn build_graph(run: &Run, representation: &Representation<'_>, finds_potential: bool) -> Result<Arc<Graph>, Error> {
    let cache = run.cache(representation.level, finds_potential);
    let build = |replay: &Replay<'_>| Graph::of(&Replay { finds_potential, ..*replay }, cache.as_ref());
    Ok(Arc::new(run.replay_whole(representation, build)??))
}

impl<'a> Analysis<'a> {
    fn new(run: &'a Run, level: Level, finds_potential: bool) -> Result<Self, Error> {
        let representation = run.represent(level);
        let graph = build_graph(run, &representation, finds_potential)?;
        Ok(Analysis::of_graph(run, representation, graph, finds_potential))
    }

    /// An analysis of the same run in which proxies are library code, if it has any.
    pub(crate) fn blind_to_proxies(&self) -> Result<Option<Analysis<'a>>, Error> {
        if !ddst_aspectj::proxies::are_in(&self.run.program) {
            return Ok(None);
        }
        let representation = self.run.represent(self.representation.level).blind_to_proxies();
        let graph = self.run.replay_whole(&representation, |replay| Graph::of(replay, None))??;
        Ok(Some(Analysis::of_graph(self.run, representation, Arc::new(graph), false)))
    }

    fn of_graph(run: &'a Run, representation: Representation<'a>, graph: Arc<Graph>, finds_potential: bool) -> Self {
        log::info!("the graph has {} templates in {} chunks", graph.templates().len(), graph.outlines().count());
        let executed = executed_lines(graph.templates(), graph.starts());
        // A replay has translated these already, but a stored graph has not.
        let methods: BTreeSet<MethodId> = graph.templates().iter().map(|template| template.method).collect();
        methods.into_par_iter().for_each(|method| _ = representation.translation(method));
        let (timeline, with_potential) = Default::default();
        let (representation, executed) = (Arc::new(representation), Arc::new(executed));
        Analysis { run, representation, graph, executed, timeline, finds_potential, with_potential }
    }

    /// An analysis of the same run whose graph holds the dependences that `deps` follows. It shares all that it can.
    pub(crate) fn following(&self, deps: Deps) -> Result<Analysis<'a>, Error> {
        let finds_potential = self.finds_potential || deps == Deps::Potential;
        let (graph, timeline) = match self.with_potential.get() {
            _ if finds_potential == self.finds_potential => (self.graph.clone(), self.timeline.clone()),
            Some(built) => built.clone(),
            None => {
                let graph = build_graph(self.run, &self.representation, true)?;
                self.with_potential.get_or_init(|| (graph, Arc::default())).clone()
            }
        };
        let (run, representation, executed) = (self.run, self.representation.clone(), self.executed.clone());
        Ok(Analysis {
            run,
            representation,
            graph,
            executed,
            timeline,
            finds_potential,
            with_potential: OnceLock::new(),
        })
    }

    /// Replays the run once more, with the nodes numbered as they are in the graph.
    pub(super) fn replay<T>(&self, work: impl FnOnce(&Replay<'_>) -> T) -> Result<T, Error> {
        let outcome = self.replay_unchecked(work);
        self.run.check_unchanged().map(|()| outcome)
    }

    /// The caller must see to it that the trace's file has not changed meanwhile.
    pub(super) fn replay_unchecked<T>(&self, work: impl FnOnce(&Replay<'_>) -> T) -> T {
        let finds_potential = self.finds_potential;
        self.run.replay(&self.representation, |replay| work(&Replay { finds_potential, ..*replay }))
    }

    /// Why slices of this run may be incomplete. Empty if there is no reason.
    pub fn gaps(&self) -> Vec<String> {
        self.run.gaps(&self.graph.summary)
    }

    pub fn slice(&self, query: &Query) -> Result<Slice, Error> {
        let analysis = self.following(query.deps)?;
        analysis.slice_from(query, &analysis.seeds(query)?, |_| false)
    }

    pub(super) fn slice_from(
        &self,
        query: &Query,
        seeds: &Seeds,
        is_barrier: impl Fn(Statement) -> bool,
    ) -> Result<Slice, Error> {
        let sweep = self.sweep(query, seeds, self.shows_values(query), is_barrier)?;
        self.slice_of_sweep(query, seeds, &sweep)
    }

    /// The sweep must have kept its marks, if the query shows values.
    fn slice_of_sweep(&self, query: &Query, seeds: &Seeds, sweep: &Sweep<'_>) -> Result<Slice, Error> {
        let mut slice = self.to_slice(query, seeds, &sweep.tallies);
        if self.shows_values(query) {
            self.add_values(&mut slice, query, seeds, &sweep.marks)?;
        }
        Ok(slice)
    }

    /// A slice for each of the query's lines, where [`Analysis::slice`] gives their union. If it names
    /// none, one for every line that ran.
    ///
    /// Backward slices share their sweeps, 64 to each.
    pub fn slice_each(&self, query: &Query) -> Result<Vec<Slice>, Error> {
        let (analysis, mut slices) = (self.following(query.deps)?, Vec::new());
        for lines in self.resolver().each_line(query)?.chunks(MAX_CRITERIA) {
            slices.extend(analysis.slices_of(&analysis.seeds_of_each(lines, query)?, query)?);
        }
        Ok(slices)
    }

    pub(super) fn seeds_of_each(&self, lines: &[Line], query: &Query) -> Result<Vec<Seeds>, Error> {
        let seeds_of = |&line: &Line| {
            let mut seeds = Seeds::default();
            self.add_line(line, query, &mut seeds).map(|()| seeds)
        };
        lines.par_iter().map(seeds_of).collect::<Vec<_>>().into_iter().collect()
    }

    /// There are at most [`MAX_CRITERIA`] of them.
    pub(super) fn slices_of(&self, seeds: &[Seeds], query: &Query) -> Result<Vec<Slice>, Error> {
        let tallies = if query.is_one_backward_sweep() {
            let criteria = Vec::from_iter(seeds.iter().map(|seeds| &seeds.nodes));
            sweep_together(&self.graph, query.deps, &criteria, &|done| self.run.report("slicing", done))?
        } else {
            let alone = |seeds| self.sweep(query, seeds, false, |_| false).map(|sweep| sweep.tallies);
            seeds.par_iter().map(alone).collect::<Result<_, _>>()?
        };
        Ok(seeds.par_iter().zip(&tallies).map(|(seeds, tallies)| self.to_slice(query, seeds, tallies)).collect())
    }

    /// The slice, and the part of the dynamic graph that it covers.
    pub fn slice_with_graph(&self, query: &Query) -> Result<(Slice, SliceGraph), Error> {
        let analysis = self.following(query.deps)?;
        let seeds = analysis.seeds(query)?;
        let sweep = analysis.sweep(query, &seeds, true, |_| false)?;
        Ok((analysis.slice_of_sweep(query, &seeds, &sweep)?, analysis.picture(query, &seeds, &sweep.marks)?))
    }

    /// No dependence is followed through a statement that `is_barrier`.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub(super) fn sweep(
        &self,
        query: &Query,
        seeds: &Seeds,
        keeps_marks: bool,
        is_barrier: impl Fn(Statement) -> bool,
    ) -> Result<Sweep<'_>, Error> {
        if query.deps == Deps::Potential && (query.direction == Direction::Forward || !self.finds_potential) {
            return Err(Error::NoPotential);
        }
        let chop_end = query.from.as_ref().map(|position| self.chop_end(position)).transpose()?;
        let keeps_marks = keeps_marks || query.weaving == Weaving::All || chop_end.is_some() || !seeds.tests.is_empty();
        let mut sweep = Sweep::new(&self.graph, query.deps, keeps_marks, &is_barrier);
        seeds.nodes.iter().for_each(|node| _ = sweep.marks.insert(node.0));
        loop {
            log::info!("sweeping from {} nodes", seeds.nodes.iter().count());
            let progress = |done| self.run.report("slicing", done);
            match query.direction {
                Direction::Backward if seeds.tests.is_empty() => sweep.backward(&progress)?,
                Direction::Backward => {
                    let start = sweep.marks.clone();
                    sweep.backward(&progress)?;
                    let left =
                        self.leave_out_earlier_tests(&mut sweep, start, &seeds.tests, query.deps, &is_barrier)?;
                    seeds.left_state.get_or_init(|| left);
                }
                Direction::Forward => sweep.forward(seeds.start.unwrap_or(NodeId::FIRST), &progress)?,
                _ => unlisted_variant(),
            }
            // What that advice depends on can lie at further join points.
            if query.weaving == Weaving::Effect || !self.add_advice_at_join_points(&mut sweep, query.direction)? {
                return chop_end.map_or(Ok(()), |end| self.limit(&mut sweep, query, &end)).map(|()| sweep);
            }
        }
    }
}
