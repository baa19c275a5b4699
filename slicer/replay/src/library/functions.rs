//! Untraced functions, which run out of sight: references such as `list::add`, and what the JDK builds from them.
//!
//! The trace shows neither when such a function is called nor on what. So any call that has one at hand, as an operand
//! or in a group that it reads, is taken to run it on all that it has at hand, with the effect that the method's model
//! gives.
//!
//! ```text
//! 1  Comparator<String> byScore = Comparator.comparing(scores::get);   its group keeps the reference
//! 2  scores.put("b", 3);
//! 3  names.sort(byScore);                                              `get` reads `scores`, as it is now
//! ```

use crate::code::layout::Nature;
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::{Chain, GroupId};
use crate::machine::Machine;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::value::Value;
use ddst_jdk::models::{self, Builtin, ClassKind, Mode, Outcome};
use smallvec::SmallVec;

/// A group keeps this many functions apart. Beyond that, those of one call site share their receivers' states.
const MAX_FUNCTIONS: usize = 16;

/// What running a reference to an untraced method does.
struct Effect<'a> {
    model: &'a models::Model,
    /// The object that it is bound to, if that has a state.
    receiver: Option<Handle>,
    changes_receiver: bool,
    /// Whether it may look into the objects that it is run on, change them, or put them into its receiver.
    reads_arguments: bool,
    changes_arguments: bool,
    keeps_arguments: bool,
    /// Whether it may return an object that replay has not seen, and whether that may be a view of an operand.
    makes_object: bool,
    makes_view: bool,
}

impl<'a, S: Sink> Machine<'a, S> {
    pub(super) fn is_untraced_function(&self, object: Handle) -> bool {
        self.lambda(object).is_some_and(|lambda| !lambda.site.is_traced)
    }

    /// Such as an `IntSummaryStatistics`, which is also a consumer.
    fn is_function_with_state(&self, function: Handle) -> bool {
        let class = self.type_of(function);
        class.nature == Nature::Opaque && class.class.is_none() && !class.is(ClassKind::Function)
    }

    /// `None` for a function that the JDK has built, whose own references stand beside it.
    fn effect_of(&mut self, function: Handle) -> Option<Effect<'a>> {
        let Some(lambda) = self.lambda(function) else {
            return self.is_function_with_state(function).then_some(Effect {
                model: models::Model::ASSUMED,
                receiver: Some(function),
                changes_receiver: true,
                reads_arguments: true,
                changes_arguments: false,
                keeps_arguments: true,
                makes_object: false,
                makes_view: false,
            });
        };
        let (site, bound) = (lambda.site, lambda.captured.first().map(|bound| bound.object()));
        let model = self.code.model_of_reference(site);
        let free = usize::from(bound.is_some() || site.constructs)..usize::from(site.operand_count);
        let of_objects = free
            .clone()
            .filter(|&operand| site.object_operands >> operand.min(31) & 1 != 0)
            .map(|operand| model.mode(operand));
        let receiver = bound.filter(|&bound| self.has_state(bound));
        let is_consumable = receiver.is_some_and(|receiver| self.type_of(receiver).is(ClassKind::Consumable));
        Some(Effect {
            model,
            receiver,
            makes_object: site.constructs || site.returns_object,
            // A stream that it makes is run by the same pipeline, which reads the elements then.
            makes_view: matches!(model.outcome, Outcome::View | Outcome::Link)
                && (site.constructs || site.returns_object)
                && !site.returns_stream,
            changes_receiver: model.mode(0).changes() || is_consumable || model.builtin == Some(Builtin::Print),
            reads_arguments: of_objects.clone().any(|mode| mode != Mode::Keep)
                || model.outcome == Outcome::Element && bound.is_none(),
            // What wraps an object, or is a view of it, may change it later.
            changes_arguments: of_objects.clone().any(|mode| mode.changes() || mode == Mode::Wrap),
            keeps_arguments: free.clone().any(|operand| model.mode(operand).is_kept()),
        })
    }

    /// The call may run `function`, which it was given.
    pub(super) fn note_function(&mut self, call: &mut LibraryCall<'a>, function: Handle) {
        // A call with no model reads and writes its opaque operands in any case.
        let is_built = self.nature(function) == Nature::Opaque && !call.model.is_assumed && !call.may_start_threads();
        if (is_built || self.is_untraced_function(function)) && !call.functions.contains(&function) {
            call.functions.push(function);
        }
        for group in self.state.library.groups_behind(&self.state.heap, function) {
            self.note_functions_of(call, group);
        }
    }

    pub(super) fn note_functions_of(&self, call: &mut LibraryCall<'a>, group: GroupId) {
        for &function in self.state.library.members(group).map_or(&[][..], |members| &members.functions) {
            call.functions.extend((!call.functions.contains(&function)).then_some(function));
        }
    }

    /// Whether the call acts on its elements where the trace does not show it, and so depends on them all.
    pub(super) fn works_out_of_sight(&self, call: &LibraryCall<'a>) -> bool {
        call.compares
            || call
                .functions
                .iter()
                .any(|&function| self.lambda(function).is_some() || self.is_function_with_state(function))
    }

    /// The operands that the call's functions may be run on, or on whose elements.
    fn subjects(call: &LibraryCall<'a>) -> SmallVec<[Value; 4]> {
        let operands = call.operands.iter().enumerate();
        operands.filter(|&(position, _)| !call.takes_function(position)).map(|(_, &operand)| operand).collect()
    }

    /// Makes the call's progress depend on all that its comparisons and its untraced functions may read.
    pub(super) fn read_out_of_sight(&mut self, call: &mut LibraryCall<'a>) {
        if call.functions.is_empty() && !call.compares {
            return;
        }
        let (mut nodes, mut reads_arguments) = (Nodes::new(), call.compares);
        for function in call.functions.clone() {
            let Some(effect) = self.effect_of(function) else {
                nodes.push(self.state.library.state_of(&self.state.heap, function));
                continue;
            };
            reads_arguments |= effect.reads_arguments;
            nodes.extend(self.lambda(function).into_iter().flat_map(|lambda| &lambda.captured).map(|bound| bound.node));
            nodes.extend(
                effect
                    .model
                    .reads()
                    .iter()
                    .chain(&effect.model.changes)
                    .map(|&state| self.state.library.jvm_state(state)),
            );
            // Printing does not depend on earlier printing.
            if let Some(receiver) = effect.receiver.filter(|_| effect.model.builtin != Some(Builtin::Print)) {
                nodes.extend(self.read_whole(call, receiver));
            }
        }
        if self.works_out_of_sight(call) {
            call.read.iter_mut().for_each(|read| read.1 = true);
            nodes.extend(self.everything_read(call));
            // A tree or a heap has read its elements for its own comparator as they came, and follows those that
            // change.
            let is_sorted = call.read.first().is_some_and(|read| self.state.library.get(read.0).is_sorted);
            let only_keeps_order = is_sorted && call.site.function_operands == 0;
            for (position, subject) in Self::subjects(call).into_iter().enumerate() {
                nodes.push(subject.node);
                if reads_arguments && self.has_state(subject.object()) && !(position == 0 && only_keeps_order) {
                    nodes.extend(self.read_whole(call, subject.object()));
                }
            }
        }
        self.steer(call, nodes);
    }

    /// Changes what the call's untraced functions may change, and what a call with no model may change beneath its
    /// arguments.
    pub(super) fn write_out_of_sight(&mut self, call: &mut LibraryCall<'a>, uses: &[(Value, Mode)]) {
        if call.model.is_assumed || call.model.builtin == Some(Builtin::Invoke) {
            for &(argument, _) in uses.iter().skip(call.site.has_receiver.into()) {
                if self.has_state(argument.object()) {
                    let node = self.join(call.spot, &self.everything_read(call));
                    self.change_beneath(call, argument.object(), node);
                }
            }
        }
        for function in call.functions.clone() {
            let Some(effect) = self.effect_of(function) else { continue };
            let subjects = Self::subjects(call);
            if let Some(state) = effect.model.changes {
                let group = self.group_of_jvm_state(state);
                self.change(call.spot, group, call.progress);
            }
            if effect.changes_arguments {
                for subject in &subjects {
                    self.change_beneath(call, subject.object(), call.progress);
                }
                self.kept_by_callbacks(call)
                    .into_iter()
                    .for_each(|object| self.change_object(call.spot, object, call.progress));
            }
            if effect.makes_object {
                self.note_unseen_results(call, effect.makes_view, effect.receiver);
            }
            let Some(receiver) = effect.receiver else { continue };
            if effect.changes_receiver {
                self.change_object(call.spot, receiver, call.progress);
            }
            let of_receiver = self.group_for(receiver);
            if effect.keeps_arguments {
                let sources: Chain = call.read.iter().map(|read| read.0).chain(call.target).collect();
                self.share_elements(call.spot, &sources, self.state.library.base(of_receiver));
            }
            // What it returns may be an element of its receiver, which goes on into the call's result.
            if let Some(target) = call.target.filter(|_| {
                effect.model.outcome != Outcome::Value
                    && matches!(call.model.outcome, Outcome::New | Outcome::View)
                    && !call.read.is_empty()
            }) {
                self.share_elements(call.spot, &self.state.library.chain(of_receiver), target);
            }
        }
    }

    /// The objects with state that the call's references are bound to: those that they change, or those that they read.
    pub(super) fn receivers_of_functions(
        &mut self,
        call: &LibraryCall<'a>,
        that_change: bool,
    ) -> SmallVec<[Handle; 2]> {
        let effects = call.functions.iter().filter_map(|&function| self.effect_of(function));
        let is_wanted = |effect: &Effect<'_>| {
            if that_change { effect.changes_receiver } else { effect.model.builtin != Some(Builtin::Print) }
        };
        effects.filter(is_wanted).filter_map(|effect| effect.receiver).collect()
    }

    /// The objects with state that the call's callbacks have returned to it.
    fn kept_by_callbacks(&self, call: &LibraryCall<'a>) -> Vec<Handle> {
        let target = call.target.filter(|_| call.has_called_back);
        target.into_iter().flat_map(|target| self.stateful_elements(target)).collect()
    }

    /// The call's target may run the call's untraced functions later.
    pub(super) fn keep_functions(&mut self, call: &LibraryCall<'a>, target: GroupId) {
        for &function in &call.functions {
            self.state.heap[function].is_pinned = true;
            let mut keeper = target;
            if call.may_start_threads()
                && let Some(effect) = self.effect_of(function)
            {
                // It runs when a thread starts or an earlier stage completes, which no call on the target need show.
                keeper = self.state.library.base(target);
                if let Some(receiver) = effect.receiver.filter(|_| effect.changes_receiver) {
                    keeper = self.link(call, Some(target), receiver).unwrap_or(keeper);
                    self.state.library.get_mut(keeper).is_mixed = true;
                    self.change(call.spot, keeper, self.state.library.get(keeper).contents);
                }
            }
            let functions = &mut self.state.library.get_mut(keeper).members().functions;
            functions.extend((!functions.contains(&function)).then_some(function));
            self.thin_out_functions(call.spot, keeper);
        }
    }

    pub(super) fn thin_out_functions(&mut self, spot: Spot, group: GroupId) {
        if self.state.library.members(group).is_none_or(|members| members.functions.len() <= MAX_FUNCTIONS) {
            return;
        }
        let mut kept: Vec<Handle> = Vec::new();
        for function in std::mem::take(&mut self.state.library.get_mut(group).members().functions) {
            let site_of = |function| self.lambda(function).map(|lambda| lambda.site.key());
            let state_of = |function| {
                self.lambda(function)
                    .map_or(Some(function), |lambda| Some(lambda.captured.first()?.object()))
                    .filter(|&object| self.nature(object) == Nature::Opaque)
            };
            match kept.iter().find(|&&other| {
                site_of(other) == site_of(function) && state_of(other).is_some() == state_of(function).is_some()
            }) {
                Some(&other) => {
                    if let (Some(first), Some(second)) = (state_of(other), state_of(function)) {
                        let (first, second) = (self.group_for(first), self.group_for(second));
                        self.merge(spot, first, second);
                    }
                }
                None => kept.push(function),
            }
        }
        self.state.library.get_mut(group).members().functions.extend(kept);
    }
}
