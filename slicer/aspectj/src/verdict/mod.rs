//! Whether a pointcut matches the call or the execution of a method, and if not, which part of it fails.
//!
//! The [matcher](crate::matcher) helps recovery to choose among shadows, and knows a member only by its descriptor. This reads the
//! method's declaration too: its modifiers, its annotations, and the methods that it overrides.

mod signatures;
#[cfg(test)]
mod tests;
mod types;

use crate::catalog::{AdviceInfo, Aspects, PointcutScope};
use crate::declarations::{Designator, Pointcut, ShadowKind, TypePattern, match_sequence};
use crate::matcher::MAX_REFERENCE_DEPTH;
use ddst_bytecode::Access;
use ddst_bytecode::descriptor::{Signature, java_name};
use ddst_program::{ClassId, MethodId, Program, dotted};
use types::Types;

/// A shadow at which a pointcut is judged.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum MethodShadow {
    Execution(MethodId),
    /// `receiver` is the class that the call names, and `callee` the method that this name resolves to.
    Call {
        caller: MethodId,
        receiver: ClassId,
        callee: MethodId,
    },
}

/// What a pointcut comes to at a shadow.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Always,
    /// It depends on these parts, which are tested at run time.
    Tested(Vec<String>),
    /// With the part that fails and why, as in "`within(a..*)`: the class is in `b`".
    Never(String),
    Unknown,
}

impl Verdict {
    pub fn of(program: &Program, aspects: &Aspects, advice: AdviceInfo<'_>, shadow: MethodShadow) -> Verdict {
        // An abstract aspect's advice applies once for each aspect that extends it, with that one's pointcuts.
        let is_abstract = |class| program.class(class).access.has(Access::ABSTRACT);
        let extends_it =
            |&class: &ClassId| !is_abstract(class) && program.lineage(class).any(|above| above == advice.aspect);
        let concrete = if is_abstract(advice.aspect) { aspects.all_and_idle() } else { vec![advice.aspect] };
        let judge = |concrete| {
            let scope = PointcutScope { class: advice.aspect, concrete };
            Judge { program, aspects, shadow }.judge(&advice.declared.pointcut, scope, MAX_REFERENCE_DEPTH)
        };
        concrete.into_iter().filter(extends_it).map(judge).reduce(Verdict::or).unwrap_or(Verdict::Unknown)
    }

    fn and(self, other: Verdict) -> Verdict {
        match (self, other) {
            (never @ Verdict::Never(_), _) | (_, never @ Verdict::Never(_)) => never,
            (Verdict::Always, other) | (other, Verdict::Always) => other,
            (Verdict::Tested(one), Verdict::Tested(other)) => Verdict::Tested([one, other].concat()),
            _ => Verdict::Unknown,
        }
    }

    fn or(self, other: Verdict) -> Verdict {
        match (self, other) {
            (Verdict::Always, _) | (_, Verdict::Always) => Verdict::Always,
            (Verdict::Never(one), Verdict::Never(other)) => Verdict::Never(format!("{one}; and {other}")),
            (Verdict::Never(_), other) | (other, Verdict::Never(_)) => other,
            (Verdict::Tested(one), Verdict::Tested(other)) => Verdict::Tested([one, other].concat()),
            _ => Verdict::Unknown,
        }
    }
}

/// What one primitive pointcut comes to.
enum Finding {
    Holds,
    Tested,
    /// With why.
    Fails(String),
    Unknown,
}

impl Finding {
    fn of(holds: Option<bool>, why_not: impl FnOnce() -> String) -> Finding {
        holds.map_or(Finding::Unknown, |holds| if holds { Finding::Holds } else { Finding::Fails(why_not()) })
    }
}

struct Judge<'a> {
    program: &'a Program,
    aspects: &'a Aspects,
    shadow: MethodShadow,
}

impl Judge<'_> {
    /// The method that is called or executed.
    fn subject(&self) -> MethodId {
        let (MethodShadow::Execution(method) | MethodShadow::Call { callee: method, .. }) = self.shadow;
        method
    }

    /// The method whose code holds the shadow.
    fn host(&self) -> MethodId {
        let (MethodShadow::Execution(method) | MethodShadow::Call { caller: method, .. }) = self.shadow;
        method
    }

    fn target_class(&self) -> ClassId {
        match self.shadow {
            MethodShadow::Execution(method) => self.program.owner(method),
            MethodShadow::Call { receiver, .. } => receiver,
        }
    }

    fn judge(&self, pointcut: &Pointcut, at: PointcutScope, depth: usize) -> Verdict {
        match &pointcut.designator {
            Designator::And(left, right) => self.judge(left, at, depth).and(self.judge(right, at, depth)),
            Designator::Or(left, right) => self.judge(left, at, depth).or(self.judge(right, at, depth)),
            Designator::Not(inner) => match self.judge(inner, at, depth) {
                Verdict::Always => Verdict::Never(format!("`{pointcut}`: `{inner}` holds here")),
                Verdict::Never(_) => Verdict::Always,
                Verdict::Tested(_) => Verdict::Tested(vec![pointcut.to_string()]),
                Verdict::Unknown => Verdict::Unknown,
            },
            Designator::Named { owner, name } => {
                let named = self.aspects.named(self.program, at, owner.as_deref(), name).filter(|_| depth > 0);
                let judged = named.and_then(|(scope, named)| Some(self.judge(named.body.as_ref()?, scope, depth - 1)));
                judged.unwrap_or(Verdict::Unknown)
            }
            primitive => match self.find(primitive, Types::within(self.program, at.class)) {
                Finding::Holds => Verdict::Always,
                Finding::Tested => Verdict::Tested(vec![pointcut.to_string()]),
                Finding::Fails(why) => Verdict::Never(format!("`{pointcut}`: {why}")),
                Finding::Unknown => Verdict::Unknown,
            },
        }
    }

    fn find(&self, designator: &Designator, types: Types<'_>) -> Finding {
        let (program, subject, host) = (self.program, self.subject(), self.host());
        let (kind, words) = match self.shadow {
            MethodShadow::Execution(_) => (ShadowKind::MethodExecution, "this is the execution of a method"),
            MethodShadow::Call { .. } => (ShadowKind::MethodCall, "this is the call of a method"),
        };
        // To AspectJ a lambda's code is in a method of its own, whose name depends on the compiler.
        let is_in_plain_method = !program.is_lambda_body(host) && !program.member(host).name.starts_with('<');
        match designator {
            Designator::Kinded(wanted, pattern) if *wanted == kind => {
                types.signature(pattern, subject, self.target_class())
            }
            Designator::Kinded(..) | Designator::Handler(_) => Finding::Fails(words.to_owned()),
            Designator::WithinCode(pattern) if is_in_plain_method => {
                types.signature(pattern, host, program.owner(host))
            }
            Designator::Within(pattern) => {
                let class = &program.class(program.owner(host)).name;
                Finding::of(types.matches(pattern, &format!("L{class};")), || whereabouts(class, pattern))
            }
            Designator::This(pattern) => self.object(types, pattern, host, program.owner(host)),
            Designator::Target(pattern) => self.object(types, pattern, subject, self.target_class()),
            Designator::Args(patterns) => self.arguments(types, patterns),
            Designator::Annotation { designator: "@annotation", text } => self.annotation(types, text, subject),
            Designator::Annotation { designator: "@withincode", text } if is_in_plain_method => {
                self.annotation(types, text, host)
            }
            Designator::Annotation { designator: "@within", text } => {
                let class = program.owner(host);
                let why = || format!("`{}` does not have that annotation", dotted(&program.class(class).name));
                Finding::of(types.class_bears(class, text), why)
            }
            Designator::If { .. } | Designator::Cflow { .. } => Finding::Tested,
            Designator::Constant(holds) => Finding::of(Some(*holds), || "it is empty, or never holds".to_owned()),
            _ => Finding::Unknown,
        }
    }

    /// The object that `method` runs on, which is of `class` or of a subclass.
    fn object(&self, types: Types<'_>, pattern: &TypePattern, method: MethodId, class: ClassId) -> Finding {
        let (member, class) = (self.program.member(method), &self.program.class(class).name);
        match member.is_static() {
            true => Finding::Fails(format!("`{}` is static", member.name)),
            false => types.instance(pattern, &format!("L{class};"), || format!("the object is a `{}`", dotted(class))),
        }
    }

    fn arguments(&self, types: Types<'_>, patterns: &[TypePattern]) -> Finding {
        let Ok(signature) = Signature::parse(&self.program.member(self.subject()).descriptor) else {
            return Finding::Unknown;
        };
        let declared = Vec::from_iter(signature.parameters.iter().map(|parameter| parameter.descriptor));
        let holds_if = |tested: bool, unknown: bool| {
            let is_gap = |pattern: &TypePattern| matches!(pattern, TypePattern::Ellipsis);
            let test = |pattern: &TypePattern, descriptor: &&str| match types.instance(pattern, descriptor, String::new)
            {
                Finding::Holds => Some(true),
                Finding::Tested => Some(tested),
                Finding::Fails(_) => Some(false),
                Finding::Unknown => Some(unknown),
            };
            match_sequence(patterns, &declared, is_gap, test) == Some(true)
        };
        match () {
            _ if holds_if(false, false) => Finding::Holds,
            _ if holds_if(true, false) => Finding::Tested,
            _ if holds_if(true, true) => Finding::Unknown,
            _ => Finding::Fails(format!(
                "the method takes `({})`",
                Vec::from_iter(declared.iter().map(|it| java_name(it))).join(", ")
            )),
        }
    }

    fn annotation(&self, types: Types<'_>, annotation: &str, method: MethodId) -> Finding {
        let why = || format!("`{}` does not have that annotation", self.program.member(method).name);
        Finding::of(types.method_bears(method, annotation), why)
    }
}

/// Where a class is, for a pattern that wants it elsewhere.
fn whereabouts(class: &str, pattern: &TypePattern) -> String {
    let is_of_packages = pattern.to_string().ends_with(".*");
    match class.rsplit_once('/').filter(|_| is_of_packages) {
        Some((package, _)) => format!("the class is in `{}`", dotted(package)),
        None => format!("the class is `{}`", dotted(class)),
    }
}

/// What the run's `aop.xml` files say, if it has any that can be read.
impl Aspects {
    pub fn is_configured(&self, program: &Program, aspect: ClassId) -> Option<bool> {
        let name = dotted(&program.class(aspect).name).replace('$', ".");
        Some(self.configuration.get()?.aspects.iter().any(|listed| listed.replace('$', ".") == name))
    }

    /// Why they keep the weaver from a class, if they surely do.
    pub fn exclusion_of(&self, program: &Program, class: ClassId) -> Option<String> {
        let (configuration, descriptor) = (self.configuration.get()?, format!("L{};", program.class(class).name));
        let covers = |text: &String| {
            Types::within(program, class).matches(&crate::declarations::parse_type_pattern(text).ok()?, &descriptor)
        };
        let includes = &configuration.includes;
        match configuration.excludes.iter().find(|exclude| covers(exclude) == Some(true)) {
            Some(exclude) => Some(format!("`aop.xml` excludes `{exclude}`")),
            None => (!includes.is_empty() && includes.iter().all(|include| covers(include) == Some(false)))
                .then(|| format!("`aop.xml` includes only `{}`", includes.join("`, `"))),
        }
    }
}
