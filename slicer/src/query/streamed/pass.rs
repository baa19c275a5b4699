//! One replay into the streaming engine, which watches some lines for their occurrences.

use crate::program::{Line, MethodId};
use crate::query::course::Choice;
use crate::query::gathering::Gathering;
use crate::query::{Occurrence, Query};
use crate::replay::{Head, NodeId, NodeSet, OccurrenceId, Sink, Template, TemplateId, Templates};
use crate::representation::Representation;
use crate::streaming::{SetId, Slices};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// A watch turns its nodes into one slice when it has so many.
const MAX_GATHERED: usize = 256;

pub enum Watched<'a> {
    /// The query's occurrences of each line that it may mean. Which file it means shows only at the end of the run.
    Queried,
    Chosen(&'a [(Line, Choice)]),
    /// The run is only looked over, and no slice is made.
    Nothing,
}

/// The occurrences of one line.
pub struct Watch<'a> {
    /// `None` for the last, which each new one may be.
    choice: Option<Choice>,
    /// One that has code on the line.
    pub method: MethodId,
    started: u64,
    /// The newest chosen occurrence, and its number.
    newest: OccurrenceId,
    pub number: u64,
    pub last_record: u64,
    pub gathering: Gathering<'a>,
    /// Of the nodes that have left the gathering.
    pub slice: SetId,
    /// Of the branches that led to the newest occurrence.
    pub control: SetId,
}

#[derive(Clone, Copy, Default)]
struct Count {
    starts: u64,
    /// Known from its first record on.
    watch: Option<Option<usize>>,
}

pub struct Pass<'a> {
    representation: &'a Representation<'a>,
    query: &'a Query,
    watched: Watched<'a>,
    pub slices: Slices,
    counts: IndexVec<TemplateId, Count>,
    pub watches: Vec<Watch<'a>>,
    pub watch_of: FxHashMap<Line, usize>,
    records: u64,
}

impl<'a> Pass<'a> {
    pub fn new(representation: &'a Representation<'a>, query: &'a Query, watched: Watched<'a>) -> Self {
        let (counts, watches, watch_of) = Default::default();
        Pass { representation, query, watched, slices: Slices::new(query.deps), counts, watches, watch_of, records: 0 }
    }

    /// How often each line ran.
    pub fn executed(&self, templates: &Templates) -> BTreeMap<Line, u64> {
        let mut executed = BTreeMap::new();
        for (template, count) in templates.iter().zip(&self.counts).filter(|(_, count)| count.starts > 0) {
            template.line.inspect(|&line| *executed.entry(line).or_default() += count.starts);
        }
        executed
    }

    #[cold]
    fn watch_for(&mut self, line: Line, method: MethodId) -> Option<usize> {
        let choice = match (&self.watched, self.query.occurrence) {
            (Watched::Nothing, _) => return None,
            (Watched::Chosen(lines), _) => Some(lines.iter().find(|chosen| chosen.0 == line)?.1.clone()),
            _ if !self.query.at.is_empty() && self.query.at.iter().all(|position| position.line != line.number) => {
                return None;
            }
            (_, Occurrence::Last) => None,
            (_, Occurrence::Number(wanted)) => Some(Choice::Numbered(wanted.get())),
            (_, Occurrence::All) => Some(Choice::All),
        };
        Some(*self.watch_of.entry(line).or_insert_with(|| {
            let (gathering, (newest, slice, control)) =
                (Gathering::new(self.representation, self.query), Default::default());
            self.watches.push(Watch {
                choice,
                method,
                started: 0,
                newest,
                number: 0,
                last_record: 0,
                gathering,
                slice,
                control,
            });
            self.watches.len() - 1
        }))
    }

    #[inline(never)]
    fn watch(&mut self, watch: usize, head: Head, inputs: &[NodeId], template: &Template) {
        self.slices.record(head, inputs.iter().copied(), template);
        let (watch, input) = (&mut self.watches[watch], |position: u8| inputs[usize::from(position)]);
        watch.started += u64::from(head.starts_occurrence);
        let is_chosen = match &watch.choice {
            Some(Choice::All) => true,
            Some(Choice::Exactly(chosen)) => chosen.contains(&head.occurrence),
            _ if !head.starts_occurrence => watch.number > 0 && head.occurrence == watch.newest,
            Some(Choice::Numbered(wanted)) => watch.started == *wanted,
            None => {
                watch.gathering.clear();
                watch.slice = SetId::EMPTY;
                true
            }
        };
        if !is_chosen {
            return;
        }
        if head.starts_occurrence {
            (watch.newest, watch.number) = (head.occurrence, watch.started);
            watch.control = self.slices.with(SetId::EMPTY, [Gathering::control(head, template, input)]);
        }
        if head.occurrence == watch.newest {
            watch.last_record = self.records;
        }
        watch.gathering.add(self.records, head, template, input);
        if watch.gathering.nodes.len() >= MAX_GATHERED {
            watch.slice = self.slices.with(watch.slice, watch.gathering.nodes.drain(..));
        }
    }
}

impl Sink for Pass<'_> {
    #[inline(always)]
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        if self.counts.len() <= head.template.index() {
            self.counts.resize(templates.len(), Count::default());
        }
        let (template, count) = (&templates[head.template], &mut self.counts[head.template]);
        count.starts += u64::from(head.starts_occurrence);
        let watch = count.watch.unwrap_or_else(|| {
            let watch = template.line.and_then(|line| self.watch_for(line, template.method));
            *self.counts[head.template].watch.insert(watch)
        });
        match watch {
            Some(watch) => self.watch(watch, head, &inputs.collect::<SmallVec<[NodeId; 16]>>(), template),
            None if matches!(self.watched, Watched::Nothing) => {}
            None => self.slices.record(head, inputs, template),
        }
        self.records += 1;
    }

    fn wants_live_nodes(&self) -> bool {
        self.slices.is_crowded()
    }

    fn keep_only(&mut self, mut live: NodeSet) {
        for gathering in self.watches.iter().map(|watch| &watch.gathering) {
            gathering.nodes.iter().copied().chain(gathering.undecided()).for_each(|node| live.insert(node));
        }
        self.slices.keep_only(live, self.watches.iter_mut().flat_map(|watch| [&mut watch.slice, &mut watch.control]));
    }
}
