//! Which vertex each method and placeholder belongs to, and what a call means for the vertices on its two sides.

use super::ambient::{self, Ambient, AmbientAccess};
use super::contexts::{Call, ROOT};
use super::graph::{NeedGraph, Vertex};
use super::{ContextId, NeedId};
use ddst_aspectj::Representation;
use ddst_aspectj::declarations::{AdviceKind, PerClause};
use ddst_program::statement::{Sort, Statement};
use ddst_program::translation::{ApplicationId, Role};
use ddst_program::{FileId, Line, MethodId};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

/// The state of a stack frame, as far as the projection goes: the vertex that it is at, and how it got there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct FrameState {
    /// The line that it is on, or its entry. Code that cannot be divided stays at the vertex that called it.
    pub vertex: NeedId,
    pub context: ContextId,
    /// Whether this frame or any of its callers is of code that can be divided into units.
    pub is_hosted: bool,
    is_in_advice: bool,
    /// Whether it finds or makes an aspect.
    is_look_up: bool,
}

/// The projection maps methods and placeholders to vertices, and adds the arcs that calls give rise to.
pub struct Projection<'a> {
    pub representation: &'a Representation<'a>,
    pub is_divisible: &'a IndexVec<FileId, bool>,
    pub graph: NeedGraph,
    /// The methods that ran, each with the vertex that it was part of, unless it has lines of its own.
    ran: FxHashSet<(MethodId, Option<NeedId>)>,
    main: Option<MethodId>,
}

impl<'a> Projection<'a> {
    pub fn new(representation: &'a Representation<'a>, is_divisible: &'a IndexVec<FileId, bool>) -> Self {
        Projection { representation, is_divisible, graph: NeedGraph::default(), ran: FxHashSet::default(), main: None }
    }

    /// Whether the method has lines of its own to be kept or dropped.
    pub fn is_written(&self, method: MethodId) -> bool {
        let translation = self.representation.translation(method);
        self.is_divisible[translation.file] && !matches!(translation.role, Role::Generated(_) | Role::LookUp)
    }

    fn entry_vertex(&mut self, method: MethodId, context: ContextId) -> NeedId {
        let translation = self.representation.translation(method);
        match translation.role {
            Role::Advice(advice) => self.leading_to(Vertex::Entry(advice, context), Some(advice)),
            Role::Beneath { line: Some(number) } => self.graph.id(Vertex::Line(translation.line(number), context)),
            _ => {
                let entry = self.graph.id(Vertex::Entry(translation.home, context));
                self.graph.link_to(entry, Vertex::Declaration(translation.home));
                entry
            }
        }
    }

    fn leading_to(&mut self, vertex: Vertex, advice: Option<MethodId>) -> NeedId {
        let vertex = self.graph.id(vertex);
        advice.into_iter().for_each(|advice| self.graph.link_to(vertex, Vertex::Advice(advice)));
        vertex
    }

    /// The vertex of a node that is no part of the line on which it is made.
    pub fn separate_vertex(&mut self, statement: Statement, state: FrameState) -> Option<NeedId> {
        let applications = &self.representation.translation(statement.method).applications;
        let advice_of = |id: ApplicationId| applications[id].advice.filter(|&advice| self.is_written(advice));
        let advice = match statement.sort {
            _ if !state.is_hosted => None,
            Sort::Entry if self.is_written(statement.method) => {
                return Some(self.entry_vertex(statement.method, state.context));
            }
            Sort::Pointcut(id) => Some(advice_of(id)?),
            Sort::Decision(id) => id.and_then(advice_of),
            _ => return None,
        };
        Some(self.leading_to(Vertex::Alone(statement, state.context), advice))
    }

    /// The state of the untraced code that calls `method` at the root of a thread.
    pub fn around_root(&mut self, method: MethodId) -> FrameState {
        let vertex = self.graph.id(Vertex::Entry(method, ROOT));
        FrameState { vertex, context: ROOT, is_hosted: true, is_in_advice: false, is_look_up: false }
    }

    /// Whether nothing in the method depends on what set it off: a class initialiser, or an aspect's constructor.
    pub fn initialises(&self, method: MethodId, caller: Option<FrameState>) -> bool {
        let is_of_class = self.representation.program.member(method).is_class_initialiser();
        self.is_written(method) && (is_of_class || caller.is_some_and(|caller| caller.is_look_up))
    }

    /// Where a method starts that is entered from `caller`.
    pub fn enter(&mut self, method: MethodId, caller: Option<FrameState>) -> FrameState {
        let (translation, is_written) = (self.representation.translation(method), self.is_written(method));
        let is_look_up = translation.role == Role::LookUp;
        let state =
            caller.filter(|_| !is_written).map(|caller| FrameState { is_look_up, ..caller }).unwrap_or_else(|| {
                let mut context = match caller
                    .filter(|_| !self.initialises(method, caller))
                    .map(|caller| (caller, self.graph[caller.vertex]))
                {
                    Some((caller, Vertex::Line(on, from))) => {
                        self.graph.contexts.after(Call { from, on, is_in_advice: caller.is_in_advice })
                    }
                    other => other.map_or(ROOT, |(caller, _)| caller.context),
                };
                if matches!(translation.role, Role::Beneath { .. }) {
                    context = self.graph.contexts.outside_advice(context);
                }
                let (vertex, is_in_advice) = (self.entry_vertex(method, context), translation.is_in_advice);
                FrameState { vertex, context, is_hosted: is_written, is_in_advice, is_look_up }
            });
        self.ran.extend(state.is_hosted.then_some((method, (!is_written).then_some(state.vertex))));
        match (caller, self.main) {
            (Some(caller), _) if caller.is_hosted => self.note_call(method, caller.vertex),
            (None, None) if &*self.representation.program.member(method).name == "main" => self.main = Some(method),
            // A caller that no line has called is still at the vertex where its thread began.
            (_, Some(main))
                if is_written && caller.is_none_or(|caller| self.graph[caller.vertex] != Vertex::Entry(main, ROOT)) =>
            {
                self.graph.link_to(state.vertex, Vertex::Ambient(Ambient::Threads))
            }
            _ => {}
        }
        state
    }

    fn note_call(&mut self, method: MethodId, caller: NeedId) {
        let (program, aspects) = (self.representation.program, self.representation.aspects);
        let owner = program.owner(method);
        let has_instances = |class| {
            let aspect = aspects.declared_in(class).and_then(|declared| declared.aspect.as_ref());
            aspect.is_some_and(|aspect| !matches!(aspect.per_clause, PerClause::Singleton | PerClause::Inherited))
        };
        match self.representation.translation(method).role {
            Role::Advice(_) if !self.is_written(method) => self.graph.link_to(caller, Vertex::Declaration(method)),
            // Without it the operation would run, which the advice may have prevented.
            Role::Advice(advice)
                if aspects.advice(advice).is_some_and(|advice| advice.kind() == AdviceKind::Around) =>
            {
                let advised = if let Vertex::Entry(executed, _) = self.graph[caller] {
                    Vertex::Declaration(executed)
                } else {
                    self.graph[caller]
                };
                let advice = self.graph.id(Vertex::Advice(advice));
                self.graph.link_from(advised, advice);
            }
            Role::LookUp if program.lineage(owner).any(has_instances) => {
                self.graph.link_from(Vertex::Instances(owner), caller);
            }
            // Reflection and callbacks reach a method without naming it.
            Role::Plain if !aspects.is_aspect(owner) => self.graph.link_to(caller, Vertex::Declaration(method)),
            _ => {}
        }
    }

    /// The graph, and the main method.
    pub fn finish(mut self, criteria: Vec<Line>) -> (NeedGraph, Option<MethodId>) {
        let mut on_line: FxHashMap<Line, Vec<NeedId>> = FxHashMap::default();
        for (id, vertex) in self.graph.iter().enumerate() {
            if let Vertex::Line(line, _) = vertex {
                on_line.entry(line).or_default().push(NeedId::new(id));
            }
        }
        let mut accesses = FxHashMap::default();
        for &(method, host) in &self.ran {
            for &(line, ambient_access) in
                &*accesses.entry(method).or_insert_with(|| ambient::accesses(self.representation, method))
            {
                let line =
                    line.filter(|_| host.is_none()).map(|number| self.representation.translation(method).line(number));
                let mut vertices =
                    line.map_or(Vec::from_iter(host), |line| on_line.get(&line).cloned().unwrap_or_default());
                if vertices.is_empty() && ambient_access == AmbientAccess::Writes(Ambient::Order) {
                    vertices.extend(line.map(|line| self.graph.id(Vertex::Unreached(line))));
                }
                vertices.into_iter().for_each(|vertex| match ambient_access {
                    AmbientAccess::Reads(what) => self.graph.link_to(vertex, Vertex::Ambient(what)),
                    AmbientAccess::Writes(what) => self.graph.link_from(Vertex::Ambient(what), vertex),
                });
            }
        }
        let threads = self.graph.id(Vertex::Ambient(Ambient::Threads));
        self.graph.link_to(threads, Vertex::Ambient(Ambient::Order));
        let criterion = self.graph.id(Vertex::Criterion);
        let always = self.main.map(Vertex::Declaration).into_iter().chain([Vertex::Ambient(Ambient::Settings)]);
        always.for_each(|vertex| self.graph.link_to(criterion, vertex));
        // All its occurrences stay, so that each keeps its number.
        criteria
            .iter()
            .filter_map(|line| on_line.get(line))
            .flatten()
            .for_each(|&vertex| self.graph.link(criterion, vertex));
        (self.graph, self.main)
    }
}
