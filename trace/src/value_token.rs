//! The values of one thread, as a stream of tokens beside its events. Only a trace with values has them.
//!
//! A token is a tag and then little-endian fields. `docs/trace-format.md` has the rules. The agent's build script includes
//! this file, to give the Java probes the same constants.

use super::token::shared_constants;

shared_constants! {
    NULL: u8 = 0x01;
    /// The object that the events name at this place, of which there is no more to say.
    AS_IN_EVENTS: u8 = 0x02;
    /// Count (4): the tokens from here on come after so many CALLBACK, UPCALL and THROWN events.
    SECTION: u8 = 0x03;
    /// Bits (4) and bits (8).
    FLOAT: u8 = 0x04;
    DOUBLE: u8 = 0x05;
    /// Type (4): an object that has no number.
    UNNUMBERED: u8 = 0x06;
    /// The descriptor's letter (1). The token of the boxed value follows.
    BOXED: u8 = 0x07;
    /// A text follows, which is how the object prints.
    PRINTED: u8 = 0x08;
    /// Type (4), length (4). Tokens for the first elements follow.
    ARRAY: u8 = 0x09;
    /// Count (1). Tokens for so many elements follow, and for a map a key and a value each.
    LIST: u8 = 0x0A;
    SET: u8 = 0x0B;
    MAP: u8 = 0x0C;
    /// Flags (1), length (4), slot (1) if it is kept, and the first characters.
    TEXT: u8 = 0x0D;
    /// Slot (1): the text that was last kept there.
    KEPT_TEXT: u8 = 0x0E;
    /// Method (4): it has just been entered, and notes nothing, since it would be too large.
    NO_NOTES: u8 = 0x0F;
    /// From each of these on, the tag also counts the bytes that follow. They hold a signed number, as in events.
    INT: u8 = 0x10;
    LONG: u8 = 0x20;
    /// The difference from the number in the thread's last such token.
    OBJECT: u8 = 0x30;

    /// The flags of a text. A wide one has two bytes for each character.
    IS_WIDE: u8 = 1;
    IS_KEPT: u8 = 2;
    TEXT_SLOTS: u32 = 256;
    /// A longer text is cut.
    MAX_CHARACTERS: u32 = 1000;
    /// An array is listed so far, and a larger collection not at all.
    MAX_ELEMENTS: u32 = 100;
}
