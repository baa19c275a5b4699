//! Questions about a run, and how the engines that store no graph answer them.

mod live;
mod marked;
mod pass;
mod reader;
mod watch;

pub(crate) use live::{Question, Reply, follow};
pub use marked::Marking;

use crate::query::criterion::{Criterion, Resolver, compared_by_replay};
use crate::query::{Grouping, Query};
use crate::{Error, Run};
use ddst_answer::{Dependence, Deps, Level, Slice, VariableSlice, Variables, construct};
use ddst_aspectj::Representation;
use ddst_program::Line;
use ddst_replay::{Inspection, Subject, Summary};
use indexmap::IndexSet;
use pass::{Pass, Watched};
use reader::SliceReader;
use std::collections::BTreeMap;

/// Backward slices of a run that need no stored graph. Each question replays the run.
pub struct Streaming<'a> {
    run: &'a Run,
    representation: Representation<'a>,
}

/// A finished pass.
struct Streamed<'a> {
    pass: Pass<'a>,
    summary: Summary,
    executed: BTreeMap<Line, u64>,
}

impl Run {
    pub fn streaming(&self, level: Level) -> Streaming<'_> {
        Streaming { run: self, representation: self.represent(level) }
    }
}

fn check_is_streamable(query: &Query) -> Result<(), Error> {
    match query.deps {
        Deps::Potential => Err(Error::NoPotential),
        _ if query.needs_graph() => Err(Error::NeedsGraph),
        _ => Ok(()),
    }
}

fn names_lines(query: &Query) -> bool {
    !query.at.is_empty() && query.test.is_none()
}

/// Whether the lines to watch are known before the run is seen.
fn knows_lines(query: &Query, grouping: Grouping) -> bool {
    names_lines(query) || grouping == Grouping::Each
}

impl Streaming<'_> {
    /// The lines of [`crate::Analysis::slice`], without counts of their occurrences.
    pub fn slice(&self, query: &Query) -> Result<Slice, Error> {
        Ok(self.answer(query, Grouping::Union)?.remove(0))
    }

    /// A slice for each of the query's lines, from the same pass. If it names none, for every line that ran.
    pub fn slice_each(&self, query: &Query) -> Result<Vec<Slice>, Error> {
        self.answer(query, Grouping::Each)
    }

    fn answer(&self, query: &Query, grouping: Grouping) -> Result<Vec<Slice>, Error> {
        let is_known = knows_lines(query, grouping);
        let first = self.stream(query, if is_known { Watched::Queried } else { Watched::Nothing }, &[])?;
        let mut criterion = self.explained(&first.summary, self.resolver(&first).criterion_for(query, grouping))?;
        criterion.nodes.extend(compared_by_replay(self.run, &self.representation, &criterion.assertions, query.deps));
        let watched = match is_known {
            true => first,
            false => {
                let mut pass = Pass::new(&self.representation, query, Watched::Chosen(&criterion.lines));
                pass.kept = &criterion.nodes;
                let streamed = self.run_pass(pass, &[]);
                self.run.check_unchanged().map(|()| streamed)?
            }
        };
        self.gather(watched, query, &criterion, grouping)
    }

    /// A variable that is an object, or that its line does not use, takes another pass.
    fn gather(
        &self,
        streamed: Streamed<'_>,
        query: &Query,
        criterion: &Criterion,
        grouping: Grouping,
    ) -> Result<Vec<Slice>, Error> {
        let (mut asked, slices) = self.read(streamed, query, |reader| {
            let asked = reader.finish_watches(&criterion.lines)?;
            let slices = asked.is_empty().then(|| reader.answer(criterion, grouping));
            Ok::<_, Error>((asked, slices))
        })?;
        if let Some(slices) = slices {
            return Ok(slices);
        }
        asked.sort_by_key(|(_, inspection)| inspection.record);
        let (askers, inspections): (Vec<Line>, Vec<Inspection>) = asked.into_iter().unzip();
        self.read(self.stream(query, Watched::Chosen(&criterion.lines), &inspections)?, query, |reader| {
            reader.finish_watches(&criterion.lines)?;
            for (asker, nodes) in askers.into_iter().zip(&reader.resolver.summary.inspected) {
                let watch = reader.watches.entry(asker);
                watch.and_modify(|watch| watch.slice = reader.slices.with(watch.slice, nodes.iter().copied()));
            }
            Ok(reader.answer(criterion, grouping))
        })
    }

    /// The slices of all variables, fields and objects once the query's last occurrence is done, or else the run.
    ///
    /// A first pass finds that moment, and a second makes all the slices.
    pub fn variables(&self, query: &Query) -> Result<Variables, Error> {
        let query = &Query { variable: None, ..query.clone() };
        let (Criterion { lines: moment, reason, .. }, record) = self.find_moment(query, true)?;
        let inspection = Inspection { record, subject: Subject::Everything };
        Ok(self.read(self.stream(query, Watched::Chosen(&moment), &[inspection])?, query, |reader| {
            let watch = reader.watches.get(&moment[0].0).filter(|_| query.deps.follows(Dependence::Control));
            let (control, mut distinct) = (watch.map(|watch| watch.control).unwrap_or_default(), IndexSet::new());
            let state = &reader.resolver.summary.variables;
            let variables = state.all.iter().map(|held| {
                let slice = distinct.insert_full(reader.slices.with(control, held.nodes.iter().copied())).0;
                construct!(VariableSlice { name: held.name.clone(), kind: held.kind, slice })
            });
            let variables: Vec<VariableSlice> = variables.collect();
            let slices: Vec<Slice> =
                distinct.into_iter().map(|slice| reader.to_slice(slice, &moment, &reason)).collect();
            let gaps = reader.gaps();
            let mut warnings: IndexSet<String> =
                gaps.iter().chain(slices.iter().flat_map(|slice| &slice.warnings)).cloned().collect();
            warnings
                .extend(state.is_truncated.then(|| format!("only the first {} variables are listed", variables.len())));
            let origin = reader.origin(&moment[0], &reason);
            construct!(Variables {
                origin,
                variables,
                slices,
                complete: gaps.is_empty(),
                warnings: warnings.into_iter().collect()
            })
        }))
    }

    /// The one of the criterion's lines that is done last, and the record with which it is.
    fn find_moment(&self, query: &Query, prefers_end: bool) -> Result<(Criterion, u64), Error> {
        let first = self.stream(query, if names_lines(query) { Watched::Queried } else { Watched::Nothing }, &[])?;
        let criterion = match query.test.is_none() && query.at.is_empty() && prefers_end {
            true => self.resolver(&first).of_moments(first.summary.end.as_slice(), "the end of the run", query),
            false => self.resolver(&first).criterion(query),
        };
        let criterion = self.explained(&first.summary, criterion)?;
        let found =
            if names_lines(query) { first } else { self.stream(query, Watched::Chosen(&criterion.lines), &[])? };
        let ends =
            criterion.lines.iter().filter_map(|chosen| Some((found.pass.watches.get(&chosen.0)?.last_record, chosen)));
        let (record, last) = ends.max_by_key(|end| end.0).ok_or(Error::NothingRan)?;
        Ok((Criterion { lines: vec![last.clone()], reason: criterion.reason.clone(), ..Criterion::default() }, record))
    }

    fn stream<'s>(
        &'s self,
        query: &'s Query,
        watched: Watched<'s>,
        inspections: &[Inspection],
    ) -> Result<Streamed<'s>, Error> {
        check_is_streamable(query)?;
        let streamed = self.run_pass(Pass::new(&self.representation, query, watched), inspections);
        self.run.check_unchanged().map(|()| streamed)
    }

    fn run_pass<'s>(&'s self, pass: Pass<'s>, inspections: &[Inspection]) -> Streamed<'s> {
        let (pass, summary) = self.run.replay(&self.representation, |replay| replay.run_inspecting(pass, inspections));
        Streamed { executed: pass.executed(&summary.templates), pass, summary }
    }

    fn resolver<'s>(&'s self, streamed: &'s Streamed<'_>) -> Resolver<'s> {
        Resolver::of(&self.representation, &streamed.summary, &streamed.executed)
    }

    fn read<T>(&self, streamed: Streamed<'_>, query: &Query, work: impl FnOnce(&mut SliceReader<'_, '_>) -> T) -> T {
        let Streamed { pass: Pass { mut slices, watches, .. }, summary, executed } = streamed;
        let (resolver, gaps) = (Resolver::of(&self.representation, &summary, &executed), self.run.gaps(&summary));
        work(&mut SliceReader { resolver, query, slices: &mut slices, watches, gaps })
    }

    fn explained<T>(&self, summary: &Summary, outcome: Result<T, Error>) -> Result<T, Error> {
        outcome.map_err(|refusal| refusal.given(self.run.gaps(summary)))
    }
}
