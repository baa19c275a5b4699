//! One file's part of the selection: which of its units are kept, and which needs of the run fall on its lines.

use crate::needs::{Aspect, ContextId, Need, NeedId, Needs};
use crate::project::{Project, SourceId};
use crate::syntax::{FILE, Kind, Syntax, UnitId};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

/// Holds what the run says about one file, and what is kept of that file so far.
#[derive(Default)]
pub struct FileSelection<'a> {
    pub is_kept: IndexVec<UnitId, bool>,
    /// For each unit, the last one kept within it.
    pub last_kept: IndexVec<UnitId, UnitId>,
    pub units_on_line: FxHashMap<u32, Vec<UnitId>>,
    /// The lines that ran, each with its need in every context that it ran in.
    pub lines: FxHashMap<u32, Vec<(ContextId, NeedId)>>,
    /// The lines with kept code, which must do again what it did.
    pub running: Vec<u32>,
    /// For the class of each aspect in the file, the need for its instances.
    pub instances: Vec<(&'a str, NeedId)>,
    /// The statements that ended abruptly.
    pub exits: Vec<Exit>,
    pub names: FxHashSet<&'a str>,
    pub visible_packages: Vec<&'a str>,
}

/// A statement that ended abruptly in the run, by a `return` or an exception.
#[derive(Clone, Copy)]
pub struct Exit {
    pub statement: UnitId,
    /// The construct whose rest it skipped.
    pub scope: UnitId,
    pub context: ContextId,
}

/// Whether, without `exit`, kept code in `scope` would run that did not: later code, or another turn of a loop.
pub fn skips_kept_code(syntax: &Syntax, in_file: &FileSelection<'_>, exit: UnitId, scope: UnitId) -> bool {
    let mut between = syntax.ancestry(exit).take_while(|&outer| outer != scope);
    in_file.last_kept[scope] > exit
        || between.any(|outer| syntax.units[outer].kind == Kind::Loop && in_file.is_kept[outer])
}

/// Whether calls on a line may still be made. A header makes some unasked, such as that of `super()`.
pub fn may_run(syntax: &Syntax, in_file: &FileSelection<'_>, line: u32) -> bool {
    let is_there = |&unit: &UnitId| match syntax.units[unit].kind {
        Kind::Variable => syntax.children(unit).any(|initialiser| in_file.is_kept[initialiser]),
        _ => in_file.is_kept[unit],
    };
    in_file.units_on_line.get(&line).is_none_or(|units| units.iter().any(is_there))
}

/// For each file, a selection in which nothing is kept yet.
pub fn empty_selections<'a>(project: &'a Project, needs: &'a Needs) -> IndexVec<SourceId, FileSelection<'a>> {
    let mut per_file: IndexVec<SourceId, FileSelection<'a>> = IndexVec::new();
    for file in &project.files {
        let count = file.syntax.units.len();
        let mut in_file = FileSelection {
            is_kept: index_vec![false; count],
            last_kept: index_vec![FILE; count],
            ..FileSelection::default()
        };
        in_file.visible_packages = file.visible_packages().collect();
        for (id, unit) in file.syntax.units.iter_enumerated() {
            unit.lines.iter().for_each(|&line| in_file.units_on_line.entry(line).or_default().push(id));
        }
        per_file.push(in_file);
    }
    for (id, need) in needs.all.iter_enumerated() {
        let source_of = |file: &String| project.by_name.get(file).copied();
        match need {
            Need::Line(at, context) => source_of(&at.file)
                .into_iter()
                .for_each(|source| per_file[source].lines.entry(at.line).or_default().push((*context, id))),
            Need::Instances(Aspect { file, class }) => {
                source_of(file).into_iter().for_each(|source| per_file[source].instances.push((class, id)))
            }
            _ => {}
        }
    }
    for (file, in_file) in project.files.iter().zip(&mut per_file) {
        for (id, unit) in file.syntax.units.iter_enumerated().filter(|(_, unit)| unit.is_return) {
            let occasions = unit.lines.iter().filter_map(|line| in_file.lines.get(line)).flatten();
            in_file.exits.extend(occasions.map(|&(context, _)| Exit {
                statement: id,
                scope: file.syntax.host(id),
                context,
            }));
        }
    }
    for interruption in &needs.interruptions {
        let Some(&file) = project.by_name.get(&interruption.at.file) else { continue };
        let (syntax, in_file) = (&project.files[file].syntax, &mut per_file[file]);
        for &unit in in_file.units_on_line.get(&interruption.at.line).into_iter().flatten() {
            let host = syntax.host(unit);
            let handles = |&outer: &UnitId| {
                syntax.units[outer]
                    .handlers
                    .clone()
                    .zip(interruption.handler)
                    .is_some_and(|(lines, line)| lines.contains(&line))
            };
            let scope = syntax.ancestry(unit).take_while(|&outer| outer != host).filter(handles).last().unwrap_or(host);
            if matches!(syntax.units[unit].kind, Kind::Statement | Kind::Loop | Kind::Try | Kind::Initialiser) {
                in_file.exits.push(Exit { statement: unit, scope, context: interruption.context });
            }
        }
    }
    per_file
}
