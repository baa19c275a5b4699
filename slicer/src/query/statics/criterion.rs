//! Finds a criterion in the static graph: the line, and the vertices that stand for it.

use super::{Seeds, StaticAnalysis};
use crate::Error;
use crate::query::criterion::Variable;
use crate::query::{Position, Query};
use ddst_answer::Direction;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::{Body, Insn, Op, Slot};
use ddst_program::statement::Sort;
use ddst_program::{FileId, Line, MethodId};
use ddst_replay::Subject;
use ddst_static::sdg::location::{Location, LocationId};
use ddst_static::sdg::procedure::{Operation, OperationKind, Origin, ProcedureId, Value};
use ddst_static::sdg::vertex::{ArcKind, Role, Vertex, VertexId};
use ddst_static::sdg::{OperationId, Sdg, World, location_vertex};
use std::collections::{BTreeMap, BTreeSet};

pub(super) fn index_lines(world: &World<'_>, graph: &Sdg<'_>) -> BTreeMap<Line, Vec<VertexId>> {
    let mut lines: BTreeMap<Line, Vec<VertexId>> = BTreeMap::new();
    for (id, vertex) in graph.vertices.iter_enumerated() {
        let method = vertex.procedure.and_then(|procedure| graph.linked.procedures[procedure].origin.method());
        let (Some(method), Some(operation), Role::Operation | Role::Call | Role::Untraced) =
            (method, graph.operation(id), vertex.role)
        else {
            continue;
        };
        let (translation, origin) = (
            world.representation.translation(method),
            vertex.procedure.map(|procedure| graph.linked.procedures[procedure].origin),
        );
        let number = match vertex.sort {
            _ if origin != Some(Origin::Method(method)) => None,
            Sort::Root => translation.meanings[operation.insn].opens_join_point,
            Sort::Code | Sort::Assumed => translation.meanings[operation.insn].line,
            // A jump, or a call without a result, has only its control.
            Sort::Hidden
                if matches!(
                    operation.kind,
                    OperationKind::Compute | OperationKind::Return | OperationKind::Call(_)
                ) =>
            {
                translation.meanings[operation.insn].line
            }
            _ => None,
        };
        number.into_iter().for_each(|number| lines.entry(translation.line(number)).or_default().push(id));
    }
    lines
}

/// A vertex of a criterion's line, with what it belongs to.
#[derive(Clone, Copy)]
struct OnLine<'g> {
    id: VertexId,
    vertex: Vertex,
    procedure: ProcedureId,
    method: MethodId,
    operation: &'g Operation<'g>,
}

impl StaticAnalysis<'_> {
    /// A name that several files have stands for the one that can run, if there is only one.
    fn file_of(&self, position: &Position) -> Result<FileId, Error> {
        let program = self.world.program;
        position.file_in(program, &program.files.indices().collect()).or_else(|error| match error {
            Error::UnknownFile { given, similar } => Err(Error::NotInProgram { given, similar }),
            Error::AmbiguousFile { .. } => {
                position.file_in(program, &self.lines.keys().map(|line| line.file).collect()).or(Err(error))
            }
            other => Err(other),
        })
    }

    pub(super) fn line_at(&self, position: &Position) -> Result<Line, Error> {
        let (program, representation) = (self.world.program, &self.world.representation);
        let file = self.file_of(position)?;
        let line = Line { file, number: position.line };
        if self.lines.contains_key(&line) {
            return Ok(line);
        }
        let classes = program.classes.iter_enumerated().filter(|(_, loaded)| loaded.file == file);
        let translations =
            classes.flat_map(|(class, _)| program.methods_of(class)).map(|method| representation.translation(method));
        let numbers: BTreeSet<u32> = translations
            .filter(|translation| translation.file == file)
            .flat_map(|translation| translation.lines())
            .collect();
        let location = representation.location(line);
        let nearest = [numbers.range(1..line.number).next_back(), numbers.range(line.number..).next()];
        Err(match numbers.last() {
            Some(0) => Error::NoLineNumbers { file: location.file },
            _ if numbers.contains(&line.number) => {
                Error::Unreachable { location, has_main: self.graph.linked.main.is_some() }
            }
            _ => Error::NoCode { location, nearest: nearest.into_iter().flatten().map(u32::to_string).collect() },
        })
    }

    pub(super) fn add_line(&self, line: Line, query: &Query, seeds: &mut Seeds) -> Result<(), Error> {
        self.add_part_of_line(line, |_| true, query, seeds)
    }

    /// Adds the code that the methods which are `is_meant` have on the line.
    pub(super) fn add_part_of_line(
        &self,
        line: Line,
        is_meant: impl Fn(MethodId) -> bool,
        query: &Query,
        seeds: &mut Seeds,
    ) -> Result<(), Error> {
        let describe = |&id: &VertexId| {
            let (vertex, operation) = (self.graph.vertices[id], self.graph.operation(id)?);
            let method = self.graph.linked.procedures[vertex.procedure?].origin.method().filter(|&it| is_meant(it))?;
            Some(OnLine { id, vertex, procedure: vertex.procedure?, method, operation })
        };
        let on_line: Vec<OnLine<'_>> = self.lines.get(&line).into_iter().flatten().filter_map(describe).collect();
        seeds.origins.extend(on_line.first().map(|first| (line, first.method)));
        let is_backward = query.direction == Direction::Backward;
        if is_backward && ArcKind::Control.is_followed(query.deps) {
            // The branches that lead here count too.
            let firsts = on_line.chunk_by(|a, b| a.procedure == b.procedure).map(|in_procedure| in_procedure[0]);
            seeds.vertices.extend(firsts.filter_map(|first| self.vertex_of(first.procedure, first.operation.control)));
        }
        match &query.variable {
            Some(name) => {
                self.add_variable(line, &Variable::new(&self.world.representation, name), &on_line, seeds)?;
                if !is_backward {
                    self.add_allocations(seeds);
                }
            }
            None if is_backward => seeds.vertices.extend(
                on_line.iter().filter(|candidate| self.is_outcome(candidate, &on_line)).map(|candidate| candidate.id),
            ),
            None => seeds.vertices.extend(on_line.iter().map(|candidate| candidate.id)),
        }
        Ok(())
    }

    /// Whether it counts by itself, and not only as far as a later operation of the line needs it.
    fn is_outcome(&self, candidate: &OnLine<'_>, on_line: &[OnLine<'_>]) -> bool {
        let insn = candidate.operation.insn;
        let is_on_stack =
            self.world.program.body(candidate.method).is_some_and(|body| body.code.ops[insn].result().is_some());
        let uses = |user: &OnLine<'_>| {
            let is_call = matches!(user.operation.kind, OperationKind::Call(_) | OperationKind::Proceed { .. });
            user.procedure == candidate.procedure
                && !is_call
                && user.operation.operands.contains(&candidate.vertex.operation)
        };
        let is_operand = candidate.vertex.role == Role::Operation && is_on_stack && on_line.iter().any(uses);
        !is_operand && !self.world.representation.is_argument(candidate.method, insn)
    }

    fn vertex_of(&self, procedure: ProcedureId, value: Value) -> Option<VertexId> {
        // The vertices of operations come first in a procedure, in their order.
        self.graph
            .vertices_of(procedure)
            .find(|&vertex| self.graph.vertices[vertex].operation == value)
            .filter(|_| value > 0)
    }

    fn add_value(&self, procedure: ProcedureId, value: Value, is_object: bool, seeds: &mut Seeds) {
        seeds.vertices.extend(self.vertex_of(procedure, value));
        let Some((region, parts)) =
            self.graph.linked.parts.get(&OperationId { procedure, value }).filter(|_| is_object)
        else {
            return;
        };
        parts.iter().for_each(|&part| seeds.vertices.extend(self.writers(part)));
        seeds.objects.push(*region);
    }

    /// A location that was never written has its value from the allocation. Backwards, the reference leads there anyway.
    fn add_allocations(&self, seeds: &mut Seeds) {
        let linked = &self.graph.linked;
        for (&OperationId { procedure, value }, _) in
            linked.parts.iter().filter(|(_, (region, _))| seeds.objects.contains(region))
        {
            if matches!(
                linked.procedures[procedure].operations[value].kind,
                OperationKind::New(_) | OperationKind::NewArray
            ) {
                seeds.vertices.extend(self.vertex_of(procedure, value));
            }
        }
    }

    fn writers(&self, location: LocationId) -> impl Iterator<Item = VertexId> {
        self.graph.arcs.causes(location_vertex(location)).iter().map(|&(writer, _)| writer)
    }

    /// Adds an access of a variable. A store to a field, or a call of its accessor, has the value as its last operand.
    fn add_access(&self, procedure: ProcedureId, value: Value, is_object: bool, seeds: &mut Seeds) {
        let operation = &self.graph.linked.procedures[procedure].operations[value];
        let is_store = matches!(operation.kind, OperationKind::Store(_))
            || operation.call().is_some_and(|call| call.callee.descriptor.ends_with('V'));
        let stored = operation.operands.last().filter(|_| is_store);
        [value].iter().chain(stored).for_each(|&accessed| self.add_value(procedure, accessed, is_object, seeds));
    }

    fn add_variable(
        &self,
        line: Line,
        variable: &Variable<'_>,
        on_line: &[OnLine<'_>],
        seeds: &mut Seeds,
    ) -> Result<(), Error> {
        let operations = on_line
            .iter()
            .filter(|candidate| candidate.vertex.role == Role::Operation && candidate.vertex.sort != Sort::Root);
        let mut mentions: Vec<_> = operations
            .filter_map(|candidate| Some((variable.mention(candidate.method, candidate.operation.insn)?, candidate)))
            .collect();
        mentions.sort_by_key(|(mention, _)| std::cmp::Reverse(*mention));
        // The greatest mention is the one meant, unless a branch on the line can pass it by.
        for alike in mentions.chunk_by(|(one, _), (other, _)| one == other) {
            alike.iter().for_each(|(mention, access)| {
                self.add_access(access.procedure, access.vertex.operation, mention.is_object, seeds)
            });
            let first_of = |access: &OnLine<'_>| {
                on_line.iter().find(|first| first.procedure == access.procedure).map(|first| first.operation.control)
            };
            let is_certain = |access: &OnLine<'_>| {
                let control = &self.graph.linked.procedures[access.procedure].operations[access.operation.control];
                first_of(access) == Some(access.operation.control) || control.sort == Sort::Root
            };
            if alike.iter().any(|(_, access)| is_certain(access)) {
                return Ok(());
            }
        }
        let firsts = on_line.chunk_by(|a, b| a.procedure == b.procedure).map(|in_procedure| in_procedure[0]);
        let found: Vec<_> = firsts
            .map(|first| {
                variable
                    .in_scope_at(first.method, first.operation.insn, line)
                    .map(|subject| self.add_held(first, subject, seeds))
            })
            .collect();
        if mentions.is_empty() && found.iter().all(Result::is_err) { found.into_iter().collect() } else { Ok(()) }
    }

    /// Adds what a variable may hold as the line is reached.
    fn add_held(&self, first: OnLine<'_>, subject: Subject, seeds: &mut Seeds) {
        let (program, linked) = (self.world.program, &self.graph.linked);
        match subject {
            Subject::Local { slot, is_object } => {
                let (procedure, member) = (&linked.procedures[first.procedure], program.member(first.method));
                let stores = program.body(first.method).map(|body| reaching_stores(body, slot, first.operation.insn));
                let signature = Signature::parse(&member.descriptor).ok();
                let parameter = (signature.iter().flat_map(|signature| signature.locals(member.is_static())))
                    .map(|(start, _)| start)
                    .zip(&procedure.parameters)
                    .find(|&(start, _)| start == slot)
                    .map(|(_, value)| *value);
                let values = stores
                    .into_iter()
                    .flatten()
                    .filter_map(|store| store.map_or(parameter, |insn| procedure.operation_at(insn)));
                values.for_each(|value| self.add_value(first.procedure, value, is_object, seeds));
            }
            Subject::Field { class, name, is_object, .. } => {
                let position = program.class(class).fields.iter().position(|field| *field.name == name);
                let location = linked
                    .locations
                    .position(|&known| Some(known) == position.map(|position| Location::Field(class, position)));
                for Vertex { procedure, operation, .. } in location
                    .into_iter()
                    .flat_map(|location| self.writers(location))
                    .map(|writer| self.graph.vertices[writer])
                {
                    procedure.into_iter().for_each(|procedure| self.add_access(procedure, operation, is_object, seeds));
                }
            }
            Subject::FieldsOf(_) | Subject::Everything => {}
        }
    }
}

/// The writes of a local that can be the last before `insn`. `None` stands for the method's entry.
fn reaching_stores(body: &Body, slot: Slot, insn: Insn) -> BTreeSet<Option<Insn>> {
    let (flow, mut stores, mut seen) = (&body.flow, BTreeSet::new(), BTreeSet::new());
    let writes = |insn: &Insn| matches!(body.code.ops[*insn], Op::Store(_, written) | Op::Increment(written, _) if written == slot);
    let mut pending = vec![(flow.block_of(insn), insn)];
    while let Some((id, end)) = pending.pop() {
        let block = &flow.blocks[id];
        match block.insns().filter(|&earlier| earlier < end).rfind(writes) {
            _ if !seen.insert((id, end)) => {}
            Some(store) => _ = stores.insert(Some(store)),
            None => {
                stores.extend((id == 0).then_some(None));
                pending.extend(block.predecessors.iter().map(|&before| (before, flow.blocks[before].end)));
                pending.extend(
                    block.covered.iter().flat_map(|&covered| flow.blocks[covered].insns().map(move |at| (covered, at))),
                );
            }
        }
    }
    stores
}
