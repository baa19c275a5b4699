//! Which object an operand may be, found by following its producers back to the variables that the code starts with.

use crate::effects::{FieldKey, Object, Place, Root};
use crate::region::is_live;
use crate::scan::Scan;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::{FieldOp, Insn, Invoke, Kind, Op, Slot};
use ddst_jdk::models::Outcome;
use ddst_program::MethodId;
use smallvec::{SmallVec, smallvec};

pub(crate) type Objects = SmallVec<[Object; 2]>;

/// An operand that may be more objects than this is taken for any.
const MAX_OBJECTS: usize = 6;
/// Bounds the recursion in a long chain of calls or assignments.
const MAX_DEPTH: usize = 64;

impl<'a> Scan<'_, 'a> {
    /// Empty if the operand is no reference, or is an object that this code has made.
    pub fn operand(&mut self, insn: Insn, operand: usize) -> Objects {
        let producers = self.body.operands.of_insn(insn).get(operand).cloned().unwrap_or_default();
        distinct(producers.into_iter().flat_map(|producer| self.result_of(producer)))
    }

    fn result_of(&mut self, insn: Insn) -> Objects {
        if let Some(known) = self.results.get(&insn) {
            return known.clone();
        }
        // A loop such as `node = node.next` comes back here while the answer is still open.
        self.results.insert(insn, smallvec![Object::Unknown]);
        if self.depth == MAX_DEPTH {
            return smallvec![Object::Unknown];
        }
        self.depth += 1;
        let objects = match self.body.code.ops[insn] {
            Op::Load(Kind::Reference, slot) => self.local(slot),
            Op::CheckCast(_) => self.operand(insn, 0),
            Op::ArrayLoad(Kind::Reference) => self.operand(insn, 0).into_iter().map(Object::inside).collect(),
            Op::Get(access) if access.kind == Kind::Reference => self.in_field(insn, access),
            Op::Invoke(invoke) if invoke.result == Some(Kind::Reference) => self.returned_by(insn, invoke),
            _ => Objects::new(),
        };
        self.depth -= 1;
        self.results.insert(insn, objects.clone());
        objects
    }

    /// What the local held at the start, and whatever the code stores in it.
    fn local(&mut self, slot: Slot) -> Objects {
        let is_given = self.region.starts.iter().any(|&start| is_live(self.body, slot, start));
        let given = is_given.then(|| Object::At(Place { root: Root::Local(slot), path: SmallVec::new() }));
        let (region, body) = (self.region, self.body);
        let stores = region.insns.iter().filter(|&&insn| body.code.ops[insn] == Op::Store(Kind::Reference, slot));
        distinct(given.into_iter().chain(stores.flat_map(|&store| self.operand(store, 0))))
    }

    pub fn field(&self, access: FieldOp) -> Option<FieldKey> {
        let member = self.program.class(self.class).pool.member(access.field).ok()?;
        let (class, position) = self.program.resolve_field(self.class, member).traced()?;
        Some(FieldKey { class, position })
    }

    fn in_field(&mut self, insn: Insn, access: FieldOp) -> Objects {
        match self.field(access) {
            Some(field) if access.is_static => {
                smallvec![Object::At(Place { root: Root::Static(field), path: SmallVec::new() })]
            }
            Some(field) => follow(self.operand(insn, 0), &[field]),
            None => self.operand(insn, 0).into_iter().map(Object::inside).collect(),
        }
    }

    fn returned_by(&mut self, insn: Insn, invoke: Invoke) -> Objects {
        let Some((callee, callees)) = self.callees(invoke) else { return Objects::new() };
        let mut objects = Objects::new();
        for &method in &callees.traced {
            for result in self.summary(method).results.keys() {
                objects.extend(match result {
                    Object::At(place) => self.bound(insn, method, 0, place),
                    Object::Within(place) => {
                        self.bound(insn, method, 0, place).into_iter().map(Object::inside).collect()
                    }
                    other => smallvec![other.clone()],
                });
            }
        }
        match callees.untraced.map(|owner| self.model(callee, owner, invoke).outcome) {
            Some(Outcome::Receiver) => objects.extend(self.operand(insn, 0)),
            Some(Outcome::View | Outcome::Element | Outcome::Link) => {
                objects.extend(self.operand(insn, 0).into_iter().map(Object::inside))
            }
            _ => objects.extend(callees.is_unloaded.then_some(Object::Unknown)),
        }
        distinct(objects)
    }

    /// The objects that a place in `callee` stands for at a call. Its first `skipped` parameters are not passed there.
    pub fn bound(&mut self, call: Insn, callee: MethodId, skipped: usize, place: &Place) -> Objects {
        let Root::Local(slot) = place.root else { return smallvec![Object::At(place.clone())] };
        let member = self.program.member(callee);
        let signature = Signature::parse(&member.descriptor).ok();
        let position = signature.and_then(|it| it.locals(member.is_static()).position(|local| local.0 == slot));
        match position.and_then(|position| position.checked_sub(skipped)) {
            Some(operand) if operand < self.body.operands.of_insn(call).len() => {
                follow(self.operand(call, operand), &place.path)
            }
            // A lambda's own parameter.
            Some(_) => follow(smallvec![Object::Unknown], &place.path),
            None => Objects::new(),
        }
    }
}

fn follow(objects: Objects, path: &[FieldKey]) -> Objects {
    match path.last() {
        // A new object can hold an old one.
        Some(&last) if objects.is_empty() => smallvec![Object::Behind(last)],
        _ => objects.into_iter().map(|object| path.iter().copied().fold(object, Object::then)).collect(),
    }
}

fn distinct(objects: impl IntoIterator<Item = Object>) -> Objects {
    let mut kept = Objects::new();
    for object in objects {
        let object = if kept.len() < MAX_OBJECTS || kept.contains(&object) { object } else { Object::Unknown };
        if !kept.contains(&object) {
            kept.push(object);
        }
    }
    kept
}
