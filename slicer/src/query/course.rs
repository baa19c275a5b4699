//! Which occurrences of which lines a query means, from what is known of the run as a whole.

use super::{Occurrence, Position, Query};
use crate::Error;
use crate::answer::Origin;
use crate::program::{FileId, Line};
use crate::replay::{NodeId, OccurrenceId, Summary};
use crate::representation::Representation;
use std::collections::{BTreeMap, BTreeSet};

/// Which occurrences of a line are meant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Choice {
    Numbered(u64),
    Exactly(BTreeSet<OccurrenceId>),
    All,
}

#[derive(Default)]
pub(super) struct Criterion {
    pub lines: Vec<(Line, Choice)>,
    /// Why these, if the query names no line.
    pub reason: Option<String>,
    /// If it is a failure: what made it throw, which stands for it instead of all that its line had computed.
    pub cause: Option<NodeId>,
}

#[derive(Clone, Copy)]
pub(super) struct Course<'a> {
    pub representation: &'a Representation<'a>,
    pub summary: &'a Summary,
    /// How often each line ran.
    pub executed: &'a BTreeMap<Line, u64>,
}

impl Course<'_> {
    pub fn criterion(&self, query: &Query) -> Result<Criterion, Error> {
        let mut criterion = match &query.test {
            Some(test) => self.of_test(test, query)?,
            None if query.at.is_empty() => self.by_default(query)?,
            None => Criterion::default(),
        };
        for position in &query.at {
            let line = self.executed_line(position)?;
            criterion.lines.push((line, self.choice(line, query)?));
            criterion.cause = None;
        }
        Ok(criterion)
    }

    /// The query's lines. If it names none, every line that ran.
    pub fn each_line(&self, query: &Query) -> Result<Vec<Line>, Error> {
        let lines = query.at.iter().map(|position| self.executed_line(position)).collect::<Result<Vec<_>, _>>()?;
        Ok(if lines.is_empty() { self.executed.keys().copied().collect() } else { lines })
    }

    fn executed_line(&self, position: &Position) -> Result<Line, Error> {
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
        let has_code = methods
            .map(|method| self.representation.translation(method))
            .any(|own| own.file == line.file && own.lines().any(|number| number == line.number));
        let nearest = nearest.into_iter().flatten().map(|number| number.to_string()).collect();
        Err(Error::LineNeverRan { location: self.representation.location(line), has_code, nearest })
    }

    pub fn choice(&self, line: Line, query: &Query) -> Result<Choice, Error> {
        let occurrences = self.executed.get(&line).copied().unwrap_or(0);
        match query.occurrence {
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
        Origin {
            location: self.representation.location(line),
            variable: query.variable.clone(),
            occurrence: (*choice != Choice::All).then_some(number),
            occurrences: self.executed.get(&line).copied().unwrap_or(0),
            reason: None,
        }
    }
}
