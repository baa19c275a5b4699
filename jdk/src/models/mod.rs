//! The language of library models. `docs/library-models.md` describes it, and `jdk.models` uses it.

mod kinds;
mod model;
mod rule;

pub use kinds::{ClassKind, ClassKinds};
pub use model::{Builtin, JvmState, Mode, Model, Outcome, Property};

use crate::is_among;
use crate::packages::is_jdk;
use ddst_bytecode::descriptor::{Signature, class_name};
use ddst_bytecode::{MemberRef, matches_pattern};
use rule::{Rule, parse_rule};

const JDK: &str = include_str!("../../jdk.models");

/// This error names the line of a models file that could not be read, and says why.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {problem}")]
pub struct ModelError {
    line: usize,
    problem: String,
}

#[derive(Debug, Clone)]
struct Section {
    classes: Vec<String>,
    rules: Vec<Rule>,
}

/// This holds all the library models in force: those of the JDK, and any that the user has added.
#[derive(Debug, Clone)]
pub struct Models {
    /// The first rule that fits decides.
    sections: Vec<Section>,
    /// Patterns for classes, each with the kind that it declares.
    kinds: Vec<(ClassKind, String)>,
    /// The worst case for code outside the JDK.
    foreign: Model,
    /// The worst case for a static setter of the JDK.
    setter: Model,
    /// The worst cases for a call of the JDK that can open a file, and for one that can only read one.
    file_user: Model,
    file_reader: Model,
}

impl Default for Models {
    /// The models of the JDK.
    fn default() -> Models {
        let foreign = Model { touches_fields: true, ..Model::ASSUMED.clone() };
        let setter = Model { changes: Some(JvmState::Settings), ..Model::ASSUMED.clone() };
        let file_user = Model { changes: Some(JvmState::Files), ..Model::ASSUMED.clone() };
        let file_reader = Model { reads: [JvmState::DEFAULTS, &[JvmState::Files]].concat(), ..Model::ASSUMED.clone() };
        let mut models = Models { sections: Vec::new(), kinds: Vec::new(), foreign, setter, file_user, file_reader };
        models.extend(JDK).expect("the built-in models are checked by a test");
        models
    }
}

impl Models {
    /// Adds the models in `text`, ahead of those already there.
    pub fn extend(&mut self, text: &str) -> Result<(), ModelError> {
        let mut sections: Vec<Section> = Vec::new();
        let patterns = |words: &str| words.split_whitespace().map(|word| word.replace('.', "/")).collect::<Vec<_>>();
        for (line, content) in (1..).zip(text.lines()) {
            let content = content.split('#').next().unwrap_or_default().trim();
            let (first_word, rest) = content.split_once(char::is_whitespace).unwrap_or((content, ""));
            let fail = |problem: String| ModelError { line, problem };
            // A rule may be for a method that is called `sorted`, say.
            if let Some(kind) = ClassKind::named(first_word).filter(|_| !content.contains(':')) {
                self.kinds.extend(patterns(rest).into_iter().map(|pattern| (kind, pattern)));
                continue;
            }
            match first_word {
                "" => {}
                "class" if rest.is_empty() => return Err(fail("`class` needs at least one class name".to_owned())),
                "class" => match sections.last_mut().filter(|open| open.rules.is_empty()) {
                    Some(open) => open.classes.extend(patterns(rest)),
                    None => sections.push(Section { classes: patterns(rest), rules: Vec::new() }),
                },
                _ => {
                    let section = sections
                        .last_mut()
                        .ok_or_else(|| fail("a `class` line must come before the first method".to_owned()))?;
                    section.rules.push(parse_rule(content).map_err(fail)?);
                }
            }
        }
        self.sections.splice(0..0, sections);
        Ok(())
    }

    pub fn is_immutable(&self, class: &str) -> bool {
        self.is_of_kind(class, ClassKind::Immutable)
    }

    pub fn is_of_kind(&self, class: &str, wanted: ClassKind) -> bool {
        self.kinds.iter().any(|(kind, pattern)| *kind == wanted && matches_pattern(pattern, class))
    }

    pub fn kinds_of(&self, class: &str) -> ClassKinds {
        self.kinds.iter().filter(|(_, pattern)| matches_pattern(pattern, class)).map(|(kind, _)| *kind).collect()
    }

    /// Which of the first 32 parameters are declared with a class of this kind, as bits.
    pub fn parameters_of_kind(&self, method: MemberRef<'_>, kind: ClassKind) -> u32 {
        let parameters = Signature::parse(method.descriptor).map(|signature| signature.parameters).unwrap_or_default();
        let is_of_kind = |descriptor| class_name(descriptor).is_some_and(|class| self.is_of_kind(class, kind));
        (0..u32::BITS)
            .zip(parameters)
            .fold(0, |bits, (bit, parameter)| bits | u32::from(is_of_kind(parameter.descriptor)) << bit)
    }

    pub fn of(&self, method: MemberRef<'_>) -> &Model {
        let count = Signature::parse(method.descriptor).map_or(0, |signature| signature.parameters.len());
        let owner = if method.owner.starts_with('[') { "java/lang/Object" } else { method.owner };
        let sections =
            self.sections.iter().filter(|section| section.classes.iter().any(|class| matches_pattern(class, owner)));
        let found = sections.flat_map(|section| &section.rules).find(|rule| rule.fits(method, count));
        found.map_or_else(|| self.worst_case(MemberRef { owner, ..method }), |rule| &rule.model)
    }

    fn worst_case(&self, method: MemberRef<'_>) -> &Model {
        let parameters = method.descriptor.split(')').next().unwrap_or_default();
        let takes_file = ["Ljava/io/File;", "Ljava/nio/file/Path;"].iter().any(|class| parameters.contains(class));
        let opens_by_name = method.name == "<init>"
            && parameters.starts_with("(Ljava/lang/String;")
            && is_among("java/util/Formatter java/util/jar/JarFile java/util/logging/FileHandler", method.owner);
        match method.owner {
            owner if !is_jdk(owner) => &self.foreign,
            _ if takes_file || opens_by_name => &self.file_user,
            "java/net/URL" if matches!(method.name, "openStream" | "openConnection" | "getContent") => {
                &self.file_reader
            }
            _ => Model::ASSUMED,
        }
    }

    /// As [`Models::of`], for a static method. One that has no rule may be a setter, by its name.
    pub fn of_static(&self, method: MemberRef<'_>) -> &Model {
        let is_setter = ["set", "add", "insert", "register", "remove"].iter().any(|verb| method.name.starts_with(verb));
        match self.of(method) {
            model if model == Model::ASSUMED && is_setter => &self.setter,
            model => model,
        }
    }
}

/// Whether the first parameter is a `char[]` or `byte[]`, and the two `int`s after it say which part of it is used.
pub fn takes_array_range(method: MemberRef<'_>) -> bool {
    ["([CII)", "([BII)", "([BIIL"].iter().any(|shape| method.descriptor.starts_with(shape))
}

/// Whether a method that keeps its arguments is given them all in one array, as `List.of(E...)` is.
pub fn takes_elements_in_array(method: MemberRef<'_>) -> bool {
    method.descriptor.starts_with("([")
}

/// Whether a system property is one that the JDK itself may read.
pub fn is_property_of_jdk(key: &str) -> bool {
    is_among("java.* javax.* jdk.* sun.* com.sun.* org.xml.* org.w3c.* user.* file.* line.* http.* https.*", key)
}

/// Whether its last parameter is declared as `Object`, as that of `contains` is.
pub fn takes_object_last(method: MemberRef<'_>) -> bool {
    method.descriptor.contains("Ljava/lang/Object;)") && !method.descriptor.contains("[Ljava/lang/Object;)")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn method<'a>(owner: &'a str, name: &'a str, descriptor: &'a str) -> MemberRef<'a> {
        MemberRef { owner, name, descriptor }
    }

    #[test]
    fn the_parameter_count_chooses_between_overloads() {
        let models = Models::default();
        assert_eq!(models.of(method("java/util/ArrayList", "add", "(Ljava/lang/Object;)Z")).mode(1), Mode::Keep);
        assert_eq!(models.of(method("java/util/ArrayList", "add", "(ILjava/lang/Object;)V")).mode(1), Mode::Value);
    }

    #[test]
    fn added_models_come_first_and_the_rest_is_assumed() {
        let mut models = Models::default();
        let call = method("lib/Cache", "fetch", "()Ljava/lang/Object;");
        assert!(models.of(call).is_assumed && models.of(call).touches_fields);
        models.extend("class lib.*\n  fetch : shape -> element  # a comment").unwrap();
        assert_eq!((models.of(call).is_assumed, models.of(call).outcome), (false, Outcome::Element));
    }

    #[test]
    fn a_built_in_rule_names_its_methods_and_classes_in_full() {
        // The methods of `Object` and `Throwable` are inherited, and an annotation's are the programmer's.
        let inheriting = ["java/*", "javax/*", "java/*Exception", "java/*Error"];
        for Section { classes, rules } in Models::default().sections {
            assert!(classes.iter().all(|class| !class.contains('*') || inheriting.contains(&&**class)), "{classes:?}");
            for pattern in rules.iter().flat_map(|rule| &rule.methods) {
                let name = pattern.name.split('(').next().unwrap();
                assert!(!name.contains('*') || classes == ["java/lang/annotation/Annotation"], "{pattern:?}");
            }
        }
    }

    #[test]
    fn a_rule_takes_several_tags_but_one_built_in() {
        let mut models = Models::default();
        models.extend("class a.B\n  sorted : count -> view @compares @reads-locale").unwrap();
        let model = models.of(method("a/B", "sorted", "()La/B;"));
        assert!(model.has(Property::Compares) && model.reads() == [JvmState::Locale]);
        assert!(models.extend("class a.B\n  copy : value @clone @print").is_err());
    }

    #[test]
    fn a_mistake_names_its_line_and_the_choices() {
        let error = Models::default().extend("class a.B\n\nget : look").unwrap_err().to_string();
        assert!(error.starts_with("line 3: `look` is no mode; the choices are value, shape"), "{error}");
    }
}
