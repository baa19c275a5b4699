//! The probes that order threads: at monitors, volatile fields and other classes' statics.
//!
//! A stamp names the instruction that it stands before, so where these go is not part of the trace format.

use super::Error;
use super::method::Emitter;
use super::symbols::Volatility;
use ddst_bytecode::{FieldOp, Insn, Op};

impl Emitter<'_> {
    pub fn order_before(&mut self, insn: Insn) -> Result<(), Error> {
        // Here and not after the `monitorenter`, to lie inside the range whose handler releases the monitor.
        if insn > 0 && self.body.code.ops[insn - 1] == Op::MonitorEnter {
            self.at_position(insn).call(("acquire", "(@I)V"));
        }
        match self.body.code.ops[insn] {
            Op::Put(access) => self.order_if_volatile(insn, access),
            _ => Ok(()),
        }
    }

    pub fn order_after(&mut self, insn: Insn) -> Result<(), Error> {
        let Op::Get(access) = self.body.code.ops[insn] else { return Ok(()) };
        let class = self.context.class;
        let owner = class.pool.member(access.field)?.owner;
        if access.is_static && owner != &*class.name && self.context.rewriter.scope.contains(owner) {
            self.at_position(insn).call(("acquireIfInitialised", "(@I)V"));
        }
        self.order_if_volatile(insn, access)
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
