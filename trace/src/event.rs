//! What each token means. Nothing outside this module and replay's reader needs to know a token's bytes.

use crate::token::{self, field};
use std::fmt;

/// One thing that a thread recorded. `docs/trace-format.md` says when each is written.
///
/// Methods and types are given by their numbers in the trace, and instructions are counted from 0 in their method.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// A conditional jump ran.
    Branch {
        is_taken: bool,
    },
    /// A call came back.
    Returned,
    /// A `super(…)` or `this(…)` call came back.
    Constructed,
    /// A backward `goto` ran.
    Tick,
    /// A method returned that had begun with [`Event::Callback`] or [`Event::Upcall`].
    Leave,
    /// A recorded reference was null.
    Null,
    /// The agent had no memory to number a recorded object.
    Unknown,
    /// This method was entered straight from the traced call in progress.
    Enter(u32),
    /// This method was entered from untraced code.
    Callback(u32),
    /// The JVM entered this method in the middle of an instruction: a class initialiser or a class loader.
    Upcall(u32),
    /// A switch key, or how much a value or an object's number differs from the last one recorded at its place.
    Number(i32),
    /// As [`Event::Number`], for an object that is seen for the first time.
    Introduce {
        type_number: u32,
        difference: i32,
    },
    /// The thread's stamp grew by so much. It takes effect `before` that instruction, if one is named.
    Stamp {
        before: Option<u32>,
        growth: u64,
    },
    Thrown(Thrown),
    /// The tables of last values and of last callees were cleared, and took their full size.
    Grow,
    /// So many entries and returns happened that have no token of their own.
    Gap(u8),
}

/// An exception that arrived at a handler, or left a method.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Thrown {
    /// `None` where the stack was too full for the probe to run, and only the frame is known.
    pub method: Option<u32>,
    /// The frame's depth among the thread's traced frames, from 1, modulo [`token::DEPTH_MODULUS`].
    pub depth: u32,
    /// The last instruction that the frame began and that can throw. `None` for the call in progress.
    pub insn: Option<u32>,
    /// The handler's first instruction; `None` if the exception left the method.
    pub handler: Option<u32>,
    /// The exception's type and object; 0 where unknown.
    pub type_number: u32,
    pub object: u32,
}

impl Thrown {
    /// Whether it can be about the frame at `depth`, counted from 1.
    pub fn is_at_depth(&self, depth: usize) -> bool {
        depth as u32 % token::DEPTH_MODULUS == self.depth
    }
}

impl Event {
    /// The event at the start of `bytes`, and the length of its token. `None` if no whole token stands there.
    #[inline(always)]
    pub fn decode(bytes: &[u8]) -> Option<(Event, usize)> {
        let lead = *bytes.first()?;
        // The field of three groups at this position among the token's fields.
        let short = |position: usize| Some(field(bytes.get(1 + 3 * position..)?.first_chunk::<3>()?) as u32);
        let long = |start: usize| Some(field(bytes.get(start..)?.first_chunk::<5>()?));
        let number = |unsigned: u64| Event::Number(token::signed(unsigned as u32));
        Some(match lead {
            token::NOT_TAKEN | token::TAKEN => (Event::Branch { is_taken: lead == token::TAKEN }, 1),
            token::RETURNED => (Event::Returned, 1),
            token::CONSTRUCTED => (Event::Constructed, 1),
            token::TICK => (Event::Tick, 1),
            token::LEAVE => (Event::Leave, 1),
            token::NULL => (Event::Null, 1),
            token::UNKNOWN => (Event::Unknown, 1),
            token::GROW => (Event::Grow, 1),
            token::ENTER => (Event::Enter(short(0)?), 4),
            token::CALLBACK => (Event::Callback(short(0)?), 4),
            token::UPCALL => (Event::Upcall(short(0)?), 4),
            token::SMALL_NUMBER..=0x7F => (number((lead - token::SMALL_NUMBER).into()), 1),
            token::NUMBER_2 => (number(field(bytes.get(1..3)?)), 3),
            token::NUMBER_3 => (number(short(0)?.into()), 4),
            token::NUMBER_5 => (number(long(1)?), 6),
            token::INTRODUCE => {
                (Event::Introduce { type_number: short(0)?, difference: token::signed(long(4)? as u32) }, 9)
            }
            token::STAMP => (Event::Stamp { before: short(0)?.checked_sub(1), growth: long(4)? }, 9),
            token::THROWN => {
                let thrown = Thrown {
                    method: Some(short(0)?).filter(|&method| method != 0),
                    depth: short(1)?,
                    insn: Some(short(2)?).filter(|&insn| insn != token::IN_CALL),
                    handler: short(3)?.checked_sub(1),
                    type_number: short(4)?,
                    object: long(16)? as u32,
                };
                (Event::Thrown(thrown), 21)
            }
            _ => (Event::Gap(token::gap(lead)?), 1),
        })
    }

    /// The events in `bytes`, each with its offset, up to the first thing that is no whole token.
    #[inline]
    pub fn all_in(bytes: &[u8]) -> impl Iterator<Item = (usize, Event)> {
        let mut offset = 0;
        std::iter::from_fn(move || {
            let (event, length) = Event::decode(&bytes[offset..])?;
            offset += length;
            Some((offset - length, event))
        })
    }

    /// Whether it can come between any two other events, and not only where the code has a probe for it.
    #[inline]
    pub fn is_interruption(self) -> bool {
        matches!(self, Event::Upcall(_) | Event::Stamp { .. } | Event::Thrown(_) | Event::Grow)
    }

    /// Its token's name in `docs/trace-format.md`.
    pub fn name(self) -> &'static str {
        match self {
            Event::Branch { is_taken: true } => "TAKEN",
            Event::Branch { is_taken: false } => "NOT_TAKEN",
            Event::Returned => "RETURNED",
            Event::Constructed => "CONSTRUCTED",
            Event::Tick => "TICK",
            Event::Leave => "LEAVE",
            Event::Null => "NULL",
            Event::Unknown => "UNKNOWN",
            Event::Enter(_) => "ENTER",
            Event::Callback(_) => "CALLBACK",
            Event::Upcall(_) => "UPCALL",
            Event::Number(_) => "NUMBER",
            Event::Introduce { .. } => "INTRODUCE",
            Event::Stamp { .. } => "STAMP",
            Event::Thrown(_) => "THROWN",
            Event::Grow => "GROW",
            Event::Gap(_) => "GAP",
        }
    }

    /// Its fields by name. One that the token leaves empty is left out.
    pub fn fields(self) -> Vec<(&'static str, i64)> {
        let present = |name, value: Option<u32>| value.map(|value| (name, i64::from(value)));
        match self {
            Event::Enter(method) | Event::Callback(method) | Event::Upcall(method) => vec![("method", method.into())],
            Event::Number(value) => vec![("value", value.into())],
            Event::Gap(count) => vec![("count", count.into())],
            Event::Introduce { type_number, difference } => {
                vec![("type", type_number.into()), ("value", difference.into())]
            }
            Event::Stamp { before, growth } => {
                present("instruction", before).into_iter().chain([("growth", growth as i64)]).collect()
            }
            Event::Thrown(Thrown { method, depth, insn, handler, type_number, object }) => {
                let fields = [
                    present("method", method),
                    present("depth", Some(depth)),
                    present("instruction", insn),
                    present("handler", handler),
                    present("type", Some(type_number)),
                    present("object", Some(object)),
                ];
                fields.into_iter().flatten().collect()
            }
            _ => Vec::new(),
        }
    }
}

/// `ENTER method=12`
impl fmt::Display for Event {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())?;
        self.fields().iter().try_for_each(|(name, value)| write!(out, " {name}={value}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The agent cuts buffers by `token::length`, and replay searches them by `token::is_interruption`.
    #[test]
    fn the_decoder_agrees_with_the_tests_on_single_bytes() {
        for lead in 0..=u8::MAX {
            let bytes = [&[lead][..], &[0x81; 30]].concat();
            let decoded = Event::decode(&bytes);
            assert_eq!(decoded.map(|(_, length)| length), token::length(lead), "{lead:#x}");
            if let Some((event, length)) = decoded {
                assert_eq!(event.is_interruption(), token::is_interruption(lead), "{event}");
                assert_eq!(Event::decode(&bytes[..length - 1]), None, "{event}, cut short");
            }
        }
    }

    #[test]
    fn a_gap_is_whole_only_once_another_token_follows_it() {
        assert_eq!(Event::decode(&[0xFD]), Some((Event::Gap(3), 1)));
        assert_eq!(token::whole_prefix(&[token::TAKEN, 0xFD, token::RETURNED, 0xFF, 0]), 3);
        // A reader has seen the GAP, and then the fields of the token that has replaced it.
        assert_eq!(token::whole_prefix(&[token::TAKEN, 0xFD, 0x85, 0x81, token::TAKEN]), 1);
    }

    /// Replay finds the callee of an implied entry by these, so a change would misread every trace of format 2.
    #[test]
    fn signatures_are_as_the_format_gives_them() {
        let of_size = token::signature("a/List", "size", "()I");
        assert_eq!([of_size, token::signature("a/List", "<init>", "()V")], [17680, 14732]);
        assert_eq!(token::signature("b/Set", "size", "()I"), of_size);
    }

    #[test]
    fn fields_are_read_lowest_group_first() {
        let mut bytes = vec![token::ENTER, 0x81, 0x82, 0x80, token::SMALL_NUMBER + 3, token::NUMBER_2, 0x80, 0x81];
        bytes.extend([token::STAMP, 0x80, 0x80, 0x80, 0x85, 0x80, 0x80, 0x80, 0x81]);
        bytes.extend([token::THROWN, 0x87, 0x80, 0x80, 0x82, 0x80, 0x80, 0x89, 0x80, 0x80, 0x8D, 0x80, 0x80]);
        bytes.extend([0x84, 0x80, 0x80, 0x86, 0x80, 0x80, 0x80, 0x80]);
        let shown: Vec<String> = Event::all_in(&bytes).map(|(offset, event)| format!("{offset} {event}")).collect();
        let thrown = "17 THROWN method=7 depth=2 instruction=9 handler=12 type=4 object=6";
        assert_eq!(
            shown,
            ["0 ENTER method=257", "4 NUMBER value=-2", "5 NUMBER value=64", "8 STAMP growth=268435461", thrown]
        );
    }
}
