//! Finds the corpus in `tests/traces/format-1`, and compares text with the files that are pinned there.

use ddst_tests::paths;
use std::fs;
use std::path::{Path, PathBuf};

fn folder() -> PathBuf {
    paths::root().join("tests/traces/format-1")
}

/// The corpus's traces, sorted by name.
pub fn traces() -> Vec<PathBuf> {
    let traces = paths::files(&folder(), &["bin"]);
    assert_eq!(traces.len(), 16, "a released trace is never removed");
    traces
}

/// Asserts that each named file holds its text. A text that differs is saved under `target/`, to be compared.
#[track_caller]
pub fn assert_pinned(files: impl IntoIterator<Item = (String, String)>) {
    let mut failures = String::new();
    for (name, text) in files {
        let pinned_path = folder().join(&name);
        let pinned = fs::read_to_string(&pinned_path).unwrap_or_default();
        if pinned != text {
            let saved = Path::new(env!("CARGO_TARGET_TMPDIR")).join("format-1").join(&name);
            fs::create_dir_all(saved.parent().unwrap()).and_then(|()| fs::write(&saved, &text)).unwrap();
            failures += &format!("\ndiff {} {}", pinned_path.display(), saved.display());
            let first = pinned.lines().zip(text.lines()).find(|(was, is)| was != is);
            failures.extend(first.map(|(was, is)| format!("\n  was: {was}\n  is:  {is}")));
        }
    }
    assert!(failures.is_empty(), "these differ from what is pinned; see tests/traces/format-1/README.md{failures}");
}
