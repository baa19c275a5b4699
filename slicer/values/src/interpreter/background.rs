//! Interprets on a second core, while replay goes on ahead.
//!
//! Without the heap, the interpreter seldom needs what replay knows of objects. So replay's steps are put into batches, and another
//! thread takes them in. When a step does need replay, or the watcher wants to see it, replay waits for that thread, takes in
//! what is left of the batch itself, and then the step.

use super::{RECORDS_AT_A_TIME, Watcher, World};
use crate::code::MethodStorage;
use ddst_bytecode::Insn;
use ddst_program::MethodId;
use ddst_replay::{
    CodeStorage, Entry, Head, Leaving, NodeId, Recorded, Replay, Replayer, SegmentId, Shadows, Sink, Step, Templates,
};
use index_vec::IndexVec;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, MutexGuard};

const STEPS_PER_BATCH: usize = 1 << 14;
/// They even out the pace of the two cores, and bound the work that can wait.
const MAX_BATCHES_OUT: usize = 8;

/// A step in eight bytes.
#[derive(Clone, Copy)]
enum Queued {
    Int(i32),
    Object(u32),
    Null,
    Unknown,
    Ran(SegmentId),
    Way(i32),
    Resumed,
    Caught,
    Left {
        has_returned: bool,
    },
    SwitchedTo(u32),
    /// The rest is in [`Batch::entries`].
    Entered,
}

type Insns = Box<[(Insn, bool)]>;

#[derive(Default)]
struct Batch {
    steps: Vec<Queued>,
    entries: Vec<(MethodId, u32, Entry)>,
    /// Those that no earlier batch has run.
    new_segments: Vec<(SegmentId, Insns)>,
}

/// What takes in batches. One thread has it at a time.
struct Follower<'p> {
    world: World<'p>,
    segments: IndexVec<SegmentId, Insns>,
}

impl Follower<'_> {
    /// Leaves the batch empty.
    fn take(&mut self, batch: &mut Batch) {
        let (Follower { world, segments }, shadows) = (self, &mut Shadows::default());
        for (segment, insns) in batch.new_segments.drain(..) {
            segments.resize(segments.len().max(segment.index() + 1), Box::default());
            segments[segment] = insns;
        }
        let mut entries = batch.entries.drain(..);
        for step in batch.steps.drain(..) {
            match step {
                Queued::Int(value) => world.thread.recorded.push_back(Recorded::Int(value)),
                Queued::Object(number) => world.thread.recorded.push_back(Recorded::Object(number)),
                Queued::Null => world.thread.recorded.push_back(Recorded::Null),
                Queued::Unknown => world.thread.recorded.push_back(Recorded::Unknown),
                Queued::Ran(segment) => world.run(&segments[segment], None, shadows),
                Queued::Way(way) => world.check_way(way),
                Queued::Resumed => world.resume(shadows),
                Queued::Caught => world.catch(),
                Queued::Left { has_returned } => world.leave(has_returned),
                Queued::SwitchedTo(thread) => world.switch_to(thread as usize),
                Queued::Entered => {
                    let (method, number, entry) = entries.next().expect("each was queued with its entry");
                    world.enter(method, number, entry, shadows);
                }
            }
        }
    }
}

/// The way to the other core and back.
struct Helper {
    full: Sender<Batch>,
    empty: Receiver<Batch>,
    batches_out: usize,
    spare: Vec<Batch>,
}

impl Helper {
    fn wait_until(&mut self, batches_out: usize) {
        while self.batches_out > batches_out {
            self.spare.push(self.empty.recv().expect("the interpreter's thread has failed"));
            self.batches_out -= 1;
        }
    }
}

/// The sink that fills batches.
struct Queue<'q, 'p, W> {
    watcher: &'q mut W,
    follower: &'q Mutex<Follower<'p>>,
    helper: Option<Helper>,
    batch: Batch,
    is_known: IndexVec<SegmentId, bool>,
    /// Whether the watcher wants the segment that has just made a record.
    is_watched: bool,
}

impl<'q, 'p, W: Watcher> Queue<'q, 'p, W> {
    #[cold]
    fn hand_on(&mut self) {
        let Some(helper) = &mut self.helper else { return drop(self.catch_up()) };
        helper.wait_until(MAX_BATCHES_OUT - 1);
        // If the other thread has failed, the next wait says so.
        let _ = helper.full.send(std::mem::replace(&mut self.batch, helper.spare.pop().unwrap_or_default()));
        helper.batches_out += 1;
    }

    fn catch_up(&mut self) -> MutexGuard<'q, Follower<'p>> {
        self.helper.iter_mut().for_each(|helper| helper.wait_until(0));
        let mut follower = self.follower.lock().expect("no thread has failed with it");
        follower.take(&mut self.batch);
        follower
    }

    #[cold]
    #[inline(never)]
    fn follow_now(&mut self, step: Step<'_>, shadows: &mut Shadows<'_, '_>) {
        self.catch_up().world.follow(step, self.watcher, shadows);
    }

    #[cold]
    fn introduce(&mut self, segment: SegmentId, insns: &[(Insn, bool)]) {
        self.is_known.resize(self.is_known.len().max(segment.index() + 1), false);
        self.is_known[segment] = true;
        self.batch.new_segments.push((segment, insns.into()));
    }
}

impl<W: Watcher> Sink for Queue<'_, '_, W> {
    const FOLLOWS_CODE: bool = true;

    #[inline(always)]
    fn record(&mut self, head: Head, _: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        self.is_watched = self.watcher.record(head, templates);
    }

    #[inline(always)]
    fn follow(&mut self, step: Step<'_>, shadows: &mut Shadows<'_, '_>) {
        let queued = match step {
            Step::Ran { segment, insns } if !std::mem::take(&mut self.is_watched) => {
                if self.is_known.get(segment) != Some(&true) {
                    self.introduce(segment, insns);
                }
                if self.batch.steps.len() >= STEPS_PER_BATCH {
                    self.hand_on();
                }
                Queued::Ran(segment)
            }
            Step::Ran { .. } | Step::Thrown { .. } | Step::Collected => return self.follow_now(step, shadows),
            Step::Recorded(Recorded::Int(value)) => Queued::Int(value),
            Step::Recorded(Recorded::Object(number)) => Queued::Object(number),
            Step::Recorded(Recorded::Null) => Queued::Null,
            Step::Recorded(Recorded::Unknown) => Queued::Unknown,
            Step::Entered { method, number, entry } => {
                self.batch.entries.push((method, number, entry));
                Queued::Entered
            }
            Step::Switched(key) => Queued::Way(key),
            Step::Resumed => Queued::Resumed,
            Step::Caught => Queued::Caught,
            // Only the heap needs stamps, and only a watcher lines.
            Step::Stamped(_) | Step::Arriving { .. } => return,
        };
        self.batch.steps.push(queued);
    }

    #[inline(always)]
    fn branched(&mut self, taken: bool) {
        self.batch.steps.push(Queued::Way(taken.into()));
    }

    fn switched_to(&mut self, thread: usize) {
        self.batch.steps.push(Queued::SwitchedTo(thread as u32));
    }

    #[inline(always)]
    fn left(&mut self, how: Leaving) {
        self.batch.steps.push(Queued::Left { has_returned: matches!(how, Leaving::Returned(_)) });
    }
}

/// As [`watch`](super::watch), for a watcher that only wants the deeds of some records. It gets no heap, and is not told of
/// entries or of the starts of occurrences.
pub fn watch_records(replay: &Replay<'_>, watcher: &mut impl Watcher) -> Vec<String> {
    let methods = MethodStorage::of(replay.representation.program);
    let follower = &Mutex::new(Follower { world: World::new(replay, &methods), segments: IndexVec::new() });
    std::thread::scope(|scope| {
        let helper = (rayon::current_num_threads() > 1).then(|| {
            let ((full, to_take), (taken, empty)) = (channel(), channel());
            scope.spawn(move || {
                for mut batch in to_take {
                    follower.lock().expect("no thread has failed with it").take(&mut batch);
                    drop(taken.send(batch));
                }
            });
            Helper { full, empty, batches_out: 0, spare: Vec::new() }
        });
        let queue =
            Queue { watcher, follower, helper, batch: Batch::default(), is_known: IndexVec::new(), is_watched: false };
        let storage = CodeStorage::default();
        let mut replayer = Replayer::new(*replay, &storage, queue);
        while !replayer.has_ended() && !replayer.sink().watcher.is_done() {
            replayer.run_until(replayer.records() + RECORDS_AT_A_TIME);
        }
        std::mem::take(&mut replayer.finish().0.catch_up().world.problems)
    })
}
