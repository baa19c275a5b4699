//! The sweep towards the start, for one criterion or for many at once.
//!
//! An occurrence is marked like a node, and is counted when the sweep comes to the record that starts it.

use super::chunk::{Instance, Outline};
use super::closure::{Closures, bits_of};
use super::marks::{Criteria, Marking};
use super::memo::{Memo, MemoKey, Pattern};
use super::phrase::{Origin, Phrases};
use super::shared_marks::SharedMarks;
use super::sweep::{Tallies, Tally, no_tallies};
use super::{Graph, Marks};
use ddst_answer::Deps;
use ddst_replay::{NodeSet, TemplateId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::io;

pub const MAX_CRITERIA: usize = Criteria::BITS as usize;

/// Marks all that the nodes in `marks` depend on. Unless it `keeps_marks`, they are freed once they are passed.
pub fn sweep(
    graph: &Graph,
    closures: &Closures,
    marks: &mut Marks,
    keeps_marks: bool,
    progress: &dyn Fn(f64),
) -> io::Result<Tallies> {
    let mut tallies = no_tallies(graph);
    let count = |template: TemplateId, _, tally| tallies[template] += tally;
    Backward::new(graph, closures, marks, keeps_marks, count).run(graph, progress)?;
    Ok(tallies)
}

/// The slice of each of up to [`MAX_CRITERIA`] sets of nodes, from one sweep.
///
/// Slices soon run into each other. Criteria that have marked the same nodes of a phrase cost no more there than one.
pub fn sweep_together(
    graph: &Graph,
    deps: Deps,
    criteria: &[&NodeSet],
    progress: &dyn Fn(f64),
) -> io::Result<Vec<Tallies>> {
    let mut marks = SharedMarks::default();
    for (position, nodes) in criteria.iter().enumerate() {
        nodes.iter().for_each(|node| marks.mark(node.0, 1 << position));
    }
    let mut shared: FxHashMap<(TemplateId, Criteria), Tally> = FxHashMap::default();
    let count = |template, criteria, tally| *shared.entry((template, criteria)).or_default() += tally;
    let closures = Closures::new(graph.templates(), deps, |_| false);
    Backward::new(graph, &closures, &mut marks, false, count).run(graph, progress)?;
    let mut tallies = vec![no_tallies(graph); criteria.len()];
    for ((template, criteria), tally) in shared {
        bits_of(criteria).for_each(|criterion| tallies[criterion][template] += tally);
    }
    Ok(tallies)
}

/// What a backward sweep finds on a phrase instance. Each field is a bit set.
#[derive(Clone, Copy, Default)]
struct BackwardMarks {
    /// The instance's nodes that are marked.
    nodes: u64,
    /// The occurrences that start in the instance and are marked.
    occurrences: u64,
    /// The criteria that have marked exactly these.
    criteria: Criteria,
}

/// What a backward sweep marks in a phrase instance. Each field is a bit set.
#[derive(Clone, Copy, Default)]
struct Effect {
    /// The instance's nodes that are in the slice.
    nodes: u64,
    /// The slots that hold an earlier node on which those depend.
    node_slots: u64,
    /// The slots that hold an earlier occurrence to which those belong.
    occurrence_slots: u64,
}

impl Pattern for BackwardMarks {
    type Effect = Effect;

    #[inline(always)]
    fn words(self) -> [u64; 3] {
        [self.nodes, self.occurrences, self.criteria]
    }
}

/// A backward sweep in progress.
struct Backward<'a, M, C> {
    nodes: &'a mut M,
    occurrences: M,
    keeps_marks: bool,
    memo: Memo<BackwardMarks>,
    walker: PhraseWalker<'a, C>,
}

/// Follows marks through the records of one phrase, last to first, and passes the tallies to `count`.
struct PhraseWalker<'a, C> {
    phrases: &'a Phrases,
    closures: &'a Closures,
    count: C,
}

impl<'a, M: Marking, C: FnMut(TemplateId, Criteria, Tally)> Backward<'a, M, C> {
    fn new(graph: &'a Graph, closures: &'a Closures, nodes: &'a mut M, keeps_marks: bool, count: C) -> Self {
        let walker = PhraseWalker { phrases: &graph.phrases, closures, count };
        Backward { nodes, occurrences: M::default(), keeps_marks, memo: Memo::new(graph.phrases.extents.len()), walker }
    }

    fn run(mut self, graph: &Graph, progress: &dyn Fn(f64)) -> io::Result<()> {
        let records = graph.outlines().next_back().map_or(0, |last| last.records.end);
        let is_marked = |sweep: &Self, outline: &Outline| {
            sweep.nodes.any_near(outline.nodes.clone()) || sweep.occurrences.any_near(outline.occurrences.clone())
        };
        graph.scan((0..graph.outlines().len()).rev(), &mut self, is_marked, |sweep, outline, chunk| {
            progress(1.0 - outline.records.end as f64 / records as f64);
            sweep.occurrences.forget_above(outline.occurrences.end);
            if !sweep.keeps_marks {
                sweep.nodes.forget_above(outline.nodes.end);
            }
            chunk.backwards().for_each(|instance| sweep.step(instance));
        })?;
        self.memo.finish(|key, times| self.walker.walk(key, times));
        Ok(())
    }

    #[inline(always)]
    fn step(&mut self, instance: Instance<'_>) {
        let nodes = self.nodes.bits(instance.first_node, instance.extent.nodes);
        let occurrences = self.occurrences.bits(instance.first_occurrence, instance.extent.occurrences);
        if nodes | occurrences == 0 {
            return;
        }
        let nodes_shared = self.nodes.shared_by(instance.first_node, nodes);
        let occurrences_shared = self.occurrences.shared_by(instance.first_occurrence, occurrences);
        match (nodes_shared, occurrences_shared) {
            (Some(criteria), others) if occurrences == 0 || others == nodes_shared => {
                self.follow(instance, BackwardMarks { nodes, occurrences, criteria })
            }
            _ => self.step_apart(instance, nodes, occurrences),
        }
    }

    /// Handles an instance that different criteria have marked differently. It groups the criteria that have marked the
    /// same nodes and occurrences, and follows each group once.
    fn step_apart(&mut self, instance: Instance<'_>, nodes: u64, occurrences: u64) {
        // Few different sets of criteria occur, so first the marks of each set are gathered.
        let mut alike: SmallVec<[BackwardMarks; 8]> = SmallVec::new();
        let mut gather = |is_of_nodes: bool, marks: &M, first: u64, mut bits: u64| {
            while bits != 0 {
                let criteria = marks.criteria_of(first + u64::from(bits.trailing_zeros()));
                let is_alike = |bit: usize| u64::from(marks.criteria_of(first + bit as u64) == criteria) << bit;
                let found = bits_of(bits).fold(0, |found, bit| found | is_alike(bit));
                bits &= !found;
                match alike.iter_mut().find(|known| known.criteria == criteria) {
                    Some(known) if is_of_nodes => known.nodes = found,
                    Some(known) => known.occurrences = found,
                    None if is_of_nodes => alike.push(BackwardMarks { nodes: found, occurrences: 0, criteria }),
                    None => alike.push(BackwardMarks { nodes: 0, occurrences: found, criteria }),
                }
            }
        };
        gather(true, self.nodes, instance.first_node, nodes);
        gather(false, &self.occurrences, instance.first_occurrence, occurrences);

        let mut ungrouped = alike.iter().fold(0, |all, marks| all | marks.criteria);
        while ungrouped != 0 {
            let (one, mut group) =
                (1 << ungrouped.trailing_zeros(), BackwardMarks { nodes: 0, occurrences: 0, criteria: ungrouped });
            for &BackwardMarks { nodes, occurrences, criteria } in &alike {
                match criteria & one {
                    0 => group.criteria &= !criteria,
                    _ => {
                        group.nodes |= nodes;
                        group.occurrences |= occurrences;
                        group.criteria &= criteria;
                    }
                }
            }
            ungrouped &= !group.criteria;
            self.follow(instance, group);
        }
    }

    /// Marks what the marked nodes of one instance depend on.
    #[inline(always)]
    fn follow(&mut self, instance: Instance<'_>, marks: BackwardMarks) {
        let effect =
            self.memo.effect(MemoKey { phrase: instance.phrase, marks }, |key, times| self.walker.walk(key, times));
        self.nodes.mark_some(instance.slots, effect.node_slots, marks.criteria);
        self.occurrences.mark_some(instance.slots, effect.occurrence_slots, marks.criteria);
        if self.keeps_marks {
            bits_of(effect.nodes).for_each(|node| self.nodes.mark(instance.first_node + node as u64, marks.criteria));
        }
    }
}

impl<C: FnMut(TemplateId, Criteria, Tally)> PhraseWalker<'_, C> {
    #[inline(never)]
    fn walk(&mut self, key: MemoKey<BackwardMarks>, times: u64) -> Effect {
        let BackwardMarks { nodes, mut occurrences, criteria } = key.marks;
        let mut effect = Effect { nodes, ..Effect::default() };
        let mark = |origin, internal: &mut u64, slots: &mut u64| match origin {
            Origin::Nothing => {}
            Origin::Internal(position) => *internal |= 1 << position,
            Origin::Slot(slot) => *slots |= 1 << slot,
        };
        for (record, origins) in self.phrases.backwards(key.phrase) {
            let marked = effect.nodes >> record.first_node & ((1 << record.nodes) - 1);
            let reached = self.closures.behind(record.template, marked);
            effect.nodes |= reached.nodes << record.first_node;
            bits_of(reached.inputs)
                .for_each(|input| mark(origins[1 + input], &mut effect.nodes, &mut effect.node_slots));
            if self.closures.any_on_line(record.template, reached.nodes) {
                mark(origins[0], &mut occurrences, &mut effect.occurrence_slots);
            }
            let starts_marked = record.starts.is_some_and(|started| occurrences >> started & 1 != 0);
            if marked != 0 || starts_marked {
                let (records, occurrences) = (times * u64::from(marked != 0), times * u64::from(starts_marked));
                (self.count)(record.template, criteria, Tally { nodes: reached.nodes, records, occurrences });
            }
        }
        effect
    }
}
