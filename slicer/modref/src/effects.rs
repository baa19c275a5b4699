//! What a stretch of code may do, in terms of the variables that it starts with.

use ddst_bytecode::{Insn, Slot};
use ddst_program::{ClassId, MethodId};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// A longer way to an object is not followed. A write through it is then one to any object's field.
pub(crate) const MAX_PATH: usize = 3;

/// A field of a traced class: the class that declares it, and its position there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FieldKey {
    pub class: ClassId,
    pub position: usize,
}

/// The variable at which a [`Place`] starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Root {
    /// What this local holds as the code begins.
    Local(Slot),
    Static(FieldKey),
}

/// A way to an object, such as `this.cart.items`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Place {
    pub root: Root,
    pub path: SmallVec<[FieldKey; MAX_PATH]>,
}

/// A location, or a set of them, that may be written.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Write {
    Local(Slot),
    Static(FieldKey),
    Field(Place, FieldKey),
    /// The elements of an array, or the state that untraced code keeps for an object.
    Contents(Place),
    /// This field of any object. It also stands for a change to the contents of what the field refers to.
    AnyObject(FieldKey),
    /// The fields and the contents of an object that is given to code that was never loaded.
    Everything(Place),
    /// Any static field of the user's, which such code may also write.
    AnyStatic,
}

/// An exception that may be thrown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Throw<'a> {
    /// By a `throw` statement. `None` if the code does not show the exception's class.
    Explicit(Option<&'a str>),
    /// By the JVM, as for a null reference or an index out of bounds.
    ByJvm(&'static str),
    /// By an untraced method. It is taken to be one of the JDK's own exceptions.
    ByUntraced,
    /// By code that was never loaded.
    ByUnloaded,
}

/// Which object an operand may be. A new object is none of these, since no earlier write can be to it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Object {
    At(Place),
    /// An element or a view of the object at this place.
    Within(Place),
    /// An object that was reached through this field of some other.
    Behind(FieldKey),
    Unknown,
}

type Map<K, V> = IndexMap<K, V, FxBuildHasher>;

/// The effects of an arm or of a method, each with the first instruction that was found to have it.
#[derive(Debug, Clone, Default)]
pub struct Effects<'a> {
    pub writes: Map<Write, (MethodId, Insn)>,
    pub throws: Map<Throw<'a>, (MethodId, Insn)>,
    pub(crate) results: Map<Object, ()>,
}

impl Effects<'_> {
    /// Effects only grow as a summary is solved, so this tells whether it has changed.
    pub(crate) fn size(&self) -> usize {
        self.writes.len() + self.throws.len() + self.results.len()
    }
}

impl Object {
    /// The object in this field of this one.
    pub(crate) fn then(self, field: FieldKey) -> Object {
        match self {
            Object::At(mut place) if place.path.len() < MAX_PATH && !place.path.contains(&field) => {
                place.path.push(field);
                Object::At(place)
            }
            _ => Object::Behind(field),
        }
    }

    /// An element or a view of this object.
    pub(crate) fn inside(self) -> Object {
        if let Object::At(place) = self { Object::Within(place) } else { self }
    }

    pub(crate) fn write_field(self, field: FieldKey) -> Write {
        if let Object::At(place) = self { Write::Field(place, field) } else { Write::AnyObject(field) }
    }

    pub(crate) fn write_everything(self) -> Option<Write> {
        if let Object::At(place) = self { Some(Write::Everything(place)) } else { self.write_contents() }
    }

    /// Whoever reads an element has read its container, so a change to the container stands for one to the element.
    pub(crate) fn write_contents(self) -> Option<Write> {
        match self {
            Object::At(place) | Object::Within(place) => Some(Write::Contents(place)),
            Object::Behind(field) => Some(Write::AnyObject(field)),
            Object::Unknown => None,
        }
    }
}
