//! What each instruction does to the symbolic frame. This is where rules 1 to 3 are.

use super::{Compiler, Then};
use crate::code::compile::symbols::{Origin, Symbol};
use crate::code::layout::{Field, TypeId};
use crate::code::register::Register;
use crate::code::segment::{Action, Exit, Link, NodeRef, Operand, Start};
use crate::state::value::Word;
use ddst_answer::Dependence::{self, Address, Value};
use ddst_bytecode::probes::{Callee, ValueLocation};
use ddst_bytecode::{Arithmetic, FieldOp, Insn, Kind, Literal, Op, Shuffle};
use ddst_program::control_dependence::RegionEnd;
use ddst_program::conversion_tables::is_conversion_table;
use ddst_program::statement::Sort;
use ddst_program::translation::{Act, Author, Control};
use smallvec::SmallVec;

impl<'a> Compiler<'_, 'a> {
    /// The result of `insn`. The programmer's instructions compute it; a carrier passes on its first operand.
    pub(super) fn result(&mut self, insn: Insn, operands: &[(&Symbol, Dependence)], word: Register) -> Symbol {
        let meaning = self.routine.translation.meanings[insn];
        let is_access =
            || operands.iter().any(|(_, usage)| *usage == Address) || matches!(meaning.act, Act::BindConstant(_));
        if meaning.author == Author::Programmer || meaning.author == Author::Accessor && is_access() {
            return match operands {
                [(value, _)] if self.only_copies(insn) => {
                    self.symbols.copy(insn, self.control(meaning.control), value, word)
                }
                _ => self.symbols.compute(insn, self.control(meaning.control), operands, word),
            };
        }
        let settled: SmallVec<[Operand; 3]> =
            operands.iter().map(|(operand, _)| self.symbols.settle(operand)).collect();
        Symbol { origin: Origin::Node(settled.first().map_or(NodeRef::NONE, |first| first.node)), word }
    }

    fn only_copies(&self, insn: Insn) -> bool {
        match self.routine.body.code.ops[insn] {
            Op::Load(..) | Op::Store(..) | Op::CheckCast(_) | Op::Return(_) => true,
            Op::Invoke(invoke) => {
                self.code.representation.program.class(self.routine.class).pool.member(invoke.method).is_ok_and(
                    |callee| {
                        let boxes = callee.name == "valueOf" && !callee.descriptor.contains("String");
                        boxes || callee.name.ends_with("Value")
                    },
                )
            }
            _ => false,
        }
    }

    /// As [`Compiler::result`], for what must be a node at once.
    fn settled(&mut self, insn: Insn, operands: &[(&Symbol, Dependence)], word: Register) -> Operand {
        let result = self.result(insn, operands, word);
        self.symbols.settle(&result)
    }

    fn note_access(&mut self, insn: Insn, value: &Symbol) {
        if self.routine.translation.meanings[insn].line.is_some() {
            self.symbols.note_access(insn, value);
        }
    }

    pub(super) fn instruction(&mut self, insn: Insn) -> Option<Then<'a>> {
        let (routine, pool) = (self.routine, &self.code.representation.program.class(self.routine.class).pool);
        let (op, planned) = (&routine.body.code.ops[insn], routine.plan.steps[insn]);
        if let (Op::Invoke(invoke), Some(Callee::Traced | Callee::Untraced)) = (op, planned.callee) {
            return self.call(insn, *invoke).map(Then::Exit);
        }
        let kinds = op.operand_kinds(pool).ok()?;
        let mut operands: SmallVec<[Symbol; 3]> = kinds.iter().rev().map(|&kind| self.symbols.pop(kind)).collect();
        operands.reverse();
        let as_values: SmallVec<[(&Symbol, Dependence); 3]> = operands.iter().map(|operand| (operand, Value)).collect();
        let link = |target| Link::to(Start::At(target));

        let result = match *op {
            Op::Nop | Op::Goto(_) => None,
            Op::Push(Literal::Int(value)) if planned.is_derived => {
                let word = self.symbols.produce(|to| Action::Constant { to, value: Word::of_int(value as u32) });
                Some(self.result(insn, &[], word))
            }
            Op::Load(_, slot) => {
                let held = Symbol::from(self.symbols.get(Register::local(slot)));
                Some(self.result(insn, &[(&held, Value)], held.word))
            }
            Op::Store(_, slot) => {
                let stored = self.settled(insn, &as_values, operands[0].word);
                self.assign(insn, slot, stored)
            }
            Op::Increment(slot, by) => {
                let held = Symbol::from(self.symbols.get(Register::local(slot)));
                let add = |to| Action::AddConstant { to, left: held.word, value: i32::from(by) as u32 };
                let word = if planned.is_derived { self.symbols.produce(add) } else { Register::EMPTY };
                let stored = self.settled(insn, &[(&held, Value)], word);
                self.assign(insn, slot, stored)
            }
            Op::Shuffle(shuffle) => self.shuffle(shuffle),
            Op::Compute { what, .. } if planned.is_derived => {
                let (left, right) = (operands[0].word, operands.get(1)?.word);
                let word = self.symbols.produce(|to| match what {
                    Arithmetic::AddInt => Action::Add { to, left, right },
                    Arithmetic::SubtractInt => Action::Subtract { to, left, right },
                    _ => Action::Multiply { to, left, right },
                });
                Some(self.result(insn, &as_values, word))
            }
            Op::CheckCast(_) => Some(self.result(insn, &as_values, operands[0].word)),
            Op::Push(_) | Op::Compute { .. } | Op::ArrayLength | Op::InstanceOf(_) => {
                Some(self.result(insn, &as_values, Register::EMPTY))
            }
            Op::Invoke(_) | Op::MonitorEnter | Op::MonitorExit => {
                let states = self.jvm_states_read_by(op);
                let inputs = Vec::from_iter(operands.iter().chain(&states).map(|input| (input, Value)));
                let result = self.result(insn, &inputs, Register::EMPTY);
                if op.result().is_none() {
                    self.symbols.settle(&result);
                }
                Some(result)
            }
            Op::ArrayLoad(kind) => {
                let (array, index) = (&operands[0], &operands[1]);
                let loaded = self.symbols.produce(|to| match kind {
                    Kind::Reference => Action::LoadReference { to, array: array.word, index: index.word },
                    _ => Action::LoadElement { to, array: array.word, index: index.word },
                });
                self.add_guesses(insn, loaded, array.word, index.word);
                let is_converted = is_conversion_table(self.code.representation.program, routine.method, insn);
                let by_index = if is_converted { Value } else { Address };
                Some(self.result(
                    insn,
                    &[(&Symbol::in_register(loaded), Value), (array, Address), (index, by_index)],
                    loaded,
                ))
            }
            Op::ArrayStore(kind) => {
                let (array, index, value) = (&operands[0], &operands[1], &operands[2]);
                let value =
                    self.settled(insn, &[(value, Value), (array, Address), (index, Address)], object_in(value, kind));
                self.symbols.perform(Action::StoreElement { array: array.word, index: index.word, value });
                None
            }
            Op::Get(access) => Some(self.get_field(insn, access, operands.first())?),
            Op::Put(access) => self.put_field(insn, access, &operands).map(|()| None)?,
            Op::New(class) => {
                let kind = self.code.layout.resolve(routine.class, pool.class_name(class).ok()?);
                let slots = self.code.layout.types[kind].class.map_or(0, |class| self.code.layout.slot_count(class));
                Some(self.allocate(insn, &as_values, kind, slots as u32))
            }
            Op::NewArray { dimensions } => Some(self.allocate(insn, &as_values, self.code.layout.array(dimensions), 0)),
            Op::Jsr(_) => {
                let word = self.symbols.produce(|to| Action::Constant { to, value: Word::of_return_address(insn + 1) });
                Some(Symbol { word, ..Symbol::EMPTY })
            }
            Op::Ret(slot) => return Some(Then::Exit(Exit::Resume(Register::local(slot)))),
            Op::If(_, target) => {
                let region = self.branch(insn, &as_values);
                return Some(Then::Exit(Exit::Branch {
                    ways: [link(insn + 1), link(target)],
                    region,
                    is_watched: self.is_watched(insn),
                }));
            }
            Op::Switch(ref table) => {
                let region = self.branch(insn, &as_values);
                return Some(Then::Exit(Exit::Switch { table, region, is_watched: self.is_watched(insn) }));
            }
            Op::Return(_) => return Some(Then::Exit(self.give_back(insn, operands.first()))),
            Op::Throw => return Some(Then::Exit(self.throw(insn, &operands[0]))),
        };
        if let Some((kind, result)) = op.result().zip(result) {
            self.symbols.push(kind, result);
        }
        self.read_record(insn);
        if let (Op::Load(..) | Op::Get(_), Some(kind)) = (op, op.result()) {
            let read = self.symbols.stack[self.symbols.stack.len() - usize::from(kind.words())].clone();
            self.note_access(insn, &read);
        }
        Some(match *op {
            Op::Goto(target) if planned.ticks => {
                self.reads_event();
                Then::Exit(Exit::Tick(link(target)))
            }
            Op::Goto(target) | Op::Jsr(target) => Then::GoOn(target),
            _ => Then::GoOn(insn + 1),
        })
    }

    /// A leaf call leaves no event, and is compiled like arithmetic. A few read a default, as `toUpperCase()` does.
    fn jvm_states_read_by(&mut self, op: &Op) -> SmallVec<[Symbol; 1]> {
        let Op::Invoke(invoke) = op else { return SmallVec::new() };
        let callee = self.code.representation.program.class(self.routine.class).pool.member(invoke.method);
        let model = callee.ok().map(|callee| self.code.models.of(callee)).filter(|model| !model.is_assumed);
        let load = |&state| Symbol::in_register(self.symbols.produce(|to| Action::LoadJvmState { to, state }));
        model.into_iter().flat_map(|model| model.reads()).map(load).collect()
    }

    fn assign(&mut self, insn: Insn, slot: u16, value: Operand) -> Option<Symbol> {
        self.symbols.set(Register::local(slot), value);
        self.note_access(insn, &value.into());
        None
    }

    fn shuffle(&mut self, shuffle: Shuffle) -> Option<Symbol> {
        let (taken, kept) = shuffle.pattern();
        if kept.is_empty() {
            // A discarded value was still computed, which a forward slice shows.
            let discarded = self.symbols.stack[self.symbols.stack.len().saturating_sub(taken)..].to_vec();
            discarded.iter().for_each(|symbol| _ = self.symbols.settle(symbol));
        }
        shuffle.apply(&mut self.symbols.stack);
        None
    }

    fn allocate(&mut self, insn: Insn, sizes: &[(&Symbol, Dependence)], kind: TypeId, slots: u32) -> Symbol {
        let node = self.settled(insn, sizes, Register::EMPTY).node;
        Operand { node, word: self.symbols.produce(|to| Action::Allocate { to, kind, slots, node }) }.into()
    }

    pub(super) fn field(&mut self, access: FieldOp) -> Option<Field> {
        let member = self.code.representation.program.class(self.routine.class).pool.member(access.field).ok()?;
        Some(self.code.layout.field(self.routine.class, member, access.is_static))
    }

    /// Whether `insn` could load what this segment has stored. A record's inputs must be nodes of earlier records.
    pub(super) fn may_read_own_write(&mut self, insn: Insn) -> bool {
        let op = &self.routine.body.code.ops[insn];
        let field = if let Op::Get(access) | Op::Put(access) = *op { self.field(access) } else { None };
        let (loaded, is_element) = (field.filter(|_| matches!(op, Op::Get(_))), matches!(op, Op::ArrayLoad(_)));
        self.symbols.actions().iter().any(|action| match *action {
            Action::StoreSlot { slot, .. } => loaded == Some(Field::Slot(slot)),
            Action::StoreField { field, .. } => loaded == Some(field),
            Action::StoreElement { .. } => is_element,
            // A location never written depends on its allocation, and a wrapped array's on its wrapper's state.
            Action::Allocate { .. } => is_element || loaded.is_some_and(|field| !matches!(field, Field::Static(_))),
            Action::StoreState { .. } => is_element || matches!(field, Some(Field::Loose { is_shared: true, .. })),
            _ => false,
        })
    }

    /// An untraced class's field is also part of the state that its methods read and write.
    fn shared_state(&mut self, field: Field, object: Register) -> Symbol {
        match field {
            Field::Loose { is_shared: true, .. } => {
                Symbol::in_register(self.symbols.produce(|to| Action::LoadState { to, object }))
            }
            _ => Symbol::EMPTY,
        }
    }

    fn get_field(&mut self, insn: Insn, access: FieldOp, base: Option<&Symbol>) -> Option<Symbol> {
        let (field, base) = (self.field(access)?, base.unwrap_or(&Symbol::EMPTY));
        let loaded = self.symbols.produce(|to| match field {
            Field::Slot(slot) => Action::LoadSlot { to, object: base.word, slot },
            _ => Action::LoadField { to, object: base.word, field },
        });
        self.add_guesses(insn, loaded, base.word, Register::EMPTY);
        let state = self.shared_state(field, base.word);
        Some(self.result(insn, &[(&Symbol::in_register(loaded), Value), (base, Address), (&state, Value)], loaded))
    }

    fn put_field(&mut self, insn: Insn, access: FieldOp, operands: &[Symbol]) -> Option<()> {
        let (field, (value, base)) = (self.field(access)?, operands.split_last()?);
        let base = base.first().unwrap_or(&Symbol::EMPTY);
        let (object, value) =
            (base.word, self.settled(insn, &[(value, Value), (base, Address)], object_in(value, access.kind)));
        self.symbols.perform(match field {
            Field::Slot(slot) => Action::StoreSlot { object, slot, value },
            _ => Action::StoreField { object, field, value },
        });
        if let Field::Loose { is_shared: true, .. } = field {
            let state = self.shared_state(field, object);
            let earlier = self.symbols.settle(&state).node;
            let node = self.symbols.node(insn, Sort::Hidden, &[(earlier, Value), (value.node, Value)]);
            self.symbols.perform(Action::StoreState { object, node });
        }
        self.note_access(insn, &value.into());
        Some(())
    }

    /// Reads what the plan records after `insn`.
    fn read_record(&mut self, insn: Insn) {
        let Some(record) = self.routine.plan.steps[insn].record else { return };
        self.reads_event();
        let (predictor, kind) =
            (self.routine.predictor(record.ordinal), self.code.assumed_type(self.routine.class, record.value_type));
        let local = match (record.place, &self.routine.body.code.ops[insn]) {
            (ValueLocation::Local(slot), _) | (ValueLocation::Top, &Op::Load(_, slot)) => Some(Register::local(slot)),
            _ => None,
        };
        let on_top = self.symbols.stack.last().map(|top| top.word).filter(|_| record.place == ValueLocation::Top);
        let expected = on_top.or(local.map(|local| self.symbols.get(local).word)).unwrap_or(Register::EMPTY);
        let word = self.symbols.produce(|to| match kind {
            Some(kind) => Action::ReadObject { to, expected, predictor, kind },
            None => Action::ReadInt { to, predictor },
        });
        if let Some(top) = self.symbols.stack.last_mut().filter(|_| on_top.is_some()) {
            top.word = word;
        }
        if let Some(local) = local {
            self.symbols.set(local, Operand { word, ..self.symbols.get(local) });
        }
    }

    /// Makes a branch's node, and gives its region if it has one.
    fn branch(&mut self, insn: Insn, tested: &[(&Symbol, Dependence)]) -> Option<RegionEnd> {
        self.reads_event();
        let meaning = self.routine.translation.meanings[insn];
        if let Act::Residue(application) = meaning.act {
            let needs = self.symbols.needs((self.control(Control::Decision), Dependence::Weaving), tested);
            let decision = self.symbols.node(insn, Sort::Decision(application), &needs);
            self.symbols.set_node(Register::DECISION, decision);
            return None;
        }
        let test = match self.is_watched(insn) {
            true => self.watched_branch(insn, tested),
            false => self.settled(insn, tested, Register::EMPTY).node,
        };
        (meaning.author == Author::Programmer).then(|| {
            self.symbols.set_node(Register::EXIT, test);
            self.routine.control_regions.of_branch(self.routine.body.flow.block_of(insn))
        })
    }

    fn give_back(&mut self, insn: Insn, value: Option<&Symbol>) -> Exit<'a> {
        let Some(value) = value else { return Exit::Return(insn, Register::EMPTY) };
        let returned = self.settled(insn, &[(value, Value)], value.word);
        self.symbols.set(Register::EXIT, returned);
        Exit::Return(insn, Register::EXIT)
    }

    fn throw(&mut self, insn: Insn, exception: &Symbol) -> Exit<'a> {
        self.reads_event();
        let (meaning, caught) = (self.routine.translation.meanings[insn], self.symbols.get(Register::CAUGHT).node);
        let node = match meaning.act {
            Act::Rethrow => caught,
            Act::Soften(softening) => self.symbols.node(insn, Sort::Soften(softening), &[(caught, Value)]),
            _ => {
                let thrown = self.symbols.copy(insn, self.control(meaning.control), exception, Register::EMPTY);
                self.symbols.settle(&thrown).node
            }
        };
        self.symbols.set(Register::EXIT, Operand { node, word: exception.word });
        Exit::Throw(insn)
    }
}

/// Only references keep their word in the heap.
fn object_in(value: &Symbol, kind: Kind) -> Register {
    if kind == Kind::Reference { value.word } else { Register::EMPTY }
}
