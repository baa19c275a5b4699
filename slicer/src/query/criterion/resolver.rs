//! Which occurrences of which lines a query means, from what is known of the run as a whole.

use super::Scope;
use super::compared::Work;
use crate::Error;
use crate::query::{Grouping, Occurrence, Position, Query};
use ddst_answer::{Origin, construct};
use ddst_aspectj::Representation;
use ddst_program::{FileId, Line};
use ddst_replay::{NodeId, OccurrenceId, Summary, Templates};
use std::collections::{BTreeMap, BTreeSet};

/// A choice says which occurrences of a line a criterion means.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Choice {
    Numbered(u64),
    /// The last, where their number is not known beforehand.
    Last,
    Exactly(BTreeSet<OccurrenceId>),
    All,
}

impl From<Occurrence> for Choice {
    fn from(occurrence: Occurrence) -> Choice {
        match occurrence {
            Occurrence::Last => Choice::Last,
            Occurrence::Number(wanted) => Choice::Numbered(wanted.get()),
            Occurrence::All => Choice::All,
        }
    }
}

/// A slicing criterion, resolved to lines of the program and occurrences of each.
#[derive(Default)]
pub struct Criterion {
    pub lines: Vec<(Line, Choice)>,
    /// Why these lines were chosen, if the query names none.
    pub reason: Option<String>,
    /// If the criterion is a failure, the node that made it throw. The slice then starts from that node, instead of
    /// from all that the line had computed.
    pub cause: Option<NodeId>,
    /// Further nodes to start from, beside those of the lines or the cause.
    pub nodes: Vec<NodeId>,
    /// The failed assertions whose compared values are still to be added to those.
    pub assertions: Vec<Work>,
    /// The tests that it stands for, as positions in the summary.
    pub tests: Vec<usize>,
}

/// The resolver turns a query into a [`Criterion`]. It needs no graph, only the totals of a replay.
#[derive(Clone, Copy)]
pub struct Resolver<'a> {
    pub representation: &'a Representation<'a>,
    pub summary: &'a Summary,
    /// These are apart from the summary, since a replay that is still going on has not yet put them there.
    pub templates: &'a Templates,
    /// How often each line ran.
    pub executed: &'a BTreeMap<Line, u64>,
}

/// How often each line ran, given how many occurrences each template has started.
pub fn executed_lines(templates: &Templates, starts: impl IntoIterator<Item = u64>) -> BTreeMap<Line, u64> {
    let mut executed = BTreeMap::new();
    for (template, count) in templates.iter().zip(starts).filter(|(_, count)| *count > 0) {
        template.line.inspect(|&line| *executed.entry(line).or_default() += count);
    }
    executed
}

impl<'a> Resolver<'a> {
    /// Of a finished replay.
    pub fn of(representation: &'a Representation<'a>, summary: &'a Summary, executed: &'a BTreeMap<Line, u64>) -> Self {
        Resolver { representation, summary, templates: &summary.templates, executed }
    }

    pub fn criterion(&self, query: &Query) -> Result<Criterion, Error> {
        let mut criterion = match &query.test {
            Some(test) => self.of_test(test, query)?,
            None if query.at.is_empty() => self.by_default(query)?,
            None => Criterion::default(),
        };
        for position in &query.at {
            let line = self.executed_line(position)?;
            criterion.lines.push((line, self.choice(line, query)?));
            (criterion.cause, criterion.tests) = (None, Vec::new());
        }
        Ok(criterion)
    }

    /// As [`Resolver::criterion`], or for `--each` the lines of [`Resolver::each_line`].
    pub fn criterion_for(&self, query: &Query, grouping: Grouping) -> Result<Criterion, Error> {
        if grouping == Grouping::Union {
            return self.criterion(query);
        }
        let lines = self.each_line(query)?.into_iter().map(|line| Ok((line, self.choice(line, query)?)));
        Ok(Criterion { lines: lines.collect::<Result<_, Error>>()?, ..Criterion::default() })
    }

    /// The query's lines. If it names none, every line that ran.
    pub fn each_line(&self, query: &Query) -> Result<Vec<Line>, Error> {
        let lines = query.at.iter().map(|position| self.executed_line(position)).collect::<Result<Vec<_>, _>>()?;
        Ok(if lines.is_empty() { self.executed.keys().copied().collect() } else { lines })
    }

    pub fn executed_line(&self, position: &Position) -> Result<Line, Error> {
        let program = self.representation.program;
        let ran: BTreeSet<FileId> = self.executed.keys().map(|line| line.file).collect();
        if ran.is_empty() {
            return Err(Error::NothingRan);
        }
        let line = Line { file: position.file_in(program, &ran)?, number: position.line };
        if self.executed.contains_key(&line) {
            return Ok(line);
        }
        let in_file = |(other, _): (&Line, &u64)| (other.file == line.file && other.number > 0).then_some(other.number);
        let nearest = [
            self.executed.range(..line).next_back().and_then(in_file),
            self.executed.range(line..).next().and_then(in_file),
        ];
        if nearest == [None, None] {
            return Err(Error::NoLineNumbers { file: program.files[line.file].clone() });
        }
        let methods = program
            .classes
            .iter_enumerated()
            .filter(|(_, loaded)| loaded.file == line.file)
            .flat_map(|(class, _)| program.methods_of(class));
        let has_code = methods.map(|method| self.representation.translation(method)).any(|translation| {
            translation.file == line.file && translation.lines().any(|number| number == line.number)
        });
        let nearest = nearest.into_iter().flatten().map(|number| number.to_string()).collect();
        Err(Error::LineNeverRan { location: self.representation.location(line), has_code, nearest })
    }

    pub fn choice(&self, line: Line, query: &Query) -> Result<Choice, Error> {
        let occurrences = self.executed.get(&line).copied().unwrap_or(0);
        match query.occurrence {
            // Only the records tell how many occurrences see the variable.
            _ if Scope::of(self.representation, line, query).is_some() => Ok(query.occurrence.into()),
            Occurrence::Last => Ok(Choice::Numbered(occurrences)),
            Occurrence::Number(wanted) if wanted.get() <= occurrences => Ok(Choice::Numbered(wanted.get())),
            Occurrence::Number(wanted) => Err(Error::NoSuchOccurrence {
                location: self.representation.location(line),
                wanted: wanted.get(),
                occurrences,
            }),
            Occurrence::All => Ok(Choice::All),
        }
    }

    /// `number` is that of the last of the chosen occurrences.
    pub fn origin(&self, line: Line, choice: &Choice, number: u64, query: &Query) -> Origin {
        construct!(Origin {
            location: self.representation.location(line),
            variable: query.variable.clone(),
            occurrence: (*choice != Choice::All).then_some(number),
            occurrences: self.executed.get(&line).copied().unwrap_or(0),
            reason: None,
        })
    }
}
