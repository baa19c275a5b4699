//! The parts into which the static analyses divide the heap.

use ddst_bytecode::Insn;
use ddst_program::{ClassId, MethodId};

index_vec::define_index_type! {
    /// This is the number of a [`Location`] in the linked program.
    pub struct LocationId = u32;
}
index_vec::define_index_type! {
    /// This identifies a region: a set of objects that the analysis does not tell apart, because one variable may hold
    /// them.
    pub struct RegionId = u32;
}

/// A location is a part of the heap that the static graph treats as one variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Location {
    /// By its position in its class. An instance field is one location for all objects.
    Field(ClassId, usize),
    /// One captured value of the lambdas that an instruction makes.
    Captured(MethodId, Insn, usize),
    /// The elements of a region's arrays, and the state of its untraced objects.
    State(RegionId),
    /// The join points in progress that a `cflow` picks out.
    Flow(u32),
    /// The values that those have bound.
    BoundInFlow,
    /// What a `proceed` outside the body of its advice gives to what lies beneath, and what it gets back.
    ProceedArguments,
    ProceedResults,
    /// What the join point objects hold that an around advice has passed on to other code.
    InJoinPoints,
    /// What has made a class initialiser fail.
    FailedInitialiser,
    /// What has ended a thread.
    Uncaught,
}

impl Location {
    /// Whether a write is undone before its method returns, so that only callees see it.
    pub fn is_scoped(self) -> bool {
        matches!(self, Location::Flow(_) | Location::BoundInFlow)
    }
}
