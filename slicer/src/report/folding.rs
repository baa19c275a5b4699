//! Which lines a report folds away, so that the user's own come first.

use super::words::holds_criterion;
use ddst_answer::{Library, Provenance, Slice, SliceLine, Step};
use ddst_program::test_frameworks::is_framework;

/// Says which libraries the user wants to see inside. The others are folded.
#[derive(Debug, Clone, Copy, Default)]
pub struct Folding<'a> {
    /// Their names in any case, the starts of their packages, or `all`.
    pub unfolded: &'a [String],
}

/// The lines of a slice, file by file, as a report shows them.
#[derive(Default)]
pub(super) struct Parts<'a> {
    pub shown: Vec<&'a [SliceLine]>,
    pub framework: Vec<&'a [SliceLine]>,
    pub libraries: Vec<(&'a Library, Vec<&'a [SliceLine]>)>,
}

impl Folding<'_> {
    fn opens(self, library: &str, file: &str) -> bool {
        let is_named = |name: &String| {
            let package = name.trim_end_matches('*').replace('.', "/");
            name == "all" || name.eq_ignore_ascii_case(library) || name.contains('.') && file.starts_with(&package)
        };
        self.unfolded.iter().any(is_named)
    }

    /// A criterion's file is never folded. Nor is a library, if the slice has no line of the user's to show instead.
    pub(super) fn parts(self, slice: &Slice) -> Parts<'_> {
        let has_users = slice.lines.iter().any(|line| line.origin != Provenance::Library);
        let mut parts =
            Parts { libraries: slice.libraries.iter().map(|it| (it, Vec::new())).collect(), ..Parts::default() };
        for lines in slice.lines.chunk_by(|one, other| one.location.file == other.location.file) {
            let file = &lines[0].location.file;
            let library = parts.libraries.iter_mut().find(|(library, _)| library.files.binary_search(file).is_ok());
            let name = library.as_ref().map_or("", |(library, _)| &library.name);
            match library {
                _ if holds_criterion(file, &slice.origins) || self.opens(name, file) => parts.shown.push(lines),
                _ if is_framework(file) => parts.framework.push(lines),
                Some((_, files)) if has_users => files.push(lines),
                _ => parts.shown.push(lines),
            }
        }
        parts.libraries.retain(|(_, files)| !files.is_empty());
        parts
    }

    /// Whether each step of a chain is folded. Its two ends never are.
    pub(super) fn steps(self, steps: &[Step]) -> Vec<bool> {
        let has_users = steps.iter().any(|step| step.origin != Provenance::Library);
        let is_folded = |(position, step): (usize, &Step)| {
            let (file, is_end) = (&step.location.file, position == 0 || position + 1 == steps.len());
            let is_foldable = |library: &String| (has_users || is_framework(file)) && !self.opens(library, file);
            !is_end && step.library.as_ref().is_some_and(is_foldable)
        };
        steps.iter().enumerate().map(is_folded).collect()
    }
}
