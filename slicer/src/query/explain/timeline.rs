//! What tells the paper's arc kinds apart, and the graph leaves out: branch outcomes, loop turns and threads.
//!
//! One replay notes them as events. Number the loops in progress on a thread from 1, outermost first, across its
//! frames. A turn of loop `d` is an event of level `2d - 1`, and its start and its end have level `2d - 2`. So a loop
//! has come round between two nodes, and was in progress at both, just if the lowest level between them is odd.

use crate::query::Analysis;
use ddst_bytecode::{BlockId, Loops};
use ddst_program::control_dependence::is_true_when_taken;
use ddst_program::{MethodId, Program};
use ddst_replay::{Head, Leaving, NodeId, Sink, Statement, Template, TemplateId, Templates};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::borrow::Cow;
use std::ops::Range;

/// A question unpacks at most two batches.
const EVENTS_PER_BATCH: usize = 4096;
/// The level of an event that says its node is a branch that was taken.
const TAKEN: u32 = u32::MAX;

/// The start, a turn or the end of a loop, or a branch that was taken.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Event {
    /// The first node after a loop's event, or the node of a branch.
    node: u64,
    level: u32,
}

/// The timeline says, for any node, which thread made it, in which turn of which loops, and how its branch went.
#[derive(Default)]
pub struct Timeline {
    /// The first node of each stretch of one thread, and that thread.
    switches: Vec<(NodeId, usize)>,
    tracks: Vec<Track>,
}

/// One thread's events, in order. Runs repeat themselves, so they pack well.
#[derive(Default)]
struct Track {
    packed: Vec<Batch>,
    newest: Vec<Event>,
}

struct Batch {
    first: u64,
    last: u64,
    lowest: u32,
    bytes: Vec<u8>,
}

impl Analysis<'_> {
    /// The first call replays the run.
    pub(super) fn timeline(&self) -> &Timeline {
        self.timeline.get_or_init(|| Timeline::of(self, 0..u64::MAX))
    }
}

impl Timeline {
    /// It knows only of the nodes in `window`.
    pub fn of(analysis: &Analysis<'_>, window: Range<u64>) -> Timeline {
        let (timeline, threads, loops, entered_blocks) = Default::default();
        let program = analysis.representation.program;
        let mut recorder = TimelineRecorder {
            program,
            window,
            timeline,
            threads,
            thread: 0,
            next_node: NodeId::FIRST,
            loops,
            entered_blocks,
        };
        recorder.switched_to(0);
        analysis.replay_unchecked(|replay| replay.run(recorder)).0.timeline
    }

    pub fn thread_of(&self, node: NodeId) -> usize {
        self.switches[self.switches.partition_point(|switch| switch.0 <= node).saturating_sub(1)].1
    }

    /// Whether the two lie in different turns of one run of a loop.
    pub fn is_carried(&self, cause: NodeId, effect: NodeId) -> bool {
        let thread = self.thread_of(cause);
        thread == self.thread_of(effect)
            && self.tracks[thread].lowest(cause.0 + 1..effect.0 + 1).is_some_and(|level| level % 2 == 1)
    }

    /// Whether the condition was true, if the node is one of a two-way branch.
    pub fn outcome(&self, program: &Program, node: NodeId, statement: Statement) -> Option<bool> {
        let when_taken = is_true_when_taken(program.body(statement.method)?, statement.insn)?;
        let track = &self.tracks[self.thread_of(node)];
        let mut near = track.batches(node.0..node.0 + 1).map(Batch::events).chain([Cow::from(&track.newest)]);
        Some(near.any(|events| events.contains(&Event { node: node.0, level: TAKEN })) == when_taken)
    }
}

impl Track {
    fn push(&mut self, event: Event) {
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

    /// Of the loop events at `nodes`.
    fn lowest(&self, nodes: Range<u64>) -> Option<u32> {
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

/// The start of a block that a template passes.
struct BlockEntry {
    /// How many of the template's nodes come before.
    offset: u8,
    block: BlockId,
    /// The headers of the loops around it.
    loops: SmallVec<[BlockId; 2]>,
}

#[derive(Default)]
struct Stack {
    /// The headers of the loops in progress.
    loops: Vec<BlockId>,
    /// For each frame, how many of those are its callers'.
    frames: Vec<usize>,
}

/// The sink that writes a [`Timeline`].
struct TimelineRecorder<'a> {
    program: &'a Program,
    window: Range<u64>,
    timeline: Timeline,
    threads: Vec<Stack>,
    thread: usize,
    next_node: NodeId,
    loops: FxHashMap<MethodId, Loops>,
    entered_blocks: IndexVec<TemplateId, Vec<BlockEntry>>,
}

impl TimelineRecorder<'_> {
    fn block_entries(&mut self, template: &Template) -> Vec<BlockEntry> {
        let Some(body) = self.program.body(template.method).filter(|_| !template.blocks.is_empty()) else {
            return Vec::new();
        };
        let loops = self.loops.entry(template.method).or_insert_with(|| Loops::of(&body.flow));
        let block_entry = |(position, &block): (usize, &BlockId)| {
            let is_reached = |insn| template.blocks[position..].contains(&body.flow.block_of(insn));
            let offset = template.nodes.iter().take_while(|node| !is_reached(node.statement.insn)).count() as u8;
            BlockEntry { offset, block, loops: loops.around(block).into() }
        };
        template.blocks.iter().enumerate().map(block_entry).collect()
    }

    fn note(&mut self, node: NodeId, level: u32) {
        if self.window.contains(&node.0) {
            self.timeline.tracks[self.thread].push(Event { node: node.0, level });
        }
    }

    /// Ends all but the outermost `depth` loops.
    fn end_loops(&mut self, node: NodeId, depth: usize) {
        if depth < self.threads[self.thread].loops.len() {
            self.threads[self.thread].loops.truncate(depth);
            self.note(node, 2 * depth as u32);
        }
    }
}

impl Sink for TimelineRecorder<'_> {
    fn record(&mut self, head: Head, _: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        while self.entered_blocks.len() <= head.template.index() {
            let block_entries = self.block_entries(&templates[self.entered_blocks.next_idx()]);
            self.entered_blocks.push(block_entries);
        }
        let block_entries = std::mem::take(&mut self.entered_blocks[head.template]);
        for BlockEntry { offset, block, loops } in &block_entries {
            let (node, stack) = (head.first_node.plus(*offset), &self.threads[self.thread]);
            let base = stack.frames.last().copied().unwrap_or(0);
            let depth = base + stack.loops[base..].iter().take_while(|header| loops.contains(header)).count();
            let is_turn = stack.loops[base..depth].last() == Some(block);
            self.end_loops(node, depth);
            if is_turn {
                self.note(node, 2 * depth as u32 - 1);
            } else if loops.contains(block) {
                self.threads[self.thread].loops.push(*block);
                self.note(node, 2 * depth as u32);
            }
        }
        self.entered_blocks[head.template] = block_entries;
        self.next_node = head.first_node.plus(head.node_count);
    }

    fn branched(&mut self, taken: bool) {
        if taken {
            self.note(NodeId(self.next_node.0 - 1), TAKEN);
        }
    }

    fn switched_to(&mut self, thread: usize) {
        if self.timeline.switches.last().is_none_or(|last| last.1 != thread) {
            self.timeline.switches.push((self.next_node, thread));
        }
        if self.threads.len() <= thread {
            self.threads.resize_with(thread + 1, Stack::default);
            self.timeline.tracks.resize_with(thread + 1, Track::default);
        }
        self.thread = thread;
    }

    fn entered(&mut self, _: MethodId, _: impl Iterator<Item = NodeId>) {
        let stack = &mut self.threads[self.thread];
        stack.frames.push(stack.loops.len());
    }

    fn left(&mut self, _: Leaving) {
        let base = self.threads[self.thread].frames.pop().unwrap_or(0);
        self.end_loops(self.next_node, base);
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
            assert_eq!(track.lowest(start..start + length), within.map(|event| event.level).min(), "{start} {length}");
        }
    }
}
