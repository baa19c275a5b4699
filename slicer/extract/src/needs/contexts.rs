//! Calling contexts: the chain of lines whose calls led to a frame. If any of them is dropped, the frame never comes to be.
//!
//! Putting a frame in a shorter chain than its own is always safe, since that makes it count as running more often.

use super::ContextId;
use ddst_program::Line;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The context of threads and initialisers, which may run whatever is dropped.
pub const ROOT: ContextId = ContextId::from_raw_unchecked(0);

/// Mutual recursion makes exponentially many contexts. Beyond this number, a new callee shares its caller's.
const MAX_CONTEXTS: usize = 1 << 16;

/// A call that a line makes in some context. It leads to a further context.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Call {
    pub from: ContextId,
    pub on: Line,
    pub is_in_advice: bool,
}

/// All calling contexts of a run. Each but the root is stored as the last call of its chain.
#[derive(Default)]
pub struct Contexts(IndexSet<Call, FxBuildHasher>);

impl Contexts {
    /// Those after the root, in order. Each follows its caller's.
    pub fn calls(&self) -> impl Iterator<Item = Call> {
        self.0.iter().copied()
    }

    /// From the innermost call outwards, each with the context that it leads to.
    fn chain(&self, context: ContextId) -> impl Iterator<Item = (ContextId, Call)> {
        let with_call = |context: ContextId| Some((context, self.0[context.index().checked_sub(1)?]));
        std::iter::successors(with_call(context), move |(_, call)| with_call(call.from))
    }

    pub fn after(&mut self, call: Call) -> ContextId {
        let recursion = self.chain(call.from).find(|(_, earlier)| earlier.on == call.on);
        match recursion {
            Some((earlier, _)) => earlier,
            None if self.0.len() >= MAX_CONTEXTS && !self.0.contains(&call) => call.from,
            None => ContextId::new(self.0.insert_full(call).0 + 1),
        }
    }

    /// What lies beneath around advice runs even if that advice is dropped.
    pub fn outside_advice(&self, context: ContextId) -> ContextId {
        self.chain(context).find(|(_, call)| !call.is_in_advice).map_or(ROOT, |(outside, _)| outside)
    }
}
