//! `why`: the shortest chain of dependences from a line to the criterion.

mod how;
mod links;

use super::course::Choice;
use super::{Analysis, Position, Query, Weaving};
use crate::Error;
use crate::answer::{Chain, Direction, Repeats, Step};
use crate::program::Line;
use crate::replay::OccurrenceId;
use links::{Link, Linker};
use std::collections::BTreeSet;

impl Analysis<'_> {
    /// Any occurrence of `from` may start the chain. The query's direction, weaving and `from` play no part.
    pub fn why(&self, query: &Query, from: &Position) -> Result<Chain, Error> {
        let query = &Query { direction: Direction::Backward, weaving: Weaving::Effect, from: None, ..query.clone() };
        let (seeds, start) = (self.seeds(query)?, self.far_end(from)?);
        let sweep = self.sweep(query, &seeds, true, |_| false)?;
        let slice = self.to_slice(query, &seeds, &sweep.tallies);
        let linker =
            Linker::new(&self.representation, &sweep.marks, &start, query.deps, &seeds.nodes, &seeds.occurrences);
        let (mut linker, _) = self.run.replay(&self.representation, |replay| replay.run(linker));
        let unrelated = || Error::NoChain { from: self.representation.location(start.line) }.given(self.gaps());
        let (_, reached) = linker.shortest.take().ok_or_else(unrelated)?;
        // A criterion that only reads a variable has no node of its own.
        let last = match linker.goal.filter(|_| !linker.is_goal(&reached.link)) {
            Some(goal) => reached.go_on_to(goal),
            None => Link::clone(&reached.link),
        };
        let mut steps = last.backwards().map(|link| self.step(link)).collect::<Result<Vec<Step>, Error>>()?;
        steps.reverse();
        Ok(Chain {
            origins: slice.origins,
            steps,
            length: last.length,
            complete: slice.complete,
            warnings: slice.warnings,
        })
    }

    fn step(&self, link: &Link) -> Result<Step, Error> {
        let (line, translation) = (link.visit.line, self.representation.translation(link.visit.method));
        let repeats = link
            .folded
            .map(|(times, last)| Ok::<_, Error>(Repeats { times, last_occurrence: self.number_of(line, last)? }));
        let (is_code, thread) =
            (link.visit.occurrence != OccurrenceId::NONE, &self.run.trace.threads()[link.visit.thread].name);
        Ok(Step {
            location: self.representation.location(line),
            member: translation.member.clone(),
            is_in_advice: translation.is_in_advice,
            occurrence: if is_code { self.number_of(line, link.visit.occurrence)? } else { 0 },
            occurrences: self.executed.get(&line).copied().filter(|_| is_code).unwrap_or(0),
            // Virtual threads have no names unless they are given some.
            thread: if thread.is_empty() { format!("#{}", link.visit.thread + 1) } else { thread.clone() },
            how: link.previous.as_ref().map(|previous| self.representation.how(previous.1)),
            repeats: repeats.transpose()?,
        })
    }

    fn number_of(&self, line: Line, occurrence: OccurrenceId) -> Result<u64, Error> {
        self.each_record_of(line, &Choice::Exactly(BTreeSet::from([occurrence])), |_| {})
    }
}
