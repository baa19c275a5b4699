//! What all the aspects of a program declare, with named pointcuts resolved.

use crate::configured::is_configured;
use crate::declarations::{self, Advice, AdviceKind, Declarations, Designator, NamedPointcut, Pointcut};
use crate::moves::{Moves, moved};
use crate::roles::Roles;
use ddst_answer::LineKind;
use ddst_program::translation::{Declaration, DeclaredAt};
use ddst_program::{ClassId, Growing, Guarded, Line, MethodId, Program, dotted};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

/// This ties the declaration of an advice to its method and its aspect.
#[derive(Debug, Clone, Copy)]
pub struct AdviceInfo<'a> {
    pub method: MethodId,
    pub aspect: ClassId,
    pub declared: &'a Advice,
}

/// This is the catalogue of what the classes of a program declare in AspectJ: aspects, advice and pointcuts.
#[derive(Debug, Default)]
pub struct Aspects {
    classes: Growing<ClassId, ClassDeclarations>,
    /// The classes that are aspects.
    aspects: Guarded<Vec<ClassId>>,
    /// Classes whose AspectJ attributes could not be read, with the cause.
    pub unreadable: Guarded<Vec<(ClassId, String)>>,
    /// The classes that were read from disk, since the run never loaded them.
    pub(crate) unloaded: Guarded<Vec<ClassId>>,
    /// Those of them that had no part in the run at all. Only the reports that list every advice want them.
    pub(crate) idle: Guarded<Vec<ClassId>>,
    pub(crate) configuration: OnceLock<crate::aop_xml::Configuration>,
    advice: Guarded<FxHashMap<MethodId, (ClassId, usize)>>,
    /// The line and the expression of each pointcut and advice that an `aop.xml` states.
    pub(crate) configured: Guarded<FxHashMap<MethodId, (Line, String)>>,
}

#[derive(Debug)]
struct ClassDeclarations {
    /// `None` unless the class is an aspect or declares a pointcut.
    declared: Option<Box<Declarations>>,
    /// `None` unless around advice has added methods to the class. They are indexed when first needed.
    moves: Option<OnceLock<Moves>>,
}

/// This says where the names in a pointcut are looked up: in the class that states it, and in the concrete aspect that
/// was instantiated.
#[derive(Debug, Clone, Copy)]
pub struct PointcutScope {
    pub class: ClassId,
    pub concrete: ClassId,
}

/// An expansion lists the source lines that make up a pointcut, once its references to named pointcuts are followed.
#[derive(Debug, Default)]
pub struct Expansion {
    pub named: Vec<Declaration>,
    /// The lines outside named pointcuts on which something is tested at run time.
    pub own_tests: Vec<Line>,
    /// What stands between the parentheses of each `@annotation` and its like.
    pub annotations: Vec<String>,
    /// Whether it has an `@annotation`, or an annotation in a method's pattern.
    pub names_annotation_of_method: bool,
    /// References that lead to no known class: the owner, if given, and the name.
    pub unresolved: Vec<(Option<String>, String)>,
}

impl Aspects {
    pub fn of(program: &Program) -> Aspects {
        let aspects = Aspects::default();
        aspects.read_new_classes(program);
        aspects
    }

    pub fn read_new_classes(&self, program: &Program) {
        let new = (self.classes.len()..program.classes.len()).into_par_iter();
        let read: Vec<_> = new.map(|class| declarations::read(program.class(ClassId::new(class)))).collect();
        for outcome in read {
            let class = self.classes.next_idx();
            let declared = outcome.inspect_err(|error| self.unreadable.write().push((class, error.to_string()))).ok();
            let declared = declared.filter(|declared| declared.aspect.is_some() || !declared.pointcuts.is_empty());
            if let Some(declared) = &declared {
                let advice = declared.advice.iter().enumerate();
                self.advice
                    .write()
                    .extend(advice.map(|(at, advice)| (program.method_at(class, advice.method), (class, at))));
                self.aspects.write().extend(declared.aspect.is_some().then_some(class));
            }
            let moves = program.class(class).methods.iter().any(|method| moved(method).is_some()).then(OnceLock::new);
            self.classes.push(ClassDeclarations { declared: declared.map(Box::new), moves });
        }
    }

    /// Takes a class that was read from disk off the list of aspects, once the run has loaded a class of that name.
    pub(crate) fn forget(&self, class: ClassId) {
        self.aspects.write().retain(|&other| other != class);
    }

    pub(crate) fn moves(&self, program: &Program, class: ClassId) -> Option<&Moves> {
        Some(self.classes[class].moves.as_ref()?.get_or_init(|| Moves::of(Roles { program, aspects: self }, class)))
    }

    pub fn declared_in(&self, class: ClassId) -> Option<&Declarations> {
        self.classes[class].declared.as_deref()
    }

    pub fn is_aspect(&self, class: ClassId) -> bool {
        self.declared_in(class).is_some_and(|declared| declared.aspect.is_some())
    }

    pub fn was_loaded(&self, class: ClassId) -> bool {
        !self.unloaded.read().contains(&class)
    }

    /// Whether AspectJ has made the aspect ready for woven code to call. Otherwise only a proxy can have run its advice.
    pub fn is_for_weaving(&self, program: &Program, aspect: ClassId) -> bool {
        let mut methods = program.class(aspect).methods.iter();
        methods.any(|method| &*method.name == "aspectOf" || method.name.starts_with("ajc$"))
    }

    /// As [`Aspects::all`], and those that had no part in the run.
    pub fn all_and_idle(&self) -> Vec<ClassId> {
        [self.aspects.read().clone(), self.idle.read().clone()].concat()
    }

    /// The advice of every aspect, but for those that a class's redefinition repeats.
    pub fn all_advice<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = AdviceInfo<'a>> {
        let aspects = self.all_and_idle().into_iter().filter(|&aspect| program.classes[aspect].original == aspect);
        aspects.flat_map(|aspect| self.advice_in(program, aspect))
    }

    pub fn all(&self) -> impl Iterator<Item = (ClassId, &Declarations)> {
        let aspects = self.aspects.read().clone();
        aspects.into_iter().filter_map(|class| Some((class, self.declared_in(class)?)))
    }

    pub fn advice(&self, method: MethodId) -> Option<AdviceInfo<'_>> {
        let &(aspect, position) = self.advice.read().get(&method)?;
        Some(AdviceInfo { method, aspect, declared: &self.declared_in(aspect)?.advice[position] })
    }

    pub fn advice_in<'a>(&'a self, program: &'a Program, aspect: ClassId) -> impl Iterator<Item = AdviceInfo<'a>> {
        let declared = self.declared_in(aspect).into_iter().flat_map(|declared| &declared.advice);
        declared.map(move |declared| AdviceInfo {
            method: program.method_at(aspect, declared.method),
            aspect,
            declared,
        })
    }

    /// Whether `method` is the programmer's own test of an annotation-style `if()`.
    pub fn is_pointcut_method(&self, program: &Program, method: MethodId) -> bool {
        let class = program.owner(method);
        let pointcuts = self.declared_in(class).into_iter().flat_map(|declared| &declared.pointcuts);
        pointcuts.filter_map(|pointcut| pointcut.method).any(|position| program.method_at(class, position) == method)
    }

    pub(crate) fn named(
        &self,
        program: &Program,
        at: PointcutScope,
        owner: Option<&str>,
        name: &str,
    ) -> Option<(PointcutScope, &NamedPointcut)> {
        let own_name = &program.class(at.class).name;
        let roots: Vec<ClassId> = match owner {
            Some(owner) => {
                candidate_names(own_name, owner).filter_map(|name| program.find_class(at.class, &name)).collect()
            }
            None => {
                let outer =
                    own_name.rmatch_indices('$').filter_map(|(end, _)| program.find_class(at.class, &own_name[..end]));
                [at.concrete, at.class].into_iter().chain(outer).collect()
            }
        };
        roots.into_iter().find_map(|root| {
            program.supertypes(root).into_iter().find_map(|class| {
                let found = self.declared_in(class)?.pointcuts.iter().find(|pointcut| pointcut.name == name)?;
                Some((PointcutScope { class, concrete: root }, found))
            })
        })
    }

    pub fn expand(&self, program: &Program, pointcut: &Pointcut, at: PointcutScope) -> Expansion {
        let mut expansion = Expansion::default();
        let mut pending = vec![(pointcut, at, true)];
        while let Some((node, at, is_own)) = pending.pop() {
            let line = |number| Line { file: program.classes[at.class].file, number };
            pending.extend(children(node).map(|child| (child, at, is_own)));
            match &node.designator {
                Designator::Named { owner, name } => {
                    let Some((scope, named)) = self.named(program, at, owner.as_deref(), name) else {
                        expansion.unresolved.push((owner.clone(), name.clone()));
                        continue;
                    };
                    let file = program.classes[scope.class].file;
                    let place = match (named.line, named.method) {
                        (Some(number), _) => DeclaredAt::Line(Line { file, number }),
                        (None, Some(position)) => DeclaredAt::Method(program.method_at(scope.class, position)),
                        (None, None) => continue,
                    };
                    let member = format!("{}.{name}", dotted(&program.class(scope.class).name));
                    let method = named.method.map(|position| program.method_at(scope.class, position));
                    let configured = method.and_then(|it| self.configured_declaration(it, LineKind::Pointcut, &member));
                    let declaration = configured.unwrap_or(Declaration::new(place, LineKind::Pointcut, member));
                    if !expansion.named.contains(&declaration) {
                        expansion.named.push(declaration);
                        pending.extend(named.body.iter().map(|body| (body, scope, false)));
                    }
                }
                Designator::If { .. } | Designator::Cflow { .. } if is_own => {
                    expansion.own_tests.extend(node.line.map(line))
                }
                Designator::Annotation { designator, text } => {
                    expansion.annotations.push(text.clone());
                    expansion.names_annotation_of_method |= *designator == "@annotation";
                }
                Designator::Kinded(_, pattern) => {
                    expansion.names_annotation_of_method |= pattern.qualifiers.iter().any(|it| it.starts_with('@'))
                }
                _ => {}
            }
        }
        expansion
    }

    /// Whether its pointcut picks methods by an annotation on them.
    pub fn names_annotation_of_method(&self, program: &Program, advice: AdviceInfo<'_>) -> bool {
        let scope = PointcutScope { class: advice.aspect, concrete: advice.aspect };
        self.expand(program, &advice.declared.pointcut, scope).names_annotation_of_method
    }

    /// The line of the `if` pointcut that `test` implements, and the pointcut or advice that states it.
    pub fn test_place(&self, program: &Program, aspect: ClassId, test: &str) -> Option<(u32, String)> {
        let declared = self.declared_in(aspect)?;
        let owner = dotted(&program.class(aspect).name);
        let named = declared
            .pointcuts
            .iter()
            .filter_map(|named| Some((named.body.as_ref()?, format!("{owner}.{}", named.name))));
        let advice = self.advice_in(program, aspect).map(|advice| (&advice.declared.pointcut, advice.member(program)));
        let clause = declared.aspect.iter().filter_map(|aspect| match &aspect.per_clause {
            declarations::PerClause::This(entry)
            | declarations::PerClause::Target(entry)
            | declarations::PerClause::Cflow(entry) => Some((entry, owner.clone())),
            _ => None,
        });
        named.chain(advice).chain(clause).find_map(|(pointcut, member)| {
            let mut pending = vec![pointcut];
            while let Some(node) = pending.pop() {
                if matches!(&node.designator, Designator::If { method: Some(method) } if method == test) {
                    return Some((node.line.or(pointcut.line)?, member));
                }
                pending.extend(children(node));
            }
            None
        })
    }
}

impl AdviceInfo<'_> {
    pub fn kind(&self) -> AdviceKind {
        self.declared.kind
    }

    /// `demo.Discount.around`, or an annotation-style advice's own name.
    pub fn member(&self, program: &Program) -> String {
        let (aspect, method) = (dotted(&program.class(self.aspect).name), &program.member(self.method).name);
        match super::names::purpose(method).is_some() || is_configured(program.class(self.aspect)) {
            true => format!("{aspect}.{}", self.kind()),
            false => format!("{aspect}.{method}"),
        }
    }

    pub fn declaration(&self, program: &Program, aspects: &Aspects) -> Declaration {
        let file = program.classes[self.aspect].file;
        let place = self
            .declared
            .line
            .map_or(DeclaredAt::Method(self.method), |number| DeclaredAt::Line(Line { file, number }));
        let member = self.member(program);
        let configured = aspects.configured_declaration(self.method, LineKind::Advice, &member);
        configured.unwrap_or(Declaration::new(place, LineKind::Advice, member))
    }
}

/// What a type name in a pointcut stated in `from` can mean: annotation text leaves out packages and `$`.
pub(crate) fn candidate_names<'a>(from: &'a str, written: &'a str) -> impl Iterator<Item = String> + 'a {
    let package = &from[..from.rfind('/').map_or(0, |slash| slash + 1)];
    let nested = written.rsplit_once('/').map(|(outer, inner)| format!("{outer}${inner}"));
    let spellings = std::iter::once(written.to_owned()).chain(nested);
    spellings.flat_map(move |name| [format!("{package}{name}"), format!("{from}${name}"), name])
}

fn children(pointcut: &Pointcut) -> impl Iterator<Item = &Pointcut> {
    let (first, second) = match &pointcut.designator {
        Designator::And(left, right) | Designator::Or(left, right) => (Some(left), Some(right)),
        Designator::Not(inner) | Designator::Cflow { entry: inner, .. } => (Some(inner), None),
        _ => (None, None),
    };
    second.into_iter().chain(first).map(|child| &**child)
}
