//! Lays the marked edges of a run over the static graph.
//!
//! A run's edge leads straight from one statement to another. In the static graph the same dependence may pass through
//! the formal and actual vertices of calls, so it is drawn as the ways there through calls that have run.

use super::StaticAnalysis;
use super::export::{Export, arc_name};
use ddst_answer::{Dependence, DependenceGraph, Deps, GraphVertex, Location, MarkedGraph, Slice, construct};
use ddst_program::statement::{Sort, Statement};
use ddst_program::{Line, MethodId, translation};
use ddst_static::sdg::vertex::{ArcKind, Role, VertexId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A marked edge is a dependence between two statements that held when its effect last ran.
pub struct MarkedEdge {
    pub cause: Statement,
    pub effect: Statement,
    pub dependence: Dependence,
}

/// What a statement is drawn as.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Drawn {
    Line(MethodId, Line),
    Entry(MethodId),
    Alone(Statement),
}

type Vertices = BTreeSet<usize>;

struct Overlay {
    graph: DependenceGraph,
    /// For each vertex, the positions of the arcs into it.
    arcs_into: Vec<Vec<usize>>,
    /// The vertices that only pass values on, apart from those of calls that never ran.
    carriers: Vertices,
    marked: BTreeSet<usize>,
}

impl StaticAnalysis<'_> {
    pub(in crate::query) fn with_marks(&self, edges: &[MarkedEdge], slice: &Slice, deps: Deps) -> MarkedGraph {
        let lines: BTreeSet<&Location> = slice.lines.iter().map(|line| &line.location).collect();
        let export =
            Export::of(self, &self.vertices_in(&lines.iter().map(|location| &*location.file).collect()), deps, true);
        let mut positions = FxHashMap::<Drawn, Vertices>::default();
        for (&vertex, &position) in &export.positions {
            self.graph
                .statement(vertex)
                .inspect(|&statement| _ = positions.entry(self.drawn(statement)).or_default().insert(position));
        }
        let ran: FxHashSet<Drawn> =
            edges.iter().flat_map(|edge| [edge.cause, edge.effect]).map(|statement| self.drawn(statement)).collect();
        let carriers = export
            .positions
            .iter()
            .filter(|&(&vertex, _)| self.is_carrier(vertex, &ran))
            .map(|(_, &position)| position)
            .collect();
        let has_run: Vertices = ran.iter().filter_map(|drawn| positions.get(drawn)).flatten().copied().collect();

        let mut overlay = Overlay::of(export.finish(), carriers);
        let ends = |edge: &MarkedEdge| {
            Some((
                positions.get(&self.drawn(edge.cause))?,
                positions.get(&self.drawn(edge.effect))?,
                arc_kind(edge.dependence),
            ))
        };
        for (causes, effects, kind) in edges.iter().filter_map(ends).collect::<BTreeSet<_>>() {
            match kind {
                _ if causes != effects => overlay.mark_edge(causes, effects, kind),
                // A loop's test depends on its last turn, and so still on what led into the loop.
                ArcKind::Control => overlay.marked.extend(overlay.ways(&has_run, effects, &[kind])),
                _ => {}
            }
        }
        overlay.mark_summaries();

        let Overlay { graph, marked, carriers, .. } = overlay;
        let members: BTreeSet<&String> = slice.lines.iter().map(|line| &line.member).collect();
        let is_listed = |&position: &usize| match &graph.vertices[position] {
            GraphVertex { kind: "entry", procedure: Some(procedure), .. } => {
                members.contains(&graph.procedures[*procedure].name)
            }
            vertex => vertex.location.as_ref().is_some_and(|location| lines.contains(location)),
        };
        construct!(MarkedGraph {
            in_slice: has_run.difference(&carriers).copied().filter(is_listed).collect(),
            marked,
            graph
        })
    }

    /// The vertices of the code in these files, and of the shared locations that this code reads.
    fn vertices_in(&self, files: &BTreeSet<&str>) -> index_vec::IndexVec<VertexId, bool> {
        let is_wanted = |method| {
            let (program, translation) = (self.world.program, self.world.representation.translation(method));
            [translation.file, program.classes[program.owner(method)].file]
                .iter()
                .any(|&file| files.contains(&*program.files[file]))
        };
        let wanted =
            self.graph.linked.procedures.iter().map(|procedure| procedure.origin.method().is_some_and(is_wanted));
        let wanted: Vec<bool> = wanted.collect();
        let is_inside =
            |vertex: VertexId| self.graph.vertices[vertex].procedure.is_some_and(|procedure| wanted[procedure.index()]);
        let is_read = |location| self.graph.arcs.effects(location).iter().any(|&(reader, _)| is_inside(reader));
        let vertices = self.graph.vertices.iter_enumerated();
        vertices.map(|(id, vertex)| if vertex.procedure.is_some() { is_inside(id) } else { is_read(id) }).collect()
    }

    fn drawn(&self, statement: Statement) -> Drawn {
        let appearance = self.world.representation.appearance(statement);
        // The graph has each advice once, however often it was inlined.
        let method =
            if let translation::Role::Advice(advice) = appearance.translation.role { advice } else { statement.method };
        match (statement.sort, appearance.line) {
            (Sort::Code | Sort::Assumed, Some(line)) => Drawn::Line(method, line),
            (Sort::Entry, _) => Drawn::Entry(method),
            _ => Drawn::Alone(statement),
        }
    }

    fn is_carrier(&self, id: VertexId, ran: &FxHashSet<Drawn>) -> bool {
        let vertex = self.graph.vertices[id];
        let call = || {
            let method = self.graph.linked.procedures[vertex.procedure?].origin.method()?;
            Some(self.drawn(Statement { method, insn: self.graph.operation(id)?.insn, sort: Sort::Code }))
        };
        match vertex.role {
            Role::FormalIn(_) | Role::FormalOut(_) | Role::Location(_) => vertex.sort != Sort::Entry,
            Role::ActualIn(_) | Role::ActualOut(_) | Role::Choice => {
                call().is_some_and(|call| !matches!(call, Drawn::Line(..)) || ran.contains(&call))
            }
            _ => false,
        }
    }
}

fn arc_kind(dependence: Dependence) -> ArcKind {
    match dependence {
        Dependence::Value => ArcKind::Data,
        Dependence::Address => ArcKind::Address,
        Dependence::Control | Dependence::Potential => ArcKind::Control,
        Dependence::Weaving => ArcKind::Weaving,
    }
}

impl Overlay {
    fn of(graph: DependenceGraph, carriers: Vertices) -> Overlay {
        let mut arcs_into = vec![Vec::new(); graph.vertices.len()];
        graph.arcs.iter().enumerate().for_each(|(arc, &(_, effect, _))| arcs_into[effect].push(arc));
        Overlay { graph, arcs_into, carriers, marked: BTreeSet::new() }
    }

    fn cause(&self, arc: usize) -> usize {
        let (cause, ..) = self.graph.arcs[arc];
        cause
    }

    fn effect(&self, arc: usize) -> usize {
        let (_, effect, _) = self.graph.arcs[arc];
        effect
    }

    fn kind(&self, arc: usize) -> &'static str {
        let (.., kind) = self.graph.arcs[arc];
        kind
    }

    /// Where the drawn part has no way, as through another class's methods, the edge gets an arc of its own.
    fn mark_edge(&mut self, causes: &Vertices, effects: &Vertices, kind: ArcKind) {
        use ArcKind::*;
        let ways = match kind {
            Data | Address => self.ways(causes, effects, &[Data, Address, ParameterIn, ParameterOut]),
            _ => Some(self.ways(causes, effects, &[Control, Call, Weaving, Pointing]))
                .filter(|ways| !ways.is_empty())
                // A call depends on its receiver, and a handler on what a callee threw.
                .unwrap_or_else(|| self.ways(causes, effects, &[Control, Data, ParameterIn, ParameterOut])),
        };
        let direct = causes.first().zip(effects.first()).map(|(&cause, &effect)| (cause, effect, arc_name(kind)));
        if let Some(direct) = direct.filter(|_| ways.is_empty()) {
            self.marked.insert(self.graph.arcs.len());
            self.graph.arcs.push(direct);
        }
        self.marked.extend(ways);
    }

    /// The arcs of all ways that pass nothing but carriers.
    fn ways(&self, causes: &Vertices, effects: &Vertices, kinds: &[ArcKind]) -> Vec<usize> {
        let mut arcs_from = FxHashMap::<usize, Vec<usize>>::default();
        let mut pending = Vec::from_iter(effects.iter().copied());
        while let Some(vertex) = pending.pop() {
            for &arc in
                self.arcs_into[vertex].iter().filter(|&&arc| kinds.iter().any(|&kind| arc_name(kind) == self.kind(arc)))
            {
                let (cause, onwards) = (self.cause(arc), arcs_from.entry(self.cause(arc)).or_default());
                pending.extend((onwards.is_empty() && self.carriers.contains(&cause)).then_some(cause));
                onwards.push(arc);
            }
        }
        let mut ways = Vec::new();
        pending.extend(causes);
        while let Some(vertex) = pending.pop() {
            for arc in arcs_from.remove(&vertex).into_iter().flatten() {
                ways.push(arc);
                pending.extend(self.carriers.get(&self.effect(arc)));
            }
        }
        ways
    }

    /// A summary arc is marked if marked arcs lead from its tail to its head.
    fn mark_summaries(&mut self) {
        let is_bridged = |&summary: &usize| {
            let (mut pending, mut seen) = (vec![self.effect(summary)], FxHashSet::default());
            while let Some(vertex) = pending.pop() {
                let marked = self.arcs_into[vertex].iter().filter(|arc| self.marked.contains(arc));
                pending.extend(marked.map(|&arc| self.cause(arc)).filter(|&cause| seen.insert(cause)));
            }
            seen.contains(&self.cause(summary))
        };
        let summaries = (0..self.graph.arcs.len()).filter(|&arc| self.kind(arc) == arc_name(ArcKind::Summary));
        let bridged: Vec<usize> = summaries.filter(is_bridged).collect();
        self.marked.extend(bridged);
    }
}
