//! SARIF 2.1.0, for IDEs and code review. A slice is a result with its lines as related locations; a chain is a code flow.

use super::folding::{Folding, Parts};
use super::value_words::{line_value_words, occurrences_words, suspect_words};
use super::words::{counted, direction_name, grouped, how_words, kind_name, printable, repeat_words};
use ddst_answer::{Chain, Location, Origin, Provenance, Slice, SliceLine, Suspect, Suspects};
use ddst_source::Sources;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use std::collections::BTreeSet;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const SUSPECT: (&str, &str) = ("suspect", "A line that may be at fault for a failure");
const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub fn slices(slices: &[Slice], sources: &Sources, folding: Folding<'_>) -> Value {
    let result = |slice: &Slice| {
        let Parts { shown, framework, libraries } = folding.parts(slice);
        let listed = shown.concat();
        let related = listed.iter().enumerate().map(|(id, line)| {
            let member = if line.generated.is_empty() {
                line.member.clone()
            } else {
                format!("generated {}", line.generated.join(", "))
            };
            let words = [format!("{} in {member}", kind_name(line.kind))].into_iter().chain(occurrences_words(line));
            let mut related = location(&line.location, sources, Some(&Vec::from_iter(words).join("; ")));
            related["id"] = id.into();
            related
        });
        let count = |files: &[&[SliceLine]]| grouped(files.iter().map(|lines| lines.len() as u64).sum());
        let of_libraries = libraries.iter().map(|(library, files)| format!("{} of {}", count(files), library.name));
        let of_framework = (!framework.is_empty()).then(|| format!("{} of the test framework", count(&framework)));
        let sizes = [counted(listed.len(), "line")].into_iter().chain(of_libraries).chain(of_framework);
        let size = Vec::from_iter(sizes).join(", and ");
        let mut result = result(
            "slice",
            &format!("The {} slice from here has {size}.", direction_name(slice.direction)),
            &slice.origins,
            slice.complete,
            sources,
        );
        result["relatedLocations"] = related.collect();
        result
    };
    let warnings = slices.iter().flat_map(|slice| &slice.warnings).collect();
    let suspects =
        Vec::from_iter(slices.iter().flat_map(|slice| &slice.suspects).flat_map(|it| results_of(it, sources)));
    let rules = [("slice", "The lines of a slice"), SUSPECT];
    let rules = &rules[..if suspects.is_empty() { 1 } else { 2 }];
    log(rules, slices.iter().map(result).chain(suspects).collect(), warnings)
}

pub fn suspects(all: &Suspects, sources: &Sources) -> Value {
    log(&[SUSPECT], results_of(all, sources), all.warnings.iter().collect())
}

/// A result for each suspect. SARIF's rank goes up to 100, for the most important.
fn results_of(all: &Suspects, sources: &Sources) -> Vec<Value> {
    let result = |(position, suspect): (usize, &Suspect)| {
        let words = Vec::from_iter(suspect.reasons.iter().cloned().chain(suspect_words(suspect)));
        json!({
            "ruleId": SUSPECT.0,
            "level": if position == 0 { "warning" } else { "note" },
            "rank": 100.0 * suspect.score,
            "message": message(&format!("Suspect {}: {}.", position + 1, words.join("; "))),
            "locations": [location(&suspect.location, sources, None)],
        })
    };
    all.suspects.iter().enumerate().map(result).collect()
}

pub fn chain(chain: &Chain, sources: &Sources) -> Value {
    let steps = chain.steps.iter().enumerate().map(|(position, step)| {
        let how = position.checked_sub(1).and_then(|before| how_words(step, &chain.steps[before])).map(|how| how.1);
        let when = format!("occurrence {} on thread \"{}\"", grouped(step.occurrence), step.thread);
        let values = step.values.as_ref().map(line_value_words);
        let words = Vec::from_iter(how.into_iter().chain([when]).chain(values).chain(repeat_words(step))).join("; ");
        // Viewers fold the unimportant steps.
        let importance = if step.origin == Provenance::Library { "unimportant" } else { "essential" };
        json!({"location": location(&step.location, sources, Some(&words)), "executionOrder": position, "importance": importance})
    });
    let start = chain.steps.first().map(|first| first.location.to_string()).unwrap_or_default();
    let words = format!("This depends on {start}, by a chain of {}.", counted(chain.length as usize, "step"));
    let mut result = result("chain", &words, &chain.origins, chain.complete, sources);
    result["codeFlows"] = json!([{"threadFlows": [{"locations": Vec::from_iter(steps)}]}]);
    log(
        &[("chain", "The shortest chain of dependences from one line to another")],
        vec![result],
        chain.warnings.iter().collect(),
    )
}

/// Each rule is its name and its description.
fn log(rules: &[(&str, &str)], results: Vec<Value>, warnings: BTreeSet<&String>) -> Value {
    let notifications = warnings.into_iter().map(|warning| json!({"level": "warning", "message": message(warning)}));
    let rules =
        Vec::from_iter(rules.iter().map(|(rule, words)| json!({"id": rule, "shortDescription": {"text": words}})));
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "ddst", "semanticVersion": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "invocations": [{"executionSuccessful": true, "toolExecutionNotifications": Vec::from_iter(notifications)}],
            "results": results,
        }],
    })
}

fn result(rule: &str, words: &str, origins: &[Origin], complete: bool, sources: &Sources) -> Value {
    let doubt = if complete { "" } else { " It is not complete." };
    json!({
        "ruleId": rule,
        "level": "note",
        "message": message(&format!("{words}{doubt}")),
        "locations": Vec::from_iter(origins.iter().map(|origin| location(&origin.location, sources, None))),
    })
}

fn location(at: &Location, sources: &Sources, words: Option<&str>) -> Value {
    let mut location = json!({"physicalLocation": {"artifactLocation": {"uri": uri(&at.file, sources)}}});
    if at.line > 0 {
        location["physicalLocation"]["region"] = json!({"startLine": at.line});
    }
    words.into_iter().for_each(|words| location["message"] = message(words));
    location
}

/// Where the source was found. Failing that its package's path, which comes from a class file and must not lead upwards.
fn uri(file: &str, sources: &Sources) -> String {
    let found = sources.file(file).map(|source| source.path.clone()).filter(|path| path.is_file());
    let here = std::env::current_dir().unwrap_or_default();
    let path = found.as_ref().map(|path| path.strip_prefix(&here).unwrap_or(path).to_string_lossy().into_owned());
    let named = || Vec::from_iter(file.split('/').filter(|part| !matches!(*part, "" | "." | ".."))).join("/");
    let encoded = utf8_percent_encode(&path.unwrap_or_else(named), ESCAPED_IN_PATHS).to_string();
    if encoded.starts_with('/') { format!("file://{encoded}") } else { encoded }
}

/// In SARIF's plain text, square brackets make links and braces make placeholders.
fn message(text: &str) -> Value {
    let text = printable(text).replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}
