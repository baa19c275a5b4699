//! Emits one method with the probes of its plan. The comments draw the operand stack, top last.

use super::assembler::{Assembler, Catch, JumpWidth, Label};
use super::far_jumps::FarJump;
use super::frames::{Frame, Frames, VerificationType};
use super::pool::{LOG_CLASS, PoolAdditions, Probe};
use super::room;
use super::symbols::own_field;
use super::{Error, Rewriter};
use ddst_bytecode::opcode::*;
use ddst_bytecode::probes::{Callee, Plan, ValueLocation, ValueProbe, ValueType};
use ddst_bytecode::{Access, BlockId, Body, Class, Condition, Constant, Insn, Invoke, Kind, Literal, Member, Op, Slot};
use ddst_trace::{LoaderId, token};
use index_vec::IndexVec;

/// The most words that any probe puts on the stack.
const PROBE_STACK: u16 = 7;
const ADDED_LOCALS: u16 = 4;
/// What a caller stores in `DdstLog.expected` before a call into untraced code, in place of a signature.
const UNTRACED_CALL: u16 = 2;
/// The same for `super(…)`, which no handler can cover. If it throws, the next return is then not taken for its own.
const UNTRACED_SUPER_CALL: u16 = 3;

/// The method that is being rewritten, with its class and the number by which the trace names it.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub rewriter: &'a Rewriter,
    pub class: &'a Class,
    pub loader: LoaderId,
    pub member: &'a Member,
    pub number: u32,
    /// Whether it gets the probes for values.
    pub has_notes: bool,
}

/// The added locals. They come after the method's own, which keep their slots.
#[derive(Clone, Copy)]
pub struct Locals {
    pub log: Slot,
    /// The frame word, which `DdstCallProbes` explains.
    pub frame: Slot,
    /// The last instruction begun that can throw. Calls that have probes of their own are left out.
    pub insn: Slot,
    /// Holds an exception while its probe runs.
    pub exception: Slot,
}

/// The state of rewriting one method. `handlers.rs`, `ordering.rs` and `values.rs` add their probes through it.
pub struct Emitter<'a> {
    pub context: Context<'a>,
    pub body: &'a Body,
    pub plan: &'a Plan,
    pub code: Assembler<'a>,
    pub frames: Frames,
    pub locals: Locals,
    /// Whether local 0 always holds `this`.
    pub keeps_this: bool,
    /// The code just before and just after each `super(…)` or `this(…)` call.
    pub super_calls: Vec<(Insn, Label, Label)>,
    /// For each block, whether the branch that ends it must make sure of room in the buffer.
    checks_room: IndexVec<BlockId, bool>,
    /// The instruction whose number was stored last.
    last_noted: Option<Insn>,
}

/// The content of the method's new `Code` attribute.
pub fn instrument(context: Context<'_>, body: &Body, plan: &Plan, pool: &mut PoolAdditions) -> Result<Vec<u8>, Error> {
    let finish = |emitter: Emitter<'_>| emitter.code.finish(PROBE_STACK, ADDED_LOCALS, emitter.frames);
    let plain = emit(context, body, plan, pool, JumpWidth::Short, &[])?;
    match finish(plain) {
        Err(Error::JumpTooFar) => {}
        outcome => return outcome,
    }
    let far_jumps = emit(context, body, plan, pool, JumpWidth::Wide, &[])?.code.far_jumps();
    finish(emit(context, body, plan, pool, JumpWidth::Wide, &far_jumps)?)
}

fn emit<'a>(
    context: Context<'a>,
    body: &'a Body,
    plan: &'a Plan,
    pool: &'a mut PoolAdditions,
    jump_width: JumpWidth,
    far_jumps: &[FarJump],
) -> Result<Emitter<'a>, Error> {
    let first = body.code.max_locals;
    first.checked_add(ADDED_LOCALS).ok_or(Error::TableTooLarge)?;
    let added = vec![VerificationType::Object(pool.class(LOG_CLASS)), VerificationType::INT, VerificationType::INT];
    let mut emitter = Emitter {
        context,
        body,
        plan,
        frames: Frames::read(context.class, context.member, &body.code, pool, added)?,
        code: Assembler::new(&body.code, pool, jump_width),
        locals: Locals { log: first, frame: first + 1, insn: first + 2, exception: first + 3 },
        keeps_this: !context.member.is_static() && !body.code.ops.iter().any(|op| matches!(op, Op::Store(_, 0))),
        super_calls: Vec::new(),
        checks_room: room::checked_branches(body, plan),
        last_noted: None,
    };
    emitter.answer_for_probe_class();
    let entered = emitter.entry()?;
    emitter.trampolines_at_start(far_jumps);
    let detours = emitter.detours_to_end(far_jumps);
    for insn in body.code.ops.indices() {
        emitter.instruction(insn)?;
    }
    emitter.code.bind(body.code.end().into());
    detours.into_iter().for_each(|(jump, label)| emitter.trampoline(jump, label));
    emitter.handlers(entered);
    Ok(emitter)
}

/// The method as it was, except that it tells the agent that it ran.
pub fn announce_only(context: Context<'_>, body: &Body, pool: &mut PoolAdditions) -> Result<Vec<u8>, Error> {
    let frames = Frames::read(context.class, context.member, &body.code, pool, Vec::new())?;
    let mut code = Assembler::new(&body.code, pool, JumpWidth::Short);
    code.int(context.number as i32).call(("ranUntraced", "(I)V"));
    for insn in body.code.ops.indices() {
        code.bind(insn.into());
        if context.member.is_class_initialiser() && matches!(body.code.ops[insn], Op::Return(_)) {
            code.call(("initialiserEnds", "()V"));
        }
        code.copy(insn);
    }
    code.bind(body.code.end().into());
    code.catches.extend(body.code.handlers.iter().map(|handler| Catch::like(handler, handler.target.into())));
    code.finish(1, 0, frames)
}

impl<'a> Emitter<'a> {
    fn log(&mut self) -> &mut Assembler<'a> {
        self.code.local(ALOAD, self.locals.log)
    }

    /// Pushes the first two arguments of the `acquire` probes.
    pub fn at_position(&mut self, insn: Insn) -> &mut Assembler<'a> {
        self.log().int((insn.raw() + 1) as i16)
    }

    /// Makes a `loadClass` method return the probes' class at once. The JVM asks each class loader for that class, and
    /// a loader that counts or logs requests must not see this one.
    fn answer_for_probe_class(&mut self) {
        let member = self.context.member;
        let takes_name = matches!(
            &*member.descriptor,
            "(Ljava/lang/String;)Ljava/lang/Class;" | "(Ljava/lang/String;Z)Ljava/lang/Class;"
        );
        if &*member.name == "loadClass" && takes_name && !member.is_static() {
            let other = self.code.new_label();
            self.code.local(ALOAD, 1).call(("namesProbeClass", "(O)Z")).jump(IFEQ, other);
            self.code.call(("probeClass", "()Ljava/lang/Class;")).op(ARETURN).bind(other);
            self.frames.add(other, Frame { locals: self.frames.initial_locals.clone(), stack: Vec::new() });
        }
    }

    /// Emits the entry probes. Returns the label after the one that writes ENTER, from where exceptions are reported.
    fn entry(&mut self) -> Result<Label, Error> {
        let Context { class, member, number, .. } = self.context;
        let groups = (0..3).fold(0, |groups, group| groups | (0x80 | number >> (7 * group) & 0x7F) << (8 * group));
        let probe = match member {
            _ if member.access.has(Access::SYNCHRONIZED) => "enterSynchronized",
            _ if member.is_static() || member.is_constructor() => "enterStatic",
            _ => "enter",
        };
        self.code.int((groups << 8 | u32::from(token::ENTER)) as i32).int(token::signature(
            &class.name,
            &member.name,
            &member.descriptor,
        ));
        self.code.call((probe, "(II)@")).op(DUP).local(ASTORE, self.locals.log);
        // log
        self.code.field(GETFIELD, "entered", "I").local(ISTORE, self.locals.frame);
        self.code.int(0).local(ISTORE, self.locals.insn);
        let entered = self.code.here();

        let has_notes = self.context.has_notes;
        if self.context.rewriter.has_values && !has_notes {
            self.log().int(number as i32).call(("noteNothing", "(@I)V"));
        }
        if !self.plan.callback_entry.is_empty() || has_notes && !member.descriptor.starts_with("()") {
            let direct = self.code.new_label();
            self.code.local(ILOAD, self.locals.frame).jump(IFGE, direct);
            match has_notes {
                true => self.note_parameters()?,
                false => self.plan.callback_entry.iter().try_for_each(|record| self.record(*record))?,
            }
            self.bind_before_first_instruction(direct);
        }
        self.plan.entry.iter().try_for_each(|record| self.record(*record))?;
        Ok(entered)
    }

    /// Binds a jump's target that lies after the entry probe and before the method's own code, and gives it its frame.
    pub fn bind_before_first_instruction(&mut self, label: Label) {
        self.code.bind(label);
        let locals = self.frames.with_added_locals(&self.frames.initial_locals);
        self.frames.add(label, Frame { locals, stack: Vec::new() });
        // The first instruction may have a frame too, and two cannot share an offset.
        self.code.op(NOP);
    }

    fn instruction(&mut self, insn: Insn) -> Result<(), Error> {
        self.code.bind(insn.into());
        if self.body.operands.height(insn).is_none() {
            self.code.copy(insn);
            return Ok(());
        }
        let step = self.plan.steps[insn];
        self.order_after_monitor(insn);
        if self.may_throw(insn)? {
            self.note_position(insn);
        }
        self.order_before(insn)?;
        self.release_before(insn);
        match self.body.code.ops[insn] {
            Op::If(condition, _) => self.branch(insn, condition),
            Op::Switch(_) => _ = self.code.op(DUP).local(ALOAD, self.locals.log).call(("switchOn", "(I@)V")),
            Op::Goto(_) if step.ticks => _ = self.log().call(("tick", "(@)V")),
            Op::Return(kind) => self.leave(kind),
            _ => {}
        }
        match (&self.body.code.ops[insn], step.callee) {
            (Op::Invoke(invoke), Some(callee)) => self.call(insn, *invoke, callee)?,
            _ => self.code.copy(insn),
        }
        self.order_after(insn)?;
        self.record_after(insn)?;
        self.note_value(insn)
    }

    fn record_after(&mut self, insn: Insn) -> Result<(), Error> {
        let step = self.plan.steps[insn];
        let Some(record) = step.record else { return Ok(()) };
        let is_new_instance = step.callee == Some(Callee::Leaf) && self.plan.construction.is_super_call(insn);
        self.record_by(record, if is_new_instance { "newInstance" } else { "instance" })?;
        if step.lists_elements {
            let site = token::prediction_site(self.context.number, record.ordinal);
            self.code.op(DUP).local(ALOAD, self.locals.log).int(site).call(("elements", "([O@I)V"));
        }
        Ok(())
    }

    /// Whether the instruction's number is stored before it runs, for a THROWN token to name. An access that can neither
    /// meet a null nor fail to link is left out, since each store makes the JIT less willing to inline the method.
    fn may_throw(&self, insn: Insn) -> Result<bool, Error> {
        let (class, ops) = (self.context.class, &self.body.code.ops);
        Ok(match ops[insn] {
            Op::Push(Literal::Pooled(_, constant)) => !matches!(class.pool.get(constant), Constant::String(_)),
            Op::Get(access) | Op::Put(access) if own_field(class, class.pool.member(access.field)?).is_some() => {
                let base = || self.body.operands.sole_producer(insn, 0);
                !(access.is_static || self.keeps_this && base().is_some_and(|base| matches!(ops[base], Op::Load(_, 0))))
            }
            // The log says that a call is in progress.
            Op::Invoke(_) => self.plan.steps[insn].callee == Some(Callee::Leaf),
            ref op => op.can_throw(),
        })
    }

    /// Stores the instruction's number. Within a block, adding to the last one takes less code.
    fn note_position(&mut self, insn: Insn) {
        let flow = &self.body.flow;
        let earlier = self.last_noted.replace(insn).filter(|&last| flow.block_of(last) == flow.block_of(insn));
        let distance = earlier.and_then(|earlier| i8::try_from(insn.raw() - earlier.raw()).ok());
        match distance.zip(u8::try_from(self.locals.insn).ok()) {
            Some((distance, slot)) => self.code.op(IINC).op(slot).op(distance as u8),
            None => self.code.int(insn.raw() as i16).local(ISTORE, self.locals.insn),
        };
    }

    fn branch(&mut self, insn: Insn, condition: Condition) {
        // In the order of the opcodes, both from `ifeq` and from `if_icmpeq`.
        const INT_TESTS: [&str; 6] = ["ifEqual", "ifNotEqual", "ifLess", "ifNotLess", "ifGreater", "ifNotGreater"];
        let probe: Probe = match condition.0 {
            IF_ACMPEQ | IFNULL => ("ifSame", "(OO@)V"),
            IF_ACMPNE | IFNONNULL => ("ifNotSame", "(OO@)V"),
            opcode => (INT_TESTS[usize::from(opcode - IFEQ) % INT_TESTS.len()], "(II@)V"),
        };
        if self.checks_room[self.body.flow.block_of(insn)] {
            self.log().call(("makeSureOfRoom", "(@)V"));
        }
        match condition.operands() {
            [Kind::Int] => self.code.op(DUP).op(ICONST_0),
            [_] => self.code.op(DUP).op(ACONST_NULL),
            _ => self.code.op(DUP2),
        };
        // operands, left, right
        self.log().call(probe);
    }

    fn call(&mut self, insn: Insn, invoke: Invoke, callee: Callee) -> Result<(), Error> {
        let method = self.context.class.pool.member(invoke.method)?;
        let is_super_call = self.plan.construction.is_super_call(insn);
        let expected = match callee {
            Callee::Leaf => None,
            Callee::Traced => Some(token::signature(method.owner, method.name, method.descriptor)),
            Callee::Untraced => Some(if is_super_call { UNTRACED_SUPER_CALL } else { UNTRACED_CALL }),
        };
        if let Some(expected) = expected {
            self.log().int(expected).field(PUTFIELD, "expected", "I");
        }
        let before = is_super_call.then(|| self.code.here());
        self.code.copy(insn);
        if let Some(before) = before {
            self.super_calls.push((insn, before, self.code.here()));
        }
        self.note_result(insn);
        let probe = match callee {
            Callee::Leaf => return Ok(()),
            _ if is_super_call => "constructed",
            Callee::Traced => "returned",
            _ if ddst_jdk::threads::never_synchronises(method) => "returnedUnordered",
            _ => "returnedUntraced",
        };
        self.log().call((probe, "(@)V"));
        Ok(())
    }

    fn leave(&mut self, kind: Option<Kind>) {
        let Locals { log, frame, .. } = self.locals;
        if let Some(ordinal) = self.plan.callback_result.filter(|_| kind == Some(Kind::Reference)) {
            let site = token::prediction_site(self.context.number, ordinal);
            // result, result, log, frame, site
            self.code.op(DUP).local(ALOAD, log).local(ILOAD, frame).int(site).call(("leave", "(O@II)V"));
        } else {
            let probe = if self.context.member.is_class_initialiser() { "leaveInitialiser" } else { "leave" };
            self.log().local(ILOAD, frame).call((probe, "(@I)V"));
        }
    }

    pub fn record(&mut self, record: ValueProbe) -> Result<(), Error> {
        self.record_by(record, "instance")
    }

    fn record_by(&mut self, record: ValueProbe, probe_for_instance: &'static str) -> Result<(), Error> {
        let Context { rewriter, class, loader, number, .. } = self.context;
        match record.place {
            // A copy, so that a NullPointerException's message still names where the value came from.
            ValueLocation::Top => self.code.op(DUP),
            ValueLocation::Local(slot) => {
                self.code.local(if record.value_type == ValueType::Int { ILOAD } else { ALOAD }, slot)
            }
        };
        self.log().int(token::prediction_site(number, record.ordinal));
        // value, log, site
        match record.value_type {
            ValueType::Int => self.code.call(("integer", "(I@I)V")),
            ValueType::Array => self.code.call(("array", "(O@I)V")),
            ValueType::Object => self.code.call(("object", "(O@I)V")),
            ValueType::Instance(owner) => self
                .code
                .int(rewriter.symbols.owner(loader, class.pool.class_name(owner)?))
                .call((probe_for_instance, "(O@II)V")),
        };
        Ok(())
    }
}
