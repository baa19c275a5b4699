//! State that objects share or lead to: linking groups, and reading arrays, fields and elements in depth.

use crate::code::layout::{Field, Nature};
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::{Chain, GroupId};
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::State;
use crate::state::heap::Handle;
use crate::state::value::Value;
use ddst_jdk::models::Builtin;
use rustc_hash::FxHashSet;

/// The name of an ambient state.
pub(super) const INTERRUPTS: &str = "interrupts";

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

    /// Reads the states of an object's elements, and theirs; if `through_fields`, also all that its fields lead to.
    pub(super) fn read_beneath(&mut self, call: &mut LibraryCall<'a>, root: Handle, through_fields: bool) {
        let mut pending = vec![];
        let mut seen = FxHashSet::default();
        let mut next = Some(root);
        while let Some(object) = next.take().or_else(|| pending.pop()) {
            let nature = self.nature(object);
            if nature == Nature::Immutable
                || nature == Nature::Traced && !through_fields
                || object != root && !seen.insert(object)
            {
                continue;
            }
            if nature == Nature::Array || through_fields {
                pending.extend(
                    self.state
                        .heap
                        .written(object, 0..u32::MAX)
                        .map(Value::object)
                        .filter(|&child| child != Handle::NONE && child != root),
                );
                call.late.push(self.digest(call.spot, object));
            }
            for group in self
                .state
                .library
                .group_of(&self.state.heap, object)
                .into_iter()
                .flat_map(|group| self.state.library.chain(group))
            {
                let group = &self.state.library.groups[group];
                if object != root {
                    call.late.extend([group.shape, group.contents]);
                }
                match group.members.as_ref() {
                    Some(members) if through_fields => pending.extend(
                        members.elements().into_iter().map(|(element, _)| element).filter(|&element| element != root),
                    ),
                    Some(members) if !call.model.is_assumed || members.stateful.len() <= MAX_LOOSE_ELEMENTS => {
                        pending.extend(members.stateful.iter().filter(|&&element| element != root));
                    }
                    _ => {}
                }
            }
        }
    }

    /// Reads what the call may use without being given it, and links that with its operands.
    pub(super) fn read_ambient_state(
        &mut self,
        call: &mut LibraryCall<'a>,
        linked: Option<GroupId>,
        inputs: &mut Nodes,
    ) -> Option<GroupId> {
        inputs.extend(self.static_field_of(call).map(|field| self.load_field(Handle::NONE, field).node));
        let name = match call.site.untraced_owner {
            _ if call.model.builtin == Some(Builtin::Files) => "files",
            _ if call.model.builtin == Some(Builtin::Properties) => "properties",
            _ if call.model.builtin == Some(Builtin::Interrupts) => INTERRUPTS,
            Some(class) if call.model.is_assumed && call.model.touches_fields && !call.site.has_receiver => class,
            _ => return linked,
        };
        let group = self.state.library.ambient.get(name).copied().unwrap_or_else(|| self.state.library.new_group(None));
        let group = self.merge(call.spot, group, linked.unwrap_or(group));
        match self.state.library.ambient.get_mut(name) {
            Some(known) => *known = group,
            None => _ = self.state.library.ambient.insert(name.into(), group),
        }
        inputs.push(self.state.library.groups[group].shape);
        call.read.push((group, true));
        Some(group)
    }

    /// The static field that the call's receiver is a handle on.
    pub(super) fn static_field_of(&self, call: &LibraryCall<'a>) -> Option<Field> {
        self.state
            .library
            .entry(&self.state.heap, call.operands.first().filter(|_| call.site.has_receiver)?.object())
            .static_field
    }

    /// A reference to an untraced method is called out of sight, on any element. Says whether the call is given one.
    pub(super) fn read_for_untraced_lambdas(&mut self, call: &mut LibraryCall<'a>) -> bool {
        let untraced = call
            .operands
            .iter()
            .filter_map(|operand| self.lambda(operand.object()))
            .filter(|lambda| !lambda.site.is_traced);
        let (is_given_one, may_change) = untraced.fold((false, false), |(_, may_change), lambda| {
            (true, may_change || lambda.captured.is_empty() && !lambda.site.is_of_immutable_class)
        });
        let roots = || call.read.iter().map(|read| self.state.library.root(read.0));
        if !is_given_one && !roots().any(|group| self.state.library.groups[group].transforms_elements) {
            return false;
        }
        let groups: Chain = roots().collect();
        call.read.iter_mut().for_each(|read| read.1 = true);
        if let Some(first) = call.operands.first().map(|first| first.object()) {
            self.read_beneath(call, first, false);
        }
        let elements = groups
            .iter()
            .filter(|_| may_change)
            .filter_map(|&group| self.state.library.groups[group].members.as_ref())
            .flat_map(|members| &members.stateful);
        let changed: Vec<GroupId> =
            elements.filter_map(|&element| self.state.library.group_of(&self.state.heap, element)).collect();
        call.written.extend(changed);
        is_given_one
    }

    /// An array that the call writes may now hold its other operands, whose states a deep read must find.
    pub(super) fn note_stored_in_arrays(&mut self, call: &LibraryCall<'a>) {
        for &array in call.written_objects.iter().filter(|_| !call.model.is_assumed) {
            for stored in call.operands.iter().map(|operand| operand.object()).filter(|&stored| stored != array) {
                if self.nature(array) == Nature::Array && self.nature(stored) != Nature::Immutable {
                    let group = self.state.library.group_for(&mut self.state.heap, array);
                    self.state.heap[stored].is_pinned = true;
                    self.state.library.groups[group].members().stateful.push(stored);
                }
            }
        }
    }

    /// Makes `object` share its state with the group `linked`.
    pub(super) fn link(&mut self, call: &LibraryCall<'a>, linked: Option<GroupId>, object: Handle) -> Option<GroupId> {
        let nature = self.nature(object);
        if matches!(nature, Nature::Immutable | Nature::Traced) {
            return linked;
        }
        let group = self.state.library.group_for(&mut self.state.heap, object);
        if nature == Nature::Array && !std::mem::replace(&mut self.state.heap[object].is_wrapped, true) {
            self.state.heap[object].is_pinned = true;
            self.state.library.groups[group].members().arrays.push(object);
        }
        Some(self.merge(call.spot, linked.unwrap_or(group), group))
    }

    pub(super) fn merge(&mut self, spot: Spot, first: GroupId, second: GroupId) -> GroupId {
        let all = [self.state.library.chain(first), self.state.library.chain(second)].concat();
        let Machine { state: State { library, .. }, output, code, .. } = self;
        let merged = all.into_iter().fold(first, |merged, group| {
            library.merge(merged, group, |a, b| output.join(&mut code.templates, spot, &[a, b]))
        });
        self.absorb_elements(spot, merged)
    }

    /// Reading many stateful elements at every assumed call would be slow, so they join the group for good.
    pub(super) fn absorb_elements(&mut self, spot: Spot, group: GroupId) -> GroupId {
        let members = self.state.library.groups[group]
            .members
            .as_mut()
            .filter(|members| members.stateful.len() > MAX_LOOSE_ELEMENTS);
        let mut merged = group;
        for element in members.map(|members| std::mem::take(&mut members.stateful)).unwrap_or_default() {
            let of_element = self.state.library.group_for(&mut self.state.heap, element);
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
            let of_actual = self.state.library.group_for(&mut self.state.heap, actual);
            self.merge(spot, group, of_actual);
        }
    }
}

/// An assumed call reads the states of this many of a group's elements one by one.
const MAX_LOOSE_ELEMENTS: usize = 16;
