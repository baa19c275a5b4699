//! State that objects share: linking groups, and the nodes that stand for whole arrays.

use crate::code::layout::Nature;
use crate::library::beneath::MAX_LOOSE_ELEMENTS;
use crate::library::call::LibraryCall;
use crate::library::groups::GroupId;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::State;
use crate::state::heap::Handle;
use ddst_jdk::models::ClassKind;
use std::ops::Range;

impl<'a, S: Sink> Machine<'a, S> {
    /// A node that stands for all the locations of an array or a traced object. What they hold may now be kept.
    pub(super) fn digest(&mut self, spot: Spot, object: Handle) -> NodeId {
        let (known, floor) = (self.state.library.entry(&self.state.heap, object).digest, self.state.heap[object].floor);
        if !std::mem::take(&mut self.state.heap[object].is_dirty) && known != NodeId::NONE {
            return known.max(floor);
        }
        let (mut nodes, mut held) = (vec![floor], Vec::new());
        for value in self.state.heap.written(object, 0..u32::MAX) {
            if nodes.last() != Some(&value.node) && value.node != floor {
                nodes.push(value.node);
            }
            held.extend((value.object() != Handle::NONE).then(|| value.object()));
        }
        held.into_iter().for_each(|element| self.state.heap[element].is_pinned = true);
        let digest = self.join(spot, &nodes);
        self.state.library.entry_mut(&mut self.state.heap, object).digest = digest;
        digest
    }

    pub(super) fn digest_of_range(&mut self, spot: Spot, array: Handle, range: Range<u32>) -> NodeId {
        let slots = self.state.heap.written(array, range).map(|element| element.node);
        let mut nodes: Vec<NodeId> = slots.chain([self.state.heap[array].floor]).collect();
        nodes.dedup();
        self.join(spot, &nodes)
    }

    /// A node that stands for all the arrays that a group wraps. It may have thousands, and most calls change none.
    pub(super) fn digest_of_arrays(&mut self, spot: Spot, group: GroupId) -> NodeId {
        let Some(members) = self.state.library.groups[group].members.as_deref() else { return NodeId::NONE };
        let (count, known) = members.arrays_digest;
        let is_as_it_was = |&array: &Handle| {
            let digest = self.state.library.entry(&self.state.heap, array).digest;
            !self.state.heap[array].is_dirty && digest.max(self.state.heap[array].floor) <= known
        };
        if count == members.arrays.len() && members.arrays.iter().all(is_as_it_was) {
            return known;
        }
        let digests: Vec<NodeId> = members.arrays.clone().into_iter().map(|array| self.digest(spot, array)).collect();
        let digest = self.join(spot, &digests);
        self.state.library.groups[group].members().arrays_digest = (digests.len(), digest);
        digest
    }

    /// The object's group, which is made if it has none.
    pub(super) fn group_for(&mut self, object: Handle) -> GroupId {
        self.state.library.group_of(&self.state.heap, object).unwrap_or_else(|| {
            let group = self.state.library.new_group(None);
            self.put_in(object, group);
            group
        })
    }

    /// Gives an object its group, and tells that what kind of container it is.
    pub(super) fn put_in(&mut self, object: Handle, group: GroupId) {
        self.state.library.put_in(&mut self.state.heap, object, group);
        let (kinds, group) = (self.type_of(object).kinds, self.state.library.get_mut(group));
        group.is_set |= kinds.has(ClassKind::Set);
        group.is_sorted |= kinds.has(ClassKind::Sorted);
        group.is_keyed |= group.is_set || group.is_sorted || kinds.has(ClassKind::Map);
        group.is_consumable |= kinds.has(ClassKind::Consumable);
    }

    /// Makes `object` share its state with the group `linked`.
    pub(super) fn link(&mut self, call: &LibraryCall<'a>, linked: Option<GroupId>, object: Handle) -> Option<GroupId> {
        let nature = self.nature(object);
        if matches!(nature, Nature::Immutable | Nature::Traced) {
            return linked;
        }
        let group = self.group_for(object);
        if nature == Nature::Array && !std::mem::replace(&mut self.state.heap[object].is_wrapped, true) {
            self.state.heap[object].is_pinned = true;
            self.state.library.groups[group].members().arrays.push(object);
        }
        Some(self.merge(call.spot, linked.unwrap_or(group), group))
    }

    pub(super) fn merge(&mut self, spot: Spot, first: GroupId, second: GroupId) -> GroupId {
        let all = [self.state.library.chain(first), self.state.library.chain(second)].concat();
        let is_any_new = all.iter().any(|&group| group != all[0]);
        let Machine { state: State { library, .. }, output, code, .. } = self;
        let merged = all.into_iter().fold(first, |merged, group| {
            library.merge(merged, group, |a, b| output.join(&mut code.templates, spot, &[a, b]))
        });
        if is_any_new {
            self.thin_out_functions(spot, merged);
            self.thin_out_followed(spot, merged);
            self.thin_out_homes(spot, merged);
        }
        self.absorb_elements(spot, self.state.library.root(merged), MAX_LOOSE_ELEMENTS)
    }

    /// If the group has more than `most` elements with state, they join it for good. Reading many at every assumed call
    /// would be slow.
    pub(super) fn absorb_elements(&mut self, spot: Spot, group: GroupId, most: usize) -> GroupId {
        let members = self.state.library.groups[group].members.as_mut().filter(|members| members.stateful.len() > most);
        let mut merged = group;
        for element in members.map(|members| std::mem::take(&mut members.stateful)).unwrap_or_default() {
            let element =
                self.lambda(element).and_then(|lambda| lambda.captured.first()).map_or(element, |bound| bound.object());
            if !self.has_state(element) {
                continue;
            }
            let of_element = self.group_for(element);
            if self.nature(element) == Nature::Array
                && !std::mem::replace(&mut self.state.heap[element].is_wrapped, true)
            {
                self.state.library.groups[of_element].members().arrays.push(element);
            }
            let Machine { state: State { library, .. }, output, code, .. } = self;
            for other in library.chain(of_element) {
                merged = library.merge(merged, other, |a, b| output.join(&mut code.templates, spot, &[a, b]));
            }
        }
        merged
    }

    /// Objects that replay took for new, and that the trace has since shown to be known ones.
    pub fn join_aliases(&mut self) {
        while let Some((supposed, actual)) = self.state.heap.aliases.pop() {
            let Some(group) = self
                .state
                .library
                .group_of(&self.state.heap, supposed)
                .filter(|_| self.nature(actual) == Nature::Opaque)
            else {
                continue;
            };
            let Some(spot) = self
                .code
                .templates
                .all
                .iter()
                .find_map(|template| template.nodes.first())
                .map(|node| Spot::nowhere(node.statement))
            else {
                continue;
            };
            let of_actual = self.group_for(actual);
            self.merge(spot, group, of_actual);
        }
    }
}
