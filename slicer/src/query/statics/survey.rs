//! AJANA's measures of a static graph: its size, and the means over the slices from every line.

use super::StaticAnalysis;
use crate::Error;
use crate::query::Query;
use ddst_answer::{Deps, GraphSize, Measures, StaticSurvey, construct};
use ddst_program::Line;
use ddst_program::statement::Sort;
use ddst_static::sdg::TwoPhaseSlice;
use ddst_static::sdg::vertex::{ArcKind, VertexId};
use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::time::Instant;

/// What a vertex adds to a slice's measures. Listing each slice would take far longer than finding it.
#[derive(Clone, Copy)]
struct Weight {
    /// Numbers the distinct statements.
    statement: u32,
    /// Numbers the lines.
    line: Option<u32>,
    is_written: bool,
}

impl StaticAnalysis<'_> {
    pub fn size(&self) -> GraphSize {
        let mut size = construct!(GraphSize {
            procedures: self.graph.linked.procedures.len() as u64,
            lines: self.lines.len() as u64,
            vertices: self.graph.vertices.len() as u64,
            summary_edges: self.graph.summaries(Deps::All).iter().count() as u64,
            seconds: self.seconds,
            flow_edges: 0,
            control_edges: 0,
            data_edges: 0,
        });
        for (_, _, kind) in self.graph.arcs.iter() {
            *(if kind.is_followed(Deps::Data) { &mut size.data_edges } else { &mut size.control_edges }) += 1;
            // A call has one edge to its target and one back.
            size.flow_edges += 2 * u64::from(matches!(kind, ArcKind::Call | ArcKind::Pointing));
        }
        for procedure in &self.graph.linked.procedures {
            let statements = procedure.operations.iter().filter(|operation| operation.sort != Sort::Hidden).count();
            let forks = procedure.blocks.iter().filter(|block| !block.operations.is_empty());
            size.flow_edges += (statements
                + forks.map(|block| block.successors.len().saturating_sub(1) + block.handlers.len()).sum::<usize>())
                as u64;
        }
        size
    }

    /// The mean measures of the slices from every line. Their `lines` are those of statements, without declarations.
    pub fn survey(&self, query: &Query) -> Result<StaticSurvey, Error> {
        let (weights, lines): (_, Vec<Line>) = (self.weights(), self.lines.keys().copied().collect());
        self.graph.summaries(query.deps);
        let start = || {
            (TwoPhaseSlice::new(&self.graph, query.direction, query.deps), FixedBitSet::with_capacity(weights.len()))
        };
        let measure = |(reached, statements): &mut (TwoPhaseSlice<'_>, FixedBitSet),
                       (position, &line): (usize, &Line)| {
            let started = Instant::now();
            let seeds = self.seeds_of(&[line], query)?;
            reached.clear();
            self.spread(reached, query, &seeds);
            let seconds = started.elapsed().as_secs_f64();
            let (mut in_slice, mut nodes, mut written) = (FixedBitSet::with_capacity(lines.len()), 0, 0);
            in_slice.insert(position);
            statements.clear();
            for weight in reached
                .vertices
                .iter()
                .filter_map(|&vertex| weights[vertex])
                .filter(|weight| !statements.put(weight.statement as usize))
            {
                (nodes, written) = (nodes + 1, written + u32::from(weight.is_written));
                in_slice.extend(weight.line.map(|line| line as usize));
            }
            let relevance = if nodes == 0 { 1.0 } else { f64::from(written) / f64::from(nodes) };
            Ok(construct!(Measures { lines: in_slice.count_ones(..) as f64, nodes: nodes.into(), relevance, seconds }))
        };
        let all: Vec<Measures> = lines.par_iter().enumerate().map_init(start, measure).collect::<Result<_, Error>>()?;
        let count = all.len().max(1) as f64;
        let mean = |of: fn(&Measures) -> f64| all.iter().map(of).sum::<f64>() / count;
        let means = construct!(Measures {
            lines: mean(|slice| slice.lines),
            nodes: mean(|slice| slice.nodes),
            relevance: mean(|slice| slice.relevance),
            seconds: mean(|slice| slice.seconds),
        });
        Ok(construct!(StaticSurvey {
            level: self.world.representation.level,
            size: self.size(),
            means,
            share: means.lines / count,
            complete: self.gaps.is_empty(),
            warnings: self.all_warnings(),
        }))
    }

    fn weights(&self) -> IndexVec<VertexId, Option<Weight>> {
        let (lines, mut statements): (FxHashMap<Line, u32>, _) =
            (self.lines.keys().copied().zip(0..).collect(), FxHashMap::default());
        let weigh = |vertex| {
            let (statement, next) = (self.graph.statement(vertex)?, statements.len() as u32);
            let appearance = self.world.representation.appearance(statement);
            let line = appearance.line.and_then(|line| lines.get(&line).copied());
            Some(Weight {
                statement: *statements.entry(statement).or_insert(next),
                line,
                is_written: appearance.is_written,
            })
        };
        self.graph.vertices.indices().map(weigh).collect()
    }
}
