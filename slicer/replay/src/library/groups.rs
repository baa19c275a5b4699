//! The state that untraced code keeps: groups of objects that share it, and the elements that they hold.

use crate::code::layout::Field;
use crate::library::callback::Handed;
use crate::library::lambda::{Lambda, LambdaKey};
use crate::records::ids::NodeId;
use crate::state::heap::{Handle, Heap};
use crate::state::value::Value;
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
    birth: u64,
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
    /// Whether untraced code that it was given, such as `List::stream`, works on its elements out of sight.
    pub transforms_elements: bool,
    /// Whether a look-up changes its order, as in an access-ordered map.
    pub reorders: bool,
    /// Whether it catches what its tasks throw, as a future does, so that no thread dies of that.
    pub catches_failures: bool,
    pub members: Option<Box<Members>>,
}

/// What only some groups have; an iterator or a builder has none of it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Members {
    /// For each element, its hand-overs.
    pub held: FxHashMap<Handle, NodeId>,
    /// The elements that have state of their own.
    pub stateful: Vec<Handle>,
    /// The arrays that it wraps.
    pub arrays: Vec<Handle>,
    /// How many of them there were when they were last read, and a node that stands for them then.
    pub arrays_digest: (usize, NodeId),
    /// The lambdas that it was given last.
    pub lambdas: Vec<Handle>,
}

impl Members {
    /// Each element with its hand-overs, in an order that is the same after the table has been written to disk and read.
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

/// What the library knows of one object.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Entry {
    pub group: Option<GroupId>,
    pub lambda: Option<Box<Lambda>>,
    /// For an array or a traced object: stands for all its locations, when they were last read.
    pub digest: NodeId,
    /// For a method or variable handle: the static field that it stands for.
    pub static_field: Option<Field>,
}

/// All that replay knows of the state of untraced code.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Library {
    pub groups: IndexVec<GroupId, Group>,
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
    /// Activity that belongs to no object: that of an untraced class's statics, and the file system's.
    pub ambient: FxHashMap<Box<str>, GroupId>,
}

impl Default for Library {
    fn default() -> Self {
        let (groups, handed_objects, handed_lambdas, capture_counts, ambient) = Default::default();
        Library {
            groups,
            entries: vec![Entry::default()],
            free_groups: Vec::new(),
            free_entries: Vec::new(),
            births: 0,
            handed_objects,
            handed_lambdas,
            capture_counts,
            has_console_output: false,
            ambient,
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
        let id = self.free_groups.pop().unwrap_or_else(|| self.groups.push(Group::default()));
        self.births += 1;
        (self.groups[id].backing, self.groups[id].birth) = (backing, self.births);
        id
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
        group.transforms_elements |= lost.transforms_elements;
        if let Some(more) = lost.members {
            let members = group.members();
            for (element, node) in more.elements() {
                members.held.entry(element).and_modify(|known| *known = join(*known, node)).or_insert(node);
            }
            members.stateful.extend(more.stateful);
            members.arrays.extend(more.arrays);
            members.lambdas.extend(more.lambdas);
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
    }

    /// The objects that an untraced one holds, in the order of their last hand-overs.
    pub fn elements_of(&self, heap: &Heap, object: Handle) -> Vec<Value> {
        let members = self.group_of(heap, object).and_then(|group| self.groups[group].members.as_ref());
        let mut held: Vec<Value> = members
            .iter()
            .flat_map(|members| &members.held)
            .map(|(&element, &node)| Value::of(node, element))
            .collect();
        held.sort_by_key(|value| (value.node, value.object()));
        held
    }

    /// All that an object's untraced state depends on.
    pub fn everything_of(&self, heap: &Heap, object: Handle) -> Vec<NodeId> {
        let chain = self.group_of(heap, object).into_iter().flat_map(|group| self.chain(group));
        chain.flat_map(|group| [self.groups[group].shape, self.groups[group].contents]).collect()
    }
}
