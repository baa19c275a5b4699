//! Why a command cannot be recorded. Each message names the cause and what to try.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

/// Why a command cannot be recorded.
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
