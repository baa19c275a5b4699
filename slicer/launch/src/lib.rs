//! Runs a command with the agent in its JVMs, and finds the traces that they wrote.

mod agent;
mod destination;
mod launcher;
mod signals;
mod unpack;

pub use agent::agent_path;

use destination::Destination;
use launcher::{Launcher, TOOL_OPTIONS, gradle_script, with_agent};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::{env, io};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot find the agent at {looked}; build it with `cargo build --release`, or set DDST_AGENT to its path")]
    NoAgent { looked: String },
    #[error("cannot unpack the agent, because HOME names no folder; set HOME or XDG_CACHE_HOME to an absolute path")]
    NoHome,
    #[error("cannot unpack the agent into {}: {cause}; set XDG_CACHE_HOME to another folder of your own", folder.display())]
    Unpack { folder: PathBuf, cause: io::Error },
    #[error("there is no command to record; give one after `--`, such as `-- java -cp classes demo.Main`")]
    NoCommand,
    #[error("cannot start `{}`: {cause}; check its name and your PATH", program.display())]
    Start { program: OsString, cause: io::Error },
    #[error("cannot pass {} to the JVM, because {why}; use another path", path.display())]
    UnusablePath { path: PathBuf, why: &'static str },
    #[error("cannot write the trace {}: {cause}; choose another place with --out", path.display())]
    Trace { path: PathBuf, cause: io::Error },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Recording {
    /// 128 plus the signal if the command was killed.
    pub exit_code: i32,
    /// The traces that this run wrote, in the order in which they were finished. There may be none.
    pub traces: Vec<PathBuf>,
}

/// Runs `command` to its end. One JVM's trace goes to `trace`; of several, each gets `.PID` before the extension.
/// `%p` in the file's name stands for the process id, as it does for the agent.
pub fn record(
    command: &[OsString],
    trace: &Path,
    agent_options: &[String],
    stdout_to_stderr: bool,
) -> Result<Recording, Error> {
    record_with(&agent_path()?, command, trace, agent_options, stdout_to_stderr)
}

fn record_with(
    agent: &Path,
    command: &[OsString],
    trace: &Path,
    agent_options: &[String],
    stdout_to_stderr: bool,
) -> Result<Recording, Error> {
    let program = command.first().ok_or(Error::NoCommand)?;
    let destination = Destination::new(trace, Launcher::of(program) == Launcher::Java)?;
    let flag = agent_flag(agent, &format!("out={}", destination.agent_pattern()?), agent_options)?;
    let (exit_code, process) = run_to_end(command, &flag, stdout_to_stderr)?;
    Ok(Recording { exit_code, traces: destination.collect(process) })
}

/// Runs `command` to its end, with its JVMs streaming to `socket`. Gives its exit code.
pub fn stream(
    command: &[OsString],
    socket: &Path,
    agent_options: &[String],
    stdout_to_stderr: bool,
) -> Result<i32, Error> {
    let socket = std::path::absolute(socket).map_err(|cause| Error::Trace { path: socket.into(), cause })?;
    let flag = agent_flag(&agent_path()?, &format!("live={}", as_option(&socket)?), agent_options)?;
    run_to_end(command, &flag, stdout_to_stderr).map(|(exit_code, _)| exit_code)
}

/// Gives its exit code and its process id.
fn run_to_end(command: &[OsString], flag: &str, stdout_to_stderr: bool) -> Result<(i32, u32), Error> {
    let (program, arguments) = command.split_first().ok_or(Error::NoCommand)?;
    let failed = |cause| Error::Start { program: program.clone(), cause };
    let mut process = with_agent(program, arguments, flag, env::var_os(TOOL_OPTIONS));
    let script = (Launcher::of(program) == Launcher::Gradle).then(gradle_script).transpose().map_err(failed)?;
    if let Some(script) = &script {
        process.arg("--init-script").arg(script.path());
    }
    if stdout_to_stderr {
        process.stdout(io::stderr());
    }
    let mut child = process.spawn().map_err(failed)?;
    let status = signals::outlast(&mut child).map_err(failed)?;
    Ok((exit_code(status), child.id()))
}

fn agent_flag(agent: &Path, outlet: &str, options: &[String]) -> Result<String, Error> {
    let library = text_of(agent)?;
    if library.contains('=') {
        return Err(Error::UnusablePath {
            path: agent.into(),
            why: "the JVM takes `=` for the end of an agent's path",
        });
    }
    Ok(options.iter().fold(format!("-agentpath:{library}={outlet}"), |flag, option| flag + "," + option))
}

/// As the value of an agent option.
fn as_option(path: &Path) -> Result<String, Error> {
    Ok(text_of(path)?.replace('%', "%%").replace(',', "%c"))
}

fn text_of(path: &Path) -> Result<&str, Error> {
    path.to_str().ok_or_else(|| Error::UnusablePath { path: path.into(), why: "it is not valid UTF-8" })
}

fn exit_code(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(1)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    /// Records a shell script, in which `jvm N` writes a trace as the agent would in process N.
    fn record_script(trace: &Path, script: &str) -> Recording {
        let jvm = r#"jvm() { out=${JAVA_TOOL_OPTIONS##*=out=}; echo > "$(echo "${out%\%p*}$1" | tr -s %)"; }"#;
        record_with(
            "/lib.so".as_ref(),
            &["sh", "-c", &format!("{jvm}; {script}")].map(OsString::from),
            trace,
            &[],
            true,
        )
        .unwrap()
    }

    #[test]
    fn the_flag_escapes_the_trace_path() {
        let out = Destination::new("/a b,5%.bin".as_ref(), true).unwrap().agent_pattern().unwrap();
        let flag = agent_flag("/lib.so".as_ref(), &format!("out={out}"), &["include=a.*".into()]).unwrap();
        assert_eq!(flag, "-agentpath:/lib.so=out=/a b%c5%%.bin,include=a.*");
    }

    #[test]
    fn every_jvm_keeps_its_trace_and_old_ones_are_not_reported() {
        let folder = tempfile::tempdir().unwrap();
        let [trace, first, second] = ["a b.bin", "a b.1.bin", "a b.2.bin"].map(|name| folder.path().join(name));
        assert_eq!(record_script(&trace, "jvm 1; exit 3"), Recording { exit_code: 3, traces: vec![trace.clone()] });
        assert_eq!(record_script(&trace, "jvm 1; jvm 2").traces, [first.clone(), second]);
        assert_eq!(record_script(&folder.path().join("a b.%p.bin"), "jvm 1").traces, [first]);
        assert_eq!(record_script(&trace, "kill -9 $$"), Recording { exit_code: 137, traces: vec![] });
    }

    #[test]
    fn refusals_name_their_cause() {
        let folder = tempfile::tempdir().unwrap();
        let refusal = |program: &Path, trace| {
            let trace = folder.path().join(trace);
            record_with("/lib.so".as_ref(), &[program.into()], &trace, &[], false).unwrap_err().to_string()
        };
        assert!(refusal(&folder.path().join("absent"), "t.bin").starts_with("cannot start"));
        assert!(refusal("true".as_ref(), "absent/t.bin").starts_with("cannot write the trace"));
    }
}
