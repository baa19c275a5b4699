//! Decodes the [tokens of values](crate::value_token).

use crate::value_token::*;

/// What one token says.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ValueToken<'a> {
    Null,
    AsInEvents,
    Section(u32),
    NoNotes {
        method: u32,
    },
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    /// The difference from the last object's number.
    Object(i32),
    Unnumbered {
        type_number: u32,
    },
    Boxed {
        letter: u8,
    },
    Printed,
    Array {
        type_number: u32,
        length: u32,
    },
    Collection {
        sort: CollectionSort,
        count: u8,
    },
    /// `slot` is where it is to be kept.
    Text {
        text: RawText<'a>,
        slot: Option<u8>,
    },
    KeptText {
        slot: u8,
    },
}

/// The sorts of collection whose contents a trace lists. An `Optional` is a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CollectionSort {
    List,
    Set,
    Map,
}

/// A string, as the JVM holds it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RawText<'a> {
    /// Of the whole string, in UTF-16 units.
    pub length: u32,
    is_wide: bool,
    bytes: &'a [u8],
}

impl RawText<'_> {
    /// The UTF-16 units that were recorded.
    pub fn units(&self) -> Vec<u16> {
        match self.is_wide {
            true => self.bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect(),
            false => self.bytes.iter().map(|&byte| byte.into()).collect(),
        }
    }
}

/// Takes a field of so many bytes, at most 8, off the front.
#[inline(always)]
fn field(bytes: &mut &[u8], count: u8) -> Option<u64> {
    Some(bytes.split_off(..usize::from(count))?.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
}

#[inline(always)]
fn signed(number: u64) -> i64 {
    (number >> 1) as i64 ^ -((number & 1) as i64)
}

impl<'a> ValueToken<'a> {
    /// Takes the first token off `bytes`. `None` if they do not start with a whole one.
    #[inline(always)]
    pub fn take(bytes: &mut &'a [u8]) -> Option<ValueToken<'a>> {
        const LAST_INT: u8 = INT + 4;
        const LAST_LONG: u8 = LONG + 8;
        const LAST_OBJECT: u8 = OBJECT + 4;
        let tag = *bytes.split_off_first()?;
        let mut next = |count| field(bytes, count);
        Some(match tag {
            INT..=LAST_INT => ValueToken::Int(signed(next(tag - INT)?) as i32),
            LONG..=LAST_LONG => ValueToken::Long(signed(next(tag - LONG)?)),
            OBJECT..=LAST_OBJECT => ValueToken::Object(signed(next(tag - OBJECT)?) as i32),
            NULL => ValueToken::Null,
            AS_IN_EVENTS => ValueToken::AsInEvents,
            SECTION => ValueToken::Section(next(4)? as u32),
            NO_NOTES => ValueToken::NoNotes { method: next(4)? as u32 },
            FLOAT => ValueToken::Float(f32::from_bits(next(4)? as u32)),
            DOUBLE => ValueToken::Double(f64::from_bits(next(8)?)),
            UNNUMBERED => ValueToken::Unnumbered { type_number: next(4)? as u32 },
            BOXED => ValueToken::Boxed { letter: next(1)? as u8 },
            PRINTED => ValueToken::Printed,
            ARRAY => ValueToken::Array { type_number: next(4)? as u32, length: next(4)? as u32 },
            LIST => ValueToken::Collection { sort: CollectionSort::List, count: next(1)? as u8 },
            SET => ValueToken::Collection { sort: CollectionSort::Set, count: next(1)? as u8 },
            MAP => ValueToken::Collection { sort: CollectionSort::Map, count: next(1)? as u8 },
            KEPT_TEXT => ValueToken::KeptText { slot: next(1)? as u8 },
            TEXT => {
                let (flags, length) = (next(1)? as u8, next(4)? as u32);
                let slot = if flags & IS_KEPT != 0 { Some(next(1)? as u8) } else { None };
                let is_wide = flags & IS_WIDE != 0;
                let bytes = bytes.split_off(..(length.min(MAX_CHARACTERS) as usize) << u8::from(is_wide))?;
                ValueToken::Text { text: RawText { length, is_wide, bytes }, slot }
            }
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_are_read_as_the_format_spells_them() {
        let mut bytes =
            &b"\x10\x11\x03\x12\x58\x02\x28\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x31\x01\x04\0\0\xC0\x3F\x03\x07\0\0\0"[..];
        let tokens = Vec::from_iter(std::iter::from_fn(|| ValueToken::take(&mut bytes)));
        use ValueToken::*;
        assert_eq!(tokens, [Int(0), Int(-2), Int(300), Long(i64::MIN), Object(-1), Float(1.5), Section(7)]);

        let Some(Text { text, slot }) = ValueToken::take(&mut &b"\x0D\x03\x02\0\0\0\x09\xAC\x20a\0"[..]) else {
            panic!()
        };
        assert_eq!((String::from_utf16(&text.units()).unwrap(), slot), ("€a".to_owned(), Some(9)));
        assert_eq!(ValueToken::take(&mut &b"\x0D\0\x02\0\0\0a"[..]), None);
    }
}
