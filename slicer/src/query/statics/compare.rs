//! The source-level static slice against the woven one.

use super::{Seeds, StaticAnalysis};
use crate::Error;
use crate::query::Query;
use crate::query::compare::{Levels, timed};
use ddst_answer::{Comparison, Slice, StaticComparison, construct};
use ddst_program::Line;
use ddst_static::sdg::vertex::VertexId;
use std::collections::BTreeSet;

impl StaticAnalysis<'_> {
    /// This is the source level, and `woven` the woven level of the same program.
    ///
    /// `complete` may add to each slice what only the sources can tell, before the two are compared.
    pub fn compare(
        &self,
        woven: &StaticAnalysis<'_>,
        query: &Query,
        complete: impl Fn(&mut Slice),
    ) -> Result<StaticComparison, Error> {
        let levels = Levels { source: &self.world.representation, woven: &woven.world.representation };
        let completed = |mut slice| {
            complete(&mut slice);
            slice
        };
        let (source_slice, source_seconds) = timed(|| self.slice(query))?;
        let ((seeds, reached), woven_seconds) = timed(|| {
            let mut seeds = Seeds::default();
            for position in &query.at {
                let lines = woven.counterparts(levels, self.line_at(position)?)?;
                lines.into_iter().try_for_each(|line| woven.add_line(line, query, &mut seeds))?;
            }
            let reached = woven.traverse(query, &seeds, &[]);
            Ok((seeds, reached))
        })?;
        let (source_slice, woven_slice) = (completed(source_slice), completed(woven.to_slice(query, &seeds, &reached)));
        let without = |machinery| {
            let is_barrier = |&vertex: &VertexId| {
                woven.graph.statement(vertex).is_some_and(|statement| levels.machinery(statement) == Some(machinery))
            };
            let barriers: Vec<VertexId> = reached.vertices.iter().copied().filter(is_barrier).collect();
            Ok(completed(woven.to_slice(query, &seeds, &woven.traverse(query, &seeds, &barriers))))
        };
        let statements = reached.vertices.iter().filter_map(|&vertex| woven.graph.statement(vertex));
        let differences = levels.differences(&source_slice, &woven_slice, statements, without)?;
        let slices = construct!(Comparison {
            source: source_slice,
            woven: woven_slice,
            seconds: [source_seconds, woven_seconds],
            differences,
        });
        Ok(construct!(StaticComparison { slices, sizes: [self.size(), woven.size()] }))
    }

    /// Where this woven level has a source line. Each inlined copy of an advice has it under its own host's file name.
    fn counterparts(&self, levels: Levels<'_>, line: Line) -> Result<BTreeSet<Line>, Error> {
        let methods = self.graph.linked.procedures.iter().filter_map(|procedure| procedure.origin.method());
        let lines = methods.flat_map(|method| levels.woven_lines(method, line)).chain([line]);
        let lines: BTreeSet<Line> = lines.filter(|candidate| self.lines.contains_key(candidate)).collect();
        if lines.is_empty() { Err(Error::NotInWovenCode { location: levels.source.location(line) }) } else { Ok(lines) }
    }
}
