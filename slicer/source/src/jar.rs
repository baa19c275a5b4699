//! Finds sources in a source jar, or in a zip such as the JDK's `src.zip`.

use std::collections::HashMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::file::{SourceFile, SourceName, is_java, is_source_name};
use ddst_program::jar;

/// This is a source jar, with its entries indexed by their file names.
pub(crate) struct Jar {
    path: PathBuf,
    archive: Mutex<jar::Jar>,
    entries_by_name: HashMap<String, Vec<PathBuf>>,
}

impl Jar {
    /// `None` if the file is no zip archive.
    pub fn open(path: &Path, file: File) -> Option<Jar> {
        let archive = jar::Jar::open(file).ok()?;
        let mut entries_by_name: HashMap<_, Vec<_>> = HashMap::new();
        for entry in archive.names().filter(|entry| is_source_name(entry)) {
            let base = entry.rsplit_once('/').map_or(entry, |(_, base)| base);
            entries_by_name.entry(base.into()).or_default().push(entry.into());
        }
        Some(Jar { path: path.into(), archive: Mutex::new(archive), entries_by_name })
    }

    pub fn best_fits(&self, name: &SourceName) -> Vec<SourceFile> {
        let entries = self.entries_by_name.get(name.base).into_iter().flatten().map(PathBuf::as_path);
        // The shallowest wins, so that a copy under `META-INF/versions` makes no tie.
        name.best_of(entries, |entry| entry.components().count(), |entry| self.read(entry.to_str()?))
    }

    pub fn java_files(&self) -> Vec<String> {
        let java = self.entries_by_name.iter().filter(|(base, _)| is_java(base));
        java.flat_map(|(_, entries)| entries).filter_map(|entry| self.read(entry.to_str()?)?.name()).collect()
    }

    fn read(&self, entry: &str) -> Option<SourceFile> {
        let bytes = self.archive.lock().ok()?.read(entry).ok()?;
        SourceFile::read(format!("{}!/{entry}", self.path.display()).into(), &bytes[..])
    }
}
