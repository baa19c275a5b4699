//! The sink that projects a replay on its sites. It follows each thread's stack, to know the line that each frame is on.

use super::sites::{NodeSites, Site, Sites};
use super::siting::Siting;
use super::{NeedId, ambient};
use crate::program::{ClassId, Line, MethodId};
use crate::query::Seeds;
use crate::replay::{
    Head, Leaving, Node, NodeId, NodeSet, Sink, Sort, Source, Statement, Template, TemplateId, Templates,
};
use crate::translation::Role;
use ddst_bytecode::Op;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

struct Frame {
    /// The line that it is on, or its entry. Code that cannot be divided stays at the site that called it.
    site: NeedId,
    /// Whether it, or any frame below, is of divisible code.
    is_hosted: bool,
    /// Whether its caller needs what it returns, even where no model says so.
    gives_result: bool,
    /// Whether it finds or makes an aspect.
    is_look_up: bool,
    /// Initialisers that have just run, and that must run at the same point again.
    triggered: Vec<NeedId>,
}

/// A class initialiser in progress, or the constructor of an aspect. Nothing in either depends on what set it off.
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

/// What is the same in all records of a template.
struct Shape {
    line: Option<NeedId>,
    is_criterion: bool,
    starts_handler: bool,
    /// For each node, its site if that is not the frame's.
    sites: Vec<Option<NeedId>>,
    /// The same for when no line has called it. Empty until then.
    unhosted_sites: Vec<Option<NeedId>>,
    /// The frame's site and those of the inputs, the last time. Loops mostly bring the same again.
    last: SmallVec<[Option<NeedId>; 8]>,
}

pub struct Tracker<'a> {
    siting: Siting<'a>,
    criteria: Vec<Line>,
    /// The criterion's nodes that are still to come, the next one last.
    seeds: Vec<NodeId>,
    nodes: NodeSites,
    shapes: IndexVec<TemplateId, Option<Shape>>,
    stacks: Vec<Stack>,
    thread: usize,
    /// For each method and the site that it was entered from, its own first site.
    entries: FxHashMap<(MethodId, Option<NeedId>), NeedId>,
    reaches_outside: FxHashMap<(MethodId, ClassId), bool>,
}

impl<'a> Tracker<'a> {
    pub fn new(siting: Siting<'a>, of: &Seeds) -> Self {
        let mut seeds = of.nodes.clone();
        seeds.sort_unstable_by(|a, b| b.cmp(a));
        let criteria = of.origins.iter().map(|origin| origin.0).collect();
        let (nodes, shapes, stacks, thread, entries, reaches_outside) = Default::default();
        Tracker { siting, criteria, seeds, nodes, shapes, stacks, thread, entries, reaches_outside }
    }

    /// The graph, and the main method.
    pub fn finish(mut self) -> (Sites, Option<MethodId>) {
        // `System.exit`, or whatever kept a thread waiting, is to the frames below it like an exception.
        for stack in &self.stacks {
            for frame in &stack.frames {
                self.siting.sites.interruptions.insert((frame.site, None));
                self.siting.sites.link(frame.site, stack.frames.last().map(|top| top.site));
            }
        }
        self.siting.finish(self.criteria)
    }

    fn shape(&mut self, template: &Template) -> Shape {
        let generated = &self.siting.representation.translation(template.method).generated_handlers;
        let mut handlers =
            self.siting.representation.program.body(template.method).into_iter().flat_map(|it| &it.code.handlers);
        let line = template.line.filter(|line| self.siting.is_divisible[line.file]);
        Shape {
            line: line.map(|line| self.siting.sites.id(Site::Line(line))),
            is_criterion: line.is_some_and(|line| self.criteria.contains(&line)),
            starts_handler: handlers.any(|it| it.target == template.first_insn && !generated.contains(&it.target)),
            sites: template.nodes.iter().map(|node| self.siting.own_site(node.statement)).collect(),
            unhosted_sites: Vec::new(),
            last: SmallVec::new(),
        }
    }

    /// A read or write of a static field, or a `new`, starts a record only once its class is initialised.
    fn may_have_triggered(&self, template: &Template) -> bool {
        let first =
            self.siting.representation.program.body(template.method).map(|it| &it.code.ops[template.first_insn]);
        matches!(first, Some(Op::New(_))) || matches!(first, Some(Op::Get(field) | Op::Put(field)) if field.is_static)
    }
}

impl Sink for Tracker<'_> {
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        let template = &templates[head.template];
        if self.shapes.get(head.template).is_none_or(Option::is_none) {
            self.shapes.resize_with(templates.len(), || None);
            self.shapes[head.template] = Some(self.shape(template));
        }
        let triggered = self.stacks[self.thread].frames.last_mut().map(|top| std::mem::take(&mut top.triggered));
        let triggered = triggered.unwrap_or_default();
        let starts_trigger = !triggered.is_empty() && self.may_have_triggered(template);
        let (stack, Some(shape)) = (&mut self.stacks[self.thread], &mut self.shapes[head.template]) else { return };
        let before =
            stack.frames.last().map_or_else(|| self.siting.sites.id(Site::Entry(template.method)), |top| top.site);
        let site = shape.line.unwrap_or(before);
        stack.frames.last_mut().into_iter().for_each(|top| top.site = site);
        for initialiser in triggered {
            // An aspect is looked up just before its advice is called.
            let triggers = shape.sites.iter().copied().chain([starts_trigger.then_some(site)]);
            triggers.for_each(|trigger| self.siting.sites.link(initialiser, trigger));
        }

        let mut seen: SmallVec<[Option<NeedId>; 8]> = SmallVec::from_elem(Some(site), 1);
        let mut takes_latest = false;
        for input in inputs {
            seen.push(self.nodes.get(input));
            takes_latest |= input.plus(1u8) == head.first_node && seen.last() == Some(&Some(site));
            for open in &mut stack.initialisers {
                open.is_timed |= shape.is_criterion || input != NodeId::NONE && input < open.first_node;
            }
        }
        if let [Node { statement: call @ Statement { sort: Sort::Hidden, .. }, .. }] = template.nodes[..] {
            // Taken for one, what `println` gathers to print and what it adds to the stream would chain all printing.
            shape.sites[0] = Some(self.siting.sites.id(Site::Note { call, at: site, is_written_down: takes_latest }));
            seen[0] = shape.sites[0];
        }
        let is_unhosted = stack.frames.last().is_some_and(|top| !top.is_hosted);
        if is_unhosted && shape.unhosted_sites.is_empty() {
            let alone = template.nodes.iter().map(|node| Some(self.siting.sites.id(Site::Alone(node.statement))));
            shape.unhosted_sites = alone.collect();
        }
        let own_sites = if is_unhosted { &shape.unhosted_sites } else { &shape.sites };
        let (inputs, site_of) = (&seen[1..], |node: usize| own_sites[node].unwrap_or(site));
        if shape.starts_handler && !is_unhosted {
            self.siting.sites.interruptions.insert((before, template.line.map(|line| line.number)));
            // On a line, the first input is the control, which in a handler is what threw.
            let causes = if template.line.is_some() { &inputs[..1] } else { inputs };
            causes.iter().for_each(|&cause| self.siting.sites.link(before, cause));
        }
        let is_new = shape.last != seen;
        for (position, node) in template.nodes.iter().enumerate() {
            self.nodes.push(site_of(position));
            for (source, _) in node.arcs.iter().filter(|_| is_new) {
                let cause = match *source {
                    Source::Input(input) => inputs[usize::from(input)],
                    Source::Node(earlier) => Some(site_of(earlier.into())),
                };
                self.siting.sites.link(site_of(position), cause);
            }
        }
        // A jump, or a read whose value is still on the stack, is under its branch without having a node.
        if is_new && shape.line.is_some() && shape.sites.first().is_none_or(Option::is_none) {
            self.siting.sites.link(site, inputs.first().copied().flatten());
        }
        shape.last = seen;
        while let Some(seed) = self.seeds.pop_if(|seed| *seed < self.nodes.next()) {
            self.siting.sites.link_from(Site::Criterion, self.nodes.get(seed));
        }
    }

    fn switched_to(&mut self, thread: usize) {
        self.stacks.resize_with(self.stacks.len().max(thread + 1), Stack::default);
        self.thread = thread;
    }

    fn entered(&mut self, method: MethodId, _: impl Iterator<Item = NodeId>) {
        let (representation, program) = (self.siting.representation, self.siting.representation.program);
        let top = self.stacks[self.thread].frames.last();
        let (caller, is_hosted) = (top.map(|top| top.site), top.is_some_and(|top| top.is_hosted));
        let site = self.entries.get(&(method, caller)).copied().unwrap_or_else(|| {
            let site = self.siting.enter_from(method, caller, is_hosted);
            self.entries.insert((method, caller), site);
            site
        });
        let is_written = self.siting.is_written(method);
        let stack = &mut self.stacks[self.thread];
        let makes_aspect = stack.frames.last().is_some_and(|caller| caller.is_look_up);
        if is_written && (program.member(method).is_class_initialiser() || makes_aspect) {
            let (class, depth, first_node) = (program.owner(method), stack.frames.len(), self.nodes.next());
            stack.initialisers.push(Initialiser { class, entry: site, depth, first_node, is_timed: false });
        }
        for open in stack.initialisers.iter_mut().filter(|open| !open.is_timed) {
            let look = || ambient::reaches_outside(representation, method, open.class);
            open.is_timed = *self.reaches_outside.entry((method, open.class)).or_insert_with(look);
        }
        let role = representation.translation(method).role;
        let (gives_result, is_look_up) = (is_written && is_hosted && role == Role::Plain, role == Role::LookUp);
        let is_hosted = is_hosted || is_written;
        stack.frames.push(Frame { site, is_hosted, gives_result, is_look_up, triggered: Vec::new() });
    }

    fn left(&mut self, how: Leaving) {
        let stack = &mut self.stacks[self.thread];
        let Some(frame) = stack.frames.pop() else { return };
        let initialiser = stack.initialisers.pop_if(|open| open.depth == stack.frames.len());
        if let (Leaving::Threw(cause), true) = (how, frame.is_hosted) {
            self.siting.sites.interruptions.insert((frame.site, None));
            self.siting.sites.link(frame.site, self.nodes.get(cause));
        }
        let Some(caller) = stack.frames.last_mut() else { return };
        match how {
            Leaving::Threw(cause) if caller.is_hosted => self.siting.sites.link(caller.site, self.nodes.get(cause)),
            Leaving::Returned(value) if frame.gives_result => {
                self.siting.sites.link(caller.site, self.nodes.get(value))
            }
            _ => {}
        }
        caller.triggered.extend(frame.triggered);
        let has_failed = matches!(how, Leaving::Threw(_));
        if let Some(done) = initialiser.filter(|done| done.is_timed || has_failed) {
            self.siting.sites.link(done.entry, caller.site);
            caller.triggered.push(done.entry);
            // Each later use of the class fails for that reason alone.
            self.siting.sites.link_from(Site::Criterion, has_failed.then_some(done.entry));
        }
    }

    fn wants_live_nodes(&self) -> bool {
        self.nodes.is_crowded()
    }

    fn keep_only(&mut self, live: NodeSet) {
        self.nodes.keep_only(live);
    }
}
