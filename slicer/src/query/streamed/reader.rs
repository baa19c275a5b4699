//! Reads the slices of one query off what a pass has left.

use super::watch::{Watch, Watches};
use crate::Error;
use crate::query::criterion::{Choice, Criterion, Resolver, Scope, SeedCollector};
use crate::query::listing::{Extent, Listing};
use crate::query::{Grouping, Query};
use ddst_answer::{Origin, Slice};
use ddst_engines::marking::EdgeMarks;
use ddst_engines::streaming::{SetId, Slices};
use ddst_program::Line;
use ddst_replay::Inspection;

/// A slice reader turns the watches and sets that a pass has left into the slices of one query.
pub struct SliceReader<'r, 'a> {
    pub resolver: Resolver<'a>,
    pub query: &'a Query,
    pub slices: &'r mut Slices,
    pub watches: Watches<'a>,
    /// Why answers about the run may be incomplete.
    pub gaps: Vec<String>,
}

impl SliceReader<'_, '_> {
    /// `None` if the marks do not suffice: for an earlier occurrence, a lambda's calls, or a variable's state.
    pub fn look_up(&mut self, marks: &EdgeMarks, grouping: Grouping) -> Result<Option<Vec<Slice>>, Error> {
        let criterion = self.resolver.criterion_for(self.query, grouping)?;
        if !criterion.assertions.is_empty() {
            return Ok(None);
        }
        for chosen in &criterion.lines {
            if Scope::of(self.resolver.representation, chosen.0, self.query).is_some() {
                return Ok(None);
            }
            if !self.watches.contains_key(&chosen.0) {
                let collector = SeedCollector::new(self.resolver.representation, self.query);
                let Some(watch) = Watch::recall(chosen, collector, marks, self.resolver.templates, self.slices) else {
                    return Ok(None);
                };
                self.watches.insert(chosen.0, watch);
            }
        }
        Ok(self.finish_watches(&criterion.lines)?.is_empty().then(|| self.answer(&criterion, grouping)))
    }

    /// Completes the slice of each line's watch as far as records can. Gives what replay must be asked for the rest.
    pub fn finish_watches(&mut self, lines: &[(Line, Choice)]) -> Result<Vec<(Line, Inspection)>, Error> {
        let mut asked = Vec::new();
        for &(line, _) in lines {
            let Some(watch) = self.watches.get_mut(&line) else { continue };
            watch.picker.check(self.resolver.representation.location(line))?;
            asked.extend(
                watch.collector.finish(line, self.resolver.templates)?.into_iter().map(|inspection| (line, inspection)),
            );
            watch.slice = self.slices.with(watch.slice, watch.collector.nodes.drain(..));
        }
        Ok(asked)
    }

    /// The slices of a criterion whose watches are finished.
    pub fn answer(&mut self, criterion: &Criterion, grouping: Grouping) -> Vec<Slice> {
        let Criterion { lines, reason, cause, nodes, .. } = criterion;
        let slice_of = |(line, _): &(Line, Choice)| self.watches.get(line).map_or(SetId::EMPTY, |watch| watch.slice);
        if grouping == Grouping::Each {
            return lines.chunks(1).map(|line| self.to_slice(slice_of(&line[0]), line, reason)).collect();
        }
        let slice = match cause {
            Some(cause) => self.slices.of(*cause),
            None => lines.iter().map(slice_of).fold(SetId::EMPTY, |all, slice| self.slices.union(all, slice)),
        };
        let slice = self.slices.with(slice, nodes.iter().copied());
        vec![self.to_slice(slice, lines, reason)]
    }

    pub fn gaps(&self) -> Vec<String> {
        self.gaps.iter().cloned().chain(self.slices.problem()).collect()
    }

    pub fn origin(&self, (line, choice): &(Line, Choice), reason: &Option<String>) -> Origin {
        let picker = self.watches.get(line).map(|watch| &watch.picker);
        let mut origin = self.resolver.origin(*line, choice, picker.map_or(0, |picker| picker.number), self.query);
        origin.occurrences = picker.and_then(|picker| picker.own_count()).unwrap_or(origin.occurrences);
        origin.reason.clone_from(reason);
        origin
    }

    pub fn to_slice(&self, slice: SetId, lines: &[(Line, Choice)], reason: &Option<String>) -> Slice {
        let statements = self.slices.statements(slice).map(|statement| (statement, 0));
        let mut listing = Listing::of(self.resolver.representation, self.query, statements);
        for (line, _) in lines {
            self.watches.get(line).into_iter().for_each(|watch| _ = listing.add_criterion(*line, watch.method));
        }
        let origins = lines.iter().map(|chosen| self.origin(chosen, reason)).collect();
        let gaps = listing.gaps_that_matter(self.query, self.gaps(), self.resolver.summary);
        listing.finish(self.query, origins, gaps, Extent::Uncounted(self.resolver.executed.len()))
    }
}
