//! Questions about a program on any input, and how the static graph answers them.

mod compare;
mod criterion;
mod export;
mod marked;
mod names;
mod survey;
mod weaving;

pub(super) use marked::MarkedEdge;

use super::listing::{Extent, Listing};
use super::{Occurrence, Query, Weaving};
use crate::{Deps, Error, WovenProgram};
use ddst_answer::{Direction, Effects, Level, Origin, Slice, construct};
use ddst_aspectj::Representation;
use ddst_bytecode::MemberRef;
use ddst_program::{Line, MethodId, dotted};
use ddst_static::sdg::location::RegionId;
use ddst_static::sdg::vertex::VertexId;
use ddst_static::sdg::{self, Linked, Phase, Sdg, TwoPhaseSlice, World};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

/// This holds the system dependence graph of a program at one level, and answers static queries from it.
pub struct StaticAnalysis<'a> {
    /// Why its answers may be incomplete.
    gaps: &'a [String],
    world: World<'a>,
    graph: Sdg<'a>,
    /// The vertices of the operations on each line.
    lines: BTreeMap<Line, Vec<VertexId>>,
    warnings: Vec<String>,
    seconds: f64,
}

/// A criterion as vertices of the graph.
#[derive(Default)]
struct Seeds {
    /// The criterion's lines, each with a method that has code on it.
    origins: Vec<(Line, MethodId)>,
    vertices: Vec<VertexId>,
    /// The objects that a variable of the criterion may hold.
    objects: Vec<RegionId>,
    /// The line of `--from`.
    far_end: Option<Line>,
}

impl WovenProgram {
    /// Builds the graph of all that can run from the `main` method of a class. Without one, any method may be called.
    pub fn analyse(&self, level: Level, main: Option<&str>) -> Result<StaticAnalysis<'_>, Error> {
        Ok(StaticAnalysis::of(self.world(level), self.main_method(main)?, &self.warnings))
    }

    /// What the advice and the operation at each shadow may do to the objects that are passed in.
    pub fn effects(&self, main: Option<&str>) -> Result<Effects, Error> {
        let world = self.world(Level::Source);
        let linked = sdg::link(&world, self.main_method(main)?);
        let shadows = ddst_static::effects::of_shadows(&world, &linked);
        let complete = self.warnings.is_empty() && shadows.iter().all(|shadow| shadow.complete);
        Ok(construct!(Effects {
            shadows,
            complete,
            warnings: [self.warnings.clone(), warnings_of(&world, &linked)].concat()
        }))
    }

    fn world(&self, level: Level) -> World<'_> {
        let representation = Representation::new(&self.program, &self.aspects, level).blind_to_proxies();
        World { program: &self.program, representation, models: &self.models }
    }

    fn main_method(&self, given: Option<&str>) -> Result<Option<MethodId>, Error> {
        let (Some(given), program) = (given, &self.program) else { return Ok(None) };
        let main_of = |class| {
            let named = |descriptor| MemberRef { owner: &program.class(class).name, name: "main", descriptor };
            let found = ["([Ljava/lang/String;)V", "()V"]
                .into_iter()
                .filter_map(|descriptor| program.resolve_method(class, named(descriptor)).traced());
            Some((dotted(&program.class(class).name), found.into_iter().find(|&main| program.body(main).is_some())?))
        };
        let mains: BTreeMap<String, MethodId> = program.classes.indices().filter_map(main_of).collect();
        let found = mains.iter().find(|(name, _)| name.replace('$', ".") == dotted(given).replace('$', "."));
        let unknown = || Error::NoMain { given: given.to_owned(), mains: mains.keys().cloned().collect() };
        found.map(|(_, &main)| Some(main)).ok_or_else(unknown)
    }
}

/// What holds for every answer about the program.
fn warnings_of(world: &World<'_>, linked: &Linked<'_>) -> Vec<String> {
    let methods = linked.procedures.iter().filter_map(|procedure| procedure.origin.method());
    let doubts: BTreeSet<&String> =
        methods.filter_map(|method| world.representation.translation(method).doubt.as_ref()).collect();
    let names: Vec<String> = linked.missing.iter().map(|class| dotted(class)).collect();
    let missing = format!("not on the class path, and so treated as untraced code: {}", names.join(", "));
    (!names.is_empty()).then_some(missing).into_iter().chain(doubts.into_iter().cloned()).collect()
}

impl<'a> StaticAnalysis<'a> {
    pub(super) fn of(world: World<'a>, main: Option<MethodId>, gaps: &'a [String]) -> Self {
        let started = Instant::now();
        let graph = Sdg::of(&world, sdg::link(&world, main));
        graph.summaries(Deps::All);
        let (lines, warnings) = (criterion::index_lines(&world, &graph), warnings_of(&world, &graph.linked));
        StaticAnalysis { gaps, world, graph, lines, warnings, seconds: started.elapsed().as_secs_f64() }
    }

    /// The query must name lines, and neither a test nor an occurrence.
    pub fn slice(&self, query: &Query) -> Result<Slice, Error> {
        let seeds = self.seeds(query)?;
        Ok(self.to_slice(query, &seeds, &self.traverse(query, &seeds, &[])))
    }

    /// A slice for each of the query's lines, where [`StaticAnalysis::slice`] gives their union.
    /// If it names none, one for every line.
    pub fn slice_each(&self, query: &Query) -> Result<Vec<Slice>, Error> {
        let lines = query.at.iter().map(|position| self.line_at(position)).collect::<Result<Vec<_>, _>>()?;
        let lines = if lines.is_empty() { self.lines.keys().copied().collect() } else { lines };
        let slice_from = |&line: &Line| {
            let seeds = self.seeds_of(&[line], query)?;
            Ok(self.to_slice(query, &seeds, &self.traverse(query, &seeds, &[])))
        };
        lines.par_iter().map(slice_from).collect::<Vec<_>>().into_iter().collect()
    }

    fn seeds(&self, query: &Query) -> Result<Seeds, Error> {
        self.seeds_of(&query.at.iter().map(|position| self.line_at(position)).collect::<Result<Vec<_>, _>>()?, query)
    }

    fn seeds_of(&self, lines: &[Line], query: &Query) -> Result<Seeds, Error> {
        if query.deps == Deps::Potential {
            return Err(Error::NoPotential);
        }
        if lines.is_empty()
            || query.test.is_some()
            || query.when.is_some()
            || !matches!(query.occurrence, Occurrence::Last | Occurrence::All)
        {
            return Err(Error::NoStaticCriterion);
        }
        let far_end = query.from.as_ref().map(|position| self.line_at(position)).transpose()?;
        let mut seeds = Seeds { far_end, ..Seeds::default() };
        lines.iter().try_for_each(|&line| self.add_line(line, query, &mut seeds)).map(|()| seeds)
    }

    fn traverse(&self, query: &Query, seeds: &Seeds, barriers: &[VertexId]) -> TwoPhaseSlice<'_> {
        let mut reached = TwoPhaseSlice::new(&self.graph, query.direction, query.deps);
        barriers.iter().for_each(|&barrier| reached.block(barrier));
        self.spread(&mut reached, query, seeds);
        if let Some(line) = seeds.far_end {
            let opposite =
                if query.direction == Direction::Backward { Direction::Forward } else { Direction::Backward };
            let mut towards = TwoPhaseSlice::new(&self.graph, opposite, query.deps);
            self.lines[&line].iter().for_each(|&vertex| _ = towards.add(vertex, Phase::Up));
            towards.close();
            reached.intersect(&towards);
        }
        reached
    }

    fn spread(&self, reached: &mut TwoPhaseSlice<'_>, query: &Query, seeds: &Seeds) {
        seeds.vertices.iter().for_each(|&vertex| _ = reached.add(vertex, Phase::Up));
        reached.close();
        while query.weaving == Weaving::All && self.add_advice_at_join_points(reached, query.direction) {
            reached.close();
        }
    }

    fn to_slice(&self, query: &Query, seeds: &Seeds, reached: &TwoPhaseSlice<'_>) -> Slice {
        let representation = &self.world.representation;
        let statements = reached.vertices.iter().filter_map(|&vertex| Some((self.graph.statement(vertex)?, 0)));
        let mut listing = Listing::of(representation, query, statements);
        let origin = |&(line, method): &(Line, MethodId)| {
            listing.add_criterion(line, method);
            let (location, variable) = (representation.location(line), query.variable.clone());
            construct!(Origin { location, variable, occurrence: None, occurrences: 0, reason: None })
        };
        let origins = seeds.origins.iter().map(origin).collect();
        let mut slice = listing.finish(query, origins, self.gaps.to_vec(), Extent::Reachable(self.lines.len()));
        slice.warnings.retain(|warning| !self.warnings.contains(warning));
        slice.warnings.extend_from_slice(&self.warnings);
        slice
    }

    fn all_warnings(&self) -> Vec<String> {
        [self.gaps, &self.warnings].concat()
    }
}
