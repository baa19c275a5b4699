//! Type patterns and annotations, against the classes of a program. `None` is "cannot tell".

use super::Finding;
use crate::declarations::{NamedType, TypeName, TypePattern, glob, is_annotated_aspect, match_sequence};
use ddst_bytecode::descriptor::{class_name, java_name};
use ddst_bytecode::{Access, Annotation, Attribute};
use ddst_jdk::packages::is_jdk;
use ddst_program::{ClassId, MethodId, Program, dotted};

const OBJECT: &str = "java/lang/Object";
/// Final classes of the JDK that arguments often have.
const VALUE_CLASSES: [&str; 9] =
    ["String", "Integer", "Long", "Double", "Float", "Short", "Byte", "Character", "Boolean"];

/// The classes of a program, as a pointcut in one class names them.
#[derive(Clone, Copy)]
pub(super) struct Types<'a> {
    pub program: &'a Program,
    from: ClassId,
    /// An annotation's text sees only its own package and `java.lang`. `None` for the code style, which has imports.
    package: Option<&'a str>,
}

/// The three-valued "or".
pub(super) fn any(answers: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    all(answers.into_iter().map(|answer| answer.map(|holds| !holds))).map(|holds| !holds)
}

/// The three-valued "and".
pub(super) fn all(answers: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut so_far = Some(true);
    for answer in answers {
        match answer {
            Some(false) => return answer,
            _ => so_far = so_far.and(answer),
        }
    }
    so_far
}

impl<'a> Types<'a> {
    pub fn within(program: &'a Program, from: ClassId) -> Self {
        let class = program.class(from);
        let is_code_style =
            class.methods.iter().any(|method| method.name.starts_with("ajc$") && method.name.contains("$1$"))
                || class.methods.iter().any(|method| method.name.starts_with("ajc$pointcut$"));
        let is_annotation_style =
            !is_code_style && (is_annotated_aspect(class) || !crate::declarations::is_woven(class));
        let package = is_annotation_style.then(|| class.name.rsplit_once('/').map_or("", |(package, _)| package));
        Types { program, from, package }
    }

    fn find(self, class: &str) -> Option<ClassId> {
        self.program.find_class(self.from, class)
    }

    /// Whether the pattern names the type `descriptor`.
    pub fn matches(self, pattern: &TypePattern, descriptor: &str) -> Option<bool> {
        match pattern {
            TypePattern::Any | TypePattern::Ellipsis => Some(true),
            TypePattern::Opaque(_) => None,
            TypePattern::Named(named) => self.is_named(named, descriptor, named.subtypes),
            TypePattern::InstanceOf(inner) => self.matches(inner, descriptor),
            TypePattern::Annotated { parenthesised: true, pattern, .. } => {
                all([self.matches(pattern, descriptor), None])
            }
            TypePattern::Annotated { annotations, pattern, .. } => {
                let class = class_name(descriptor).and_then(|class| self.find(class));
                let bears = |annotation: &str| self.class_bears(class?, annotation);
                all(annotations.split(' ').map(|one| qualifier(one, bears)).chain([self.matches(pattern, descriptor)]))
            }
            TypePattern::Enclosing(inner) => {
                let outer = descriptor
                    .match_indices('$')
                    .map(|(at, _)| self.matches(inner, &format!("{};", &descriptor[..at])));
                any(outer.chain([self.matches(inner, descriptor)]))
            }
            TypePattern::And(left, right) => all([left, right].map(|side| self.matches(side, descriptor))),
            TypePattern::Or(left, right) => any([left, right].map(|side| self.matches(side, descriptor))),
            TypePattern::Not(inner) => self.matches(inner, descriptor).map(|holds| !holds),
        }
    }

    fn is_named(self, named: &NamedType, descriptor: &str, with_subtypes: bool) -> Option<bool> {
        let element = descriptor.trim_start_matches('[');
        let dimensions = descriptor.len() - element.len();
        let is_open_ended = with_subtypes || matches!(&named.element, TypeName::Written(text) if text.ends_with('*'));
        if dimensions != named.dimensions {
            return (dimensions < named.dimensions || !is_open_ended).then_some(false);
        }
        let by_supertype = class_name(element).filter(|_| with_subtypes).map_or(Some(false), |class| {
            let (names, is_whole) = self.supertypes(class);
            let beyond =
                (is_whole || !may_name_the_jdk(&named.element) && self.is_whole_but_for_jdk(&names)).then_some(false);
            any(names.iter().map(|name| self.has_name(&named.element, &format!("L{name};"))).chain([beyond]))
        });
        let fits = any([self.has_name(&named.element, element), by_supertype]);
        all([fits, named.arguments.is_empty().then_some(true)])
    }

    /// The class and those of its supertypes that the program names, and whether those are all.
    pub fn supertypes(self, class: &str) -> (Vec<String>, bool) {
        let traced = self.find(class).map(|class| self.program.supertypes(class)).unwrap_or_default();
        let parents = traced
            .iter()
            .map(|&class| self.program.class(class))
            .flat_map(|it| it.super_name.iter().chain(&it.interfaces));
        let mut names =
            Vec::from_iter([class, OBJECT].into_iter().chain(parents.map(|name| &**name)).map(str::to_owned));
        names.sort();
        names.dedup();
        let is_whole =
            names.iter().all(|name| name == OBJECT || name == "java/io/Serializable" || self.find(name).is_some());
        (names, is_whole)
    }

    pub fn is_whole_but_for_jdk(self, names: &[String]) -> bool {
        names.iter().all(|name| is_jdk(name) || self.find(name).is_some())
    }

    fn has_name(self, name: &TypeName, element: &str) -> Option<bool> {
        let written = match name {
            TypeName::Resolved(resolved) => return Some(resolved == element),
            TypeName::Written(written) if written == "*" => return Some(true),
            TypeName::Written(written) => written,
        };
        let (full, parts) = (java_name(element), Vec::from_iter(written.split('.')));
        let fits = |name: &str| {
            let fits = |separators: &[char]| {
                let segments = Vec::from_iter(name.split(separators));
                match_sequence(&parts, &segments, |part| part.is_empty(), |part, segment| Some(glob(part, segment)))
                    == Some(true)
            };
            fits(&['.', '$']) || written.contains('$') && fits(&['.'])
        };
        let is_anonymous =
            full.rsplit('$').next().is_some_and(|last| last.starts_with(|first: char| first.is_ascii_digit()));
        let is_imported = |package: &str| full.strip_prefix(&format!("{}.", dotted(package))).is_some_and(fits);
        let fits_some_end = || full.match_indices(['.', '$']).any(|(at, _)| fits(&full[at + 1..]));
        // Without the names of an advice's parameters, one of them looks like a type.
        let may_be_parameter = parts.len() == 1 && written.starts_with(char::is_lowercase);
        match self.package {
            _ if is_anonymous && written.contains('*') || may_be_parameter => None,
            _ if fits(&full) => Some(true),
            // Whether a pattern with wildcards sees the imports depends on who has parsed it.
            _ if written.contains('*') || written.contains("..") => (!fits_some_end()).then_some(false),
            Some(package) if is_imported(package) || is_imported("java/lang") => Some(true),
            Some(_) if !full.contains('$') => Some(false),
            _ => (!fits_some_end()).then_some(false),
        }
    }

    /// Whether a value of the declared type `descriptor` is an instance of the pattern's type.
    pub fn instance(self, pattern: &TypePattern, descriptor: &str, why_not: impl FnOnce() -> String) -> Finding {
        let named = match pattern {
            TypePattern::Any | TypePattern::Ellipsis => return Finding::Holds,
            TypePattern::InstanceOf(inner) => return self.instance(inner, descriptor, why_not),
            TypePattern::Named(named) => named,
            _ => return Finding::Unknown,
        };
        let is = |class: &str| self.is_named(named, &format!("L{class};"), false) == Some(true);
        let fits = self.is_named(named, descriptor, true);
        if is(OBJECT) || fits == Some(true) {
            return Finding::Holds;
        }
        let wanted = self.class_named(named);
        let is_value = |class: &str| class.strip_prefix("java/lang/").is_some_and(|name| VALUE_CLASSES.contains(&name));
        let is_closed = |class: &str| {
            is_value(class) || self.find(class).is_some_and(|it| self.program.class(it).access.has(Access::FINAL))
        };
        let is_class = |class: &str| {
            is_value(class) || self.find(class).is_some_and(|it| !self.program.class(it).access.has(Access::INTERFACE))
        };
        match (class_name(descriptor), wanted.as_deref()) {
            (None, Some(wanted)) if descriptor.len() == 1 && (!is_jdk(wanted) || wanted == "java/lang/String") => {
                Finding::Fails(why_not())
            }
            (Some(OBJECT), Some(_)) => Finding::Tested,
            (Some(declared), Some(wanted)) if self.supertypes(wanted).0.iter().any(|it| it == declared) => {
                Finding::Tested
            }
            (Some(declared), Some(wanted)) if is_value(declared) && (is_value(wanted) || !is_jdk(wanted)) => {
                Finding::Fails(why_not())
            }
            (Some(declared), Some(wanted)) if fits == Some(false) && self.find(declared).is_some() => {
                match is_closed(declared) || is_closed(wanted) || is_class(declared) && is_class(wanted) {
                    true => Finding::Fails(why_not()),
                    false => Finding::Tested,
                }
            }
            (Some("java/lang/String"), None) if named.is_primitive() => Finding::Fails(why_not()),
            (Some(declared), None) if named.is_primitive() && !is_jdk(declared) => Finding::Fails(why_not()),
            _ => Finding::Unknown,
        }
    }

    /// The one class that the pattern names, if it is a traced one or one of [`VALUE_CLASSES`].
    fn class_named(self, named: &NamedType) -> Option<String> {
        let written = match &named.element {
            _ if named.dimensions > 0 || !named.arguments.is_empty() => return None,
            TypeName::Resolved(descriptor) => class_name(descriptor)?.to_owned(),
            TypeName::Written(written) => written.replace('.', "/"),
        };
        let simple = written.strip_prefix("java/lang/").unwrap_or(&written);
        let traced = crate::catalog::candidate_names(&self.program.class(self.from).name, &written)
            .find(|it| self.find(it).is_some());
        traced.or_else(|| VALUE_CLASSES.contains(&simple).then(|| format!("java/lang/{simple}")))
    }

    /// `annotation` is the name of its type, as a pointcut spells it.
    fn bears(self, class: ClassId, attributes: &[Attribute], annotation: &str) -> Option<bool> {
        let (name, values) =
            annotation.split_once('(').map_or((annotation, None), |(name, values)| (name, Some(values)));
        let name = Some(TypeName::Written(name.trim().to_owned())).filter(|_| !name.is_empty())?;
        let written = Annotation::all(attributes, &self.program.class(class).pool).ok()?;
        let found = any(written.iter().map(|annotation| self.has_name(&name, annotation.descriptor)));
        // The weaver also sees those that are not kept at run time.
        let unseen =
            attributes.iter().all(|attribute| &*attribute.name != "RuntimeInvisibleAnnotations").then_some(false);
        let is_plain =
            matches!(&name, TypeName::Written(name) if !name.starts_with(char::is_lowercase) || name.contains('.'));
        all([any([found, unseen, is_plain.then_some(false)]), values.is_none().then_some(true)])
    }

    /// A superclass's annotation counts if it is `@Inherited`, and an outer class's for `@within` in some versions.
    pub fn class_bears(self, class: ClassId, annotation: &str) -> Option<bool> {
        let own = |class: ClassId| self.bears(class, &self.program.class(class).attributes, annotation);
        let name = &self.program.class(class).name;
        let outer = name.match_indices('$').filter_map(|(at, _)| self.find(&name[..at]));
        let others = self.program.lineage(class).skip(1).chain(outer).map(|other| own(other).filter(|&bears| !bears));
        any(others.chain([own(class)]))
    }

    /// Spring also takes the annotations of the method that a JDK proxy was called by.
    pub fn method_bears(self, method: MethodId, annotation: &str) -> Option<bool> {
        let (program, member) = (self.program, self.program.member(method));
        let own = |method: MethodId| self.bears(program.owner(method), &program.member(method).attributes, annotation);
        let interfaces = program
            .supertypes(program.owner(method))
            .into_iter()
            .filter(|&it| program.class(it).access.has(Access::INTERFACE));
        let implemented =
            interfaces.filter_map(|class| program.declared_method(class, &member.name, &member.descriptor));
        any(implemented.map(|other| own(other).filter(|&bears| !bears)).chain([own(method)]))
    }
}

/// Tests `@A` or `!@A`.
pub(super) fn qualifier(text: &str, bears: impl Fn(&str) -> Option<bool>) -> Option<bool> {
    let plain = text.trim_start_matches('!');
    bears(plain.strip_prefix('@')?).map(|holds| holds == (plain.len() == text.len()))
}

/// Whether a name may stand for a class of the JDK, whose supertypes are not known here.
pub(super) fn may_name_the_jdk(name: &TypeName) -> bool {
    match name {
        TypeName::Resolved(descriptor) => class_name(descriptor).is_some_and(is_jdk),
        TypeName::Written(text) => {
            let first = text.split('.').next().unwrap_or_default();
            first.contains('*')
                || !text.contains('.')
                || is_jdk(&text.replace('.', "/"))
                || is_jdk(&format!("{first}/"))
        }
    }
}
