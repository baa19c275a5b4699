//! Tells a sink which instructions run, so that it can run them too. `ddst-values` works out the program's values that way.

use crate::code::layout::{Field, Layout};
use crate::code::segment::SegmentId;
use crate::machine::Machine;
use crate::records::ids::{NodeId, OccurrenceId};
use crate::records::sink::Sink;
use crate::state::State;
use crate::state::heap::Handle;
use ddst_bytecode::Insn;
use ddst_program::{ClassId, MethodId};

/// What the running thread does next. Only a sink that [follows code](Sink::FOLLOWS_CODE) is told.
#[derive(Debug, Clone, Copy)]
pub enum Step<'s> {
    /// The events have given a value. It is told ahead of the step whose probe recorded it.
    Recorded(Recorded),
    /// `number` is what the events call the method.
    Entered {
        method: MethodId,
        number: u32,
        entry: Entry,
    },
    /// The top frame is about to run code of this line, from this instruction.
    Arriving {
        line: u32,
        insn: Insn,
        occurrence: OccurrenceId,
        starts_occurrence: bool,
    },
    /// It has run these instructions. If the last is a call, and no leaf, it has only begun that. The flags are of no meaning here.
    /// Within one replay, the same `segment` always has the same instructions.
    Ran {
        segment: SegmentId,
        insns: &'s [(Insn, bool)],
    },
    /// The last instruction was a switch on this key.
    Switched(i32),
    /// The top frame's call has come back.
    Resumed,
    /// A THROWN event. `exception` is 0 if it has no number.
    Thrown {
        exception: u32,
        is_out_of_call: bool,
    },
    /// The top frame goes on in a handler.
    Caught,
    Stamped(u64),
    /// Replay has freed the shadows of the objects that the program can no longer reach.
    Collected,
}

/// A value that the events hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Recorded {
    Int(i32),
    Null,
    Object(u32),
    Unknown,
}

/// How a method was entered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    /// With a CALLBACK or an UPCALL.
    Announced,
    /// The agent took it for the callee of the call in progress. It was not, if untraced code has passed the call on
    /// under the same name. The receiver's class is the one of the call, where replay knows it and it is traced.
    Direct { receiver: Option<ClassId> },
    /// The same, where replay knows that it was not.
    PassedOn,
}

/// A field or an element, as the shadow heap knows it.
#[derive(Debug, Clone, Copy)]
pub enum ShadowPlace {
    Field(ShadowField),
    Element(u32),
}

/// From [`Shadows::field`].
#[derive(Debug, Clone, Copy)]
pub struct ShadowField(Option<Field>);

/// What replay knows of the program's objects. They go by the trace's numbers.
///
/// The default knows nothing. It is for a step that is taken in after replay has gone on.
#[derive(Default)]
pub struct Shadows<'s, 'a> {
    layout: Option<&'s mut Layout<'a>>,
    state: Option<&'s State>,
}

impl Shadows<'_, '_> {
    /// The field at `position` in its class file.
    pub fn field(&mut self, class: ClassId, position: usize) -> ShadowField {
        ShadowField(self.layout.as_mut().map(|layout| layout.declared(class, position)))
    }

    pub fn holds(&self, object: u32) -> bool {
        self.state.is_some_and(|state| state.heap.with_number(object).is_some())
    }

    /// The name of an object's class, and that class if it is traced. `None` if the events have not said.
    pub fn class_of(&self, object: u32) -> Option<(&str, Option<ClassId>)> {
        let heap = &self.state?.heap;
        let kind = heap[heap.with_number(object)?].kind;
        let known = &self.layout.as_ref()?.types[kind];
        known.is_named(kind).then_some((known.name, known.class))
    }

    /// A node that changes whenever the place may have been written, by untraced code too. A static field has no `object`.
    pub fn last_write(&self, object: Option<u32>, place: ShadowPlace) -> Option<NodeId> {
        let state = self.state?;
        let object = object.map_or(Some(Handle::NONE), |number| state.heap.with_number(number))?;
        Some(match place {
            ShadowPlace::Field(ShadowField(field)) => state.load_field(object, field?).node,
            ShadowPlace::Element(index) => state.load_element(object, index).node,
        })
    }

    /// The same for all the places of an object that traced code has not written.
    pub fn floor(&self, object: u32) -> Option<NodeId> {
        self.last_write(Some(object), ShadowPlace::Element(u32::MAX))
    }

    /// The same for what an untraced object holds.
    pub fn last_change(&self, object: u32) -> Option<[NodeId; 2]> {
        let State { heap, library, .. } = self.state?;
        let groups = library.group_of(heap, heap.with_number(object)?).map(|group| library.chain(group));
        let changes = groups.iter().flatten().map(|&group| (library.get(group).shape, library.get(group).contents));
        Some(changes.fold([NodeId::NONE; 2], |[shape, contents], next| [shape.max(next.0), contents.max(next.1)]))
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    #[inline(always)]
    pub(crate) fn tell(&mut self, step: Step<'_>) {
        if S::FOLLOWS_CODE {
            let mut shadows = Shadows { layout: Some(&mut self.code.layout), state: Some(&self.state) };
            self.output.sink.follow(step, &mut shadows);
        }
    }
}
