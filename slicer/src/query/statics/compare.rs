//! The source-level static slice against the woven one.

use super::{Seeds, StaticAnalysis};
use crate::Error;
use crate::query::Query;
use crate::query::compare::{Levels, timed};
use ddst_answer::{Comparison, Slice, StaticComparison, construct};
use ddst_program::{Line, MethodId};
use ddst_static::sdg::vertex::VertexId;
use std::collections::{BTreeMap, BTreeSet};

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
                for (line, methods) in woven.counterparts(levels, self.line_at(position)?)? {
                    woven.add_part_of_line(line, |method| methods.contains(&method), query, &mut seeds)?;
                }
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

    /// Where this woven level has a source line, and in which methods. Each inlined copy of an advice has it under its
    /// host's file name, where the host's own code may have the same number.
    fn counterparts(&self, levels: Levels<'_>, line: Line) -> Result<BTreeMap<Line, BTreeSet<MethodId>>, Error> {
        let mut lines: BTreeMap<Line, BTreeSet<MethodId>> = BTreeMap::new();
        for method in self.graph.linked.procedures.iter().filter_map(|procedure| procedure.origin.method()) {
            for as_run in levels.woven_lines(method, line).filter(|as_run| self.lines.contains_key(as_run)) {
                lines.entry(as_run).or_default().insert(method);
            }
        }
        if lines.is_empty() { Err(Error::NotInWovenCode { location: levels.source.location(line) }) } else { Ok(lines) }
    }
}
