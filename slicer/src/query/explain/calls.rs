//! What the graph leaves out of calls: which were in progress at a node, who made them, and which threw.
//!
//! A replay notes an event wherever a thread comes into a frame, by a call or a return, and wherever a frame begins a
//! call that enters a method. Deeper frames have higher levels, and the beginning of a call has the lowest level of its
//! frame. So a call is still in progress at a later node just if no level between the two is as low as its beginning's.

use super::track::{Event, Track};
use ddst_engines::graph::Marks;
use ddst_program::MethodId;
use ddst_replay::{Head, Leaving, NodeId, OccurrenceId, Sink, Templates};
use std::ops::Range;

/// An event's level is this many times its frame's depth, plus the two flags below.
const LEVELS_PER_FRAME: u32 = 4;
/// The thread has come into the frame. Without this flag, the frame begins a call.
const ARRIVAL: u32 = 2;
/// Untraced code has called the frame's method.
const CALLBACK: u32 = 1;

/// The calls of a run, as far as they are needed to put a dependence into words.
#[derive(Default)]
pub struct Calls {
    /// The first node of each stretch of one thread, and that thread.
    switches: Vec<(NodeId, usize)>,
    /// One for each thread.
    tracks: Vec<Track>,
    thrown: Marks,
}

impl Calls {
    pub fn thread_of(&self, node: NodeId) -> usize {
        self.switches[self.switches.partition_point(|switch| switch.0 <= node).saturating_sub(1)].1
    }

    /// Whether the node is that of an operation or an untraced call that threw.
    pub fn has_thrown(&self, node: NodeId) -> bool {
        self.thrown.contains(node.0)
    }

    /// Whether `later` was made in a method that the call at the node `call` had led to, while that call went on.
    pub fn is_within(&self, call: NodeId, later: NodeId) -> bool {
        let (thread, depth_at) = (self.thread_of(call), |node| self.level_at(node) / LEVELS_PER_FRAME);
        let goes_on = |lowest| lowest >= depth_at(call) * LEVELS_PER_FRAME + ARRIVAL;
        thread == self.thread_of(later)
            && depth_at(later) > depth_at(call)
            && self.tracks[thread].lowest(call.0 + 1..later.0 + 1).is_some_and(goes_on)
    }

    /// Whether the node was made in a method that untraced code had called.
    pub fn is_in_callback(&self, node: NodeId) -> bool {
        self.level_at(node) & CALLBACK != 0
    }

    fn level_at(&self, node: NodeId) -> u32 {
        self.tracks[self.thread_of(node)].level_at(node.0).unwrap_or(0)
    }
}

#[derive(Default)]
struct Frame {
    /// The first node of its last stretch of compiled code, until the call at the end of that has its event.
    unnoted_call: Option<NodeId>,
    is_callback: bool,
    has_run_a_line: bool,
}

/// The sink that writes [`Calls`]. Other sinks hold one, and pass on to it what they are told.
pub struct CallRecorder {
    calls: Calls,
    window: Range<u64>,
    stacks: Vec<Vec<Frame>>,
    thread: usize,
    next_node: NodeId,
    is_calling_back: bool,
}

impl CallRecorder {
    /// It notes only the calls at the nodes in `window`.
    pub fn within(window: Range<u64>) -> CallRecorder {
        let (calls, stacks, thread, is_calling_back) = Default::default();
        let mut recorder = CallRecorder { calls, window, stacks, thread, next_node: NodeId::FIRST, is_calling_back };
        recorder.switched_to(0);
        recorder
    }

    pub fn finish(self) -> Calls {
        self.calls
    }

    /// An event of the top frame.
    fn note(&mut self, node: NodeId, flag: u32) {
        let stack = &self.stacks[self.thread];
        let callback = if stack.last().is_some_and(|frame| frame.is_callback) { CALLBACK } else { 0 };
        let level = stack.len() as u32 * LEVELS_PER_FRAME + flag + callback;
        if self.window.contains(&node.0) {
            self.calls.tracks[self.thread].push(Event { node: node.0, level });
        }
    }
}

impl Sink for CallRecorder {
    fn record(&mut self, head: Head, _: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        if let Some(frame) = self.stacks[self.thread].last_mut().filter(|_| templates[head.template].is_of_segment) {
            frame.unnoted_call = Some(head.first_node);
            frame.has_run_a_line |= head.occurrence != OccurrenceId::NONE;
        }
        self.next_node = head.first_node.plus(head.node_count);
    }

    fn switched_to(&mut self, thread: usize) {
        if self.calls.switches.last().is_none_or(|last| last.1 != thread) {
            self.calls.switches.push((self.next_node, thread));
        }
        if self.stacks.len() <= thread {
            self.stacks.resize_with(thread + 1, Vec::new);
            self.calls.tracks.resize_with(thread + 1, Track::default);
        }
        self.thread = thread;
    }

    fn calling_back(&mut self) {
        self.is_calling_back = true;
    }

    fn threw(&mut self, node: NodeId) {
        self.calls.thrown.insert(node.0);
    }

    fn entered(&mut self, _: MethodId, _: impl Iterator<Item = NodeId>) {
        let caller = self.stacks[self.thread].last_mut();
        // A bridge, or like generated code, only hands on what untraced code gave it.
        let is_handed_on = caller.as_ref().is_some_and(|caller| caller.is_callback && !caller.has_run_a_line);
        if let Some(call) = caller.and_then(|caller| caller.unnoted_call.take()) {
            self.note(call, 0);
        }
        let is_callback = std::mem::take(&mut self.is_calling_back) || is_handed_on;
        self.stacks[self.thread].push(Frame { is_callback, ..Frame::default() });
        self.note(self.next_node, ARRIVAL);
    }

    fn left(&mut self, _: Leaving) {
        self.stacks[self.thread].pop();
        self.note(self.next_node, ARRIVAL);
    }
}
