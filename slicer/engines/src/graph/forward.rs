//! The sweep towards the end. An occurrence is counted when the first of its nodes is reached.

use super::chunk::Outline;
use super::closure::{Closure, Closures, bits_of};
use super::marks::Marking;
use super::memo::{Memo, MemoKey, Pattern};
use super::phrase::Origin;
use super::sweep::{Tallies, Tally, no_tallies};
use super::{Graph, Marks};
use ddst_replay::NodeId;
use std::io;

/// What a forward sweep finds on a phrase instance.
#[derive(Clone, Copy, Default)]
struct ForwardMarks {
    /// The slots that hold a marked node or occurrence, as bits.
    slots: u64,
    /// The instance's nodes that are marked already, as bits.
    nodes: u64,
    /// How many of its nodes lie before the start of the sweep, up to 64.
    nodes_before_start: u64,
}

/// What a forward sweep marks in a phrase instance. Each field is a bit set.
#[derive(Clone, Copy, Default)]
struct Effect {
    /// The instance's nodes that are in the slice.
    nodes: u64,
    /// The occurrences that start in the instance and are in the slice.
    occurrences: u64,
    /// The slots that hold an earlier occurrence which enters the slice here.
    occurrence_slots: u64,
}

impl Pattern for ForwardMarks {
    type Effect = Effect;

    #[inline(always)]
    fn words(self) -> [u64; 3] {
        [self.slots, self.nodes, self.nodes_before_start]
    }
}

/// Marks all that depends on `nodes`, in the records that do not start before `from`. Also gives their occurrences.
pub fn sweep(
    graph: &Graph,
    closures: &Closures,
    nodes: &mut Marks,
    from: NodeId,
    progress: &dyn Fn(f64),
) -> io::Result<(Tallies, Marks)> {
    let (mut tallies, mut occurrences) = (no_tallies(graph), Marks::default());
    let mut memo = Memo::new(graph.phrases.extents.len());
    let mut walk = |key, times| walk(graph, closures, &mut tallies, key, times);
    let records = graph.outlines().next_back().map_or(0, |last| last.records.end);
    // Slots hold 0 for no node, and for no occurrence, which is never to be counted.
    occurrences.insert(0);
    let is_ahead = |_: &(), outline: &Outline| outline.nodes.end > from.0;
    graph.scan(0..graph.outlines().len(), &mut (), is_ahead, |_, outline, chunk| {
        progress(outline.records.start as f64 / records as f64);
        for instance in chunk.forwards() {
            let slots = graph.phrases.predictors(instance.extent).iter().zip(instance.slots).rev();
            let (marked, any_node) = slots.fold((0, false), |(marked, any_node), (predictor, &value)| {
                let is_node = !predictor.is_occurrence() && value != 0 && nodes.contains(value);
                (
                    marked << 1 | u64::from(is_node || predictor.is_occurrence() && occurrences.contains(value)),
                    any_node | is_node,
                )
            });
            let seeds = nodes.bits(instance.first_node, instance.extent.nodes);
            if any_node || seeds != 0 {
                let nodes_before_start = from.0.saturating_sub(instance.first_node).min(64);
                let marks = ForwardMarks { slots: marked, nodes: seeds, nodes_before_start };
                let effect = memo.effect(MemoKey { phrase: instance.phrase, marks }, &mut walk);
                nodes.insert_bits(instance.first_node, effect.nodes);
                occurrences.insert_bits(instance.first_occurrence, effect.occurrences);
                bits_of(effect.occurrence_slots).for_each(|slot| _ = occurrences.insert(instance.slots[slot]));
            }
        }
    })?;
    memo.finish(walk);
    Ok((tallies, occurrences))
}

/// Follows the marks through a phrase's records, first to last, and adds `times` such instances to the tallies.
fn walk(graph: &Graph, closures: &Closures, tallies: &mut Tallies, key: MemoKey<ForwardMarks>, times: u64) -> Effect {
    let ForwardMarks { slots, nodes, nodes_before_start } = key.marks;
    let mut effect = Effect { nodes, ..Effect::default() };
    let records = graph.phrases.forwards(key.phrase);
    for (record, origins) in records.filter(|(record, _)| u64::from(record.first_node) >= nodes_before_start) {
        let is_marked = |origin, internal: u64, slots: u64| match origin {
            Origin::Nothing => None,
            Origin::Internal(position) => Some(internal >> position & 1),
            Origin::Slot(slot) => Some(slots >> slot & 1),
        };
        let marks = origins[1..].iter().rev().map(|&origin| is_marked(origin, effect.nodes, slots).unwrap_or(0));
        let marked =
            Closure { inputs: marks.fold(0, |bits, mark| bits << 1 | mark), nodes: nodes >> record.first_node };
        let reached = closures.ahead(record.template, record.nodes, marked);
        effect.nodes |= reached << record.first_node;
        let is_new = closures.any_on_line(record.template, reached)
            && is_marked(origins[0], effect.occurrences, slots | effect.occurrence_slots) == Some(0);
        match origins[0] {
            Origin::Internal(position) => effect.occurrences |= u64::from(is_new) << position,
            Origin::Slot(slot) => effect.occurrence_slots |= u64::from(is_new) << slot,
            Origin::Nothing => {}
        }
        let (records, occurrences) = (times * u64::from(reached != 0), times * u64::from(is_new));
        tallies[record.template] += Tally { nodes: reached, records, occurrences };
    }
    effect
}
