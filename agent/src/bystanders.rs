//! Tells the JVMs that are given the agent but must not be recorded.
//!
//! `ddst-slice run -- make test` passes the agent in an environment variable, which every process inherits. A build
//! tool's daemon outlives the command with that variable, and hands it on to the JVMs of later builds.

use crate::options::Options;
use std::fs::{File, TryLockError};
use std::path::Path;

/// How the commands of build tools' daemons, and of the clients that start them, begin.
const DAEMONS: &[&str] = &[
    "org.gradle.launcher.",
    "org.gradle.wrapper.",
    // Gradle keeps these for compilers. Its test JVMs have the same main class, and are called `Gradle Test Executor`.
    "worker.org.gradle.process.internal.worker.GradleWorkerMain 'Gradle Worker Daemon",
    "org.mvndaemon.mvnd.",
    "org.jetbrains.kotlin.daemon.",
    "bloop.BloopServer",
    "bloop.Server",
];
/// How the names of the jars begin that those clients are started from with `-jar`.
const CLIENT_JARS: &[&str] = &["gradle-wrapper", "gradle-launcher", "gradle-gradle-cli-main", "gradle-cli-main"];

/// Why a JVM runs without being recorded.
#[derive(Debug, PartialEq, Eq)]
pub enum Bystander {
    BuildTool,
    /// The run that asked for the recording has ended.
    Latecomer,
}

impl Bystander {
    /// `command` is the JVM's main class or jar, with its arguments.
    pub fn of(options: &Options, command: &str) -> Option<Bystander> {
        if is_of_build_tool(command) {
            return Some(Bystander::BuildTool);
        }
        (!is_held(options.lease.as_deref()?)).then_some(Bystander::Latecomer)
    }
}

fn is_of_build_tool(command: &str) -> bool {
    // The jar's folder may have spaces in its name.
    let jar = command.split_once(".jar").map(|(path, _)| path).filter(|path| !path.contains(" /"));
    let jar = jar.filter(|path| path.starts_with('/') || !path.contains(' ')).and_then(|path| path.rsplit('/').next());
    DAEMONS.iter().any(|start| command.starts_with(start))
        || jar.is_some_and(|jar| CLIENT_JARS.iter().any(|start| jar.starts_with(start)))
}

/// The run keeps the file locked, and removes it at its end. A run that is killed leaves it, unlocked.
fn is_held(lease: &Path) -> bool {
    match File::open(lease) {
        // A file system without locks cannot tell, and then the file's presence must do.
        Ok(file) => matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock | TryLockError::Error(_))),
        // The JVM may be another user's.
        Err(error) => error.kind() != std::io::ErrorKind::NotFound,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn daemons_are_told_from_the_jvms_that_they_start() {
        let worker = "worker.org.gradle.process.internal.worker.GradleWorkerMain";
        for daemon in [
            "org.gradle.launcher.daemon.bootstrap.GradleDaemon 8.14",
            "/my projects/a/gradle/wrapper/gradle-wrapper.jar test",
            "org.mvndaemon.mvnd.common.MavenDaemon",
            "org.jetbrains.kotlin.daemon.KotlinCompileDaemon --daemon-runFilesPath /a",
            &format!("{worker} 'Gradle Worker Daemon 2'"),
        ] {
            assert!(is_of_build_tool(daemon), "{daemon}");
        }
        for program in [&format!("{worker} 'Gradle Test Executor 1'"), "app.jar", "Unzip lib/gradle-wrapper.jar", ""] {
            assert!(!is_of_build_tool(program), "{program}");
        }
    }

    #[test]
    fn a_lease_lasts_while_its_file_is_locked() {
        let lease = tempfile::NamedTempFile::new().unwrap();
        let options = Options::parse(&format!("lease={}", lease.path().display()), 1).unwrap();
        assert_eq!(Bystander::of(&options, "Main"), Some(Bystander::Latecomer));
        lease.as_file().lock().unwrap();
        assert_eq!(Bystander::of(&options, "Main"), None);
        drop(lease);
        assert_eq!(Bystander::of(&options, "Main"), Some(Bystander::Latecomer));
    }
}
