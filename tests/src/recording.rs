//! A trace, and what the slicer says about it.

use crate::{Outcome, paths, run};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

/// Parts of the names that ajc makes up.
const GENERATED: [&str; 3] = ["ajc$", "_aroundBody", "AjcClosure"];

/// `ddst-slice`, with no arguments yet.
pub fn slicer() -> Command {
    let mut command = Command::new(paths::slicer());
    command.env_remove("DDST_AGENT").env_remove("JAVA_TOOL_OPTIONS");
    command
}

/// The commands that the help lists, but for `help` itself.
pub fn commands() -> Vec<String> {
    let help = run(slicer().arg("-h")).succeeded().stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let commands: Vec<String> = names.filter(|name| !["", "help"].contains(name)).map(String::from).collect();
    assert!(commands.iter().any(|name| name == "agent-path"), "{help}");
    commands
}

#[derive(Debug)]
pub struct Recording {
    /// Of the recorded run.
    pub outcome: Outcome,
    pub trace: PathBuf,
    folder: TempDir,
}

impl Recording {
    /// `record` is given the path to record to.
    pub fn make(record: impl FnOnce(&Path) -> Outcome) -> Recording {
        let folder = TempDir::with_prefix("ddst-test-").unwrap();
        let trace = folder.path().join("trace.bin");
        Recording { outcome: record(&trace), trace, folder }
    }

    /// The slicer's working directory, which holds no sources.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// `ddst-slice TRACE ARGUMENTS`, whatever comes of it.
    pub fn ask(&self, arguments: &[&str]) -> Outcome {
        run(slicer().current_dir(self.folder()).arg(&self.trace).args(arguments))
    }

    /// `ddst-slice COMMAND TRACE ARGUMENTS`, where the command is the first of `arguments`.
    pub fn command(&self, arguments: &[&str]) -> Outcome {
        run(slicer().current_dir(self.folder()).arg(arguments[0]).arg(&self.trace).args(&arguments[1..]))
    }

    #[track_caller]
    pub fn slice(&self, arguments: &[&str]) -> Slice {
        Slice { json: self.ask(&[arguments, &["--format", "json"]].concat()).succeeded().json() }
    }

    /// As [`Recording::slice`], and asserts that the other engines answer alike, but for the counts that they lack.
    #[track_caller]
    pub fn slice_with_each_engine(&self, arguments: &[&str]) -> Slice {
        let slice = self.slice(arguments);
        for engine in ["streaming", "marking"] {
            self.slice(&[arguments, &["--engine", engine]].concat())
                .assert_is_uncounted(&slice, &format!("{engine} {arguments:?}"));
        }
        slice
    }

    #[track_caller]
    pub fn dump(&self) -> String {
        run(slicer().arg("dump").arg(&self.trace)).succeeded().stdout
    }

    #[track_caller]
    pub fn info(&self) -> Value {
        run(slicer().arg("info").arg(&self.trace).args(["--format", "json"])).succeeded().json()
    }

    /// Asserts that the trace replays to its end with nothing to warn of, and returns `info`.
    #[track_caller]
    pub fn assert_complete(&self) -> Value {
        let info = self.info();
        assert!(info["complete"] == true && info["warnings"] == Value::Array(vec![]), "{info:#}");
        info
    }
}

#[derive(Debug, PartialEq)]
pub struct Slice {
    pub json: Value,
}

impl Slice {
    /// Its lines in one file, such as `demo/Main.java`.
    pub fn lines(&self, file: &str) -> Vec<u32> {
        let in_file = self.json["lines"].as_array().unwrap().iter().filter(|line| line["file"] == file);
        in_file.map(|line| line["line"].as_u64().unwrap() as u32).collect()
    }

    #[track_caller]
    pub fn assert_lines(&self, file: &str, inside: &[u32], outside: &[u32]) {
        let lines = self.lines(file);
        let missing: Vec<_> = inside.iter().filter(|line| !lines.contains(line)).collect();
        let extra: Vec<_> = outside.iter().filter(|line| lines.contains(line)).collect();
        assert!(missing.is_empty() && extra.is_empty(), "{file}: lacks {missing:?}, holds {extra:?}; all: {lines:?}");
    }

    /// Like [`Slice::assert_lines`], for lines of one of `tests/programs` that are given by their code.
    #[track_caller]
    pub fn assert_code(&self, package: &str, inside: &[&str], outside: &[&str]) {
        let lines = |codes: &[&str]| codes.iter().map(|code| paths::line(package, code)).collect::<Vec<_>>();
        self.assert_lines(&format!("{package}/Main.java"), &lines(inside), &lines(outside));
    }

    /// How many occurrences it holds of a line of one of `tests/programs`, which is given by its code.
    #[track_caller]
    pub fn occurrences(&self, package: &str, code: &str) -> u64 {
        let (file, line) = (format!("{package}/Main.java"), paths::line(package, code));
        let mut lines = self.json["lines"].as_array().unwrap().iter();
        let listed = lines.find(|listed| listed["file"] == file && listed["line"] == line);
        listed.map_or(0, |listed| listed["occurrences"].as_u64().unwrap())
    }

    /// Asserts that it is the graph engine's `counted` slice or slices, but for the occurrences of their lines.
    #[track_caller]
    pub fn assert_is_uncounted(&self, counted: &Slice, what: &str) {
        let mut uncounted = counted.json.clone();
        let slices = match uncounted.get_mut("slices") {
            Some(several) => &mut several.as_array_mut().unwrap()[..],
            None => std::slice::from_mut(&mut uncounted),
        };
        let lines = slices.iter_mut().flat_map(|slice| slice["lines"].as_array_mut().unwrap());
        lines.for_each(|line| line["occurrences"] = 0.into());
        if uncounted != self.json {
            let [one, other] = [&uncounted, &self.json].map(|json| format!("{json:#}"));
            let difference = one.lines().zip(other.lines()).find(|(one, other)| one != other);
            panic!("{what} differs from the graph engine, first in {difference:?}");
        }
    }

    /// What no slice of a whole, fully traced run may show.
    pub fn flaws(&self) -> Vec<String> {
        let mut flaws = Vec::new();
        if self.json["complete"] != true {
            flaws.push("is not complete".to_owned());
        }
        flaws.extend(self.json["warnings"].as_array().unwrap().iter().map(|warning| format!("warns: {warning}")));
        if self.json["level"] == "source" {
            let text = self.json.to_string();
            let shown = GENERATED.iter().filter(|name| text.contains(**name));
            flaws.extend(shown.map(|name| format!("shows a generated name with {name}")));
        }
        flaws
    }

    #[track_caller]
    pub fn flawless(self) -> Slice {
        assert!(self.flaws().is_empty(), "the slice {}", self.flaws().join(", and "));
        self
    }
}
