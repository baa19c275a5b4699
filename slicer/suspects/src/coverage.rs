//! One pass forwards: which tests ran each line and each way of its branches, and where their slices start.

use crate::candidates::{CandidateId, Candidates};
use crate::evidence::{Spectrum, Verdict, Way, Witness};
use ddst_answer::Provenance;
use ddst_aspectj::Representation;
use ddst_bytecode::{Insn, Op};
use ddst_engines::graph::{Graph, Record};
use ddst_replay::{NodeId, OccurrenceId, Template, TemplateId};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::io;

/// A node that a slice starts from. `witness` is `None` for an assertion that held in a failing test.
pub struct Seed {
    pub node: NodeId,
    pub witness: Option<usize>,
}

/// What the pass needs to know of a template.
#[derive(Clone, Copy, Default)]
struct Traits {
    /// The branch that it ends with, and that branch's line.
    branch: Option<(Insn, CandidateId)>,
    /// Whether a slice may start in it.
    may_be_seed: bool,
    /// Whether it begins a `catch` block of a test. That the exception came is then what the test asserts.
    catches_in_test: bool,
}

/// A spectrum in the making, with the witness that was added last.
#[derive(Clone, Default)]
struct Tally {
    spectrum: Spectrum,
    last: Option<usize>,
}

/// The pass in progress.
struct Pass<'a> {
    graph: &'a Graph,
    witnesses: &'a [Witness],
    candidates: &'a mut Candidates,
    traits: IndexVec<TemplateId, Traits>,
    /// The witness in progress, and how many have failed before it.
    current: usize,
    failures: usize,
    ran: IndexVec<CandidateId, Tally>,
    outcomes: IndexVec<CandidateId, SmallVec<[(Way, Tally); 2]>>,
    last_segment: Option<TemplateId>,
    /// For each line that the failing test in progress has run, the last record in which it did.
    last_records: FxHashMap<CandidateId, u64>,
    seeded: FxHashMap<OccurrenceId, SmallVec<[Option<usize>; 1]>>,
    seeds: Vec<Seed>,
}

pub fn gather(
    graph: &Graph,
    representation: &Representation<'_>,
    witnesses: &[Witness],
    candidates: &mut Candidates,
) -> io::Result<Vec<Seed>> {
    let (mut seeded, mut seeds) = (FxHashMap::<_, SmallVec<_>>::default(), Vec::new());
    for (position, witness) in witnesses.iter().enumerate().filter(|(_, it)| it.verdict != Verdict::Ignored) {
        witness.occurrences.iter().for_each(|&it| seeded.entry(it).or_default().push(Some(position)));
        witness.held.iter().for_each(|&it| seeded.entry(it).or_default().push(None));
        seeds.extend(witness.nodes.iter().map(|&node| Seed { node, witness: Some(position) }));
    }
    let traits: IndexVec<_, _> = graph.templates().iter().map(|it| traits_of(representation, candidates, it)).collect();
    let is_of_interest: IndexVec<TemplateId, bool> = traits
        .iter()
        .zip(&candidates.of_templates)
        .map(|(traits, lines)| traits.may_be_seed || !lines.is_empty())
        .collect();
    let count = candidates.lines.len();
    let mut pass = Pass {
        graph,
        witnesses,
        candidates,
        traits,
        current: 0,
        failures: 0,
        ran: index_vec![Tally::default(); count],
        outcomes: index_vec![SmallVec::new(); count],
        last_segment: None,
        last_records: FxHashMap::default(),
        seeded,
        seeds,
    };
    let chunks = 0..graph.outlines().len();
    graph.some_records(
        chunks,
        |template| is_of_interest[template],
        &mut pass,
        |_, _| true,
        |pass, _, it| pass.visit(it),
    )?;
    pass.end_witness();
    let Pass { ran, outcomes, seeds, .. } = pass;
    for (((_, line), ran), outcomes) in candidates.lines.iter_mut().zip(ran).zip(outcomes) {
        (line.ran, line.outcomes) =
            (ran.spectrum, outcomes.into_iter().map(|(way, tally)| (way, tally.spectrum)).collect());
    }
    Ok(seeds)
}

fn traits_of(representation: &Representation<'_>, candidates: &Candidates, template: &Template) -> Traits {
    let program = representation.program;
    let Some((line, body)) = template.line.zip(program.body(template.method)) else { return Traits::default() };
    let (origin, candidate) = (program.provenance(line.file), candidates.at(line));
    let branch = template.insns.last().filter(|&&last| matches!(body.code.ops[last], Op::If(..) | Op::Switch(_)));
    let is_handler =
        |handler: &ddst_bytecode::Handler| handler.catch_type.is_some() && handler.target == template.first_insn;
    Traits {
        branch: branch.copied().zip(candidate),
        may_be_seed: origin != Provenance::Library,
        catches_in_test: origin == Provenance::Test && body.code.handlers.iter().any(is_handler),
    }
}

impl Tally {
    #[inline]
    fn add(&mut self, witness: usize, verdict: Verdict, failures: usize) {
        match verdict {
            _ if self.last.replace(witness) == Some(witness) => {}
            Verdict::Failed => self.spectrum.failed.grow_and_insert(failures),
            Verdict::Passed => self.spectrum.passed += 1,
            Verdict::Ignored => {}
        }
    }
}

impl Pass<'_> {
    fn visit(&mut self, Record { number, head, .. }: Record<'_>) {
        while self.witnesses.get(self.current).is_some_and(|witness| witness.end <= head.first_node) {
            self.end_witness();
        }
        let (template, traits) = (&self.graph.templates()[head.template], self.traits[head.template]);
        let verdict = self.witnesses.get(self.current).map_or(Verdict::Ignored, |witness| witness.verdict);
        if traits.may_be_seed {
            let catcher = (traits.catches_in_test && verdict == Verdict::Passed).then_some(Some(self.current));
            for witness in self.seeded.get(&head.occurrence).into_iter().flatten().copied().chain(catcher) {
                let on_line = (0..head.node_count).filter(|node| template.nodes_on_line >> node & 1 != 0);
                self.seeds.extend(on_line.map(|node| Seed { node: head.first_node.plus(node), witness }));
            }
        }
        for position in 0..self.candidates.of_templates[head.template].len() {
            let candidate = self.candidates.of_templates[head.template][position].0;
            self.ran[candidate].add(self.current, verdict, self.failures);
            if verdict == Verdict::Failed {
                self.candidates.evidence(candidate).occurrences += u64::from(head.starts_occurrence);
                self.last_records.insert(candidate, number);
            }
        }
        if template.is_of_segment
            && let Some(before) = self.last_segment.replace(head.template)
            && let Some((branch, candidate)) = self.traits[before].branch
            && self.graph.templates()[before].method == template.method
        {
            let (outcomes, way) = (&mut self.outcomes[candidate], (branch, template.first_insn));
            let position = outcomes.iter().position(|outcome| outcome.0 == way).unwrap_or_else(|| {
                outcomes.push((way, Tally::default()));
                outcomes.len() - 1
            });
            outcomes[position].1.add(self.current, verdict, self.failures);
        }
    }

    fn end_witness(&mut self) {
        let mut latest_first = Vec::from_iter(self.last_records.drain());
        latest_first.retain(|&(candidate, _)| self.candidates.lines[candidate].1.origin != Provenance::Test);
        latest_first.sort_by_key(|&(candidate, record)| (std::cmp::Reverse(record), candidate));
        for (later, (candidate, _)) in latest_first.into_iter().enumerate() {
            let known = &mut self.candidates.evidence(candidate).lines_after;
            *known = Some(known.map_or(later, |known| known.min(later)));
        }
        self.failures += usize::from(self.witnesses.get(self.current).is_some_and(|it| it.verdict == Verdict::Failed));
        self.current += 1;
    }
}
