//! The JSON reports. Scripts rely on these field names: add to them freely, but raise `SCHEMA` to change one.

use serde_json::{Value, json};

use super::words::{direction_name, kind_name, level_name};
use crate::answer::{Ending, Info, Slice};

const SCHEMA: u32 = 1;

pub fn slice(slice: &Slice) -> Value {
    json!({
        "schema": SCHEMA,
        "level": level_name(slice.level),
        "direction": direction_name(slice.direction),
        "criteria": each(&slice.origins, |origin| json!({
            "file": origin.location.file,
            "line": origin.location.line,
            "variable": origin.variable,
            "occurrence": origin.occurrence,
            "occurrences": origin.occurrences,
            "reason": origin.reason,
        })),
        "complete": slice.complete,
        "warnings": slice.warnings,
        "lines": each(&slice.lines, |line| json!({
            "file": line.location.file,
            "line": line.location.line,
            "kind": kind_name(line.kind),
            "member": line.member,
            "occurrences": line.occurrences,
            "in_advice": line.is_in_advice,
        })),
        "assumptions": each(&slice.assumptions, |assumption| json!({
            "file": assumption.location.file,
            "line": assumption.location.line,
            "callee": assumption.callee,
        })),
        "executed_lines": slice.executed_lines,
        "nodes": slice.nodes,
        "relevance": slice.relevance,
    })
}

pub fn info(info: &Info) -> Value {
    json!({
        "schema": SCHEMA,
        "format_version": info.format_version,
        "java_version": info.java_version,
        "command": info.command,
        "trace_bytes": info.trace_bytes,
        "instructions": info.instructions,
        "executed_lines": info.executed_lines,
        "classes": info.classes,
        "threads": each(&info.threads, |thread| json!({"name": thread.name, "instructions": thread.instructions})),
        "aspects": each(&info.aspects, |aspect| json!({"name": aspect.name, "advice": aspect.advice})),
        "include": info.include,
        "exclude": info.exclude,
        "untraced": each(&info.untraced, |untraced| json!({"name": untraced.name, "cause": untraced.cause})),
        "ending": ending(&info.ending),
        "complete": info.complete,
        "warnings": info.warnings,
    })
}

fn ending(ending: &Ending) -> Value {
    match ending {
        Ending::Exit => json!({"kind": "exit"}),
        Ending::Uncaught { exception, location } => json!({
            "kind": "uncaught",
            "exception": exception,
            "file": location.as_ref().map(|location| &location.file),
            "line": location.as_ref().map(|location| location.line),
        }),
        Ending::CutShort { cause } => json!({"kind": "cut_short", "cause": cause}),
    }
}

fn each<T>(items: &[T], to_json: impl Fn(&T) -> Value) -> Value {
    items.iter().map(to_json).collect()
}
