//! The graph of needs, on which the run's dynamic graph is projected. Many nodes of the run fall on one vertex.

use super::ambient::Ambient;
use super::contexts::Contexts;
use super::{ContextId, NeedId};
use ddst_program::statement::Statement;
use ddst_program::{ClassId, Line, MethodId};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

/// A vertex is a part of the program, mostly in one calling context. Each becomes one [`Need`](super::Need).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Vertex {
    /// Leads to all that is needed in any case.
    Criterion,
    Line(Line, ContextId),
    /// A line that did not run, but may under another schedule.
    Unreached(Line),
    Entry(MethodId, ContextId),
    /// That an advice is there to be woven.
    Advice(MethodId),
    /// A pointcut's placeholder, or code without source that no line called, such as a test runner's.
    Alone(Statement, ContextId),
    /// That a method is there to be called.
    Declaration(MethodId),
    Instances(ClassId),
    Weaving(ClassId),
    /// What a library model notes for later calls, at one vertex. The call that makes the note does not need it.
    Note {
        call: Statement,
        at: NeedId,
        is_written_down: bool,
    },
    Ambient(Ambient),
}

/// The vertices that the run has touched so far, and which of them needs which.
#[derive(Default)]
pub struct NeedGraph {
    all: IndexSet<Vertex, FxBuildHasher>,
    pub contexts: Contexts,
    /// In each pair, the first vertex needs the second.
    pub arcs: FxHashSet<(NeedId, NeedId)>,
    /// The vertices that were left abruptly, each with the line of its handler if the same activation has one.
    pub interruptions: FxHashSet<(NeedId, Option<u32>)>,
}

impl NeedGraph {
    pub fn id(&mut self, vertex: Vertex) -> NeedId {
        NeedId::new(self.all.insert_full(vertex).0)
    }

    pub fn find(&self, vertex: Vertex) -> Option<NeedId> {
        self.all.get_index_of(&vertex).map(NeedId::new)
    }

    pub fn iter(&self) -> impl Iterator<Item = Vertex> {
        self.all.iter().copied()
    }

    pub fn link(&mut self, from: NeedId, to: impl Into<Option<NeedId>>) {
        self.arcs.extend(to.into().filter(|&to| to != from).map(|to| (from, to)));
    }

    pub fn link_from(&mut self, from: Vertex, to: impl Into<Option<NeedId>>) {
        let from = self.id(from);
        self.link(from, to);
    }

    pub fn link_to(&mut self, from: NeedId, to: Vertex) {
        let to = self.id(to);
        self.link(from, to);
    }
}

impl std::ops::Index<NeedId> for NeedGraph {
    type Output = Vertex;

    fn index(&self, id: NeedId) -> &Vertex {
        &self.all[id.index()]
    }
}
