//! What each advice did, a paragraph each.

use std::io::{self, Write};

use super::page::{ADVICE, CAUTION, FAINT, FILE, LIST_LIMIT, PLAIN, Page, STRONG, VALUE};
use crate::report::value_words::change_words;
use crate::report::words::{advice_place, counted, deed_counts, grouped, reason_name, shortened};
use ddst_answer::{AdviceAtLine, AdviceEffects, AdviceName, AdviceReport, Location};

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

/// Which advice ran at a line, and why the rest did not.
pub fn advice_at(out: &mut dyn Write, answer: &AdviceAtLine, colour: bool) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    let subjects = if answer.subjects.is_empty() { String::new() } else { format!(": {}", answer.subjects.join(", ")) };
    page.line(&[(STRONG, &format!("Advice at {}{subjects}", answer.location))])?;
    for outcome in &answer.advice {
        page.line(&[])?;
        heading(page, &outcome.advice)?;
        if outcome.ran > 0 {
            page.line(&[(PLAIN, &format!("  ran {}", times(outcome.ran)))])?;
        }
        for miss in &outcome.misses {
            let how_often =
                if outcome.ran > 0 && miss.count > 0 { format!(" {}", times(miss.count)) } else { String::new() };
            let verdict = format!("  did not run{how_often} ({})", reason_name(miss.reason));
            page.line(&[(CAUTION, &verdict), (PLAIN, &format!(": {}", miss.explanation))])?;
            miss.remedy.iter().try_for_each(|remedy| page.line(&[(FAINT, "    remedy: "), (PLAIN, remedy)]))?;
        }
    }
    if answer.advice.is_empty() {
        page.line(&[])?;
        page.line(&[(
            PLAIN,
            "No advice ran here. No annotation asks for any, and the program has no aspect of its own.",
        )])?;
    }
    page.note_if_incomplete(answer.complete)
}

pub(super) fn heading(page: &mut Page, advice: &AdviceName) -> io::Result<()> {
    let pointcut = shortened(&advice.pointcut, MAX_POINTCUT_WIDTH);
    page.line(&[
        (FILE, &advice_place(advice)),
        (PLAIN, "  "),
        (ADVICE.bold(), &advice.kind),
        (FAINT, &format!(": {pointcut}")),
    ])
}

fn paragraph(page: &mut Page, effects: &AdviceEffects) -> io::Result<()> {
    heading(page, &effects.advice)?;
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
    for swallowed in effects.swallowed.iter().take(LIST_LIMIT) {
        let place = swallowed.thrown_at.as_ref().map(|location| format!(", thrown at {location}")).unwrap_or_default();
        page.line(&[
            (PLAIN, &format!("    {}", swallowed.class)),
            (FILE, &place),
            (FAINT, &format!("  ×{}", grouped(swallowed.count))),
        ])?;
    }
    for change in &effects.changes {
        let place = change.location.as_ref().map(|location| format!("at {location}  ")).unwrap_or_default();
        page.line(&[(PLAIN, "    "), (FILE, &place), (VALUE, &change_words(change))])?;
    }
    if !effects.changed_fields.is_empty() {
        let shown = &effects.changed_fields[..effects.changed_fields.len().min(LIST_LIMIT)];
        page.line(&[(CAUTION, "  wrote what base code later read"), (PLAIN, &format!(": {}", shown.join(", ")))])?;
        more(page, effects.changed_fields.len(), "field")?;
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
