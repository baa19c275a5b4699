//! What becomes of a callback's result.
//!
//! Unless the model says that the result is only passed on, untraced code may look into it and act on what it finds:
//! `flatMap` runs the stream that it is given, and a sort compares the keys that its extractor returns.

use crate::code::layout::Nature;
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::{GroupId, Home, MAX_VIEW_DEPTH};
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::Thread;
use crate::state::value::Value;
use ddst_jdk::models::Mode;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// Who takes the result of a callback.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Task {
    /// The group that the callback was handed to.
    pub holder: Option<GroupId>,
    pub(super) result_use: ResultUse,
}

impl Task {
    /// Only the call in progress takes the result, and it passes that on.
    pub const OF_CALL: Task = Task { holder: None, result_use: ResultUse::PassedOn };
}

/// What untraced code may do with an object that a callback returns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum ResultUse {
    /// It only keeps it or passes it on.
    PassedOn,
    /// It looks into it.
    OfFunction,
    /// It may also fill it, as a collector fills the container that its supplier returns.
    OfSupplier,
    /// It may also write through it, as `AbstractMap.clear` does through the view that `entrySet` returns.
    OfMethod,
}

impl<'a, S: Sink> Machine<'a, S> {
    /// Whether what the callback was handed to catches its exceptions, as a future does.
    pub fn catches_failure_of(&self, task: Task) -> bool {
        task.holder.is_some_and(|holder| self.state.library.get(holder).catches_failures)
    }

    pub fn take_callback_result(
        &mut self,
        thread: &mut Thread<'a>,
        spot: Spot,
        task: Task,
        result: Value,
        is_object: bool,
    ) {
        let call = (!thread.frames.is_empty()).then(|| thread.library_calls.pop()).flatten();
        if let Some(holder) = task.holder.filter(|_| result.node != NodeId::NONE) {
            self.give_to_holder(spot, holder, task, result, call.is_none());
        }
        let Some(mut call) = call else { return };
        for lent in std::mem::take(&mut call.lent) {
            let state = self.read_whole(&call, lent);
            self.steer(&mut call, state);
        }
        if is_object && result.object() != Handle::NONE && result.node != NodeId::NONE {
            self.take_object(&mut call, task, result);
        } else {
            call.progress = self.join(spot, &[call.progress, result.node]);
        }
        thread.library_calls.push(call);
    }

    /// `is_root` says that the callback ran on a thread on which no traced code has called the library.
    fn give_to_holder(&mut self, spot: Spot, holder: GroupId, task: Task, result: Value, is_root: bool) {
        self.hold(spot, holder, result);
        if task.result_use == ResultUse::PassedOn {
            return;
        }
        let object = result.object();
        if self.nature(object) == Nature::Opaque && ddst_jdk::threads::is_future(self.type_of(object).name) {
            // The holder completes when that future does.
            let future = self.group_for(object);
            self.merge(spot, holder, future);
        } else if is_root {
            // Later callbacks of the same stream, on any thread, may depend on it.
            let mut nodes = Nodes::from_slice(&[result.node]);
            for part in self.beneath(object, false, true).objects.into_iter().chain([object]) {
                nodes.extend(self.state.library.everything_of(&self.state.heap, part));
                nodes.extend((self.nature(part) == Nature::Array).then(|| self.digest(spot, part)));
            }
            let node = self.join(spot, &nodes);
            self.change(spot, holder, node);
        }
    }

    fn take_object(&mut self, call: &mut LibraryCall<'a>, task: Task, result: Value) {
        let object = result.object();
        let keeper = call.target.or(call.read.first().map(|read| read.0).filter(|_| call.site.has_receiver));
        match keeper {
            Some(keeper) => self.hold(call.spot, keeper, result),
            None => self.state.heap[object].is_pinned = true,
        }
        self.hand_over_lambda(call, result);
        self.note_stored_in_arrays(call, std::iter::once(object));
        if call.late.len() >= call.late.inline_size() {
            call.late = Nodes::from_slice(&[self.join(call.spot, &call.late)]);
        }
        call.late.push(result.node);

        let is_looked_into = task.result_use != ResultUse::PassedOn;
        if is_looked_into && self.nature(object) == Nature::Opaque {
            self.use_returned_object(call, task.result_use, object);
        }
        if let Some(keeper) = call.target.filter(|_| is_looked_into && self.has_state(object)) {
            let sources = self.groups_with_elements_of(call.spot, object);
            self.share_elements(call.spot, &sources, keeper);
        }
        let mut nodes = if self.has_state(object)
            && (is_looked_into || self.works_out_of_sight(call) || call.model.mode(0) == Mode::Read)
        {
            self.read_whole(call, object)
        } else {
            Nodes::new()
        };
        if is_looked_into || self.works_out_of_sight(call) {
            nodes.push(result.node);
            self.steer(call, nodes);
        } else {
            call.late.extend(nodes);
        }
    }

    /// The call may run, use up, fill or write through an opaque object that a callback has returned.
    fn use_returned_object(&mut self, call: &mut LibraryCall<'a>, result_use: ResultUse, object: Handle) {
        let group = self.group_for(object);
        if let Some(target) = call.target.filter(|_| ddst_jdk::threads::is_future(self.type_of(object).name)) {
            self.merge(call.spot, target, group);
            return;
        }
        let chain = self.state.library.chain(group);
        let is_view = chain.len() > 1;
        if is_view || self.state.library.groups[group].is_consumable {
            // Only the latest few are still in use when the call ends. The others have been used up by now.
            while call.used_up.len() > MAX_VIEW_DEPTH {
                let earlier = call.used_up.remove(MAX_VIEW_DEPTH / 2);
                self.change(call.spot, earlier, call.progress);
            }
            self.use_up(call, object);
            let known = call.functions.len();
            chain.iter().for_each(|&group| self.note_functions_of(call, group));
            if call.functions.len() > known {
                // They are run on this object's elements alone.
                let (outer, read) = (call.functions.drain(..known).collect(), std::mem::take(&mut call.read));
                let operands =
                    std::mem::replace(&mut call.operands, SmallVec::from_slice(&[Value::of(NodeId::NONE, object)]));
                call.read = chain.iter().map(|&group| (group, true)).collect();
                self.read_out_of_sight(call);
                self.write_out_of_sight(call, &[]);
                (call.functions, call.read, call.operands) = (outer, read, operands);
            }
        }
        let is_written = match result_use {
            _ if call.model.mode(0) == Mode::Link => true,
            ResultUse::OfSupplier => call.model.mode(0) == Mode::Read,
            ResultUse::OfMethod => is_view && !call.written.is_empty() && call.model.mode(0).changes(),
            _ => false,
        };
        for group in chain.into_iter().filter(|_| is_written) {
            call.written.extend((call.written.last() != Some(&group)).then_some(group));
        }
        if is_written && result_use == ResultUse::OfSupplier {
            self.follow_into_container(call, group);
        }
    }

    /// A collector puts the stream's elements into `container`.
    fn follow_into_container(&mut self, call: &LibraryCall<'a>, container: GroupId) {
        if let Some(target) = call.target {
            let home = self.home_for_parts(call.spot, target);
            self.add_home(call.spot, container, Home { group: home, is_of_entries: false });
        }
    }
}
