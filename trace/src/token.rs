//! The events of one thread, as a stream of tokens.
//!
//! A token is a lead byte below 0x80, which gives its length, and then fields of 7-bit groups, lowest
//! first, each with its top bit set. So no byte is zero, and a lead can be found from any position:
//! the agent reads a buffer that Java is still filling up to its first zero, and replay finds the
//! next interruption with a plain byte search.
//!
//! From format 2 on, most entries and returns are *implied*: replay can tell what they are, so they have no token.
//! Where their count matters it stands in a GAP, a single byte with its top bit set. `docs/trace-format.md` has the rules.
//!
//! The agent's build script includes this file, to give the Java probes the same constants.

macro_rules! shared_constants {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $value:expr;)*) => {
        $($(#[$doc])* pub const $name: $type = $value;)*
        /// The constants that the probes need, by name.
        pub const SHARED_CONSTANTS: &[(&str, u32)] = &[$((stringify!($name), $name as u32)),*];
    };
}
pub(crate) use shared_constants;

shared_constants! {
    NOT_TAKEN: u8 = 0x01;
    TAKEN: u8 = 0x02;
    /// A call came back.
    RETURNED: u8 = 0x03;
    /// A `super(…)` or `this(…)` call came back.
    CONSTRUCTED: u8 = 0x04;
    /// A backward `goto` was passed.
    TICK: u8 = 0x05;
    /// A method that began with `CALLBACK` or `UPCALL` returned.
    LEAVE: u8 = 0x06;
    NULL: u8 = 0x07;
    /// An object that the agent had no memory to number.
    UNKNOWN: u8 = 0x08;
    /// Method (3 groups): entered straight from the traced call in progress.
    ENTER: u8 = 0x09;
    /// Method (3): entered from untraced code.
    CALLBACK: u8 = 0x0A;
    /// A number in 2, 3 or 5 groups.
    NUMBER_2: u8 = 0x0B;
    NUMBER_3: u8 = 0x0C;
    NUMBER_5: u8 = 0x0D;
    /// Type (3), number (5): an object seen for the first time.
    INTRODUCE: u8 = 0x0E;
    /// Method (3): entered by the JVM in the middle of an instruction, as a class initialiser is.
    UPCALL: u8 = 0x10;
    /// Instruction plus 1, or 0 (3), growth of the stamp (5): what follows comes after all lower stamps.
    STAMP: u8 = 0x11;
    /// Method (3), depth (3), instruction (3), handler plus 1, or 0 (3), type (3), object (5).
    THROWN: u8 = 0x12;
    /// The tables of last values and of last callees are cleared, and take their full size.
    GROW: u8 = 0x13;
    /// From here to 0x7F, the lead is itself a number from 0.
    SMALL_NUMBER: u8 = 0x20;
    SMALL_NUMBERS: u32 = 0x60;
    /// The most implied events in a row. A GAP is their count negated, so that a probe can count down from an empty byte.
    MAX_GAP: u8 = 127;
    /// In a THROWN token, in place of an instruction: the call in progress threw.
    IN_CALL: u32 = 0xFFFF;
    /// Below this, what a caller tells its callee is no signature but a marker of the agent's.
    FIRST_SIGNATURE: u16 = 4;
    /// The sizes of a thread's tables of last values and of last callees.
    FIRST_TABLE_SIZE: u32 = 64;
    FULL_TABLE_SIZE: u32 = 8192;
    /// The most branch probes in a row that do not check for room in the buffer. This is not part of the format.
    MAX_UNCHECKED_BRANCHES: u32 = 16;
    /// Depths wrap at this many frames.
    DEPTH_MODULUS: u32 = 1 << 15;
    /// How many object numbers are leased in one epoch.
    NUMBERS_PER_EPOCH: u32 = 1 << 18;
    /// Methods and types are numbered below this.
    NUMBER_LIMIT: u32 = 1 << 21;
}

pub const FIRST_VERSION_WITH_GAPS: u32 = 2;

/// The longest token that is not an interruption.
pub const MAX_ORDINARY_LENGTH: usize = 9;

/// The entry, before masking, that a method's record has in the table of last values.
pub fn prediction_site(method: u32, ordinal: u32) -> u16 {
    (method.wrapping_mul(37).wrapping_add(ordinal) & 0x7FFF) as u16
}

/// A hash of what a call and its callee have in common: the name, the descriptor, and for a constructor the class.
/// Before masking, it is also the call's entry in the table of last callees.
pub fn signature(class: &str, name: &str, descriptor: &str) -> u16 {
    let class = if name == "<init>" { class } else { "" };
    // FNV-1a. It is spelt out because the format depends on every bit of it.
    let bytes = class.bytes().chain(name.bytes()).chain(descriptor.bytes());
    let hash = bytes.fold(0x811C_9DC5u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    (((hash ^ hash >> 15) & 0x7FFF) as u16).max(FIRST_SIGNATURE)
}

/// How many implied events a token stands for, if it is a GAP.
#[inline]
pub fn gap(byte: u8) -> Option<u8> {
    (byte > 0x80).then(|| byte.wrapping_neg())
}

/// Whether a token comes exactly where it stands: any implied events before it are counted by a GAP.
/// Before any other token there may be more of them, as many as the code needs to reach that token's probe.
#[inline]
pub fn is_placed(lead: u8) -> bool {
    const PLACED: u32 = 0xFFFF << UPCALL | 1 << RETURNED | 1 << CONSTRUCTED | 1 << ENTER | 1 << CALLBACK;
    lead < SMALL_NUMBER && PLACED >> lead & 1 != 0
}

/// Whether a token with this lead can turn up between any two others.
#[inline]
pub fn is_interruption(lead: u8) -> bool {
    lead & 0xF0 == UPCALL
}

pub fn is_lead(byte: u8) -> bool {
    byte < 0x80
}

/// The length of the token that starts with `lead`, if there is such a token.
pub fn length(lead: u8) -> Option<usize> {
    match lead {
        NOT_TAKEN..=UNKNOWN | GROW | SMALL_NUMBER..=0x7F | 0x81.. => Some(1),
        NUMBER_2 => Some(3),
        ENTER | CALLBACK | UPCALL | NUMBER_3 => Some(4),
        NUMBER_5 => Some(6),
        INTRODUCE | STAMP => Some(9),
        THROWN => Some(21),
        _ => None,
    }
}

/// How many bytes at the start of `bytes` are whole tokens. A GAP counts only if a lead follows it, since the probes
/// change the last one in place.
pub fn whole_prefix(bytes: &[u8]) -> usize {
    let mut end = 0;
    while let Some(token) = bytes.get(end).and_then(|&lead| bytes.get(end..end + length(lead)?)) {
        let may_change = gap(token[0]).is_some() && !bytes.get(end + 1).is_some_and(|&next| next != 0 && is_lead(next));
        if may_change || token[1..].iter().any(|&byte| is_lead(byte)) {
            break;
        }
        end += token.len();
    }
    end
}

/// The value of a field.
#[inline]
pub fn field(groups: &[u8]) -> u64 {
    groups.iter().rev().fold(0, |value, group| value << 7 | u64::from(group & 0x7F))
}

/// Numbers stand for signed values, in the order 0, -1, 1, -2, …
#[inline]
pub fn signed(number: u32) -> i32 {
    (number >> 1) as i32 ^ -((number & 1) as i32)
}
