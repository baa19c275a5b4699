//! Whom a call can reach. For a traced type, that is each subtype that has instances (rapid type analysis). The
//! subtypes of an untraced type are not known, so there the receiver's region decides.

use super::regions::{Inhabitant, Mark};
use super::{Linker, OperationId};
use crate::sdg::lift::LambdaShape;
use crate::sdg::location::RegionId;
use crate::sdg::procedure::{Call, OperationKind, Origin, ProcedureId};
use ddst_aspectj::is_runtime;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::{Access, Dispatch, MemberRef};
use ddst_jdk::models::Model;
use ddst_jdk::packages::is_jdk;
use ddst_program::statement::Sort;
use ddst_program::{ANNOTATION, ClassId, MethodId, Resolved};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::rc::Rc;

pub const OBJECT: &str = "java/lang/Object";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Receivers {
    SubtypesOf(ClassId),
    In(RegionId),
}

#[derive(Default)]
struct Selection<'a> {
    targets: BTreeSet<ProcedureId>,
    /// Whether some traced class has the method from untraced code.
    is_inherited: bool,
    /// The models that the untraced classes among the receivers have for the method.
    own_models: SmallVec<[&'a Model; 1]>,
}

/// This caches the targets and the models of virtual calls.
#[derive(Default)]
pub struct Memo<'a> {
    /// These hold for one round only, since regions grow and merge.
    selections: FxHashMap<(Receivers, MemberRef<'a>), Rc<Selection<'a>>>,
    models: FxHashMap<MemberRef<'a>, &'a Model>,
    methods: FxHashMap<(ClassId, &'a str, &'a str), Option<MethodId>>,
}

impl Memo<'_> {
    pub fn start_round(&mut self) {
        self.selections.clear();
    }
}

impl<'a> Linker<'_, 'a> {
    pub(super) fn call_mut(&mut self, OperationId { procedure, value }: OperationId) -> Option<&mut Call<'a>> {
        if let OperationKind::Call(call) = &mut self.procedures[procedure].operations[value].kind {
            Some(call)
        } else {
            None
        }
    }

    /// Settles a call that has one traced target, and leaves any other to the rounds.
    pub(super) fn begin_call(&mut self, at: OperationId) {
        let (program, host) = (self.world.program, self.host(at.procedure));
        let Some(call) = self.procedures[at.procedure].operations[at.value].call() else { return };
        if call.around.is_some() {
            self.connect_around(at);
            return;
        }
        let (callee, dispatch) = (call.callee, call.dispatch);
        self.note_use(host, callee.owner);
        self.note_look_up(at);
        let is_exact = |&method: &MethodId| match dispatch {
            Dispatch::Static | Dispatch::Special => true,
            Dispatch::Virtual | Dispatch::Interface => program.member(method).access.has(Access::PRIVATE),
            Dispatch::Dynamic => false,
        };
        let exact = program.resolve_method(host, callee).traced().filter(is_exact);
        match exact.and_then(|method| self.procedure_of(method)) {
            Some(target) => {
                self.connect(at, target);
                self.call_mut(at).into_iter().for_each(|call| call.targets = vec![target]);
            }
            None => self.open_calls.push(at),
        }
    }

    pub(super) fn resolve(&mut self, at: OperationId) -> Option<()> {
        let (program, host) = (self.world.program, self.host(at.procedure));
        let call = self.procedures[at.procedure].operations[at.value].call()?;
        let (callee, is_virtual) = (call.callee, matches!(call.dispatch, Dispatch::Virtual | Dispatch::Interface));
        let receiver = self.operand_regions(at).first().copied().flatten().filter(|_| is_virtual);
        let declared = self.world.class(host, callee.owner);
        let receivers =
            declared.map(Receivers::SubtypesOf).or(receiver.map(|region| Receivers::In(self.regions.root(region))));
        let selection =
            receivers.filter(|_| is_virtual).map(|receivers| self.select(receivers, callee)).unwrap_or_default();
        selection.targets.iter().for_each(|&target| self.connect(at, target));

        let is_annotation = declared.is_some_and(|class| program.is_annotation(class));
        let owner = match program.resolve_method(host, callee) {
            _ if is_annotation => ANNOTATION,
            Resolved::Untraced(owner) => owner,
            Resolved::Traced(_) => callee.owner,
        };
        let model = self.model_of(MemberRef { owner, ..callee });
        let mut has = |mark| receiver.is_some_and(|region| self.regions.is_marked(region, mark));
        let may_be_untraced = match declared {
            _ if !is_virtual || selection.is_inherited || is_annotation => true,
            Some(class) => program.class(class).access.has(Access::INTERFACE) && has(Mark::Proxy),
            // The worst case would bring together all that is passed to any function.
            None => {
                !model.is_assumed
                    || receiver.is_none()
                    || has(Mark::Untraced)
                    || self.has_rested && selection.targets.is_empty()
            }
        };
        let mut models = selection.own_models.clone();
        models.retain(|other| *other != model);
        models.extend(may_be_untraced.then_some(model));
        if !models.is_empty() {
            self.use_library(at, owner, &models);
        }
        let operation = &mut self.procedures[at.procedure].operations[at.value];
        if operation.sort == Sort::Code && models.iter().any(|model| model.is_assumed) {
            operation.sort = Sort::Assumed;
        }
        let call = self.call_mut(at)?;
        call.targets = selection.targets.iter().copied().collect();
        // What an earlier round has found stays possible.
        models.retain(|model| !call.models.contains(model));
        call.models.extend(models);
        Some(())
    }

    fn model_of(&mut self, method: MemberRef<'a>) -> &'a Model {
        let models = self.world.models;
        self.dispatch.models.entry(method).or_insert_with(|| match models.of(method) {
            // The runtime is seldom on the class path, and is known to use no field of the program.
            model if model.is_assumed && is_runtime(method.owner) => Model::ASSUMED,
            model => model,
        })
    }

    fn select(&mut self, receivers: Receivers, callee: MemberRef<'a>) -> Rc<Selection<'a>> {
        if let Some(known) = self.dispatch.selections.get(&(receivers, callee)) {
            return known.clone();
        }
        let inhabitants = match receivers {
            Receivers::SubtypesOf(class) => {
                let classes = || self.instances.get(&class).into_iter().flatten();
                let lambdas = classes().filter_map(|subtype| self.lambdas.get(subtype)).flatten();
                let lambdas = lambdas.map(|&(method, insn)| Inhabitant::Lambda(method, insn));
                classes().copied().map(Inhabitant::Traced).chain(lambdas).collect()
            }
            Receivers::In(region) => self.regions.inhabitants(region),
        };
        let (program, mut selection) = (self.world.program, Selection::default());
        let is_declared = matches!(receivers, Receivers::SubtypesOf(_));
        for inhabitant in inhabitants {
            match inhabitant {
                Inhabitant::Traced(class)
                    if is_declared || callee.owner == OBJECT || self.foreign_supertypes(class).next().is_some() =>
                {
                    let target = self
                        .method_of(class, callee.name, callee.descriptor)
                        .and_then(|method| self.procedure_of(method));
                    selection.targets.extend(target);
                    selection.is_inherited |= target.is_none() && !program.class(class).access.has(Access::INTERFACE);
                }
                Inhabitant::Traced(_) => {}
                Inhabitant::Lambda(method, insn) => {
                    let count = |method: MemberRef<'_>| {
                        Signature::parse(method.descriptor).ok().map(|signature| signature.parameters.len())
                    };
                    let fits = |shape: LambdaShape<'_>| {
                        (shape.implements.name, count(shape.implements)) == (callee.name, count(callee))
                    };
                    if LambdaShape::of(self.world, method, insn).is_some_and(fits) {
                        selection.targets.insert(self.procedure(Origin::Lambda(method, insn)));
                    } else if let Receivers::SubtypesOf(interface) = receivers {
                        selection.is_inherited |= self.method_of(interface, callee.name, callee.descriptor).is_none();
                    }
                }
                // A `Queue` may be a `PriorityQueue`. A region can also hold classes that are no `Queue` at all.
                Inhabitant::Untraced(owner) if is_container(owner) && is_container(callee.owner) || !is_jdk(owner) => {
                    let model = self.model_of(MemberRef { owner, ..callee });
                    let is_new = !model.is_assumed && !selection.own_models.contains(&model);
                    selection.own_models.extend(is_new.then_some(model));
                }
                Inhabitant::Untraced(_) => {}
            }
        }
        self.dispatch.selections.entry((receivers, callee)).or_insert(Rc::new(selection)).clone()
    }

    /// The method that a call on an instance of `class` runs, if a traced class has it (JVMS 5.4.6).
    pub(super) fn method_of(&mut self, class: ClassId, name: &'a str, descriptor: &'a str) -> Option<MethodId> {
        let program = self.world.program;
        *self.dispatch.methods.entry((class, name, descriptor)).or_insert_with(|| {
            let declared = |class| program.declared_method(class, name, descriptor);
            let is_selectable = |&method: &MethodId| {
                !program.member(method).access.has(Access::ABSTRACT | Access::STATIC | Access::PRIVATE)
            };
            let candidates: Vec<MethodId> =
                program.supertypes(class).into_iter().filter_map(declared).filter(is_selectable).collect();
            let is_default = |method| program.class(program.owner(method)).access.has(Access::INTERFACE);
            let overrides =
                |one, other| one != other && program.supertypes(program.owner(one)).contains(&program.owner(other));
            candidates
                .iter()
                .copied()
                .find(|&method| !is_default(method) || !candidates.iter().any(|&other| overrides(other, method)))
        })
    }

    /// The untraced classes and interfaces that a class extends directly or by way of traced ones, `Object` aside.
    pub(super) fn foreign_supertypes(&self, class: ClassId) -> impl Iterator<Item = &'a str> {
        let (world, program) = (self.world, self.world.program);
        let parents = program.supertypes(class).into_iter().map(|supertype| program.class(supertype));
        let parents =
            parents.flat_map(|supertype| supertype.super_name.iter().chain(&supertype.interfaces)).map(|name| &**name);
        parents.filter(move |&name| name != OBJECT && world.class(class, name).is_none())
    }
}

fn is_container(class: &str) -> bool {
    let kinds = [
        "Collection",
        "Iterable",
        "List",
        "Set",
        "Map",
        "Queue",
        "Deque",
        "Properties",
        "Hashtable",
        "Vector",
        "Stack",
    ];
    kinds.iter().any(|kind| class.ends_with(kind))
}
