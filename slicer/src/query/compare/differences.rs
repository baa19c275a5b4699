//! Why a line is in the slice of one level and not in that of the other.

use crate::Error;
use ddst_answer::{Cause, Difference, Level, LineKind, Location, Slice, construct};
use ddst_aspectj::{self as aspectj, Machinery, Representation};
use ddst_program::statement::Statement;
use ddst_program::translation::DeclaredAt;
use ddst_program::{Line, MethodId};
use std::collections::{BTreeMap, BTreeSet};

/// The source-level and the woven representation of one program, which together explain a difference in slices.
#[derive(Clone, Copy)]
pub struct Levels<'a> {
    pub source: &'a Representation<'a>,
    pub woven: &'a Representation<'a>,
}

impl<'a> Levels<'a> {
    /// The lines that the woven level gives to what `method` has of a source line, with repeats.
    pub fn woven_lines(self, method: MethodId, line: Line) -> impl Iterator<Item = Line> + 'a {
        let (written, as_run) = (self.source.translation(method), self.woven.translation(method));
        let pairs = written.meanings.iter().zip(&as_run.meanings);
        let there = pairs.filter(move |(meaning, _)| meaning.line.map(|number| written.line(number)) == Some(line));
        there.filter_map(|(_, other)| other.line).map(|number| as_run.line(number))
    }

    /// `without` gives the woven slice as it would be if nothing depended on some machinery.
    pub fn differences(
        &self,
        source: &Slice,
        woven: &Slice,
        woven_statements: impl Iterator<Item = Statement>,
        without: impl Fn(Machinery) -> Result<Slice, Error>,
    ) -> Result<Vec<Difference>, Error> {
        let mut statements: BTreeMap<Location, Vec<Statement>> = BTreeMap::new();
        for statement in woven_statements {
            let appearance = self.woven.appearance(statement);
            let declared = appearance.declarations.iter().filter_map(|declaration| {
                if let DeclaredAt::Line(line) = declaration.place { Some(line) } else { None }
            });
            appearance
                .line
                .into_iter()
                .chain(declared)
                .for_each(|line| statements.entry(self.woven.location(line)).or_default().push(statement));
        }
        let (in_source, in_woven) = (locations(source), locations(woven));
        // Each costs a sweep, and explains only what the woven slice adds.
        let without = |machinery| match in_woven.is_subset(&in_source) {
            true => Ok(BTreeSet::new()),
            false => without(machinery).map(|slice| locations(&slice)),
        };
        let (without_cflow, without_look_up) = (without(Machinery::ControlFlow)?, without(Machinery::LookUp)?);

        let without_proxies =
            aspectj::proxies::are_in(self.source.program).then(|| without(Machinery::Proxy)).transpose()?;

        let mut differences = Vec::new();
        for location in in_woven.difference(&in_source) {
            let on_line = statements.get(location).map_or(&[][..], Vec::as_slice);
            let file =
                |statement: &Statement| &self.source.program.files[self.source.translation(statement.method).file];
            let cause = match () {
                _ if aspectj::is_runtime(&location.file) => Cause::RuntimeLibrary,
                _ if aspectj::proxies::is_machinery(&location.file) => Cause::ProxyCode,
                _ if without_proxies.as_ref().is_some_and(|without| !without.contains(location)) => Cause::ThroughProxy,
                _ if !on_line.is_empty()
                    && on_line.iter().all(|&statement| !self.woven.appearance(statement).is_written) =>
                {
                    Cause::GlueLine
                }
                _ if on_line.iter().any(|statement| *file(statement) != location.file) => Cause::WrongFile,
                _ if on_line.iter().any(|&statement| self.has_other_line(statement, location)) => Cause::GlueLine,
                _ if !without_cflow.contains(location) => Cause::CflowCounter,
                _ if !without_look_up.contains(location) => Cause::AspectLookUp,
                _ => Cause::GeneratedCode,
            };
            differences.push(construct!(Difference { location: location.clone(), level: Level::Woven, cause }));
        }
        let misfiled: BTreeSet<Location> =
            statements.values().flatten().filter_map(|&statement| self.misfiled(statement)).collect();
        for line in source.lines.iter().filter(|line| !in_woven.contains(&line.location)) {
            let cause = match line.kind {
                _ if misfiled.contains(&line.location) => Cause::WrongFile,
                LineKind::Statement => Cause::HiddenByWeaving,
                _ => Cause::Declaration,
            };
            differences.push(construct!(Difference { location: line.location.clone(), level: Level::Source, cause }));
        }
        differences.sort_by(|a, b| a.location.cmp(&b.location));
        Ok(differences)
    }

    pub fn machinery(&self, statement: Statement) -> Option<Machinery> {
        aspectj::machinery(self.source.program, self.source.translation(statement.method), statement.method)
    }

    /// Whether the programmer wrote a woven statement on another line than the one that it carries.
    fn has_other_line(&self, statement: Statement, location: &Location) -> bool {
        self.source.translation(statement.method).meanings[statement.insn]
            .line
            .is_some_and(|line| line != location.line)
    }

    /// The true place of a woven statement that carries another file's name.
    fn misfiled(&self, statement: Statement) -> Option<Location> {
        let (written, as_run) = (self.source.translation(statement.method), self.woven.translation(statement.method));
        let number = written.meanings[statement.insn].line.filter(|_| written.file != as_run.file)?;
        Some(self.source.location(written.line(number)))
    }
}

fn locations(slice: &Slice) -> BTreeSet<Location> {
    slice.lines.iter().map(|line| line.location.clone()).collect()
}
