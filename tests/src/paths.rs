//! Where the tests find the repository and what `scripts/test` has built.

use std::env::{self, consts};
use std::path::{Path, PathBuf};

/// The repository's root.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A file or folder that `scripts/test` builds or fetches, given from the root.
pub fn provided(path: impl AsRef<Path>) -> PathBuf {
    let path = root().join(path);
    assert!(path.exists(), "{} is missing; scripts/test provides it", path.display());
    path
}

fn built(name: &str) -> PathBuf {
    provided(Path::new(&env::var_os("DDST_BUILD").unwrap_or("target/release".into())).join(name))
}

pub fn agent() -> PathBuf {
    built(&format!("{}ddst{}", consts::DLL_PREFIX, consts::DLL_SUFFIX))
}

pub fn slicer() -> PathBuf {
    built("ddst-slice")
}

/// A package under `tests/programs`.
pub fn program(package: &str) -> PathBuf {
    root().join("tests/programs").join(package)
}

/// The file and the number of the only line that holds `code`: in a program's `Main.java`, or, if there is none, in
/// any of its Java files.
#[track_caller]
fn find(package: &str, code: &str) -> (String, u32) {
    let main = program(package).join("Main.java");
    let mut found = Vec::new();
    for file in files(&if main.exists() { main } else { program(package) }, &["java"]) {
        let (name, text) = (file.file_name().unwrap().to_str().unwrap(), std::fs::read_to_string(&file).unwrap());
        found
            .extend((1..).zip(text.lines()).filter(|(_, line)| line.contains(code)).map(|(n, _)| (name.to_owned(), n)));
    }
    assert!(found.len() == 1, "`{code}` is on the lines {found:?} of {package}");
    found.remove(0)
}

/// The number of the only line in a program that holds `code`.
#[track_caller]
pub fn line(package: &str, code: &str) -> u32 {
    find(package, code).1
}

/// That line, as `--at` takes it.
#[track_caller]
pub fn place(package: &str, code: &str) -> String {
    let (file, line) = find(package, code);
    format!("{package}/{file}:{line}")
}

/// The files at or under `path` that have one of the extensions, sorted.
pub fn files(path: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    if !path.is_dir() {
        assert!(path.exists(), "{} is missing", path.display());
        let is_wanted = extensions.iter().any(|wanted| path.extension().is_some_and(|found| found == *wanted));
        return is_wanted.then(|| path.to_owned()).into_iter().collect();
    }
    entries(path).iter().flat_map(|entry| files(entry, extensions)).collect()
}

/// What a folder holds directly, sorted.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = folder.read_dir().unwrap_or_else(|error| panic!("cannot list {}: {error}", folder.display()));
    let mut entries: Vec<PathBuf> = listing.map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries
}

/// The Java and AspectJ sources at or under each path.
pub(crate) fn sources(paths: &[PathBuf]) -> Vec<PathBuf> {
    paths.iter().flat_map(|path| files(path, &["java", "aj"])).collect()
}
