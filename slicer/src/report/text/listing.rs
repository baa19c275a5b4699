//! One file's lines, laid out as ripgrep does, with marks in the margin and notes on the right.

use std::io;

use anstyle::Style;

use super::page::{ADVICE, CRITERION, FAINT, FILE, NUMBER, PLAIN, POINTCUT, Page, STRONG, VALUE, gap, width};
use crate::report::value_words::occurrences_words;
use crate::report::words::{grouped, kind_name, shortened};
use ddst_answer::{LineKind, Origin, SliceLine, unlisted_variant};
use ddst_source::SourceFile;

const TAB_WIDTH: usize = 4;
/// Generated sources have lines that would fill the screen.
const MAX_LINE_WIDTH: usize = 200;
/// A line longer than this does not push the other lines' notes to the right.
const MAX_NOTE_COLUMN: usize = 72;

/// `lines` are all of one file. Where the source does not have a line, its member stands in.
pub fn write(page: &mut Page, lines: &[SliceLine], source: Option<&SourceFile>, origins: &[Origin]) -> io::Result<()> {
    let Some(last) = lines.last() else { return Ok(()) };
    match source {
        Some(source) => page.line(&[(FILE, &source.path.to_string_lossy())])?,
        None if last.expression.is_some() => page.line(&[(FILE, &last.location.file)])?,
        None => page.line(&[(FILE, &last.location.file), (FAINT, " (no source)")])?,
    }
    let texts = texts(lines, source);
    let column = texts.iter().map(|(_, text)| width(text)).filter(|&width| width <= MAX_NOTE_COLUMN).max().unwrap_or(0);
    let digits = last.location.line.to_string().len();
    let notes = Vec::from_iter(lines.iter().map(|line| notes(line, origins)));
    let before_values = lines.iter().zip(&notes).filter(|(line, notes)| !line.values.is_empty() && !notes.is_empty());
    let value_column = column + before_values.map(|(_, notes)| 1 + notes_width(notes)).max().unwrap_or(0);
    for ((line, (text_style, text)), notes) in lines.iter().zip(&texts).zip(&notes) {
        let is_criterion = is_criterion(line, origins);
        let role = role(line);
        match role {
            _ if is_criterion => page.put(CRITERION, "> ")?,
            Some((style, _)) => page.put(style, "│ ")?,
            None => page.put(PLAIN, "  ")?,
        }
        let number = if line.location.line == 0 { "?".into() } else { line.location.line.to_string() };
        page.put(NUMBER, &format!("{number:>digits$}"))?;
        page.put(PLAIN, ": ")?;
        page.put(if is_criterion { STRONG } else { role.map_or(*text_style, |(style, _)| style) }, text)?;
        let mut space = gap(text, column);
        for (style, note) in notes {
            page.put(PLAIN, &std::mem::replace(&mut space, " ".into()))?;
            page.put(*style, note)?;
        }
        // The values have a column to themselves, after the notes.
        let taken = if notes.is_empty() { width(text) } else { column.max(width(text)) + 1 + notes_width(notes) };
        let mut space = " ".repeat(value_column.saturating_sub(taken) + 2);
        for values in occurrences_words(line) {
            page.line(&[(PLAIN, &space), (VALUE, &values)])?;
            space = " ".repeat("> ".len() + digits + ": ".len() + value_column.max(taken) + 2);
        }
        if line.values.is_empty() {
            page.line(&[])?;
        }
    }
    Ok(())
}

fn is_criterion(line: &SliceLine, origins: &[Origin]) -> bool {
    origins.iter().any(|origin| origin.location == line.location)
}

fn notes(line: &SliceLine, origins: &[Origin]) -> Vec<(Style, String)> {
    let notes = [
        is_criterion(line, origins).then(|| (CRITERION, "[criterion]".into())),
        role(line).map(|(style, name)| (style, format!("[{name}]"))),
        (!line.generated.is_empty()).then(|| (POINTCUT, format!("[generated {}]", line.generated.join(", ")))),
        (line.occurrences > 1).then(|| (FAINT, format!("×{}", grouped(line.occurrences)))),
    ];
    notes.into_iter().flatten().collect()
}

/// With a space before each.
fn notes_width(notes: &[(Style, String)]) -> usize {
    notes.iter().map(|(_, note)| 1 + width(note)).sum()
}

/// The line's part in an aspect, if it has one.
#[deny(clippy::wildcard_enum_match_arm)]
fn role(line: &SliceLine) -> Option<(Style, &'static str)> {
    match line.kind {
        LineKind::Advice => Some((ADVICE.bold(), kind_name(line.kind))),
        LineKind::Pointcut | LineKind::Declaration => Some((POINTCUT, kind_name(line.kind))),
        LineKind::Entry | LineKind::Statement => line.is_in_advice.then_some((ADVICE, "in advice")),
        _ => unlisted_variant(),
    }
}

/// What to show for each line, with the indentation that they share removed.
fn texts(lines: &[SliceLine], source: Option<&SourceFile>) -> Vec<(Style, String)> {
    let code_of = |line: &SliceLine| {
        let text = source?.line(line.location.line)?.trim_end();
        (!text.is_empty()).then(|| expand_tabs(text))
    };
    let code: Vec<_> = lines.iter().map(code_of).collect();
    let indent = code.iter().flatten().map(|text| text.len() - text.trim_start_matches(' ').len()).min().unwrap_or(0);
    let shown = |(line, code): (&SliceLine, Option<String>)| match code {
        Some(text) => (PLAIN, shortened(&text[indent..], MAX_LINE_WIDTH).into()),
        None => match &line.expression {
            Some(expression) => (PLAIN, shortened(&format!("{}: {expression}", line.member), MAX_LINE_WIDTH).into()),
            None => (FAINT, format!("in {}", shortened(&line.member, MAX_LINE_WIDTH))),
        },
    };
    lines.iter().zip(code).map(shown).collect()
}

fn expand_tabs(text: &str) -> String {
    let mut expanded = Vec::new();
    for character in text.chars() {
        match character {
            '\t' => expanded.resize((expanded.len() + 1).next_multiple_of(TAB_WIDTH), ' '),
            _ => expanded.push(character),
        }
    }
    expanded.into_iter().collect()
}
