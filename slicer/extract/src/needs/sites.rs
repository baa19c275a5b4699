//! The graph that the run is projected on.

use super::ambient::Ambient;
use super::contexts::Contexts;
use super::{ContextId, NeedId};
use ddst_program::statement::Statement;
use ddst_program::{ClassId, Line, MethodId};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Site {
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
    /// What a library model notes for later calls, at one site. The call that makes the note does not need it.
    Note {
        call: Statement,
        at: NeedId,
        is_written_down: bool,
    },
    Ambient(Ambient),
}

#[derive(Default)]
pub struct Sites {
    all: IndexSet<Site, FxBuildHasher>,
    pub contexts: Contexts,
    /// The first needs the second.
    pub arcs: FxHashSet<(NeedId, NeedId)>,
    /// Each with the line of its handler, if the same activation has one.
    pub interruptions: FxHashSet<(NeedId, Option<u32>)>,
}

impl Sites {
    pub fn id(&mut self, site: Site) -> NeedId {
        NeedId::new(self.all.insert_full(site).0)
    }

    pub fn find(&self, site: Site) -> Option<NeedId> {
        self.all.get_index_of(&site).map(NeedId::new)
    }

    pub fn iter(&self) -> impl Iterator<Item = Site> {
        self.all.iter().copied()
    }

    pub fn link(&mut self, from: NeedId, to: impl Into<Option<NeedId>>) {
        self.arcs.extend(to.into().filter(|&to| to != from).map(|to| (from, to)));
    }

    pub fn link_from(&mut self, from: Site, to: impl Into<Option<NeedId>>) {
        let from = self.id(from);
        self.link(from, to);
    }

    pub fn link_to(&mut self, from: NeedId, to: Site) {
        let to = self.id(to);
        self.link(from, to);
    }
}

impl std::ops::Index<NeedId> for Sites {
    type Output = Site;

    fn index(&self, id: NeedId) -> &Site {
        &self.all[id.index()]
    }
}
