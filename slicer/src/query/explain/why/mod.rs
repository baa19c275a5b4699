//! `why`: the shortest chain of dependences from a line to the criterion.

mod links;

use super::calls::Calls;
use crate::Error;
use crate::query::{Analysis, Position, Query, Weaving};
use ddst_answer::{Chain, Direction, LineValues, Repeats, Step, construct};
use ddst_replay::OccurrenceId;
use links::{ChainFinder, Fold, Link};
use rustc_hash::FxHashMap;

impl Analysis<'_> {
    /// Any occurrence of `from` may start the chain. The query's direction, weaving and `from` play no part.
    pub fn why(&self, query: &Query, from: &Position) -> Result<Chain, Error> {
        self.following(query.deps)?.chain(query, from)
    }

    fn chain(&self, query: &Query, from: &Position) -> Result<Chain, Error> {
        let query = &Query { direction: Direction::Backward, weaving: Weaving::Effect, from: None, ..query.clone() };
        let (seeds, start) = (self.seeds(query)?, self.chop_end(from)?);
        let sweep = self.sweep(query, &seeds, true, |_| false)?;
        let mut slice = self.to_slice(query, &seeds, &sweep.tallies);
        let ends = Vec::from_iter(seeds.nodes.iter());
        let finder =
            ChainFinder::new(&self.representation, &sweep.marks, &start, query.deps, &ends, &seeds.occurrences);
        let (mut finder, _) = self.replay(|replay| replay.run(finder))?;
        let unrelated = || Error::NoChain { from: self.representation.location(start.line) }.given(self.gaps());
        let (_, reached) = finder.shortest.take().ok_or_else(unrelated)?;
        // A criterion that only reads a variable has no node of its own.
        let last = match finder.goal.filter(|_| !finder.is_goal(&reached.link)) {
            Some(goal) => reached.go_on_to(goal),
            None => Link::clone(&reached.link),
        };
        let visits = |link: &Link| {
            [link.visit.occurrence, link.last_occurrence()].map(|occurrence| (link.visit.line, occurrence))
        };
        let numbers = self.numbers_of(last.backwards().flat_map(visits))?;
        let calls = finder.calls.finish();
        let values = match self.shows_values(query) {
            true => {
                self.values_at(last.backwards().map(|link| link.visit.occurrence).collect(), &mut slice.warnings)?
            }
            false => FxHashMap::default(),
        };
        let step = |link: &Link| self.step(link, &numbers, &calls, values.get(&link.visit.occurrence).cloned());
        let mut steps: Vec<Step> = last.backwards().map(step).collect();
        steps.reverse();
        Ok(construct!(Chain {
            origins: slice.origins,
            steps,
            length: last.length,
            complete: slice.complete,
            warnings: slice.warnings,
        }))
    }

    fn step(
        &self,
        link: &Link,
        numbers: &FxHashMap<OccurrenceId, u64>,
        calls: &Calls,
        values: Option<LineValues>,
    ) -> Step {
        let (line, translation) = (link.visit.line, self.representation.translation(link.visit.method));
        let number = |occurrence| numbers.get(&occurrence).copied().unwrap_or(0);
        let is_code = link.visit.occurrence != OccurrenceId::NONE;
        construct!(Step {
            location: self.representation.location(line),
            member: translation.member.clone(),
            is_in_advice: translation.is_in_advice,
            occurrence: number(link.visit.occurrence),
            occurrences: self.executed.get(&line).copied().filter(|_| is_code).unwrap_or(0),
            thread: self.run.thread_name(link.visit.thread),
            how: link.previous.as_ref().map(|previous| previous.1.how(link.visit.node, &self.representation, calls)),
            origin: self.representation.program.provenance(line.file),
            library: self.representation.program.library(line.file),
            values,
            repeats: link
                .folded
                .map(|Fold { times, last }| construct!(Repeats { times, last_occurrence: number(last) })),
        })
    }
}
