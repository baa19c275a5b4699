//! Slices through the JDK, where its parts meet. The marks in `cases/jdk` are model-labelled, from the rules.
//!
//! `tests/generated` has the larger checks, which need no marks: `check_probes.py` and `check_jdk.py`.

use ddst_tests::paths;
use ddst_tests::{Jdk, Program, check_group};
use std::collections::BTreeSet;

#[test]
fn marked_cases_hold_on_every_jdk() {
    for jdk in Jdk::all() {
        check_group("jdk", |cases| Program::javac(jdk, cases));
    }
}

#[test]
fn each_name_in_the_built_in_models_is_one_that_a_jdk_has() {
    let models = paths::root().join("jdk/jdk.models");
    let missing_in = |jdk| {
        let program = Program::javac(jdk, &[paths::root().join("tests/soundness/rules")]);
        let printed = program.run(&["rules.Main", models.to_str().unwrap()]).succeeded().stdout;
        BTreeSet::from_iter(printed.lines().map(str::to_owned))
    };
    let missing = Vec::from_iter(Jdk::all().iter().map(missing_in));
    // JDK 17 lacks the newer methods, which shows that the check can find one.
    assert!(missing.iter().flatten().any(|name| name.ends_with(" putFirst")), "{missing:?}");
    let in_all = missing.into_iter().reduce(|one, other| &one & &other).unwrap();
    assert!(in_all.is_empty(), "no JDK has these, by their lines in jdk.models: {in_all:?}");
}

#[test]
fn a_stack_trace_is_output() {
    let recording = Program::javac(Jdk::usual(), &[paths::program("traceprinter")]).record(&["traceprinter.Main"]);
    let slice = recording.slice(&[]).flawless();
    let line_of = |code| paths::line("traceprinter", code);
    assert_eq!(slice.json["criteria"][0]["line"], line_of("printStackTrace"));
    assert!(slice.lines("traceprinter/Main.java").contains(&line_of("\"ten\"")));
}

#[test]
fn a_reference_to_a_method_with_no_model_is_named_as_an_assumption() {
    let recording = Program::javac(Jdk::usual(), &[paths::program("referring")]).record(&["referring.Main"]);
    let slice = recording.slice(&[]);
    let callees =
        Vec::from_iter(slice.json["assumptions"].as_array().unwrap().iter().map(|assumed| &assumed["callee"]));
    assert_eq!(callees, ["java.net.IDN.toASCII"]);
}
