//! The JSON reports. Scripts rely on these field names: add to them freely, but raise `SCHEMA` to change one.

mod chain;
pub(crate) mod explorer;
mod extract;
mod statics;
mod suspects;
mod values;

pub use chain::chain;
pub use extract::extract;
pub use statics::{effects, graph, static_comparison, static_survey, static_surveys};
pub use suspects::suspects;
pub use values::{history, states};

use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use super::words::{
    cause_words, deed_counts, deps_name, direction_name, kind_name, level_name, origin_name, outcome_name, reason_name,
    variable_kind_name,
};
use ddst_answer::{
    AdviceAtLine, AdviceName, AdviceReport, Comparison, Ending, Info, Location, Measures, Miss, Nested, Origin, Shadow,
    Slice, Survey, Variables, Weave, unlisted_variant,
};

const SCHEMA: u32 = 1;

/// Many slices have millions of lines between them, so a slice's lines are written without a [`Value`] for each.
#[derive(Serialize)]
struct Line<'a> {
    file: &'a str,
    line: u32,
    kind: &'static str,
    member: &'a str,
    occurrences: u64,
    in_advice: bool,
    origin: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    expression: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    generated: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    values: Vec<Value>,
}

#[derive(Serialize)]
struct Whole<'a> {
    #[serde(flatten)]
    before: Value,
    lines: Vec<Line<'a>>,
    #[serde(flatten)]
    after: Value,
}

pub fn slices(slices: &[Slice]) -> impl Serialize {
    #[derive(Serialize)]
    struct Several<'a> {
        schema: u32,
        slices: Vec<Whole<'a>>,
    }
    Several { schema: SCHEMA, slices: slices.par_iter().map(whole).collect() }
}

pub fn slice(slice: &Slice) -> Value {
    json!(whole(slice))
}

fn criterion(origin: &Origin) -> Value {
    json!({
        "file": origin.location.file,
        "line": origin.location.line,
        "variable": origin.variable,
        "occurrence": origin.occurrence,
        "occurrences": origin.occurrences,
        "reason": origin.reason,
    })
}

pub fn variables(all: &Variables) -> impl Serialize {
    #[derive(Serialize)]
    struct Variable<'a> {
        name: &'a str,
        kind: &'static str,
        lines: Vec<Line<'a>>,
    }
    #[derive(Serialize)]
    struct All<'a> {
        #[serde(flatten)]
        head: Value,
        variables: Vec<Variable<'a>>,
    }
    let variables = all.variables.iter().map(|variable| Variable {
        name: &variable.name,
        kind: variable_kind_name(variable.kind),
        lines: lines(&all.slices[variable.slice]),
    });
    let head = json!({"schema": SCHEMA, "criterion": criterion(&all.origin), "complete": all.complete, "warnings": all.warnings});
    All { head, variables: variables.collect() }
}

fn lines(slice: &Slice) -> Vec<Line<'_>> {
    let lines = slice.lines.iter().map(|line| Line {
        file: &line.location.file,
        line: line.location.line,
        kind: kind_name(line.kind),
        member: &line.member,
        occurrences: line.occurrences,
        in_advice: line.is_in_advice,
        origin: origin_name(line.origin),
        expression: line.expression.as_deref(),
        generated: &line.generated,
        values: line.values.iter().map(values::of_line).collect(),
    });
    lines.collect()
}

fn whole(slice: &Slice) -> Whole<'_> {
    let mut before = json!({
        "schema": SCHEMA,
        "level": level_name(slice.level),
        "direction": direction_name(slice.direction),
        "deps": deps_name(slice.deps),
        "criteria": each(&slice.origins, criterion),
        "complete": slice.complete,
        "warnings": slice.warnings,
    });
    slice.from.iter().for_each(|from| before["from"] = json!({"file": from.file, "line": from.line}));
    let mut after = json!({
        "assumptions": each(&slice.assumptions, |assumption| json!({
            "file": assumption.location.file,
            "line": assumption.location.line,
            "callee": assumption.callee,
        })),
        "libraries": each(&slice.libraries, |library| json!({
            "name": library.name,
            "files": library.files,
            "calls": each(&library.calls, |call| with(place(&call.location), json!({"callee": call.callee}))),
        })),
        "executed_lines": slice.executed_lines,
        "reachable_lines": slice.reachable_lines,
        "nodes": slice.nodes,
        "relevance": slice.relevance,
    });
    if let Some(ranked) = &slice.suspects {
        after["suspects"] = each(&ranked.suspects, suspects::suspect);
        after["groups"] = suspects::groups(ranked);
    }
    if !slice.left_state.is_empty() {
        after["left_state"] = json!(each(&slice.left_state, |left| {
            json!({"test": left.test, "file": left.location.file, "line": left.location.line})
        }));
    }
    Whole { before, lines: lines(slice), after }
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
        "tests": each(&info.tests, |test| json!({
            "name": test.name,
            "outcome": outcome_name(test.outcome),
            "exception": test.exception,
            "file": test.location.as_ref().map(|location| &location.file),
            "line": test.location.as_ref().map(|location| location.line),
        })),
        "include": info.include,
        "exclude": info.exclude,
        "untraced": each(&info.untraced, |untraced| json!({"name": untraced.name, "cause": untraced.cause})),
        "ending": ending(&info.ending),
        "complete": info.complete,
        "warnings": info.warnings,
        "traces": each(&info.traces, |trace| json!({
            "path": trace.path.to_string_lossy(),
            "command": trace.command,
            "tests": suspects::counts(trace.tests),
        })),
    })
}

#[deny(clippy::wildcard_enum_match_arm)]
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
        _ => unlisted_variant(),
    }
}

fn each<T>(items: &[T], to_json: impl Fn(&T) -> Value) -> Value {
    items.iter().map(to_json).collect()
}

pub fn comparison(comparison: &Comparison) -> Value {
    let timed = |of_level: &Slice, seconds: f64| with(slice(of_level), json!({"seconds": seconds}));
    json!({
        "schema": SCHEMA,
        "source": timed(&comparison.source, comparison.seconds[0]),
        "woven": timed(&comparison.woven, comparison.seconds[1]),
        "differences": each(&comparison.differences, |difference| with(
            place(&difference.location),
            json!({
                "only_in": level_name(difference.level),
                "cause": cause_words(difference.cause).0,
                "words": cause_words(difference.cause).1,
            }),
        )),
    })
}

fn means(measures: Measures) -> Value {
    json!({"mean_lines": measures.lines, "nodes": measures.nodes, "relevance": measures.relevance, "seconds": measures.seconds})
}

pub fn survey(survey: &Survey) -> Value {
    json!({
        "schema": SCHEMA,
        "criteria": survey.criteria,
        "complete": survey.complete,
        "warnings": survey.warnings,
        "source": means(survey.source),
        "woven": means(survey.woven),
    })
}

pub fn weave(weave: &Weave) -> Value {
    let tree = |(advised, root): &(Shadow, Vec<Nested>)| with(shadow(advised), json!({"ph_root": each(root, nested)}));
    json!({"schema": SCHEMA, "warnings": weave.warnings, "shadows": each(&weave.shadows, tree), "unapplied": each(&weave.unapplied, advice_name)})
}

fn nested(node: &Nested) -> Value {
    let Nested::Advice(applied) = node else { return json!({"kind": "operation"}) };
    let mut value = with(advice_name(&applied.advice), json!({"aspect": applied.aspect}));
    if !applied.residues.is_empty() {
        value["ph_decision"] = json!(applied.residues);
    }
    if !applied.beneath.is_empty() {
        value["ph_proceed"] = json!(each(&applied.beneath, nested));
    }
    value
}

pub fn advice(report: &AdviceReport) -> Value {
    let advice = each(&report.advice, |effects| {
        let counts = |runs: u64, failures: u64| json!({"runs": runs, "residue_failures": failures});
        let deeds = deed_counts(&effects.deeds).into_iter().map(|(name, _, count)| (name, count)).collect();
        let done = deed_counts(&effects.deeds).into_iter().filter(|deed| deed.2 > 0);
        let rest = json!({
            "deeds": Vec::from_iter(done.map(|(_, words, times)| json!({"words": words, "times": times}))),
            "only_observed": effects.only_observed(),
            "changes": each(&effects.changes, values::of_change),
            "swallowed_exceptions": each(&effects.swallowed, |it| {
                json!({"class": it.class, "thrown_at": it.thrown_at.as_ref().map(place), "count": it.count})
            }),
            "changed_fields": effects.changed_fields,
            "shadows": each(&effects.sites, |site| with(shadow(&site.shadow), counts(site.runs, site.residue_failures))),
            "affected_lines": each(&effects.affected_lines, place),
            "affected_advice": each(&effects.affected_advice, advice_name),
        });
        [counts(effects.runs(), effects.residue_failures()), deeds, rest]
            .into_iter()
            .fold(advice_name(&effects.advice), with)
    });
    json!({"schema": SCHEMA, "complete": report.complete, "warnings": report.warnings, "advice": advice})
}

pub fn advice_at(answer: &AdviceAtLine) -> Value {
    let why = |miss: Option<&Miss>| {
        json!({
            "reason": miss.map(|miss| reason_name(miss.reason)),
            "explanation": miss.map(|miss| &miss.explanation),
            "remedy": miss.and_then(|miss| miss.remedy.as_ref()),
        })
    };
    let advice = each(&answer.advice, |outcome| {
        let misses = each(&outcome.misses, |miss| with(why(Some(miss)), json!({"count": miss.count})));
        let parts = [
            json!({"ran": outcome.ran}),
            why(outcome.misses.first().filter(|_| outcome.ran == 0)),
            json!({"misses": misses}),
        ];
        parts.into_iter().fold(advice_name(&outcome.advice), with)
    });
    json!({
        "schema": SCHEMA,
        "complete": answer.complete,
        "warnings": answer.warnings,
        "at": place(&answer.location),
        "subjects": answer.subjects,
        "advice": advice,
    })
}

fn place(location: &Location) -> Value {
    json!({"file": location.file, "line": location.line})
}

fn shadow(shadow: &Shadow) -> Value {
    with(place(&shadow.location), json!({"kind": shadow.kind, "signature": shadow.signature, "within": shadow.within}))
}

fn advice_name(advice: &AdviceName) -> Value {
    let place = advice.location.as_ref().map_or(json!({"file": null, "line": null}), place);
    with(place, json!({"kind": advice.kind, "member": advice.member, "pointcut": advice.pointcut}))
}

/// One object with the fields of two.
fn with(mut first: Value, second: Value) -> Value {
    if let (Some(fields), Value::Object(more)) = (first.as_object_mut(), second) {
        fields.extend(more);
    }
    first
}
