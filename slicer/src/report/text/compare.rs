//! The source-level and the woven slice side by side, and their measures.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::page::{CAUTION, FAINT, FILE, NUMBER, PLAIN, Page, STRONG, gap, width};
use super::slice::heading;
use crate::report::words::{cause_words, counted, shortened};
use ddst_answer::{Cause, Comparison, Location, Measures, Slice, Survey, construct};
use ddst_source::Sources;

const MAX_CODE_WIDTH: usize = 64;

pub fn comparison(out: &mut dyn Write, comparison: &Comparison, sources: &Sources, colour: bool) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    heading(page, &comparison.source)?;
    page.line(&[(FAINT, "S: in the source-level slice. W: in the woven-level slice.")])?;
    let holds =
        |slice: &Slice, location: &Location| slice.lines.binary_search_by(|line| line.location.cmp(location)).is_ok();
    let cause = |location: &Location| {
        comparison
            .differences
            .iter()
            .find(|difference| difference.location == *location)
            .map(|difference| difference.cause)
    };
    let all: BTreeSet<&Location> =
        comparison.source.lines.iter().chain(&comparison.woven.lines).map(|line| &line.location).collect();
    let libraries = comparison.woven.lines.iter().filter(|line| line.origin == ddst_answer::Provenance::Library);
    let libraries = BTreeSet::from_iter(libraries.map(|line| &line.location.file));
    let is_of_library = |location: &Location| libraries.contains(&location.file);
    let (runtime, all): (Vec<&Location>, Vec<&Location>) =
        all.into_iter().partition(|location| cause(location) == Some(Cause::RuntimeLibrary));
    let (of_proxies, all): (Vec<&Location>, Vec<&Location>) = all.into_iter().partition(|location| {
        matches!(cause(location), Some(Cause::ProxyCode | Cause::ThroughProxy)) && is_of_library(location)
    });
    for lines in all.chunk_by(|a, b| a.file == b.file) {
        page.line(&[])?;
        page.line(&[(FILE, &lines[0].file)])?;
        let source = sources.file(&lines[0].file);
        let code = |location: &&Location| {
            let text = source.as_ref().and_then(|source| source.line(location.line)).unwrap_or_default();
            shortened(text.trim(), MAX_CODE_WIDTH).into_owned()
        };
        let codes: Vec<String> = lines.iter().map(code).collect();
        let column = codes.iter().map(|code| width(code)).max().unwrap_or(0);
        let digits = lines[lines.len() - 1].line.to_string().len();
        for (location, code) in lines.iter().zip(&codes) {
            let mark = |slice, letter| if holds(slice, location) { letter } else { '·' };
            let style = if cause(location).is_some() { CAUTION } else { FAINT };
            page.put(style, &format!("{} {} ", mark(&comparison.source, 'S'), mark(&comparison.woven, 'W')))?;
            page.put(NUMBER, &format!("{:>digits$}", location.line))?;
            page.put(PLAIN, &format!(": {code}"))?;
            let note = cause(location).map(|cause| format!("{}[{}]", gap(code, column), cause_words(cause).1));
            page.line(&[(CAUTION, &note.unwrap_or_default())])?;
        }
    }
    for (lines, words) in [
        (runtime, "of the AspectJ runtime library"),
        (of_proxies, "of the machinery of proxies, and of the libraries that it uses"),
    ] {
        if !lines.is_empty() {
            page.line(&[])?;
            page.line(&[(CAUTION, "· W "), (PLAIN, &format!("{} {words}", counted(lines.len(), "line")))])?;
        }
    }
    page.line(&[])?;
    let measures = |slice: &Slice, seconds| {
        construct!(Measures {
            lines: slice.lines.len() as f64,
            nodes: slice.nodes as f64,
            relevance: slice.relevance,
            seconds,
        })
    };
    table(
        page,
        [measures(&comparison.source, comparison.seconds[0]), measures(&comparison.woven, comparison.seconds[1])],
        0,
    )?;
    page.note_if_incomplete(comparison.source.complete)
}

pub fn survey(out: &mut dyn Write, survey: &Survey, colour: bool) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    page.line(&[(
        STRONG,
        &format!("Means over the slices from {}", counted(survey.criteria as usize, "executed line")),
    )])?;
    page.line(&[])?;
    table(page, [survey.source, survey.woven], 1)?;
    page.note_if_incomplete(survey.complete)
}

fn table(page: &mut Page, levels: [Measures; 2], decimals: usize) -> io::Result<()> {
    page.line(&[(STRONG, &format!("{:6} {:>9} {:>9} {:>10} {:>11}", "", "lines", "nodes", "relevance", "time"))])?;
    for (name, Measures { lines, nodes, relevance, seconds, .. }) in ["source", "woven"].into_iter().zip(levels) {
        let row = format!(
            "{name:6} {lines:>9.decimals$} {nodes:>9.decimals$} {:>9.1}% {:>8.2} ms",
            100.0 * relevance,
            1000.0 * seconds
        );
        page.line(&[(PLAIN, &row)])?;
    }
    Ok(())
}
