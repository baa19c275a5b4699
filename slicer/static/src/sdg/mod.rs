//! The system dependence graph of Zhao and Rinard (2003), on the representation that replay uses.
//!
//! 1. [`lift`] turns each method that can run into a [`procedure`].
//! 2. [`link`] finds those methods, the targets of their calls, and the [`location`]s that they use.
//! 3. [`heap`] gathers GREF and GMOD.
//! 4. [`part`] makes each procedure's own graph, and this module joins those at their calls.
//! 5. [`summary`] adds the arcs by which a slice, a [`reach`], steps over a call.

mod arcs;
mod heap;
mod lift;
mod link;
pub mod location;
mod part;
pub mod procedure;
mod reach;
mod summary;
mod versions;
pub mod vertex;
mod world;

pub use heap::Heap;
pub use link::{Linked, link};
pub use reach::{Phase, Reach};
pub use world::World;

use arcs::Arcs;
use ddst_answer::Deps;
use ddst_program::statement::{Sort, Statement};
use index_vec::IndexVec;
use location::LocationId;
use part::Part;
use procedure::{NOTHING, Operation, ProcedureId};
use rayon::prelude::*;
use std::sync::OnceLock;
use vertex::{Arc, ArcKind, Interface, Port, Role, Site, Vertex, VertexId};

pub struct Sdg<'a> {
    pub linked: Linked<'a>,
    pub heap: Heap,
    /// The locations' come first, and then each procedure's in a row.
    pub vertices: IndexVec<VertexId, Vertex>,
    pub arcs: Arcs,
    pub formals: IndexVec<ProcedureId, Interface>,
    pub sites: Vec<Site>,
    /// For all dependences, for data and for thin slices.
    summaries: [OnceLock<Arcs>; 3],
}

pub fn location_vertex(location: LocationId) -> VertexId {
    VertexId::from_raw(location.raw())
}

impl<'a> Sdg<'a> {
    pub fn of(world: &World<'_>, linked: Linked<'a>) -> Sdg<'a> {
        let heap = Heap::of(world, &linked);
        let ids: Vec<ProcedureId> = linked.procedures.indices().collect();
        let parts: Vec<Part> = ids.into_par_iter().map(|id| Part::of(world, &linked, &heap, id)).collect();

        let stands_for =
            |own| Vertex { procedure: None, operation: NOTHING, role: Role::Location(own), sort: Sort::Hidden };
        let mut vertices: IndexVec<VertexId, Vertex> = linked.locations.indices().map(stands_for).collect();
        let (mut arcs, mut formals, mut sites) = (Vec::new(), IndexVec::new(), Vec::new());
        for mut part in parts {
            let first = vertices.len();
            part.renumber(|own| own + first);
            vertices.extend(part.vertices);
            arcs.extend(part.arcs);
            arcs.extend(part.writes.into_iter().map(|(own, writer)| (writer, location_vertex(own), ArcKind::Shared)));
            arcs.extend(part.reads.into_iter().map(|(own, reader)| (location_vertex(own), reader, ArcKind::Shared)));
            formals.push(part.formal);
            sites.extend(part.sites);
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

fn join_call(site: &Site, formals: &IndexVec<ProcedureId, Interface>, arcs: &mut Vec<Arc>) {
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
        for &(port, vertex) in formal.outs.0.iter().filter(|own| matches!(own.0, Port::State(_))) {
            arcs.extend(
                linked.main.and_then(|main| formals[main].ins.get(port)).map(|start| (vertex, start, ArcKind::Shared)),
            );
        }
    }
}
