//! Numbers nodes and occurrences, and makes the nodes that no compiled segment holds.

use crate::{
    Dependence, Head, Node, NodeId, OccurrenceId, Sink, Sort, Source, Statement, Template, TemplateId, Templates,
};
use ddst_program::Line;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A node with more values than this becomes a chain.
const MAX_VALUES: usize = 14;

/// Where in the run a single node belongs.
#[derive(Debug, Clone, Copy)]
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

pub struct Output<S> {
    pub sink: S,
    pub next_node: NodeId,
    pub records: u64,
    last_occurrence: OccurrenceId,
    /// By statement and number of values.
    single_nodes: FxHashMap<(Statement, u8), TemplateId>,
}

impl<S: Sink> Output<S> {
    pub fn new(sink: S) -> Self {
        Output {
            sink,
            next_node: NodeId::FIRST,
            records: 0,
            last_occurrence: OccurrenceId::NONE,
            single_nodes: FxHashMap::default(),
        }
    }

    #[inline]
    pub fn new_occurrence(&mut self) -> OccurrenceId {
        self.last_occurrence.0 += 1;
        self.last_occurrence
    }

    /// `head.first_node` is [`Output::next_node`].
    #[inline(always)]
    pub fn emit(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        self.sink.record(head, inputs, templates);
        self.next_node = self.next_node.plus(head.node_count);
        self.records += 1;
    }

    /// One node that depends on a control, an address and any number of values.
    pub fn node(
        &mut self,
        templates: &mut Templates,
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
    pub fn join(&mut self, templates: &mut Templates, spot: Spot, values: &[NodeId]) -> NodeId {
        let newest = values.iter().copied().max().unwrap_or_default();
        match values.iter().all(|&value| value == newest || value == NodeId::NONE) {
            true => newest,
            false => self.node(templates, Spot::nowhere(spot.statement), NodeId::NONE, NodeId::NONE, values),
        }
    }

    fn single(&mut self, templates: &mut Templates, spot: Spot, inputs: &[NodeId]) -> NodeId {
        let count = inputs.len() as u8;
        let known = self.single_nodes.get(&(spot.statement, count)).copied();
        let template = known.unwrap_or_else(|| {
            let kinds =
                [Dependence::Control, Dependence::Address].into_iter().chain(std::iter::repeat(Dependence::Value));
            let nodes = vec![Node {
                statement: spot.statement,
                arcs: (0..count).map(Source::Input).zip(kinds).collect(),
                is_copy: false,
            }];
            let (method, first_insn) = (spot.statement.method, spot.statement.insn);
            let template = templates.push(Template {
                method,
                line: spot.line,
                first_insn,
                inputs: count,
                nodes,
                nodes_on_line: spot.line.is_some().into(),
                accesses: Vec::new(),
                blocks: SmallVec::new(),
                is_of_segment: false,
            });
            self.single_nodes.insert((spot.statement, count), template);
            template
        });
        let (first_node, occurrence) = (self.next_node, spot.line.map_or(OccurrenceId::NONE, |_| spot.occurrence));
        self.emit(
            Head { template, node_count: 1, first_node, occurrence, starts_occurrence: false },
            inputs.iter().copied(),
            templates,
        );
        first_node
    }
}
