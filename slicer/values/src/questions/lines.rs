//! What some occurrences of lines have read and written, to stand beside those lines.

use super::Checked;
use crate::heap::{Part, Place};
use crate::interpreter::{Deed, Target, Watcher, watch_records};
use crate::printing::Portrait;
use crate::scene::Scene;
use crate::value::Text;
use ddst_answer::{Dependence, NamedValue};
use ddst_bytecode::Insn;
use ddst_engines::graph::{Marking, Marks};
use ddst_program::Line;
use ddst_replay::{Head, NodeId, OccurrenceId, Occurrences, Replay, Source, Template, TemplateId, Templates};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many reads of one occurrence are kept, and how many writes.
const MAX_DEEDS: usize = 4;

/// Which occurrences are wanted, and which of their deeds.
pub struct Selection<'m> {
    occurrences: Marks,
    /// If it is given, only the deeds of these nodes count.
    pub nodes: Option<&'m Marks>,
    /// The records of these occurrences count for their inputs even where none of their nodes does.
    pub criterion: Occurrences,
    /// If it is given, a value from an earlier record counts only if it comes from one of these nodes.
    pub inputs: Option<&'m Marks>,
    /// Nothing is wanted once the run is past both this occurrence and this node.
    pub end: Option<(OccurrenceId, NodeId)>,
}

impl Selection<'_> {
    /// All that these occurrences did.
    pub fn of(wanted: impl IntoIterator<Item = OccurrenceId>) -> Self {
        let mut occurrences = Marks::default();
        wanted.into_iter().for_each(|occurrence| _ = occurrences.insert(occurrence.0));
        Selection { occurrences, nodes: None, criterion: Occurrences::default(), inputs: None, end: None }
    }
}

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

/// An instruction of a template.
struct Site {
    insn: Insn,
    /// The record's nodes that its value rests on, and the record's inputs, as bits.
    nodes: u64,
    inputs: u64,
    /// It is worked out at its first deed, and is then `None` if that has no name.
    label: Option<Option<Rc<Label>>>,
}

/// The record whose instructions run next, with those of its nodes and inputs that count.
#[derive(Clone, Copy)]
struct Watched {
    head: Head,
    nodes: u64,
    inputs: u64,
}

struct Collector<'m> {
    selection: Selection<'m>,
    line_ids: FxHashMap<Line, LineId>,
    /// `None` for a template that is on no line.
    lines_of_templates: IndexVec<TemplateId, Option<LineId>>,
    /// How many occurrences each line has had.
    started: IndexVec<LineId, u64>,
    /// Those of the templates that have been watched.
    sites: FxHashMap<TemplateId, Vec<Site>>,
    kept: FxHashMap<OccurrenceId, KeptOccurrence>,
    watched: Option<Watched>,
    last: (OccurrenceId, NodeId),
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
    fn watch(&mut self, head: Head, template: &Template) -> Option<Watched> {
        let (line, id) = template.line.zip(self.lines_of_templates[head.template])?;
        let number = self.started[id];
        self.kept.entry(head.occurrence).or_insert_with(|| KeptOccurrence { line, number, deeds: Vec::new() });
        template.is_of_segment.then_some(())?;
        let sites = || template.insns.iter().map(|&insn| site_of(insn, template)).collect();
        self.sites.entry(head.template).or_insert_with(sites);
        let nodes = self.selection.nodes.map_or(u64::MAX, |nodes| nodes.bits(head.first_node.0, head.node_count));
        (nodes != 0 || self.selection.criterion.contains(&head.occurrence)).then_some(Watched {
            head,
            nodes,
            inputs: 0,
        })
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
            self.last = (head.occurrence, head.first_node);
            self.lines_of_templates[head.template].inspect(|&line| self.started[line] += 1);
        }
        let is_wanted = self.selection.occurrences.contains(head.occurrence.0);
        self.watched = if is_wanted { self.watch(head, &templates[head.template]) } else { None };
        self.watched.is_some()
    }

    fn take_inputs(&mut self, inputs: &mut dyn Iterator<Item = NodeId>) {
        let counts = |input: NodeId| self.selection.inputs.is_none_or(|marks| marks.contains(input.0));
        let taken = inputs.enumerate().fold(0, |bits, (at, input)| bits | u64::from(counts(input)) << at);
        self.watched.iter_mut().for_each(|watched| watched.inputs = taken);
    }

    fn is_watching(&self) -> bool {
        self.watched.is_some()
    }

    fn see(&mut self, deed: Deed<'_>, scene: &mut Scene<'_, '_, '_, '_>) {
        let Some(Watched { head, nodes, inputs }) = self.watched else { return };
        let Some(sites) = self.sites.get_mut(&head.template) else { return };
        let counts = |site: &&mut Site| site.nodes & nodes != 0 || site.inputs & inputs != 0;
        let Some(site) = sites.iter_mut().find(|site| site.insn == deed.insn).filter(counts) else { return };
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
        let Some(KeptOccurrence { deeds, .. }) = self.kept.get_mut(&head.occurrence) else { return };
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
        self.selection.end.is_some_and(|end| self.last.0 > end.0 && self.last.1 > end.1)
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
pub fn values_of_lines(replay: &Replay<'_>, selection: Selection<'_>) -> Checked<Vec<ValuesOfOccurrence>> {
    let (line_ids, lines_of_templates, started, sites, kept, last) = Default::default();
    let mut collector =
        Collector { selection, line_ids, lines_of_templates, started, sites, kept, watched: None, last };
    let warnings = watch_records(replay, &mut collector);
    let with_deeds = collector.kept.into_iter().filter(|(_, kept)| !kept.deeds.is_empty());
    let mut answer = Vec::from_iter(with_deeds.map(|(occurrence, kept)| kept.into_values(occurrence)));
    answer.sort_by_key(|values| values.occurrence);
    Checked { answer, warnings }
}
