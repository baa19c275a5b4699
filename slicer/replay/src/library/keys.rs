//! Keys: the elements that decide a container's size and order, by what they are and not only by being there.
//!
//! A key's state is read once, as it is handed over. If it changes afterwards, its container *follows* it from then on.
//! So a look-up costs no more in a large table, and still depends on a key that was changed in place.

use crate::code::layout::Nature;
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::{GroupId, MAX_VIEW_DEPTH};
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use ddst_jdk::models::ClassKind;

/// A group follows this many others. Beyond that, the oldest are linked with each other.
const MAX_FOLLOWED: usize = 8;

impl<'a, S: Sink> Machine<'a, S> {
    pub(super) fn is_compared_by_state(&self, object: Handle) -> bool {
        self.nature(object) == Nature::Opaque && !self.type_of(object).is(ClassKind::Identity)
    }

    /// The nodes of all that comparing or hashing `key` reads. `container` will be told if that changes.
    pub(super) fn read_key(&mut self, call: &LibraryCall<'a>, container: GroupId, key: Handle) -> Nodes {
        // Only a comparator can look into an array, and one that is traced speaks for itself.
        let is_looked_into = self.has_state(key) && self.works_out_of_sight(call);
        if !self.is_compared_by_state(key) && !is_looked_into {
            return Nodes::new();
        }
        let container = self.state.library.root(container);
        if self.state.library.groups[container].is_keyed {
            for part in self.beneath(key, false, false).objects.into_iter().chain([key]) {
                let group = self.group_for(part);
                for group in self.state.library.chain(group).into_iter().filter(|&group| group != container) {
                    let containers = &mut self.state.library.groups[group].members().key_of;
                    containers.extend((containers.last() != Some(&container)).then_some(container));
                }
            }
        }
        self.read_whole(call, key)
    }

    /// `key` stands for the hand-over of one or more keys.
    pub(super) fn add_key(&mut self, spot: Spot, container: GroupId, key: NodeId) {
        let container = self.state.library.root(container);
        self.state.library.groups[container].keys = self.join(spot, &[self.state.library.groups[container].keys, key]);
        if self.state.library.groups[container].is_sorted {
            self.change(spot, container, key);
        }
    }

    /// `group` has changed.
    #[inline]
    pub(super) fn tell_containers_of_key(&mut self, spot: Spot, group: GroupId) {
        if let Some(members) =
            self.state.library.groups[group].members.as_mut().filter(|members| !members.key_of.is_empty())
        {
            for container in std::mem::take(&mut members.key_of) {
                self.follow(spot, container, group);
            }
        }
    }

    /// From now on, reading `follower` reads all of `followed`.
    pub(super) fn follow(&mut self, spot: Spot, follower: GroupId, followed: GroupId) {
        let followed = self.state.library.root(followed);
        if self.state.library.followed_by(&self.state.library.chain(followed)).len() > MAX_VIEW_DEPTH {
            self.merge(spot, follower, followed);
        } else {
            self.state.library.get_mut(follower).members().followed.push(followed);
            self.thin_out_followed(spot, follower);
        }
    }

    pub(super) fn thin_out_followed(&mut self, spot: Spot, group: GroupId) {
        while self.state.library.members(group).is_some_and(|members| members.followed.len() > MAX_FOLLOWED) {
            let followed = &mut self.state.library.get_mut(group).members().followed;
            let (oldest, next) = (followed.remove(0), followed[0]);
            self.merge(spot, oldest, next);
        }
    }
}
