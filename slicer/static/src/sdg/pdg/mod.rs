//! The dependence graph of one procedure, with its formal vertices and the actual vertices of its calls.

mod argument_arrays;
mod calls;
mod exceptions;

use super::heap::ModRef;
use super::link::Linked;
use super::location::{Location, LocationId};
use super::procedure::{NOTHING, Operation, OperationKind, Procedure, ProcedureId, Storage, Value, ValueKind};
use super::ssa::{Merges, Replacements, SsaBuilder};
use super::vertex::{Arc, ArcKind, CallSite, Interface, Port, Role, Thrower, Vertex, VertexId};
use super::world::World;
use ddst_bytecode::BlockId;
use ddst_program::statement::Sort;
use index_vec::{IndexVec, index_vec};
use smallvec::smallvec;

/// The vertex of [`NOTHING`], which no arc has.
const NONE: VertexId = VertexId::from_raw_unchecked(0);

/// This is the procedure dependence graph of one procedure. Its vertices are numbered from 0 until it joins the system
/// graph.
#[derive(Default)]
pub struct Pdg {
    pub vertices: IndexVec<VertexId, Vertex>,
    pub arcs: Vec<Arc>,
    pub formal: Interface,
    pub sites: Vec<CallSite>,
    /// The reads of shared locations, each with the vertex that reads.
    pub reads: Vec<(LocationId, VertexId)>,
    /// The writes of any location by the procedure's own operations, each with the vertex that writes.
    pub writes: Vec<(LocationId, VertexId)>,
}

struct Builder<'a> {
    world: &'a World<'a>,
    linked: &'a Linked<'a>,
    heap: &'a ModRef,
    id: ProcedureId,
    procedure: &'a Procedure<'a>,
    pdg: Pdg,
    ssa: SsaBuilder<LocationId, VertexId>,
    /// The merges for weak updates. Each joins a write with the earlier value, which the write may have left in place.
    merges: Merges<VertexId>,
    block: BlockId,
    value: Value,
}

/// Until the part is compacted, each operation's vertex has the operation's number.
fn vertex_of(value: Value) -> VertexId {
    VertexId::from_raw(value.raw())
}

fn add_merge(vertices: &mut IndexVec<VertexId, Vertex>) -> VertexId {
    vertices.push(Vertex { role: Role::Merge, ..vertices[NONE] })
}

impl Pdg {
    pub fn of<'a>(world: &'a World<'a>, linked: &'a Linked<'a>, heap: &'a ModRef, id: ProcedureId) -> Pdg {
        let procedure = &linked.procedures[id];
        let (pdg, ssa, merges) = Default::default();
        let mut builder =
            Builder { world, linked, heap, id, procedure, pdg, ssa, merges, block: BlockId::new(0), value: NOTHING };
        builder.add_values();
        for (block, code) in procedure.blocks.iter_enumerated() {
            builder.block = block;
            code.operations.iter().for_each(|&value| builder.add_operation(value));
        }
        builder.add_argument_arrays();
        builder.add_failed_initialisers();
        builder.add_unhandled();
        builder.finish()
    }
}

impl<'a> Builder<'a> {
    /// A vertex for each operation, and the arcs of those that stand in no block.
    fn add_values(&mut self) {
        for (value, operation) in self.procedure.operations.iter_enumerated() {
            let role = match operation.kind {
                OperationKind::Entry => Role::FormalIn(Port::Entry),
                OperationKind::Parameter(position) => Role::FormalIn(Port::Parameter(position)),
                OperationKind::Merge | OperationKind::Nothing => Role::Merge,
                _ => Role::Operation,
            };
            let vertex = self.pdg.vertices.push(Vertex {
                procedure: Some(self.id),
                operation: value,
                role,
                sort: operation.sort,
            });
            if let Role::FormalIn(port) = role {
                self.pdg.formal.ins.get_or_add(port, || vertex);
            }
            let kind = if operation.holds == ValueKind::Control { ArcKind::Control } else { ArcKind::Data };
            operation
                .operands
                .iter()
                .filter(|_| role == Role::Merge)
                .for_each(|&input| self.arc(vertex_of(input), vertex, kind));
        }
        for location in self.heap.threaded_in(self.id) {
            self.formal_in(Port::State(location));
        }
        for location in self.heap.threaded_out(self.id).filter(|&location| !self.linked.locations[location].is_scoped())
        {
            self.formal_out(Port::State(location));
        }
    }

    fn operation(&self) -> &'a Operation<'a> {
        &self.procedure.operations[self.value]
    }

    fn add_operation(&mut self, value: Value) {
        self.value = value;
        let (operation, vertex) = (self.operation(), vertex_of(value));
        match &operation.kind {
            OperationKind::Call(call) => return self.add_call(call),
            OperationKind::Proceed { takes_array } => return self.add_proceed(*takes_array),
            _ => {}
        }
        self.depend_on_control(vertex);
        let addresses = match operation.kind {
            OperationKind::Load(_) => operation.operands.len(),
            OperationKind::Store(_) => operation.operands.len().saturating_sub(1),
            _ => 0,
        };
        let used = if self.is_argument_array(value) { 1 } else { operation.operands.len() };
        for (position, &operand) in operation.operands.iter().enumerate().take(used) {
            self.arc(vertex_of(operand), vertex, if position < addresses { ArcKind::Address } else { ArcKind::Data });
        }
        self.add_fault();
        operation.reads.iter().for_each(|&location| self.read(location, vertex));
        let overwrites =
            matches!(operation.kind, OperationKind::Store(Storage::Fixed(Location::Field(..)))) && addresses == 0;
        operation.writes.iter().for_each(|&location| self.write(location, vertex, overwrites));
        match operation.kind {
            OperationKind::Return if !operation.operands.is_empty() => {
                let result = self.formal_out(Port::Result);
                self.arc(vertex, result, ArcKind::Data);
            }
            OperationKind::Throw(class) => self.raise(vertex, Thrower::Program, class, &[]),
            OperationKind::StrayProceed => self.raise(vertex, Thrower::Program, None, &[]),
            _ => {}
        }
    }

    fn vertex(&mut self, role: Role, sort: Sort) -> VertexId {
        self.pdg.vertices.push(Vertex { procedure: Some(self.id), operation: self.value, role, sort })
    }

    fn formal(&self, role: Role) -> Vertex {
        Vertex { role, ..self.pdg.vertices[NONE] }
    }

    fn formal_in(&mut self, port: Port) -> VertexId {
        let vertex = self.formal(Role::FormalIn(port));
        self.pdg.formal.ins.get_or_add(port, || self.pdg.vertices.push(vertex))
    }

    fn formal_out(&mut self, port: Port) -> VertexId {
        let vertex = self.formal(Role::FormalOut(port));
        self.pdg.formal.outs.get_or_add(port, || self.pdg.vertices.push(vertex))
    }

    fn arc(&mut self, cause: VertexId, effect: VertexId, kind: ArcKind) {
        self.pdg.arcs.push((cause, effect, kind));
    }

    fn depend_on_control(&mut self, vertex: VertexId) {
        let is_woven = matches!(self.pdg.vertices[vertex].sort, Sort::Decision(_) | Sort::Pointcut(_));
        self.arc(
            vertex_of(self.operation().control),
            vertex,
            if is_woven { ArcKind::Weaving } else { ArcKind::Control },
        );
    }

    /// The number of a location that every program has.
    fn location(&self, wanted: Location) -> Option<LocationId> {
        self.linked.locations.rposition(|&location| location == wanted)
    }

    fn read(&mut self, location: LocationId, reader: VertexId) {
        if !self.heap.is_threaded(location) {
            return self.pdg.reads.push((location, reader));
        }
        let written = self.ssa.read(self.block, location, || add_merge(&mut self.pdg.vertices));
        self.arc(written, reader, ArcKind::Data);
    }

    fn write(&mut self, location: LocationId, writer: VertexId, overwrites: bool) {
        self.pdg.writes.push((location, writer));
        if self.heap.is_threaded(location) {
            self.define(location, writer, overwrites);
        }
    }

    /// From here on a threaded location may hold what `writer` gave it.
    fn define(&mut self, location: LocationId, writer: VertexId, overwrites: bool) {
        // An exception can end the procedure anywhere, so callers may see each write.
        if let Some(out) = self.pdg.formal.outs.get(Port::State(location)) {
            self.arc(writer, out, ArcKind::Data);
        }
        if overwrites { self.ssa.write(self.block, location, writer) } else { self.add_to(location, writer) }
    }

    fn add_to(&mut self, location: LocationId, writer: VertexId) {
        let earlier = self.ssa.read(self.block, location, || add_merge(&mut self.pdg.vertices));
        let both = add_merge(&mut self.pdg.vertices);
        self.merges.push((both, smallvec![earlier, writer]));
        self.ssa.write(self.block, location, both);
    }

    fn finish(self) -> Pdg {
        let Builder { procedure, mut pdg, ssa, mut merges, .. } = self;
        let on_entry = |location| pdg.formal.ins.get(Port::State(location));
        merges.extend(ssa.finish(&procedure.blocks, || add_merge(&mut pdg.vertices), on_entry));
        let mut replacements = Replacements::find(&mut merges, NONE);
        pdg.arcs.iter_mut().for_each(|(cause, ..)| *cause = replacements.of(*cause));
        pdg.arcs.extend(
            merges.iter().flat_map(|(merge, inputs)| inputs.iter().map(|&input| (input, *merge, ArcKind::Data))),
        );
        pdg.arcs.retain(|&(cause, effect, _)| cause != NONE && effect != NONE && cause != effect);
        pdg.arcs.sort_unstable_by_key(|&(cause, effect, kind)| (effect, cause, kind));
        pdg.arcs.dedup();
        pdg.drop_unused_merges();
        pdg
    }
}

impl Pdg {
    /// The arcs must be sorted by their effects.
    fn drop_unused_merges(&mut self) {
        let mut is_kept: IndexVec<VertexId, bool> =
            self.vertices.iter().map(|vertex| vertex.role != Role::Merge).collect();
        let mut pending: Vec<VertexId> = is_kept.indices().filter(|&vertex| is_kept[vertex]).collect();
        while let Some(effect) = pending.pop() {
            let first = self.arcs.partition_point(|&(_, head, _)| head < effect);
            let arcs = self.arcs[first..].iter().take_while(|&&(_, head, _)| head == effect);
            pending
                .extend(arcs.map(|&(cause, ..)| cause).filter(|&cause| !std::mem::replace(&mut is_kept[cause], true)));
        }
        self.arcs.retain(|&(_, effect, _)| is_kept[effect]);
        let mut numbers: IndexVec<VertexId, VertexId> = index_vec![NONE; is_kept.len()];
        for (old, vertex) in std::mem::take(&mut self.vertices).into_iter_enumerated().filter(|&(old, _)| is_kept[old])
        {
            numbers[old] = self.vertices.push(vertex);
        }
        self.renumber(|old| numbers[old]);
    }

    pub fn renumber(&mut self, number: impl Fn(VertexId) -> VertexId) {
        let interfaces = self.sites.iter_mut().map(|site| &mut site.actual).chain([&mut self.formal]);
        let ports = interfaces
            .flat_map(|interface| interface.ins.0.iter_mut().chain(&mut interface.outs.0))
            .map(|(_, vertex)| vertex);
        let accesses = self.reads.iter_mut().chain(&mut self.writes).map(|(_, vertex)| vertex);
        let ends = self.arcs.iter_mut().flat_map(|(cause, effect, _)| [cause, effect]);
        ports.chain(accesses).chain(ends).for_each(|vertex| *vertex = number(*vertex));
    }
}
