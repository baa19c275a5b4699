//! What replay knows of a value: the node that made it and, where replay needs that, the value itself.

use crate::records::ids::NodeId;
use crate::state::heap::Handle;
use ddst_bytecode::Insn;
use serde::{Deserialize, Serialize};

/// What a local, a stack slot or a location in the heap holds.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Value {
    /// The operation that wrote it last.
    pub node: NodeId,
    pub word: Word,
}

impl Value {
    /// A reference to `object`.
    #[inline(always)]
    pub fn of(node: NodeId, object: Handle) -> Value {
        Value { node, word: object.into() }
    }

    #[inline(always)]
    pub fn object(self) -> Handle {
        self.word.object()
    }
}

/// The part of a value that replay works out. As in the JVM, the word does not say what it is; the code that reads it does.
///
/// It is one of three things: the object that a reference points to, an `int` that an array index depends on, or the
/// instruction to which a subroutine returns. For any other value it means nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Word(u32);

impl Word {
    /// For a value that replay does not follow. As an object it is [`Handle::NONE`].
    pub const NONE: Word = Word(0);

    /// An `int`, as its bits. Java's arithmetic is the wrapping arithmetic on these.
    #[inline(always)]
    pub fn of_int(bits: u32) -> Word {
        Word(bits)
    }

    pub fn of_return_address(insn: Insn) -> Word {
        Word(insn.raw())
    }

    #[inline(always)]
    pub fn object(self) -> Handle {
        Handle::from_raw_unchecked(self.0)
    }

    #[inline(always)]
    pub fn int(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn return_address(self) -> Insn {
        Insn::from_raw(self.0)
    }
}

impl From<Handle> for Word {
    #[inline(always)]
    fn from(object: Handle) -> Word {
        Word(object.raw())
    }
}
