//! The annotations that a slice reads values from (rule 14).
//!
//! An annotation is no instruction, and a trace does not say which one the JDK gave to a call of `getAnnotation`. So
//! that is worked out from the statements of the slice:
//!
//! ```text
//! Off off = Main.class.getMethod("goods").getAnnotation(Off.class);      a look-up, of @Off on goods()
//! return price * off.percent();                                          a read, of the element `percent`
//! ```
//!
//! The weaver binds annotations with look-ups of the same form. Where a look-up's place is not made of constants,
//! each annotation of the type that fits the rest is taken.

use super::Representation;
use super::look_ups::{LookUp, Place};
use crate::names;
use crate::proxies::Request;
use ddst_answer::{LineKind, ReadAnnotation, construct};
use ddst_bytecode::descriptor::{Signature, class_name, java_name};
use ddst_bytecode::{Annotation, Dispatch, Member, Op};
use ddst_program::statement::{Sort, Statement};
use ddst_program::translation::{Declaration, DeclaredAt};
use ddst_program::{ClassId, Line, MethodId, Program, dotted, test_frameworks};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// One annotation in a class file.
#[derive(Debug, Clone)]
struct Written {
    class: ClassId,
    holder: Holder,
    /// The type of the outermost annotation around it, or its own.
    outermost: String,
    /// The elements that it gives a value.
    elements: Vec<String>,
    /// Its values, to tell whether a `declare @…` has made it.
    values: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Holder {
    Class,
    /// By its position in its class.
    Field(usize),
    Method(MethodId),
    ParameterOf(MethodId),
}

/// The annotations of a program's classes, by the names of their types.
#[derive(Default)]
pub(super) struct Index {
    /// How many of the classes it holds.
    classes: usize,
    by_type: FxHashMap<String, Vec<Written>>,
}

impl Index {
    fn cover(&mut self, program: &Program) {
        for id in program.classes.indices().skip(std::mem::replace(&mut self.classes, program.classes.len())) {
            let class = program.class(id);
            let on = |attributes| Annotation::all(attributes, &class.pool).unwrap_or_default();
            let mut found = vec![(Holder::Class, on(&class.attributes))];
            found.extend(class.fields.iter().enumerate().map(|(at, field)| (Holder::Field(at), on(&field.attributes))));
            for method in program.methods_of(id) {
                let attributes = &program.member(method).attributes;
                let on_parameters = Annotation::on_parameters(attributes, &class.pool).unwrap_or_default();
                found.extend([(Holder::Method(method), on(attributes)), (Holder::ParameterOf(method), on_parameters)]);
            }
            for (holder, annotations) in found {
                annotations.iter().for_each(|outermost| self.add(id, holder, outermost, outermost));
            }
        }
    }

    fn add(&mut self, class: ClassId, holder: Holder, outermost: &Annotation<'_>, annotation: &Annotation<'_>) {
        let type_of = |annotation: &Annotation<'_>| class_name(annotation.descriptor).unwrap_or_default().to_owned();
        self.by_type.entry(type_of(annotation)).or_default().push(Written {
            class,
            holder,
            outermost: type_of(outermost),
            elements: annotation.elements.iter().map(|&name| name.to_owned()).collect(),
            values: format!("{annotation:?}"),
        });
        annotation.nested.iter().for_each(|inner| self.add(class, holder, outermost, inner));
    }
}

/// What a slice reads from the annotations of one type.
#[derive(Default)]
struct Reads<'a> {
    elements: BTreeSet<&'a str>,
    /// Whether any code but a test framework's reads them.
    is_by_program: bool,
}

/// The annotations that a slice lists.
#[derive(Default)]
pub struct AnnotationsRead {
    /// Those whose lines only the source gives.
    pub written: BTreeSet<ReadAnnotation>,
    /// The `declare @…` statements that made any of them.
    pub declared: Vec<Declaration>,
}

impl<'a> Representation<'a> {
    /// The annotations that a backward slice with these statements has taken values from.
    pub fn annotations_read(&self, statements: &FxHashSet<Statement>) -> AnnotationsRead {
        let (mut reads, mut look_ups) = (BTreeMap::<&str, Reads<'_>>::new(), Vec::new());
        look_ups.extend(statements.iter().flat_map(|&statement| self.look_ups_of_proxy(statement)));
        for &statement in statements.iter().filter(|statement| matches!(statement.sort, Sort::Code | Sort::Assumed)) {
            if let Some((annotation, element)) = self.element_read(statement) {
                let reader = &self.program.class(self.program.owner(statement.method)).name;
                let known = reads.entry(annotation).or_default();
                known.elements.insert(element);
                known.is_by_program |= !test_frameworks::is_framework(reader);
            } else {
                look_ups.extend(self.look_ups(statement, statements));
            }
        }
        // Where the annotation is certain, even its being there counts, or its being printed as a whole.
        for look_up in look_ups.iter().filter(|look_up| look_up.is_exact()) {
            look_up
                .annotation
                .into_iter()
                .for_each(|annotation| reads.entry(annotation).or_default().is_by_program = true);
        }
        let mut listed = AnnotationsRead::default();
        if reads.is_empty() {
            return listed;
        }

        self.annotations.write().cover(self.program);
        let (index, methods) = (self.annotations.read(), FxHashSet::from_iter(statements.iter().map(|it| it.method)));
        for (&annotation, reads) in &reads {
            let all = index.by_type.get(annotation).map_or(&[][..], Vec::as_slice);
            let gives = |look_up: &LookUp<'_>, written: &Written| {
                let counts = look_up.is_exact() || !reads.elements.is_empty();
                counts && look_up.annotation.is_none_or(|sought| sought == annotation || sought == written.outermost)
            };
            let is_traced = all.iter().any(|written| look_ups.iter().any(|look_up| gives(look_up, written)));
            let is_found = |written: &&Written| {
                let finds = |look_up: &LookUp<'_>| gives(look_up, written) && self.is_at(written, &look_up.place, all);
                // A test framework reads the annotations of every test, and acts on those of the test that it runs.
                let is_of_other_test = matches!(written.holder, Holder::Method(method) if !methods.contains(&method));
                (!is_traced || look_ups.iter().any(finds)) && (reads.is_by_program || !is_of_other_test)
            };
            for written in all.iter().filter(|written| self.declaring_line(written).is_none()).filter(is_found) {
                listed.written.extend(self.describe(annotation, written, &reads.elements));
                let makers = all.iter().filter(|other| other.values == written.values);
                listed.declared.extend(makers.filter_map(|maker| self.declaring_line(maker)));
            }
        }
        listed
    }

    /// The annotation that asks for an interceptor, as the source has it.
    pub fn written(&self, Request { annotation, class, method }: Request<'_>) -> ReadAnnotation {
        let (outermost, elements, values) = Default::default();
        let written =
            Written { class, holder: method.map_or(Holder::Class, Holder::Method), outermost, elements, values };
        self.describe(annotation, &written, &BTreeSet::new()).swap_remove(0)
    }

    /// The type and the element, if the statement reads an element of an annotation.
    fn element_read(&self, Statement { method, insn, .. }: Statement) -> Option<(&'a str, &'a str)> {
        let (program, class) = (self.program, self.program.owner(method));
        let Op::Invoke(invoke) = program.body(method)?.code.ops[insn] else { return None };
        let callee = program.class(class).pool.member(invoke.method).ok()?;
        (invoke.dispatch == Dispatch::Interface && program.is_annotation_element(class, callee))
            .then_some((callee.owner, callee.name))
    }

    fn member_of(&self, written: &Written) -> Option<&'a Member> {
        match written.holder {
            Holder::Class => None,
            Holder::Field(position) => Some(&self.program.class(written.class).fields[position]),
            Holder::Method(method) | Holder::ParameterOf(method) => Some(self.program.member(method)),
        }
    }

    /// Whether a look-up at `place` can give this annotation. `all` are those of its type.
    fn is_at(&self, written: &Written, place: &Place<'_>, all: &[Written]) -> bool {
        let program = self.program;
        let supertypes = |name: &str| program.find_class(written.class, name).map(|class| program.supertypes(class));
        match (place, self.member_of(written)) {
            (Place::Anywhere, _) | (Place::Class(None), None) => true,
            // A class inherits an annotation only if no nearer class has one of that type.
            (Place::Class(Some(name)), None) => supertypes(name).is_some_and(|classes| {
                let has_one = |&class: &ClassId| all.iter().any(|it| (it.class, it.holder) == (class, Holder::Class));
                classes.into_iter().find(has_one) == Some(written.class)
            }),
            (Place::Member { class, name, parameters, is_field, of_parameter }, Some(member)) => {
                let introduced = names::introduced_member(&member.name);
                let is_owner = |class: &str| match introduced {
                    Some(_) if member.name.contains(&format!("${}$", class.replace('/', "_"))) => true,
                    _ => supertypes(class).is_some_and(|classes| {
                        let declares = |&owner: &ClassId| declares_like(program, owner, member);
                        classes.into_iter().find(declares) == Some(written.class)
                    }),
                };
                let has_parameters = |wanted: &Vec<Option<String>>| {
                    let own = Signature::parse(&member.descriptor).map(|it| it.parameters).unwrap_or_default();
                    own.len() == wanted.len()
                        && own.iter().zip(wanted).all(|(own, it)| it.as_ref().is_none_or(|it| it == own.descriptor))
                };
                let is_kind = introduced.is_some() || *is_field == matches!(written.holder, Holder::Field(_));
                is_kind
                    && *of_parameter == matches!(written.holder, Holder::ParameterOf(_))
                    && name.is_none_or(|name| name == &*member.name || Some(name) == introduced)
                    && class.is_none_or(is_owner)
                    && (introduced.is_some() || parameters.as_ref().is_none_or(has_parameters))
            }
            _ => false,
        }
    }

    /// The `declare @…` whose marker method bears this annotation, if it is on such a method.
    fn declaring_line(&self, written: &Written) -> Option<Declaration> {
        let marker = self.member_of(written).filter(|member| names::declares_annotation(&member.name))?;
        let (file, number) = (self.program.classes[written.class].file, crate::declarations::declaration_line(marker)?);
        let member = dotted(&self.program.class(written.class).name);
        Some(Declaration::new(DeclaredAt::Line(Line { file, number }), LineKind::Declaration, member))
    }

    /// The annotation as the source has it, and the `default` of each element that is read and that it leaves out.
    fn describe(&self, annotation: &str, written: &Written, read: &BTreeSet<&str>) -> Vec<ReadAnnotation> {
        let program = self.program;
        let place =
            |class: ClassId| (program.files[program.classes[class].file].clone(), dotted(&program.class(class).name));
        let (given, defaulted): (Vec<&str>, Vec<&str>) =
            read.iter().partition(|&&element| written.elements.iter().any(|given| given == element));
        let member = self.member_of(written);
        let introduced = member.and_then(|member| names::introduced_member(&member.name));
        let signature = member.filter(|_| introduced.is_none()).and_then(|it| Signature::parse(&it.descriptor).ok());
        let (file, class) = place(written.class);
        let itself = construct!(ReadAnnotation {
            file,
            class,
            member: member.map(|member| introduced.unwrap_or(&member.name).to_owned()),
            parameters: signature.map(|it| it.parameters.iter().map(|own| java_name(own.descriptor)).collect()),
            is_on_parameter: matches!(written.holder, Holder::ParameterOf(_)),
            annotation: Some(dotted(annotation)),
            elements: given.into_iter().map(str::to_owned).collect(),
            origin: program.provenance_of(written.class),
        });
        let default = |element: &str| {
            let declaring = program.find_class(written.class, annotation)?;
            let (file, class) = place(declaring);
            Some(construct!(ReadAnnotation {
                file,
                class,
                member: Some(element.to_owned()),
                parameters: None,
                is_on_parameter: false,
                annotation: None,
                elements: Vec::new(),
                origin: program.provenance_of(declaring),
            }))
        };
        defaulted.into_iter().filter_map(default).chain([itself]).collect()
    }
}

/// Whether the class declares a member of the same name and type.
fn declares_like(program: &Program, class: ClassId, member: &Member) -> bool {
    let class = program.class(class);
    class
        .fields
        .iter()
        .chain(&class.methods)
        .any(|own| (&own.name, &own.descriptor) == (&member.name, &member.descriptor))
}
