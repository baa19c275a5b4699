//! The registers of a frame: a few special ones, then the locals, the operand stack, and scratch.

use ddst_bytecode::Slot;

index_vec::define_index_type! {
    /// A position in a frame's row of [`Value`](crate::heap::Value)s.
    pub struct Register = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

/// How many scratch registers a segment may use.
pub const SCRATCH_REGISTERS: usize = 320;

impl Register {
    /// Holds no node and no word.
    pub const EMPTY: Register = Register::from_raw_unchecked(0);
    /// The first node of the record being made.
    pub const BASE: Register = Register::from_raw_unchecked(1);
    /// The branch whose control region the code is in, or else the entry.
    pub const CONTROL: Register = Register::from_raw_unchecked(2);
    /// The method's entry.
    pub const ENTRY: Register = Register::from_raw_unchecked(3);
    /// The `ph_root` of the shadow in progress.
    pub const JOIN_POINT: Register = Register::from_raw_unchecked(4);
    /// The last residue test of the advice in progress.
    pub const DECISION: Register = Register::from_raw_unchecked(5);
    /// The operation that threw the exception caught last.
    pub const CAUGHT: Register = Register::from_raw_unchecked(6);
    /// The node of the branch, call or throw that ends a segment. On entry, the caller's.
    pub const EXIT: Register = Register::from_raw_unchecked(7);
    pub const FIRST_LOCAL: Register = Register::from_raw_unchecked(8);

    #[inline(always)]
    pub fn local(slot: Slot) -> Register {
        Register::FIRST_LOCAL + usize::from(slot)
    }
}
