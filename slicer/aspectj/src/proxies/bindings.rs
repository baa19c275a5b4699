//! What a pointcut gives to the parameters of its advice, and which arguments it tests.
//!
//! Spring leaves both to AspectJ's matcher, which is not traced. So they are read from the pointcut.

use crate::catalog::{AdviceInfo, Aspects, PointcutScope};
use crate::declarations::{Designator, Pointcut, TypePattern};
use crate::matcher::MAX_REFERENCE_DEPTH;
use ddst_bytecode::descriptor::Signature;
use ddst_program::{MethodId, Program};

/// A value of a join point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bound {
    Argument(u32),
    This,
    Target,
    AnnotationOfMethod,
    AnnotationOfClass,
}

/// The bindings of one advice at one method.
#[derive(Debug, Default)]
pub struct Bindings {
    /// By the positions of the advice's parameters, from 0.
    pub parameters: Vec<(usize, Bound)>,
    /// The arguments whose classes the residue tests.
    pub tested: Vec<u32>,
    /// Whether another advice has a pointcut of the same text. Spring keeps one set of bindings for both, and the later wins.
    pub is_shared: bool,
}

impl Bindings {
    /// `arity` counts the arguments, for want of a `method`.
    pub fn of(
        program: &Program,
        aspects: &Aspects,
        advice: AdviceInfo<'_>,
        method: Option<MethodId>,
        arity: usize,
    ) -> Bindings {
        let signature = method.and_then(|method| Signature::parse(&program.member(method).descriptor).ok());
        let types = signature.map_or_else(
            || vec!["Ljava/lang/Object;"; arity],
            |signature| signature.parameters.iter().map(|parameter| parameter.descriptor).collect(),
        );
        let text = |advice: AdviceInfo<'_>| {
            crate::declarations::stated_pointcut(program.class(advice.aspect), program.member(advice.method))
        };
        let is_shared =
            aspects.all_advice(program).any(|other| other.method != advice.method && text(other) == text(advice));
        let mut walk = Walk { program, aspects, types, tested: Vec::new() };
        let scope = PointcutScope { class: advice.aspect, concrete: advice.aspect };
        let parameters = walk.bound_by(&advice.declared.pointcut, scope, MAX_REFERENCE_DEPTH);
        Bindings { parameters, tested: walk.tested, is_shared }
    }
}

struct Walk<'a> {
    program: &'a Program,
    aspects: &'a Aspects,
    /// The descriptors of the arguments.
    types: Vec<&'a str>,
    tested: Vec<u32>,
}

impl Walk<'_> {
    /// By the parameters of the method that states the pointcut.
    fn bound_by(&mut self, pointcut: &Pointcut, at: PointcutScope, depth: usize) -> Vec<(usize, Bound)> {
        let operands: Vec<(usize, Bound)> = match &pointcut.designator {
            Designator::And(left, right) | Designator::Or(left, right) => {
                return [self.bound_by(left, at, depth), self.bound_by(right, at, depth)].concat();
            }
            Designator::Not(inner) => return self.bound_by(inner, at, depth),
            Designator::Named { owner, name } => {
                let named = self.aspects.named(self.program, at, owner.as_deref(), name).filter(|_| depth > 0);
                let body = named.and_then(|(scope, named)| Some((scope, named.body.as_ref()?)));
                body.map(|(scope, body)| self.bound_by(body, scope, depth - 1)).unwrap_or_default()
            }
            Designator::This(_) => vec![(0, Bound::This)],
            Designator::Target(_) => vec![(0, Bound::Target)],
            Designator::Annotation { designator: "@annotation", .. } => vec![(0, Bound::AnnotationOfMethod)],
            Designator::Annotation { .. } => {
                (0..pointcut.bound.len()).map(|at| (at, Bound::AnnotationOfClass)).collect()
            }
            Designator::Args(patterns) => self.arguments(patterns, at),
            _ => Vec::new(),
        };
        operands.into_iter().filter_map(|(operand, bound)| Some(((*pointcut.bound.get(operand)?)?, bound))).collect()
    }

    fn arguments(&mut self, patterns: &[TypePattern], at: PointcutScope) -> Vec<(usize, Bound)> {
        let gap = patterns.iter().position(|pattern| matches!(pattern, TypePattern::Ellipsis));
        let supertypes = |name: &str| self.program.supertype_names(at.class, name);
        let mut bound = Vec::new();
        for (operand, pattern) in patterns.iter().enumerate().filter(|&(operand, _)| Some(operand) != gap) {
            let is_after_gap = gap.is_some_and(|gap| operand > gap);
            let argument =
                if is_after_gap { (self.types.len() + operand).checked_sub(patterns.len()) } else { Some(operand) };
            let Some((argument, declared)) = argument.and_then(|at| Some((at as u32, *self.types.get(at)?))) else {
                continue;
            };
            let is_sure =
                TypePattern::match_arguments(std::slice::from_ref(pattern), &[declared], &supertypes).is_some();
            self.tested.extend((!is_sure && declared.len() > 1).then_some(argument));
            bound.push((operand, Bound::Argument(argument)));
        }
        bound
    }
}
