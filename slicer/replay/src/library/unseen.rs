//! Objects that untraced code has made and holds, and that replay meets only when one comes out.
//!
//! The entries of a map are such objects, and so are the lists of a `groupingBy` and the rows of `new int[2][2]`. Until
//! then they have a *home*: the group whose state stands for theirs. A copy of their container has the same homes.
//!
//! ```text
//! 1  var entries = new ArrayList<>(stock.entrySet());   the list's home for entries is the group of `stock`
//! 2  entries.get(0).setValue(5);                        the entry is new to replay, and becomes a view of its home
//! 3  stock.get("fig");                                  so this depends on line 2
//! ```

use crate::code::layout::{Nature, TypeId};
use crate::fault::Fault;
use crate::library::call::LibraryCall;
use crate::library::groups::{Chain, GroupId, Home};
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::value::Value;
use ddst_jdk::models::{ClassKind, Property};

/// A group has this many homes. Beyond that, the oldest two of a kind are linked.
const MAX_HOMES: usize = 4;

impl<'a, S: Sink> Machine<'a, S> {
    pub(super) fn add_home(&mut self, spot: Spot, group: GroupId, home: Home) {
        let home = Home { group: self.state.library.root(home.group), ..home };
        if home.group != self.state.library.root(group) {
            let homes = &mut self.state.library.get_mut(group).members().homes;
            homes.extend((!homes.contains(&home)).then_some(home));
            self.thin_out_homes(spot, group);
        }
    }

    pub(super) fn thin_out_homes(&mut self, spot: Spot, group: GroupId) {
        while self.state.library.members(group).is_some_and(|members| members.homes.len() > MAX_HOMES) {
            let homes = &mut self.state.library.get_mut(group).members().homes;
            // Of any three, two are of a kind.
            let is_of_entries = homes[..3].iter().filter(|home| home.is_of_entries).count() > 1;
            let alike = Vec::from_iter((0..3).filter(|&position| homes[position].is_of_entries == is_of_entries));
            let (kept, lost) = (homes[alike[0]], homes.remove(alike[1]));
            self.merge(spot, kept.group, lost.group);
        }
    }

    /// The homes of the unseen elements of these groups.
    pub(super) fn homes_of(&self, groups: &[GroupId]) -> Vec<Home> {
        let library = &self.state.library;
        let assumed = groups.iter().filter(|&&group| library.get(group).is_assumed);
        let declared = groups.iter().filter_map(|&group| library.members(group)).flat_map(|members| &members.homes);
        declared.copied().chain(assumed.map(|&group| Home { group, is_of_entries: false })).collect()
    }

    /// The home for the objects that untraced code has made as part of `group`.
    pub(super) fn home_for_parts(&mut self, spot: Spot, group: GroupId) -> GroupId {
        let known =
            self.state.library.members(group).and_then(|members| members.homes.iter().find(|home| !home.is_of_entries));
        known.map(|home| home.group).unwrap_or_else(|| {
            let home = self.state.library.new_group(None);
            self.add_home(spot, group, Home { group: home, is_of_entries: false });
            home
        })
    }

    /// The groups through which the elements of `object` are found. An array of arrays gets a home for its rows here.
    pub(super) fn groups_with_elements_of(&mut self, spot: Spot, object: Handle) -> Chain {
        if self.type_of(object).row.is_some() {
            let group = self.group_for(object);
            self.home_for_parts(spot, group);
        }
        self.state.library.groups_behind(&self.state.heap, object)
    }

    /// One of the call's untraced functions returns objects, which go into the call's target or into an array that it
    /// fills.
    /// If `are_views`, they may be views of the call's elements, or of the `receiver` that the function is bound to.
    pub(super) fn note_unseen_results(&mut self, call: &LibraryCall<'a>, are_views: bool, receiver: Option<Handle>) {
        for &array in call.written_objects.iter().filter(|_| call.model.has(Property::PassesOn)) {
            if self.nature(array) == Nature::Array && self.type_of(array).row.is_none() {
                self.state.heap[array].kind = TypeId::FILLED_ARRAY;
            }
        }
        let Some(target) = call.target.filter(|_| are_views) else { return };
        let home = self.home_for_parts(call.spot, target);
        self.state.library.get_mut(home).has_views = true;
        let sources = call.read.iter().map(|read| read.0).chain([target]);
        match receiver {
            Some(receiver) => self.share_element(home, receiver),
            None => sources.for_each(|source| self.share_stateful_elements(call.spot, source, home)),
        }
    }

    /// Loads an element that is a reference. A row that replay has not met gets its shadow now.
    #[inline(always)]
    pub fn load_reference(&mut self, array: Handle, index: u32) -> Result<Value, Fault> {
        let element = self.state.load_element(array, index);
        match element.object() {
            Handle::NONE if self.type_of(array).row.is_some() => self.meet_row(array, index, element.node),
            _ => Ok(element),
        }
    }

    #[cold]
    fn meet_row(&mut self, array: Handle, index: u32, node: NodeId) -> Result<Value, Fault> {
        let row = self.state.heap.allocate(self.type_of(array).row.unwrap_or(TypeId::ARRAY), 0, node)?;
        self.state.heap.store(array, index, Value::of(node, row));
        // Copies of the array have the same home, and find the row there.
        let group = self.group_for(array);
        let members = self.state.library.groups[group].members();
        let home = members.homes.iter().find(|home| !home.is_of_entries).map(|home| home.group).unwrap_or_else(|| {
            let home = self.state.library.new_group(None);
            self.state.library.groups[group].members().homes.push(Home { group: home, is_of_entries: false });
            home
        });
        self.state.library.get_mut(home).members().stateful.push(row);
        Ok(Value::of(node, row))
    }

    /// An object that was no element has come out of `groups`: an entry of a map, or some part of their state.
    /// `cause` stands for all that the call knew of it.
    pub(super) fn adopt(&mut self, call: &LibraryCall<'a>, groups: &[GroupId], object: Handle, cause: NodeId) {
        let Some(&source) = groups.first().filter(|_| self.has_state(object)) else { return };
        let (base, known) = (self.state.library.base(source), self.state.library.group_of(&self.state.heap, object));
        let is_array = self.nature(object) == Nature::Array;
        if known.is_some_and(|known| self.state.library.base(known) == base) {
            return;
        }
        if call.model.is_assumed || self.state.library.groups[base].is_assumed && (is_array || known.is_some()) {
            self.link(call, Some(source), object);
        } else if known.is_some() || is_array && self.state.heap[object].floor != NodeId::NONE {
            // The program has met it elsewhere, and it has a state of its own.
            let is_operand = call.operands.iter().any(|operand| operand.object() == object);
            if !is_operand && !self.state.library.groups[base].is_sorted {
                self.share_element(base, object);
            }
        } else {
            match (self.home_of(call.spot, groups, object), is_array) {
                (None, true) => _ = self.link(call, Some(source), object),
                (Some(home), true) => {
                    self.state.heap[object].floor = cause;
                    self.share_element(home, object);
                }
                (home, false) => {
                    let view = self.state.library.new_group(Some(home.unwrap_or(base)));
                    let is_elsewhere = home.is_some_and(|home| self.state.library.root(home) != base);
                    self.state.library.groups[view].shape = if is_elsewhere { cause } else { NodeId::NONE };
                    self.put_in(object, view);
                }
            }
        }
    }

    /// The home that an object from `groups` belongs to. If it could be any of several, they are linked.
    fn home_of(&mut self, spot: Spot, groups: &[GroupId], object: Handle) -> Option<GroupId> {
        let is_entry = self.type_of(object).is(ClassKind::Entry);
        // The nearest group that has entries decides, so that the entries of a map are its own, whatever it was made
        // from.
        let has_entries = |group: &&GroupId| self.homes_of(&[**group]).iter().any(|home| home.is_of_entries);
        let nearest = groups.iter().filter(|_| is_entry).find(has_entries);
        let homes = self.homes_of(nearest.map_or(groups, std::slice::from_ref));
        let fitting = homes.into_iter().filter(|home| home.is_of_entries == nearest.is_some()).map(|home| home.group);
        let home = fitting.reduce(|first, second| self.merge(spot, first, second))?;
        // Which element it is a view of is not known, so they all share one state from now on.
        Some(if self.state.library.get(home).has_views {
            self.absorb_elements(spot, self.state.library.root(home), 0)
        } else {
            home
        })
    }
}
