//! Watches a replay for what advice does.
//!
//! Code runs *for* an advice from the advice's entry to its exit, except beneath its `proceed`. A value
//! that an around advice passes on is unchanged if a chain of mere copies leads back to the one it got.

use super::influence::{Influence, InfluenceId, Influences};
use super::window::Window;
use crate::Run;
use ddst_answer::{Deeds, Location, Provenance, Shadow};
use ddst_aspectj::Representation;
use ddst_aspectj::declarations::AdviceKind;
use ddst_bytecode::Op;
use ddst_program::translation::{Act, ApplicationId, Role};
use ddst_program::{Line, MethodId, dotted};
use ddst_replay::{
    Dependence, Head, Leaving, Node, NodeId, ProxyStep, Sink, Sort, Source, Statement, TemplateId, Templates,
};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::{BTreeMap, BTreeSet};

/// One advice as it is woven into one shadow.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ApplicationKey {
    /// The method that holds the shadow.
    pub method: MethodId,
    pub id: ApplicationId,
}

/// Counts how often one application of an advice was tested and run.
#[derive(Debug, Default)]
pub struct Counts {
    /// Its shadow, and whether the join points there have a result.
    pub shadow: Option<(Shadow, bool)>,
    pub runs: u64,
    /// How often its residue was evaluated.
    pub tests: u64,
}

/// What one advice has done to the program, over all its runs.
#[derive(Debug, Clone, Default)]
pub struct Effects {
    pub deeds: Deeds,
    /// Each with whether a library wrote it, so that the user's come first.
    pub changed_fields: BTreeSet<(bool, String)>,
    pub affected_lines: BTreeSet<Location>,
    pub affected_advice: BTreeSet<MethodId>,
    pub swallowed: BTreeMap<Thrown, u64>,
}

/// The class of an exception, and the line that threw it.
type Thrown = (String, Option<Location>);

/// One run of an advice.
struct Activation {
    advice: MethodId,
    application: Option<ApplicationKey>,
    /// If a proxy runs it.
    join_point: Option<NodeId>,
    is_counted: bool,
    /// The activation that its caller ran for, if any.
    outer: Option<u64>,
    /// What its parameters are copies of, without the receiver.
    given: SmallVec<[NodeId; 6]>,
    /// How each `proceed` ended, by what the value or exception is a copy of.
    outcomes: SmallVec<[Leaving; 1]>,
    thrown: Vec<Thrown>,
    proceeds: u64,
    has_changed_argument: bool,
}

#[derive(Clone, Copy)]
struct Frame {
    /// The activation that it runs for.
    context: Option<u64>,
    is_advice: bool,
    /// The activation whose `proceed` it is.
    beneath: Option<u64>,
    /// The join point that it takes further, if it is a proxy's.
    continues: Option<NodeId>,
}

/// A `proceed` that has been called, and has not yet entered the code beneath its advice.
#[derive(Clone, Copy)]
struct Proceeding {
    /// The key of the activation that called it.
    key: u64,
    /// Whether no frame has been entered since the call.
    is_direct: bool,
}

#[derive(Default)]
struct Thread {
    frames: Vec<Frame>,
    /// The application whose advice is about to be entered.
    advising: Option<ApplicationKey>,
    proceeding: Option<Proceeding>,
    /// What a proxy has said of the frame that is entered next: that it is advice at a join point, or takes one further.
    intercepting: Option<NodeId>,
    continuing: Option<(NodeId, Option<u64>)>,
    is_calling_back: bool,
    /// The exception that is leaving the top frame, if that is beneath an advice.
    thrown: Option<Thrown>,
}

/// A run of an around advice that has ended without a `proceed`. That may still come, from a task that it has left behind.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Skip {
    join_point: Option<NodeId>,
    advice: MethodId,
    shadow: Option<Location>,
}

#[derive(Default)]
struct Skipped {
    count: u64,
    /// How many activations had begun by the last of them.
    last: u64,
}

/// The observer is the sink that follows advice through a replay, and collects its [`Effects`].
pub struct Observer<'a> {
    run: &'a Run,
    representation: &'a Representation<'a>,
    pub applications: FxHashMap<ApplicationKey, Counts>,
    /// How often proxies ran each advice at each method, which is `None` if it is not known.
    pub interceptions: BTreeMap<(MethodId, Option<MethodId>), u64>,
    /// The method that each call of a proxy is for.
    join_points: FxHashMap<NodeId, Option<MethodId>>,
    skips: BTreeMap<Skip, Skipped>,
    window: &'a Window,
    is_in_window: bool,
    effects: FxHashMap<MethodId, Effects>,
    influences: Influences,
    /// The templates of base code in which a node has had each influence.
    affected: FxHashSet<(TemplateId, InfluenceId)>,
    activations: BTreeMap<u64, Activation>,
    activations_begun: u64,
    /// For the copies made for advice that is still running: the originals.
    originals: FxHashMap<NodeId, NodeId>,
    threads: Vec<Thread>,
    thread: usize,
}

impl<'a> Observer<'a> {
    pub fn new(run: &'a Run, representation: &'a Representation<'a>, window: &'a Window) -> Self {
        let (applications, effects, influences, affected, activations, originals, threads) = Default::default();
        Observer {
            run,
            representation,
            applications,
            interceptions: BTreeMap::new(),
            join_points: FxHashMap::default(),
            skips: BTreeMap::new(),
            window,
            is_in_window: window.is_whole_run(),
            effects,
            influences,
            affected,
            activations,
            activations_begun: 0,
            originals,
            threads,
            thread: 0,
        }
    }

    pub fn effects_of(&self, advice: MethodId, templates: &Templates) -> Effects {
        let mut effects = self.effects.get(&advice).cloned().unwrap_or_default();
        let affected = self.affected.iter().filter(|(_, id)| self.influences[*id].changed_by.contains(&advice));
        effects.affected_lines.extend(
            affected
                .filter_map(|(template, _)| templates[*template].line)
                .map(|line| self.representation.location(line)),
        );
        for (skip, &Skipped { count, .. }) in
            self.skips.iter().filter(|(skip, it)| skip.advice == advice && it.count > 0)
        {
            effects.deeds.skipped += count;
            // What did not run has no node, so its shadow is named for it.
            effects.affected_lines.extend(skip.shadow.clone());
        }
        effects
    }

    fn context(&self) -> Option<u64> {
        self.threads[self.thread].frames.last()?.context
    }

    fn original(&self, node: NodeId) -> NodeId {
        self.originals.get(&node).copied().unwrap_or(node)
    }

    fn counts(&mut self, application: ApplicationKey) -> &mut Counts {
        let shadow =
            || ddst_aspectj::shadow_of(&self.run.program, &self.run.aspects, application.method, application.id);
        self.applications.entry(application).or_insert_with(|| Counts { shadow: shadow(), ..Counts::default() })
    }

    fn op(&self, statement: Statement) -> Option<&'a Op> {
        self.run.program.body(statement.method)?.code.ops.get(statement.insn)
    }

    fn written_by(&self, statement: Option<Statement>) -> String {
        let field = statement.and_then(|statement| {
            let Op::Put(access) = self.op(statement)? else { return Some("an array element".to_owned()) };
            let field =
                self.run.program.class(self.run.program.owner(statement.method)).pool.member(access.field).ok()?;
            let renamed = self
                .representation
                .translation(statement.method)
                .field_uses
                .iter()
                .find(|field_use| field_use.insn == statement.insn);
            Some(format!("{}.{}", dotted(field.owner), renamed.map_or(field.name, |field_use| &field_use.name)))
        });
        field.unwrap_or_else(|| "an object that it made, or a library object".to_owned())
    }

    /// Counts placeholders, and notes a call that is about to enter an advice or what lies beneath one.
    fn note(&mut self, node: &Node, id: NodeId) {
        let Statement { method, insn, sort } = node.statement;
        let (translation, counted) = (self.representation.translation(method), u64::from(self.is_in_window));
        match (sort, translation.meanings[insn].act) {
            (Sort::Pointcut(application), _) => {
                self.counts(ApplicationKey { method, id: application }).runs += counted;
                self.threads[self.thread].advising = Some(ApplicationKey { method, id: application });
            }
            (Sort::Decision(Some(application)), _) if translation.begins_residue(insn) => {
                self.counts(ApplicationKey { method, id: application }).tests += counted;
            }
            (Sort::Code, Act::Proceed { .. }) if !node.is_copy => self.note_proceed(method, id),
            _ => {}
        }
    }

    /// A `proceed` in `method` has made the node `id`. If a proxy has run the advice, that says which one it is.
    fn note_proceed(&mut self, method: MethodId, id: NodeId) {
        // On another thread there is no context, and the newest around advice of this file is the one meant.
        let file = self.representation.translation(method).file;
        let is_here = |advice| self.representation.translation(advice).file == file && self.is_around(advice);
        let is_waiting = |activation: &Activation| is_here(activation.advice) && activation.proceeds == 0;
        let newest = |is_meant: &dyn Fn(&Activation) -> bool| {
            self.activations.iter().rfind(|it| is_meant(it.1)).map(|(&key, _)| key)
        };
        // A compiler names a lambda after the method that holds it.
        let is_named = |advice| {
            self.run.program.member(method).name.contains(&format!("${}$", self.run.program.member(advice).name))
        };
        let left_behind = self.skips.iter().take_while(|(skip, _)| skip.join_point.is_none());
        let left_behind = left_behind.filter(|(skip, skipped)| skipped.count > 0 && is_here(skip.advice));
        let left_behind =
            left_behind.max_by_key(|(skip, skipped)| (is_named(skip.advice), skipped.last)).map(|it| it.0.clone());
        let key = self.context().or_else(|| newest(&is_waiting));
        let key = key.or_else(|| newest(&|activation| is_here(activation.advice)).filter(|_| left_behind.is_none()));
        let Some(activation) = key.and_then(|key| self.activations.get_mut(&key)) else {
            left_behind
                .into_iter()
                .for_each(|skip| _ = self.skips.entry(skip).and_modify(|skipped| skipped.count -= 1));
            return;
        };
        if activation.proceeds > 0 {
            self.influences.pass_on(id, activation.advice, true);
        }
        if activation.join_point.is_none() {
            activation.proceeds += 1;
            self.threads[self.thread].proceeding = key.map(|key| Proceeding { key, is_direct: true });
        }
    }

    /// A proxy goes on with `join_point`. Gives the advice whose `proceed` that is, if it is still running.
    fn note_continuing(&mut self, join_point: NodeId, arguments: &[NodeId]) -> Option<u64> {
        let is_its = |key: &u64| self.activations.get(key).is_some_and(|it| it.join_point == Some(join_point));
        let Some(key) = self.context().filter(is_its).or_else(|| self.activations.keys().copied().rfind(is_its)) else {
            let of_join_point = Skip { join_point: Some(join_point), advice: MethodId::new(0), shadow: None }..;
            let skip =
                self.skips.range_mut(of_join_point).next().filter(|(skip, _)| skip.join_point == Some(join_point));
            skip.into_iter().for_each(|(_, skipped)| skipped.count = 0);
            return None;
        };
        self.activations.entry(key).and_modify(|activation| activation.proceeds += 1);
        self.check_arguments(key, arguments, false);
        Some(key)
    }

    fn is_around(&self, advice: MethodId) -> bool {
        self.representation.advice_kind(advice) == Some(AdviceKind::Around)
    }

    /// The influence on a node that runs for `advice`, or for the base code, given those on its sources.
    fn influence(
        &mut self,
        node: &Node,
        advice: Option<MethodId>,
        sources: &[(InfluenceId, Dependence)],
    ) -> InfluenceId {
        let mut influence = Influence::default();
        let is_code = matches!(node.statement.sort, Sort::Code | Sort::Assumed | Sort::Decision(_));
        for &(source, dependence) in sources {
            self.influences[source].changed_by.iter().for_each(|&changer| influence.add_change(changer));
            let is_data = matches!(dependence, Dependence::Value | Dependence::Address);
            for &(maker, statement) in
                self.influences[source].made_by.iter().filter(|maker| is_data && Some(maker.0) != advice)
            {
                if !is_code {
                    influence
                        .made_by
                        .extend((!influence.made_by.contains(&(maker, statement))).then_some((maker, statement)));
                    continue;
                }
                influence.add_change(maker);
                if advice.is_none()
                    && self.is_in_window
                    && !matches!(node.statement.sort, Sort::Decision(_))
                    && self.representation.translation(node.statement.method).role != Role::Test
                {
                    let program = &self.run.program;
                    let is_of_library = statement
                        .is_none_or(|it| program.provenance_of(program.owner(it.method)) == Provenance::Library);
                    let written = (is_of_library, self.written_by(statement));
                    self.effects.entry(maker).or_default().changed_fields.insert(written);
                }
            }
        }
        let decided = match node.statement.sort {
            Sort::Decision(Some(id)) => self.representation.translation(node.statement.method).applications[id].advice,
            _ => advice.filter(|_| is_code && !node.is_copy),
        };
        let decided = decided.filter(|_| self.is_in_window);
        for (&changer, user) in
            influence.changed_by.iter().zip(decided.iter().cycle()).filter(|(changer, user)| changer != user)
        {
            self.effects.entry(changer).or_default().affected_advice.insert(*user);
        }
        let writes = matches!(self.op(node.statement), Some(Op::Put(_) | Op::ArrayStore(_)));
        influence.made_by.extend(
            advice
                .map(|advice| (advice, writes.then_some(node.statement)))
                .filter(|maker| !influence.made_by.contains(maker)),
        );
        self.influences.number(influence)
    }

    /// Compares what a `proceed` hands down with what the advice was given. `in_order` says that the two line up.
    fn check_arguments(&mut self, key: u64, parameters: &[NodeId], in_order: bool) {
        let Some((advice, given)) =
            self.activations.get(&key).map(|activation| (activation.advice, activation.given.clone()))
        else {
            return;
        };
        for (position, &parameter) in parameters.iter().enumerate() {
            if self.influences.is_made_by(parameter, advice) {
                let original = self.original(parameter);
                let is_changed = if in_order {
                    given.get(position) != Some(&original)
                } else {
                    self.influences.is_made_by(original, advice) || !given.contains(&original)
                };
                self.influences.pass_on(parameter, advice, is_changed);
                self.activations.entry(key).and_modify(|activation| activation.has_changed_argument |= is_changed);
            }
        }
    }

    fn finish(&mut self, activation: Activation, how: Leaving) {
        let advice = activation.advice;
        let program = &self.run.program;
        let of_proxy = activation.join_point.and_then(|node| *self.join_points.get(&node)?).map(|method| {
            (ddst_aspectj::execution_shadow(program, method), !program.member(method).descriptor.ends_with(")V"))
        });
        let shadow = of_proxy.or_else(|| self.counts(activation.application?).shadow.clone());
        let is_around = self.is_around(advice);
        let mut deeds = Deeds::default();
        deeds.changed_argument = activation.has_changed_argument.into();
        match how {
            Leaving::Returned(result) if is_around => {
                let is_changed = shadow.as_ref().is_some_and(|shadow| shadow.1)
                    && !activation.outcomes.contains(&Leaving::Returned(self.original(result)));
                self.influences.pass_on(result, advice, is_changed);
                deeds.changed_result = is_changed.into();
                let skip = Skip { join_point: activation.join_point, advice, shadow: shadow.map(|it| it.0.location) };
                if activation.proceeds == 0 && activation.is_counted {
                    let skipped = self.skips.entry(skip).or_default();
                    *skipped = Skipped { count: skipped.count + 1, last: self.activations_begun };
                }
                deeds.swallowed = activation.outcomes.iter().any(|outcome| matches!(outcome, Leaving::Threw(_))).into();
            }
            Leaving::Returned(_) => {}
            Leaving::Threw(cause) => {
                let is_new_exception = !activation.outcomes.contains(&Leaving::Threw(self.original(cause)));
                self.influences.pass_on(cause, advice, is_new_exception);
                deeds.threw = is_new_exception.into();
            }
        }
        deeds.repeated = (activation.proceeds > 1).into();
        if self.activations.is_empty() {
            self.originals.clear();
        }
        if !activation.is_counted {
            return;
        }
        let effects = self.effects.entry(advice).or_default();
        for thrown in activation.thrown.into_iter().filter(|_| deeds.swallowed > 0) {
            *effects.swallowed.entry(thrown).or_default() += 1;
        }
        let total = &mut effects.deeds;
        total.changed_argument += deeds.changed_argument;
        total.changed_result += deeds.changed_result;
        total.repeated += deeds.repeated;
        total.threw += deeds.threw;
        total.swallowed += deeds.swallowed;
    }
}

impl Sink for Observer<'_> {
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        self.is_in_window = self.window.holds(head.first_node);
        let inputs: SmallVec<[NodeId; 16]> = inputs.collect();
        let node_of = |source| match source {
            Source::Input(input) => inputs[usize::from(input)],
            Source::Node(node) => head.first_node.plus(node),
        };
        let advice = self.context().and_then(|key| self.activations.get(&key)).map(|activation| activation.advice);
        let template = &templates[head.template];
        for (position, node) in template.nodes.iter().enumerate() {
            let id = head.first_node.plus(position as u64);
            let sources =
                node.arcs.iter().map(|&(source, dependence)| (self.influences.on(node_of(source)), dependence));
            let sources: SmallVec<[_; 6]> = sources.filter(|source| source.0 != InfluenceId::NONE).collect();
            if advice.is_some() || !sources.is_empty() {
                let influence = self.influence(node, advice, &sources);
                self.influences.set(id, influence);
                let is_base = advice.is_none() && self.representation.translation(template.method).role != Role::Test;
                if is_base && self.is_in_window && template.nodes_on_line >> position & 1 != 0 {
                    self.affected.insert((head.template, influence));
                }
            }
            if let Some(copied) =
                node.arcs.iter().find(|arc| advice.is_some() && node.is_copy && arc.1 == Dependence::Value)
            {
                self.originals.insert(id, self.original(node_of(copied.0)));
            }
            self.note(node, id);
        }
    }

    fn switched_to(&mut self, thread: usize) {
        self.threads.resize_with(self.threads.len().max(thread + 1), Thread::default);
        self.thread = thread;
    }

    fn proxied(&mut self, step: ProxyStep<'_>) {
        match step {
            ProxyStep::Reached { join_point, method } => {
                self.join_points.insert(join_point, method);
                self.threads[self.thread].continuing = Some((join_point, None));
            }
            ProxyStep::Advising { join_point, .. } => self.threads[self.thread].intercepting = Some(join_point),
            ProxyStep::Proceeding { join_point, arguments } => {
                if self.threads[self.thread].frames.last().is_none_or(|frame| frame.continues != Some(join_point)) {
                    self.threads[self.thread].continuing =
                        Some((join_point, self.note_continuing(join_point, arguments)));
                }
            }
            ProxyStep::Operating { .. } => {}
        }
    }

    fn calling_back(&mut self) {
        self.threads[self.thread].is_calling_back = true;
    }

    fn passed_exception(&mut self, class: &str, thrown_at: Option<Line>) {
        let thread = &mut self.threads[self.thread];
        if thread.frames.last().is_some_and(|frame| frame.beneath.is_some()) {
            thread.thrown = Some((dotted(class), thrown_at.map(|line| self.representation.location(line))));
        }
    }

    fn entered(&mut self, method: MethodId, parameters: impl Iterator<Item = NodeId>) {
        let (context, member) = (self.context(), self.run.program.member(method));
        let parameters: SmallVec<[NodeId; 6]> = parameters.skip((!member.is_static()).into()).collect();
        let (translation, thread) = (self.representation.translation(method), &mut self.threads[self.thread]);
        let (role, join_point, is_callback) =
            (translation.role, thread.intercepting.take(), std::mem::take(&mut thread.is_calling_back));
        let continues =
            thread.frames.last().and_then(|caller| caller.continues).filter(|_| translation.proxy_part.is_some());
        let mut frame = Frame { context, is_advice: false, beneath: None, continues };
        if let Some((join_point, beneath)) = thread.continuing.take() {
            let outer = beneath.and_then(|key| self.activations.get(&key)).map(|activation| activation.outer);
            frame = Frame { context: outer.unwrap_or(context), is_advice: false, beneath, continues: Some(join_point) };
            return thread.frames.push(frame);
        }
        match (role, thread.proceeding) {
            // One interceptor may pass its invocation on to another.
            (Role::Advice(advice), _) if join_point.is_some() || self.run.aspects.advice(advice).is_some() => {
                let application = thread.advising.take();
                // The proxy is not traced if it calls back.
                if (join_point.is_some() || is_callback) && self.is_in_window {
                    let shadow = join_point.and_then(|node| *self.join_points.get(&node)?);
                    *self.interceptions.entry((advice, shadow)).or_default() += 1;
                }
                let given = parameters.iter().map(|&parameter| self.original(parameter)).collect();
                self.activations_begun += 1;
                let activation = Activation {
                    advice,
                    application,
                    join_point,
                    is_counted: self.is_in_window,
                    thrown: Vec::new(),
                    outer: context,
                    given,
                    outcomes: SmallVec::new(),
                    proceeds: 0,
                    has_changed_argument: false,
                };
                self.activations.insert(self.activations_begun, activation);
                frame =
                    Frame { context: Some(self.activations_begun), is_advice: true, beneath: None, continues: None };
            }
            (Role::Beneath { .. }, Some(Proceeding { key, is_direct })) => {
                thread.proceeding = None;
                self.check_arguments(key, &parameters, is_direct);
                frame = Frame {
                    context: self.activations.get(&key).and_then(|activation| activation.outer),
                    is_advice: false,
                    beneath: Some(key),
                    continues: None,
                };
            }
            (_, Some(Proceeding { key, is_direct: true })) => {
                thread.proceeding = Some(Proceeding { key, is_direct: false });
                // The static method behind a code-style `proceed` takes the advice's own parameters.
                if member.is_static() && !member.is_class_initialiser() {
                    self.check_arguments(key, &parameters[..parameters.len().saturating_sub(1)], true);
                }
            }
            // What initialises a class or an aspect is not the doing of whoever happened to trigger it.
            _ if member.is_class_initialiser() || role == Role::LookUp => frame.context = None,
            _ => {}
        }
        self.threads[self.thread].frames.push(frame);
    }

    fn left(&mut self, how: Leaving) {
        let Some(frame) = self.threads[self.thread].frames.pop() else { return };
        let outcome = match how {
            Leaving::Returned(result) => Leaving::Returned(self.original(result)),
            Leaving::Threw(cause) => Leaving::Threw(self.original(cause)),
        };
        if let Some(activation) = frame.beneath.and_then(|key| self.activations.get_mut(&key)) {
            activation.outcomes.push(outcome);
            activation.thrown.extend(self.threads[self.thread].thrown.take());
        }
        if let Some(activation) =
            frame.context.filter(|_| frame.is_advice).and_then(|key| self.activations.remove(&key))
        {
            self.finish(activation, how);
        }
    }
}
