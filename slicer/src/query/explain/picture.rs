//! A slice as the 2008 paper draws it: a vertex for each occurrence of a line, and classified arcs.

use super::timeline::Timeline;
use crate::Error;
use crate::query::criterion::Seeds;
use crate::query::{Analysis, Query};
use ddst_answer::{ArcKind, Direction, Level, LineKind, Location, SliceGraph, Vertex, construct};
use ddst_engines::graph::{Marking, Marks, Outline, Record};
use ddst_program::translation::Role;
use ddst_replay::{Dependence, NodeId, OccurrenceId, Sort, Statement};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::ops::Range;

/// Graphviz lays out this many records in a moment, and a person can still find their way in them.
const MAX_RECORDS: usize = 500;

/// A vertex that a node is, or that it stands for if it is on no line.
#[derive(Clone, Copy)]
struct Cause {
    vertex: usize,
    node: NodeId,
    was_false: bool,
}

/// Builds the vertices and arcs of the picture from the records near the criterion.
struct PictureBuilder<'a> {
    analysis: &'a Analysis<'a>,
    query: &'a Query,
    marks: &'a Marks,
    origins: &'a [OccurrenceId],
    window: Range<u64>,
    timeline: Timeline,
    vertices: Vec<Vertex>,
    arcs: BTreeSet<(usize, usize, ArcKind)>,
    causes: FxHashMap<NodeId, Vec<Cause>>,
    by_occurrence: FxHashMap<OccurrenceId, usize>,
    counts: FxHashMap<(Location, Option<&'static str>), u64>,
}

impl Analysis<'_> {
    pub(in crate::query) fn picture(&self, query: &Query, seeds: &Seeds, marks: &Marks) -> Result<SliceGraph, Error> {
        let (window, is_truncated) = self.window(query.direction, marks)?;
        let (vertices, arcs, causes, by_occurrence, counts) = Default::default();
        let (origins, timeline) = (&seeds.occurrences, Timeline::of(self, window.clone()));
        self.run.check_unchanged()?;
        let mut builder = PictureBuilder {
            analysis: self,
            query,
            marks,
            origins,
            window,
            timeline,
            vertices,
            arcs,
            causes,
            by_occurrence,
            counts,
        };
        let is_wanted = |builder: &PictureBuilder<'_>,
                         Outline { nodes, oldest_occurrence, occurrences, .. }: &Outline| {
            let has_marks = marks.any_near(nodes.start.max(builder.window.start)..nodes.end.min(builder.window.end));
            has_marks || origins.iter().any(|origin| (*oldest_occurrence..occurrences.end).contains(&origin.0))
        };
        let chunks = 0..self.graph.outlines().len();
        self.graph.some_records(
            chunks,
            |_| true,
            &mut builder,
            is_wanted,
            |builder, _, record| builder.add_record(record),
        )?;
        if self.shows_values(query) {
            // The slice has the same warnings.
            for (occurrence, values) in
                self.values_at(builder.by_occurrence.keys().copied().collect(), &mut Vec::new())?
            {
                builder.vertices[builder.by_occurrence[&occurrence]].values = Some(values);
            }
        }
        Ok(construct!(SliceGraph {
            vertices: builder.vertices,
            arcs: builder.arcs.into_iter().collect(),
            is_truncated
        }))
    }

    /// The nodes of the records nearest to the criterion, and whether that leaves any out.
    fn window(&self, direction: Direction, marks: &Marks) -> Result<(Range<u64>, bool), Error> {
        let is_backward = direction == Direction::Backward;
        let mut chunks: Vec<usize> = (0..self.graph.outlines().len()).collect();
        if is_backward {
            chunks.reverse();
        }
        let mut nearest: Vec<u64> = Vec::new();
        let is_wanted = |nearest: &Vec<u64>, outline: &Outline| {
            nearest.len() <= MAX_RECORDS && marks.any_near(outline.nodes.clone())
        };
        self.graph.some_records(
            chunks.into_iter(),
            |_| true,
            &mut nearest,
            is_wanted,
            |nearest, _, Record { head, .. }| {
                nearest.extend((marks.bits(head.first_node.0, head.node_count) != 0).then_some(head.first_node.0))
            },
        )?;
        nearest.sort_by(|a, b| if is_backward { b.cmp(a) } else { a.cmp(b) });
        Ok(match nearest.get(MAX_RECORDS) {
            None => (0..u64::MAX, false),
            Some(_) if is_backward => (nearest[MAX_RECORDS - 1]..u64::MAX, true),
            Some(&beyond) => (0..beyond, true),
        })
    }
}

impl PictureBuilder<'_> {
    fn add_vertex(
        &mut self,
        location: Location,
        kind: LineKind,
        member: &str,
        placeholder: Option<&'static str>,
        is_origin: bool,
    ) -> usize {
        let occurrence =
            self.counts.entry((location.clone(), placeholder)).and_modify(|count| *count += 1).or_insert(1);
        self.vertices.push(construct!(Vertex {
            location,
            kind,
            member: member.to_owned(),
            occurrence: *occurrence,
            placeholder,
            is_origin,
            values: None,
        }));
        self.vertices.len() - 1
    }

    fn line_vertex(&mut self, statement: Statement, occurrence: OccurrenceId, location: Location) -> usize {
        let appearance = self.analysis.representation.appearance(statement);
        self.by_occurrence.get(&occurrence).copied().unwrap_or_else(|| {
            let vertex = self.add_vertex(
                location,
                appearance.kind(),
                &appearance.translation.member,
                None,
                self.origins.contains(&occurrence),
            );
            self.by_occurrence.insert(occurrence, vertex);
            vertex
        })
    }

    /// `None` for a node that shows as nothing.
    fn vertex(&mut self, statement: Statement, occurrence: OccurrenceId) -> Option<usize> {
        let (analysis, appearance) = (self.analysis, self.analysis.representation.appearance(statement));
        let (representation, translation) = (&analysis.representation, appearance.translation);
        let placeholder = match statement.sort {
            Sort::Root => Some("ph_root"),
            Sort::Decision(Some(_)) => Some("ph_decision"),
            Sort::Entry
                if matches!(translation.role, Role::Beneath { .. }) && representation.level == Level::Source =>
            {
                Some("ph_proceed")
            }
            _ => None,
        };
        let first_line = || {
            translation
                .lines()
                .next()
                .or(translation.moved_from_line())
                .map(|number| representation.location(translation.line(number)))
        };
        match (appearance.line.map(|line| representation.location(line)), appearance.declarations.first()) {
            (Some(location), _) if placeholder.is_none() => Some(self.line_vertex(statement, occurrence, location)),
            (_, Some(declaration)) => {
                let location = representation.location_of(declaration)?;
                Some(self.add_vertex(location, declaration.kind, &declaration.member, placeholder, false))
            }
            (location, None) => Some(self.add_vertex(
                location.or_else(first_line)?,
                LineKind::Statement,
                &translation.member,
                Some(placeholder?),
                false,
            )),
        }
    }

    fn connect(&mut self, from: NodeId, dependence: Dependence, to: usize, effect: NodeId) {
        let is_woven = |vertex: usize| self.vertices[vertex].placeholder.is_some_and(|name| name != "ph_decision");
        for cause in self.causes.get(&from).into_iter().flatten().filter(|cause| cause.vertex != to) {
            let kind = match dependence {
                Dependence::Weaving => ArcKind::Weaving,
                Dependence::Potential => ArcKind::Potential,
                Dependence::Control if self.vertices[to].placeholder == Some("ph_proceed") && !cause.was_false => {
                    ArcKind::Weaving
                }
                Dependence::Control if cause.was_false && !is_woven(cause.vertex) => ArcKind::ControlFalse,
                Dependence::Control => ArcKind::ControlTrue,
                _ if self.timeline.is_carried(cause.node, effect) => ArcKind::DataLoopCarried,
                _ => ArcKind::DataLoopIndependent,
            };
            self.arcs.insert((cause.vertex, to, kind));
        }
    }

    fn add_record(&mut self, record: Record<'_>) {
        let (analysis, head) = (self.analysis, record.head);
        let (template, deps) = (&analysis.graph.templates()[head.template], self.query.deps);
        let marked = if self.window.contains(&head.first_node.0) {
            self.marks.bits(head.first_node.0, head.node_count)
        } else {
            0
        };
        for (position, node) in (0u8..).zip(&template.nodes).filter(|(position, _)| marked >> position & 1 != 0) {
            let (id, arcs) = (head.first_node.plus(position), node.arcs.iter().filter(|arc| deps.follows(arc.1)));
            let mut causes = match self.vertex(node.statement, head.occurrence) {
                Some(vertex) => {
                    arcs.for_each(|&(source, dependence)| self.connect(record.node(source), dependence, vertex, id));
                    vec![Cause { vertex, node: id, was_false: false }]
                }
                None => arcs.flat_map(|arc| self.causes.get(&record.node(arc.0))).flatten().copied().collect(),
            };
            causes.sort_by_key(|cause| cause.vertex);
            causes.dedup_by_key(|cause| cause.vertex);
            if let Some(was_true) = self.timeline.outcome(analysis.representation.program, id, node.statement) {
                causes.iter_mut().for_each(|cause| cause.was_false = !was_true);
            }
            self.causes.insert(id, causes);
        }

        // A criterion that only reads a variable has no node of its own in the slice.
        if let Some(line) =
            template.line.filter(|_| self.query.variable.is_some() && self.origins.contains(&head.occurrence))
        {
            let statement = Statement { method: template.method, insn: template.first_insn, sort: Sort::Code };
            let vertex = self.line_vertex(statement, head.occurrence, analysis.representation.location(line));
            let arcs = template.accesses.iter().flat_map(|access| &access.value).filter(|arc| deps.follows(arc.1));
            let is_backward = self.query.direction == Direction::Backward;
            arcs.filter(|_| is_backward).for_each(|&(source, dependence)| {
                self.connect(record.node(source), dependence, vertex, head.first_node)
            });
        }
    }
}
