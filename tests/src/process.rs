//! Runs a command to its end.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// Far above any honest run: it only turns a hang into a failure that names the command.
const PATIENCE: Duration = Duration::from_secs(600);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Outcome {
    /// `None` if a signal ended the process.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn succeeded(self) -> Outcome {
        assert!(self.code == Some(0), "exit code {:?}\n{}{}", self.code, self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("no JSON ({error}): {self:?}"))
    }
}

pub fn run(command: &mut Command) -> Outcome {
    // Files, because a full pipe would block a child that nobody is reading yet.
    let (stdout, stderr) = (tempfile::tempfile().unwrap(), tempfile::tempfile().unwrap());
    command.stdin(Stdio::null()).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let started = Instant::now();
    while child.try_wait().unwrap().is_none() && started.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(5));
    }
    let hangs = child.try_wait().unwrap().is_none();
    if hangs {
        child.kill().unwrap();
    }
    let outcome = Outcome { code: child.wait().unwrap().code(), stdout: text(stdout), stderr: text(stderr) };
    assert!(!hangs, "{command:?} hangs: {outcome:?}");
    outcome
}

/// `command` under a limit, given as to the shell's `ulimit`.
pub fn limited(limit: &str, command: &Command) -> Command {
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("ulimit {limit} && exec \"$@\"")).arg("sh");
    shell.arg(command.get_program()).args(command.get_args());
    shell.current_dir(command.get_current_dir().unwrap_or(".".as_ref()));
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => shell.env(name, value),
            None => shell.env_remove(name),
        };
    }
    shell
}

/// `name` is as for `kill -s`.
pub fn signal(name: &str, child: &Child) {
    run(Command::new("sh").arg("-c").arg(format!("kill -s {name} {}", child.id()))).succeeded();
}

#[track_caller]
pub fn wait_until(mut is_so: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < PATIENCE, "it never came about");
        std::thread::sleep(Duration::from_millis(100));
    }
}

fn text(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Tells the reader of a passing run something, which `eprintln!` cannot: the test harness swallows it.
pub fn note(text: &str) {
    std::io::stderr().write_all(format!("note: {text}\n").as_bytes()).unwrap();
}

/// The command for a tool on the path. If the tool is missing, the test fails: it is never left out.
#[track_caller]
pub fn installed(tool: &str) -> Command {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_found = std::env::split_paths(&path).any(|folder| folder.join(tool).is_file());
    assert!(is_found, "this test needs {tool}, which is not on the path; scripts/test installs it");
    Command::new(tool)
}

/// The SVG that Graphviz draws, without a warning, from `graph`.
#[track_caller]
pub fn drawn(graph: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, graph).unwrap();
    let drawn = run(installed("dot").arg("-Tsvg").arg(file.path())).succeeded();
    assert!(!drawn.stderr.contains("Warning"), "{}", drawn.stderr);
    assert!(drawn.stdout.contains("class=\"node"), "Graphviz draws no vertex from:\n{graph}");
    drawn.stdout
}
