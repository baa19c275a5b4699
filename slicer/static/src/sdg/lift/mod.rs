//! Turns a method's bytecode, as its [`Translation`] reads it, into a [`Procedure`].

mod argument_arrays;
mod calls;
mod control;
mod instruction;
mod lambda;
mod shadows;
mod tidy;

pub use lambda::LambdaShape;

use super::procedure::{Block, ENTRY, Handler, NOTHING, Operation, OperationKind, Origin, Procedure, Value, ValueKind};
use super::ssa::SsaBuilder;
use super::world::World;
use control::ControlRegion;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::{BlockId, Body, Insn, Op, Pool, Slot};
use ddst_program::control_dependence::ControlRegions;
use ddst_program::statement::Sort;
use ddst_program::translation::{Act, Author, Control, Role, Translation};
use ddst_program::{ClassId, MethodId};
use index_vec::IndexVec;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Variable {
    Local(Slot),
    Stack(usize),
    /// The `ph_root` of the shadow in progress.
    JoinPoint,
    /// The last residue test of the advice in progress, or else its join point.
    Decision,
    Caught,
}

struct Lifter<'w, 'a> {
    world: &'w World<'a>,
    method: MethodId,
    class: ClassId,
    pool: &'a Pool,
    body: &'a Body,
    translation: &'w Translation,
    procedure: Procedure<'a>,
    ssa: SsaBuilder<Variable, Value>,
    block: BlockId,
    insn: Insn,
    /// The operand stack, on which a `long` or a `double` takes two entries.
    stack: Vec<Value>,
    /// For each block, the merge of the branches and handlers in whose region it may lie.
    controls: IndexVec<BlockId, Value>,
    /// The constructions of closures.
    closures: Vec<Value>,
}

/// The code of a method or of a lambda.
pub fn lift<'a>(world: &World<'a>, origin: Origin) -> Procedure<'a> {
    let lifted = match origin {
        Origin::Method(method) => lift_method(world, method),
        Origin::Lambda(method, insn) => LambdaShape::of(world, method, insn).map(|shape| shape.lift(world)),
        Origin::Callbacks => None,
    };
    lifted.unwrap_or_else(|| Procedure::new(origin, Insn::new(0), std::iter::empty()))
}

fn merge(procedure: &mut Procedure<'_>, holds: ValueKind) -> Value {
    procedure.operations.push(Operation::hidden(OperationKind::Merge, Insn::new(0), holds, &[]))
}

fn lift_method<'a>(world: &World<'a>, method: MethodId) -> Option<Procedure<'a>> {
    let (program, start) = (world.program, Insn::new(0));
    let (class, member, body) = (program.owner(method), program.member(method), program.body(method)?);
    let (translation, signature) =
        (world.representation.translation(method), Signature::parse(&member.descriptor).ok()?);
    let receiver = (!member.is_static()).then_some((0, ValueKind::Object));
    let declared =
        signature.slots(receiver.is_some().into()).map(|(slot, parameter)| (slot, world.holds(parameter.descriptor)));
    let (slots, parameters): (Vec<Slot>, Vec<ValueKind>) = receiver.into_iter().chain(declared).unzip();

    let mut procedure = Procedure::new(Origin::Method(method), start, parameters.into_iter());
    if matches!(translation.role, Role::Plain | Role::Advice(_) | Role::Beneath { .. }) {
        procedure.operations[ENTRY].sort = Sort::Entry;
    }
    let controls = body.flow.blocks.iter().map(|_| merge(&mut procedure, ValueKind::Control)).collect();
    let (pool, block) = (&program.class(class).pool, BlockId::new(0));
    let (ssa, stack, closures) = Default::default();
    let mut lifter = Lifter {
        world,
        method,
        class,
        pool,
        body,
        translation,
        procedure,
        ssa,
        block,
        insn: start,
        stack,
        controls,
        closures,
    };
    let catches = lifter.lay_out_blocks();
    let branches: IndexVec<BlockId, Value> =
        catches.iter_enumerated().map(|(block, &catch)| lifter.lift_block(block, catch)).collect();

    let Lifter { mut procedure, ssa, controls, closures, .. } = lifter;
    let (blocks, parameters) = (std::mem::take(&mut procedure.blocks), procedure.parameters.clone());
    let on_entry = |variable| Some(parameters[slots.iter().position(|&slot| Variable::Local(slot) == variable)?]);
    let mut merges = ssa.finish(&blocks, || merge(&mut procedure, ValueKind::Plain), on_entry);
    procedure.blocks = blocks;
    let regions = ControlRegions::of(program, class, body, translation);
    let innermost = control::innermost_regions(&body.flow, &regions, |block| branches[block] != NOTHING);
    let value_of = |region: &ControlRegion| match *region {
        ControlRegion::Entry => ENTRY,
        ControlRegion::Branch(block) => branches[block],
        ControlRegion::Handler(block) => catches[block],
    };
    merges.extend(controls.iter().zip(&innermost).map(|(&merge, open)| (merge, open.iter().map(value_of).collect())));

    tidy::fill_merges(&mut procedure, merges);
    shadows::unweave(world, method, &mut procedure, &closures);
    tidy::settle(&mut procedure);
    tidy::drop_impossible_faults(&mut procedure, receiver.is_some());
    Some(procedure)
}

impl<'a> Lifter<'_, 'a> {
    fn is_live(&self, block: BlockId) -> bool {
        self.body.operands.height(self.body.flow.blocks[block].start).is_some()
    }

    /// Gives the exception that each block starts with, if it starts a handler.
    fn lay_out_blocks(&mut self) -> IndexVec<BlockId, Value> {
        let (flow, code) = (&self.body.flow, &self.body.code);
        let catch = |block: &ddst_bytecode::Block| match block.covered.is_empty() {
            true => NOTHING,
            false => self.procedure.operations.push(Operation::hidden(
                OperationKind::Catch,
                block.start,
                ValueKind::Object,
                &[],
            )),
        };
        let catches: IndexVec<BlockId, Value> = flow.blocks.iter().map(catch).collect();
        let handler = |handler: &ddst_bytecode::Handler| {
            let (block, class) =
                (flow.block_of(handler.target), handler.catch_type.map(|caught| self.pool.class_name(caught)));
            Handler {
                block,
                catch: catches[block],
                is_catch: class.is_some(),
                class: class.and_then(Result::ok).unwrap_or("java/lang/Throwable"),
            }
        };
        let live = |blocks: &[BlockId]| blocks.iter().copied().filter(|&block| self.is_live(block)).collect::<Vec<_>>();
        let block = |basic_block: &ddst_bytecode::Block| Block {
            operations: Vec::new(),
            successors: basic_block.successors.clone(),
            predecessors: live(&basic_block.predecessors).into(),
            handlers: code.handlers_at(basic_block.last()).map(handler).collect(),
            covered: live(&basic_block.covered),
        };
        self.procedure.blocks = flow.blocks.iter().map(block).collect();
        catches
    }

    /// Gives the branch that ends the block, if that has a region.
    fn lift_block(&mut self, block: BlockId, catch: Value) -> Value {
        let basic_block = &self.body.flow.blocks[block];
        let Some(height) = self.body.operands.height(basic_block.start) else { return NOTHING };
        self.block = block;
        self.stack = (0..height.into()).map(|word| self.read(Variable::Stack(word))).collect();
        if catch != NOTHING {
            self.stack = vec![catch];
            self.write(Variable::Caught, catch);
        }
        let mut last = NOTHING;
        for insn in basic_block.insns() {
            self.insn = insn;
            self.open_placeholders();
            last = self.instruction().unwrap_or(NOTHING);
        }
        for (word, value) in std::mem::take(&mut self.stack).into_iter().enumerate() {
            self.write(Variable::Stack(word), value);
        }
        let meaning = self.translation.meanings[basic_block.last()];
        let is_branch = matches!(self.body.code.ops[basic_block.last()], Op::If(..) | Op::Switch(_));
        let opens_region = is_branch && meaning.author == Author::Programmer && !matches!(meaning.act, Act::Residue(_));
        if opens_region { last } else { NOTHING }
    }

    fn open_placeholders(&mut self) {
        let meaning = self.translation.meanings[self.insn];
        if meaning.opens_join_point.is_some() {
            let root = self.placeholder(Sort::Root, Control::Flow, &[]);
            match self.procedure.blocks[self.block].operations.len() == 1 {
                true => self.ssa.write_first(self.block, Variable::JoinPoint, root),
                false => self.write(Variable::JoinPoint, root),
            }
        }
        if let Some(under) = meaning.opens_advice {
            let reached = if meaning.follows_throw {
                let caught = self.read(Variable::Caught);
                self.placeholder(Sort::Decision(None), under, &[caught])
            } else {
                self.control(under)
            };
            self.write(Variable::Decision, reached);
        }
    }

    fn placeholder(&mut self, sort: Sort, under: Control, operands: &[Value]) -> Value {
        let (control, hidden) =
            (self.control(under), Operation::hidden(OperationKind::Compute, self.insn, ValueKind::Control, operands));
        self.procedure.add(self.block, Operation { sort, control, ..hidden })
    }

    fn read(&mut self, variable: Variable) -> Value {
        self.ssa.read(self.block, variable, || merge(&mut self.procedure, ValueKind::Plain))
    }

    fn write(&mut self, variable: Variable, value: Value) {
        self.ssa.write(self.block, variable, value);
    }

    fn control(&mut self, control: Control) -> Value {
        match control {
            Control::Flow => self.controls[self.block],
            Control::Entry => ENTRY,
            Control::JoinPoint => self.read(Variable::JoinPoint),
            Control::Decision => self.read(Variable::Decision),
            Control::Nothing => NOTHING,
        }
    }

    /// Adds an operation of the current instruction. Generated code is a statement only where it does a real access or call.
    fn emit(&mut self, kind: OperationKind<'a>, holds: ValueKind, operands: &[Value]) -> Value {
        let meaning = self.translation.meanings[self.insn];
        let acts = matches!(kind, OperationKind::Load(_) | OperationKind::Store(_) | OperationKind::Call(_))
            || matches!(meaning.act, Act::BindConstant(_));
        let is_statement = meaning.author == Author::Programmer || meaning.author == Author::Accessor && acts;
        let is_controlled = is_statement
            || matches!(kind, OperationKind::Call(_) | OperationKind::Proceed { .. } | OperationKind::Store(_));
        let operation = Operation {
            sort: if is_statement { Sort::Code } else { Sort::Hidden },
            control: if is_controlled { self.control(meaning.control) } else { NOTHING },
            fault: is_statement.then(|| instruction::fault_of(&self.body.code.ops[self.insn])).flatten(),
            ..Operation::hidden(kind, self.insn, holds, operands)
        };
        self.procedure.add(self.block, operation)
    }
}
