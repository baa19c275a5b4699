//! `advice`, `compare` and `weave`, on one program whose every advice does something different.

use ddst_tests::{AspectJ, Jdk, Recording, Weave, paths, run, slicer};
use serde_json::{Value, json};

fn record(weave: Weave) -> Recording {
    let sources = paths::files(&paths::program("effects"), &["java", "aj"]);
    AspectJ::Current.compile(Jdk::usual(), weave, &sources).record(&["effects.Main"])
}

fn ask(recording: &Recording, command: &str, arguments: &[&str]) -> Value {
    run(slicer().arg(command).arg(&recording.trace).args(arguments).args(["--format", "json"])).succeeded().json()
}

fn line_in(file: &str, code: &str) -> u64 {
    let text = std::fs::read_to_string(paths::program("effects").join(file)).unwrap();
    text.lines().position(|line| line.contains(code)).unwrap_or_else(|| panic!("no line has {code}")) as u64 + 1
}

fn find<'a>(items: &'a Value, file: &str, code: &str) -> Option<&'a Value> {
    items
        .as_array()
        .unwrap()
        .iter()
        .find(|item| item["file"] == format!("effects/{file}") && item["line"] == line_in(file, code))
}

#[test]
fn advice_says_what_each_advice_did_however_it_was_woven() {
    for weave in [Weave::Inlined, Weave::Closures] {
        let report = ask(&record(weave), "advice", &[]);
        let advice = |code| find(&report["advice"], "Meddling.aj", code).unwrap();
        let deeds = |code| {
            let names = ["changed_argument", "changed_result", "skipped", "repeated", "threw", "swallowed"];
            names.into_iter().filter(|name| advice(code)[name] != 0).collect::<Vec<_>>()
        };
        let affects = |code, base| find(&advice(code)["affected_lines"], "Main.java", base).is_some();

        // It passes everything on as it came, but another advice computes with its counter.
        assert_eq!((deeds("Main.watched"), &advice("Main.watched")["changed_fields"]), (vec![], &json!([])));
        assert!(affects("Main.watched", "int charged") && !affects("Main.watched", "int seen"));
        assert!(find(&advice("Main.watched")["affected_advice"], "Meddling.aj", "Main.fee").is_some());
        assert_eq!(deeds("Main.fee"), ["changed_result"]);
        assert!(affects("Main.fee", "println(charged") && !affects("Main.fee", "return amount / 10"));
        assert_eq!(deeds("Main.difference"), ["changed_argument"]);
        assert!(affects("Main.difference", "return from - less"));
        assert_eq!(deeds("Main.wipe"), ["skipped"]);
        assert_eq!(deeds("Main.attempt"), ["repeated"]);
        assert!(affects("Main.attempt", "attempts++"));
        assert_eq!(deeds("amount > 100"), ["threw"]);
        assert_eq!(
            (&advice("amount > 100")["runs"], &advice("amount > 100")["residue_failures"]),
            (&json!(1), &json!(1))
        );
        assert_eq!(
            find(&advice("amount > 100")["shadows"], "Main.java", "withdraw(5)").unwrap()["residue_failures"],
            1
        );
        assert_eq!(advice("after() returning")["changed_fields"], json!(["effects.Main.balance"]));
        assert!(affects("after() returning", "println(balance)"));
        assert_eq!(deeds("Main.fail"), ["swallowed"]);
        assert_eq!((&advice("Main.inner")["runs"], &advice("Main.inner")["only_observed"]), (&json!(2), &json!(true)));
        assert_eq!(advice("if(false)")["runs"], 0);
    }
}

#[test]
fn compare_explains_each_line_that_only_one_level_has() {
    let recording = record(Weave::Inlined);
    let at = format!("Main.java:{}", line_in("Main.java", "int later"));
    let comparison = ask(&recording, "compare", &["--at", &at, "--var", "later"]);
    let difference = |file, code| {
        find(&comparison["differences"], file, code).map(|found| (found["only_in"].clone(), found["cause"].clone()))
    };

    assert_eq!(difference("Main.java", "int earlier"), Some((json!("woven"), json!("cflow_counter"))));
    assert_eq!(difference("Main.java", "package effects"), Some((json!("woven"), json!("glue_line"))));
    assert_eq!(difference("Meddling.aj", "return proceed();"), Some((json!("source"), json!("wrong_file"))));
    assert_eq!(difference("Meddling.aj", "Main.inner"), Some((json!("source"), json!("declaration"))));
    assert_eq!(difference("Main.java", "return amount;"), None);
    let measure = |level: &str, name: &str| comparison[level][name].as_f64().unwrap();
    assert!(
        measure("source", "relevance") > measure("woven", "relevance")
            && measure("source", "nodes") < measure("woven", "nodes")
    );

    let survey = ask(&recording, "compare", &["--all"]);
    assert!(survey["criteria"].as_u64().unwrap() > 30);
    assert!(survey["source"]["relevance"].as_f64() > survey["woven"]["relevance"].as_f64());
}

#[test]
fn weave_shows_nesting_and_residues() {
    let classes = paths::provided("java-harness/examples/target/classes");
    let weave = run(slicer().arg("weave").arg(&classes).args(["--format", "json"])).succeeded().json();
    let setter = weave["shadows"]
        .as_array()
        .unwrap()
        .iter()
        .find(|shadow| shadow["signature"] == "void boundpoint.Point.setX(int)");
    let kinds = |level: &Value| level.as_array().unwrap().iter().map(|node| node["kind"].clone()).collect::<Vec<_>>();
    let root = &setter.unwrap()["ph_root"];
    assert_eq!(kinds(root), ["before", "around", "after"]);
    assert_eq!(kinds(&root[1]["ph_proceed"]), ["around"]);
    assert_eq!(kinds(&root[1]["ph_proceed"][0]["ph_proceed"]), ["operation"]);

    let recording = record(Weave::Closures);
    let shadows = &ask(&recording, "weave", &[])["shadows"];
    assert_eq!(find(shadows, "Main.java", "withdraw(5)").unwrap()["ph_root"][0]["ph_decision"], json!(["if"]));
    assert_eq!(find(shadows, "Main.java", "int inner").unwrap()["ph_root"][0]["ph_decision"], json!(["cflow"]));

    let graph = run(slicer().arg("weave").arg(&recording.trace).args(["--format", "dot"])).succeeded().stdout;
    let picture = ddst_tests::drawn(&graph);
    assert!(["ph_root", "ph_proceed", "ph_decision"].iter().all(|placeholder| picture.contains(placeholder)));
}
