//! Calls, returns and exceptions.

use super::{Frame, Owed, World};
use crate::code::{Action, Call, Gives, Method};
use crate::contents::{Done, Held};
use crate::value::{Identity, Value};
use ddst_bytecode::Insn;
use ddst_bytecode::probes::{Note, ValueLocation};
use ddst_program::{ClassId, MethodId};
use ddst_replay::{Entry, Shadows};
use std::collections::VecDeque;

/// A call that has not yet come back. Its operands are still on the stack.
pub struct CallInProgress {
    insn: Insn,
    /// What a method has returned that the agent took for the callee, unless more has happened since. The result then has no note.
    returned: Option<Value>,
    is_foreign: bool,
    /// The stamp under which it began, if the receiver's contents were sure then.
    contents_sure_under: Option<u64>,
}

impl<'p> World<'p> {
    pub(super) fn begin_call(&mut self, insn: Insn, call: &Call<'_>, shadows: &Shadows<'_, '_>) {
        let mut begun = CallInProgress { insn, returned: None, is_foreign: false, contents_sure_under: None };
        if self.keeps_heap {
            let operands = &self.thread.values[self.thread.values.len().saturating_sub(call.operand_words)..];
            let receiver = operands.first().filter(|_| call.has_receiver).and_then(Value::identity);
            let class =
                receiver.and_then(|it| if let Identity::Number(number) = it { shadows.class_of(number) } else { None });
            begun.is_foreign = call.is_foreign || call.is_virtual && class.is_some_and(is_foreign);
            if begun.is_foreign {
                self.heap.expose(operands);
            }
            for operand in operands.iter().filter_map(Value::identity).filter(|_| call.is_untraced || begun.is_foreign)
            {
                self.heap.late_writes.note_write((Some(operand), None), &self.heap.order);
            }
            begun.contents_sure_under =
                receiver.and_then(|it| self.heap.contents(it, shadows)).map(|_| self.heap.order.stamp());
        }
        if let Some(frame) = self.thread.frames.last_mut() {
            frame.call = Some(begun);
        }
    }

    pub(super) fn enter(&mut self, id: MethodId, number: u32, entry: Entry, shadows: &mut Shadows<'_, '_>) {
        let method = self.code.method(id, shadows).expect("replay has entered it, so it has sound code");
        let (base, is_announced) = (self.thread.values.len(), matches!(entry, Entry::Announced));
        self.skip_owed_notes();
        if is_announced {
            self.interrupt();
        }
        let operand_words =
            if let Entry::Direct { receiver } = entry { self.words_passed_to(method, receiver) } else { None };
        self.thread.values.extend_from_within(base - operand_words.unwrap_or(0).min(base)..);
        self.thread.values.resize(base + method.max_locals, Value::Unknown);
        self.activations += 1;
        let has_notes = !(method.may_lack_notes && self.thread.notes.says_no_notes(number));
        self.thread.frames.push(Frame {
            method,
            activation: self.activations,
            base,
            insn: Insn::new(0),
            line: None,
            is_announced,
            has_notes,
            is_callee: operand_words.is_some(),
            result: Value::Unknown,
            call: None,
            set_aside: VecDeque::new(),
            owed: Owed::default(),
        });
        if is_announced {
            self.take_parameters(method, base, shadows);
        }
        for record in &method.plan.entry {
            let (ValueLocation::Local(slot), given) = (record.place, self.obtain(true, None, shadows)) else {
                continue;
            };
            self.reconcile(base + usize::from(slot), given, shadows);
        }
        self.thread.recorded.clear();
    }

    /// How many words of the call in progress `method` gets. `None` if untraced code may lie between, and have changed them.
    #[inline(always)]
    fn words_passed_to(&mut self, method: &Method<'p>, receiver: Option<ClassId>) -> Option<usize> {
        let caller = self.thread.frames.last()?;
        let Action::Call(call) = &caller.method.instructions[caller.call.as_ref()?.insn].action else { return None };
        let is_callee =
            call.sure_target == Some(method.original) || call.is_virtual && self.code.dispatches_to(receiver?, method);
        is_callee.then_some(call.operand_words)
    }

    /// A callback or an upcall begins, and with it a section of the notes.
    fn interrupt(&mut self) {
        let (left_over, was_lost) = (self.thread.notes.next_section(), std::mem::take(&mut self.thread.is_lost));
        let Some(frame) = self.thread.frames.last_mut() else { return };
        match &frame.call {
            Some(_) if !left_over.is_empty() && !was_lost => {
                self.disagree("the recorded values are out of step with the run")
            }
            Some(call) if call.is_foreign => self.heap.distrust_exposed(),
            Some(_) => {}
            // Which of the frame's notes have been read is not known, so it must go without the rest.
            None if was_lost => frame.has_notes = false,
            None => frame.set_aside.extend(left_over),
        }
    }

    fn take_parameters(&mut self, method: &Method<'p>, base: usize, shadows: &Shadows<'_, '_>) {
        for &(slot, kind) in &method.parameters {
            self.thread.values[base + usize::from(slot)] = if slot == 0 && method.member.is_constructor() {
                let (program, class) = (self.code.program, self.code.program.classes[method.class].original);
                let name = self.code.name(&program.class(class).name);
                self.new_object(name, Some(class), shadows)
            } else {
                self.obtain(
                    method.plan.callback_record(slot).is_some(),
                    method.plan.note_on_callback(slot, kind),
                    shadows,
                )
            };
        }
    }

    #[inline(always)]
    pub(super) fn begin_return(&mut self, result: Value) {
        let Some(frame) = self.thread.frames.last_mut() else { return };
        frame.result = result;
        if frame.is_announced {
            self.release();
        }
    }

    pub(super) fn leave(&mut self, has_returned: bool) {
        if has_returned {
            self.skip_owed_notes();
        }
        let thread = &mut self.thread;
        let Some(frame) = thread.frames.pop() else { return };
        // Replay may meet the upcall only once the frame has returned.
        if let Some(caller) = thread.frames.last_mut().filter(|_| frame.owed.count > 0) {
            caller.owed = Owed { count: caller.owed.count.saturating_add(frame.owed.count), ..frame.owed };
        }
        thread.values.truncate(frame.base);
        thread.recorded.clear();
        if let Some(call) = thread.frames.last_mut().and_then(|caller| caller.call.as_mut()) {
            let result = if frame.is_callee { frame.result } else { Value::Unknown };
            call.returned = (has_returned && !frame.is_announced).then_some(result);
        }
    }

    pub(super) fn resume(&mut self, shadows: &Shadows<'_, '_>) {
        let Some(frame) = self.thread.frames.last_mut() else { return };
        let (method, base, Some(begun)) = (frame.method, frame.base, frame.call.take()) else { return };
        let instruction = &method.instructions[begun.insn];
        let Action::Call(call) = &instruction.action else { return };
        let first_operand = self.thread.values.len().saturating_sub(call.operand_words);
        let is_direct = begun.returned.is_some();
        let note = instruction.note.filter(|note| !(is_direct && matches!(note, Note::UnlessDirect(_))));
        let result = match call.gives {
            Gives::Anything => begun.returned.unwrap_or_default(),
            Gives::ItsReceiver => self.thread.values.get(first_operand).cloned().unwrap_or_default(),
            Gives::Lambda(interface) => self.unnumbered(interface),
        };
        self.thread.values.push(result);
        if instruction.is_recorded || call.numbers_this || note.is_some() {
            let given = self.obtain(instruction.is_recorded || call.numbers_this, note, shadows);
            // What follows a constructor is of the copy that `new` has left beneath its operands.
            let made = if call.numbers_this { base } else { first_operand.wrapping_sub(1) };
            self.reconcile(if call.result_words == 0 { made } else { self.thread.values.len() - 1 }, given, shadows);
        }
        let result = self.thread.values.pop().unwrap_or_default();
        if !is_direct {
            self.follow_untraced(call, first_operand, &result, begun.contents_sure_under, shadows);
        }
        if begun.is_foreign {
            self.heap.distrust_exposed();
        }
        self.thread.values.truncate(first_operand);
        if call.result_words > 0 {
            self.thread.push(result, call.result_words);
        }
    }

    /// What an untraced call has told of its receiver, or done to it.
    fn follow_untraced(
        &mut self,
        call: &Call<'_>,
        first_operand: usize,
        result: &Value,
        sure_under: Option<u64>,
        shadows: &Shadows<'_, '_>,
    ) {
        let (callee, operands) = (call.callee, &self.thread.values[first_operand..]);
        let Some(receiver) = operands.first().filter(|_| call.has_receiver).and_then(Value::identity) else { return };
        if (callee.owner, callee.name) == ("java/lang/Enum", "<init>") {
            self.heap.object_mut(receiver).printed = operands.get(1).and_then(Value::text).cloned();
        }
        if !self.keeps_heap {
            return;
        }
        let class = if let Identity::Number(number) = receiver { shadows.class_of(number) } else { None };
        let done = Done { callee, class: class.map_or("", |class| class.0), arguments: &operands[1..], result };
        // Another thread may have had a turn in the midst of the call.
        let is_sure = sure_under == Some(self.heap.order.stamp());
        let is_unchanged = is_sure && self.heap.contents(receiver, shadows).is_some();
        let held = match Held::of_builder_after(&done) {
            Some(held) => Some(held),
            None if callee.name == "<init>" => return,
            None => self
                .heap
                .take_contents(receiver)
                .filter(|_| is_sure)
                .and_then(|contents| contents.held.after(&done, is_unchanged)),
        };
        held.into_iter().for_each(|held| self.heap.set_contents(receiver, held, shadows));
    }

    /// `exception` is its number, or 0.
    pub(super) fn throw(&mut self, exception: u32, is_out_of_call: bool, shadows: &Shadows<'_, '_>) {
        let thread = &mut self.thread;
        thread.notes.next_section();
        thread.recorded.clear();
        (thread.is_lost, thread.expected_way) = (false, None);
        thread.exception = if exception == 0 { Value::Unknown } else { Value::Object(exception) };
        let Some(frame) = thread.frames.last_mut() else { return };
        (frame.set_aside, frame.owed) = (VecDeque::new(), Owed::default());
        // A probe can run out of stack after an instruction that names no place for it, so replay may have stopped short.
        let class = shadows.class_of(exception).map(|class| class.0);
        if !is_out_of_call
            && matches!(class, None | Some("java/lang/StackOverflowError" | "java/lang/OutOfMemoryError"))
        {
            let receivers = usize::from(frame.method.translation.this == Some(0));
            thread.values.iter_mut().skip(frame.base + receivers).for_each(|value| *value = Value::Unknown);
        }
        if frame.call.as_ref().is_some_and(|call| call.is_foreign) {
            self.heap.distrust_exposed();
        }
    }

    pub(super) fn catch(&mut self) {
        let thread = &mut self.thread;
        let Some(frame) = thread.frames.last_mut() else { return };
        frame.call = None;
        thread.values.resize(frame.base + frame.method.max_locals, Value::Unknown);
        thread.values.push(thread.exception.clone());
    }
}

/// Whether objects of this class run code that is neither traced nor the JDK's.
fn is_foreign((name, traced): (&str, Option<ClassId>)) -> bool {
    traced.is_none() && !ddst_jdk::packages::is_jdk(name) && !name.contains("$$Lambda") && !name.contains("$Proxy")
}
