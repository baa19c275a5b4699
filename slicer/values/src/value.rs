//! What a local, an operand, a field or an element holds.

use ddst_replay::Recorded;
use ddst_trace::RawText;
use std::sync::Arc;

/// A value of the program. As in the JVM, only a declared type tells an `int` from a `char` or a `boolean`.
#[derive(Debug, Clone, Default)]
pub enum Value {
    /// Also the second word of a `long` or a `double`.
    #[default]
    Unknown,
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Null,
    /// An object, by its number in the trace.
    Object(u32),
    /// An object that has no number, or none yet. The serial tells it from other such objects.
    Unnumbered {
        serial: u32,
        class: Name,
    },
    /// An object that never changes, and is known by what it says.
    Constant(Arc<Constant>),
}

/// A string, a box, or an object that has been printed.
#[derive(Debug)]
pub enum Constant {
    Text(Text),
    /// With the letter of its primitive type.
    Boxed(u8, Value),
    Printed(Text),
}

/// The start of a string.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Text {
    pub units: Vec<u16>,
    /// Of the whole string.
    pub length: u32,
}

index_vec::define_index_type! {
    /// The name of a class, or the descriptor of an array, in [`Code::names`](crate::code::Code::names).
    pub struct Name = u32;
}

/// What tells one object from all others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Identity {
    Number(u32),
    Serial(u32),
}

impl Text {
    pub fn of(text: &str) -> Text {
        let units = Vec::from_iter(text.encode_utf16());
        Text { length: units.len() as u32, units }
    }

    pub fn is_whole(&self) -> bool {
        self.units.len() == self.length as usize
    }

    /// `None` if the parts that were cut off would decide.
    pub fn equals(&self, other: &Text) -> Option<bool> {
        let differs = self.length != other.length || self.units.iter().zip(&other.units).any(|(one, two)| one != two);
        (differs || self.is_whole() && other.is_whole()).then_some(!differs)
    }
}

impl From<RawText<'_>> for Text {
    fn from(raw: RawText<'_>) -> Text {
        Text { units: raw.units(), length: raw.length }
    }
}

impl From<Constant> for Value {
    fn from(constant: Constant) -> Value {
        Value::Constant(Arc::new(constant))
    }
}

impl From<Recorded> for Value {
    fn from(recorded: Recorded) -> Value {
        match recorded {
            Recorded::Int(value) => Value::Int(value),
            Recorded::Null => Value::Null,
            Recorded::Object(number) => Value::Object(number),
            Recorded::Unknown => Value::Unknown,
        }
    }
}

impl Value {
    /// What a field or an element of this type holds at first.
    pub fn default_of(descriptor: &str) -> Value {
        match descriptor.as_bytes().first() {
            Some(b'J') => Value::Long(0),
            Some(b'F') => Value::Float(0.0),
            Some(b'D') => Value::Double(0.0),
            Some(b'L' | b'[') => Value::Null,
            _ => Value::Int(0),
        }
    }

    pub fn is_known(&self) -> bool {
        !matches!(self, Value::Unknown)
    }

    pub fn int(&self) -> Option<i32> {
        if let Value::Int(value) = *self { Some(value) } else { None }
    }

    pub fn identity(&self) -> Option<Identity> {
        match *self {
            Value::Object(number) => Some(Identity::Number(number)),
            Value::Unnumbered { serial, .. } => Some(Identity::Serial(serial)),
            _ => None,
        }
    }

    pub fn constant(&self) -> Option<&Constant> {
        if let Value::Constant(constant) = self { Some(constant) } else { None }
    }

    pub fn text(&self) -> Option<&Text> {
        if let Constant::Text(text) = self.constant()? { Some(text) } else { None }
    }

    /// Whether two values are the same bits, the same object, or equal constants. `None` if that cannot be told.
    pub fn is_same_as(&self, other: &Value) -> Option<bool> {
        use Value::*;
        match (self, other) {
            (Unknown, _) | (_, Unknown) => None,
            (Int(left), Int(right)) => Some(left == right),
            (Long(left), Long(right)) => Some(left == right),
            (Float(left), Float(right)) => Some(left.to_bits() == right.to_bits() || left.is_nan() && right.is_nan()),
            (Double(left), Double(right)) => Some(left.to_bits() == right.to_bits() || left.is_nan() && right.is_nan()),
            (Null, other) | (other, Null) => Some(matches!(other, Null)),
            (Object(left), Object(right)) => Some(left == right),
            (Constant(left), Constant(right)) => left.is_same_as(right),
            // An object may have got its number since, and a string may be known by its number alone.
            _ => (self.identity().is_some() && self.identity() == other.identity()).then_some(true),
        }
    }
}

impl Constant {
    fn is_same_as(&self, other: &Constant) -> Option<bool> {
        match (self, other) {
            (Constant::Text(left), Constant::Text(right)) => left.equals(right),
            (Constant::Boxed(letter, left), Constant::Boxed(same, right)) if letter == same => left.is_same_as(right),
            (Constant::Printed(_), Constant::Printed(_)) => None,
            _ => Some(false),
        }
    }
}
