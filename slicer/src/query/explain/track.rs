//! A thread's events as a packed list, which can give the lowest level between two nodes.

use std::borrow::Cow;
use std::ops::Range;

/// A question unpacks at most two batches.
const EVENTS_PER_BATCH: usize = 4096;
/// The level of an event that says its node is a branch that was taken.
pub const TAKEN: u32 = u32::MAX;

/// Something that happened between two nodes. Its level says what, and how deep in loops or calls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Event {
    /// The first node after it, or the node of a branch.
    pub node: u64,
    pub level: u32,
}

/// One thread's events, in order. Runs repeat themselves, so they pack well.
#[derive(Default)]
pub struct Track {
    packed: Vec<Batch>,
    newest: Vec<Event>,
}

struct Batch {
    first: u64,
    last: u64,
    lowest: u32,
    bytes: Vec<u8>,
}

impl Track {
    pub fn push(&mut self, event: Event) {
        self.newest.push(event);
        if self.newest.len() == EVENTS_PER_BATCH {
            self.packed.push(Batch::of(&self.newest));
            self.newest.clear();
        }
    }

    fn batches(&self, nodes: Range<u64>) -> impl Iterator<Item = &Batch> {
        let first = self.packed.partition_point(|batch| batch.last < nodes.start);
        self.packed[first..].iter().take_while(move |batch| batch.first < nodes.end)
    }

    pub fn has(&self, event: Event) -> bool {
        let mut near = self.batches(event.node..event.node + 1).map(Batch::events).chain([Cow::from(&self.newest)]);
        near.any(|events| events.contains(&event))
    }

    /// The level of the last event at or before `node`.
    pub fn level_at(&self, node: u64) -> Option<u32> {
        let among = |events: &[Event]| events.iter().rfind(|event| event.node <= node).map(|event| event.level);
        let begun = self.packed.partition_point(|batch| batch.first <= node);
        among(&self.newest).or_else(|| among(&self.packed[..begun].last()?.events()))
    }

    /// The lowest level among the events at `nodes`, other than [`TAKEN`].
    pub fn lowest(&self, nodes: Range<u64>) -> Option<u32> {
        let among =
            |events: &[Event]| events.iter().filter(|event| nodes.contains(&event.node)).map(|event| event.level).min();
        let packed = self.batches(nodes.clone()).filter_map(|batch| {
            let is_whole = nodes.contains(&batch.first) && nodes.contains(&batch.last);
            if is_whole { Some(batch.lowest) } else { among(&batch.events()) }
        });
        packed.chain(among(&self.newest)).min().filter(|&level| level != TAKEN)
    }
}

impl Batch {
    fn of(events: &[Event]) -> Batch {
        let (first, last) = (events[0].node, events[events.len() - 1].node);
        // Distances, and levels with `TAKEN` as 0, take a byte each.
        let small = events.iter().scan(first, |before, &Event { node, level }| {
            Some((node.wrapping_sub(std::mem::replace(before, node)), level.wrapping_add(1)))
        });
        let plain = bincode::serde::encode_to_vec(Vec::from_iter(small), bincode::config::standard());
        let bytes = zstd::bulk::compress(&plain.expect("numbers can be encoded"), 1).expect("memory can be written");
        Batch {
            first,
            last,
            lowest: events.iter().fold(TAKEN, |lowest, event| lowest.min(event.level)),
            bytes: bytes.to_vec(),
        }
    }

    fn events(&self) -> Cow<'_, [Event]> {
        let plain = zstd::decode_all(&self.bytes[..]).expect("it was packed here");
        let (small, _): (Vec<(u64, u32)>, _) =
            bincode::serde::decode_from_slice(&plain, bincode::config::standard()).expect("it was encoded here");
        let whole = small.into_iter().scan(self.first, |node, (distance, level)| {
            *node = node.wrapping_add(distance);
            Some(Event { node: *node, level: level.wrapping_sub(1) })
        });
        whole.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_level_is_found_across_batches() {
        let event = |number: u64| Event {
            node: 3 * number,
            level: if number.is_multiple_of(2) { TAKEN } else { (number * 7919 % 5003) as u32 },
        };
        let (events, mut track) = (Vec::from_iter((0..15_000).map(event)), Track::default());
        events.iter().for_each(|&event| track.push(event));
        assert_eq!(track.packed.len(), 3);
        for (start, length) in
            (0..46_000).step_by(2_047).flat_map(|start| [1, 40, 13_000, 30_000].map(|length| (start, length)))
        {
            let within =
                events.iter().filter(|event| (start..start + length).contains(&event.node) && event.level != TAKEN);
            assert_eq!(track.level_at(start), events.iter().rfind(|it| it.node <= start).map(|it| it.level));
            assert_eq!(track.lowest(start..start + length), within.map(|event| event.level).min(), "{start} {length}");
        }
    }
}
