//! Finds the occurrences at the woven level that are the same moments of the run as some at the source level.
//!
//! A line's name and number do not say that. Inlined advice has its aspect's line numbers under its host's file name,
//! and generated code carries the numbers of its neighbours, so one woven line can count the runs of several things.
//! But both levels replay the same instructions in the same order. So a moment is found again as "the 7th run of this
//! instruction".

use crate::Error;
use crate::query::Analysis;
use crate::query::criterion::Seeds;
use ddst_bytecode::Insn;
use ddst_program::{Line, MethodId};
use ddst_replay::{OccurrenceId, TemplateId};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// The occurrences of one line at the woven level.
pub type Counterpart = (Line, BTreeSet<OccurrenceId>);

/// The programmer's instructions on the criteria's lines, numbered from 0.
type Instructions = FxHashMap<(MethodId, Insn), usize>;

/// The counterpart of each source line of the criteria. A line whose code has no line in the woven classes has none.
pub fn counterparts(
    source: &Analysis<'_>,
    woven: &Analysis<'_>,
    criteria: &[Seeds],
) -> Result<BTreeMap<Line, Counterpart>, Error> {
    let lines: FxHashSet<Line> = criteria.iter().flat_map(|seeds| &seeds.origins).map(|origin| origin.0).collect();
    let chosen: FxHashSet<OccurrenceId> = criteria.iter().flat_map(|seeds| &seeds.occurrences).copied().collect();
    let mut instructions = Instructions::default();
    for template in source.graph.templates().iter().filter(|it| it.line.is_some_and(|line| lines.contains(&line))) {
        let meanings = &source.representation.translation(template.method).meanings;
        for &insn in template.insns.iter().filter(|&&at| meanings[at].line.or(meanings[at].opens_join_point).is_some())
        {
            let number = instructions.len();
            instructions.entry((template.method, insn)).or_insert(number);
        }
    }

    let mut moments: FxHashMap<(usize, u64), Line> = FxHashMap::default();
    each_run(source, &instructions, |run, line, occurrence| {
        moments.extend(chosen.contains(&occurrence).then_some((run, line)));
    })?;
    let mut found: BTreeMap<Line, BTreeMap<Line, BTreeSet<OccurrenceId>>> = BTreeMap::new();
    each_run(woven, &instructions, |run, line, occurrence| {
        if let Some(&written) = moments.get(&run) {
            found.entry(written).or_default().entry(line).or_default().insert(occurrence);
        }
    })?;
    // The weaver may have put a few instructions of a line under a neighbour's number.
    let closest = |(written, mut as_run): (Line, BTreeMap<Line, _>)| {
        let same_number = as_run.keys().copied().find(|line| line.number == written.number);
        let line = same_number.or(as_run.keys().next().copied())?;
        Some((written, as_run.remove_entry(&line)?))
    };
    Ok(found.into_iter().filter_map(closest).collect())
}

/// Shows `visit` each run of one of the instructions that is on a line: the instruction with how often it has run so
/// far, the line, and the occurrence.
fn each_run(
    analysis: &Analysis<'_>,
    instructions: &Instructions,
    mut visit: impl FnMut((usize, u64), Line, OccurrenceId),
) -> Result<(), Error> {
    let (graph, templates) = (&analysis.graph, analysis.graph.templates());
    let held: IndexVec<TemplateId, Vec<usize>> = (templates.iter())
        .map(|it| it.insns.iter().filter_map(|&insn| instructions.get(&(it.method, insn)).copied()).collect())
        .collect();
    let mut runs = vec![0; instructions.len()];
    let (chunks, is_wanted) = (0..graph.outlines().len(), |template: TemplateId| !held[template].is_empty());
    graph.some_records(
        chunks,
        is_wanted,
        &mut runs,
        |_, _| true,
        |runs, _, record| {
            let head = record.head;
            for &instruction in &held[head.template] {
                runs[instruction] += 1;
                if let Some(line) = templates[head.template].line {
                    visit((instruction, runs[instruction]), line, head.occurrence);
                }
            }
        },
    )?;
    Ok(())
}
