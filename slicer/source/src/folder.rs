//! Finds sources under a folder: a source root, a project, or a tree of Maven or Gradle modules.

use std::collections::{HashMap, VecDeque};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{fs, io};

use crate::file::{SourceFile, SourceName, is_java, is_source_name};

/// Where a module keeps its sources, the likelier first.
const USUAL_PLACES: [&str; 8] = [
    "",
    "src/main/java",
    "src/main/aspect",
    "src/main/aspectj",
    "src/test/java",
    "src/test/aspect",
    "src/test/aspectj",
    "src",
];

/// Build output and fetched code. Hidden folders are skipped as well.
const SKIPPED: [&str; 3] = ["target", "build", "node_modules"];

/// How many directory entries a survey reads. The working directory may be anything, even `/`.
const ENTRIES_IN_WORKING_DIRECTORY: usize = 30_000;
const ENTRIES_IN_GIVEN_FOLDER: usize = 500_000;

/// This is a folder in which sources are looked for.
pub(crate) struct Folder {
    /// As the user spelled it; empty for the working directory.
    shown: PathBuf,
    canonical: PathBuf,
    entry_limit: usize,
    /// Made only once a file is not in a usual place.
    survey: OnceLock<Survey>,
}

/// What a walk of the folder saw. Paths are relative to it.
#[derive(Default)]
struct Survey {
    /// The usual places of each folder that holds a `src`. They can be probed even if the walk stopped short of them.
    places: Vec<PathBuf>,
    files_by_name: HashMap<OsString, Vec<PathBuf>>,
}

impl Folder {
    pub fn given(path: &Path) -> io::Result<Folder> {
        let shown = path.strip_prefix(".").unwrap_or(path).into();
        Ok(Folder {
            shown,
            canonical: path.canonicalize()?,
            entry_limit: ENTRIES_IN_GIVEN_FOLDER,
            survey: OnceLock::new(),
        })
    }

    pub fn working_directory() -> Option<Folder> {
        Some(Folder { entry_limit: ENTRIES_IN_WORKING_DIRECTORY, ..Folder::given(Path::new(".")).ok()? })
    }

    pub fn best_fits(&self, name: &SourceName) -> Vec<SourceFile> {
        let mut in_usual_places = USUAL_PLACES.iter().filter_map(|place| self.read(&Path::new(place).join(name.path)));
        if let Some(source) = in_usual_places.find(|source| name.fits(source)) {
            return vec![source];
        }
        let survey = self.survey();
        let usual_paths = survey.places.iter().map(|place| place.join(name.path));
        let in_modules: Vec<_> = usual_paths.filter(|path| self.canonical.join(path).is_file()).collect();
        let elsewhere = survey.files_by_name.get(Path::new(name.base).as_os_str()).into_iter().flatten();
        let candidates = in_modules.iter().chain(elsewhere.filter(|path| !in_modules.contains(path)));
        let rank = |path: &Path| !in_modules.iter().any(|usual| usual == path);
        name.best_of(candidates.map(PathBuf::as_path), rank, |path| self.read(path))
    }

    pub fn java_files(&self) -> Vec<String> {
        let java = self.survey().files_by_name.iter().filter(|(base, _)| base.to_str().is_some_and(is_java));
        java.flat_map(|(_, paths)| paths).filter_map(|path| self.read(path)?.name()).collect()
    }

    fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| Survey::of(&self.canonical, self.entry_limit))
    }

    fn read(&self, relative: &Path) -> Option<SourceFile> {
        let path = self.canonical.join(relative);
        // A symbolic link must not lead out of the folder either.
        if !path.is_file() || !path.canonicalize().ok()?.starts_with(&self.canonical) {
            return None;
        }
        SourceFile::read(self.shown.join(relative), fs::File::open(path).ok()?)
    }
}

impl Survey {
    /// Walks breadth first, so that the limit cuts off what lies deepest. Links are not followed.
    fn of(root: &Path, mut entries_left: usize) -> Survey {
        let mut survey = Survey::default();
        let mut folders = VecDeque::from([PathBuf::new()]);
        // One huge folder must not use up the whole allowance.
        let entries_per_folder = entries_left / 4;
        while let Some(folder) = folders.pop_front().filter(|_| entries_left > 0) {
            let Ok(entries) = fs::read_dir(root.join(&folder)) else { continue };
            // Opening a folder costs far more than reading an entry.
            entries_left = entries_left.saturating_sub(4);
            for entry in entries.take(entries_per_folder).flatten() {
                entries_left = entries_left.saturating_sub(1);
                let name = entry.file_name();
                let Some(text) = name.to_str().filter(|text| !text.starts_with('.')) else { continue };
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    if text == "src" {
                        let places = USUAL_PLACES.iter().map(|place| folder.join(place));
                        survey.places.extend(places.filter(|place| root.join(place).is_dir()));
                    }
                    if !SKIPPED.contains(&text) {
                        folders.push_back(folder.join(text));
                    }
                } else if is_source_name(text) {
                    let path = folder.join(text);
                    survey.files_by_name.entry(name).or_default().push(path);
                }
            }
        }
        survey
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn modules_are_found_when_the_walk_stops_early() {
        let root = tempfile::tempdir().unwrap();
        let package = root.path().join("app/src/main/java/a/b/c");
        fs::create_dir_all(&package).unwrap();
        fs::write(package.join("Main.java"), "package a.b.c;").unwrap();
        let folder = Folder { entry_limit: 12, ..Folder::given(root.path()).unwrap() };
        assert_eq!(folder.best_fits(&SourceName::parse("a/b/c/Main.java").unwrap()).len(), 1);
        assert!(folder.survey.get().unwrap().files_by_name.is_empty());
    }
}
