//! Reads one thread's notes, and keeps them in step with its events.
//!
//! The notes are cut into *sections*: a new one begins at each CALLBACK, UPCALL and THROWN event. Replay cannot always tell
//! at which instruction such an event came. So the notes of the section before may be too many or too few for the instructions
//! that it has run, and the interpreter makes up for that.

use crate::value::{Constant, Text, Value};
use ddst_trace::value_token::{MAX_ELEMENTS, TEXT_SLOTS};
use ddst_trace::{ChunkRef, CollectionSort, Trace, ValueToken};

/// What a probe has said of one value.
#[derive(Debug)]
pub enum Noted {
    Value(Value),
    /// The object that the events name.
    AsInEvents,
    Unnumbered {
        type_number: u32,
    },
    /// The same, with more about it.
    Detailed(Box<Details>),
    /// It is no value, but says that a method has none.
    NoNotes,
}

/// What an object was when the events introduced it.
#[derive(Debug)]
pub enum Details {
    Printed(Text),
    Array {
        type_number: u32,
        length: u32,
        elements: Vec<Noted>,
    },
    /// For a map, each key and then its value.
    Collection {
        sort: CollectionSort,
        elements: Vec<Noted>,
    },
}

/// A reader of one thread's notes.
pub struct Notes<'t> {
    trace: &'t Trace,
    chunks: &'t [ChunkRef],
    buffer: Vec<u8>,
    at: usize,
    /// The section that the next note is in.
    section: u32,
    /// The section that replay has come to.
    wanted: u32,
    last_object: u32,
    kept_texts: Vec<Value>,
}

impl<'t> Notes<'t> {
    pub fn new(trace: &'t Trace, chunks: &'t [ChunkRef]) -> Self {
        Notes {
            trace,
            chunks,
            buffer: Vec::new(),
            at: 0,
            section: 0,
            wanted: 0,
            last_object: 0,
            kept_texts: Vec::new(),
        }
    }

    /// Goes on to the next section, and returns the notes that were left in this one.
    pub fn next_section(&mut self) -> Vec<Noted> {
        let left = Vec::from_iter(std::iter::from_fn(|| self.next()));
        self.wanted = self.wanted.wrapping_add(1);
        left
    }

    /// Whether the next note says that `method` has none. If so, it is read.
    pub fn says_no_notes(&mut self, method: u32) -> bool {
        let says_so =
            self.has_next() && ValueToken::take(&mut &self.buffer[self.at..]) == Some(ValueToken::NoNotes { method });
        says_so && self.next().is_some()
    }

    /// Reads past any marks of sections, and says whether a note of the wanted one comes next.
    #[inline(always)]
    fn has_next(&mut self) -> bool {
        let is_plain = self.buffer.get(self.at).is_some_and(|&tag| tag != ddst_trace::value_token::SECTION);
        if is_plain { self.section == self.wanted } else { self.find_next() }
    }

    #[inline(never)]
    fn find_next(&mut self) -> bool {
        while self.section == self.wanted || self.wanted.wrapping_sub(self.section).cast_signed() > 0 {
            if self.at == self.buffer.len() && !self.read_chunk() {
                return false;
            }
            let mut rest = &self.buffer[self.at..];
            let Some(ValueToken::Section(section)) = ValueToken::take(&mut rest) else {
                return self.section == self.wanted;
            };
            (self.section, self.at) = (section, self.buffer.len() - rest.len());
        }
        false
    }

    fn read_chunk(&mut self) -> bool {
        self.at = 0;
        self.buffer.clear();
        let is_read = self
            .chunks
            .split_off_first()
            .is_some_and(|&chunk| self.trace.append_events(chunk, &mut self.buffer).is_ok());
        if !is_read {
            self.give_up();
        }
        is_read
    }

    /// From here on, every value is unknown.
    fn give_up(&mut self) {
        (self.chunks, self.buffer, self.at) = (&[], Vec::new(), 0);
    }

    /// `None` if the section has no more.
    #[inline(always)]
    pub fn next(&mut self) -> Option<Noted> {
        self.next_at(0)
    }

    /// `depth` counts the lists and boxes around it. Only a forged trace has many.
    #[inline(always)]
    fn next_at(&mut self, depth: u8) -> Option<Noted> {
        self.has_next().then_some(())?;
        let mut rest = &self.buffer[self.at..];
        let token = ValueToken::take(&mut rest).filter(|_| depth < 3);
        self.at = self.buffer.len() - rest.len();
        Some(Noted::Value(match token {
            Some(ValueToken::Int(value)) => Value::Int(value),
            Some(ValueToken::Long(value)) => Value::Long(value),
            Some(ValueToken::Float(value)) => Value::Float(value),
            Some(ValueToken::Double(value)) => Value::Double(value),
            Some(ValueToken::Null) => Value::Null,
            Some(ValueToken::Object(difference)) => {
                self.last_object = self.last_object.wrapping_add_signed(difference);
                Value::Object(self.last_object)
            }
            Some(ValueToken::KeptText { slot }) => self.kept_texts.get(usize::from(slot)).cloned().unwrap_or_default(),
            Some(ValueToken::Text { text, slot }) => {
                let value = Value::from(Constant::Text(text.into()));
                slot.inspect(|&slot| self.keep(slot, value.clone()));
                value
            }
            Some(ValueToken::AsInEvents) => return Some(Noted::AsInEvents),
            Some(ValueToken::NoNotes { .. }) => return Some(Noted::NoNotes),
            Some(ValueToken::Unnumbered { type_number }) => return Some(Noted::Unnumbered { type_number }),
            Some(ValueToken::Boxed { letter }) => Constant::Boxed(letter, self.plain_part(depth)?).into(),
            Some(ValueToken::Printed) => {
                return Some(Noted::Detailed(Box::new(Details::Printed(self.plain_part(depth)?.text()?.clone()))));
            }
            Some(ValueToken::Array { type_number, length }) => {
                let elements = self.parts(length.min(MAX_ELEMENTS), depth)?;
                return Some(Noted::Detailed(Box::new(Details::Array { type_number, length, elements })));
            }
            Some(ValueToken::Collection { sort, count }) => {
                let elements = self.parts(u32::from(count) << u8::from(sort == CollectionSort::Map), depth)?;
                return Some(Noted::Detailed(Box::new(Details::Collection { sort, elements })));
            }
            Some(ValueToken::Section(_)) | None => {
                self.give_up();
                return None;
            }
        }))
    }

    fn keep(&mut self, slot: u8, text: Value) {
        self.kept_texts.resize(TEXT_SLOTS as usize, Value::Unknown);
        self.kept_texts[usize::from(slot)] = text;
    }

    #[inline(never)]
    fn part(&mut self, depth: u8) -> Option<Noted> {
        self.next_at(depth + 1)
    }

    fn plain_part(&mut self, depth: u8) -> Option<Value> {
        if let Noted::Value(value) = self.part(depth)? { Some(value) } else { None }
    }

    fn parts(&mut self, count: u32, depth: u8) -> Option<Vec<Noted>> {
        (0..count).map(|_| self.part(depth)).collect()
    }
}
