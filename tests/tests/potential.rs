//! `--deps potential`: the branches that kept a write or an exception from happening.
//! The marks in `cases/potential` are model-labelled, from the rules and not from the slicer's output.

use ddst_tests::{AspectJ, Jdk, Program, Recording, Weave, check_group, paths, run, slicer};

fn skipping() -> Recording {
    Program::javac(Jdk::usual(), &[paths::program("skipping")]).record(&["skipping.Main"])
}

#[test]
fn marked_cases_hold_on_every_jdk() {
    Jdk::all().iter().for_each(|jdk| check_group("potential", |cases| Program::javac(jdk, cases)));
}

#[test]
fn a_failed_residue_has_skipped_what_its_advice_writes() {
    check_group("potentialaspects", |cases| AspectJ::Current.compile(Jdk::usual(), Weave::Inlined, cases));
}

#[test]
fn why_says_what_was_skipped_and_how_the_test_came_out() {
    let (recording, line) = (skipping(), |code| paths::line("skipping", code));
    let why = |at| {
        let (from, at) = (paths::place("skipping", "boolean isMember"), paths::place("skipping", at));
        let arguments = ["--deps", "potential", "--from", &from, "--at", &at];
        run(slicer().arg("why").arg(&recording.trace).args(arguments)).succeeded().stdout
    };
    for (at, skipped, name, test, outcome) in [
        ("println(total)", "total = 90", "total", "if (isMember)", false),
        ("println(postage)", "postage = 5", "postage", "if (!isMember)", true),
    ] {
        let (skipped, test, chain) = (line(skipped), line(test), why(at));
        let words = format!("line {skipped} would have set `{name}`, but the test on line {test} was {outcome}");
        assert!(chain.contains(&words), "{chain}");
    }
}

#[test]
fn a_callee_that_was_never_loaded_is_an_assumption() {
    let (recording, at) = (skipping(), paths::place("skipping", "println(tally.count)"));
    let slice = recording.slice(&["--at", &at, "--deps", "potential"]).flawless();
    slice.assert_code("skipping", &["args.length > 1"], &["Absent.bump", "if (isMember)"]);
    let call = paths::line("skipping", "Absent.bump");
    let expected =
        serde_json::json!([{"file": "skipping/Main.java", "line": call, "callee": "skipping.Main$Absent.bump"}]);
    assert_eq!(slice.json["assumptions"], expected);
    assert_eq!(recording.slice(&["--at", &at]).json["assumptions"], serde_json::json!([]));
}

#[test]
fn it_needs_a_backward_slice_of_a_stored_graph() {
    let calls =
        ["t.bin --forward", "t.bin --engine streaming", "static t.bin --at A.java:1", "compare t.bin", "vars t.bin"];
    for call in calls
        .map(|call| format!("{call} --deps potential"))
        .into_iter()
        .chain(["run --live --deps potential -- true".into()])
    {
        let outcome = run(slicer().args(call.split(' ')));
        assert!(outcome.code == Some(2) && outcome.stderr.contains("--deps potential"), "{call}: {outcome:?}");
    }
}

/// The released traces hold threads, exceptions, aspects and much of the JDK.
#[test]
fn every_plain_slice_lies_within_its_potential_one() {
    let traces = paths::files(&paths::root().join("tests/traces/format-1"), &["bin"]);
    assert!(traces.len() > 10);
    for trace in traces {
        let slices = |deps| {
            let outcome = run(slicer().arg(&trace).args(["--each", "--no-cache", "--format", "json", "--deps", deps]));
            outcome.succeeded().json()["slices"].as_array().unwrap().clone()
        };
        let (plain, wider) = (slices("all"), slices("potential"));
        assert_eq!(plain.len(), wider.len(), "{}", trace.display());
        for (plain, wider) in plain.iter().zip(&wider) {
            let places = |slice: &serde_json::Value| -> std::collections::BTreeSet<String> {
                slice["lines"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|line| format!("{}:{}", line["file"], line["line"]))
                    .collect()
            };
            assert_eq!((&plain["criteria"], &plain["complete"]), (&wider["criteria"], &wider["complete"]));
            assert!(places(plain).is_subset(&places(wider)), "{}: {}", trace.display(), plain["criteria"]);
        }
    }
}
