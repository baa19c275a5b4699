//! Finds a criterion in the graph: the line, its occurrence, and the nodes that stand for it.

use super::variables::{Mention, Variable};
use super::{Analysis, Occurrence, Position, Query, Seeds};
use crate::Error;
use crate::answer::{Direction, Origin};
use crate::graph::{Outline, Record};
use crate::program::{FileId, Line};
use crate::replay::{Dependence, Inspection, Node, NodeId, OccurrenceId, Sort, Source, Subject, Template, TemplateId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::ops::Range;

/// What one occurrence has done with the variable so far.
#[derive(Default)]
struct Usage {
    /// Its first record, and that record's template.
    first: Option<(u64, TemplateId)>,
    mention: Option<Mention>,
    value: SmallVec<[NodeId; 4]>,
    fields: Option<Inspection>,
}

/// Which occurrences of a line are meant.
#[derive(Clone, Copy)]
pub(super) enum Choice<'a> {
    Numbered(u64),
    Exactly(&'a BTreeSet<OccurrenceId>),
    All,
}

impl Analysis<'_> {
    pub(super) fn seeds(&self, query: &Query) -> Result<Seeds, Error> {
        let mut seeds = Seeds::default();
        match &query.test {
            Some(test) => self.add_test(test, query, &mut seeds)?,
            None if query.at.is_empty() => self.add_default(query, &mut seeds)?,
            None => {}
        }
        for position in &query.at {
            self.add_line(self.executed_line(position)?, query, &mut seeds)?;
        }
        Ok(seeds)
    }

    pub(super) fn executed_line(&self, position: &Position) -> Result<Line, Error> {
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

    pub(super) fn add_line(&self, line: Line, query: &Query, seeds: &mut Seeds) -> Result<(), Error> {
        let occurrences = self.executed.get(&line).copied().unwrap_or(0);
        let choice = match query.occurrence {
            Occurrence::Last => Choice::Numbered(occurrences),
            Occurrence::Number(wanted) if wanted.get() <= occurrences => Choice::Numbered(wanted.get()),
            Occurrence::Number(wanted) => {
                return Err(Error::NoSuchOccurrence {
                    location: self.representation.location(line),
                    wanted: wanted.get(),
                    occurrences,
                });
            }
            Occurrence::All => Choice::All,
        };
        self.add_occurrences(line, choice, query, seeds)
    }

    /// Shows the records of the chosen occurrences to `visit`, and returns the number of the last of them.
    fn each_record_of(&self, line: Line, choice: Choice<'_>, mut visit: impl FnMut(Record<'_>)) -> Result<u64, Error> {
        let (graph, templates) = (&self.graph, self.graph.templates());
        let is_on_line = |template: TemplateId| templates[template].line == Some(line);
        let own: Vec<TemplateId> = templates.indices().filter(|&template| is_on_line(template)).collect();
        // The numbers of the line's occurrences that start in each chunk, by its first record.
        let mut passed = 0;
        let numbers_in = |outline: &Outline| {
            let first = passed + 1;
            passed += own.iter().map(|&template| outline.starts_of(template)).sum::<u64>();
            (outline.records.start, first..passed + 1)
        };
        let mut numbers: FxHashMap<u64, Range<u64>> = graph.outlines().map(numbers_in).collect();
        let starts_chosen = |outline: &Outline| {
            let (numbers, ids) = (&numbers[&outline.records.start], &outline.occurrences);
            !numbers.is_empty()
                && match choice {
                    Choice::Numbered(wanted) => numbers.contains(&wanted),
                    Choice::Exactly(chosen) => {
                        chosen.range(OccurrenceId(ids.start)..OccurrenceId(ids.end)).next().is_some()
                    }
                    Choice::All => true,
                }
        };
        let starting: BTreeSet<u64> =
            graph.outlines().filter(|outline| starts_chosen(outline)).map(|outline| outline.records.start).collect();

        // The newest chosen occurrence so far, and its number. It can go on in any later chunk.
        let mut newest = (OccurrenceId(0), 0);
        let is_wanted = |newest: &(OccurrenceId, u64), outline: &Outline| {
            starting.contains(&outline.records.start) || outline.oldest_occurrence <= newest.0.0
        };
        graph.some_records(
            0..graph.outlines().len(),
            is_on_line,
            &mut newest,
            is_wanted,
            |newest, outline, record| {
                let head = record.head;
                if !is_on_line(head.template) {
                    return;
                }
                let number = head.starts_occurrence.then(|| numbers.get_mut(&outline.records.start)?.next()).flatten();
                let is_chosen = match choice {
                    Choice::Numbered(wanted) => {
                        number == Some(wanted) || newest.1 == wanted && newest.0 == head.occurrence
                    }
                    Choice::Exactly(chosen) => chosen.contains(&head.occurrence),
                    Choice::All => true,
                };
                if is_chosen {
                    *newest = number.map_or(*newest, |number| (head.occurrence, number));
                    visit(record);
                }
            },
        )?;
        Ok(newest.1)
    }

    /// The nodes that are only arguments on their way to a result, as bits.
    fn arguments_in(&self, template: &Template) -> u64 {
        let is_argument = |node: &Node| self.representation.is_argument(template.method, node.statement.insn);
        template.nodes.iter().rev().fold(0, |bits, node| bits << 1 | u64::from(is_argument(node)))
    }

    pub(super) fn add_occurrences(
        &self,
        line: Line,
        choice: Choice<'_>,
        query: &Query,
        seeds: &mut Seeds,
    ) -> Result<(), Error> {
        let variable = query.variable.as_deref().map(|name| Variable::new(&self.representation, name));
        let mut usages: FxHashMap<OccurrenceId, Usage> = FxHashMap::default();
        let mut results: FxHashMap<TemplateId, u64> = FxHashMap::default();
        let is_backward = query.direction == Direction::Backward;
        let number = self.each_record_of(line, choice, |record| {
            let template = &self.graph.templates()[record.head.template];
            let node_of = |source| match source {
                Source::Input(input) => record.input(input),
                Source::Node(node) => record.head.first_node.plus(node),
            };
            if record.head.starts_occurrence {
                seeds.occurrences.push(record.head.occurrence);
                seeds.start =
                    Some(seeds.start.map_or(record.head.first_node, |start| start.min(record.head.first_node)));
                // The branches that led here count too.
                let enters = template.nodes.first().is_some_and(|first| first.statement.sort == Sort::Entry);
                let control = node_of(if enters { Source::Node(0) } else { Source::Input(0) });
                seeds.nodes.extend((is_backward && query.deps.follows(Dependence::Control)).then_some(control));
            }
            let Some(variable) = &variable else {
                let computed = *results.entry(record.head.template).or_insert_with(|| match is_backward {
                    true => template.nodes_on_line & !self.arguments_in(template),
                    false => template.nodes_on_line,
                });
                let on_line = (0..record.head.node_count).filter(|node| computed >> node & 1 != 0);
                return seeds.nodes.extend(on_line.map(|node| record.head.first_node.plus(node)));
            };
            let usage = usages.entry(record.head.occurrence).or_default();
            usage.first.get_or_insert((record.number, record.head.template));
            for access in &template.accesses {
                let Some(mention) =
                    variable.mention(template.method, access.insn).filter(|&mention| Some(mention) >= usage.mention)
                else {
                    continue;
                };
                if mention.is_write || Some(mention) > usage.mention {
                    usage.value.clear();
                }
                let is_followed = |dependence| {
                    if is_backward { query.deps.follows(dependence) } else { dependence == Dependence::Value }
                };
                usage.value.extend(access.value.iter().filter(|arc| is_followed(arc.1)).map(|arc| node_of(arc.0)));
                usage.mention = Some(mention);
                usage.fields = mention
                    .is_object
                    .then_some(Inspection { record: record.number, subject: Subject::FieldsOf(access.register) });
            }
        })?;

        let mut inspections = Vec::new();
        for (usage, variable) in usages.into_values().zip(variable.iter().cycle()) {
            seeds.nodes.extend(usage.value);
            inspections.extend(usage.fields);
            if let (None, Some((record, template))) = (usage.mention, usage.first) {
                let Template { method, first_insn, .. } = self.graph.templates()[template];
                inspections.push(Inspection { record, subject: variable.in_scope_at(method, first_insn, line)? });
            }
        }
        if !inspections.is_empty() {
            inspections.sort_by_key(|inspection| inspection.record);
            seeds.nodes.extend(
                self.run.replay(&self.representation, |replay| replay.inspect(&inspections)).into_iter().flatten(),
            );
        }
        seeds.nodes.retain(|&node| node != NodeId::NONE);
        let origin = Origin {
            location: self.representation.location(line),
            variable: query.variable.clone(),
            occurrence: (!matches!(choice, Choice::All)).then_some(number),
            occurrences: self.executed.get(&line).copied().unwrap_or(0),
            reason: None,
        };
        seeds.origins.push((line, origin));
        Ok(())
    }
}
