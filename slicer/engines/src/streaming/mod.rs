//! The engine that stores no graph (Cui, 2003): each node is given its whole backward slice as it is made.
//!
//! The slice of a node is its statement, united with the slices of the nodes that it depends on. A slice is a set of
//! statements and not of their executions, so a run soon stops making new ones, and all nodes share the few that there
//! are (see `sets.rs`). What replay no longer holds is forgotten. So memory follows the program's live state, and not
//! the length of its run. Recursion, threads and advice need nothing more, since replay has resolved each dependence to
//! its node.
//!
//! # Example
//!
//! Let statement 0 be `step = 2`, statement 1 `sum = 0`, and statement 2 `sum += step` in a loop. Along data
//! dependences alone:
//!
//! | Record | Slices of its inputs | Slice of its node |
//! |---|---|---|
//! | `step = 2` | | `{0}` |
//! | `sum = 0` | | `{1}` |
//! | first turn | `{1}`, `{0}` | `{0, 1, 2}`, a new set |
//! | second turn | `{0, 1, 2}`, `{0}` | `{0, 1, 2}`, the same set again |
//! | every later turn | the same ids as the turn before | copied from the template's memo, with no union |

mod sets;

pub use sets::SetId;

use ddst_answer::Deps;
use ddst_program::statement::{Sort, Statement};
use ddst_replay::{Head, NodeId, NodeMap, NodeSet, Source, Template, TemplateId};
use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use sets::Sets;
use smallvec::SmallVec;
use std::cell::Cell;

type Row = SmallVec<[SetId; 6]>;

/// The slices that a template's last record took and gave. In a loop, the next record mostly takes the same.
#[derive(Default)]
struct TemplateMemo {
    inputs: Row,
    outputs: Row,
    /// For each node, the set that holds only its statement. Empty until the template has had a record.
    singletons: Row,
}

#[derive(Default)]
struct NodeSlices {
    map: NodeMap<SetId>,
    /// Whether a node was asked for that replay had not named as live.
    has_lost_one: Cell<bool>,
}

impl NodeSlices {
    #[inline(always)]
    fn get(&self, node: NodeId) -> SetId {
        self.map.get(node).unwrap_or_else(|| {
            self.has_lost_one.set(self.has_lost_one.get() || node != NodeId::NONE);
            SetId::EMPTY
        })
    }
}

/// The state of the streaming engine: the backward slice of each node that replay may still use.
pub struct Slices {
    deps: Deps,
    /// Whether a set holds only the nearest statements that a node leads back to: its own, unless it is hidden.
    is_shallow: bool,
    sets: Sets,
    nodes: NodeSlices,
    statements: IndexSet<Statement, FxBuildHasher>,
    memos: IndexVec<TemplateId, TemplateMemo>,
}

impl Slices {
    pub fn new(deps: Deps) -> Slices {
        Slices {
            deps,
            is_shallow: false,
            sets: Sets::default(),
            nodes: NodeSlices::default(),
            statements: IndexSet::default(),
            memos: IndexVec::new(),
        }
    }

    /// Gives each node, instead of its slice, the statements from which an edge to its users starts.
    pub fn shallow(deps: Deps) -> Slices {
        Slices { is_shallow: true, ..Slices::new(deps) }
    }

    #[inline(always)]
    pub fn record(&mut self, head: Head, inputs: impl Iterator<Item = NodeId>, template: &Template) {
        if head.node_count == 0 {
            return;
        }
        if self.memos.get(head.template).is_none_or(|memo| memo.singletons.is_empty()) {
            self.begin(head.template, template);
        }
        let (memo, mut has_changed) = (&mut self.memos[head.template], false);
        for (known, input) in memo.inputs.iter_mut().zip(inputs) {
            let slice = self.nodes.get(input);
            has_changed |= std::mem::replace(known, slice) != slice;
        }
        if has_changed || memo.outputs.is_empty() {
            memo.outputs.clear();
            for (node, &singleton) in template.nodes.iter().zip(&memo.singletons) {
                let arcs = if self.is_shallow && singleton != SetId::EMPTY { &[] } else { &node.arcs[..] };
                let causes = arcs.iter().filter(|arc| self.deps.follows(arc.1)).map(|arc| match arc.0 {
                    Source::Input(input) => memo.inputs[usize::from(input)],
                    Source::Node(earlier) => memo.outputs[usize::from(earlier)],
                });
                let slice = causes.chain([singleton]).fold(SetId::EMPTY, |all, cause| self.sets.union(all, cause));
                memo.outputs.push(slice);
            }
        }
        memo.outputs.iter().for_each(|&slice| self.nodes.map.push(slice));
    }

    #[cold]
    fn begin(&mut self, id: TemplateId, template: &Template) {
        self.memos.resize_with(self.memos.len().max(id.index() + 1), TemplateMemo::default);
        let singletons = template.nodes.iter().map(|node| match node.statement {
            Statement { sort: Sort::Hidden, .. } => SetId::EMPTY,
            statement => self.sets.single(self.statements.insert_full(statement).0),
        });
        self.memos[id] = TemplateMemo {
            singletons: singletons.collect(),
            inputs: Row::from_elem(SetId::EMPTY, template.inputs.into()),
            outputs: Row::new(),
        };
    }

    pub fn of(&self, node: NodeId) -> SetId {
        self.nodes.get(node)
    }

    /// `slice` with the slices of `nodes` added.
    pub fn with(&mut self, slice: SetId, nodes: impl IntoIterator<Item = NodeId>) -> SetId {
        nodes.into_iter().fold(slice, |all, node| self.sets.union(all, self.nodes.get(node)))
    }

    pub fn union(&mut self, one: SetId, other: SetId) -> SetId {
        self.sets.union(one, other)
    }

    pub fn statements(&self, slice: SetId) -> impl Iterator<Item = Statement> {
        self.sets.members(slice).into_iter().map(|number| self.statements[number])
    }

    pub fn is_crowded(&self) -> bool {
        self.nodes.map.is_crowded() || self.sets.is_crowded()
    }

    /// Forgets all nodes but the `live` ones. The caller's own slices are `kept`, under new numbers.
    pub fn keep_only<'k>(&'k mut self, live: NodeSet, kept: impl Iterator<Item = &'k mut SetId>) {
        self.nodes.map.keep_only(live);
        if self.sets.is_crowded() {
            self.memos.clear();
            self.sets.keep_only(self.nodes.map.values_mut().chain(kept));
        }
    }

    /// Why the slices cannot be trusted, if there is a reason.
    pub fn problem(&self) -> Option<String> {
        let cause = match () {
            _ if self.nodes.has_lost_one.get() => "lost track of a value, which is a fault in ddst",
            _ if self.statements.len() > sets::MAX_MEMBERS => "met more statements than it can tell apart",
            _ => return None,
        };
        Some(format!("the streaming engine {cause}; use --engine graph"))
    }
}
