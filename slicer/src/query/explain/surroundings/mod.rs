//! The occurrences of lines that one occurrence depends on directly, or directly affects; and the same for those.
//!
//! A *trail* is a dependence on its way from one line to the next, through nodes that are on no line. One walk over
//! the stored graph follows all trails, and ties two occurrences wherever one arrives.
//!
//! A tie names the very nodes at its far end, as a [`Focus`]. Arcs only lead to earlier nodes, so steps that go from focus
//! to focus never come round in a circle, although they may come to one line again for another of its values.

mod neighbourhood;
mod trails;
mod words;

use super::how::Operation;
use crate::Error;
use crate::query::criterion::{Choice, SeedCollector};
use crate::query::{Analysis, Query};
use ddst_answer::{Dependence, Direction, Focus, Neighbour, Provenance, Surroundings, Tie, ValueName};
use ddst_engines::graph::Record;
use ddst_replay::{NodeId, Source, Template};
use neighbourhood::{Cause, Effect, Neighbourhood, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use trails::{Backward, Forward};

/// What the records of the selected occurrence hold.
#[derive(Default)]
struct Selection {
    visit: Option<Visit>,
    /// The nodes that are code of its line.
    on_line: BTreeMap<NodeId, Operation>,
    /// What it ran under, and the nodes that its variables take their values from.
    taken: FxHashMap<NodeId, (Dependence, Effect)>,
    control: NodeId,
}

impl Selection {
    fn add(&mut self, analysis: &Analysis<'_>, record: Record<'_>) {
        let (head, template) = (record.head, &analysis.graph.templates()[record.head.template]);
        let effect = |source| analysis.effect(head.first_node, template, source);
        for (position, node) in (0u8..).zip(&template.nodes) {
            if template.nodes_on_line >> position & 1 != 0 {
                let id = head.first_node.plus(position);
                self.on_line.insert(id, Operation::of(id, node, template));
            }
        }
        for &(source, dependence) in template.accesses.iter().flat_map(|access| &access.value) {
            self.taken.entry(record.node(source)).or_insert((dependence, effect(source)));
        }
        if head.starts_occurrence {
            self.control = SeedCollector::control(head, template, |input| record.input(input));
            self.taken.insert(self.control, (Dependence::Control, Effect { node: head.first_node, read: None }));
            self.visit = Visit::of(head, template);
        }
    }
}

impl Analysis<'_> {
    /// The query names one occurrence of one line. Without a variable or a focus, the arguments on that line count too, since
    /// a user who comes from the callee wants to go on through them.
    ///
    /// If it `folds_libraries`, and the line is the user's, then so are its neighbours.
    pub(crate) fn surroundings(&self, query: &Query, folds_libraries: bool) -> Result<Surroundings, Error> {
        let (seeds, visit, Selection { on_line, taken, control, .. }) = self.selection(query)?;
        let is_whole_line = query.variable.is_none() && query.focus.is_none();
        let mut nodes = if is_whole_line { on_line.keys().copied().collect() } else { seeds };

        let folds_libraries = folds_libraries && self.run.program.provenance(visit.line.file) != Provenance::Library;
        let neighbourhood = if query.direction == Direction::Backward {
            nodes.extend((is_whole_line && query.deps.follows(Dependence::Control)).then_some(control));
            let mut walker = Backward::new(self, query.deps, folds_libraries, Neighbourhood::around(visit));
            for node in nodes {
                let unnamed = (Dependence::Value, Effect { node: visit.node, read: None });
                let (dependence, effect) = taken.get(&node).copied().unwrap_or(unnamed);
                walker.start(node, dependence, effect);
            }
            self.graph.walk_back(&mut walker)?;
            walker.neighbourhood
        } else {
            let mut walker = Forward::new(self, query.deps, folds_libraries, Neighbourhood::around(visit));
            nodes.into_iter().for_each(|node| walker.start(Cause { node, operation: on_line.get(&node).copied() }));
            self.graph.walk_on(visit.node, &mut walker)?;
            walker.neighbourhood
        };
        self.describe(neighbourhood, query.direction)
    }

    /// What the values of the query's focus are in the source, each once.
    pub(crate) fn focus_names(&self, query: &Query) -> Result<Vec<ValueName>, Error> {
        let Some(focus) = &query.focus else { return Ok(Vec::new()) };
        let mut names = Vec::new();
        for operation in self.selection(query)?.2.on_line.values().filter(|it| focus.contains(it.node.0)) {
            let name = operation.name(&self.representation);
            names.extend((!names.contains(&name)).then_some(name));
        }
        Ok(names)
    }

    /// The nodes that the query's slice starts from, and its one occurrence.
    fn selection(&self, query: &Query) -> Result<(Vec<NodeId>, Visit, Selection), Error> {
        let seeds = self.seeds(query)?;
        let ([(line, _)], &[occurrence]) = (&seeds.origins[..], &seeds.occurrences[..]) else {
            return Err(Error::NotOneOccurrence);
        };
        let mut selection = Selection::default();
        self.each_record_of(*line, &Choice::Exactly([occurrence].into()), |record| selection.add(self, record))?;
        Ok((seeds.nodes.iter().collect(), selection.visit.ok_or(Error::NotOneOccurrence)?, selection))
    }

    /// Replays the run for what [`Analysis::surroundings`] needs beside the graph, so that no question has to wait.
    pub(crate) fn prepare_surroundings(&self) {
        self.timeline();
    }

    /// The end of an arc from `source`, with the instruction that reads it as a variable.
    fn effect(&self, node: NodeId, template: &Template, source: Source) -> Effect {
        let body = self.run.program.body(template.method);
        let reads = template.accesses.iter().filter(|access| access.value.contains(&(source, Dependence::Value)));
        let read = reads
            .map(|access| access.insn)
            .find(|&insn| body.is_some_and(|body| body.code.ops[insn].result().is_some()));
        Effect { node, read: read.map(|insn| (template.method, insn)) }
    }

    fn describe(&self, neighbourhood: Neighbourhood, direction: Direction) -> Result<Surroundings, Error> {
        let numbers = self.numbers_of(neighbourhood.visits.iter().map(|visit| (visit.line, visit.occurrence)))?;
        let neighbour = |(position, visit): (usize, &Visit)| {
            let translation = self.representation.translation(visit.method);
            Neighbour {
                location: self.representation.location(visit.line),
                member: translation.member.clone(),
                is_in_advice: translation.is_in_advice,
                occurrence: numbers.get(&visit.occurrence).copied().unwrap_or(0),
                occurrences: self.executed.get(&visit.line).copied().unwrap_or(0),
                thread: self.run.thread_name(self.timeline().calls.thread_of(visit.node)),
                unlisted: neighbourhood.unlisted_after(position),
            }
        };
        let ties = self.ties(&neighbourhood, direction)?;
        let neighbours = neighbourhood.visits.iter().enumerate().map(neighbour).collect();
        // The timeline comes from a replay.
        self.run.check_unchanged()?;
        Ok(Surroundings { direction, neighbours, ties, is_truncated: neighbourhood.is_truncated() })
    }

    /// Links that join the same two visits, and are put in the same words, make one tie.
    fn ties(&self, neighbourhood: &Neighbourhood, direction: Direction) -> Result<Vec<Tie>, Error> {
        let mut ties: Vec<Tie> = Vec::new();
        for link in &neighbourhood.links {
            // The walk meets the nodes nearest to the selection first, so the first link bounds those that are left out.
            let NodeId(node) = if direction == Direction::Backward { link.cause.node } else { link.effect.node };
            let focus = match neighbourhood.lacks_links(link.near, link.far) {
                false => Focus::Nodes(vec![node]),
                true if direction == Direction::Backward => Focus::UpTo(node),
                true => Focus::From(node),
            };
            let tie = self.tie(link, focus)?;
            let is_same = |known: &&mut Tie| (known.near, known.far, &known.how) == (tie.near, tie.far, &tie.how);
            let Some(known) = ties.iter_mut().find(is_same) else {
                ties.push(tie);
                continue;
            };
            // A receiver is data to its method, and control too, since it chose the method. That is said once.
            known.kind = known.kind.max(tie.kind);
            known.is_address &= tie.is_address;
            if let Focus::Nodes(nodes) = &mut known.focus
                && let Err(place) = nodes.binary_search(&node)
            {
                nodes.insert(place, node);
            }
        }
        Ok(ties)
    }
}
