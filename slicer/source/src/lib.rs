//! Finds the source files behind a slice, and takes from them what class files do not say.

mod annotations;
mod complete;
pub mod decode;
mod file;
mod folder;
pub mod grammar;
mod highlight;
mod jar;
mod mentions;
mod outline;
#[cfg(test)]
mod tests;
pub mod tokens;

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

pub use file::{SourceFile, is_java, is_source_name};
use file::{SourceName, last_saved};
use folder::Folder;
pub use highlight::Look;
use jar::Jar;
pub use mentions::{UNKNOWN_OBJECT, mentions};

/// This error says why a source path cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot open the source path {}: {cause}; give --source-path a folder or a source jar", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error(
        "the source path {} is neither a folder nor a jar; give --source-path the folder that holds the sources",
        path.display()
    )]
    NotAJar { path: PathBuf },
}

/// This finds source files in a list of folders and jars, and keeps those that it has found.
pub struct Sources {
    roots: Vec<Root>,
    recorded: Option<SystemTime>,
    cache: Mutex<HashMap<String, Arc<OnceLock<Lookup>>>>,
}

enum Root {
    Folder(Folder),
    Jar(Jar),
}

#[derive(Clone)]
enum Lookup {
    Found(Arc<SourceFile>),
    /// Two files that differ fit equally well. Showing the wrong one would be worse than showing none.
    Ambiguous(PathBuf, PathBuf),
    Missing,
}

impl Sources {
    /// `roots` are folders or source jars, the earlier preferred. With none, the working directory is searched.
    pub fn new(roots: &[PathBuf]) -> Result<Sources, Error> {
        let roots = if roots.is_empty() {
            Folder::working_directory().into_iter().map(Root::Folder).collect()
        } else {
            roots.iter().map(|path| Root::open(path)).collect::<Result<_, _>>()?
        };
        Ok(Sources { roots, recorded: None, cache: Mutex::default() })
    }

    /// These find no file.
    pub fn none() -> Sources {
        Sources { roots: Vec::new(), recorded: None, cache: Mutex::default() }
    }

    /// Lets [`Sources::saved_since_run`] compare with the time at which this trace was written.
    pub fn recorded_in(self, trace: &Path) -> Sources {
        Sources { recorded: last_saved(trace), ..self }
    }

    /// A warning if any of these files is newer than the trace. Most edits move lines in a way that no class shows.
    pub fn saved_since_run<'a>(&self, files: impl Iterator<Item = &'a str>) -> Option<String> {
        let recorded = self.recorded?;
        let sources = BTreeSet::from_iter(files).into_iter().filter_map(|file| self.file(file));
        let mut newer = sources.filter(|source| source.saved.is_some_and(|saved| saved > recorded));
        let first = newer.next()?.path.display().to_string();
        let subject = match newer.count() {
            0 => format!("{first} was"),
            more => format!("{first} and {more} more were"),
        };
        Some(format!("{subject} saved after this run; if lines have moved, rebuild and record again"))
    }

    /// The source of `file`, such as `demo/Main.java`. The name comes from a class file and is not trusted.
    pub fn file(&self, file: &str) -> Option<Arc<SourceFile>> {
        match self.lookup(file) {
            Lookup::Found(source) => Some(source),
            Lookup::Ambiguous(..) | Lookup::Missing => None,
        }
    }

    /// The names of all Java and AspectJ files, by the packages that they declare. It reads each of them.
    pub fn java_files(&self) -> BTreeSet<String> {
        let of_root = |root: &Root| match root {
            Root::Folder(folder) => folder.java_files(),
            Root::Jar(jar) => jar.java_files(),
        };
        self.roots.iter().flat_map(of_root).collect()
    }

    /// Two different files that `file` could be.
    pub fn rivals(&self, file: &str) -> Option<(PathBuf, PathBuf)> {
        if let Lookup::Ambiguous(one, other) = self.lookup(file) { Some((one, other)) } else { None }
    }

    fn lookup(&self, file: &str) -> Lookup {
        // The map is locked only to fetch the slot, so that different files load in parallel.
        let slot = self.cache.lock().unwrap_or_else(PoisonError::into_inner).entry(file.into()).or_default().clone();
        slot.get_or_init(|| SourceName::parse(file).map_or(Lookup::Missing, |name| self.search(&name))).clone()
    }

    fn search(&self, name: &SourceName) -> Lookup {
        let candidates = self.roots.iter().map(|root| root.best_fits(name)).find(|fits| !fits.is_empty());
        let mut candidates = candidates.into_iter().flatten();
        let Some(first) = candidates.next() else { return Lookup::Missing };
        match candidates.find(|other| other.text() != first.text()) {
            Some(other) => Lookup::Ambiguous(first.path, other.path),
            None => Lookup::Found(Arc::new(first)),
        }
    }
}

impl Root {
    fn open(path: &Path) -> Result<Root, Error> {
        let unreadable = |cause| Error::Unreadable { path: path.into(), cause };
        let metadata = path.metadata().map_err(unreadable)?;
        if metadata.is_dir() {
            return Folder::given(path).map(Root::Folder).map_err(unreadable);
        }
        // Opening a pipe would block.
        let file = metadata.is_file().then(|| std::fs::File::open(path)).transpose().map_err(unreadable)?;
        file.and_then(|file| Jar::open(path, file)).map(Root::Jar).ok_or_else(|| Error::NotAJar { path: path.into() })
    }

    /// The files that fit `name` best; several if they tie.
    fn best_fits(&self, name: &SourceName) -> Vec<SourceFile> {
        match self {
            Root::Folder(folder) => folder.best_fits(name),
            Root::Jar(jar) => jar.best_fits(name),
        }
    }
}
