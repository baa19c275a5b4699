//! The questions about a run's values: beside a slice's lines, `state`, `history`, and the occurrences that `when` picks.

use super::criterion::{Choice, Seeds};
use super::{Analysis, Occurrence, Query};
use crate::Error;
use ddst_answer::{
    Direction, History, LineValues, Origin, Slice, State, States, Suspects, TestOutcome, Write, construct,
};
use ddst_engines::graph::{Marks, Outline, Record};
use ddst_program::Line;
use ddst_replay::{NodeId, OccurrenceId, Occurrences, Replay};
use ddst_values::questions::{self, Checked, Selection, ValuesOfOccurrence};
use ddst_values::{Expression, Unanswerable};
use rustc_hash::FxHashMap;
use std::ops::Range;

const MAX_STATES: usize = 10_000;
/// How many occurrences of a line show their values.
const NEAREST_OCCURRENCES: usize = 3;

impl Analysis<'_> {
    /// Whether the query asks for values, and the trace has them.
    pub(super) fn shows_values(&self, query: &Query) -> bool {
        query.values && self.run.has_values()
    }

    pub(super) fn add_values(
        &self,
        slice: &mut Slice,
        query: &Query,
        seeds: &Seeds,
        marks: &Marks,
    ) -> Result<(), Error> {
        let (is_backward, templates) = (query.direction == Direction::Backward, self.graph.templates());
        let mut selection = Selection::default();
        // Going forwards, a line's other operands explain what it made of the value.
        let mut add = |record: Record<'_>| selection.add(record, &templates[record.head.template], marks, !is_backward);
        self.graph.nearest_records(marks, query.direction, NEAREST_OCCURRENCES, &mut add)?;
        // The criterion may only read, and then has no node in the slice.
        let mut criterion = seeds.occurrences.clone();
        criterion.sort_unstable_by(|one, other| if is_backward { other.cmp(one) } else { one.cmp(other) });
        criterion.truncate(NEAREST_OCCURRENCES * seeds.origins.len());
        let criterion = Choice::Exactly(criterion.into_iter().collect());
        seeds.origins.iter().try_for_each(|&(line, _)| self.each_record_of(line, &criterion, &mut add).map(drop))?;
        let end = self.last_occurrence_near(seeds.nodes.newest().unwrap_or_default());
        selection.end = seeds.occurrences.iter().copied().chain([end]).max().filter(|_| is_backward);
        let mut of_lines: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (line, _, values) in self.values_of(selection, &mut slice.warnings)? {
            of_lines.entry(self.representation.location(line)).or_default().push(values);
        }
        for line in &mut slice.lines {
            line.values = of_lines.remove(&line.location).unwrap_or_default();
            let extra = line.values.len().saturating_sub(NEAREST_OCCURRENCES);
            line.values.drain(if is_backward { 0..extra } else { line.values.len() - extra..line.values.len() });
        }
        Ok(())
    }

    /// Gives each suspect the values of its line in the first failure of its group, if that is in this run. `query` is the one
    /// that they were ranked for.
    pub fn add_values_to_suspects(&self, ranked: &mut Suspects, query: &Query) -> Result<(), Error> {
        if !self.shows_values(query) {
            return Ok(());
        }
        let tests = &self.graph.summary.tests;
        let is_of_tests = query.at.is_empty() && !tests.is_empty();
        let before_criterion = match is_of_tests {
            true => NodeId::NONE,
            false => self.seeds(query)?.nodes.newest().unwrap_or_default().plus(1u8),
        };
        let lines: FxHashMap<_, Line> =
            self.executed.keys().map(|&line| (self.representation.location(line), line)).collect();
        let mut stretches = FxHashMap::default();
        for suspect in ranked.suspects.iter_mut().filter(|suspect| suspect.values.is_empty()) {
            let first =
                ranked.groups.get(suspect.group).and_then(|group| group.failures.first()).filter(|_| is_of_tests);
            let test = tests.iter().find(|test| test.outcome == TestOutcome::Failed && Some(&test.name) == first);
            if let Some(&line) = lines.get(&suspect.location).filter(|_| test.is_some() || !is_of_tests) {
                suspect.values_from = test.map(|test| test.name.clone());
                stretches.insert(
                    line,
                    test.map_or_else(
                        || Vec::from_iter([NodeId::NONE..before_criterion]),
                        |test| test.stretches.clone(),
                    ),
                );
            }
        }
        for (line, _, values) in self.values_of(self.last_within(&stretches)?, &mut ranked.warnings)? {
            let suspect = ranked.suspects.iter_mut().find(|suspect| lines.get(&suspect.location) == Some(&line));
            suspect.into_iter().for_each(|suspect| suspect.values.push(values.clone()));
        }
        ranked
            .suspects
            .iter_mut()
            .filter(|suspect| suspect.values.is_empty())
            .for_each(|suspect| suspect.values_from = None);
        Ok(())
    }

    /// No occurrence that started before `node` was made is later than this.
    fn last_occurrence_near(&self, node: NodeId) -> OccurrenceId {
        OccurrenceId(
            self.graph.outlines().find(|outline| node.0 < outline.nodes.end).map_or(u64::MAX, |it| it.occurrences.end),
        )
    }

    /// The last occurrences of some lines, each within its own stretches of the run.
    fn last_within(&self, stretches: &FxHashMap<Line, Vec<Range<NodeId>>>) -> Result<Selection, Error> {
        let templates = self.graph.templates();
        let all = || stretches.values().flatten();
        let mut last: FxHashMap<Line, Vec<OccurrenceId>> = FxHashMap::default();
        self.graph.some_records(
            0..self.graph.outlines().len(),
            |template| templates[template].line.is_some_and(|line| stretches.contains_key(&line)),
            &mut last,
            |_, Outline { nodes, .. }| all().any(|stretch| stretch.start.0 < nodes.end && nodes.start < stretch.end.0),
            |last, _, Record { head, .. }| {
                let is_within = |within: &Vec<Range<_>>| within.iter().any(|it| it.contains(&head.first_node));
                let line = templates[head.template].line.filter(|line| stretches.get(line).is_some_and(is_within));
                if let Some(kept) = line.map(|line| last.entry(line).or_default())
                    && !kept.contains(&head.occurrence)
                {
                    kept.push(head.occurrence);
                    kept.drain(..kept.len().saturating_sub(NEAREST_OCCURRENCES));
                }
            },
        )?;
        let mut selection = Selection::of(last.into_values().flatten());
        selection.end = Some(self.last_occurrence_near(all().map(|stretch| stretch.end).max().unwrap_or_default()));
        Ok(selection)
    }

    /// All that each of these occurrences read and wrote.
    pub(super) fn values_at(
        &self,
        occurrences: Occurrences,
        warnings: &mut Vec<String>,
    ) -> Result<FxHashMap<OccurrenceId, LineValues>, Error> {
        Ok(self
            .values_of(Selection::of(occurrences), warnings)?
            .into_iter()
            .map(|(_, occurrence, values)| (occurrence, values))
            .collect())
    }

    fn values_of(
        &self,
        selection: Selection,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<(Line, OccurrenceId, LineValues)>, Error> {
        let found =
            self.run.replay_whole(&self.representation, |replay| questions::values_of_lines(replay, &selection))?;
        warnings.extend(found.warnings);
        let numbered = |ValuesOfOccurrence { line, occurrence: id, number, read, written }| {
            (line, id, construct!(LineValues { occurrence: number, read, written }))
        };
        Ok(found.answer.into_iter().map(numbered).collect())
    }

    /// For a question that looks into the heap, and so needs the plain replay's nodes. Its expression is about `line`.
    fn ask<T>(
        &self,
        line: Line,
        about: Option<&Expression>,
        question: impl FnOnce(&Replay<'_>) -> Result<T, Unanswerable>,
    ) -> Result<T, Error> {
        if !self.run.has_values() {
            return Err(Error::NoValues);
        }
        let location = self.representation.location(line);
        self.run.replay_whole(&self.representation, question)?.map_err(|refusal| match refusal {
            Unanswerable::NoSuchName { name, in_scope } => {
                let mut methods = self.graph.templates().iter().filter(|it| it.line == Some(line)).map(|it| it.method);
                let lacks_names = methods.all(|method| self.representation.translation(method).variables.is_empty());
                Error::UnknownVariable { location, name, in_scope, lacks_names }
            }
            Unanswerable::WrongType(cause) => {
                Error::BadExpression { location, text: about.map(ToString::to_string).unwrap_or_default(), cause }
            }
        })
    }

    /// The query's choice among those occurrences of the line at whose start `condition` holds.
    pub(super) fn choice_when(
        &self,
        line: Line,
        condition: &Expression,
        query: &Query,
        warnings: &mut Vec<String>,
    ) -> Result<Choice, Error> {
        let runs = self.executed.get(&line).copied().unwrap_or(0);
        let Checked { answer: matches, warnings: doubts } =
            self.ask(line, Some(condition), |replay| questions::matching(replay, line, runs, condition))?;
        let (location, undecided, all) = (self.representation.location(line), matches.undecided, matches.occurrences);
        let chosen = match query.occurrence {
            Occurrence::Last => all.last().map(std::slice::from_ref),
            Occurrence::Number(number) => all.get(number.get() as usize - 1).map(std::slice::from_ref),
            Occurrence::All => Some(&all[..]).filter(|all| !all.is_empty()),
        };
        let Some(chosen) = chosen else {
            return Err(Error::NoMatch {
                location,
                condition: condition.to_string(),
                matches: all.len() as u64,
                runs,
                undecided,
            });
        };
        warnings.extend(doubts);
        warnings.extend((undecided > 0).then(|| format!("at {undecided} of the {runs} occurrences of {location}, `{condition}` rests on a value that is not known")));
        Ok(Choice::Exactly(chosen.iter().copied().collect()))
    }

    /// The criterion's one line. The variable plays no part in choosing its occurrences, and is given as an expression.
    fn moments(&self, query: &Query) -> Result<(Line, Origin, Seeds, Option<Expression>), Error> {
        if !self.run.has_values() {
            return Err(Error::NoValues);
        }
        let seeds = self.seeds(&Query { variable: None, ..query.clone() })?;
        let [(line, origin)] = &seeds.origins[..] else { return Err(Error::NotOneLine) };
        let parse = |text: &String| {
            let refusal = |cause: ddst_values::BadExpression| Error::BadExpression {
                location: origin.location.clone(),
                text: text.clone(),
                cause: cause.to_string(),
            };
            text.parse().map_err(refusal)
        };
        let (line, mut origin, variable) = (*line, origin.clone(), query.variable.as_ref().map(parse).transpose()?);
        origin.variable.clone_from(&query.variable);
        Ok((line, origin, seeds, variable))
    }

    /// The stack and its variables as each of the criterion's occurrences starts, with objects opened to `depth`.
    ///
    /// The query's variable may be any [`Expression`], and is then all that is shown.
    pub fn state(&self, query: &Query, depth: usize) -> Result<States, Error> {
        let (line, origin, mut seeds, only) = self.moments(query)?;
        let total = seeds.occurrences.len();
        seeds.occurrences.truncate(MAX_STATES);
        let numbers = self.numbers_of(seeds.occurrences.iter().map(|&occurrence| (line, occurrence)))?;
        let at = seeds.occurrences.iter().copied().collect();
        let found = self.ask(line, only.as_ref(), |replay| questions::states(replay, at, only.as_ref(), depth))?;
        let states = found.answer.into_iter().map(|state| {
            let (occurrence, thread) =
                (numbers.get(&state.occurrence).copied().unwrap_or(0), self.run.thread_name(state.thread));
            construct!(State { occurrence, thread, frames: state.frames })
        });
        let cut = (total > MAX_STATES)
            .then(|| format!("only the first {MAX_STATES} of {total} states are shown; choose fewer with --when"));
        let gaps = self.gaps();
        let (complete, warnings) =
            (gaps.is_empty(), [gaps, seeds.warnings, found.warnings, Vec::from_iter(cut)].concat());
        Ok(construct!(States { origin, states: states.collect(), complete, warnings }))
    }

    /// Every write of what the query's variable stands for at the criterion: a local of that frame, a field or an element.
    pub fn history(&self, query: &Query) -> Result<History, Error> {
        let (line, origin, seeds, wanted) = self.moments(query)?;
        let (&[at], Some(wanted)) = (&seeds.occurrences[..], wanted) else { return Err(Error::NotOneVariable) };
        let Checked { answer, warnings } =
            self.ask(line, Some(&wanted), |replay| questions::history(replay, at, &wanted))?;
        let numbers = self.numbers_of(answer.listed.iter().map(|write| (write.line, write.occurrence)))?;
        let writes = answer.listed.into_iter().map(|write| {
            construct!(Write {
                location: self.representation.location(write.line),
                member: write.member,
                occurrence: numbers.get(&write.occurrence).copied().unwrap_or(0),
                thread: self.run.thread_name(write.thread),
                value: write.value,
                kind: write.kind,
                advice: write.advice,
                is_later: write.is_later,
            })
        });
        let gaps = self.gaps();
        let (complete, warnings) = (gaps.is_empty(), [gaps, seeds.warnings, warnings].concat());
        Ok(construct!(History { origin, writes: writes.collect(), left_out: answer.left_out, complete, warnings }))
    }
}
