//! What each advice did, a paragraph each.

use std::io::{self, Write};

use super::page::{ADVICE, CAUTION, FAINT, FILE, LIST_LIMIT, PLAIN, Page, STRONG, VALUE};
use crate::report::value_words::change_words;
use crate::report::words::{advice_place, counted, deed_counts, grouped, shortened};
use ddst_answer::{AdviceEffects, AdviceReport, Location};

const MAX_POINTCUT_WIDTH: usize = 100;
const MAX_LINES_PER_FILE: usize = 16;

pub fn advice(out: &mut dyn Write, report: &AdviceReport, colour: bool) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    for effects in &report.advice {
        paragraph(page, effects)?;
        page.line(&[])?;
    }
    let idle = report.advice.iter().filter(|effects| effects.runs() == 0).count();
    let observers = report.advice.iter().filter(|effects| effects.only_observed()).count();
    match report.advice.len() {
        0 => page.line(&[(PLAIN, "This run has no advice.")])?,
        all => page.line(&[(
            STRONG,
            &format!(
                "{all} advice: {} changed the program, {observers} only observed, {idle} never ran",
                all - idle - observers
            ),
        )])?,
    }
    page.note_if_incomplete(report.complete)
}

fn paragraph(page: &mut Page, effects: &AdviceEffects) -> io::Result<()> {
    let advice = &effects.advice;
    let pointcut = shortened(&advice.pointcut, MAX_POINTCUT_WIDTH);
    page.line(&[
        (FILE, &advice_place(advice)),
        (PLAIN, "  "),
        (ADVICE.bold(), &advice.kind),
        (FAINT, &format!(": {pointcut}")),
    ])?;
    let failures = |count| if count > 0 { format!("; its residue failed {}", times(count)) } else { String::new() };
    let ran = if effects.runs() == 0 { "never ran".to_owned() } else { format!("ran {}", times(effects.runs())) };
    page.line(&[(PLAIN, &format!("  {ran}{}", failures(effects.residue_failures())))])?;
    for site in effects.sites.iter().take(LIST_LIMIT) {
        let what = format!("  {}({})", site.shadow.kind, site.shadow.signature);
        let counts = format!("  ×{}{}", grouped(site.runs), failures(site.residue_failures));
        page.line(&[(PLAIN, "    at "), (FILE, &site.shadow.location.to_string()), (PLAIN, &what), (FAINT, &counts)])?;
    }
    more(page, effects.sites.len(), "shadow")?;

    if effects.only_observed() {
        page.line(&[(PLAIN, "  only observed")])?;
    }
    for (_, words, count) in deed_counts(&effects.deeds).into_iter().filter(|deed| deed.2 > 0) {
        page.line(&[(CAUTION, &format!("  {words}")), (PLAIN, &format!(" {}", times(count)))])?;
    }
    for change in &effects.changes {
        let place = change.location.as_ref().map(|location| format!("at {location}  ")).unwrap_or_default();
        page.line(&[(PLAIN, "    "), (FILE, &place), (VALUE, &change_words(change))])?;
    }
    if !effects.changed_fields.is_empty() {
        page.line(&[
            (CAUTION, "  wrote what base code later read"),
            (PLAIN, &format!(": {}", effects.changed_fields.join(", "))),
        ])?;
    }
    if !effects.affected_lines.is_empty() {
        page.line(&[(PLAIN, &format!("  affected {}", counted(effects.affected_lines.len(), "base line")))])?;
        let files: Vec<&[Location]> = effects.affected_lines.chunk_by(|a, b| a.file == b.file).collect();
        for lines in files.iter().take(LIST_LIMIT) {
            let mut numbers: Vec<String> =
                lines.iter().take(MAX_LINES_PER_FILE).map(|location| location.line.to_string()).collect();
            numbers.extend((lines.len() > MAX_LINES_PER_FILE).then(|| "…".to_owned()));
            page.line(&[(PLAIN, "    "), (FILE, &lines[0].file), (PLAIN, &format!(": {}", numbers.join(", ")))])?;
        }
        more(page, files.len(), "file")?;
    }
    for other in &effects.affected_advice {
        page.line(&[(PLAIN, &format!("  affected the {} advice at ", other.kind)), (FILE, &advice_place(other))])?;
    }
    Ok(())
}

fn more(page: &mut Page, all: usize, noun: &str) -> io::Result<()> {
    match all.checked_sub(LIST_LIMIT) {
        Some(hidden @ 1..) => page.line(&[(
            FAINT,
            &format!("    and {}; --format json lists all", counted(hidden, &format!("more {noun}"))),
        )]),
        _ => Ok(()),
    }
}

fn times(count: u64) -> String {
    if count == 1 { "once".to_owned() } else { format!("{} times", grouped(count)) }
}
