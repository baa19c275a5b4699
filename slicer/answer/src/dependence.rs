//! The ways in which one operation depends on another, and which of them a slice follows.

use serde::{Deserialize, Serialize};

/// This is the kind of an arc, in the dynamic and in the static graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Dependence {
    /// On a value that it used.
    Value,
    /// On the reference or index through which a location was reached.
    Address,
    /// On the branch, call or throw that decided that it runs.
    Control,
    /// From a join point to its pointcut, and on to the advice.
    Weaving,
}

impl Dependence {
    /// What an arc of this kind comes to, with a `later` one after it.
    #[inline]
    pub fn then(self, later: Dependence) -> Dependence {
        if self == Dependence::Control || later == Dependence::Value { self } else { later }
    }
}

/// This says which dependences a slice follows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Deps {
    #[default]
    All,
    /// None on control.
    Data,
    /// Nor on the references and indexes through which values were reached.
    Thin,
}

impl Deps {
    #[inline]
    pub fn follows(self, dependence: Dependence) -> bool {
        match dependence {
            Dependence::Value => true,
            Dependence::Address => self != Deps::Thin,
            Dependence::Control | Dependence::Weaving => self == Deps::All,
        }
    }
}
