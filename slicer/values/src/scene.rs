//! One moment of the run, in source terms: the frames that the programmer wrote, their variables, and what those lead to.

use crate::contents::Held;
use crate::heap::{Context, Part, Place};
use crate::interpreter::{Deed, Frame, Target, World};
use crate::late_writes::Extent;
use crate::printing::Portrait;
use crate::value::{Constant, Identity, Text, Value};
use ddst_answer::{Level, NamedValue, Quoting};
use ddst_bytecode::descriptor::{class_name, result_of};
use ddst_bytecode::{Access, Insn, LocalVariable, Member, Op};
use ddst_program::ClassId;
use ddst_program::translation::Role;
use ddst_replay::Shadows;
use ddst_trace::value_token::MAX_ELEMENTS;
use std::sync::Arc;

const OBJECT: &str = "Ljava/lang/Object;";
/// One variable opens into no more values than this, however deep it is asked to.
const MAX_PARTS: usize = 2000;

/// What a watcher looks at.
pub struct Scene<'w, 'p, 's, 'a> {
    pub world: &'w mut World<'p>,
    pub shadows: &'w mut Shadows<'s, 'a>,
}

/// A variable, a field or an element, with its value now.
#[derive(Clone)]
pub struct Binding {
    pub name: String,
    pub descriptor: String,
    pub value: Value,
    /// `None` for what cannot be assigned to, such as an element of a list.
    pub target: Option<Target>,
}

impl Binding {
    pub fn of(name: impl Into<String>, descriptor: &str, value: Value) -> Binding {
        Binding { name: name.into(), descriptor: descriptor.to_owned(), value, target: None }
    }
}

impl<'p> Scene<'_, 'p, '_, '_> {
    pub fn top(&self) -> Option<&Frame<'p>> {
        self.world.thread.frames.last()
    }

    /// A watcher calls this before it looks at the heap.
    pub fn begin_looking(&mut self) {
        let now = self.world.heap.order.now();
        self.world.heap.late_writes.note_moment(now);
        self.world.moment = Some(now);
    }

    fn is_written_late(&self, extent: Extent) -> bool {
        self.world.moment.is_some_and(|moment| self.world.foreseen.touch(moment, extent))
    }

    /// The positions of the frames that the source has, innermost first.
    pub fn frames(&self) -> Vec<usize> {
        let (mut shown, mut moved_bodies) = (Vec::new(), Vec::new());
        for (position, frame) in self.world.thread.frames.iter().enumerate().rev() {
            let translation = frame.method.translation;
            let is_shown = match translation.role {
                Role::Generated(_) | Role::LookUp | Role::Beneath { line: Some(_) } => false,
                // The body of a method stands for that method, and for what wraps it on the way from there.
                Role::Beneath { line: None } if moved_bodies.contains(&translation.home) => false,
                Role::Beneath { line: None } => {
                    moved_bodies.push(translation.home);
                    true
                }
                _ => moved_bodies.pop_if(|home| *home == frame.method.id).is_none(),
            };
            shown.extend((is_shown && frame.line.is_some()).then_some(position));
        }
        shown
    }

    /// The source's name for a local or a field. `None` if a compiler or the weaver made it up.
    fn written_name<'n>(&self, name: &'n str) -> Option<&'n str> {
        let name = if self.world.code.representation.level == Level::Woven {
            name
        } else {
            ddst_aspectj::written_field_name(name)?
        };
        (!name.starts_with('$') && !name.starts_with("this$")).then(|| name.strip_prefix("val$").unwrap_or(name))
    }

    pub fn local(&self, frame: &Frame<'p>, variable: &LocalVariable) -> Option<Binding> {
        let value = self.world.thread.values.get(frame.base + usize::from(variable.slot))?.clone();
        let target = Some(Target::Local { activation: frame.activation, slot: variable.slot });
        Some(Binding { target, ..Binding::of(self.written_name(&variable.name)?, &variable.descriptor, value) })
    }

    /// What the source calls the place that a deed uses, and its descriptor. An element has its array's name, and a result the
    /// empty one. `None` if the programmer did not write that.
    pub fn words_for(&self, deed: Deed<'_>) -> Option<(String, &'p str)> {
        let method = &self.top()?.method;
        let (translation, body) = (method.translation, self.world.code.program.body(method.id)?);
        translation.meanings[deed.insn].line?;
        let base = || self.name_at(body.operands.sole_producer(deed.insn, 0)?);
        match body.code.ops[deed.insn] {
            Op::Return(_) => {
                translation.moved_from_line().is_none().then(|| (String::new(), result_of(&method.member.descriptor)))
            }
            Op::ArrayLoad(_) | Op::ArrayStore(_) => {
                base().and_then(|(array, descriptor)| Some((array.to_owned(), descriptor.strip_prefix('[')?)))
            }
            Op::Get(access) | Op::Put(access) if !access.is_static => {
                let (field, descriptor) = self.name_at(deed.insn)?;
                let is_hidden = translation.variables.iter().any(|local| &*local.name == field);
                let object = base().map(|base| base.0).filter(|&object| object != "this" || is_hidden);
                Some((object.map_or_else(|| field.to_owned(), |object| format!("{object}.{field}")), descriptor))
            }
            _ => self.name_at(deed.insn).map(|(name, descriptor)| (name.to_owned(), descriptor)),
        }
    }

    /// The name and the descriptor of the local or the field that an instruction of the top frame uses.
    pub fn name_at(&self, insn: Insn) -> Option<(&'p str, &'p str)> {
        let (method, representation) = (&self.top()?.method, self.world.code.representation);
        let name = self.written_name(representation.mention_at(method.id, insn)?.0)?;
        let descriptor = match representation.program.body(method.id)?.code.ops[insn] {
            Op::Load(_, slot) | Op::Store(_, slot) | Op::Increment(slot, _) => {
                let is_it = |local: &&LocalVariable| local.slot == slot && local.name.ends_with(name);
                &*method
                    .translation
                    .variables
                    .iter()
                    .filter(is_it)
                    .find(|local| (local.range.start..local.range.end + 1).contains(&(insn + 1)))?
                    .descriptor
            }
            Op::Get(access) | Op::Put(access) => {
                representation.program.class(method.class).pool.member(access.field).ok()?.descriptor
            }
            _ => return None,
        };
        Some((name, descriptor))
    }

    /// Those in scope, in the order of their slots.
    pub fn locals(&self, position: usize) -> Vec<Binding> {
        let frame = &self.world.thread.frames[position];
        let mut variables =
            Vec::from_iter(frame.method.translation.variables.iter().filter(|it| it.range.contains(&frame.insn)));
        variables.sort_by_key(|variable| variable.slot);
        variables.into_iter().filter_map(|variable| self.local(frame, variable)).collect()
    }

    /// The class in which the programmer wrote the top frame's code.
    pub fn home_class(&self) -> Option<ClassId> {
        let program = self.world.code.program;
        Some(program.classes[program.owner(self.top()?.method.translation.home)].original)
    }

    /// The fields that `class` itself declares: of `object`, or else the static ones.
    pub fn fields(&mut self, class: ClassId, object: Option<Identity>) -> Vec<Binding> {
        let is_wanted = |field: &Member| {
            field.is_static() == object.is_none()
                && (!field.access.has(Access::SYNTHETIC) || field.name.starts_with("val$"))
        };
        let declared =
            self.world.code.program.class(class).fields.iter().enumerate().filter(|(_, field)| is_wanted(field));
        let binding = |(position, field): (usize, &Member)| {
            let name = self.written_name(&field.name)?;
            let id = self.world.code.field(class, position, self.shadows);
            Some(self.at(name, &field.descriptor, Place { object, part: Part::Field(id) }))
        };
        declared.filter_map(binding).collect()
    }

    fn at(&self, name: impl Into<String>, descriptor: &str, place: Place) -> Binding {
        let value = self.world.heap.read(place, &Context { code: &self.world.code, shadows: self.shadows });
        let value = if self.is_written_late((place.object, Some(place.part))) { Value::Unknown } else { value };
        Binding { target: Some(Target::Heap(Some(place))), ..Binding::of(name, descriptor, value) }
    }

    /// For an array, its descriptor.
    fn class_name_of(&self, value: &Value) -> Option<&str> {
        let made_as = self.world.heap.object(value.identity()?).and_then(|object| object.descriptor);
        match (value, made_as) {
            (_, Some(name)) | (&Value::Unnumbered { class: name, .. }, _) => Some(&self.world.code.names[name]),
            (&Value::Object(number), _) => self.shadows.class_of(number).map(|class| class.0),
            _ => None,
        }
    }

    /// An object's fields, its own class's first. `None` if its class is not traced.
    pub fn fields_of(&mut self, object: &Binding) -> Option<Vec<Binding>> {
        let (identity, program) = (object.value.identity()?, self.world.code.program);
        let by_name = || {
            program
                .find_class(self.home_class()?, self.class_name_of(&object.value).or(class_name(&object.descriptor))?)
        };
        let exact = if let Identity::Number(number) = identity { self.shadows.class_of(number) } else { None };
        let class = exact.map_or_else(by_name, |class| class.1)?;
        Some(program.lineage(class).flat_map(|class| self.fields(class, Some(identity))).collect())
    }

    pub fn held_by(&self, value: &Value) -> Option<&Held> {
        self.world
            .heap
            .contents(value.identity()?, self.shadows)
            .filter(|_| !self.is_written_late((value.identity(), None)))
    }

    /// Of an array, a collection, a builder or a string.
    pub fn length_of(&self, value: &Value) -> Option<u32> {
        match self.held_by(value) {
            Some(Held::List(elements) | Held::Set(elements)) => Some(elements.len() as u32),
            Some(Held::Map(entries)) => Some(entries.len() as u32),
            Some(Held::Characters(units)) => Some(units.len() as u32),
            None => value.text().map(|text| text.length).or_else(|| self.world.heap.object(value.identity()?)?.length),
        }
    }

    /// Of an array or a list. `None` if it is not known to be one.
    pub fn element_of(&self, whole: &Binding, index: u32) -> Option<Binding> {
        let name = format!("[{index}]");
        if let Some(Held::List(elements) | Held::Set(elements)) = self.held_by(&whole.value) {
            return Some(Binding::of(name, OBJECT, elements.get(index as usize)?.clone()));
        }
        let element = self.class_name_of(&whole.value).unwrap_or(&whole.descriptor).strip_prefix('[')?;
        let place = Place { object: Some(whole.value.identity()?), part: Part::Element(index) };
        self.length_of(&whole.value).is_none_or(|length| index < length).then(|| self.at(name, element, place))
    }

    fn parts_of(&mut self, whole: &Binding) -> Option<Vec<Binding>> {
        match self.held_by(&whole.value).cloned() {
            Some(Held::Map(entries)) => {
                let entry = |(key, value): &(Value, Value)| {
                    let key = self.summary(&Binding::of("", OBJECT, key.clone()));
                    let quote = if key.quoting == Quoting::String { "\"" } else { "" };
                    Binding::of(
                        format!("[{quote}{}{quote}]", key.text.as_deref().unwrap_or("?")),
                        OBJECT,
                        value.clone(),
                    )
                };
                Some(entries.iter().take(MAX_ELEMENTS as usize).map(entry).collect())
            }
            Some(Held::Characters(units)) => {
                let text = Constant::Text(Text { length: units.len() as u32, units });
                Some(vec![Binding::of("text", "Ljava/lang/String;", text.into())])
            }
            _ => match self.length_of(&whole.value).filter(|_| whole.value.identity().is_some()) {
                Some(length) => (0..length.min(MAX_ELEMENTS)).map(|index| self.element_of(whole, index)).collect(),
                None => self.fields_of(whole),
            },
        }
    }

    /// How an object prints, if that is known.
    pub fn printed<'v>(&'v self, value: &'v Value) -> Option<&'v Text> {
        match value.constant() {
            Some(Constant::Printed(text)) => Some(text),
            _ => self.world.heap.object(value.identity()?)?.printed.as_ref(),
        }
    }

    pub fn portrait(&mut self, value: &Value) -> Portrait {
        match self.printed(value).filter(|_| value.constant().is_none()) {
            Some(text) => Portrait { value: Constant::Printed(text.clone()).into(), class: None, length: None },
            None if value.identity().is_none() => Portrait { value: value.clone(), class: None, length: None },
            None => Portrait {
                value: value.clone(),
                class: self.class_name_of(value).map(Arc::from),
                length: self.length_of(value),
            },
        }
    }

    /// A value without its parts.
    pub fn summary(&mut self, binding: &Binding) -> NamedValue {
        self.portrait(&binding.value).named(binding.name.clone(), &binding.descriptor)
    }

    /// A value with its parts, theirs, and so on to this depth.
    pub fn opened(&mut self, binding: &Binding, depth: usize) -> NamedValue {
        self.open(binding, depth, &mut Vec::new(), &mut { MAX_PARTS })
    }

    fn open(&mut self, binding: &Binding, depth: usize, within: &mut Vec<Identity>, room: &mut usize) -> NamedValue {
        let mut shown = self.summary(binding);
        let is_new =
            |identity: &Identity| depth > 0 && !within.contains(identity) && self.printed(&binding.value).is_none();
        if let Some(identity) = binding.value.identity().filter(is_new)
            && let Some(parts) = self.parts_of(binding).filter(|parts| parts.len() <= *room)
        {
            *room -= parts.len();
            within.push(identity);
            shown.parts = Some(parts.iter().map(|part| self.open(part, depth - 1, within, room)).collect());
            within.pop();
        }
        shown
    }
}
