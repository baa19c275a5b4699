//! What belongs in a slice of plain Java: the marked cases in `cases/java`, as each JDK compiles and runs them.
//! The marks are model-labelled, from the rules and not from the slicer's output.

use ddst_tests::{Jdk, Program, check_group, paths};

#[test]
fn marked_cases_hold_on_the_usual_jdk() {
    check_group("java", |cases| Program::javac(Jdk::usual(), cases));
}

#[test]
fn marked_cases_hold_on_every_other_jdk() {
    for jdk in Jdk::others() {
        check_group("java", |cases| Program::javac(jdk, cases));
    }
}

#[test]
fn a_lambdas_own_variable_counts_the_lambdas_calls() {
    let case = paths::root().join("tests/cases/java/lambdalines");
    let text = std::fs::read_to_string(case.join("Main.java")).unwrap();
    let line = text.lines().position(|line| line.contains("int sum = both(")).unwrap() + 1;
    let program = Program::javac(Jdk::usual(), &[case]);
    let (recording, at) = (program.record(&["lambdalines.Main"]), format!("Main.java:{line}"));
    for engine in ["graph", "streaming", "marking"] {
        let of = |variable| ["--at", &at, "--engine", engine, "--var", variable];
        let count = |variable| recording.slice(&of(variable)).json["criteria"][0]["occurrences"].clone();
        assert_eq!((count("sum"), count("n")), (1.into(), 2.into()), "{engine}");
        let refusal = recording.ask(&[&of("n")[..], &["--occurrence", "3"]].concat());
        assert!(refusal.code == Some(1) && refusal.stderr.contains("no occurrence 3"), "{}", refusal.stderr);
    }
}
