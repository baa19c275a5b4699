//! Applies a model as a call begins: what each operand's mode has it read, and what it will write.

use crate::code::layout::Nature;
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::{GroupId, Home, MAX_VIEW_DEPTH};
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::value::Value;
use ddst_jdk::models::{self, Builtin, ClassKind, Mode, Outcome, Property};
use smallvec::SmallVec;
use std::ops::Range;

/// The operands of a call, each with its mode.
pub(super) type Uses = SmallVec<[(Value, Mode); 6]>;

impl<'a, S: Sink> Machine<'a, S> {
    /// The model's modes, made to fit what the operands turn out to be.
    fn uses(&self, call: &LibraryCall<'a>) -> Uses {
        // A proxy hands its arguments to its handler, each apart.
        let used = if self.is_proxy_call(Some(call)) { 1 } else { call.operands.len() };
        let mode_of = |position: usize, operand: Value| match (call.model.mode(position), self.nature(operand.object()))
        {
            (Mode::From | Mode::Keep | Mode::Key, _)
                if call.takes_function(position) && call.site.callee.name == "<init>" =>
            {
                Mode::Task
            }
            (Mode::From | Mode::Keep | Mode::Key | Mode::Value, _) if call.takes_function(position) => Mode::Shape,
            (Mode::From, Nature::Traced) => Mode::Task,
            (Mode::From, Nature::Immutable) => Mode::Key,
            // One array for `of(E...)`.
            (Mode::Key | Mode::Keep, Nature::Array) if models::takes_elements_in_array(call.site.callee) => Mode::From,
            (Mode::Wrap, _) if call.site.fresh_arrays >> position.min(31) & 1 != 0 => Mode::From,
            (mode, _) => mode,
        };
        call.operands[..used]
            .iter()
            .enumerate()
            .map(|(position, &operand)| (operand, mode_of(position, operand)))
            .collect()
    }

    pub(super) fn apply_model(&mut self, call: &mut LibraryCall<'a>) {
        let uses = self.uses(call);
        let (mut inputs, mut address, mut linked) = (Nodes::new(), NodeId::NONE, None);
        for (position, &(operand, mode)) in uses.iter().enumerate() {
            let (object, nature) = (operand.object(), self.nature(operand.object()));
            let is_receiver = position == 0 && call.site.has_receiver;
            match mode {
                Mode::Keep | Mode::Key => continue,
                _ if is_receiver && nature == Nature::Opaque && call.site.callee.name != "<init>" => {
                    address = operand.node
                }
                _ => inputs.push(operand.node),
            }
            if nature == Nature::Immutable {
                continue;
            }
            // Untraced code may give back later whatever it does more than look at.
            self.state.heap[object].is_pinned |= match nature {
                Nature::Opaque => self.state.heap.is_numbered(object),
                _ => !matches!(mode, Mode::Value | Mode::Read | Mode::Write),
            };
            if nature == Nature::Array
                && !self.state.heap[object].is_wrapped
                && let Some(range) = call.range_of(position)
            {
                inputs.push(self.digest_of_range(call.spot, object, range.clone()));
                call.written_range = (mode == Mode::Write).then_some((object, range));
                continue;
            }
            self.read_operand(call, object, mode, &mut inputs);
            if call.takes_function(position)
                || mode == Mode::Task
                || mode == Mode::Link && self.is_untraced_function(object)
            {
                self.note_function(call, object);
            }
            // The call goes straight to the referenced method, whose effect the interface's model does not describe.
            if is_receiver && mode != Mode::Task && self.is_untraced_function(object) {
                self.note_function(call, object);
                for bound in self.receivers_of_functions(call, false).into_iter().filter(|_| !call.model.is_assumed) {
                    self.read_operand(call, bound, Mode::Link, &mut inputs);
                    linked = self.link(call, linked, bound);
                }
            }
            let is_consumed = call.site.consumed_operands >> position.min(31) & 1 != 0;
            if nature == Nature::Opaque
                && (is_consumed || mode == Mode::Step || is_receiver && self.type_of(object).is(ClassKind::Consumable))
            {
                self.use_up(call, object);
            }
            // A task that has a state, such as a `FutureTask`, changes when a thread runs it.
            let is_shared =
                nature == Nature::Opaque && (mode == Mode::Poke || mode == Mode::Task && call.may_start_threads());
            if is_shared || matches!(mode, Mode::Link | Mode::Wrap) {
                linked = self.link(call, linked, object);
                // What wraps an iterator goes on to use its elements, as a `SequenceInputStream` does.
                if is_consumed && !call.model.is_assumed {
                    linked = linked.map(|group| self.absorb_elements(call.spot, group, 0));
                }
            }
            if call.site.console_operands >> position.min(31) & 1 != 0 && nature == Nature::Opaque {
                let group = self.group_for(object);
                self.state.library.groups[group].is_console = true;
            }
        }
        linked = self.read_jvm_state(call, linked, &mut inputs);
        call.progress = self.output.node(&mut self.code.templates, call.spot, call.reached, address, &inputs);
        call.compares |= call.model.has(Property::Compares) && self.may_compare_states(call);
        self.read_out_of_sight(call);
        self.choose_target(call, &uses, linked);
        call.written.extend(linked);
        if matches!(call.model.outcome, Outcome::New | Outcome::View) {
            call.written.extend(call.target);
        }
        self.write(call);
        self.keep_operands(call, &uses);
        self.write_out_of_sight(call, &uses);
        let has_tasks = !call.has_async_source() && uses.iter().any(|(_, mode)| *mode == Mode::Task);
        if has_tasks || call.model.is_assumed || !call.used_up.is_empty() {
            call.shares_work_since = Some(self.output.counters.next_node);
        }
    }

    fn read_operand(&mut self, call: &mut LibraryCall<'a>, object: Handle, mode: Mode, inputs: &mut Nodes) {
        use Mode::*;
        let nature = self.nature(object);
        if matches!(mode, Value | Task) {
            return;
        }
        let has_traced_fields = nature == Nature::Traced || self.state.heap.extent(object) > 0;
        let touches_cells = nature == Nature::Array && mode != From
            || has_traced_fields && (call.model.touches_fields || matches!(mode, Fields | Poke));
        if touches_cells {
            inputs.push(self.digest(call.spot, object));
            if matches!(mode, Write | Link | Wrap | Poke | Edit) {
                call.written_objects.push(object);
            }
        }
        if matches!(mode, Read | Deep | Link) || mode == Poke && nature == Nature::Array {
            let beneath = self.read_beneath(call, object, mode == Deep);
            call.late.extend(beneath);
        }
        if nature == Nature::Opaque || self.state.heap[object].is_wrapped {
            let group = self.group_for(object);
            self.state.library.groups[group].reorders |= call.model.builtin == Some(Builtin::Reordering);
            let chain = self.state.library.chain(group);
            for &group in &chain {
                self.read_group(call, group, !matches!(mode, Shape | Walk | Step | Edit | From | Note), inputs);
                if matches!(mode, Walk | From) {
                    inputs.push(self.state.library.groups[group].keys);
                }
            }
            for group in self.state.library.followed_by(&chain) {
                self.read_group(call, group, true, inputs);
                inputs.push(self.state.library.groups[group].contents);
            }
            match mode {
                Edit | Write | Poke => call.written.extend(chain),
                Shape | Walk if chain.iter().any(|&group| self.state.library.groups[group].reorders) => {
                    call.written.extend(chain)
                }
                _ => {}
            }
        }
    }

    /// Adds a group to those that the call reads, and its shape to `inputs`.
    pub(super) fn read_group(
        &mut self,
        call: &mut LibraryCall<'a>,
        group: GroupId,
        reads_elements: bool,
        inputs: &mut Nodes,
    ) {
        call.read.push((group, reads_elements));
        let known = &self.state.library.groups[group];
        call.compares |= known.compares;
        if known.members.is_some() {
            self.take_late_elements(call, group);
            self.note_functions_of(call, group);
            inputs.push(self.digest_of_arrays(call.spot, group));
        }
        inputs.push(self.state.library.groups[group].shape);
    }

    /// The call moves the object on, and with it the streams and generators that it draws from.
    pub(super) fn use_up(&mut self, call: &mut LibraryCall<'a>, object: Handle) {
        let first = self.group_for(object);
        let is_consumable = |&group: &GroupId| group == first || self.state.library.groups[group].is_consumable;
        call.used_up
            .extend(self.state.library.groups_behind(&self.state.heap, object).into_iter().filter(is_consumable));
    }

    /// Whether a call that compares elements can come to compare two objects by their states.
    fn may_compare_states(&self, call: &LibraryCall<'a>) -> bool {
        // A hash table or a tree has read its keys as they came, and follows those that have changed.
        let is_set =
            call.read.first().is_some_and(|read| self.state.library.get(self.state.library.base(read.0)).is_set);
        // A search asks the object that it looks for, and a string is equal to nothing that has a state.
        let needle = call.operands.last().filter(|_| models::takes_object_last(call.site.callee));
        !is_set && needle.is_none_or(|needle| self.is_compared_by_state(needle.object()))
    }

    /// Decides where what the call keeps will go.
    fn choose_target(&mut self, call: &mut LibraryCall<'a>, uses: &Uses, linked: Option<GroupId>) {
        let library = &mut self.state.library;
        let first = uses.first().and_then(|(first, _)| library.group_of(&self.state.heap, first.object()));
        let edits_first = uses
            .first()
            .is_some_and(|(_, mode)| matches!(mode, Mode::Edit | Mode::Write | Mode::Link | Mode::Wrap | Mode::Poke));
        let hands_over = uses.iter().any(|&(operand, mode)| {
            mode == Mode::Task || matches!(mode, Mode::Link | Mode::From) && operand.object() != Handle::NONE
        });
        call.target = match call.model.outcome {
            Outcome::View if first.is_some_and(|first| library.chain(first).len() < MAX_VIEW_DEPTH) => {
                Some(library.new_group(first))
            }
            Outcome::View => first.or_else(|| Some(library.new_group(linked))),
            Outcome::New if !(edits_first && call.site.callee.name == "<init>") => {
                let has_object = call.site.record.is_some() || uses.iter().any(|(_, mode)| *mode == Mode::Task);
                has_object.then(|| library.new_group(linked))
            }
            _ if edits_first && first.is_some() => first.map(|first| library.base(first)),
            // A callback on another thread finds its way to the elements through this group.
            _ => linked.or_else(|| hands_over.then(|| library.new_group(first.filter(|_| !call.model.is_assumed)))),
        };
        let Some(target) = call.target else { return };
        library.get_mut(target).is_assumed |= call.model.is_assumed;
        if call.model.outcome == Outcome::View {
            library.get_mut(target).compares |= call.model.has(Property::Compares);
        }
        if call.model.has(Property::Entries) {
            let home = Home { group: library.base(target), is_of_entries: true };
            self.add_home(call.spot, target, home);
        }
    }
}

/// A longer stretch of an array is taken as the whole, since a call that is about to throw can name any length.
const MAX_RANGE: u32 = 1 << 20;

impl LibraryCall<'_> {
    /// The part of a `char[]` or `byte[]` operand that a modelled call is confined to by the two `int`s after it.
    /// They are a start and a length, or a start and an end; the first reading covers the second.
    fn range_of(&self, operand: usize) -> Option<Range<u32>> {
        let takes_range = self.site.has_known_ints && models::takes_array_range(self.site.callee);
        let is_first = operand == usize::from(self.site.has_receiver)
            && matches!(self.model.mode(operand), Mode::Read | Mode::Write);
        let [start, length] = self.given.get(operand + 1..operand + 3).filter(|_| takes_range && is_first)? else {
            return None;
        };
        (start.word.int().max(length.word.int()) <= MAX_RANGE)
            .then(|| start.word.int()..start.word.int() + length.word.int())
    }
}
