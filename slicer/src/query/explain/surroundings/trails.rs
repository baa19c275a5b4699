//! The two walkers. A trail knows the end that it started from, and learns the other where it arrives.

use super::neighbourhood::{Cause, Effect, Neighbourhood, SELECTION, Visit};
use crate::query::Analysis;
use crate::query::explain::how::Operation;
use crate::query::explain::passage::Passage;
use ddst_answer::{Dependence, Deps, Provenance};
use ddst_engines::graph::{Marks, Record, Walker};
use ddst_program::FileId;
use ddst_replay::{Node, NodeId, Template};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A dependence on its way from one line to the next. `End` is the end that is already known.
#[derive(Clone, Copy)]
struct Trail<End> {
    /// The visit that it started from.
    near: usize,
    end: End,
    passage: Passage,
}

/// The walker that moves all open trails along the graph's arcs, and notes in the neighbourhood where they arrive.
pub struct Trails<'a, End> {
    analysis: &'a Analysis<'a>,
    deps: Deps,
    /// Whether trails go on through the lines of libraries, as they do through nodes on no line.
    folds_libraries: bool,
    pub neighbourhood: Neighbourhood,
    marks: Marks,
    at: FxHashMap<NodeId, SmallVec<[Trail<End>; 1]>>,
}

/// The walker whose trails start from effects, and look for their causes.
pub type Backward<'a> = Trails<'a, Effect>;
/// The walker whose trails start from causes, and look for their effects.
pub type Forward<'a> = Trails<'a, Cause>;

impl<'a, End: Copy> Trails<'a, End> {
    pub fn new(analysis: &'a Analysis<'a>, deps: Deps, folds_libraries: bool, neighbourhood: Neighbourhood) -> Self {
        Trails { analysis, deps, folds_libraries, neighbourhood, marks: Marks::default(), at: FxHashMap::default() }
    }

    /// The template's file, if trails go on through it.
    fn folded_file(&self, template: &Template) -> Option<FileId> {
        let file = template.line.filter(|_| self.folds_libraries)?.file;
        (self.analysis.run.program.provenance(file) == Provenance::Library).then_some(file)
    }

    fn lay(&mut self, node: NodeId, trail: Trail<End>) {
        if node != NodeId::NONE && self.neighbourhood.may_move(trail.near) {
            let trails = self.at.entry(node).or_default();
            // Within a library there are countless ways to one node, and one of each kind says enough.
            let is_alike = |known: Passage| match known.library.and(trail.passage.library) {
                Some(_) => {
                    (known.dependence, known.ends_in_control)
                        == (trail.passage.dependence, trail.passage.ends_in_control)
                }
                None => known == trail.passage,
            };
            if !trails.iter().any(|known| known.near == trail.near && is_alike(known.passage)) {
                trails.push(trail);
                self.marks.insert(node.0);
            }
        }
    }
}

/// Each node of a record, with its number, and its occurrence if it is code of a line.
fn nodes<'t>(
    record: Record<'_>,
    template: &'t Template,
) -> impl DoubleEndedIterator<Item = (NodeId, &'t Node, Option<Visit>)> + use<'t> {
    let (head, visit) = (record.head, Visit::of(record.head, template));
    (0..head.node_count).zip(&template.nodes).map(move |(position, node)| {
        (head.first_node.plus(position), node, visit.filter(|_| template.nodes_on_line >> position & 1 != 0))
    })
}

impl Backward<'_> {
    pub fn start(&mut self, node: NodeId, dependence: Dependence, end: Effect) {
        self.lay(node, Trail { near: SELECTION, end, passage: Passage::along(dependence) });
    }
}

impl Walker for Backward<'_> {
    fn marks(&self) -> &Marks {
        &self.marks
    }

    fn visit(&mut self, record: Record<'_>) {
        let (analysis, deps) = (self.analysis, self.deps);
        let template = &analysis.graph.templates()[record.head.template];
        let library = self.folded_file(template);
        for (id, node, visit) in nodes(record, template).rev() {
            for trail in self.at.remove(&id).unwrap_or_default() {
                let arcs = node.arcs.iter().filter(|arc| deps.follows(arc.1));
                let Some(visit) = visit.filter(|_| library.is_none()) else {
                    for &(source, dependence) in arcs {
                        self.lay(
                            record.node(source),
                            Trail {
                                passage: Passage { library, ..Passage::through(dependence, id, node) }
                                    .then(trail.passage),
                                ..trail
                            },
                        );
                    }
                    continue;
                };
                let cause = Cause { node: id, operation: Some(Operation::of(id, node, template)) };
                let Some(near) = self.neighbourhood.arrive(trail.near, visit, (cause, trail.passage, trail.end)) else {
                    continue;
                };
                for &(source, dependence) in arcs {
                    let end = analysis.effect(id, template, source);
                    self.lay(record.node(source), Trail { near, end, passage: Passage::along(dependence) });
                }
            }
        }
    }
}

impl Forward<'_> {
    pub fn start(&mut self, end: Cause) {
        self.lay(end.node, Trail { near: SELECTION, end, passage: Passage::EMPTY });
    }
}

impl Walker for Forward<'_> {
    fn marks(&self) -> &Marks {
        &self.marks
    }

    fn visit(&mut self, record: Record<'_>) {
        let (analysis, deps) = (self.analysis, self.deps);
        let template = &analysis.graph.templates()[record.head.template];
        let library = self.folded_file(template);
        for (id, node, visit) in nodes(record, template) {
            for &(source, dependence) in node.arcs.iter().filter(|arc| deps.follows(arc.1)) {
                for trail in self.at.get(&record.node(source)).cloned().unwrap_or_default() {
                    let Some(visit) = visit.filter(|_| library.is_none()) else {
                        self.lay(
                            id,
                            Trail {
                                passage: trail
                                    .passage
                                    .then(Passage { library, ..Passage::through(dependence, id, node) }),
                                ..trail
                            },
                        );
                        continue;
                    };
                    if !self.neighbourhood.may_move(trail.near) {
                        continue;
                    }
                    let link = (
                        trail.end,
                        trail.passage.then(Passage::along(dependence)),
                        analysis.effect(id, template, source),
                    );
                    if let Some(near) = self.neighbourhood.arrive(trail.near, visit, link) {
                        let end = Cause { node: id, operation: Some(Operation::of(id, node, template)) };
                        self.lay(id, Trail { near, end, passage: Passage::EMPTY });
                    }
                }
            }
        }
    }

    fn has_seen_enough(&self) -> bool {
        self.neighbourhood.is_exhausted()
    }
}
