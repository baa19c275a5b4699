//! Puts an omission in each location that a skipped arm could have written.

use super::arms::{Arm, ArmKey};
use super::guesses::Guess;
use crate::code::layout::{Field, Nature, TypeId};
use crate::code::register::Register;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::Thread;
use crate::state::value::Value;
use ddst_modref::{Place, Root, Write};
use ddst_program::statement::Statement;

impl<'a, S: Sink> Machine<'a, S> {
    /// The frame at `depth`, from 0, has skipped an arm because of what the node `tested` holds.
    pub(super) fn omit_writes(
        &mut self,
        thread: &mut Thread<'a>,
        depth: usize,
        (key, arm): (ArmKey, &Arm<'a>),
        tested: NodeId,
    ) {
        let registers = &mut thread.registers[thread.frames[depth].base..];
        let mut has_guesses = false;
        for &(ref write, by) in &arm.writes {
            match write {
                Write::Local(slot) => {
                    let local = &mut registers[Register::local(*slot).index()];
                    local.node = self.omission(by, local.node, tested);
                }
                Write::Static(field) => {
                    let field = self.code.field_of(TypeId::UNKNOWN, *field);
                    field.into_iter().for_each(|field| self.omit_field(Handle::NONE, field, by, tested));
                }
                Write::Field(place, field) => {
                    let object = self.object_at(registers, place);
                    let field = self.code.field_of(self.state.heap[object].kind, *field);
                    field.into_iter().for_each(|field| self.omit_field(object, field, by, tested));
                }
                Write::Contents(place) => {
                    let object = self.object_at(registers, place);
                    self.omit_contents(object, by, tested);
                }
                Write::Everything(place) => {
                    let object = self.object_at(registers, place);
                    self.omit_contents(object, by, tested);
                    let class = self.code.layout.types[self.state.heap[object].kind].class;
                    for slot in 0..class.map_or(0, |class| self.code.layout.slot_count(class)) {
                        self.omit_field(object, Field::Slot(slot as u32), by, tested);
                    }
                }
                Write::AnyObject(_) | Write::AnyStatic => has_guesses = true,
            }
        }
        if has_guesses {
            let guesses = arm.writes.iter().filter_map(|&(ref write, by)| match *write {
                Write::AnyObject(field) => Some((Guess::Field(field), by)),
                Write::AnyStatic => Some((Guess::Static, by)),
                _ => None,
            });
            self.state.guesses.add_to_arm(key, guesses, tested);
        }
    }

    /// A node that has the value of `written`, and depends potentially on `tested`.
    pub(super) fn omission(&mut self, by: Statement, written: NodeId, tested: NodeId) -> NodeId {
        if tested == NodeId::NONE {
            written
        } else {
            self.output.omission(&mut self.code.templates, by, written, tested)
        }
    }

    /// [`Handle::NONE`] if the way leads through null, or through an object of another class.
    fn object_at(&mut self, registers: &[Value], place: &Place) -> Handle {
        let (start, first) = match place.root {
            Root::Local(slot) => (registers[Register::local(slot).index()].object(), None),
            Root::Static(field) => (Handle::NONE, Some(field)),
        };
        let step = |object: Handle, field| {
            let field = self.code.field_of(self.state.heap[object].kind, field)?;
            Some(self.state.load_field(object, field).object())
        };
        first.into_iter().chain(place.path.iter().copied()).try_fold(start, step).unwrap_or(Handle::NONE)
    }

    fn omit_field(&mut self, object: Handle, field: Field, by: Statement, tested: NodeId) {
        let written = self.state.load_field(object, field);
        let node = self.omission(by, written.node, tested);
        self.store_field(object, field, Value { node, ..written });
    }

    fn omit_contents(&mut self, object: Handle, by: Statement, tested: NodeId) {
        match self.code.layout.types[self.state.heap[object].kind].nature {
            _ if object == Handle::NONE => {}
            Nature::Array => self.state.guesses.add_to_array(object, by, tested),
            Nature::Opaque => {
                let group = self.state.library.group_for(&mut self.state.heap, object);
                for group in self.state.library.chain(group) {
                    self.state.library.groups[group].shape =
                        self.omission(by, self.state.library.groups[group].shape, tested);
                }
            }
            Nature::Immutable | Nature::Traced => {}
        }
    }
}
