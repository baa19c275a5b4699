//! `--since`: asks git which lines have changed.

use crate::terminal::Failure;
use ddst_slicer::answer::Location;
use ddst_slicer::source::Sources;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The lines of the working tree that differ from a revision, by the full paths of their files.
#[derive(Default)]
pub struct Changes(BTreeMap<PathBuf, Vec<RangeInclusive<u32>>>);

impl Changes {
    /// The repository is that of the first source folder that is in one, or else that of the working directory.
    pub fn since(revision: &str, source_path: &[OsString]) -> Result<Changes, Failure> {
        let top_of = |folder: &Path| git(folder, &["rev-parse", "--show-toplevel"]);
        let of_sources = source_path.iter().flat_map(std::env::split_paths).find_map(|folder| top_of(&folder).ok());
        let refuse = |cause| Failure::NoAnswer(format!("cannot tell what has changed since {revision}: {cause}"));
        let top = PathBuf::from(of_sources.map_or_else(|| top_of(".".as_ref()), Ok).map_err(refuse)?.trim_end());
        // Each option undoes a setting that the user may have.
        let plain = ["--no-color", "--no-ext-diff", "--no-textconv", "--no-prefix", "--inter-hunk-context=0"];
        let arguments = [&["diff", "--unified=0"], &plain[..], &["--end-of-options", revision, "--"]].concat();
        let mut changes = Changes::of_diff(&top, &git(&top, &arguments).map_err(refuse)?);
        let untracked = git(&top, &["ls-files", "--others", "--exclude-standard", "-z"]).map_err(refuse)?;
        changes.0.extend(untracked.split_terminator('\0').map(|file| (top.join(file), vec![1..=u32::MAX])));
        Ok(changes)
    }

    fn of_diff(top: &Path, diff: &str) -> Changes {
        let (mut changes, mut file, mut is_in_header) = (Changes::default(), PathBuf::new(), false);
        for line in diff.lines() {
            is_in_header = line.starts_with("diff ") || is_in_header && !line.starts_with("@@");
            if let Some(name) = line.strip_prefix("+++ ").filter(|_| is_in_header) {
                file = top.join(name.trim_end_matches('\t'));
            } else if let Some(lines) = line.strip_prefix("@@ ").and_then(new_lines) {
                changes.0.entry(file.clone()).or_default().push(lines);
            }
        }
        changes
    }

    pub fn holds(&self, location: &Location, sources: &Sources) -> bool {
        let has_line = |lines: &Vec<RangeInclusive<u32>>| lines.iter().any(|lines| lines.contains(&location.line));
        let found = || sources.file(&location.file)?.path.canonicalize().ok();
        !self.0.is_empty()
            && match found().and_then(|path| self.0.get(&path)) {
                Some(lines) => has_line(lines),
                None => self.0.iter().any(|(path, lines)| path.ends_with(&location.file) && has_line(lines)),
            }
    }
}

/// The lines that a hunk's header, such as `-3,2 +4,5 @@`, names in the new file. Those around a deletion stand for it.
fn new_lines(header: &str) -> Option<RangeInclusive<u32>> {
    let new = header.split(' ').nth(1)?.strip_prefix('+')?;
    let (first, count) = new.split_once(',').unwrap_or((new, "1"));
    let (first, count): (u32, u32) = (first.parse().ok()?, count.parse().ok()?);
    Some(first..=first + count.checked_sub(1).unwrap_or(1))
}

/// Its output, or else the first line of its complaint.
fn git(folder: &Path, arguments: &[&str]) -> Result<String, String> {
    let output =
        Command::new("git").arg("-C").arg(folder).args(["-c", "core.quotePath=false"]).args(arguments).output();
    let output = output.map_err(|cause| format!("git did not start ({cause})"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    let complaint = complaint.lines().next().unwrap_or("git failed").trim_start_matches("fatal: ");
    if output.status.success() { Ok(String::from_utf8_lossy(&output.stdout).into()) } else { Err(complaint.to_owned()) }
}

#[test]
fn a_diff_gives_its_new_lines_and_those_around_a_deletion() {
    let diff =
        "diff --git A B\n--- A\n+++ a b.java\t\n@@ -3 +3 @@ x\n-a\n+++ b\n@@ -7,2 +6,0 @@\n-c\n-d\n@@ -9,0 +10,3 @@\n";
    let changes = Changes::of_diff("/top".as_ref(), diff);
    assert_eq!(Vec::from_iter(changes.0), [(PathBuf::from("/top/a b.java"), vec![3..=3, 6..=7, 10..=12])]);
}
