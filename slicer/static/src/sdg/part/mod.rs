//! The dependence graph of one procedure, with its formal vertices and the actual vertices of its calls.

mod calls;
mod exceptions;

use super::heap::Heap;
use super::link::Linked;
use super::location::{Location, LocationId};
use super::procedure::{Holds, NOTHING, Operation, Place, Procedure, ProcedureId, Value, What};
use super::versions::{Merges, Replacements, Versions};
use super::vertex::{Arc, ArcKind, Interface, Port, Role, Site, Thrower, Vertex, VertexId};
use super::world::World;
use ddst_bytecode::BlockId;
use ddst_program::statement::Sort;
use index_vec::{IndexVec, index_vec};
use smallvec::smallvec;

/// The vertex of [`NOTHING`], which no arc has.
const NONE: VertexId = VertexId::from_raw_unchecked(0);

/// Its vertices count from 0.
#[derive(Default)]
pub struct Part {
    pub vertices: IndexVec<VertexId, Vertex>,
    pub arcs: Vec<Arc>,
    pub formal: Interface,
    pub sites: Vec<Site>,
    /// Of shared locations.
    pub reads: Vec<(LocationId, VertexId)>,
    /// By the procedure's own operations, of any location.
    pub writes: Vec<(LocationId, VertexId)>,
}

struct Builder<'a> {
    world: &'a World<'a>,
    linked: &'a Linked<'a>,
    heap: &'a Heap,
    id: ProcedureId,
    procedure: &'a Procedure<'a>,
    part: Part,
    versions: Versions<LocationId, VertexId>,
    /// Each of a write with what it may have left as it was.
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

impl Part {
    pub fn of<'a>(world: &'a World<'a>, linked: &'a Linked<'a>, heap: &'a Heap, id: ProcedureId) -> Part {
        let procedure = &linked.procedures[id];
        let (part, versions, merges) = Default::default();
        let mut builder = Builder {
            world,
            linked,
            heap,
            id,
            procedure,
            part,
            versions,
            merges,
            block: BlockId::new(0),
            value: NOTHING,
        };
        builder.add_values();
        for (block, own) in procedure.blocks.iter_enumerated() {
            builder.block = block;
            own.operations.iter().for_each(|&value| builder.add_operation(value));
        }
        builder.add_failed_initialisers();
        builder.add_unhandled();
        builder.finish()
    }
}

impl<'a> Builder<'a> {
    /// A vertex for each operation, and the arcs of those that stand in no block.
    fn add_values(&mut self) {
        for (value, operation) in self.procedure.operations.iter_enumerated() {
            let role = match operation.what {
                What::Entry => Role::FormalIn(Port::Entry),
                What::Parameter(position) => Role::FormalIn(Port::Parameter(position)),
                What::Merge | What::Nothing => Role::Merge,
                _ => Role::Operation,
            };
            let vertex = self.part.vertices.push(Vertex {
                procedure: Some(self.id),
                operation: value,
                role,
                sort: operation.sort,
            });
            if let Role::FormalIn(port) = role {
                self.part.formal.ins.get_or_add(port, || vertex);
            }
            let kind = if operation.holds == Holds::Control { ArcKind::Control } else { ArcKind::Data };
            operation
                .operands
                .iter()
                .filter(|_| role == Role::Merge)
                .for_each(|&input| self.arc(vertex_of(input), vertex, kind));
        }
        for location in self.heap.threaded_in(self.id) {
            self.formal_in(Port::State(location));
        }
        for location in self.heap.threaded_out(self.id).filter(|&own| !self.linked.locations[own].is_scoped()) {
            self.formal_out(Port::State(location));
        }
    }

    fn operation(&self) -> &'a Operation<'a> {
        &self.procedure.operations[self.value]
    }

    fn add_operation(&mut self, value: Value) {
        self.value = value;
        let (operation, own) = (self.operation(), vertex_of(value));
        match &operation.what {
            What::Call(call) => return self.add_call(call),
            What::Proceed { takes_array } => return self.add_proceed(*takes_array),
            _ => {}
        }
        self.depend_on_control(own);
        let addresses = match operation.what {
            What::Load(_) => operation.operands.len(),
            What::Store(_) => operation.operands.len().saturating_sub(1),
            _ => 0,
        };
        for (position, &operand) in operation.operands.iter().enumerate() {
            self.arc(vertex_of(operand), own, if position < addresses { ArcKind::Address } else { ArcKind::Data });
        }
        self.add_fault();
        operation.reads.iter().for_each(|&location| self.read(location, own));
        let overwrites = matches!(operation.what, What::Store(Place::Fixed(Location::Field(..)))) && addresses == 0;
        operation.writes.iter().for_each(|&location| self.write(location, own, overwrites));
        match operation.what {
            What::Return if !operation.operands.is_empty() => {
                let result = self.formal_out(Port::Result);
                self.arc(own, result, ArcKind::Data);
            }
            What::Throw(class) => self.raise(own, Thrower::Program, class, &[]),
            What::StrayProceed => self.raise(own, Thrower::Program, None, &[]),
            _ => {}
        }
    }

    fn vertex(&mut self, role: Role, sort: Sort) -> VertexId {
        self.part.vertices.push(Vertex { procedure: Some(self.id), operation: self.value, role, sort })
    }

    fn formal(&self, role: Role) -> Vertex {
        Vertex { role, ..self.part.vertices[NONE] }
    }

    fn formal_in(&mut self, port: Port) -> VertexId {
        let vertex = self.formal(Role::FormalIn(port));
        self.part.formal.ins.get_or_add(port, || self.part.vertices.push(vertex))
    }

    fn formal_out(&mut self, port: Port) -> VertexId {
        let vertex = self.formal(Role::FormalOut(port));
        self.part.formal.outs.get_or_add(port, || self.part.vertices.push(vertex))
    }

    fn arc(&mut self, cause: VertexId, effect: VertexId, kind: ArcKind) {
        self.part.arcs.push((cause, effect, kind));
    }

    fn depend_on_control(&mut self, vertex: VertexId) {
        let is_woven = matches!(self.part.vertices[vertex].sort, Sort::Decision(_) | Sort::Pointcut(_));
        self.arc(
            vertex_of(self.operation().control),
            vertex,
            if is_woven { ArcKind::Weaving } else { ArcKind::Control },
        );
    }

    /// The number of a location that every program has.
    fn location(&self, wanted: Location) -> Option<LocationId> {
        self.linked.locations.rposition(|&own| own == wanted)
    }

    fn read(&mut self, location: LocationId, reader: VertexId) {
        if !self.heap.is_threaded(location) {
            return self.part.reads.push((location, reader));
        }
        let written = self.versions.read(self.block, location, || add_merge(&mut self.part.vertices));
        self.arc(written, reader, ArcKind::Data);
    }

    fn write(&mut self, location: LocationId, writer: VertexId, overwrites: bool) {
        self.part.writes.push((location, writer));
        if self.heap.is_threaded(location) {
            self.define(location, writer, overwrites);
        }
    }

    /// From here on a threaded location may hold what `writer` gave it.
    fn define(&mut self, location: LocationId, writer: VertexId, overwrites: bool) {
        // An exception can end the procedure anywhere, so callers may see each write.
        if let Some(out) = self.part.formal.outs.get(Port::State(location)) {
            self.arc(writer, out, ArcKind::Data);
        }
        if overwrites { self.versions.write(self.block, location, writer) } else { self.add_to(location, writer) }
    }

    fn add_to(&mut self, location: LocationId, writer: VertexId) {
        let earlier = self.versions.read(self.block, location, || add_merge(&mut self.part.vertices));
        let both = add_merge(&mut self.part.vertices);
        self.merges.push((both, smallvec![earlier, writer]));
        self.versions.write(self.block, location, both);
    }

    fn finish(self) -> Part {
        let Builder { procedure, mut part, versions, mut merges, .. } = self;
        let on_entry = |location| part.formal.ins.get(Port::State(location));
        merges.extend(versions.finish(&procedure.blocks, || add_merge(&mut part.vertices), on_entry));
        let mut replacements = Replacements::find(&mut merges, NONE);
        part.arcs.iter_mut().for_each(|arc| arc.0 = replacements.of(arc.0));
        part.arcs.extend(
            merges.iter().flat_map(|(merge, inputs)| inputs.iter().map(|&input| (input, *merge, ArcKind::Data))),
        );
        part.arcs.retain(|&(cause, effect, _)| cause != NONE && effect != NONE && cause != effect);
        part.arcs.sort_unstable_by_key(|&(cause, effect, kind)| (effect, cause, kind));
        part.arcs.dedup();
        part.drop_unused_merges();
        part
    }
}

impl Part {
    /// The arcs must be sorted by their effects.
    fn drop_unused_merges(&mut self) {
        let mut is_kept: IndexVec<VertexId, bool> = self.vertices.iter().map(|own| own.role != Role::Merge).collect();
        let mut pending: Vec<VertexId> = is_kept.indices().filter(|&vertex| is_kept[vertex]).collect();
        while let Some(effect) = pending.pop() {
            let arcs =
                self.arcs[self.arcs.partition_point(|arc| arc.1 < effect)..].iter().take_while(|arc| arc.1 == effect);
            pending.extend(arcs.map(|arc| arc.0).filter(|&cause| !std::mem::replace(&mut is_kept[cause], true)));
        }
        self.arcs.retain(|arc| is_kept[arc.1]);
        let mut numbers: IndexVec<VertexId, VertexId> = index_vec![NONE; is_kept.len()];
        for (old, vertex) in std::mem::take(&mut self.vertices).into_iter_enumerated().filter(|own| is_kept[own.0]) {
            numbers[old] = self.vertices.push(vertex);
        }
        self.renumber(|old| numbers[old]);
    }

    pub fn renumber(&mut self, number: impl Fn(VertexId) -> VertexId) {
        let interfaces = self.sites.iter_mut().map(|site| &mut site.actual).chain([&mut self.formal]);
        let ports = interfaces.flat_map(|own| own.ins.0.iter_mut().chain(&mut own.outs.0)).map(|port| &mut port.1);
        let accesses = self.reads.iter_mut().chain(&mut self.writes).map(|access| &mut access.1);
        let ends = self.arcs.iter_mut().flat_map(|(cause, effect, _)| [cause, effect]);
        ports.chain(accesses).chain(ends).for_each(|vertex| *vertex = number(*vertex));
    }
}
