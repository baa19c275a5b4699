//! Collects the effects of a region of one method, given the summaries of its callees so far.

use crate::analyser::Summaries;
use crate::dispatch::{Callees, Dispatcher};
use crate::effects::{Effects, FieldKey, Object, Root, Throw, Write};
use crate::objects::Objects;
use crate::region::Region;
use ddst_answer::Provenance;
use ddst_bytecode::{Arithmetic, Body, Dispatch, Insn, Invoke, Kind, MemberRef, Op};
use ddst_jdk::models::{Builtin, Mode, Model, Models};
use ddst_program::control_dependence::is_subclass;
use ddst_program::{ClassId, MethodId, Program};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;
use std::rc::Rc;

/// Beyond this many writes, further ones are to any object's field. A library's further ones are not followed.
const MAX_WRITES: usize = 48;
/// Where a call may enter more methods than this, what they write beyond their parameters is to any object's field.
/// Decorators that call each other would otherwise give every order in which they can be stacked.
const MAX_TOLD_APART: usize = 4;
/// Beyond this many exceptions, any may be thrown.
const MAX_THROWS: usize = 16;

const NULL_POINTER: &str = "java/lang/NullPointerException";

/// An instruction of some method.
type Site = (MethodId, Insn);

/// One pass over a region.
pub(crate) struct Scan<'s, 'a> {
    pub program: &'a Program,
    models: &'a Models,
    dispatcher: &'s mut Dispatcher<'a>,
    summaries: &'s Summaries<'a>,
    method: MethodId,
    pub class: ClassId,
    pub body: &'a Body,
    pub region: &'s Region,
    is_of_library: bool,
    /// The objects that each instruction may produce, as far as that has been asked.
    pub results: FxHashMap<Insn, Objects>,
    pub depth: usize,
    pub effects: Effects<'a>,
    /// The methods whose summaries the effects rest on.
    pub consulted: Vec<MethodId>,
}

impl<'s, 'a> Scan<'s, 'a> {
    /// Adds to the `effects` that an earlier pass has found.
    pub fn run(
        (program, models): (&'a Program, &'a Models),
        dispatcher: &'s mut Dispatcher<'a>,
        summaries: &'s Summaries<'a>,
        (method, body, region): (MethodId, &'a Body, &'s Region),
        effects: Effects<'a>,
    ) -> Self {
        let class = program.owner(method);
        let mut scan = Scan {
            program,
            models,
            dispatcher,
            summaries,
            method,
            class,
            body,
            region,
            is_of_library: program.provenance_of(class) == Provenance::Library,
            results: FxHashMap::default(),
            depth: 0,
            effects,
            consulted: Vec::new(),
        };
        // The code's own effects come first, so that they are within the limits and are the ones that get named.
        region.insns.iter().for_each(|&insn| scan.instruction(insn));
        for &insn in &region.insns {
            if let Op::Invoke(invoke) = body.code.ops[insn] {
                scan.call(insn, invoke);
            }
        }
        scan
    }

    fn instruction(&mut self, insn: Insn) {
        let site = (self.method, insn);
        match self.body.code.ops[insn] {
            Op::Store(_, slot) | Op::Increment(slot, _) => {
                _ = self.effects.writes.entry(Write::Local(slot)).or_insert(site)
            }
            Op::Put(access) if access.is_static => self.write(self.field(access).map(Write::Static), site),
            Op::Put(access) => {
                let (field, objects) = (self.field(access), self.operand(insn, 0));
                let write = |object: Object| match field {
                    Some(field) => Some(object.write_field(field)),
                    None => object.write_contents(),
                };
                self.write(objects.into_iter().filter_map(write), site);
                self.dereference(insn);
            }
            Op::Get(access) if !access.is_static => self.dereference(insn),
            Op::ArrayLength => self.dereference(insn),
            ref op @ (Op::ArrayLoad(_) | Op::ArrayStore(_)) => {
                if matches!(op, Op::ArrayStore(_)) {
                    self.change(insn, 0);
                }
                self.dereference(insn);
                self.throw(insn, Throw::ByJvm("java/lang/ArrayIndexOutOfBoundsException"), site);
            }
            Op::Compute { what: Arithmetic::Divide, .. } => {
                self.throw(insn, Throw::ByJvm("java/lang/ArithmeticException"), site)
            }
            Op::CheckCast(_) => self.throw(insn, Throw::ByJvm("java/lang/ClassCastException"), site),
            Op::Throw => {
                let producer = self.body.operands.sole_producer(insn, 0).map(|producer| &self.body.code.ops[producer]);
                let pool = &self.program.class(self.class).pool;
                let class = if let Some(Op::New(made)) = producer { pool.class_name(*made).ok() } else { None };
                if !self.ends_finally(insn) {
                    self.throw(insn, Throw::Explicit(class), site);
                }
            }
            Op::Return(Some(Kind::Reference)) => {
                let results = self.operand(insn, 0);
                let is_full = self.effects.results.len() >= MAX_THROWS;
                self.effects
                    .results
                    .extend(results.into_iter().map(|it| (if is_full { Object::Unknown } else { it }, ())));
            }
            _ => {}
        }
    }

    /// A `finally` block only throws on what has been counted where it was first thrown.
    fn ends_finally(&self, throw: Insn) -> bool {
        let ops = &self.body.code.ops;
        let Some(&Op::Load(kind, slot)) = self.body.operands.sole_producer(throw, 0).map(|load| &ops[load]) else {
            return false;
        };
        let mut handlers = self.body.code.handlers.iter().filter(|handler| handler.catch_type.is_none());
        handlers.any(|handler| ops[handler.target] == Op::Store(kind, slot))
    }

    fn dereference(&mut self, insn: Insn) {
        let has_this = !self.program.member(self.method).is_static();
        let may_be_null = |object: &Object| !matches!(object, Object::At(place) if has_this && place.root == Root::Local(0) && place.path.is_empty());
        if !self.effects.throws.contains_key(&Throw::ByJvm(NULL_POINTER))
            && self.operand(insn, 0).iter().any(may_be_null)
        {
            self.throw(insn, Throw::ByJvm(NULL_POINTER), (self.method, insn));
        }
    }

    fn change(&mut self, insn: Insn, operand: usize) {
        let objects = self.operand(insn, operand);
        self.write(objects.into_iter().filter_map(Object::write_contents), (self.method, insn));
    }

    fn write(&mut self, writes: impl IntoIterator<Item = Write>, site: Site) {
        for write in writes {
            let is_full = self.effects.writes.len() >= MAX_WRITES && !self.effects.writes.contains_key(&write);
            let write = match write {
                Write::Field(_, field) if is_full => Write::AnyObject(field),
                Write::Contents(place) if is_full && !place.path.is_empty() => {
                    Write::AnyObject(place.path[place.path.len() - 1])
                }
                write => write,
            };
            // A library has too many fields, written in too many places, for a guess at any object to tell much.
            let is_followed = match write {
                Write::AnyObject(field) => !self.is_of_library && !self.is_librarys(field),
                Write::AnyStatic => !self.is_of_library,
                _ => !(is_full && self.is_of_library),
            };
            if is_followed {
                self.effects.writes.entry(write).or_insert(site);
            }
        }
    }

    fn is_librarys(&self, field: FieldKey) -> bool {
        self.program.provenance_of(field.class) == Provenance::Library
    }

    /// `site` throws, and the exception comes out of `insn` unless this method is sure to catch it.
    fn throw(&mut self, insn: Insn, throw: Throw<'a>, site: Site) {
        if self.effects.throws.contains_key(&throw) {
            return;
        }
        let pool = &self.program.class(self.class).pool;
        let mut caught =
            self.body.code.handlers_at(insn).filter_map(|handler| pool.class_name(handler.catch_type?).ok());
        let thrown = match throw {
            Throw::Explicit(class) => class,
            Throw::ByJvm(class) => Some(class),
            Throw::ByUntraced | Throw::ByUnloaded => None,
        };
        let is_caught = |caught| thrown.and_then(|it| is_subclass(self.program, self.class, it, caught)) == Some(true);
        if !caught.any(is_caught) {
            let is_full = self.effects.throws.len() >= MAX_THROWS && matches!(throw, Throw::Explicit(_));
            self.effects.throws.entry(if is_full { Throw::Explicit(None) } else { throw }).or_insert(site);
        }
    }

    /// The method that a call names, and what it may enter. `None` for a dynamic call site.
    pub fn callees(&mut self, invoke: Invoke) -> Option<(MemberRef<'a>, Rc<Callees<'a>>)> {
        let callee = self.program.class(self.class).pool.member(invoke.method).ok();
        let callee = callee.filter(|_| invoke.dispatch != Dispatch::Dynamic)?;
        let is_virtual = matches!(invoke.dispatch, Dispatch::Virtual | Dispatch::Interface);
        Some((callee, self.dispatcher.callees(self.class, callee, is_virtual)))
    }

    pub fn summary(&mut self, method: MethodId) -> Rc<Effects<'a>> {
        self.consulted.push(method);
        self.summaries.get(&method).cloned().unwrap_or_default()
    }

    pub fn model(&self, callee: MemberRef<'a>, owner: &'a str, invoke: Invoke) -> &'a Model {
        let callee = MemberRef { owner, ..callee };
        if invoke.has_receiver() { self.models.of(callee) } else { self.models.of_static(callee) }
    }

    fn call(&mut self, insn: Insn, invoke: Invoke) {
        let class = self.program.class(self.class);
        // Whoever makes a lambda is taken to call it, with the values that it captures.
        if let Some(target) = class.lambda_target(invoke.method).and_then(|target| class.pool.member(target).ok()) {
            let callees = self.dispatcher.callees(self.class, target, false);
            self.apply(insn, &callees.traced, usize::from(target.name == "<init>"));
            if callees.untraced.is_some_and(|owner| self.models.of(MemberRef { owner, ..target }).may_change(0)) {
                self.change(insn, 0);
            }
        }
        let Some((callee, callees)) = self.callees(invoke) else { return };
        let (site, operands) = ((self.method, insn), 0..self.body.operands.of_insn(insn).len());
        if invoke.has_receiver() {
            self.dereference(insn);
        }
        self.apply(insn, &callees.traced, 0);
        if let Some(owner) = callees.untraced {
            let model = self.model(callee, owner, invoke);
            for operand in operands.clone().filter(|&operand| model.may_change(operand)) {
                // Moving an iterator on does not change what it is a view of.
                let is_changed = |object: &Object| model.mode(operand) != Mode::Step || matches!(object, Object::At(_));
                let objects = self.operand(insn, operand).into_iter().filter(is_changed);
                self.write(objects.filter_map(Object::write_contents), site);
            }
            if model.builtin == Some(Builtin::FieldSet) {
                let objects = self.operand(insn, 1);
                self.write(objects.into_iter().filter_map(Object::write_everything), site);
            }
            if may_refuse(MemberRef { owner, ..callee }) {
                self.throw(insn, Throw::ByUntraced, site);
            }
        }
        if callees.is_unloaded && !is_making_exception(callee) && !self.is_of_library {
            let objects = Vec::from_iter(operands.flat_map(|operand| self.operand(insn, operand)));
            self.write(objects.into_iter().filter_map(Object::write_everything), site);
            self.write([Write::AnyStatic], site);
            self.throw(insn, Throw::ByUnloaded, site);
        }
    }

    /// Adds the effects of the methods that a call may enter, with its operands in place of their parameters.
    fn apply(&mut self, call: Insn, callees: &[MethodId], skipped: usize) {
        let Some(&first) = callees.first() else { return };
        let summaries = Vec::from_iter(callees.iter().map(|&callee| self.summary(callee)));
        let mut seen = FxHashSet::default();
        // Overrides have the same parameters, and mostly the same effects.
        for (write, &site) in summaries.iter().flat_map(|it| &it.writes).filter(|(write, _)| seen.insert(*write)) {
            let (Write::Field(place, _) | Write::Contents(place) | Write::Everything(place)) = write else {
                self.write([write.clone()], site);
                continue;
            };
            let objects = match place.path.last() {
                Some(&last) if callees.len() > MAX_TOLD_APART => smallvec![Object::Behind(last)],
                _ => self.bound(call, first, skipped, place),
            };
            let rebased = |object: Object| match write {
                Write::Field(_, field) => Some(object.write_field(*field)),
                Write::Contents(_) => object.write_contents(),
                _ => object.write_everything(),
            };
            self.write(objects.into_iter().filter_map(rebased), site);
        }
        for (&throw, &site) in summaries.iter().flat_map(|summary| &summary.throws) {
            self.throw(call, throw, site);
        }
    }
}

fn is_making_exception(callee: MemberRef<'_>) -> bool {
    callee.name == "<init>" && (callee.owner.ends_with("Exception") || callee.owner.ends_with("Error"))
}

/// Whether an untraced method may throw for some operands. Printing, boxing and building a message do not.
fn may_refuse(callee: MemberRef<'_>) -> bool {
    let is_boxing = callee.name == "valueOf" && !callee.descriptor.starts_with("(Ljava/lang/String;");
    let builds_text = callee.owner.starts_with("java/lang/StringBu") && matches!(callee.name, "append" | "<init>");
    let is_harmless = matches!(callee.name, "print" | "println" | "toString" | "equals" | "hashCode" | "getClass")
        || matches!(callee.name, "length" | "size" | "isEmpty")
        || callee.name == "<init>" && callee.descriptor == "()V";
    !(is_boxing || builds_text || is_harmless || is_making_exception(callee))
}
