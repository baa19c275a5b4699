//! One untraced call, by its model: what it does as it begins, and what comes out when it ends.
//!
//! Its writes take effect as it begins, because another thread may see them before it returns.

use super::groups::{Chain, GroupId, MAX_VIEW_DEPTH};
use super::model::{Mode, Model, Outcome};
use crate::replay::calls::Arguments;
use crate::replay::heap::{Handle, Value};
use crate::replay::layout::{Nature, TypeId};
use crate::replay::machine::{Machine, Progress, State, Thread};
use crate::replay::output::Spot;
use crate::replay::segment::{CallSite, register};
use crate::replay::{Fault, NodeId, Sink, Sort};
use crate::translation::Author;
use ddst_bytecode::{Kind, MemberRef};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

pub type Nodes = SmallVec<[NodeId; 8]>;

pub struct LibraryCall<'a> {
    pub(super) site: &'a CallSite<'a>,
    pub(super) model: &'a Model,
    pub(super) spot: Spot,
    /// The call's own node: that it was reached, and its receiver.
    pub(super) reached: NodeId,
    /// Only references have a datum.
    pub(super) operands: Arguments,
    /// What the call has worked out so far, without any element. Callbacks depend on it.
    pub(super) progress: NodeId,
    /// What its result depends on beyond that.
    pub(super) late: Nodes,
    /// The groups that it reads, each with whether it reads their elements.
    pub(super) read: SmallVec<[(GroupId, bool); 4]>,
    /// The groups and arrays that it writes.
    written: Chain,
    written_objects: SmallVec<[Handle; 2]>,
    /// Where what it keeps goes.
    pub(super) target: Option<GroupId>,
    pub(super) has_called_back: bool,
    /// Its result, if that was settled as it began.
    pub(super) result: Option<Value>,
    /// For built-ins: the operands with their `int`s, and the stream that is printed to.
    pub(super) given: Arguments,
    pub(super) printed_to: Option<GroupId>,
}

impl<'a, S: Sink> Machine<'a, S> {
    pub(super) fn nature(&self, object: Handle) -> Nature {
        if object == Handle::NONE { Nature::Immutable } else { self.code.layout.types[self.heap[object].kind].nature }
    }

    pub(super) fn join(&mut self, spot: Spot, nodes: &[NodeId]) -> NodeId {
        self.output.join(&mut self.code.templates, spot, nodes)
    }

    pub(super) fn model_of(&self, site: &'a CallSite<'a>) -> &'a Model {
        site.model.get().unwrap_or_else(|| {
            let model =
                self.models.of(MemberRef { owner: site.untraced_owner.unwrap_or(site.callee.owner), ..site.callee });
            site.model.set(Some(model));
            model
        })
    }

    pub fn begin_library_call(&mut self, thread: &mut Thread<'a>, site: &'a CallSite<'a>) -> Result<(), Fault> {
        let frame = thread.frames.last_mut().ok_or(Fault::Diverged)?;
        frame.state = State::Calling(site, Progress::Untraced);
        let registers = &thread.registers[frame.base..];
        let given: Arguments = site.operands.iter().map(|operand| registers[operand.0 as usize]).collect();
        let references = given.iter().zip(&site.operands).map(|(&value, operand)| {
            if operand.1 == Kind::Reference { value } else { Value::of(value.node, Handle::NONE) }
        });
        let (model, reached) = (self.model_of(site), registers[register::EXIT as usize].node);
        let mut call = LibraryCall {
            site,
            model,
            spot: frame.spot(site.insn, if model.is_assumed { Sort::Assumed } else { Sort::Code }),
            reached,
            operands: references.collect(),
            progress: reached,
            late: Nodes::new(),
            read: SmallVec::new(),
            written: Chain::new(),
            written_objects: SmallVec::new(),
            target: None,
            has_called_back: false,
            result: None,
            given: Arguments::new(),
            printed_to: None,
        };
        let moment = frame.moment();
        self.summary.last_line = moment.or(self.summary.last_line);
        self.join_aliases();
        if let Some(lambda) = site.lambda {
            call.result = Some(self.make_lambda(site, lambda, &given, reached)?);
        } else if !self.begin_builtin(&mut call, &given, moment)? && site.meaning.author != Author::Carrier {
            self.apply_model(&mut call);
        }
        thread.library_calls.push(call);
        Ok(())
    }

    /// The operands with their modes. A reference to an untraced method brings along what it has captured.
    fn uses(&self, call: &LibraryCall<'a>) -> SmallVec<[(Value, Mode); 6]> {
        let mut uses: SmallVec<[(Value, Mode); 6]> = SmallVec::new();
        for (position, &operand) in call.operands.iter().enumerate() {
            let mode = match (call.model.mode(position), self.nature(operand.object())) {
                (Mode::From, Nature::Traced) => Mode::Task,
                (Mode::From, Nature::Immutable) => Mode::Key,
                // One array for `of(E...)`.
                (Mode::Key | Mode::Keep, Nature::Array) if call.site.callee.descriptor.starts_with("([") => Mode::From,
                (mode, _) => mode,
            };
            uses.push((operand, mode));
            let untraced = self.lambda(operand.object()).filter(|lambda| !lambda.site.is_traced);
            uses.extend(
                untraced.into_iter().flat_map(|lambda| &lambda.captured).map(|&captured| (captured, Mode::Link)),
            );
        }
        uses
    }

    pub(super) fn apply_model(&mut self, call: &mut LibraryCall<'a>) {
        let uses = self.uses(call);
        let (mut inputs, mut address, mut linked) = (Nodes::new(), NodeId::NONE, None);
        for (position, &(operand, mode)) in uses.iter().enumerate() {
            let (object, nature) = (operand.object(), self.nature(operand.object()));
            let is_address = position == 0
                && call.site.has_receiver
                && nature == Nature::Opaque
                && call.site.callee.name != "<init>";
            match mode {
                Mode::Keep | Mode::Key => continue,
                _ if is_address => address = operand.node,
                _ => inputs.push(operand.node),
            }
            self.heap[object].is_pinned |=
                nature != Nature::Opaque && !matches!(mode, Mode::Value | Mode::Read | Mode::Write);
            self.read_operand(call, object, mode, &mut inputs);
            if mode == Mode::Link || mode == Mode::Task && nature == Nature::Opaque {
                linked = self.link(call, linked, object);
            }
            if call.site.console_operands >> position.min(31) & 1 != 0 && nature == Nature::Opaque {
                let group = self.library.group_for(&mut self.heap, object);
                self.library.groups[group].is_console = true;
            }
        }
        call.progress = self.output.node(&mut self.code.templates, call.spot, call.reached, address, &inputs);
        call.target = self.target(call, &uses, linked);
        call.written.extend(linked);
        if matches!(call.model.outcome, Outcome::New | Outcome::View) {
            call.written.extend(call.target);
        }
        self.write(call);
        self.keep_operands(call, &uses);
    }

    fn read_operand(&mut self, call: &mut LibraryCall<'a>, object: Handle, mode: Mode, inputs: &mut Nodes) {
        use Mode::*;
        let nature = self.nature(object);
        if nature == Nature::Immutable || matches!(mode, Value | Task) {
            return;
        }
        let has_traced_fields = nature == Nature::Traced || self.heap.extent(object) > 0;
        let touches_cells = nature == Nature::Array && mode != From
            || has_traced_fields && (call.model.touches_fields || matches!(mode, Fields | Poke));
        if touches_cells {
            inputs.push(self.digest(call.spot, object));
            if matches!(mode, Write | Link | Poke | Edit) {
                call.written_objects.push(object);
            }
        }
        if matches!(mode, Read | Deep) || mode == Link && nature == Nature::Opaque {
            self.read_beneath(call, object, mode == Deep);
        }
        if nature == Nature::Opaque || self.heap[object].is_wrapped {
            let group = self.library.group_for(&mut self.heap, object);
            let chain = self.library.chain(group);
            for &group in &chain {
                inputs.push(self.library.groups[group].shape);
                call.read.push((group, !matches!(mode, Shape | Step | Edit | From)));
                let arrays = self.library.groups[group]
                    .members
                    .as_ref()
                    .map(|members| members.arrays.clone())
                    .unwrap_or_default();
                inputs.extend(arrays.into_iter().map(|array| self.digest(call.spot, array)));
            }
            match mode {
                Step => call.written.extend(chain.first().copied()),
                Edit | Write | Poke => call.written.extend(chain),
                _ => {}
            }
        }
    }

    /// A node that stands for all the locations of an array or a traced object. What they hold may now be kept.
    pub(super) fn digest(&mut self, spot: Spot, object: Handle) -> NodeId {
        let (known, floor) = (self.library.entry(&self.heap, object).digest, self.heap[object].floor);
        if !std::mem::take(&mut self.heap[object].is_dirty) && known != NodeId::NONE {
            return known.max(floor);
        }
        let (mut nodes, mut held) = (vec![known, floor], Vec::new());
        for value in self.heap.written(object, 0..u32::MAX) {
            if nodes.last() != Some(&value.node) && value.node != floor {
                nodes.push(value.node);
            }
            held.extend((value.object() != Handle::NONE).then(|| value.object()));
        }
        held.into_iter().for_each(|element| self.heap[element].is_pinned = true);
        nodes[0] = NodeId::NONE;
        let digest = self.join(spot, &nodes);
        self.library.entry_mut(&mut self.heap, object).digest = digest;
        digest
    }

    /// Reads the states of an object's elements, and theirs; if `through_fields`, also all that its fields lead to.
    fn read_beneath(&mut self, call: &mut LibraryCall<'a>, root: Handle, through_fields: bool) {
        let mut pending = vec![];
        let mut seen = FxHashSet::default();
        let mut next = Some(root);
        while let Some(object) = next.take().or_else(|| pending.pop()) {
            let nature = self.nature(object);
            if nature == Nature::Immutable
                || nature == Nature::Traced && !through_fields
                || object != root && !seen.insert(object)
            {
                continue;
            }
            if nature == Nature::Array || through_fields {
                pending.extend(
                    self.heap
                        .written(object, 0..u32::MAX)
                        .map(Value::object)
                        .filter(|&child| child != Handle::NONE && child != root),
                );
                call.late.push(self.digest(call.spot, object));
            }
            for group in
                self.library.group_of(&self.heap, object).into_iter().flat_map(|group| self.library.chain(group))
            {
                let group = &self.library.groups[group];
                if object != root {
                    call.late.extend([group.shape, group.contents]);
                }
                match group.members.as_ref() {
                    Some(members) if through_fields => {
                        pending.extend(members.held.keys().filter(|&&element| element != root))
                    }
                    Some(members) if !call.model.is_assumed || members.stateful.len() <= MAX_LOOSE_ELEMENTS => {
                        pending.extend(members.stateful.iter().filter(|&&element| element != root));
                    }
                    _ => {}
                }
            }
        }
    }

    /// Makes `object` share its state with the group `linked`.
    pub(super) fn link(&mut self, call: &LibraryCall<'a>, linked: Option<GroupId>, object: Handle) -> Option<GroupId> {
        let nature = self.nature(object);
        if matches!(nature, Nature::Immutable | Nature::Traced) {
            return linked;
        }
        let own = self.library.group_for(&mut self.heap, object);
        if nature == Nature::Array && !std::mem::replace(&mut self.heap[object].is_wrapped, true) {
            self.heap[object].is_pinned = true;
            self.library.groups[own].members().arrays.push(object);
        }
        Some(self.merge(call.spot, linked.unwrap_or(own), own))
    }

    pub(super) fn merge(&mut self, spot: Spot, first: GroupId, second: GroupId) -> GroupId {
        let all = [self.library.chain(first), self.library.chain(second)].concat();
        let Machine { library, output, code, .. } = self;
        let merged = all.into_iter().fold(first, |merged, group| {
            library.merge(merged, group, |a, b| output.join(&mut code.templates, spot, &[a, b]))
        });
        self.absorb_elements(spot, merged)
    }

    /// Reading many stateful elements at every assumed call would be slow, so they join the group for good.
    fn absorb_elements(&mut self, spot: Spot, group: GroupId) -> GroupId {
        let members =
            self.library.groups[group].members.as_mut().filter(|members| members.stateful.len() > MAX_LOOSE_ELEMENTS);
        let mut merged = group;
        for element in members.map(|members| std::mem::take(&mut members.stateful)).unwrap_or_default() {
            let own = self.library.group_for(&mut self.heap, element);
            if self.nature(element) == Nature::Array && !std::mem::replace(&mut self.heap[element].is_wrapped, true) {
                self.library.groups[own].members().arrays.push(element);
            }
            let Machine { library, output, code, .. } = self;
            for other in library.chain(own) {
                merged = library.merge(merged, other, |a, b| output.join(&mut code.templates, spot, &[a, b]));
            }
        }
        merged
    }

    /// Objects that replay took for new, and that the trace has since shown to be known ones.
    pub fn join_aliases(&mut self) {
        while let Some((supposed, actual)) = self.heap.aliases.pop() {
            let Some(group) =
                self.library.group_of(&self.heap, supposed).filter(|_| self.nature(actual) == Nature::Opaque)
            else {
                continue;
            };
            let Some(spot) = self
                .code
                .templates
                .iter()
                .find_map(|template| template.nodes.first())
                .map(|node| Spot::nowhere(node.statement))
            else {
                continue;
            };
            let own = self.library.group_for(&mut self.heap, actual);
            self.merge(spot, group, own);
        }
    }

    fn target(&mut self, call: &LibraryCall<'a>, uses: &[(Value, Mode)], linked: Option<GroupId>) -> Option<GroupId> {
        let first = uses.first().and_then(|(first, _)| self.library.group_of(&self.heap, first.object()));
        let edits_first =
            uses.first().is_some_and(|(_, mode)| matches!(mode, Mode::Edit | Mode::Write | Mode::Link | Mode::Poke));
        let hands_over = uses
            .iter()
            .any(|&(operand, mode)| mode == Mode::Task || mode == Mode::Link && operand.object() != Handle::NONE);
        match call.model.outcome {
            Outcome::View if first.is_some_and(|first| self.library.chain(first).len() < MAX_VIEW_DEPTH) => {
                Some(self.library.new_group(first))
            }
            Outcome::View => first.or_else(|| Some(self.library.new_group(None))),
            Outcome::New if !(edits_first && call.site.callee.name == "<init>") => {
                let has_object = call.site.record.is_some() || uses.iter().any(|(_, mode)| *mode == Mode::Task);
                has_object.then(|| self.library.new_group(linked))
            }
            _ if edits_first && first.is_some() => first.map(|first| self.library.base(first)),
            _ => linked.or_else(|| hands_over.then(|| self.library.new_group(None))),
        }
    }

    /// All that the call has read so far.
    pub(super) fn everything_read(&self, call: &LibraryCall<'a>) -> Nodes {
        let mut nodes = call.late.clone();
        nodes.push(call.progress);
        for &(group, reads_elements) in &call.read {
            let group = &self.library.groups[self.library.root(group)];
            nodes.extend([group.shape, if reads_elements { group.contents } else { NodeId::NONE }]);
        }
        nodes
    }

    fn write(&mut self, call: &mut LibraryCall<'a>) {
        if call.written.is_empty() && call.written_objects.is_empty() {
            return;
        }
        let mut nodes = self.everything_read(call);
        // What it has just read of these groups is in its progress already.
        nodes.retain(|node| {
            *node >= call.progress
                || call.late.contains(node)
                || !call.read.iter().any(|read| self.library.groups[self.library.root(read.0)].shape == *node)
        });
        nodes.extend(
            call.written
                .iter()
                .map(|&group| self.library.groups[self.library.root(group)].shape)
                .filter(|&shape| shape > call.progress),
        );
        let node = self.join(call.spot, &nodes);
        for &group in &call.written {
            let group = self.library.root(group);
            self.library.groups[group].shape = node;
        }
        call.written_objects.iter().for_each(|&object| self.heap[object].floor = node);
    }

    fn keep_operands(&mut self, call: &mut LibraryCall<'a>, uses: &[(Value, Mode)]) {
        let Some(target) = call.target else {
            call.late.extend(
                uses.iter().filter(|(_, mode)| matches!(mode, Mode::Keep | Mode::Key)).map(|(operand, _)| operand.node),
            );
            return;
        };
        let mut keys = Nodes::new();
        for &(operand, mode) in uses {
            match mode {
                Mode::Keep | Mode::Key => {
                    keys.push(operand.node);
                    let node = self.output.node(&mut self.code.templates, call.spot, call.reached, NodeId::NONE, &keys);
                    self.hold(call.spot, target, Value { node, ..operand });
                    self.hand_over(call, operand, node, false);
                    match mode {
                        Mode::Key => call.late.push(node),
                        _ => _ = keys.pop(),
                    }
                }
                Mode::From => self.copy_elements(call, operand.object(), target),
                Mode::Task => self.hand_over(call, operand, call.progress, true),
                Mode::Link if self.nature(operand.object()) == Nature::Traced => {
                    self.hand_over(call, operand, call.progress, true)
                }
                _ => {}
            }
        }
        if uses.iter().any(|(_, mode)| *mode == Mode::Key) && call.model.outcome == Outcome::Value {
            call.read.push((target, true));
        }
    }

    /// Makes `element` one of a group's elements. Its node is the hand-over.
    pub(super) fn hold(&mut self, spot: Spot, group: GroupId, element: Value) {
        let (group, object) = (self.library.root(group), element.object());
        let known = &self.library.groups[group];
        let earlier = match object {
            Handle::NONE => Some(known.anonymous),
            _ => known.members.as_ref().and_then(|members| members.held.get(&object).copied()),
        };
        let contents = self.join(spot, &[known.contents, element.node]);
        let node = self.join(spot, &[earlier.unwrap_or_default(), element.node]);
        // An array that the group wraps may now hold the element, and its readers see only the shape.
        let known = &self.library.groups[group];
        if known.members.as_ref().is_some_and(|members| !members.arrays.is_empty()) {
            self.library.groups[group].shape = self.join(spot, &[known.shape, element.node]);
        }
        let has_state = matches!(self.nature(object), Nature::Opaque | Nature::Array);
        self.heap[object].is_pinned = true;
        let group = &mut self.library.groups[group];
        group.contents = contents;
        if object == Handle::NONE {
            group.anonymous = node;
        } else {
            group.members().held.insert(object, node);
            group.members().stateful.extend((has_state && earlier.is_none()).then_some(object));
        }
    }

    fn copy_elements(&mut self, call: &LibraryCall<'a>, source: Handle, target: GroupId) {
        let mut elements: Vec<Value> = Vec::new();
        if self.nature(source) == Nature::Array {
            elements.extend(self.heap.written(source, 0..u32::MAX));
            elements.push(Value::of(self.heap[source].floor, Handle::NONE));
        }
        for group in self.library.group_of(&self.heap, source).into_iter().flat_map(|group| self.library.chain(group)) {
            let group = &self.library.groups[group];
            elements.extend(
                group.members.iter().flat_map(|members| &members.held).map(|(&object, &node)| Value::of(node, object)),
            );
            elements.push(Value::of(group.anonymous, Handle::NONE));
        }
        elements
            .into_iter()
            .filter(|element| element.node != NodeId::NONE)
            .for_each(|element| self.hold(call.spot, target, element));
    }

    /// What an object that comes out of `groups` depends on: its own hand-overs, or else those of all elements.
    pub(super) fn hand_overs(&self, groups: impl Iterator<Item = GroupId> + Clone, object: Handle) -> (Nodes, bool) {
        let groups = groups.map(|group| &self.library.groups[self.library.root(group)]);
        let own: Nodes =
            groups.clone().filter_map(|group| group.members.as_ref()?.held.get(&object).copied()).collect();
        match own.is_empty() {
            true => (groups.map(|group| group.contents).collect(), false),
            false => (own.into_iter().chain(groups.map(|group| group.anonymous)).collect(), true),
        }
    }

    /// An object that was no element has come out of `source`: an entry of a map, or some part of its state.
    pub(super) fn adopt(&mut self, call: &LibraryCall<'a>, source: GroupId, object: Handle) {
        match (self.nature(object), self.library.group_of(&self.heap, object)) {
            (Nature::Opaque, None) if !call.model.is_assumed => {
                let view = self.library.new_group(Some(self.library.base(source)));
                self.library.put_in(&mut self.heap, object, view);
            }
            (_, Some(own)) if self.library.base(own) == self.library.base(source) => {}
            _ => _ = self.link(call, Some(source), object),
        }
    }

    /// `recorded` is the result's object, if the trace gives it.
    pub fn finish_library_call(&mut self, thread: &mut Thread<'a>, recorded: Option<Value>) -> Result<Value, Fault> {
        let mut call = thread.library_calls.pop().ok_or(Fault::Diverged)?;
        let mut object = recorded.map_or(Handle::NONE, Value::object);
        if let Some(result) = self.finish_builtin(&mut call, object) {
            return Ok(if recorded.is_some() { Value::of(result.node, object) } else { result });
        }
        if call.has_called_back {
            self.write(&mut call);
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
        } else if is_unidentified
            && call.site.callee.descriptor.rsplit(')').next().is_some_and(ddst_bytecode::probes::has_identity)
        {
            // It came through a traced class that inherits the method. The trace will say later what it is.
            object = self.heap.allocate(TypeId::UNKNOWN, 0, NodeId::NONE)?;
            call.target = call.target.or_else(|| call.read.first().map(|read| read.0));
        }

        let mut nodes = self.everything_read(&call);
        let is_new = self.library.group_of(&self.heap, object).is_none();
        match (call.model.outcome, call.target.or(call.read.first().map(|read| read.0))) {
            (Outcome::Element, Some(source)) => {
                let (hand_overs, is_held) = self.hand_overs(call.read.iter().map(|read| read.0), object);
                if is_held || self.nature(object) != Nature::Opaque {
                    nodes.extend(hand_overs);
                } else {
                    // A map's entry, say. It is only the way to the elements, which are read through it.
                    nodes.extend(call.read.iter().map(|read| self.library.groups[self.library.root(read.0)].anonymous));
                }
                if !is_held {
                    self.adopt(&call, source, object);
                }
            }
            (Outcome::New | Outcome::View, Some(target))
                if is_new && self.nature(object) == Nature::Opaque && call.target.is_some() =>
            {
                self.library.put_in(&mut self.heap, object, target);
                // The reference is no more than the way to its state.
                nodes = Nodes::from_slice(&[call.progress]);
            }
            (Outcome::View, Some(target)) => self.adopt(&call, target, object),
            (Outcome::Link, target) => {
                let linked = target.and_then(|target| self.link(&call, Some(target), object));
                nodes.extend(linked.map(|group| self.library.groups[group].shape));
            }
            (Outcome::Receiver, _) => nodes = call.operands.first().map(|receiver| receiver.node).into_iter().collect(),
            _ => {}
        }
        let node = self.join(call.spot, &nodes);
        if self.heap.extent(object) == 0
            && self.heap[object].floor == NodeId::NONE
            && object != Handle::NONE
            && self.nature(object) != Nature::Immutable
            && call.model.outcome != Outcome::Element
        {
            self.heap[object].floor = node;
        }
        Ok(Value::of(node, object))
    }

    /// The call has thrown. Gives the node that the exception depends on.
    pub fn fail_library_call(&mut self, thread: &mut Thread<'a>, exception: Handle) -> Result<NodeId, Fault> {
        let mut call = thread.library_calls.pop().ok_or(Fault::Diverged)?;
        if call.has_called_back {
            self.write(&mut call);
        }
        let mut nodes = self.everything_read(&call);
        nodes.extend(call.operands.iter().map(|operand| operand.node));
        // A future throws what its task threw.
        nodes.extend(
            self.hand_overs(call.read.iter().map(|read| read.0).filter(|_| call.has_async_source()), exception).0,
        );
        Ok(self.output.node(&mut self.code.templates, call.spot, call.reached, NodeId::NONE, &nodes))
    }
}

/// An assumed call reads the states of this many of a group's elements one by one.
const MAX_LOOSE_ELEMENTS: usize = 16;

impl LibraryCall<'_> {
    /// The object that the call is known to return, before the trace says so.
    pub fn expected_result(&self) -> Value {
        let receiver = self.operands.first().filter(|_| self.model.outcome == Outcome::Receiver);
        self.result.or(receiver.copied()).unwrap_or_default()
    }

    fn has_async_source(&self) -> bool {
        self.site.untraced_owner.is_some_and(|owner| owner.starts_with("java/util/concurrent/"))
    }
}
