//! The shadow heap: for each location, the node that wrote it last and the object that it refers to.
//!
//! Replay follows references by itself, and the trace's object numbers overrule it wherever they come.
//! An object that traced code allocates has no number until the trace first gives it one.

mod numbers;

use crate::code::layout::TypeId;
use crate::events::Reference;
use crate::fault::Fault;
use crate::records::ids::NodeId;
use crate::state::value::Value;
use index_vec::IndexVec;
use numbers::Numbers;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

const HANDLE_BITS: u32 = 27;
pub const MAX_OBJECTS: usize = 1 << HANDLE_BITS;
/// A [`Cell`] has room for more, since one untraced call can make many nodes before replay next looks.
pub const MAX_NODES: u64 = (1 << (Cell::BITS - HANDLE_BITS)) - (1 << 33);
const MAX_SLOTS: u32 = 1 << 31;
/// The fewest allocations between two collections.
const MIN_ALLOWANCE: usize = 1 << 17;
const MAX_SPARE_CELLS: usize = 16;

index_vec::define_index_type! {
    /// A shadow object. Handles are reused once their objects are unreachable.
    pub struct Handle = u32;
    DEFAULT = Handle::NONE;
    DISABLE_MAX_INDEX_CHECK = true;
}

impl Handle {
    /// Null, or a reference whose object replay does not know.
    pub const NONE: Handle = Handle::from_raw_unchecked(0);
}

/// A [`Value`] in 64 bits. An `int` is never kept here: the trace gives it again after a load.
type Cell = u64;

#[inline(always)]
fn pack(value: Value) -> Cell {
    value.node.0 << HANDLE_BITS | u64::from(value.object().raw()) & (MAX_OBJECTS as u64 - 1)
}

#[inline(always)]
fn unpack(cell: Cell) -> Value {
    Value::of(NodeId(cell >> HANDLE_BITS), Handle::from_raw_unchecked((cell & (MAX_OBJECTS as u64 - 1)) as u32))
}

/// The shadow of one object or array of the program.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Object {
    /// Fields by slot, or elements. It grows on demand, so an array's length is never needed.
    cells: Box<[Cell]>,
    /// A location written before this node, or never, depends on it: the allocation, or untraced code's last write.
    pub floor: NodeId,
    pub kind: TypeId,
    /// The trace's number for it, or 0.
    number: u32,
    /// Its entry in the library's tables, or 0.
    pub library_entry: u32,
    /// Whether untraced code may hold it, so that it can come back at any time.
    pub is_pinned: bool,
    /// Whether a location was written since the library last read them all, by a store that was not logged.
    pub is_dirty: bool,
    /// Whether a library object wraps it, and may write it in any later call.
    pub is_wrapped: bool,
    holds: Holds,
}

impl Object {
    fn is_free(&self) -> bool {
        self.holds == Holds::Leftovers
    }
}

/// What an object's cells may refer to. It spares a library call the search of a large array, of which it may use
/// only one element.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Holds {
    #[default]
    NoObjects,
    /// A search found none, and no object has been stored since.
    NoLambdas,
    Anything,
    /// The object has been freed, and its cells only wait to be used again.
    Leftovers,
}

/// The shadows of all the objects that the program may still use.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Heap {
    objects: IndexVec<Handle, Object>,
    numbers: Numbers,
    free: Vec<Handle>,
    /// Fields whose slot cannot be known, because untraced classes have a part in the object's layout.
    loose_fields: FxHashMap<(Handle, u32), Value>,
    /// For some large arrays that are not dirty: the slots that have been written, and how many may be before it is.
    logged_stores: FxHashMap<Handle, (Vec<u32>, usize)>,
    /// How many more objects may be made before a collection is due.
    allowance: usize,
    /// Objects that turned out to be two views of one, for the library to join.
    pub aliases: Vec<(Handle, Handle)>,
    /// The wrapped arrays that have been written, for the library to tell their wrappers.
    pub changed_wrapped: Vec<Handle>,
    /// Whether an access was to an object that replay could not tell.
    pub lost_identity: bool,
    /// The objects that have come back after their shadows were freed, for the machine to report.
    pub lost: Vec<Handle>,
    /// Whether a store was dropped for want of memory, so that replay must stop.
    pub is_exhausted: bool,
}

impl Default for Heap {
    fn default() -> Heap {
        Heap {
            objects: IndexVec::from_vec(vec![Object { is_pinned: true, ..Object::default() }]),
            numbers: Numbers::default(),
            free: Vec::new(),
            loose_fields: FxHashMap::default(),
            logged_stores: FxHashMap::default(),
            allowance: MIN_ALLOWANCE,
            aliases: Vec::new(),
            changed_wrapped: Vec::new(),
            lost_identity: false,
            lost: Vec::new(),
            is_exhausted: false,
        }
    }
}

impl std::ops::Index<Handle> for Heap {
    type Output = Object;

    #[inline(always)]
    fn index(&self, object: Handle) -> &Object {
        // Only code that no verifier accepts takes an int for a reference.
        self.objects.get(object).unwrap_or(&self.objects[Handle::NONE])
    }
}

impl std::ops::IndexMut<Handle> for Heap {
    #[inline(always)]
    fn index_mut(&mut self, object: Handle) -> &mut Object {
        let known = if object < self.objects.next_idx() { object } else { Handle::NONE };
        &mut self.objects[known]
    }
}

impl Heap {
    pub fn allocate(&mut self, kind: TypeId, fields: usize, floor: NodeId) -> Result<Handle, Fault> {
        let object = |cells| Object { cells, floor, kind, is_dirty: true, ..Object::default() };
        self.allowance = self.allowance.saturating_sub(1);
        match self.free.pop() {
            Some(handle) => {
                let mut cells = std::mem::take(&mut self.objects[handle].cells);
                if cells.len() == fields {
                    cells.fill(0)
                } else {
                    cells = vec![0; fields].into()
                }
                self.objects[handle] = object(cells);
                Ok(handle)
            }
            None if self.objects.len() < MAX_OBJECTS => Ok(self.objects.push(object(vec![0; fields].into()))),
            None => Err(Fault::TooManyObjects),
        }
    }

    /// The object that the trace names. `expected` is the one that replay thought was there.
    pub fn identify(&mut self, reference: Reference, expected: Handle, kind: TypeId) -> Result<Handle, Fault> {
        match reference {
            Reference::Object { number, .. } => self.numbered(number, expected, kind),
            Reference::Null => Ok(Handle::NONE),
            Reference::Unknown => {
                self.lost_identity |= expected == Handle::NONE;
                Ok(expected)
            }
        }
    }

    #[inline(always)]
    pub fn numbered(&mut self, number: u32, expected: Handle, kind: TypeId) -> Result<Handle, Fault> {
        if self[expected].number == number {
            return Ok(expected);
        }
        match self.numbers.get(number) {
            Some(known) if expected == Handle::NONE => Ok(known),
            _ => self.look_up(number, expected, kind),
        }
    }

    fn look_up(&mut self, number: u32, expected: Handle, kind: TypeId) -> Result<Handle, Fault> {
        let awaits_number = expected != Handle::NONE
            && self[expected].number == 0
            && !self[expected].is_free()
            && expected < self.objects.next_idx();
        if let Some(known) = self.numbers.get(number) {
            if awaits_number && self[expected].library_entry != 0 {
                self.aliases.push((expected, known));
            }
            return Ok(known);
        }
        let handle = if awaits_number { expected } else { self.allocate(kind, 0, NodeId::NONE)? };
        self[handle].number = number;
        self[handle].is_pinned |= !awaits_number;
        // A lambda that captures nothing is the same object each time that it is made.
        let is_remade = self[handle].kind == TypeId::LAMBDA;
        let was_freed = self.numbers.insert(number, handle);
        self.lost.extend((was_freed && !is_remade).then_some(handle));
        Ok(handle)
    }

    pub fn with_number(&self, number: u32) -> Option<Handle> {
        self.numbers.get(number)
    }

    pub fn number_of(&self, object: Handle) -> Option<u32> {
        Some(self[object].number).filter(|&number| number != 0)
    }

    pub fn is_numbered(&self, object: Handle) -> bool {
        self[object].number != 0
    }

    #[inline(always)]
    pub fn load(&self, object: Handle, slot: u32) -> Value {
        let object = &self[object];
        let value = unpack(object.cells.get(slot as usize).copied().unwrap_or(0));
        Value { node: value.node.max(object.floor), ..value }
    }

    #[inline(always)]
    pub fn store(&mut self, object: Handle, slot: u32, value: Value) {
        if !self[object].is_dirty {
            self.note_change(object, slot);
        }
        if value.object() != Handle::NONE {
            self[object].holds = self[object].holds.max(Holds::Anything);
        }
        match self[object].cells.get_mut(slot as usize) {
            Some(cell) => *cell = pack(value),
            None => self.grow_and_store(object, slot, value),
        }
    }

    /// Untraced code has written all the object's locations.
    pub fn set_floor(&mut self, object: Handle, floor: NodeId) {
        self[object].floor = floor;
        self.changed_wrapped.extend(self[object].is_wrapped.then_some(object));
    }

    #[inline(never)]
    fn note_change(&mut self, object: Handle, slot: u32) {
        match self.logged_stores.get_mut(&object) {
            Some((slots, most)) if slots.len() < *most => slots.push(slot),
            _ => self[object].is_dirty = true,
        }
        self.changed_wrapped.extend(self[object].is_wrapped.then_some(object));
    }

    /// From now on, up to `most` stores into the array are logged instead of making it dirty.
    pub fn log_stores(&mut self, array: Handle, most: usize) {
        self.logged_stores.entry(array).or_default().1 = most;
    }

    /// The slots that have been logged since the last such call.
    pub fn take_logged_stores(&mut self, array: Handle) -> Vec<u32> {
        self.logged_stores.get_mut(&array).map(|(slots, _)| std::mem::take(slots)).unwrap_or_default()
    }

    #[cold]
    fn grow_and_store(&mut self, object: Handle, slot: u32, value: Value) {
        // A store at a negative index throws instead.
        if slot < MAX_SLOTS && self.make_room(object, slot + 1) {
            self[object].cells[slot as usize] = pack(value);
        }
    }

    /// For the slots below `end`. One index can ask for 16 GB, so this may fail, and replay then stops.
    pub fn make_room(&mut self, object: Handle, end: u32) -> bool {
        let (old, end) = (&self[object].cells, end.min(MAX_SLOTS) as usize);
        if end > old.len() && !self.is_exhausted {
            match bytemuck::try_zeroed_slice_box(end.max(old.len() + old.len() / 2).max(4)) {
                Ok(mut cells) => {
                    cells[..old.len()].copy_from_slice(old);
                    self[object].cells = cells;
                }
                Err(()) => self.exhaust(),
            }
        }
        !self.is_exhausted
    }

    pub fn exhaust(&mut self) {
        // With no allowance left, the running thread pauses at once.
        (self.is_exhausted, self.allowance) = (true, 0);
    }

    pub fn load_loose(&self, object: Handle, field: u32) -> Value {
        let value = self.loose_fields.get(&(object, field)).copied().unwrap_or_default();
        Value { node: value.node.max(self[object].floor), ..value }
    }

    pub fn store_loose(&mut self, object: Handle, field: u32, value: Value) {
        self[object].is_pinned = true;
        self.loose_fields.insert((object, field), value);
    }

    /// One more than the highest slot that may have been written.
    pub fn extent(&self, object: Handle) -> u32 {
        self[object].cells.len() as u32
    }

    /// The locations in `slots` that traced code has written since `floor`.
    pub fn written(&self, object: Handle, slots: std::ops::Range<u32>) -> impl Iterator<Item = Value> + '_ {
        let object = &self[object];
        let end = object.cells.len().min(slots.end as usize);
        let cells = &object.cells[end.min(slots.start as usize)..end];
        cells
            .iter()
            .filter(|&&cell| cell != 0)
            .map(|&cell| unpack(cell))
            .map(|value| Value { node: value.node.max(object.floor), ..value })
    }

    /// The objects that the elements of an array, or the fields of an object, are known to refer to.
    pub fn objects_in(&self, object: Handle) -> impl Iterator<Item = Handle> + '_ {
        let end = if self[object].holds == Holds::NoObjects { 0 } else { u32::MAX };
        self.written(object, 0..end).map(Value::object).filter(|&child| child != Handle::NONE)
    }

    pub fn lambdas_in(&mut self, array: Handle) -> Vec<Handle> {
        if self[array].holds != Holds::Anything {
            return Vec::new();
        }
        let lambdas = Vec::from_iter(self.objects_in(array).filter(|&element| self[element].kind == TypeId::LAMBDA));
        if lambdas.is_empty() {
            self[array].holds = Holds::NoLambdas;
        }
        lambdas
    }

    /// For `clone`. `names` is how many loose fields there are.
    pub fn copy_loose_fields(&mut self, from: Handle, to: Handle, names: u32) {
        for field in 0..if self[from].is_pinned { names } else { 0 } {
            if let Some(&value) = self.loose_fields.get(&(from, field)) {
                self.store_loose(to, field, value);
                self[to].floor = self[to].floor.min(value.node);
            }
        }
    }

    /// The loose fields of one object. Only for a single inspection: it searches them all.
    pub fn loose_fields_of(&self, object: Handle) -> impl Iterator<Item = Value> + '_ {
        self.loose_fields.iter().filter(move |(key, _)| key.0 == object).map(|(_, value)| *value)
    }

    #[inline(always)]
    pub fn wants_collection(&self) -> bool {
        self.allowance == 0
    }

    /// The object with this number has died.
    pub fn unpin(&mut self, number: u32) {
        if let Some(known) = self.numbers.get(number) {
            self[known].is_pinned = false;
        }
    }

    /// `is_gone` tells by an object's number that it will not come back.
    pub fn unpin_where(&mut self, is_gone: impl Fn(u32) -> bool) {
        for object in self.objects.iter_mut().filter(|object| object.is_pinned && object.number != 0) {
            object.is_pinned = !is_gone(object.number);
        }
    }

    /// The objects that are kept whatever the program's frames hold.
    pub fn roots(&self) -> impl Iterator<Item = Handle> {
        let pinned = self.objects.iter_enumerated().filter(|(_, object)| object.is_pinned).map(|(handle, _)| handle);
        pinned.chain(self.loose_fields.values().map(|value| value.object()))
    }

    /// Shows `visit` every node that a later load can give.
    pub fn each_node(&self, visit: &mut impl FnMut(NodeId)) {
        for object in self.objects.iter().filter(|object| !object.is_free()) {
            visit(object.floor);
            object.cells.iter().for_each(|&cell| visit(unpack(cell).node));
        }
        self.loose_fields.values().for_each(|value| visit(value.node));
    }

    pub fn begin_marking(&self) -> LiveObjects {
        LiveObjects { is_settled: self.objects.iter().map(Object::is_free).collect(), work: 0 }
    }

    /// Counts an object as alive, and adds those that it refers to to `pending`. Says whether it is newly marked.
    #[inline(always)]
    pub fn mark(&self, live: &mut LiveObjects, object: Handle, pending: &mut Vec<Handle>) -> bool {
        let is_new = live.is_settled.get_mut(object).is_some_and(|settled| !std::mem::replace(settled, true));
        if is_new {
            let cells = &self.objects[object].cells;
            live.work += 1 + cells.len() / 16;
            pending.extend(cells.iter().map(|&cell| unpack(cell).object()).filter(|&child| child != Handle::NONE));
        }
        is_new
    }

    /// Frees the objects that were not marked. The more work it took, the later the next is due.
    pub fn sweep(&mut self, live: LiveObjects, other_work: usize, has_state: impl Fn(TypeId) -> bool) {
        self.loose_fields.retain(|&(object, _), _| live.holds(object));
        self.logged_stores.retain(|&array, _| live.holds(array));
        for (handle, object) in self.objects.iter_mut_enumerated().rev().filter(|(handle, _)| !live.holds(*handle)) {
            // The next object to take its place is likely to be of the same size.
            let cells = Some(std::mem::take(&mut object.cells)).filter(|cells| cells.len() <= MAX_SPARE_CELLS);
            let freed = Object { holds: Holds::Leftovers, cells: cells.unwrap_or_default(), ..Object::default() };
            let Object { number, kind, .. } = std::mem::replace(object, freed);
            self.free.push(handle);
            if number != 0 {
                self.numbers.remove(number, has_state(kind));
            }
        }
        self.allowance = ((live.work + other_work) / 2).max(self.objects.len() / 4).max(MIN_ALLOWANCE);
    }
}

/// Which objects the garbage collector has found to be alive.
pub struct LiveObjects {
    /// Those, and those that were free already.
    is_settled: IndexVec<Handle, bool>,
    work: usize,
}

impl LiveObjects {
    pub fn holds(&self, object: Handle) -> bool {
        self.is_settled.get(object).is_some_and(|&settled| settled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_is_searched_again_only_after_an_object_is_stored() {
        let mut heap = Heap::default();
        let [array, other, lambda] =
            [TypeId::ARRAY, TypeId::UNKNOWN, TypeId::LAMBDA].map(|kind| heap.allocate(kind, 0, NodeId::NONE).unwrap());
        let holding = |object| Value::of(NodeId(1), object);

        heap.store(array, 0, holding(Handle::NONE));
        assert_eq!(heap[array].holds, Holds::NoObjects);

        heap.store(array, 1, holding(other));
        assert!(heap.lambdas_in(array).is_empty());
        heap.store(array, 0, holding(Handle::NONE));
        assert_eq!(heap[array].holds, Holds::NoLambdas);
        assert_eq!(Vec::from_iter(heap.objects_in(array)), [other]);

        heap.store(array, 2, holding(lambda));
        assert_eq!([heap.lambdas_in(array), heap.lambdas_in(array)], [[lambda], [lambda]]);
    }
}
