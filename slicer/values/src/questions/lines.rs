//! What some occurrences of lines have read and written, to stand beside those lines.
//!
//! A line of a slice may have millions of occurrences, and which are the last shows only at the end. So deeds are kept as they are,
//! and put into words only for the occurrences that remain.

use super::Checked;
use crate::heap::{Part, Place};
use crate::interpreter::{Deed, Target, Watcher, watch_once};
use crate::late_writes::LateWrites;
use crate::printing::Portrait;
use crate::scene::Scene;
use crate::value::Text;
use ddst_answer::{Dependence, NamedValue};
use ddst_bytecode::Insn;
use ddst_program::Line;
use ddst_replay::{Head, NodeId, OccurrenceId, Replay, Source, Template, TemplateId, Templates};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::rc::Rc;

/// How many reads of one occurrence are kept, and how many writes.
const MAX_DEEDS: usize = 4;

/// Which occurrences are wanted, and which of their deeds.
pub trait Selection {
    /// How many are kept for each line.
    fn per_line(&self) -> usize;

    /// Whether those are the last that it takes, or the first.
    fn prefers_last(&self) -> bool;

    /// Those of the record's nodes that count, as bits. `None` if the record is not wanted.
    fn nodes_of(&mut self, head: Head, line: Line) -> Option<u64>;

    /// Whether a value from this earlier node counts.
    fn takes(&self, node: NodeId) -> bool;

    fn is_done(&self) -> bool;
}

/// The named values that one occurrence read, and those that it wrote or returned.
pub struct ValuesOfOccurrence {
    pub line: Line,
    pub occurrence: OccurrenceId,
    /// Which of its line's occurrences it is, from 1. `None` if another had started in the meantime.
    pub number: Option<u64>,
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
    id: OccurrenceId,
    number: Option<u64>,
    deeds: Vec<KeptDeed>,
}

struct KeptLine {
    line: Line,
    started: u64,
    last_started: OccurrenceId,
    occurrences: VecDeque<KeptOccurrence>,
}

/// An instruction of a template.
struct Site {
    insn: Insn,
    /// The record's nodes that its value rests on, and the record's inputs, as bits.
    nodes: u64,
    inputs: u64,
    /// It is worked out at its first deed, and is then `None` if that has no name.
    label: Option<Option<Rc<Label>>>,
}

/// What is worked out once for a template that is on a line.
struct Outline {
    line: usize,
    sites: Vec<Site>,
}

/// The record whose instructions run next, with those of its nodes and inputs that count.
#[derive(Clone, Copy)]
struct Watched {
    head: Head,
    nodes: u64,
    inputs: u64,
}

struct Collector<S> {
    selection: S,
    outlines: IndexVec<TemplateId, Option<Outline>>,
    positions: FxHashMap<Line, usize>,
    lines: Vec<KeptLine>,
    watched: Option<Watched>,
}

fn site_of(insn: Insn, template: &Template) -> Site {
    let arcs = template.accesses.iter().filter(|access| access.insn == insn).flat_map(|access| &access.value);
    let mut site = Site { insn, nodes: 0, inputs: 0, label: None };
    for (source, _) in arcs.filter(|arc| arc.1 == Dependence::Value) {
        match *source {
            Source::Node(node) => site.nodes |= 1 << node,
            Source::Input(input) => site.inputs |= 1 << input,
        }
    }
    // A result, an element or a constant counts whenever its record does.
    Site { nodes: if site.nodes | site.inputs == 0 { u64::MAX } else { site.nodes }, ..site }
}

impl<S> Collector<S> {
    #[cold]
    fn outline(&mut self, templates: &Templates) {
        for template in &templates.raw[self.outlines.len()..] {
            self.outlines.push(template.line.filter(|_| template.is_of_segment).map(|line| {
                let kept =
                    KeptLine { line, started: 0, last_started: OccurrenceId::NONE, occurrences: VecDeque::new() };
                let line = *self.positions.entry(line).or_insert_with(|| {
                    self.lines.push(kept);
                    self.lines.len() - 1
                });
                Outline { line, sites: template.insns.iter().map(|&insn| site_of(insn, template)).collect() }
            }));
        }
    }
}

impl KeptLine {
    /// The deeds of an occurrence, which is kept from now on if there is room.
    fn deeds_of(&mut self, id: OccurrenceId, selection: &impl Selection) -> Option<&mut Vec<KeptDeed>> {
        let position = match self.occurrences.iter().rposition(|kept| kept.id == id) {
            Some(position) => position,
            None => {
                let is_full = self.occurrences.len() >= selection.per_line();
                let oldest =
                    if is_full { Some(selection.prefers_last().then(|| self.occurrences.pop_front())??) } else { None };
                let mut deeds = oldest.map(|oldest| oldest.deeds).unwrap_or_default();
                deeds.clear();
                self.occurrences.push_back(KeptOccurrence {
                    id,
                    number: (self.last_started == id).then_some(self.started),
                    deeds,
                });
                self.occurrences.len() - 1
            }
        };
        Some(&mut self.occurrences[position].deeds)
    }
}

impl<S: Selection> Watcher for Collector<S> {
    fn needs_heap(&self) -> bool {
        false
    }

    fn record(&mut self, head: Head, templates: &Templates) -> bool {
        if head.template >= self.outlines.next_idx() {
            self.outline(templates);
        }
        self.watched = None;
        let Some(outline) = &self.outlines[head.template] else { return false };
        if head.starts_occurrence {
            let line = &mut self.lines[outline.line];
            (line.started, line.last_started) = (line.started + 1, head.occurrence);
        }
        self.watched = self.selection.nodes_of(head, self.lines[outline.line].line).map(|nodes| Watched {
            head,
            nodes,
            inputs: 0,
        });
        self.watched.is_some()
    }

    fn take_inputs(&mut self, inputs: &mut dyn Iterator<Item = NodeId>) {
        let taken = inputs.enumerate().fold(0, |bits, (at, input)| bits | u64::from(self.selection.takes(input)) << at);
        self.watched.iter_mut().for_each(|watched| watched.inputs = taken);
    }

    fn is_watching(&self) -> bool {
        self.watched.is_some()
    }

    fn see(&mut self, deed: Deed<'_>, scene: &mut Scene<'_, '_, '_, '_>) {
        let Some(Watched { head, nodes, inputs }) = self.watched else { return };
        let Some(outline) = &mut self.outlines[head.template] else { return };
        let counts = |site: &&mut Site| site.nodes & nodes != 0 || site.inputs & inputs != 0;
        let Some(site) = outline.sites.iter_mut().find(|site| site.insn == deed.insn).filter(counts) else { return };
        let Some(label) = site.label.get_or_insert_with(|| label_of(deed, scene)) else { return };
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
        let Some(deeds) = self.lines[outline.line].deeds_of(head.occurrence, &self.selection) else { return };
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
        self.selection.is_done()
    }
}

fn label_of(deed: Deed<'_>, scene: &Scene<'_, '_, '_, '_>) -> Option<Rc<Label>> {
    let (name, descriptor) = scene.words_for(deed)?;
    Some(Rc::new(Label { name, descriptor: descriptor.to_owned() }))
}

impl KeptOccurrence {
    fn into_values(self, line: Line) -> ValuesOfOccurrence {
        let named = |deed: &KeptDeed| {
            let index = deed.index.map(|index| format!("[{index}]")).unwrap_or_default();
            deed.portrait.named(format!("{}{index}", deed.label.name), &deed.label.descriptor)
        };
        let all = |is_write| self.deeds.iter().filter(|deed| deed.is_write == is_write).map(named).collect();
        ValuesOfOccurrence { line, occurrence: self.id, number: self.number, read: all(false), written: all(true) }
    }
}

pub fn values_of_lines(replay: &Replay<'_>, selection: impl Selection) -> Checked<Vec<ValuesOfOccurrence>> {
    let (outlines, positions, lines) = Default::default();
    let mut collector = Collector { selection, outlines, positions, lines, watched: None };
    let (warnings, _) = watch_once(replay, &mut collector, LateWrites::default());
    let of_line =
        |kept: KeptLine| kept.occurrences.into_iter().map(move |occurrence| occurrence.into_values(kept.line));
    Checked { answer: collector.lines.into_iter().flat_map(of_line).collect(), warnings }
}
