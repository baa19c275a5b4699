//! Maps the nodes of a slice to source lines, and lists the declarations that go with them (rule 14).

use super::{Analysis, Query, Seeds};
use crate::answer::{Assumption, Direction, LineKind, Slice, SliceLine, UndeclaredMethod};
use crate::graph::{Deps, Tallies};
use crate::program::{Line, MethodId, dotted};
use crate::replay::{Sort, Statement};
use crate::translation::{Declaration, Place, Role, Translation};
use ddst_bytecode::Op;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// What a static node shows as.
pub(super) struct Appearance<'a> {
    pub translation: &'a Translation,
    /// The line whose code it is.
    pub line: Option<Line>,
    pub declarations: &'a [Declaration],
    pub doubt: Option<&'a String>,
    pub is_written: bool,
}

impl Appearance<'_> {
    pub fn kind(&self) -> LineKind {
        if self.translation.role == Role::Test { LineKind::Pointcut } else { LineKind::Statement }
    }
}

#[derive(Default)]
struct Listing {
    lines: FxHashMap<Line, SliceLine>,
    undeclared: BTreeMap<MethodId, (Declaration, u64)>,
}

impl Analysis<'_> {
    pub(super) fn appearance(&self, statement: Statement) -> Appearance<'_> {
        let translation = self.representation.translation(statement.method);
        let meaning = &translation.meanings[statement.insn];
        let application = |id| &translation.applications[id];
        let (line, declarations, doubt): (_, &[Declaration], _) = match statement.sort {
            Sort::Code | Sort::Assumed => (meaning.line, &[], None),
            Sort::Root => (meaning.opens_join_point, &[], None),
            Sort::Entry if matches!(translation.role, Role::Beneath { .. }) => (None, &[], None),
            Sort::Entry => (None, &translation.declarations, None),
            Sort::Pointcut(id) => (None, &application(id).pointcuts, application(id).doubt.as_ref()),
            Sort::Decision(Some(id)) => (None, &application(id).tests, application(id).doubt.as_ref()),
            Sort::Soften(id) => (
                None,
                &translation.softenings[id as usize].declarations,
                translation.softenings[id as usize].doubt.as_ref(),
            ),
            Sort::Hidden | Sort::Decision(None) => (None, &[], None),
        };
        let is_written = match statement.sort {
            Sort::Code | Sort::Assumed | Sort::Hidden => !meaning.is_generated,
            Sort::Entry => translation.has_written_entry,
            Sort::Pointcut(_) | Sort::Soften(_) => true,
            Sort::Root | Sort::Decision(_) => false,
        };
        Appearance {
            translation,
            line: line.map(|number| translation.line(number)),
            declarations,
            doubt: doubt.or(translation.doubt.as_ref()),
            is_written,
        }
    }

    /// Each static node of the slice, once for each template that holds it, with that template's count of records.
    pub(super) fn statements<'s>(&'s self, tallies: &'s Tallies) -> impl Iterator<Item = (Statement, u64)> + 's {
        self.graph.templates().iter().zip(tallies).filter(|(_, tally)| tally.nodes != 0).flat_map(
            |(template, tally)| {
                let in_slice =
                    template.nodes.iter().enumerate().filter(|(position, _)| tally.nodes >> position & 1 != 0);
                in_slice.map(|(_, node)| (node.statement, tally.records))
            },
        )
    }

    pub(super) fn to_slice(&self, query: &Query, seeds: &Seeds, tallies: &Tallies) -> Slice {
        let mut listing = Listing::default();
        let (mut nodes, mut written) = (FxHashSet::default(), 0);
        let (mut doubts, mut assumptions, mut methods) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
        for (statement, records) in self.statements(tallies) {
            let appearance = self.appearance(statement);
            if let Some(line) = appearance.line {
                self.list(
                    &mut listing,
                    line,
                    appearance.kind(),
                    &appearance.translation.member,
                    appearance.translation.is_in_advice,
                );
                methods.extend((methods.last() != Some(&statement.method)).then_some(statement.method));
                assumptions
                    .extend((statement.sort == Sort::Assumed).then(|| self.assumption(statement, line)).flatten());
            }
            appearance.declarations.iter().for_each(|declaration| self.declare(&mut listing, declaration, records));
            doubts.extend(appearance.doubt);
            if statement.sort != Sort::Hidden && nodes.insert(statement) {
                written += usize::from(appearance.is_written);
            }
        }
        // Backwards through control, each entry is a node of the slice. Otherwise the declarations are added here.
        if query.deps == Deps::Data || query.deps == Deps::All && query.direction == Direction::Forward {
            methods.sort();
            methods.dedup();
            let declarations = methods.iter().flat_map(|&method| &self.representation.translation(method).declarations);
            declarations.for_each(|declaration| self.declare(&mut listing, declaration, 0));
        }
        for (template, tally) in self.graph.templates().iter().zip(tallies) {
            let Some(line) = template.line else { continue };
            if let Some((_, origin)) =
                seeds.origins.iter().find(|origin| origin.0 == line).filter(|_| !listing.lines.contains_key(&line))
            {
                let translation = self.representation.translation(template.method);
                let listed =
                    self.list(&mut listing, line, LineKind::Statement, &translation.member, translation.is_in_advice);
                listed.occurrences = origin.occurrence.map_or(origin.occurrences, |_| 1);
            }
            // A line that also declares something has been counted for that.
            if let Some(listed) = (tally.occurrences > 0).then(|| listing.lines.get_mut(&line)).flatten() {
                listed.occurrences += tally.occurrences;
            }
        }

        let mut lines = Vec::from_iter(listing.lines);
        lines.sort_by_cached_key(|(line, _)| (self.file_ranks[line.file], line.number));
        let lines: Vec<SliceLine> = (lines.into_iter())
            .map(|(line, listed)| SliceLine {
                occurrences: listed.occurrences.min(self.executed.get(&line).copied().unwrap_or(u64::MAX)).max(1),
                ..listed
            })
            .collect();
        let gaps = self.gaps();
        let classes: FxHashSet<_> = nodes.iter().map(|statement| self.run.program.owner(statement.method)).collect();
        let unreadable = self.run.aspects.unreadable.iter().zip(self.run.unreadable_aspects());
        let unreadable = unreadable.filter(|((class, _), _)| classes.contains(class)).map(|(_, warning)| warning);
        Slice {
            level: self.representation.level,
            direction: query.direction,
            origins: seeds.origins.iter().map(|(_, origin)| origin.clone()).collect(),
            complete: gaps.is_empty(),
            warnings: gaps.into_iter().chain(unreadable).chain(doubts.into_iter().cloned()).collect(),
            lines,
            undeclared: listing
                .undeclared
                .into_iter()
                .filter_map(|(method, (declaration, count))| self.undeclared(method, declaration, count))
                .collect(),
            assumptions: assumptions.into_iter().collect(),
            executed_lines: self.executed.len() as u64,
            nodes: nodes.len() as u64,
            relevance: if nodes.is_empty() { 1.0 } else { written as f64 / nodes.len() as f64 },
        }
    }

    fn list<'l>(
        &self,
        listing: &'l mut Listing,
        line: Line,
        kind: LineKind,
        member: &str,
        is_in_advice: bool,
    ) -> &'l mut SliceLine {
        let fresh = || SliceLine {
            location: self.representation.location(line),
            kind,
            member: member.to_owned(),
            is_in_advice,
            occurrences: 0,
        };
        let listed = listing.lines.entry(line).or_insert_with(fresh);
        if (kind, std::cmp::Reverse(member)) > (listed.kind, std::cmp::Reverse(&listed.member)) {
            *listed = SliceLine { occurrences: listed.occurrences, ..fresh() };
        }
        listed
    }

    fn declare(&self, listing: &mut Listing, declaration: &Declaration, records: u64) {
        match declaration.place {
            // An advice's entry lists its pointcuts too, but they are counted where they are tested.
            Place::Line(line) => {
                let listed = self.list(listing, line, declaration.kind, &declaration.member, false);
                listed.occurrences = if declaration.kind == LineKind::Pointcut {
                    listed.occurrences.max(records)
                } else {
                    listed.occurrences + records
                };
            }
            Place::Method(method) => {
                listing.undeclared.entry(method).or_insert_with(|| (declaration.clone(), 0)).1 += records
            }
        }
    }

    pub(super) fn undeclared(
        &self,
        method: MethodId,
        declaration: Declaration,
        occurrences: u64,
    ) -> Option<UndeclaredMethod> {
        let program = self.representation.program;
        let (first, last) = (*self.spans[method].get_or_init(|| self.span(method)))?;
        Some(UndeclaredMethod {
            first_line: self.representation.location(self.representation.translation(method).line(first)),
            last_line: last,
            name: program.member(method).name.to_string(),
            member: declaration.member,
            kind: declaration.kind,
            occurrences: occurrences.max(1),
        })
    }

    /// The first and the last line of a method's body.
    fn span(&self, method: MethodId) -> Option<(u32, u32)> {
        let program = self.representation.program;
        // If around advice has taken the method's body, its lines went with that.
        let parts = program
            .methods_of(program.owner(method))
            .filter(|&part| part == method || program.member(part).access.has(ddst_bytecode::Access::SYNTHETIC));
        let parts = parts.map(|part| self.representation.translation(part)).filter(|part| part.home == method);
        let numbers: BTreeSet<u32> = parts.flat_map(Translation::lines).filter(|&number| number > 0).collect();
        Some((*numbers.first()?, *numbers.last()?))
    }

    fn assumption(&self, statement: Statement, line: Line) -> Option<Assumption> {
        let program = self.representation.program;
        let Op::Invoke(invoke) = program.body(statement.method)?.code.ops[statement.insn] else { return None };
        let class = program.class(program.owner(statement.method));
        let callee =
            class.bootstrap(invoke.method).map(|(factory, _)| factory).or(class.pool.member(invoke.method).ok())?;
        Some(Assumption {
            location: self.representation.location(line),
            callee: format!("{}.{}", dotted(callee.owner), callee.name),
        })
    }
}
