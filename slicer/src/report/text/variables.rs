//! The slice of every variable: a row for each, with its lines by file.

use super::page::{FAINT, FILE, NUMBER, PLAIN, Page, STRONG, gap, width};
use super::slice::which_occurrence;
use crate::report::words::counted;
use ddst_answer::{SliceLine, Variables};
use std::io::{self, Write};

const MAX_NAME_WIDTH: usize = 40;
/// A longer slice is only counted.
const MAX_LINES: usize = 60;

pub fn variables(out: &mut dyn Write, all: &Variables, colour: bool) -> io::Result<()> {
    let (page, origin) = (&mut Page::new(out, colour), &all.origin);
    let reason = origin.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
    page.put(STRONG, &format!("Slices of {}", counted(all.variables.len(), "variable")))?;
    page.line(&[
        (PLAIN, " after "),
        (FILE, &origin.location.to_string()),
        (PLAIN, &which_occurrence(origin)),
        (PLAIN, &reason),
    ])?;
    page.line(&[])?;
    let column = all.variables.iter().map(|variable| width(&variable.name)).max().unwrap_or(0).min(MAX_NAME_WIDTH);
    for variable in &all.variables {
        let lines = &all.slices[variable.slice].lines;
        let files: Vec<&[SliceLine]> = lines.chunk_by(|a, b| a.location.file == b.location.file).collect();
        page.put(STRONG, &variable.name)?;
        page.put(PLAIN, &gap(&variable.name, column))?;
        if lines.len() > MAX_LINES {
            page.line(&[(
                FAINT,
                &format!(
                    "{} in {}; --format json lists them",
                    counted(lines.len(), "line"),
                    counted(files.len(), "file")
                ),
            )])?;
            continue;
        }
        for (position, file_lines) in files.into_iter().enumerate() {
            page.put(PLAIN, if position == 0 { "" } else { "  " })?;
            page.put(FILE, file_lines[0].location.file.rsplit('/').next().unwrap_or_default())?;
            page.put(NUMBER, &format!(":{}", ranges(file_lines)))?;
        }
        page.line(&[])?;
    }
    page.note_if_incomplete(all.complete)
}

/// `5-7,12`
fn ranges(lines: &[SliceLine]) -> String {
    let runs = lines.chunk_by(|a, b| a.location.line + 1 == b.location.line).map(|run| match run {
        [first, .., last] => format!("{}-{}", first.location.line, last.location.line),
        _ => run[0].location.line.to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}
