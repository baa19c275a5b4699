//! Numbers nodes and occurrences, and makes the nodes that no compiled segment holds.

use crate::code::templates::TemplateStore;
use crate::records::ids::{NodeId, OccurrenceId};
use crate::records::sink::Sink;
use crate::records::template::{Head, Node, Source, Template, Templates};
use ddst_answer::Dependence;
use ddst_program::Line;
use ddst_program::statement::{Sort, Statement};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// A node with more values than this becomes a chain.
const MAX_VALUES: usize = 14;

/// Where in the run a single node belongs.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Spot {
    pub statement: Statement,
    pub line: Option<Line>,
    pub occurrence: OccurrenceId,
}

impl Spot {
    /// For a node that `statement` makes on no line.
    pub fn nowhere(statement: Statement) -> Spot {
        Spot { statement: Statement { sort: Sort::Hidden, ..statement }, line: None, occurrence: OccurrenceId::NONE }
    }
}

/// How much a replay has emitted so far.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Counters {
    pub next_node: NodeId,
    pub records: u64,
    last_occurrence: OccurrenceId,
}

/// The way from replay to its sink.
pub struct Output<S> {
    pub sink: S,
    pub counters: Counters,
}

impl<S: Sink> Output<S> {
    pub fn new(sink: S) -> Self {
        Output {
            sink,
            counters: Counters { next_node: NodeId::FIRST, records: 0, last_occurrence: OccurrenceId::NONE },
        }
    }

    #[inline]
    pub fn new_occurrence(&mut self) -> OccurrenceId {
        self.counters.last_occurrence.0 += 1;
        self.counters.last_occurrence
    }

    /// `head.first_node` is [`Counters::next_node`].
    #[inline(always)]
    pub fn emit(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        self.sink.record(head, inputs, templates);
        self.counters.next_node = self.counters.next_node.plus(head.node_count);
        self.counters.records += 1;
    }

    /// One node that depends on a control, an address and any number of values.
    pub fn node(
        &mut self,
        templates: &mut TemplateStore,
        spot: Spot,
        control: NodeId,
        address: NodeId,
        values: &[NodeId],
    ) -> NodeId {
        let mut inputs: SmallVec<[NodeId; MAX_VALUES + 2]> = SmallVec::from_slice(&[control, address]);
        for &value in values.iter().filter(|&&value| value != NodeId::NONE) {
            if inputs.len() == MAX_VALUES + 2 {
                let so_far = self.single(templates, Spot::nowhere(spot.statement), &inputs);
                inputs.truncate(2);
                inputs.push(so_far);
            }
            if !inputs[2..].contains(&value) {
                inputs.push(value);
            }
        }
        self.single(templates, spot, &inputs)
    }

    /// A node that stands for all of `values`; one of them, if that is all there is.
    pub fn join(&mut self, templates: &mut TemplateStore, spot: Spot, values: &[NodeId]) -> NodeId {
        let newest = values.iter().copied().max().unwrap_or_default();
        match values.iter().all(|&value| value == newest || value == NodeId::NONE) {
            true => newest,
            false => self.node(templates, Spot::nowhere(spot.statement), NodeId::NONE, NodeId::NONE, values),
        }
    }

    /// A hidden node that has the value of `written`, and depends potentially on `tested`.
    pub fn omission(
        &mut self,
        templates: &mut TemplateStore,
        by: Statement,
        written: NodeId,
        tested: NodeId,
    ) -> NodeId {
        self.single(templates, Spot { statement: by, ..Spot::nowhere(by) }, &[written, tested])
    }

    /// The node of an advice that a proxy runs or passes over, under `reached`, by a test of `tested`.
    pub fn interception(
        &mut self,
        templates: &mut TemplateStore,
        statement: Statement,
        reached: NodeId,
        tested: NodeId,
    ) -> NodeId {
        self.single(templates, Spot { statement, ..Spot::nowhere(statement) }, &[reached, tested])
    }

    fn single(&mut self, templates: &mut TemplateStore, spot: Spot, inputs: &[NodeId]) -> NodeId {
        let count = inputs.len() as u8;
        let known = templates.single_nodes.get(&(spot.statement, count)).copied();
        let template = known.unwrap_or_else(|| {
            let first_kinds = match spot.statement.sort {
                Sort::Omission { .. } => [Dependence::Value, Dependence::Potential],
                Sort::Intercepted(_) | Sort::PassedOver(_) => [Dependence::Weaving, Dependence::Control],
                _ => [Dependence::Control, Dependence::Address],
            };
            let kinds = first_kinds.into_iter().chain(std::iter::repeat(Dependence::Value));
            let nodes = vec![Node {
                statement: spot.statement,
                arcs: (0..count).map(Source::Input).zip(kinds).collect(),
                is_copy: first_kinds[0] == Dependence::Value,
            }];
            let (method, first_insn) = (spot.statement.method, spot.statement.insn);
            let template = templates.all.push(Template {
                method,
                line: spot.line,
                first_insn,
                insns: Vec::new(),
                inputs: count,
                nodes,
                nodes_on_line: spot.line.is_some().into(),
                accesses: Vec::new(),
                blocks: SmallVec::new(),
                is_of_segment: false,
            });
            templates.single_nodes.insert((spot.statement, count), template);
            template
        });
        let (first_node, occurrence) =
            (self.counters.next_node, spot.line.map_or(OccurrenceId::NONE, |_| spot.occurrence));
        self.emit(
            Head { template, node_count: 1, first_node, occurrence, starts_occurrence: false },
            inputs.iter().copied(),
            &templates.all,
        );
        first_node
    }
}
