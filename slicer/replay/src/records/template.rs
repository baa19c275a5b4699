//! What replay emits: records, each one instance of a template.
//!
//! A template is the dependence graph of a stretch of code, with holes for what comes from outside it.
//! A record fills the holes with earlier nodes. Nodes are numbered in the order of their records, so
//! every arc points backwards and a slice is one sweep.

use crate::code::register::Register;
use crate::records::ids::{NodeId, OccurrenceId};
use ddst_answer::Dependence;
use ddst_bytecode::{BlockId, Insn};
use ddst_program::statement::Statement;
use ddst_program::{Line, MethodId};
use index_vec::IndexVec;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

index_vec::define_index_type! {
    /// A position in [`Templates`].
    pub struct TemplateId = u32;
}

/// The templates of a replay, in the order in which they were first needed.
pub type Templates = IndexVec<TemplateId, Template>;

/// A template has at most this many inputs, and at most this many nodes, so that a set of them and one more bit fit a word.
pub const MAX_PER_TEMPLATE: usize = 63;

/// Where an arc of a template starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Source {
    /// The hole with this number, which each record fills with a node of an earlier record.
    Input(u8),
    /// An earlier node of the same record.
    Node(u8),
}

/// What one node depends on, and in which way.
pub type Arcs = SmallVec<[(Source, Dependence); 5]>;

/// A node of a template. Each record of the template makes one node of the dynamic graph from it.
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
    pub register: Register,
}

/// The dependence graph of one segment, or of one single node, with numbered holes for its inputs.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Template {
    pub method: MethodId,
    /// If it has a line, input 0 is the control that it ran under.
    pub line: Option<Line>,
    pub first_insn: Insn,
    /// The instructions that each record stands for a run of. A single node has none.
    pub insns: Vec<Insn>,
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
    #[inline]
    pub fn node(self, source: Source, inputs: &[NodeId]) -> NodeId {
        match source {
            Source::Input(input) => inputs[usize::from(input)],
            Source::Node(earlier) => self.first_node.plus(earlier),
        }
    }
}
