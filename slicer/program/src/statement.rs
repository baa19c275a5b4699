//! Statements: the places in the code that the nodes of the dynamic and of the static graph stand for.

use crate::MethodId;
use crate::translation::ApplicationId;
use ddst_bytecode::Insn;
use serde::{Deserialize, Serialize};

/// The sort of a [`Statement`] tells apart the nodes that one instruction can make.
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
    /// A call has reached the proxy that stands before the statement's method. It is that method's `ph_root`.
    Proxied,
    /// A proxy runs this advice there.
    Intercepted(MethodId),
    /// A proxy has passed this around advice over there, because its residue failed.
    PassedOver(MethodId),
    /// An annotation there is given to this parameter of an advice, counted from 0.
    BoundAnnotation(MethodId, u8),
    /// What the instruction would have done, had it run. `test` is how the condition that skipped it came out.
    Omission {
        deed: Omitted,
        test: Option<bool>,
    },
}

/// What an instruction that did not run would have done.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Omitted {
    Write,
    Throw,
    /// It calls code that was never loaded, so the worst is assumed.
    Unknown,
}

impl Sort {
    /// Whether its nodes are only bookkeeping, and stand for nothing that ran.
    pub fn is_hidden(self) -> bool {
        matches!(self, Sort::Hidden | Sort::Omission { .. })
    }
}

/// A statement is a place in the code that nodes of a dependence graph stand for. A run may execute it many times.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Statement {
    pub method: MethodId,
    pub insn: Insn,
    pub sort: Sort,
}
