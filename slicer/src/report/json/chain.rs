//! The JSON of `why`.

use super::{SCHEMA, criterion, values};
use crate::report::words::{how_words, origin_name};
use ddst_answer::Chain;
use serde_json::{Value, json};

pub fn chain(chain: &Chain) -> Value {
    let steps = chain.steps.iter().enumerate().map(|(position, step)| {
        let (kind, how) = position.checked_sub(1).and_then(|before| how_words(step, &chain.steps[before])).unzip();
        json!({
            "file": step.location.file,
            "line": step.location.line,
            "member": step.member,
            "in_advice": step.is_in_advice,
            "origin": origin_name(step.origin),
            "library": step.library,
            "occurrence": step.occurrence,
            "occurrences": step.occurrences,
            "thread": step.thread,
            "kind": kind,
            "how": how,
            "values": step.values.as_ref().map(values::of_line),
            "repeats": step.repeats.map(|repeats| json!({"times": repeats.times, "last_occurrence": repeats.last_occurrence})),
        })
    });
    json!({
        "schema": SCHEMA,
        "criteria": Vec::from_iter(chain.origins.iter().map(criterion)),
        "complete": chain.complete,
        "warnings": chain.warnings,
        "length": chain.length,
        "steps": Vec::from_iter(steps),
    })
}
