//! The JSON of `state` and `history`, and of the values beside a line.

use super::{SCHEMA, criterion, each, place};
use crate::report::value_words::{change_words, line_value_words, write_kind_name};
use crate::report::words::origin_name;
use ddst_answer::{AdviceChange, History, LineValues, NamedValue, StackFrame, State, States, Write};
use serde_json::{Value, json};

fn named(value: &NamedValue) -> Value {
    let mut fields = json!({"name": value.name, "type": value.type_name, "value": value.text});
    value.length.inspect(|&length| fields["length"] = length.into());
    value.parts.as_ref().inspect(|parts| fields["parts"] = each(parts, named));
    fields
}

pub(super) fn of_line(values: &LineValues) -> Value {
    json!({
        "occurrence": values.occurrence,
        "read": each(&values.read, named),
        "written": each(&values.written, named),
        "text": line_value_words(values),
    })
}

pub(super) fn of_change(change: &AdviceChange) -> Value {
    let (place, text) = (change.location.as_ref().map(place), change_words(change));
    json!({"place": place, "before": named(&change.before), "after": named(&change.after), "text": text})
}

pub fn states(all: &States) -> Value {
    let frame = |frame: &StackFrame| {
        json!({
            "member": frame.member,
            "file": frame.location.file,
            "line": frame.location.line,
            "origin": origin_name(frame.origin),
            "variables": each(&frame.variables, named),
            "statics": each(&frame.statics, named),
        })
    };
    let state = |state: &State| json!({"occurrence": state.occurrence, "thread": state.thread, "frames": each(&state.frames, frame)});
    json!({
        "schema": SCHEMA,
        "criterion": criterion(&all.origin),
        "complete": all.complete,
        "warnings": all.warnings,
        "states": each(&all.states, state),
    })
}

pub fn history(history: &History) -> Value {
    let write = |write: &Write| {
        json!({
            "file": write.location.file,
            "line": write.location.line,
            "member": write.member,
            "occurrence": write.occurrence,
            "thread": write.thread,
            "type": write.value.type_name,
            "value": write.value.text,
            "kind": write_kind_name(write.kind),
            "advice": write.advice,
            "later": write.is_later,
        })
    };
    json!({
        "schema": SCHEMA,
        "criterion": criterion(&history.origin),
        "complete": history.complete,
        "warnings": history.warnings,
        "writes": each(&history.writes, write),
        "left_out": history.left_out,
    })
}
