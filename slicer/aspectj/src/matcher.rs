//! Whether the weaver applies a pointcut at a shadow, as far as a class file can tell.

use crate::catalog::{Aspects, PointcutScope};
use crate::declarations::{Designator, PerClause, Pointcut, ShadowKind, TypePattern};
use crate::roles::ANY_ARRAY;
use ddst_bytecode::MemberRef;
use ddst_bytecode::descriptor::Signature;
use ddst_program::Program;

/// Named pointcuts cannot be circular, but a damaged class can say so.
pub const MAX_REFERENCE_DEPTH: usize = 24;

/// What the weaver concludes for a pointcut at a shadow. In this order, `min` is "and" and `max` is "or".
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Never,
    /// It weaves the advice, behind a residue.
    Tested,
    Always,
}

/// The least and the greatest [`Outcome`] that the weaver can have come to.
#[derive(Debug, Clone, Copy)]
struct Bounds(Outcome, Outcome);

impl Bounds {
    const UNKNOWN: Bounds = Bounds(Outcome::Never, Outcome::Always);
    const TESTED: Bounds = Bounds(Outcome::Tested, Outcome::Tested);

    fn of(holds: Option<bool>) -> Bounds {
        match holds {
            Some(true) => Bounds(Outcome::Always, Outcome::Always),
            Some(false) => Bounds(Outcome::Never, Outcome::Never),
            None => Bounds::UNKNOWN,
        }
    }

    fn and(self, other: Bounds) -> Bounds {
        Bounds(self.0.min(other.0), self.1.min(other.1))
    }

    fn or(self, other: Bounds) -> Bounds {
        Bounds(self.0.max(other.0), self.1.max(other.1))
    }

    fn not(self) -> Bounds {
        let opposite = |outcome| match outcome {
            Outcome::Never => Outcome::Always,
            Outcome::Tested => Outcome::Tested,
            Outcome::Always => Outcome::Never,
        };
        Bounds(opposite(self.1), opposite(self.0))
    }
}

/// What a pointcut can ask about a shadow.
#[derive(Debug, Clone, Copy)]
pub struct ShadowFacts<'a> {
    pub kind: ShadowKind,
    /// For a handler, the owner is the class of exception that it catches.
    pub member: MemberRef<'a>,
    /// The class whose source holds the shadow.
    pub within: &'a str,
    /// Whether its join points have a `this`, and a target. `None` if that is not known.
    pub has_this: Option<bool>,
    pub has_target: Option<bool>,
}

/// A matcher tests pointcuts against one shadow.
pub struct Matcher<'a> {
    pub aspects: &'a Aspects,
    pub program: &'a Program,
    pub shadow: ShadowFacts<'a>,
    /// Whether only the kinds of join point that a pointcut names count, and none of its patterns.
    pub asks_only_kind: bool,
}

impl Matcher<'_> {
    /// Whether an advice with this pointcut is woven at the shadow, with a residue or without. `None` if that cannot
    /// be told.
    pub fn applies(&self, pointcut: &Pointcut, at: PointcutScope) -> Option<bool> {
        match self.test(pointcut, at, MAX_REFERENCE_DEPTH).and(self.has_instance(at)) {
            Bounds(_, Outcome::Never) => Some(false),
            Bounds(Outcome::Never, _) => None,
            _ => Some(true),
        }
    }

    /// An aspect with an instance for each `this` or each target advises only join points that have one.
    fn has_instance(&self, at: PointcutScope) -> Bounds {
        let lineage = self.program.lineage(at.concrete).filter_map(|class| self.aspects.declared_in(class));
        let mut clauses = lineage.filter_map(|declared| Some(&declared.aspect.as_ref()?.per_clause));
        Bounds::of(match clauses.find(|clause| !matches!(clause, PerClause::Inherited)) {
            _ if self.asks_only_kind => None,
            Some(PerClause::This(_)) => self.shadow.has_this,
            Some(PerClause::Target(_)) => self.shadow.has_target,
            _ => Some(true),
        })
    }

    fn test(&self, pointcut: &Pointcut, at: PointcutScope, depth: usize) -> Bounds {
        let ShadowFacts { kind, member, within, has_this, has_target } = self.shadow;
        let supertypes = |name: &str| self.program.supertype_names(at.class, name);
        let of_class = |pattern: &TypePattern, class: &str| pattern.matches(&format!("L{class};"), &supertypes);
        // An object that is there may be of a subclass, so its static type can only prove a match.
        let of_object = |pattern: &TypePattern, is_there: Option<bool>, class: &str| {
            let fits = pattern.matches("Ljava/lang/Object;", &supertypes).filter(|&fits| fits);
            let fits = fits.or(of_class(pattern, class).filter(|&fits| fits));
            Bounds::of(is_there).and(Bounds::of(fits))
        };
        match &pointcut.designator {
            Designator::And(left, right) => self.test(left, at, depth).and(self.test(right, at, depth)),
            Designator::Or(left, right) => self.test(left, at, depth).or(self.test(right, at, depth)),
            Designator::Not(inner) => self.test(inner, at, depth).not(),
            Designator::Named { owner, name } => {
                let named = self.aspects.named(self.program, at, owner.as_deref(), name);
                let tested = named
                    .and_then(|(scope, named)| Some(self.test(named.body.as_ref()?, scope, depth.checked_sub(1)?)));
                tested.unwrap_or(Bounds::UNKNOWN)
            }
            Designator::Kinded(wanted, _) if *wanted != kind => Bounds::of(Some(false)),
            Designator::Handler(_) if kind != ShadowKind::Handler => Bounds::of(Some(false)),
            Designator::Kinded(ShadowKind::AdviceExecution | ShadowKind::Lock | ShadowKind::Unlock, _) => {
                Bounds::of(Some(true))
            }
            Designator::Constant(value) => Bounds::of(Some(*value)),
            _ if self.asks_only_kind => Bounds::UNKNOWN,
            Designator::Kinded(..) if member.owner == ANY_ARRAY => Bounds::UNKNOWN,
            Designator::Kinded(_, pattern) => Bounds::of(pattern.matches(member, &supertypes)),
            Designator::Handler(pattern) => Bounds::of(of_class(pattern, member.owner).filter(|&fits| fits)),
            Designator::Within(pattern) => Bounds::of(of_class(pattern, within)),
            Designator::This(pattern) => of_object(pattern, has_this, "java/lang/Object"),
            Designator::Target(pattern) if kind == ShadowKind::Handler => {
                of_object(pattern, has_target, "java/lang/Object")
            }
            Designator::Target(pattern) => of_object(pattern, has_target, member.owner),
            Designator::Args(patterns) => Bounds::of(self.arguments().and_then(|arguments| {
                let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
                TypePattern::match_arguments(patterns, &arguments, &supertypes)
            })),
            Designator::If { .. } | Designator::Cflow { .. } => Bounds::TESTED,
            Designator::WithinCode(_) | Designator::Annotation { .. } | Designator::Bean(_) => Bounds::UNKNOWN,
        }
    }

    /// The descriptors of the join point's arguments.
    fn arguments(&self) -> Option<Vec<String>> {
        let MemberRef { owner, descriptor, .. } = self.shadow.member;
        Some(match self.shadow.kind {
            ShadowKind::FieldGet | ShadowKind::StaticInitialization => Vec::new(),
            ShadowKind::FieldSet => vec![descriptor.to_owned()],
            ShadowKind::Handler => vec![format!("L{owner};")],
            ShadowKind::AdviceExecution => return None,
            _ => Signature::parse(descriptor).ok()?.parameters.iter().map(|it| it.descriptor.to_owned()).collect(),
        })
    }
}
