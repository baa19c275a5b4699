//! Finds the values that a failed assertion compared, for a slice that does not follow control.
//!
//! Only branches lead from those values to the assertion's `throw`. So every dependence is followed within the call of
//! the assertion, and the slice starts from the values that this work took from outside it. That needs no knowledge of
//! the framework, and finds the fields that an `equals` read as well as the arguments of a mock's earlier calls.

use crate::query::Analysis;
use crate::{Error, Run};
use ddst_answer::{Dependence, Deps};
use ddst_aspectj::Representation;
use ddst_engines::graph::{Marks, Record, Walker};
use ddst_program::test_frameworks::is_framework;
use ddst_replay::{Failure, Head, NodeId, Sink, Template, Templates};
use std::ops::RangeInclusive;

/// Of a longer assertion only the end is looked at. `assertTimeout` may have run a whole program.
const MAX_NODES: u64 = 1 << 23;

/// The nodes of one failed assertion, from its call to its throw.
pub type Work = RangeInclusive<NodeId>;

/// `None` unless the failure was thrown by a framework's assertion.
pub fn work_of(failure: &Failure) -> Option<Work> {
    let call = failure.asserted?.call;
    let first = NodeId(call.0.max(failure.cause.0.saturating_sub(MAX_NODES)));
    (call != NodeId::NONE).then_some(first..=failure.cause)
}

/// It is shown the records of the assertions from the last to the first.
struct Finder<'a> {
    representation: &'a Representation<'a>,
    templates: &'a Templates,
    works: &'a [Work],
    deps: Deps,
    marks: Marks,
    found: Vec<NodeId>,
}

impl<'a> Finder<'a> {
    fn new(representation: &'a Representation<'a>, templates: &'a Templates, works: &'a [Work], deps: Deps) -> Self {
        let mut marks = Marks::default();
        works.iter().for_each(|work| _ = marks.insert(work.end().0));
        Finder { representation, templates, works, deps, marks, found: Vec::new() }
    }

    fn see(&mut self, head: Head, inputs: &[NodeId]) {
        let (program, template): (_, &Template) = (self.representation.program, &self.templates[head.template]);
        for (position, node) in template.nodes.iter().enumerate().rev() {
            let id = head.first_node.plus(position as u64);
            let work = self.works.iter().find(|work| work.contains(&id));
            let Some(work) = work.filter(|_| self.marks.contains(id.0)) else { continue };
            // The program's own `equals`, matcher or predicate is part of the comparison.
            if !is_framework(&program.class(program.owner(template.method)).name) {
                self.found.push(id);
            }
            for &(source, dependence) in &node.arcs {
                let needed = head.node(source, inputs);
                if work.contains(&needed) {
                    self.marks.insert(needed.0);
                } else if self.deps.follows(dependence) && dependence != Dependence::Control {
                    self.found.push(needed);
                }
            }
        }
    }

    fn finish(mut self) -> Vec<NodeId> {
        self.found.sort_unstable();
        self.found.dedup();
        self.found.retain(|&node| node != NodeId::NONE);
        self.found
    }
}

impl Walker for Finder<'_> {
    fn marks(&self) -> &Marks {
        &self.marks
    }

    fn visit(&mut self, record: Record<'_>) {
        let inputs = Vec::from_iter((0..self.templates[record.head.template].inputs).map(|input| record.input(input)));
        self.see(record.head, &inputs);
    }
}

impl Analysis<'_> {
    pub(super) fn compared_in(&self, works: &[Work], deps: Deps) -> Result<Vec<NodeId>, Error> {
        let mut finder = Finder::new(&self.representation, self.graph.templates(), works, deps);
        self.graph.walk_back(&mut finder)?;
        Ok(finder.finish())
    }
}

/// Keeps the records of the assertions.
struct Excerpt<'a> {
    works: &'a [Work],
    records: Vec<(Head, Box<[NodeId]>)>,
}

impl Sink for Excerpt<'_> {
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, _: &Templates) {
        let end = head.first_node.plus(head.node_count);
        if self.works.iter().any(|work| *work.start() < end && head.first_node <= *work.end()) {
            self.records.push((head, inputs.collect()));
        }
    }
}

/// The same where there is no stored graph, by one more replay.
pub fn compared_by_replay(run: &Run, representation: &Representation<'_>, works: &[Work], deps: Deps) -> Vec<NodeId> {
    if works.is_empty() {
        return Vec::new();
    }
    let (excerpt, summary) = run.replay(representation, |replay| replay.run(Excerpt { works, records: Vec::new() }));
    let mut finder = Finder::new(representation, &summary.templates, works, deps);
    excerpt.records.iter().rev().for_each(|(head, inputs)| finder.see(*head, inputs));
    finder.finish()
}
