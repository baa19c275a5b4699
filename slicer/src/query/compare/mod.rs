//! The source-level slice against the woven one: how they differ and why, and AJANA's measures.

mod differences;

pub use differences::Levels;

use crate::query::criterion::Seeds;
use crate::query::{Analysis, Query};
use crate::{Error, Run};
use ddst_answer::{Comparison, Level, Measures, Slice, Survey, construct};
use ddst_engines::graph::MAX_CRITERIA;
use ddst_program::Line;
use ddst_replay::Statement;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Instant;

/// Holds the dependence graphs of one run at the source level and at the woven level, to compare their slices.
pub struct BothLevels<'a> {
    source: Arc<Analysis<'a>>,
    woven: Analysis<'a>,
    /// Where the woven level has each source line that it does not have under the same name.
    moved: BTreeMap<Line, Line>,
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
        let mut moved = BTreeMap::new();
        for template in source.graph.templates() {
            let Some(line) = template.line.filter(|line| !woven.executed.contains_key(line)) else { continue };
            let levels = Levels { source: &source.representation, woven: &woven.representation };
            if let Some(there) =
                levels.woven_lines(template.method, line).find(|woven_line| woven.executed.contains_key(woven_line))
            {
                moved.entry(line).or_insert(there);
            }
        }
        Ok(BothLevels { source, woven, moved })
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

    /// The same criterion at the woven level, where its line may be in another file.
    fn woven_seeds(&self, query: &Query, lines: impl Iterator<Item = Line>) -> Result<Seeds, Error> {
        let mut seeds = Seeds::default();
        for line in lines.map(|line| self.moved.get(&line).copied().unwrap_or(line)) {
            if !self.woven.executed.contains_key(&line) {
                return Err(Error::NotInWovenCode { location: self.woven.representation.location(line) });
            }
            self.woven.add_line(line, query, &mut seeds)?;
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
            let seeds = if query.at.is_empty() {
                self.woven.seeds(query)?
            } else {
                self.woven_seeds(query, source_seeds.origins.iter().map(|origin| origin.0))?
            };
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
        let lines: Vec<Line> = self
            .source
            .executed
            .keys()
            .copied()
            .filter(|line| self.moved.contains_key(line) || self.woven.executed.contains_key(line))
            .collect();
        let (mut means, mut warnings) = ([Measures::default(); 2], BTreeSet::new());
        let share = 1.0 / lines.len() as f64;
        for (done, written) in lines.chunks(MAX_CRITERIA).enumerate() {
            self.source.run.report("comparing", (done * MAX_CRITERIA) as f64 * share);
            let as_run: Vec<Line> = written.iter().map(|line| *self.moved.get(line).unwrap_or(line)).collect();
            for ((analysis, lines), mean) in
                [(&*self.source, written), (&self.woven, &as_run)].into_iter().zip(&mut means)
            {
                let (slices, seconds) = timed(|| analysis.slices_from(lines, query))?;
                mean.seconds += share * seconds;
                for slice in slices {
                    mean.lines += share * slice.lines.len() as f64;
                    mean.nodes += share * slice.nodes as f64;
                    mean.relevance += share * slice.relevance;
                    warnings.extend(slice.warnings);
                }
            }
        }
        if lines.is_empty() {
            return Err(Error::NothingRan);
        }
        let [source, woven] = means;
        Ok(construct!(Survey {
            criteria: lines.len() as u64,
            source,
            woven,
            complete: self.source.gaps().is_empty(),
            warnings: warnings.into_iter().collect(),
        }))
    }
}
