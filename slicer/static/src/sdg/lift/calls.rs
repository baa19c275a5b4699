//! The operations of a call: of a method, of an advice, or of the AspectJ runtime, which leaves no call behind.

use super::{LambdaShape, Lifter};
use crate::sdg::location::Location;
use crate::sdg::procedure::{Around, Call, NOTHING, Operation, OperationKind, Storage, Value, ValueKind, Values};
use ddst_aspectj::Support;
use ddst_bytecode::descriptor::{class_name, result_of};
use ddst_bytecode::{Dispatch, Invoke, MemberRef};
use ddst_program::statement::Sort;
use ddst_program::translation::{Act, Author, Role};

impl<'a> Lifter<'_, 'a> {
    pub(super) fn call(&mut self, invoke: Invoke, operands: &[Value]) -> Option<Value> {
        let (world, meaning) = (self.world, self.translation.meanings[self.insn]);
        let mut callee = self.pool.member(invoke.method).ok()?;
        let holds = world.holds_result(callee);
        if invoke.dispatch == Dispatch::Dynamic {
            if LambdaShape::of(world, self.method, self.insn).is_some() {
                return Some(self.make_lambda(operands));
            }
            callee.owner = world.program.class(self.class).bootstrap(invoke.method)?.0.owner;
        }
        match meaning.act {
            Act::Proceed { .. } => return Some(self.proceed(invoke, holds, operands)),
            Act::EnterFlow(flow) => return Some(self.enter_flow(flow, operands)),
            Act::LeaveFlow(_) => return Some(NOTHING),
            Act::TestFlow(flow) => {
                return Some(self.emit(OperationKind::Load(Storage::Fixed(Location::Flow(flow))), holds, &[]));
            }
            _ => {}
        }
        match Support::of(callee).filter(|_| world.is_support(callee.owner)) {
            Some(Support::Softened) if meaning.author == Author::Programmer => {
                let name = if callee.name == "getWrappedThrowable" { "getCause" } else { callee.name };
                callee = MemberRef { owner: "java/lang/Throwable", name, ..callee };
            }
            Some(support) => return Some(self.support(support, callee, operands)),
            None => {}
        }
        let resolved = world.program.resolve_method(self.class, callee).traced();
        match resolved.map(|method| world.representation.translation(method).role) {
            Some(Role::LookUp) => {
                let aspect = class_name(result_of(callee.descriptor));
                return Some(self.emit(aspect.map_or(OperationKind::Compute, OperationKind::LookUp), holds, operands));
            }
            None if (callee.owner, callee.name) == ("java/lang/Object", "<init>") => {
                return Some(self.emit(OperationKind::Compute, holds, operands));
            }
            // The weaver boxes, unboxes and looks up annotations.
            None if meaning.author == Author::Carrier && meaning.act == Act::Plain => {
                let converts = callee.name == "valueOf" || callee.name.ends_with("Value");
                return if converts {
                    operands.first().copied()
                } else {
                    Some(self.emit(OperationKind::Compute, holds, operands))
                };
            }
            _ => {}
        }

        let mut call = Call { shows_result: meaning.line.is_some(), ..Call::new(callee, invoke.dispatch) };
        if let Act::Advise(id) = meaning.act {
            let application = &self.translation.applications[id];
            call.application = Some(id);
            call.around = application.beneath.map(|beneath_method| Around {
                advice: application.advice,
                beneath_method,
                beneath: None,
                first_state: operands.len(),
            });
        }
        let value = self.emit(OperationKind::Call(Box::new(call)), holds, operands);
        if let Act::Advise(id) = meaning.act {
            self.procedure.operations[value].sort = Sort::Pointcut(id);
        }
        Some(value)
    }

    fn proceed(&mut self, invoke: Invoke, holds: ValueKind, operands: &[Value]) -> Value {
        let mut operands = Values::from_slice(operands);
        if !invoke.has_receiver() && !operands.is_empty() {
            operands.rotate_right(1);
        }
        self.emit(OperationKind::Proceed { takes_array: invoke.has_receiver() && operands.len() > 1 }, holds, &operands)
    }

    fn enter_flow(&mut self, flow: u32, operands: &[Value]) -> Value {
        if let [_, bound] = *operands {
            let values = self.emit(OperationKind::Pack, ValueKind::Object, &[bound]);
            self.emit(OperationKind::Store(Storage::Fixed(Location::BoundInFlow)), ValueKind::Plain, &[values]);
        }
        self.emit(OperationKind::Store(Storage::Fixed(Location::Flow(flow))), ValueKind::Plain, &[NOTHING])
    }

    fn support(&mut self, support: Support, callee: MemberRef<'a>, operands: &[Value]) -> Value {
        let holds = self.world.holds_result(callee);
        match support {
            Support::Convert => operands.first().copied().unwrap_or(NOTHING),
            Support::Close => {
                let closure = self.emit(OperationKind::Pack, ValueKind::Plain, operands.get(1..).unwrap_or_default());
                self.closures.push(closure);
                closure
            }
            Support::Pack => self.emit(OperationKind::Pack, holds, operands.get(1..).unwrap_or_default()),
            Support::Unpack => {
                self.emit(OperationKind::Unpack { into_array: callee.descriptor.contains(")[") }, holds, operands)
            }
            Support::ReadFlow => {
                let values =
                    self.emit(OperationKind::Load(Storage::Fixed(Location::BoundInFlow)), ValueKind::Object, &[]);
                self.emit(OperationKind::Unpack { into_array: false }, holds, &[values])
            }
            Support::Softened | Support::Other => {
                self.emit(OperationKind::Compute, holds.min(ValueKind::Immutable), operands)
            }
        }
    }

    /// The reference depends on none of the captured values.
    fn make_lambda(&mut self, captured: &[Value]) -> Value {
        for (position, &value) in captured.iter().enumerate() {
            let storage = Storage::Fixed(Location::Captured(self.method, self.insn, position));
            self.procedure.add(
                self.block,
                Operation::hidden(OperationKind::Store(storage), self.insn, ValueKind::Plain, &[value]),
            );
        }
        self.emit(OperationKind::Lambda, ValueKind::Object, &[])
    }
}
