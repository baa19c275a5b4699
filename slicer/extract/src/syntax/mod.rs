//! One source file as a tree of *units*: the pieces that can be dropped, and what each needs in order to compile.

mod aspects;
mod declarations;
mod flow;
mod names;
mod tree;

use ddst_source::tokens::Tokens;
use index_vec::IndexVec;
use std::ops::{Range, RangeInclusive};

index_vec::define_index_type! {
    /// Numbers the units of a file in the order of the text, so that a unit's descendants follow it.
    pub struct UnitId = u32;
}

pub const FILE: UnitId = UnitId::from_raw_unchecked(0);

/// The kind of source construct that a unit is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    File,
    Import,
    Type,
    Aspect,
    /// Also a constructor, an initialiser block, and the block of a lambda. Its statements are units of their own.
    Method,
    Advice,
    /// Also a `declare`.
    Pointcut,
    /// A field or a local, without its initialiser.
    Variable,
    Initialiser,
    /// An `else` with what follows it.
    Else,
    Statement,
    Loop,
    Try,
    /// A `this(…)` or `super(…)` that only passes on parameters and literals, and so can run with no further need.
    Delegation,
}

/// Java keeps the names of types, methods and variables apart. This says which of them a name is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Type,
    /// Also pointcuts.
    Method,
    Variable,
}

/// A simple name, with its namespace.
pub type Name = (Namespace, String);

/// A mention is a name in a unit's own text that is not known to be a local.
#[derive(Debug, Clone)]
pub struct Mention {
    pub name: String,
    /// The names and dots before it, as a path: `java/util`.
    pub qualifier: String,
    pub is_call: bool,
}

/// A trigger is a reason to keep a declaration. What is kept of other files can set it off.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Trigger {
    /// Its type is kept, and kept text has this name. Resolving by name alone keeps all overloads and overriders.
    Named(Name),
    /// Its type is kept, and has a supertype without source, whose methods it may override.
    MayOverride,
    /// Kept text names it as a type of this file's package.
    TopLevel(String),
    /// Kept text of this file has the name.
    Imported(String),
    /// Its file is kept, and so is something in this package.
    ImportsAll(String),
    /// The target is kept, and kept text has the name, if one is given.
    Introduced {
        target: String,
        name: Option<Name>,
    },
    /// Its text names a type that is kept.
    ConcernsKeptType,
    Always,
}

/// A patch is text that is inserted to make up for what was dropped, such as a `return`.
#[derive(Debug, Clone)]
pub struct Patch {
    pub at: usize,
    pub text: String,
    pub if_any_is_dropped: Vec<UnitId>,
}

/// What the declaration of a type says of its place in the hierarchy.
#[derive(Debug, Clone, Default)]
pub struct TypeFacts {
    /// Empty if it is anonymous.
    pub name: String,
    /// By their simple names.
    pub supertypes: Vec<String>,
    pub is_sealed: bool,
}

/// A unit is a piece of source text that is kept or dropped as one: a declaration, a statement, an initialiser.
#[derive(Debug, Clone)]
pub struct Unit {
    pub kind: Kind,
    pub parent: Option<UnitId>,
    pub bytes: Range<usize>,
    pub span: RangeInclusive<u32>,
    /// The lines to which a compiler may attribute its own code.
    pub lines: Vec<u32>,
    pub mentions: Vec<Mention>,
    /// What the language demands wherever this is kept.
    pub companions: Vec<UnitId>,
    pub triggers: Vec<Trigger>,
    pub patches: Vec<Patch>,
    /// What takes its place if it is dropped.
    pub stand_in: String,
    pub declared_type: Option<TypeFacts>,
    /// For a `try`, the lines of its `catch` and `finally` clauses.
    pub handlers: Option<RangeInclusive<u32>>,
    pub is_return: bool,
}

/// A local is a parameter, a local variable or a local class.
#[derive(Debug, Clone)]
pub struct Local {
    pub name: String,
    pub scope: Range<usize>,
    pub unit: UnitId,
    /// Whether it is certain that the name means nothing else in its scope.
    hides: bool,
}

/// The units of one source file, and the locals that they declare.
pub struct Syntax {
    pub units: IndexVec<UnitId, Unit>,
    pub locals: Vec<Local>,
    /// The simple names in `declare parents`, whose types may get supertypes that they do not state.
    pub reparented: Vec<String>,
}

impl Unit {
    fn new(kind: Kind, parent: Option<UnitId>, bytes: Range<usize>, tokens: &Tokens<'_>) -> Unit {
        let (lines, mentions, companions, triggers, patches, stand_in, declared_type, handlers, is_return) =
            Default::default();
        let span = tokens.lines_of(&bytes);
        Unit {
            kind,
            parent,
            bytes,
            span,
            lines,
            mentions,
            companions,
            triggers,
            patches,
            stand_in,
            declared_type,
            handlers,
            is_return,
        }
    }
}

impl Syntax {
    /// If the text is not understood, the line where that shows.
    pub fn parse(tokens: &Tokens<'_>) -> Result<Syntax, u32> {
        let mask = aspects::Mask::of(tokens);
        let parsed = tree::parse(&mask.java, tokens)?;
        let mut tree = tree::Tree::of(parsed.root_node(), tokens, mask.constructs);
        tree.find_locals();
        for id in tree.nodes.indices() {
            tree.read_names(id);
            tree.read_declaration(id);
            tree.read_flow(id);
        }
        Ok(tree.syntax)
    }

    /// A file that is kept whole or not at all: one unit, which has all its names and declares all its types.
    pub fn whole(tokens: &Tokens<'_>) -> Syntax {
        let mut file = Unit::new(Kind::File, None, 0..tokens.text.len(), tokens);
        for position in 0..tokens.all.len() {
            names::mention(tokens, position, true, &mut file.mentions);
            if matches!(tokens.before(position), "class" | "interface" | "enum" | "record" | "aspect") {
                file.triggers.push(Trigger::TopLevel(tokens.at(position).into()));
            }
            if tokens.at(position) == "declare" {
                file.triggers.push(Trigger::ConcernsKeptType);
            }
        }
        Syntax { units: [file].into_iter().collect(), locals: Vec::new(), reparented: Vec::new() }
    }

    /// From `unit` outwards.
    pub fn ancestry(&self, unit: UnitId) -> impl Iterator<Item = UnitId> + '_ {
        std::iter::successors(Some(unit), |&unit| self.units[unit].parent)
    }

    pub fn descendants(&self, unit: UnitId) -> impl Iterator<Item = UnitId> + '_ {
        let end = self.units[unit].bytes.end;
        (unit.index() + 1..self.units.len())
            .map(UnitId::new)
            .take_while(move |&inner| self.units[inner].bytes.start < end)
    }

    pub fn children(&self, unit: UnitId) -> impl Iterator<Item = UnitId> + '_ {
        self.descendants(unit).filter(move |&inner| self.units[inner].parent == Some(unit))
    }

    /// The innermost method, advice or type that `unit` lies in.
    pub fn host(&self, unit: UnitId) -> UnitId {
        let is_host =
            |&outer: &UnitId| matches!(self.units[outer].kind, Kind::Method | Kind::Advice | Kind::Type | Kind::Aspect);
        self.ancestry(unit).skip(1).find(is_host).unwrap_or(FILE)
    }
}
