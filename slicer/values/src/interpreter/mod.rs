//! Runs the instructions that replay has passed, on values.
//!
//! This file takes in replay's steps. `instructions` runs code within a frame, `calls` goes from frame to frame, and `sources` finds
//! the values that are not computed. `background` moves the work to another core.

mod background;
mod calls;
mod instructions;
mod sources;

pub use background::watch_records;

use crate::code::{Code, Method, MethodStorage};
use crate::heap::{Heap, Place};
use crate::late_writes::LateWrites;
use crate::notes::{Noted, Notes};
use crate::order::Time;
use crate::scene::Scene;
use crate::value::{Identity, Value};
use ddst_bytecode::{Insn, Slot};
use ddst_program::Line;
use ddst_replay::{
    CodeStorage, Head, Leaving, NodeId, OccurrenceId, Recorded, Replay, Replayer, Shadows, Sink, Step, Templates,
};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

/// Replay asks the watcher whether it is done after so many records.
const RECORDS_AT_A_TIME: u64 = 1 << 12;
const MAX_PROBLEMS: usize = 3;

/// What looks on while the interpreter runs.
pub trait Watcher {
    /// Whether it looks into objects. Keeping the heap takes most of the interpreter's time.
    fn needs_heap(&self) -> bool;

    /// The top frame is about to run the first code of an occurrence.
    fn start(&mut self, _line: Line, _occurrence: OccurrenceId, _scene: &mut Scene<'_, '_, '_, '_>) {}

    fn enter(&mut self, _scene: &mut Scene<'_, '_, '_, '_>) {}

    /// A record of replay, whose deeds follow. Says whether it wants those.
    fn record(&mut self, _head: Head, _templates: &Templates) -> bool {
        false
    }

    /// Whether it wants to see the deeds of the instructions that run next.
    fn is_watching(&self) -> bool {
        false
    }

    fn see(&mut self, _deed: Deed<'_>, _scene: &mut Scene<'_, '_, '_, '_>) {}

    fn is_done(&self) -> bool;
}

/// A read or a write by an instruction of the top frame.
#[derive(Clone, Copy)]
pub struct Deed<'v> {
    pub insn: Insn,
    pub target: Target,
    pub value: &'v Value,
    pub is_write: bool,
}

/// What is read or written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// `activation` tells one frame from all others of the run.
    Local {
        activation: u64,
        slot: Slot,
    },
    /// `None` if it is not known which place it is, or untraced code declares it.
    Heap(Option<Place>),
    Result,
}

/// One activation of a method.
pub struct Frame<'p> {
    pub method: &'p Method<'p>,
    pub activation: u64,
    /// Where its locals start among the thread's values. Its operands follow them.
    pub base: usize,
    /// The instruction that it is about to run, or the last that it has begun.
    pub insn: Insn,
    pub line: Option<(u32, OccurrenceId)>,
    is_announced: bool,
    has_notes: bool,
    /// Whether it got its caller's operands as they were, and so gives its result back as it is.
    is_callee: bool,
    result: Value,
    call: Option<calls::CallInProgress>,
    /// Notes of its own that came before an upcall, which replay has placed too early.
    set_aside: VecDeque<Noted>,
    owed: Owed,
}

/// The notes that a frame has gone without, because replay has placed an upcall too late. They come after the upcall's own,
/// and must be skipped before any frame reads on.
#[derive(Default, Clone, Copy)]
struct Owed {
    count: u32,
    /// The object that the first of them describes. It is printing an object that most often causes such an upcall.
    about: Option<Identity>,
}

/// One thread of the program.
pub struct Thread<'p> {
    /// Its position in the trace.
    pub number: usize,
    pub frames: Vec<Frame<'p>>,
    pub values: Vec<Value>,
    notes: Notes<'p>,
    /// Whether its notes are out of step, until their next section.
    is_lost: bool,
    /// The values of the events that the next instructions will take.
    recorded: VecDeque<Recorded>,
    /// What the last branch or switch should do, if its operands are known.
    expected_way: Option<i32>,
    exception: Value,
}

/// All that the interpreter knows.
pub struct World<'p> {
    pub code: Code<'p>,
    pub heap: Heap,
    keeps_heap: bool,
    /// The late writes that an earlier replay has found.
    pub foreseen: LateWrites,
    /// When a watcher last began to look at the heap.
    pub moment: Option<Time>,
    /// The one that is running.
    pub thread: Thread<'p>,
    others: Vec<Option<Thread<'p>>>,
    activations: u64,
    serials: u32,
    problems: Vec<String>,
}

/// The watcher is dynamic, since each type of sink gets its own copy of replay's code.
struct Interpreter<'p, 'w> {
    world: World<'p>,
    watcher: &'w mut dyn Watcher,
}

/// Replays the run until `watcher` is done. Returns it, with a warning for each place where the values did not fit the run.
///
/// `make_watcher` is called again if other threads turn out to have raced with what the first has looked at.
pub fn watch<W: Watcher>(replay: &Replay<'_>, make_watcher: impl Fn() -> W) -> (W, Vec<String>) {
    let mut watcher = make_watcher();
    let (mut problems, late_writes) = watch_once(replay, &mut watcher, LateWrites::default());
    if !late_writes.is_empty() {
        watcher = make_watcher();
        problems = watch_once(replay, &mut watcher, late_writes).0;
    }
    (watcher, problems)
}

/// For a watcher that does not look at the heap, one replay is enough.
pub fn watch_once(replay: &Replay<'_>, watcher: &mut dyn Watcher, foreseen: LateWrites) -> (Vec<String>, LateWrites) {
    let methods = MethodStorage::of(replay.representation.program);
    let world = World { keeps_heap: watcher.needs_heap(), foreseen, ..World::new(replay, &methods) };
    let storage = CodeStorage::default();
    let mut replayer = Replayer::new(*replay, &storage, Interpreter { world, watcher });
    let is_done = |it: &mut Interpreter<'_, '_>| it.watcher.is_done() && it.world.heap.late_writes.are_all_known();
    while !replayer.has_ended() && !is_done(replayer.sink()) {
        replayer.run_until(replayer.records() + RECORDS_AT_A_TIME);
    }
    let world = replayer.finish().0.world;
    (world.problems, world.heap.late_writes)
}

impl Sink for Interpreter<'_, '_> {
    const FOLLOWS_CODE: bool = true;

    #[inline(always)]
    fn record(&mut self, head: Head, _: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        self.watcher.record(head, templates);
    }

    #[inline(always)]
    fn follow(&mut self, step: Step<'_>, shadows: &mut Shadows<'_, '_>) {
        self.world.follow(step, self.watcher, shadows);
    }

    #[inline(always)]
    fn branched(&mut self, taken: bool) {
        self.world.check_way(taken.into());
    }

    fn switched_to(&mut self, thread: usize) {
        self.world.switch_to(thread);
    }

    #[inline(always)]
    fn left(&mut self, how: Leaving) {
        self.world.leave(matches!(how, Leaving::Returned(_)));
    }
}

impl<'p> World<'p> {
    /// At the start of the run. It keeps no heap.
    fn new(replay: &Replay<'p>, methods: &'p MethodStorage<'p>) -> Self {
        let trace = replay.trace;
        let thread = |number, chunks| Thread {
            number,
            frames: Vec::new(),
            values: Vec::new(),
            notes: Notes::new(trace, chunks),
            is_lost: false,
            recorded: VecDeque::new(),
            expected_way: None,
            exception: Value::Unknown,
        };
        let threads = trace.threads().iter().enumerate();
        World {
            code: Code::new(replay.representation, trace, methods),
            heap: Heap::default(),
            keeps_heap: false,
            foreseen: LateWrites::default(),
            moment: None,
            thread: thread(usize::MAX, &[]),
            others: threads.map(|(number, events)| Some(thread(number, &events.values))).collect(),
            activations: 0,
            serials: 0,
            problems: Vec::new(),
        }
    }

    #[inline(always)]
    fn follow(&mut self, step: Step<'_>, watcher: &mut dyn Watcher, shadows: &mut Shadows<'_, '_>) {
        match step {
            Step::Recorded(recorded) => self.thread.recorded.push_back(recorded),
            Step::Entered { method, number, entry } => {
                self.enter(method, number, entry, shadows);
                watcher.enter(&mut Scene { world: self, shadows });
            }
            Step::Arriving { line, insn, occurrence, starts_occurrence } => {
                let Some(frame) = self.thread.frames.last_mut() else { return };
                (frame.insn, frame.line) = (insn, Some((line, occurrence)));
                if starts_occurrence {
                    let line = frame.method.translation.line(line);
                    watcher.start(line, occurrence, &mut Scene { world: self, shadows });
                }
            }
            Step::Ran { insns, .. } => self.run(insns, watcher.is_watching().then_some(watcher), shadows),
            Step::Switched(key) => self.check_way(key),
            Step::Resumed => self.resume(shadows),
            Step::Thrown { exception, is_out_of_call } => self.throw(exception, is_out_of_call, shadows),
            Step::Caught => self.catch(),
            Step::Stamped(stamp) => self.heap.order.take_stamp(stamp),
            Step::Collected => self.collect_garbage(shadows),
        }
    }

    fn switch_to(&mut self, thread: usize) {
        if let Some(next) = self.others[thread].take() {
            let paused = std::mem::replace(&mut self.thread, next);
            if let Some(place) = self.others.get_mut(paused.number) {
                *place = Some(paused);
            }
        }
        self.heap.order.switch_to(thread);
        self.heap.late_writes.close_settled(&self.heap.order);
    }

    #[inline(always)]
    fn check_way(&mut self, way: i32) {
        if self.thread.expected_way.take().is_some_and(|expected| expected != way) {
            self.disagree("a branch went another way than its values say");
        }
    }

    /// The values do not fit what the run did. Any of them may be the wrong one, or may have come from it.
    #[cold]
    fn disagree(&mut self, what: &str) {
        let line = self.thread.frames.iter().rev().find_map(|Frame { method, insn, .. }| {
            Some(method.translation.line(method.translation.meanings[*insn].line?))
        });
        let place = line.map(|line| format!("at {} ", self.code.representation.location(line))).unwrap_or_default();
        let problem = format!("{place}{what}, so the values from before then are shown as unknown from there on");
        self.problems
            .extend((self.problems.len() < MAX_PROBLEMS && !self.problems.contains(&problem)).then_some(problem));
        self.thread.values.fill(Value::Unknown);
        self.heap.forget_everything();
    }

    fn collect_garbage(&mut self, shadows: &Shadows<'_, '_>) {
        let values = self.others.iter().flatten().chain([&self.thread]).flat_map(|thread| &thread.values);
        let in_frames: FxHashSet<Identity> = values.filter_map(Value::identity).collect();
        self.heap.keep_only(|identity| {
            in_frames.contains(&identity) || matches!(identity, Identity::Number(number) if shadows.holds(number))
        });
    }
}
