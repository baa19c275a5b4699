//! How an untraced call ends: its result, or what its exception depends on.

use crate::code::layout::{Field, Nature, TypeId};
use crate::fault::{Expected, Fault};
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::{Chain, GroupId};
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::Thread;
use crate::state::value::Value;
use ddst_bytecode::Kind;
use ddst_bytecode::descriptor::result_of;
use ddst_jdk::models::{Builtin, ClassKind, JvmState, Mode, Outcome, Property};

impl<'a, S: Sink> Machine<'a, S> {
    /// `recorded` is the result's object, and `elements` are those of that array, as far as the trace gives them.
    pub fn finish_library_call(
        &mut self,
        thread: &mut Thread<'a>,
        recorded: Option<Value>,
        elements: &[Handle],
    ) -> Result<Value, Fault> {
        let mut call = thread.library_calls.pop().ok_or(Expected::UntracedCall)?;
        let mut object = recorded.map_or(Handle::NONE, Value::object);
        self.take_for_operation(&mut call);
        self.catch_up_at_end(&mut call);
        if let Some(result) = self.finish_builtin(&mut call, object, elements) {
            return Ok(if recorded.is_some() { Value::of(result.node, object) } else { result });
        }
        if self.is_proxy_call(Some(&call)) && !call.has_called_back {
            call.late.extend(call.operands.iter().map(|operand| operand.node));
        }
        let reflected = call
            .operands
            .get(1)
            .filter(|_| call.site.callee.name.starts_with("unreflect"))
            .and_then(|field| self.reflected(field.object()));
        if let Some(field @ Field::Static(_)) = call
            .site
            .static_field
            .or(reflected)
            .filter(|_| object != Handle::NONE && call.site.callee.owner.ends_with("Lookup"))
        {
            self.state.library.entry_mut(&mut self.state.heap, object).static_field = Some(field);
        }
        let Some(kind) = call.site.result else {
            let is_made =
                call.site.callee.name == "<init>" && self.nature(call.operands[0].object()) == Nature::Immutable;
            let nodes = if is_made { self.everything_read(&call) } else { Nodes::new() };
            return Ok(Value::of(self.join(call.spot, &nodes), Handle::NONE));
        };
        let is_unidentified = recorded.is_none() && kind == Kind::Reference;
        if is_unidentified && call.model.outcome == Outcome::Receiver {
            object = call.operands.first().map_or(Handle::NONE, |receiver| receiver.object());
        } else if is_unidentified && ddst_bytecode::probes::has_identity(result_of(call.site.callee.descriptor)) {
            // It came through a traced class that inherits the method. The trace will say later what it is.
            object = self.state.heap.allocate(TypeId::UNKNOWN, 0, NodeId::NONE)?;
            call.target = call.target.or_else(|| call.read.first().map(|read| read.0));
        }

        let nodes = self.place_result(&call, object);
        let node = self.join(call.spot, &nodes);
        if call.model.outcome == Outcome::Link
            && self.nature(object) == Nature::Opaque
            && self.state.library.group_of(&self.state.heap, object).is_none()
        {
            // It was linked with nothing that has a state, and so its own comes from the call alone.
            let group = self.group_for(object);
            self.state.library.groups[group].is_assumed = call.model.is_assumed;
            self.change(call.spot, group, node);
        }
        if self.state.heap.extent(object) == 0
            && self.state.heap[object].floor == NodeId::NONE
            && object != Handle::NONE
            && self.nature(object) != Nature::Immutable
            && call.model.outcome != Outcome::Element
        {
            self.state.heap[object].floor = node;
        }
        Ok(Value::of(node, object))
    }

    /// Callbacks, on this thread or on others, may have changed what the call has read and written.
    fn catch_up_at_end(&mut self, call: &mut LibraryCall<'a>) {
        if let Some(began) = call.shares_work_since {
            let has_news =
                |group| self.state.library.get(group).contents >= began || self.state.library.get(group).shape >= began;
            if !call.has_called_back && call.read.iter().map(|read| read.0).chain(call.target).any(has_news) {
                call.has_called_back = true;
            }
            if let Some(target) = call.target.filter(|&target| {
                call.has_called_back && has_news(target) && call.read.iter().all(|read| read.0 != target)
            }) {
                let target = self.state.library.get(target);
                call.late.extend([target.shape, target.contents]);
            }
        }
        // A future may have been completed while the call waited.
        if call.has_called_back || call.has_async_source() {
            self.read_out_of_sight(call);
            if let Some(first) = call
                .operands
                .first()
                .filter(|_| call.has_called_back && call.model.mode(0) == Mode::Read && !call.used_up.is_empty())
            {
                let beneath = self.read_beneath(call, first.object(), false);
                call.late.extend(beneath);
            }
            if call.has_called_back {
                self.write(call);
            }
            self.write_out_of_sight(call, &[]);
        } else if call.model.builtin == Some(Builtin::Invoke) {
            self.access_bound_fields(call);
            self.link_reflective_arguments(call);
        }
    }

    /// Ties the result to the state that the model says it has. Gives the nodes that the reference depends on.
    fn place_result(&mut self, call: &LibraryCall<'a>, object: Handle) -> Nodes {
        let mut nodes = self.everything_read(call);
        let is_new = self.state.library.group_of(&self.state.heap, object).is_none();
        let read: Chain = call.read.iter().map(|read| read.0).collect();
        match (call.model.outcome, call.target.or(read.first().copied())) {
            (Outcome::New | Outcome::View, _) if self.is_constant(call, object, is_new) => {
                self.state.heap[object].kind = TypeId::CONSTANT;
                self.state.library.entry_mut(&mut self.state.heap, object).group = None;
                nodes.extend(call.operands.iter().map(|operand| operand.node));
            }
            (Outcome::Element, Some(_)) => self.take_out(call, object, &mut nodes),
            (Outcome::New | Outcome::View, Some(target))
                if is_new && self.nature(object) == Nature::Opaque && call.target.is_some() =>
            {
                self.put_in(object, target);
                self.share_what_was_read(call, target);
                // The reference is no more than the way to its state. But an empty result may turn out to have no
                // state.
                let nulls = call
                    .operands
                    .iter()
                    .filter(|operand| operand.object() == Handle::NONE && self.type_of(object).is(ClassKind::Frozen));
                nodes = nulls.map(|null| null.node).chain([call.progress]).collect();
            }
            (Outcome::New, Some(target)) if call.has_called_back && call.target.is_some() => {
                self.share_what_was_read(call, target)
            }
            (Outcome::New, _) if self.nature(object) == Nature::Immutable => {
                nodes.extend(call.operands.iter().map(|operand| operand.node))
            }
            (Outcome::View, Some(target)) => {
                if let Some(group) = self.state.library.group_of(&self.state.heap, object) {
                    self.keep_functions(call, group);
                }
                let cause = self.join(call.spot, &nodes);
                self.adopt(call, &[target], object, cause);
            }
            (Outcome::Link, target) => {
                let linked = target.and_then(|target| self.link(call, Some(target), object));
                nodes.extend(linked.map(|group| self.state.library.groups[group].shape));
            }
            (Outcome::Receiver, _) => nodes = call.operands.first().map(|receiver| receiver.node).into_iter().collect(),
            _ => {}
        }
        nodes
    }

    /// A new object may hold the very elements that the call has read, and parts that it has made for them.
    fn share_what_was_read(&mut self, call: &LibraryCall<'a>, target: GroupId) {
        let is_copy = call.model.outcome == Outcome::New
            && matches!(call.model.mode(0), Mode::Count | Mode::Read | Mode::Write | Mode::Deep);
        let Some(first) = call.operands.first().filter(|first| is_copy && self.has_state(first.object())) else {
            return;
        };
        let sources = self.groups_with_elements_of(call.spot, first.object());
        let home = self.home_for_parts(call.spot, target);
        let in_array = self
            .state
            .heap
            .objects_in(first.object())
            .filter(|&element| self.nature(first.object()) == Nature::Array && self.has_state(element));
        Vec::from_iter(in_array).into_iter().for_each(|element| self.share_element(home, element));
        for &source in sources.iter().chain([&target]) {
            self.share_stateful_elements(call.spot, source, home);
        }
        self.share_homes(call.spot, &sources, target);
    }

    /// Whether the result is one that all callers share, such as the empty `Optional`.
    fn is_constant(&self, call: &LibraryCall<'a>, object: Handle, is_new: bool) -> bool {
        // A frozen object that comes out again, without having gone in, is such a one.
        let has_gone_in = || {
            let groups = call.read.iter().map(|read| read.0).chain(call.target);
            call.operands.iter().any(|operand| operand.object() == object)
                || self.hand_overs(groups, object).1
                || call
                    .functions
                    .iter()
                    .any(|&function| self.lambda(function).is_some_and(|lambda| lambda.site.returns_object))
        };
        let is_shared = || !is_new && self.type_of(object).is(ClassKind::Frozen) && !has_gone_in();
        self.nature(object) == Nature::Opaque && (call.model.has(Property::Constant) || is_shared())
    }

    /// The call has thrown. Gives the node that the exception depends on.
    pub fn fail_library_call(&mut self, thread: &mut Thread<'a>, exception: Handle) -> Result<NodeId, Fault> {
        let mut call = thread.library_calls.pop().ok_or(Expected::UntracedCall)?;
        self.take_for_operation(&mut call);
        self.catch_up_at_end(&mut call);
        let mut nodes = self.everything_read(&call);
        for (position, operand) in call.operands.iter().enumerate() {
            nodes.push(operand.node);
            // A state that a call otherwise ignores, such as who holds a lock, can still make it fail.
            if call.model.mode(position) == Mode::Note {
                nodes.extend(self.state.library.everything_of(&self.state.heap, operand.object()));
            }
        }
        if self.code.layout.types[self.state.heap[exception].kind].name == "java/lang/InterruptedException" {
            // Throwing it clears the flag.
            let interrupts = self.group_of_jvm_state(JvmState::Interrupts);
            self.change(call.spot, interrupts, call.progress);
            nodes.push(self.state.library.get(interrupts).shape);
        }
        // A future throws what its task threw.
        nodes.extend(
            self.hand_overs(call.read.iter().map(|read| read.0).filter(|_| call.has_async_source()), exception).0,
        );
        Ok(self.output.node(&mut self.code.templates, call.spot, call.reached, NodeId::NONE, &nodes))
    }
}
