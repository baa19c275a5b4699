//! Why a replay cannot go on, and the message that says where.

use crate::events::Predictor;
use crate::state::heap::MAX_OBJECTS;
use crate::state::thread::{Activity, Frame, Thread};
use ddst_bytecode::Insn;

/// Why a replay could not go on. What it emitted until then is sound.
///
/// It is only a few bytes, so that the results on the hot path stay in registers. The thread still stands where it
/// failed, and [`Fault::describe`] takes the rest of the message from there.
#[derive(Debug, Clone, Copy, thiserror::Error)]
pub enum Fault {
    #[error("the events do not fit the code")]
    Diverged(Expected),
    #[error("the run has more than {MAX_OBJECTS} objects alive at once")]
    TooManyObjects,
    #[error("the run has computed more than {0} values, which is all that replay can number")]
    TooManyNodes(u64),
    #[error("there is not enough memory to follow one of the run's arrays, at 8 bytes an element")]
    OutOfMemory,
    #[error("the trace holds a malformed chunk of events")]
    Malformed,
    #[error("the trace's file was changed while it was being read")]
    Changed,
}

/// What replay needed, where the trace had something else.
#[derive(Debug, Clone, Copy, thiserror::Error)]
pub enum Expected {
    #[error("a whole token")]
    Event,
    #[error("the outcome of a branch (TAKEN or NOT_TAKEN)")]
    Branch,
    #[error("the passing of a backward goto (TICK)")]
    Tick,
    #[error("the key of a switch (NUMBER)")]
    SwitchKey,
    #[error("a recorded index or object")]
    Value(Predictor),
    #[error("what became of the call (ENTER, CALLBACK, RETURNED, CONSTRUCTED or THROWN)")]
    CallOutcome,
    #[error("the method's return to untraced code (LEAVE)")]
    Leave,
    #[error("an exception (THROWN)")]
    Exception,
    #[error("an exception in a method that is on the stack")]
    ExceptionOnStack,
    #[error("an entry from untraced code (CALLBACK), since no traced method is running")]
    Root,
    #[error("the entry of a method whose code is in the trace")]
    KnownMethod,
    #[error("code that the JVM's verifier accepts")]
    VerifiableCode,
    /// This and the next can only come from a defect in replay itself.
    #[error("a frame on the stack")]
    Frame,
    #[error("an untraced call in progress")]
    UntracedCall,
}

impl From<Expected> for Fault {
    #[inline]
    fn from(expected: Expected) -> Fault {
        Fault::Diverged(expected)
    }
}

impl Fault {
    /// The warning for a fault on `thread`, which is called `name`.
    pub(crate) fn describe(self, thread: &Thread<'_>, name: &str) -> String {
        let frame = thread.frames.last();
        let method = frame.map(|frame| format!(" in {}", frame.routine.translation.member)).unwrap_or_default();
        let summary = format!("the replay stopped early, on thread \"{name}\"{method}: {self}");
        let Fault::Diverged(expected) = self else { return summary };
        let place = frame.and_then(|frame| describe_instruction(frame, expected)).unwrap_or_default();
        let (position, found) = (thread.events.position(), thread.events.describe_next());
        format!("{summary}: {place}replay expected {expected}, but at byte {position} the thread's events have {found}")
    }
}

fn describe_instruction(frame: &Frame<'_>, expected: Expected) -> Option<String> {
    let routine = frame.routine;
    let is_recorded_by = |insn: Insn, predictor| {
        routine.plan.steps[insn].record.is_some_and(|record| routine.predictor(record.ordinal) == predictor)
    };
    let insn = match (frame.activity, expected) {
        (Activity::Running(segment), Expected::Value(predictor)) => {
            let mut insns = segment.insns.iter().map(|insn| insn.0);
            // Otherwise it is one of the values that are recorded on entry.
            insns.find(|&insn| is_recorded_by(insn, predictor)).or(segment.insns.first().map(|insn| insn.0))?
        }
        (Activity::Running(segment), _) => segment.insns.last()?.0,
        (Activity::Calling(site, _), _) => site.insn,
        (Activity::Returning { insn, .. } | Activity::Throwing(insn), _) => insn,
    };
    let line = routine.translation.meanings[insn].line.map(|line| format!(" (line {line})")).unwrap_or_default();
    Some(format!("at instruction {}{line} ", insn.index()))
}
