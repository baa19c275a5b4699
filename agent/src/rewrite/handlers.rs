//! The probes for exceptions: one before each handler, and one for whatever leaves the method.

use super::assembler::{Catch, Label};
use super::frames::{Frame, VerificationType};
use super::method::{Emitter, Locals};
use ddst_bytecode::opcode::*;
use ddst_bytecode::{Handler, Insn, Op};
use rustc_hash::FxHashMap;

impl Catch {
    /// The range and type of an original handler, leading to `handler`.
    pub fn like(original: &Handler, handler: Label) -> Catch {
        let catch_type = original.catch_type.map_or(0, |class| class.0);
        Catch { start: original.range.start.into(), end: original.range.end.into(), handler, catch_type }
    }

    fn everything(start: Label, end: Label, handler: Label) -> Catch {
        Catch { start, end, handler, catch_type: 0 }
    }
}

impl Emitter<'_> {
    pub fn handlers(&mut self, entered: Label) {
        let mut stubs = FxHashMap::default();
        for handler in &self.body.code.handlers {
            let stub = *stubs.entry(handler.target).or_insert_with(|| self.handler_stub(handler.target));
            self.code.catches.push(Catch::like(handler, stub));
        }
        self.catch_the_rest(entered);
    }

    /// Expects the exception on the stack, and takes it. `handler` is as for `DdstCallProbes.thrown`.
    fn report(&mut self, handler: u32) {
        let Locals { log, frame, insn, .. } = self.locals;
        self.code.local(ALOAD, log).local(ILOAD, frame).local(ILOAD, insn);
        self.code.int(self.context.number as i32).int(handler as i16).call(("thrown", "(O@IIII)V"));
    }

    /// Reports an exception and goes on to its handler.
    ///
    /// The handler must run even if the probe overflows the stack: it may release a lock. So the probe
    /// has a guard, which calls nothing, and only sets fields of the log. The next probe that does run
    /// writes the THROWN token from those.
    fn handler_stub(&mut self, target: Insn) -> Label {
        let Locals { log, frame, insn, exception } = self.locals;
        let original = self.frames.at(target);
        let locals = [&original.locals[..], &original.stack[..]].concat();
        let guarded = Frame { locals: locals.clone(), stack: vec![self.throwable()] };

        let stub = self.code.here();
        self.frames.add(stub, original);
        self.code.local(ASTORE, exception);
        let probe = self.code.here();
        self.code.local(ALOAD, exception);
        self.report(target.raw() + 1);

        let resume = self.code.here();
        self.frames.add(resume, Frame { locals, stack: Vec::new() });
        self.code.local(ALOAD, exception).op(ACONST_NULL).local(ASTORE, exception).jump(GOTO, target.into());

        let guard = self.code.here();
        self.frames.add(guard, guarded.clone());
        self.code.catches.push(Catch::everything(probe, resume, guard));
        self.code.op(POP).local(ALOAD, log).op(DUP).op(DUP2);
        self.code.op(DUP2).op(DUP).field(GETFIELD, "expected", "I").field(PUTFIELD, "missedCall", "I");
        self.code.int(0).field(PUTFIELD, "expected", "I");
        // log, log, log, log
        self.code.local(ILOAD, frame).field(PUTFIELD, "frame", "I");
        self.code.local(ILOAD, frame).field(PUTFIELD, "missedFrame", "I");
        self.code.local(ILOAD, insn).int(0xFFFF).op(IAND).int(((target.raw() + 1) << 16) as i32).op(IOR);
        self.code.field(PUTFIELD, "missedHandler", "I").op(LCONST_0).field(PUTFIELD, "limit", "J");
        if self.context.rewriter.has_values {
            self.code.local(ALOAD, log).op(LCONST_0).field(PUTFIELD, "valueLimit", "J");
        }
        self.code.jump(GOTO, resume);

        // The JIT refuses a method in which anything that could throw is uncovered while a monitor is held.
        if self.body.code.ops.iter().any(|op| *op == Op::MonitorEnter) {
            let cover = self.code.here();
            self.frames.add(cover, guarded);
            self.code.catches.push(Catch::everything(guard, cover, cover));
            self.code.op(POP).jump(GOTO, resume);
        }
        stub
    }

    /// Covers the method with a last handler that reports and rethrows.
    ///
    /// The verifier wants one handler for the code where `this` is uninitialised and another for the
    /// rest, and lets neither cover the `super(…)` call between them.
    fn catch_the_rest(&mut self, entered: Label) {
        let construction = &self.plan.construction;
        let mut ranges = vec![(entered, Some(self.context.member.is_constructor()))];
        for insn in self.body.code.ops.indices() {
            ranges.push((insn.into(), Some(construction.is_early(insn))));
            if let Some(&(_, before, after)) = self.super_calls.iter().find(|call| call.0 == insn) {
                ranges.extend([(before, None), (after, Some(false))]);
            }
        }
        ranges.push((self.body.code.end().into(), None));
        ranges.dedup_by_key(|range| range.1);

        let mut rethrowers = [None; 2];
        for pair in ranges.windows(2) {
            let Some(is_early) = pair[0].1.filter(|&is_early| self.keeps_this || !is_early) else { continue };
            let handler = *rethrowers[usize::from(is_early)].get_or_insert_with(|| self.rethrower(is_early));
            self.code.catches.push(Catch::everything(pair[0].0, pair[1].0, handler));
        }
    }

    fn rethrower(&mut self, is_early: bool) -> Label {
        let label = self.code.here();
        let locals =
            self.frames.with_added_locals(if is_early { &[VerificationType::UNINITIALISED_THIS] } else { &[] });
        let stack = vec![self.throwable()];
        self.frames.add(label, Frame { locals, stack });
        self.code.op(DUP);
        self.report(0);
        if self.context.member.is_class_initialiser() {
            self.code.call(("initialiserEnds", "()V"));
        }
        self.code.op(ATHROW);
        label
    }

    fn throwable(&mut self) -> VerificationType {
        VerificationType::Object(self.code.pool.class("java/lang/Throwable"))
    }
}
