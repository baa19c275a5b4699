//! Looks at the program's state at a given record, for what the graph alone cannot tell a criterion.

use crate::heap::{Handle, Value};
use crate::machine::Machine;
use crate::routine::Routine;
use crate::segment::Segment;
use crate::thread::Frame;
use crate::{NodeId, Sink};
use ddst_bytecode::Slot;
use ddst_program::ClassId;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Subject {
    /// The fields of the object that an [`Access`](super::Access) of the record has in this register.
    FieldsOf(u32),
    /// A variable's value, and its fields if `is_object`.
    Local { slot: Slot, is_object: bool },
    /// The same for a field: of the object in the local `this`, unless it is static.
    Field { this: Slot, class: ClassId, name: String, is_object: bool },
    /// Every variable, field and object, once the record is done.
    Everything,
}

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
            self.summary.inspected.push(nodes);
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
            registers[..frame.routine.frame_size].get(Routine::local(slot) as usize).copied().unwrap_or_default()
        };
        let (value, is_object) = match subject {
            Subject::Everything => {
                self.summary.state = self.state(frame, segment, registers);
                (Value::default(), false)
            }
            Subject::FieldsOf(register) => (Value { node: NodeId::NONE, ..registers[*register as usize] }, true),
            Subject::Local { slot, is_object } => (local(*slot), *is_object),
            Subject::Field { this, class, name, is_object } => {
                let field = self.code.layout.field_named(*class, name);
                (field.map_or(Value::default(), |field| self.load_field(local(*this).object(), field)), *is_object)
            }
        };
        self.nodes_of(value, is_object)
    }

    /// What a variable stands for: its value and, for an object, its own fields or elements.
    pub(crate) fn nodes_of(&self, value: Value, is_object: bool) -> Vec<NodeId> {
        let mut nodes = vec![value.node];
        if is_object && value.object() != Handle::NONE {
            let object = value.object();
            let fields = self.heap.written(object, 0..u32::MAX).chain(self.heap.loose_fields_of(object));
            nodes.extend(fields.map(|field| field.node).chain([self.heap[object].floor]));
            nodes.extend(self.library.everything_of(&self.heap, object));
        }
        nodes.retain(|&node| node != NodeId::NONE);
        nodes
    }
}
