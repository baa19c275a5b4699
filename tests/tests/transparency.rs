//! A program cannot tell that it is being recorded. `Program::record` compares the two runs.

use ddst_tests::{Jdk, Program, Recording, paths};

/// Runs one part of the program on each JDK; `sign` in the output shows that the part did its work.
#[track_caller]
fn record(part: &str, sign: &str) -> Vec<Recording> {
    let on = |jdk| {
        // By default the JVM verifies every rewritten class, but not the probes' own.
        let call = ["-Xverify:all", "introspection.Main", part];
        let recording = Program::javac(jdk, &[paths::program("introspection")]).record(&call);
        let printed = recording.outcome.clone().succeeded().stdout;
        assert!(printed.contains(sign), "on {jdk}: {printed}");
        recording.assert_complete();
        recording
    };
    Jdk::all().iter().map(on).collect()
}

#[test]
fn stack_traces_are_the_same() {
    record("stacks", "Caused by: java.lang.ArithmeticException");
}

#[test]
fn null_pointer_messages_are_the_same() {
    for recording in record("nulls", "because \"node.next\" is null") {
        assert_eq!(recording.outcome.stdout.matches(" is null\n").count(), 8);
    }
}

#[test]
fn reflection_shows_the_same_members() {
    record("members", "Node.numbers]");
}

#[test]
fn the_default_version_id_and_the_serialised_bytes_are_the_same() {
    record("serial", "read back 7");
}

#[test]
fn a_class_loader_gets_the_same_requests() {
    record("loading", "answer 42");
}

#[test]
fn a_clone_is_an_object_of_its_own() {
    for recording in record("clones", "the twin keeps 1") {
        let slice = recording.slice(&["--at", &paths::place("introspection", "int kept")]).flawless();
        slice.assert_code("introspection", &["original.value = 1", "clone();"], &["original.value = 2"]);
    }
}

#[test]
fn the_agent_keeps_no_object_alive() {
    record("weak", "cleared 3");
}
