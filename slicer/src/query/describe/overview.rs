//! What there is to ask about in a run: its files, their lines and variables, and where to start.

use crate::Error;
use crate::query::Analysis;
use crate::query::criterion::expression_at;
use ddst_answer::{ExecutedLine, Start, TestOutcome};
use std::collections::BTreeMap;

impl Analysis<'_> {
    /// How many lines of each file ran, and the library that it is part of.
    pub(crate) fn executed_files(&self) -> BTreeMap<&str, (u64, Option<String>)> {
        let (program, mut files) = (&self.run.program, BTreeMap::new());
        for line in self.executed.keys() {
            files.entry(&*program.files[line.file]).or_insert_with(|| (0, program.library(line.file))).0 += 1;
        }
        files
    }

    pub(crate) fn executed_lines(&self, file: &str) -> BTreeMap<u32, ExecutedLine> {
        let mut lines: BTreeMap<u32, ExecutedLine> = BTreeMap::new();
        for template in self.graph.templates() {
            let in_file = template.line.filter(|line| self.run.program.files[line.file] == file);
            let Some((line, &occurrences)) = in_file.and_then(|line| self.executed.get_key_value(&line)) else {
                continue;
            };
            let member = || self.representation.translation(template.method).member.clone();
            let fresh = || ExecutedLine { occurrences, member: member(), ..ExecutedLine::default() };
            let ExecutedLine { variables, expressions, .. } = lines.entry(line.number).or_insert_with(fresh);
            let accesses = template.accesses.iter();
            for expression in accesses.filter_map(|it| expression_at(&self.representation, template.method, it.insn)) {
                let name = expression.rsplit('.').next().unwrap_or_default().to_owned();
                variables.extend((!variables.contains(&name)).then_some(name));
                expressions.extend((!expressions.contains(&expression)).then_some(expression));
            }
        }
        lines
    }

    /// Each failed test, the uncaught exception and the last output.
    pub(crate) fn starts(&self) -> Result<Vec<Start>, Error> {
        let (summary, mut counts) = (&self.graph.summary, BTreeMap::<&str, usize>::new());
        let listed = summary.tests.iter().filter(|test| !test.is_fixture || test.outcome == TestOutcome::Failed);
        let numbered = Vec::from_iter(
            listed.map(|test| (test, *counts.entry(&test.name).and_modify(|count| *count += 1).or_insert(1))),
        );
        let failed = numbered.into_iter().filter(|(test, _)| test.outcome == TestOutcome::Failed);
        let mut starts = Vec::from_iter(failed.map(|(test, number)| {
            Start::FailedTest {
                name: test.name.clone(),
                run: (number, counts[&*test.name]),
                exception: test.exception(),
                location: test
                    .failure
                    .as_ref()
                    .and_then(|failure| failure.thrown_at)
                    .map(|moment| self.representation.location(moment.line)),
            }
        }));
        let uncaught = summary.uncaught.as_ref().and_then(|failure| Some((failure, failure.thrown_at?)));
        let moments = uncaught.map(|(_, moment)| moment).into_iter().chain(summary.last_output);
        let numbers = self.numbers_of(moments.map(|moment| (moment.line, moment.occurrence)))?;
        let is_default = starts.is_empty();
        starts.extend(uncaught.map(|(failure, moment)| Start::Uncaught {
            exception: failure.exception.clone(),
            location: self.representation.location(moment.line),
            occurrence: numbers.get(&moment.occurrence).copied().filter(|_| !is_default),
        }));
        starts.extend(summary.last_output.and_then(|moment| {
            let (location, occurrence) = (self.representation.location(moment.line), *numbers.get(&moment.occurrence)?);
            Some(Start::LastOutput { location, occurrence })
        }));
        Ok(starts)
    }
}
