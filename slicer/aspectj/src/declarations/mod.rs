//! What an aspect declares, read from its class file alone.
//!
//! ajc describes a code-style aspect in `org.aspectj.weaver.*` attributes, which hold each pointcut as a tree with
//! resolved types and source offsets. An `@Aspect` class may come from javac and have none of them, so there the text
//! of the annotations is parsed. Both ways end in the same [`Declarations`].
//!
//! Class names are in internal form (`a/b/C$D`) and lines count from 1.

mod annotation_style;
mod code_style;
mod decode;
mod decode_member;
mod decode_pattern;
mod error;
mod generics;
mod matching;
mod parse;
mod parse_pattern;
mod pattern;
mod pointcut;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod unwoven;
mod weaving;

pub use annotation_style::{is_annotated_aspect, stated_pointcut};
pub use error::Error;
pub(crate) use matching::{glob, match_sequence};
pub(crate) use parse::parse_type_pattern;
pub use pattern::TypePattern;
pub(crate) use pattern::{MODIFIERS, MemberKind, NamedType, SignaturePattern, TypeName};
pub use pointcut::{Designator, Pointcut, ShadowKind};
#[cfg(test)]
pub use unwoven::unwoven_class;
pub use weaving::{declaration_line, effective_signature, is_weaver_synthetic, is_woven};

use ddst_bytecode::{Class, Constant};
use std::fmt;

/// Reads the declarations of `class`. Most classes have none, and cost one pass over their constants.
pub fn read(class: &Class) -> Result<Declarations, Error> {
    let mentions_aspectj = class.pool.iter().any(|(_, constant)| {
        matches!(constant, Constant::Utf8(text)
            if text.starts_with(decode::ATTRIBUTE_PREFIX) || text.starts_with(annotation_style::PACKAGE))
    });
    if !mentions_aspectj {
        return Ok(Declarations::default());
    }
    let mut declarations = code_style::read(class)?;
    annotation_style::add(class, &mut declarations)?;
    // Without lines, the order of the methods stands, and javac writes them in source order.
    declarations.advice.sort_by_key(|advice| advice.line);
    declarations.pointcuts.sort_by_key(|pointcut| pointcut.line);
    declarations.softens.sort_by_key(|soften| soften.line);
    declarations.introductions.sort_by_key(|introduction| introduction.line);
    Ok(declarations)
}

/// This holds all that one class declares in AspectJ.
#[derive(Debug, Clone, Default)]
pub struct Declarations {
    pub aspect: Option<Aspect>,
    /// In source order.
    pub advice: Vec<Advice>,
    /// A plain class can declare these too.
    pub pointcuts: Vec<NamedPointcut>,
    pub softens: Vec<Soften>,
    pub introductions: Vec<Introduction>,
}

/// This holds what a class declares by being an aspect.
#[derive(Debug, Clone)]
pub struct Aspect {
    pub per_clause: PerClause,
}

/// A per-clause says how an aspect is instantiated.
#[derive(Debug, Clone)]
pub enum PerClause {
    Singleton,
    /// Whatever the super-aspect says. The superclass of an `@Aspect` may turn out to be no aspect: then a singleton.
    Inherited,
    This(Pointcut),
    Target(Pointcut),
    /// `percflow` or `percflowbelow`.
    Cflow(Pointcut),
    TypeWithin,
}

/// This is the declaration of one advice: when it runs, and at which join points.
#[derive(Debug, Clone)]
pub struct Advice {
    /// An index into [`Class::methods`].
    pub method: usize,
    pub kind: AdviceKind,
    pub line: Option<u32>,
    pub pointcut: Pointcut,
    /// The descriptor of the parameter that `after returning` gives the result to, if it has one.
    pub returned: Option<String>,
    /// Whether it has parameters to bind whose names are not in the class file.
    pub lacks_names: bool,
}

/// This says when an advice runs, relative to its join point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum AdviceKind {
    Before,
    After,
    AfterReturning,
    AfterThrowing,
    Around,
}

impl fmt::Display for AdviceKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            AdviceKind::Before => "before",
            AdviceKind::After => "after",
            AdviceKind::AfterReturning => "after returning",
            AdviceKind::AfterThrowing => "after throwing",
            AdviceKind::Around => "around",
        })
    }
}

/// This is a `pointcut` declaration, or a method with the annotation `@Pointcut`.
#[derive(Debug, Clone)]
pub struct NamedPointcut {
    pub name: String,
    /// Its stub or `@Pointcut` method, as an index into [`Class::methods`].
    pub method: Option<usize>,
    pub line: Option<u32>,
    /// `None` if the pointcut is abstract.
    pub body: Option<Pointcut>,
}

/// This is a `declare soft`, which wraps a checked exception in a `SoftException` at some join points.
#[derive(Debug, Clone)]
pub struct Soften {
    pub line: Option<u32>,
    pub exception: TypePattern,
    pub pointcut: Pointcut,
}

/// An introduction is an inter-type declaration: a member that an aspect adds to another type.
#[derive(Debug, Clone)]
pub struct Introduction {
    pub kind: IntroductionKind,
    pub target: String,
    pub name: String,
    pub descriptor: String,
    pub line: Option<u32>,
}

/// This says which kind of member an [`Introduction`] adds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum IntroductionKind {
    Field,
    Method,
    Constructor,
}
