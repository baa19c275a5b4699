//! Runs instructions within the top frame.

use super::{Deed, Target, Thread, Watcher, World};
use crate::arithmetic::{binary, is_taken, narrowed, unary};
use crate::code::{Action, FieldId, Instruction};
use crate::heap::{Context, Part, Place};
use crate::scene::Scene;
use crate::value::{Identity, Name, Value};
use ddst_bytecode::opcode::IFNULL;
use ddst_bytecode::{Insn, Slot};
use ddst_replay::Shadows;

impl Thread<'_> {
    #[inline(always)]
    pub(super) fn push(&mut self, value: Value, words: u8) {
        self.values.push(value);
        if words == 2 {
            self.values.push(Value::Unknown);
        }
    }

    /// Replay has checked the stack's height.
    #[inline(always)]
    fn pop(&mut self, words: u8) -> Value {
        if words == 2 {
            self.values.pop();
        }
        self.values.pop().unwrap_or_default()
    }

    fn pop_element(&mut self) -> Option<Place> {
        let (index, array) = (self.pop(1), self.pop(1));
        Some(Place { object: Some(array.identity()?), part: Part::Element(u32::try_from(index.int()?).ok()?) })
    }

    fn pop_field(&mut self, field: Option<FieldId>, is_static: bool) -> Option<Place> {
        let object = if is_static { None } else { Some(self.pop(1).identity()?) };
        Some(Place { object, part: Part::Field(field?) })
    }
}

impl World<'_> {
    /// `watcher` is shown their deeds.
    #[inline(never)]
    pub(super) fn run(
        &mut self,
        insns: &[(Insn, bool)],
        mut watcher: Option<&mut dyn Watcher>,
        shadows: &mut Shadows<'_, '_>,
    ) {
        let (Some(frame), Some(&(last, _))) = (self.thread.frames.last_mut(), insns.last()) else { return };
        frame.insn = last;
        let (method, base, activation) = (frame.method, frame.base, frame.activation);
        for &(insn, _) in insns {
            let instruction = &method.instructions[insn];
            let mut show = |world: &mut Self, shadows: &mut Shadows<'_, '_>, target, value: &Value, is_write| {
                if let Some(watcher) = &mut watcher {
                    watcher.see(Deed { insn, target, value, is_write }, &mut Scene { world, shadows });
                }
            };
            let local = |slot: Slot| (base + usize::from(slot), Target::Local { activation, slot });
            if instruction.is_release {
                self.release();
            }
            let thread = &mut self.thread;
            match instruction.action {
                Action::Nothing => self.settle_top(instruction, 1, shadows),
                Action::Push(ref value, words) => {
                    thread.push(value.clone(), words);
                    self.settle_top(instruction, words, shadows);
                }
                Action::Load(slot, words) => {
                    let (at, target) = local(slot);
                    if instruction.is_recorded {
                        self.settle(instruction, at, shadows);
                    }
                    let value = self.thread.values[at].clone();
                    show(self, shadows, target, &value, false);
                    self.thread.push(value, words);
                }
                Action::Store(slot, words) => {
                    let ((at, target), value) = (local(slot), thread.pop(words));
                    show(self, shadows, target, &value, true);
                    self.thread.values[at] = value;
                }
                Action::Increment(slot, amount) => {
                    let (at, target) = local(slot);
                    let old = thread.values[at].clone();
                    let new = old.int().map_or(Value::Unknown, |old| Value::Int(old.wrapping_add(amount.into())));
                    show(self, shadows, target, &old, false);
                    show(self, shadows, target, &new, true);
                    self.thread.values[at] = new;
                }
                Action::Shuffle(shuffle) => _ = shuffle.apply(&mut thread.values),
                Action::Unary { opcode, operand, result } => {
                    let value = unary(opcode, &thread.pop(operand));
                    thread.push(value, result);
                    self.settle_top(instruction, result, shadows);
                }
                Action::Binary { opcode, left, right, result } => {
                    let right = thread.pop(right);
                    let value = binary(opcode, &thread.pop(left), &right);
                    thread.push(value, result);
                    self.settle_top(instruction, result, shadows);
                }
                Action::Branch { opcode, operands } => {
                    let right = match operands {
                        2 => thread.pop(1),
                        _ if opcode >= IFNULL => Value::Null,
                        _ => Value::Int(0),
                    };
                    thread.expected_way = is_taken(opcode, &thread.pop(1), &right).map(i32::from);
                }
                Action::Switch => thread.expected_way = thread.pop(1).int(),
                Action::Return(0) => self.begin_return(Value::Unknown),
                Action::Return(words) => {
                    let value = narrowed(&thread.pop(words), method.result_letter);
                    show(self, shadows, Target::Result, &value, true);
                    self.begin_return(value);
                }
                Action::Get { field, is_static, words } => {
                    let place = thread.pop_field(field, is_static);
                    let value = self.load(instruction, place, words, shadows);
                    show(self, shadows, Target::Heap(place), &value, false);
                }
                Action::LoadElement(words) => {
                    let place = thread.pop_element();
                    let value = self.load(instruction, place, words, shadows);
                    show(self, shadows, Target::Heap(place), &value, false);
                }
                Action::Put { field, is_static, words } => {
                    let (value, place) = (thread.pop(words), thread.pop_field(field, is_static));
                    show(self, shadows, Target::Heap(place), &value, true);
                    self.store(place, value, shadows);
                }
                Action::StoreElement(words) => {
                    let (value, place) = (thread.pop(words), thread.pop_element());
                    show(self, shadows, Target::Heap(place), &value, true);
                    self.store(place, value, shadows);
                }
                Action::Replace { taken, words } => {
                    thread.values.truncate(thread.values.len().saturating_sub(taken.into()));
                    if words > 0 {
                        thread.push(Value::Unknown, words);
                        self.settle_top(instruction, words, shadows);
                    }
                }
                Action::Length => {
                    let array = thread.pop(1).identity().filter(|_| self.keeps_heap);
                    let length = self.load(instruction, None, 1, shadows).int().map(i32::cast_unsigned);
                    array
                        .zip(length)
                        .into_iter()
                        .for_each(|(array, length)| self.heap.object_mut(array).length = Some(length));
                }
                Action::Call(ref call) => {
                    self.begin_call(insn, call, shadows);
                    if call.is_leaf {
                        self.resume(shadows);
                    }
                }
                Action::New(class) => {
                    let made = self.new_object(class, None, shadows);
                    self.thread.push(made, 1);
                }
                Action::NewArray { descriptor, dimensions } => {
                    let lengths = thread.values.drain(thread.values.len().saturating_sub(dimensions.into())..);
                    let lengths: Option<Vec<u32>> =
                        self.keeps_heap.then(|| lengths.map(|length| Some(length.int()? as u32)).collect()).flatten();
                    let array = self.load(instruction, None, 1, shadows);
                    array
                        .identity()
                        .zip(lengths)
                        .inspect(|(array, lengths)| self.new_array(*array, descriptor, lengths, shadows));
                }
            }
        }
    }

    /// A method without notes lacks the probes that make a release of it.
    #[inline(always)]
    pub(super) fn release(&mut self) {
        if self.keeps_heap && self.thread.frames.last().is_some_and(|frame| frame.has_notes) {
            self.heap.order.release();
        }
    }

    /// Pushes the value that the trace has for the instruction, and returns it.
    #[inline(always)]
    fn load(
        &mut self,
        instruction: &Instruction<'_>,
        place: Option<Place>,
        words: u8,
        shadows: &Shadows<'_, '_>,
    ) -> Value {
        let value = self.obtain(instruction.is_recorded, instruction.note, shadows);
        if let Some(place) = place.filter(|_| self.keeps_heap) {
            self.observe(place, &value, shadows);
        }
        self.thread.push(value.clone(), words);
        value
    }

    fn observe(&mut self, place: Place, value: &Value, shadows: &Shadows<'_, '_>) {
        if let (Part::Element(_), Some(row)) = (place.part, value.identity())
            && let Some((outer, lengths)) = self.heap.first_row(place, &Context { code: &self.code, shadows })
            && self.heap.object(row).is_none()
        {
            let outer = self.code.names[outer].clone();
            let descriptor = self.code.name(outer.strip_prefix('[').unwrap_or(&outer));
            self.new_array(row, descriptor, &lengths, shadows);
        }
        self.heap.observe(place, value, &Context { code: &self.code, shadows });
    }

    #[inline]
    fn store(&mut self, place: Option<Place>, value: Value, shadows: &Shadows<'_, '_>) {
        if !self.keeps_heap {
            return;
        }
        if let Some(builder @ Identity::Serial(_)) = value.identity() {
            // When it is loaded again, nothing will say that it is this one.
            self.heap.take_contents(builder);
        }
        if let Some(place) = place {
            self.heap.late_writes.note_write((place.object, Some(place.part)), &self.heap.order);
            self.heap.write(place, value, &Context { code: &self.code, shadows });
        }
    }

    fn new_array(&mut self, array: Identity, descriptor: Name, lengths: &[u32], shadows: &Shadows<'_, '_>) {
        let Some((&length, of_rows)) = lengths.split_first() else { return };
        let array = self.heap.allocate(array, None, shadows);
        (array.descriptor, array.length, array.row_lengths) = (Some(descriptor), Some(length), of_rows.to_vec());
    }
}
