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
    /// On what a branch tested, where its other arm could have written the value or thrown an exception.
    Potential,
}

impl Dependence {
    /// What an arc of this kind comes to, with a `later` one after it.
    #[inline]
    pub fn then(self, later: Dependence) -> Dependence {
        if matches!(self, Dependence::Control | Dependence::Potential) || later == Dependence::Value {
            self
        } else {
            later
        }
    }
}

/// This says which dependences a slice follows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Deps {
    #[default]
    All,
    /// None on control.
    Data,
    /// Nor on the references and indexes through which values were reached.
    Thin,
    /// All, and those on branches that kept a write or an exception from happening. Only backward, with a stored graph.
    Potential,
}

impl Deps {
    #[inline]
    pub fn follows(self, dependence: Dependence) -> bool {
        match dependence {
            Dependence::Value => true,
            Dependence::Address => self != Deps::Thin,
            Dependence::Control | Dependence::Weaving => matches!(self, Deps::All | Deps::Potential),
            Dependence::Potential => self == Deps::Potential,
        }
    }
}
