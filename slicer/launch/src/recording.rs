//! The two ways to record a command: into trace files, or through a socket to a live slicer.

use crate::destination::Destination;
use crate::flag::{agent_flag, as_option, leased};
use crate::launcher::Launcher;
use crate::process::{Ended, run_to_end};
use crate::{Error, agent_path, builds};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// What a recorded command has left behind.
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
    let (flag, _lease) = leased(flag, program)?;
    let Ended { exit_code, process_id } = run_to_end(command, &flag, stdout_to_stderr)?;
    let traces = destination.collect(process_id);
    // A folder that has taken the traces will take their list. If not, the traces can still be named one by one.
    let _ = builds::write_list(trace, command, &traces);
    Ok(Recording { exit_code, traces })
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
    run_to_end(command, &flag, stdout_to_stderr).map(|ended| ended.exit_code)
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
