//! The source-level slice against the woven one: how they differ and why, and AJANA's measures.

use super::{Analysis, Query, Seeds};
use crate::answer::{Cause, Comparison, Difference, Level, LineKind, Location, Measures, Slice, Survey};
use crate::aspectj::{self, Machinery};
use crate::graph::MAX_CRITERIA;
use crate::program::Line;
use crate::replay::Statement;
use crate::translation::Place;
use crate::{Error, Run};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

/// One run at both levels.
pub struct BothLevels<'a> {
    source: Analysis<'a>,
    woven: Analysis<'a>,
    /// Where the woven level has each source line that it does not have under the same name.
    moved: BTreeMap<Line, Line>,
}

impl Run {
    /// Builds the dependence graph at both levels.
    pub fn analyse_both_levels(&self) -> Result<BothLevels<'_>, Error> {
        let (source, woven) = (self.analyse(Level::Source)?, self.analyse(Level::Woven)?);
        let mut moved = BTreeMap::new();
        for template in source.graph.templates() {
            let Some(line) = template.line.filter(|line| !woven.executed.contains_key(line)) else { continue };
            let (written, as_run) =
                (source.representation.translation(template.method), woven.representation.translation(template.method));
            let there = written
                .meanings
                .iter()
                .zip(&as_run.meanings)
                .filter(|(own, _)| own.line == Some(line.number))
                .filter_map(|(_, other)| other.line);
            if let Some(there) =
                there.map(|number| as_run.line(number)).find(|there| woven.executed.contains_key(there))
            {
                moved.entry(line).or_insert(there);
            }
        }
        Ok(BothLevels { source, woven, moved })
    }
}

fn timed<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<(T, f64), Error> {
    let started = Instant::now();
    Ok((work()?, started.elapsed().as_secs_f64()))
}

impl BothLevels<'_> {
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

        let mut statements: BTreeMap<Location, Vec<Statement>> = BTreeMap::new();
        for (statement, _) in self.woven.statements(&sweep.tallies) {
            let appearance = self.woven.appearance(statement);
            let declared = appearance
                .declarations
                .iter()
                .filter_map(|own| if let Place::Line(line) = own.place { Some(line) } else { None });
            appearance.line.into_iter().chain(declared).for_each(|line| {
                statements.entry(self.woven.representation.location(line)).or_default().push(statement)
            });
        }
        let without = |machinery| -> Result<BTreeSet<Location>, Error> {
            let is_barrier = |statement: Statement| self.machinery(statement) == Some(machinery);
            let mut slice = self.woven.slice_from(query, &seeds, is_barrier)?;
            complete(&mut slice);
            Ok(locations(&slice))
        };
        let (without_cflow, without_look_up) = (without(Machinery::ControlFlow)?, without(Machinery::LookUp)?);

        let (in_source, in_woven) = (locations(&source), locations(&woven));
        let mut differences = Vec::new();
        for location in in_woven.difference(&in_source) {
            let own = statements.get(location).map_or(&[][..], Vec::as_slice);
            let file = |statement: &Statement| {
                &self.source.run.program.files[self.source.representation.translation(statement.method).file]
            };
            let cause = match () {
                _ if aspectj::is_runtime(&location.file) => Cause::RuntimeLibrary,
                _ if !own.is_empty() && own.iter().all(|&statement| !self.woven.appearance(statement).is_written) => {
                    Cause::GlueLine
                }
                _ if own.iter().any(|statement| *file(statement) != location.file) => Cause::WrongFile,
                _ if own.iter().any(|&statement| self.has_other_line(statement, location)) => Cause::GlueLine,
                _ if !without_cflow.contains(location) => Cause::CflowCounter,
                _ if !without_look_up.contains(location) => Cause::AspectLookUp,
                _ => Cause::GeneratedCode,
            };
            differences.push(Difference { location: location.clone(), level: Level::Woven, cause });
        }
        let misfiled: BTreeSet<Location> =
            statements.values().flatten().filter_map(|&statement| self.misfiled(statement)).collect();
        for line in source.lines.iter().filter(|line| !in_woven.contains(&line.location)) {
            let cause = match line.kind {
                _ if misfiled.contains(&line.location) => Cause::WrongFile,
                LineKind::Statement => Cause::HiddenByWeaving,
                _ => Cause::Declaration,
            };
            differences.push(Difference { location: line.location.clone(), level: Level::Source, cause });
        }
        differences.sort_by(|a, b| a.location.cmp(&b.location));
        Ok(Comparison { source, woven, seconds: [source_seconds, woven_seconds], differences })
    }

    fn machinery(&self, statement: Statement) -> Option<Machinery> {
        aspectj::machinery(
            &self.source.run.program,
            self.source.representation.translation(statement.method),
            statement.method,
        )
    }

    /// Whether the programmer wrote a woven statement on another line than the one that it carries.
    fn has_other_line(&self, statement: Statement, location: &Location) -> bool {
        self.source.representation.translation(statement.method).meanings[statement.insn]
            .line
            .is_some_and(|line| line != location.line)
    }

    /// The true place of a woven statement that carries another file's name.
    fn misfiled(&self, statement: Statement) -> Option<Location> {
        let (written, as_run) = (
            self.source.representation.translation(statement.method),
            self.woven.representation.translation(statement.method),
        );
        let number = written.meanings[statement.insn].line.filter(|_| written.file != as_run.file)?;
        Some(self.source.representation.location(written.line(number)))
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
                [(&self.source, written), (&self.woven, &as_run)].into_iter().zip(&mut means)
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
        Ok(Survey {
            criteria: lines.len() as u64,
            source,
            woven,
            complete: self.source.gaps().is_empty(),
            warnings: warnings.into_iter().collect(),
        })
    }
}

fn locations(slice: &Slice) -> BTreeSet<Location> {
    slice.lines.iter().map(|line| line.location.clone()).collect()
}
