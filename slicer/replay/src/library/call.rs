//! One untraced call, by its model: what it does as it begins, and what comes out when it ends.
//!
//! Its writes take effect as it begins, because another thread may see them before it returns.

use crate::code::layout::{Nature, TypeId};
use crate::code::register::Register;
use crate::code::segment::CallSite;
use crate::fault::{Expected, Fault};
use crate::library::groups::{Chain, GroupId, MAX_VIEW_DEPTH};
use crate::machine::Machine;
use crate::machine::calls::Arguments;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::{Activity, Progress, Thread};
use crate::state::value::Value;
use ddst_bytecode::Kind;
use ddst_jdk::models::{self, Builtin, Mode, Model, Outcome};
use ddst_program::statement::Sort;
use ddst_program::translation::Author;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::ops::Range;

/// A short list of nodes that something depends on.
pub type Nodes = SmallVec<[NodeId; 8]>;

/// An untraced call in progress.
pub type LibraryCall<'a> = LibraryCallOf<&'a CallSite<'a>, &'a Model>;

/// A [`LibraryCall`]. The parameters are the parts that refer to code, which a checkpoint holds as keys.
#[derive(Clone, Serialize, Deserialize)]
pub struct LibraryCallOf<Site, Model> {
    pub site: Site,
    pub(super) model: Model,
    /// The type by which the model was chosen.
    pub receiver_type: TypeId,
    pub(super) spot: Spot,
    /// The call's own node: that it was reached, and its receiver.
    pub(super) reached: NodeId,
    /// Only references have a word.
    pub(super) operands: Arguments,
    /// What the call has worked out so far, without any element. Callbacks depend on it.
    pub(super) progress: NodeId,
    /// What its result depends on beyond that.
    pub(super) late: Nodes,
    /// The groups that it reads, each with whether it reads their elements.
    pub(super) read: SmallVec<[(GroupId, bool); 4]>,
    /// The groups and arrays that it writes.
    pub(super) written: Chain,
    pub(super) written_objects: SmallVec<[Handle; 2]>,
    written_range: Option<(Handle, Range<u32>)>,
    /// Where what it keeps goes.
    pub(super) target: Option<GroupId>,
    pub(super) has_called_back: bool,
    /// Its result, if that was settled as it began.
    pub(super) result: Option<Value>,
    /// The operands with their `int`s, which the trace gives if the call takes an array.
    pub(super) given: Arguments,
    pub(super) is_builtin: bool,
    pub(super) printed_to: Option<GroupId>,
}

impl<Site: Clone, Model: Clone> LibraryCallOf<Site, Model> {
    /// A copy that has its code in another form.
    pub fn with<S, M>(&self, site: S, model: M) -> LibraryCallOf<S, M> {
        let call = self.clone();
        LibraryCallOf {
            site,
            model,
            receiver_type: call.receiver_type,
            spot: call.spot,
            reached: call.reached,
            operands: call.operands,
            progress: call.progress,
            late: call.late,
            read: call.read,
            written: call.written,
            written_objects: call.written_objects,
            written_range: call.written_range,
            target: call.target,
            has_called_back: call.has_called_back,
            result: call.result,
            given: call.given,
            is_builtin: call.is_builtin,
            printed_to: call.printed_to,
        }
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    pub(super) fn nature(&self, object: Handle) -> Nature {
        if object == Handle::NONE {
            Nature::Immutable
        } else {
            self.code.layout.types[self.state.heap[object].kind].nature
        }
    }

    pub(super) fn join(&mut self, spot: Spot, nodes: &[NodeId]) -> NodeId {
        self.output.join(&mut self.code.templates, spot, nodes)
    }

    fn receiver_type(&self, site: &CallSite<'a>, receiver: Handle) -> TypeId {
        if site.has_receiver { self.state.heap[receiver].kind } else { TypeId::UNKNOWN }
    }

    /// The model for a call on `receiver`, which does not matter if the callee is static.
    pub fn model_of(&mut self, site: &'a CallSite<'a>, receiver: Handle) -> &'a Model {
        self.code.model(site, self.receiver_type(site, receiver))
    }

    pub fn begin_library_call(&mut self, thread: &mut Thread<'a>, site: &'a CallSite<'a>) -> Result<(), Fault> {
        let frame = thread.frames.last_mut().ok_or(Expected::Frame)?;
        frame.activity = Activity::Calling(site, Progress::Untraced);
        let registers = &thread.registers[frame.base..];
        let given: Arguments = site.operands.iter().map(|operand| registers[operand.0.index()]).collect();
        let references = given.iter().zip(site.operands).map(|(&value, operand)| {
            if operand.1 == Kind::Reference { value } else { Value::of(value.node, Handle::NONE) }
        });
        let receiver_type = self.receiver_type(site, given.first().map_or(Handle::NONE, |first| first.object()));
        let (model, reached) = (self.code.model(site, receiver_type), registers[Register::EXIT.index()].node);
        let mut call = Box::new(LibraryCall {
            site,
            model,
            receiver_type,
            spot: frame.spot(site.insn, if model.is_assumed { Sort::Assumed } else { Sort::Code }),
            reached,
            operands: references.collect(),
            progress: reached,
            late: Nodes::new(),
            read: SmallVec::new(),
            written: Chain::new(),
            written_objects: SmallVec::new(),
            written_range: None,
            target: None,
            has_called_back: false,
            result: None,
            given: Arguments::from_slice(&given),
            is_builtin: false,
            printed_to: None,
        });
        let moment = frame.moment();
        self.state.summary.last_line = moment.or(self.state.summary.last_line);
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
        // A proxy hands its arguments to its handler, each apart.
        let used = if self.is_proxy_call(Some(call)) { 1 } else { call.operands.len() };
        for (position, &operand) in call.operands[..used].iter().enumerate() {
            let mode = match (call.model.mode(position), self.nature(operand.object())) {
                (Mode::From, Nature::Traced) => Mode::Task,
                (Mode::From, Nature::Immutable) => Mode::Key,
                // One array for `of(E...)`.
                (Mode::Key | Mode::Keep, Nature::Array) if models::takes_elements_in_array(call.site.callee) => {
                    Mode::From
                }
                (Mode::Wrap, _) if call.site.fresh_arrays >> position.min(31) & 1 != 0 => Mode::From,
                (Mode::Wrap, _) => Mode::Link,
                (mode, _) => mode,
            };
            uses.push((operand, mode));
            if let Some(untraced) = self.lambda(operand.object()).filter(|lambda| !lambda.site.is_traced) {
                uses.extend(untraced.captured.iter().map(|&captured| (captured, Mode::Link)));
            }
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
            // Untraced code may give back later whatever it does more than look at.
            self.state.heap[object].is_pinned |= match nature {
                Nature::Opaque => self.state.heap.is_numbered(object),
                _ => !matches!(mode, Mode::Value | Mode::Read | Mode::Write),
            };
            if nature == Nature::Array
                && !self.state.heap[object].is_wrapped
                && let Some(range) = call.range_of(position)
            {
                let slots = self.state.heap.written(object, range.clone()).map(|element| element.node);
                let mut nodes: Vec<NodeId> = slots.chain([self.state.heap[object].floor]).collect();
                nodes.dedup();
                inputs.push(self.join(call.spot, &nodes));
                call.written_range = (mode == Mode::Write).then_some((object, range));
                continue;
            }
            self.read_operand(call, object, mode, &mut inputs);
            if mode == Mode::Link || matches!(mode, Mode::Task | Mode::Poke) && nature == Nature::Opaque {
                linked = self.link(call, linked, object);
            }
            if call.site.console_operands >> position.min(31) & 1 != 0 && nature == Nature::Opaque {
                let group = self.state.library.group_for(&mut self.state.heap, object);
                self.state.library.groups[group].is_console = true;
            }
        }
        linked = self.read_ambient_state(call, linked, &mut inputs);
        let transforms = self.read_for_untraced_lambdas(call);
        call.progress = self.output.node(&mut self.code.templates, call.spot, call.reached, address, &inputs);
        call.target = self.target(call, &uses, linked);
        if let Some(target) =
            call.target.filter(|_| transforms && matches!(call.model.outcome, Outcome::New | Outcome::View))
        {
            self.state.library.groups[target].transforms_elements = true;
        }
        self.note_stored_in_arrays(call);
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
        let has_traced_fields = nature == Nature::Traced || self.state.heap.extent(object) > 0;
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
        if nature == Nature::Opaque || self.state.heap[object].is_wrapped {
            let group = self.state.library.group_for(&mut self.state.heap, object);
            self.state.library.groups[group].reorders |= call.model.builtin == Some(Builtin::Reordering);
            let chain = self.state.library.chain(group);
            for &group in &chain {
                inputs.push(self.state.library.groups[group].shape);
                if matches!(mode, Walk | From) {
                    inputs.push(self.state.library.groups[group].keys);
                }
                call.read.push((group, !matches!(mode, Shape | Walk | Step | Edit | From)));
                inputs.push(self.digest_of_arrays(call.spot, group));
            }
            match mode {
                Step => call.written.extend(chain.first().copied()),
                Edit | Write | Poke => call.written.extend(chain),
                Shape | Walk if self.state.library.groups[group].reorders => call.written.extend(chain),
                _ => {}
            }
        }
    }

    fn target(&mut self, call: &LibraryCall<'a>, uses: &[(Value, Mode)], linked: Option<GroupId>) -> Option<GroupId> {
        let first = uses.first().and_then(|(first, _)| self.state.library.group_of(&self.state.heap, first.object()));
        let edits_first =
            uses.first().is_some_and(|(_, mode)| matches!(mode, Mode::Edit | Mode::Write | Mode::Link | Mode::Poke));
        let hands_over = uses.iter().any(|&(operand, mode)| {
            mode == Mode::Task || matches!(mode, Mode::Link | Mode::From) && operand.object() != Handle::NONE
        });
        match call.model.outcome {
            Outcome::View if first.is_some_and(|first| self.state.library.chain(first).len() < MAX_VIEW_DEPTH) => {
                Some(self.state.library.new_group(first))
            }
            Outcome::View => first.or_else(|| Some(self.state.library.new_group(None))),
            Outcome::New if !(edits_first && call.site.callee.name == "<init>") => {
                let has_object = call.site.record.is_some() || uses.iter().any(|(_, mode)| *mode == Mode::Task);
                has_object.then(|| self.state.library.new_group(linked))
            }
            _ if edits_first && first.is_some() => first.map(|first| self.state.library.base(first)),
            _ => linked.or_else(|| hands_over.then(|| self.state.library.new_group(None))),
        }
    }

    /// All that the call has read so far.
    pub(super) fn everything_read(&self, call: &LibraryCall<'a>) -> Nodes {
        let mut nodes = Nodes::from_slice(&call.late);
        nodes.push(call.progress);
        for &(group, reads_elements) in &call.read {
            let group = &self.state.library.groups[self.state.library.root(group)];
            nodes.push(group.shape);
            nodes.push(if reads_elements { group.contents } else { NodeId::NONE });
        }
        nodes
    }

    pub(super) fn write(&mut self, call: &mut LibraryCall<'a>) {
        let handled = self
            .static_field_of(call)
            .filter(|_| !models::only_reads_variable(call.site.callee) && call.operands.len() > 1);
        if call.written.is_empty()
            && call.written_objects.is_empty()
            && call.written_range.is_none()
            && handled.is_none()
        {
            return;
        }
        let mut nodes = self.everything_read(call);
        // What it has just read of these groups is in its progress already.
        nodes.retain(|node| {
            *node >= call.progress
                || call.late.contains(node)
                || !call
                    .read
                    .iter()
                    .any(|read| self.state.library.groups[self.state.library.root(read.0)].shape == *node)
        });
        nodes.extend(
            call.written
                .iter()
                .map(|&group| self.state.library.groups[self.state.library.root(group)].shape)
                .filter(|&shape| shape > call.progress),
        );
        let node = self.join(call.spot, &nodes);
        for &group in &call.written {
            let group = self.state.library.root(group);
            self.state.library.groups[group].shape = node;
        }
        call.written_objects.iter().for_each(|&object| self.state.heap[object].floor = node);
        handled.into_iter().for_each(|field| {
            self.store_field(Handle::NONE, field, Value::of(node, call.operands[call.operands.len() - 1].object()))
        });
        if let Some((array, range)) = call.written_range.clone() {
            range.rev().for_each(|slot| self.state.heap.store(array, slot, Value::of(node, Handle::NONE)));
        }
    }
}

/// A longer stretch of an array is taken as the whole, since a call that is about to throw can name any length.
const MAX_RANGE: u32 = 1 << 20;

impl LibraryCall<'_> {
    /// The part of a `char[]` or `byte[]` operand that a modelled call is confined to by the two `int`s after it.
    /// They are a start and a length, or a start and an end; the first reading covers the second.
    fn range_of(&self, operand: usize) -> Option<Range<u32>> {
        let takes_range = models::takes_array_range(self.site.callee);
        let is_first = operand == usize::from(self.site.has_receiver)
            && matches!(self.model.mode(operand), Mode::Read | Mode::Write);
        let [start, length] = self.given.get(operand + 1..operand + 3).filter(|_| takes_range && is_first)? else {
            return None;
        };
        (start.word.int().max(length.word.int()) <= MAX_RANGE)
            .then(|| start.word.int()..start.word.int() + length.word.int())
    }

    /// The object that the call is known to return, before the trace says so.
    pub fn expected_result(&self) -> Value {
        let receiver = self.operands.first().filter(|_| self.model.outcome == Outcome::Receiver);
        self.result.or(receiver.copied()).unwrap_or_default()
    }

    pub(super) fn has_async_source(&self) -> bool {
        self.site.untraced_owner.is_some_and(ddst_jdk::threads::is_concurrent)
    }
}
