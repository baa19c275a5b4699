//! The states that lie beneath an object: those of its elements, of theirs, and so on.
//!
//! Printing a list of lists reads them all, and so does sorting it. `List::clear`, run on each element, changes them.

use crate::code::layout::Nature;
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::GroupId;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use rustc_hash::FxHashSet;

/// A call with no model goes through this many of a group's elements or arrays one by one. More are linked with it.
pub(super) const MAX_LOOSE_ELEMENTS: usize = 16;

/// All that an object leads to through untraced state.
#[derive(Default)]
pub(super) struct Beneath {
    /// The arrays and opaque objects, without the first. For a deep search, the traced objects too.
    pub objects: Vec<Handle>,
    /// The groups to which elements belong that replay has not seen.
    pub homes: Vec<GroupId>,
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The elements of a group that have state, as far as replay has seen them.
    pub(super) fn stateful_elements(&self, group: GroupId) -> impl Iterator<Item = Handle> + '_ {
        let members = self.state.library.members(group);
        let arrays = members.map(|members| &members.arrays).filter(|arrays| arrays.len() <= MAX_LOOSE_ELEMENTS);
        let in_arrays = arrays
            .into_iter()
            .flatten()
            .flat_map(|&array| self.state.heap.objects_in(array))
            .filter(|&element| self.has_state(element));
        members.into_iter().flat_map(|members| members.stateful.iter().copied()).chain(in_arrays)
    }

    /// If `through_fields`, it also goes through traced objects. If `is_bounded`, it passes over large groups.
    pub(super) fn beneath(&self, root: Handle, through_fields: bool, is_bounded: bool) -> Beneath {
        let (library, mut found) = (&self.state.library, Beneath::default());
        let (mut seen, mut seen_groups) = (FxHashSet::default(), FxHashSet::default());
        let (mut object, mut next, mut children) = (root, 0, Vec::new());
        loop {
            if through_fields || self.nature(object) == Nature::Array {
                children.extend(self.state.heap.objects_in(object));
            }
            // An element can be a reference such as `list::clear`, which a call may run.
            let reference = self.lambda(object).filter(|lambda| !lambda.site.is_traced);
            children.extend(reference.into_iter().flat_map(|lambda| &lambda.captured).map(|bound| bound.object()));
            let mut groups = library.groups_behind(&self.state.heap, object);
            while let Some(group) = groups.pop() {
                let Some(members) = library.members(group).filter(|_| seen_groups.insert(group)) else { continue };
                if through_fields {
                    children.extend(members.elements().into_iter().map(|(element, _)| element));
                }
                if !is_bounded || members.stateful.len() <= MAX_LOOSE_ELEMENTS {
                    children.extend(self.stateful_elements(group));
                }
                let homes = members.homes.iter().map(|home| library.root(home.group));
                found.homes.extend(homes.clone());
                groups.extend(homes);
            }
            let matters = |child| {
                self.has_state(child)
                    || self.is_untraced_function(child)
                    || through_fields && self.nature(child) == Nature::Traced
            };
            found
                .objects
                .extend(children.drain(..).filter(|&child| child != root && matters(child) && seen.insert(child)));
            let Some(&following) = found.objects.get(next) else { return found };
            (object, next) = (following, next + 1);
        }
    }

    /// The nodes of the states of an object's elements, and of theirs. If `through_fields`, also of all that its fields
    /// lead to.
    pub(super) fn read_beneath(&mut self, call: &LibraryCall<'a>, root: Handle, through_fields: bool) -> Nodes {
        let mut nodes = Nodes::new();
        if self.nature(root) == Nature::Immutable || self.nature(root) == Nature::Traced && !through_fields {
            return nodes;
        }
        let beneath = self.beneath(root, through_fields, call.model.is_assumed);
        if through_fields {
            nodes.push(self.digest(call.spot, root));
        }
        for &object in &beneath.objects {
            if through_fields || self.nature(object) == Nature::Array {
                nodes.push(self.digest(call.spot, object));
            }
            self.read_groups_of(call.spot, object, &mut nodes);
        }
        for &home in &beneath.homes {
            let home = self.state.library.get(home);
            nodes.extend([home.shape, home.contents]);
        }
        nodes.push(self.zone_read_for(call, root, &beneath.objects));
        nodes
    }

    fn read_groups_of(&mut self, spot: Spot, object: Handle, nodes: &mut Nodes) {
        for group in self.state.library.groups_behind(&self.state.heap, object) {
            nodes.push(self.digest_of_arrays(spot, group));
            let group = &self.state.library.groups[group];
            nodes.extend([group.shape, group.contents]);
        }
    }

    /// The nodes of an object's state, and of all the states beneath it.
    pub(super) fn read_whole(&mut self, call: &LibraryCall<'a>, object: Handle) -> Nodes {
        let mut nodes = self.read_beneath(call, object, false);
        if self.nature(object) == Nature::Array {
            nodes.push(self.digest(call.spot, object));
        }
        self.read_groups_of(call.spot, object, &mut nodes);
        nodes
    }

    /// Makes the states of an object's elements, and of theirs, depend on `node` too.
    pub(super) fn change_beneath(&mut self, call: &LibraryCall<'a>, root: Handle, node: NodeId) {
        let beneath = self.beneath(root, false, call.model.is_assumed);
        beneath.objects.into_iter().for_each(|object| self.change_object(call.spot, object, node));
        beneath.homes.into_iter().for_each(|home| self.change(call.spot, home, node));
    }
}
