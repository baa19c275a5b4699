//! Looks at the program's state at a given record, for what the graph alone cannot tell a criterion.

pub mod variables;

use crate::code::register::Register;
use crate::code::segment::Segment;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::Frame;
use crate::state::value::Value;
use ddst_bytecode::Slot;
use ddst_program::ClassId;

/// What an inspection looks at.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Subject {
    /// The fields of the object that an [`Access`](super::Access) of the record has in this register.
    FieldsOf(Register),
    /// A variable's value, and its fields if `is_object`.
    Local { slot: Slot, is_object: bool },
    /// The same for a field: of the object in the local `this`, unless it is static.
    Field { this: Slot, class: ClassId, name: String, is_object: bool },
    /// Every variable, field and object, once the record is done.
    Everything,
}

/// A request for the nodes that some variable stands for at one record.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Inspection {
    /// Counts records from 0.
    pub record: u64,
    pub subject: Subject,
}

impl<'a, S: Sink> Machine<'a, S> {
    /// Called once the record's heap accesses are done, and before its locals change.
    #[cold]
    pub fn inspect(&mut self, frame: &Frame<'a>, segment: &Segment<'a>, registers: &[Value]) {
        while let Some((inspection, rest)) =
            self.inspections.split_first().filter(|(next, _)| next.record == self.inspect_at)
        {
            let nodes = self.nodes_of_subject(&inspection.subject, frame, segment, registers);
            self.state.summary.inspected.push(nodes);
            self.inspections = rest;
        }
        self.inspect_at = self.inspections.first().map_or(u64::MAX, |next| next.record);
    }

    #[cold]
    pub(crate) fn nodes_of_subject(
        &mut self,
        subject: &Subject,
        frame: &Frame<'a>,
        segment: &Segment<'a>,
        registers: &[Value],
    ) -> Vec<NodeId> {
        let local = |slot| {
            registers[..frame.routine.frame_size].get(Register::local(slot).index()).copied().unwrap_or_default()
        };
        let (value, is_object) = match subject {
            Subject::Everything => {
                self.state.summary.variables = self.variables(frame, segment, registers);
                (Value::default(), false)
            }
            Subject::FieldsOf(register) => (Value { node: NodeId::NONE, ..registers[register.index()] }, true),
            Subject::Local { slot, is_object } => (local(*slot), *is_object),
            Subject::Field { this, class, name, is_object } => {
                let field = self.code.layout.field_named(*class, name);
                (
                    field.map_or(Value::default(), |field| self.state.load_field(local(*this).object(), field)),
                    *is_object,
                )
            }
        };
        self.nodes_of(value, is_object)
    }

    /// What a variable stands for: its value and, for an object, its own fields or elements.
    pub(crate) fn nodes_of(&self, value: Value, is_object: bool) -> Vec<NodeId> {
        let mut nodes = vec![value.node];
        if is_object && value.object() != Handle::NONE {
            let object = value.object();
            let fields = self.state.heap.written(object, 0..u32::MAX).chain(self.state.heap.loose_fields_of(object));
            nodes.extend(fields.map(|field| field.node).chain([self.state.heap[object].floor]));
            // What a lambda has captured are its fields.
            nodes.extend(self.lambda(object).iter().flat_map(|lambda| &lambda.captured).map(|captured| captured.node));
            nodes.extend(self.state.library.everything_of(&self.state.heap, object));
        }
        nodes.retain(|&node| node != NodeId::NONE);
        nodes
    }
}
