//! Maps the statements of a slice to source lines, and lists the declarations that go with them (rule 14).

mod libraries;
mod tallies;

use crate::query::Query;
use ddst_answer::{Assumption, Deps, Direction, Level, LineKind, Location, Origin, Slice, SliceLine, construct};
use ddst_aspectj::Representation;
use ddst_program::statement::{Omitted, Sort, Statement};
use ddst_program::translation::{Declaration, DeclaredAt};
use ddst_program::{Line, MethodId};
use ddst_replay::Summary;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// A listing collects the lines of a slice, and then becomes the [`Slice`]. A static one counts no occurrences.
pub struct Listing<'a> {
    representation: &'a Representation<'a>,
    pub lines: FxHashMap<Line, SliceLine>,
    undeclared: BTreeMap<MethodId, (Declaration, u64)>,
    nodes: FxHashSet<Statement>,
    written_nodes: usize,
    doubts: BTreeSet<&'a String>,
    assumptions: BTreeSet<Assumption>,
}

impl<'a> Listing<'a> {
    /// Each statement comes with how often it is in the slice, and may come more than once.
    pub fn of(
        representation: &'a Representation<'a>,
        query: &Query,
        statements: impl Iterator<Item = (Statement, u64)>,
    ) -> Self {
        let (lines, undeclared, nodes, doubts, assumptions) = Default::default();
        let mut listing = Listing { representation, lines, undeclared, nodes, written_nodes: 0, doubts, assumptions };
        let mut methods = Vec::new();
        for (statement, count) in statements {
            let appearance = representation.appearance(statement);
            if let Some(line) = appearance.line {
                let translation = appearance.translation;
                listing.list(line, appearance.kind(), &translation.member, translation.is_in_advice);
                methods.extend((methods.last() != Some(&statement.method)).then_some(statement.method));
                if statement.sort == Sort::Assumed {
                    listing.assumptions.extend(representation.assumption(statement, line));
                }
            }
            if let Sort::Omission { deed: Omitted::Unknown, .. } = statement.sort {
                let (translation, meaning) = (appearance.translation, appearance.translation.meanings[statement.insn]);
                let line = translation.line(meaning.line.unwrap_or(0));
                listing.assumptions.extend(representation.assumption(statement, line));
            }
            // The entry of the method counts, if the proxy gets that far.
            let count = if statement.sort == Sort::Proxied { 0 } else { count };
            appearance.declarations.iter().for_each(|declaration| listing.declare(declaration, count));
            listing.doubts.extend(appearance.doubt);
            if !statement.sort.is_hidden() && listing.nodes.insert(statement) {
                listing.written_nodes += usize::from(appearance.is_written);
            }
        }
        // Backwards through control, each entry is a node of the slice. Otherwise the declarations are added here.
        if query.deps == Deps::Data || query.deps == Deps::All && query.direction == Direction::Forward {
            methods.sort();
            methods.dedup();
            let declarations = methods.iter().flat_map(|&method| &representation.translation(method).declarations);
            declarations.for_each(|declaration| listing.declare(declaration, 0));
        }
        listing
    }

    /// Lists a criterion's line, which is code of `method`. `None` if it is listed already.
    pub fn add_criterion(&mut self, line: Line, method: MethodId) -> Option<&mut SliceLine> {
        let translation = self.representation.translation(method);
        let is_new = !self.lines.contains_key(&line);
        is_new.then(|| self.list(line, LineKind::Statement, &translation.member, translation.is_in_advice))
    }

    fn list(&mut self, line: Line, kind: LineKind, member: &str, is_in_advice: bool) -> &mut SliceLine {
        let fresh = || {
            construct!(SliceLine {
                location: self.representation.location(line),
                kind,
                member: member.to_owned(),
                is_in_advice,
                occurrences: 0,
                expression: None,
                generated: Vec::new(),
                values: Vec::new(),
                origin: self.representation.program.provenance(line.file),
            })
        };
        let listed = self.lines.entry(line).or_insert_with(fresh);
        if (kind, std::cmp::Reverse(member)) > (listed.kind, std::cmp::Reverse(&listed.member)) {
            let SliceLine { occurrences, expression, .. } = std::mem::replace(listed, fresh());
            (listed.occurrences, listed.expression) = (occurrences, expression);
        }
        listed
    }

    fn declare(&mut self, declaration: &Declaration, count: u64) {
        match declaration.place {
            // An advice's entry lists its pointcuts too, but they are counted where they are tested.
            DeclaredAt::Line(line) => {
                let listed = self.list(line, declaration.kind, &declaration.member, false);
                listed.expression = match (listed.expression.take(), &declaration.expression) {
                    // One line can state several, and so does line 0 if the file is not to be found.
                    (Some(known), Some(more)) if !known.split("; ").any(|part| part == more) => {
                        let parts = BTreeSet::from_iter(known.split("; ").chain([more.as_str()]));
                        Some(Vec::from_iter(parts).join("; "))
                    }
                    (known, more) => known.or(more.clone()),
                };
                listed.occurrences = if declaration.kind == LineKind::Pointcut {
                    listed.occurrences.max(count)
                } else {
                    listed.occurrences + count
                };
            }
            DeclaredAt::Method(method) => {
                self.undeclared.entry(method).or_insert_with(|| (declaration.clone(), 0)).1 += count
            }
        }
    }

    /// Those of a run's `gaps` that can have kept a line out of this slice.
    pub fn gaps_that_matter(&self, query: &Query, mut gaps: Vec<String>, summary: &Summary) -> Vec<String> {
        // A forward slice may lack the very place that a gap is at, and a chop may have cut it off.
        if query.direction == Direction::Backward && query.from.is_none() {
            gaps.retain(|gap| {
                let mut places = summary.local_problems.iter().filter(|problem| problem.1 == *gap).peekable();
                places.peek().is_none() || places.any(|problem| self.nodes.contains(&problem.0))
            });
        }
        gaps
    }

    /// `gaps` say why the slice may be incomplete.
    pub fn finish(mut self, query: &Query, origins: Vec<Origin>, gaps: Vec<String>, extent: Extent) -> Slice {
        let lists_annotations = query.direction == Direction::Backward && self.representation.level == Level::Source;
        let annotations =
            if lists_annotations { self.representation.annotations_read(&self.nodes) } else { Default::default() };
        annotations.declared.iter().for_each(|declaration| self.declare(declaration, 0));
        let Listing { representation, nodes, .. } = self;
        let mut lines = Vec::from_iter(self.lines);
        lines.sort_by_cached_key(|(line, _)| representation.rank(*line));
        let (program, aspects) = (representation.program, representation.aspects);
        let classes: FxHashSet<_> = nodes.iter().map(|statement| program.owner(statement.method)).collect();
        let unreadable = crate::run::unreadable_aspects(program, aspects, |class| classes.contains(&class));
        let (executed_lines, reachable_lines) = match extent {
            Extent::Executed(lines) | Extent::Uncounted(lines) => (lines as u64, None),
            Extent::Reachable(lines) => (0, Some(lines as u64)),
        };
        let from = query.from.as_ref().map(|from| Location { file: from.file.clone(), line: from.line });
        let unrelated = from.as_ref().filter(|_| nodes.is_empty());
        let unrelated = unrelated.map(|from| format!("no dependence leads between {from} and the criterion"));
        let unnumbered = origins.iter().find(|origin| origin.location.line == 0).map(|origin| {
            format!(
                "the criterion has no line number, so all such code counts as one line; compile {} with -g",
                origin.location.file
            )
        });
        let libraries =
            libraries::of(representation, lines.iter().map(|(line, _)| line.file).collect(), nodes.iter().copied());
        let least = u64::from(matches!(extent, Extent::Executed(_)));
        construct!(Slice {
            level: representation.level,
            direction: query.direction,
            deps: query.deps,
            origins,
            from,
            complete: gaps.is_empty(),
            warnings: gaps
                .into_iter()
                .chain(unreadable)
                .chain(self.doubts.into_iter().cloned())
                .chain(unrelated)
                .chain(unnumbered)
                .collect(),
            lines: lines
                .into_iter()
                .map(|(_, mut line)| {
                    line.occurrences = line.occurrences.max(least);
                    line
                })
                .collect(),
            undeclared: (self.undeclared.into_iter())
                .filter_map(|(method, (declaration, count))| representation.undeclared(
                    method,
                    declaration,
                    count.max(least)
                ))
                .collect(),
            annotations: annotations.written.into_iter().collect(),
            assumptions: self.assumptions.into_iter().collect(),
            left_state: Vec::new(),
            executed_lines,
            reachable_lines,
            nodes: nodes.len() as u64,
            relevance: if nodes.is_empty() { 1.0 } else { self.written_nodes as f64 / nodes.len() as f64 },
            suspects: None,
            libraries,
        })
    }
}

/// The extent is the number of lines that a slice is chosen from: those of a run, or those of a static graph.
#[derive(Clone, Copy)]
pub enum Extent {
    Executed(usize),
    /// The same, for a slice whose occurrences were not counted.
    Uncounted(usize),
    Reachable(usize),
}
