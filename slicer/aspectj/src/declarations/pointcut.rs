//! Pointcut trees, and how they print.

use super::pattern::{SignaturePattern, TypePattern, comma_separated};
use std::fmt;

/// A pointcut picks out join points. This is one node of its syntax tree.
#[derive(Debug, Clone)]
pub struct Pointcut {
    pub designator: Designator,
    pub line: Option<u32>,
    /// For each of its operands that names a parameter of the advice or the pointcut, that parameter's position. It is known only
    /// in the annotation style.
    pub bound: Vec<Option<usize>>,
}

/// A designator is the operator or the primitive pointcut, such as `call` or `within`, at a node of a pointcut.
#[derive(Debug, Clone)]
pub enum Designator {
    Kinded(ShadowKind, SignaturePattern),
    Handler(TypePattern),
    Within(TypePattern),
    WithinCode(SignaturePattern),
    This(TypePattern),
    Target(TypePattern),
    Args(Vec<TypePattern>),
    If {
        /// The test method in the declaring class: `ajc$if$…`, or the `@Pointcut` method itself.
        method: Option<String>,
    },
    /// `if(true)` or `if(false)`.
    Constant(bool),
    Cflow {
        below: bool,
        entry: Box<Pointcut>,
    },
    Annotation {
        /// `@annotation`, `@this` and so on.
        designator: &'static str,
        /// What stands between the parentheses.
        text: String,
    },
    /// Spring's `bean(…)`, with its pattern for the names of beans.
    Bean(String),
    Named {
        /// As ajc resolved it, or as an annotation's text spells it, with slashes for dots.
        owner: Option<String>,
        name: String,
    },
    And(Box<Pointcut>, Box<Pointcut>),
    Or(Box<Pointcut>, Box<Pointcut>),
    Not(Box<Pointcut>),
}

/// These are the kinds of join point, in the order of their numbers in a class file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ShadowKind {
    MethodCall,
    ConstructorCall,
    MethodExecution,
    ConstructorExecution,
    FieldGet,
    FieldSet,
    StaticInitialization,
    PreInitialization,
    AdviceExecution,
    Initialization,
    Handler,
    Lock,
    Unlock,
}

/// Each kind with its name in `-showWeaveInfo` and the keyword that selects it.
const SHADOW_KINDS: [(ShadowKind, &str, &str); 13] = [
    (ShadowKind::MethodCall, "method-call", "call"),
    (ShadowKind::ConstructorCall, "constructor-call", "call"),
    (ShadowKind::MethodExecution, "method-execution", "execution"),
    (ShadowKind::ConstructorExecution, "constructor-execution", "execution"),
    (ShadowKind::FieldGet, "field-get", "get"),
    (ShadowKind::FieldSet, "field-set", "set"),
    (ShadowKind::StaticInitialization, "staticinitialization", "staticinitialization"),
    (ShadowKind::PreInitialization, "preinitialization", "preinitialization"),
    (ShadowKind::AdviceExecution, "adviceexecution", "adviceexecution"),
    (ShadowKind::Initialization, "initialization", "initialization"),
    (ShadowKind::Handler, "exception-handler", "handler"),
    (ShadowKind::Lock, "lock", "lock"),
    (ShadowKind::Unlock, "unlock", "unlock"),
];

impl ShadowKind {
    pub(super) fn from_tag(tag: u8) -> Option<ShadowKind> {
        SHADOW_KINDS.get(usize::from(tag).checked_sub(1)?).map(|&(kind, ..)| kind)
    }

    fn keyword(self) -> &'static str {
        let (.., keyword) = SHADOW_KINDS[self as usize];
        keyword
    }
}

impl fmt::Display for ShadowKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, name, _) = SHADOW_KINDS[*self as usize];
        f.pad(name)
    }
}

impl fmt::Display for Pointcut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let in_and = |side: &Pointcut| match side.designator {
            Designator::Or(..) => format!("({side})"),
            _ => side.to_string(),
        };
        match &self.designator {
            Designator::Kinded(kind, signature) => write!(f, "{}({signature})", kind.keyword()),
            Designator::Handler(pattern) => write!(f, "handler({pattern})"),
            Designator::Within(pattern) => write!(f, "within({pattern})"),
            Designator::WithinCode(signature) => write!(f, "withincode({signature})"),
            Designator::This(pattern) => write!(f, "this({pattern})"),
            Designator::Target(pattern) => write!(f, "target({pattern})"),
            Designator::Args(patterns) => write!(f, "args({})", comma_separated(patterns)),
            Designator::If { .. } => f.write_str("if(…)"),
            Designator::Constant(value) => write!(f, "if({value})"),
            Designator::Cflow { below, entry } => write!(f, "cflow{}({entry})", if *below { "below" } else { "" }),
            Designator::Annotation { designator, text } => write!(f, "{designator}({text})"),
            Designator::Named { owner: Some(owner), name } => write!(f, "{}.{name}()", owner.replace(['/', '$'], ".")),
            Designator::Bean(names) => write!(f, "bean({names})"),
            Designator::Named { owner: None, name } => write!(f, "{name}()"),
            Designator::And(left, right) => write!(f, "{} && {}", in_and(left), in_and(right)),
            Designator::Or(left, right) => write!(f, "{left} || {right}"),
            Designator::Not(operand) => match operand.designator {
                Designator::And(..) | Designator::Or(..) => write!(f, "!({operand})"),
                _ => write!(f, "!{operand}"),
            },
        }
    }
}
