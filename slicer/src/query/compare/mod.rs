//! The source-level slice against the woven one: how they differ and why, and AJANA's measures.

mod counterparts;
mod differences;

pub use differences::Levels;

use crate::query::criterion::{Choice, Picker, Scope, SeedCollector, Seeds};
use crate::query::{Analysis, Occurrence, Query};
use crate::{Error, Run};
use counterparts::{Counterpart, counterparts};
use ddst_answer::{Comparison, Level, Measures, Slice, Survey, construct};
use ddst_engines::graph::MAX_CRITERIA;
use ddst_program::Line;
use ddst_replay::Statement;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

/// Holds the dependence graphs of one run at the source level and at the woven level, to compare their slices.
pub struct BothLevels<'a> {
    source: Arc<Analysis<'a>>,
    woven: Analysis<'a>,
}

impl Run {
    /// Builds the dependence graph at both levels.
    pub fn analyse_both_levels(&self) -> Result<BothLevels<'_>, Error> {
        BothLevels::beside(Arc::new(self.analyse(Level::Source)?))
    }
}

impl<'a> BothLevels<'a> {
    /// Adds the woven level to the `source` level.
    pub(crate) fn beside(source: Arc<Analysis<'a>>) -> Result<Self, Error> {
        let woven = source.run.analyse(Level::Woven)?;
        Ok(BothLevels { source, woven })
    }
}

pub(super) fn timed<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<(T, f64), Error> {
    let started = Instant::now();
    Ok((work()?, started.elapsed().as_secs_f64()))
}

impl BothLevels<'_> {
    /// As [`Analysis::gaps`].
    pub fn gaps(&self) -> Vec<String> {
        self.source.gaps()
    }

    /// Adds what the woven level has for the chosen occurrences of a source `line`.
    fn add_counterpart(&self, line: Line, found: &Counterpart, query: &Query, seeds: &mut Seeds) -> Result<(), Error> {
        let (source, (as_run, occurrences)) = (&self.source.representation, found);
        // The calls of a lambda are told apart by their numbers. Its scope leaves out all other code on the woven line.
        let picker = match Scope::of(source, line, query) {
            Some(scope) if !query.at.is_empty() => Picker::new(query.occurrence.into(), Some(scope)),
            scope => Picker::new(Choice::Exactly(occurrences.clone()), scope),
        };
        let collector = SeedCollector::new(&self.woven.representation, query).naming_as(source, query);
        self.woven.collect(*as_run, picker, collector, query, seeds)
    }

    /// The same criterion at the woven level, where its line may be in another file, and be shared with other code.
    fn woven_seeds(&self, query: &Query, source: &Seeds) -> Result<Seeds, Error> {
        // A failure or an output is the same event at both levels.
        if query.at.is_empty() && query.occurrence == Occurrence::Last && query.variable.is_none() {
            return self.woven.seeds(query);
        }
        let found = counterparts(&self.source, &self.woven, std::slice::from_ref(source))?;
        let mut seeds = Seeds::default();
        for (line, origin) in &source.origins {
            let absent = || Error::NotInWovenCode { location: origin.location.clone() };
            self.add_counterpart(*line, found.get(line).ok_or_else(absent)?, query, &mut seeds)?;
            if let Some((_, added)) = seeds.origins.last_mut() {
                (added.occurrence, added.reason) = (origin.occurrence.and(added.occurrence), origin.reason.clone());
            }
        }
        Ok(seeds)
    }

    /// `complete` may add to each slice what only the sources can tell, before the two are compared.
    pub fn compare(&self, query: &Query, complete: impl Fn(&mut Slice)) -> Result<Comparison, Error> {
        let ((source_seeds, mut source), source_seconds) = timed(|| {
            let seeds = self.source.seeds(query)?;
            let slice = self.source.slice_from(query, &seeds, |_| false)?;
            Ok((seeds, slice))
        })?;
        let ((seeds, sweep), woven_seconds) = timed(|| {
            let seeds = self.woven_seeds(query, &source_seeds)?;
            let sweep = self.woven.sweep(query, &seeds, false, |_| false)?;
            Ok((seeds, sweep))
        })?;
        let mut woven = self.woven.to_slice(query, &seeds, &sweep.tallies);
        complete(&mut source);
        complete(&mut woven);

        let levels = Levels { source: &self.source.representation, woven: &self.woven.representation };
        let without = |machinery| {
            let is_barrier = |statement: Statement| levels.machinery(statement) == Some(machinery);
            self.woven.slice_from(query, &seeds, is_barrier).map(|mut slice| {
                complete(&mut slice);
                slice
            })
        };
        let statements = self.woven.statements(&sweep.tallies).map(|(statement, _)| statement);
        let differences = levels.differences(&source, &woven, statements, without)?;
        Ok(construct!(Comparison { source, woven, seconds: [source_seconds, woven_seconds], differences }))
    }

    /// The mean measures of the slices from the last occurrence of each line that both levels have.
    pub fn survey(&self, query: &Query) -> Result<Survey, Error> {
        let lines: Vec<Line> = self.source.executed.keys().copied().collect();
        let (mut sums, mut warnings, mut criteria) = ([Measures::default(); 2], BTreeSet::new(), 0);
        for (done, lines) in lines.chunks(MAX_CRITERIA).enumerate() {
            self.source.run.report("comparing", (done * MAX_CRITERIA) as f64 / self.source.executed.len() as f64);
            let mut written = self.source.seeds_of_each(lines, query)?;
            let found = counterparts(&self.source, &self.woven, &written)?;
            written.retain(|seeds| found.contains_key(&seeds.origins[0].0));
            let counterpart = |written: &Seeds| {
                let (line, mut seeds) = (written.origins[0].0, Seeds::default());
                self.add_counterpart(line, &found[&line], query, &mut seeds).map(|()| seeds)
            };
            let as_run: Vec<Seeds> = written.par_iter().map(counterpart).collect::<Result<_, _>>()?;
            criteria += written.len() as u64;
            for ((analysis, seeds), sum) in [(&*self.source, written), (&self.woven, as_run)].iter().zip(&mut sums) {
                let (slices, seconds) = timed(|| analysis.slices_of(seeds, query))?;
                sum.seconds += seconds;
                for slice in slices {
                    sum.lines += slice.lines.len() as f64;
                    sum.nodes += slice.nodes as f64;
                    sum.relevance += slice.relevance;
                    warnings.extend(slice.warnings);
                }
            }
        }
        if criteria == 0 {
            return Err(Error::NothingRan);
        }
        let means = sums.map(|Measures { lines, nodes, relevance, seconds, .. }| {
            let [lines, nodes, relevance, seconds] =
                [lines, nodes, relevance, seconds].map(|sum| sum / criteria as f64);
            construct!(Measures { lines, nodes, relevance, seconds })
        });
        let [source, woven] = means;
        Ok(construct!(Survey {
            criteria,
            source,
            woven,
            complete: self.source.gaps().is_empty(),
            warnings: warnings.into_iter().collect(),
        }))
    }
}
