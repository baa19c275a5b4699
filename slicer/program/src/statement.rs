//! Statements: the places in the code that the nodes of the dynamic and of the static graph stand for.

use crate::MethodId;
use crate::translation::ApplicationId;
use ddst_bytecode::Insn;
use serde::{Deserialize, Serialize};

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
