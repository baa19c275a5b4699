//! Which annotations a statement asks reflection for, as far as the constants in its method say.

use super::Representation;
use crate::catalog::PointcutScope;
use crate::proxies::{Bindings, Bound, Interceptor};
use ddst_bytecode::descriptor::{Signature, class_name, result_of};
use ddst_bytecode::{Annotation, Body, Insn, Literal, MemberRef, Op, Pool};
use ddst_program::statement::{Sort, Statement};
use ddst_program::translation::{Act, Application, Role};
use ddst_program::{MethodId, Program, Resolved};
use rustc_hash::FxHashSet;

/// How many copies and casts a constant is followed through.
const MAX_COPIES: usize = 8;

/// The classes whose field `TYPE` is the class of a primitive type, and that type.
const PRIMITIVES: [(&str, &str); 8] = [
    ("java/lang/Boolean", "Z"),
    ("java/lang/Byte", "B"),
    ("java/lang/Character", "C"),
    ("java/lang/Double", "D"),
    ("java/lang/Float", "F"),
    ("java/lang/Integer", "I"),
    ("java/lang/Long", "J"),
    ("java/lang/Short", "S"),
];

/// A request for annotations. In all of it, `None` stands for what is not known.
pub(super) struct LookUp<'a> {
    /// The type that is asked for.
    pub annotation: Option<&'a str>,
    pub place: Place<'a>,
}

/// What is asked for its annotations.
pub(super) enum Place<'a> {
    Anywhere,
    Class(Option<&'a str>),
    Member {
        class: Option<&'a str>,
        name: Option<&'a str>,
        /// Their descriptors.
        parameters: Option<Vec<Option<String>>>,
        is_field: bool,
        of_parameter: bool,
    },
}

impl LookUp<'_> {
    /// Whether it names both the type and the place.
    pub fn is_exact(&self) -> bool {
        self.annotation.is_some()
            && matches!(self.place, Place::Class(Some(_)) | Place::Member { class: Some(_), name: Some(_), .. })
    }
}

impl<'a> Place<'a> {
    /// The member of an application's shadow.
    fn of_shadow(application: &'a Application, of_parameter: bool) -> Place<'a> {
        Place::of_member(application.member.as_member_ref(), of_parameter)
    }

    fn of_method(program: &'a Program, method: MethodId, of_parameter: bool) -> Place<'a> {
        let (owner, member) = (&program.class(program.owner(method)).name, program.member(method));
        Place::of_member(MemberRef { owner, name: &member.name, descriptor: &member.descriptor }, of_parameter)
    }

    fn of_member(member: MemberRef<'a>, of_parameter: bool) -> Place<'a> {
        let signature = Signature::parse(member.descriptor).ok();
        Place::Member {
            class: Some(member.owner),
            name: Some(member.name),
            is_field: signature.is_none(),
            parameters: signature.map(|it| it.parameters.iter().map(|own| Some(own.descriptor.to_owned())).collect()),
            of_parameter,
        }
    }
}

impl Representation<'_> {
    /// The look-ups that a statement of `slice` stands for.
    pub(super) fn look_ups(&self, statement: Statement, slice: &FxHashSet<Statement>) -> Vec<LookUp<'_>> {
        let Statement { method, insn, .. } = statement;
        let (program, translation) = (self.program, self.translation(method));
        let Some(body) = program.body(method) else { return Vec::new() };
        if let Act::BindConstant(id) = translation.meanings[insn].act {
            return self.bound_as_constant(method, &translation.applications[id]);
        }
        let constants = Constants { body, pool: &program.class(program.owner(method)).pool };
        let asks = |callee: &MemberRef<'_>| {
            callee.name.contains("Annotation")
                && result_of(callee.descriptor).len() > 1
                && matches!(program.resolve_method(program.owner(method), *callee), Resolved::Untraced(_))
        };
        let Some(callee) = constants.callee(insn).filter(asks) else { return Vec::new() };
        if !callee.owner.starts_with("java/lang/") {
            return vec![LookUp { annotation: None, place: Place::Anywhere }];
        }
        let (annotation, of_parameter) = (constants.class(insn, 1), callee.name == "getParameterAnnotations");
        let maker = constants.source(insn, 0).and_then(|maker| Some((maker, constants.callee(maker)?)));
        let is_of_join_point = maker.is_some_and(|(_, maker)| maker.owner.starts_with("org/aspectj/lang/reflect/"));
        let mut places = match translation.role {
            Role::Advice(advice) if is_of_join_point && callee.owner != "java/lang/Class" => {
                let woven = self.applications_in(slice, advice).map(|it| Place::of_shadow(it, of_parameter));
                let proxied = slice.iter().filter(|statement| statement.sort == Sort::Intercepted(advice));
                woven
                    .chain(proxied.map(|statement| Place::of_method(program, statement.method, of_parameter)))
                    .collect()
            }
            _ => Vec::new(),
        };
        if places.is_empty() {
            places.push(match maker.and_then(|(call, maker)| constants.member(call, maker.name, of_parameter)) {
                Some(member) => member,
                None if callee.owner == "java/lang/Class" => Place::Class(constants.class(insn, 0)),
                None => Place::Anywhere,
            });
        }
        places.into_iter().map(|place| LookUp { annotation, place }).collect()
    }

    /// The annotation that a proxy has bound, or that has asked for an interceptor.
    pub(super) fn look_ups_of_proxy(&self, Statement { method, sort, .. }: Statement) -> Option<LookUp<'_>> {
        let program = self.program;
        let (annotation, class, member) = match sort {
            Sort::Intercepted(advice) => {
                let request = Interceptor::at(program, advice)?.known?.request_at(program, method)?;
                (request.annotation, request.class, request.method)
            }
            Sort::BoundAnnotation(advice, position) => {
                let parameters = Signature::parse(&program.member(advice).descriptor).ok()?.parameters;
                let bindings = Bindings::of(program, self.aspects, self.aspects.advice(advice)?, Some(method), 0);
                let is_on_method = bindings.parameters.contains(&(position.into(), Bound::AnnotationOfMethod));
                let annotation = class_name(parameters.get(usize::from(position))?.descriptor)?;
                (annotation, program.owner(method), is_on_method.then_some(method))
            }
            _ => return None,
        };
        let on_class = Place::Class(Some(&program.class(class).name));
        let place = member.map_or(on_class, |member| Place::of_method(program, member, false));
        Some(LookUp { annotation: Some(annotation), place })
    }

    /// The applications of an advice that the slice holds.
    fn applications_in<'s>(
        &'s self,
        slice: &FxHashSet<Statement>,
        advice: MethodId,
    ) -> impl Iterator<Item = &'s Application> {
        let applications = slice.iter().filter_map(|statement| match statement.sort {
            Sort::Pointcut(id) => Some(&self.translation(statement.method).applications[id]),
            _ => None,
        });
        applications.filter(move |application| application.advice == Some(advice))
    }

    /// For `@annotation(Priced(tier))`, the weaver has read the value itself.
    fn bound_as_constant<'s>(&'s self, host: MethodId, application: &'s Application) -> Vec<LookUp<'s>> {
        let (program, member) = (self.program, application.member.as_member_ref());
        let Some(advice) = application.advice.and_then(|advice| self.aspects.advice(advice)) else { return Vec::new() };
        let scope = PointcutScope { class: advice.aspect, concrete: advice.aspect };
        let named = self.aspects.expand(program, &advice.declared.pointcut, scope).annotations;
        let class = program.find_class(program.owner(host), member.owner);
        let classes = class.into_iter().flat_map(|class| program.supertypes(class)).map(|class| program.class(class));
        let annotations = classes.flat_map(|class| {
            let namesakes = class.methods.iter().chain(&class.fields).filter(|own| &*own.name == member.name);
            namesakes.flat_map(|own| Annotation::all(&own.attributes, &class.pool).unwrap_or_default())
        });
        let is_named = |annotation: &&str| {
            let simple = annotation.rsplit(['/', '$']).next().unwrap_or(annotation);
            named.is_empty()
                || named
                    .iter()
                    .any(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == simple))
        };
        let types = annotations.filter_map(|annotation| class_name(annotation.descriptor)).filter(is_named);
        types.map(|it| LookUp { annotation: Some(it), place: Place::of_shadow(application, false) }).collect()
    }
}

/// Finds the constants that reach the operands of one method's instructions.
#[derive(Clone, Copy)]
struct Constants<'a> {
    body: &'a Body,
    pool: &'a Pool,
}

impl<'a> Constants<'a> {
    fn callee(self, insn: Insn) -> Option<MemberRef<'a>> {
        let Op::Invoke(invoke) = self.body.code.ops[insn] else { return None };
        self.pool.member(invoke.method).ok()
    }

    /// The instruction that made an operand, beyond casts and locals that are written in one place only.
    fn source(self, insn: Insn, operand: usize) -> Option<Insn> {
        let (ops, operands) = (&self.body.code.ops, &self.body.operands);
        let mut made = operands.sole_producer(insn, operand)?;
        for _ in 0..MAX_COPIES {
            made = match ops[made] {
                Op::CheckCast(_) => operands.sole_producer(made, 0)?,
                Op::Load(_, slot) => operands.sole_producer(self.only_store(made, slot)?, 0)?,
                _ => return Some(made),
            };
        }
        None
    }

    /// The store that a load sees, if no other store and no parameter can reach it.
    fn only_store(self, load: Insn, slot: u16) -> Option<Insn> {
        let (flow, mut found, mut seen) = (&self.body.flow, None, FxHashSet::default());
        let stores = |insn: &Insn| matches!(self.body.code.ops[*insn], Op::Store(_, written) if written == slot);
        let mut pending = vec![(flow.block_of(load), load)];
        while let Some((id, end)) = pending.pop() {
            let block = &flow.blocks[id];
            match block.insns().filter(|&earlier| earlier < end).rfind(stores) {
                _ if !seen.insert((id, end)) => {}
                Some(store) if *found.get_or_insert(store) == store => {}
                None if id != 0 && block.covered.is_empty() => {
                    pending.extend(block.predecessors.iter().map(|&before| (before, flow.blocks[before].end)))
                }
                _ => return None,
            }
        }
        found
    }

    fn literal(self, insn: Insn, operand: usize) -> Option<Literal> {
        if let Op::Push(literal) = self.body.code.ops[self.source(insn, operand)?] { Some(literal) } else { None }
    }

    fn class(self, insn: Insn, operand: usize) -> Option<&'a str> {
        let Literal::Pooled(_, index) = self.literal(insn, operand)? else { return None };
        self.pool.class_name(index).ok()
    }

    /// The member that a call of `getDeclaredMethod` or its like gives.
    fn member(self, call: Insn, callee: &str, of_parameter: bool) -> Option<Place<'a>> {
        let text = || match self.literal(call, 1)? {
            Literal::Pooled(_, index) => self.pool.string(index).ok(),
            _ => None,
        };
        let (name, parameters, is_field) = match callee {
            _ if self.callee(call)?.owner != "java/lang/Class" => return None,
            "getMethod" | "getDeclaredMethod" => (text(), self.classes(call, 2), false),
            "getConstructor" | "getDeclaredConstructor" => (Some("<init>"), self.classes(call, 1), false),
            "getField" | "getDeclaredField" => (text(), None, true),
            _ => return None,
        };
        Some(Place::Member { class: self.class(call, 0), name, parameters, is_field, of_parameter })
    }

    /// The descriptors in an array of classes that is filled on the spot.
    fn classes(self, call: Insn, operand: usize) -> Option<Vec<Option<String>>> {
        let (ops, array) = (&self.body.code.ops, self.source(call, operand)?);
        let Op::NewArray { .. } = ops[array] else { return None };
        // No method has more parameters.
        let Literal::Int(length @ 0..=255) = self.literal(array, 0)? else { return None };
        let mut classes = vec![None; length as usize];
        let stores = (array.index()..call.index()).map(Insn::new).filter(|&at| matches!(ops[at], Op::ArrayStore(_)));
        for store in stores.filter(|&store| self.source(store, 0) == Some(array)) {
            let Literal::Int(position) = self.literal(store, 1)? else { return None };
            *classes.get_mut(position as usize)? = self.descriptor(store, 2);
        }
        Some(classes)
    }

    /// The descriptor of the type that a class literal stands for.
    fn descriptor(self, insn: Insn, operand: usize) -> Option<String> {
        if let Op::Get(access) = self.body.code.ops[self.source(insn, operand)?] {
            let field = self.pool.member(access.field).ok().filter(|field| field.name == "TYPE")?;
            return PRIMITIVES.iter().find(|(class, _)| *class == field.owner).map(|(_, letter)| (*letter).to_owned());
        }
        self.class(insn, operand).map(|name| if name.starts_with('[') { name.to_owned() } else { format!("L{name};") })
    }
}
