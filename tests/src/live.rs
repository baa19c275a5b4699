//! Starts a program under `run --live`, and asks for slices while it runs.

use crate::{Outcome, Program, Slice, run, slicer};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdout, Command, Stdio};
use tempfile::TempDir;

/// The slicer, with `folder` for both its working directory and its temporary files.
pub fn slicer_in(folder: &TempDir) -> Command {
    let mut command = slicer();
    command.current_dir(folder).env("TMPDIR", folder.path());
    command
}

/// `run --live` on `program`.
pub fn live(folder: &TempDir, program: &Command, options: &[&str]) -> Command {
    let mut command = slicer_in(folder);
    command.args(["run", "--live"]).args(options).arg("--").arg(program.get_program()).args(program.get_args());
    command
}

/// A program that answers lines on its standard input, under `run --live`. Dropping it ends both.
pub struct Server {
    pub slicer: Child,
    pub output: BufReader<ChildStdout>,
    pub folder: TempDir,
}

impl Server {
    pub fn start(program: &Program, call: &[&str], options: &[&str]) -> Server {
        Server::of(&program.command(call, None), options)
    }

    pub fn of(program: &Command, options: &[&str]) -> Server {
        let folder = TempDir::new().unwrap();
        let mut command = live(&folder, program, &[options, &["--format", "json", "-o", "slice.json"]].concat());
        command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut slicer = command.spawn().unwrap();
        Server { output: BufReader::new(slicer.stdout.take().unwrap()), slicer, folder }
    }

    pub fn request(&mut self, command: &str) -> String {
        writeln!(self.slicer.stdin.as_ref().unwrap(), "{command}").unwrap();
        let mut reply = String::new();
        self.output.read_line(&mut reply).unwrap();
        reply.trim().to_owned()
    }

    pub fn ask(&self, options: &[&str]) -> Outcome {
        run(slicer_in(&self.folder).arg("ask").args(options).args(["--format", "json"]))
    }

    #[track_caller]
    pub fn slice(&self, options: &[&str]) -> Slice {
        Slice { json: self.ask(options).succeeded().json() }.flawless()
    }

    /// `target` is `""` for the slicer alone, and `"-"` for the program too.
    pub fn signal(&self, signal: &str, target: &str) {
        run(Command::new("bash").arg("-c").arg(format!("kill -{signal} -- {target}{}", self.slicer.id()))).succeeded();
    }

    /// Closes the program's input, and waits until both it and the slicer have ended.
    pub fn finish(&mut self) -> Outcome {
        drop(self.slicer.stdin.take());
        let (mut stdout, mut stderr) = (String::new(), String::new());
        self.output.read_to_string(&mut stdout).unwrap();
        self.slicer.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
        Outcome { code: self.slicer.wait().unwrap().code(), stdout, stderr }
    }

    pub fn last_slice(&self) -> Slice {
        Slice { json: serde_json::from_slice(&fs::read(self.folder.path().join("slice.json")).unwrap()).unwrap() }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if self.slicer.try_wait().unwrap().is_none() {
            self.signal("KILL", "-");
        }
    }
}
