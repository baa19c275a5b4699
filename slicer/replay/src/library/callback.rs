//! Untraced code calls traced code: what the entry and each parameter depend on, and where the result goes.

use crate::code::layout::Nature;
use crate::code::routine::Routine;
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::{Chain, GroupId};
use crate::library::lambda::{Lambda, LambdaKey};
use crate::machine::Machine;
use crate::machine::calls::Arguments;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::Thread;
use crate::state::value::Value;
use ddst_bytecode::{Insn, Kind};
use ddst_jdk::models::Mode;
use ddst_jdk::threads;
use ddst_program::statement::{Sort, Statement};
use ddst_program::translation::Author;
use serde::{Deserialize, Serialize};

/// How many of a group's newest lambdas are searched for the one that is being called.
const RECENT_LAMBDAS: usize = 16;

/// The group that a callback was handed to, which takes its result.
pub type Task = Option<GroupId>;

/// A hand-over of something that untraced code can call. Those that a callback cannot tell apart are one.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Handed {
    node: NodeId,
    holder: GroupId,
    captured: Arguments,
}

impl Handed {
    pub(super) fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.captured.iter().map(|captured| captured.node).chain([self.node])
    }

    /// Adds what must outlive it.
    pub(super) fn lead_to(&self, groups: &mut Vec<GroupId>, objects: &mut Vec<Handle>) {
        groups.push(self.holder);
        objects.extend(self.captured.iter().map(|captured| captured.object()));
    }
}

fn key_of(method: ddst_program::MethodId, captured: &[Value]) -> LambdaKey {
    (method, captured.iter().map(|value| value.word).collect())
}

impl<'a, S: Sink> Machine<'a, S> {
    /// Notes that `operand` may be called back later. Of objects other than lambdas, only tasks are noted.
    pub(super) fn hand_over(&mut self, call: &LibraryCall<'a>, operand: Value, node: NodeId, is_task: bool) {
        let (Some(mut holder), object) = (call.target, operand.object()) else { return };
        let lambda = self.lambda(object).cloned();
        if object == Handle::NONE || lambda.is_none() && (!is_task || self.nature(object) == Nature::Immutable) {
            return;
        }
        self.state.heap[object].is_pinned = true;
        let captured = lambda.as_ref().map(|lambda| lambda.captured.clone()).unwrap_or_default();
        let key = lambda.as_ref().and_then(|lambda| lambda.site.exact).map(|method| key_of(method, &captured));
        // A bound reference to a virtual method shows only its receiver.
        let receiver = if lambda.is_some() { captured.first().map(|bound| bound.object()) } else { Some(object) };
        if lambda.is_some() {
            let root = self.state.library.root(holder);
            let lambdas = &mut self.state.library.groups[root].members().lambdas;
            lambdas.drain(..lambdas.len().saturating_sub(RECENT_LAMBDAS));
            lambdas.push(object);
        }
        let earlier = match (&key, receiver) {
            (Some(key), _) => self.state.library.handed_lambdas.remove(key),
            (None, Some(receiver)) => self.state.library.handed_objects.remove(&receiver),
            (None, None) => return,
        };

        let root = self.state.library.root(holder);
        self.state.library.groups[root].catches_failures |= call
            .site
            .untraced_owner
            .is_some_and(|owner| threads::catches_failures_of_tasks(owner, call.site.callee.name));
        let mut handed = Handed { node, holder, captured };
        if let Some(earlier) = earlier {
            handed.node = self.join(call.spot, &[earlier.node, node]);
            for (value, other) in handed.captured.iter_mut().zip(&earlier.captured) {
                value.node = self.join(call.spot, &[value.node, other.node]);
            }
            // Either future may get either result.
            if call.has_async_source() {
                holder = self.merge(call.spot, earlier.holder, holder);
                handed.holder = holder;
            }
        }
        match (key, receiver) {
            (Some(key), _) => {
                self.state.library.capture_counts.insert(key.0, key.1.len());
                self.state.library.handed_lambdas.insert(key, handed);
            }
            (None, receiver) => self.state.library.handed_objects.extend(receiver.map(|receiver| (receiver, handed))),
        }
    }

    /// The lambda that is being called, if the call in progress was given it or reads a group that was.
    fn lambda_at_hand(
        &self,
        call: &LibraryCall<'a>,
        routine: &Routine<'a>,
        arguments: &[Value],
    ) -> Option<(&Lambda, NodeId)> {
        let groups = call
            .read
            .iter()
            .filter_map(|read| self.state.library.groups[self.state.library.root(read.0)].members.as_ref());
        let held = groups
            .flat_map(|members| members.lambdas.iter().rev().take(RECENT_LAMBDAS))
            .map(|&object| Value::of(NodeId::NONE, object));
        let mut candidates = call.operands.iter().copied().chain(held);
        candidates.find_map(|value| {
            Some((
                self.lambda(value.object())
                    .filter(|lambda| lambda.fits(self.code.representation.program, routine, arguments))?,
                value.node,
            ))
        })
    }

    fn handed(&self, routine: &Routine<'a>, arguments: &[Value]) -> Option<Handed> {
        let given = &arguments[routine.member.is_constructor().into()..];
        let as_lambda = self.state.library.capture_counts.get(&routine.method).and_then(|&count| given.get(..count));
        let as_lambda =
            as_lambda.and_then(|captured| self.state.library.handed_lambdas.get(&key_of(routine.method, captured)));
        let receiver = arguments.first().filter(|_| !routine.member.is_static());
        as_lambda.or_else(|| self.state.library.handed_objects.get(&receiver?.object())).cloned()
    }

    /// Gives each argument its node. Returns what the entry depends on, and who takes the result.
    pub fn prepare_callback(
        &mut self,
        thread: &mut Thread<'a>,
        routine: &Routine<'a>,
        arguments: &mut Arguments,
    ) -> (NodeId, Task) {
        let mut call = if thread.frames.is_empty() { None } else { thread.library_calls.pop() };
        let spot = Spot::nowhere(Statement { method: routine.method, insn: Insn::new(0), sort: Sort::Hidden });
        let at_hand = call
            .as_ref()
            .and_then(|call| self.lambda_at_hand(call, routine, arguments))
            .map(|(lambda, node)| (lambda.captured.clone(), node));
        let handed = self.handed(routine, arguments).filter(|_| at_hand.is_none());
        // A thread that is its own task was started by a call on itself.
        let of_receiver = arguments
            .first()
            .filter(|_| call.is_none() && !routine.member.is_static())
            .and_then(|this| self.state.library.group_of(&self.state.heap, this.object()));
        let task = handed.as_ref().map(|handed| handed.holder).or(of_receiver);

        let mut groups: Chain =
            task.into_iter().chain(of_receiver).flat_map(|group| self.state.library.chain(group)).collect();
        let mut causes: Nodes = groups.iter().map(|&group| self.state.library.groups[group].shape).collect();
        causes.extend(
            call.as_ref().map(|call| call.progress).into_iter().chain(handed.as_ref().map(|handed| handed.node)),
        );
        causes.extend(at_hand.as_ref().map(|lambda| lambda.1));
        let mut entry = self.join(spot, &causes);
        groups.extend(call.iter().flat_map(|call| &call.read).map(|read| read.0));

        let captured = at_hand.map(|lambda| lambda.0).or(handed.map(|handed| handed.captured)).unwrap_or_default();
        let constructs = usize::from(routine.member.is_constructor());
        for (position, (argument, parameter)) in arguments.iter_mut().zip(&routine.parameters).enumerate() {
            let object = if parameter.1 == Kind::Reference { argument.object() } else { Handle::NONE };
            argument.node = match position.checked_sub(constructs).map(|position| captured.get(position)) {
                None => entry,
                Some(Some(captured)) => captured.node,
                Some(None) => self.passed_in(call.as_deref(), spot, entry, &groups, object),
            };
        }
        if let Some(this) = arguments.first().filter(|_| !routine.member.is_static()) {
            entry = self.join(spot, &[entry, this.node]);
        }
        if let Some(mut call) = call.take() {
            self.fill_proxy_arguments(&call, routine, arguments);
            call.has_called_back = true;
            thread.library_calls.push(call);
        }
        (entry, task)
    }

    /// The node of a value that untraced code passes to a callback.
    fn passed_in(
        &mut self,
        call: Option<&LibraryCall<'a>>,
        spot: Spot,
        entry: NodeId,
        groups: &Chain,
        object: Handle,
    ) -> NodeId {
        let operands = call.iter().flat_map(|call| &call.operands);
        let mut nodes: Nodes = operands
            .clone()
            .filter(|operand| object != Handle::NONE && operand.object() == object)
            .map(|operand| operand.node)
            .collect();
        if call.is_some_and(|call| call.site.meaning.author == Author::Carrier) {
            return nodes.first().copied().unwrap_or_default();
        }
        let (hand_overs, is_held) = self.hand_overs(groups.iter().copied(), object);
        let is_unknown = nodes.is_empty() && !is_held;
        if is_unknown || is_held {
            nodes.extend(hand_overs);
        }
        if is_unknown && !self.is_proxy_call(call) {
            nodes.extend(
                operands.map(|operand| operand.node).chain(call.iter().flat_map(|call| call.late.iter().copied())),
            );
        }
        nodes.push(entry);
        let node = self.join(spot, &nodes);
        if let Some((call, &source)) = call.zip(groups.first()).filter(|_| is_unknown && !self.is_proxy_call(call)) {
            self.adopt(call, source, object);
        }
        node
    }

    pub fn take_callback_result(
        &mut self,
        thread: &mut Thread<'a>,
        spot: Spot,
        task: Task,
        result: Value,
        is_object: bool,
    ) {
        if result.node == NodeId::NONE {
            return;
        }
        if let Some(holder) = task {
            self.hold(spot, holder, result);
        }
        let Some(mut call) = (!thread.frames.is_empty()).then(|| thread.library_calls.pop()).flatten() else { return };
        if is_object && result.object() != Handle::NONE {
            // An object is passed on or kept. Any other answer may steer the rest of the call.
            let receiver = call.read.first().map(|read| read.0).filter(|_| call.site.has_receiver);
            match call.target.or(receiver) {
                Some(group) => self.hold(spot, group, result),
                None => self.state.heap[result.object()].is_pinned = true,
            }
            // A collector fills the container that its supplier returns.
            if matches!(call.model.mode(0), Mode::Read | Mode::Link) && self.nature(result.object()) == Nature::Opaque {
                let group = self.state.library.group_for(&mut self.state.heap, result.object());
                call.written.push(group);
            }
            if call.late.len() >= call.late.inline_size() {
                call.late = Nodes::from_slice(&[self.join(spot, &call.late)]);
            }
            call.late.push(result.node);
        } else {
            call.progress = self.join(spot, &[call.progress, result.node]);
        }
        thread.library_calls.push(call);
    }
}
