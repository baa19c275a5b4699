//! What a run of a method records beside its events, when values are on. Part of the trace format.
//!
//! Replay computes constants, locals and arithmetic by itself, and passes arguments and results between traced methods.
//! The rest is *noted*: what comes out of untraced code, and what is loaded from the heap. The agent cannot tell which loads see
//! the work of untraced code or of a racing thread, so it notes them all, unless the events hold the value already.

use super::calls::returns_builder;
use super::{Callee, Plan, ValueLocation, ValueProbe, ValueType};
use crate::{Body, Class, Constant, Insn, Kind, Literal, Op, Slot};

/// How a value is noted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Note {
    Whole(Kind),
    /// The same, unless a traced method that the call entered directly has returned it.
    UnlessDirect(Kind),
    /// The events have just named the object. The note says what more there is to know, such as a string's text.
    Details,
}

impl Note {
    fn beside(record: ValueProbe) -> Option<Note> {
        (record.value_type == ValueType::Object).then_some(Note::Details)
    }
}

impl Plan {
    /// The note of what `op`, which is the instruction `insn`, leaves on top of the stack.
    pub fn note_after(&self, class: &Class, insn: Insn, op: &Op) -> Option<Note> {
        let step = self.steps[insn];
        let whole = match *op {
            Op::Push(Literal::Pooled(_, constant)) if matches!(class.pool.get(constant), Constant::String(_)) => {
                return None;
            }
            Op::Push(Literal::Pooled(..)) | Op::Get(_) | Op::ArrayLoad(_) | Op::ArrayLength | Op::InstanceOf(_) => {
                op.result().map(Note::Whole)
            }
            Op::Invoke(invoke) if class.lambda_target(invoke.method).is_some() || returns_builder(op, &class.pool) => {
                return None;
            }
            Op::Invoke(invoke) if step.callee == Some(Callee::Traced) => invoke.result.map(Note::UnlessDirect),
            Op::Invoke(invoke) => invoke.result.map(Note::Whole),
            _ => return None,
        };
        step.record.filter(|record| record.place == ValueLocation::Top).map_or(whole, Note::beside)
    }

    /// The note of a parameter, or of the receiver, when the caller is not traced. A constructor's receiver has none.
    pub fn note_on_callback(&self, slot: Slot, kind: Kind) -> Option<Note> {
        self.callback_record(slot).map_or(Some(Note::Whole(kind)), Note::beside)
    }

    pub fn callback_record(&self, slot: Slot) -> Option<ValueProbe> {
        self.callback_entry.iter().copied().find(|record| record.place == ValueLocation::Local(slot))
    }

    /// Whether `op` is a *release*: a place from which on another thread may be sure of what this one has written. With values
    /// on, a thread makes sure there that it holds the newest stamp. Each return from a callback or from a synchronised method is
    /// a release too, and so is each write of a volatile field.
    pub fn is_release(&self, class: &Class, insn: Insn, op: &Op) -> bool {
        let Op::Invoke(invoke) = *op else { return *op == Op::MonitorExit };
        class.pool.member(invoke.method).is_ok_and(|method| match self.steps[insn].callee {
            // A subclass of `Thread` inherits it.
            Some(Callee::Traced) => method.name == "start",
            Some(Callee::Untraced) => method.name != "<init>" && !is_solitary(method.owner),
            _ => false,
        })
    }
}

/// Whether a method is so long that it may do without notes, to stay within the JVM's limits. It then says so on each entry.
pub fn may_lack_notes(body: &Body) -> bool {
    body.code.ops.len() >= 500
}

/// Classes whose calls are many, and seldom hand work to another thread. Where one does, some values are only unknown.
fn is_solitary(class: &str) -> bool {
    let is_collection = |name: &str| {
        matches!(name, "List" | "Map" | "Set" | "Iterator" | "ArrayList" | "HashMap" | "Arrays" | "Objects")
    };
    matches!(class, "" | "java/lang/String" | "java/lang/StringBuilder" | "java/lang/System" | "java/lang/Enum")
        || class.strip_prefix("java/util/").is_some_and(is_collection)
}
