//! What the page reads beside the commands' JSON. `page/src/types.d.ts` has the other side.

use super::{SCHEMA, each, place, with};
use crate::report::words::{arc_kind_name, code_words, tie_words, value_words};
use ddst_answer::{Direction, ExecutedLine, Landing, Slice, Start, Surroundings, Suspects, Tie, ValueName};
use ddst_source::{Look, SourceFile, Sources, mentions};
use serde::Serialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;

const MAX_CODE_WIDTH: usize = 200;

pub fn run(
    command: &str,
    files: &BTreeMap<&str, (u64, Option<String>)>,
    starts: &[Start],
    has_aspects: bool,
    has_values: bool,
) -> Value {
    let start = |start: &Start| match start {
        Start::FailedTest { name, run: (run, runs), exception, location } => {
            json!({"kind": "test", "test": name, "run": run, "runs": runs, "exception": exception, "place": location.as_ref().map(place)})
        }
        Start::Uncaught { exception, location, occurrence } => {
            json!({"kind": "uncaught", "exception": exception, "place": place(location), "occurrence": occurrence})
        }
        Start::LastOutput { location, occurrence } => {
            json!({"kind": "output", "place": place(location), "occurrence": occurrence})
        }
    };
    json!({
        "schema": SCHEMA,
        "command": command,
        "files": Vec::from_iter(files.iter().map(|(file, (lines, library))| json!({"file": file, "executed_lines": lines, "library": library}))),
        "starts": each(starts, start),
        "has_aspects": has_aspects,
        "has_values": has_values,
    })
}

/// The JSON of one source file. A large file has a hundred thousand highlighted pieces, so they are written without a
/// [`Value`] for each.
#[derive(Serialize)]
pub struct Source<'a> {
    schema: u32,
    file: &'a str,
    /// Where it was found.
    path: Option<String>,
    length: usize,
    /// By line.
    text: BTreeMap<u32, Vec<(&'static str, &'a str)>>,
    executed: BTreeMap<u32, Value>,
}

/// It has the text of the lines that `is_shown`.
pub fn source<'a>(
    file: &'a str,
    found: Option<&'a SourceFile>,
    executed: &BTreeMap<u32, ExecutedLine>,
    is_shown: impl Fn(u32) -> bool,
) -> Source<'a> {
    let lines = found.map(SourceFile::highlighted).unwrap_or_default();
    let pieces = |line: &Vec<(Look, &'a str)>| line.iter().map(|&(look, text)| (look_name(look), text)).collect();
    let ran = |number: u32, ExecutedLine { occurrences, member, variables, expressions }: &ExecutedLine| {
        let pieces = lines.get((number as usize).wrapping_sub(1)).map_or(&[][..], Vec::as_slice);
        json!({
            "occurrences": occurrences,
            "member": member,
            "variables": variables,
            "expressions": expressions,
            "mentions": BTreeMap::from_iter(mentions(pieces, expressions)),
        })
    };
    Source {
        schema: SCHEMA,
        file,
        path: found.map(|source| source.path.display().to_string()),
        length: lines.len(),
        text: (1..)
            .zip(&lines)
            .filter(|(number, _)| is_shown(*number))
            .map(|(number, line)| (number, pieces(line)))
            .collect(),
        executed: executed.iter().map(|(&number, line)| (number, ran(number, line))).collect(),
    }
}

fn look_name(look: Look) -> &'static str {
    match look {
        Look::Plain => "",
        Look::Name => "name",
        Look::Keyword => "keyword",
        Look::AspectKeyword => "aspect",
        Look::Annotation => "annotation",
        Look::Number => "number",
        Look::Text => "text",
        Look::Comment => "comment",
    }
}

pub fn surroundings(around: &Surroundings, sources: &Sources) -> Value {
    let neighbours = each(&around.neighbours, |neighbour| {
        let source = sources.file(&neighbour.location.file);
        let code = source.as_ref().and_then(|source| source.line(neighbour.location.line));
        let rest = json!({
            "code": code.map(|_| code_words(&neighbour.location, &neighbour.member, sources, MAX_CODE_WIDTH)),
            "member": neighbour.member,
            "in_advice": neighbour.is_in_advice,
            "occurrence": neighbour.occurrence,
            "occurrences": neighbour.occurrences,
            "thread": neighbour.thread,
            "unlisted": neighbour.unlisted,
        });
        with(place(&neighbour.location), rest)
    });
    let ties = each(&around.ties, |Tie { near, far, kind, how, is_address, focus, library }| {
        let cause = &around.neighbours[*if around.direction == Direction::Backward { far } else { near }].location;
        json!({
            "near": near,
            "far": far,
            "kind": arc_kind_name(*kind),
            "how": tie_words(how, cause, around.direction),
            "library": library,
            "address": is_address,
            "value": focus.to_string(),
        })
    });
    json!({"schema": SCHEMA, "neighbours": neighbours, "ties": ties, "truncated": around.is_truncated})
}

/// As the command's JSON, with the code of each line.
pub fn suspects(all: &Suspects, sources: &Sources) -> Value {
    let mut answer = super::suspects(all);
    for (position, suspect) in all.suspects.iter().enumerate() {
        answer["suspects"][position]["code"] =
            code_words(&suspect.location, &suspect.member, sources, MAX_CODE_WIDTH).into();
    }
    answer
}

/// As the command's JSON, with the values that the slice starts from, if it does not start from all of its line.
pub fn slice(slice: &Slice, values: &[ValueName]) -> Value {
    let value = |name: &ValueName| {
        let variable = if let ValueName::Variable(expression) = name { Some(expression) } else { None };
        json!({"words": value_words(name), "variable": variable})
    };
    with(super::slice(slice), json!({"values": each(values, value)}))
}

pub fn landing(landing: Landing) -> Value {
    json!({"schema": SCHEMA, "occurrence": landing.occurrence, "in_slice": landing.is_in_slice})
}
