//! The ways in which a class file can be malformed.

/// The result of reading or analysing a class file.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a class file, or one of its methods, cannot be read or analysed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The bytes do not start with `CAFEBABE`.
    #[error("not a class file")]
    NotAClass,
    /// A structure runs past the end of the bytes that hold it.
    #[error("the class file ends inside a structure")]
    Truncated,
    /// The constant pool holds a tag that no class file version defines.
    #[error("unknown constant pool tag {0}")]
    UnknownConstantTag(u8),
    /// An index points outside the pool, or at the wrong sort of constant.
    #[error("constant {index} is not {expected}")]
    WrongConstant { index: u16, expected: &'static str },
    /// A field or method descriptor does not follow the grammar.
    #[error("malformed descriptor {0:?}")]
    BadDescriptor(String),
    /// The code holds a byte that is no instruction.
    #[error("unknown opcode {opcode} at offset {offset}")]
    UnknownOpcode { opcode: u8, offset: u32 },
    /// A jump, a handler or a frame points between instructions.
    #[error("offset {0} is not the start of an instruction")]
    BadOffset(i64),
    /// An instruction names a local variable beyond `max_locals`.
    #[error("local variable {0} is out of range")]
    BadLocal(u16),
    /// The code is empty, over 64 KB, or can run past its last instruction.
    #[error("the code has no proper end")]
    NoEnd,
    /// The operand stack underflows, overflows, or has two heights at one instruction.
    #[error("the operand stack is inconsistent at offset {0}")]
    BadStack(u32),
    /// A `StackMapTable` holds a reserved tag, or removes locals that are not there.
    #[error("malformed stack map frame")]
    BadFrame,
    /// An annotation holds an unknown tag, or is nested without end.
    #[error("malformed annotation")]
    BadAnnotation,
    /// The code may be legal, but no compiler writes anything that costs so much to analyse.
    #[error("its code has too many handlers, jumps or operands to analyse")]
    TooIntricate,
}
