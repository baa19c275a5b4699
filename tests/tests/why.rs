//! `why`, `--from`, and their SARIF form.

use ddst_tests::paths::{self, line, place};
use ddst_tests::{AspectJ, Jdk, Outcome, Program, Recording, Slice, Weave, drawn, run, slicer};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::sync::LazyLock;

static PROGRAM: LazyLock<Program> = LazyLock::new(|| Program::javac(Jdk::usual(), &[paths::program("chained")]));

fn harness(module: &str, main: &str) -> Recording {
    let classes = paths::provided(format!("java-harness/{module}/target/classes"));
    Program::new(Jdk::usual(), vec![classes, AspectJ::Current.jar("aspectjrt")]).record(&[main])
}

fn why(recording: &Recording, arguments: &[&str]) -> Outcome {
    run(slicer().current_dir(paths::root()).arg("why").arg(&recording.trace).args(arguments))
}

fn chain(recording: &Recording, from: &str, at: &str) -> Value {
    why(recording, &["--from", from, "--at", at, "--format", "json"]).succeeded().json()
}

fn column<'a>(chain: &'a Value, field: &str) -> Vec<&'a Value> {
    chain["steps"].as_array().unwrap().iter().map(|step| &step[field]).collect()
}

#[test]
fn each_step_says_how_it_follows() {
    let recording = PROGRAM.record(&["chained.Main"]);
    // A step is its code, and its words with `_` for the line before.
    let chains: [&[(&str, &str)]; 5] = [
        &[
            ("int seed", ""),
            ("int doubled", "_ wrote `seed`"),
            ("2 * amount", "argument `amount` from _"),
            ("int doubled", "returned by _"),
            ("int result", "_ wrote `doubled`"),
        ],
        &[
            ("int index", ""),
            ("cells[index]", "_ wrote `index`"),
            ("list.add", "_ wrote an array element"),
            ("int listed", "through java.util.List.add at _"),
        ],
        &[
            ("check(seed)", ""),
            ("if (limit", "argument `limit` from _"),
            ("throw new", "decided by _"),
            ("state = 1", "_ threw"),
        ],
        &[("int aside", ""), ("new Thread", "_ wrote `aside`"), ("shared = aside", "_ captured `aside`")],
        &[
            ("worker.start", ""),
            ("shared = aside", "through java.lang.Thread.start at _"),
            ("println(shared)", "_ wrote `shared`"),
        ],
    ];
    for expected in chains {
        let found = chain(&recording, &place("chained", expected[0].0), &place("chained", expected.last().unwrap().0));
        let words =
            |pair: &[(&str, &str)]| json!(pair[1].1.replace('_', &format!("line {}", line("chained", pair[0].0))));
        let lines: Vec<Value> = expected.iter().map(|step| json!(line("chained", step.0))).collect();
        assert_eq!(column(&found, "line"), Vec::from_iter(&lines), "{found:#}");
        assert_eq!(column(&found, "how")[1..], Vec::from_iter(&Vec::from_iter(expected.windows(2).map(words))));
    }
    let across = chain(&recording, &place("chained", "worker.start"), &place("chained", "println(shared)"));
    assert_eq!(column(&across, "thread"), ["main", "worker", "main"]);
}

#[test]
fn the_turns_of_a_loop_are_folded() {
    let (recording, from, at) =
        (PROGRAM.record(&["chained.Main"]), place("chained", "int sum ="), place("chained", "int summed"));
    let found = chain(&recording, &from, &at);
    assert_eq!((&found["length"], column(&found, "line").len()), (&json!(10_002), 6), "{found:#}");
    assert_eq!(column(&found, "occurrence"), [1, 1, 1, 2, 5000, 1]);
    assert_eq!(found["steps"][3]["repeats"], json!({"times": 4998, "last_occurrence": 5000}));
    let text = why(&recording, &["--from", &from, "--at", &at]).succeeded().stdout;
    assert!(
        text.contains("4,998 more times") && text.contains("2 of 5,000") && text.contains("10,002 steps"),
        "{text}"
    );

    let read = [
        "--from",
        &from,
        "--at",
        &place("chained", "int next"),
        "--var",
        "sum",
        "--occurrence",
        "1",
        "--format",
        "json",
    ];
    assert_eq!(
        column(&why(&recording, &read).succeeded().json(), "line"),
        [line("chained", "int sum ="), line("chained", "int next")]
    );
}

#[test]
fn a_line_and_the_lambda_on_it_are_no_loop() {
    let recording = PROGRAM.record(&["chained.Main"]);
    let found = chain(&recording, &place("chained", "int sprout"), &place("chained", "int ripe"));
    assert_eq!(column(&found, "occurrence"), [1, 1, 2, 1, 1], "{found:#}");
    // A call of the lambda while its statement runs is part of that statement's occurrence.
    let found = chain(&recording, &place("chained", "int early"), &place("chained", "int latest"));
    assert_eq!(column(&found, "occurrence"), [1, 1, 1], "{found:#}");
}

#[test]
fn a_receiver_is_called_so_beneath_around_advice() {
    let program = AspectJ::Current.compile(Jdk::usual(), Weave::Inlined, &[paths::program("wrapped")]);
    let (from, at) = (place("wrapped", "account.deposit"), place("wrapped", "balance +="));
    let call = ["--from", &from, "--at", &at, "--deps", "data", "--format", "json"];
    let found = why(&program.record(&["wrapped.Main"]), &call).succeeded().json();
    assert_eq!(found["steps"][1]["how"], format!("receiver from line {}", line("wrapped", "account.deposit")));
}

#[test]
fn a_chain_names_the_advice_that_changed_the_result() {
    let recording = harness("examples", "demo.Main");
    let found = chain(&recording, "Shipping.java:11", "demo/Main.java:22");
    let through_advice =
        ["returned by Main.java:17", "line 8 wrote `full`", "around advice Discount.aj:7 changed the result"];
    assert_eq!(column(&found, "how")[2..5], through_advice, "{found:#}");
    assert!(!found.to_string().contains("ajc$"));

    // The pointcut and the advice's header are in the slice, though no code of theirs runs.
    for declaration in [5, 7] {
        let from = format!("Discount.aj:{declaration}");
        let found = chain(&recording, &from, "demo/Main.java:22");
        assert_eq!((column(&found, "line")[0], column(&found, "kind")[1]), (&json!(declaration), &json!("declared")));
        recording.slice(&["--from", &from]).flawless().assert_lines("demo/Discount.aj", &[declaration, 9], &[]);
    }
}

/// Two ways to the same answer: the chain comes from a replay, and the slices from sweeps.
#[test]
fn a_line_has_a_chain_if_and_only_if_it_is_in_the_slice() {
    let recording = harness("subjects", "billing.Main");
    let name = |line: &Value| format!("{}:{}", line["file"].as_str().unwrap(), line["line"]);
    let places = |slice: &Value| -> BTreeSet<String> {
        let statements = slice["lines"].as_array().unwrap().iter().filter(|line| line["kind"] == "statement");
        statements.map(name).collect()
    };
    let all = recording.slice(&["--each"]).json;
    let (all, criterion) = (all["slices"].as_array().unwrap(), |slice: &Value| name(&slice["criteria"][0]));
    let largest = all.iter().max_by_key(|slice| places(slice).len()).unwrap();
    let (slice, at) = (places(largest), criterion(largest));
    let mut chains = 0;
    for from in all.iter().map(criterion) {
        let outcome = why(&recording, &["--from", &from, "--at", &at, "--format", "json"]);
        if outcome.code == Some(1) {
            assert!(outcome.stderr.contains("no chain") && !slice.contains(&from), "{from}: {outcome:?}");
            continue;
        }
        let between = recording.slice(&["--from", &from, "--at", &at]);
        assert!(places(&between.json).is_subset(&slice), "{from}");
        let steps = outcome.succeeded().json()["steps"].as_array().unwrap().clone();
        assert!(!steps.is_empty(), "the chain from {from} has no steps");
        for step in steps {
            assert!(
                between.lines(step["file"].as_str().unwrap()).contains(&(step["line"].as_u64().unwrap() as u32)),
                "{from}: {step}"
            );
        }
        chains += 1;
    }
    assert!(chains > 10);
}

#[test]
fn from_limits_a_slice_to_what_lies_between() {
    let recording = PROGRAM.record(&["chained.Main"]);
    let [aside, result, listed] = ["int aside", "int result", "int listed"].map(|code| place("chained", code));
    let (inside, outside) =
        (["int aside", "int roundabout", "int detour", "int result"], ["int seed", "2 * amount", "cells[index]"]);
    recording.slice(&["--at", &result, "--from", &aside]).flawless().assert_code("chained", &inside, &outside);
    recording
        .slice(&["--at", &aside, "--forward", "--from", &result])
        .flawless()
        .assert_code("chained", &inside, &outside);
    let mut statics = slicer();
    statics.arg("static").arg(PROGRAM.classes()).args(["--at", &result, "--from", &aside, "--format", "json"]);
    Slice { json: run(&mut statics).succeeded().json() }.assert_code("chained", &inside, &outside);
    drawn(&recording.ask(&["--at", &result, "--from", &aside, "--format", "dot"]).succeeded().stdout);

    let apart = recording.slice(&["--at", &result, "--from", &listed]);
    assert_eq!(apart.lines("chained/Main.java"), [line("chained", "int result")]);
    assert!(apart.json["warnings"][0].as_str().unwrap().starts_with("no dependence leads between"));
    assert_eq!(recording.ask(&["--from", &aside, "--engine", "streaming"]).code, Some(2));
}

#[test]
fn sarif_has_the_chain_as_a_code_flow_and_the_slice_as_related_locations() {
    let recording = harness("examples", "demo.Main");
    let sources = ["--source-path", "java-harness/examples/src/main/java"];
    let log = why(&recording, &[&sources[..], &["--from", "Shipping.java:11", "--format", "sarif"]].concat())
        .succeeded()
        .json();
    let flow = log["runs"][0]["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let first =
        json!({"artifactLocation": {"uri": format!("{}/demo/Shipping.java", sources[1])}, "region": {"startLine": 11}});
    assert_eq!((&log["version"], &flow[0]["location"]["physicalLocation"]), (&json!("2.1.0"), &first));
    assert!(
        flow.iter().any(|step| step["location"]["message"]["text"].as_str().unwrap().contains("changed the result"))
    );

    let log = recording.ask(&["--format", "sarif"]).succeeded().json();
    let related = log["runs"][0]["results"][0]["relatedLocations"].as_array().unwrap();
    assert_eq!(related.len(), recording.slice(&[]).json["lines"].as_array().unwrap().len());
    assert_eq!(run(slicer().arg("info").arg(&recording.trace).args(["--format", "sarif"])).code, Some(2));
}
