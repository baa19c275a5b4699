//! The static graph as plain data: whole, for one aspect, or as far as a slice covers it.

use super::StaticAnalysis;
use crate::Error;
use crate::query::Query;
use ddst_answer::{DependenceGraph, Deps, GraphVertex, Slice, construct};
use ddst_bytecode::Access;
use ddst_program::{ClassId, dotted, translation};
use ddst_static::sdg::Phase;
use ddst_static::sdg::procedure::{Origin, ProcedureId};
use ddst_static::sdg::vertex::{ArcKind, Port, Role, VertexId};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

type Chosen = IndexVec<VertexId, bool>;

/// An export is a part of the static graph on its way to becoming a [`DependenceGraph`].
pub(super) struct Export<'a> {
    analysis: &'a StaticAnalysis<'a>,
    graph: DependenceGraph,
    /// Where each vertex has gone. Those that only pass values on go nowhere if the graph is drawn by line.
    pub positions: FxHashMap<VertexId, usize>,
    procedures: BTreeMap<ProcedureId, usize>,
    arcs: BTreeSet<(usize, usize, &'static str)>,
}

impl StaticAnalysis<'_> {
    /// The whole graph, or an aspect's procedures with the vertices next to them.
    ///
    /// `by_line` makes one vertex of the statements of a line and leaves out merges, which suits a drawing.
    pub fn export(&self, aspect: Option<&str>, by_line: bool) -> Result<DependenceGraph, Error> {
        let classes =
            aspect.map(|given| self.aspect_named(given)).transpose()?.map(|class| self.world.program.supertypes(class));
        let chosen = classes.as_deref().map(|classes| self.vertices_around(classes));
        let mut export = Export::of(
            self,
            &chosen.unwrap_or_else(|| self.graph.vertices.iter().map(|_| true).collect()),
            Deps::All,
            by_line,
        );
        export.add_types();
        export.add_weaving_from_callees();
        Ok(export.finish())
    }

    /// The slice, and the part of the graph that it covers, by line.
    pub fn slice_with_graph(&self, query: &Query) -> Result<(Slice, DependenceGraph), Error> {
        let seeds = self.seeds(query)?;
        let reached = self.traverse(query, &seeds, &[]);
        let chosen = self.graph.vertices.indices().map(|vertex| reached.phase(vertex) != Phase::Unreached).collect();
        Ok((self.to_slice(query, &seeds, &reached), Export::of(self, &chosen, query.deps, true).finish()))
    }

    fn aspect_named(&self, given: &str) -> Result<ClassId, Error> {
        let name = |class| dotted(&self.world.program.class(class).name).replace('$', ".");
        let aspects: BTreeMap<String, ClassId> =
            self.world.representation.aspects.all().map(|(class, _)| (name(class), class)).collect();
        let wanted = dotted(given).replace('$', ".");
        let fitting: Vec<_> =
            aspects.iter().filter(|(full_name, _)| full_name.ends_with(&format!(".{wanted}"))).collect();
        match (aspects.get(&wanted), &fitting[..]) {
            (Some(&aspect), _) | (None, &[(_, &aspect)]) => Ok(aspect),
            _ => Err(Error::UnknownAspect { given: given.to_owned(), aspects: aspects.keys().cloned().collect() }),
        }
    }

    fn vertices_around(&self, classes: &[ClassId]) -> Chosen {
        let (graph, program) = (&self.graph, self.world.program);
        let is_inside = |procedure: ProcedureId| {
            graph.linked.procedures[procedure]
                .origin
                .method()
                .is_some_and(|method| classes.contains(&program.owner(method)))
        };
        let inside: Chosen = graph.vertices.iter().map(|vertex| vertex.procedure.is_some_and(is_inside)).collect();
        let mut chosen = inside.clone();
        for (cause, effect, _) in graph.arcs.iter().filter(|&(cause, effect, _)| inside[cause] || inside[effect]) {
            (chosen[cause], chosen[effect]) = (true, true);
        }
        // From each of its pointcuts back to the join point.
        let mut pending: Vec<VertexId> = chosen.indices().filter(|&vertex| chosen[vertex]).collect();
        while let Some(vertex) = pending.pop() {
            let passes_on = |kind| {
                kind == ArcKind::Weaving || kind == ArcKind::Control && graph.vertices[vertex].role == Role::Merge
            };
            let causes =
                graph.arcs.causes(vertex).iter().filter(|&&(_, kind)| passes_on(kind)).map(|&(cause, _)| cause);
            pending.extend(causes.filter(|&cause| !std::mem::replace(&mut chosen[cause], true)));
        }
        chosen
    }
}

impl<'a> Export<'a> {
    pub fn of(analysis: &'a StaticAnalysis<'a>, chosen: &Chosen, deps: Deps, by_line: bool) -> Export<'a> {
        let (sdg, (procedures, vertices, arcs)) = (&analysis.graph, Default::default());
        let (level, size, warnings) = (analysis.world.representation.level, analysis.size(), analysis.all_warnings());
        let locations = sdg.linked.locations.indices().map(|location| analysis.location_name(location)).collect();
        let graph = construct!(DependenceGraph {
            level,
            locations,
            size,
            procedures,
            vertices,
            arcs,
            complete: analysis.gaps.is_empty(),
            warnings,
        });
        let mut export = Export {
            analysis,
            graph,
            positions: FxHashMap::default(),
            procedures: BTreeMap::new(),
            arcs: BTreeSet::new(),
        };
        let (mut lines, mut skipped) = (FxHashMap::default(), FxHashSet::default());
        for id in chosen.indices().filter(|&id| chosen[id] && !export.is_idle(id, by_line)).collect::<Vec<_>>() {
            let (kind, label, location) = analysis.describe_vertex(id);
            let is_code = matches!(kind, "statement" | "call" | "untraced");
            if by_line && (kind == "merge" || is_code && location.is_none()) {
                skipped.insert(id);
            } else if by_line && is_code {
                let key = (sdg.vertices[id].procedure, location.clone());
                let position = *lines.entry(key).or_insert_with(|| export.add(id, ("statement", label, location)));
                export.positions.insert(id, position);
            } else {
                export.add(id, (kind, label, location));
            }
        }
        for (&id, &effect) in &export.positions {
            let mut pending: Vec<_> =
                [&sdg.arcs, sdg.summaries(deps)].into_iter().flat_map(|arcs| arcs.causes(id)).copied().collect();
            let mut seen = FxHashSet::default();
            while let Some((cause, kind)) = pending.pop() {
                if skipped.contains(&cause) && seen.insert((cause, kind)) {
                    pending.extend(sdg.arcs.causes(cause).iter().map(|&(further, further_kind)| {
                        (further, if kind == ArcKind::Data { further_kind } else { kind })
                    }));
                }
                let cause = export.positions.get(&cause).filter(|&&cause| cause != effect && kind.is_followed(deps));
                export.arcs.extend(cause.map(|&cause| (cause, effect, arc_name(kind))));
            }
        }
        export
    }

    /// Every call has vertices for all that may come out of it. A drawing also does without those of the JVM's exceptions.
    fn is_idle(&self, id: VertexId, by_line: bool) -> bool {
        let arcs = &self.analysis.graph.arcs;
        match self.analysis.graph.vertices[id].role {
            Role::FormalIn(port) | Role::FormalOut(port) | Role::ActualIn(port) | Role::ActualOut(port)
                if by_line && matches!(port, Port::Exception(_) | Port::ProceedException(_)) =>
            {
                !self.leads_to_handler(id)
            }
            Role::ActualOut(_) => arcs.causes(id).is_empty(),
            Role::Location(_) => arcs.effects(id).is_empty(),
            _ => false,
        }
    }

    fn leads_to_handler(&self, id: VertexId) -> bool {
        let graph = &self.analysis.graph;
        let (mut pending, mut seen) = (vec![id], FxHashSet::default());
        while let Some(vertex) = pending.pop() {
            if graph.vertices[vertex].role == Role::Operation {
                return true;
            }
            pending
                .extend(graph.arcs.effects(vertex).iter().map(|&(effect, _)| effect).filter(|&next| seen.insert(next)));
        }
        false
    }

    fn add(
        &mut self,
        id: VertexId,
        (kind, label, location): (&'static str, String, Option<ddst_answer::Location>),
    ) -> usize {
        let procedure = self.analysis.graph.vertices[id].procedure.map(|procedure| {
            *self.procedures.entry(procedure).or_insert_with(|| {
                self.graph.procedures.push(self.analysis.describe_procedure(procedure));
                self.graph.procedures.len() - 1
            })
        });
        let entered = procedure.filter(|_| kind == "entry").map(|position| &self.graph.procedures[position]);
        let (label, location) =
            entered.map_or((label, location), |entered| (entered.name.clone(), entered.location.clone()));
        self.graph.vertices.push(construct!(GraphVertex { procedure, kind, label, location }));
        self.positions.insert(id, self.graph.vertices.len() - 1);
        self.graph.vertices.len() - 1
    }

    fn entry(&mut self, procedure: ProcedureId) -> Option<usize> {
        let entry = self.analysis.graph.formals[procedure].ins.get(Port::Entry)?;
        Some(
            self.positions
                .get(&entry)
                .copied()
                .unwrap_or_else(|| self.add(entry, self.analysis.describe_vertex(entry))),
        )
    }

    /// Classes and aspects, with arcs to their members, inherited and introduced ones too, and to their subtypes.
    fn add_types(&mut self) {
        let (world, linked) = (&self.analysis.world, &self.analysis.graph.linked);
        let program = world.program;
        let mut members: BTreeMap<ClassId, Vec<_>> = BTreeMap::new();
        for (procedure, position) in self.procedures.clone() {
            let described = &self.graph.procedures[position];
            let (Origin::Method(method), "method" | "advice" | "introduction") =
                (linked.procedures[procedure].origin, described.kind)
            else {
                continue;
            };
            let target = described
                .name
                .rsplit_once('.')
                .filter(|_| described.kind == "introduction")
                .map(|(class, _)| class.replace('.', "/"));
            let target = target.and_then(|target| program.find_class(program.owner(method), &target));
            let entry = self.entry(procedure);
            for class in target.into_iter().chain([program.owner(method)]) {
                members.entry(class).or_default().extend(entry.map(|entry| (method, entry)));
            }
        }
        let is_whole = self.procedures.len() == linked.procedures.len();
        let shown = world.classes().filter(|class| {
            members.contains_key(class)
                || is_whole && program.supertypes(*class).iter().any(|supertype| members.contains_key(supertype))
        });
        let classes: BTreeSet<ClassId> = shown.flat_map(|class| program.supertypes(class)).collect();
        let positions: BTreeMap<ClassId, usize> = classes.into_iter().zip(self.graph.vertices.len()..).collect();
        for (&class, &position) in &positions {
            let (class_file, is_aspect) = (program.class(class), world.representation.aspects.is_aspect(class));
            let kind = if is_aspect {
                "aspect"
            } else if class_file.access.has(Access::INTERFACE) {
                "interface"
            } else {
                "class"
            };
            self.graph.vertices.push(construct!(GraphVertex {
                procedure: None,
                kind,
                label: dotted(&class_file.name),
                location: None
            }));
            let parents = class_file
                .super_name
                .iter()
                .chain(&class_file.interfaces)
                .filter_map(|name| positions.get(&program.find_class(class, name)?));
            self.arcs.extend(parents.map(|&parent| (parent, position, "inheritance")));
            for ancestor in program.supertypes(class) {
                let is_inherited = |method| {
                    let member = program.member(method);
                    let is_overridden = program
                        .lineage(class)
                        .take_while(|&subclass| subclass != ancestor)
                        .any(|subclass| program.declared_method(subclass, &member.name, &member.descriptor).is_some());
                    let is_advice =
                        matches!(world.representation.translation(method).role, translation::Role::Advice(_));
                    is_advice || !is_overridden && !member.access.has(Access::PRIVATE) && !member.name.starts_with('<')
                };
                let owned = members
                    .get(&ancestor)
                    .into_iter()
                    .flatten()
                    .filter(|&&(method, _)| ancestor == class || is_inherited(method));
                self.arcs.extend(owned.map(|&(_, entry)| (position, entry, "membership")));
            }
        }
    }

    /// Zhao and Rinard draw a weaving arc from the entry of each method whose calls a pointcut picks out.
    /// No slice follows it: the advice depends on the one call, and not on every entry of the method.
    fn add_weaving_from_callees(&mut self) {
        let (analysis, sdg) = (self.analysis, &self.analysis.graph);
        for pointcut in
            sdg.sites.iter().filter(|site| site.is_advice).filter_map(|site| site.actual.ins.get(Port::Entry))
        {
            let callees = || {
                let procedure = &sdg.linked.procedures[sdg.vertices[pointcut].procedure?];
                let translation = analysis.world.representation.translation(procedure.origin.method()?);
                let at = translation.applications[sdg.operation(pointcut)?.call()?.application?].at?;
                Some(&sdg.linked.operation_beneath(&procedure.operations[procedure.operation_at(at)?])?.call()?.targets)
            };
            let Some((&position, callees)) = self.positions.get(&pointcut).zip(callees()) else { continue };
            for &callee in callees {
                let entry = self.entry(callee);
                self.arcs.extend(entry.map(|entry| (entry, position, arc_name(ArcKind::Weaving))));
            }
        }
    }

    pub fn finish(mut self) -> DependenceGraph {
        self.graph.arcs = self.arcs.into_iter().collect();
        self.graph
    }
}

pub(super) fn arc_name(kind: ArcKind) -> &'static str {
    match kind {
        ArcKind::Control => "control",
        ArcKind::Data | ArcKind::Shared => "data",
        ArcKind::Address => "address",
        ArcKind::Weaving => "weaving",
        ArcKind::Call => "call",
        ArcKind::Pointing => "pointing",
        ArcKind::ParameterIn => "parameter_in",
        ArcKind::ParameterOut => "parameter_out",
        ArcKind::Summary => "summary",
    }
}
