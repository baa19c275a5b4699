//! The slices of all variables at one moment.

use crate::construct::{apply, constructible};
use crate::{Origin, Slice};
use serde::{Deserialize, Serialize};

/// This says where the program keeps a variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum VariableKind {
    Local,
    Static,
    Field,
    /// An object in an array or in an untraced container.
    Element,
}

/// This names one variable, and points to the slice of its value.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct VariableSlice {
    /// The shortest way to it: `total`, `cart.items`, `demo.Main.count`, `rows[2]`, or `list{2}` for a container's second object.
    pub name: String,
    pub kind: VariableKind,
    /// A position in [`Variables::slices`].
    pub slice: usize,
}

/// This holds the slice of every value that the program holds at one moment.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Variables {
    /// The moment is the end of this occurrence.
    pub origin: Origin,
    pub variables: Vec<VariableSlice>,
    /// Many variables have the same.
    pub slices: Vec<Slice>,
    pub complete: bool,
    pub warnings: Vec<String>,
}
