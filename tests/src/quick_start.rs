//! The tests start the compilers hundreds of times, and much of each run is the JVM loading their classes.

use crate::{paths, run};
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

const SHORT_RUN: [&str; 3] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xlog:disable"];

/// JVM flags for a short run of a tool, with its classes from an archive.
///
/// `sample` is given flags and a folder for classes, and returns a typical run. It is run once for each `name`.
pub(crate) fn flags(name: &str, sample: impl FnOnce(&[String], &Path) -> Command) -> Vec<String> {
    static MADE: Mutex<BTreeMap<String, Vec<String>>> = Mutex::new(BTreeMap::new());
    let make = || {
        let folder = paths::root().join("target/class-archives");
        std::fs::create_dir_all(&folder).unwrap();
        let archive = folder.join(format!("{name}.jsa")).display().to_string();
        let with = |option: &str| [&SHORT_RUN.map(str::to_owned)[..], &[format!("-XX:{option}={archive}")]].concat();
        let classes = tempfile::tempdir().unwrap();
        // A JVM that cannot make an archive, or cannot use it, starts without one.
        run(&mut sample(&with("ArchiveClassesAtExit"), classes.path()));
        with("SharedArchiveFile")
    };
    MADE.lock().unwrap_or_else(PoisonError::into_inner).entry(name.to_owned()).or_insert_with(make).clone()
}
