//! The vertices and arcs of the system dependence graph.

use super::location::LocationId;
use super::procedure::{ProcedureId, Value};
use ddst_answer::{Dependence, Deps};
use ddst_program::statement::Sort;
use smallvec::SmallVec;

index_vec::define_index_type! {
    /// This identifies a [`Vertex`] of the graph.
    pub struct VertexId = u32;
}

/// This says who threw an exception. Handlers tell exceptions apart by that, since no more is known of their classes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Thrower {
    Program,
    Jdk,
    Jvm,
}

pub const THROWERS: [Thrower; 3] = [Thrower::Program, Thrower::Jdk, Thrower::Jvm];

/// A port is something that passes into or out of a procedure, and has a formal vertex and actual vertices.
///
/// An around advice has ports for its `proceed` too, facing the other way. Each shadow joins them to its own
/// `ph_proceed`. So one graph serves all shadows, and a context-sensitive slice keeps those apart as it does any calls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Port {
    Entry,
    Parameter(u16),
    /// Into an advice: one of the arguments that its join point object holds.
    JoinPointArgument(u16),
    Result,
    Exception(Thrower),
    State(LocationId),
    /// Out of an around advice: that it proceeds, and with what.
    Proceed,
    ProceedArgument(u16),
    ProceedArray,
    StateAtProceed(LocationId),
    /// Into an around advice: what its `proceed` came to.
    ProceedResult,
    ProceedException(Thrower),
    StateAfterProceed(LocationId),
}

/// A role says what a vertex stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// What an operation yields or does.
    Operation,
    /// Any one of several values, or of several writes.
    Merge,
    /// That a call is reached. For an advice this is the join-point vertex, which stands for its pointcut.
    Call,
    /// Dynamic dispatch among several targets.
    Choice,
    /// All that a call does in untraced code.
    Untraced,
    /// That the JVM throws at an operation.
    Fault,
    FormalIn(Port),
    FormalOut(Port),
    ActualIn(Port),
    ActualOut(Port),
    /// Every write of a location. It belongs to no procedure.
    Location(LocationId),
}

/// This is a vertex of the system dependence graph. One operation may have several, in different roles.
#[derive(Debug, Clone, Copy)]
pub struct Vertex {
    pub procedure: Option<ProcedureId>,
    pub operation: Value,
    pub role: Role,
    pub sort: Sort,
}

/// This says which kind of dependence an arc stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ArcKind {
    Control,
    Data,
    Address,
    /// From a join point to its pointcut.
    Weaving,
    Call,
    /// From a pointcut to its advice.
    Pointing,
    ParameterIn,
    ParameterOut,
    Summary,
    /// Through the heap, in no order and no calling context.
    Shared,
}

impl ArcKind {
    pub fn is_followed(self, deps: Deps) -> bool {
        deps.follows(match self {
            ArcKind::Control | ArcKind::Call => Dependence::Control,
            ArcKind::Weaving | ArcKind::Pointing => Dependence::Weaving,
            ArcKind::Address => Dependence::Address,
            _ => Dependence::Value,
        })
    }

    pub fn enters_callee(self) -> bool {
        matches!(self, ArcKind::Call | ArcKind::Pointing | ArcKind::ParameterIn)
    }

    pub fn stays_in_procedure(self) -> bool {
        !self.enters_callee() && !matches!(self, ArcKind::ParameterOut | ArcKind::Shared)
    }
}

/// An arc is a dependence, written as `(cause, effect, kind)`.
pub type Arc = (VertexId, VertexId, ArcKind);

/// This gives the vertex of each port, sorted by port.
#[derive(Debug, Default)]
pub struct Ports(pub SmallVec<[(Port, VertexId); 4]>);

impl Ports {
    pub fn get(&self, port: Port) -> Option<VertexId> {
        self.0.binary_search_by_key(&port, |&(known, _)| known).ok().map(|position| self.0[position].1)
    }

    pub fn get_or_add(&mut self, port: Port, add: impl FnOnce() -> VertexId) -> VertexId {
        let position = self.0.binary_search_by_key(&port, |&(known, _)| known).unwrap_or_else(|position| {
            self.0.insert(position, (port, add()));
            position
        });
        self.0[position].1
    }
}

/// An interface holds the formal vertices of a procedure, or the actual vertices of a call.
#[derive(Debug, Default)]
pub struct Interface {
    pub ins: Ports,
    pub outs: Ports,
}

/// A call site holds the actual vertices of one call, and the procedures that the call may enter.
#[derive(Debug)]
pub struct CallSite {
    pub targets: Vec<ProcedureId>,
    pub is_advice: bool,
    pub actual: Interface,
}
