//! A state as a stack of frames with their variables, and a history as a write on each row.

use super::page::{ADVICE, CRITERION, FAINT, FILE, PLAIN, Page, STRONG, VALUE, gap, width};
use super::slice::which_occurrence;
use crate::report::Folding;
use crate::report::value_words::value_words;
use crate::report::words::{code_words, counted, grouped, short_place};
use ddst_answer::{History, NamedValue, Provenance, StackFrame, States, WriteKind};
use ddst_source::Sources;
use std::io::{self, Write};

const MAX_CODE_WIDTH: usize = 72;
const MAX_VALUE_WIDTH: usize = 1001;
/// Plain elements stand on their whole's row, if they fit in this.
const MAX_ROW_WIDTH: usize = 100;

pub fn states(
    out: &mut dyn Write,
    all: &States,
    sources: &Sources,
    folding: Folding<'_>,
    colour: bool,
) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    for (position, state) in all.states.iter().enumerate() {
        if position > 0 {
            page.line(&[])?;
        }
        let which = match all.origin.occurrences {
            1 => String::new(),
            runs => format!(", occurrence {} of {}", grouped(state.occurrence), grouped(runs)),
        };
        let reason = all.origin.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
        let rest = format!("{which}{reason}, on thread \"{}\"", state.thread);
        page.line(&[
            (STRONG, "State"),
            (PLAIN, " at the start of "),
            (FILE, &all.origin.location.to_string()),
            (PLAIN, &rest),
        ])?;
        let is_folded = |frame: &StackFrame| frame.origin == Provenance::Library && folding.unfolded.is_empty();
        let (top, callers) = state.frames.split_at(state.frames.len().min(1));
        top.iter().try_for_each(|top| frame(page, top, sources))?;
        for alike in callers.chunk_by(|one, next| is_folded(one) && is_folded(next)) {
            if is_folded(&alike[0]) {
                page.line(&[])?;
                page.line(&[(
                    FAINT,
                    &format!("… {} in libraries; --unfold all lists them", counted(alike.len(), "frame")),
                )])?;
            } else {
                frame(page, &alike[0], sources)?;
            }
        }
    }
    page.note_if_incomplete(all.complete)
}

fn frame(page: &mut Page, frame: &StackFrame, sources: &Sources) -> io::Result<()> {
    page.line(&[])?;
    let code =
        sources.file(&frame.location.file).map(|_| code_words(&frame.location, &frame.member, sources, MAX_CODE_WIDTH));
    page.put(STRONG, &frame.member)?;
    page.put(FILE, &format!("  {}", short_place(&frame.location)))?;
    page.line(&[(FAINT, &code.map(|code| format!("  {code}")).unwrap_or_default())])?;
    frame.variables.iter().try_for_each(|value| variable(page, "  ", value))?;
    frame.statics.iter().try_for_each(|value| variable(page, "  static ", value))
}

fn variable(page: &mut Page, lead: &str, value: &NamedValue) -> io::Result<()> {
    page.put(FAINT, lead)?;
    page.put(PLAIN, &format!("{} = ", value.name))?;
    page.put(VALUE, &value_words(value, MAX_VALUE_WIDTH))?;
    let Some(parts) = &value.parts else { return page.line(&[]) };
    let is_listed =
        parts.iter().enumerate().all(|(index, part)| part.name == format!("[{index}]")) && value.length.is_some();
    let left_out = value
        .length
        .filter(|_| parts.iter().all(|part| part.name.starts_with('[')))
        .map_or(0, |length| length.saturating_sub(parts.len() as u64));
    let more = (left_out > 0).then(|| format!("… and {} more", grouped(left_out)));
    let row =
        Vec::from_iter(parts.iter().map(|part| value_words(part, MAX_VALUE_WIDTH)).chain(more.clone())).join(", ");
    let is_short = |part: &NamedValue| {
        part.parts.is_none() && part.type_name.starts_with(char::is_lowercase) && !part.type_name.contains('.')
    };
    if is_listed
        && (parts.iter().all(is_short) || parts.iter().all(|part| part.parts.is_none()) && width(&row) <= MAX_ROW_WIDTH)
    {
        return page.line(&[(VALUE, &format!(" [{row}]"))]);
    }
    page.line(&[])?;
    let indent = " ".repeat(lead.len() - lead.trim_start().len() + 4);
    parts.iter().try_for_each(|part| variable(page, &indent, part))?;
    more.map_or(Ok(()), |more| page.line(&[(FAINT, &format!("{indent}{more}"))]))
}

pub fn history(out: &mut dyn Write, history: &History, sources: &Sources, colour: bool) -> io::Result<()> {
    let (page, origin, writes) = (&mut Page::new(out, colour), &history.origin, &history.writes);
    page.put(STRONG, &format!("Writes of {}", origin.variable.as_deref().unwrap_or_default()))?;
    page.line(&[(PLAIN, ", as seen from "), (FILE, &origin.location.to_string()), (PLAIN, &which_occurrence(origin))])?;
    page.line(&[])?;
    let has_threads = writes.iter().any(|write| write.thread != writes[0].thread);
    let cells = |write: &ddst_answer::Write| {
        let thread = if has_threads { format!(" [{}]", write.thread) } else { String::new() };
        let code = code_words(&write.location, &write.member, sources, MAX_CODE_WIDTH);
        [short_place(&write.location), format!("#{}{thread}", grouped(write.occurrence)), code]
    };
    let rows = Vec::from_iter(writes.iter().map(cells));
    let widths = [0, 1, 2].map(|column| rows.iter().map(|row| width(&row[column])).max().unwrap_or(0));
    let earlier = writes.iter().take_while(|write| !write.is_later).count();
    for (position, (write, row)) in writes.iter().zip(&rows).enumerate() {
        if position == earlier {
            page.line(&[(CRITERION, "> "), (FAINT, &format!("{} starts", short_place(&origin.location)))])?;
        }
        page.put(ADVICE, if write.advice.is_some() { "│ " } else { "  " })?;
        for ((style, cell), column) in [FILE, FAINT, PLAIN].into_iter().zip(row).zip(widths) {
            page.put(style, cell)?;
            page.put(PLAIN, &gap(cell, column))?;
        }
        page.put(VALUE, &value_words(&write.value, MAX_VALUE_WIDTH))?;
        page.put(
            FAINT,
            match write.kind {
                WriteKind::Passed => "  (passed as an argument)",
                WriteKind::Found => "  (read here; untraced code or a racing thread wrote it)",
                _ => "",
            },
        )?;
        page.line(&[(ADVICE, &write.advice.as_ref().map(|advice| format!("  [in {advice}]")).unwrap_or_default())])?;
    }
    if !writes.is_empty() {
        page.line(&[])?;
    }
    let left_out = if history.left_out > 0 {
        format!("; {} more, further from the criterion, are left out", grouped(history.left_out))
    } else {
        String::new()
    };
    page.line(&[(STRONG, &counted(writes.len(), "write")), (PLAIN, &left_out)])?;
    page.note_if_incomplete(history.complete)
}
