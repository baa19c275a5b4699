//! One untraced call, by its model: what it does as it begins, and what comes out when it ends.
//!
//! Its writes take effect as it begins, because another thread may see them before it returns.

use crate::code::layout::{Nature, Type, TypeId};
use crate::code::register::Register;
use crate::code::segment::CallSite;
use crate::fault::{Expected, Fault};
use crate::library::groups::{Chain, GroupId};
use crate::machine::Machine;
use crate::machine::calls::Arguments;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::thread::{Activity, Progress, Thread};
use crate::state::value::Value;
use ddst_bytecode::Kind;
use ddst_jdk::models::{Model, Outcome};
use ddst_program::statement::Sort;
use ddst_program::test_frameworks::is_mock_dispatcher;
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
    pub(super) written_range: Option<(Handle, Range<u32>)>,
    /// The groups that it moves on, as it does a generator that it draws from.
    pub(super) used_up: Chain,
    /// The untraced functions that it may call out of sight.
    pub(super) functions: SmallVec<[Handle; 2]>,
    /// Whether it compares the elements that pass through it.
    pub(super) compares: bool,
    /// What it has passed to the callback in progress, and will look at again afterwards.
    pub(super) lent: SmallVec<[Handle; 2]>,
    /// If its callbacks may run on other threads: the first node that was made after it began.
    pub(super) shares_work_since: Option<NodeId>,
    /// Where what it keeps goes.
    pub(super) target: Option<GroupId>,
    pub(super) has_called_back: bool,
    /// Its result, if that was settled as it began.
    pub(super) result: Option<Value>,
    /// The operands with their `int`s, which the trace gives if the call takes an array.
    pub(super) given: Arguments,
    pub(super) is_builtin: bool,
    /// Whether it is the weaver's own business, and so only passes values on.
    pub(super) is_carrier: bool,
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
            used_up: call.used_up,
            functions: call.functions,
            compares: call.compares,
            lent: call.lent,
            shares_work_since: call.shares_work_since,
            target: call.target,
            has_called_back: call.has_called_back,
            result: call.result,
            given: call.given,
            is_builtin: call.is_builtin,
            is_carrier: call.is_carrier,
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
        let mut given: Arguments = site.operands.iter().map(|operand| registers[operand.0.index()]).collect();
        if self.code.arms.is_some() {
            self.add_guesses_to_arrays(&mut given, site);
        }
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
            used_up: Chain::new(),
            functions: SmallVec::new(),
            compares: false,
            lent: SmallVec::new(),
            shares_work_since: None,
            target: None,
            has_called_back: false,
            result: None,
            given: Arguments::from_slice(&given),
            is_builtin: false,
            is_carrier: site.meaning.author == Author::Carrier,
            printed_to: None,
        });
        let moment = frame.moment();
        self.state.summary.last_line = moment.or(self.state.summary.last_line);
        if model.is_assumed && (self.is_proxy_call(Some(&call)) || is_mock_dispatcher(site.callee.owner)) {
            self.state.summary.relays.insert((call.spot.statement.method, site.insn));
        }
        self.join_aliases();
        if let Some(lambda) = site.lambda {
            call.result = Some(self.make_lambda(site, lambda, &given, reached, call.spot)?);
        } else if !self.begin_builtin(&mut call, &given, moment)? {
            if call.is_carrier { self.pin_kept_operands(&call) } else { self.apply_model(&mut call) }
        }
        thread.library_calls.push(call);
        Ok(())
    }

    /// A proxy's reflective call that ends as an untraced one has run an untraced operation, which is no carrier.
    pub(super) fn take_for_operation(&mut self, call: &mut LibraryCall<'a>) {
        if call.is_carrier && call.site.is_of_proxy && call.site.is_reflective() {
            call.is_carrier = false;
            self.apply_model(call);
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

    /// What the call does from here on depends on `nodes`.
    pub(super) fn steer(&mut self, call: &mut LibraryCall<'a>, mut nodes: Nodes) {
        nodes.push(call.progress);
        call.progress = self.join(call.spot, &nodes);
    }

    pub(super) fn type_of(&self, object: Handle) -> &Type<'a> {
        &self.code.layout.types[self.state.heap[object].kind]
    }

    /// Whether untraced code can read or change something of the object without calling back.
    pub(super) fn has_state(&self, object: Handle) -> bool {
        matches!(self.nature(object), Nature::Opaque | Nature::Array)
    }
}

impl LibraryCall<'_> {
    /// The object that the call is known to return, before the trace says so.
    pub fn expected_result(&self) -> Value {
        let receiver = self.operands.first().filter(|_| self.model.outcome == Outcome::Receiver);
        self.result.or(receiver.copied()).unwrap_or_default()
    }

    /// Whether the callee declares this operand as a function, which it will call.
    pub(super) fn takes_function(&self, operand: usize) -> bool {
        self.site.function_operands >> operand.min(31) & 1 != 0
    }

    pub(super) fn may_start_threads(&self) -> bool {
        self.site.untraced_owner.is_some_and(ddst_jdk::threads::may_start_threads)
    }

    pub(super) fn has_async_source(&self) -> bool {
        self.site.untraced_owner.is_some_and(ddst_jdk::threads::is_concurrent)
    }
}
