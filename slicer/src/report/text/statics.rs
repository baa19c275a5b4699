//! The static analyses as text: the sizes of graphs, the means of slices, and effects.

use super::page::{CAUTION, FAINT, PLAIN, POINTCUT, Page, STRONG, gap, width};
use super::weave::shadow_heading;
use crate::report::words::{counted, grouped, level_name};
use ddst_answer::{DependenceGraph, Effects, GraphSize, Level, StaticComparison, StaticSurvey};
use ddst_source::Sources;
use std::collections::BTreeMap;
use std::io::{self, Write};

fn sizes(page: &mut Page, levels: &[(Level, GraphSize)]) -> io::Result<()> {
    let row = |name: &str, cells: [String; 7]| format!("{name:6}{}", cells.map(|cell| format!("{cell:>12}")).concat());
    page.line(&[(
        STRONG,
        &row("", ["procedures", "vertices", "flow edges", "control", "data", "summary", "time"].map(str::to_owned)),
    )])?;
    for &(level, size) in levels {
        let [a, b, c, d, e, f] =
            [size.procedures, size.vertices, size.flow_edges, size.control_edges, size.data_edges, size.summary_edges]
                .map(grouped);
        page.line(&[(PLAIN, &row(level_name(level), [a, b, c, d, e, f, format!("{:.1} ms", 1000.0 * size.seconds)]))])?;
    }
    Ok(())
}

fn note_if_incomplete(page: &mut Page, complete: bool) -> io::Result<()> {
    if complete { Ok(()) } else { page.line(&[(CAUTION, "Not complete:"), (PLAIN, " some code was left out.")]) }
}

pub fn graph(out: &mut dyn Write, graph: &DependenceGraph, colour: bool) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    page.line(&[(
        STRONG,
        &format!("The system dependence graph of {}", counted(graph.size.lines as usize, "reachable line")),
    )])?;
    page.line(&[])?;
    sizes(page, &[(graph.level, graph.size)])?;
    let mut kinds: BTreeMap<&str, u64> = BTreeMap::new();
    graph.procedures.iter().for_each(|procedure| *kinds.entry(procedure.kind).or_default() += 1);
    page.list(
        "Procedures to export",
        PLAIN,
        &Vec::from_iter(kinds.into_iter().map(|(kind, count)| (kind.to_owned(), grouped(count)))),
    )?;
    page.line(&[])?;
    page.line(&[(FAINT, "--format dot or json exports the graph, and --at FILE:LINE slices it.")])?;
    note_if_incomplete(page, graph.complete)
}

pub fn static_surveys(out: &mut dyn Write, surveys: &[StaticSurvey], colour: bool) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    page.line(&[(STRONG, "The graph")])?;
    sizes(page, &surveys.iter().map(|survey| (survey.level, survey.size)).collect::<Vec<_>>())?;
    page.line(&[])?;
    page.line(&[(STRONG, "Means over the static slices from every line")])?;
    page.line(&[(
        STRONG,
        &format!(
            "{:6}{:>12}{:>12}{:>12}{:>12}{:>12}{:>12}",
            "", "criteria", "lines", "share", "nodes", "relevance", "time"
        ),
    )])?;
    for StaticSurvey { level, size, means, share, .. } in surveys {
        let row = format!(
            "{:6}{:>12}{:>12.1}{:>11.1}%{:>12.1}{:>11.1}%{:>9.2} ms",
            level_name(*level),
            grouped(size.lines),
            means.lines,
            100.0 * share,
            means.nodes,
            100.0 * means.relevance,
            1000.0 * means.seconds
        );
        page.line(&[(PLAIN, &row)])?;
    }
    note_if_incomplete(page, surveys.iter().all(|survey| survey.complete))
}

pub fn static_comparison(
    out: &mut dyn Write,
    both: &StaticComparison,
    sources: &Sources,
    colour: bool,
) -> io::Result<()> {
    super::comparison(out, &both.slices, sources, colour)?;
    let page = &mut Page::new(out, colour);
    page.line(&[])?;
    sizes(page, &[(Level::Source, both.sizes[0]), (Level::Woven, both.sizes[1])])
}

pub fn effects(out: &mut dyn Write, effects: &Effects, colour: bool) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    for at in &effects.shadows {
        shadow_heading(page, &at.shadow)?;
        let column = at.objects.iter().map(|object| width(&object.object)).max().unwrap_or(0);
        for object in &at.objects {
            page.line(&[
                (PLAIN, "  "),
                (POINTCUT, &object.object),
                (PLAIN, &gap(&object.object, column)),
                (FAINT, "calls   "),
                (PLAIN, &object.calls.expression),
            ])?;
            page.line(&[
                (PLAIN, "  "),
                (PLAIN, &gap("", column)),
                (FAINT, "fields  "),
                (PLAIN, &object.fields.expression),
            ])?;
        }
        if at.objects.is_empty() {
            page.line(&[(FAINT, "  no object is passed in")])?;
        }
        note_if_incomplete(page, at.complete)?;
        page.line(&[])?;
    }
    match effects.shadows.len() {
        0 => page.line(&[(PLAIN, "No advice is woven into the code that can run.")]),
        shadows => page.line(&[
            (STRONG, &counted(shadows, "shadow")),
            (FAINT, "; r_x reads the field x, w_x writes it, and ε is nothing"),
        ]),
    }
}
