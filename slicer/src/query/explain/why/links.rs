//! One replay that gives each node of a slice its shortest chain from a line.
//!
//! Chains share their beginnings. One that comes round a loop again is folded as it grows, so none gets long.

use crate::query::explain::calls::CallRecorder;
use crate::query::explain::how::{Departure, Operation};
use crate::query::explain::passage::Passage;
use crate::query::slicing::ChopEnd;
use ddst_answer::{Dependence, Deps};
use ddst_aspectj::Representation;
use ddst_engines::graph::{Marking, Marks};
use ddst_program::{Line, MethodId};
use ddst_replay::{Head, Leaving, Node, NodeId, NodeSet, OccurrenceId, Sink, Source, Template, Templates};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;

/// The dead are dropped once there are this many nodes, and twice as many as were alive the last time.
const MIN_NODES: usize = 1 << 20;

/// A visit is an occurrence of a line that a chain passes through.
#[derive(Clone, Copy)]
pub struct Visit {
    pub line: Line,
    pub occurrence: OccurrenceId,
    pub method: MethodId,
    pub thread: usize,
    /// The node at which the chain comes to it.
    pub node: NodeId,
}

/// A link is the last step of a chain, and points to the steps before it.
#[derive(Clone)]
pub struct Link {
    pub previous: Option<(Rc<Link>, Departure)>,
    pub visit: Visit,
    /// `None` unless the chain has come round to this line again.
    pub folded: Option<Fold>,
    /// The number of steps so far, counting those that are folded.
    pub length: u64,
    is_first_of_line: bool,
}

/// The further turns of a loop that one link stands for.
#[derive(Clone, Copy)]
pub struct Fold {
    /// How often the chain has come round to the line again.
    pub times: u64,
    /// The last occurrence of the line that it visited.
    pub last: OccurrenceId,
}

/// The shortest chain as far as one node, and how a dependence leaves that node.
#[derive(Clone)]
pub struct PartialChain {
    pub link: Rc<Link>,
    pub departure: Departure,
}

/// The chain finder is the sink that extends the shortest chains to each node of the slice as replay makes it.
pub struct ChainFinder<'a> {
    representation: &'a Representation<'a>,
    slice: &'a Marks,
    start: &'a ChopEnd,
    deps: Deps,
    ends: FxHashSet<NodeId>,
    /// The occurrences of the criterion.
    goals: FxHashSet<OccurrenceId>,
    /// The last of them.
    pub goal: Option<Visit>,
    /// The shortest chain to one of the ends so far, with the number of steps that it comes to at the criterion.
    pub shortest: Option<(u64, PartialChain)>,
    pub calls: CallRecorder,
    reached: FxHashMap<NodeId, PartialChain>,
    survivors: usize,
    thread: usize,
}

impl Link {
    pub fn last_occurrence(&self) -> OccurrenceId {
        self.folded.map_or(self.visit.occurrence, |folded| folded.last)
    }

    pub fn backwards(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(Some(self), |link| link.previous.as_ref().map(|previous| &*previous.0))
    }
}

impl PartialChain {
    /// A line's third visit is folded into its second, unless that would hide a line that is new to the chain.
    pub fn go_on_to(self, visit: Visit) -> Link {
        let length = self.link.length + 1;
        // A line and the lambda on it make no loop.
        let is_same = |link: &&Link| link.visit.line == visit.line && link.visit.method == visit.method;
        if let Some(turn) = self.link.backwards().take_while(|link| !link.is_first_of_line).find(is_same) {
            let times = turn.folded.map_or(0, |folded| folded.times) + 1;
            return Link { folded: Some(Fold { times, last: visit.occurrence }), length, ..turn.clone() };
        }
        let is_first_of_line = !self.link.backwards().any(|link| is_same(&link));
        Link { previous: Some((self.link, self.departure)), visit, folded: None, length, is_first_of_line }
    }
}

impl<'a> ChainFinder<'a> {
    /// `ends` and `goals` are the criterion's nodes and occurrences.
    pub fn new(
        representation: &'a Representation<'a>,
        slice: &'a Marks,
        start: &'a ChopEnd,
        deps: Deps,
        ends: &[NodeId],
        goals: &[OccurrenceId],
    ) -> Self {
        let (ends, goals) = (ends.iter().copied().collect(), goals.iter().copied().collect());
        let (goal, shortest, reached, survivors, thread) = Default::default();
        let calls = CallRecorder::within(0..u64::MAX);
        ChainFinder {
            representation,
            slice,
            start,
            deps,
            ends,
            goals,
            goal,
            shortest,
            calls,
            reached,
            survivors,
            thread,
        }
    }

    pub fn is_goal(&self, link: &Link) -> bool {
        self.goals.contains(&link.last_occurrence())
    }

    /// Extends the shortest of the chains that lead to the node's causes. `visit` is the node's, if it is code of a
    /// line.
    fn extend_to(
        &self,
        (id, node): (NodeId, &Node),
        visit: Option<Visit>,
        template: &Template,
        source: impl Fn(Source) -> NodeId,
    ) -> Option<PartialChain> {
        let is_step =
            |cause: &PartialChain| visit.is_some_and(|visit| visit.occurrence != cause.link.last_occurrence());
        let arcs = node.arcs.iter().filter(|arc| self.deps.follows(arc.1));
        let causes = arcs.filter_map(|arc| Some((self.reached.get(&source(arc.0))?, arc.1)));
        // Of two equally short, a value tells more than a branch.
        let (cause, dependence) = causes.min_by_key(|(cause, dependence)| {
            (cause.link.length + u64::from(is_step(cause)), *dependence != Dependence::Value)
        })?;
        let mut arriving = cause.clone();
        arriving.departure.passage = cause.departure.passage.then(Passage::through(dependence, id, node));
        let Some(visit) = visit else { return Some(arriving) };
        let is_copied = node.is_copy && arriving.departure.passage.dependence == Dependence::Value;
        let is_proceeds_result = is_copied
            && (cause.departure.is_proceeds_result
                || self.representation.follows_proceed(template.method, template.first_insn) && is_step(cause));
        let link = if is_step(cause) { Rc::new(arriving.go_on_to(visit)) } else { arriving.link };
        let departure = Departure { is_proceeds_result, ..Departure::from(Operation::of(id, node, template)) };
        Some(PartialChain { link, departure })
    }

    fn begin(&self, (id, node): (NodeId, &Node), visit: Option<Visit>, template: &Template) -> PartialChain {
        let declaration = Visit {
            line: self.start.line,
            occurrence: OccurrenceId::NONE,
            method: template.method,
            thread: self.thread,
            node: id,
        };
        let visit = visit.filter(|visit| visit.line == self.start.line).unwrap_or(declaration);
        let link = Link { previous: None, visit, folded: None, length: 1, is_first_of_line: true };
        PartialChain { link: Rc::new(link), departure: Departure::from(Operation::of(id, node, template)) }
    }
}

impl Sink for ChainFinder<'_> {
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        self.calls.record(head, std::iter::empty(), templates);
        let template = &templates[head.template];
        let visit = template.line.map(|line| Visit {
            line,
            occurrence: head.occurrence,
            method: template.method,
            thread: self.thread,
            node: head.first_node,
        });
        let visit = visit.filter(|_| head.occurrence != OccurrenceId::NONE);
        if head.starts_occurrence && self.goals.contains(&head.occurrence) {
            self.goal = visit;
        }
        let marked = self.slice.bits(head.first_node.0, head.node_count);
        if marked != 0 {
            self.link_nodes(head, &inputs.collect::<SmallVec<[NodeId; 16]>>(), template, visit, marked);
        }
    }

    fn switched_to(&mut self, thread: usize) {
        self.calls.switched_to(thread);
        self.thread = thread;
    }

    fn calling_back(&mut self) {
        self.calls.calling_back();
    }

    fn threw(&mut self, node: NodeId) {
        self.calls.threw(node);
    }

    fn left(&mut self, how: Leaving) {
        self.calls.left(how);
    }

    fn entered(&mut self, method: MethodId, parameters: impl Iterator<Item = NodeId>) {
        self.calls.entered(method, std::iter::empty());
        let representation = self.representation;
        for (position, node) in parameters.enumerate() {
            let reached = self.reached.get_mut(&node).filter(|_| representation.has_written_parameters(method));
            let Some(reached) = reached else { continue };
            let Some(slot) = representation.parameter_slot(method, position) else { continue };
            // Inlined advice carries its join point's values in parameters that the programmer never named.
            if reached.departure.parameter.is_none() || representation.parameter_name(method, slot).is_some() {
                reached.departure.parameter = Some((method, slot));
            }
        }
    }

    fn wants_live_nodes(&self) -> bool {
        self.reached.len() >= MIN_NODES.max(2 * self.survivors)
    }

    fn keep_only(&mut self, live: NodeSet) {
        self.reached.retain(|&node, _| live.contains(node));
        self.survivors = self.reached.len();
    }
}

impl ChainFinder<'_> {
    #[inline(never)]
    fn link_nodes(&mut self, head: Head, inputs: &[NodeId], template: &Template, visit: Option<Visit>, marked: u64) {
        for (position, node) in (0u8..).zip(&template.nodes).filter(|(position, _)| marked >> position & 1 != 0) {
            let id = head.first_node.plus(position);
            let visit =
                visit.filter(|_| template.nodes_on_line >> position & 1 != 0).map(|it| Visit { node: id, ..it });
            let begun =
                (self.start.nodes[head.template] >> position & 1 != 0).then(|| self.begin((id, node), visit, template));
            let reached =
                begun.or_else(|| self.extend_to((id, node), visit, template, |source| head.node(source, inputs)));
            let Some(reached) = reached else { continue };
            if self.ends.contains(&id) {
                let length = reached.link.length + u64::from(!self.is_goal(&reached.link));
                if self.shortest.as_ref().is_none_or(|shortest| length <= shortest.0) {
                    self.shortest = Some((length, reached.clone()));
                }
            }
            self.reached.insert(id, reached);
        }
    }
}
