//! How an untraced call ends: its result, or what its exception depends on.

use crate::code::layout::{Field, Nature, TypeId};
use crate::fault::{Expected, Fault};
use crate::library::call::Nodes;
use crate::library::sharing::INTERRUPTS;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::Thread;
use crate::state::value::Value;
use ddst_bytecode::Kind;
use ddst_bytecode::descriptor::result_of;
use ddst_jdk::models::Outcome;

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
        if let Some(result) = self.finish_builtin(&mut call, object, elements) {
            return Ok(if recorded.is_some() { Value::of(result.node, object) } else { result });
        }
        if self.is_proxy_call(Some(&call)) && !call.has_called_back {
            call.late.extend(call.operands.iter().map(|operand| operand.node));
        }
        // Elements may have arrived while the call waited.
        if call.read.iter().any(|read| self.state.library.groups[self.state.library.root(read.0)].transforms_elements) {
            self.read_for_untraced_lambdas(&mut call);
        }
        if call.has_called_back {
            self.write(&mut call);
        }
        let reflected = call
            .operands
            .get(1)
            .filter(|_| call.site.callee.name.starts_with("unreflect"))
            .and_then(|field| self.reflected(field.object()));
        if let Some(field @ Field::Static(_)) = call.site.static_field.or(reflected).filter(|_| object != Handle::NONE)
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

        let mut nodes = self.everything_read(&call);
        let is_new = self.state.library.group_of(&self.state.heap, object).is_none();
        match (call.model.outcome, call.target.or(call.read.first().map(|read| read.0))) {
            (Outcome::Element, Some(source)) => self.take_out(&call, source, object, &mut nodes),
            (Outcome::New | Outcome::View, Some(target))
                if is_new && self.nature(object) == Nature::Opaque && call.target.is_some() =>
            {
                self.state.library.put_in(&mut self.state.heap, object, target);
                // The reference is no more than the way to its state.
                nodes = Nodes::from_slice(&[call.progress]);
            }
            (Outcome::View, Some(target)) => self.adopt(&call, target, object),
            (Outcome::Link, target) => {
                let linked = target.and_then(|target| self.link(&call, Some(target), object));
                nodes.extend(linked.map(|group| self.state.library.groups[group].shape));
            }
            (Outcome::Receiver, _) => nodes = call.operands.first().map(|receiver| receiver.node).into_iter().collect(),
            _ => {}
        }
        let node = self.join(call.spot, &nodes);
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

    /// The call has thrown. Gives the node that the exception depends on.
    pub fn fail_library_call(&mut self, thread: &mut Thread<'a>, exception: Handle) -> Result<NodeId, Fault> {
        let mut call = thread.library_calls.pop().ok_or(Expected::UntracedCall)?;
        if call.has_called_back {
            self.write(&mut call);
        }
        let mut nodes = self.everything_read(&call);
        nodes.extend(call.operands.iter().map(|operand| operand.node));
        if self.code.layout.types[self.state.heap[exception].kind].name == "java/lang/InterruptedException" {
            let interrupts = self.state.library.ambient.get(INTERRUPTS);
            nodes.extend(interrupts.map(|&group| self.state.library.groups[self.state.library.root(group)].shape));
        }
        // A future throws what its task threw.
        nodes.extend(
            self.hand_overs(call.read.iter().map(|read| read.0).filter(|_| call.has_async_source()), exception).0,
        );
        Ok(self.output.node(&mut self.code.templates, call.spot, call.reached, NodeId::NONE, &nodes))
    }
}
