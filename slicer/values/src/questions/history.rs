//! Every write of one variable, field or element. One replay finds out which that is, and a second lists the writes.

use super::Checked;
use crate::interpreter::{Deed, Target, Watcher, watch};
use crate::scene::{Binding, Scene};
use crate::value::Value;
use crate::{Expression, Unanswerable};
use ddst_answer::{NamedValue, WriteKind};
use ddst_program::Line;
use ddst_program::translation::Role;
use ddst_replay::{OccurrenceId, Replay};
use std::collections::VecDeque;

/// So many are listed up to the criterion, and as many after it.
const MAX_WRITES: usize = 10_000;

/// The writes nearest the criterion.
#[derive(Default)]
pub struct Writes {
    pub listed: VecDeque<FoundWrite>,
    pub left_out: u64,
}

/// One of [`Writes`].
pub struct FoundWrite {
    pub line: Line,
    pub occurrence: OccurrenceId,
    pub member: String,
    pub thread: usize,
    pub value: NamedValue,
    pub kind: WriteKind,
    pub advice: Option<String>,
    pub is_later: bool,
}

/// Finds what an expression stands for at an occurrence. A name may also be one that the line declares, or a field of any object
/// that the line uses.
struct Finder<'q> {
    at: OccurrenceId,
    wanted: &'q Expression,
    /// The frame of the occurrence, once that has started.
    activation: Option<u64>,
    found: Option<Result<Binding, Unanswerable>>,
}

impl Watcher for Finder<'_> {
    fn needs_heap(&self) -> bool {
        true
    }

    fn start(&mut self, _: Line, occurrence: OccurrenceId, scene: &mut Scene<'_, '_, '_, '_>) {
        if occurrence == self.at {
            scene.begin_looking();
            (self.activation, self.found) =
                (scene.top().map(|frame| frame.activation), Some(self.wanted.evaluate(scene)));
        } else if scene.top().map(|frame| frame.activation) == self.activation {
            self.activation = None;
        }
    }

    fn is_watching(&self) -> bool {
        self.activation.is_some() && matches!(self.found, Some(Err(_)))
    }

    fn see(&mut self, deed: Deed<'_>, scene: &mut Scene<'_, '_, '_, '_>) {
        let is_of_occurrence = scene.top().and_then(|frame| frame.line).is_some_and(|line| line.1 == self.at);
        if let Some((name, descriptor)) = scene.name_at(deed.insn).filter(|_| is_of_occurrence && self.is_watching())
            && Some(name) == self.wanted.as_name()
        {
            self.found =
                Some(Ok(Binding { target: Some(deed.target), ..Binding::of(name, descriptor, Value::Unknown) }));
        }
    }

    fn is_done(&self) -> bool {
        self.found.is_some() && !self.is_watching()
    }
}

struct Chronicler {
    at: OccurrenceId,
    /// With the value that it was last known to have.
    subject: Binding,
    is_later: bool,
    later: usize,
    writes: Writes,
}

impl Chronicler {
    fn add(&mut self, value: &Value, kind: WriteKind, scene: &mut Scene<'_, '_, '_, '_>) {
        self.subject.value = value.clone();
        let value = scene.summary(&self.subject);
        let frames = &scene.world.thread.frames;
        let Some((frame, (line, occurrence))) = frames.iter().rev().find_map(|frame| Some((frame, frame.line?))) else {
            return;
        };
        // What runs beneath a `proceed` is no longer the advice's doing.
        let mut above_proceed = frames
            .iter()
            .rev()
            .map(|it| it.method.translation)
            .take_while(|it| it.is_in_advice || !matches!(it.role, Role::Beneath { .. }));
        self.later += usize::from(self.is_later);
        if self.later > MAX_WRITES
            || !self.is_later && self.writes.listed.len() == MAX_WRITES && self.writes.listed.pop_front().is_some()
        {
            self.writes.left_out += 1;
        }
        self.writes.listed.extend((self.later <= MAX_WRITES).then(|| FoundWrite {
            line: frame.method.translation.line(line),
            occurrence,
            member: frame.method.translation.member.clone(),
            thread: scene.world.thread.number,
            value,
            kind,
            advice: above_proceed.find(|it| it.is_in_advice).map(|advice| advice.member.clone()),
            is_later: self.is_later,
        }));
    }
}

impl Watcher for Chronicler {
    fn needs_heap(&self) -> bool {
        false
    }

    fn start(&mut self, _: Line, occurrence: OccurrenceId, _: &mut Scene<'_, '_, '_, '_>) {
        self.is_later |= occurrence == self.at;
    }

    /// The frame is on no line yet, so this is listed at the call.
    fn enter(&mut self, scene: &mut Scene<'_, '_, '_, '_>) {
        let Some((frame, Target::Local { activation, .. })) = scene.top().zip(self.subject.target) else { return };
        let parameters = frame
            .method
            .translation
            .variables
            .iter()
            .filter(|local| local.range.start == 0 && frame.activation == activation);
        let is_subject = |it: &Binding| it.target == self.subject.target && it.name == self.subject.name;
        if let Some(parameter) = parameters.filter_map(|local| scene.local(frame, local)).find(is_subject) {
            self.add(&parameter.value, WriteKind::Passed, scene);
        }
    }

    fn is_watching(&self) -> bool {
        true
    }

    #[inline]
    fn see(&mut self, deed: Deed<'_>, scene: &mut Scene<'_, '_, '_, '_>) {
        if Some(deed.target) != self.subject.target {
            return;
        }
        match deed.target {
            // Variables take turns in a slot.
            Target::Local { .. } if scene.name_at(deed.insn).is_none_or(|known| known.0 != self.subject.name) => {}
            _ if deed.is_write => self.add(deed.value, WriteKind::Assigned, scene),
            Target::Heap(_) if deed.value.is_same_as(&self.subject.value) == Some(false) => {
                self.add(deed.value, WriteKind::Found, scene)
            }
            _ => {}
        }
    }

    fn is_done(&self) -> bool {
        false
    }
}

/// The writes of what `wanted` stands for at the occurrence `at`.
pub fn history(replay: &Replay<'_>, at: OccurrenceId, wanted: &Expression) -> Result<Checked<Writes>, Unanswerable> {
    let found = watch(replay, || Finder { at, wanted, activation: None, found: None }).0.found.transpose()?;
    let subject = found.filter(|it| it.target.is_some_and(|target| target != Target::Heap(None)));
    let subject = subject.ok_or_else(|| {
        Unanswerable::WrongType("it is no variable, and no field or array element of a known object".to_owned())
    })?;
    let subject = Binding { value: Value::default_of(&subject.descriptor), ..subject };
    let (chronicler, warnings) = watch(replay, || Chronicler {
        at,
        subject: subject.clone(),
        is_later: false,
        later: 0,
        writes: Writes::default(),
    });
    Ok(Checked { answer: chronicler.writes, warnings })
}
