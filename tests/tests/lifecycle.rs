//! How a recording starts, and each way in which it can end.

use ddst_tests::{Jdk, Outcome, Program, Recording, Slice, paths, run, signal, slicer, wait_until};
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};

fn endings(jdk: &'static Jdk) -> Program {
    Program::javac(jdk, &[paths::program("endings")])
}

#[track_caller]
fn assert_whole(recording: &Recording) {
    recording.assert_complete();
    let slice = recording.slice(&["--at", &paths::place("endings", "\"ready \"")]).flawless();
    slice.assert_code("endings", &["int shown"], &["int zero"]);
}

/// With the first line that it prints.
fn start_until_ready(command: &mut Command) -> (Child, String) {
    let (mut child, mut line) = (command.stdout(Stdio::piped()).spawn().unwrap(), String::new());
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    (child, line)
}

/// Records the program until it is ready and its trace `is_due`, and then sends it a signal.
fn signalled(jdk: &'static Jdk, name: &str, is_due: fn(&Path) -> bool) -> Recording {
    let program = endings(jdk);
    Recording::make(|trace| {
        let (mut java, stdout) = start_until_ready(&mut program.command(&["endings.Main", "wait"], Some(trace)));
        wait_until(|| is_due(trace));
        signal(name, &java);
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
        let recording = signalled(jdk, "TERM", |_| true);
        assert_eq!(recording.outcome.code, Some(128 + 15));
        assert_whole(&recording);
    }
}

#[test]
fn sigkill_leaves_a_trace_that_says_it_was_cut_short() {
    // The program's buffer is far from full, so only the agent's regular collection can bring its events to the file.
    let holds_the_output =
        |trace: &Path| run(slicer().arg(trace).args(["--at", &paths::place("endings", "\"ready \"")])).code == Some(0);
    let recording = signalled(Jdk::usual(), "KILL", holds_the_output);
    assert_eq!((recording.outcome.code, &*recording.outcome.stdout), (None, "ready 6\n"));
    let info = recording.info();
    assert!(info["complete"] == false && info["ending"]["kind"] == "cut_short", "{info:#}");
    assert!(info["warnings"][0].is_string(), "{info:#}");
    let slice = recording.slice_with_each_engine(&["--at", &paths::place("endings", "\"ready \"")]);
    slice.assert_code("endings", &["int shown"], &["int zero"]);
    assert_eq!(slice.json["complete"], false);
}

#[test]
fn sigterm_to_run_ends_the_program_and_gives_its_slice() {
    let program = endings(Jdk::usual());
    let java = program.command(&["endings.Main", "wait"], None);
    for mode in ["--out=trace.bin", "--live"] {
        let [folder, temporary] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let mut command = slicer();
        command.current_dir(&folder).env("TMPDIR", temporary.path());
        command.args(["run", mode, "--format", "json", "-o", "slice.json", "--"]);
        let (mut child, _) = start_until_ready(command.arg(java.get_program()).args(java.get_args()));
        signal("TERM", &child);
        assert_eq!(child.wait().unwrap().code(), Some(128 + 15), "{mode}");
        // The pipe ends only once the JVM has.
        child.stdout.take().unwrap().read_to_end(&mut Vec::new()).unwrap();
        let json = serde_json::from_slice(&std::fs::read(folder.path().join("slice.json")).unwrap()).unwrap();
        Slice { json }.flawless().assert_code("endings", &["int shown"], &["int zero"]);
        assert!(paths::entries(temporary.path()).is_empty(), "{mode} leaves something behind");
    }
}

#[test]
fn busy_daemon_threads_are_all_cut_at_one_point_of_the_run() {
    let program = Program::javac(Jdk::usual(), &[paths::program("daemons")]);
    for how in ["return", "halt"] {
        let recording = program.record(&["daemons.Main", how]);
        recording.assert_complete();
        let slice = |code| recording.slice(&["--at", &paths::place("daemons", code), "--deps", "data"]).flawless();
        slice("println").assert_code("daemons", &["int shown"], &["ball = ball"]);
        // The two take strict turns, so neither can be further on than the other by more than one.
        let [even, odd] = ["ball = ball + 1", "ball = 1 + ball"]
            .map(|code| slice(code).json["criteria"][0]["occurrences"].as_u64().unwrap());
        assert!(odd >= 100 && (odd..=odd + 1).contains(&even), "{even} even turns and {odd} odd ones");
    }
}

#[test]
fn a_bad_option_or_path_stops_the_jvm_with_one_line() {
    for program in Jdk::all().iter().map(endings) {
        for (options, message) in [
            ("output=trace.bin", "unknown agent option `output`"),
            ("include", "`include` needs a value"),
            ("out=no/such/folder/trace.bin", "cannot write the trace to no/such/folder/trace.bin"),
            ("maxsize=big", "`maxsize` is wrong: expected a size"),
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

#[test]
fn a_jvm_that_fails_to_start_keeps_the_earlier_trace() {
    for program in Jdk::all().iter().map(endings) {
        let recording = program.record(&["endings.Main", "return"]);
        let earlier = std::fs::read(&recording.trace).unwrap();
        for call in [&["-Xmx1k", "endings.Main"][..], &["-javaagent:absent.jar", "endings.Main"], &["endings.Absent"]] {
            let java = program.command(call, None);
            // `run` gives the agent to `java` itself, and to any other command by way of the environment.
            let through_run = |wrapper: &[&str]| {
                let mut command = slicer();
                command.current_dir(recording.folder()).args(["run", "--"]).args(wrapper);
                run(command.arg(java.get_program()).args(java.get_args()))
            };
            for outcome in
                [run(&mut program.command(call, Some(&recording.trace))), through_run(&[]), through_run(&["env"])]
            {
                assert_eq!(outcome.code, Some(1), "{outcome:?}");
                assert!(!outcome.stdout.contains("Backward slice"), "{outcome:?}");
                assert!(std::fs::read(&recording.trace).unwrap() == earlier, "{call:?} on {}", program.jdk);
                assert_eq!(paths::entries(recording.folder()), std::slice::from_ref(&recording.trace));
            }
        }
        run(&mut program.command(&["endings.Main", "exit"], Some(&recording.trace)));
        assert!(std::fs::read(&recording.trace).unwrap() != earlier);
        assert_whole(&recording);
    }
}
