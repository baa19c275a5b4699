//! The program's values: beside a slice's lines, in a stack, and over time.

use crate::construct::{apply, constructible};
use crate::{Location, Origin};
use serde::{Deserialize, Serialize};

/// This is a variable, a field or an element, with what it held at one moment.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NamedValue {
    /// `total`, `[2]`, or a map's key in brackets. It is empty for a method's result.
    pub name: String,
    /// As it is declared: `int`, `java.util.List`.
    pub type_name: String,
    /// As `String.valueOf` gives it. Most objects are their class and number: `Cart#12`. `None` if it is not known.
    pub text: Option<String>,
    pub quoting: Quoting,
    /// The length of a string that is cut, or the size of an array or a collection.
    pub length: Option<u64>,
    /// An object's fields, or the first of its elements. `None` if they are not known, or were not asked for.
    pub parts: Option<Vec<NamedValue>>,
}

/// This says how source code would spell a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Quoting {
    None,
    Character,
    String,
}

/// This is what one occurrence of a line read and wrote.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineValues {
    /// From 1.
    pub occurrence: u64,
    pub read: Vec<NamedValue>,
    /// With what it returned.
    pub written: Vec<NamedValue>,
}

/// These are the states at the chosen occurrences of a line.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct States {
    pub origin: Origin,
    pub states: Vec<State>,
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// A state is a thread's stack, as an occurrence starts.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// From 1.
    pub occurrence: u64,
    pub thread: String,
    /// Innermost first.
    pub frames: Vec<StackFrame>,
}

/// This is a method or an advice that is running.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackFrame {
    pub member: String,
    pub location: Location,
    pub origin: crate::Provenance,
    pub variables: Vec<NamedValue>,
    /// The static fields of its class. Only the innermost frame has them.
    pub statics: Vec<NamedValue>,
}

/// A history lists the writes of one variable, field or element.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct History {
    pub origin: Origin,
    /// In the order of replay.
    pub writes: Vec<Write>,
    /// How many earlier writes are left out, because there are too many.
    pub left_out: u64,
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// This is one change in a [`History`].
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Write {
    pub location: Location,
    pub member: String,
    /// From 1.
    pub occurrence: u64,
    pub thread: String,
    pub value: NamedValue,
    pub kind: WriteKind,
    /// The innermost advice that was running, and had not proceeded: `demo.Discount.around`.
    pub advice: Option<String>,
    /// Whether it came once the criterion's occurrence had started.
    pub is_later: bool,
}

/// This says how a [`Write`] came about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum WriteKind {
    Assigned,
    /// It is a parameter, and this is its argument.
    Passed,
    /// The line read a value that no traced write explains. Untraced code, or a racing thread, has written it.
    Found,
}

/// This is an argument or a result that an around advice has replaced. A result has the empty name.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdviceChange {
    /// The line of the join point.
    pub location: Option<Location>,
    pub before: NamedValue,
    pub after: NamedValue,
}
