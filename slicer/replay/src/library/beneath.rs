//! The states that lie beneath an object: those of its elements, of theirs, and so on.
//!
//! Printing a list of lists reads them all, and so does sorting it. `List::clear`, run on each element, changes them.

use crate::code::layout::Nature;
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::GroupId;
use crate::library::layers::MAX_UNFROZEN;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use ddst_jdk::models::JvmState;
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
    /// The groups with many elements that are not yet frozen.
    large_groups: Vec<GroupId>,
    /// The holders of the large layers that the search has passed over.
    layers: Vec<GroupId>,
}

/// A search for what lies beneath `root`, which can be taken up again with further objects.
#[derive(Default)]
struct Search {
    root: Handle,
    through_fields: bool,
    is_bounded: bool,
    stops_at_layers: bool,
    found: Beneath,
    /// How many of the objects found have been searched.
    searched: usize,
    seen: FxHashSet<Handle>,
    seen_groups: FxHashSet<GroupId>,
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The elements of a group that have state, as far as replay has seen them.
    pub(super) fn stateful_elements(&self, group: GroupId) -> impl Iterator<Item = Handle> + '_ {
        let library = &self.state.library;
        let frozen = library.layers(group).iter().flat_map(|&layer| &library.frozen(layer).stateful);
        frozen.copied().chain(self.own_stateful_elements(group))
    }

    /// Those that are in none of its layers.
    pub(super) fn own_stateful_elements(&self, group: GroupId) -> impl Iterator<Item = Handle> + '_ {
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
        let mut search = Search { root, through_fields, is_bounded, ..Search::default() };
        let children = self.children(&mut search, root);
        self.search_from(&mut search, children);
        search.found
    }

    /// Finds these objects, and all that lies beneath them.
    fn search_from(&self, search: &mut Search, mut children: Vec<Handle>) {
        loop {
            let matters =
                |child| self.is_stateful(child) || search.through_fields && self.nature(child) == Nature::Traced;
            let is_new = |&child: &Handle| child != search.root && matters(child) && search.seen.insert(child);
            search.found.objects.extend(children.into_iter().filter(is_new));
            let Some(&next) = search.found.objects.get(search.searched) else { return };
            search.searched += 1;
            children = self.children(search, next);
        }
    }

    /// What `object` leads to directly, by other ways than the groups that the search has been through.
    fn children(&self, search: &mut Search, object: Handle) -> Vec<Handle> {
        let (library, mut children) = (&self.state.library, Vec::new());
        if search.through_fields || self.nature(object) == Nature::Array {
            children.extend(self.state.heap.objects_in(object));
        }
        // An element can be a reference such as `list::clear`, which a call may run.
        let reference = self.lambda(object).filter(|lambda| !lambda.site.is_traced);
        children.extend(reference.into_iter().flat_map(|lambda| &lambda.captured).map(|bound| bound.object()));
        let mut groups = library.groups_behind(&self.state.heap, object);
        while let Some(group) = groups.pop() {
            let Some(members) = library.members(group).filter(|_| search.seen_groups.insert(group)) else { continue };
            if search.through_fields {
                children.extend(library.all_elements(group).into_iter().map(|(element, _)| element));
            }
            if !search.is_bounded || library.count_of_stateful(group) <= MAX_LOOSE_ELEMENTS {
                search.found.large_groups.extend((members.stateful.len() > MAX_UNFROZEN).then_some(group));
                for &layer in members.layers.iter().filter(|layer| search.seen_groups.insert(layer.holder)) {
                    match &library.frozen(layer).stateful {
                        many if search.stops_at_layers && many.len() > MAX_UNFROZEN => {
                            search.found.layers.push(layer.holder)
                        }
                        few => children.extend(few),
                    }
                }
                children.extend(self.own_stateful_elements(group));
            }
            let homes = members.homes.iter().map(|home| library.root(home.group));
            search.found.homes.extend(homes.clone());
            groups.extend(homes);
        }
        children
    }

    /// The nodes of the states of an object's elements, and of theirs. If `through_fields`, also of all that its fields
    /// lead to.
    pub(super) fn read_beneath(&mut self, call: &LibraryCall<'a>, root: Handle, through_fields: bool) -> Nodes {
        let mut nodes = Nodes::new();
        if self.nature(root) == Nature::Immutable || self.nature(root) == Nature::Traced && !through_fields {
            return nodes;
        }
        let (is_bounded, stops_at_layers) = (call.model.is_assumed, !through_fields);
        let mut search = Search { root, through_fields, is_bounded, stops_at_layers, ..Search::default() };
        let children = self.children(&mut search, root);
        self.search_from(&mut search, children);
        let mut is_zoned = false;
        while let Some(holder) = search.found.layers.pop() {
            let digest = self.digest_layer(call.spot, holder);
            nodes.push(digest.node);
            is_zoned |= digest.is_zoned;
            let loose = Vec::from_iter(digest.loose.iter().copied());
            self.search_from(&mut search, loose);
        }
        let beneath = search.found;
        // So the next reading finds them in a layer.
        beneath.large_groups.iter().filter(|_| stops_at_layers).for_each(|&group| self.freeze(call.spot, group));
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
        nodes.extend(is_zoned.then(|| self.state.library.jvm_state(JvmState::Zone)));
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
