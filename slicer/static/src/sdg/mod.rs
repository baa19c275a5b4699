//! The system dependence graph of Zhao and Rinard (2003), on the representation that replay uses.
//!
//! 1. [`lift`] turns each method that can run into a [`procedure`].
//! 2. [`mod@link`] finds those methods, the targets of their calls, and the [`location`]s that they use.
//! 3. [`heap`] gathers GREF and GMOD.
//! 4. [`pdg`] makes each procedure's own graph, and this module joins those at their calls.
//! 5. [`summary`] adds the arcs by which a slice, a [`slice`], steps over a call.

mod arcs;
mod heap;
mod lift;
mod link;
pub mod location;
mod pdg;
pub mod procedure;
mod slice;
mod ssa;
mod summary;
pub mod vertex;
mod world;

pub use heap::ModRef;
pub use link::{Linked, OperationId, link};
pub use slice::{Phase, TwoPhaseSlice};
pub use world::World;

use arcs::Arcs;
use ddst_answer::Deps;
use ddst_program::statement::{Sort, Statement};
use index_vec::IndexVec;
use location::LocationId;
use pdg::Pdg;
use procedure::{NOTHING, Operation, ProcedureId};
use rayon::prelude::*;
use std::sync::OnceLock;
use vertex::{Arc, ArcKind, CallSite, Interface, Port, Role, Vertex, VertexId};

/// This is the system dependence graph: the dependence graphs of all procedures, joined at their calls.
pub struct Sdg<'a> {
    pub linked: Linked<'a>,
    pub heap: ModRef,
    /// The vertices of the locations come first. Those of each procedure follow, with consecutive numbers.
    pub vertices: IndexVec<VertexId, Vertex>,
    pub arcs: Arcs,
    pub formals: IndexVec<ProcedureId, Interface>,
    pub sites: Vec<CallSite>,
    /// The summary arcs for each choice of [`Deps`], computed when first needed.
    summaries: [OnceLock<Arcs>; 3],
}

pub fn location_vertex(location: LocationId) -> VertexId {
    VertexId::from_raw(location.raw())
}

impl<'a> Sdg<'a> {
    pub fn of(world: &World<'_>, linked: Linked<'a>) -> Sdg<'a> {
        let heap = ModRef::of(world, &linked);
        let ids: Vec<ProcedureId> = linked.procedures.indices().collect();
        let pdgs: Vec<Pdg> = ids.into_par_iter().map(|id| Pdg::of(world, &linked, &heap, id)).collect();

        let stands_for = |location| Vertex {
            procedure: None,
            operation: NOTHING,
            role: Role::Location(location),
            sort: Sort::Hidden,
        };
        let mut vertices: IndexVec<VertexId, Vertex> = linked.locations.indices().map(stands_for).collect();
        let (mut arcs, mut formals, mut sites) = (Vec::new(), IndexVec::new(), Vec::new());
        for mut pdg in pdgs {
            let first = vertices.len();
            pdg.renumber(|vertex| vertex + first);
            vertices.extend(pdg.vertices);
            arcs.extend(pdg.arcs);
            arcs.extend(
                pdg.writes.into_iter().map(|(location, writer)| (writer, location_vertex(location), ArcKind::Shared)),
            );
            arcs.extend(
                pdg.reads.into_iter().map(|(location, reader)| (location_vertex(location), reader, ArcKind::Shared)),
            );
            formals.push(pdg.formal);
            sites.extend(pdg.sites);
        }
        sites.iter().for_each(|site| join_call(site, &formals, &mut arcs));
        join_initialisers(&linked, &formals, &mut arcs);
        let arcs = Arcs::new(vertices.len(), &arcs);
        Sdg { linked, heap, vertices, arcs, formals, sites, summaries: Default::default() }
    }

    pub fn summaries(&self, deps: Deps) -> &Arcs {
        self.summaries[deps as usize].get_or_init(|| summary::summarise(self, deps))
    }

    pub fn vertices_of(&self, procedure: ProcedureId) -> impl Iterator<Item = VertexId> + use<> {
        let start = |procedure| self.vertices.raw.partition_point(|vertex| vertex.procedure < Some(procedure));
        (start(procedure)..start(procedure + 1)).map(VertexId::new)
    }

    /// The operation that a vertex belongs to. That of a merge of writes, or of most formal vertices, is [`NOTHING`].
    pub fn operation(&self, vertex: VertexId) -> Option<&Operation<'a>> {
        let Vertex { procedure, operation, .. } = self.vertices[vertex];
        Some(&self.linked.procedures[procedure?].operations[operation])
    }

    /// `None` for a vertex that only carries values.
    pub fn statement(&self, vertex: VertexId) -> Option<Statement> {
        let Vertex { procedure, sort, .. } = self.vertices[vertex];
        let method = self.linked.procedures[procedure.filter(|_| sort != Sort::Hidden)?].origin.method()?;
        Some(Statement { method, insn: self.operation(vertex)?.insn, sort })
    }
}

fn join_call(site: &CallSite, formals: &IndexVec<ProcedureId, Interface>, arcs: &mut Vec<Arc>) {
    let entering = if site.is_advice { ArcKind::Pointing } else { ArcKind::Call };
    for formal in site.targets.iter().map(|&target| &formals[target]) {
        for &(port, vertex) in &formal.ins.0 {
            let kind = if port == Port::Entry { entering } else { ArcKind::ParameterIn };
            arcs.extend(site.actual.ins.get(port).map(|actual| (actual, vertex, kind)));
        }
        for &(port, vertex) in &formal.outs.0 {
            arcs.extend(site.actual.outs.get(port).map(|actual| (vertex, actual, ArcKind::ParameterOut)));
        }
    }
}

/// An initialiser may run after any write, and what it writes is there for all code (rule 6).
fn join_initialisers(linked: &Linked<'_>, formals: &IndexVec<ProcedureId, Interface>, arcs: &mut Vec<Arc>) {
    for formal in linked.initialisers.iter().map(|&initialiser| &formals[initialiser]) {
        for &(port, vertex) in &formal.ins.0 {
            if let Port::State(location) = port {
                arcs.push((location_vertex(location), vertex, ArcKind::Shared));
            }
        }
        for &(port, vertex) in formal.outs.0.iter().filter(|(port, _)| matches!(port, Port::State(_))) {
            arcs.extend(
                linked.main.and_then(|main| formals[main].ins.get(port)).map(|start| (vertex, start, ArcKind::Shared)),
            );
        }
    }
}
