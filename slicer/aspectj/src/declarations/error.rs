//! The ways an aspect's description can be defective.

/// Limits the height of every tree, so that no input can overflow the stack of the code that reads or walks it.
pub(super) const MAX_DEPTH: usize = 128;

/// This is the result of reading a part of an aspect's description.
pub(super) type Result<T> = std::result::Result<T, Error>;

/// This error says why the AspectJ attributes or annotations of a class could not be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// An attribute ends early or names the wrong constant.
    #[error("malformed attribute: {0}")]
    Bytes(#[from] ddst_bytecode::Error),
    /// An attribute goes on after its last known item.
    #[error("an AspectJ attribute is longer than its content")]
    TrailingBytes,
    /// A tag that no known AspectJ version writes.
    #[error("unknown {what} tag {tag}")]
    UnknownTag { what: &'static str, tag: u8 },
    /// A tree is higher than any that a programmer would write.
    #[error("a pointcut or annotation is nested more than {MAX_DEPTH} deep")]
    TooDeep,
    /// The text of an annotation is not a pointcut.
    #[error("expected {expected} at offset {offset} of the pointcut `{text}`")]
    Syntax { text: String, offset: usize, expected: &'static str },
}
