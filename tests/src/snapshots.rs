//! Compares JSON with the snapshots in `tests/snapshots`, which hold what users' scripts may rely on.
//!
//! Any difference fails. If fields were only added, or a snapshot is new, this writes the files:
//!
//! ```text
//! DDST_SNAPSHOTS=add scripts/test json_snapshots::
//! ```
//!
//! It never accepts a field that is gone or has another value. Where a value is meant to change, as when a slice has
//! become more exact, edit the file or delete it first, and give the reason in the commit.

use crate::paths;
use serde_json::Value;
use std::path::PathBuf;
use std::{env, fs};

const REFRESH: &str = "DDST_SNAPSHOTS=add scripts/test json_snapshots::";
const MAX_DIFFERENCES_SHOWN: usize = 12;

pub fn folder() -> PathBuf {
    paths::root().join("tests/snapshots")
}

/// Asserts that each answer is as the snapshot of its name has it. It reports all that are not.
#[track_caller]
pub fn assert_all(answers: &[(&str, Value)]) {
    assert!(!answers.is_empty(), "there is nothing to compare");
    let may_add = env::var_os("DDST_SNAPSHOTS").is_some_and(|wish| wish == "add");
    let failures = Vec::from_iter(answers.iter().filter_map(|(name, answer)| check(name, answer, may_add).err()));
    assert!(failures.is_empty(), "\n{}", failures.join("\n\n"));
}

fn check(name: &str, answer: &Value, may_add: bool) -> Result<(), String> {
    let file = folder().join(format!("{name}.json"));
    let what_is_new = if file.exists() {
        let stored =
            serde_json::from_slice(&fs::read(&file).unwrap()).map_err(|error| format!("{name}.json: {error}"))?;
        let Differences { broken, added } = Differences::between(&stored, answer);
        if !broken.is_empty() {
            return Err(format!("{name}.json: RELEASED JSON HAS CHANGED, which can break scripts:{}", list(&broken)));
        } else if added.is_empty() {
            return Ok(());
        }
        format!("lacks these new fields:{}", list(&added))
    } else {
        "does not exist".to_owned()
    };
    if !may_add {
        return Err(format!("{name}.json {what_is_new}\nTo write it, run: {REFRESH}"));
    }
    fs::write(file, laid_out(answer, "") + "\n").map_err(|error| format!("{name}.json: {error}"))
}

fn list(differences: &[String]) -> String {
    let shown: String = differences.iter().take(MAX_DIFFERENCES_SHOWN).map(|one| format!("\n  {one}")).collect();
    match differences.len().saturating_sub(MAX_DIFFERENCES_SHOWN) {
        0 => shown,
        rest => format!("{shown}\n  and {rest} more"),
    }
}

/// Each starts with a path, such as `.lines[2].kind`. The order of an object's fields makes no difference.
#[derive(Default)]
struct Differences {
    broken: Vec<String>,
    added: Vec<String>,
}

impl Differences {
    fn between(stored: &Value, answer: &Value) -> Differences {
        let mut differences = Differences::default();
        differences.collect("", stored, answer);
        differences
    }

    fn collect(&mut self, path: &str, stored: &Value, answer: &Value) {
        match (stored, answer) {
            (Value::Object(stored), Value::Object(answer)) => {
                for (name, value) in stored {
                    match answer.get(name) {
                        Some(now) => self.collect(&format!("{path}.{name}"), value, now),
                        None => self.broken.push(format!("{path}.{name} is gone")),
                    }
                }
                let added = answer.keys().filter(|name| !stored.contains_key(*name));
                self.added.extend(added.map(|name| format!("{path}.{name}")));
            }
            (Value::Array(stored), Value::Array(answer)) => {
                if stored.len() != answer.len() {
                    self.broken.push(format!("{path} had {} items, and has {}", stored.len(), answer.len()));
                }
                for (position, (value, now)) in stored.iter().zip(answer).enumerate() {
                    self.collect(&format!("{path}[{position}]"), value, now);
                }
            }
            _ if stored == answer || differ_by_rounding(stored, answer) => {}
            _ => self.broken.push(format!("{path} was {stored}, and is {answer}")),
        }
    }
}

/// The last digit of a mean depends on the order in which its terms were added.
fn differ_by_rounding(one: &Value, other: &Value) -> bool {
    one.is_f64() && other.is_f64() && (one.as_f64().unwrap() - other.as_f64().unwrap()).abs() < 1e-9
}

/// Indented, but with each innermost object or list on one line, so that a slice's line is a line of the file.
fn laid_out(value: &Value, indent: &str) -> String {
    let items: Vec<(String, &Value)> = match value {
        Value::Object(fields) => {
            fields.iter().map(|(name, item)| (format!("{}: ", Value::from(&**name)), item)).collect()
        }
        Value::Array(items) => items.iter().map(|item| (String::new(), item)).collect(),
        _ => return value.to_string(),
    };
    let (open, close) = if value.is_object() { ('{', '}') } else { ('[', ']') };
    let deeper = format!("{indent}  ");
    let texts = Vec::from_iter(items.iter().map(|(label, item)| format!("{label}{}", laid_out(item, &deeper))));
    if items.iter().any(|(_, item)| item.is_object() || item.is_array()) {
        format!("{open}\n{deeper}{}\n{indent}{close}", texts.join(&format!(",\n{deeper}")))
    } else {
        format!("{open}{}{close}", texts.join(", "))
    }
}

#[test]
fn a_new_field_is_told_apart_from_a_changed_or_lost_one() {
    use serde_json::json;
    let stored = json!({"lines": [{"line": 1, "kind": "entry"}], "share": 0.3, "tests": []});
    let grown = json!({"share": 0.1 + 0.2, "lines": [{"line": 1, "kind": "entry", "column": 4}], "tests": []});
    let Differences { broken, added } = Differences::between(&stored, &grown);
    assert_eq!((broken, added), (vec![], vec![".lines[0].column".to_owned()]));

    let changed = json!({"lines": [{"line": 1.0}], "share": 0.31, "tests": [null]});
    let expected = [
        ".lines[0].line was 1, and is 1.0",
        ".lines[0].kind is gone",
        ".share was 0.3, and is 0.31",
        ".tests had 0 items, and has 1",
    ];
    assert_eq!(Differences::between(&stored, &changed).broken, expected);
}
