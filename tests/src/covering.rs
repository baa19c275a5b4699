//! The second opinion that the two kinds of slice give each other: a static slice holds every dynamic one.

use crate::{Recording, run, slicer};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

type Lines = BTreeSet<String>;

fn place(line: &Value) -> String {
    format!("{}:{}", line["file"].as_str().unwrap(), line["line"])
}

fn by_criterion(answer: Value) -> BTreeMap<String, Lines> {
    let entry =
        |slice: &Value| (place(&slice["criteria"][0]), slice["lines"].as_array().unwrap().iter().map(place).collect());
    answer["slices"].as_array().unwrap().iter().map(entry).collect()
}

/// Slices from all occurrences of every line that ran, and says what the static slices of `program` lack.
///
/// `program` is its class path or its trace, and maybe `--main`. Both kinds of slice get `flags`.
pub fn uncovered(recording: &Recording, program: &[&str], flags: &[&str]) -> Vec<String> {
    let common = [&["--each", "--format", "json"], flags].concat();
    let dynamic = by_criterion(recording.ask(&[&common[..], &["--occurrence", "all"]].concat()).succeeded().json());
    let answer = run(slicer().current_dir(recording.folder()).arg("static").args(program).args(&common)).succeeded();
    let all = by_criterion(answer.json());
    assert!(!dynamic.is_empty(), "no line ran");
    let lacking = |(criterion, lines): (&String, &Lines)| match all.get(criterion) {
        Some(found) => {
            let lacking: Vec<_> = lines.difference(found).collect();
            (!lacking.is_empty()).then(|| format!("the static slice {flags:?} from {criterion} lacks {lacking:?}"))
        }
        None => Some(format!("{criterion} ran, but has no static slice {flags:?}")),
    };
    dynamic.iter().filter_map(lacking).collect()
}
