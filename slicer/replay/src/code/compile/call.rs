//! Compiles the call that ends a segment (rule 4): its node, and what replay needs to know of its site.

use super::Compiler;
use crate::code::compile::symbols::Symbol;
use crate::code::register::Register;
use crate::code::segment::{CallSite, Exit, Link, NodeRef, Start};
use crate::events::Signature;
use crate::library::LambdaSite;
use ddst_answer::Dependence;
use ddst_bytecode::probes::{Callee, ValueLocation};
use ddst_bytecode::{Access, Dispatch, Insn, Invoke, Literal, MemberRef, Op};
use ddst_jdk::models::{self, ClassKind};
use ddst_program::statement::Sort;
use ddst_program::translation::{Act, Author};
use ddst_program::{Resolved, test_frameworks};
use smallvec::SmallVec;
use std::cell::Cell;

impl<'a> Compiler<'_, 'a> {
    pub(super) fn call(&mut self, insn: Insn, invoke: Invoke) -> Option<Exit<'a>> {
        self.reads_event();
        let (routine, program) = (self.routine, self.code.representation.program);
        let class = program.class(routine.class);
        let kinds = routine.body.code.ops[insn].operand_kinds(&class.pool).ok()?;
        let operand_words: usize = kinds.iter().map(|kind| usize::from(kind.words())).sum();
        let base = self.symbols.stack.len().checked_sub(operand_words)?;
        if let Some(stored) =
            kinds.last().filter(|_| invoke.result.is_none() && routine.translation.uses_field_at(insn))
        {
            let value = self.symbols.stack[self.symbols.stack.len() - usize::from(stored.words())].clone();
            self.symbols.note_access(insn, &value);
        }
        let node = self.call_node(insn, invoke, base);
        self.symbols.set_node(Register::EXIT, node);

        let first_register = routine.stack(base);
        let operands = kinds.iter().scan(first_register, |next, &kind| {
            *next += usize::from(kind.words());
            Some((*next - usize::from(kind.words()), kind))
        });
        let record = routine.plan.steps[insn].record.map(|record| {
            let place = match record.place {
                ValueLocation::Local(slot) => Register::local(slot),
                // After a constructor the top of the stack is the copy beneath its operands.
                ValueLocation::Top => first_register - usize::from(invoke.result.is_none()),
            };
            (place, routine.predictor(record.ordinal), self.code.assumed_type(routine.class, record.value_type))
        });
        let mut callee = class.pool.member(invoke.method).ok()?;
        let untraced_owner = match invoke.dispatch {
            Dispatch::Dynamic => {
                callee = MemberRef { owner: class.bootstrap(invoke.method)?.0.owner, ..callee };
                Some(callee.owner)
            }
            _ => match program.resolve_method(routine.class, callee) {
                Resolved::Untraced(owner) => Some(owner),
                Resolved::Traced(method) => program.member(method).access.has(Access::NATIVE).then_some(callee.owner),
            },
        };
        let resolved = program.resolve_method(routine.class, callee).traced();
        let declaring = resolved.map_or(callee.owner, |method| &program.class(program.owner(method)).name);
        let is_console = |producer: Option<Insn>| match producer.map(|producer| &routine.body.code.ops[producer]) {
            Some(Op::Get(access)) => class
                .pool
                .member(access.field)
                .is_ok_and(|field| field.owner == "java/lang/System" && field.name != "in"),
            _ => false,
        };
        let consoles =
            (0..kinds.len().min(32)).filter(|&operand| is_console(routine.body.operands.sole_producer(insn, operand)));
        let producer = |operand| Some(&routine.body.code.ops[routine.body.operands.sole_producer(insn, operand)?]);
        let is_fresh = |&operand: &usize| matches!(producer(operand), Some(Op::NewArray { .. }));
        let fresh_arrays = (0..kinds.len().min(32)).filter(is_fresh).fold(0, |bits, operand| bits | 1 << operand);
        let static_field = match (callee.name, producer(1), producer(2)) {
            (
                "findStaticVarHandle" | "findStaticGetter" | "findStaticSetter",
                Some(Op::Push(Literal::Pooled(_, owner))),
                Some(Op::Push(Literal::Pooled(_, name))),
            ) => {
                let owner =
                    class.pool.class_name(*owner).ok().and_then(|owner| program.find_class(routine.class, owner));
                owner
                    .zip(class.pool.string(*name).ok())
                    .and_then(|(owner, name)| self.code.layout.field_named(owner, name))
            }
            ("setIn", ..) => Some(self.code.layout.standard_stream("in")),
            ("setOut", ..) => Some(self.code.layout.standard_stream("out")),
            ("setErr" | "printStackTrace", ..) => Some(self.code.layout.standard_stream("err")),
            _ => None,
        };
        let names_property_of_jdk = match kinds.first().and_then(|_| producer(0)) {
            Some(Op::Push(Literal::Pooled(_, key))) => class.pool.string(*key).is_ok_and(models::is_property_of_jdk),
            _ => false,
        };
        let operands_of_kind =
            |kind| self.code.models.parameters_of_kind(callee, kind) << u32::from(invoke.has_receiver());
        let [function_operands, consumed_operands] = [ClassKind::Function, ClassKind::Consumable].map(operands_of_kind);
        let meaning = routine.translation.meanings[insn];
        Some(Exit::Call(self.code.arenas.hot.alloc(CallSite {
            segment: self.key,
            insn,
            meaning,
            callee,
            has_receiver: invoke.has_receiver(),
            operands: self.code.arenas.cold.alloc_slice_copy(&operands.collect::<Vec<_>>()),
            first_register,
            operand_words,
            result: invoke.result,
            record,
            lists_elements: routine.plan.steps[insn].lists_elements,
            untraced_owner,
            has_known_ints: routine.plan.steps[insn].callee == Some(Callee::Untraced),
            console_operands: consoles.fold(0, |bits, operand| bits | 1 << operand),
            lambda: LambdaSite::of(program, self.code.models, routine.class, invoke.method),
            is_assertion: !routine.is_test_framework && test_frameworks::is_assertion(callee, declaring),
            is_of_proxy: routine.is_of_proxy,
            is_super_call: routine.plan.construction.is_super_call(insn),
            reads_annotation: program.is_annotation_element(routine.class, callee),
            fresh_arrays,
            function_operands,
            consumed_operands,
            names_property_of_jdk,
            static_field,
            signature: (routine.plan.steps[insn].callee == Some(Callee::Traced)).then(|| Signature::of(callee)),
            last_callee: Cell::new(None),
            last_model: Cell::new(None),
            after: Link::to(Start::After(insn)),
        })))
    }

    /// What the callee's entry depends on. The arguments have no part in it.
    fn call_node(&mut self, insn: Insn, invoke: Invoke, base: usize) -> NodeRef {
        let meaning = self.routine.translation.meanings[insn];
        let control = self.control(meaning.control);
        match (meaning.act, meaning.author) {
            (Act::Advise(application), _) => {
                self.symbols.node(insn, Sort::Pointcut(application), &[(control, Dependence::Weaving)])
            }
            (_, Author::Carrier) => control,
            (act, _) => {
                let mut deciding: SmallVec<[Symbol; 2]> = SmallVec::new();
                deciding.extend(self.symbols.stack.get(base).filter(|_| invoke.has_receiver()).cloned());
                // Which array a `proceed` is given decides what lies beneath it, and only carriers read it.
                match act {
                    Act::Proceed { arguments: Some(slot) } => {
                        deciding.push(self.symbols.get(Register::local(slot)).into())
                    }
                    Act::Proceed { .. } if invoke.has_receiver() => {
                        deciding.extend(self.symbols.stack.get(base + 1).cloned())
                    }
                    _ => {}
                }
                let deciding: SmallVec<[_; 2]> = deciding.iter().map(|symbol| (symbol, Dependence::Control)).collect();
                let needs = self.symbols.needs((control, Dependence::Control), &deciding);
                self.symbols.node(insn, Sort::Code, &needs)
            }
        }
    }
}
