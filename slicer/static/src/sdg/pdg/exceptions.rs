//! From what throws to the handlers that may catch it, and out of the procedure (rule 5).

use super::{Builder, vertex_of};
use crate::sdg::link::UNBOUND;
use crate::sdg::location::Location;
use crate::sdg::procedure::{Call, Handler, Operation, OperationKind, Storage};
use crate::sdg::vertex::{ArcKind, Port, Role, Thrower, VertexId};
use ddst_jdk::exceptions;
use ddst_program::control_dependence::is_subclass;
use ddst_program::statement::Sort;

impl Builder<'_> {
    pub(super) fn add_fault(&mut self) {
        let operation = self.operation();
        let Some(fault) = operation.fault else { return };
        let cause = self.vertex(Role::Fault, Sort::Code);
        self.depend_on_control(cause);
        let blamed = operation.operands.iter().take(fault.end_of_blamed.into()).skip(fault.first_blamed.into());
        blamed.for_each(|&operand| self.arc(vertex_of(operand), cause, ArcKind::Data));
        self.raise(cause, Thrower::Jvm, None, fault.kinds);
    }

    /// `class` is the exception's, if that is known. `kinds` narrow down what the JVM throws here.
    pub(super) fn raise(&mut self, cause: VertexId, thrower: Thrower, class: Option<&str>, kinds: &[&str]) {
        let (program, method) = (self.world.program, self.procedure.origin.method());
        let host = method.map(|method| program.owner(method));
        for handler in &self.procedure.blocks[self.block].handlers {
            let verdict = match thrower {
                _ if handler.class == exceptions::THROWABLE => Some(true),
                Thrower::Program => {
                    class.zip(host).and_then(|(class, host)| is_subclass(program, host, class, handler.class))
                }
                _ if host.and_then(|host| program.find_class(host, handler.class)).is_some() => Some(false),
                Thrower::Jdk => None,
                Thrower::Jvm => (!exceptions::may_catch_from_jvm(handler.class, kinds)).then_some(false),
            };
            if verdict != Some(false) {
                self.arc(cause, vertex_of(handler.catch), ArcKind::Data);
            }
            if verdict == Some(true) {
                return;
            }
        }
        let escaping = self.formal_out(Port::Exception(thrower));
        self.arc(cause, escaping, ArcKind::Data);
    }

    /// A call that waits throws if some code has interrupted its thread, at any earlier time.
    pub(super) fn add_interruption(&mut self, call: &Call<'_>, reached: VertexId) {
        let waits = matches!(call.callee.name, "sleep" | "join" | "wait" | "waitFor")
            || call.callee.owner.starts_with("java/util/concurrent/") && !call.callee.owner.contains("/atomic/");
        let Some(interrupts) = self.linked.interrupts.filter(|_| waits) else { return };
        let cause = self.vertex(Role::Untraced, self.pdg.vertices[reached].sort);
        self.arc(reached, cause, ArcKind::Control);
        self.pdg.reads.push((interrupts, cause));
        self.raise(cause, Thrower::Jdk, None, &[]);
    }

    /// A failed class initialiser throws wherever its class is needed next.
    pub(super) fn add_failed_initialisers(&mut self) {
        let Some(failure) = self.location(Location::FailedInitialiser) else { return };
        let (operations, method) = (&self.procedure.operations, self.procedure.origin.method());
        let generated =
            method.map_or(&[][..], |method| &self.world.representation.translation(method).generated_handlers);
        let catches_errors = |handler: &&Handler<'_>| {
            let is_written = handler.is_catch && !generated.contains(&operations[handler.catch].insn);
            handler.class.ends_with("Error") || is_written && matches!(handler.class, exceptions::THROWABLE | UNBOUND)
        };
        for block in &self.procedure.blocks {
            for handler in block.handlers.iter().filter(catches_errors) {
                let catch = vertex_of(handler.catch);
                self.read(failure, catch);
                // Any operation may be advised, and so need the aspect.
                let may_fail = |value: &&_| handler.class == UNBOUND || may_initialise(&operations[**value]);
                for &value in block.operations.iter().filter(may_fail) {
                    self.value = value;
                    let needs_class = self.vertex(Role::Fault, Sort::Code);
                    self.depend_on_control(needs_class);
                    self.arc(needs_class, catch, ArcKind::Data);
                }
            }
        }
    }

    /// An advice throws instead of running if its aspect could not be made.
    pub(super) fn add_unbound_aspect(&mut self) {
        if self.linked.catches_unbound && matches!(self.operation().sort, Sort::Pointcut(_)) {
            let cause = self.vertex(Role::Fault, Sort::Hidden);
            self.depend_on_control(cause);
            self.raise(cause, Thrower::Program, Some(UNBOUND), &[]);
        }
    }

    /// Notes the exceptions that leave a procedure which no code of the program has called.
    pub(super) fn add_unhandled(&mut self) {
        let location = match () {
            _ if self.linked.initialisers.contains(&self.id) => self.location(Location::FailedInitialiser),
            _ if self.linked.main == Some(self.id) => self.location(Location::Uncaught),
            _ => None,
        };
        let escaping = self.pdg.formal.outs.0.iter().filter(|(port, _)| matches!(port, Port::Exception(_)));
        self.pdg.writes.extend(escaping.filter_map(|&(_, vertex)| Some((location?, vertex))));
    }
}

/// JVMS 5.5
fn may_initialise(operation: &Operation<'_>) -> bool {
    operation.sort == Sort::Code
        && match &operation.kind {
            OperationKind::Load(Storage::Fixed(_)) => operation.operands.is_empty(),
            OperationKind::Store(Storage::Fixed(_)) => operation.operands.len() == 1,
            OperationKind::Call(call) => !call.has_receiver(),
            kind => matches!(kind, OperationKind::New(_)),
        }
}
