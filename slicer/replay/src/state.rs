//! Names all that the program holds at one record: the frame's locals, the statics, and the objects that those lead to.

use crate::execute::read;
use crate::heap::{Handle, Value};
use crate::layout::{Field, Nature};
use crate::machine::Machine;
use crate::routine::Routine;
use crate::segment::{Segment, Start};
use crate::thread::Frame;
use crate::{NodeId, Sink};
use ddst_answer::{Level, VariableKind};
use ddst_aspectj as aspectj;
use ddst_bytecode::Insn;
use ddst_bytecode::probes::has_identity;
use ddst_program::dotted;
use ddst_program::test_frameworks::is_framework;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// The objects nearest to the variables come first, and no list of more is of use to a reader.
const MAX_VARIABLES: usize = 10_000;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct State {
    pub variables: Vec<Held>,
    pub is_truncated: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Held {
    /// The shortest way to it: `cart.items`, `demo.Main.total`.
    pub name: String,
    pub kind: VariableKind,
    pub nodes: Vec<NodeId>,
}

/// With its descriptor, or what is known of that.
type Found<'a> = (String, VariableKind, Value, &'a str);

impl<'a, S: Sink> Machine<'a, S> {
    pub(crate) fn state(&mut self, frame: &Frame<'a>, segment: &Segment<'a>, registers: &[Value]) -> State {
        let mut pending = VecDeque::from(self.locals(frame, segment, registers));
        pending.extend(self.static_fields());
        let (mut variables, mut seen) = (Vec::new(), FxHashSet::from_iter([Handle::NONE]));
        while let Some((name, kind, value, descriptor)) =
            (variables.len() < MAX_VARIABLES).then(|| pending.pop_front()).flatten()
        {
            let is_object = has_identity(descriptor);
            if is_object && pending.len() <= MAX_VARIABLES && seen.insert(value.object()) {
                pending.extend(self.parts(&name, value.object(), descriptor));
            }
            variables.push(Held { name, kind, nodes: self.nodes_of(value, is_object) });
        }
        State { variables, is_truncated: !pending.is_empty() }
    }

    fn locals(&self, frame: &Frame<'a>, segment: &Segment<'a>, registers: &[Value]) -> Vec<Found<'a>> {
        let mut after = registers.to_vec();
        segment.moves.iter().for_each(|change| after[change.to as usize] = read(&after, change.value));
        let last = segment.insns.last().map(|insn| insn.0).unwrap_or(match segment.start {
            Start::At(insn) | Start::After(insn) => insn,
            Start::Entry => Insn::new(0),
        });
        // A variable's scope starts just after the store that initialises it.
        let locals = frame
            .routine
            .translation
            .variables
            .iter()
            .filter(|own| own.range.contains(&last) || own.range.start == last + 1);
        let found = |own: &'a ddst_bytecode::LocalVariable| {
            Some((
                own.name.to_string(),
                VariableKind::Local,
                *after.get(Routine::local(own.slot) as usize)?,
                &*own.descriptor,
            ))
        };
        locals.filter_map(found).collect()
    }

    /// `None` for a field that a compiler or the weaver made up.
    fn written_name(&self, field: &'a ddst_bytecode::Member) -> Option<&'a str> {
        let name = match self.code.representation.level {
            Level::Woven => &field.name,
            _ => aspectj::written_field_name(&field.name)?,
        };
        (!name.starts_with('$') && !name.starts_with("this$")).then(|| name.strip_prefix("val$").unwrap_or(name))
    }

    fn static_fields(&self) -> Vec<Found<'a>> {
        let (program, aspects) = (self.code.representation.program, self.code.representation.aspects);
        let found = |(class, name, field): (_, &str, Field)| {
            let own =
                Some(program.class(class)).filter(|own| !is_framework(&own.name) && !aspectj::is_runtime(&own.name))?;
            let (declared, value) =
                (own.fields.iter().find(|field| &*field.name == name)?, self.load_field(Handle::NONE, field));
            let is_instance = aspects.is_aspect(class)
                && ddst_bytecode::descriptor::class_name(&declared.descriptor) == Some(&own.name);
            let name = self.written_name(declared).or(is_instance.then_some("aspectOf()"))?;
            Some((format!("{}.{name}", dotted(&own.name)), VariableKind::Static, value, &*declared.descriptor))
        };
        let mut statics: Vec<Found<'a>> = self.code.layout.statics().filter_map(found).collect();
        statics.sort_by(|a, b| a.0.cmp(&b.0));
        statics
    }

    /// An object's fields, and the objects that it holds as an array or an untraced container.
    fn parts(&mut self, name: &str, object: Handle, descriptor: &'a str) -> Vec<Found<'a>> {
        let (program, own) = (self.code.representation.program, self.code.layout.types[self.heap[object].kind].clone());
        let mut parts = Vec::new();
        let is_shown =
            |&class: &_| !is_framework(&program.class(class).name) && !aspectj::is_runtime(&program.class(class).name);
        for class in own.class.into_iter().flat_map(|class| program.lineage(class)).filter(is_shown) {
            for (position, declared) in
                program.class(class).fields.iter().enumerate().filter(|(_, field)| !field.is_static())
            {
                let field = self.code.layout.declared(class, position);
                let found = |own| {
                    (
                        format!("{name}.{own}"),
                        VariableKind::Field,
                        self.load_field(object, field),
                        &*declared.descriptor,
                    )
                };
                parts.extend(self.written_name(declared).map(found));
            }
        }
        let is_mutable = |value: &Value| {
            value.object() != Handle::NONE
                && self.code.layout.types[self.heap[value.object()].kind].nature != Nature::Immutable
        };
        let element = descriptor.strip_prefix('[').unwrap_or("Ljava/lang/Object;");
        if own.nature == Nature::Array {
            let elements = (0..self.heap.extent(object))
                .map(|index| (index, self.load_element(object, index)))
                .filter(|own| is_mutable(&own.1));
            parts.extend(
                elements
                    .take(MAX_VARIABLES + 1)
                    .map(|(index, value)| (format!("{name}[{index}]"), VariableKind::Element, value, element)),
            );
        } else {
            let elements = (1..).zip(self.library.elements_of(&self.heap, object).into_iter().filter(is_mutable));
            parts.extend(
                elements
                    .take(MAX_VARIABLES + 1)
                    .map(|(count, value)| (format!("{name}{{{count}}}"), VariableKind::Element, value, element)),
            );
        }
        parts
    }
}
