//! A chain as text: a step a row, with its code and how it follows from the row above.

use super::page::{ADVICE, CRITERION, FAINT, FILE, PLAIN, POINTCUT, Page, STRONG, VALUE, gap, width};
use super::slice::origins;
use crate::report::Folding;
use crate::report::value_words::line_value_words;
use crate::report::words::{
    code_words, counted, grouped, how_words, repeat_words, short_member, short_place, shortened,
};
use ddst_answer::{Chain, Step};
use ddst_program::test_frameworks::is_framework;
use ddst_source::Sources;
use indexmap::IndexSet;
use std::io::{self, Write};

const MAX_CODE_WIDTH: usize = 56;

pub fn chain(
    out: &mut dyn Write,
    chain: &Chain,
    sources: &Sources,
    folding: Folding<'_>,
    colour: bool,
) -> io::Result<()> {
    let (page, steps) = (&mut Page::new(out, colour), &chain.steps);
    page.put(STRONG, "Shortest chain")?;
    steps.first().map_or(Ok(()), |first| page.put(PLAIN, &format!(" from {}", first.location)))?;
    origins(page, &chain.origins, "to")?;
    page.line(&[])?;

    let has_threads = steps.iter().any(|step| step.thread != steps[0].thread);
    let is_folded = folding.steps(steps);
    let is_shown = |&position: &usize| !is_folded[position];
    let cells = |step: &Step| {
        [
            short_place(&step.location),
            when(step, has_threads),
            code_words(&step.location, &step.member, sources, MAX_CODE_WIDTH),
        ]
    };
    let rows: Vec<(usize, [String; 3])> =
        (0..steps.len()).filter(is_shown).map(|position| (position, cells(&steps[position]))).collect();
    let widths = [0, 1, 2].map(|column| rows.iter().map(|(_, row)| width(&row[column])).max().unwrap_or(0));
    let mut next = 0;
    for (position, [place, when, code]) in &rows {
        let (position, step) = (*position, &steps[*position]);
        if position > next {
            page.line(&[(FAINT, &format!("    … {}", stretch(&steps[next - 1], &steps[next..position])))])?;
        }
        next = position + 1;
        match () {
            _ if position + 1 == steps.len() => page.put(CRITERION, "> ")?,
            _ => page.put(ADVICE, if step.is_in_advice { "│ " } else { "  " })?,
        }
        page.put(FILE, place)?;
        page.put(PLAIN, &gap(place, widths[0]))?;
        if widths[1] > 0 {
            page.put(FAINT, &format!("{when}{}", gap(when, widths[1])))?;
        }
        page.put(if step.is_in_advice { ADVICE } else { PLAIN }, code)?;
        let how = position.checked_sub(1).and_then(|before| how_words(step, &steps[before]));
        how.map_or(Ok(()), |(_, how)| page.put(POINTCUT, &format!("{}← {how}", gap(code, widths[2]))))?;
        page.line(&[])?;
        let indent = " ".repeat(2 + widths[0] + 2 + if widths[1] > 0 { widths[1] + 2 } else { 0 } + 2);
        step.values.iter().try_for_each(|values| page.line(&[(PLAIN, &indent), (VALUE, &line_value_words(values))]))?;
        repeat_words(step).map_or(Ok(()), |repeats| page.line(&[(FAINT, &format!("    … {repeats}"))]))?;
    }
    page.line(&[])?;
    page.put(STRONG, &counted(chain.length as usize, "step"))?;
    match steps.first().filter(|_| !has_threads) {
        Some(first) => page.line(&[(PLAIN, &format!(", on thread \"{}\"", first.thread))])?,
        None => page.line(&[])?,
    }
    page.note_if_incomplete(chain.complete)
}

fn when(step: &Step, has_threads: bool) -> String {
    let occurrence =
        (step.occurrences > 1).then(|| format!("{} of {}", grouped(step.occurrence), grouped(step.occurrences)));
    let thread = has_threads.then(|| format!("[{}]", shortened(&step.thread, MAX_CODE_WIDTH)));
    Vec::from_iter(occurrence.into_iter().chain(thread)).join(" ")
}

/// What stands for some folded steps: the libraries, and what went in from the step `before` and came out.
fn stretch(before: &Step, steps: &[Step]) -> String {
    let count = counted(steps.len(), "step");
    if steps.iter().all(|step| is_framework(&step.location.file)) {
        return format!("{count} in the test framework");
    }
    let libraries: IndexSet<&str> = steps.iter().filter_map(|step| step.library.as_deref()).collect();
    let (first, last) = (&steps[0], &steps[steps.len() - 1]);
    let how = how_words(first, before).map(|(_, how)| format!(" ({how})")).unwrap_or_default();
    let (libraries, into, out_of) =
        (Vec::from_iter(libraries).join(", "), short_member(&first.member), short_member(&last.member));
    format!("through {libraries}, {count}: into {into}{how}, out of {out_of}")
}
