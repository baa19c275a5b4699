//! What tells the paper's arc kinds apart, and the graph leaves out: branch outcomes and loop turns.
//!
//! One replay notes them as events. Number the loops in progress on a thread from 1, outermost first, across its
//! frames. A turn of loop `d` is an event of level `2d - 1`, and its start and its end have level `2d - 2`. So a loop
//! has come round between two nodes, and was in progress at both, just if the lowest level between them is odd.

use super::calls::{CallRecorder, Calls};
use super::track::{Event, TAKEN, Track};
use crate::query::Analysis;
use ddst_bytecode::{BlockId, Loops};
use ddst_program::control_dependence::is_true_when_taken;
use ddst_program::{MethodId, Program};
use ddst_replay::{Head, Leaving, NodeId, Sink, Statement, Template, TemplateId, Templates};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;

/// The timeline says, for any node, in which turn of which loops it was made, and how its branch went.
#[derive(Default)]
pub struct Timeline {
    pub calls: Calls,
    /// One for each thread.
    tracks: Vec<Track>,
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
        let (tracks, threads, loops, entered_blocks) = Default::default();
        let program = analysis.representation.program;
        let mut recorder = TimelineRecorder {
            program,
            calls: CallRecorder::within(window.clone()),
            window,
            tracks,
            threads,
            thread: 0,
            next_node: NodeId::FIRST,
            loops,
            entered_blocks,
        };
        recorder.switched_to(0);
        let TimelineRecorder { calls, tracks, .. } = analysis.replay_unchecked(|replay| replay.run(recorder)).0;
        Timeline { calls: calls.finish(), tracks }
    }

    /// Whether the two lie in different turns of one run of a loop.
    pub fn is_carried(&self, cause: NodeId, effect: NodeId) -> bool {
        let thread = self.calls.thread_of(cause);
        thread == self.calls.thread_of(effect)
            && self.tracks[thread].lowest(cause.0 + 1..effect.0 + 1).is_some_and(|level| level % 2 == 1)
    }

    /// Whether the condition was true, if the node is one of a two-way branch.
    pub fn outcome(&self, program: &Program, node: NodeId, statement: Statement) -> Option<bool> {
        let when_taken = is_true_when_taken(program.body(statement.method)?, statement.insn)?;
        Some(self.tracks[self.calls.thread_of(node)].has(Event { node: node.0, level: TAKEN }) == when_taken)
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
    calls: CallRecorder,
    tracks: Vec<Track>,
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
            self.tracks[self.thread].push(Event { node: node.0, level });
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
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        self.calls.record(head, inputs, templates);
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
        self.calls.switched_to(thread);
        if self.threads.len() <= thread {
            self.threads.resize_with(thread + 1, Stack::default);
            self.tracks.resize_with(thread + 1, Track::default);
        }
        self.thread = thread;
    }

    fn calling_back(&mut self) {
        self.calls.calling_back();
    }

    fn threw(&mut self, node: NodeId) {
        self.calls.threw(node);
    }

    fn entered(&mut self, method: MethodId, parameters: impl Iterator<Item = NodeId>) {
        self.calls.entered(method, parameters);
        let stack = &mut self.threads[self.thread];
        stack.frames.push(stack.loops.len());
    }

    fn left(&mut self, how: Leaving) {
        self.calls.left(how);
        let base = self.threads[self.thread].frames.pop().unwrap_or(0);
        self.end_loops(self.next_node, base);
    }
}
