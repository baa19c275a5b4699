//! Whatever becomes of the trace's file, the program runs on, and no other JVM's trace suffers.

use ddst_tests::paths::{self, place};
use ddst_tests::{Jdk, Outcome, Program, Recording, Slice, limited, run, slicer, wait_until};
use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use tempfile::TempDir;

static NOISY: LazyLock<Program> = LazyLock::new(|| Program::javac(Jdk::usual(), &[paths::program("noisy")]));
/// What it prints after its greeting, without the agent.
static LAST_LINE: LazyLock<String> =
    LazyLock::new(|| NOISY.run(&["noisy.Main", "you"]).succeeded().stdout.replace("hello you\n", ""));

/// `out` may be followed by more of the agent's options.
fn noisy(name: &str, out: impl AsRef<Path>) -> Command {
    let call = ["-XX:-UsePerfData", "--add-opens=java.base/java.lang=ALL-UNNAMED", "noisy.Main", name];
    NOISY.command(&call, Some(out.as_ref()))
}

/// A run that has greeted, and waits.
struct Waiting(Child);

impl Waiting {
    fn start(mut command: Command) -> Waiting {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut greeting = String::new();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut greeting).unwrap();
        assert!(greeting.starts_with("hello"), "{:?}", child.wait_with_output());
        Waiting(child)
    }

    /// Lets it go on, and asserts that it ends as it would without the agent. Gives what was on standard error.
    #[track_caller]
    fn finish(self) -> String {
        let output = self.0.wait_with_output().unwrap();
        assert!(output.status.success() && output.stdout == LAST_LINE.as_bytes(), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    }

    #[track_caller]
    fn assert_runs_on(self, cause: &str) {
        let said = self.finish();
        assert!(said.starts_with("ddst: recording to ") && said.lines().count() == 1, "{said}");
        assert!(said.contains("stopped, and the program runs on") && said.contains(cause), "{said}");
    }
}

fn recorded(record: impl FnOnce(&Path)) -> Recording {
    Recording::make(|trace| {
        record(trace);
        Outcome { code: Some(0), stdout: String::new(), stderr: String::new() }
    })
}

#[track_caller]
fn assert_is_beginning(slice: Slice, warning: &str) {
    slice.assert_code("noisy", &["String name"], &["int state"]);
    assert!(slice.json["complete"] == false && slice.json["warnings"].to_string().contains(warning), "{slice:?}");
}

fn greeting_in(recording: &Recording) -> Slice {
    recording.slice(&["--at", &place("noisy", "\"hello \"")])
}

fn command_in(trace: &Path) -> serde_json::Value {
    run(slicer().arg("info").arg(trace).args(["--format", "json"])).succeeded().json()["command"].clone()
}

#[test]
fn a_disk_that_is_full_from_the_start() {
    Waiting::start(noisy("you", "/dev/full")).assert_runs_on("No space left");
    // Unlike a full disk, this limit comes with a signal.
    recorded(|trace| Waiting::start(limited("-f 0", &noisy("you", trace))).assert_runs_on("File too large"));
}

#[test]
fn a_disk_that_fills_leaves_the_beginning_of_the_run() {
    let recording =
        recorded(|trace| Waiting::start(limited("-f 100", &noisy("you", trace))).assert_runs_on("File too large"));
    assert_is_beginning(greeting_in(&recording), "stops before the end");
}

#[test]
fn a_trace_that_is_deleted_is_let_go() {
    recorded(|trace| {
        let waiting = Waiting::start(noisy("you", trace));
        fs::remove_file(trace).unwrap();
        // An open file would keep its space on the disk.
        let is_trace = |open: fs::DirEntry| open.path().read_link().is_ok_and(|to| to.parent() == trace.parent());
        wait_until(|| !fs::read_dir(format!("/proc/{}/fd", waiting.0.id())).unwrap().flatten().any(is_trace));
        waiting.assert_runs_on("the file was deleted");
    });
}

#[test]
fn a_pipe_is_not_shared_and_its_reader_may_leave() {
    recorded(|pipe| {
        run(Command::new("mkfifo").arg(pipe)).succeeded();
        let reader = fs::File::options().read(true).write(true).open(pipe).unwrap();
        let first = Waiting::start(noisy("first", pipe));
        assert!(Waiting::start(noisy("second", pipe)).finish().contains("another JVM is recording"));
        (&reader).read_exact(&mut [0; 8]).unwrap();
        drop(reader);
        first.assert_runs_on("Broken pipe");
    });
}

#[test]
fn a_panic_in_the_agent_ends_only_the_recording() {
    let recording = recorded(|trace| Waiting::start(noisy("panic", trace)).assert_runs_on("an internal error"));
    assert_is_beginning(greeting_in(&recording), "recording stopped early: an internal error");
}

#[test]
fn jvms_that_start_together_on_one_path_each_keep_a_trace() {
    let folder = TempDir::new().unwrap();
    let (trace, names) = (folder.path().join("trace.bin"), ["one", "three", "two"]);
    fs::write(&trace, "of an earlier run").unwrap();
    let all = std::thread::scope(|scope| {
        let trace = &trace;
        names.map(|name| scope.spawn(move || Waiting::start(noisy(name, trace)))).map(|started| started.join().unwrap())
    });
    let said = all.map(Waiting::finish);
    assert_eq!(said.iter().filter(|said| said.contains("another JVM is recording")).count(), 2, "{said:?}");

    let traces = paths::entries(folder.path());
    let mut commands: Vec<String> = traces.iter().map(|path| command_in(path).as_str().unwrap().into()).collect();
    commands.sort();
    assert_eq!(commands, names.map(|name| format!("noisy.Main {name}")));
    for trace in traces {
        let json = run(slicer().arg(trace).args(["--format", "json"])).succeeded().json();
        Slice { json }.flawless().assert_code("noisy", &["int state", "state = state"], &["counts["]);
    }
}

#[test]
fn a_trace_that_has_stopped_is_still_its_jvms_own() {
    recorded(|trace| {
        let mut first = Waiting::start(limited("-f 1", &noisy("first", trace)));
        BufReader::new(first.0.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        let before = fs::read(trace).unwrap();
        assert!(Waiting::start(noisy("second", trace)).finish().contains("another JVM is recording"));
        first.finish();
        assert_eq!(fs::read(trace).unwrap(), before);
    });
}

#[test]
fn a_size_cap_is_kept_to() {
    let recording = recorded(|trace| {
        Waiting::start(noisy("you", format!("{},maxsize=100k", trace.display()))).assert_runs_on("size cap of 100K");
    });
    assert!(fs::metadata(&recording.trace).unwrap().len() <= 100 << 10);
    assert_is_beginning(greeting_in(&recording), "size cap of 100K");

    let (java, at) = (NOISY.command(&["noisy.Main", "you"], None), place("noisy", "\"hello \""));
    let run_capped = |cap| {
        let mut command = slicer();
        command.current_dir(recording.folder()).args(["run", "--max-size", cap, "--at", &at, "--format", "json", "--"]);
        run(command.arg(java.get_program()).args(java.get_args()))
    };
    assert_is_beginning(Slice { json: run_capped("64k").succeeded().json() }, "size cap of 64K");
    Slice { json: run_capped("1G").succeeded().json() }.flawless();
    assert_eq!(run_capped("1k").code, Some(2));
}
