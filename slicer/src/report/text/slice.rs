//! A slice as text: the question, the lines by file, what was assumed, and a summary.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use super::page::{CRITERION, FAINT, FILE, LIST_LIMIT, PLAIN, Page, STRONG};
use super::{listing, suspects};
use crate::report::folding::{Folding, Parts};
use crate::report::words::{counted, grouped, holds_criterion, short_member, short_place};
use ddst_answer::{
    Assumption, Direction, LeftState, Level, Library, LibraryCall, LineKind, Origin, Provenance, Slice, SliceLine,
    unlisted_variant,
};
use ddst_program::test_frameworks::is_framework;
use ddst_source::Sources;

/// A slice of at most this many lines fits on a screen, so nothing is gained by folding any.
const SMALL_SLICE: usize = 20;
/// How many of the lines at which one earlier test left state are named.
const NAMED_WRITES: usize = 2;

pub fn slice(
    out: &mut dyn Write,
    slice: &Slice,
    sources: &Sources,
    folding: Folding<'_>,
    colour: bool,
) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    heading(page, slice)?;
    let Parts { shown: mut files, framework, mut libraries } = folding.parts(slice);
    let in_libraries = || libraries.iter().flat_map(|(_, files)| files);
    if files.iter().chain(in_libraries()).map(|lines| lines.len()).sum::<usize>() <= SMALL_SLICE {
        files.extend(libraries.drain(..).flat_map(|(_, files)| files));
    }
    files.sort_by_key(|lines| lines[0].origin == Provenance::Library);
    let files: Vec<_> = files.into_iter().map(|lines| (lines, sources.file(&lines[0].location.file))).collect();
    // The lines of an `aop.xml` bring their own text.
    let is_stated = |lines: &[SliceLine]| lines[0].expression.is_some();
    let without_source = files.iter().filter(|(lines, source)| source.is_none() && !is_stated(lines)).count();
    let shows_all = files.iter().all(|(_, source)| source.is_none())
        || !folding.unfolded.is_empty()
        || files.iter().map(|(lines, _)| lines.len()).sum::<usize>() <= SMALL_SLICE;
    let mut folded = Vec::new();
    for (lines, source) in &files {
        if source.is_some() || is_stated(lines) || shows_all || holds_criterion(&lines[0].location.file, &slice.origins)
        {
            page.line(&[])?;
            listing::write(page, lines, source.as_deref(), &slice.origins)?;
        } else {
            folded.push(*lines);
        }
    }
    page.list("Without source", FILE, &fold(&folded))?;
    let through = Vec::from_iter(libraries.iter().map(|(library, files)| through(library, files)));
    page.list("Through libraries (--unfold NAME lists a library's lines)", FILE, &through)?;
    if !framework.is_empty() {
        page.line(&[])?;
        page.line(&[(FAINT, &format!("{} of the test framework; --format json lists them", line_count(&framework)))])?;
    }
    page.list("Earlier tests left state that this one read", PLAIN, &by_test(&slice.left_state))?;
    let is_folded = |file: &String| libraries.iter().any(|(library, _)| library.files.binary_search(file).is_ok());
    let (within, assumptions): (Vec<_>, Vec<_>) = (slice.assumptions.iter())
        .filter(|assumption| !is_framework(&assumption.location.file))
        .partition(|assumption| is_folded(&assumption.location.file));
    page.list("Assumed the worst of these untraced calls", PLAIN, &by_callee(assumptions.into_iter()))?;
    if !within.is_empty() {
        let calls = counted(within.len(), "untraced call");
        page.line(&[])?;
        page.line(&[(FAINT, &format!("Assumed the worst of {calls} in those libraries; --format json lists them"))])?;
    }
    page.line(&[])?;
    summary(page, slice)?;
    if without_source > 0 {
        let files = counted(without_source, "file");
        page.line(&[(FAINT, &format!("No source for {files}: name folders or source jars with --source-path."))])?;
    }
    page.note_if_incomplete(slice.complete)?;
    slice
        .suspects
        .as_ref()
        .map_or(Ok(()), |ranked| page.line(&[]).and_then(|()| suspects::write(page, ranked, sources)))
}

#[deny(clippy::wildcard_enum_match_arm)]
pub(super) fn heading(page: &mut Page, slice: &Slice) -> io::Result<()> {
    let direction = match slice.direction {
        Direction::Backward => "Backward",
        Direction::Forward => "Forward",
        _ => unlisted_variant(),
    };
    let level = if slice.level == Level::Woven { " woven-level" } else { "" };
    let kind = if slice.reachable_lines.is_some() { " static" } else { "" };
    page.put(STRONG, &format!("{direction}{kind}{level} slice"))?;
    origins(page, &slice.origins, "from")?;
    slice
        .from
        .as_ref()
        .map_or(Ok(()), |from| page.line(&[(PLAIN, "Only what lies between that and "), (FILE, &from.to_string())]))
}

/// Ends a heading.
pub(super) fn origins(page: &mut Page, origins: &[Origin], preposition: &str) -> io::Result<()> {
    for (index, origin) in origins.iter().enumerate() {
        page.put(PLAIN, &format!("{} {preposition} ", if index == 0 { "" } else { "; and" }))?;
        if let Some(variable) = &origin.variable {
            page.put(CRITERION, variable)?;
            page.put(PLAIN, " at ")?;
        }
        page.put(FILE, &origin.location.to_string())?;
        page.put(PLAIN, &which_occurrence(origin))?;
        if let Some(reason) = &origin.reason {
            page.put(PLAIN, &format!(" ({reason})"))?;
        }
    }
    page.line(&[])
}

pub(super) fn which_occurrence(origin: &Origin) -> String {
    match (origin.occurrence, origin.occurrences) {
        (_, 0) => String::new(),
        (_, 1) => ", its only occurrence".into(),
        (Some(which), all) => format!(", occurrence {} of {}", grouped(which), grouped(all)),
        (None, all) => format!(", all {} occurrences", grouped(all)),
    }
}

/// A library's row: its size in the slice, and the calls by which the user's values go into it and come out.
fn through(library: &Library, files: &[&[SliceLine]]) -> (String, String) {
    let call = |call: &LibraryCall| format!("{} at {}", short_member(&call.callee), short_place(&call.location));
    let calls = match &library.calls[..] {
        [] => "no line of yours calls it directly".to_owned(),
        [only] => format!("in and out by {}", call(only)),
        [first, last] => format!("in and out by {} and {}", call(first), call(last)),
        [first, rest @ ..] => format!("in and out by {} and {}", call(first), counted(rest.len(), "other call")),
    };
    (library.name.clone(), format!("{}; {calls}", line_count(files)))
}

/// A count for each file, or for each package, the largest first, if the files are many.
fn fold(files: &[&[SliceLine]]) -> Vec<(String, String)> {
    if files.len() <= LIST_LIMIT {
        return files.iter().map(|lines| (lines[0].location.file.clone(), line_count(&[lines]))).collect();
    }
    let mut packages: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &lines in files {
        let folders = lines[0].location.file.rsplit_once('/').map_or("(unnamed package)", |(folders, _)| folders);
        packages.entry(folders.replace('/', ".")).or_default().push(lines);
    }
    let mut packages: Vec<_> = packages.into_iter().collect();
    packages.sort_by_key(|(_, files)| Reverse(files.iter().map(|lines| lines.len()).sum::<usize>()));
    let row =
        |(package, files): (_, Vec<_>)| (package, format!("{}, {}", counted(files.len(), "file"), line_count(&files)));
    packages.into_iter().map(row).collect()
}

/// Advice is what a reader least expects, so folding does not hide that there is some.
fn line_count(files: &[&[SliceLine]]) -> String {
    let lines = || files.iter().copied().flatten();
    let total = counted(lines().count(), "line");
    match lines().filter(|line| line.is_in_advice || line.kind == LineKind::Advice).count() {
        0 => total,
        advice => format!("{total}, {} of advice", grouped(advice as u64)),
    }
}

fn by_test(left: &[LeftState]) -> Vec<(String, String)> {
    let row = |of_test: &[LeftState]| {
        let (named, others) = of_test.split_at(of_test.len().min(NAMED_WRITES));
        let named = Vec::from_iter(named.iter().map(|left| left.location.to_string())).join(", ");
        let others =
            if others.is_empty() { String::new() } else { format!(" and {}", counted(others.len(), "other line")) };
        (of_test[0].test.clone(), format!("at {named}{others}"))
    };
    left.chunk_by(|a, b| a.test == b.test).map(row).collect()
}

fn by_callee<'a>(assumptions: impl Iterator<Item = &'a Assumption>) -> Vec<(String, String)> {
    let mut callees: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for assumption in assumptions {
        callees.entry(&assumption.callee).or_default().push(&assumption.location);
    }
    let row = |(callee, places): (&String, Vec<_>)| match places.len() - 1 {
        0 => (callee.clone(), format!("at {}", places[0])),
        more => (callee.clone(), format!("at {} and {}", places[0], counted(more, "other line"))),
    };
    callees.into_iter().map(row).collect()
}

fn summary(page: &mut Page, slice: &Slice) -> io::Result<()> {
    let files = slice.lines.chunk_by(|one, other| one.location.file == other.location.file).count();
    // Declarations do not run: counted in, they could make a slice seem larger than the whole run.
    let statements = slice.lines.iter().filter(|line| line.kind == LineKind::Statement).count();
    let all = match slice.reachable_lines {
        Some(lines) => counted(lines as usize, "reachable line"),
        None => counted(slice.executed_lines as usize, "executed line"),
    };
    page.put(STRONG, &format!("{} of {all}", grouped(statements as u64)))?;
    if statements < slice.lines.len() {
        page.put(PLAIN, &format!(" and {}", counted(slice.lines.len() - statements, "declaration")))?;
    }
    page.line(&[(PLAIN, &format!(", in {}", counted(files, "file")))])
}
