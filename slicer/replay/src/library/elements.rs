//! What a container is handed, and what comes out of it: each element depends on its own hand-overs.

use crate::code::layout::Nature;
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::GroupId;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::value::Value;
use ddst_jdk::models::{Mode, Outcome};

impl<'a, S: Sink> Machine<'a, S> {
    pub(super) fn keep_operands(&mut self, call: &mut LibraryCall<'a>, uses: &[(Value, Mode)]) {
        let Some(target) = call.target else {
            call.late.extend(
                uses.iter().filter(|(_, mode)| matches!(mode, Mode::Keep | Mode::Key)).map(|(operand, _)| operand.node),
            );
            return;
        };
        let mut keys = Nodes::new();
        for &(operand, mode) in uses {
            match mode {
                Mode::Keep | Mode::Key => {
                    keys.push(operand.node);
                    // A list or a builder is a key by what it holds.
                    if mode == Mode::Key && self.nature(operand.object()) == Nature::Opaque {
                        let known = call.late.len();
                        self.read_beneath(call, operand.object(), false);
                        keys.extend(
                            call.late
                                .drain(known..)
                                .chain(self.state.library.everything_of(&self.state.heap, operand.object())),
                        );
                    }
                    let node = self.output.node(&mut self.code.templates, call.spot, call.reached, NodeId::NONE, &keys);
                    self.hold(call.spot, target, Value { node, ..operand });
                    self.hand_over(call, operand, node, false);
                    match mode {
                        Mode::Key => {
                            call.late.push(node);
                            self.add_key(call.spot, target, node);
                        }
                        _ => _ = keys.pop(),
                    }
                }
                Mode::From => {
                    self.copy_elements(call, operand.object(), target);
                    if self.fills_set(call) {
                        self.add_key(
                            call.spot,
                            target,
                            self.state.library.groups[self.state.library.root(target)].contents,
                        );
                    }
                }
                Mode::Task => self.hand_over(call, operand, call.progress, true),
                Mode::Link if self.nature(operand.object()) == Nature::Traced => {
                    self.hand_over(call, operand, call.progress, true)
                }
                _ => {}
            }
        }
        if uses.iter().any(|(_, mode)| *mode == Mode::Key) && call.model.outcome == Outcome::Value {
            call.read.push((target, true));
        }
    }

    fn add_key(&mut self, spot: Spot, group: GroupId, key: NodeId) {
        let group = self.state.library.root(group);
        self.state.library.groups[group].keys = self.join(spot, &[self.state.library.groups[group].keys, key]);
    }

    /// Whether the call's target takes each element as a key.
    fn fills_set(&self, call: &LibraryCall<'a>) -> bool {
        let first = call.operands.first().filter(|_| call.model.outcome != Outcome::New);
        let actual_class = first.map(|first| self.code.layout.types[self.state.heap[first.object()].kind].name);
        actual_class.into_iter().chain(call.site.untraced_owner).any(|class| self.code.models.is_set(class))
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
        // An array that the group wraps may now hold the element, and its readers see only the shape.
        let known = &self.state.library.groups[group];
        if known.members.as_ref().is_some_and(|members| !members.arrays.is_empty()) {
            self.state.library.groups[group].shape = self.join(spot, &[known.shape, element.node]);
        }
        let has_state = matches!(self.nature(object), Nature::Opaque | Nature::Array);
        self.state.heap[object].is_pinned = true;
        let group = &mut self.state.library.groups[group];
        group.contents = contents;
        if object == Handle::NONE {
            group.anonymous = node;
        } else {
            group.members().held.insert(object, node);
            group.members().stateful.extend((has_state && earlier.is_none()).then_some(object));
        }
    }

    pub(super) fn copy_elements(&mut self, call: &LibraryCall<'a>, source: Handle, target: GroupId) {
        let mut elements: Vec<Value> = Vec::new();
        if self.nature(source) == Nature::Array {
            elements.extend(self.state.heap.written(source, 0..u32::MAX));
            elements.push(Value::of(self.state.heap[source].floor, Handle::NONE));
        }
        for group in self
            .state
            .library
            .group_of(&self.state.heap, source)
            .map(|group| self.state.library.chain(group))
            .unwrap_or_default()
        {
            let group = &self.state.library.groups[group];
            elements.extend(
                group
                    .members
                    .iter()
                    .flat_map(|members| members.elements())
                    .map(|(object, node)| Value::of(node, object)),
            );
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
    }

    /// What an object that comes out of `groups` depends on: its own hand-overs, or else those of all elements.
    pub(super) fn hand_overs(&self, groups: impl Iterator<Item = GroupId> + Clone, object: Handle) -> (Nodes, bool) {
        let groups = groups.map(|group| &self.state.library.groups[self.state.library.root(group)]);
        let of_object: Nodes =
            groups.clone().filter_map(|group| group.members.as_ref()?.held.get(&object).copied()).collect();
        match of_object.is_empty() {
            true => (groups.map(|group| group.contents).collect(), false),
            false => (of_object.into_iter().chain(groups.map(|group| group.anonymous)).collect(), true),
        }
    }

    /// `object` comes out of `source` as one of its elements. Adds what it depends on to `nodes`.
    pub(super) fn take_out(&mut self, call: &LibraryCall<'a>, source: GroupId, object: Handle, nodes: &mut Nodes) {
        let (hand_overs, is_held) = self.hand_overs(call.read.iter().map(|read| read.0), object);
        if is_held || self.nature(object) != Nature::Opaque {
            nodes.extend(hand_overs);
        } else {
            // A map's entry, say. It is only the way to the elements, which are read through it.
            nodes.extend(
                call.read.iter().map(|read| self.state.library.groups[self.state.library.root(read.0)].anonymous),
            );
        }
        if !is_held {
            self.adopt(call, source, object);
        }
    }

    /// An object that was no element has come out of `source`: an entry of a map, or some part of its state.
    pub(super) fn adopt(&mut self, call: &LibraryCall<'a>, source: GroupId, object: Handle) {
        match (self.nature(object), self.state.library.group_of(&self.state.heap, object)) {
            (Nature::Opaque, None) if !call.model.is_assumed => {
                let view = self.state.library.new_group(Some(self.state.library.base(source)));
                self.state.library.put_in(&mut self.state.heap, object, view);
            }
            (_, Some(group)) if self.state.library.base(group) == self.state.library.base(source) => {}
            _ => _ = self.link(call, Some(source), object),
        }
    }
}
