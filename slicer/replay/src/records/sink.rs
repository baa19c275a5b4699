//! What takes the records of a replay.

use crate::follow::{Shadows, Step};
use crate::inspect::Subject;
use crate::records::ids::{NodeId, NodeSet, Occurrences};
use crate::records::template::{Head, Templates};
use ddst_program::{ClassId, Line, MethodId};

/// Takes the records of a replay, in order.
pub trait Sink {
    /// Whether it is told each [`Step`].
    const FOLLOWS_CODE: bool = false;

    fn follow(&mut self, _step: Step<'_>, _shadows: &mut Shadows<'_, '_>) {}

    /// `inputs` fill the holes of the record's template.
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates);

    /// The last record ended in a branch that was, or was not, taken.
    fn branched(&mut self, _taken: bool) {}

    /// The records that follow are of this thread, counted from 0.
    fn switched_to(&mut self, _thread: usize) {}

    /// The parameters come receiver first.
    fn entered(&mut self, _method: MethodId, _parameters: impl Iterator<Item = NodeId>) {}

    /// Whether it wants to know the objects that the method was given which has just been entered.
    fn wants_objects(&self) -> bool {
        false
    }

    /// Those of the first two parameters, receiver first.
    fn take_objects(&mut self, _objects: &[Option<GivenObject>]) {}

    fn left(&mut self, _how: Leaving) {}

    /// What the method that is entered next is to a proxy.
    fn proxied(&mut self, _step: ProxyStep<'_>) {}

    /// An exception of this class is about to leave the top frame.
    fn passed_exception(&mut self, _class: &str, _thrown_at: Option<Line>) {}

    /// The method that is entered next is called by untraced code, which also chooses its arguments.
    fn calling_back(&mut self) {}

    /// The node that was made last stands for an operation or an untraced call that threw. A `throw` is not reported.
    fn threw(&mut self, _node: NodeId) {}

    /// Whether it knows of so many nodes that it wants to be told which of them still matter.
    fn wants_live_nodes(&self) -> bool {
        false
    }

    /// No later record takes any earlier node but these, nor does the summary.
    fn keep_only(&mut self, _live: NodeSet) {}

    /// Whether it wants to be told which occurrences still matter. It is told anyway before the nodes, and at the end.
    fn wants_open_occurrences(&self) -> bool {
        false
    }

    /// No other earlier occurrence gets a further record, nor does the summary name one.
    fn keep_occurrences(&mut self, _open: &Occurrences, _templates: &Templates) {}

    /// What it needs to know of the state at the last record, where no second replay can tell it.
    fn question(&mut self) -> Option<Subject> {
        None
    }

    fn answer(&mut self, _nodes: Vec<NodeId>) {}
}

/// A step of a call through a proxy. A join point goes by its node.
#[derive(Debug, Clone, Copy)]
pub enum ProxyStep<'s> {
    /// The proxy has advice for this call of `method`.
    Reached {
        join_point: NodeId,
        method: Option<MethodId>,
    },
    Advising {
        join_point: NodeId,
        advice: MethodId,
    },
    /// The machinery goes on to the next advice or to the operation, of its own accord or for an advice's `proceed`.
    Proceeding {
        join_point: NodeId,
        arguments: &'s [NodeId],
    },
    /// The method is the operation. The join point is [`NodeId::NONE`] if the proxy has no advice for it.
    Operating {
        join_point: NodeId,
    },
}

/// An object that a method is given.
#[derive(Debug, Clone, Copy)]
pub struct GivenObject {
    /// The trace's.
    pub number: u32,
    /// `None` if that is not traced.
    pub class: Option<ClassId>,
}

/// How a method ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Leaving {
    /// With this value.
    Returned(NodeId),
    /// By the exception that this operation threw.
    Threw(NodeId),
}

/// For a replay that is run only for its summary or its inspections.
pub struct Discard;

impl Sink for Discard {
    fn record(&mut self, _: Head, _: impl ExactSizeIterator<Item = NodeId>, _: &Templates) {}
}
