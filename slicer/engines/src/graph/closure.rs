//! What each node of a template depends on within its record, for the dependences that a slice follows.

use ddst_answer::Deps;
use ddst_replay::{Source, Statement, Template, TemplateId, Templates};
use index_vec::IndexVec;

/// A closure is all that one node depends on, directly or through its template's other nodes. Both fields are bit sets.
#[derive(Debug, Clone, Copy, Default)]
pub struct Closure {
    pub inputs: u64,
    pub nodes: u64,
}

/// Holds the [`Closure`] of every node of every template, so that a sweep never follows an arc within a record.
pub struct Closures {
    all: Vec<Closure>,
    templates: IndexVec<TemplateId, TemplateEntry>,
}

struct TemplateEntry {
    /// Where the closures of the template's nodes start among all closures.
    first: usize,
    /// Which of its nodes are on its line, as bits.
    nodes_on_line: u64,
}

impl Closures {
    /// No dependence is followed through a statement that `is_barrier`.
    pub fn new(templates: &Templates, deps: Deps, is_barrier: impl Fn(Statement) -> bool) -> Closures {
        let mut all: Vec<Closure> = Vec::new();
        let add = |template: &Template| {
            let first = all.len();
            for (position, node) in template.nodes.iter().enumerate() {
                let mut closure = Closure { inputs: 0, nodes: 1 << position };
                for (source, _) in node.arcs.iter().filter(|arc| deps.follows(arc.1) && !is_barrier(node.statement)) {
                    match *source {
                        Source::Input(input) => closure.inputs |= 1 << input,
                        Source::Node(earlier) => closure = closure.with(all[first + usize::from(earlier)]),
                    }
                }
                all.push(closure);
            }
            TemplateEntry { first, nodes_on_line: template.nodes_on_line }
        };
        let templates = templates.iter().map(add).collect();
        Closures { all, templates }
    }

    /// All that some of a record's nodes depend on.
    #[inline]
    pub fn behind(&self, template: TemplateId, nodes: u64) -> Closure {
        let closures = &self.all[self.templates[template].first..];
        bits_of(nodes).fold(Closure::default(), |reached, node| reached.with(closures[node]))
    }

    /// Those of a record's `count` nodes that depend on any of `marked`.
    #[inline]
    pub fn ahead(&self, template: TemplateId, count: u8, marked: Closure) -> u64 {
        let closures = &self.all[self.templates[template].first..][..count.into()];
        let depends = |node: &Closure| node.inputs & marked.inputs | node.nodes & marked.nodes != 0;
        closures.iter().rev().fold(0, |nodes, node| nodes << 1 | u64::from(depends(node)))
    }

    #[inline]
    pub fn any_on_line(&self, template: TemplateId, nodes: u64) -> bool {
        nodes & self.templates[template].nodes_on_line != 0
    }
}

impl Closure {
    fn with(self, other: Closure) -> Closure {
        Closure { inputs: self.inputs | other.inputs, nodes: self.nodes | other.nodes }
    }
}

#[inline]
pub fn bits_of(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}
