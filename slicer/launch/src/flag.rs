//! Spells the `-agentpath` flag that loads the agent into a JVM.

use crate::Error;
use crate::launcher::Launcher;
use std::ffi::OsStr;
use std::path::Path;
use tempfile::NamedTempFile;

/// `outlet` is the option that says where the trace goes: `out=…` or `live=…`.
pub fn agent_flag(agent: &Path, outlet: &str, options: &[String]) -> Result<String, Error> {
    let library = text_of(agent)?;
    if library.contains('=') {
        return Err(Error::UnusablePath {
            path: agent.into(),
            why: "the JVM takes `=` for the end of an agent's path",
        });
    }
    Ok(options.iter().fold(format!("-agentpath:{library}={outlet}"), |flag, option| flag + "," + option))
}

/// If `program` gets the flag through its environment, limits that to the JVMs that start while the returned file exists.
///
/// The environment can outlive the command, in a daemon that passes it on to the JVMs of later builds. A live run needs
/// no such file, since its socket ends with it.
pub fn leased(flag: String, program: &OsStr) -> Result<(String, Option<NamedTempFile>), Error> {
    if Launcher::of(program) != Launcher::Other {
        return Ok((flag, None));
    }
    let failed = |cause| Error::Start { program: program.into(), cause };
    let lease = tempfile::Builder::new().prefix("ddst-").suffix(".lease").tempfile().map_err(failed)?;
    // The lock ends even if this process is killed. Where there are no locks, the agent goes by the file alone.
    let _ = lease.as_file().lock();
    let path = as_option(&std::path::absolute(lease.path()).map_err(failed)?)?;
    Ok((format!("{flag},lease={path}"), Some(lease)))
}

/// Escapes a path for use as the value of an agent option.
pub fn as_option(path: &Path) -> Result<String, Error> {
    Ok(text_of(path)?.replace('%', "%%").replace(',', "%c"))
}

pub fn text_of(path: &Path) -> Result<&str, Error> {
    path.to_str().ok_or_else(|| Error::UnusablePath { path: path.into(), why: "it is not valid UTF-8" })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::destination::Destination;

    #[test]
    fn the_flag_escapes_the_trace_path() {
        let out = Destination::new("/a b,5%.bin".as_ref(), true).unwrap().agent_pattern().unwrap();
        let flag = agent_flag("/lib.so".as_ref(), &format!("out={out}"), &["include=a.*".into()]).unwrap();
        assert_eq!(flag, "-agentpath:/lib.so=out=/a b%c5%%.bin,include=a.*");
    }
}
