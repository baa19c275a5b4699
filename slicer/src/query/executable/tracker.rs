//! The sink that projects a replay on its sites. It follows each thread's stack, to know the line that each frame is on.

use super::NeedId;
use super::ambient::{self, Ambient, Bearing};
use super::sites::{NodeSites, Site, Sites};
use crate::aspectj::declarations::{AdviceKind, PerClause};
use crate::program::{ClassId, FileId, Line, MethodId};
use crate::query::Seeds;
use crate::replay::{Head, Leaving, NodeId, NodeSet, Sink, Sort, Source, Statement, Template, TemplateId, Templates};
use crate::representation::Representation;
use crate::translation::{ApplicationId, Role};
use ddst_bytecode::Op;
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

struct Frame {
    /// The line that it is on, or its entry. Code that cannot be divided stays at the site that called it.
    site: NeedId,
    /// Whether it, or any frame below, is of divisible code.
    is_hosted: bool,
    /// Whether its caller needs what it returns, even where no model says so.
    gives_result: bool,
    /// Class initialisers that have just run, and that must run at the same point again.
    triggered: Vec<NeedId>,
}

/// A class initialiser in progress.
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
    /// The frame's site and those of the inputs, the last time. Loops mostly bring the same again.
    last: SmallVec<[Option<NeedId>; 8]>,
}

pub struct Tracker<'a> {
    representation: &'a Representation<'a>,
    is_divisible: &'a IndexVec<FileId, bool>,
    criteria: Vec<Line>,
    /// The criterion's nodes that are still to come, the next one last.
    seeds: Vec<NodeId>,
    sites: Sites,
    nodes: NodeSites,
    shapes: IndexVec<TemplateId, Option<Shape>>,
    stacks: Vec<Stack>,
    thread: usize,
    /// For each method and the site that it was entered from, its own first site.
    entries: FxHashMap<(MethodId, Option<NeedId>), NeedId>,
    reaches_outside: FxHashMap<(MethodId, ClassId), bool>,
    /// The methods that ran, each with the site that it was part of, unless it has lines of its own.
    ran: FxHashSet<(MethodId, Option<NeedId>)>,
    main: Option<MethodId>,
}

impl<'a> Tracker<'a> {
    pub fn new(representation: &'a Representation<'a>, is_divisible: &'a IndexVec<FileId, bool>, of: &Seeds) -> Self {
        let mut seeds = of.nodes.clone();
        seeds.sort_unstable_by(|a, b| b.cmp(a));
        let criteria = of.origins.iter().map(|origin| origin.0).collect();
        let (sites, nodes, shapes, stacks, thread, entries, reaches_outside, ran, main) = Default::default();
        Tracker {
            representation,
            is_divisible,
            criteria,
            seeds,
            sites,
            nodes,
            shapes,
            stacks,
            thread,
            entries,
            reaches_outside,
            ran,
            main,
        }
    }

    /// The graph, and the main method.
    pub fn finish(mut self) -> (Sites, Option<MethodId>) {
        // `System.exit`, or whatever kept a thread waiting, is to the frames below it like an exception.
        for stack in &self.stacks {
            for frame in &stack.frames {
                self.sites.interruptions.insert((frame.site, None));
                self.sites.link(frame.site, stack.frames.last().map(|top| top.site));
            }
        }
        for &(method, host) in &self.ran {
            let translation = self.representation.translation(method);
            for (line, bearing) in ambient::bearings(self.representation, method) {
                match (host.or_else(|| self.sites.find(Site::Line(translation.line(line?)))), bearing) {
                    (Some(site), Bearing::ReliesOn(what)) => self.sites.link_to(site, Site::Ambient(what)),
                    (site, Bearing::Shapes(what)) => self.sites.link_from(Site::Ambient(what), site),
                    (None, _) => {}
                }
            }
        }
        let criterion = self.sites.id(Site::Criterion);
        let always = self.main.map(Site::Declaration).into_iter().chain([Site::Ambient(Ambient::Settings)]);
        always.chain(self.criteria.into_iter().map(Site::Line)).for_each(|site| self.sites.link_to(criterion, site));
        (self.sites, self.main)
    }

    /// Whether the method has lines of its own to be kept or dropped.
    fn is_written(&self, method: MethodId) -> bool {
        let translation = self.representation.translation(method);
        self.is_divisible[translation.file] && !matches!(translation.role, Role::Generated(_) | Role::LookUp)
    }

    fn entry_site(&self, method: MethodId) -> Site {
        let translation = self.representation.translation(method);
        match translation.role {
            Role::Advice(advice) => Site::Advice(advice),
            Role::Beneath { line: Some(number) } => Site::Line(translation.line(number)),
            _ => Site::Entry(translation.home),
        }
    }

    /// The site of a node that is no part of the line on which it is made.
    fn own_site(&mut self, statement: Statement) -> Option<NeedId> {
        let applications = &self.representation.translation(statement.method).applications;
        let advice_of =
            |id: ApplicationId| applications[id].advice.filter(|&advice| self.is_written(advice)).map(Site::Advice);
        match statement.sort {
            Sort::Entry if self.is_written(statement.method) => Some(self.sites.id(self.entry_site(statement.method))),
            Sort::Pointcut(id) => advice_of(id).map(|advice| self.sites.id(advice)),
            Sort::Decision(id) => {
                let advice = id.and_then(advice_of);
                let residue = self.sites.id(Site::Residue(statement));
                advice.into_iter().for_each(|advice| self.sites.link_to(residue, advice));
                Some(residue)
            }
            _ => None,
        }
    }

    fn shape(&mut self, template: &Template) -> Shape {
        let generated = &self.representation.translation(template.method).generated_handlers;
        let mut handlers =
            self.representation.program.body(template.method).into_iter().flat_map(|it| &it.code.handlers);
        let line = template.line.filter(|line| self.is_divisible[line.file]);
        Shape {
            line: line.map(|line| self.sites.id(Site::Line(line))),
            is_criterion: line.is_some_and(|line| self.criteria.contains(&line)),
            starts_handler: handlers.any(|it| it.target == template.first_insn && !generated.contains(&it.target)),
            sites: template.nodes.iter().map(|node| self.own_site(node.statement)).collect(),
            last: SmallVec::new(),
        }
    }

    /// The first site of a method that is entered from `caller`, and what that call means for the two.
    fn enter_from(&mut self, method: MethodId, caller: Option<NeedId>, is_hosted: bool) -> NeedId {
        let (program, aspects) = (self.representation.program, self.representation.aspects);
        let (is_written, owner) = (self.is_written(method), program.owner(method));
        let site = caller.filter(|_| !is_written).unwrap_or_else(|| self.sites.id(self.entry_site(method)));
        self.ran.extend((is_written || is_hosted).then_some((method, (!is_written).then_some(site))));
        let Some(caller) = caller else {
            match self.main {
                None if &*program.member(method).name == "main" => self.main = Some(method),
                Some(_) => self.sites.link_to(site, Site::Ambient(Ambient::Order)),
                None => {}
            }
            return site;
        };
        let has_instances = |class| {
            let aspect = aspects.declared_in(class).and_then(|declared| declared.aspect.as_ref());
            aspect.is_some_and(|aspect| !matches!(aspect.per_clause, PerClause::Singleton | PerClause::Inherited))
        };
        match self.representation.translation(method).role {
            // Without it the operation would run, which the advice may have prevented.
            Role::Advice(advice) if aspects.advice(advice).is_some_and(|it| it.kind() == AdviceKind::Around) => {
                self.sites.link(caller, site);
            }
            Role::LookUp if program.lineage(owner).any(has_instances) => {
                self.sites.link_from(Site::Instances(program.classes[owner].file), caller);
            }
            // Reflection and callbacks reach a method without naming it.
            Role::Plain if is_hosted && !aspects.is_aspect(owner) => {
                self.sites.link_to(caller, Site::Declaration(method))
            }
            _ => {}
        }
        if !is_written && is_hosted && aspects.advice(method).is_some() {
            self.sites.link_to(caller, Site::Declaration(method));
        }
        site
    }

    /// A read or write of a static field, or a `new`, starts a record only once its class is initialised.
    fn may_have_triggered(&self, template: &Template) -> bool {
        let first = self.representation.program.body(template.method).map(|it| &it.code.ops[template.first_insn]);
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
        let triggered = triggered.filter(|all| !all.is_empty() && self.may_have_triggered(template));
        let (stack, Some(shape)) = (&mut self.stacks[self.thread], &mut self.shapes[head.template]) else { return };
        let before = stack.frames.last().map_or_else(|| self.sites.id(Site::Entry(template.method)), |top| top.site);
        let site = shape.line.unwrap_or(before);
        stack.frames.last_mut().into_iter().for_each(|top| top.site = site);
        triggered.into_iter().flatten().for_each(|initialiser| self.sites.link(initialiser, site));

        let mut seen: SmallVec<[Option<NeedId>; 8]> = SmallVec::from_elem(Some(site), 1);
        for input in inputs {
            seen.push(self.nodes.get(input));
            for open in &mut stack.initialisers {
                open.is_timed |= shape.is_criterion || input != NodeId::NONE && input < open.first_node;
            }
        }
        let (inputs, site_of) = (&seen[1..], |node: usize| shape.sites[node].unwrap_or(site));
        if shape.starts_handler {
            self.sites.interruptions.insert((before, template.line.map(|line| line.number)));
            // On a line, the first input is the control, which in a handler is what threw.
            let causes = if template.line.is_some() { &inputs[..1] } else { inputs };
            causes.iter().for_each(|&cause| self.sites.link(before, cause));
        }
        let is_new = shape.last != seen;
        for (position, node) in template.nodes.iter().enumerate() {
            self.nodes.push(site_of(position));
            for (source, _) in node.arcs.iter().filter(|_| is_new) {
                let cause = match *source {
                    Source::Input(input) => inputs[usize::from(input)],
                    Source::Node(earlier) => Some(site_of(earlier.into())),
                };
                self.sites.link(site_of(position), cause);
            }
        }
        // A jump, or a read whose value is still on the stack, is under its branch without having a node.
        if is_new && shape.line.is_some() && shape.sites.first().is_none_or(Option::is_none) {
            self.sites.link(site, inputs.first().copied().flatten());
        }
        shape.last = seen;
        while let Some(seed) = self.seeds.pop_if(|seed| *seed < self.nodes.next()) {
            self.sites.link_from(Site::Criterion, self.nodes.get(seed));
        }
    }

    fn switched_to(&mut self, thread: usize) {
        self.stacks.resize_with(self.stacks.len().max(thread + 1), Stack::default);
        self.thread = thread;
    }

    fn entered(&mut self, method: MethodId, _: impl Iterator<Item = NodeId>) {
        let (representation, program) = (self.representation, self.representation.program);
        let top = self.stacks[self.thread].frames.last();
        let (caller, is_hosted) = (top.map(|top| top.site), top.is_some_and(|top| top.is_hosted));
        let site = self.entries.get(&(method, caller)).copied().unwrap_or_else(|| {
            let site = self.enter_from(method, caller, is_hosted);
            self.entries.insert((method, caller), site);
            site
        });
        let is_written = self.is_written(method);
        let stack = &mut self.stacks[self.thread];
        if program.member(method).is_class_initialiser() && is_written {
            let (class, depth, first_node) = (program.owner(method), stack.frames.len(), self.nodes.next());
            stack.initialisers.push(Initialiser { class, entry: site, depth, first_node, is_timed: false });
        }
        for open in stack.initialisers.iter_mut().filter(|open| !open.is_timed) {
            let look = || ambient::reaches_outside(representation, method, open.class);
            open.is_timed = *self.reaches_outside.entry((method, open.class)).or_insert_with(look);
        }
        let gives_result = is_written && is_hosted && representation.translation(method).role == Role::Plain;
        stack.frames.push(Frame { site, is_hosted: is_hosted || is_written, gives_result, triggered: Vec::new() });
    }

    fn left(&mut self, how: Leaving) {
        let stack = &mut self.stacks[self.thread];
        let Some(frame) = stack.frames.pop() else { return };
        let initialiser = stack.initialisers.pop_if(|open| open.depth == stack.frames.len());
        if let Leaving::Threw(cause) = how {
            self.sites.interruptions.insert((frame.site, None));
            self.sites.link(frame.site, self.nodes.get(cause));
        }
        let Some(caller) = stack.frames.last_mut() else { return };
        match how {
            Leaving::Threw(cause) => self.sites.link(caller.site, self.nodes.get(cause)),
            Leaving::Returned(value) if frame.gives_result => self.sites.link(caller.site, self.nodes.get(value)),
            Leaving::Returned(_) => {}
        }
        let has_failed = matches!(how, Leaving::Threw(_));
        if let Some(done) = initialiser.filter(|done| done.is_timed || has_failed) {
            self.sites.link(done.entry, caller.site);
            caller.triggered.push(done.entry);
            // Each later use of the class fails for that reason alone.
            self.sites.link_from(Site::Criterion, has_failed.then_some(done.entry));
        }
    }

    fn wants_live_nodes(&self) -> bool {
        self.nodes.is_crowded()
    }

    fn keep_only(&mut self, live: NodeSet) {
        self.nodes.keep_only(live);
    }
}
