//! Where `ddst-slice` has no answer, it gives the cause, what to try, and the right exit code.

use ddst_tests::paths::{self, line, place};
use ddst_tests::{Jdk, Outcome, Program, Recording, run, slicer};
use std::fs;

fn receipt() -> Recording {
    Program::javac(Jdk::usual(), &[paths::program("receipt"), paths::program("counted")]).record(&["receipt.Main"])
}

#[track_caller]
fn assert_refused(outcome: Outcome, code: i32, words: &[&str]) {
    assert!(outcome.code == Some(code) && outcome.stdout.is_empty(), "{outcome:?}");
    assert!(words.iter().all(|word| outcome.stderr.contains(word)), "{words:?} are not all in {outcome:?}");
}

#[test]
fn a_line_that_never_ran_is_answered_with_the_nearest_that_did() {
    let guard = line("receipt", "total < 0");
    let skipped = format!("receipt/Main.java:{}", guard + 1);
    let outcome = receipt().ask(&["--at", &skipped]);
    assert_refused(outcome, 1, &[&format!("{skipped} never ran"), "nearest", &guard.to_string()]);
}

#[test]
fn an_ambiguous_file_is_answered_with_the_candidates() {
    assert_refused(
        receipt().ask(&["--at", "Main.java:6"]),
        1,
        &["ambiguous", "counted/Main.java", "receipt/Main.java"],
    );
}

#[test]
fn an_unknown_file_is_answered_with_a_similar_one() {
    let outcome = receipt().ask(&["--at", "receipt/Mian.java:6"]);
    assert_refused(outcome, 1, &["no code from receipt/Mian.java ran", "receipt/Main.java"]);
}

#[test]
fn an_unknown_variable_is_answered_with_those_in_scope() {
    let outcome = receipt().ask(&["--at", &place("receipt", "total += price"), "--var", "cost"]);
    assert_refused(outcome, 1, &["no variable `cost`", "price", "total"]);
}

#[test]
fn a_missing_occurrence_is_answered_with_how_many_there_are() {
    let outcome = receipt().ask(&["--at", &place("receipt", "total += price"), "--occurrence", "3"]);
    assert_refused(outcome, 1, &["ran 2 times", "no occurrence 3"]);
}

#[test]
fn a_file_that_is_no_trace_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("notes.txt"), "This is longer than a trace's first bytes.\n").unwrap();
    fs::write(folder.path().join("empty.bin"), "").unwrap();
    for command in [&[][..], &["info"]] {
        let ask = |file| run(slicer().current_dir(&folder).args(command).arg(file));
        assert_refused(ask("notes.txt"), 1, &["notes.txt", "not a", "trace"]);
        assert_refused(ask("empty.bin"), 1, &["empty.bin"]);
        assert_refused(ask("absent.bin"), 1, &["absent.bin", "No such file"]);
    }
}

#[test]
fn a_wrong_call_exits_with_2() {
    let recording = receipt();
    let at = place("receipt", "total += price");
    for (arguments, culprit) in [
        (&["--backwards"][..], "--backwards"),
        (&["--at", "Main.java"], "Main.java"),
        (&["--at", &at, "--occurrence", "0"], "--occurrence"),
        (&["--at", &at, "--deps", "some"], "thin"),
        (&["--threads", "0"], "--threads"),
        (&["-o", "trace.bin"], "the trace itself"),
        (&[&*at], "name the line with --at"),
        (&["why", "--from", &at], "the command comes first"),
        (&["other.bin"], "takes one trace"),
    ] {
        assert_refused(recording.ask(arguments), 2, &[culprit]);
    }
    assert_refused(run(slicer().args(["explor", "trace.bin"])), 2, &["did you mean explore?"]);
    assert_refused(run(slicer().args(["slice", "trace.bin"])), 2, &["needs no command"]);
    assert_refused(run(slicer().args(["ask", &at])), 2, &["name a line with --at"]);
    assert_refused(run(&mut slicer()), 2, &["Usage"]);
    assert_refused(run(slicer().arg("run")), 2, &["Usage"]);
}
