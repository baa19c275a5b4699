//! Starts the command with the agent in its JVMs, and waits for it to end.

use crate::launcher::{Launcher, TOOL_OPTIONS, gradle_script, with_agent};
use crate::{Error, signals};
use std::ffi::OsString;
use std::process::ExitStatus;
use std::{env, io};

/// A command that has ended.
pub struct Ended {
    pub exit_code: i32,
    pub process_id: u32,
}

/// Runs `command`, passing the agent's `flag` to each JVM that it starts.
pub fn run_to_end(command: &[OsString], flag: &str, stdout_to_stderr: bool) -> Result<Ended, Error> {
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
    Ok(Ended { exit_code: exit_code(status), process_id: child.id() })
}

fn exit_code(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(1)
}
