//! Layers: the elements that a container shares with its copies, so that a copy costs the same however many there are.
//!
//! A trace does not show which elements leave a container. So a list of four, through which a million objects have passed, holds a
//! million as far as replay knows. To copy it, replay first *freezes* those into a layer: a group that holds them and never changes.
//! The list and its copy then both refer to that layer, and keep the elements that come later to themselves.
//!
//! ```text
//! 1  window.add(a); … window.add(z);
//! 2  var copy = List.copyOf(window);     window: layer 1              copy: layer 1
//! 3  window.add(last);                   window: layer 1, and `last`  copy: layer 1
//! ```
//!
//! An element's hand-overs are those in all of a group's layers, and in the group itself. To keep the layers few, two of about
//! the same size are replaced by one that holds both, as in a log-structured merge tree. The copies keep the old ones.

use crate::library::groups::{GroupId, Members};
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// So many elements are copied or read one by one. More are frozen first.
pub(super) const MAX_UNFROZEN: usize = 16;
/// A group has so many layers from other groups. Beyond that, two are combined.
const MAX_FOREIGN_LAYERS: usize = 32;

/// A group's reference to frozen elements.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Layer {
    /// The group that holds the elements. No object belongs to it.
    pub holder: GroupId,
    /// If false, only the elements with state count, and they have no hand-overs here.
    pub has_hand_overs: bool,
    /// The [name](super::groups::Group::maker) of the group that froze it.
    maker: u64,
    /// The births of the first and the last of that group's layers that have gone into this one.
    span: (u64, u64),
}

impl Layer {
    fn covers(&self, other: &Layer) -> bool {
        let spans_it = self.span.0 <= other.span.0 && other.span.1 <= self.span.1;
        self.maker == other.maker && spans_it && (self.has_hand_overs || !other.has_hand_overs)
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// Moves a group's own elements into a layer, if they are many.
    pub(super) fn freeze(&mut self, spot: Spot, group: GroupId) {
        let group = self.state.library.root(group);
        let is_large = |members: &Members| members.held.len().max(members.stateful.len()) > MAX_UNFROZEN;
        if !self.state.library.members(group).is_some_and(is_large) {
            return;
        }
        let members = self.state.library.groups[group].members();
        let (mut held, stateful) = (std::mem::take(&mut members.held), std::mem::take(&mut members.stateful));
        stateful.into_iter().for_each(|element| _ = held.entry(element).or_default());
        // This also lists the elements that have joined the group, since they have not joined its copies.
        let mut stateful = Vec::from_iter(held.keys().copied().filter(|&element| self.is_stateful(element)));
        stateful.sort_unstable();

        let maker = self.state.library.groups[group].maker;
        let mut newest = self.new_layer(Members { held, stateful, ..Members::default() });
        newest.maker = maker;
        loop {
            let layers = self.state.library.layers(group);
            let before = layers.iter().rposition(|layer| layer.maker == maker);
            let Some(before) = before.filter(|&it| self.size_of(layers[it]) <= 2 * self.size_of(newest)) else { break };
            let before = self.state.library.groups[group].members().layers.remove(before);
            newest = Layer { maker, span: (before.span.0, newest.span.1), ..self.combine(spot, [before, newest]) };
        }
        self.state.library.groups[group].members().layers.push(newest);
    }

    /// Whether reading an element in depth reads more than its reference.
    pub(super) fn is_stateful(&self, element: Handle) -> bool {
        self.has_state(element) || self.is_untraced_function(element)
    }

    /// Gives `target` the layers of `source`. Unless `with_hand_overs`, that only shares the elements which have state.
    pub(super) fn share_layers(&mut self, spot: Spot, source: GroupId, target: GroupId, with_hand_overs: bool) {
        for layer in self.state.library.layers(source).to_vec() {
            let layer = Layer { has_hand_overs: layer.has_hand_overs && with_hand_overs, ..layer };
            let is_empty = !layer.has_hand_overs && self.state.library.frozen(layer).stateful.is_empty();
            if !is_empty {
                self.add_layer(spot, target, layer);
            }
        }
    }

    fn add_layer(&mut self, spot: Spot, group: GroupId, layer: Layer) {
        let layers = &mut self.state.library.get_mut(group).members().layers;
        if layers.iter().any(|known| known.covers(&layer)) {
            return;
        }
        layers.retain(|known| !layer.covers(known));
        layers.push(layer);
        self.thin_out_layers(spot, group);
    }

    pub(super) fn thin_out_layers(&mut self, spot: Spot, group: GroupId) {
        let maker = self.state.library.get(group).maker;
        while self.state.library.layers(group).iter().filter(|it| it.maker != maker).count() > MAX_FOREIGN_LAYERS {
            self.combine_foreign_layers(spot, group);
        }
    }

    /// Combines the smallest two that are of about the same size. Of so many, two are.
    fn combine_foreign_layers(&mut self, spot: Spot, group: GroupId) {
        let maker = self.state.library.get(group).maker;
        let layers = std::mem::take(&mut self.state.library.get_mut(group).members().layers);
        let (mut own, mut foreign): (Vec<Layer>, Vec<Layer>) = layers.into_iter().partition(|it| it.maker == maker);
        foreign.sort_by_key(|&layer| self.size_of(layer));
        let are_alike = |pair: &[Layer]| self.size_of(pair[1]) <= 2 * self.size_of(pair[0]);
        let first = foreign.windows(2).position(are_alike).unwrap_or(0);
        foreign[first] = self.combine(spot, [foreign[first], foreign[first + 1]]);
        foreign.remove(first + 1);
        own.append(&mut foreign);
        self.state.library.get_mut(group).members().layers = own;
    }

    /// Makes the elements in a group's layers its own again.
    pub(super) fn thaw(&mut self, spot: Spot, group: GroupId) {
        if !self.state.library.layers(group).is_empty() {
            let mut members = std::mem::take(self.state.library.get_mut(group).members());
            let mut listed = FxHashSet::from_iter(members.stateful.iter().copied());
            for layer in std::mem::take(&mut members.layers) {
                self.pour(spot, layer, &mut members, &mut listed);
            }
            *self.state.library.get_mut(group).members() = members;
            // Its next layers do not follow on from those that it had.
            self.state.library.rename_as_maker(group);
        }
    }

    fn combine(&mut self, spot: Spot, layers: [Layer; 2]) -> Layer {
        let (mut members, mut listed) = Default::default();
        layers.into_iter().for_each(|layer| self.pour(spot, layer, &mut members, &mut listed));
        self.new_layer(members)
    }

    /// Adds a layer's elements to `members`, whose elements with state are `listed`.
    fn pour(&mut self, spot: Spot, layer: Layer, members: &mut Members, listed: &mut FxHashSet<Handle>) {
        let frozen = self.state.library.frozen(layer);
        members.stateful.extend(frozen.stateful.iter().filter(|&&element| listed.insert(element)));
        for (element, node) in self.state.library.elements_in(layer) {
            let known = members.held.entry(element).or_default();
            *known = self.join(spot, &[*known, node]);
        }
    }

    /// The layer is its own maker.
    fn new_layer(&mut self, members: Members) -> Layer {
        let holder = self.state.library.new_group(None);
        let group = &mut self.state.library.groups[holder];
        group.members = Some(Box::new(members));
        Layer { holder, has_hand_overs: true, maker: group.birth, span: (group.birth, group.birth) }
    }

    fn size_of(&self, layer: Layer) -> usize {
        let frozen = self.state.library.frozen(layer);
        if layer.has_hand_overs { frozen.held.len() } else { frozen.stateful.len() }
    }

    /// The hand-overs of `element` in the layers of a group: one node for each layer that holds it.
    pub(super) fn frozen_hand_overs(&self, group: GroupId, element: Handle) -> impl Iterator<Item = NodeId> {
        self.state.library.layers(group).iter().filter_map(move |&layer| {
            let node = *self.state.library.frozen(layer).held.get(&element)?;
            if layer.has_hand_overs { Some(node) } else { self.is_stateful(element).then_some(NodeId::NONE) }
        })
    }
}
