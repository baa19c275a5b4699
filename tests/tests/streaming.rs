//! The streaming engine and `vars`. The marked cases and the applications also have all engines give its slices.

use ddst_tests::{AspectJ, Jdk, Program, Recording, Slice, paths, run, slicer};
use serde_json::Value;

fn record(module: &str, call: &[&str]) -> Recording {
    let classes = paths::provided(format!("java-harness/{module}/target/classes"));
    Program::new(Jdk::usual(), vec![classes, AspectJ::Current.jar("aspectjrt")]).record(call)
}

fn variables(recording: &Recording, arguments: &[&str]) -> Value {
    let mut command = slicer();
    command.current_dir(recording.folder()).arg("vars").arg(&recording.trace);
    run(command.args(arguments).args(["--format", "json"])).succeeded().json()
}

#[track_caller]
fn slice_of(all: &Value, name: &str) -> Slice {
    let variables = all["variables"].as_array().unwrap();
    let names: Vec<&Value> = variables.iter().map(|variable| &variable["name"]).collect();
    Slice {
        json: variables
            .iter()
            .find(|variable| variable["name"] == name)
            .unwrap_or_else(|| panic!("no {name} in {names:?}"))
            .clone(),
    }
}

#[test]
fn all_engines_give_the_same_slice_of_every_line_of_the_subjects() {
    for subject in ["billing", "caching", "nullcheck", "tracing"] {
        let recording = record("subjects", &[&format!("{subject}.Main")]);
        for flags in
            [&[][..], &["--occurrence", "all"], &["--occurrence", "first", "--deps", "thin"], &["--level", "woven"]]
        {
            let all = recording.slice_with_each_engine(&[&["--each"], flags].concat());
            assert!(all.json["slices"].as_array().unwrap().len() > 100);
        }
    }
}

#[test]
fn slices_outlast_the_forgetting_of_nodes_across_threads() {
    let recording = record("workloads", &["kernels.SharedQueue", "small"]);
    assert!(recording.assert_complete()["threads"].as_array().unwrap().len() > 4);
    recording.slice_with_each_engine(&[]).flawless();
    let program = Program::javac(Jdk::usual(), &[paths::program("lengthy")]);
    let recording = program.record(&["lengthy.Main", "loop", "900000"]);
    let middle = ["--at", &paths::place("lengthy", "thirds +="), "--occurrence", "2"];
    recording.slice_with_each_engine(&middle).flawless();
    recording.slice_with_each_engine(&[&middle[..], &["--var", "idle"]].concat()).flawless();
    recording.slice_with_each_engine(&["--each", "--occurrence", "all"]);
}

#[test]
fn vars_names_every_local_static_field_and_object() {
    let recording = Program::javac(Jdk::usual(), &[paths::program("holdings")]).record(&["holdings.Main"]);
    let all = variables(&recording, &[]);
    assert_eq!(all["criterion"]["reason"], "the end of the run");
    let check = |all: &Value, name, inside: &[&str], outside: &[&str]| {
        slice_of(all, name).assert_code("holdings", inside, outside)
    };
    check(&all, "late", &["int late", "int first"], &["int second"]);
    check(&all, "holdings.Main.count", &["count = second", "int second"], &["int first"]);
    check(&all, "box", &["Box box =", "box.weight = first", "box.inner ="], &["box.inner.weight"]);
    check(&all, "box.inner.weight", &["box.inner.weight", "int second"], &["box.weight = first"]);
    check(&all, "shelf[1].weight", &["shelf[1].weight"], &["listed.get(0).weight"]);
    check(&all, "listed{1}.weight", &["listed.get(0).weight", "listed.add"], &["shelf[1].weight"]);

    // Earlier on, the field has its first value, and a later local is not there yet.
    let at = paths::place("holdings", "box.inner =");
    let early = variables(&recording, &["--at", &at]);
    check(&early, "box.weight", &["box.weight = 1"], &["box.weight = first"]);
    assert!(early["variables"].as_array().unwrap().iter().all(|variable| variable["name"] != "late"));
    for name in ["first", "second"] {
        let alone = recording.slice(&["--at", &at, "--var", name]);
        assert_eq!(slice_of(&early, name).lines("holdings/Main.java"), alone.lines("holdings/Main.java"));
    }
    let text = run(slicer().arg("vars").arg(&recording.trace)).succeeded().stdout;
    assert!(text.contains("box.inner.weight") && text.contains("Main.java:"), "{text}");
}

#[test]
fn vars_looks_after_a_line_that_ends_in_a_call_or_throws() {
    let recording = Program::javac(Jdk::usual(), &[paths::program("remarked")]).record(&["remarked.Main"]);
    for code in ["first.set(one)", "int failed"] {
        let all = variables(&recording, &["--at", &paths::place("remarked", code)]);
        slice_of(&all, "first.value").assert_code("remarked", &["int one", "value = given"], &["int two"]);
    }
}

#[test]
fn vars_shows_an_aspects_state_under_the_names_of_the_source() {
    let all = variables(&record("examples", &["shadowpoints.Main"]), &[]);
    assert!(!all.to_string().contains("ajc$"));
    assert!(slice_of(&all, "point.shadow.x").lines("shadowpoints/Shadowing.aj").contains(&34));
    assert!(slice_of(&all, "shadowpoints.Shadowing.aspectOf().cast").lines("shadowpoints/Shadowing.aj").contains(&29));
}

#[test]
fn what_needs_the_graph_is_refused() {
    let recording = record("examples", &["demo.Main"]);
    for flags in [&["--forward"][..], &["--weaving", "all"], &["--format", "dot"]] {
        let outcome = recording.ask(&[&["--engine", "streaming"], flags].concat());
        assert!(outcome.code == Some(2) && outcome.stderr.contains("--engine graph"), "{outcome:?}");
    }
    assert_eq!(run(slicer().arg("vars").arg(&recording.trace).args(["--var", "total"])).code, Some(2));
}
