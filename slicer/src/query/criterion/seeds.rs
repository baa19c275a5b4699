//! Finds a criterion in the graph: the records of its occurrences, and the nodes that stand for them.

use super::{Choice, Criterion, Picker, Resolver, Scope, SeedCollector};
use crate::Error;
use crate::query::{Analysis, Query};
use ddst_answer::{LeftState, Origin};
use ddst_engines::graph::{Outline, Record};
use ddst_program::Line;
use ddst_replay::{NodeId, NodeSet, OccurrenceId, TemplateId};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::OnceLock;

/// The seeds are the nodes of the graph that a sweep starts from, with the lines and occurrences that they stand for.
#[derive(Debug, Default)]
pub struct Seeds {
    pub origins: Vec<(Line, Origin)>,
    /// A loop on one line has some for each turn.
    pub nodes: NodeSet,
    /// The first node of the earliest chosen occurrence. A forward slice starts there.
    pub start: Option<NodeId>,
    pub occurrences: Vec<OccurrenceId>,
    /// The tests that they belong to, as positions in the summary.
    pub tests: Vec<usize>,
    /// What other tests have left for those. The sweep from these seeds finds it.
    pub left_state: OnceLock<Vec<LeftState>>,
    /// Doubts about which occurrences were chosen.
    pub warnings: Vec<String>,
}

/// An occurrence, with its number among those of its line, from 1.
#[derive(Clone, Copy)]
struct NumberedOccurrence {
    id: OccurrenceId,
    number: u64,
}

impl Analysis<'_> {
    pub(in crate::query) fn resolver(&self) -> Resolver<'_> {
        Resolver::of(&self.representation, &self.graph.summary, &self.executed)
    }

    pub(in crate::query) fn seeds(&self, query: &Query) -> Result<Seeds, Error> {
        if query.when.is_some() && query.at.is_empty() {
            return Err(Error::WhenWithoutLine);
        }
        let Criterion { lines, reason, cause, nodes, assertions, tests } = self.resolver().criterion(query)?;
        let mut seeds = Seeds { tests, ..Seeds::default() };
        lines.iter().try_for_each(|(line, choice)| self.add_occurrences(*line, choice, query, &mut seeds))?;
        if query.focus.is_some() && seeds.nodes.is_empty() {
            return Err(Error::UnknownValue);
        }
        let reason = query.when.as_ref().map(|condition| format!("when {condition}")).or(reason);
        seeds.origins.iter_mut().for_each(|(_, origin)| origin.reason.clone_from(&reason));
        if cause.is_some() {
            seeds.nodes = NodeSet::default();
        }
        seeds.nodes.extend(nodes.into_iter().chain(cause).chain(self.compared_in(&assertions, query.deps)?));
        Ok(seeds)
    }

    /// The same query, with the number of the occurrence that its condition picks. It is refused if the run does not hold its
    /// criterion.
    pub(crate) fn without_condition(&self, query: &Query) -> Result<Query, Error> {
        let picked = self.seeds(query)?.origins.first().and_then(|(_, origin)| origin.occurrence?.try_into().ok());
        Ok(match picked.filter(|_| query.when.is_some()) {
            Some(number) => Query { when: None, occurrence: crate::Occurrence::Number(number), ..query.clone() },
            None => query.clone(),
        })
    }

    pub(in crate::query) fn add_line(&self, line: Line, query: &Query, seeds: &mut Seeds) -> Result<(), Error> {
        self.add_occurrences(line, &self.resolver().choice(line, query)?, query, seeds)
    }

    /// Shows the records of the chosen occurrences to `visit`, and returns the number of the last of them.
    pub(in crate::query) fn each_record_of(
        &self,
        line: Line,
        choice: &Choice,
        mut visit: impl FnMut(Record<'_>),
    ) -> Result<u64, Error> {
        let (graph, templates) = (&self.graph, self.graph.templates());
        let last = self.executed.get(&line).copied().unwrap_or(0);
        let is_on_line = |template: TemplateId| templates[template].line == Some(line);
        let line_templates: Vec<TemplateId> = templates.indices().filter(|&template| is_on_line(template)).collect();
        // The numbers of the line's occurrences that start in each chunk, by its first record.
        let mut passed = 0;
        let numbers_in = |outline: &Outline| {
            let first = passed + 1;
            passed += line_templates.iter().map(|&template| outline.starts_of(template)).sum::<u64>();
            (outline.records.start, first..passed + 1)
        };
        let mut numbers: FxHashMap<u64, Range<u64>> = graph.outlines().map(numbers_in).collect();
        let starts_chosen = |outline: &Outline| {
            let (numbers, ids) = (&numbers[&outline.records.start], &outline.occurrences);
            !numbers.is_empty()
                && match choice {
                    Choice::Numbered(wanted) => numbers.contains(wanted),
                    Choice::Last => numbers.contains(&last),
                    Choice::Exactly(chosen) => {
                        chosen.range(OccurrenceId(ids.start)..OccurrenceId(ids.end)).next().is_some()
                    }
                    Choice::All => true,
                }
        };
        let starting: BTreeSet<u64> =
            graph.outlines().filter(|outline| starts_chosen(outline)).map(|outline| outline.records.start).collect();

        // The newest chosen occurrence so far can go on in any later chunk.
        let mut newest = NumberedOccurrence { id: OccurrenceId::NONE, number: 0 };
        let is_wanted = |newest: &NumberedOccurrence, outline: &Outline| {
            starting.contains(&outline.records.start) || outline.oldest_occurrence <= newest.id.0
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
                let is_numbered =
                    |wanted| number == Some(wanted) || newest.number == wanted && newest.id == head.occurrence;
                let is_chosen = match choice {
                    Choice::Numbered(wanted) => is_numbered(*wanted),
                    Choice::Last => is_numbered(last),
                    Choice::Exactly(chosen) => chosen.contains(&head.occurrence),
                    Choice::All => true,
                };
                if is_chosen {
                    *newest = number.map_or(*newest, |number| NumberedOccurrence { id: head.occurrence, number });
                    visit(record);
                }
            },
        )?;
        Ok(newest.number)
    }

    /// Which of its line's occurrences each is, from 1. Only the chunks in which they start are read.
    pub(in crate::query) fn numbers_of(
        &self,
        occurrences: impl Iterator<Item = (Line, OccurrenceId)>,
    ) -> Result<FxHashMap<OccurrenceId, u64>, Error> {
        let (graph, templates) = (&self.graph, self.graph.templates());
        let (mut passed, wanted): (FxHashMap<Line, u64>, BTreeSet<u64>) =
            occurrences.map(|(line, occurrence)| ((line, 0), occurrence.0)).unzip();
        let line_of =
            |template: TemplateId| Some((template, templates[template].line.filter(|line| passed.contains_key(line))?));
        let lines: FxHashMap<TemplateId, Line> = templates.indices().filter_map(line_of).collect();
        // How often each line had run before each of those chunks, by its first record.
        let mut counts = FxHashMap::default();
        for outline in graph.outlines() {
            if wanted.range(outline.occurrences.clone()).next().is_some() {
                counts.insert(outline.records.start, passed.clone());
            }
            lines.iter().for_each(|(&template, &line)| *passed.entry(line).or_default() += outline.starts_of(template));
        }
        let mut numbers = FxHashMap::default();
        graph.some_records(
            0..graph.outlines().len(),
            |template| lines.contains_key(&template),
            &mut counts,
            |counts, outline| counts.contains_key(&outline.records.start),
            |counts, outline, Record { head, .. }| {
                if let Some(&line) = lines.get(&head.template).filter(|_| head.starts_occurrence) {
                    let count = counts.entry(outline.records.start).or_default().entry(line).or_default();
                    *count += 1;
                    numbers.extend(wanted.contains(&head.occurrence.0).then_some((head.occurrence, *count)));
                }
            },
        )?;
        Ok(numbers)
    }

    fn add_occurrences(&self, line: Line, choice: &Choice, query: &Query, seeds: &mut Seeds) -> Result<(), Error> {
        let collector = SeedCollector::new(&self.representation, query);
        if let Some(condition) = &query.when {
            let choice = self.choice_when(line, condition, query, &mut seeds.warnings)?;
            let is_several = matches!(&choice, Choice::Exactly(chosen) if chosen.len() > 1);
            self.collect(line, Picker::new(choice, None), collector, query, seeds)?;
            seeds.origins.last_mut().into_iter().for_each(|(_, origin)| _ = origin.occurrence.take_if(|_| is_several));
            return Ok(());
        }
        let scope = Scope::of(&self.representation, line, query);
        self.collect(line, Picker::new(choice.clone(), scope), collector, query, seeds)
    }

    /// Adds the occurrences of `line` that `picker` chooses, with the nodes that `collector` takes from them.
    pub(in crate::query) fn collect(
        &self,
        line: Line,
        mut picker: Picker,
        mut collector: SeedCollector<'_>,
        query: &Query,
        seeds: &mut Seeds,
    ) -> Result<(), Error> {
        let (templates, choice, mut starts) = (self.graph.templates(), picker.choice.clone(), Vec::new());
        // The graph's own index finds the occurrences of a line, but not those that see a variable.
        let (is_indexed, mut nodes) = (picker.own_count().is_none(), NodeSet::default());
        let number = self.each_record_of(line, if is_indexed { &choice } else { &Choice::All }, |record| {
            let template = &templates[record.head.template];
            let picked = if is_indexed { Some(record.head) } else { picker.pick(record.head, template) };
            let Some(head) = picked else { return };
            if head.starts_occurrence && choice == Choice::Last {
                collector.clear();
                starts.clear();
                nodes.0.clear();
            }
            starts.extend(head.starts_occurrence.then_some((head.occurrence, head.first_node)));
            collector.add(record.number, head, template, |input| record.input(input));
            nodes.extend(collector.nodes.drain(..));
        })?;
        picker.check(self.representation.location(line))?;
        seeds.occurrences.extend(starts.iter().map(|start| start.0));
        seeds.start = starts.iter().map(|start| start.1).chain(seeds.start).min();
        let mut inspections = collector.finish(line, templates)?;
        seeds.nodes.extend(nodes.iter().chain(collector.nodes));
        if !inspections.is_empty() {
            inspections.sort_by_key(|inspection| inspection.record);
            seeds.nodes.extend(self.replay(|replay| replay.inspect(&inspections))?.into_iter().flatten());
        }
        let mut origin = self.resolver().origin(line, &choice, if is_indexed { number } else { picker.number }, query);
        origin.occurrences = picker.own_count().unwrap_or(origin.occurrences);
        seeds.origins.push((line, origin));
        Ok(())
    }
}
