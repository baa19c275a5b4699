//! What a container is handed, and what comes out of it: each element depends on its own hand-overs.

use crate::code::layout::Nature;
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::{Chain, GroupId, Members};
use crate::library::layers::MAX_UNFROZEN;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::value::Value;
use ddst_jdk::models::{ClassKind, Mode, Outcome, Property};

impl<'a, S: Sink> Machine<'a, S> {
    pub(super) fn keep_operands(&mut self, call: &mut LibraryCall<'a>, uses: &[(Value, Mode)]) {
        for &(operand, _) in
            uses.iter().filter(|(operand, mode)| *mode == Mode::Note && operand.object() != Handle::NONE)
        {
            if let Some(group) = self.state.library.group_of(&self.state.heap, operand.object()) {
                let base = self.state.library.base(group);
                let contents = self.join(call.spot, &[self.state.library.groups[base].contents, call.progress]);
                self.state.library.groups[base].contents = contents;
            }
        }
        for &(array, mode) in uses {
            if self.nature(array.object()) == Nature::Array && !matches!(mode, Mode::Value | Mode::Keep | Mode::Key) {
                self.hand_over_lambdas_in(call, array.object());
            }
        }
        self.note_stored_in_arrays(call, uses.iter().map(|(operand, _)| operand.object()));
        let Some(target) = call.target else {
            self.pin_kept_operands(call);
            call.late.extend(
                uses.iter().filter(|(_, mode)| matches!(mode, Mode::Keep | Mode::Key)).map(|(operand, _)| operand.node),
            );
            return;
        };
        let (mut keys, mut has_keys) = (Nodes::new(), false);
        for (position, &(operand, mode)) in uses.iter().enumerate() {
            let object = operand.object();
            match mode {
                Mode::Keep | Mode::Key => {
                    // In a sorted map the values are no keys, but they come after one.
                    let is_key = mode == Mode::Key || !has_keys && self.takes_elements_as_keys(call, target);
                    has_keys |= is_key;
                    self.keep(call, target, operand, is_key, &mut keys);
                }
                Mode::From => has_keys |= self.take_elements(call, position, target),
                Mode::Follow if self.nature(object) == Nature::Opaque => {
                    let followed = self.group_for(object);
                    self.follow(call.spot, target, followed);
                }
                Mode::Task => self.hand_over(call, operand, call.progress, true),
                Mode::Link | Mode::Poke if self.nature(object) == Nature::Array => {
                    self.keep_arguments(call, object, target)
                }
                Mode::Link if self.nature(object) == Nature::Traced => {
                    self.hand_over(call, operand, call.progress, true);
                    self.note_bound_object(call, operand, target);
                }
                Mode::Link if call.model.has(Property::RunsElements) => {
                    for (task, hand_overs) in self.state.library.elements_of(&self.state.heap, object) {
                        let task = Value::of(self.join(call.spot, &hand_overs), task);
                        self.hand_over(call, task, call.progress, self.nature(task.object()) == Nature::Traced);
                    }
                }
                _ => {}
            }
        }
        if !call.functions.is_empty() && uses.iter().any(|(_, mode)| matches!(mode, Mode::Task | Mode::Link)) {
            self.keep_functions(call, target);
        }
        if has_keys && call.model.outcome == Outcome::Value {
            call.read.push((target, true));
        }
    }

    /// For a call that has no group to hold what it keeps, such as one of the weaver's. It may give those objects back.
    pub(super) fn pin_kept_operands(&mut self, call: &LibraryCall<'a>) {
        for (position, operand) in call.operands.iter().enumerate() {
            // A proxy's machinery uses all of the JDK, and AspectJ's matcher.
            if call.site.is_of_proxy || matches!(call.model.mode(position), Mode::Keep | Mode::Key) {
                self.state.heap[operand.object()].is_pinned = true;
            }
        }
    }

    /// `keys` stands for the keys among the earlier operands, on which this one's hand-over depends.
    fn keep(&mut self, call: &mut LibraryCall<'a>, target: GroupId, operand: Value, is_key: bool, keys: &mut Nodes) {
        keys.push(operand.node);
        if is_key {
            keys.extend(self.read_key(call, target, operand.object()));
        }
        let node = self.output.node(&mut self.code.templates, call.spot, call.reached, NodeId::NONE, keys);
        self.hold(call.spot, target, Value { node, ..operand });
        self.hand_over(call, operand, node, false);
        if is_key {
            call.late.push(node);
            self.add_key(call.spot, target, node);
        } else {
            keys.pop();
        }
    }

    /// Makes the elements of an operand elements of `target`. Says whether that takes them as keys.
    fn take_elements(&mut self, call: &mut LibraryCall<'a>, position: usize, target: GroupId) -> bool {
        let source = call.operands[position].object();
        self.copy_elements(call, source, target);
        let is_fresh = call.site.fresh_arrays >> position.min(31) & 1 != 0;
        if call.model.has(Property::Late) && !is_fresh && self.nature(source) == Nature::Array {
            self.state.heap[source].is_pinned = true;
            let state = self.state_of_array(call.spot, source);
            self.state.library.get_mut(target).members().late_arrays.push((source, state));
        }
        let takes_keys = self.takes_elements_as_keys(call, target);
        if takes_keys {
            let mut nodes = Nodes::from_slice(&[self.state.library.get(target).contents]);
            for element in self.beneath(source, false, false).objects {
                nodes.extend(self.read_key(call, target, element));
            }
            let homes = self.homes_of(&self.state.library.groups_behind(&self.state.heap, source));
            nodes.extend(
                homes
                    .iter()
                    .map(|home| self.state.library.get(home.group))
                    .flat_map(|home| [home.shape, home.contents]),
            );
            let keys = self.join(call.spot, &nodes);
            call.late.push(keys);
            self.add_key(call.spot, target, keys);
        }
        takes_keys
    }

    fn state_of_array(&mut self, spot: Spot, array: Handle) -> NodeId {
        self.digest(spot, array).max(self.state.library.state_of(&self.state.heap, array))
    }

    /// If the group takes the elements of an array only when it is used, and that has changed, it takes them again.
    pub(super) fn take_late_elements(&mut self, call: &LibraryCall<'a>, group: GroupId) {
        let arrays = self.state.library.members(group).map(|members| members.late_arrays.clone()).unwrap_or_default();
        for (position, (array, known)) in arrays.into_iter().enumerate() {
            let state = self.state_of_array(call.spot, array);
            if state != known {
                self.state.library.get_mut(group).members().late_arrays[position].1 = state;
                self.copy_elements(call, array, group);
            }
        }
    }

    /// Whether the call's target is a set or a heap.
    fn takes_elements_as_keys(&self, call: &LibraryCall<'a>, target: GroupId) -> bool {
        let target = self.state.library.get(target);
        // A new object has no class yet, so the one that makes it decides.
        let makes_set =
            || call.site.untraced_owner.is_some_and(|class| self.code.models.is_of_kind(class, ClassKind::Set));
        let is_map = || call.operands.first().is_some_and(|first| self.type_of(first.object()).is(ClassKind::Map));
        (target.is_set || target.is_sorted) && !is_map() || call.model.outcome == Outcome::New && makes_set()
    }

    /// A call that links an array may keep the objects in it, as it may its other arguments.
    fn keep_arguments(&mut self, call: &LibraryCall<'a>, array: Handle, target: GroupId) {
        let matters = |&argument: &Handle| self.nature(argument) != Nature::Immutable;
        for argument in Vec::from_iter(self.state.heap.objects_in(array).filter(matters)) {
            if !self.has_state(argument) {
                self.note_bound_object(call, Value::of(call.progress, argument), target);
            } else if call.has_async_source() {
                // `allOf` and its like go on watching the futures.
                self.link(call, Some(target), argument);
            } else {
                self.share_element(target, argument);
            }
        }
    }

    /// An array that the call writes may now hold these objects, whose states a deep read must find.
    pub(super) fn note_stored_in_arrays(
        &mut self,
        call: &LibraryCall<'a>,
        stored: impl Iterator<Item = Handle> + Clone,
    ) {
        for &array in call.written_objects.iter().filter(|_| !call.model.is_assumed) {
            for stored in stored.clone().filter(|&stored| stored != array) {
                if self.nature(array) == Nature::Array
                    && self.has_state(stored)
                    && !self.type_of(array).is_primitive_array()
                {
                    let group = self.group_for(array);
                    self.share_element(group, stored);
                }
            }
        }
    }

    /// `group` may hold the objects with state that `sources` hold, seen or not.
    ///
    /// This is for a copy whose shape depends on all of its source anyway. It only has to show later changes to them.
    pub(super) fn share_elements(&mut self, spot: Spot, sources: &[GroupId], group: GroupId) {
        for &source in sources {
            if self.state.library.root(source) != self.state.library.root(group) {
                self.share_stateful_elements(spot, source, group);
            }
        }
        self.share_homes(spot, sources, group);
    }

    pub(super) fn share_stateful_elements(&mut self, spot: Spot, source: GroupId, group: GroupId) {
        if self.state.library.members(source).is_some_and(|members| members.stateful.len() > MAX_UNFROZEN) {
            self.freeze(spot, source);
        }
        for element in Vec::from_iter(self.own_stateful_elements(source)) {
            self.share_element(group, element);
        }
        self.share_layers(spot, source, group, false);
    }

    pub(super) fn share_homes(&mut self, spot: Spot, sources: &[GroupId], group: GroupId) {
        let is_map = self.state.library.get(group).is_keyed && !self.state.library.get(group).is_set;
        // A map that is made from entries takes them apart.
        self.homes_of(sources)
            .into_iter()
            .filter(|home| !(home.is_of_entries && is_map))
            .for_each(|home| self.add_home(spot, group, home));
    }

    pub(super) fn share_element(&mut self, group: GroupId, element: Handle) {
        self.state.heap[element].is_pinned = true;
        let members = self.state.library.get_mut(group).members();
        if let std::collections::hash_map::Entry::Vacant(place) = members.held.entry(element) {
            place.insert(NodeId::NONE);
            members.stateful.push(element);
        }
    }

    /// Makes `element` one of a group's elements. Its node is the hand-over.
    pub(super) fn hold(&mut self, spot: Spot, group: GroupId, element: Value) {
        let (group, object) = (self.state.library.root(group), element.object());
        let known = &self.state.library.groups[group];
        let earlier = match object {
            Handle::NONE => Some(known.anonymous),
            _ => known.members.as_ref().and_then(|members| members.held.get(&object).copied()),
        };
        let contents = self.join(spot, &[known.contents, element.node]);
        let node = self.join(spot, &[earlier.unwrap_or_default(), element.node]);
        if self.has_elements_in_shape(group) {
            self.change(spot, group, element.node);
        }
        let has_state = self.is_stateful(object);
        self.state.heap[object].is_pinned = true;
        let group = self.state.library.get_mut(group);
        group.contents = contents;
        if object == Handle::NONE {
            group.anonymous = node;
        } else {
            group.members().held.insert(object, node);
            group.members().stateful.extend((has_state && earlier.is_none()).then_some(object));
        }
    }

    /// Whether each hand-over changes the group's shape. An array that it wraps may hold the element, and that array's readers see
    /// only the shape.
    fn has_elements_in_shape(&self, group: GroupId) -> bool {
        let group = self.state.library.get(group);
        group.is_mixed || group.members.as_ref().is_some_and(|members| !members.arrays.is_empty())
    }

    pub(super) fn copy_elements(&mut self, call: &LibraryCall<'a>, source: Handle, target: GroupId) {
        let mut elements: Vec<Value> = Vec::new();
        if self.nature(source) == Nature::Array {
            elements.extend(self.state.heap.written(source, 0..u32::MAX));
            elements.push(Value::of(self.state.heap[source].floor, Handle::NONE));
        }
        let groups = self.groups_with_elements_of(call.spot, source);
        if self.state.heap[source].is_wrapped {
            elements.push(Value::of(self.state.library.state_of(&self.state.heap, source), Handle::NONE));
        }
        for &group in &groups {
            let one_by_one = if self.has_elements_in_shape(target) {
                self.state.library.all_elements(group)
            } else {
                self.freeze(call.spot, group);
                self.share_layers(call.spot, group, target, true);
                self.state.library.members(group).map(Members::elements).unwrap_or_default()
            };
            elements.extend(one_by_one.into_iter().map(|(object, node)| Value::of(node, object)));
            let group = self.state.library.get(group);
            elements.push(Value::of(group.anonymous, Handle::NONE));
            // These also stand for the elements that have died.
            let (contents, target) = (group.contents, self.state.library.root(target));
            self.state.library.groups[target].contents =
                self.join(call.spot, &[self.state.library.groups[target].contents, contents]);
        }
        elements
            .into_iter()
            .filter(|element| element.node != NodeId::NONE)
            .for_each(|element| self.hold(call.spot, target, element));
        self.share_elements(call.spot, &groups, target);
    }

    /// What an object that comes out of `groups` depends on: its own hand-overs, or else those of all elements.
    pub(super) fn hand_overs(&self, groups: impl Iterator<Item = GroupId> + Clone, object: Handle) -> (Nodes, bool) {
        let mut of_object = Nodes::new();
        for group in groups.clone() {
            let Some(members) = self.state.library.members(group) else { continue };
            of_object.extend(members.held.get(&object).copied());
            if !members.layers.is_empty() {
                of_object.extend(self.frozen_hand_overs(group, object));
            }
        }
        let groups = groups.map(|group| self.state.library.get(group));
        // An element that was only shared has no hand-over of its own.
        match of_object.iter().all(|&node| node == NodeId::NONE) {
            true => (groups.map(|group| group.contents).collect(), !of_object.is_empty()),
            false => (of_object.into_iter().chain(groups.map(|group| group.anonymous)).collect(), true),
        }
    }

    /// `object` comes out of the call as one of the elements that it reads. Adds what it depends on to `nodes`.
    pub(super) fn take_out(&mut self, call: &LibraryCall<'a>, object: Handle, nodes: &mut Nodes) {
        let groups: Chain = call.read.iter().map(|read| read.0).chain(call.target).collect();
        let (hand_overs, is_held) = self.hand_overs(groups.iter().copied(), object);
        if is_held || !self.type_of(object).is(ClassKind::Entry) {
            nodes.extend(hand_overs);
        } else {
            // A map's entry is only the way to the elements, which are read through it.
            nodes.extend(groups.iter().map(|&group| self.state.library.get(group).anonymous));
        }
        if !is_held && self.has_state(object) {
            let cause = self.join(call.spot, nodes);
            self.adopt(call, &groups, object, cause);
        }
    }
}
