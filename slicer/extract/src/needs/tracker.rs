//! The sink that projects a replay on the graph of needs. It follows each thread's stack, to know the line that each
//! frame is on.

use super::graph::{NeedGraph, Vertex};
use super::projection::{FrameState, Projection};
use super::{ContextId, NeedId, ambient};
use ddst_aspectj::Representation;
use ddst_program::translation::Role;
use ddst_program::{ClassId, Line, MethodId};
use ddst_replay::{
    Head, Leaving, Node, NodeId, NodeMap, NodeSet, Sink, Sort, Source, Statement, Template, TemplateId, Templates,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

struct Frame {
    state: FrameState,
    /// Whether its caller needs what it returns, even where no model says so.
    gives_result: bool,
    /// Initialisers that have just run, and must be set off alike. Only the next record shows by which line.
    triggered: Vec<NeedId>,
}

/// A class initialiser in progress, or the constructor of an aspect.
struct Initialiser {
    class: ClassId,
    entry: NeedId,
    depth: usize,
    first_node: NodeId,
    /// Whether it matters when it runs, and that it runs even if nothing reads its fields.
    is_timed: bool,
}

#[derive(Default)]
struct Stack {
    frames: Vec<Frame>,
    initialisers: Vec<Initialiser>,
}

/// What is the same in all records of a template in one context.
struct Shape {
    line: Option<NeedId>,
    is_criterion: bool,
    starts_handler: bool,
    /// For each node, its vertex if that is not the frame's.
    vertices: Vec<Option<NeedId>>,
    /// The frame's vertex and those of the inputs, the last time. Loops mostly bring the same again.
    last: SmallVec<[Option<NeedId>; 8]>,
}

/// The tracker is the sink that adds an arc between vertices for each dependence between their nodes.
pub struct Tracker<'a> {
    projection: Projection<'a>,
    criteria: Vec<Line>,
    /// The criterion's nodes that are still to come, the next one last.
    seeds: Vec<NodeId>,
    nodes: NodeMap<NeedId>,
    /// Keyed by the template, the context, and whether the frame is hosted.
    shapes: FxHashMap<(TemplateId, ContextId, bool), Shape>,
    stacks: Vec<Stack>,
    thread: usize,
    /// For each method and the state of its caller, the state in which it starts.
    entries: FxHashMap<(MethodId, Option<FrameState>), FrameState>,
    reaches_outside: FxHashMap<(MethodId, ClassId), bool>,
}

impl<'a> Tracker<'a> {
    pub fn new(projection: Projection<'a>, criteria: Vec<Line>, nodes: &[NodeId]) -> Self {
        let mut seeds = nodes.to_vec();
        seeds.sort_unstable_by(|a, b| b.cmp(a));
        let (nodes, shapes, stacks, thread, entries, reaches_outside) = Default::default();
        Tracker { projection, criteria, seeds, nodes, shapes, stacks, thread, entries, reaches_outside }
    }

    /// The graph, and the main method.
    pub fn finish(mut self) -> (NeedGraph, Option<MethodId>) {
        // `System.exit`, or whatever kept a thread waiting, is to the frames below it like an exception.
        for stack in &self.stacks {
            for frame in &stack.frames {
                frame
                    .triggered
                    .iter()
                    .for_each(|&initialiser| self.projection.graph.link(initialiser, frame.state.vertex));
                self.projection.graph.interruptions.insert((frame.state.vertex, None));
                self.projection.graph.link(frame.state.vertex, stack.frames.last().map(|top| top.state.vertex));
            }
        }
        self.projection.finish(self.criteria)
    }
}

impl Shape {
    fn of(template: &Template, state: FrameState, projection: &mut Projection<'_>, criteria: &[Line]) -> Shape {
        let generated = &projection.representation.translation(template.method).generated_handlers;
        let code = projection.representation.program.body(template.method).map(|body| &body.code);
        let mut handlers = code.iter().flat_map(|code| &code.handlers);
        let line = template.line.filter(|line| projection.is_divisible[line.file]);
        Shape {
            line: line.map(|line| projection.graph.id(Vertex::Line(line, state.context))),
            is_criterion: line.is_some_and(|line| criteria.contains(&line)),
            starts_handler: state.is_hosted
                && handlers
                    .any(|handler| handler.target == template.first_insn && !generated.contains(&handler.target)),
            vertices: template.nodes.iter().map(|node| projection.separate_vertex(node.statement, state)).collect(),
            last: SmallVec::new(),
        }
    }
}

impl Sink for Tracker<'_> {
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        let (template, stack) = (&templates[head.template], &mut self.stacks[self.thread]);
        let state = stack.frames.last().map_or_else(|| self.projection.around_root(template.method), |top| top.state);
        let shape = self.shapes.entry((head.template, state.context, state.is_hosted));
        let shape = shape.or_insert_with(|| Shape::of(template, state, &mut self.projection, &self.criteria));
        let vertex = shape.line.unwrap_or(state.vertex);
        if let Some(top) = stack.frames.last_mut() {
            top.state.vertex = vertex;
            for initialiser in top.triggered.drain(..) {
                self.projection.graph.link(initialiser, vertex);
                self.projection.graph.link(initialiser, shape.starts_handler.then_some(state.vertex));
            }
        }

        let mut seen: SmallVec<[Option<NeedId>; 8]> = SmallVec::from_elem(Some(vertex), 1);
        let mut takes_latest = false;
        for input in inputs {
            seen.push(self.nodes.get(input));
            takes_latest |= input.plus(1u8) == head.first_node && seen.last() == Some(&Some(vertex));
            for open in &mut stack.initialisers {
                open.is_timed |= shape.is_criterion || input != NodeId::NONE && input < open.first_node;
            }
        }
        if let [Node { statement: call @ Statement { sort: Sort::Hidden, .. }, .. }] = template.nodes[..]
            && state.is_hosted
        {
            // Taken for one, what `println` gathers to print and what it adds to the stream would chain all printing.
            shape.vertices[0] =
                Some(self.projection.graph.id(Vertex::Note { call, at: vertex, is_written_down: takes_latest }));
            seen[0] = shape.vertices[0];
        }
        let (inputs, vertex_of) = (&seen[1..], |node: usize| shape.vertices[node].unwrap_or(vertex));
        if shape.starts_handler {
            self.projection.graph.interruptions.insert((state.vertex, template.line.map(|line| line.number)));
            // On a line, the first input is the control, which in a handler is what threw.
            let causes = if template.line.is_some() { &inputs[..1] } else { inputs };
            causes.iter().for_each(|&cause| self.projection.graph.link(state.vertex, cause));
        }
        let is_new = shape.last != seen;
        for (position, node) in template.nodes.iter().enumerate() {
            self.nodes.push(vertex_of(position));
            for (source, _) in node.arcs.iter().filter(|_| is_new) {
                let cause = match *source {
                    Source::Input(input) => inputs[usize::from(input)],
                    Source::Node(earlier) => Some(vertex_of(earlier.into())),
                };
                self.projection.graph.link(vertex_of(position), cause);
            }
        }
        // A jump, or a read whose value is still on the stack, is under its branch without having a node.
        if is_new && shape.line.is_some() && shape.vertices.first().is_none_or(Option::is_none) {
            self.projection.graph.link(vertex, inputs.first().copied().flatten());
        }
        shape.last = seen;
        while let Some(seed) = self.seeds.pop_if(|seed| *seed < self.nodes.next()) {
            self.projection.graph.link_from(Vertex::Criterion, self.nodes.get(seed));
        }
    }

    fn switched_to(&mut self, thread: usize) {
        self.stacks.resize_with(self.stacks.len().max(thread + 1), Stack::default);
        self.thread = thread;
    }

    fn entered(&mut self, method: MethodId, _: impl Iterator<Item = NodeId>) {
        let (representation, program) = (self.projection.representation, self.projection.representation.program);
        let stack = &mut self.stacks[self.thread];
        let caller = stack.frames.last().map(|top| top.state);
        let state = *self.entries.entry((method, caller)).or_insert_with(|| self.projection.enter(method, caller));
        if self.projection.initialises(method, caller) {
            let (class, depth, first_node) = (program.owner(method), stack.frames.len(), self.nodes.next());
            stack.initialisers.push(Initialiser { class, entry: state.vertex, depth, first_node, is_timed: false });
        }
        for open in stack.initialisers.iter_mut().filter(|open| !open.is_timed) {
            let look = || ambient::reaches_outside(representation, method, open.class);
            open.is_timed = *self.reaches_outside.entry((method, open.class)).or_insert_with(look);
        }
        let is_plain = self.projection.is_written(method) && representation.translation(method).role == Role::Plain;
        let gives_result = is_plain && caller.is_some_and(|caller| caller.is_hosted);

        stack.frames.push(Frame { state, gives_result, triggered: Vec::new() });
    }

    fn left(&mut self, how: Leaving) {
        let stack = &mut self.stacks[self.thread];
        let Some(frame) = stack.frames.pop() else { return };
        let initialiser = stack.initialisers.pop_if(|open| open.depth == stack.frames.len());
        if let (Leaving::Threw(cause), true) = (how, frame.state.is_hosted) {
            self.projection.graph.interruptions.insert((frame.state.vertex, None));
            self.projection.graph.link(frame.state.vertex, self.nodes.get(cause));
        }
        frame.triggered.iter().for_each(|&initialiser| self.projection.graph.link(initialiser, frame.state.vertex));
        let Some(caller) = stack.frames.last_mut() else { return };
        match how {
            Leaving::Threw(cause) if caller.state.is_hosted => {
                self.projection.graph.link(caller.state.vertex, self.nodes.get(cause))
            }
            Leaving::Returned(value) if frame.gives_result => {
                self.projection.graph.link(caller.state.vertex, self.nodes.get(value))
            }
            _ => {}
        }

        let has_failed = matches!(how, Leaving::Threw(_));
        if let Some(done) = initialiser.filter(|done| done.is_timed || has_failed) {
            caller.triggered.push(done.entry);
            // Any woven code of an aspect may have been the first to use it.
            let Representation { program, aspects, .. } = self.projection.representation;
            for aspect in program.lineage(done.class).filter(|&class| aspects.is_aspect(class)) {
                self.projection.graph.link_to(done.entry, Vertex::Weaving(aspect));
            }
            // Each later use of the class fails for that reason alone.
            self.projection.graph.link_from(Vertex::Criterion, has_failed.then_some(done.entry));
        }
    }

    fn wants_live_nodes(&self) -> bool {
        self.nodes.is_crowded()
    }

    fn keep_only(&mut self, live: NodeSet) {
        self.nodes.keep_only(live);
    }
}
