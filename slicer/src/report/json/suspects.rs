//! The JSON of `suspects`.

use super::{SCHEMA, each, place, values};
use crate::report::words::{kind_name, origin_name};
use ddst_answer::{Suspect, Suspects, TestCounts};
use serde_json::{Value, json};

pub fn suspects(all: &Suspects) -> Value {
    json!({
        "schema": SCHEMA,
        "complete": all.complete,
        "warnings": all.warnings,
        "tests": counts(all.tests),
        "suspects": each(&all.suspects, suspect),
        "groups": groups(all),
    })
}

pub(super) fn suspect(suspect: &Suspect) -> Value {
    json!({
        "file": suspect.location.file,
        "line": suspect.location.line,
        "score": suspect.score,
        "reasons": suspect.reasons,
        "kind": kind_name(suspect.kind),
        "member": suspect.member,
        "origin": origin_name(suspect.origin),
        "group": suspect.group,
        "ran_in": counts(suspect.ran_in),
        "in_slices_of": counts(suspect.in_slices_of),
        "values": each(&suspect.values, values::of_line),
        "values_from": suspect.values_from,
    })
}

pub(super) fn groups(all: &Suspects) -> Value {
    each(&all.groups, |group| json!({"failures": group.failures, "suspect": group.suspect.as_ref().map(place)}))
}

pub(super) fn counts(counts: TestCounts) -> Value {
    json!({"failed": counts.failed, "passed": counts.passed})
}
