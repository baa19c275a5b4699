//! The list of a build's traces. It lets the one name that `run` was given stand for all of them afterwards.
//!
//! The list for `trace.bin` is `trace.bin.ddst-build`. Its first line identifies the older `trace.bin` that was there
//! at the time, if any. The second is the build's command, and each further line is the file name of one trace.

use crate::launcher::Launcher;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

const SUFFIX: &str = ".ddst-build";
/// A trace's start holds its command and the time of its run.
const IDENTIFYING_BYTES: u64 = 4096;

fn list_for(name: &Path) -> PathBuf {
    let mut path = name.as_os_str().to_owned();
    path.push(SUFFIX);
    path.into()
}

/// Tells one trace from the next of the same name, even after both files have been copied.
fn identity(trace: &Path) -> String {
    let mut start = Vec::new();
    let size = trace.metadata().ok().filter(fs::Metadata::is_file).map(|file| file.len());
    match size.filter(|_| File::open(trace).and_then(|it| it.take(IDENTIFYING_BYTES).read_to_end(&mut start)).is_ok()) {
        Some(size) => format!("newer than {size} {:08x}", crc32fast::hash(&start)),
        None => "newer than nothing".to_owned(),
    }
}

/// From now on `name` stands for these traces, which lie in its folder and which `command` has made.
pub(crate) fn write_list(name: &Path, command: &[OsString], traces: &[PathBuf]) -> io::Result<()> {
    let is_java = command.first().is_some_and(|program| Launcher::of(program) == Launcher::Java);
    match traces {
        [] => Ok(()),
        // Its own command is in the trace.
        [only] if only == name && is_java => fs::remove_file(list_for(name)).or(Ok(())),
        _ => {
            let names = traces.iter().filter_map(|trace| Some(trace.file_name()?.to_str()?.to_owned() + "\n"));
            let words = Vec::from_iter(command.iter().map(|word| word.to_string_lossy().replace(['\n', '\r'], " ")));
            fs::write(list_for(name), format!("{}\n{}\n{}", identity(name), words.join(" "), String::from_iter(names)))
        }
    }
}

/// The traces of the last build that was recorded as `name`. `None` if there was none, or `name` has been written since.
pub fn traces_of_build(name: &Path) -> Option<Vec<PathBuf>> {
    read_list(name).map(|(_, traces)| traces)
}

/// The command that `run` was given for the build of which `trace` is one JVM.
pub fn command_of(trace: &Path) -> Option<String> {
    read_list(&build_of(trace)?).map(|(command, _)| command)
}

fn read_list(name: &Path) -> Option<(String, Vec<PathBuf>)> {
    let list = Some(list_for(name)).filter(|list| list.is_file()).and_then(|list| fs::read_to_string(list).ok())?;
    let mut lines = list.lines();
    lines.next().filter(|&superseded| !name.exists() || superseded == identity(name))?;
    let command = lines.next()?.to_owned();
    let traces = Vec::from_iter(lines.filter_map(|line| Some(name.with_file_name(Path::new(line).file_name()?))));
    (!traces.is_empty()).then_some((command, traces))
}

/// The name that stands for the build of which `trace` is one JVM.
pub fn build_of(trace: &Path) -> Option<PathBuf> {
    let folder = trace.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let names = fs::read_dir(folder).ok()?.flatten().filter_map(|entry| entry.file_name().into_string().ok());
    let mut builds = names.filter_map(|name| Some(trace.with_file_name(name.strip_suffix(SUFFIX)?)));
    builds.find(|name| traces_of_build(name).is_some_and(|traces| traces.iter().any(|member| member == trace)))
}

#[test]
fn a_name_stands_for_its_build_until_it_is_written_again() {
    let folder = tempfile::tempdir().unwrap();
    let [name, first, second] = ["t.bin", "t.1.bin", "t.2.bin"].map(|name| folder.path().join(name));
    let traces = vec![first.clone(), second];
    fs::write(&name, "an older run").unwrap();
    write_list(&name, &["make".into(), "test".into()], &traces).unwrap();
    assert_eq!(command_of(&first).as_deref(), Some("make test"));
    assert_eq!((traces_of_build(&name), build_of(&first)), (Some(traces), Some(name.clone())));
    fs::write(&name, "a newer run!").unwrap();
    assert_eq!((traces_of_build(&name), build_of(&first)), (None, None));
}
