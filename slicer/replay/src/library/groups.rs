//! The state that untraced code keeps: groups of objects that share it, and the elements that they hold.

use crate::code::layout::Field;
use crate::library::callback::Handed;
use crate::library::digests::DigestTree;
use crate::library::lambda::{Lambda, LambdaKey};
use crate::library::layer_digests::LayerDigests;
use crate::library::layers::Layer;
use crate::records::ids::NodeId;
use crate::state::heap::{Handle, Heap};
use ddst_jdk::models::JvmState;
use ddst_program::MethodId;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

index_vec::define_index_type! {
    /// A position in [`Library::groups`]. It is used again once its group is unreachable.
    pub struct GroupId = u32;
}

/// Views of views go only so deep before they are linked into one group.
pub const MAX_VIEW_DEPTH: usize = 24;

/// A group and those that it is a view of, nearest first.
pub type Chain = SmallVec<[GroupId; 4]>;

/// One state that untraced code keeps, such as that of a list, shared by one or more objects.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Group {
    /// The group that it was linked into.
    pub(super) merged_into: Option<GroupId>,
    /// Counts the groups in the order of their making.
    pub(super) birth: u64,
    /// The name that it gives to the layers that it freezes. Unlike its id, no other group ever has it.
    pub(super) maker: u64,
    /// Whether a change to it is to be noted in [`Groups`].
    is_watched: bool,
    /// The group that it is a view of.
    pub backing: Option<GroupId>,
    /// The last call that changed it. That depends on the earlier ones, but on no element.
    pub shape: NodeId,
    /// Stands for all hand-overs of elements.
    pub contents: NodeId,
    /// Stands for the hand-overs of its keys, which decide how many elements it has and in what order.
    pub keys: NodeId,
    /// Stands for the hand-overs of elements that have no identity.
    pub anonymous: NodeId,
    /// Whether what is printed to it reaches standard output or standard error.
    pub is_console: bool,
    /// Whether a look-up changes its order, as in an access-ordered map.
    pub reorders: bool,
    /// Whether it catches what its tasks throw, as a future does, so that no thread dies of that.
    pub catches_failures: bool,
    /// Whether it looks its elements or values up by keys, whether each element is a key, and whether the keys' own
    /// order is its order.
    pub is_keyed: bool,
    pub is_set: bool,
    pub is_sorted: bool,
    /// Whether its shape takes in each hand-over, since something acts on its elements out of sight.
    pub is_mixed: bool,
    /// Whether using a view of it uses it up, as running a stream uses up the stage before.
    pub is_consumable: bool,
    /// Whether each use of it compares the elements that pass through, as a sorted stream does.
    pub compares: bool,
    /// Whether it was given to a call with no model, and so may hold anything.
    pub is_assumed: bool,
    /// For a home: whether the unseen objects in it may be views of the elements that it holds.
    pub has_views: bool,
    pub members: Option<Box<Members>>,
}

/// The group to which some elements belong that replay has not seen yet. [`super::unseen`] explains them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Home {
    pub group: GroupId,
    /// Whether they are the entries of that group, which is a map.
    pub is_of_entries: bool,
}

/// What only some groups have; an iterator or a builder has none of it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Members {
    /// Further elements, which it shares with its copies or its original.
    pub layers: Vec<Layer>,
    /// For each element, its hand-overs.
    pub held: FxHashMap<Handle, NodeId>,
    /// The elements that have state of their own.
    pub stateful: Vec<Handle>,
    /// The arrays that it wraps.
    pub arrays: Vec<Handle>,
    /// How many of them there were when they were last read, and a node that stands for them then.
    pub arrays_digest: (usize, NodeId),
    /// Those that have been written since.
    pub changed_arrays: Vec<Handle>,
    /// The lambdas that it was given last.
    pub lambdas: Vec<Handle>,
    /// The untraced functions that it may call: references to untraced methods, and what the JDK has built from others.
    pub functions: Vec<Handle>,
    /// The groups that are read in full whenever it is: the streams that it joins, and those of its keys that have
    /// changed.
    pub followed: Vec<GroupId>,
    /// The containers that have it as a key, and have not been told of a change to it.
    pub key_of: Vec<GroupId>,
    pub homes: Vec<Home>,
    /// The arrays whose elements it takes when it is used, each with a node that stands for it when it last did.
    pub late_arrays: Vec<(Handle, NodeId)>,
}

impl Members {
    /// Each element with its hand-overs, in an order that is the same after the table has been written to disk and
    /// read.
    pub fn elements(&self) -> Vec<(Handle, NodeId)> {
        let mut elements: Vec<_> = self.held.iter().map(|(&element, &node)| (element, node)).collect();
        elements.sort_unstable();
        elements
    }
}

impl Group {
    pub fn members(&mut self) -> &mut Members {
        self.members.get_or_insert_default()
    }

    fn size(&self) -> usize {
        self.members.as_ref().map_or(0, |members| members.held.len() + members.arrays.len())
    }
}

/// All groups. Any access for writing counts as a change, so that none is overlooked.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Groups {
    pub(super) all: IndexVec<GroupId, Group>,
    /// The watched groups that have changed.
    changed: Vec<GroupId>,
}

impl Groups {
    /// The group's next change will be noted.
    pub(super) fn watch(&mut self, group: GroupId) {
        self.all[group].is_watched = true;
    }

    pub(super) fn take_changed(&mut self) -> Vec<GroupId> {
        std::mem::take(&mut self.changed)
    }
}

impl std::ops::Index<GroupId> for Groups {
    type Output = Group;

    #[inline(always)]
    fn index(&self, group: GroupId) -> &Group {
        &self.all[group]
    }
}

impl std::ops::IndexMut<GroupId> for Groups {
    #[inline(always)]
    fn index_mut(&mut self, id: GroupId) -> &mut Group {
        let group = &mut self.all[id];
        if group.is_watched {
            group.is_watched = false;
            self.changed.push(id);
        }
        group
    }
}

/// What the library knows of one object.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Entry {
    pub group: Option<GroupId>,
    pub lambda: Option<Box<Lambda>>,
    /// For an array or a traced object: stands for all its locations, when they were last read.
    pub digest: NodeId,
    /// For a large array: the nodes that its digest is made of.
    pub tree: Option<Box<DigestTree>>,
    /// For a method or variable handle: the static field that it stands for.
    pub static_field: Option<Field>,
    /// For an array: whether untraced code made it, and fills it anew before it passes it to a callback.
    pub is_buffer: bool,
}

/// All that replay knows of the state of untraced code.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Library {
    pub groups: Groups,
    pub(super) layer_digests: LayerDigests,
    /// By an object's `library_entry`. The first is never used.
    pub(super) entries: Vec<Entry>,
    pub(super) free_groups: Vec<GroupId>,
    pub(super) free_entries: Vec<u32>,
    births: u64,
    /// What untraced code may call back from anywhere.
    pub handed_objects: FxHashMap<Handle, Handed>,
    pub handed_lambdas: FxHashMap<LambdaKey, Handed>,
    /// For each method behind a lambda, how many values its lambdas capture.
    pub capture_counts: FxHashMap<MethodId, usize>,
    pub has_console_output: bool,
    /// By [`JvmState`]. Each is made when a call first changes it.
    pub jvm_states: [Option<GroupId>; JvmState::COUNT],
    /// For each untraced class outside the JDK, the state of its static fields.
    pub class_states: FxHashMap<Box<str>, GroupId>,
    /// The static fields whose addresses `Unsafe` has given out.
    pub exposed_statics: Vec<Field>,
}

impl Default for Library {
    fn default() -> Self {
        let (groups, handed_objects, handed_lambdas, capture_counts, jvm_states, class_states, exposed_statics) =
            Default::default();
        Library {
            groups,
            layer_digests: LayerDigests::default(),
            entries: vec![Entry::default()],
            free_groups: Vec::new(),
            free_entries: Vec::new(),
            births: 0,
            handed_objects,
            handed_lambdas,
            capture_counts,
            has_console_output: false,
            jvm_states,
            class_states,
            exposed_statics,
        }
    }
}

impl Library {
    pub fn entry(&self, heap: &Heap, object: Handle) -> &Entry {
        &self.entries[heap[object].library_entry as usize]
    }

    pub fn entry_mut(&mut self, heap: &mut Heap, object: Handle) -> &mut Entry {
        if heap[object].library_entry == 0 {
            heap[object].library_entry = self.free_entries.pop().unwrap_or_else(|| {
                self.entries.push(Entry::default());
                self.entries.len() as u32 - 1
            });
        }
        &mut self.entries[heap[object].library_entry as usize]
    }

    pub fn root(&self, mut group: GroupId) -> GroupId {
        // The smaller group joins the larger, so the way is short.
        while let Some(next) = self.groups[group].merged_into {
            group = next;
        }
        group
    }

    pub fn group_of(&self, heap: &Heap, object: Handle) -> Option<GroupId> {
        self.entry(heap, object).group.map(|group| self.root(group))
    }

    pub fn new_group(&mut self, backing: Option<GroupId>) -> GroupId {
        let id = self.free_groups.pop().unwrap_or_else(|| self.groups.all.push(Group::default()));
        self.births += 1;
        let group = &mut self.groups[id];
        (group.backing, group.birth, group.maker) = (backing, self.births, self.births);
        id
    }

    pub(super) fn rename_as_maker(&mut self, group: GroupId) {
        self.births += 1;
        self.get_mut(group).maker = self.births;
    }

    pub fn group_for(&mut self, heap: &mut Heap, object: Handle) -> GroupId {
        self.group_of(heap, object).unwrap_or_else(|| {
            let group = self.new_group(None);
            self.put_in(heap, object, group);
            group
        })
    }

    pub fn put_in(&mut self, heap: &mut Heap, object: Handle, group: GroupId) {
        if object != Handle::NONE {
            self.entry_mut(heap, object).group = Some(group);
        }
    }

    pub fn chain(&self, group: GroupId) -> Chain {
        let mut chain = Chain::new();
        let mut next = Some(self.root(group));
        while let Some(group) = next.filter(|group| !chain.contains(group)) {
            chain.push(group);
            next = self.groups[group].backing.map(|backing| self.root(backing));
        }
        chain
    }

    /// The groups that reading `chain` also reads, with those that they are views of.
    pub fn followed_by(&self, chain: &[GroupId]) -> Chain {
        let (mut found, mut next) = (Chain::new(), 0);
        while let Some(&group) = chain.get(next).or_else(|| found.get(next - chain.len())) {
            for &followed in self.members(group).map_or(&[][..], |members| &members.followed) {
                for group in self.chain(followed) {
                    found.extend((!chain.contains(&group) && !found.contains(&group)).then_some(group));
                }
            }
            next += 1;
        }
        found
    }

    /// All the groups that a use of `object` reads. None, if it has no untraced state.
    pub fn groups_behind(&self, heap: &Heap, object: Handle) -> Chain {
        let mut groups = self.group_of(heap, object).map(|group| self.chain(group)).unwrap_or_default();
        groups.extend(self.followed_by(&groups));
        groups
    }

    /// The group as it is now, after any merges.
    pub fn get(&self, group: GroupId) -> &Group {
        &self.groups[self.root(group)]
    }

    pub fn get_mut(&mut self, group: GroupId) -> &mut Group {
        let root = self.root(group);
        &mut self.groups[root]
    }

    pub fn members(&self, group: GroupId) -> Option<&Members> {
        self.get(group).members.as_deref()
    }

    pub fn layers(&self, group: GroupId) -> &[Layer] {
        self.members(group).map_or(&[], |members| &members.layers)
    }

    pub(super) fn frozen(&self, layer: Layer) -> &Members {
        self.groups[layer.holder].members.as_deref().expect("a layer's holder has members")
    }

    /// The elements that count in a layer, with their hand-overs, in a fixed order.
    pub(super) fn elements_in(&self, layer: Layer) -> Vec<(Handle, NodeId)> {
        let frozen = self.frozen(layer);
        let shared = || frozen.stateful.iter().map(|&element| (element, NodeId::NONE)).collect();
        if layer.has_hand_overs { frozen.elements() } else { shared() }
    }

    /// A group's own elements and those of its layers. An element that is in several comes once for each.
    pub(super) fn all_elements(&self, group: GroupId) -> Vec<(Handle, NodeId)> {
        let mut elements = self.members(group).map(Members::elements).unwrap_or_default();
        elements.extend(self.layers(group).iter().flat_map(|&layer| self.elements_in(layer)));
        elements
    }

    pub(super) fn count_of_stateful(&self, group: GroupId) -> usize {
        let frozen = self.layers(group).iter().map(|&layer| self.frozen(layer));
        frozen.chain(self.members(group)).map(|members| members.stateful.len()).sum()
    }

    /// The last change to a state of the JVM.
    pub fn jvm_state(&self, state: JvmState) -> NodeId {
        self.jvm_states[state as usize].map_or(NodeId::NONE, |group| self.get(group).shape)
    }

    /// The group at the bottom of all views.
    pub fn base(&self, group: GroupId) -> GroupId {
        self.chain(group).pop().unwrap_or(group)
    }

    /// Makes one group of two, each with no view beneath it. `join` makes a node that stands for two.
    pub fn merge(
        &mut self,
        first: GroupId,
        second: GroupId,
        mut join: impl FnMut(NodeId, NodeId) -> NodeId,
    ) -> GroupId {
        let (first, second) = (self.root(first), self.root(second));
        if first == second {
            return first;
        }
        // On a tie the older group stays, so that a long-lived one does not end up at the end of a long way.
        let rank = |group: GroupId| (self.groups[group].size(), std::cmp::Reverse(self.groups[group].birth));
        let is_first_kept = rank(first) > rank(second);
        let (kept, lost) = if is_first_kept { (first, second) } else { (second, first) };
        let lost = std::mem::replace(&mut self.groups[lost], Group { merged_into: Some(kept), ..Group::default() });
        let group = &mut self.groups[kept];
        group.backing = None;
        (group.shape, group.contents) = (join(group.shape, lost.shape), join(group.contents, lost.contents));
        (group.keys, group.anonymous) = (join(group.keys, lost.keys), join(group.anonymous, lost.anonymous));
        group.is_console |= lost.is_console;
        group.reorders |= lost.reorders;
        group.catches_failures |= lost.catches_failures;
        group.is_keyed |= lost.is_keyed;
        group.is_set |= lost.is_set;
        group.is_sorted |= lost.is_sorted;
        group.is_consumable |= lost.is_consumable;
        group.compares |= lost.compares;
        group.is_assumed |= lost.is_assumed;
        group.has_views |= lost.has_views;
        group.is_mixed |= lost.is_mixed;
        if group.is_mixed {
            group.shape = join(group.shape, group.contents);
        }
        if let Some(more) = lost.members {
            // Some of the layers that come may be older ones of its own, which its next must not be taken to follow.
            if !more.layers.is_empty() {
                self.births += 1;
                group.maker = self.births;
            }
            let members = group.members();
            for (element, node) in more.elements() {
                members.held.entry(element).and_modify(|known| *known = join(*known, node)).or_insert(node);
            }
            members.stateful.extend(more.stateful);
            members.layers.extend(more.layers);
            members.arrays.extend(more.arrays);
            members.lambdas.extend(more.lambdas);
            members.functions.extend(more.functions);
            members.followed.extend(more.followed);
            members.key_of.extend(more.key_of);
            members.homes.extend(more.homes);
            members.late_arrays.extend(more.late_arrays);
        }
        kept
    }

    /// The last change to an object's untraced state.
    pub fn state_of(&self, heap: &Heap, object: Handle) -> NodeId {
        self.group_of(heap, object).map_or(NodeId::NONE, |group| self.groups[group].shape)
    }

    pub fn set_state_of(&mut self, heap: &mut Heap, object: Handle, node: NodeId) {
        let group = self.group_for(heap, object);
        self.groups[group].shape = node;
        let containers = self.groups[group].members.as_mut().map(|members| std::mem::take(&mut members.key_of));
        for container in containers.unwrap_or_default() {
            self.get_mut(container).members().followed.push(group);
        }
    }

    /// The objects that an untraced one holds, each with its hand-overs, in the order of the last of those.
    pub fn elements_of(&self, heap: &Heap, object: Handle) -> Vec<(Handle, Vec<NodeId>)> {
        let mut all = self.group_of(heap, object).map(|group| self.all_elements(group)).unwrap_or_default();
        all.sort_unstable();
        let of_one = |all: &[(Handle, NodeId)]| (all[0].0, Vec::from_iter(all.iter().map(|it| it.1)));
        let mut elements = Vec::from_iter(all.chunk_by(|one, next| one.0 == next.0).map(of_one));
        elements.sort_by_key(|(element, nodes)| (nodes.last().copied(), *element));
        elements
    }

    /// All that an object's untraced state depends on.
    pub fn everything_of(&self, heap: &Heap, object: Handle) -> Vec<NodeId> {
        self.groups_behind(heap, object)
            .into_iter()
            .flat_map(|group| [self.groups[group].shape, self.groups[group].contents])
            .collect()
    }
}
