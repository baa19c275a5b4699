//! The program's values, as every format but JSON spells them.
#![deny(clippy::wildcard_enum_match_arm)]

use super::words::{grouped, shortened};
use ddst_answer::{AdviceChange, LineValues, NamedValue, Quoting, SliceLine, Suspect, WriteKind, unlisted_variant};

/// Beside a line of code, a value is cut at this width.
const NARROW: usize = 40;
const UNKNOWN: &str = "?";

/// As source code would have it, and at most `width` characters within its quotes.
pub(super) fn value_words(value: &NamedValue, width: usize) -> String {
    let Some(text) = &value.text else { return UNKNOWN.to_owned() };
    let quoted = |quote: char| {
        let escaped =
            shortened(text, width).replace('\\', "\\\\").replace(quote, &format!("\\{quote}")).replace('\t', "\\t");
        format!("{quote}{escaped}{quote}")
    };
    match (value.quoting, value.length) {
        (Quoting::String, Some(length)) => format!("{} (cut, of {} characters)", quoted('"'), grouped(length)),
        (Quoting::String, None) => quoted('"'),
        (Quoting::Character, _) => quoted('\''),
        (Quoting::None, _) => shortened(text, width).into_owned(),
        _ => unlisted_variant(),
    }
}

/// `rate = 2, total = 40 → 42`, `full = 500 → 450` for a result, or `price = 5 → total = 10`.
pub(super) fn line_value_words(LineValues { read, written, .. }: &LineValues) -> String {
    let named = |value: &NamedValue| format!("{} = {}", value.name, value_words(value, NARROW));
    if let ([only], [result]) = (&read[..], &written[..])
        && result.name.is_empty()
        && result.text == only.text
    {
        return named(only);
    }
    // The variable that the line changes comes last of those read, and needs its name only once.
    let changed = written
        .first()
        .filter(|_| written.len() == 1)
        .map(|only| &only.name)
        .filter(|name| read.iter().any(|it| it.name == **name));
    let (last, others): (Vec<_>, Vec<_>) = read.iter().partition(|value| Some(&value.name) == changed);
    let read = Vec::from_iter(others.into_iter().chain(last).map(named)).join(", ");
    let is_bare = |value: &NamedValue| value.name.is_empty() || changed.is_some();
    let results = Vec::from_iter(
        written.iter().map(|value| if is_bare(value) { value_words(value, NARROW) } else { named(value) }),
    )
    .join(", ");
    match written.first() {
        None => read,
        Some(first) if read.is_empty() && !first.name.is_empty() => results,
        Some(_) => format!("{read} → {results}").trim_start().to_owned(),
    }
}

/// One text for each occurrence that has values. Unless the slice has only the line's first, each starts with its number.
pub(super) fn occurrences_words(line: &SliceLine) -> Vec<String> {
    let is_plain = matches!(&line.values[..], [only] if only.occurrence == 1) && line.occurrences <= 1;
    let number =
        |values: &LineValues| if is_plain { String::new() } else { format!("#{}: ", grouped(values.occurrence)) };
    line.values.iter().map(|values| number(values) + &line_value_words(values)).collect()
}

/// `amount: 500 → 450`
pub(super) fn change_words(AdviceChange { before, after, .. }: &AdviceChange) -> String {
    let name = if before.name.is_empty() { "the result" } else { &before.name };
    format!("{name}: {} → {}", value_words(before, NARROW), value_words(after, NARROW))
}

/// The values of a suspect's line, with the failure that they are from.
pub(super) fn suspect_words(suspect: &Suspect) -> Option<String> {
    let values = Vec::from_iter(suspect.values.iter().map(line_value_words)).join("; then ");
    let test = suspect.values_from.as_ref().map(|test| format!("in {}: ", test.rsplit('.').next().unwrap_or_default()));
    (!values.is_empty()).then(|| test.unwrap_or_default() + &values)
}

pub(super) fn write_kind_name(kind: WriteKind) -> &'static str {
    match kind {
        WriteKind::Assigned => "assigned",
        WriteKind::Passed => "passed",
        WriteKind::Found => "found",
        _ => unlisted_variant(),
    }
}
