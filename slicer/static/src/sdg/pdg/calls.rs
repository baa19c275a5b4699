//! The vertices of a call (rule 4), of untraced code (rule 9), and of around advice and its `proceed` (rule 12).

use super::{Builder, vertex_of};
use crate::sdg::location::{Location, LocationId};
use crate::sdg::procedure::{Around, Call, OperationKind, Procedure, ProcedureId, Value, ValueKind};
use crate::sdg::vertex::{ArcKind, CallSite, Interface, Port, Role, THROWERS, Thrower, VertexId};
use ddst_bytecode::BlockId;
use ddst_jdk::models::{Builtin, Mode};
use ddst_jdk::packages::is_jdk;
use ddst_program::statement::Sort;
use std::collections::BTreeSet;

impl Builder<'_> {
    pub(super) fn add_call(&mut self, call: &Call<'_>) {
        let (operation, result) = (self.operation(), vertex_of(self.value));
        let reached =
            self.vertex(Role::Call, if operation.sort == Sort::Assumed { Sort::Code } else { operation.sort });
        self.depend_on_control(reached);
        let is_advice = call.application.is_some();
        if let Some(&receiver) = operation.operands.first().filter(|_| call.has_receiver() && !is_advice) {
            self.arc(vertex_of(receiver), reached, ArcKind::Control);
        }
        self.add_fault();
        self.add_unbound_aspect();
        let has_result = !call.callee.descriptor.ends_with('V');
        self.pdg.vertices[result].sort = if call.shows_result && has_result { Sort::Code } else { Sort::Hidden };
        self.arc(reached, result, ArcKind::Control);

        if let Some(around) = &call.around {
            return self.add_around(call, around, reached);
        }
        if !call.targets.is_empty() {
            let mut site = self.site(&call.targets, is_advice, reached);
            self.pass_operands(&mut site, &operation.operands);
            self.pass_join_point_arguments(&mut site, &operation.operands);
            self.pass_state(&mut site);
            self.take_state(&mut site);
            self.take_outcome(site, has_result);
        }
        if !call.models.is_empty() {
            self.add_untraced(call, reached);
        } else if call.targets.is_empty() {
            // No instance of the receiver's type is made here, so one can only come from outside.
            operation.operands.iter().for_each(|&operand| self.arc(vertex_of(operand), result, ArcKind::Data));
        }
    }

    fn site(&mut self, targets: &[ProcedureId], is_advice: bool, reached: VertexId) -> CallSite {
        let mut entering = reached;
        if targets.len() > 1 {
            entering = self.vertex(Role::Choice, Sort::Hidden);
            self.arc(reached, entering, ArcKind::Control);
        }
        let mut actual = Interface::default();
        actual.ins.get_or_add(Port::Entry, || entering);
        CallSite { targets: targets.to_vec(), is_advice, actual }
    }

    fn actual_in(&mut self, site: &mut CallSite, port: Port) -> VertexId {
        site.actual.ins.get_or_add(port, || self.vertex(Role::ActualIn(port), Sort::Hidden))
    }

    fn actual_out(&mut self, site: &mut CallSite, port: Port) -> VertexId {
        site.actual.outs.get_or_add(port, || self.vertex(Role::ActualOut(port), Sort::Hidden))
    }

    pub(super) fn pass(&mut self, value: VertexId, site: &mut CallSite, port: Port) {
        let actual = self.actual_in(site, port);
        self.arc(value, actual, ArcKind::Data);
    }

    /// Joins what comes out of one site to what goes into another.
    pub(super) fn hand_on(&mut self, (from, out): (&mut CallSite, Port), (to, port): (&mut CallSite, Port)) {
        let value = self.actual_out(from, out);
        self.pass(value, to, port);
    }

    fn pass_operands(&mut self, site: &mut CallSite, operands: &[Value]) {
        (0..)
            .zip(operands)
            .for_each(|(position, &operand)| self.pass(vertex_of(operand), site, Port::Parameter(position)));
    }

    fn read_by(&self, site: &CallSite) -> BTreeSet<LocationId> {
        site.targets.iter().flat_map(|&target| self.heap.threaded_in(target)).collect()
    }

    fn written_by(&self, site: &CallSite) -> BTreeSet<LocationId> {
        let written = site.targets.iter().flat_map(|&target| self.heap.threaded_out(target));
        written.filter(|&location| !self.linked.locations[location].is_scoped()).collect()
    }

    fn pass_state(&mut self, site: &mut CallSite) {
        for location in self.read_by(site) {
            let actual = self.actual_in(site, Port::State(location));
            self.read(location, actual);
        }
    }

    fn take_state(&mut self, site: &mut CallSite) {
        for location in self.written_by(site) {
            let actual = self.actual_out(site, Port::State(location));
            self.define(location, actual, false);
        }
    }

    /// The site's result becomes the operation's, and its exceptions are thrown here.
    fn take_outcome(&mut self, mut site: CallSite, has_result: bool) {
        if has_result {
            let result = self.actual_out(&mut site, Port::Result);
            self.arc(result, vertex_of(self.value), ArcKind::Data);
        }
        for thrower in THROWERS {
            let thrown = self.actual_out(&mut site, Port::Exception(thrower));
            self.raise(thrown, thrower, None, &[]);
        }
        self.pdg.sites.push(site);
    }

    fn add_untraced(&mut self, call: &Call<'_>, reached: VertexId) {
        let operation = self.operation();
        let is_statement = matches!(operation.sort, Sort::Code | Sort::Assumed);
        let work = self.vertex(Role::Untraced, if is_statement { operation.sort } else { Sort::Hidden });
        self.arc(reached, work, ArcKind::Control);
        self.arc(work, vertex_of(self.value), ArcKind::Data);
        // What is only kept has no part in the call's own result.
        // `Stack.push` returns it, though.
        let is_kept = |position| {
            call.callbacks.is_empty()
                && call.callee.name != "push"
                && call.models.iter().all(|model| model.mode(position) == Mode::Keep)
        };
        let mut writer = work;
        if (0..operation.operands.len()).any(is_kept) {
            writer = self.vertex(Role::Untraced, self.pdg.vertices[work].sort);
            self.arc(work, writer, ArcKind::Data);
        }
        let (program, host) = (self.world.program, self.procedure.origin.method());
        let reads_annotation = host.is_some_and(|host| program.is_annotation_element(program.owner(host), call.callee));
        for (position, &operand) in operation.operands.iter().enumerate() {
            let is_receiver = position == 0 && call.has_receiver();
            let is_address = is_receiver
                && self.procedure.operations[operand].holds == ValueKind::Object
                && !operation.reads.is_empty()
                && !reads_annotation;
            let user = if is_kept(position) { writer } else { work };
            self.arc(vertex_of(operand), user, if is_address { ArcKind::Address } else { ArcKind::Data });
        }
        if let Some(&made) = operation.operands.first().filter(|_| call.callee.name == "<init>")
            && self.procedure.operations[made].holds == ValueKind::Immutable
        {
            self.arc(writer, vertex_of(made), ArcKind::Data);
        }

        if call.callbacks.is_empty() {
            operation.reads.iter().for_each(|&location| self.read(location, work));
            operation.writes.iter().for_each(|&location| self.write(location, writer, false));
        } else {
            self.add_callbacks(call, work);
        }
        let is_of_jdk = is_jdk(call.callee.owner);
        self.raise(writer, if is_of_jdk { Thrower::Jdk } else { Thrower::Program }, None, &[]);
        self.add_interruption(call, reached);
        // A `ForkJoinTask` throws its task's exception again, wherever it is joined.
        if is_of_jdk && call.models.iter().any(|model| model.is_assumed || model.builtin == Some(Builtin::Throws)) {
            self.raise(writer, Thrower::Program, None, &[]);
        }
    }

    /// Untraced code may call back any number of times, so all that the call writes comes before all that it reads.
    fn add_callbacks(&mut self, call: &Call<'_>, work: VertexId) {
        let operation = self.operation();
        let mut site = self.site(&call.callbacks, false, work);
        self.pass(work, &mut site, Port::Parameter(0));
        operation.writes.iter().for_each(|&location| self.write(location, work, false));
        self.take_state(&mut site);
        self.pass_state(&mut site);
        operation.reads.iter().for_each(|&location| self.read(location, work));
        let has = |builtin| call.models.iter().any(|model| model.builtin == Some(builtin));
        // A future or a reflective call throws an exception of its own for that of its callback.
        let wraps = call.is_concurrent || has(Builtin::Invoke);
        let (result, uncaught) = (self.actual_out(&mut site, Port::Result), self.location(Location::Uncaught));
        self.arc(result, work, ArcKind::Data);
        for thrower in THROWERS {
            let thrown = self.actual_out(&mut site, Port::Exception(thrower));
            let failure = if wraps { work } else { self.vertex(Role::Untraced, self.pdg.vertices[work].sort) };
            self.arc(thrown, failure, ArcKind::Data);
            self.raise(failure, thrower, None, &[]);
            self.pdg.writes.extend(uncaught.filter(|_| call.is_concurrent).map(|location| (location, thrown)));
        }
        if let Some(uncaught) = uncaught.filter(|_| has(Builtin::Uncaught)) {
            self.read(uncaught, work);
        }
        self.pdg.sites.push(site);
    }

    fn add_around(&mut self, call: &Call<'_>, around: &Around, reached: VertexId) {
        let (operands, has_result) = (&self.operation().operands, !call.callee.descriptor.ends_with('V'));
        let (given, state) = operands.split_at(around.first_state);
        let Some(&advice) = call.targets.first() else {
            // Without its aspect, all that is known is what lies beneath it.
            let mut beneath = self.site(around.beneath.as_slice(), false, reached);
            self.pass_operands(&mut beneath, state);
            self.pass_state(&mut beneath);
            self.take_state(&mut beneath);
            return self.take_outcome(beneath, has_result);
        };
        let advice = &self.linked.procedures[advice];
        let mut outer = self.site(&call.targets, true, reached);
        self.pass_operands(&mut outer, given);
        self.pass_join_point_arguments(&mut outer, given);
        let proceeds = self.actual_out(&mut outer, Port::Proceed);
        let mut inner = self.site(around.beneath.as_slice(), false, proceeds);
        self.pass_beneath(advice, around, &mut outer, &mut inner);
        self.hand_on((&mut inner, Port::Result), (&mut outer, Port::ProceedResult));
        for thrower in THROWERS {
            self.hand_on((&mut inner, Port::Exception(thrower)), (&mut outer, Port::ProceedException(thrower)));
        }
        if advice.lets_proceed_escape {
            self.join_stray_proceeds(reached, &inner);
        }

        self.pass_state(&mut outer);
        self.pass_state(&mut inner);
        let (read_beneath, written_beneath) = (self.read_by(&inner), self.written_by(&inner));
        for location in self.heap.threaded_out(call.targets[0]).filter(|location| read_beneath.contains(location)) {
            self.hand_on((&mut outer, Port::StateAtProceed(location)), (&mut inner, Port::State(location)));
        }
        for &location in written_beneath.intersection(&self.read_by(&outer)) {
            self.hand_on((&mut inner, Port::State(location)), (&mut outer, Port::StateAfterProceed(location)));
        }
        for &location in written_beneath.intersection(&read_beneath).filter(|_| may_proceed_again(advice)) {
            let earlier = self.actual_out(&mut inner, Port::State(location));
            self.pass(earlier, &mut inner, Port::State(location));
        }
        self.take_state(&mut inner);
        self.take_state(&mut outer);
        self.pdg.sites.push(inner);
        self.take_outcome(outer, has_result);
    }

    /// What lies beneath gets what the shadow has at hand, except where `proceed` gives something else.
    fn pass_beneath(&mut self, advice: &Procedure<'_>, around: &Around, outer: &mut CallSite, inner: &mut CallSite) {
        let operands = &self.operation().operands;
        let (mut arguments, mut has_array) = (0, false);
        for (_, proceed) in advice.proceeds() {
            match proceed.kind {
                OperationKind::Proceed { takes_array: true } => has_array = true,
                _ => arguments = arguments.max(proceed.operands.len().saturating_sub(1)),
            }
        }
        let mut overridden =
            if has_array { self.pass_elements_beneath(advice, around, outer, inner) } else { BTreeSet::new() };
        for argument in 0..arguments {
            let replaced = around.replaced_by(argument, operands);
            overridden.extend(replaced.iter().copied().filter(|_| replaced.len() == 1 && !advice.lets_proceed_escape));
            for position in replaced {
                self.hand_on(
                    (outer, Port::ProceedArgument(argument as u16)),
                    (inner, Port::Parameter(position as u16)),
                );
            }
        }
        for (position, &state) in operands[around.first_state..].iter().enumerate() {
            if !overridden.contains(&position) {
                self.pass(vertex_of(state), inner, Port::Parameter(position as u16));
            }
            if has_array {
                self.hand_on((outer, Port::ProceedArray), (inner, Port::Parameter(position as u16)));
            }
        }
    }

    fn join_stray_proceeds(&mut self, reached: VertexId, inner: &CallSite) {
        let arguments = self.location(Location::ProceedArguments);
        for (location, &(port, vertex)) in arguments.iter().cycle().zip(&inner.actual.ins.0) {
            self.read(*location, vertex);
            if port == Port::Entry {
                self.arc(reached, vertex, ArcKind::Control);
            }
        }
        for (location, &(_, vertex)) in self.location(Location::ProceedResults).iter().cycle().zip(&inner.actual.outs.0)
        {
            self.write(*location, vertex, false);
        }
    }

    pub(super) fn add_proceed(&mut self, takes_array: bool) {
        let (operation, result) = (self.operation(), vertex_of(self.value));
        let reached = self.vertex(Role::Call, operation.sort);
        self.depend_on_control(reached);
        let deciding = operation.operands.iter().take(1 + usize::from(takes_array));
        deciding.for_each(|&operand| self.arc(vertex_of(operand), reached, ArcKind::Control));
        let proceeds = self.formal_out(Port::Proceed);
        self.arc(reached, proceeds, ArcKind::Control);
        for (position, &argument) in (0..).zip(operation.operands.iter().skip(1)) {
            let given = self.formal_out(if takes_array { Port::ProceedArray } else { Port::ProceedArgument(position) });
            self.arc(vertex_of(argument), given, ArcKind::Data);
            if !self.procedure.argument_arrays.iter().any(|array| array.proceeds.contains(&self.value)) {
                operation.reads.iter().for_each(|&elements| self.read(elements, given));
            }
        }
        for location in self.heap.threaded_out(self.id) {
            let given = self.formal_out(Port::StateAtProceed(location));
            self.read(location, given);
        }

        for location in self.heap.threaded_in(self.id) {
            let changed = self.formal_in(Port::StateAfterProceed(location));
            self.add_to(location, changed);
        }
        let returned = self.formal_in(Port::ProceedResult);
        self.arc(returned, result, ArcKind::Data);
        self.arc(reached, result, ArcKind::Control);
        for thrower in THROWERS {
            let thrown = self.formal_in(Port::ProceedException(thrower));
            self.raise(thrown, thrower, None, &[]);
        }
    }
}

fn may_proceed_again(advice: &Procedure<'_>) -> bool {
    let proceeds_in = |block: BlockId| {
        let values = advice.blocks[block].operations.iter();
        values.filter(|&&value| matches!(advice.operations[value].kind, OperationKind::Proceed { .. })).count()
    };
    let next = |block: BlockId| {
        let from = &advice.blocks[block];
        from.successors.iter().copied().chain(from.handlers.iter().map(|handler| handler.block))
    };
    let mut pending: Vec<_> = advice.blocks.indices().filter(|&block| proceeds_in(block) > 0).flat_map(next).collect();
    let mut after = BTreeSet::new();
    while let Some(block) = pending.pop() {
        pending.extend(after.insert(block).then(|| next(block)).into_iter().flatten());
    }
    advice.blocks.indices().any(|block| proceeds_in(block) + usize::from(after.contains(&block)) > 1)
}
