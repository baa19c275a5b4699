//! The probes that order threads: at monitors, at volatile fields, and where the JVM waits for a class's initialiser.
//!
//! A stamp names the instruction that it stands before, so where these go is not part of the trace format.

use super::Error;
use super::method::Emitter;
use super::symbols::{Volatility, own_field};
use ddst_bytecode::{FieldOp, Insn, Op};

impl Emitter<'_> {
    /// Here and not straight after the `monitorenter`, to lie inside the range whose handler releases the monitor.
    pub fn order_after_monitor(&mut self, insn: Insn) {
        if insn > 0 && self.body.code.ops[insn - 1] == Op::MonitorEnter {
            self.at_position(insn).call(("acquire", "(@I)V"));
        }
    }

    pub fn order_before(&mut self, insn: Insn) -> Result<(), Error> {
        let Op::Put(access) = self.body.code.ops[insn] else { return Ok(()) };
        if self.may_wait_for_initialiser(access)? {
            // The stamp must come after the wait, and before others can see the write. A read waits just as well.
            self.code.touch_static(access);
            self.order_after_initialiser(insn);
        }
        self.order_if_volatile(insn, access)
    }

    pub fn order_after(&mut self, insn: Insn) -> Result<(), Error> {
        match self.body.code.ops[insn] {
            Op::Get(access) => {
                if self.may_wait_for_initialiser(access)? {
                    self.order_after_initialiser(insn);
                }
                self.order_if_volatile(insn, access)?;
            }
            // The constructor's entry takes the stamp too, but only after its arguments have been worked out.
            Op::New(made) if self.has_arguments_to_read(insn) => {
                let (class, scope) = (self.context.class, &self.context.rewriter.scope);
                if made != class.this_class && scope.contains(class.pool.class_name(made)?) {
                    self.order_after_initialiser(insn);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// A field that is named through the class itself may still be one of an interface, which is initialised apart.
    fn may_wait_for_initialiser(&self, access: FieldOp) -> Result<bool, Error> {
        let (class, scope) = (self.context.class, &self.context.rewriter.scope);
        let field = class.pool.member(access.field)?;
        Ok(access.is_static && own_field(class, field).is_none() && scope.contains(field.owner))
    }

    /// Whether more than locals and constants go into the constructor call of the `new` at `insn`.
    fn has_arguments_to_read(&self, insn: Insn) -> bool {
        let mut later = self.body.code.ops.raw[insn.index() + 1..].iter();
        let next = later.find(|op| !matches!(op, Op::Shuffle(_) | Op::Load(..) | Op::Push(_) | Op::Compute { .. }));
        let is_constructor =
            |method| self.context.class.pool.member(method).is_ok_and(|method| method.name == "<init>");
        !matches!(next, Some(Op::Invoke(invoke)) if is_constructor(invoke.method))
    }

    fn order_after_initialiser(&mut self, insn: Insn) {
        self.at_position(insn).call(("acquireIfInitialised", "(@I)V"));
    }

    fn order_if_volatile(&mut self, insn: Insn, access: FieldOp) -> Result<(), Error> {
        let (class, rewriter) = (self.context.class, self.context.rewriter);
        match rewriter.symbols.volatility(class, class.pool.member(access.field)?, &rewriter.scope) {
            Volatility::Plain => {}
            Volatility::Volatile => _ = self.at_position(insn).call(("acquire", "(@I)V")),
            Volatility::Unknown(hash) => _ = self.at_position(insn).int(hash).call(("acquireIfVolatile", "(@II)V")),
        }
        Ok(())
    }
}
