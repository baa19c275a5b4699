//! Questions about a run, and how the streaming engine answers them.

mod pass;

use super::course::{Choice, Course, Criterion};
use super::listing::{Extent, Listing};
use super::{Query, Weaving};
use crate::answer::{Direction, Level, Origin, Slice, VariableSlice, Variables};
use crate::program::Line;
use crate::replay::{Inspection, Subject, Summary};
use crate::representation::Representation;
use crate::statement::Dependence;
use crate::streaming::SetId;
use crate::{Error, Run};
use indexmap::IndexSet;
use pass::{Pass, Watch, Watched};
use std::collections::BTreeMap;

/// Backward slices of a run that need no stored graph. Each question replays the run.
pub struct Streaming<'a> {
    run: &'a Run,
    representation: Representation<'a>,
}

/// A finished pass.
struct Streamed<'a> {
    run: &'a Run,
    representation: &'a Representation<'a>,
    query: &'a Query,
    pass: Pass<'a>,
    summary: Summary,
    executed: BTreeMap<Line, u64>,
}

impl Run {
    pub fn streaming(&self, level: Level) -> Streaming<'_> {
        Streaming { run: self, representation: self.represent(level) }
    }
}

impl Streaming<'_> {
    /// The lines of [`crate::Analysis::slice`], without counts of their occurrences.
    pub fn slice(&self, query: &Query) -> Result<Slice, Error> {
        let names_lines = !query.at.is_empty() && query.test.is_none();
        let first = self.stream(query, if names_lines { Watched::Queried } else { Watched::Nothing }, &[])?;
        let Criterion { lines, reason, cause } = first.course().criterion(query)?;
        let watched = if names_lines { first } else { self.stream(query, Watched::Chosen(&lines), &[])? };
        let (mut streamed, slices) = self.gather(watched, &lines)?;
        let slice = match cause {
            Some(cause) => streamed.pass.slices.with(SetId::EMPTY, [cause]),
            None => slices.into_iter().fold(SetId::EMPTY, |all, slice| streamed.pass.slices.union(all, slice)),
        };
        Ok(streamed.to_slice(slice, &lines, &reason))
    }

    /// A slice for each of the query's lines, from the same pass. If it names none, for every line that ran.
    pub fn slice_each(&self, query: &Query) -> Result<Vec<Slice>, Error> {
        let first = self.stream(query, Watched::Queried, &[])?;
        let course = first.course();
        let lines = course.each_line(query)?.into_iter().map(|line| Ok((line, course.choice(line, query)?)));
        let lines: Vec<(Line, Choice)> = lines.collect::<Result<_, Error>>()?;
        let (streamed, slices) = self.gather(first, &lines)?;
        Ok(slices.into_iter().zip(lines.chunks(1)).map(|(slice, line)| streamed.to_slice(slice, line, &None)).collect())
    }

    /// The slices of all variables, fields and objects once the query's last occurrence is done, or else the run.
    ///
    /// A first pass finds that moment, and a second makes all the slices.
    pub fn variables(&self, query: &Query) -> Result<Variables, Error> {
        let query = &Query { variable: None, ..query.clone() };
        let names_line = !query.at.is_empty() && query.test.is_none();
        let first = self.stream(query, if names_line { Watched::Queried } else { Watched::Nothing }, &[])?;
        let Criterion { mut lines, reason, .. } = match (&query.test, names_line) {
            (None, false) => first.course().of_moments(first.summary.end.as_slice(), "the end of the run", query)?,
            _ => first.course().criterion(query)?,
        };
        let moment = [lines.pop().ok_or(Error::NothingRan)?];
        let found = if names_line { first } else { self.stream(query, Watched::Chosen(&moment), &[])? };
        let inspection = Inspection {
            record: found.watch(moment[0].0).ok_or(Error::NothingRan)?.last_record,
            subject: Subject::Everything,
        };
        drop(found);

        let mut streamed = self.stream(query, Watched::Chosen(&moment), &[inspection])?;
        let control =
            streamed.watch(moment[0].0).filter(|_| query.deps.follows(Dependence::Control)).map(|watch| watch.control);
        let (state, mut distinct) = (std::mem::take(&mut streamed.summary.state), IndexSet::new());
        let variables = state.variables.into_iter().map(|held| {
            let slice = distinct.insert_full(streamed.pass.slices.with(control.unwrap_or_default(), held.nodes)).0;
            VariableSlice { name: held.name, kind: held.kind, slice }
        });
        let variables: Vec<VariableSlice> = variables.collect();
        let slices: Vec<Slice> = distinct.into_iter().map(|slice| streamed.to_slice(slice, &moment, &reason)).collect();
        let gaps = streamed.gaps();
        let mut warnings: IndexSet<String> =
            gaps.iter().chain(slices.iter().flat_map(|slice| &slice.warnings)).cloned().collect();
        warnings.extend(state.is_truncated.then(|| format!("only the first {} variables are listed", variables.len())));
        let origin = streamed.origin(&moment[0], &reason);
        Ok(Variables { origin, variables, slices, complete: gaps.is_empty(), warnings: warnings.into_iter().collect() })
    }

    fn stream<'s>(
        &'s self,
        query: &'s Query,
        watched: Watched<'s>,
        inspections: &[Inspection],
    ) -> Result<Streamed<'s>, Error> {
        if query.direction != Direction::Backward || query.weaving != Weaving::Effect {
            return Err(Error::NeedsGraph);
        }
        let Streaming { run, representation } = self;
        let (pass, summary) = run.replay(representation, |replay| {
            replay.run_inspecting(Pass::new(representation, query, watched), inspections)
        });
        Ok(Streamed { run, representation, query, executed: pass.executed(&summary.templates), pass, summary })
    }

    /// The slice of each line. A variable that is an object, or that its line does not use, takes another pass.
    fn gather<'s>(
        &'s self,
        mut streamed: Streamed<'s>,
        lines: &'s [(Line, Choice)],
    ) -> Result<(Streamed<'s>, Vec<SetId>), Error> {
        let (mut slices, mut asked) = streamed.finish_watches(lines)?;
        if !asked.is_empty() {
            asked.sort_by_key(|(_, inspection)| inspection.record);
            let (askers, inspections): (Vec<Line>, Vec<Inspection>) = asked.into_iter().unzip();
            let query = streamed.query;
            drop(streamed);
            streamed = self.stream(query, Watched::Chosen(lines), &inspections)?;
            slices = streamed.finish_watches(lines)?.0;
            for (asker, nodes) in askers.into_iter().zip(std::mem::take(&mut streamed.summary.inspected)) {
                slices.entry(asker).and_modify(|slice| *slice = streamed.pass.slices.with(*slice, nodes));
            }
        }
        Ok((streamed, lines.iter().map(|(line, _)| slices.get(line).copied().unwrap_or_default()).collect()))
    }
}

/// What replay must be asked for each line.
type Asked = Vec<(Line, Inspection)>;

impl<'a> Streamed<'a> {
    fn course(&self) -> Course<'_> {
        Course { representation: self.representation, summary: &self.summary, executed: &self.executed }
    }

    fn watch(&self, line: Line) -> Option<&Watch<'a>> {
        Some(&self.pass.watches[*self.pass.watch_of.get(&line)?])
    }

    fn finish_watches(&mut self, lines: &[(Line, Choice)]) -> Result<(BTreeMap<Line, SetId>, Asked), Error> {
        let (mut slices, mut asked) = (BTreeMap::new(), Asked::new());
        for &(line, _) in lines {
            let Some(watch) = self.pass.watch_of.get(&line).map(|&watch| &mut self.pass.watches[watch]) else {
                continue;
            };
            asked.extend(
                watch.gathering.finish(line, &self.summary.templates)?.into_iter().map(|inspection| (line, inspection)),
            );
            watch.slice = self.pass.slices.with(watch.slice, watch.gathering.nodes.drain(..));
            slices.insert(line, watch.slice);
        }
        Ok((slices, asked))
    }

    fn gaps(&self) -> Vec<String> {
        self.run.gaps(&self.summary).into_iter().chain(self.pass.slices.problem()).collect()
    }

    fn origin(&self, (line, choice): &(Line, Choice), reason: &Option<String>) -> Origin {
        let number = self.watch(*line).map_or(0, |watch| watch.number);
        Origin { reason: reason.clone(), ..self.course().origin(*line, choice, number, self.query) }
    }

    fn to_slice(&self, slice: SetId, lines: &[(Line, Choice)], reason: &Option<String>) -> Slice {
        let mut listing = Listing::of(
            self.representation,
            self.query,
            self.pass.slices.statements(slice).map(|statement| (statement, 0)),
        );
        for &(line, _) in lines {
            self.watch(line).into_iter().for_each(|watch| _ = listing.add_criterion(line, watch.method));
        }
        let origins = lines.iter().map(|chosen| self.origin(chosen, reason)).collect();
        listing.finish(self.query, origins, self.gaps(), Extent::Uncounted(self.executed.len()))
    }
}
