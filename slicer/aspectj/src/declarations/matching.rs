//! Matching patterns against descriptors.
//!
//! A descriptor has no modifiers, annotations or type arguments, and the class hierarchy may be known only in part, so
//! the answer has three values. `None` is "cannot tell".

use super::pattern::{MemberKind, NamedType, SignaturePattern, TypeName, TypePattern};
use Truth::{Maybe, No, Yes};
use ddst_bytecode::MemberRef;
use ddst_bytecode::descriptor::{Signature, class_name, java_name};

/// Gives all the supertypes of a class, itself included, if they are known.
type Supertypes<'a> = &'a dyn Fn(&str) -> Option<Vec<String>>;

const OBJECT: &str = "java/lang/Object";
const ARRAY_SUPERTYPES: [&str; 3] = [OBJECT, "java/lang/Cloneable", "java/io/Serializable"];

/// In this order, `min` is "and" and `max` is "or".
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    No,
    Maybe,
    Yes,
}

impl Truth {
    fn of(holds: bool) -> Truth {
        if holds { Yes } else { No }
    }

    fn certain_if(self, is_certain: bool) -> Truth {
        if is_certain { self } else { self.min(Maybe) }
    }

    fn known(self) -> Option<bool> {
        (self != Maybe).then_some(self == Yes)
    }
}

impl TypePattern {
    /// Whether the type `descriptor` matches. The operand of `this`, `target`, `args` or `declare soft` answers for
    /// every value of that static type, and that of `within` for the types around it as well.
    pub fn matches(&self, descriptor: &str, supertypes: &dyn Fn(&str) -> Option<Vec<String>>) -> Option<bool> {
        self.test(descriptor, supertypes).known()
    }

    /// Whether arguments of these static types match the operands of an `args`.
    pub fn match_arguments(patterns: &[TypePattern], arguments: &[&str], supertypes: Supertypes<'_>) -> Option<bool> {
        let test = |pattern: &TypePattern, argument: &&str| match pattern.test("Ljava/lang/Object;", supertypes) {
            // What takes every object also takes a primitive, which is boxed for it.
            Yes => Yes,
            _ => pattern.test(argument, supertypes),
        };
        sequence(patterns, arguments, |pattern| matches!(pattern, TypePattern::Ellipsis), test).known()
    }

    fn test(&self, descriptor: &str, supertypes: Supertypes<'_>) -> Truth {
        let test = |pattern: &TypePattern| pattern.test(descriptor, supertypes);
        match self {
            TypePattern::Any | TypePattern::Ellipsis => Yes,
            TypePattern::Named(named) => named.test(descriptor, named.subtypes, supertypes),
            TypePattern::Opaque(_) => Maybe,
            TypePattern::Annotated { pattern, .. } => test(pattern).min(Maybe),
            TypePattern::InstanceOf(pattern) => match &**pattern {
                TypePattern::Named(named) => named.test_instance(descriptor, supertypes),
                _ => Maybe,
            },
            TypePattern::Enclosing(pattern) => (descriptor.match_indices('$'))
                .map(|(at, _)| pattern.test(&format!("{};", &descriptor[..at]), supertypes))
                .fold(test(pattern), Truth::max),
            TypePattern::And(left, right) => test(left).min(test(right)),
            TypePattern::Or(left, right) => test(left).max(test(right)),
            TypePattern::Not(pattern) => test(pattern).known().map_or(Maybe, |holds| Truth::of(!holds)),
        }
    }

    /// Tests a type in the descriptor of a member that may be inherited or overriding. The supertype's declaration
    /// counts too, and generics or a covariant result let that one name a wider or a narrower type.
    fn test_inherited(&self, descriptor: &str, supertypes: Supertypes<'_>) -> Truth {
        let direct = self.test(descriptor, supertypes);
        let element = descriptor.trim_start_matches('[');
        let is_reference = descriptor.len() > 1;
        let may_be_related = match self {
            _ if direct != No || !is_reference => return direct,
            TypePattern::Named(named) if named.dimensions == 0 && named.is_primitive() => false,
            TypePattern::Named(named) => {
                let is_narrower =
                    |class| named.dimensions >= descriptor.len() - element.len() && named.may_extend(class, supertypes);
                named.test(descriptor, true, supertypes) != No || class_name(element).is_some_and(is_narrower)
            }
            _ => true,
        };
        Truth::of(may_be_related).min(Maybe)
    }
}

impl NamedType {
    pub(crate) fn is_primitive(&self) -> bool {
        matches!(&self.element, TypeName::Resolved(descriptor) if descriptor.len() == 1)
    }

    fn test(&self, descriptor: &str, subtypes: bool, supertypes: Supertypes<'_>) -> Truth {
        let element = descriptor.trim_start_matches('[');
        let Some(extra_dimensions) = (descriptor.len() - element.len()).checked_sub(self.dimensions) else { return No };
        let test_class = |class: &str| self.element.test(&format!("L{class};"));
        let direct = match &self.element {
            name if extra_dimensions == 0 => name.test(element),
            // Whether a closing `*` also takes in `[]` depends on the AspectJ version.
            name @ TypeName::Written(text) if text.ends_with('*') => name.test(element).min(Maybe),
            _ => No,
        };
        let inherited = match class_name(element) {
            _ if !subtypes || direct == Yes || self.is_primitive() => No,
            _ if extra_dimensions > 0 => ARRAY_SUPERTYPES.into_iter().map(test_class).fold(No, Truth::max),
            Some(class) => supertypes(class)
                .map_or(Maybe, |all| all.iter().map(|class| test_class(class)).fold(No, Truth::max))
                .max(test_class(OBJECT)),
            None => No,
        };
        direct.max(inherited).certain_if(self.arguments.is_empty())
    }

    /// A value's class can be any subtype of its static type, and primitives are widened and boxed to fit.
    fn test_instance(&self, descriptor: &str, supertypes: Supertypes<'_>) -> Truth {
        let wants_primitive = self.dimensions == 0 && self.is_primitive();
        let converts = |primitive: &str, other: &str| match class_name(other) {
            Some(class) => class.starts_with("java/") && class != "java/lang/String",
            None => other.len() == 1 && (primitive == "Z") == (other == "Z"),
        };
        let is_possible = match &self.element {
            TypeName::Resolved(wanted) if wants_primitive => converts(wanted, descriptor),
            _ if descriptor.len() > 1 => true,
            _ if self.dimensions > 0 => false,
            TypeName::Resolved(wanted) => converts(descriptor, wanted),
            TypeName::Written(_) => true,
        };
        self.test(descriptor, true, supertypes).max(Truth::of(is_possible).min(Maybe))
    }

    fn may_extend(&self, class: &str, supertypes: Supertypes<'_>) -> bool {
        let ancestors = match &self.element {
            _ if class == OBJECT => return true,
            _ if class == "java/lang/String" => return false,
            TypeName::Resolved(descriptor) => class_name(descriptor).and_then(supertypes),
            TypeName::Written(name) => supertypes(&name.replace('.', "/")),
        };
        ancestors.is_none_or(|all| all.iter().any(|supertype| supertype == class))
    }
}

impl TypeName {
    fn test(&self, descriptor: &str) -> Truth {
        let written = match self {
            TypeName::Resolved(resolved) => return Truth::of(resolved == descriptor),
            TypeName::Written(written) if written == "*" => return Yes,
            TypeName::Written(written) => written,
        };
        let name = java_name(descriptor);
        // `..` leaves an empty part, and one in front stands for whatever an import supplies.
        let parts: Vec<&str> = std::iter::once("").chain(written.split('.')).collect();
        let fits = |parts: &[&str], separators: &[char]| {
            let segments: Vec<&str> = name.split(separators).collect();
            sequence(parts, &segments, |part| part.is_empty(), |part, segment| test_name(part, segment))
        };
        // A `$` nearly always marks a nested type, but may be a letter of the name.
        let by_suffix = fits(&parts, &['.', '$']).max(fits(&parts, &['.']));
        if !written.contains('*') && !written.contains("..") {
            return by_suffix;
        }
        let is_anonymous = name.rsplit('$').next().is_some_and(|last| last.starts_with(|c: char| c.is_ascii_digit()));
        fits(&parts[1..], &['.', '$']).certain_if(!is_anonymous).max(by_suffix.min(Maybe))
    }
}

impl SignaturePattern {
    /// Whether `member` matches. A declaring type that matches only a supertype of the owner gives `None`, for that
    /// supertype may not have the member.
    pub fn matches(&self, member: MemberRef<'_>, supertypes: &dyn Fn(&str) -> Option<Vec<String>>) -> Option<bool> {
        self.test(member, supertypes).certain_if(self.qualifiers.is_empty() && self.throws.is_empty()).known()
    }

    fn test(&self, member: MemberRef<'_>, supertypes: Supertypes<'_>) -> Truth {
        let kind = match member.name {
            "<init>" => MemberKind::Constructor,
            "<clinit>" => MemberKind::StaticInitializer,
            _ if member.descriptor.starts_with('(') => MemberKind::Method,
            _ => MemberKind::Field,
        };
        let is_named = matches!(kind, MemberKind::Method | MemberKind::Field);
        if self.kind == MemberKind::Unnamed {
            return Maybe;
        } else if self.kind != kind || is_named && !glob(&self.name, member.name) {
            return No;
        }

        let test_declarer = |class: &str| match class.starts_with('[') {
            true => self.declarer.test(class, supertypes),
            false => self.declarer.test(&format!("L{class};"), supertypes),
        };
        let ancestors = if is_named { supertypes(member.owner) } else { Some(Vec::new()) };
        let by_ancestor = (ancestors.as_ref())
            .map_or(Maybe, |all| all.iter().map(|class| test_declarer(class)).fold(No, Truth::max).min(Maybe));
        let declarer = test_declarer(member.owner).max(by_ancestor);

        let may_inherit = member.name == "clone"
            || ancestors.is_none_or(|all| all.iter().any(|class| class != member.owner && class != OBJECT));
        let test_type = |pattern: &TypePattern, descriptor: &str| match may_inherit {
            true => pattern.test_inherited(descriptor, supertypes),
            false => pattern.test(descriptor, supertypes),
        };
        declarer.min(match kind {
            MemberKind::Field => test_type(&self.result, member.descriptor),
            MemberKind::StaticInitializer => Yes,
            _ => self.test_method(member.descriptor, test_type),
        })
    }

    fn test_method(&self, descriptor: &str, test_type: impl Fn(&TypePattern, &str) -> Truth) -> Truth {
        let Ok(signature) = Signature::parse(descriptor) else { return Maybe };
        let is_gap = |pattern: &TypePattern| matches!(pattern, TypePattern::Ellipsis);
        let parameters = sequence(&self.parameters, &signature.parameters, is_gap, |pattern, parameter| {
            test_type(pattern, parameter.descriptor)
        });
        // `T[]` and `T...` do not match each other, and only an access flag tells them apart.
        let may_be_varargs = signature.parameters.last().is_some_and(|last| last.descriptor.starts_with('['))
            && !matches!(self.parameters.last(), Some(TypePattern::Any | TypePattern::Ellipsis));
        let result = if self.kind == MemberKind::Method { test_type(&self.result, signature.result) } else { Yes };
        parameters.certain_if(!may_be_varargs).min(result)
    }
}

/// Whether a name fits a pattern in which `*` stands for any letters.
pub(crate) fn glob(pattern: &str, name: &str) -> bool {
    test_name(pattern, name) == Yes
}

/// As [`sequence`], with `None` for "cannot tell".
pub(crate) fn match_sequence<P, T>(
    patterns: &[P],
    items: &[T],
    is_gap: impl Fn(&P) -> bool,
    test: impl Fn(&P, &T) -> Option<bool>,
) -> Option<bool> {
    sequence(patterns, items, is_gap, |pattern, item| test(pattern, item).map_or(Maybe, Truth::of)).known()
}

fn test_name(pattern: &str, name: &str) -> Truth {
    if !pattern.contains('*') {
        return Truth::of(pattern == name);
    }
    sequence(pattern.as_bytes(), name.as_bytes(), |&byte| byte == b'*', |wanted, found| Truth::of(wanted == found))
}

/// Matches `items` against `patterns`, in which a gap stands for any number of items.
fn sequence<P, T>(patterns: &[P], items: &[T], is_gap: impl Fn(&P) -> bool, test: impl Fn(&P, &T) -> Truth) -> Truth {
    // `covers[n]` says whether the patterns so far match the first `n` items.
    let mut covers = vec![No; items.len() + 1];
    covers[0] = Yes;
    for pattern in patterns {
        if is_gap(pattern) {
            for n in 1..covers.len() {
                covers[n] = covers[n].max(covers[n - 1]);
            }
        } else {
            for (n, item) in items.iter().enumerate().rev() {
                covers[n + 1] = if covers[n] == No { No } else { covers[n].min(test(pattern, item)) };
            }
            covers[0] = No;
        }
    }
    covers[items.len()]
}
