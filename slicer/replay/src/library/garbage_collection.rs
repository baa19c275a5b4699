//! The library's part in garbage collection: which groups and objects lead to which, and freeing the rest.

use crate::library::call::LibraryCall;
use crate::library::groups::{Entry, Group, GroupId, Library};
use crate::records::ids::NodeId;
use crate::state::heap::{Handle, Heap};
use index_vec::{IndexVec, index_vec};

/// Which groups and entries the garbage collector has found to be alive, and which groups it is yet to follow.
pub struct Reached {
    groups: IndexVec<GroupId, bool>,
    entries: Vec<bool>,
    pub pending: Vec<GroupId>,
    /// In units of one object visited.
    pub work: usize,
}

impl Reached {
    pub fn new(library: &Library) -> Reached {
        let (groups, entries) = (index_vec![false; library.groups.all.len()], vec![false; library.entries.len()]);
        Reached { groups, entries, pending: Vec::new(), work: 0 }
    }
}

impl LibraryCall<'_> {
    /// Its operands are still on its caller's stack.
    pub fn add_roots(&self, reached: &mut Reached, objects: &mut Vec<Handle>) {
        let read = self.read.iter().map(|read| read.0);
        reached.pending.extend(read.chain(self.written.iter().copied()).chain(self.target).chain(self.printed_to));
        reached.pending.extend(self.used_up.iter().copied());
        objects.extend(self.functions.iter().chain(&self.lent));
        objects.extend(self.written_objects.iter().copied().chain(self.result.map(|result| result.object())));
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        let values = self.operands.iter().chain(&self.given).chain(&self.result).map(|value| value.node);
        values.chain([self.reached, self.progress]).chain(self.late.iter().copied())
    }
}

impl Library {
    pub fn each_node(&self, visit: &mut impl FnMut(NodeId)) {
        for group in &self.groups.all {
            [group.shape, group.contents, group.keys, group.anonymous].into_iter().for_each(&mut *visit);
            let members = group.members.iter().flat_map(|members| {
                let late = members.late_arrays.iter().map(|(_, node)| node);
                members.held.values().chain([&members.arrays_digest.1]).chain(late)
            });
            members.copied().for_each(&mut *visit);
        }
        for entry in &self.entries {
            visit(entry.digest);
            entry.tree.iter().flat_map(|tree| &tree.levels).flatten().copied().for_each(&mut *visit);
            entry.lambda.iter().flat_map(|lambda| &lambda.captured).for_each(|captured| visit(captured.node));
        }
        self.layer_digests.all.values().for_each(|digest| visit(digest.node));
        self.handed_objects
            .values()
            .chain(self.handed_lambdas.values())
            .flat_map(|handed| handed.nodes())
            .for_each(visit);
    }

    pub fn add_roots(&self, reached: &mut Reached, objects: &mut Vec<Handle>) {
        reached.pending.extend(self.jvm_states.iter().flatten().chain(self.class_states.values()));
        self.handed_lambdas.values().for_each(|handed| handed.lead_to(&mut reached.pending, objects));
        reached.work += self.handed_lambdas.len();
    }

    pub fn follow_object(&self, heap: &Heap, object: Handle, reached: &mut Reached, objects: &mut Vec<Handle>) {
        reached.entries[heap[object].library_entry as usize] = true;
        let entry = self.entry(heap, object);
        reached.pending.extend(entry.group);
        objects.extend(entry.lambda.iter().flat_map(|lambda| &lambda.captured).map(|captured| captured.object()));
        if let Some(handed) = self.handed_objects.get(&object) {
            handed.lead_to(&mut reached.pending, objects);
        }
    }

    /// A dead element's state may still be read, so a group keeps all its elements but those that have none.
    pub fn follow_groups(
        &self,
        reached: &mut Reached,
        objects: &mut Vec<Handle>,
        is_immutable: impl Fn(Handle) -> bool,
    ) {
        while let Some(id) = reached.pending.pop() {
            if std::mem::replace(&mut reached.groups[id], true) {
                continue;
            }
            let group = &self.groups[id];
            reached.pending.extend(group.merged_into.into_iter().chain(group.backing));
            if let Some(members) = &group.members {
                reached.work += members.held.len();
                reached.pending.extend(members.layers.iter().map(|layer| layer.holder));
                objects.extend(members.held.keys().filter(|&&element| !is_immutable(element)));
                objects.extend(members.stateful.iter().chain(&members.arrays).chain(&members.lambdas));
                objects.extend(
                    members.functions.iter().copied().chain(members.late_arrays.iter().map(|&(array, _)| array)),
                );
                reached
                    .pending
                    .extend(members.followed.iter().copied().chain(members.homes.iter().map(|home| home.group)));
            }
        }
    }

    pub fn sweep(&mut self, reached: &Reached, is_alive: impl Fn(Handle) -> bool) {
        self.handed_objects.retain(|&object, _| is_alive(object));
        self.free_groups.clear();
        // A container may be known by a group that was merged into it, and that nothing else leads to.
        for id in self.groups.all.indices() {
            if let Some(members) = self.groups[id].members.as_ref().filter(|members| !members.key_of.is_empty()) {
                self.groups[id].members().key_of =
                    members.key_of.iter().map(|&container| self.root(container)).collect();
            }
        }
        for (id, group) in self.groups.all.iter_mut_enumerated().rev() {
            if !reached.groups[id] {
                *group = Group::default();
                self.free_groups.push(id);
            } else if let Some(members) = &mut group.members {
                members.held.retain(|&element, _| is_alive(element));
                members.key_of.retain(|&container| reached.groups[container]);
            }
        }
        self.groups.take_changed();
        self.layer_digests = Default::default();
        self.free_entries.clear();
        for (number, entry) in self.entries.iter_mut().enumerate().skip(1).rev() {
            if !reached.entries[number] {
                *entry = Entry::default();
                self.free_entries.push(number as u32);
            }
        }
    }
}
