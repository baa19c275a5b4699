//! Finds the values that the interpreter does not compute, in the events and in the notes, and checks its own against them.

use super::{Frame, Owed, World};
use crate::code::Instruction;
use crate::contents::Held;
use crate::heap::{Context, Part, Place};
use crate::notes::{Details, Noted};
use crate::value::{Constant, Identity, Name, Value};
use ddst_bytecode::Kind;
use ddst_bytecode::probes::Note;
use ddst_program::ClassId;
use ddst_replay::Shadows;
use ddst_trace::CollectionSort;

impl Noted {
    #[inline(always)]
    fn kind(&self) -> Option<Kind> {
        Some(match self {
            Noted::Value(Value::Int(_)) => Kind::Int,
            Noted::Value(Value::Long(_)) => Kind::Long,
            Noted::Value(Value::Float(_)) => Kind::Float,
            Noted::Value(Value::Double(_)) => Kind::Double,
            Noted::NoNotes => return None,
            _ => Kind::Reference,
        })
    }
}

impl World<'_> {
    /// `about` is what the events have said of the same value.
    #[inline(always)]
    fn next_note(&mut self, about: &Value) -> Option<Noted> {
        self.skip_owed_notes();
        let thread = &mut self.thread;
        let frame = thread.frames.last_mut().filter(|frame| frame.has_notes && !thread.is_lost)?;
        if !frame.set_aside.is_empty() {
            return frame.set_aside.pop_front();
        }
        let noted = thread.notes.next();
        if noted.is_none() {
            let about = if frame.owed.count == 0 { about.identity() } else { frame.owed.about };
            frame.owed = Owed { count: frame.owed.count.saturating_add(1), about };
        }
        noted
    }

    /// Those of the top frame, as far as they have come.
    #[inline(always)]
    pub(super) fn skip_owed_notes(&mut self) {
        while let Some(Frame { owed, .. }) = self.thread.frames.last_mut().filter(|frame| frame.owed.count > 0)
            && let Some(noted) = self.thread.notes.next()
        {
            owed.count -= 1;
            if let (Some(object), Noted::Detailed(details)) = (owed.about.take(), noted)
                && let Details::Printed(text) = *details
            {
                self.heap.object_mut(object).printed = Some(text);
            }
        }
    }

    /// The value that the events, a note, or both have for the top frame.
    #[inline(never)]
    pub(super) fn obtain(&mut self, is_recorded: bool, note: Option<Note>, shadows: &Shadows<'_, '_>) -> Value {
        let recorded =
            is_recorded.then(|| self.thread.recorded.pop_front()).flatten().map_or(Value::Unknown, Value::from);
        let kind = match note {
            None => return recorded,
            Some(Note::Whole(kind) | Note::UnlessDirect(kind)) => kind,
            Some(Note::Details) => Kind::Reference,
        };
        match self.next_note(&recorded) {
            Some(noted) if noted.kind() != Some(kind) => {
                self.thread.is_lost = true;
                self.disagree("the recorded values are out of step with the run");
                recorded
            }
            Some(Noted::Value(value)) => value,
            Some(noted) => self.value_of(noted, recorded, shadows),
            None => recorded,
        }
    }

    fn value_of(&mut self, noted: Noted, recorded: Value, shadows: &Shadows<'_, '_>) -> Value {
        match (noted, recorded.identity()) {
            (Noted::Value(value), _) => value,
            (Noted::Unnumbered { type_number }, _) => {
                let class = self.code.name_of_type(type_number);
                self.unnumbered(class)
            }
            (Noted::Detailed(details), Some(object)) => {
                self.learn(object, *details, shadows);
                recorded
            }
            (Noted::Detailed(details), None) => match *details {
                Details::Printed(text) => Constant::Printed(text).into(),
                _ => Value::Unknown,
            },
            _ => recorded,
        }
    }

    fn learn(&mut self, object: Identity, details: Details, shadows: &Shadows<'_, '_>) {
        let values_of = |world: &mut Self, elements: Vec<Noted>| {
            Vec::from_iter(elements.into_iter().map(|element| world.value_of(element, Value::Unknown, shadows)))
        };
        match details {
            Details::Printed(text) => self.heap.object_mut(object).printed = Some(text),
            _ if !self.keeps_heap => {}
            Details::Array { type_number, length, elements } => {
                let (descriptor, array) = (self.code.name_of_type(type_number), self.heap.object_mut(object));
                (array.descriptor, array.length) = (Some(descriptor), Some(length));
                for (index, value) in (0..).zip(values_of(self, elements)) {
                    let place = Place { object: Some(object), part: Part::Element(index) };
                    self.heap.observe(place, &value, &Context { code: &self.code, shadows });
                }
            }
            Details::Collection { sort, elements } => {
                let values = values_of(self, elements);
                let held = match sort {
                    CollectionSort::List => Held::List(values),
                    CollectionSort::Set => Held::Set(values),
                    CollectionSort::Map => {
                        Held::Map(values.as_chunks().0.iter().cloned().map(|[key, value]| (key, value)).collect())
                    }
                };
                self.heap.set_contents(object, held, shadows);
            }
        }
    }

    pub(super) fn unnumbered(&mut self, class: Name) -> Value {
        self.serials = self.serials.wrapping_add(1);
        Value::Unnumbered { serial: self.serials, class }
    }

    /// An object whose fields hold their defaults: all of them, or those of the class `up_to` and its superclasses.
    pub(super) fn new_object(&mut self, class: Name, up_to: Option<ClassId>, shadows: &Shadows<'_, '_>) -> Value {
        let made = self.unnumbered(class);
        made.identity()
            .filter(|_| self.keeps_heap)
            .inspect(|&identity| _ = self.heap.allocate(identity, up_to, shadows));
        made
    }

    #[inline(always)]
    pub(super) fn settle_top(&mut self, instruction: &Instruction<'_>, words: u8, shadows: &Shadows<'_, '_>) {
        if instruction.is_recorded || instruction.note.is_some() {
            self.settle(instruction, self.thread.values.len().saturating_sub(words.into()), shadows);
        }
    }

    /// Takes in what the trace says of the instruction's value, which is at `at` among the thread's.
    pub(super) fn settle(&mut self, instruction: &Instruction<'_>, at: usize, shadows: &Shadows<'_, '_>) {
        let given = self.obtain(instruction.is_recorded, instruction.note, shadows);
        self.reconcile(at, given, shadows);
    }

    pub(super) fn reconcile(&mut self, at: usize, given: Value, shadows: &Shadows<'_, '_>) {
        let Some(computed) = self.thread.values.get_mut(at) else { return };
        match (&*computed, &given) {
            (Value::Unknown, _) => *computed = given,
            (Value::Object(one), Value::Object(same)) if one == same => {}
            (&Value::Unnumbered { serial, .. }, Value::Object(_) | Value::Constant(_)) => {
                self.identify(serial, given, shadows)
            }
            // The text says more than the number.
            (Value::Object(_), Value::Constant(_)) => *computed = given,
            _ if computed.is_same_as(&given) == Some(false) => {
                self.disagree("a computed value differs from the one that was recorded");
                self.thread.values[at] = given;
            }
            _ => {}
        }
    }

    /// Copies of a new object are in the constructors at the top of the stack, and in the frame that called them.
    fn identify(&mut self, serial: u32, known: Value, shadows: &Shadows<'_, '_>) {
        let maker = self.thread.frames.iter().rfind(|frame| !frame.method.member.is_constructor());
        let copies = self.thread.values[maker.map_or(0, |frame| frame.base)..].iter_mut();
        copies
            .filter(|value| value.identity() == Some(Identity::Serial(serial)))
            .for_each(|copy| *copy = known.clone());
        if let (Value::Object(number), true) = (known, self.keeps_heap) {
            self.heap.renumber(serial, number, &Context { code: &self.code, shadows });
        }
    }
}
