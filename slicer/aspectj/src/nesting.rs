//! The advice nesting tree of each shadow, and shadows and advice as reports name them.

use crate::declarations::{AdviceKind, ShadowKind};
use crate::proxies::{Interceptor, KnownInterceptor};
use crate::recovery::{AdviceCall, Recovered, recover};
use crate::roles::ANY_ARRAY;
use crate::{Aspects, names};
use ddst_answer::{AdviceName, AppliedAdvice, Location, Nested, Provenance, Shadow, Weave, construct};
use ddst_bytecode::descriptor::{Signature, java_name};
use ddst_bytecode::{Insn, MemberRef, Op};
use ddst_program::translation::{ApplicationId, DeclaredAt, Role, Translation};
use ddst_program::{ClassId, Line, MethodId, Program, dotted};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// More around advice than this at one shadow means that the class is malformed.
const MAX_DEPTH: usize = 200;

/// Every shadow that has advice.
pub fn weave(program: &Program, aspects: &Aspects) -> Weave {
    let methods: Vec<MethodId> = program
        .classes
        .iter_enumerated()
        .filter(|(id, loaded)| loaded.original == *id)
        .flat_map(|(id, _)| program.methods_of(id))
        .collect();
    let (shadows, warnings): (Vec<Vec<_>>, Vec<Vec<_>>) =
        methods.into_par_iter().map(|method| NestingTrees { program, aspects }.of_method(method)).unzip();
    let (mut shadows, mut warnings) = (shadows.concat(), warnings.concat());
    shadows.sort_by(|(one, _), (other, _)| one.location.cmp(&other.location));
    warnings.sort();
    warnings.dedup();
    let applied = applied_advice(program, aspects);
    let unapplied = aspects.all_advice(program).filter(|advice| !applied.contains(&advice.method));
    let unapplied = unapplied.filter(|advice| program.provenance_of(advice.aspect) != Provenance::Library);
    let mut unapplied = Vec::from_iter(unapplied.filter_map(|advice| advice_name(program, aspects, advice.method)));
    unapplied.sort();
    construct!(Weave { shadows, warnings, unapplied })
}

/// The advice that is woven into some class.
pub fn applied_advice(program: &Program, aspects: &Aspects) -> FxHashSet<MethodId> {
    let may_be_woven =
        |&class: &ClassId| crate::declarations::is_woven(program.class(class)) || aspects.is_aspect(class);
    let methods =
        Vec::from_iter(program.classes.indices().filter(may_be_woven).flat_map(|class| program.methods_of(class)));
    let applied =
        |method| Vec::from_iter(recover(program, aspects, method).calls.iter().filter_map(|call| call.advice));
    methods.into_par_iter().flat_map_iter(applied).collect()
}

/// The execution of a method, which is the only shadow that a proxy knows.
pub fn execution_shadow(program: &Program, method: MethodId) -> Shadow {
    let (translation, member) = (Translation::literal(program, method), program.member(method));
    let line = crate::declarations::declaration_line(member).or(translation.lines().min()).unwrap_or(0);
    let owner = &program.class(program.owner(method)).name;
    construct!(Shadow {
        location: Location { file: program.files[translation.file].clone(), line },
        kind: ShadowKind::MethodExecution.to_string(),
        signature: signature_of(MemberRef { owner, name: &member.name, descriptor: &member.descriptor }),
        within: translation.member,
    })
}

fn parameters(signature: &Signature<'_>) -> String {
    signature.parameters.iter().map(|parameter| java_name(parameter.descriptor)).collect::<Vec<_>>().join(", ")
}

/// `int demo.Cart.price()`
fn signature_of(MemberRef { owner, name, descriptor }: MemberRef<'_>) -> String {
    match Signature::parse(descriptor) {
        Ok(method) if name == "<init>" => format!("{}({})", dotted(owner), parameters(&method)),
        Ok(method) => format!("{} {}.{name}({})", java_name(method.result), dotted(owner), parameters(&method)),
        Err(_) => format!("{} {}.{name}", java_name(descriptor), dotted(owner)),
    }
}

/// The shadow of one of a method's applications, and whether its join points have a result.
pub fn shadow_of(
    program: &Program,
    aspects: &Aspects,
    method: MethodId,
    application: ApplicationId,
) -> Option<(Shadow, bool)> {
    let recovered = recover(program, aspects, method);
    let call = recovered.calls.get(application.index())?;
    Some((NestingTrees { program, aspects }.shadow(&recovered.translation, call), call.shadow.has_result()))
}

/// An interceptor that stands behind an annotation goes by that annotation, and has no place of its own.
pub fn advice_name(program: &Program, aspects: &Aspects, method: MethodId) -> Option<AdviceName> {
    let located = |line: Line| Location { file: program.files[line.file].clone(), line: line.number };
    let literal = Translation::literal(program, method);
    let first_line = literal.lines().min().map(|number| literal.line(number));
    let Some(advice) = aspects.advice(method) else {
        let Interceptor { kind, known } = Interceptor::at(program, method)?;
        return Some(known.map_or_else(
            || {
                let (location, pointcut) = (first_line.map(located), "an interceptor".to_owned());
                construct!(AdviceName { location, kind: kind.to_string(), member: literal.member, pointcut })
            },
            interceptor_name,
        ));
    };
    let line =
        if let DeclaredAt::Line(line) = advice.declaration(program, aspects).place { Some(line) } else { first_line };
    Some(construct!(AdviceName {
        location: line.map(located),
        kind: advice.kind().to_string(),
        member: advice.member(program),
        pointcut: advice.declared.pointcut.to_string(),
    }))
}

/// It goes by the first of the annotations that ask for it, and its pointcut names them all.
fn interceptor_name(known: &KnownInterceptor) -> AdviceName {
    let mut pointcuts = Vec::from_iter(known.annotations.iter().map(|annotation| annotation_name(annotation).pointcut));
    pointcuts.dedup();
    let mut name = annotation_name(known.annotations[0]);
    name.pointcut = pointcuts.join(" || ");
    name
}

/// The name of the interceptor that an annotation asks for.
pub fn annotation_name(annotation: &str) -> AdviceName {
    let simple = annotation.rsplit(['/', '$']).next().unwrap_or(annotation);
    construct!(AdviceName {
        location: None,
        kind: AdviceKind::Around.to_string(),
        member: format!("@{simple}"),
        pointcut: format!("@annotation({simple})"),
    })
}

#[derive(Clone, Copy)]
struct NestingTrees<'a> {
    program: &'a Program,
    aspects: &'a Aspects,
}

impl NestingTrees<'_> {
    fn of_method(self, method: MethodId) -> (Vec<(Shadow, Vec<Nested>)>, Vec<String>) {
        let Recovered { translation, calls } = recover(self.program, self.aspects, method);
        let doubts = translation.applications.iter().filter_map(|application| application.doubt.clone());
        let rivalries = calls.iter().filter_map(|call| {
            let advice = self.aspects.advice(call.advice?)?.member(self.program);
            Some(call.doubt_about(call.rivals.first()?, &advice, &translation.member))
        });
        let warnings = translation.doubt.clone().into_iter().chain(doubts).chain(rivalries).collect();
        // An inlined copy repeats the shadows of its advice, and a moved body continues the tree of its own shadow.
        let is_copy = matches!(translation.role, Role::Advice(advice) if advice != method);
        let starts_here = |call: &&AdviceCall| {
            !is_copy && (call.shadow.at.is_some() || !matches!(translation.role, Role::Beneath { .. }))
        };
        let mut groups: Vec<Vec<&AdviceCall>> = Vec::new();
        for call in calls.iter().filter(starts_here).filter(|call| !call.is_copied) {
            match groups.iter_mut().find(|group| group[0].shadow == call.shadow) {
                Some(group) => group.push(call),
                None => groups.push(vec![call]),
            }
        }
        (
            groups
                .iter()
                .map(|group| (self.shadow(&translation, group[0]), self.level(method, group, MAX_DEPTH)))
                .collect(),
            warnings,
        )
    }

    /// One level of a tree, from the calls that one method makes at the shadow.
    fn level(self, method: MethodId, calls: &[&AdviceCall], depth: usize) -> Vec<Nested> {
        // A plain `after` is called on both ways out. It is shown once, where it runs if nothing is thrown.
        let is_twin = |call: &AdviceCall| {
            call.is_on_throw
                && calls.iter().any(|other| {
                    !other.is_on_throw
                        && (other.advice, &other.aspect, other.kind) == (call.advice, &call.aspect, call.kind)
                })
        };
        let calls: Vec<&AdviceCall> = calls.iter().copied().filter(|call| !is_twin(call)).collect();
        let mut level: Vec<Nested> =
            calls.iter().map(|call| Nested::Advice(Box::new(self.applied(method, call, depth)))).collect();
        if calls.iter().all(|call| call.beneath.is_none()) {
            level.insert(
                calls.iter().take_while(|call| call.kind == Some(AdviceKind::Before)).count(),
                Nested::Operation,
            );
        }
        level
    }

    fn applied(self, method: MethodId, call: &AdviceCall, depth: usize) -> AppliedAdvice {
        let unknown = || {
            let kind = call.kind.map_or("advice".to_owned(), |kind| kind.to_string());
            construct!(AdviceName {
                location: None,
                member: format!("{}.{kind}", dotted(&call.aspect)),
                kind,
                pointcut: String::new(),
            })
        };
        let beneath = call.beneath.filter(|_| depth > 0).map(|body| {
            let inner = recover(self.program, self.aspects, body).calls;
            self.level(body, &inner.iter().filter(|inner| inner.shadow.at.is_none()).collect::<Vec<_>>(), depth - 1)
        });
        let mut branches = call.guard.branches.clone();
        branches.sort();
        let mut residues: Vec<String> = Vec::new();
        for residue in branches.into_iter().filter_map(|branch| self.residue(method, branch)) {
            residues.extend((!residues.contains(&residue)).then_some(residue));
        }
        construct!(AppliedAdvice {
            advice: call
                .advice
                .and_then(|advice| advice_name(self.program, self.aspects, advice))
                .unwrap_or_else(unknown),
            aspect: dotted(&call.aspect),
            residues,
            beneath: beneath.unwrap_or_default(),
        })
    }

    /// What one branch of a residue tests.
    fn residue(self, method: MethodId, branch: Insn) -> Option<String> {
        let (body, pool) = (self.program.body(method)?, &self.program.class(self.program.owner(method)).pool);
        Some(match body.code.ops[body.operands.sole_producer(branch, 0)?] {
            Op::InstanceOf(class) => {
                let name = pool.class_name(class).ok()?;
                format!("instanceof {}", if name.starts_with('[') { java_name(name) } else { dotted(name) })
            }
            Op::Invoke(call) => match pool.member(call.method).ok()?.name {
                "isValid" => "cflow".to_owned(),
                "hasAspect" => "per-clause".to_owned(),
                "isAnnotationPresent" => "annotation".to_owned(),
                _ => "if".to_owned(),
            },
            _ => "not null".to_owned(),
        })
    }

    fn shadow(self, translation: &Translation, call: &AdviceCall) -> Shadow {
        let declared = translation.declarations.first().and_then(|declaration| {
            if let DeclaredAt::Line(line) = declaration.place { Some(line.number) } else { None }
        });
        let first_line = || {
            let bodies = std::iter::successors(call.beneath, |&body| {
                recover(self.program, self.aspects, body).calls.iter().find_map(|call| call.beneath)
            });
            let moved = bodies
                .take(MAX_DEPTH)
                .flat_map(|body| recover(self.program, self.aspects, body).translation.lines().collect::<Vec<_>>());
            translation.lines().chain(moved).min()
        };
        let line = call.shadow.line.or(declared).or_else(first_line).unwrap_or(0);
        let MemberRef { owner, name, descriptor } = call.shadow.member.as_member_ref();
        let signature = match (call.shadow.kind, Signature::parse(descriptor)) {
            (ShadowKind::Handler, _) => format!("catch ({})", dotted(owner)),
            (ShadowKind::StaticInitialization, _) => dotted(owner),
            (ShadowKind::Lock | ShadowKind::Unlock, Ok(locking)) => parameters(&locking),
            (_, Ok(sizes)) if owner == ANY_ARRAY => format!("new array({})", parameters(&sizes)),
            _ if call.shadow.kind == ShadowKind::AdviceExecution || names::purpose(name).is_some() => {
                translation.member.clone()
            }
            _ => signature_of(call.shadow.member.as_member_ref()),
        };
        let location = Location { file: self.program.files[translation.file].clone(), line };
        construct!(Shadow {
            location,
            kind: call.shadow.kind.to_string(),
            signature,
            within: translation.member.clone()
        })
    }
}
