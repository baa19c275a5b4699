//! One line of a models file: which methods it fits, and how it is written.

use super::{Builtin, JvmState, Mode, Model, Outcome, Property};
use ddst_bytecode::{MemberRef, matches_pattern};

/// One line of a models file: some methods, and the model that they share.
#[derive(Debug, Clone)]
pub struct Rule {
    pub methods: Vec<MethodPattern>,
    pub model: Model,
}

/// A pattern such as `add*`, or `add/2` for the overloads with two parameters.
#[derive(Debug, Clone)]
pub struct MethodPattern {
    pub name: String,
    parameter_count: Option<usize>,
}

impl Rule {
    pub fn fits(&self, method: MemberRef<'_>, parameter_count: usize) -> bool {
        self.methods.iter().any(|pattern| pattern.fits(method, parameter_count))
    }
}

impl MethodPattern {
    pub fn fits(&self, method: MemberRef<'_>, parameter_count: usize) -> bool {
        let (name, descriptor) = self.name.split_at(self.name.find('(').unwrap_or(self.name.len()));
        // A star alone is not meant to cover constructors.
        (name != "*" || method.name != "<init>")
            && matches_pattern(name, method.name)
            && self.parameter_count.is_none_or(|wanted| wanted == parameter_count)
            && (descriptor.is_empty() || matches_pattern(descriptor, method.descriptor))
    }
}

/// `names : modes [-> outcome] [@tag]...`
pub fn parse_rule(text: &str) -> Result<Rule, String> {
    let (names, effects) = text.split_once(':').ok_or("expected `names : modes -> outcome`")?;
    let name = |word: &str| match word.split_once('/').filter(|_| !word.contains('(')) {
        Some((name, count)) => count
            .parse()
            .map(|count| MethodPattern { name: name.to_owned(), parameter_count: Some(count) })
            .map_err(|_| format!("`{count}` is not a parameter count")),
        None => Ok(MethodPattern { name: word.to_owned(), parameter_count: None }),
    };
    let mut parts = effects.split('@');
    let effects = parts.next().unwrap_or_default();
    let (modes, outcome) = effects.split_once("->").unwrap_or((effects, "value"));
    let mut model = Model {
        modes: modes.split_whitespace().map(|word| choose(word, "mode", MODES)).collect::<Result<_, _>>()?,
        outcome: choose(outcome.trim(), "outcome", OUTCOMES)?,
        is_assumed: false,
        ..Model::ASSUMED.clone()
    };
    for word in parts {
        match choose(word.trim(), "built-in", TAGS)? {
            Tag::Builtin(builtin) if model.builtin.replace(builtin).is_none() => {}
            Tag::Changes(state) if model.changes.replace(state).is_none() => {}
            Tag::Property(property) => model.properties.push(property),
            Tag::Reads(state) => model.reads.push(state),
            _ => return Err(format!("`@{}` does not go with the rule's other built-ins", word.trim())),
        }
    }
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
    ("follow", Mode::Follow),
    ("note", Mode::Note),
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

/// What a word after an `@` stands for.
#[derive(Clone, Copy)]
enum Tag {
    Builtin(Builtin),
    Property(Property),
    Changes(JvmState),
    Reads(JvmState),
}

const TAGS: &[(&str, Tag)] = &[
    ("print", Tag::Builtin(Builtin::Print)),
    ("arraycopy", Tag::Builtin(Builtin::ArrayCopy)),
    ("copy-of", Tag::Builtin(Builtin::CopyOf)),
    ("clone", Tag::Builtin(Builtin::Clone)),
    ("to-array", Tag::Builtin(Builtin::ToArray)),
    ("invoke", Tag::Builtin(Builtin::Invoke)),
    ("field-get", Tag::Builtin(Builtin::FieldGet)),
    ("field-set", Tag::Builtin(Builtin::FieldSet)),
    ("stack-trace", Tag::Builtin(Builtin::StackTrace)),
    ("set-stream", Tag::Builtin(Builtin::SetStream)),
    ("raw-memory", Tag::Builtin(Builtin::RawMemory)),
    ("reordering", Tag::Builtin(Builtin::Reordering)),
    ("throws", Tag::Builtin(Builtin::Throws)),
    ("uncaught", Tag::Builtin(Builtin::Uncaught)),
    ("passes-on", Tag::Property(Property::PassesOn)),
    ("compares", Tag::Property(Property::Compares)),
    ("late", Tag::Property(Property::Late)),
    ("entries", Tag::Property(Property::Entries)),
    ("constant", Tag::Property(Property::Constant)),
    ("runs-elements", Tag::Property(Property::RunsElements)),
    ("files", Tag::Changes(JvmState::Files)),
    ("properties", Tag::Changes(JvmState::Properties)),
    ("interrupts", Tag::Changes(JvmState::Interrupts)),
    ("locale", Tag::Changes(JvmState::Locale)),
    ("zone", Tag::Changes(JvmState::Zone)),
    ("reads-files", Tag::Reads(JvmState::Files)),
    ("reads-properties", Tag::Reads(JvmState::Properties)),
    ("reads-interrupts", Tag::Reads(JvmState::Interrupts)),
    ("reads-locale", Tag::Reads(JvmState::Locale)),
    ("reads-zone", Tag::Reads(JvmState::Zone)),
];
