//! Type and signature patterns, and how they print. What a descriptor cannot decide is kept only as text.

use ddst_bytecode::descriptor::java_name;
use std::fmt;

/// A type pattern picks out a set of types, as `java.util.List+` does.
#[derive(Debug, Clone)]
pub enum TypePattern {
    /// `*`
    Any,
    /// `..` in a list.
    Ellipsis,
    Named(NamedType),
    /// A type variable, `is(…)`, `hasmethod(…)` or the like.
    Opaque(String),
    Annotated {
        annotations: String,
        /// In a parameter list, `@A (T)` speaks of the parameter and `@A T` of its type.
        parenthesised: bool,
        pattern: Box<TypePattern>,
    },
    /// The operand of `this`, `target`, `args` or `declare soft`, which tests a value at run time.
    InstanceOf(Box<TypePattern>),
    /// The operand of `within`, which also takes in nested types.
    Enclosing(Box<TypePattern>),
    And(Box<TypePattern>, Box<TypePattern>),
    Or(Box<TypePattern>, Box<TypePattern>),
    Not(Box<TypePattern>),
}

/// This is a type pattern that consists of one name, perhaps with type arguments, `+` and `[]`.
#[derive(Debug, Clone)]
pub struct NamedType {
    pub(crate) element: TypeName,
    /// What stands between `<` and `>`.
    pub(crate) arguments: String,
    pub(crate) subtypes: bool,
    /// A closing `...` counts as one.
    pub(crate) dimensions: usize,
    pub(crate) varargs: bool,
}

/// This is the name in a type pattern, as ajc resolved it or as the programmer wrote it.
#[derive(Debug, Clone)]
pub(crate) enum TypeName {
    /// A descriptor.
    Resolved(String),
    /// A dotted name, perhaps with `*` and `..`, perhaps relative to an import.
    Written(String),
}

impl NamedType {
    pub(crate) fn new(element: TypeName) -> NamedType {
        NamedType { element, arguments: String::new(), subtypes: false, dimensions: 0, varargs: false }
    }
}

impl TypePattern {
    pub(crate) fn instance_of(self) -> TypePattern {
        match self {
            TypePattern::Any | TypePattern::Ellipsis => self,
            _ => TypePattern::InstanceOf(Box::new(self)),
        }
    }

    pub(crate) fn enclosing(self) -> TypePattern {
        TypePattern::Enclosing(Box::new(self))
    }

    pub(crate) fn annotated(self, annotations: String, parenthesised: bool) -> TypePattern {
        if annotations.is_empty() {
            return self;
        }
        TypePattern::Annotated { annotations, parenthesised, pattern: Box::new(self) }
    }

    /// The text, in parentheses if an operator or a member's name could not stand next to it.
    fn operand(&self) -> String {
        match self {
            TypePattern::And(..) | TypePattern::Or(..) | TypePattern::Annotated { .. } => format!("({self})"),
            _ => self.to_string(),
        }
    }
}

/// This says which kind of member a signature pattern picks out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MemberKind {
    Method,
    Field,
    Constructor,
    StaticInitializer,
    /// `adviceexecution()`, `lock()` and `unlock()` name no member.
    Unnamed,
}

/// A signature pattern picks out a set of members, as `public * Cart.get*(..)` does.
#[derive(Debug, Clone)]
pub struct SignaturePattern {
    pub(crate) kind: MemberKind,
    /// Annotations and modifiers, as in `@A public !static`.
    pub(crate) qualifiers: Vec<String>,
    /// The return type or the field's type.
    pub(crate) result: TypePattern,
    pub(crate) declarer: TypePattern,
    pub(crate) name: String,
    pub(crate) parameters: Vec<TypePattern>,
    pub(crate) throws: Vec<TypePattern>,
}

impl SignaturePattern {
    pub(crate) fn any(kind: MemberKind) -> SignaturePattern {
        SignaturePattern {
            kind,
            qualifiers: Vec::new(),
            result: TypePattern::Any,
            declarer: TypePattern::Any,
            name: "*".into(),
            parameters: Vec::new(),
            throws: Vec::new(),
        }
    }
}

/// The modifiers that a pattern can name, with their access flags.
pub(crate) const MODIFIERS: [(&str, u16); 12] = [
    ("public", 0x0001),
    ("private", 0x0002),
    ("protected", 0x0004),
    ("abstract", 0x0400),
    ("static", 0x0008),
    ("final", 0x0010),
    ("transient", 0x0080),
    ("volatile", 0x0040),
    ("synchronized", 0x0020),
    ("native", 0x0100),
    ("strictfp", 0x0800),
    ("synthetic", 0x1000),
];

/// A descriptor as source code spells it.
pub(crate) fn source_name(descriptor: &str) -> String {
    java_name(descriptor).replace('$', ".")
}

pub(crate) fn comma_separated(items: &[impl ToString]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for NamedType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.element {
            TypeName::Resolved(descriptor) => f.write_str(&source_name(descriptor))?,
            TypeName::Written(name) => f.write_str(name)?,
        }
        if !self.arguments.is_empty() {
            write!(f, "<{}>", self.arguments)?;
        }
        let brackets = "[]".repeat(self.dimensions.saturating_sub(self.varargs.into()));
        write!(f, "{}{brackets}{}", if self.subtypes { "+" } else { "" }, if self.varargs { "..." } else { "" })
    }
}

impl fmt::Display for TypePattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            TypePattern::Any => f.write_str("*"),
            TypePattern::Ellipsis => f.write_str(".."),
            TypePattern::Named(named) => named.fmt(f),
            TypePattern::Opaque(text) => f.write_str(text),
            TypePattern::Annotated { annotations, parenthesised: true, pattern } => {
                write!(f, "{annotations} ({pattern})")
            }
            TypePattern::Annotated { annotations, pattern, .. } => write!(f, "{annotations} {}", pattern.operand()),
            TypePattern::InstanceOf(pattern) | TypePattern::Enclosing(pattern) => pattern.fmt(f),
            TypePattern::And(left, right) => write!(f, "{} && {}", left.operand(), right.operand()),
            TypePattern::Or(left, right) => write!(f, "{left} || {right}"),
            TypePattern::Not(pattern) => write!(f, "!{}", pattern.operand()),
        }
    }
}

impl fmt::Display for SignaturePattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.qualifiers.iter().try_for_each(|qualifier| write!(f, "{qualifier} "))?;
        let declarer = match &self.declarer {
            TypePattern::Any => String::new(),
            TypePattern::Not(_) => format!("({}).", self.declarer),
            // In `p..*(..)` the dots before the member's name belong to the type.
            other if other.operand().ends_with("..") => other.operand(),
            other => other.operand() + ".",
        };
        let (result, parameters) = (self.result.operand(), comma_separated(&self.parameters));
        match self.kind {
            MemberKind::Method => write!(f, "{result} {declarer}{}({parameters})", self.name)?,
            MemberKind::Field => write!(f, "{result} {declarer}{}", self.name)?,
            MemberKind::Constructor => write!(f, "{declarer}new({parameters})")?,
            MemberKind::StaticInitializer => self.declarer.fmt(f)?,
            MemberKind::Unnamed => {}
        }
        if !self.throws.is_empty() {
            write!(f, " throws {}", comma_separated(&self.throws))?;
        }
        Ok(())
    }
}
