//! From a failing test to the faulty line, on the two faults in `suites/bank`: in one JVM, and in a build of several.

use ddst_tests::{Jdk, Outcome, Program, Recording, Slice, installed, paths, run, slicer};
use serde_json::{Value, json};
use std::fs;
use std::path::Path;

const ACCOUNT: &str = "bank/Account.java";
const RUNNER: &str = "org.junit.runner.JUnitCore";

fn line(text: &str) -> u32 {
    let source = fs::read_to_string(paths::root().join("tests/suites").join(ACCOUNT)).unwrap();
    (1..).zip(source.lines()).find(|(_, line)| line.contains(text)).unwrap().0
}

fn bank() -> Program {
    let jars = ["junit", "hamcrest-core"]
        .map(|name| paths::provided(format!("java-harness/test-tools/target/lib/{name}.jar")));
    Program::new(Jdk::usual(), jars.into()).with_sources(&[paths::root().join("tests/suites/bank")])
}

fn ask(folder: &Path, arguments: &str) -> Outcome {
    run(slicer().current_dir(folder).args(arguments.split(' ')))
}

fn json_of(folder: &Path, arguments: &str) -> Value {
    ask(folder, &format!("{arguments} --format json")).succeeded().json()
}

fn lines_of(answer: &Value) -> Vec<u32> {
    let suspects = answer["suspects"].as_array().unwrap();
    assert!(suspects.iter().all(|suspect| suspect["file"] == ACCOUNT && suspect["origin"] == "own"), "{answer:#}");
    suspects.iter().map(|suspect| suspect["line"].as_u64().unwrap() as u32).collect()
}

/// The first fault leads, and each fault has its own failures. No test tells the second from the other lines of its method.
#[track_caller]
fn assert_finds_both(answer: &Value) {
    let mut leading = lines_of(answer)[..5].to_vec();
    leading[1..].sort_unstable();
    let expected = ["first fault", "int percent", "second fault", "int hundreds", "return hundreds"];
    assert_eq!(leading, expected.map(line), "{answer:#}");
    let sizes =
        Vec::from_iter(answer["groups"].as_array().unwrap().iter().map(|it| it["failures"].as_array().unwrap().len()));
    assert_eq!(sizes, [3, 1], "{answer:#}");
}

/// `ddst-slice run` on a shell script that starts one JVM for each suite.
fn build(program: &Program, folder: &Path, suites: &[&str], options: &[&str]) -> Outcome {
    let script = r#"java=$1 path=$2 code=0; shift 2; for suite; do "$java" -cp "$path" RUNNER bank.$suite || code=1; done; exit $code"#;
    let mut command = slicer();
    command.current_dir(folder).arg("run").args(options).args([
        "--",
        "sh",
        "-c",
        &script.replace("RUNNER", RUNNER),
        "sh",
    ]);
    run(command.arg(program.jdk.home.join("bin/java")).arg(program.class_path()).args(suites))
}

fn all_suites() -> Recording {
    bank().record_unchecked(&[RUNNER, "bank.WithdrawalSuite", "bank.InterestSuite", "bank.DepositSuite"])
}

#[test]
fn the_faults_lead_and_their_failures_are_grouped() {
    let recording = all_suites();
    let folder = recording.folder();
    let all = json_of(folder, "suspects trace.bin");
    assert_finds_both(&all);
    assert_eq!((&all["tests"], lines_of(&all).len()), (&json!({"failed": 4, "passed": 23}), 10));
    let second = lines_of(&all).iter().position(|&suspect| suspect == line("second fault")).unwrap();
    assert_eq!(all["suspects"][second]["reasons"][0], "in the slices of 1 of 4 failures and of 2 of 23 passing tests");
    assert_eq!(all["suspects"][0]["ran_in"], json!({"failed": 3, "passed": 1}));
    let scores = Vec::from_iter(all["suspects"].as_array().unwrap().iter().map(|it| it["score"].as_f64().unwrap()));
    assert!(scores.is_sorted_by(|one, next| one >= next) && scores[0] <= 1.0, "{scores:?}");

    let one = json_of(folder, "suspects trace.bin --test InterestSuite#more --top 4");
    assert_eq!((lines_of(&one).len(), &one["tests"]["failed"]), (4, &json!(1)));
    assert!(lines_of(&one).contains(&line("second fault")) && !lines_of(&one).contains(&line("first fault")));
    assert_eq!(ask(folder, "suspects trace.bin --top 0").code, Some(2));

    let sources = paths::root().join("tests/suites");
    let text = run(slicer().arg("suspects").arg(&recording.trace).arg("--source-path").arg(sources)).succeeded().stdout;
    assert!(
        text.contains(&format!(" 1. Account.java:{}  if (amount > balance + 1000)", line("first fault"))),
        "{text}"
    );
    for call in ["suspects trace.bin", "trace.bin"] {
        let sarif = ask(folder, &format!("{call} --format sarif")).succeeded().json();
        let first =
            sarif["runs"][0]["results"].as_array().unwrap().iter().find(|it| it["ruleId"] == "suspect").unwrap();
        assert_eq!(first["locations"][0]["physicalLocation"]["region"]["startLine"], line("first fault"));
    }
}

#[test]
fn a_missing_exception_leads_to_the_branch_that_could_have_thrown_it() {
    let recording = all_suites();
    for test in ["byAssertion", "byAnnotation", "byHandler"] {
        let slice: Slice = recording.slice(&["--test", test, "--deps", "potential"]).flawless();
        let (inside, outside) =
            (["first fault", "balance += amount"].map(line), ["if (isAudited)", "amount == 0"].map(line));
        slice.assert_lines(ACCOUNT, &inside, &outside);
        recording.slice(&["--test", test]).assert_lines(ACCOUNT, &[], &inside);
    }
}

#[test]
fn since_favours_the_lines_that_git_reports_as_changed() {
    let recording = all_suites();
    let (folder, copy) = (recording.folder(), recording.folder().join("src").join(ACCOUNT));
    let refusal = ask(folder, "suspects trace.bin --since HEAD");
    assert!(refusal.code == Some(1) && refusal.stderr.contains("git repository"), "{refusal:?}");

    let source = fs::read_to_string(paths::root().join("tests/suites").join(ACCOUNT)).unwrap();
    fs::create_dir_all(copy.parent().unwrap()).unwrap();
    fs::write(&copy, source.replace("50_000", "5_000")).unwrap();
    for call in ["init -q", "add src", "-c user.name=test -c user.email=test@example.com commit -qm before"] {
        run(installed("git").current_dir(folder).args(call.split(' '))).succeeded();
    }
    fs::write(&copy, source).unwrap();
    let ranked = json_of(folder, "suspects trace.bin --test InterestSuite#more --since HEAD");
    assert_eq!(lines_of(&ranked)[0], line("second fault"));
    assert!(ranked["suspects"][0]["reasons"].as_array().unwrap().contains(&json!("recently changed")));
    let refusal = ask(folder, "suspects trace.bin --since nowhere");
    assert!(refusal.code == Some(1) && refusal.stderr.contains("nowhere"), "{refusal:?}");
}

#[test]
fn with_no_test_at_all_it_ranks_for_the_last_output_and_suspects_advice() {
    let folder = paths::root().join("tests/traces");
    let ranked = json_of(&folder, "suspects demo-format-1.bin --at Main.java:17 --var total --no-cache");
    let suspects = ranked["suspects"].as_array().unwrap();
    assert!(suspects.iter().any(|it| it["kind"] == "pointcut" && it["file"] == "demo/Discount.aj"), "{ranked:#}");
    let by_default = json_of(&folder, "suspects demo-format-1.bin --no-cache");
    assert_eq!(
        (&by_default["groups"][0]["failures"], by_default["suspects"].as_array().unwrap().len()),
        (&json!(["the last output"]), 10)
    );
}

#[test]
fn the_jvms_of_a_build_are_one_run() {
    let (program, folder) = (bank(), tempfile::tempdir().unwrap());
    let folder = folder.path();
    let green = build(&program, folder, &["GreenSuite"], &[]).succeeded();
    assert!(green.stdout.contains("The one test passed") && green.stdout.contains("--test"), "{green:?}");
    assert!(!green.stdout.contains("slice from"), "{green:?}");

    let red = build(&program, folder, &["DepositSuite", "InterestSuite", "WithdrawalSuite"], &["--format", "json"]);
    assert_eq!(
        (red.code, &red.json()["criteria"][0]["reason"]),
        (Some(1), &json!("the failure of bank.InterestSuite#more"))
    );
    assert_finds_both(&red.json());

    // The green run's trace is still there under the build's name.
    let later = ask(folder, "trace.bin --test byHandler --format json").succeeded();
    assert!(later.stderr.contains("trace.bin is of an older run"), "{later:?}");
    assert_eq!(later.json()["criteria"][0]["reason"], "the failure of bank.WithdrawalSuite#byHandler");
    let info = json_of(folder, "info trace.bin");
    let outcomes =
        Vec::from_iter(info["tests"].as_array().unwrap().iter().map(|test| test["outcome"].as_str().unwrap()));
    assert_eq!(
        (outcomes, info["traces"].as_array().unwrap().len()),
        ([&["failed"; 4][..], &["passed"; 23]].concat(), 3)
    );
    assert_eq!(json_of(folder, "suspects trace.bin --test byHandler")["tests"], json!({"failed": 1, "passed": 23}));
    let other_jvm = info["traces"][2]["path"].as_str().unwrap();
    assert_eq!(json_of(folder, &format!("{other_jvm} --test byHandler"))["lines"], later.json()["lines"]);
    let unknown = ask(folder, "trace.bin --test noSuchTest");
    assert!(
        unknown.code == Some(1) && unknown.stderr.contains("#more, ") && unknown.stderr.contains("#byHandler"),
        "{unknown:?}"
    );

    let green = build(&program, folder, &["GreenSuite", "GreenSuite"], &[]).succeeded();
    assert!(green.stdout.contains("All 2 tests passed"), "{green:?}");
    let one_jvm = build(&program, folder, &["InterestSuite"], &["--top", "1"]);
    assert!(one_jvm.stdout.trim_end().lines().nth_back(2).unwrap().starts_with("1. Account.java"), "{one_jvm:?}");
    assert!(one_jvm.stdout.ends_with("in InterestSuite#more: balance = 6000 → hundreds = 60\n"), "{one_jvm:?}");
    assert_eq!(ask(folder, "info trace.bin").succeeded().stderr, "");
}
