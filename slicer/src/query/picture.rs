//! A slice as the 2008 paper draws it: a vertex for each occurrence of a line, and classified arcs.
//!
//! Whether a branch was true, and which turn of which loop a node was in, is not stored in the graph,
//! since only this needs it. A second replay supplies it.

use super::{Analysis, Query, Seeds};
use crate::Error;
use crate::answer::{ArcKind, Direction, Level, LineKind, Location, SliceGraph, Vertex};
use crate::graph::{Marking, Marks, Outline, Record};
use crate::program::MethodId;
use crate::replay::{Dependence, Head, NodeId, OccurrenceId, Sink, Sort, Statement, Templates};
use crate::translation::{Place, Role};
use ddst_bytecode::{BlockId, Insn, Loops, Op};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::ops::Range;

/// Graphviz lays out this many records in a moment, and a person can still find their way in them.
const MAX_RECORDS: usize = 500;

/// A loop in progress: its header, a number for this run of it, and its turn.
type Turn = (BlockId, u64, u64);

/// A vertex that a node is, or that it stands for if it is on no line.
#[derive(Clone)]
struct Cause {
    vertex: usize,
    turns: Vec<Turn>,
    was_false: bool,
}

struct Painter<'a> {
    analysis: &'a Analysis<'a>,
    query: &'a Query,
    marks: &'a Marks,
    origins: &'a [OccurrenceId],
    window: Range<u64>,
    vertices: Vec<Vertex>,
    arcs: BTreeSet<(usize, usize, ArcKind)>,
    causes: FxHashMap<NodeId, Vec<Cause>>,
    by_occurrence: FxHashMap<OccurrenceId, usize>,
    counts: FxHashMap<(Location, Option<&'static str>), u64>,
    /// For each thread, the loops in progress in each frame.
    threads: Vec<Vec<Vec<Turn>>>,
    thread: usize,
    loops: FxHashMap<MethodId, Loops>,
    loop_runs: u64,
    last_node: Option<(NodeId, Statement)>,
}

impl Analysis<'_> {
    pub(super) fn picture(&self, query: &Query, seeds: &Seeds, marks: &Marks) -> Result<SliceGraph, Error> {
        let (window, is_truncated) = self.window(query.direction, marks)?;
        let (vertices, arcs, causes, by_occurrence, counts, threads, loops) = Default::default();
        let origins = &seeds.occurrences;
        let painter = Painter {
            analysis: self,
            query,
            marks,
            origins,
            window,
            vertices,
            arcs,
            causes,
            by_occurrence,
            counts,
            threads,
            thread: 0,
            loops,
            loop_runs: 0,
            last_node: None,
        };
        let (painter, _) = self.run.replay(&self.representation, |replay| replay.run(painter));
        Ok(SliceGraph { vertices: painter.vertices, arcs: painter.arcs.into_iter().collect(), is_truncated })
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

impl Painter<'_> {
    fn frames(&mut self) -> &mut Vec<Vec<Turn>> {
        self.threads.resize(self.threads.len().max(self.thread + 1), Vec::new());
        &mut self.threads[self.thread]
    }

    fn start_block(&mut self, method: MethodId, block: BlockId) {
        let Some(body) = self.analysis.representation.program.body(method) else { return };
        let around = self.loops.entry(method).or_insert_with(|| Loops::of(&body.flow)).around(block);
        let Some(turns) = self.threads.get_mut(self.thread).and_then(|frames| frames.last_mut()) else { return };
        turns.retain(|turn| around.contains(&turn.0));
        match turns.iter_mut().find(|turn| turn.0 == block) {
            Some(turn) => turn.2 += 1,
            None if around.contains(&block) => {
                self.loop_runs += 1;
                turns.push((block, self.loop_runs, 0));
            }
            None => {}
        }
    }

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
        self.vertices.push(Vertex {
            location,
            kind,
            member: member.to_owned(),
            occurrence: *occurrence,
            placeholder,
            is_origin,
        });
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
                let location = match declaration.place {
                    Place::Line(line) => representation.location(line),
                    Place::Method(method) => representation.undeclared(method, declaration.clone(), 1)?.first_line,
                };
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

    fn connect(&mut self, from: NodeId, dependence: Dependence, to: usize, turns: &[Turn]) {
        let is_woven = |vertex: usize| self.vertices[vertex].placeholder.is_some_and(|name| name != "ph_decision");
        for cause in self.causes.get(&from).into_iter().flatten().filter(|cause| cause.vertex != to) {
            let is_carried =
                || cause.turns.iter().any(|then| turns.iter().any(|now| now.1 == then.1 && now.2 != then.2));
            let kind = match dependence {
                Dependence::Weaving => ArcKind::Weaving,
                Dependence::Control if self.vertices[to].placeholder == Some("ph_proceed") && !cause.was_false => {
                    ArcKind::Weaving
                }
                Dependence::Control if cause.was_false && !is_woven(cause.vertex) => ArcKind::ControlFalse,
                Dependence::Control => ArcKind::ControlTrue,
                _ if is_carried() => ArcKind::DataLoopCarried,
                _ => ArcKind::DataLoopIndependent,
            };
            self.arcs.insert((cause.vertex, to, kind));
        }
    }

    /// Compilers jump forwards when a condition is false, except to the code that an `||` guards.
    fn is_true_when_taken(&self, statement: Statement) -> Option<bool> {
        let ops = &self.analysis.representation.program.body(statement.method)?.code.ops;
        let Op::If(_, target) = ops[statement.insn] else { return None };
        let skips_only_tests = |last: Insn| {
            ops[statement.insn..last]
                .iter()
                .all(|op| op.result().is_some() || matches!(op, Op::If(..) | Op::Shuffle(_)))
        };
        Some(
            target <= statement.insn
                || target > statement.insn + 1 && matches!(ops[target - 1], Op::If(..)) && skips_only_tests(target - 1),
        )
    }
}

impl Sink for Painter<'_> {
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        let template = &templates[head.template];
        let inputs: SmallVec<[NodeId; 16]> = inputs.collect();
        let node_of = |source| head.node(source, &inputs);
        let mut blocks = &template.blocks[..];
        let is_near = self.window.contains(&head.first_node.0);
        for (node, id) in template
            .nodes
            .iter()
            .zip((head.first_node.0..).map(NodeId))
            .filter(|(_, id)| is_near && self.marks.contains(id.0))
        {
            let block = self
                .analysis
                .representation
                .program
                .body(template.method)
                .map(|body| body.flow.block_of(node.statement.insn));
            let (passed, ahead) =
                blocks.split_at(blocks.iter().position(|&own| Some(own) == block).map_or(0, |last| last + 1));
            passed.iter().for_each(|&block| self.start_block(template.method, block));
            blocks = ahead;
            let turns: Vec<Turn> = self.frames().concat();
            let arcs = node.arcs.iter().filter(|arc| self.query.deps.follows(arc.1));
            let causes = match self.vertex(node.statement, head.occurrence) {
                Some(vertex) => {
                    arcs.for_each(|&(source, dependence)| self.connect(node_of(source), dependence, vertex, &turns));
                    vec![Cause { vertex, turns, was_false: false }]
                }
                None => {
                    let mut causes: Vec<Cause> =
                        arcs.flat_map(|arc| self.causes.get(&node_of(arc.0))).flatten().cloned().collect();
                    causes.sort_by_key(|cause| cause.vertex);
                    causes.dedup_by_key(|cause| cause.vertex);
                    causes
                }
            };
            self.causes.insert(id, causes);
        }
        blocks.iter().for_each(|&block| self.start_block(template.method, block));
        self.last_node = template.nodes.last().map(|node| (head.first_node.plus(head.node_count - 1), node.statement));

        // A criterion that only reads a variable has no node of its own in the slice.
        if let Some(line) =
            template.line.filter(|_| self.query.variable.is_some() && self.origins.contains(&head.occurrence))
        {
            let statement = Statement { method: template.method, insn: template.first_insn, sort: Sort::Code };
            let vertex = self.line_vertex(statement, head.occurrence, self.analysis.representation.location(line));
            let turns: Vec<Turn> = self.frames().concat();
            let arcs =
                template.accesses.iter().flat_map(|access| &access.value).filter(|arc| self.query.deps.follows(arc.1));
            let is_backward = self.query.direction == Direction::Backward;
            arcs.filter(|_| is_backward)
                .for_each(|&(source, dependence)| self.connect(node_of(source), dependence, vertex, &turns));
        }
    }

    fn branched(&mut self, taken: bool) {
        let Some((node, statement)) = self.last_node.take().filter(|(node, _)| self.causes.contains_key(node)) else {
            return;
        };
        let was_false = self.is_true_when_taken(statement).is_some_and(|when_taken| when_taken != taken);
        self.causes.entry(node).or_default().iter_mut().for_each(|cause| cause.was_false = was_false);
    }

    fn switched_to(&mut self, thread: usize) {
        self.thread = thread;
    }

    fn entered(&mut self, _: MethodId, _: impl Iterator<Item = NodeId>) {
        self.frames().push(Vec::new());
    }

    fn left(&mut self, _: crate::replay::Leaving) {
        self.frames().pop();
    }
}
