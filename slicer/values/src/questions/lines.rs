//! What some occurrences of lines have read and written, to stand beside those lines.

use super::{Checked, Selection};
use crate::heap::{Part, Place};
use crate::interpreter::{Deed, Target, Watcher, watch_records};
use crate::printing::Portrait;
use crate::scene::Scene;
use crate::value::Text;
use ddst_answer::NamedValue;
use ddst_bytecode::Insn;
use ddst_program::{Line, MethodId};
use ddst_replay::{Head, OccurrenceId, Replay, Template, TemplateId, Templates};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many reads of one occurrence are kept, and how many writes.
const MAX_DEEDS: usize = 4;

/// The named values that one occurrence read, and those that it wrote or returned.
pub struct ValuesOfOccurrence {
    pub line: Line,
    pub occurrence: OccurrenceId,
    /// Which of its line's occurrences it is, from 1.
    pub number: u64,
    pub read: Vec<NamedValue>,
    pub written: Vec<NamedValue>,
}

/// What a deed is called. An element goes by its array's name.
#[derive(PartialEq)]
struct Label {
    name: String,
    descriptor: String,
}

struct KeptDeed {
    label: Rc<Label>,
    index: Option<u32>,
    portrait: Portrait,
    is_write: bool,
}

struct KeptOccurrence {
    line: Line,
    number: u64,
    deeds: Vec<KeptDeed>,
}

index_vec::define_index_type! {
    /// Numbers the lines in the order in which they first ran.
    struct LineId = u32;
}

struct Collector<'s> {
    selection: &'s Selection,
    line_ids: FxHashMap<Line, LineId>,
    /// `None` for a template that is on no line.
    lines_of_templates: IndexVec<TemplateId, Option<LineId>>,
    /// How many occurrences each line has had.
    started: IndexVec<LineId, u64>,
    /// `None` for a deed that has no name.
    labels: FxHashMap<(MethodId, Insn), Option<Rc<Label>>>,
    kept: FxHashMap<OccurrenceId, KeptOccurrence>,
    /// The occurrence and the method of the record whose instructions run next, if that is wanted.
    watched: Option<(OccurrenceId, MethodId)>,
    last_started: OccurrenceId,
}

impl Collector<'_> {
    #[cold]
    fn learn(&mut self, templates: &Templates) {
        for template in &templates.raw[self.lines_of_templates.len()..] {
            let id_of = |line| *self.line_ids.entry(line).or_insert_with(|| self.started.push(0));
            self.lines_of_templates.push(template.line.map(id_of));
        }
    }

    /// For a record of a wanted occurrence.
    #[inline(never)]
    fn watch(&mut self, head: Head, template: &Template) -> Option<(OccurrenceId, MethodId)> {
        let (line, id) = template.line.zip(self.lines_of_templates[head.template])?;
        let number = self.started[id];
        self.kept.entry(head.occurrence).or_insert_with(|| KeptOccurrence { line, number, deeds: Vec::new() });
        template.is_of_segment.then_some((head.occurrence, template.method))
    }
}

impl Watcher for Collector<'_> {
    fn needs_heap(&self) -> bool {
        false
    }

    #[inline(always)]
    fn record(&mut self, head: Head, templates: &Templates) -> bool {
        if head.template >= self.lines_of_templates.next_idx() {
            self.learn(templates);
        }
        if head.starts_occurrence {
            self.last_started = head.occurrence;
            self.lines_of_templates[head.template].inspect(|&line| self.started[line] += 1);
        }
        let is_wanted = self.selection.has(head.occurrence);
        self.watched = if is_wanted { self.watch(head, &templates[head.template]) } else { None };
        self.watched.is_some()
    }

    fn is_watching(&self) -> bool {
        self.watched.is_some()
    }

    fn see(&mut self, deed: Deed<'_>, scene: &mut Scene<'_, '_, '_, '_>) {
        let is_wanted = |&(occurrence, method): &_| self.selection.wants(occurrence, method, deed.insn);
        let Some((occurrence, method)) = self.watched.filter(is_wanted) else { return };
        let Some(label) = self.labels.entry((method, deed.insn)).or_insert_with(|| label_of(deed, scene)) else {
            return;
        };
        // That a line has read some object says little.
        if !deed.is_write && deed.value.identity().is_some() && scene.printed(deed.value).is_none() {
            return;
        }
        // Nor does it help to learn that the enum constant `PAID` is PAID.
        let is_own_name = |text: &Text| text.units.iter().copied().eq(label.name.encode_utf16());
        if !deed.is_write && deed.value.text().is_none() && scene.printed(deed.value).is_some_and(is_own_name) {
            return;
        }
        let index = match deed.target {
            Target::Heap(Some(Place { part: Part::Element(index), .. })) => Some(index),
            _ => None,
        };
        let Some(KeptOccurrence { deeds, .. }) = self.kept.get_mut(&occurrence) else { return };
        let is_same_place = |kept: &KeptDeed| kept.index == index && kept.label.name == label.name;
        let earlier = deeds.iter().position(|kept| is_same_place(kept) && (kept.is_write || !deed.is_write));
        let has_room = deeds.iter().filter(|kept| kept.is_write == deed.is_write).count() < MAX_DEEDS;
        // Of each place, the first read and the last write are kept.
        let mut kept =
            || KeptDeed { label: label.clone(), index, portrait: scene.portrait(deed.value), is_write: deed.is_write };
        match earlier {
            Some(position) if deed.is_write => deeds[position] = kept(),
            None if has_room => deeds.push(kept()),
            _ => {}
        }
    }

    fn is_done(&self) -> bool {
        self.selection.end.is_some_and(|end| self.last_started > end)
    }
}

fn label_of(deed: Deed<'_>, scene: &Scene<'_, '_, '_, '_>) -> Option<Rc<Label>> {
    let (name, descriptor) = scene.words_for(deed)?;
    Some(Rc::new(Label { name, descriptor: descriptor.to_owned() }))
}

impl KeptOccurrence {
    fn into_values(self, occurrence: OccurrenceId) -> ValuesOfOccurrence {
        let named = |deed: &KeptDeed| {
            let index = deed.index.map(|index| format!("[{index}]")).unwrap_or_default();
            deed.portrait.named(format!("{}{index}", deed.label.name), &deed.label.descriptor)
        };
        let all = |is_write| self.deeds.iter().filter(|deed| deed.is_write == is_write).map(named).collect();
        ValuesOfOccurrence { line: self.line, occurrence, number: self.number, read: all(false), written: all(true) }
    }
}

/// Those of the selected occurrences that have something to show, in their order.
pub fn values_of_lines(replay: &Replay<'_>, selection: &Selection) -> Checked<Vec<ValuesOfOccurrence>> {
    let (line_ids, lines_of_templates, started, labels, kept, last_started) = Default::default();
    let mut collector =
        Collector { selection, line_ids, lines_of_templates, started, labels, kept, watched: None, last_started };
    let warnings = watch_records(replay, &mut collector);
    let with_deeds = collector.kept.into_iter().filter(|(_, kept)| !kept.deeds.is_empty());
    let mut answer = Vec::from_iter(with_deeds.map(|(occurrence, kept)| kept.into_values(occurrence)));
    answer.sort_by_key(|values| values.occurrence);
    Checked { answer, warnings }
}
