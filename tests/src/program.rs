//! Compiled classes, and how to start them with and without the agent.

use crate::{Jdk, Outcome, Recording, paths, run};
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

#[derive(Debug)]
pub struct Program {
    pub jdk: &'static Jdk,
    /// For the JVM.
    pub flags: Vec<String>,
    /// For the agent, beside `out`, as in `include=*`.
    pub agent_options: Vec<String>,
    /// Whether the agent's flag goes ahead of `flags`.
    pub(crate) agent_first: bool,
    libraries: Vec<PathBuf>,
    folder: TempDir,
}

impl Program {
    /// A program that is only these jars and class folders so far.
    pub fn new(jdk: &'static Jdk, libraries: Vec<PathBuf>) -> Program {
        let folder = TempDir::with_prefix("ddst-test-").unwrap();
        let program = Program { jdk, flags: vec![], agent_options: vec![], agent_first: false, libraries, folder };
        std::fs::create_dir(program.classes()).unwrap();
        program
    }

    /// Compiles the sources at or under each path, with lint's warnings as errors.
    pub fn javac(jdk: &'static Jdk, sources: &[PathBuf]) -> Program {
        Program::new(jdk, Vec::new()).with_sources(sources)
    }

    /// Adds sources, which may use the program's libraries.
    pub fn with_sources(self, sources: &[PathBuf]) -> Program {
        let mut javac = self.jdk.javac();
        javac.args(["-g", "-encoding", "UTF-8"]);
        javac.args(["-Xlint:all", "-Werror", "-cp", &self.class_path(), "-d"]).arg(self.classes());
        run(javac.args(paths::sources(sources))).succeeded();
        self
    }

    /// Adds a jar for the run alone, so that lint has no say about its manifest.
    pub fn with_library(mut self, jar: &Path) -> Program {
        self.libraries.push(jar.to_owned());
        self
    }

    /// The working directory of its runs; it goes when the program does.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn classes(&self) -> PathBuf {
        self.folder().join("classes")
    }

    pub fn class_path(&self) -> String {
        std::env::join_paths([self.classes()].iter().chain(&self.libraries)).unwrap().into_string().unwrap()
    }

    /// `call` is the main class and its arguments. With a `trace`, the agent records to it.
    pub fn command(&self, call: &[&str], trace: Option<&Path>) -> Command {
        let mut flags = self.flags.clone();
        if let Some(trace) = trace {
            let options: String = self.agent_options.iter().map(|option| format!(",{option}")).collect();
            let agent = format!("-agentpath:{}=out={}{options}", paths::agent().display(), trace.display());
            flags.insert(if self.agent_first { 0 } else { flags.len() }, agent);
        }
        let mut java = self.jdk.tool("java");
        java.current_dir(self.folder()).args(flags).args(["-cp", &self.class_path()]).args(call);
        java
    }

    /// Runs without the agent.
    pub fn run(&self, call: &[&str]) -> Outcome {
        run(&mut self.command(call, None))
    }

    /// Runs under the agent only.
    pub fn record_unchecked(&self, call: &[&str]) -> Recording {
        Recording::make(|trace| run(&mut self.command(call, Some(trace))))
    }

    /// Runs without the agent and under it, and asserts that both print the same and exit alike.
    #[track_caller]
    pub fn record(&self, call: &[&str]) -> Recording {
        let plain = self.run(call);
        let recording = self.record_unchecked(call);
        assert_eq!(recording.outcome, plain, "{call:?} on {} differs under the agent (left)", self.jdk);
        recording
    }
}
