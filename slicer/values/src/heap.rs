//! The fields and elements of the program's objects, as far as they are sure.
//!
//! Nothing is computed from here, since each load has its note. A place is only *shown* from here, and counts as unknown if
//! anything may have changed it unseen:
//!
//! - untraced code, where replay's models say that it writes the place;
//! - code that is neither traced nor the JDK's, once it has had the object, or if it can name the static field;
//! - a thread whose write is not [settled](crate::order).
//!
//! A load makes the place known again. If it finds another value than was there, the object's other places are not trusted either.

use crate::code::{Code, FieldId, pooled};
use crate::contents::{Contents, Held};
use crate::late_writes::LateWrites;
use crate::order::{Order, Time};
use crate::value::{Identity, Name, Text, Value};
use ddst_bytecode::{Access, PoolIndex, Reader};
use ddst_program::ClassId;
use ddst_replay::{NodeId, ShadowPlace, Shadows};
use rustc_hash::{FxHashMap, FxHashSet};

/// A place within an object, or among the statics.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    Field(FieldId),
    Element(u32),
}

/// A field or an element. A static field has no object.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    pub object: Option<Identity>,
    pub part: Part,
}

struct Cell {
    value: Value,
    /// What the shadow heap had for the place, when the value was there.
    last_write: Option<NodeId>,
    time: Time,
    /// Threads have raced to write it, and it is unknown under stamps up to this one.
    contested_until: u64,
}

/// What is known of one object.
#[derive(Default)]
pub struct Object {
    /// How it prints.
    pub printed: Option<Text>,
    /// An array's descriptor, and its length.
    pub descriptor: Option<Name>,
    pub length: Option<u32>,
    /// For an array that was made with its rows: their lengths, level by level.
    pub row_lengths: Vec<u32>,
    pub contents: Option<Box<Contents>>,
    cells: FxHashMap<Part, Cell>,
    defaults: Option<Defaults>,
}

/// Says that the places without a cell still hold their default values.
#[derive(Clone, Copy)]
struct Defaults {
    /// Only the fields of this class and its superclasses do, if it is given. Deserialisation sets the others.
    up_to: Option<ClassId>,
    floor: Option<NodeId>,
}

/// All that is known of the heap.
#[derive(Default)]
pub struct Heap {
    pub order: Order,
    pub late_writes: LateWrites,
    objects: FxHashMap<Identity, Object>,
    statics: FxHashMap<Part, Cell>,
    /// The objects that foreign code has had, and of which something has been learnt since it last ran.
    exposed: FxHashSet<Identity>,
    to_forget: Vec<Identity>,
    /// The same for the static fields that it can name.
    statics_to_forget: Vec<Part>,
    has_foreign_code_run: bool,
}

/// What the heap needs to look at.
pub struct Context<'c, 'p, 's, 'a> {
    pub code: &'c Code<'p>,
    pub shadows: &'c Shadows<'s, 'a>,
}

impl Context<'_, '_, '_, '_> {
    fn last_write(&self, Place { object, part }: Place) -> Option<NodeId> {
        let number = match object {
            Some(Identity::Serial(_)) => return None,
            Some(Identity::Number(number)) => Some(number),
            None => None,
        };
        let place = match part {
            Part::Field(field) => ShadowPlace::Field(self.code.fields[field].shadow),
            Part::Element(index) => ShadowPlace::Element(index),
        };
        self.shadows.last_write(number, place)
    }

    fn is_open_to_foreign_code(&self, part: Part) -> bool {
        matches!(part, Part::Field(field) if !self.code.fields[field].member.access.has(Access::PRIVATE | Access::FINAL))
    }
}

impl Heap {
    pub fn object(&self, identity: Identity) -> Option<&Object> {
        self.objects.get(&identity)
    }

    pub fn object_mut(&mut self, identity: Identity) -> &mut Object {
        self.to_forget.extend(self.exposed.contains(&identity).then_some(identity));
        self.objects.entry(identity).or_default()
    }

    /// The object is new, and all its places hold their defaults.
    pub fn allocate(&mut self, identity: Identity, up_to: Option<ClassId>, shadows: &Shadows<'_, '_>) -> &mut Object {
        let floor = if let Identity::Number(number) = identity { shadows.floor(number) } else { None };
        let object = self.object_mut(identity);
        object.defaults = Some(Defaults { up_to, floor });
        object
    }

    /// If the element is still the row that its array was made with: the lengths of that row, and of those within it.
    pub fn first_row(&self, place: Place, context: &Context<'_, '_, '_, '_>) -> Option<(Name, Vec<u32>)> {
        let array = self.objects.get(&place.object?).filter(|array| !array.row_lengths.is_empty())?;
        let is_untouched = !array.cells.contains_key(&place.part) && array.defaults?.floor == context.last_write(place);
        is_untouched.then_some((array.descriptor?, array.row_lengths.clone()))
    }

    /// The events have given an object its number.
    pub fn renumber(&mut self, serial: u32, number: u32, context: &Context<'_, '_, '_, '_>) {
        let Some(mut object) = self.objects.remove(&Identity::Serial(serial)) else { return };
        let identity = Identity::Number(number);
        object.defaults.iter_mut().for_each(|defaults| defaults.floor = context.shadows.floor(number));
        object.contents.iter_mut().for_each(|contents| contents.last_change = context.shadows.last_change(number));
        for (&part, cell) in &mut object.cells {
            cell.last_write = context.last_write(Place { object: Some(identity), part });
        }
        // An untraced constructor may have called back, and what was learnt then is newer.
        match self.objects.get_mut(&identity) {
            Some(newer) => newer.printed = newer.printed.take().or(object.printed),
            None => _ = self.objects.insert(identity, object),
        }
    }

    fn cell(&self, place: Place) -> Option<&Cell> {
        place.object.map_or(Some(&self.statics), |object| Some(&self.objects.get(&object)?.cells))?.get(&place.part)
    }

    /// If another thread may be writing the place at about this time: the stamp after which it is settled.
    fn race_at(&self, place: Place) -> Option<u64> {
        let cell = self.cell(place)?;
        self.order.race_with(cell.time).max(Some(cell.contested_until).filter(|&until| until >= self.order.stamp()))
    }

    pub fn write(&mut self, place: Place, value: Value, context: &Context<'_, '_, '_, '_>) {
        let contested_until = self.race_at(place).unwrap_or(0);
        let value = if contested_until == 0 { value } else { Value::Unknown };
        let cell = Cell { value, last_write: context.last_write(place), time: self.order.now(), contested_until };
        match place.object {
            Some(object) => _ = self.object_mut(object).cells.insert(place.part, cell),
            None => {
                let was_known = self.statics.insert(place.part, cell).is_some_and(|old| old.value.is_known());
                self.statics_to_forget
                    .extend((!was_known && context.is_open_to_foreign_code(place.part)).then_some(place.part));
            }
        }
    }

    /// What an object holds, if that is sure.
    pub fn contents(&self, identity: Identity, shadows: &Shadows<'_, '_>) -> Option<&Held> {
        let contents = self.objects.get(&identity)?.contents.as_ref()?;
        let is_unchanged = match identity {
            Identity::Number(number) => {
                contents.last_change.is_some() && contents.last_change == shadows.last_change(number)
            }
            Identity::Serial(_) => true,
        };
        (is_unchanged && self.order.race_with(contents.time).is_none()).then_some(&contents.held)
    }

    pub fn take_contents(&mut self, identity: Identity) -> Option<Box<Contents>> {
        self.objects.get_mut(&identity)?.contents.take()
    }

    pub fn set_contents(&mut self, identity: Identity, held: Held, shadows: &Shadows<'_, '_>) {
        let last_change = if let Identity::Number(number) = identity { shadows.last_change(number) } else { None };
        self.object_mut(identity).contents = Some(Box::new(Contents { held, last_change, time: self.order.now() }));
    }

    /// A load has found `value` there.
    pub fn observe(&mut self, place: Place, value: &Value, context: &Context<'_, '_, '_, '_>) {
        if !value.is_known() || self.race_at(place).is_some() {
            return;
        }
        match self.read(place, context).is_same_as(value) {
            Some(true) => return,
            Some(false) => place.object.into_iter().for_each(|object| self.forget(object)),
            None => {}
        }
        self.write(place, value.clone(), context);
    }

    pub fn read(&self, place: Place, context: &Context<'_, '_, '_, '_>) -> Value {
        let last_write = context.last_write(place);
        if last_write.is_none() && !matches!(place.object, Some(Identity::Serial(_))) {
            return Value::Unknown;
        }
        match self.cell(place) {
            Some(cell) if cell.last_write == last_write && self.order.race_with(cell.time).is_none() => {
                cell.value.clone()
            }
            Some(_) => Value::Unknown,
            None => self.untouched(place, last_write, context).unwrap_or_default(),
        }
    }

    /// What a place holds that traced code has neither read nor written.
    fn untouched(&self, place: Place, last_write: Option<NodeId>, context: &Context<'_, '_, '_, '_>) -> Option<Value> {
        let code = context.code;
        let Some(identity) = place.object else {
            let Part::Field(field) = place.part else { return None };
            let (class, member) = (code.program.class(code.fields[field].class), code.fields[field].member);
            let is_safe = last_write == Some(NodeId::NONE)
                && !(self.has_foreign_code_run && context.is_open_to_foreign_code(place.part));
            return match member.attribute("ConstantValue").filter(|_| is_safe) {
                Some(constant) => pooled(&class.pool, PoolIndex(Reader::new(constant).u16().ok()?)),
                None => is_safe.then(|| Value::default_of(&member.descriptor)),
            };
        };
        let object = self.objects.get(&identity)?;
        let defaults = object.defaults.filter(|defaults| defaults.floor == last_write)?;
        match place.part {
            Part::Element(_) if !object.row_lengths.is_empty() => None,
            Part::Element(_) => Some(Value::default_of(code.names[object.descriptor?].strip_prefix('[')?)),
            Part::Field(field) => {
                let field = &code.fields[field];
                let is_covered =
                    defaults.up_to.is_none_or(|class| code.program.lineage(class).any(|class| class == field.class));
                is_covered.then(|| Value::default_of(&field.member.descriptor))
            }
        }
    }

    /// The cells stay, to tell of races.
    fn forget(&mut self, identity: Identity) {
        if let Some(object) = self.objects.get_mut(&identity) {
            object.cells.values_mut().for_each(|cell| cell.value = Value::Unknown);
            (object.defaults, object.contents) = (None, None);
        }
    }

    pub fn forget_everything(&mut self) {
        Vec::from_iter(self.objects.keys().copied()).into_iter().for_each(|object| self.forget(object));
        self.statics.values_mut().for_each(|cell| cell.value = Value::Unknown);
    }

    /// Foreign code gets these values. It may keep them, and all that they lead to.
    pub fn expose(&mut self, values: &[Value]) {
        let mut pending = Vec::from_iter(values.iter().filter_map(Value::identity));
        while let Some(identity) = pending.pop() {
            if let Some(object) = self.exposed.insert(identity).then(|| self.objects.get(&identity)).flatten() {
                let held = object.contents.iter().flat_map(|contents| contents.values());
                pending.extend(object.cells.values().map(|cell| &cell.value).chain(held).filter_map(Value::identity));
                self.to_forget.push(identity);
            }
        }
    }

    /// Foreign code has had control.
    pub fn distrust_exposed(&mut self) {
        self.has_foreign_code_run = true;
        let mut objects = std::mem::take(&mut self.to_forget);
        objects.dedup();
        objects.into_iter().for_each(|object| self.forget(object));
        for part in self.statics_to_forget.drain(..) {
            self.statics.entry(part).and_modify(|cell| cell.value = Value::Unknown);
        }
    }

    pub fn keep_only(&mut self, is_alive: impl Fn(Identity) -> bool) {
        self.objects.retain(|&identity, _| is_alive(identity));
        self.exposed.retain(|&identity| is_alive(identity));
        self.to_forget = Vec::from_iter(FxHashSet::from_iter(self.to_forget.drain(..)));
    }
}
