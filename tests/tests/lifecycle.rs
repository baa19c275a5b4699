//! How a recording starts, and each way in which it can end.

use ddst_tests::{Jdk, Outcome, Program, Recording, paths, run};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

fn endings(jdk: &'static Jdk) -> Program {
    Program::javac(jdk, &[paths::program("endings")])
}

#[track_caller]
fn assert_whole(recording: &Recording) {
    recording.assert_complete();
    let slice = recording.slice(&["--at", &paths::place("endings", "\"ready \"")]).flawless();
    slice.assert_code("endings", &["int shown"], &["int zero"]);
}

/// Records the program until it is ready, and then sends it a signal.
fn signalled(jdk: &'static Jdk, signal: &str) -> Recording {
    let program = endings(jdk);
    Recording::make(|trace| {
        let mut java = program.command(&["endings.Main", "wait"], Some(trace)).stdout(Stdio::piped()).spawn().unwrap();
        let mut stdout = String::new();
        BufReader::new(java.stdout.as_mut().unwrap()).read_line(&mut stdout).unwrap();
        run(Command::new("sh").arg("-c").arg(format!("kill -s {signal} {}", java.id()))).succeeded();
        Outcome { code: java.wait().unwrap().code(), stdout, stderr: String::new() }
    })
}

#[test]
fn every_exit_keeps_its_code_and_leaves_a_whole_trace() {
    for program in Jdk::all().iter().map(endings) {
        for (how, code, kind) in
            [("return", 0, "exit"), ("exit", 3, "exit"), ("halt", 4, "exit"), ("throw", 1, "uncaught")]
        {
            let recording = program.record(&["endings.Main", how]);
            assert_eq!(recording.outcome.code, Some(code), "{how} on {}", program.jdk);
            assert_eq!(recording.info()["ending"]["kind"], kind, "{how} on {}", program.jdk);
            assert_whole(&recording);
        }
    }
}

#[test]
fn sigterm_leaves_a_whole_trace() {
    for jdk in Jdk::all() {
        let recording = signalled(jdk, "TERM");
        assert_eq!(recording.outcome.code, Some(128 + 15));
        assert_whole(&recording);
    }
}

#[test]
fn sigkill_leaves_a_trace_that_says_it_was_cut_short() {
    let recording = signalled(Jdk::usual(), "KILL");
    assert_eq!((recording.outcome.code, &*recording.outcome.stdout), (None, "ready 6\n"));
    let info = recording.info();
    assert!(info["complete"] == false && info["ending"]["kind"] == "cut_short", "{info:#}");
    assert!(info["warnings"][0].is_string(), "{info:#}");
}

#[test]
fn a_bad_option_or_path_stops_the_jvm_with_one_line() {
    for program in Jdk::all().iter().map(endings) {
        for (options, message) in [
            ("output=trace.bin", "unknown agent option `output`"),
            ("include", "`include` needs a value"),
            ("out=no/such/folder/trace.bin", "cannot write the trace to no/such/folder/trace.bin"),
            ("out=classes", "cannot write the trace to classes"),
        ] {
            let mut java = program.jdk.tool("java");
            java.current_dir(program.folder()).arg(format!("-agentpath:{}={options}", paths::agent().display()));
            let outcome = run(java.args(["-cp", "classes", "endings.Main", "return"]));
            assert!(outcome.code.is_some_and(|code| code != 0) && outcome.stdout.is_empty(), "{outcome:?}");
            assert!(outcome.stderr.lines().count() == 1 && outcome.stderr.contains(message), "{outcome:?}");
        }
    }
}

#[test]
fn with_no_options_the_trace_is_trace_bin() {
    let program = endings(Jdk::usual());
    let recording = Recording::make(|trace| {
        let mut java = program.jdk.tool("java");
        java.current_dir(trace.parent().unwrap()).arg(format!("-agentpath:{}", paths::agent().display()));
        run(java.args(["-cp", &program.class_path(), "endings.Main", "return"])).succeeded()
    });
    assert_whole(&recording);
}

#[test]
fn exceptions_from_other_threads_that_are_handled_end_nothing_and_keep_their_causes() {
    let recording = Program::javac(Jdk::usual(), &[paths::program("recovering")]).record(&["recovering.Main"]);
    let slice = recording.slice_with_each_engine(&[]).flawless();
    assert_eq!(slice.json["criteria"][0]["reason"], "the last output");
    slice.assert_code("recovering", &["throw new", "boolean isImpatient", "sleeper.interrupt"], &[]);
}
