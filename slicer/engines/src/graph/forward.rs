//! The sweep towards the end. An occurrence is counted when the first of its nodes is reached.

use super::chunk::Outline;
use super::closure::{Closure, Closures, bits_of};
use super::marks::Marking;
use super::memo::{Effect, Meeting, Memo};
use super::phrase::Origin;
use super::sweep::{Tallies, Tally, no_tallies};
use super::{Graph, Marks};
use ddst_replay::NodeId;
use std::io;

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
    let mut walk = |meeting, times| walk(graph, closures, &mut tallies, meeting, times);
    let records = graph.outlines().next_back().map_or(0, |last| last.records.end);
    // Slots hold 0 for no node, and for no occurrence, which is never to be counted.
    occurrences.insert(0);
    let is_ahead = |_: &(), outline: &Outline| outline.nodes.end > from.0;
    graph.scan(0..graph.outlines().len(), &mut (), is_ahead, |_, outline, chunk| {
        progress(outline.records.start as f64 / records as f64);
        for instance in chunk.forwards() {
            let slots = graph.phrases.sites(instance.extent).iter().zip(instance.slots).rev();
            let (marked, any_node) = slots.fold((0, false), |(marked, any_node), (site, &value)| {
                let is_node = !site.is_occurrence() && value != 0 && nodes.contains(value);
                (
                    marked << 1 | u64::from(is_node || site.is_occurrence() && occurrences.contains(value)),
                    any_node | is_node,
                )
            });
            let seeds = nodes.bits(instance.first_node, instance.extent.nodes);
            if any_node || seeds != 0 {
                let marks = [marked, seeds, from.0.saturating_sub(instance.first_node).min(64)];
                let effect = memo.effect(Meeting { phrase: instance.phrase, marks }, &mut walk);
                nodes.insert_bits(instance.first_node, effect.nodes);
                occurrences.insert_bits(instance.first_occurrence, effect.others);
                bits_of(effect.occurrence_slots).for_each(|slot| _ = occurrences.insert(instance.slots[slot]));
            }
        }
    })?;
    memo.finish(walk);
    Ok((tallies, occurrences))
}

/// A meeting's marks are the phrase's marked slots, its marked nodes, and how many of its nodes lie before the start.
fn walk(graph: &Graph, closures: &Closures, tallies: &mut Tallies, meeting: Meeting, times: u64) -> Effect {
    let [slots, nodes, too_early] = meeting.marks;
    let mut effect = Effect { nodes, ..Effect::default() };
    let records = graph.phrases.forwards(meeting.phrase);
    for (record, origins) in records.filter(|(record, _)| u64::from(record.first_node) >= too_early) {
        let is_marked = |origin, internal: u64, slots: u64| match origin {
            Origin::Nothing => None,
            Origin::Own(position) => Some(internal >> position & 1),
            Origin::Slot(slot) => Some(slots >> slot & 1),
        };
        let marks = origins[1..].iter().rev().map(|&origin| is_marked(origin, effect.nodes, slots).unwrap_or(0));
        let marked =
            Closure { inputs: marks.fold(0, |bits, mark| bits << 1 | mark), nodes: nodes >> record.first_node };
        let reached = closures.ahead(record.template, record.nodes, marked);
        effect.nodes |= reached << record.first_node;
        let is_new = closures.any_on_line(record.template, reached)
            && is_marked(origins[0], effect.others, slots | effect.occurrence_slots) == Some(0);
        match origins[0] {
            Origin::Own(position) => effect.others |= u64::from(is_new) << position,
            Origin::Slot(slot) => effect.occurrence_slots |= u64::from(is_new) << slot,
            Origin::Nothing => {}
        }
        let (records, occurrences) = (times * u64::from(reached != 0), times * u64::from(is_new));
        tallies[record.template] += Tally { nodes: reached, records, occurrences };
    }
    effect
}
