//! What replay emits: records, each one instance of a template.
//!
//! A template is the dependence graph of a stretch of code, with holes for what comes from outside it.
//! A record fills the holes with earlier nodes. Nodes are numbered in the order of their records, so
//! every arc points backwards and a slice is one sweep.

use crate::Subject;
pub use ddst_answer::Dependence;
use ddst_bytecode::{BlockId, Insn};
pub use ddst_program::statement::{Sort, Statement};
use ddst_program::{Line, MethodId};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// A node of the dynamic graph: one execution of a [`Statement`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct NodeId(pub u64);

impl NodeId {
    /// What a value has if it depends on nothing.
    pub const NONE: NodeId = NodeId(0);
    pub const FIRST: NodeId = NodeId(1);

    pub fn plus(self, offset: impl Into<u64>) -> NodeId {
        NodeId(self.0 + offset.into())
    }
}

/// For each run of 64 nodes that has any in the set, those as bits.
#[derive(Debug, Default)]
pub struct NodeSet(pub FxHashMap<u64, u64>);

impl NodeSet {
    #[inline]
    pub fn insert(&mut self, node: NodeId) {
        *self.0.entry(node.0 / 64).or_default() |= 1 << (node.0 % 64);
    }

    pub fn contains(&self, node: NodeId) -> bool {
        self.0.get(&(node.0 / 64)).is_some_and(|bits| bits >> (node.0 % 64) & 1 != 0)
    }
}

/// Numbers the occurrences of all lines, from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct OccurrenceId(pub u64);

impl OccurrenceId {
    /// Of a record on no line.
    pub const NONE: OccurrenceId = OccurrenceId(0);
}

pub type Occurrences = FxHashSet<OccurrenceId>;

index_vec::define_index_type! { pub struct TemplateId = u32; }

pub type Templates = IndexVec<TemplateId, Template>;

/// A template has at most this many inputs, and at most this many nodes, so that a set of them and one more bit fit a word.
pub const MAX_PER_TEMPLATE: usize = 63;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Source {
    Input(u8),
    /// An earlier node of the same record.
    Node(u8),
}

pub type Arcs = SmallVec<[(Source, Dependence); 5]>;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Node {
    pub statement: Statement,
    pub arcs: Arcs,
    /// Whether its value is that of its one `Value` arc, only moved, cast or boxed.
    pub is_copy: bool,
}

/// A read or write of a local or a field, for criteria that name a variable.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Access {
    pub insn: Insn,
    /// What the value read or written depends on.
    pub value: Arcs,
    /// Where its object is, once the record is made.
    pub register: u32,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Template {
    pub method: MethodId,
    /// If it has a line, input 0 is the control that it ran under.
    pub line: Option<Line>,
    pub first_insn: Insn,
    pub inputs: u8,
    pub nodes: Vec<Node>,
    /// Those that are code of its line, as bits. The others are entries, placeholders and the like.
    pub nodes_on_line: u64,
    pub accesses: Vec<Access>,
    /// The basic blocks whose start it passes.
    pub blocks: SmallVec<[BlockId; 2]>,
    /// Whether it is compiled code, and no single node of a throw or an untraced call. Only then can state be inspected.
    pub is_of_segment: bool,
}

/// A record, without its inputs.
#[derive(Debug, Clone, Copy)]
pub struct Head {
    pub template: TemplateId,
    pub node_count: u8,
    pub first_node: NodeId,
    pub occurrence: OccurrenceId,
    pub starts_occurrence: bool,
}

impl Head {
    /// The node at which an arc of its template starts.
    pub fn node(self, source: Source, inputs: &[NodeId]) -> NodeId {
        match source {
            Source::Input(input) => inputs[usize::from(input)],
            Source::Node(earlier) => self.first_node.plus(earlier),
        }
    }
}

/// Takes the records of a replay, in order.
pub trait Sink {
    /// Whether it does nothing, so that a replay for inspections can end with the last of them.
    const IS_IDLE: bool = false;

    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates);

    /// The last record ended in a branch that was, or was not, taken.
    fn branched(&mut self, _taken: bool) {}

    /// The records that follow are of this thread, counted from 0.
    fn switched_to(&mut self, _thread: usize) {}

    /// The parameters come receiver first.
    fn entered(&mut self, _method: MethodId, _parameters: impl Iterator<Item = NodeId>) {}

    fn left(&mut self, _how: Leaving) {}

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
    const IS_IDLE: bool = true;

    fn record(&mut self, _: Head, _: impl ExactSizeIterator<Item = NodeId>, _: &Templates) {}
}
