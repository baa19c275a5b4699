//! Untraced code calls traced code: what the entry and each parameter depend on.

use crate::code::layout::{Nature, TypeId};
use crate::code::routine::Routine;
use crate::library::call::{LibraryCall, Nodes};
use crate::library::callback_result::{ResultUse, Task};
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
use ddst_jdk::models::{ClassKind, Mode, Property};
use ddst_jdk::threads;
use ddst_program::statement::{Sort, Statement};
use serde::{Deserialize, Serialize};

/// How many of a group's newest lambdas are searched for the one that is being called.
const RECENT_LAMBDAS: usize = 16;

/// A hand-over of something that untraced code can call. Those that a callback cannot tell apart are one.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Handed {
    node: NodeId,
    holder: GroupId,
    captured: Arguments,
    /// Whether its results are only kept or passed on.
    passes_on: bool,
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
        if let Some(holder) =
            call.target.filter(|_| is_task || self.state.heap[operand.object()].kind == TypeId::LAMBDA)
        {
            self.hand_over_to(call, holder, operand, node, is_task);
        }
    }

    fn hand_over_to(
        &mut self,
        call: &LibraryCall<'a>,
        mut holder: GroupId,
        operand: Value,
        node: NodeId,
        is_task: bool,
    ) {
        let object = operand.object();
        let lambda = self.lambda(object).cloned();
        if object == Handle::NONE || lambda.is_none() && (!is_task || self.nature(object) == Nature::Immutable) {
            return;
        }
        self.state.heap[object].is_pinned = true;
        let captured = lambda.as_ref().map(|lambda| lambda.captured.clone()).unwrap_or_default();
        let key = lambda.as_ref().and_then(|lambda| lambda.site.exact).map(|method| key_of(method, &captured));
        // A bound reference to a virtual method shows only its receiver.
        let receiver = if lambda.is_some() { captured.first().map(|bound| bound.object()) } else { Some(object) };
        let passes_on = call.model.has(Property::PassesOn) || !is_task;
        if let Some(lambda) = self.state.library.entry_mut(&mut self.state.heap, object).lambda.as_mut() {
            lambda.passes_on = Some(passes_on && lambda.passes_on != Some(false));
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
        let mut handed = Handed { node, holder, captured, passes_on };
        if let Some(earlier) = earlier {
            handed.passes_on &= earlier.passes_on;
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

    /// Untraced code may call the lambdas in an array, and only a hand-over tells what each has captured.
    pub(super) fn hand_over_lambdas_in(&mut self, call: &LibraryCall<'a>, array: Handle) {
        let lambdas = self.state.heap.lambdas_in(array);
        lambdas.into_iter().for_each(|lambda| self.hand_over_lambda(call, Value::of(NodeId::NONE, lambda)));
    }

    /// For a lambda that is no operand of the call, which may have no target to hold it.
    pub(super) fn hand_over_lambda(&mut self, call: &LibraryCall<'a>, lambda: Value) {
        if self.lambda(lambda.object()).is_some_and(|lambda| !lambda.captured.is_empty()) {
            let holder = call.target.unwrap_or_else(|| self.state.library.new_group(None));
            self.hand_over_to(call, holder, lambda, lambda.node, false);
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
        let as_lambda = self.state.library.capture_counts.get(&routine.original).and_then(|&count| given.get(..count));
        let as_lambda =
            as_lambda.and_then(|captured| self.state.library.handed_lambdas.get(&key_of(routine.original, captured)));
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
        if let Some(call) = call.as_deref_mut() {
            self.catch_up(call);
        }
        let at_hand = call
            .as_ref()
            .and_then(|call| self.lambda_at_hand(call, routine, arguments))
            .map(|(lambda, node)| (lambda.clone(), node));
        let handed = self.handed(routine, arguments).filter(|_| at_hand.is_none());
        // A thread that is its own task was started by a call on itself.
        let of_receiver = arguments
            .first()
            .filter(|_| call.is_none() && !routine.member.is_static())
            .and_then(|this| self.state.library.group_of(&self.state.heap, this.object()));
        let holder = handed.as_ref().map(|handed| handed.holder).or(of_receiver);
        let result_use = self.result_use(call.as_deref(), routine, arguments, at_hand.as_ref(), handed.as_ref());

        let mut groups: Chain =
            holder.into_iter().chain(of_receiver).flat_map(|group| self.state.library.chain(group)).collect();
        let mut causes: Nodes = groups.iter().map(|&group| self.state.library.groups[group].shape).collect();
        causes.extend(
            call.as_ref().map(|call| call.progress).into_iter().chain(handed.as_ref().map(|handed| handed.node)),
        );
        causes.extend(at_hand.as_ref().map(|lambda| lambda.1));
        let mut entry = self.join(spot, &causes);
        groups.extend(call.iter().flat_map(|call| &call.read).map(|read| read.0));
        groups.extend(call.as_ref().and_then(|call| call.target));
        groups.extend(self.state.library.followed_by(&groups));

        let captured =
            at_hand.map(|lambda| lambda.0.captured).or(handed.map(|handed| handed.captured)).unwrap_or_default();
        let constructs = usize::from(routine.member.is_constructor());
        for (position, (argument, parameter)) in arguments.iter_mut().zip(&routine.parameters).enumerate() {
            let object = if parameter.1 == Kind::Reference { argument.object() } else { Handle::NONE };
            argument.node = match position.checked_sub(constructs).map(|position| captured.get(position)) {
                None => entry,
                Some(Some(captured)) => captured.node,
                Some(None) => self.passed_in(call.as_deref_mut(), spot, entry, &groups, object),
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
        // What an object prints as goes to the call that asked, and is no result for whoever else holds the object.
        let is_printed = &*routine.member.name == "toString" && !thread.frames.is_empty();
        (entry, Task { holder: holder.filter(|_| !is_printed), result_use })
    }

    /// What untraced code may do with the result of this callback. The call that was given the callback knows.
    fn result_use(
        &self,
        call: Option<&LibraryCall<'a>>,
        routine: &Routine<'a>,
        arguments: &[Value],
        at_hand: Option<&(Lambda, NodeId)>,
        handed: Option<&Handed>,
    ) -> ResultUse {
        let is_lambda = at_hand.is_some() || self.state.library.capture_counts.contains_key(&routine.original);
        let by_this_call = call.is_some_and(|call| {
            let this = arguments.first().filter(|_| !routine.member.is_static()).map(|this| this.object());
            let is_this =
                |(position, operand): (usize, &Value)| call.takes_function(position) && Some(operand.object()) == this;
            // Its rule speaks of the functions that it takes, if it takes any.
            let is_meant =
                call.site.function_operands == 0 || at_hand.is_some() || call.operands.iter().enumerate().any(is_this);
            call.model.has(Property::PassesOn) && is_meant || self.is_proxy_call(Some(call))
        });
        let passes_on = match (at_hand, handed) {
            (Some((kept, NodeId::NONE)), _) => kept.passes_on.unwrap_or(by_this_call),
            // An object has other methods beside the one that it was handed over for.
            (None, Some(handed)) if is_lambda || call.is_none() => handed.passes_on,
            _ => by_this_call,
        };
        let captured = at_hand.map(|(lambda, _)| &lambda.captured).or(handed.map(|handed| &handed.captured));
        let bound = captured.map_or(0, |captured| captured.len()) + usize::from(routine.member.is_constructor());
        if passes_on {
            ResultUse::PassedOn
        } else if !is_lambda && !routine.member.is_static() && !routine.member.is_constructor() {
            ResultUse::OfMethod
        } else if arguments.len() == bound {
            ResultUse::OfSupplier
        } else {
            ResultUse::OfFunction
        }
    }

    /// What the call has done out of sight since the last callback comes before this one.
    fn catch_up(&mut self, call: &mut LibraryCall<'a>) {
        let mut nodes = Nodes::new();
        // Whether a map calls the function that it was given depends on whether it has the key.
        if !call.has_called_back && call.site.function_operands != 0 && call.model.mode(1) == Mode::Key {
            nodes.extend(call.read.iter().map(|read| self.state.library.get(read.0).keys));
        }
        for receiver in self.receivers_of_functions(call, false) {
            nodes.extend(self.state.library.everything_of(&self.state.heap, receiver));
        }
        self.steer(call, nodes);
        for receiver in self.receivers_of_functions(call, true) {
            self.change_object(call.spot, receiver, call.progress);
        }
    }

    /// The node of a value that untraced code passes to a callback.
    fn passed_in(
        &mut self,
        call: Option<&mut LibraryCall<'a>>,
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
        if call.as_ref().is_some_and(|call| call.is_carrier) {
            return nodes.first().copied().unwrap_or_default();
        }
        let (hand_overs, is_held) = self.hand_overs(groups.iter().copied(), object);
        let (is_unknown, is_proxy_call) = (nodes.is_empty() && !is_held, self.is_proxy_call(call.as_deref()));
        if is_unknown || is_held {
            nodes.extend(hand_overs);
        }
        if is_unknown && !is_proxy_call {
            nodes.extend(
                operands.map(|operand| operand.node).chain(call.iter().flat_map(|call| call.late.iter().copied())),
            );
        }
        nodes.push(entry);
        let node = self.join(spot, &nodes);
        if let Some(call) = call.filter(|_| !is_proxy_call && self.has_state(object)) {
            self.lend(call, groups, Value::of(node, object), is_unknown);
        }
        node
    }

    /// The call passes an object with state to a callback, and may look at what that did to it.
    fn lend(&mut self, call: &mut LibraryCall<'a>, groups: &Chain, passed: Value, is_unknown: bool) {
        let object = passed.object();
        let is_array = self.nature(object) == Nature::Array;
        let is_new = is_unknown
            && if is_array {
                self.state.heap[object].floor == NodeId::NONE
            } else {
                self.state.library.group_of(&self.state.heap, object).is_none()
            };
        let is_text_or_bytes = matches!(self.type_of(object).name, "[B" | "[C");
        let is_buffer = is_text_or_bytes && {
            let entry = self.state.library.entry_mut(&mut self.state.heap, object);
            entry.is_buffer |= is_new;
            entry.is_buffer
        };
        if is_buffer {
            self.change_cells(call.spot, object, passed.node);
        } else if is_unknown {
            let mut sources = groups.clone();
            for array in call.operands.iter().map(|operand| operand.object()).filter(|_| is_new && is_array) {
                sources.extend(self.groups_with_elements_of(call.spot, array));
            }
            self.adopt(call, &sources, object, passed.node);
            if is_new && is_array && self.state.heap[object].floor == NodeId::NONE {
                self.state.heap[object].floor = passed.node;
            }
        }
        // A tool is what the callback is to leave its answer in, such as a `Formatter`.
        let is_tool = is_unknown
            && if is_array {
                is_new || is_text_or_bytes
            } else {
                call.site.function_operands == 0
                    && call.used_up.is_empty()
                    && !self.type_of(object).is(ClassKind::Entry)
            };
        if is_buffer || is_tool || self.works_out_of_sight(call) {
            call.lent.push(object);
        }
    }
}
