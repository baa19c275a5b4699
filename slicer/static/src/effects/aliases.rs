//! Which of a shadow's objects each value may be. Where that is just one, the value must alias it.
//!
//! Single assignment makes this flow-sensitive for locals. It is context-sensitive since a procedure is analysed anew
//! for each way in which objects are passed to it. A field holds whatever the shadow stores in it at any time.

use super::facts::ProcedureFacts;
use super::objects::{Event, Object, Objects, Stores, other};
use super::passed::ShadowScope;
use crate::sdg::location::{Location, LocationId};
use crate::sdg::procedure::{Call, Operation, OperationKind, Origin, ProcedureId, Storage, Value, ValueKind};
use crate::sdg::{Linked, OperationId, World};
use ddst_aspectj as aspectj;
use ddst_bytecode::Op;
use ddst_jdk::models::Outcome;
use ddst_program::statement::Sort;
use ddst_program::translation::Role;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::{BTreeMap, BTreeSet};

/// Beyond these, a shadow's effects are reported as incomplete.
const MAX_CONTEXTS: usize = 500;
const MAX_CALLBACKS: usize = 32;
const MAX_CALL_DEPTH: usize = 200;

index_vec::define_index_type! {
    /// This identifies a calling [`Context`].
    pub struct ContextId = u32;
}

/// This says what an operation does to the shadow's objects, in one context. Its event, if it has one, comes before its
/// callees run.
#[derive(Debug, Default)]
pub struct OperationEffect<'a> {
    pub event: Option<(Event<'a>, Objects)>,
    /// The contexts of the callees that matter to the objects. One callee runs.
    pub callees: Vec<ContextId>,
    /// Whether the callee may instead be code that does nothing to the objects.
    pub has_other_callee: bool,
    /// The contexts that such code may call back, any number of times.
    pub callbacks: Vec<ContextId>,
    /// Whether such code may end by a `throw` statement.
    pub may_throw: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct ContextKey {
    procedure: ProcedureId,
    arguments: Vec<Objects>,
    /// The call of the procedure, if it is an around advice.
    shadow: Option<AroundCall>,
}

/// The call of an around advice, which says where its `proceed` leads.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct AroundCall {
    call: OperationId,
    /// The values that the shadow has at hand for what lies beneath the advice.
    state: Vec<Objects>,
}

/// A calling context is a procedure with the objects that it is given. Context 0 is the shadow itself.
pub struct Context<'a> {
    pub procedure: ProcedureId,
    pub effects: BTreeMap<Value, OperationEffect<'a>>,
    result: Objects,
    /// The last pass that came to it.
    pass: u32,
}

/// This is the alias analysis of one shadow: which of its objects each operation in each context may touch.
pub struct Aliases<'a> {
    pub world: &'a World<'a>,
    pub linked: &'a Linked<'a>,
    facts: &'a ProcedureFacts,
    scope: &'a ShadowScope,
    pub contexts: IndexVec<ContextId, Context<'a>>,
    ids: FxHashMap<ContextKey, ContextId>,
    stores: Stores,
    /// What the shadow's `throw` statements throw.
    thrown: Objects,
    pass: u32,
    depth: usize,
    /// Whether this pass has learnt something that may change its earlier results, so that another is needed.
    is_stale: bool,
    pub is_complete: bool,
}

impl<'a> Aliases<'a> {
    pub fn of(
        world: &'a World<'a>,
        linked: &'a Linked<'a>,
        facts: &'a ProcedureFacts,
        scope: &'a ShadowScope,
    ) -> Aliases<'a> {
        let (contexts, ids, stores) = Default::default();
        let mut aliases = Aliases {
            world,
            linked,
            facts,
            thrown: Objects::new(),
            scope,
            contexts,
            ids,
            stores,
            pass: 0,
            depth: 0,
            is_stale: true,
            is_complete: true,
        };
        while std::mem::take(&mut aliases.is_stale) {
            aliases.pass += 1;
            aliases.enter(ContextKey { procedure: scope.procedure, arguments: Vec::new(), shadow: None });
        }
        aliases
    }

    /// Each object with its events, and the contexts in which each happens. Earlier passes have left other contexts behind.
    pub fn events(&self) -> BTreeMap<Object, BTreeMap<Event<'a>, Vec<ContextId>>> {
        let (mut pending, mut seen) = (vec![ContextId::new(0)], BTreeSet::new());
        let mut events: BTreeMap<Object, BTreeMap<_, Vec<_>>> = BTreeMap::new();
        while let Some(context) = pending.pop() {
            for effect in self.contexts[context].effects.values() {
                for (event, object) in
                    effect.event.iter().flat_map(|(event, objects)| objects.iter().map(move |object| (event, object)))
                {
                    events.entry(object.clone()).or_default().entry(*event).or_default().push(context);
                }
                pending.extend(effect.callees.iter().chain(&effect.callbacks).filter(|&&next| seen.insert(next)));
            }
        }
        events
    }

    pub fn field_name(&self, field: LocationId) -> Option<&'a str> {
        let Location::Field(class, position) = self.linked.locations[field] else { return None };
        aspectj::written_field_name(&self.world.program.class(class).fields[position].name)
    }

    fn enter(&mut self, key: ContextKey) -> Option<ContextId> {
        if self.depth == MAX_CALL_DEPTH || self.contexts.len() >= MAX_CONTEXTS && !self.ids.contains_key(&key) {
            self.is_complete = false;
            return None;
        }
        let fresh = || {
            self.contexts.push(Context {
                procedure: key.procedure,
                effects: BTreeMap::new(),
                result: Objects::new(),
                pass: 0,
            })
        };
        let id = *self.ids.entry(key.clone()).or_insert_with(fresh);
        if std::mem::replace(&mut self.contexts[id].pass, self.pass) < self.pass {
            self.depth += 1;
            self.analyse(id, &key);
            self.depth -= 1;
        }
        Some(id)
    }

    fn analyse(&mut self, id: ContextId, key: &ContextKey) {
        let operations = &self.linked.procedures[key.procedure].operations;
        let mut values: IndexVec<Value, Objects> = index_vec![Objects::new(); operations.len()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (value, operation) in operations.iter_enumerated() {
                let is_outside = id == 0
                    && !self.scope.insns.contains(&operation.insn)
                    && !matches!(operation.kind, OperationKind::Copy | OperationKind::Merge);
                let mut objects = if is_outside { other() } else { self.evaluate(id, key, value, &values) };
                if let Some(root) = self.scope.objects.iter().position(|&(_, source)| id == 0 && source == value) {
                    objects = Objects::from([Object::Passed(root, SmallVec::new())]);
                }
                if matches!(operation.holds, ValueKind::Object | ValueKind::Immutable)
                    && !objects.is_subset(&values[value])
                {
                    values[value].extend(objects);
                    has_grown = true;
                }
            }
        }
        let returns = operations.iter().filter(|operation| matches!(operation.kind, OperationKind::Return));
        for object in returns.flat_map(|operation| &operation.operands).flat_map(|&value| &values[value]) {
            self.is_stale |= self.contexts[id].result.insert(object.clone());
        }
    }

    fn evaluate(
        &mut self,
        id: ContextId,
        key: &ContextKey,
        value: Value,
        values: &IndexVec<Value, Objects>,
    ) -> Objects {
        let operation = &self.linked.procedures[key.procedure].operations[value];
        let operands: Vec<Objects> = operation.operands.iter().map(|&operand| values[operand].clone()).collect();
        let (made, mut effect) = (Object::Made(key.procedure, value), OperationEffect::default());
        let objects = match &operation.kind {
            OperationKind::Parameter(position) => {
                key.arguments.get(usize::from(*position)).cloned().unwrap_or_else(other)
            }
            OperationKind::Copy | OperationKind::Merge => operands.iter().flatten().cloned().collect(),
            OperationKind::New(_) | OperationKind::NewArray => Objects::from([made]),
            OperationKind::Pack => {
                self.is_stale |= self.stores.store(
                    &Objects::from([made.clone()]),
                    None,
                    &operands.iter().flatten().cloned().collect(),
                );
                Objects::from([made])
            }
            OperationKind::Unpack { into_array: true } => operands.last().cloned().unwrap_or_default(),
            OperationKind::Unpack { into_array: false } => self.stores.load(operands.last().unwrap_or(&other()), None),
            OperationKind::Load(storage) | OperationKind::Store(storage) => {
                self.access(key.procedure, operation, *storage, &operands, &mut effect)
            }
            OperationKind::Call(call) => self.call((key.procedure, value), call, operands, &mut effect),
            OperationKind::Proceed { takes_array } => {
                self.proceed(key, *takes_array, &operands, &mut effect).unwrap_or_else(other)
            }
            OperationKind::Throw(_) => {
                operands.iter().flatten().for_each(|object| self.is_stale |= self.thrown.insert(object.clone()));
                Objects::new()
            }
            OperationKind::Catch => &self.thrown | &other(),
            OperationKind::StrayProceed => {
                self.is_complete = false;
                other()
            }
            _ => other(),
        };
        effect.event.take_if(|(_, objects)| !objects.iter().any(|object| matches!(object, Object::Passed(..))));
        if effect.event.is_some() || effect.may_throw || effect.callees.len() + effect.callbacks.len() > 0 {
            self.contexts[id].effects.insert(value, effect);
        }
        objects
    }

    fn access(
        &mut self,
        procedure: ProcedureId,
        operation: &Operation<'a>,
        storage: Storage<'a>,
        operands: &[Objects],
        effect: &mut OperationEffect<'a>,
    ) -> Objects {
        let is_load = matches!(operation.kind, OperationKind::Load(_));
        let (field, name) = match storage {
            Storage::Fixed(_) => {
                let field = operation.reads.first().or(operation.writes.first()).copied();
                (field, field.and_then(|field| self.field_name(field)))
            }
            Storage::Inside => (None, self.name_inside(procedure, operation)),
            Storage::Foreign(_) => return other(),
        };
        let base = operands.first().filter(|_| operands.len() > usize::from(!is_load)).cloned().unwrap_or_else(other);
        effect.event = name.map(|name| (if is_load { Event::Read(name) } else { Event::Write(name) }, base.clone()));
        match operands.last() {
            Some(value) if !is_load => self.is_stale |= self.stores.store(&base, field, value),
            _ => return self.stores.load(&base, field),
        }
        Objects::new()
    }

    /// An untraced class's field has its name, and an array's element has none.
    fn name_inside(&self, procedure: ProcedureId, operation: &Operation<'a>) -> Option<&'a str> {
        let (program, method) = (self.world.program, self.linked.procedures[procedure].origin.method()?);
        match program.body(method)?.code.ops[operation.insn] {
            Op::Get(access) | Op::Put(access) => {
                Some(program.class(program.owner(method)).pool.member(access.field).ok()?.name)
            }
            _ => (operation.sort != Sort::Hidden).then_some("element"),
        }
    }

    /// `None` if the procedure cannot get at any of the shadow's objects.
    fn run(&mut self, key: ContextKey) -> Option<ContextId> {
        let at_hand = key.shadow.iter().flat_map(|shadow| &shadow.state);
        let kept = self.stores.at_large().filter(|&(field, _)| self.facts.heap.may_read(key.procedure, field));
        let is_concerned = key
            .arguments
            .iter()
            .chain(at_hand)
            .chain(kept.map(|(_, objects)| objects))
            .flatten()
            .any(|object| self.stores.matters(object));
        is_concerned.then(|| self.enter(key)).flatten()
    }

    fn run_one_of(&mut self, keys: impl Iterator<Item = ContextKey>, effect: &mut OperationEffect<'a>) -> Objects {
        let mut result = Objects::new();
        for key in keys {
            let may_throw = self.facts.may_throw[key.procedure];
            let context = self.run(key);
            effect.may_throw |= may_throw && context.is_none();
            effect.callees.extend(context);
            effect.has_other_callee |= context.is_none();
            result.extend(context.map_or_else(other, |context| self.contexts[context].result.clone()));
        }
        result
    }

    fn call(
        &mut self,
        (caller, value): (ProcedureId, Value),
        call: &'a Call<'a>,
        mut operands: Vec<Objects>,
        effect: &mut OperationEffect<'a>,
    ) -> Objects {
        let plain =
            |procedure, arguments: &[Objects]| ContextKey { procedure, arguments: arguments.to_vec(), shadow: None };
        if let Some(around) = &call.around {
            let state = operands.split_off(around.first_state);
            let advice = call.targets.first().map(|&advice| ContextKey {
                shadow: Some(AroundCall { call: OperationId { procedure: caller, value }, state: state.clone() }),
                ..plain(advice, &operands)
            });
            return self
                .run_one_of(advice.or(around.beneath.map(|beneath| plain(beneath, &state))).into_iter(), effect);
        }
        effect.event = self
            .written_name(caller, call)
            .zip(operands.first())
            .map(|(name, receiver)| (Event::Call(name), receiver.clone()));
        let mut result = self.run_one_of(call.targets.iter().map(|&target| plain(target, &operands)), effect);
        if call.models.is_empty() {
            return result;
        }
        effect.has_other_callee = true;
        let returns_receiver = call.models.iter().all(|model| model.outcome == Outcome::Receiver);
        result.extend(operands.first().filter(|_| returns_receiver).cloned().unwrap_or_else(other));
        // An immutable object has no method of the program's to call back.
        let operations = &self.linked.procedures[caller].operations;
        let objects = operands
            .into_iter()
            .zip(&operations[value].operands)
            .filter(|&(_, operand)| operations[*operand].holds == ValueKind::Object);
        let given: Objects = objects.flat_map(|(objects, _)| objects).chain([Object::Other]).collect();
        // A varargs array has its elements looked at.
        let given = &given | &self.stores.load(&given, None);
        effect.may_throw |= call.callbacks.iter().any(|&callback| self.facts.may_throw[callback]);
        let hubs = call.callbacks.iter().flat_map(|&callback| self.linked.procedures[callback].calls());
        let callbacks: Vec<ProcedureId> =
            hubs.flat_map(|(_, hub)| hub.targets.iter().copied()).take(MAX_CALLBACKS + 1).collect();
        if callbacks.len() > MAX_CALLBACKS {
            self.is_complete &= !given.iter().any(|object| self.stores.matters(object));
            return result;
        }
        for callback in callbacks {
            let context = self.run(plain(callback, std::slice::from_ref(&given)));
            effect.callbacks.extend(context);
        }
        result
    }

    /// The method that the source calls here. Where a static accessor stands for the call, that makes it.
    fn written_name(&self, caller: ProcedureId, call: &Call<'a>) -> Option<&'a str> {
        let is_forwarded = match self.linked.procedures[caller].origin {
            Origin::Method(method) => {
                matches!(self.world.representation.translation(method).role, Role::Generated(_))
                    && !self.world.program.member(method).is_static()
            }
            _ => false,
        };
        let is_written =
            call.has_receiver() && call.application.is_none() && call.callee.name != "<init>" && !is_forwarded;
        is_written.then(|| aspectj::written_method_name(call.callee.name))?
    }

    fn proceed(
        &mut self,
        key: &ContextKey,
        takes_array: bool,
        operands: &[Objects],
        effect: &mut OperationEffect<'a>,
    ) -> Option<Objects> {
        let AroundCall { call, state } = key.shadow.as_ref()?;
        let shadow = &self.linked.procedures[call.procedure].operations[call.value];
        let (around, mut arguments) = (shadow.call()?.around.as_ref()?, state.clone());
        for (argument, given) in operands.iter().skip(1).enumerate() {
            let replaced = around.replaced_by(argument, &shadow.operands);
            match replaced[..] {
                _ if takes_array => {
                    arguments.iter_mut().for_each(|objects| objects.extend(self.stores.load(given, None)))
                }
                [only] => arguments[only] = given.clone(),
                _ => replaced.iter().for_each(|&position| arguments[position].extend(given.iter().cloned())),
            }
        }
        Some(self.run_one_of([ContextKey { procedure: around.beneath?, arguments, shadow: None }].into_iter(), effect))
    }
}
