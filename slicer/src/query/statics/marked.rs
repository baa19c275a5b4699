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
    /// Those that only pass values on, but not at a call that never ran.
    carriers: Vertices,
    marked: BTreeSet<usize>,
}

impl StaticAnalysis<'_> {
    pub(in crate::query) fn with_marks(&self, edges: &[MarkedEdge], slice: &Slice, deps: Deps) -> MarkedGraph {
        let lines: BTreeSet<&Location> = slice.lines.iter().map(|line| &line.location).collect();
        let export = Export::of(self, &self.vertices_in(&lines.iter().map(|own| &*own.file).collect()), deps, true);
        let mut positions = FxHashMap::<Drawn, Vertices>::default();
        for (&vertex, &position) in &export.positions {
            self.graph
                .statement(vertex)
                .inspect(|&own| _ = positions.entry(self.drawn(own)).or_default().insert(position));
        }
        let ran: FxHashSet<Drawn> =
            edges.iter().flat_map(|edge| [edge.cause, edge.effect]).map(|own| self.drawn(own)).collect();
        let carriers = export.positions.iter().filter(|own| self.is_carrier(*own.0, &ran)).map(|own| *own.1).collect();
        let has_run: Vertices = ran.iter().filter_map(|own| positions.get(own)).flatten().copied().collect();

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
            GraphVertex { kind: "entry", procedure: Some(own), .. } => members.contains(&graph.procedures[*own].name),
            vertex => vertex.location.as_ref().is_some_and(|own| lines.contains(own)),
        };
        construct!(MarkedGraph {
            in_slice: has_run.difference(&carriers).copied().filter(is_listed).collect(),
            marked,
            graph
        })
    }

    /// With the shared locations.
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
        let is_own = |vertex: VertexId| self.graph.vertices[vertex].procedure.is_some_and(|own| wanted[own.index()]);
        let is_read = |location| self.graph.arcs.effects(location).iter().any(|arc| is_own(arc.0));
        let vertices = self.graph.vertices.iter_enumerated();
        vertices.map(|(id, vertex)| if vertex.procedure.is_some() { is_own(id) } else { is_read(id) }).collect()
    }

    fn drawn(&self, statement: Statement) -> Drawn {
        let appearance = self.world.representation.appearance(statement);
        // The graph has each advice once, however often it was inlined.
        let method =
            if let translation::Role::Advice(own) = appearance.translation.role { own } else { statement.method };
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
        Dependence::Control => ArcKind::Control,
        Dependence::Weaving => ArcKind::Weaving,
    }
}

impl Overlay {
    fn of(graph: DependenceGraph, carriers: Vertices) -> Overlay {
        let mut arcs_into = vec![Vec::new(); graph.vertices.len()];
        graph.arcs.iter().enumerate().for_each(|(arc, own)| arcs_into[own.1].push(arc));
        Overlay { graph, arcs_into, carriers, marked: BTreeSet::new() }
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
        let own = causes.first().zip(effects.first()).map(|(&cause, &effect)| (cause, effect, arc_name(kind)));
        if let Some(own) = own.filter(|_| ways.is_empty()) {
            self.marked.insert(self.graph.arcs.len());
            self.graph.arcs.push(own);
        }
        self.marked.extend(ways);
    }

    /// The arcs of all ways that pass nothing but carriers.
    fn ways(&self, causes: &Vertices, effects: &Vertices, kinds: &[ArcKind]) -> Vec<usize> {
        let (arcs, mut arcs_from) = (&self.graph.arcs, FxHashMap::<usize, Vec<usize>>::default());
        let mut pending = Vec::from_iter(effects.iter().copied());
        while let Some(vertex) = pending.pop() {
            for &arc in
                self.arcs_into[vertex].iter().filter(|&&arc| kinds.iter().any(|&own| arc_name(own) == arcs[arc].2))
            {
                let (cause, onwards) = (arcs[arc].0, arcs_from.entry(arcs[arc].0).or_default());
                pending.extend((onwards.is_empty() && self.carriers.contains(&cause)).then_some(cause));
                onwards.push(arc);
            }
        }
        let mut ways = Vec::new();
        pending.extend(causes);
        while let Some(vertex) = pending.pop() {
            for arc in arcs_from.remove(&vertex).into_iter().flatten() {
                ways.push(arc);
                pending.extend(self.carriers.get(&arcs[arc].1));
            }
        }
        ways
    }

    /// A summary arc is marked if marked arcs lead from its tail to its head.
    fn mark_summaries(&mut self) {
        let arcs = &self.graph.arcs;
        let is_bridged = |&summary: &usize| {
            let (mut pending, mut seen) = (vec![arcs[summary].1], FxHashSet::default());
            while let Some(vertex) = pending.pop() {
                let marked = self.arcs_into[vertex].iter().filter(|arc| self.marked.contains(arc));
                pending.extend(marked.map(|&arc| arcs[arc].0).filter(|&cause| seen.insert(cause)));
            }
            seen.contains(&arcs[summary].0)
        };
        let summaries = (0..arcs.len()).filter(|&arc| arcs[arc].2 == arc_name(ArcKind::Summary));
        let bridged: Vec<usize> = summaries.filter(is_bridged).collect();
        self.marked.extend(bridged);
    }
}
