//! What the dynamic and the static graph are both made of: statements, and the ways in which one depends on another.

use crate::program::MethodId;
use crate::translation::ApplicationId;
use ddst_bytecode::Insn;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Dependence {
    Value,
    /// On the reference or index through which a location was reached.
    Address,
    Control,
    /// From a join point to its pointcut, and on to the advice.
    Weaving,
}

impl Dependence {
    /// What an arc of this kind comes to, with a `later` one after it.
    pub fn then(self, later: Dependence) -> Dependence {
        if self == Dependence::Control || later == Dependence::Value { self } else { later }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Sort {
    /// A computation, on the line of its instruction.
    Code,
    /// An untraced call that has no model.
    Assumed,
    /// Bookkeeping of a library model, on no line.
    Hidden,
    /// A method's or advice's entry; for what lies beneath an around advice, `ph_proceed`.
    Entry,
    /// `ph_root`
    Root,
    /// `ph_decision`
    Decision(Option<ApplicationId>),
    /// The pointcut of an advice that runs.
    Pointcut(ApplicationId),
    Soften(u32),
}

/// A static node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Statement {
    pub method: MethodId,
    pub insn: Insn,
    pub sort: Sort,
}

/// Which dependences a slice follows.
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
    pub fn follows(self, dependence: Dependence) -> bool {
        match dependence {
            Dependence::Value => true,
            Dependence::Address => self != Deps::Thin,
            Dependence::Control | Dependence::Weaving => self == Deps::All,
        }
    }
}
