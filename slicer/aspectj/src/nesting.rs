//! The advice nesting tree of each shadow, and shadows and advice as reports name them.

use crate::declarations::{AdviceKind, ShadowKind};
use crate::recovery::{Recovered, Site, recover};
use crate::{Aspects, names};
use ddst_answer::{AdviceName, AppliedAdvice, Location, Nested, Shadow, Weave, construct};
use ddst_bytecode::descriptor::{Signature, java_name};
use ddst_bytecode::{Insn, Op};
use ddst_program::translation::{ApplicationId, DeclaredAt, Role, Translation};
use ddst_program::{MethodId, Program, dotted};
use rayon::prelude::*;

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
        methods.into_par_iter().map(|method| Trees { program, aspects }.of_method(method)).unzip();
    let (mut shadows, mut warnings) = (shadows.concat(), warnings.concat());
    shadows.sort_by(|a, b| a.0.location.cmp(&b.0.location));
    warnings.sort();
    warnings.dedup();
    construct!(Weave { shadows, warnings })
}

/// The shadow of one of a method's applications, and whether its join points have a result.
pub fn shadow_of(
    program: &Program,
    aspects: &Aspects,
    method: MethodId,
    application: ApplicationId,
) -> Option<(Shadow, bool)> {
    let recovered = recover(program, aspects, method);
    let site = recovered.sites.get(application.index())?;
    let has_result = match site.shadow.kind {
        ShadowKind::FieldSet => false,
        kind => kind == ShadowKind::ConstructorCall || !site.shadow.member[2].ends_with(")V"),
    };
    Some((Trees { program, aspects }.shadow(&recovered.translation, site), has_result))
}

pub fn advice_name(program: &Program, aspects: &Aspects, method: MethodId) -> Option<AdviceName> {
    let advice = aspects.advice(method)?;
    let line = advice.declared.line.or_else(|| Translation::literal(program, method).lines().min());
    Some(construct!(AdviceName {
        location: line.map(|line| Location { file: program.files[program.classes[advice.aspect].file].clone(), line }),
        kind: advice.kind().to_string(),
        member: advice.member(program),
        pointcut: advice.declared.pointcut.to_string(),
    }))
}

#[derive(Clone, Copy)]
struct Trees<'a> {
    program: &'a Program,
    aspects: &'a Aspects,
}

impl Trees<'_> {
    fn of_method(self, method: MethodId) -> (Vec<(Shadow, Vec<Nested>)>, Vec<String>) {
        let Recovered { translation, sites } = recover(self.program, self.aspects, method);
        let doubts = translation.applications.iter().filter_map(|application| application.doubt.clone());
        let warnings = translation.doubt.clone().into_iter().chain(doubts).collect();
        // An inlined copy repeats the shadows of its advice, and a moved body continues the tree of its own shadow.
        let is_copy = matches!(translation.role, Role::Advice(advice) if advice != method);
        let starts_here =
            |site: &&Site| !is_copy && (site.shadow.at.is_some() || !matches!(translation.role, Role::Beneath { .. }));
        let mut groups: Vec<Vec<&Site>> = Vec::new();
        for site in sites.iter().filter(starts_here).filter(|site| !site.is_copied) {
            match groups.iter_mut().find(|group| group[0].shadow == site.shadow) {
                Some(group) => group.push(site),
                None => groups.push(vec![site]),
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
    fn level(self, method: MethodId, sites: &[&Site], depth: usize) -> Vec<Nested> {
        // A plain `after` is called on both ways out. It is shown once, where it runs if nothing is thrown.
        let is_twin = |site: &Site| {
            site.is_on_throw
                && sites.iter().any(|other| {
                    !other.is_on_throw
                        && (other.advice, &other.aspect, other.kind) == (site.advice, &site.aspect, site.kind)
                })
        };
        let sites: Vec<&Site> = sites.iter().copied().filter(|site| !is_twin(site)).collect();
        let mut level: Vec<Nested> =
            sites.iter().map(|site| Nested::Advice(Box::new(self.applied(method, site, depth)))).collect();
        if sites.iter().all(|site| site.beneath.is_none()) {
            level.insert(
                sites.iter().take_while(|site| site.kind == Some(AdviceKind::Before)).count(),
                Nested::Operation,
            );
        }
        level
    }

    fn applied(self, method: MethodId, site: &Site, depth: usize) -> AppliedAdvice {
        let unknown = || {
            let kind = site.kind.map_or("advice".to_owned(), |kind| kind.to_string());
            construct!(AdviceName {
                location: None,
                member: format!("{}.{kind}", dotted(&site.aspect)),
                kind,
                pointcut: String::new(),
            })
        };
        let beneath = site.beneath.filter(|_| depth > 0).map(|body| {
            let inner = recover(self.program, self.aspects, body).sites;
            self.level(body, &inner.iter().filter(|inner| inner.shadow.at.is_none()).collect::<Vec<_>>(), depth - 1)
        });
        let mut branches = site.guard.branches.clone();
        branches.sort();
        let mut residues: Vec<String> = Vec::new();
        for residue in branches.into_iter().filter_map(|branch| self.residue(method, branch)) {
            residues.extend((!residues.contains(&residue)).then_some(residue));
        }
        construct!(AppliedAdvice {
            advice: site
                .advice
                .and_then(|advice| advice_name(self.program, self.aspects, advice))
                .unwrap_or_else(unknown),
            aspect: dotted(&site.aspect),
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

    fn shadow(self, translation: &Translation, site: &Site) -> Shadow {
        let declared = translation
            .declarations
            .first()
            .and_then(|own| if let DeclaredAt::Line(line) = own.place { Some(line.number) } else { None });
        let first_line = || {
            let bodies = std::iter::successors(site.beneath, |&body| {
                recover(self.program, self.aspects, body).sites.iter().find_map(|site| site.beneath)
            });
            let moved = bodies
                .take(MAX_DEPTH)
                .flat_map(|body| recover(self.program, self.aspects, body).translation.lines().collect::<Vec<_>>());
            translation.lines().chain(moved).min()
        };
        let line = site.shadow.line.or(declared).or_else(first_line).unwrap_or(0);
        let [owner, name, descriptor] = &site.shadow.member;
        let parameters = |signature: &Signature<'_>| {
            signature.parameters.iter().map(|own| java_name(own.descriptor)).collect::<Vec<_>>().join(", ")
        };
        let signature = match (site.shadow.kind, Signature::parse(descriptor)) {
            (ShadowKind::Handler, _) => format!("catch ({})", dotted(owner)),
            (ShadowKind::StaticInitialization, _) => dotted(owner),
            _ if site.shadow.kind == ShadowKind::AdviceExecution || names::purpose(name).is_some() => {
                translation.member.clone()
            }
            (_, Ok(method)) if name == "<init>" => format!("{}({})", dotted(owner), parameters(&method)),
            (_, Ok(method)) => {
                format!("{} {}.{name}({})", java_name(method.result), dotted(owner), parameters(&method))
            }
            (_, Err(_)) => format!("{} {}.{name}", java_name(descriptor), dotted(owner)),
        };
        let location = Location { file: self.program.files[translation.file].clone(), line };
        construct!(Shadow {
            location,
            kind: site.shadow.kind.to_string(),
            signature,
            within: translation.member.clone()
        })
    }
}
