//! For each node, the advice that has had a hand in it. Few different answers occur, so a node keeps only a number.

use ddst_program::MethodId;
use ddst_replay::{NodeId, Statement};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

const NODES_PER_PAGE: usize = 4096;

index_vec::define_index_type! {
    /// Numbers the distinct [`Influence`]s.
    pub struct InfluenceId = u32;
    DEFAULT = InfluenceId::NONE;
}

impl InfluenceId {
    pub const NONE: InfluenceId = InfluenceId::from_raw_unchecked(0);
}

/// An influence says which advice has had a hand in one node's value.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Influence {
    /// The advice whose changes it depends on, sorted.
    pub changed_by: Vec<MethodId>,
    /// The advice that made it, each with the statement if that wrote a field or an element.
    /// This counts as a change only once other code reads it.
    pub made_by: Vec<(MethodId, Option<Statement>)>,
}

impl Influence {
    pub fn add_change(&mut self, advice: MethodId) {
        if let Err(position) = self.changed_by.binary_search(&advice) {
            self.changed_by.insert(position, advice);
        }
    }
}

/// Holds the influence on every node so far, with each distinct one stored once.
#[derive(Debug)]
pub struct Influences {
    all: IndexVec<InfluenceId, Influence>,
    numbers: FxHashMap<Influence, InfluenceId>,
    pages: Vec<Option<Box<[InfluenceId; NODES_PER_PAGE]>>>,
}

impl Default for Influences {
    fn default() -> Self {
        let mut influences = Influences { all: IndexVec::new(), numbers: FxHashMap::default(), pages: Vec::new() };
        influences.number(Influence::default());
        influences
    }
}

impl std::ops::Index<InfluenceId> for Influences {
    type Output = Influence;

    fn index(&self, id: InfluenceId) -> &Influence {
        &self.all[id]
    }
}

impl Influences {
    pub fn number(&mut self, influence: Influence) -> InfluenceId {
        *self.numbers.entry(influence).or_insert_with_key(|influence| self.all.push(influence.clone()))
    }

    pub fn on(&self, node: NodeId) -> InfluenceId {
        let page = self.pages.get(node.0 as usize / NODES_PER_PAGE).and_then(Option::as_ref);
        page.map_or(InfluenceId::NONE, |page| page[node.0 as usize % NODES_PER_PAGE])
    }

    pub fn set(&mut self, node: NodeId, id: InfluenceId) {
        let page = node.0 as usize / NODES_PER_PAGE;
        if node != NodeId::NONE && id != self.on(node) {
            self.pages.resize(self.pages.len().max(page + 1), None);
            self.pages[page].get_or_insert_with(|| Box::new([InfluenceId::NONE; NODES_PER_PAGE]))
                [node.0 as usize % NODES_PER_PAGE] = id;
        }
    }

    /// A value leaves `advice` as an argument, a result or an exception, which is no write. It may be a change.
    pub fn pass_on(&mut self, node: NodeId, advice: MethodId, is_changed: bool) {
        let mut influence = self[self.on(node)].clone();
        influence.made_by.retain(|maker| maker.0 != advice);
        if is_changed {
            influence.add_change(advice);
        }
        let id = self.number(influence);
        self.set(node, id);
    }

    pub fn is_made_by(&self, node: NodeId, advice: MethodId) -> bool {
        self[self.on(node)].made_by.iter().any(|maker| maker.0 == advice)
    }
}
