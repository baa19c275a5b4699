//! Reading the states beneath a [layer](super::layers) again costs only as much as has changed there.
//!
//! A layer's *digest* is a node that stands for those states. The layer *watches* each group that went into it. A group's nodes
//! always depend on the ones that they replace, so when it changes, adding its new nodes to the digest gives just what a whole new
//! reading would. That is not so of an array, whose elements are overwritten. An object that leads to one is left *loose*, and
//! is read in full each time.

use crate::code::layout::Nature;
use crate::library::groups::{Chain, GroupId};
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use ddst_jdk::models::ClassKind;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::collections::BTreeSet;

/// What lies beneath one layer.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct LayerDigest {
    pub node: NodeId,
    /// Whether one of the objects prints itself in the default time zone.
    pub is_zoned: bool,
    /// The objects that `node` does not stand for.
    pub loose: BTreeSet<Handle>,
    /// The objects that are to be read before `node` is used.
    unread: Vec<Handle>,
}

/// The digests of the layers that have been read in depth. Forgetting them all changes no slice.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct LayerDigests {
    /// By the layer's holder.
    pub all: FxHashMap<GroupId, LayerDigest>,
    /// For a group: the holders that watch it, each with an object that leads to it.
    watchers: FxHashMap<GroupId, SmallVec<[(GroupId, Handle); 1]>>,
}

impl<'a, S: Sink> Machine<'a, S> {
    /// Brings the digest of the layer that `holder` holds up to date.
    pub(super) fn digest_layer(&mut self, spot: Spot, holder: GroupId) -> &LayerDigest {
        self.tell_watchers();
        let mut digest = self.state.library.layer_digests.all.remove(&holder).unwrap_or_else(|| LayerDigest {
            unread: Vec::from_iter(self.own_stateful_elements(holder)),
            ..LayerDigest::default()
        });
        let (mut nodes, mut seen) = (vec![digest.node], FxHashSet::default());
        while let Some(object) = digest.unread.pop() {
            if !seen.insert(object) {
                continue;
            }
            let groups = self.groups_read_through(object);
            let wraps_arrays =
                |&group: &GroupId| self.state.library.members(group).is_some_and(|it| !it.arrays.is_empty());
            // An object with no group would not say when it gets one.
            if self.nature(object) != Nature::Opaque || groups.is_empty() || groups.iter().any(wraps_arrays) {
                digest.loose.extend(self.is_stateful(object).then_some(object));
                continue;
            }
            digest.is_zoned |= self.type_of(object).is(ClassKind::Zoned);
            for group in groups {
                let watchers = self.state.library.layer_digests.watchers.entry(group).or_default();
                if watchers.iter().all(|watcher| watcher.0 != holder) {
                    watchers.push((holder, object));
                    self.state.library.groups.watch(group);
                    let read = &self.state.library.groups[group];
                    nodes.extend([read.shape, read.contents]);
                    digest.unread.extend(self.own_stateful_elements(group));
                }
            }
        }
        digest.node = self.join(spot, &nodes);
        self.state.library.layer_digests.all.entry(holder).or_insert(digest)
    }

    fn tell_watchers(&mut self) {
        let library = &mut self.state.library;
        let LayerDigests { all, watchers } = &mut library.layer_digests;
        for (holder, object) in library.groups.take_changed().into_iter().flat_map(|it| watchers.remove(&it)).flatten()
        {
            all.get_mut(&holder).into_iter().for_each(|digest| digest.unread.push(object));
        }
    }

    /// The groups behind an object, their homes, and the holders of their layers.
    fn groups_read_through(&self, object: Handle) -> Chain {
        let library = &self.state.library;
        let (mut groups, mut next) = (library.groups_behind(&self.state.heap, object), 0);
        while let Some(&group) = groups.get(next) {
            let homes = library.members(group).into_iter().flat_map(|members| &members.homes);
            let holders = library.layers(group).iter().map(|layer| layer.holder);
            for further in homes.map(|home| library.root(home.group)).chain(holders) {
                groups.extend((!groups.contains(&further)).then_some(further));
            }
            next += 1;
        }
        groups
    }
}
