//! What a call changes: the groups and arrays that it writes, and those that it uses up.

use crate::code::layout::Nature;
use crate::library::call::LibraryCall;
use crate::library::groups::GroupId;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::value::Value;

impl<'a, S: Sink> Machine<'a, S> {
    /// Makes all that the call writes depend on all that it has read. It does so again after any callbacks.
    pub(super) fn write(&mut self, call: &mut LibraryCall<'a>) {
        self.write_what_was_read(call);
        for position in 0..call.used_up.len() {
            self.change(call.spot, call.used_up[position], call.progress);
        }
    }

    fn write_what_was_read(&mut self, call: &mut LibraryCall<'a>) {
        let statics = self.statics_written_by(call);
        if call.written.is_empty()
            && call.written_objects.is_empty()
            && call.written_range.is_none()
            && statics.is_empty()
        {
            return;
        }
        let mut nodes = self.everything_read(call);
        // What it has just read of these groups is in its progress already.
        nodes.retain(|node| {
            *node >= call.progress
                || call.late.contains(node)
                || !call.read.iter().any(|read| self.state.library.get(read.0).shape == *node)
        });
        let is_read = |group: GroupId| call.read.iter().any(|read| read.0 == group);
        let shapes = call.written.iter().map(|&group| (self.state.library.get(group).shape, is_read(group)));
        nodes.extend(shapes.filter(|&(shape, is_read)| shape > call.progress || !is_read).map(|(shape, _)| shape));
        if call.has_called_back {
            // The new node hides all earlier stores, and a callback may have made some.
            nodes.extend(call.written_objects.iter().map(|&object| self.digest(call.spot, object)));
            nodes
                .extend(call.written_range.clone().map(|(array, range)| self.digest_of_range(call.spot, array, range)));
        }
        let node = self.join(call.spot, &nodes);
        call.written.iter().for_each(|&group| self.set_shape(call.spot, group, node));
        call.written_objects.iter().for_each(|&object| self.state.heap.set_floor(object, node));
        let stored = call.operands.last().map_or(Handle::NONE, |last| last.object());
        statics.into_iter().for_each(|field| self.store_field(Handle::NONE, field, Value::of(node, stored)));
        if let Some((array, range)) = call.written_range.clone() {
            range.rev().for_each(|slot| self.state.heap.store(array, slot, Value::of(node, Handle::NONE)));
        }
    }

    /// `node` must depend on the shape that it replaces.
    fn set_shape(&mut self, spot: Spot, group: GroupId, node: NodeId) {
        let group = self.state.library.root(group);
        self.state.library.groups[group].shape = node;
        self.tell_containers_of_key(spot, group);
    }

    /// Makes a group's shape depend on `node` too.
    pub(super) fn change(&mut self, spot: Spot, group: GroupId, node: NodeId) {
        let shape = self.join(spot, &[self.state.library.get(group).shape, node]);
        self.set_shape(spot, group, shape);
    }

    /// Makes all the locations of an array or a traced object depend on `node` too.
    pub(super) fn change_cells(&mut self, spot: Spot, object: Handle, node: NodeId) {
        let before = [self.digest(spot, object), self.state.library.state_of(&self.state.heap, object), node];
        // It must be newer than any store, to take its place.
        let floor = self.join(spot, &before);
        self.state.heap.set_floor(object, floor);
    }

    /// Makes the state of an array or an opaque object depend on `node` too, with whatever that is a view of.
    pub(super) fn change_object(&mut self, spot: Spot, object: Handle, node: NodeId) {
        if self.nature(object) == Nature::Array {
            self.change_cells(spot, object, node);
        } else if self.nature(object) == Nature::Opaque {
            let group = self.group_for(object);
            self.state.library.chain(group).into_iter().for_each(|group| self.change(spot, group, node));
        }
    }
}
