//! The language of library models. `docs/library-models.md` describes it, and `jdk.models` uses it.

use crate::packages::is_jdk;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::{MemberRef, matches_pattern};

const JDK: &str = include_str!("../jdk.models");

/// A mode says how a library call treats one operand. Each of these also depends on the operand's own value, except
/// those that keep it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Uses only the value of the operand, and none of its state.
    Value,
    /// Reads its state, but not its elements.
    Shape,
    /// Reads its state and its keys, as going through a hash table does.
    Walk,
    /// Reads its state and its elements.
    Count,
    /// Reads its state, its elements and their states.
    Read,
    /// Reads its state, and writes it but not what it is a view of.
    Step,
    /// Reads and writes its state, but not its elements.
    Edit,
    /// Reads and writes everything of it.
    Write,
    /// As `Write`, and it shares one state with the others that are linked.
    Link,
    /// It becomes an element of the target.
    Keep,
    /// As `Keep`, and the call's result and other kept operands depend on it.
    Key,
    /// Its elements become elements of the target.
    From,
    /// `Link` for an array that the caller can still reach, and `From` for one made for this call alone.
    Wrap,
    /// The target will call it back, perhaps on another thread.
    Task,
    /// Reads its traced fields.
    Fields,
    /// Reads and writes its traced fields.
    Poke,
    /// Reads all that can be reached from it.
    Deep,
}

/// An outcome says how the result of a library call is related to its operands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// Not an object with state, or one that is tied to nothing.
    Value,
    /// A new object, which is the call's target.
    New,
    /// A new object that reads and writes through to the receiver, or else to the first argument.
    View,
    /// One of the receiver's elements.
    Element,
    Receiver,
    /// It shares the state of the linked operands.
    Link,
}

/// A built-in is an effect of a library call that no combination of modes can express.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Print,
    ArrayCopy,
    CopyOf,
    Clone,
    ToArray,
    Invoke,
    FieldGet,
    FieldSet,
    /// It also reads and writes the one state that stands for all files.
    Files,
    /// The same for the system properties.
    Properties,
    /// The same for whether any thread is interrupted, which an `InterruptedException` also depends on.
    Interrupts,
    /// From now on, reading the receiver changes its shape.
    Reordering,
    /// It throws what its callback returns.
    Throws,
    /// Its callback is given the exceptions that end threads.
    Uncaught,
}

/// A model says what one untraced method does with its operands, and what it returns.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Model {
    /// The receiver first, if there is one. The last mode also serves any further operands.
    modes: Vec<Mode>,
    pub outcome: Outcome,
    pub builtin: Option<Builtin>,
    /// Whether it is the worst case, for want of a model.
    pub is_assumed: bool,
    /// Whether the code may also touch the fields of traced objects, as the JDK does only by reflection.
    pub touches_fields: bool,
}

impl Model {
    pub fn mode(&self, operand: usize) -> Mode {
        self.modes.get(operand).or(self.modes.last()).copied().unwrap_or(if self.is_assumed {
            Mode::Link
        } else {
            Mode::Value
        })
    }

    /// What is assumed of a call that has no model.
    pub const ASSUMED: &Model =
        &Model { modes: Vec::new(), outcome: Outcome::Link, builtin: None, is_assumed: true, touches_fields: false };

    fn worst_case(touches_fields: bool) -> Model {
        Model { touches_fields, ..Model::ASSUMED.clone() }
    }
}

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

/// One line of a models file: some methods, and the model that they share.
#[derive(Debug, Clone)]
struct Rule {
    methods: Vec<MethodPattern>,
    model: Model,
}

/// A pattern such as `add*`, or `add/2` for the overloads with two parameters.
#[derive(Debug, Clone)]
struct MethodPattern {
    name: String,
    parameter_count: Option<usize>,
}

/// This holds all the library models in force: those of the JDK, and any that the user has added.
#[derive(Debug, Clone)]
pub struct Models {
    /// The first rule that fits decides.
    sections: Vec<Section>,
    immutable: Vec<String>,
    sets: Vec<String>,
    /// For the JDK, and for other code.
    worst_cases: [Model; 2],
}

impl Default for Models {
    /// The models of the JDK.
    fn default() -> Models {
        let (sections, immutable, sets) = Default::default();
        let mut models = Models { sections, immutable, sets, worst_cases: [false, true].map(Model::worst_case) };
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
            match first_word {
                "" => {}
                "immutable" => self.immutable.extend(patterns(rest)),
                "sets" => self.sets.extend(patterns(rest)),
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
        self.immutable.iter().any(|pattern| matches_pattern(pattern, class))
    }

    pub fn is_set(&self, class: &str) -> bool {
        self.sets.iter().any(|pattern| matches_pattern(pattern, class))
    }

    pub fn of(&self, method: MemberRef<'_>) -> &Model {
        let count = Signature::parse(method.descriptor).map_or(0, |signature| signature.parameters.len());
        let owner = if method.owner.starts_with('[') { "java/lang/Object" } else { method.owner };
        let sections =
            self.sections.iter().filter(|section| section.classes.iter().any(|class| matches_pattern(class, owner)));
        let with_descriptor = format!("{}{}", method.name, method.descriptor);
        let fits = |MethodPattern { name, parameter_count }: &MethodPattern| {
            // A star alone is not meant to cover constructors.
            let is_named = matches_pattern(name, if name.contains('(') { &with_descriptor } else { method.name });
            parameter_count.is_none_or(|wanted| wanted == count) && is_named && (name != "*" || method.name != "<init>")
        };
        let found = sections.flat_map(|section| &section.rules).find(|rule| rule.methods.iter().any(fits));
        found.map_or(&self.worst_cases[usize::from(!is_jdk(owner))], |rule| &rule.model)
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

/// Whether this method of a `VarHandle` leaves the variable as it is.
pub fn only_reads_variable(method: MemberRef<'_>) -> bool {
    matches!(method.name, "get" | "getVolatile" | "getAcquire" | "getOpaque")
}

/// `names : modes [-> outcome] [@builtin]`
fn parse_rule(text: &str) -> Result<Rule, String> {
    let (names, effects) = text.split_once(':').ok_or("expected `names : modes -> outcome`")?;
    let name = |word: &str| match word.split_once('/').filter(|_| !word.contains('(')) {
        Some((name, count)) => count
            .parse()
            .map(|count| MethodPattern { name: name.to_owned(), parameter_count: Some(count) })
            .map_err(|_| format!("`{count}` is not a parameter count")),
        None => Ok(MethodPattern { name: word.to_owned(), parameter_count: None }),
    };
    let (effects, builtin) =
        effects.split_once('@').map_or((effects, None), |(effects, builtin)| (effects, Some(builtin.trim())));
    let (modes, outcome) = effects.split_once("->").unwrap_or((effects, "value"));
    let model = Model {
        modes: modes.split_whitespace().map(|word| choose(word, "mode", MODES)).collect::<Result<_, _>>()?,
        outcome: choose(outcome.trim(), "outcome", OUTCOMES)?,
        builtin: builtin.map(|word| choose(word, "built-in", BUILTINS)).transpose()?,
        is_assumed: false,
        touches_fields: false,
    };
    Ok(Rule { methods: names.split_whitespace().map(name).collect::<Result<_, _>>()?, model })
}

fn choose<T: Copy>(word: &str, what: &str, choices: &[(&str, T)]) -> Result<T, String> {
    choices.iter().find(|&&(name, _)| name == word).map(|&(_, meaning)| meaning).ok_or_else(|| {
        let known: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        format!("`{word}` is no {what}; the choices are {}", known.join(", "))
    })
}

const MODES: &[(&str, Mode)] = &[
    ("value", Mode::Value),
    ("shape", Mode::Shape),
    ("walk", Mode::Walk),
    ("count", Mode::Count),
    ("read", Mode::Read),
    ("step", Mode::Step),
    ("edit", Mode::Edit),
    ("write", Mode::Write),
    ("link", Mode::Link),
    ("keep", Mode::Keep),
    ("key", Mode::Key),
    ("from", Mode::From),
    ("wrap", Mode::Wrap),
    ("task", Mode::Task),
    ("fields", Mode::Fields),
    ("poke", Mode::Poke),
    ("deep", Mode::Deep),
];
const OUTCOMES: &[(&str, Outcome)] = &[
    ("value", Outcome::Value),
    ("new", Outcome::New),
    ("view", Outcome::View),
    ("element", Outcome::Element),
    ("receiver", Outcome::Receiver),
    ("link", Outcome::Link),
];
const BUILTINS: &[(&str, Builtin)] = &[
    ("print", Builtin::Print),
    ("arraycopy", Builtin::ArrayCopy),
    ("copy-of", Builtin::CopyOf),
    ("clone", Builtin::Clone),
    ("to-array", Builtin::ToArray),
    ("invoke", Builtin::Invoke),
    ("field-get", Builtin::FieldGet),
    ("field-set", Builtin::FieldSet),
    ("files", Builtin::Files),
    ("properties", Builtin::Properties),
    ("interrupts", Builtin::Interrupts),
    ("reordering", Builtin::Reordering),
    ("throws", Builtin::Throws),
    ("uncaught", Builtin::Uncaught),
];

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
    fn a_mistake_names_its_line_and_the_choices() {
        let error = Models::default().extend("class a.B\n\nget : look").unwrap_err().to_string();
        assert!(error.starts_with("line 3: `look` is no mode; the choices are value, shape"), "{error}");
    }
}
