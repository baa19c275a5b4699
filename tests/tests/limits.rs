//! Runs that meet the JVM's limits: of the stack, of the heap, and of threads.

use ddst_tests::{Jdk, Program, paths};

/// The program must recover as it does without the agent, and the replay must find its way out too.
#[track_caller]
fn survives(how: &str, caught: &str) {
    for jdk in Jdk::all() {
        let mut program = Program::javac(jdk, &[paths::program("exhaustion")]);
        program.flags.extend(["-Xmx24m", "-Xss512k", "-XX:+UseSerialGC"].map(String::from));
        let recording = program.record(&["exhaustion.Main", how]);
        assert_eq!(recording.outcome.stdout, format!("caught {caught}\n").repeat(3) + "21 30 false\n", "on {jdk}");
        recording.assert_complete();
        let slice = recording.slice(&["--at", &paths::place("exhaustion", "int after")]).flawless();
        slice.assert_code("exhaustion", &["int before"], &["int unrelated", "depth++", "node.next = head"]);
    }
}

#[test]
fn a_stack_overflow() {
    survives("stack", "StackOverflowError");
}

#[test]
fn a_stack_overflow_caught_in_the_recursive_method() {
    survives("bottom", "1");
}

#[test]
fn a_stack_overflow_inside_synchronized() {
    survives("locked", "StackOverflowError");
}

#[test]
fn a_heap_full_of_arrays() {
    survives("arrays", "OutOfMemoryError");
}

#[test]
fn a_heap_full_of_small_objects() {
    survives("objects", "OutOfMemoryError");
}

#[test]
fn ten_thousand_platform_threads() {
    let recording = Program::javac(Jdk::usual(), &[paths::program("throng")]).record_unchecked(&["throng.Main"]);
    assert_eq!(recording.outcome.clone().succeeded().stdout, "30000\n");
    assert_eq!(recording.assert_complete()["threads"].as_array().unwrap().len(), 10_001);
    let slice = recording.slice(&[]).flawless();
    slice.assert_code("throng", &["int size", "total += step"], &["visits++"]);
    let added = paths::line("throng", "total += step");
    assert!(
        slice.json["lines"]
            .as_array()
            .unwrap()
            .iter()
            .any(|line| line["line"] == added && line["occurrences"] == 10_000)
    );
}
