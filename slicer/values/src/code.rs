//! Prepares each method for the interpreter, once: what each instruction does, and where its value comes from.

use crate::value::{Constant, Name, Text, Value};
use ddst_aspectj::Representation;
use ddst_bytecode::descriptor::{Signature, class_name, result_of};
use ddst_bytecode::opcode::*;
use ddst_bytecode::probes::{Callee, Note, Plan, ValueLocation, may_lack_notes, returns_builder};
use ddst_bytecode::{
    self as bytecode, Access, Dispatch, Insn, Invoke, Kind, Literal, Member, MemberRef, Op, PoolIndex, Reader, Shuffle,
    Slot,
};
use ddst_program::translation::Translation;
use ddst_program::{ClassId, MethodId, Program, Resolved};
use ddst_replay::{ShadowField, Shadows};
use ddst_trace::Trace;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::sync::{Arc, OnceLock};

index_vec::define_index_type! {
    /// A position in [`Code::fields`].
    pub struct FieldId = u32;
}

/// A field that a traced class declares.
pub struct Field<'p> {
    pub class: ClassId,
    pub member: &'p Member,
    pub shadow: ShadowField,
}

/// What an instruction does to its frame. A count is of words.
pub enum Action<'p> {
    Nothing,
    Push(Value, u8),
    Load(Slot, u8),
    Store(Slot, u8),
    Increment(Slot, i16),
    Shuffle(Shuffle),
    Unary {
        opcode: u8,
        operand: u8,
        result: u8,
    },
    Binary {
        opcode: u8,
        left: u8,
        right: u8,
        result: u8,
    },
    Branch {
        opcode: u8,
        operands: u8,
    },
    Switch,
    Return(u8),
    /// The field is `None` if untraced code declares it.
    Get {
        field: Option<FieldId>,
        is_static: bool,
        words: u8,
    },
    Put {
        field: Option<FieldId>,
        is_static: bool,
        words: u8,
    },
    LoadElement(u8),
    StoreElement(u8),
    /// It takes so many words, and leaves a noted value of so many.
    Replace {
        taken: u8,
        words: u8,
    },
    Length,
    Call(Box<Call<'p>>),
    New(Name),
    NewArray {
        descriptor: Name,
        dimensions: u8,
    },
}

/// A call instruction.
pub struct Call<'p> {
    pub callee: MemberRef<'p>,
    pub operand_words: usize,
    pub result_words: u8,
    pub has_receiver: bool,
    /// The method that it must run, if that is traced and no class can override it.
    pub sure_target: Option<MethodId>,
    pub is_virtual: bool,
    /// The result, where the trace has no note of it.
    pub gives: Gives,
    /// Whether it names untraced code that is not the JDK's, or a native method.
    pub is_foreign: bool,
    pub is_untraced: bool,
    /// Whether the events number `this` after it.
    pub numbers_this: bool,
    /// Whether it leaves no event, so that replay runs straight on.
    pub is_leaf: bool,
}

/// What a call returns.
#[derive(Clone, Copy)]
pub enum Gives {
    Anything,
    ItsReceiver,
    Lambda(Name),
}

/// One instruction, prepared.
pub struct Instruction<'p> {
    pub action: Action<'p>,
    /// Whether the events hold the value that it leaves on the stack.
    pub is_recorded: bool,
    pub note: Option<Note>,
    pub is_release: bool,
}

/// One method, prepared.
pub struct Method<'p> {
    pub id: MethodId,
    /// What names in code resolve to. It differs from `id` once the class has been redefined.
    pub original: MethodId,
    pub class: ClassId,
    pub member: &'p Member,
    pub translation: &'p Translation,
    pub max_locals: usize,
    pub parameters: Vec<(Slot, Kind)>,
    /// The first letter of its result's type.
    pub result_letter: u8,
    pub may_lack_notes: bool,
    pub plan: Plan,
    pub instructions: IndexVec<Insn, Instruction<'p>>,
}

/// The memory for the prepared methods, which frames point into.
pub struct MethodStorage<'p>(IndexVec<MethodId, OnceLock<Box<Method<'p>>>>);

impl MethodStorage<'_> {
    pub fn of(program: &Program) -> Self {
        MethodStorage(std::iter::repeat_with(OnceLock::new).take(program.method_count()).collect())
    }
}

/// The methods that have run, and the fields and names that they use.
pub struct Code<'p> {
    pub representation: &'p Representation<'p>,
    pub program: &'p Program,
    pub fields: IndexVec<FieldId, Field<'p>>,
    pub names: IndexVec<Name, Arc<str>>,
    methods: &'p MethodStorage<'p>,
    field_ids: FxHashMap<(ClassId, usize), FieldId>,
    name_ids: FxHashMap<Arc<str>, Name>,
    /// By the trace's type numbers.
    type_names: FxHashMap<u32, &'p str>,
    dispatches: FxHashMap<(ClassId, MethodId), bool>,
}

impl<'p> Code<'p> {
    pub fn new(representation: &'p Representation<'p>, trace: &'p Trace, methods: &'p MethodStorage<'p>) -> Self {
        let type_names = trace.types().iter().map(|record| (record.number, &*record.name)).collect();
        let (fields, names, field_ids, name_ids, dispatches) = Default::default();
        Code {
            representation,
            program: representation.program,
            fields,
            names,
            methods,
            field_ids,
            name_ids,
            type_names,
            dispatches,
        }
    }

    pub fn name(&mut self, text: &str) -> Name {
        self.name_ids.get(text).copied().unwrap_or_else(|| {
            let id = self.names.push(text.into());
            self.name_ids.insert(self.names[id].clone(), id);
            id
        })
    }

    pub fn name_of_type(&mut self, type_number: u32) -> Name {
        self.name(self.type_names.get(&type_number).copied().unwrap_or("java/lang/Object"))
    }

    /// The field at `position` in its class file.
    pub fn field(&mut self, class: ClassId, position: usize, shadows: &mut Shadows<'_, '_>) -> FieldId {
        let member = &self.program.class(class).fields[position];
        *self
            .field_ids
            .entry((class, position))
            .or_insert_with(|| self.fields.push(Field { class, member, shadow: shadows.field(class, position) }))
    }

    /// Whether a call of `method`'s name on an object of the class `receiver` runs `method`, with no untraced code between.
    pub fn dispatches_to(&mut self, receiver: ClassId, method: &Method<'p>) -> bool {
        let program = self.program;
        *self.dispatches.entry((receiver, method.id)).or_insert_with(|| {
            let (owner, Member { name, descriptor, .. }) = (program.classes[method.class].original, method.member);
            match program.lineage(receiver).find(|&class| program.declared_method(class, name, descriptor).is_some()) {
                Some(declarer) => program.classes[declarer].original == owner,
                // An untraced superclass would come before any default method.
                None => {
                    ddst_jdk::packages::is_stateless_base(program.untraced_base(receiver))
                        && program.supertypes(receiver).contains(&owner)
                }
            }
        })
    }

    /// `None` for code that replay could not have entered.
    #[inline]
    pub fn method(&mut self, id: MethodId, shadows: &mut Shadows<'_, '_>) -> Option<&'p Method<'p>> {
        let place = self.methods.0.get(id)?;
        if let Some(known) = place.get() {
            return Some(known);
        }
        self.prepare(id, shadows).map(|prepared| &**place.get_or_init(|| Box::new(prepared)))
    }

    fn prepare(&mut self, id: MethodId, shadows: &mut Shadows<'_, '_>) -> Option<Method<'p>> {
        let program = self.program;
        let (class, member, body, plan) = (program.owner(id), program.member(id), program.body(id)?, program.plan(id)?);
        let instruction = |(insn, op): (Insn, &Op)| {
            let action =
                self.action(class, op, body.code.encoded(insn), &plan, insn, shadows).unwrap_or(Action::Nothing);
            let is_volatile = |field: FieldId| self.fields[field].member.access.has(Access::VOLATILE);
            let is_release = match action {
                Action::Put { field, .. } => field.is_some_and(is_volatile),
                Action::Return(_) => member.access.has(Access::SYNCHRONIZED),
                _ => plan.is_release(program.class(class), insn, op),
            };
            let is_recorded = plan.steps[insn].record.is_some_and(|record| record.place == ValueLocation::Top);
            Instruction { action, is_recorded, note: plan.note_after(program.class(class), insn, op), is_release }
        };
        Some(Method {
            instructions: body.code.ops.iter_enumerated().map(instruction).collect(),
            id,
            original: program.original_method(id),
            class,
            member,
            translation: self.representation.translation(id),
            max_locals: body.code.max_locals.into(),
            parameters: Signature::parse(&member.descriptor).ok()?.locals(member.is_static()).collect(),
            result_letter: *result_of(&member.descriptor).as_bytes().first()?,
            may_lack_notes: may_lack_notes(body),
            plan,
        })
    }

    /// `None` if it is malformed, and then replay does not run it either.
    fn action(
        &mut self,
        class: ClassId,
        op: &Op,
        encoded: &[u8],
        plan: &Plan,
        insn: Insn,
        shadows: &mut Shadows<'_, '_>,
    ) -> Option<Action<'p>> {
        let (pool, opcode) = (&self.program.class(class).pool, *encoded.first()?);
        let size = |kind: Kind| kind.words() as u8;
        let words = op.result().map_or(0, size);
        Some(match *op {
            Op::Nop | Op::Goto(_) | Op::Ret(_) | Op::CheckCast(_) => Action::Nothing,
            Op::Push(Literal::Null) => Action::Push(Value::Null, 1),
            Op::Push(Literal::Int(value)) => Action::Push(Value::Int(value), 1),
            Op::Push(_) if matches!(opcode, LDC | LDC_W | LDC2_W) => match pooled(pool, pool_index(encoded)?) {
                Some(value) => Action::Push(value, words),
                None => Action::Replace { taken: 0, words },
            },
            Op::Push(Literal::Number(Kind::Long)) => Action::Push(Value::Long((opcode - LCONST_0).into()), words),
            Op::Push(Literal::Number(Kind::Float)) => Action::Push(Value::Float((opcode - FCONST_0).into()), words),
            Op::Push(_) => Action::Push(Value::Double((opcode - DCONST_0).into()), words),
            Op::Jsr(_) => Action::Push(Value::Unknown, 1),
            Op::Load(_, slot) => Action::Load(slot, words),
            Op::Store(kind, slot) => Action::Store(slot, size(kind)),
            Op::Increment(slot, amount) => Action::Increment(slot, amount),
            Op::ArrayLoad(_) => Action::LoadElement(words),
            Op::ArrayStore(kind) => Action::StoreElement(size(kind)),
            Op::Shuffle(shuffle) => Action::Shuffle(shuffle),
            Op::Compute { left, right: None, .. } => Action::Unary { opcode, operand: size(left), result: words },
            Op::Compute { left, right: Some(right), .. } => {
                Action::Binary { opcode, left: size(left), right: size(right), result: words }
            }
            Op::If(condition, _) => Action::Branch { opcode, operands: condition.operands().len() as u8 },
            Op::Switch(_) => Action::Switch,
            Op::Return(kind) => Action::Return(kind.map_or(0, size)),
            Op::Get(access) | Op::Put(access) => {
                let declared = self.program.resolve_field(class, pool.member(access.field).ok()?).traced();
                let field = declared.map(|(owner, position)| self.field(owner, position, shadows));
                let (is_static, words) = (access.is_static, size(access.kind));
                if let Op::Get(_) = op {
                    Action::Get { field, is_static, words }
                } else {
                    Action::Put { field, is_static, words }
                }
            }
            Op::Invoke(invoke) => {
                let numbers_this = plan.steps[insn].record.is_some_and(|record| record.place != ValueLocation::Top);
                Action::Call(Box::new(Call {
                    numbers_this,
                    is_leaf: plan.steps[insn].callee == Some(Callee::Leaf),
                    ..self.call(class, op, invoke)?
                }))
            }
            Op::New(made) => Action::New(self.name(pool.class_name(made).ok()?)),
            Op::NewArray { dimensions } => {
                Action::NewArray { descriptor: self.name(&array_made_by(encoded, pool)?), dimensions }
            }
            Op::ArrayLength => Action::Length,
            Op::InstanceOf(_) | Op::Throw | Op::MonitorEnter | Op::MonitorExit => Action::Replace { taken: 1, words },
        })
    }

    fn call(&mut self, from: ClassId, op: &Op, invoke: Invoke) -> Option<Call<'p>> {
        let class = self.program.class(from);
        let callee = class.pool.member(invoke.method).ok()?;
        let gives = match class.lambda_target(invoke.method) {
            Some(_) => Gives::Lambda(self.name(class_name(result_of(callee.descriptor))?)),
            None if returns_builder(op, &class.pool) => Gives::ItsReceiver,
            None => Gives::Anything,
        };
        let (program, is_virtual) = (self.program, matches!(invoke.dispatch, Dispatch::Virtual | Dispatch::Interface));
        let resolved = (invoke.dispatch != Dispatch::Dynamic).then(|| program.resolve_method(from, callee));
        let is_foreign = resolved.is_some_and(|resolved| match resolved {
            Resolved::Traced(method) => program.member(method).access.has(Access::NATIVE),
            Resolved::Untraced(owner) => !ddst_jdk::packages::is_jdk(owner) && !program.scope.contains(owner),
        });
        let is_sure = |&method: &MethodId| {
            let is_of_final_class = program.class(program.owner(method)).access.has(Access::FINAL);
            !is_virtual || is_of_final_class || program.member(method).access.has(Access::PRIVATE | Access::FINAL)
        };
        Some(Call {
            callee,
            operand_words: usize::from(Signature::parse(callee.descriptor).ok()?.parameter_words())
                + usize::from(invoke.has_receiver()),
            result_words: invoke.result.map_or(0, |kind| kind.words() as u8),
            has_receiver: invoke.has_receiver(),
            sure_target: resolved.and_then(Resolved::traced).filter(is_sure),
            is_virtual,
            gives,
            is_foreign,
            is_untraced: matches!(resolved, Some(Resolved::Untraced(_))),
            numbers_this: false,
            is_leaf: false,
        })
    }
}

/// The operand of an instruction that names an entry of the pool.
fn pool_index(encoded: &[u8]) -> Option<PoolIndex> {
    let mut operands = Reader::new(&encoded[1..]);
    if encoded[0] == LDC { operands.u8().map(u16::from) } else { operands.u16() }.ok().map(PoolIndex)
}

/// `None` for a constant that only the JVM can resolve.
pub fn pooled(pool: &bytecode::Pool, index: PoolIndex) -> Option<Value> {
    Some(match *pool.get(index) {
        bytecode::Constant::Integer(value) => Value::Int(value),
        bytecode::Constant::Long(value) => Value::Long(value),
        bytecode::Constant::Float(value) => Value::Float(value),
        bytecode::Constant::Double(value) => Value::Double(value),
        // The pool's reader has put this character in place of a lone surrogate.
        bytecode::Constant::String(_) if pool.string(index).ok()?.contains(char::REPLACEMENT_CHARACTER) => {
            Value::Unknown
        }
        bytecode::Constant::String(_) => Constant::Text(Text::of(pool.string(index).ok()?)).into(),
        _ => return None,
    })
}

fn array_made_by(encoded: &[u8], pool: &bytecode::Pool) -> Option<String> {
    if encoded[0] == NEWARRAY {
        // JVMS, table 6.5.newarray-A
        return Some(format!("[{}", "ZCFDBSIJ".chars().nth(encoded.get(1)?.checked_sub(4)?.into())?));
    }
    Some(match pool.class_name(pool_index(encoded)?).ok()? {
        whole if encoded[0] == MULTIANEWARRAY => whole.to_owned(),
        row if row.starts_with('[') => format!("[{row}"),
        element => format!("[L{element};"),
    })
}
