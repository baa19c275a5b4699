//! Names, numbers and untrusted text, as every format spells them.
#![deny(clippy::wildcard_enum_match_arm)]

use std::borrow::Cow;

use ddst_answer::{
    AdviceName, ArcKind, Cause, Deeds, Deps, Direction, How, Level, LineKind, Location, Origin, Provenance, Reason,
    Skipped, SkippedBy, SkippedDeed, Step, TestOutcome, ValueName, VariableKind, unlisted_variant,
};
use ddst_source::Sources;

/// Spells out whatever could drive a terminal or reorder the text on it, line ends included: `\u{1b}`, `\n`.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_harmful = |c: char| {
        (c.is_control() && c != '\t')
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(is_harmful) {
        return text.into();
    }
    text.chars().map(|c| if is_harmful(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// At most `width` characters, the last an ellipsis if any were cut.
pub(super) fn shortened(text: &str, width: usize) -> Cow<'_, str> {
    match text.chars().nth(width) {
        Some(_) => text.chars().take(width - 1).chain(['…']).collect(),
        None => text.into(),
    }
}

pub(super) fn holds_criterion(file: &str, origins: &[Origin]) -> bool {
    origins.iter().any(|origin| origin.location.file == file)
}

/// `ObjectMapper.readValue` for `com.fasterxml.jackson.databind.ObjectMapper.readValue`.
pub(super) fn short_member(member: &str) -> &str {
    member.rmatch_indices('.').nth(1).map_or(member, |(dot, _)| &member[dot + 1..])
}

/// The code of a line on one row, or else the name of its member. A generated member is named, as its line says little.
pub(super) fn code_words(location: &Location, member: &str, sources: &Sources, width: usize) -> String {
    let source = sources.file(&location.file);
    let code = source.as_ref().and_then(|source| source.line(location.line)).map(|it| it.trim().replace('\t', " "));
    match source.as_ref().and_then(|source| source.generated_member(location.line, member)) {
        Some(generated) => format!("{}  [generated {generated}]", shortened(&code.unwrap_or_default(), width / 2)),
        None => shortened(&code.unwrap_or_else(|| format!("in {member}")), width).into_owned(),
    }
}

/// `1,234,567`
pub(super) fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

/// `1 line`, `2 lines`
pub(super) fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number as u64), if number == 1 { "" } else { "s" })
}

pub(super) fn kind_name(kind: LineKind) -> &'static str {
    match kind {
        LineKind::Entry => "entry",
        LineKind::Statement => "statement",
        LineKind::Declaration => "declaration",
        LineKind::Pointcut => "pointcut",
        LineKind::Advice => "advice",
        _ => unlisted_variant(),
    }
}

pub(super) fn origin_name(origin: Provenance) -> &'static str {
    match origin {
        Provenance::Own => "own",
        Provenance::Test => "test",
        Provenance::Library => "library",
        _ => unlisted_variant(),
    }
}

pub(super) fn variable_kind_name(kind: VariableKind) -> &'static str {
    match kind {
        VariableKind::Local => "local",
        VariableKind::Static => "static",
        VariableKind::Field => "field",
        VariableKind::Element => "element",
        _ => unlisted_variant(),
    }
}

pub(super) fn level_name(level: Level) -> &'static str {
    match level {
        Level::Source => "source",
        Level::Woven => "woven",
        _ => unlisted_variant(),
    }
}

pub(super) fn direction_name(direction: Direction) -> &'static str {
    match direction {
        Direction::Backward => "backward",
        Direction::Forward => "forward",
        _ => unlisted_variant(),
    }
}

/// Its line, or its name if that is not known.
pub(super) fn advice_place(advice: &AdviceName) -> String {
    advice.location.as_ref().map_or_else(|| advice.member.clone(), ToString::to_string)
}

/// `Main.java:12`
pub(super) fn short_place(location: &Location) -> String {
    format!("{}:{}", location.file.rsplit('/').next().unwrap_or_default(), location.line)
}

/// How a step follows from the one `before`: its kind's name in JSON, and in words.
pub(super) fn how_words(step: &Step, before: &Step) -> Option<(&'static str, String)> {
    let is_near = step.location.file == before.location.file;
    let cause = if is_near { format!("line {}", before.location.line) } else { short_place(&before.location) };
    let advice = |place: &Option<Location>| {
        place.as_ref().map_or("advice".to_owned(), |location| format!("advice {}", short_place(location)))
    };
    Some(match step.how.as_ref()? {
        How::Wrote(Some(name)) => ("wrote", format!("{cause} wrote `{name}`")),
        How::Wrote(_) => ("wrote", format!("{cause} wrote a variable")),
        How::WroteElement => ("wrote", format!("{cause} wrote an array element")),
        How::Passed(Some(name)) if name == "this" => ("argument", format!("receiver from {cause}")),
        How::Passed(Some(name)) => ("argument", format!("argument `{name}` from {cause}")),
        How::Passed(_) => ("argument", format!("argument from {cause}")),
        How::Captured(Some(name)) => ("captured", format!("{cause} captured `{name}`")),
        How::Captured(_) => ("captured", format!("{cause} captured a variable")),
        How::Returned => ("returned", format!("returned by {cause}")),
        How::AdviceReturned { advice: declared_at, has_changed: true } => {
            ("changed_result", format!("around {} changed the result", advice(declared_at)))
        }
        How::AdviceReturned { advice: declared_at, .. } => {
            ("returned", format!("around {} passed the result on", advice(declared_at)))
        }
        How::HandedTo(callee) => ("untraced", format!("through {callee} at {cause}")),
        How::Computed => ("value", format!("value from {cause}")),
        How::Located => ("address", format!("reference or index from {cause}")),
        How::Decided => ("decided", format!("decided by {cause}")),
        How::Called => ("called", format!("called by {cause}")),
        How::Threw => ("threw", format!("{cause} threw")),
        How::Advised(declared_at) => ("advised", format!("{cause} set off {}", advice(declared_at))),
        How::Declared => ("declared", format!("as {cause} declares")),
        How::Proceeded => ("proceeded", format!("{cause} proceeded")),
        How::Streamed => {
            ("untraced", format!("through the stream made {}", if is_near { "on " } else { "at " }) + &cause)
        }
        How::MadeLambda => ("value", format!("through the lambda that {cause} made")),
        How::Supplied(name) => ("value", format!("{cause} gave a value for `{name}`")),
        How::Chose => ("decided", format!("a value chosen by {cause}")),
        How::Skipped(skipped) => {
            let instead = match skipped.by {
                SkippedBy::Branch(Some(outcome)) => format!("the test on {cause} was {outcome}"),
                SkippedBy::Branch(_) => format!("the test on {cause} went the other way"),
                SkippedBy::Exception => format!("{cause} threw"),
                SkippedBy::Bounds => "its bounds left that part out".to_owned(),
                _ => unlisted_variant(),
            };
            let place = |location: &Location| match location.file == step.location.file {
                true => format!("line {}", location.line),
                false => short_place(location),
            };
            (
                "potential",
                format!("{} would have {}, but {instead}", skipped_place(skipped, place), deed_words(skipped)),
            )
        }
        _ => unlisted_variant(),
    })
}

fn skipped_place(skipped: &Skipped, place: impl Fn(&Location) -> String) -> String {
    skipped.location.as_ref().map_or("generated code".to_owned(), place)
}

/// What skipped code would have done.
fn deed_words(skipped: &Skipped) -> String {
    match &skipped.deed {
        SkippedDeed::Set(Some(name)) => format!("set `{name}`"),
        SkippedDeed::Set(_) => "set a variable".to_owned(),
        SkippedDeed::Changed => "changed the object".to_owned(),
        SkippedDeed::Threw => "thrown".to_owned(),
        SkippedDeed::Called(callee) => format!("called `{callee}`, which was never loaded"),
        _ => unlisted_variant(),
    }
}

/// What a neighbour is to the selected line, as a phrase whose subject is the neighbour. `cause` is the place of
/// the earlier of the two.
pub(super) fn tie_words(how: &How, cause: &Location, direction: Direction) -> String {
    let named = |verb: &str, name: &Option<String>, otherwise: &str| match name {
        Some(name) => format!("{verb} `{name}`"),
        None => format!("{verb} {otherwise}"),
    };
    let either = |cause: &str, effect: &str| (cause.to_owned(), effect.to_owned());
    let (cause, effect) = match how {
        How::Wrote(name) => (named("wrote", name, "a variable"), named("reads", name, "a variable")),
        How::WroteElement => either("wrote an array element", "reads an array element"),
        How::Passed(Some(name)) if name == "this" => either("gave the receiver", "uses the receiver"),
        How::Passed(name) => (named("passed", name, "an argument"), named("is passed", name, "an argument")),
        How::Captured(name) => (named("captured", name, "a variable"), named("reads the captured", name, "variable")),
        How::Returned => either("returned a value", "takes the result"),
        How::AdviceReturned { has_changed: true, .. } => either("changed the result", "takes the changed result"),
        How::AdviceReturned { .. } => either("passed the result on", "takes the result"),
        How::HandedTo(callee) => (format!("called `{callee}`"), format!("depends on `{callee}`")),
        How::Computed | How::Declared => either("gave a value", "uses a value"),
        How::Located => either("gave a reference or index", "uses a reference or index"),
        How::Decided => either("decided that this runs", "runs by this decision"),
        How::Called => either("called this method", "runs in the call"),
        How::Threw => either("threw", "follows the exception"),
        How::Advised(_) => either("set off this advice", "runs as advice here"),
        How::Proceeded => either("proceeded to this", "runs in this `proceed`"),
        How::Streamed => return format!("through the stream made on line {}", cause.line),
        How::MadeLambda => either("made a lambda", "depends on the lambda"),
        How::Supplied(name) => (format!("gave a value for `{name}`"), format!("reads `{name}`")),
        How::Chose => either("chose a value", "uses what was chosen"),
        How::Skipped(skipped) => {
            let words = format!("{}, which would have {}", skipped_place(skipped, short_place), deed_words(skipped));
            (format!("skipped {words}"), format!("runs without {words}"))
        }
        _ => unlisted_variant(),
    };
    if direction == Direction::Backward { cause } else { effect }
}

pub(super) fn arc_kind_name(kind: ArcKind) -> &'static str {
    match kind {
        ArcKind::ControlTrue => "control-true",
        ArcKind::ControlFalse => "control-false",
        ArcKind::DataLoopIndependent => "data-loop-independent",
        ArcKind::DataLoopCarried => "data-loop-carried",
        ArcKind::Weaving => "weaving",
        ArcKind::Potential => "potential",
        _ => unlisted_variant(),
    }
}

/// What a fold stands for.
pub(super) fn repeat_words(step: &Step) -> Option<String> {
    let (times, last) = step.repeats.map(|repeats| (repeats.times, grouped(repeats.last_occurrence)))?;
    Some(format!("and round to this line {}, as far as occurrence {last}", counted(times as usize, "more time")))
}

/// Its name in JSON, and in words.
pub(super) fn cause_words(cause: Cause) -> (&'static str, &'static str) {
    match cause {
        Cause::GlueLine => ("glue_line", "a glue line"),
        Cause::RuntimeLibrary => ("runtime_library", "the AspectJ runtime"),
        Cause::WrongFile => ("wrong_file", "inlined advice has the wrong file"),
        Cause::CflowCounter => ("cflow_counter", "through a cflow counter"),
        Cause::AspectLookUp => ("aspect_look_up", "through aspect look-up"),
        Cause::GeneratedCode => ("generated_code", "through generated code"),
        Cause::ProxyCode => ("proxy_code", "the machinery of a proxy"),
        Cause::ThroughProxy => ("through_proxy", "through the machinery of a proxy"),
        Cause::Declaration => ("declaration", "a declaration"),
        Cause::HiddenByWeaving => ("hidden_by_weaving", "hidden by weaving"),
        _ => unlisted_variant(),
    }
}

/// Each deed's name in JSON, its words, and its count.
pub(super) fn deed_counts(deeds: &Deeds) -> [(&'static str, &'static str, u64); 6] {
    [
        ("changed_argument", "changed an argument", deeds.changed_argument),
        ("changed_result", "changed the result", deeds.changed_result),
        ("skipped", "skipped the operation", deeds.skipped),
        ("repeated", "repeated the operation", deeds.repeated),
        ("threw", "threw", deeds.threw),
        ("swallowed", "swallowed an exception", deeds.swallowed),
    ]
}

#[deny(clippy::wildcard_enum_match_arm)]
pub(super) fn reason_name(reason: Reason) -> &'static str {
    match reason {
        Reason::SelfInvocation => "self-invocation",
        Reason::NotProxied => "not-proxied",
        Reason::NoMatch => "no-match",
        Reason::Residue => "residue",
        Reason::NotProceeded => "not-proceeded",
        Reason::NotRegistered => "not-registered",
        Reason::NotWoven => "not-woven",
        Reason::Unknown => "unknown",
        _ => unlisted_variant(),
    }
}

pub(super) fn outcome_name(outcome: TestOutcome) -> &'static str {
    match outcome {
        TestOutcome::Passed => "passed",
        TestOutcome::Failed => "failed",
        TestOutcome::Skipped => "skipped",
        TestOutcome::Unknown => "unknown",
        TestOutcome::Unfinished => "unfinished",
        _ => unlisted_variant(),
    }
}

pub(crate) fn deps_name(deps: Deps) -> &'static str {
    match deps {
        Deps::All => "all",
        Deps::Data => "data",
        Deps::Thin => "thin",
        Deps::Potential => "potential",
        _ => unlisted_variant(),
    }
}

pub(super) fn value_words(name: &ValueName) -> String {
    match name {
        ValueName::Variable(expression) => format!("`{expression}`"),
        ValueName::Element => "the array element".to_owned(),
        ValueName::Returned => "the returned value".to_owned(),
        ValueName::Test => "the test".to_owned(),
        ValueName::Exception => "the exception".to_owned(),
        ValueName::Call(Some(callee)) => format!("the call of `{callee}`"),
        ValueName::Call(None) => "a call".to_owned(),
        ValueName::ResultOf(Some(callee)) => format!("the result of `{callee}`"),
        ValueName::JoinPoint => "the join point".to_owned(),
        ValueName::ResultOf(None) | ValueName::Operand => "an operand".to_owned(),
    }
}
