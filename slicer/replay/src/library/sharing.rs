//! State that objects share: linking groups, and the arrays that groups wrap.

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

impl<'a, S: Sink> Machine<'a, S> {
    /// A node that stands for all the arrays that a group wraps. It may have thousands, and most calls change none.
    pub(super) fn digest_of_arrays(&mut self, spot: Spot, group: GroupId) -> NodeId {
        self.tell_wrappers();
        let Some(members) = self.state.library.groups[group].members.as_deref_mut() else { return NodeId::NONE };
        let ((seen, known), count) = (members.arrays_digest, members.arrays.len());
        if seen == count && members.changed_arrays.is_empty() {
            return known;
        }
        // With a few arrays the node is made anew, so that it leaves out what has been overwritten. With many it is
        // added to.
        let (seen, known) = if count <= MAX_LOOSE_ELEMENTS { (0, NodeId::NONE) } else { (seen, known) };
        let arrays = [&std::mem::take(&mut members.changed_arrays)[..], &members.arrays[seen..]].concat();
        let digests = Vec::from_iter(arrays.into_iter().map(|array| self.digest(spot, array)).chain([known]));
        let digest = self.join(spot, &digests);
        self.state.library.groups[group].members().arrays_digest = (count, digest);
        digest
    }

    /// Tells each group which of its arrays have been written.
    pub fn tell_wrappers(&mut self) {
        while let Some(array) = self.state.heap.changed_wrapped.pop() {
            let wrapper = self.group_for(array);
            let changed = &mut self.state.library.groups[wrapper].members().changed_arrays;
            changed.extend((changed.last() != Some(&array)).then_some(array));
        }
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
        let group = self.wrap(object);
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
            self.thin_out_layers(spot, merged);
            self.thin_out_functions(spot, merged);
            self.thin_out_followed(spot, merged);
            self.thin_out_homes(spot, merged);
            self.wrap_late_arrays(spot, merged);
        }
        self.absorb_elements(spot, self.state.library.root(merged), MAX_LOOSE_ELEMENTS)
    }

    /// Looking at many such arrays in every call would be slow, and a wrapped one says when it changes.
    fn wrap_late_arrays(&mut self, spot: Spot, group: GroupId) {
        let members = self.state.library.get_mut(group).members.as_mut();
        let members = members.filter(|members| members.late_arrays.len() > MAX_LOOSE_ELEMENTS);
        for (array, _) in members.map(|members| std::mem::take(&mut members.late_arrays)).unwrap_or_default() {
            let of_array = self.wrap(array);
            self.merge(spot, group, of_array);
        }
    }

    /// The object's group. If it is an array, that group now wraps it.
    fn wrap(&mut self, object: Handle) -> GroupId {
        let group = self.group_for(object);
        if self.nature(object) == Nature::Array && !std::mem::replace(&mut self.state.heap[object].is_wrapped, true) {
            self.state.heap[object].is_pinned = true;
            self.state.library.groups[group].members().arrays.push(object);
        }
        group
    }

    /// If the group has more than `most` elements with state, they join it for good. Reading many at every assumed call
    /// would be slow.
    pub(super) fn absorb_elements(&mut self, spot: Spot, group: GroupId, most: usize) -> GroupId {
        if self.state.library.count_of_stateful(group) <= most {
            return group;
        }
        self.thaw(spot, group);
        let mut merged = group;
        for element in std::mem::take(&mut self.state.library.groups[group].members().stateful) {
            let element =
                self.lambda(element).and_then(|lambda| lambda.captured.first()).map_or(element, |bound| bound.object());
            if !self.has_state(element) {
                continue;
            }
            let of_element = self.wrap(element);
            let Machine { state: State { library, .. }, output, code, .. } = self;
            for other in library.chain(of_element) {
                merged = library.merge(merged, other, |a, b| output.join(&mut code.templates, spot, &[a, b]));
            }
        }
        self.thin_out_layers(spot, merged);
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
