//! Where a run's traces go, and how they are told from those of other runs.

use crate::Error;
use crate::flag::{as_option, text_of};
use ddst_trace::{Arrival, Stream};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};
use std::{fs, io};

/// A destination says where the agent writes during one run, and finds the traces afterwards.
pub struct Destination<'a> {
    trace: &'a Path,
    folder: &'a Path,
    name: &'a str,
    route: Route,
}

enum Route {
    /// One JVM writes the trace in place. It is this run's if it was not among the files there before.
    Direct { before: Vec<(PathBuf, Option<SystemTime>)> },
    /// JVMs that follow one another would overwrite one file. So each writes to this prefix, which no other run has,
    /// plus its process id, and the files are renamed afterwards.
    Staged { prefix: String },
}

impl<'a> Destination<'a> {
    pub fn new(trace: &'a Path, is_one_jvm: bool) -> Result<Self, Error> {
        let refused = |cause| Error::Trace { path: trace.into(), cause };
        let name = trace.file_name().filter(|_| !trace.is_dir());
        let name = text_of(Path::new(name.ok_or_else(|| refused(io::ErrorKind::IsADirectory.into()))?))?;
        let folder = trace.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        folder.metadata().map_err(refused)?;
        let route = if is_one_jvm && !name.contains("%p") {
            let stem = name.split('.').next().unwrap_or(name);
            let namesakes =
                names_in(folder).filter(|entry| entry.starts_with(stem)).map(|entry| trace.with_file_name(entry));
            Route::Direct { before: namesakes.map(|path| (path.clone(), modified(&path))).collect() }
        } else {
            let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
            Route::Staged { prefix: format!("{name}.{:x}-{:x}.", std::process::id(), now.as_micros()) }
        };
        Ok(Destination { trace, folder, name, route })
    }

    /// The agent's `out`. It is absolute, since build tools start JVMs in other folders.
    pub fn agent_pattern(&self) -> Result<String, Error> {
        let (name, pid) = match &self.route {
            Route::Direct { .. } => (self.name, ""),
            Route::Staged { prefix } => (prefix.as_str(), "%p"),
        };
        let path = std::path::absolute(self.folder.join(name));
        let path = path.map_err(|cause| Error::Trace { path: self.trace.into(), cause })?;
        Ok(as_option(&path)? + pid)
    }

    pub fn collect(&self, child: u32) -> Vec<PathBuf> {
        match &self.route {
            Route::Direct { before } => {
                // The agent steps aside if another JVM holds the trace.
                let candidates = [self.with_pid(&child.to_string()), self.trace.into()];
                let is_new = |path: &PathBuf| has_content(path) && !before.contains(&(path.clone(), modified(path)));
                candidates.into_iter().find(is_new).into_iter().collect()
            }
            Route::Staged { prefix } => self.rename_staged(prefix),
        }
    }

    fn rename_staged(&self, prefix: &str) -> Vec<PathBuf> {
        let mut staged: Vec<_> = names_in(self.folder)
            .filter_map(|name| Some((self.trace.with_file_name(&name), name.strip_prefix(prefix)?.to_string())))
            .collect();
        staged.sort_by_cached_key(|(path, pid)| (modified(path), pid.clone()));
        let is_alone = staged.len() == 1;
        let rename = |(path, pid): (PathBuf, String)| {
            let target = if is_alone && !self.name.contains("%p") { self.trace.into() } else { self.with_pid(&pid) };
            // A JVM that failed to start must not replace an earlier trace.
            if !has_content(&path) || has_content(&target) && !has_events(&path) {
                return fs::remove_file(&path).is_err().then_some(path);
            }
            // A device or a pipe is never replaced. A trace that cannot be renamed is still a trace.
            let is_free = !target.exists() || target.is_file();
            Some(if is_free && fs::rename(&path, &target).is_ok() { target } else { path })
        };
        staged.into_iter().filter_map(rename).collect()
    }

    fn with_pid(&self, pid: &str) -> PathBuf {
        self.trace.with_file_name(match self.name.rsplit_once('.') {
            _ if self.name.contains("%p") => self.name.replace("%p", pid),
            Some((stem, extension)) if !stem.is_empty() => format!("{stem}.{pid}.{extension}"),
            _ => format!("{}.{pid}", self.name),
        })
    }
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> {
    fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|entry| entry.file_name().into_string().ok())
}

fn has_content(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
}

/// Whether any traced code ran. A file that cannot be read is given the benefit of the doubt.
fn has_events(path: &Path) -> bool {
    match fs::File::open(path).map_err(Into::into).and_then(|file| Stream::open(io::BufReader::new(file))) {
        Ok((mut stream, _)) => {
            std::iter::from_fn(|| stream.read().ok()).any(|chunk| matches!(chunk, Arrival::Events(..)))
        }
        Err(_) => true,
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_direct_trace_counts_only_if_it_changed() {
        let folder = tempfile::tempdir().unwrap();
        let [trace, aside] = ["t.bin", "t.7.bin"].map(|name| folder.path().join(name));
        for old in [&trace, &aside] {
            fs::File::create(old).unwrap().set_modified(UNIX_EPOCH).unwrap();
        }
        let destination = Destination::new(&trace, true).unwrap();
        assert!(destination.collect(7).is_empty());
        for written in [&trace, &aside] {
            fs::write(written, "new").unwrap();
            assert_eq!(destination.collect(7), std::slice::from_ref(written));
        }
    }
}
