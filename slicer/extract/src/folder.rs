//! The folder that an extract goes to. It is new or empty, and lies outside the sources.

use crate::Error;
use crate::project::Project;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::{env, fs};

/// The folder that an extract is written to, once it is known to be new or empty.
pub struct Folder {
    /// As the user spelled it.
    pub shown: PathBuf,
    real: PathBuf,
}

/// With links and `..` resolved, as far as it exists.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut real = if path.is_absolute() { PathBuf::new() } else { env::current_dir()? };
    for component in path.components() {
        match component {
            Component::ParentDir => _ = real.pop(),
            _ => real.push(component),
        }
        real = real.canonicalize().unwrap_or(real);
    }
    Ok(real)
}

impl Folder {
    /// Writes nothing yet.
    pub fn claim(path: &Path) -> Result<Folder, Error> {
        let unwritable = |cause| Error::Unwritable { path: path.into(), cause };
        let real = resolve(path).map_err(unwritable)?;
        let is_free = match real.symlink_metadata() {
            Ok(found) => found.is_dir() && real.read_dir().map_err(unwritable)?.next().is_none(),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => true,
            Err(cause) => return Err(unwritable(cause)),
        };
        is_free.then(|| Folder { shown: path.into(), real }).ok_or_else(|| Error::Occupied { folder: path.into() })
    }

    /// Refuses a folder inside a source root, where the next build would find each class twice.
    pub fn check_apart_from(&self, project: &Project) -> Result<(), Error> {
        for file in &project.files {
            // A file in a jar has no path of its own.
            let Ok(path) = file.source.path.canonicalize() else { continue };
            let depth = if path.ends_with(&file.name) { file.name.split('/').count() } else { 1 };
            if let Some(root) = path.ancestors().nth(depth).filter(|root| self.real.starts_with(root)) {
                return Err(Error::AmongSources { folder: self.shown.clone(), root: root.into() });
            }
        }
        Ok(())
    }

    /// `name` has been found under a source root, so it is a plain relative path.
    pub(crate) fn write(&self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let path = self.real.join(name);
        let written = fs::create_dir_all(path.parent().unwrap_or(&self.real))
            .and_then(|()| fs::File::create_new(&path))
            .and_then(|mut file| file.write_all(bytes));
        written.map_err(|cause| Error::Unwritable { path: self.shown.join(name), cause })
    }
}
