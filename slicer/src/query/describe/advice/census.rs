//! Counts how some methods were come to in a run: through a proxy or round it, and with which advice.

use super::observer::ApplicationKey;
use super::window::Window;
use ddst_answer::Provenance;
use ddst_aspectj::Representation;
use ddst_aspectj::declarations::AdviceKind;
use ddst_aspectj::proxies::{self, News};
use ddst_program::translation::Role;
use ddst_program::{ClassId, Line, MethodId};
use ddst_replay::{GivenObject, Head, Leaving, NodeId, ProxyStep, Sink, Sort, Templates};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// For each call, so many of the objects that had no proxy are kept, to see whether they get one later.
const MAX_STRANGERS: usize = 1024;

/// A method, and the line that called it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Call {
    pub method: MethodId,
    pub from: Option<Line>,
}

/// How a method came to run without its proxy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bypass {
    /// Its object was already running one of its methods.
    ThroughThis,
    /// A method that overrides it has called it.
    ThroughSuper,
    /// The caller held the object itself.
    ToTarget,
    /// It ran on the proxy, which could not override it.
    OnProxy,
    BeforeProxy,
    /// Spring has had the object, and made it no proxy.
    PlainBean,
    NoBean,
    /// The object had no proxy then, and no more is known.
    Unproxied,
    /// Replay cannot tell which object it was.
    UnknownObject,
}

/// What one call through a proxy came to.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Course {
    /// Each advice that ran, and `None` for the operation, with the number of around advice that it ran beneath.
    pub steps: Vec<(Option<MethodId>, usize)>,
    pub has_thrown: bool,
    /// Whether the proxy had any advice for the method, be it only behind a residue.
    pub was_advised: bool,
}

impl Course {
    pub fn has(&self, step: Option<MethodId>) -> bool {
        self.steps.iter().any(|known| known.0 == step)
    }
}

/// All that became of one [`Call`].
#[derive(Debug, Default)]
pub struct Visits {
    pub entries: u64,
    /// How many of those ended with an exception.
    pub throws: u64,
    pub courses: BTreeMap<Course, u64>,
    /// How often a proxy ran each advice.
    pub runs: BTreeMap<MethodId, u64>,
    pub bypasses: BTreeMap<Bypass, u64>,
    strangers: FxHashMap<u32, u64>,
}

/// What a run has shown.
#[derive(Default)]
pub struct Census {
    pub visits: BTreeMap<Call, Visits>,
    /// How often each woven advice ran, and how often its residue was tested, by the line that called the method which holds it.
    pub woven: FxHashMap<(ApplicationKey, Option<Line>), (u64, u64)>,
    /// The classes whose constructors have run, and the advice that has, in any part of the run.
    pub constructed: FxHashSet<ClassId>,
    pub entered_advice: FxHashSet<MethodId>,
    /// The methods that were entered within the window.
    pub entered: FxHashSet<MethodId>,
    pub has_aspect_factory: bool,
    /// The lines that ran within the window.
    pub executed: FxHashSet<Line>,
}

/// What is worked out once for a method.
#[derive(Clone, Copy)]
struct Facts {
    role: Role,
    home: MethodId,
    is_own: bool,
    news: Option<News>,
}

#[derive(Clone, Copy)]
struct Frame {
    method: MethodId,
    facts: Facts,
    /// Generated code keeps its caller's.
    line: Option<Line>,
    from: Option<Line>,
    this: Option<u32>,
    is_counted: bool,
    /// Whether a proxy has entered it, and it has not yet passed that on, as a bridge does.
    is_operation: bool,
    /// The join point that it has reached, and the one whose around advice or operation it is.
    reached: Option<NodeId>,
    advises: Option<NodeId>,
    operates: Option<NodeId>,
    /// The join point whose invocation it moves on.
    proceeds: Option<NodeId>,
}

struct OpenJoinPoint {
    /// Those of the proxies behind this one, such as a scoped proxy has. To the program they are all one call.
    inner: Vec<NodeId>,
    call: Option<Call>,
    from: Option<Line>,
    course: Course,
    runs: Vec<MethodId>,
    /// How many around advice its own thread has been beneath at most.
    depth: usize,
    /// Whether another thread has gone on with it.
    is_handed_over: bool,
}

/// What the next frame is to a proxy.
#[derive(Default)]
struct Next {
    reached: Option<NodeId>,
    advises: Option<NodeId>,
    operates: Option<NodeId>,
    proceeds: Option<NodeId>,
}

/// The sink that takes a [`Census`] of the calls that `is_wanted`.
pub struct Counter<'a> {
    representation: &'a Representation<'a>,
    window: &'a Window,
    is_wanted: &'a dyn Fn(Call) -> bool,
    census: Census,
    facts: FxHashMap<MethodId, Facts>,
    wanted: FxHashMap<Call, bool>,
    stacks: Vec<Vec<Frame>>,
    thread: usize,
    next: Next,
    is_in_window: bool,
    /// For each template that has been seen, whether it has a placeholder.
    templates: Vec<Option<bool>>,
    open: FxHashMap<NodeId, OpenJoinPoint>,
    /// For the join point of a proxy that stands behind another, that of the outermost.
    outer: FxHashMap<NodeId, NodeId>,
    targets: FxHashSet<u32>,
    beans: FxHashSet<u32>,
}

impl<'a> Counter<'a> {
    pub fn new(
        representation: &'a Representation<'a>,
        window: &'a Window,
        is_wanted: &'a dyn Fn(Call) -> bool,
    ) -> Self {
        let (census, facts, wanted, stacks, next, templates, open, targets, beans) = Default::default();
        let is_in_window = window.is_whole_run();
        Counter {
            representation,
            window,
            is_wanted,
            census,
            facts,
            wanted,
            stacks,
            thread: 0,
            next,
            is_in_window,
            templates,
            open,
            outer: FxHashMap::default(),
            targets,
            beans,
        }
    }

    pub fn finish(mut self) -> Census {
        std::mem::take(&mut self.open).into_values().for_each(|join_point| self.close(join_point));
        for visits in self.census.visits.values_mut() {
            for (object, count) in std::mem::take(&mut visits.strangers) {
                let bypass = match object {
                    _ if self.targets.contains(&object) => Bypass::BeforeProxy,
                    _ if self.beans.contains(&object) => Bypass::PlainBean,
                    _ => Bypass::NoBean,
                };
                *visits.bypasses.entry(bypass).or_default() += count;
            }
        }
        self.census
    }

    fn facts_of(&mut self, method: MethodId) -> Facts {
        let (representation, census) = (self.representation, &mut self.census);
        *self.facts.entry(method).or_insert_with(|| {
            let (program, translation) = (representation.program, representation.translation(method));
            let (class, member) = (program.classes[program.owner(method)].original, program.member(method));
            let news = News::of(&program.class(class).name, &member.name);
            census.constructed.extend(member.is_constructor().then_some(class));
            census.entered_advice.extend(if let Role::Advice(advice) = translation.role { Some(advice) } else { None });
            census.has_aspect_factory |= news == Some(News::Aspect);
            let is_own = program.provenance_of(class) != Provenance::Library;
            Facts { role: translation.role, home: translation.home, is_own, news }
        })
    }

    fn is_wanted(&mut self, call: Call) -> bool {
        self.is_in_window && *self.wanted.entry(call).or_insert_with(|| (self.is_wanted)(call))
    }

    fn outermost(&self, join_point: NodeId) -> NodeId {
        self.outer.get(&join_point).copied().unwrap_or(join_point)
    }

    /// The open join point whose own machinery is calling a further proxy.
    fn relaying_join_point(&self) -> Option<NodeId> {
        let is_machinery = |frame: &&Frame| self.representation.translation(frame.method).proxy_part.is_some();
        let proceeding =
            self.stacks[self.thread].iter().rev().take_while(is_machinery).find_map(|frame| frame.proceeds);
        proceeding.filter(|join_point| self.open.contains_key(join_point))
    }

    fn close(&mut self, join_point: OpenJoinPoint) {
        join_point.inner.iter().for_each(|inner| _ = self.outer.remove(inner));
        let Some(call) = join_point.call.filter(|&call| (self.is_wanted)(call)) else { return };
        let visits = self.census.visits.entry(call).or_default();
        *visits.courses.entry(join_point.course).or_default() += 1;
        join_point.runs.into_iter().for_each(|advice| *visits.runs.entry(advice).or_default() += 1);
    }

    fn add_step(&mut self, node: NodeId, step: Option<MethodId>) {
        let (Some(join_point), stack) = (self.open.get_mut(&node), &self.stacks[self.thread]) else { return };
        let mut depth = stack.iter().filter(|frame| frame.advises == Some(node)).count();
        if stack.iter().any(|frame| frame.reached == Some(node)) {
            let is_around =
                step.is_some_and(|advice| self.representation.advice_kind(advice) == Some(AdviceKind::Around));
            join_point.depth = join_point.depth.max(depth + usize::from(is_around));
        } else {
            // The innermost of them has proceeded on this thread.
            depth += join_point.depth;
            join_point.is_handed_over = true;
        }
        join_point.runs.extend(step);
        if !join_point.course.has(step) {
            join_point.course.steps.push((step, depth));
        }
    }

    /// The top frame runs on `object`, and no proxy has entered it.
    fn note_bypass(&mut self, call: Call, object: Option<GivenObject>) {
        let program = self.representation.program;
        let (visits, stack) = (self.census.visits.entry(call).or_default(), &self.stacks[self.thread]);
        let bypass = match object {
            None => Bypass::UnknownObject,
            Some(GivenObject { class: Some(class), .. }) if proxies::is_generated(&program.class(class).name) => {
                Bypass::OnProxy
            }
            Some(GivenObject { number, .. }) if self.targets.contains(&number) => {
                let is_running = stack.iter().rev().skip(1).any(|frame| frame.this == Some(number));
                let overrides = |caller: &Frame| {
                    let overridden = program.declarations_of(caller.method, program.owner(caller.method));
                    caller.this == Some(number) && overridden[1..].contains(&call.method)
                };
                match stack.iter().rev().nth(1) {
                    Some(caller) if overrides(caller) => Bypass::ThroughSuper,
                    _ if is_running => Bypass::ThroughThis,
                    _ => Bypass::ToTarget,
                }
            }
            Some(GivenObject { number, .. }) if visits.strangers.len() < MAX_STRANGERS => {
                return *visits.strangers.entry(number).or_default() += 1;
            }
            Some(_) => Bypass::Unproxied,
        };
        *visits.bypasses.entry(bypass).or_default() += 1;
    }

    #[inline(never)]
    fn count_placeholders(&mut self, head: Head, templates: &Templates) {
        for statement in templates[head.template].nodes.iter().map(|node| node.statement) {
            let (method, translation) = (statement.method, self.representation.translation(statement.method));
            let (id, runs, tests) = match statement.sort {
                Sort::Pointcut(id) => (id, 1, 0),
                Sort::Decision(Some(id)) if translation.begins_residue(statement.insn) => (id, 0, 1),
                _ => continue,
            };
            let is_host = |frame: &&Frame| {
                frame.facts.home == translation.home && !matches!(frame.facts.role, Role::Beneath { .. })
            };
            let from = self.stacks[self.thread].iter().rfind(is_host).and_then(|host| host.from);
            let counts = self.census.woven.entry((ApplicationKey { method, id }, from)).or_default();
            *counts = (counts.0 + runs, counts.1 + tests);
        }
    }
}

impl Sink for Counter<'_> {
    fn record(&mut self, head: Head, _: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        self.is_in_window = self.window.holds(head.first_node);
        let template = &templates[head.template];
        if let Some(frame) = self.stacks[self.thread].last_mut().filter(|_| template.line.is_some()) {
            frame.line = template.line;
        }
        if !self.is_in_window {
            return;
        }
        self.templates.resize(self.templates.len().max(templates.len()), None);
        let has_placeholder = *self.templates[head.template.index()].get_or_insert_with(|| {
            self.census.executed.extend(template.line);
            self.census.entered.insert(template.method);
            template.nodes.iter().any(|node| matches!(node.statement.sort, Sort::Pointcut(_) | Sort::Decision(Some(_))))
        });
        if has_placeholder {
            self.count_placeholders(head, templates);
        }
    }

    fn switched_to(&mut self, thread: usize) {
        self.stacks.resize_with(self.stacks.len().max(thread + 1), Vec::new);
        self.thread = thread;
    }

    fn proxied(&mut self, step: ProxyStep<'_>) {
        match step {
            ProxyStep::Reached { join_point, method } if self.is_in_window => {
                if let Some(outer) = self.relaying_join_point() {
                    self.outer.insert(join_point, outer);
                    self.open.entry(outer).and_modify(|open| open.inner.push(join_point));
                    self.next.proceeds = Some(outer);
                    return;
                }
                let from = self.stacks[self.thread].last().and_then(|frame| frame.line);
                let call = method.map(|method| Call { method, from });
                if call.is_none_or(|call| self.is_wanted(call)) {
                    let (course, runs) = (Course { was_advised: true, ..Course::default() }, Vec::new());
                    self.open.insert(
                        join_point,
                        OpenJoinPoint { inner: Vec::new(), call, from, course, runs, depth: 0, is_handed_over: false },
                    );
                }
                (self.next.reached, self.next.proceeds) = (Some(join_point), Some(join_point));
            }
            ProxyStep::Advising { join_point, advice } => {
                let join_point = self.outermost(join_point);
                self.add_step(join_point, Some(advice));
                self.next.advises =
                    Some(join_point).filter(|_| self.representation.advice_kind(advice) == Some(AdviceKind::Around));
            }
            ProxyStep::Operating { join_point } => {
                let join_point = self.outermost(join_point);
                self.add_step(join_point, None);
                self.next.operates = Some(join_point);
            }
            ProxyStep::Proceeding { join_point, .. } => self.next.proceeds = Some(self.outermost(join_point)),
            ProxyStep::Reached { .. } => {}
        }
    }

    fn entered(&mut self, method: MethodId, _: impl Iterator<Item = NodeId>) {
        let (facts, Next { reached, advises, operates, proceeds }) =
            (self.facts_of(method), std::mem::take(&mut self.next));
        let caller = self.stacks[self.thread].last().copied();
        let is_generated = matches!(facts.role, Role::Generated(_));
        let operates = operates.or(caller.filter(|caller| caller.is_operation).and_then(|bridge| bridge.operates));
        let open = operates.and_then(|node| self.open.get_mut(&node)).filter(|_| !is_generated);
        // The operation is called by the line that called the proxy, whatever advice lies between.
        let from = open.as_ref().map_or(caller.and_then(|caller| caller.line), |open| open.from);
        open.into_iter().for_each(|open| _ = open.call.get_or_insert(Call { method, from }));
        let is_unwatched = operates.is_some_and(|node| node != NodeId::NONE && !self.open.contains_key(&node));
        let is_counted = facts.role == Role::Plain && !is_unwatched && self.is_wanted(Call { method, from });
        if is_counted {
            let visits = self.census.visits.entry(Call { method, from }).or_default();
            visits.entries += 1;
            if operates == Some(NodeId::NONE) {
                *visits.courses.entry(Course { steps: vec![(None, 0)], ..Course::default() }).or_default() += 1;
            }
        }
        let (line, is_operation) = (from.filter(|_| is_generated), is_generated && operates.is_some());
        let frame = Frame {
            method,
            facts,
            line,
            from,
            this: None,
            is_counted,
            is_operation,
            reached,
            advises,
            operates,
            proceeds,
        };
        self.stacks[self.thread].push(frame);
    }

    fn wants_objects(&self) -> bool {
        let top = self.stacks[self.thread].last();
        top.is_some_and(|frame| frame.is_counted || frame.facts.is_own || frame.facts.news.is_some())
    }

    fn take_objects(&mut self, objects: &[Option<GivenObject>]) {
        let Some(frame) = self.stacks[self.thread].last_mut() else { return };
        let is_static = self.representation.program.member(frame.method).is_static();
        let this = objects.first().copied().flatten().filter(|_| !is_static);
        frame.this = this.map(|this| this.number).filter(|_| !matches!(frame.facts.role, Role::Generated(_)));
        let given = objects.get(1).copied().flatten().map(|object| object.number);
        match frame.facts.news {
            Some(News::Bean) => self.beans.extend(given),
            Some(News::Target) => self.targets.extend(given),
            _ => {}
        }
        if frame.is_counted && frame.operates.is_none() {
            let call = Call { method: frame.method, from: frame.from };
            self.note_bypass(call, this);
        }
    }

    fn left(&mut self, how: Leaving) {
        let Some(frame) = self.stacks[self.thread].pop() else { return };
        let has_thrown = matches!(how, Leaving::Threw(_));
        if frame.is_counted {
            self.census.visits.entry(Call { method: frame.method, from: frame.from }).or_default().throws +=
                u64::from(has_thrown);
        }
        if let Some(open) = frame.operates.or(frame.reached).and_then(|node| self.open.get_mut(&node)) {
            open.course.has_thrown |= has_thrown;
        }
        // Otherwise an advice may still proceed, on another thread.
        let is_over =
            |node: &NodeId| self.open.get(node).is_some_and(|open| open.course.has(None) && !open.is_handed_over);
        if let Some(over) = frame.reached.filter(is_over).and_then(|node| self.open.remove(&node)) {
            self.close(over);
        }
    }
}
