//! One replay into the streaming engine, which watches some lines for their occurrences, and may mark edges.

use super::watch::{Watch, Watches};
use crate::query::Query;
use crate::query::criterion::{Choice, Picker, Scope, SeedCollector, executed_lines};
use ddst_aspectj::Representation;
use ddst_engines::marking::EdgeMarks;
use ddst_engines::streaming::Slices;
use ddst_program::{Line, MethodId};
use ddst_replay::{Head, NodeId, NodeSet, OccurrenceId, Occurrences, Sink, Subject, TemplateId, Templates};
use index_vec::IndexVec;
use std::collections::BTreeMap;

/// Says which lines a pass watches for the criterion's occurrences.
pub enum Watched<'a> {
    /// The query's occurrences of each line that it may mean. Which file it means shows only at the end of the run.
    Queried,
    Chosen(&'a [(Line, Choice)]),
    /// The run is only looked over, and no slice is made.
    Nothing,
}

#[derive(Clone, Copy, Default)]
struct Count {
    starts: u64,
    /// The position of its line's watch, if it has one. The outer `None` means that it has had no record yet.
    watch: Option<Option<usize>>,
}

/// A pass is the sink of one replay. It feeds the streaming engine, the watches and, if there are any, the edge marks.
pub struct Pass<'a> {
    representation: &'a Representation<'a>,
    query: &'a Query,
    watched: Watched<'a>,
    pub slices: Slices,
    pub marks: Option<EdgeMarks>,
    pub watches: Watches<'a>,
    /// Nodes whose slices are wanted at the end, whether or not replay holds them.
    pub kept: &'a [NodeId],
    /// Later records are ignored.
    pub last_record: u64,
    /// Whether no pass can follow, so that the state of a variable must be looked at as its line runs.
    pub is_only_one: bool,
    question: Option<Subject>,
    /// The watch and the occurrence that the last question was for.
    asker: (usize, OccurrenceId),
    counts: IndexVec<TemplateId, Count>,
    inputs: Vec<NodeId>,
    records: u64,
}

impl<'a> Pass<'a> {
    pub fn new(representation: &'a Representation<'a>, query: &'a Query, watched: Watched<'a>) -> Self {
        let (marks, watches, is_only_one, question, asker, counts, inputs, records) = Default::default();
        let (slices, last_record) = (Slices::new(query.deps), u64::MAX);
        Pass {
            representation,
            query,
            watched,
            slices,
            marks,
            watches,
            kept: &[],
            last_record,
            is_only_one,
            question,
            asker,
            counts,
            inputs,
            records,
        }
    }

    pub fn marking(self) -> Self {
        Pass { marks: Some(EdgeMarks::default()), ..self }
    }

    /// How often each line ran.
    pub fn executed(&self, templates: &Templates) -> BTreeMap<Line, u64> {
        executed_lines(templates, self.counts.iter().map(|count| count.starts))
    }

    #[cold]
    fn watch_for(&mut self, line: Line, method: MethodId) -> Option<usize> {
        let choice = match &self.watched {
            Watched::Nothing => return None,
            Watched::Chosen(lines) => lines.iter().find(|chosen| chosen.0 == line)?.1.clone(),
            _ if !self.query.at.is_empty() && self.query.at.iter().all(|position| position.line != line.number) => {
                return None;
            }
            Watched::Queried => self.query.occurrence.into(),
        };
        let entry = self.watches.entry(line);
        let position = entry.index();
        entry.or_insert_with(|| {
            let picker = Picker::new(choice, Scope::of(self.representation, line, self.query));
            Watch::new(picker, method, SeedCollector::new(self.representation, self.query))
        });
        Some(position)
    }

    #[inline(never)]
    fn watch(&mut self, position: usize, head: Head, templates: &Templates) {
        let (watch, template) = (&mut self.watches[position], &templates[head.template]);
        if watch.see(self.records, head, &self.inputs, template, &mut self.slices) && self.is_only_one {
            self.question = watch.collector.question(self.records, head, template);
            self.asker = (position, head.occurrence);
        }
    }
}

impl Sink for Pass<'_> {
    #[inline(always)]
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        if self.records > self.last_record {
            return;
        }
        if self.counts.len() <= head.template.index() {
            self.counts.resize(templates.len(), Count::default());
        }
        let (template, count) = (&templates[head.template], &mut self.counts[head.template]);
        count.starts += u64::from(head.starts_occurrence);
        let watch = count.watch.unwrap_or_else(|| {
            let watch = template.line.and_then(|line| self.watch_for(line, template.method));
            *self.counts[head.template].watch.insert(watch)
        });
        match (watch, &mut self.marks) {
            _ if matches!(self.watched, Watched::Nothing) => {}
            (None, None) => self.slices.record(head, inputs, template),
            (None, Some(marks)) => self.slices.record(head, marks.mark(head, inputs).iter().copied(), template),
            (Some(watch), marks) => {
                self.inputs.clear();
                self.inputs.extend(inputs);
                marks.iter_mut().for_each(|marks| _ = marks.mark(head, self.inputs.iter().copied()));
                self.slices.record(head, self.inputs.iter().copied(), template);
                self.watch(watch, head, templates);
            }
        }
        self.records += 1;
    }

    fn wants_live_nodes(&self) -> bool {
        self.slices.is_crowded()
    }

    fn keep_only(&mut self, mut live: NodeSet) {
        for collector in self.watches.values().map(|watch| &watch.collector) {
            collector.nodes.iter().copied().chain(collector.undecided()).for_each(|node| live.insert(node));
        }
        self.marks
            .iter()
            .flat_map(EdgeMarks::nodes)
            .chain(self.kept.iter().copied())
            .for_each(|node| live.insert(node));
        let kept = self.watches.values_mut().flat_map(|watch| [&mut watch.slice, &mut watch.control]);
        self.slices.keep_only(live, kept);
    }

    fn wants_open_occurrences(&self) -> bool {
        self.marks.as_ref().is_some_and(EdgeMarks::is_crowded)
    }

    fn keep_occurrences(&mut self, open: &Occurrences, templates: &Templates) {
        self.marks.iter_mut().for_each(|marks| marks.sift(open, templates, &self.slices));
    }

    #[inline(always)]
    fn question(&mut self) -> Option<Subject> {
        self.question.is_some().then(|| self.question.take())?
    }

    fn answer(&mut self, nodes: Vec<NodeId>) {
        self.watches[self.asker.0].collector.answer(self.asker.1, nodes);
    }
}
