//! The suspects as text: each with its code and its reasons, and then the failures that seem to share a cause.

use super::page::{FAINT, FILE, NUMBER, PLAIN, POINTCUT, Page, STRONG, VALUE, gap, width};
use crate::report::value_words::suspect_words;
use crate::report::words::{code_words, counted, grouped, kind_name, short_place};
use ddst_answer::{FailureGroup, LineKind, Suspects};
use ddst_source::Sources;
use std::io::{self, Write};

const MAX_CODE_WIDTH: usize = 100;
/// Of the failures of one group.
const MAX_NAMED: usize = 3;

pub fn suspects(out: &mut dyn Write, all: &Suspects, sources: &Sources, colour: bool) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    write(page, all, sources)?;
    page.note_if_incomplete(all.complete)
}

pub(super) fn write(page: &mut Page, all: &Suspects, sources: &Sources) -> io::Result<()> {
    let failures = match &all.groups[..] {
        [FailureGroup { failures, .. }] if failures.len() == 1 => failures[0].clone(),
        _ => counted(all.tests.failed as usize, "failure"),
    };
    let passed =
        (all.tests.passed > 0).then(|| format!(", against {}", counted(all.tests.passed as usize, "passing test")));
    page.line(&[(STRONG, "Suspects"), (PLAIN, &format!(" for {failures}{}", passed.unwrap_or_default()))])?;
    page.line(&[])?;
    if all.suspects.is_empty() {
        return page
            .line(&[(PLAIN, "No line of yours ran before it. If your classes are in a jar, name them with --own.")]);
    }
    let places = Vec::from_iter(all.suspects.iter().map(|suspect| short_place(&suspect.location)));
    let (digits, column) = (places.len().to_string().len(), places.iter().map(|place| width(place)).max().unwrap_or(0));
    for (rank, (suspect, place)) in (1..).zip(all.suspects.iter().zip(&places)) {
        page.put(NUMBER, &format!("{rank:>digits$}. "))?;
        page.put(FILE, place)?;
        page.put(PLAIN, &gap(place, column))?;
        page.put(
            if rank == 1 { STRONG } else { PLAIN },
            &code_words(&suspect.location, &suspect.member, sources, MAX_CODE_WIDTH),
        )?;
        if suspect.kind != LineKind::Statement {
            page.put(POINTCUT, &format!("  [{}]", kind_name(suspect.kind)))?;
        }
        page.line(&[])?;
        page.line(&[(PLAIN, &" ".repeat(digits + 4)), (FAINT, &suspect.reasons.join("; "))])?;
        suspect_words(suspect)
            .map_or(Ok(()), |values| page.line(&[(PLAIN, &" ".repeat(digits + 4)), (VALUE, &values)]))?;
    }
    let row =
        |group: &FailureGroup| (group.suspect.as_ref().map_or("no suspect".to_owned(), short_place), names(group));
    let groups = Vec::from_iter(all.groups.iter().filter(|_| all.tests.failed > 1).map(row));
    page.list("Failures that seem to share a cause, by their first suspect", FILE, &groups)
}

/// Without their packages. The runs of a parameterised test are counted.
fn names(group: &FailureGroup) -> String {
    let name = |runs: &[String]| {
        let name = runs[0].rsplit('.').next().unwrap_or_default();
        if runs.len() == 1 { name.to_owned() } else { format!("{name} ×{}", grouped(runs.len() as u64)) }
    };
    let names = Vec::from_iter(group.failures.chunk_by(|one, other| one == other).map(name));
    match names.len().checked_sub(MAX_NAMED) {
        Some(more @ 2..) => format!("{} and {more} more", names[..MAX_NAMED].join(", ")),
        _ => names.join(", "),
    }
}
