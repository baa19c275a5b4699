//! The lines of a dynamic slice, with how many occurrences of each it holds.

use super::{Extent, Listing};
use crate::query::criterion::Seeds;
use crate::query::{Analysis, Query};
use ddst_answer::Slice;
use ddst_engines::graph::Tallies;
use ddst_program::statement::Statement;

impl Analysis<'_> {
    /// Each static node of the slice, once for each template that holds it, with that template's count of records.
    pub(in crate::query) fn statements<'s>(
        &'s self,
        tallies: &'s Tallies,
    ) -> impl Iterator<Item = (Statement, u64)> + 's {
        self.graph.templates().iter().zip(tallies).filter(|(_, tally)| tally.nodes != 0).flat_map(
            |(template, tally)| {
                let in_slice =
                    template.nodes.iter().enumerate().filter(|(position, _)| tally.nodes >> position & 1 != 0);
                in_slice.map(|(_, node)| (node.statement, tally.records))
            },
        )
    }

    pub(in crate::query) fn to_slice(&self, query: &Query, seeds: &Seeds, tallies: &Tallies) -> Slice {
        let mut listing = Listing::of(&self.representation, query, self.statements(tallies));
        for (template, tally) in self.graph.templates().iter().zip(tallies) {
            let Some(line) = template.line else { continue };
            if let Some((_, origin)) = seeds.origins.iter().find(|origin| origin.0 == line)
                && let Some(listed) = listing.add_criterion(line, template.method)
            {
                listed.occurrences = origin.occurrence.map_or(origin.occurrences, |_| 1);
            }
            // A line that also declares something has been counted for that.
            if let Some(listed) = (tally.occurrences > 0).then(|| listing.lines.get_mut(&line)).flatten() {
                listed.occurrences += tally.occurrences;
            }
        }
        for (line, listed) in &mut listing.lines {
            listed.occurrences = listed.occurrences.min(self.executed.get(line).copied().unwrap_or(u64::MAX));
        }
        let origins = seeds.origins.iter().map(|(_, origin)| origin.clone()).collect();
        let gaps = listing.gaps_that_matter(query, self.gaps(), &self.graph.summary);
        let mut slice = listing.finish(query, origins, gaps, Extent::Executed(self.executed.len()));
        slice.warnings.extend(seeds.warnings.iter().cloned());
        slice.left_state = seeds.left_state.get().cloned().unwrap_or_default();
        slice
    }
}
