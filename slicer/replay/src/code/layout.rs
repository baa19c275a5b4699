//! The types of shadow objects, and where each field lives.

use bumpalo::Bump;
use ddst_bytecode::MemberRef;
use ddst_jdk::models::{ClassKind, ClassKinds, Models};
use ddst_program::{ClassId, Program, Resolved};
use ddst_trace::TypeRecord;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

index_vec::define_index_type! {
    /// A position in [`Layout::types`].
    pub struct TypeId = u32;
    DEFAULT = TypeId::UNKNOWN;
}

impl TypeId {
    pub const UNKNOWN: TypeId = TypeId::from_raw_unchecked(0);
    pub const ARRAY: TypeId = TypeId::from_raw_unchecked(1);
    pub const LAMBDA: TypeId = TypeId::from_raw_unchecked(2);
    /// An object that has turned out to be shared by all, and to have no state, such as the empty `Optional`.
    pub const CONSTANT: TypeId = TypeId::from_raw_unchecked(3);
    /// An array into which untraced code has put objects that it made.
    pub const FILLED_ARRAY: TypeId = TypeId::from_raw_unchecked(4);
}

/// The names and natures of those five.
const BUILT_IN_TYPES: [(&str, Nature); 5] = [
    ("?", Nature::Opaque),
    ("[", Nature::Array),
    ("lambda", Nature::Traced),
    ("constant", Nature::Immutable),
    ("[Ljava/lang/Object;", Nature::Array),
];

/// Its prefixes name the types of arrays whose dimensions alone are known. Replay follows rows this many levels down.
const BRACKETS: &str = "[[[[[[[[";

/// What untraced code can do with an object.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Nature {
    /// It never changes, so its reference carries all that it depends on.
    Immutable,
    Array,
    /// All of its state is in traced fields.
    Traced,
    /// It has state that only untraced code sees.
    Opaque,
}

/// The class of a shadow object.
#[derive(Debug, Clone)]
pub struct Type<'a> {
    pub name: &'a str,
    pub class: Option<ClassId>,
    pub nature: Nature,
    /// What the models say of its class, or of the untraced class that that extends.
    pub kinds: ClassKinds,
    pub is_proxy: bool,
    /// For an array that holds objects which replay has not seen being made, as an array of arrays does: their type.
    pub row: Option<TypeId>,
    /// For a `java.lang.reflect.Field`: the field.
    pub reflects: Option<Field>,
}

impl Type<'_> {
    #[inline]
    pub fn is(&self, kind: ClassKind) -> bool {
        self.kinds.has(kind)
    }

    /// Whether its name is that of a class, or a whole descriptor of an array. `id` is its own.
    pub fn is_named(&self, id: TypeId) -> bool {
        id.index() >= BUILT_IN_TYPES.len() && !self.name.ends_with('[')
    }

    /// Whether it is known to be an array of a primitive type.
    pub fn is_primitive_array(&self) -> bool {
        matches!(self.name.as_bytes(), [b'[', element] if *element != b'[')
    }
}

/// Where the shadow of a field is kept: among the statics, in a slot of its object, or in a table by name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Field {
    Static(u32),
    Slot(u32),
    /// An instance field of a class whose layout is partly untraced, by name. If `is_shared`, untraced code declares it.
    Loose {
        name: u32,
        is_shared: bool,
    },
}

/// Gives numbers to the types and the fields that a run uses, in the order in which it first uses them.
pub struct Layout<'a> {
    program: &'a Program,
    models: &'a Models,
    records: &'a boxcar::Vec<TypeRecord>,
    records_read: usize,
    pub types: IndexVec<TypeId, Type<'a>>,
    by_name: FxHashMap<(&'a str, Option<ClassId>), TypeId>,
    /// By the trace's type numbers.
    numbered: FxHashMap<u32, TypeId>,
    statics: FxHashMap<(Resolved<'a, ClassId>, &'a str), u32>,
    loose_names: FxHashMap<(Option<ClassId>, &'a str), u32>,
}

/// The numbers that a [`Layout`] has given out, which the shadow heap rests on, in a form that borrows nothing.
#[derive(Clone, Serialize, Deserialize)]
pub struct SavedLayout {
    records_read: usize,
    types: Vec<SavedType>,
    numbered: FxHashMap<u32, TypeId>,
    statics: Vec<(SavedOwner, String, u32)>,
    loose_names: Vec<(Option<ClassId>, String, u32)>,
}

#[derive(Clone, Serialize, Deserialize)]
struct SavedType {
    name: String,
    class: Option<ClassId>,
    reflects: Option<Field>,
}

#[derive(Clone, Serialize, Deserialize)]
enum SavedOwner {
    Traced(ClassId),
    Untraced(String),
}

impl<'a> Layout<'a> {
    pub fn save(&self) -> SavedLayout {
        let save_type =
            |known: &Type<'_>| SavedType { name: known.name.into(), class: known.class, reflects: known.reflects };
        let save_owner = |owner: Resolved<'_, ClassId>| match owner {
            Resolved::Traced(class) => SavedOwner::Traced(class),
            Resolved::Untraced(name) => SavedOwner::Untraced(name.into()),
        };
        SavedLayout {
            records_read: self.records_read,
            types: self.types.iter().skip(BUILT_IN_TYPES.len() + BRACKETS.len() - 1).map(save_type).collect(),
            numbered: self.numbered.clone(),
            statics: self
                .statics
                .iter()
                .map(|(&(owner, name), &index)| (save_owner(owner), name.into(), index))
                .collect(),
            loose_names: self.loose_names.iter().map(|(&(owner, name), &index)| (owner, name.into(), index)).collect(),
        }
    }

    /// Makes a new layout give the same numbers as the one that was saved. The names are kept in `arena`.
    pub fn restore(&mut self, saved: &SavedLayout, arena: &'a Bump) {
        for &SavedType { ref name, class, reflects } in &saved.types {
            let id = self.add_type(arena.alloc_str(name), class);
            self.types[id].reflects = reflects;
        }
        for (owner, name, index) in &saved.statics {
            let owner = match owner {
                SavedOwner::Traced(class) => Resolved::Traced(*class),
                SavedOwner::Untraced(name) => Resolved::Untraced(&*arena.alloc_str(name)),
            };
            self.statics.insert((owner, arena.alloc_str(name)), *index);
        }
        for (owner, name, index) in &saved.loose_names {
            self.loose_names.insert((*owner, arena.alloc_str(name)), *index);
        }
        (self.records_read, self.numbered) = (saved.records_read, saved.numbered.clone());
    }

    pub fn new(program: &'a Program, models: &'a Models, records: &'a boxcar::Vec<TypeRecord>) -> Self {
        let types = BUILT_IN_TYPES
            .map(|(name, nature)| Type {
                name,
                class: None,
                nature,
                kinds: ClassKinds::default(),
                is_proxy: false,
                row: None,
                reflects: None,
            })
            .into_iter()
            .collect();
        let (by_name, numbered, statics, loose_names) = Default::default();
        let mut layout =
            Layout { program, models, records, records_read: 0, types, by_name, numbered, statics, loose_names };
        layout.types[TypeId::FILLED_ARRAY].row = Some(TypeId::UNKNOWN);
        layout.by_name.insert((&BRACKETS[..1], None), TypeId::ARRAY);
        (2..=BRACKETS.len()).for_each(|dimensions| _ = layout.add_type(&BRACKETS[..dimensions], None));
        layout
    }

    pub fn numbered(&mut self, number: u32) -> TypeId {
        while !self.numbered.contains_key(&number) && self.records_read < self.records.count() {
            self.records_read += 1;
            self.declare(&self.records[self.records_read - 1]);
        }
        self.numbered.get(&number).copied().unwrap_or_default()
    }

    fn declare(&mut self, record: &'a TypeRecord) {
        let mut id = self.named(&record.name, self.program.find_class_in(&[record.loader], &record.name));
        if let Some((declaring, name)) = &record.reflects {
            let owner = self.numbered.get(declaring).and_then(|&declaring| self.types[declaring].class);
            let reflects = owner.and_then(|owner| self.field_named(owner, name));
            id = self.types.push(Type { reflects, ..self.types[id].clone() });
        }
        self.numbered.insert(record.number, id);
    }

    /// In a live run, a class may have been named before its superclasses had arrived.
    pub fn revise_natures(&mut self) {
        for id in self.types.indices() {
            if let Type { name, class: class @ Some(_), nature: Nature::Opaque, .. } = self.types[id] {
                self.types[id].nature = self.nature(name, class);
            }
        }
    }

    /// The type that code in `from` means by `name`.
    pub fn resolve(&mut self, from: ClassId, name: &'a str) -> TypeId {
        self.named(name, self.program.find_class(from, name))
    }

    pub fn of_class(&mut self, class: ClassId) -> TypeId {
        self.named(&self.program.class(class).name, Some(self.program.classes[class].original))
    }

    /// The type of an array that was made with so many dimensions at once.
    pub fn array(&self, dimensions: u8) -> TypeId {
        self.by_name[&(&BRACKETS[..usize::from(dimensions).clamp(1, BRACKETS.len())], None)]
    }

    fn named(&mut self, name: &'a str, class: Option<ClassId>) -> TypeId {
        self.by_name.get(&(name, class)).copied().unwrap_or_else(|| self.add_type(name, class))
    }

    /// Each reflected field has a type to itself, so a name can come again. It goes on meaning the first such type.
    fn add_type(&mut self, name: &'a str, class: Option<ClassId>) -> TypeId {
        let nature = self.nature(name, class);
        let kinds = self.models.kinds_of(class.map_or(name, |class| self.program.untraced_base(class)));
        // Rows need no type of their own unless they have rows in turn, or the trace gives them one.
        let dimensions = name.bytes().take_while(|&letter| letter == b'[').count();
        let row = self.by_name.get(&(&BRACKETS[..dimensions.clamp(1, BRACKETS.len()) - 1], None)).copied();
        let is_proxy = name.contains("$Proxy");
        let id = self.types.push(Type { name, class, nature, kinds, is_proxy, row, reflects: None });
        self.by_name.entry((name, class)).or_insert(id);
        id
    }

    fn nature(&self, name: &str, class: Option<ClassId>) -> Nature {
        match class.map_or(name, |class| self.program.untraced_base(class)) {
            _ if name.starts_with('[') => Nature::Array,
            base if ddst_jdk::packages::is_stateless_base(base) => Nature::Traced,
            _ if class.is_none() && self.models.is_immutable(name) => Nature::Immutable,
            _ => Nature::Opaque,
        }
    }

    /// How many slots an instance of the class has.
    pub fn slot_count(&self, class: ClassId) -> usize {
        self.program
            .lineage(class)
            .map(|class| self.program.class(class).fields.iter().filter(|f| !f.is_static()).count())
            .sum()
    }

    /// The static fields of traced classes that have been used.
    pub fn statics(&self) -> impl Iterator<Item = (ClassId, &'a str, Field)> {
        self.statics.iter().filter_map(|(&(owner, name), &index)| Some((owner.traced()?, name, Field::Static(index))))
    }

    pub fn loose_count(&self) -> u32 {
        self.loose_names.len() as u32
    }

    pub fn static_count(&self) -> usize {
        self.statics.len()
    }

    pub fn field(&mut self, from: ClassId, field: MemberRef<'a>, is_static: bool) -> Field {
        match self.program.resolve_field(from, field) {
            Resolved::Traced((class, position)) => self.declared(class, position),
            Resolved::Untraced(owner) if is_static => self.static_field(Resolved::Untraced(owner), field.name),
            Resolved::Untraced(_) => self.loose(None, field.name),
        }
    }

    /// The field called `name` that a class declares or inherits.
    pub fn field_named(&mut self, class: ClassId, name: &str) -> Option<Field> {
        let position = |class| self.program.class(class).fields.iter().position(|field| &*field.name == name);
        let (class, position) =
            self.program.supertypes(class).into_iter().find_map(|class| Some((class, position(class)?)))?;
        Some(self.declared(class, position))
    }

    pub fn declared(&mut self, class: ClassId, position: usize) -> Field {
        let fields = &self.program.class(class).fields;
        if fields[position].is_static() {
            return self.static_field(Resolved::Traced(class), &fields[position].name);
        }
        // Above an excluded superclass there may be traced ones again, whose slots would collide with these.
        if !self.program.untraced_base(class).starts_with("java/") {
            return self.loose(Some(class), &fields[position].name);
        }
        let inherited = self.program.superclass(class).map_or(0, |parent| self.slot_count(parent));
        Field::Slot((inherited + fields[..position].iter().filter(|field| !field.is_static()).count()) as u32)
    }

    /// `System.in`, `System.out` or `System.err`.
    pub fn standard_stream(&mut self, name: &'static str) -> Field {
        self.static_field(Resolved::Untraced("java/lang/System"), name)
    }

    fn static_field(&mut self, owner: Resolved<'a, ClassId>, name: &'a str) -> Field {
        let next = self.statics.len() as u32;
        Field::Static(*self.statics.entry((owner, name)).or_insert(next))
    }

    fn loose(&mut self, owner: Option<ClassId>, name: &'a str) -> Field {
        let next = self.loose_names.len() as u32;
        Field::Loose { name: *self.loose_names.entry((owner, name)).or_insert(next), is_shared: owner.is_none() }
    }
}
