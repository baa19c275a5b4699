//! One sweep backwards for all the tests at once. Each node gets a label that says whose slices hold it.

use crate::candidates::{CandidateId, Candidates};
use crate::coverage::Seed;
use crate::evidence::{Spectrum, Verdict, Witness};
use crate::sets::{SetId, Sets};
use ddst_answer::{Dependence, Deps, Provenance};
use ddst_engines::graph::{Graph, Marks, Record, Walker};
use ddst_replay::{NodeId, Source};
use index_vec::{IndexVec, index_vec};
use std::io;

/// The three slices of each witness, widest first.
const SLICES: [Deps; 3] = [Deps::Potential, Deps::All, Deps::Data];
const NODES_PER_PAGE: usize = 1 << 10;

/// What is known of one node, or of all the nodes of a line.
#[derive(Clone, Copy)]
struct Label {
    /// The witnesses whose slices hold it, for each of [`SLICES`].
    sets: [SetId; 3],
    /// The fewest steps through the user's lines to a failure.
    distance: u16,
    /// Whether an assertion that held depends on it, in a failing test and in a passing one.
    has_held: bool,
    has_passed: bool,
}

const BLANK: Label = Label { sets: [SetId::EMPTY; 3], distance: u16::MAX, has_held: false, has_passed: false };

struct Sweep<'a> {
    graph: &'a Graph,
    candidates: &'a mut Candidates,
    sets: Sets,
    marks: Marks,
    /// The labels of the nodes that the sweep has yet to come to.
    pages: Vec<Option<Box<[Label; NODES_PER_PAGE]>>>,
    of_lines: IndexVec<CandidateId, Label>,
}

pub fn gather(graph: &Graph, witnesses: &[Witness], seeds: Vec<Seed>, candidates: &mut Candidates) -> io::Result<()> {
    let (sets, of_lines) = (Sets::new(witnesses.len()), index_vec![BLANK; candidates.lines.len()]);
    let mut sweep = Sweep { graph, candidates, sets, marks: Marks::default(), pages: Vec::new(), of_lines };
    let label_of = |(position, witness): (usize, &Witness)| {
        let (sets, has_passed) = ([sweep.sets.single(position); 3], witness.verdict == Verdict::Passed);
        Label { sets, distance: if has_passed { u16::MAX } else { 0 }, has_held: false, has_passed }
    };
    let labels: Vec<Label> = witnesses.iter().enumerate().map(label_of).collect();
    for Seed { node, witness } in seeds {
        sweep.label(node, witness.map_or(Label { has_held: true, ..BLANK }, |witness| labels[witness]));
    }
    graph.walk_back(&mut sweep)?;

    let Sweep { sets, of_lines, .. } = sweep;
    let mut failures = 0..;
    let numbers =
        Vec::from_iter(witnesses.iter().map(|it| (it.verdict == Verdict::Failed).then(|| failures.next()).flatten()));
    let spectrum = |set: SetId| {
        let failed = sets.get(set).ones().filter_map(|witness| numbers[witness]).collect::<fixedbitset::FixedBitSet>();
        Spectrum { passed: (sets.get(set).count_ones(..) - failed.count_ones(..)) as u64, failed }
    };
    for ((_, line), label) in candidates.lines.iter_mut().zip(of_lines) {
        [line.relevant, line.sliced, line.data] = label.sets.map(spectrum);
        (line.distance, line.has_held) = (Some(label.distance).filter(|&it| it != u16::MAX), label.has_held);
    }
    Ok(())
}

impl Label {
    #[inline]
    fn add(&mut self, more: Label, sets: &mut Sets) {
        self.sets = std::array::from_fn(|slice| sets.union(self.sets[slice], more.sets[slice]));
        self.distance = self.distance.min(more.distance);
        self.has_held |= more.has_held;
        self.has_passed |= more.has_passed;
    }

    /// What it passes on along an arc.
    #[inline]
    fn through(self, dependence: Dependence, steps: u16) -> Label {
        let sets = std::array::from_fn(|it| if SLICES[it].follows(dependence) { self.sets[it] } else { SetId::EMPTY });
        let distance = if self.distance == u16::MAX { u16::MAX } else { (self.distance + steps).min(u16::MAX - 1) };
        Label { sets, distance, ..self }
    }
}

impl Sweep<'_> {
    #[inline]
    fn label(&mut self, node: NodeId, label: Label) {
        if node != NodeId::NONE {
            let (page, offset) = (node.0 as usize / NODES_PER_PAGE, node.0 as usize % NODES_PER_PAGE);
            if page >= self.pages.len() {
                self.pages.resize(page + 1, None);
            }
            self.pages[page].get_or_insert_with(|| Box::new([BLANK; NODES_PER_PAGE]))[offset]
                .add(label, &mut self.sets);
            self.marks.insert(node.0);
        }
    }
}

impl Walker for Sweep<'_> {
    fn marks(&self) -> &Marks {
        &self.marks
    }

    fn visit(&mut self, record: Record<'_>) {
        let (head, graph) = (record.head, self.graph);
        self.pages.truncate((head.first_node.0 as usize + usize::from(head.node_count)) / NODES_PER_PAGE + 1);
        for (position, node) in graph.templates()[head.template].nodes.iter().enumerate().rev() {
            let id = head.first_node.0 as usize + position;
            let page = self.pages.get(id / NODES_PER_PAGE).and_then(Option::as_ref);
            let Some(page) = page.filter(|_| self.marks.contains(id as u64)) else { continue };
            let (label, mut is_own) = (page[id % NODES_PER_PAGE], false);
            for line in 0..self.candidates.of_templates[head.template].len() {
                let (candidate, nodes) = self.candidates.of_templates[head.template][line];
                if nodes >> position & 1 != 0 {
                    self.of_lines[candidate].add(label, &mut self.sets);
                    let line = self.candidates.evidence(candidate);
                    line.has_unvouched_occurrence |= label.distance != u16::MAX && !label.has_held && !label.has_passed;
                    is_own = line.origin != Provenance::Test;
                }
            }
            for &(source, dependence) in &node.arcs {
                let is_step = is_own && matches!(source, Source::Input(_));
                self.label(record.node(source), label.through(dependence, is_step.into()));
            }
        }
    }
}
