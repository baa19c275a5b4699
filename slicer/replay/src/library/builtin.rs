//! The models that take code: printing, copying element by element, and reflection.

use crate::code::layout::{Field, Nature};
use crate::code::routine::Routine;
use crate::code::segment::CallSite;
use crate::fault::Fault;
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::GroupId;
use crate::machine::Machine;
use crate::machine::calls::Arguments;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::value::Value;
use crate::summary::Moment;
use ddst_bytecode::Kind;
use ddst_jdk::models::{Builtin, Mode};

impl<'a, S: Sink> Machine<'a, S> {
    /// Does what a built-in does as the call begins. False if the call's modes are to be applied instead.
    pub(super) fn begin_builtin(
        &mut self,
        call: &mut LibraryCall<'a>,
        given: &[Value],
        moment: Option<Moment>,
    ) -> Result<bool, Fault> {
        match (call.model.builtin, given) {
            (Some(Builtin::Print), [stream, ..]) => self.print(call, stream.object(), moment),
            (Some(Builtin::StackTrace), [_, stream]) => self.print(call, stream.object(), moment),
            (Some(Builtin::StackTrace), _) => {
                let stream = call.site.static_field.map(|field| self.state.load_field(Handle::NONE, field));
                self.print_to_console(call, stream.unwrap_or_default().object(), moment);
            }
            (Some(Builtin::SetStream), [stream]) => {
                let node =
                    self.output.node(&mut self.code.templates, call.spot, call.reached, NodeId::NONE, &[stream.node]);
                call.site
                    .static_field
                    .into_iter()
                    .for_each(|field| self.store_field(Handle::NONE, field, Value { node, ..*stream }));
            }
            (Some(Builtin::RawMemory), _) => {
                self.note_exposed_static(call);
                return Ok(false);
            }
            (Some(Builtin::ArrayCopy | Builtin::CopyOf), _) => self.note_operands(call),
            (Some(Builtin::Clone), [original]) if call.site.callee.name == "clone" => {
                call.progress = self.output.node(&mut self.code.templates, call.spot, call.reached, original.node, &[]);
            }
            (Some(Builtin::FieldGet), [field, object]) => {
                let Some(reflected) = self.reflected(field.object()) else { return Ok(false) };
                let value = self.state.load_field(object.object(), reflected);
                let node =
                    self.output.node(&mut self.code.templates, call.spot, call.reached, object.node, &[value.node]);
                call.result = Some(Value { node, ..value });
            }
            (Some(Builtin::FieldSet), [field, object, _]) => {
                let (Some(reflected), value) = (self.reflected(field.object()), call.operands[2]) else {
                    return Ok(false);
                };
                let node =
                    self.output.node(&mut self.code.templates, call.spot, call.reached, object.node, &[value.node]);
                self.store_field(object.object(), reflected, Value { node, ..value });
            }
            _ => return Ok(false),
        }
        call.is_builtin = true;
        Ok(true)
    }

    pub(super) fn reflected(&self, field: Handle) -> Option<Field> {
        self.code.layout.types[self.state.heap[field].kind].reflects
    }

    /// For a copy, every operand only says which locations it concerns.
    fn note_operands(&mut self, call: &mut LibraryCall<'a>) {
        if !call.is_carrier {
            let operands: Nodes = call.operands.iter().map(|operand| operand.node).collect();
            let addresses = self.join(call.spot, &operands);
            call.progress = self.output.node(&mut self.code.templates, call.spot, call.reached, addresses, &[]);
        }
    }

    /// The stream's state takes in what is printed, but the printing does not depend on that state.
    fn print(&mut self, call: &mut LibraryCall<'a>, stream: Handle, moment: Option<Moment>) {
        self.apply_model(call);
        let printed = self.everything_read(call);
        if printed.iter().any(|&node| node != call.progress && node != NodeId::NONE) {
            call.progress = self.output.node(&mut self.code.templates, call.spot, call.reached, NodeId::NONE, &printed);
        }
        call.result = call.operands.first().copied();
        call.printed_to = (stream != Handle::NONE).then(|| self.group_for(stream));
        let is_console = call.printed_to.is_none_or(|group| self.state.library.groups[group].is_console);
        if is_console || !self.state.library.has_console_output {
            self.state.summary.last_output = moment.or(self.state.summary.last_output);
            self.state.library.has_console_output |= is_console;
        }
    }

    /// `stream` is what the program has put in the place of standard error, if anything.
    fn print_to_console(&mut self, call: &mut LibraryCall<'a>, stream: Handle, moment: Option<Moment>) {
        if stream != Handle::NONE {
            let group = self.group_for(stream);
            self.state.library.groups[group].is_console = true;
        }
        self.print(call, stream, moment);
    }

    /// A method handle may be bound to a traced object, and then read or write its fields.
    pub(super) fn note_bound_object(&mut self, call: &LibraryCall<'a>, operand: Value, handle: GroupId) {
        if call.site.callee.owner.starts_with("java/lang/invoke/MethodHandle") && call.model.is_assumed {
            self.hold(call.spot, handle, operand);
        }
    }

    /// A method handle that called nothing back may be the getter or setter of a field, of an object that it is bound
    /// to or that it was given in an array.
    pub(super) fn access_bound_fields(&mut self, call: &mut LibraryCall<'a>) {
        let [handle, arguments @ ..] = &call.operands[..] else { return };
        let bound = self.state.library.elements_of(&self.state.heap, handle.object()).into_iter().map(|it| it.0);
        let arrays =
            arguments.iter().map(|argument| argument.object()).filter(|&array| self.nature(array) == Nature::Array);
        let objects = bound.chain(arrays.flat_map(|array| self.state.heap.objects_in(array)));
        let objects = Vec::from_iter(
            objects.filter(|&object| call.model.mode(1) == Mode::Poke && self.nature(object) == Nature::Traced),
        );
        let fields: Nodes = objects.iter().map(|&object| self.digest(call.spot, object)).collect();
        self.steer(call, fields);
        let node = self.join(call.spot, &self.everything_read(call));
        objects.into_iter().for_each(|object| self.change_cells(call.spot, object, node));
    }

    /// Reflection has run an untraced method. As with any call that has no model, its operands share one state from now
    /// on.
    pub(super) fn link_reflective_arguments(&mut self, call: &LibraryCall<'a>) {
        let arrays = call.operands.last().map(|last| last.object()).filter(|&last| self.nature(last) == Nature::Array);
        for argument in Vec::from_iter(arrays.into_iter().flat_map(|array| self.state.heap.objects_in(array))) {
            self.link(call, call.target, argument);
        }
    }

    /// Finishes a built-in or a carrier's call. `object` is the result, if the trace gives it.
    pub(super) fn finish_builtin(
        &mut self,
        call: &mut LibraryCall<'a>,
        object: Handle,
        elements: &[Handle],
    ) -> Option<Value> {
        if let Some(stream) = call.printed_to {
            // What `toString` methods returned was printed too.
            if call.has_called_back {
                let printed = self.everything_read(call);
                call.progress =
                    self.output.node(&mut self.code.templates, call.spot, call.reached, NodeId::NONE, &printed);
            }
            self.change(call.spot, stream, call.progress);
        }
        let is_carrier = call.is_carrier;
        let made = Value::of(if is_carrier { NodeId::NONE } else { call.progress }, object);
        let builtin = call.model.builtin.filter(|&builtin| call.is_builtin || builtin == Builtin::ToArray);
        match (builtin, &call.given[..]) {
            (Some(Builtin::ArrayCopy), [from, from_start, to, to_start, length]) => {
                self.note_elements_left_out(to.object(), call.spot.statement, call.progress);
                self.copy_cells(
                    call,
                    (from.object(), from_start.word.int()),
                    (to.object(), to_start.word.int()),
                    length.word.int(),
                );
                self.share_unseen_elements(call, from.object(), to.object());
                Some(Value::default())
            }
            (Some(Builtin::CopyOf), [from, bound, rest @ ..]) => {
                let is_range = call.site.callee.name == "copyOfRange";
                let (start, end) =
                    if is_range { (bound.word.int(), rest.first()?.word.int()) } else { (0, bound.word.int()) };
                Some(self.copy_into_new(call, from.object(), start..end, made))
            }
            (Some(Builtin::Clone), [original]) => {
                let copy = self.copy_into_new(call, original.object(), 0..u32::MAX, made);
                self.state.heap.copy_loose_fields(original.object(), object, self.code.layout.loose_count());
                let join_point =
                    self.state.join_points.get(&original.object()).filter(|_| object != Handle::NONE).copied();
                self.state.join_points.extend(join_point.map(|join_point| (object, join_point)));
                let mut state = self.state.library.everything_of(&self.state.heap, original.object());
                if !state.is_empty() {
                    state.push(call.progress);
                    let node = self.join(call.spot, &state);
                    let group = self.group_for(object);
                    self.change(call.spot, group, node);
                }
                Some(copy)
            }
            (Some(Builtin::ToArray), _) if !is_carrier => {
                self.fill_with_elements(call, object, elements);
                Some(made)
            }
            _ if is_carrier && call.result.is_none() => {
                // Boxing, unboxing and annotation look-ups pass a value on. The rest is the weaver's own business.
                let is_value =
                    call.operands.first().is_some_and(|first| self.nature(first.object()) == Nature::Immutable);
                let is_value =
                    is_value && !(call.site.is_of_proxy && call.site.callee.owner.starts_with("java/lang/reflect/"));
                let passed = call.operands.get(usize::from(call.site.callee.name == "<init>")).filter(|_| is_value);
                Some(Value::of(passed.map_or(NodeId::NONE, |first| first.node), object))
            }
            _ => call.result,
        }
    }

    /// Each element that the trace lists depends on its own hand-overs. Any others depend on those of all.
    fn fill_with_elements(&mut self, call: &LibraryCall<'a>, array: Handle, elements: &[Handle]) {
        let read = self.everything_read(call);
        let mut nodes = read.clone();
        nodes.extend(self.hand_overs(call.read.iter().map(|read| read.0), Handle::NONE).0);
        // What the array held before may still be there, past the elements.
        nodes.push(self.digest(call.spot, array));
        let floor = self.output.node(&mut self.code.templates, call.spot, call.reached, NodeId::NONE, &nodes);
        self.state.heap.set_floor(array, floor);
        if call.read.is_empty() || array == Handle::NONE {
            return;
        }
        // The trace lists the elements only up to the first null, and a deep read must find the states of the others
        // too.
        self.share_unseen_elements(call, call.operands[0].object(), array);
        for (slot, &element) in (0..).zip(elements) {
            let mut nodes = read.clone();
            self.take_out(call, element, &mut nodes);
            let node = self.output.node(&mut self.code.templates, call.spot, call.reached, NodeId::NONE, &nodes);
            self.state.heap.store(array, slot, Value::of(node, element));
        }
    }

    fn copy_into_new(
        &mut self,
        call: &LibraryCall<'a>,
        from: Handle,
        slots: std::ops::Range<u32>,
        made: Value,
    ) -> Value {
        if made.object() == Handle::NONE {
            return made;
        }
        // The locations past `extent` are all alike, so one floor stands for them.
        let unwritten = self.state.load_element(from, u32::MAX).node;
        self.state.heap[made.object()].floor =
            if call.is_carrier { NodeId::NONE } else { self.join(call.spot, &[made.node, unwritten]) };
        // It was made for traced code alone, so it need not outlive its last use.
        self.state.heap[made.object()].is_pinned = false;
        let length = slots.end.min(self.state.heap.extent(from)).saturating_sub(slots.start);
        self.copy_cells(call, (from, slots.start), (made.object(), 0), length);
        self.share_unseen_elements(call, from, made.object());
        made
    }

    /// `copy` also holds those elements of `original` that no cell shows.
    fn share_unseen_elements(&mut self, call: &LibraryCall<'a>, original: Handle, copy: Handle) {
        let sources = self.groups_with_elements_of(call.spot, original);
        let has_any = |&source: &GroupId| {
            let library = &self.state.library;
            library.count_of_stateful(source) > 0 || library.members(source).is_some_and(|it| !it.homes.is_empty())
        };
        if original != copy
            && self.has_state(copy)
            && !self.type_of(copy).is_primitive_array()
            && sources.iter().any(has_any)
        {
            let group = self.group_for(copy);
            self.share_elements(call.spot, &sources, group);
        }
    }

    /// Each copy depends on its own original. Neighbours that have one writer share one node.
    fn copy_cells(&mut self, call: &LibraryCall<'a>, from: (Handle, u32), to: (Handle, u32), length: u32) {
        let (length, mut originals) = (length.min(i32::MAX as u32), Vec::new());
        if originals.try_reserve_exact(length as usize).is_err() {
            return self.state.heap.exhaust();
        }
        if length == 0 || !self.state.heap.make_room(to.0, to.1.saturating_add(length)) {
            return;
        }
        originals.extend((0..length).map(|offset| self.state.load_element(from.0, from.1.wrapping_add(offset))));
        let mut last = None;
        for (slot, original) in (to.1..=i32::MAX as u32).zip(originals) {
            let node = match last {
                _ if call.is_carrier => original.node,
                Some((writer, copy)) if writer == original.node => copy,
                _ => {
                    self.output.node(&mut self.code.templates, call.spot, call.progress, NodeId::NONE, &[original.node])
                }
            };
            last = Some((original.node, node));
            self.state.heap.store(to.0, slot, Value { node, ..original });
        }
    }

    /// The arguments that `routine` gets, if the call hands them straight on: through a lambda or by reflection.
    pub fn forwarded_arguments(
        &mut self,
        site: &'a CallSite<'a>,
        routine: &Routine<'a>,
        operands: &[Value],
        recorded: &[Value],
        spot: Spot,
        call: NodeId,
    ) -> Option<Arguments> {
        let (receiver, rest) = operands.split_first().filter(|_| site.has_receiver)?;
        if let Some(lambda) = self.lambda(receiver.object()) {
            return lambda
                .fits(self.code.representation.program, routine, recorded)
                .then(|| lambda.captured.iter().chain(rest).copied().collect());
        }
        if self.model_of(site, receiver.object()).builtin != Some(Builtin::Invoke)
            || routine.member.is_constructor() != (site.callee.name == "newInstance")
        {
            return None;
        }
        let given = &recorded[routine.member.is_constructor().into()..];
        let mut forwarded = Arguments::new();
        if site.callee.owner == "java/lang/invoke/MethodHandle" {
            // A handle can reorder and convert, so this holds only if objects show that it did not.
            let has_one_at_most = site.operands[1..].iter().filter(|operand| operand.1 != Kind::Reference).count() <= 1;
            forwarded.extend(rest.iter().copied().filter(|_| has_one_at_most));
        } else if let Some((array, before)) = rest.split_last() {
            forwarded.extend(before.iter().copied().filter(|_| !routine.member.is_static()));
            for index in 0..given.len().checked_sub(forwarded.len())? as u32 {
                let element = self.state.load_element(array.object(), index);
                forwarded.push(Value {
                    node: self.output.node(
                        &mut self.code.templates,
                        Spot::nowhere(spot.statement),
                        call,
                        array.node,
                        &[element.node],
                    ),
                    ..element
                });
            }
        }
        let kinds = routine.parameters[routine.member.is_constructor().into()..].iter().map(|parameter| parameter.1);
        let is_same = |((expected, actual), kind): ((&Value, &Value), Kind)| {
            kind != Kind::Reference
                || [actual.object(), Handle::NONE].contains(&expected.object())
                || actual.object() == Handle::NONE
        };
        forwarded.iter().zip(given).zip(kinds).all(is_same).then_some(forwarded)
    }

    pub(super) fn is_proxy_call(&self, call: Option<&LibraryCall<'a>>) -> bool {
        let receiver = call.filter(|call| call.site.has_receiver).map(|call| call.operands[0].object());
        receiver.is_some_and(|receiver| self.code.layout.types[self.state.heap[receiver].kind].is_proxy)
    }

    /// A proxy's handler gets the call's arguments in an array, each apart.
    pub(super) fn fill_proxy_arguments(
        &mut self,
        call: &LibraryCall<'a>,
        routine: &Routine<'a>,
        arguments: &mut [Value],
    ) {
        let takes_array = routine.member.descriptor.contains("Ljava/lang/reflect/Method;[Ljava/lang/Object;)");
        let Some(array) = arguments
            .last_mut()
            .filter(|array| takes_array && array.object() != Handle::NONE && self.is_proxy_call(Some(call)))
        else {
            return;
        };
        array.node = call.reached;
        for (index, &argument) in (0..).zip(&call.operands[1..]) {
            self.state.heap.store(array.object(), index, argument);
        }
    }
}
