//! Which of a shadow's objects each value may be. Where that is just one, the value must alias it.
//!
//! Single assignment makes this flow-sensitive for locals. It is context-sensitive since a procedure is analysed anew
//! for each way in which objects are passed to it. A field holds whatever the shadow stores in it at any time.

use super::facts::Facts;
use super::objects::{Event, Object, Objects, Stores, other};
use super::passed::Scope;
use crate::sdg::location::{Location, LocationId};
use crate::sdg::procedure::{Call, Holds, Operation, Origin, Place, ProcedureId, Value, What};
use crate::sdg::{Linked, World};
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

index_vec::define_index_type! { pub struct ContextId = u32; }

/// What an operation does in one context.
#[derive(Debug, Default)]
pub struct Step<'a> {
    pub event: Option<(Event<'a>, Objects)>,
    /// It then runs one of these,
    pub callees: Vec<ContextId>,
    /// or code that does nothing to the objects,
    pub has_other_callee: bool,
    /// which may run these any number of times.
    pub callbacks: Vec<ContextId>,
    /// Whether such code may end by a `throw` statement.
    pub may_throw: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Key {
    procedure: ProcedureId,
    arguments: Vec<Objects>,
    /// For an around advice: the call of it, and what the shadow has at hand.
    shadow: Option<(ProcedureId, Value, Vec<Objects>)>,
}

/// A procedure with the objects that it is given. Context 0 is the shadow itself.
pub struct Context<'a> {
    pub procedure: ProcedureId,
    pub steps: BTreeMap<Value, Step<'a>>,
    result: Objects,
    /// The last pass that came to it.
    pass: u32,
}

pub struct Aliases<'a> {
    pub world: &'a World<'a>,
    pub linked: &'a Linked<'a>,
    facts: &'a Facts,
    scope: &'a Scope,
    pub contexts: IndexVec<ContextId, Context<'a>>,
    ids: FxHashMap<Key, ContextId>,
    stores: Stores,
    /// What the shadow's `throw` statements throw.
    thrown: Objects,
    pass: u32,
    depth: usize,
    /// Whether this pass has found something that an earlier part of it has needed.
    is_stale: bool,
    pub is_complete: bool,
}

impl<'a> Aliases<'a> {
    pub fn of(world: &'a World<'a>, linked: &'a Linked<'a>, facts: &'a Facts, scope: &'a Scope) -> Aliases<'a> {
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
            aliases.enter(Key { procedure: scope.procedure, arguments: Vec::new(), shadow: None });
        }
        aliases
    }

    /// Each object with its events, and the contexts in which each happens. Earlier passes have left other contexts behind.
    pub fn events(&self) -> BTreeMap<Object, BTreeMap<Event<'a>, Vec<ContextId>>> {
        let (mut pending, mut seen) = (vec![ContextId::new(0)], BTreeSet::new());
        let mut events: BTreeMap<Object, BTreeMap<_, Vec<_>>> = BTreeMap::new();
        while let Some(context) = pending.pop() {
            for step in self.contexts[context].steps.values() {
                for (event, object) in
                    step.event.iter().flat_map(|(event, objects)| objects.iter().map(move |own| (event, own)))
                {
                    events.entry(object.clone()).or_default().entry(*event).or_default().push(context);
                }
                pending.extend(step.callees.iter().chain(&step.callbacks).filter(|&&next| seen.insert(next)));
            }
        }
        events
    }

    pub fn field_name(&self, field: LocationId) -> Option<&'a str> {
        let Location::Field(class, position) = self.linked.locations[field] else { return None };
        aspectj::written_field_name(&self.world.program.class(class).fields[position].name)
    }

    fn enter(&mut self, key: Key) -> Option<ContextId> {
        if self.depth == MAX_CALL_DEPTH || self.contexts.len() >= MAX_CONTEXTS && !self.ids.contains_key(&key) {
            self.is_complete = false;
            return None;
        }
        let fresh = || {
            self.contexts.push(Context {
                procedure: key.procedure,
                steps: BTreeMap::new(),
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

    fn analyse(&mut self, id: ContextId, key: &Key) {
        let operations = &self.linked.procedures[key.procedure].operations;
        let mut values: IndexVec<Value, Objects> = index_vec![Objects::new(); operations.len()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (value, operation) in operations.iter_enumerated() {
                let is_outside = id == 0
                    && !self.scope.insns.contains(&operation.insn)
                    && !matches!(operation.what, What::Copy | What::Merge);
                let mut objects = if is_outside { other() } else { self.evaluate(id, key, value, &values) };
                if let Some(root) = self.scope.objects.iter().position(|own| id == 0 && own.1 == value) {
                    objects = Objects::from([Object::Passed(root, SmallVec::new())]);
                }
                if matches!(operation.holds, Holds::Object | Holds::Immutable) && !objects.is_subset(&values[value]) {
                    values[value].extend(objects);
                    has_grown = true;
                }
            }
        }
        let returns = operations.iter().filter(|operation| matches!(operation.what, What::Return));
        for object in returns.flat_map(|operation| &operation.operands).flat_map(|&value| &values[value]) {
            self.is_stale |= self.contexts[id].result.insert(object.clone());
        }
    }

    fn evaluate(&mut self, id: ContextId, key: &Key, value: Value, values: &IndexVec<Value, Objects>) -> Objects {
        let operation = &self.linked.procedures[key.procedure].operations[value];
        let operands: Vec<Objects> = operation.operands.iter().map(|&operand| values[operand].clone()).collect();
        let (made, mut step) = (Object::Made(key.procedure, value), Step::default());
        let objects = match &operation.what {
            What::Parameter(position) => key.arguments.get(usize::from(*position)).cloned().unwrap_or_else(other),
            What::Copy | What::Merge => operands.iter().flatten().cloned().collect(),
            What::New(_) | What::NewArray => Objects::from([made]),
            What::Pack => {
                self.is_stale |= self.stores.store(
                    &Objects::from([made.clone()]),
                    None,
                    &operands.iter().flatten().cloned().collect(),
                );
                Objects::from([made])
            }
            What::Unpack { into_array: true } => operands.last().cloned().unwrap_or_default(),
            What::Unpack { into_array: false } => self.stores.load(operands.last().unwrap_or(&other()), None),
            What::Load(place) | What::Store(place) => {
                self.access(key.procedure, operation, *place, &operands, &mut step)
            }
            What::Call(call) => self.call((key.procedure, value), call, operands, &mut step),
            What::Proceed { takes_array } => {
                self.proceed(key, *takes_array, &operands, &mut step).unwrap_or_else(other)
            }
            What::Throw(_) => {
                operands.iter().flatten().for_each(|object| self.is_stale |= self.thrown.insert(object.clone()));
                Objects::new()
            }
            What::Catch => &self.thrown | &other(),
            What::StrayProceed => {
                self.is_complete = false;
                other()
            }
            _ => other(),
        };
        step.event.take_if(|(_, objects)| !objects.iter().any(|object| matches!(object, Object::Passed(..))));
        if step.event.is_some() || step.may_throw || step.callees.len() + step.callbacks.len() > 0 {
            self.contexts[id].steps.insert(value, step);
        }
        objects
    }

    fn access(
        &mut self,
        procedure: ProcedureId,
        operation: &Operation<'a>,
        place: Place<'a>,
        operands: &[Objects],
        step: &mut Step<'a>,
    ) -> Objects {
        let is_load = matches!(operation.what, What::Load(_));
        let (field, name) = match place {
            Place::Fixed(_) => {
                let field = operation.reads.first().or(operation.writes.first()).copied();
                (field, field.and_then(|field| self.field_name(field)))
            }
            Place::Inside => (None, self.name_inside(procedure, operation)),
            Place::Foreign(_) => return other(),
        };
        let base = operands.first().filter(|_| operands.len() > usize::from(!is_load)).cloned().unwrap_or_else(other);
        step.event = name.map(|name| (if is_load { Event::Read(name) } else { Event::Write(name) }, base.clone()));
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
    fn run(&mut self, key: Key) -> Option<ContextId> {
        let at_hand = key.shadow.iter().flat_map(|shadow| &shadow.2);
        let kept = self.stores.at_large().filter(|&(field, _)| self.facts.heap.may_read(key.procedure, field));
        let is_concerned = key
            .arguments
            .iter()
            .chain(at_hand)
            .chain(kept.map(|own| own.1))
            .flatten()
            .any(|object| self.stores.matters(object));
        is_concerned.then(|| self.enter(key)).flatten()
    }

    fn run_one_of(&mut self, keys: impl Iterator<Item = Key>, step: &mut Step<'a>) -> Objects {
        let mut result = Objects::new();
        for key in keys {
            let may_throw = self.facts.may_throw[key.procedure];
            let context = self.run(key);
            step.may_throw |= may_throw && context.is_none();
            step.callees.extend(context);
            step.has_other_callee |= context.is_none();
            result.extend(context.map_or_else(other, |context| self.contexts[context].result.clone()));
        }
        result
    }

    fn call(
        &mut self,
        (caller, value): (ProcedureId, Value),
        call: &'a Call<'a>,
        mut operands: Vec<Objects>,
        step: &mut Step<'a>,
    ) -> Objects {
        let plain = |procedure, arguments: &[Objects]| Key { procedure, arguments: arguments.to_vec(), shadow: None };
        if let Some(around) = &call.around {
            let state = operands.split_off(around.first_state);
            let advice = call
                .targets
                .first()
                .map(|&advice| Key { shadow: Some((caller, value, state.clone())), ..plain(advice, &operands) });
            return self.run_one_of(advice.or(around.beneath.map(|beneath| plain(beneath, &state))).into_iter(), step);
        }
        step.event = self
            .written_name(caller, call)
            .zip(operands.first())
            .map(|(name, receiver)| (Event::Call(name), receiver.clone()));
        let mut result = self.run_one_of(call.targets.iter().map(|&target| plain(target, &operands)), step);
        if call.models.is_empty() {
            return result;
        }
        step.has_other_callee = true;
        let returns_receiver = call.models.iter().all(|model| model.outcome == Outcome::Receiver);
        result.extend(operands.first().filter(|_| returns_receiver).cloned().unwrap_or_else(other));
        // An immutable object has no method of the program's to call back.
        let operations = &self.linked.procedures[caller].operations;
        let objects = operands
            .into_iter()
            .zip(&operations[value].operands)
            .filter(|own| operations[*own.1].holds == Holds::Object);
        let given: Objects = objects.flat_map(|own| own.0).chain([Object::Other]).collect();
        // A varargs array has its elements looked at.
        let given = &given | &self.stores.load(&given, None);
        step.may_throw |= call.callbacks.iter().any(|&own| self.facts.may_throw[own]);
        let hubs = call.callbacks.iter().flat_map(|&own| self.linked.procedures[own].calls());
        let callbacks: Vec<ProcedureId> =
            hubs.flat_map(|(_, own)| own.targets.iter().copied()).take(MAX_CALLBACKS + 1).collect();
        if callbacks.len() > MAX_CALLBACKS {
            self.is_complete &= !given.iter().any(|object| self.stores.matters(object));
            return result;
        }
        for callback in callbacks {
            let context = self.run(plain(callback, std::slice::from_ref(&given)));
            step.callbacks.extend(context);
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

    fn proceed(&mut self, key: &Key, takes_array: bool, operands: &[Objects], step: &mut Step<'a>) -> Option<Objects> {
        let (host, value, state) = key.shadow.as_ref()?;
        let shadow = &self.linked.procedures[*host].operations[*value];
        let (around, mut arguments) = (shadow.call()?.around.as_ref()?, state.clone());
        for (argument, given) in operands.iter().skip(1).enumerate() {
            let replaced = around.replaced_by(argument, &shadow.operands);
            match replaced[..] {
                _ if takes_array => arguments.iter_mut().for_each(|own| own.extend(self.stores.load(given, None))),
                [only] => arguments[only] = given.clone(),
                _ => replaced.iter().for_each(|&own| arguments[own].extend(given.iter().cloned())),
            }
        }
        Some(self.run_one_of([Key { procedure: around.beneath?, arguments, shadow: None }].into_iter(), step))
    }
}
