//! Names all that the program holds at one record: the frame's locals, the statics, and the objects that those lead to.

use crate::code::layout::{Field, Nature};
use crate::code::register::Register;
use crate::code::segment::{Segment, Start};
use crate::machine::Machine;
use crate::machine::segments::read;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::Frame;
use crate::state::value::Value;
use ddst_answer::{Level, VariableKind};
use ddst_aspectj as aspectj;
use ddst_bytecode::Insn;
use ddst_bytecode::probes::has_identity;
use ddst_program::dotted;
use ddst_program::test_frameworks::is_framework;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// The objects nearest to the variables come first, and no list of more is of use to a reader.
const MAX_VARIABLES: usize = 10_000;
/// So many steps through the same field are spelt out in a name.
const MAX_SPELT_OUT: usize = 16;
/// An object whose name is longer is not opened.
const MAX_NAME_LENGTH: usize = 500;

/// The variables, fields and objects that the program holds at one record.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Variables {
    pub all: Vec<Variable>,
    pub is_truncated: bool,
}

/// One of [`Variables`], with the nodes that its value stands for.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Variable {
    /// The shortest way to it: `cart.items`, `demo.Main.total`.
    pub name: String,
    pub kind: VariableKind,
    pub nodes: Vec<NodeId>,
}

/// With its descriptor, or what is known of that.
type Found<'a> = (String, VariableKind, Value, &'a str);

/// The name of a field of the object called `name`. A chain through one field is counted: `head.next×20`.
fn name_of_field(name: &str, field: &str) -> String {
    let Some((before, last)) = name.rsplit_once('.') else { return format!("{name}.{field}") };
    let counted = last.strip_prefix(field).and_then(|rest| rest.strip_prefix('×')?.parse::<usize>().ok());
    let longest_chain = format!(".{field}").repeat(MAX_SPELT_OUT);
    match (counted, name.strip_suffix(&longest_chain)) {
        (Some(count), _) => format!("{before}.{field}×{}", count + 1),
        (None, Some(start)) => format!("{start}.{field}×{}", MAX_SPELT_OUT + 1),
        (None, None) => format!("{name}.{field}"),
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    pub(crate) fn variables(&mut self, frame: &Frame<'a>, segment: &Segment<'a>, registers: &[Value]) -> Variables {
        let mut pending = VecDeque::from(self.locals(frame, segment, registers));
        pending.extend(self.static_fields());
        let (mut variables, mut seen) = (Vec::new(), FxHashSet::from_iter([Handle::NONE]));
        let (mut older_hand_overs, mut is_truncated) = (FxHashMap::default(), false);
        while let Some((name, kind, value, descriptor)) =
            (variables.len() < MAX_VARIABLES).then(|| pending.pop_front()).flatten()
        {
            let is_object = has_identity(descriptor);
            if is_object && pending.len() <= MAX_VARIABLES && seen.insert(value.object()) {
                let parts = self.parts(&name, value.object(), descriptor, &mut older_hand_overs);
                is_truncated |= name.len() > MAX_NAME_LENGTH && !parts.is_empty();
                pending.extend(parts.into_iter().filter(|_| name.len() <= MAX_NAME_LENGTH));
            }
            let mut nodes = self.nodes_of(value, is_object);
            nodes.extend(older_hand_overs.remove(&name).into_iter().flatten().filter(|&node| node != NodeId::NONE));
            variables.push(Variable { name, kind, nodes });
        }
        Variables { all: variables, is_truncated: is_truncated || !pending.is_empty() }
    }

    fn locals(&self, frame: &Frame<'a>, segment: &Segment<'a>, registers: &[Value]) -> Vec<Found<'a>> {
        let mut after = registers.to_vec();
        segment.moves.iter().for_each(|change| after[change.to.index()] = read(&after, change.value));
        let last = segment.insns.last().map(|insn| insn.0).unwrap_or(match segment.key.start {
            Start::At(insn) | Start::After(insn) => insn,
            Start::Entry => Insn::new(0),
        });
        // A variable's scope starts just after the store that initialises it.
        let locals = frame
            .routine
            .translation
            .variables
            .iter()
            .filter(|local| local.range.contains(&last) || local.range.start == last + 1);
        let found = |local: &'a ddst_bytecode::LocalVariable| {
            Some((
                local.name.to_string(),
                VariableKind::Local,
                *after.get(Register::local(local.slot).index())?,
                &*local.descriptor,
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
            let owner = Some(program.class(class))
                .filter(|owner| !is_framework(&owner.name) && !aspectj::is_runtime(&owner.name))?;
            let (declared, value) =
                (owner.fields.iter().find(|field| &*field.name == name)?, self.state.load_field(Handle::NONE, field));
            let is_instance = aspects.is_aspect(class)
                && ddst_bytecode::descriptor::class_name(&declared.descriptor) == Some(&owner.name);
            let name = self.written_name(declared).or(is_instance.then_some("aspectOf()"))?;
            Some((format!("{}.{name}", dotted(&owner.name)), VariableKind::Static, value, &*declared.descriptor))
        };
        let mut statics: Vec<Found<'a>> = self.code.layout.statics().filter_map(found).collect();
        statics.sort_by(|a, b| a.0.cmp(&b.0));
        statics
    }

    /// An object's fields, and the objects that it holds as an array or an untraced container.
    ///
    /// A container's element has the node of its last hand-over. The others go into `older_hand_overs`, under its name.
    fn parts(
        &mut self,
        name: &str,
        object: Handle,
        descriptor: &'a str,
        older_hand_overs: &mut FxHashMap<String, Vec<NodeId>>,
    ) -> Vec<Found<'a>> {
        let (program, its_type) =
            (self.code.representation.program, self.code.layout.types[self.state.heap[object].kind].clone());
        let mut parts = Vec::new();
        let is_shown =
            |&class: &_| !is_framework(&program.class(class).name) && !aspectj::is_runtime(&program.class(class).name);
        for class in its_type.class.into_iter().flat_map(|class| program.lineage(class)).filter(is_shown) {
            for (position, declared) in
                program.class(class).fields.iter().enumerate().filter(|(_, field)| !field.is_static())
            {
                let field = self.code.layout.declared(class, position);
                let found = |field_name| {
                    (
                        name_of_field(name, field_name),
                        VariableKind::Field,
                        self.state.load_field(object, field),
                        &*declared.descriptor,
                    )
                };
                parts.extend(self.written_name(declared).map(found));
            }
        }
        let is_mutable = |value: &Value| {
            value.object() != Handle::NONE
                && self.code.layout.types[self.state.heap[value.object()].kind].nature != Nature::Immutable
        };
        let element = descriptor.strip_prefix('[').unwrap_or("Ljava/lang/Object;");
        if its_type.nature == Nature::Array {
            let elements = (0..self.state.heap.extent(object))
                .map(|index| (index, self.state.load_element(object, index)))
                .filter(|(_, value)| is_mutable(value));
            parts.extend(
                elements
                    .take(MAX_VARIABLES + 1)
                    .map(|(index, value)| (format!("{name}[{index}]"), VariableKind::Element, value, element)),
            );
        } else {
            let elements = self.state.library.elements_of(&self.state.heap, object).into_iter();
            let elements = elements.map(|(held, mut older)| (Value::of(older.pop().unwrap_or_default(), held), older));
            for (count, (value, older)) in (1..=MAX_VARIABLES + 1).zip(elements.filter(|it| is_mutable(&it.0))) {
                let name = format!("{name}{{{count}}}");
                older_hand_overs.extend((!older.is_empty()).then(|| (name.clone(), older)));
                parts.push((name, VariableKind::Element, value, element));
            }
        }
        parts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_chain_through_one_field_is_counted() {
        let after = |steps| (0..steps).fold("list.head".to_owned(), |name, _| name_of_field(&name, "next"));
        assert_eq!(after(MAX_SPELT_OUT), format!("list.head{}", ".next".repeat(MAX_SPELT_OUT)));
        assert_eq!(name_of_field(&after(5000), "nextOfKin"), "list.head.next×5000.nextOfKin");
    }
}
