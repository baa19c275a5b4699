//! What the tests of a run say about each line. It refers to no graph, so that of several runs can be merged.

use crate::candidates::Candidates;
use crate::{coverage, sweep};
use ddst_answer::{LineKind, Location, Provenance, UndeclaredMethod};
use ddst_aspectj::Representation;
use ddst_bytecode::Insn;
use ddst_engines::graph::Graph;
use ddst_program::Line;
use ddst_replay::{NodeId, OccurrenceId};
use fixedbitset::FixedBitSet;
use std::collections::BTreeMap;
use std::io;

/// How a witness came out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Failed,
    Passed,
    /// It was skipped, or is a failure that is not being asked about. What it ran counts for nothing.
    Ignored,
}

/// A witness is one run of a test, or a whole run that has none.
#[derive(Debug, Clone)]
pub struct Witness {
    pub name: String,
    pub verdict: Verdict,
    /// It is taken to have run all that lies between the witness before it and this node, and so its set-up too.
    pub end: NodeId,
    /// Its slice starts from these nodes, and from all that these occurrences computed.
    pub nodes: Vec<NodeId>,
    pub occurrences: Vec<OccurrenceId>,
    /// The assertions that held before it failed.
    pub held: Vec<OccurrenceId>,
    /// The line that threw, if that was no assertion.
    pub threw: Option<Line>,
}

/// A spectrum says for which tests something is true: that they ran a line, say.
#[derive(Debug, Clone, Default)]
pub(crate) struct Spectrum {
    /// By their positions in [`Evidence::failures`].
    pub failed: FixedBitSet,
    pub passed: u64,
}

/// A branch, and the instruction that it went to.
pub(crate) type Way = (Insn, Insn);

/// What a line's code consists of.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Shape {
    pub instructions: usize,
    pub branches: bool,
    /// Whether it tests with `<` or the like, and so can be off by one.
    pub tests_order: bool,
    pub computes: bool,
    pub has_constant: bool,
    pub returns: bool,
    pub throws: bool,
    pub stores_field: bool,
    pub initialises: bool,
}

/// All that is known of one line.
#[derive(Debug, Clone)]
pub(crate) struct LineEvidence {
    pub kind: LineKind,
    pub member: String,
    pub origin: Provenance,
    /// If it is the declaration of an advice or a pointcut whose line only the source gives.
    pub undeclared: Option<UndeclaredMethod>,
    pub shape: Shape,
    pub ran: Spectrum,
    /// For each way that one of its branches went.
    pub outcomes: BTreeMap<Way, Spectrum>,
    /// The tests whose slices hold it: with potential dependences, without them, and with data dependences alone.
    pub relevant: Spectrum,
    pub sliced: Spectrum,
    pub data: Spectrum,
    /// The fewest steps through the user's lines that lead from it to a failure.
    pub distance: Option<u16>,
    /// Whether an assertion that held in a failing test depended on it.
    pub has_held: bool,
    /// Whether a failure depended on an occurrence of it on which no assertion that held did.
    pub has_unvouched_occurrence: bool,
    /// How often the failing tests ran it.
    pub occurrences: u64,
    /// The fewest other lines that a failing test ran after it.
    pub lines_after: Option<usize>,
    /// Whether it threw the exception that a test failed with.
    pub threw: bool,
    /// Whether git reports it as changed.
    pub is_changed: bool,
    /// If it is a call that went without its advice, or an advice that cannot run: the words for that.
    pub omission: Option<String>,
}

/// The evidence of one run, or of several.
#[derive(Debug, Clone, Default)]
pub struct Evidence {
    pub(crate) failures: Vec<String>,
    pub(crate) passed: u64,
    pub(crate) lines: BTreeMap<Location, LineEvidence>,
}

impl Evidence {
    /// `graph` holds potential dependences. The witnesses are in the order of their ends.
    pub fn of(graph: &Graph, representation: &Representation<'_>, witnesses: &[Witness]) -> io::Result<Evidence> {
        let mut candidates = Candidates::of(graph, representation);
        let seeds = coverage::gather(graph, representation, witnesses, &mut candidates)?;
        sweep::gather(graph, witnesses, seeds, &mut candidates)?;
        let with = |verdict| witnesses.iter().filter(move |witness| witness.verdict == verdict);
        for line in with(Verdict::Failed).filter_map(|witness| witness.threw) {
            candidates.at(line).into_iter().for_each(|candidate| candidates.evidence(candidate).threw = true);
        }
        let mut evidence = Evidence {
            failures: with(Verdict::Failed).map(|witness| witness.name.clone()).collect(),
            passed: with(Verdict::Passed).count() as u64,
            lines: BTreeMap::new(),
        };
        candidates.lines.into_iter().for_each(|(location, line)| evidence.add(location, line, 0));
        Ok(evidence)
    }

    /// Takes in the evidence of another JVM of the same build.
    pub fn merge(&mut self, other: Evidence) {
        let earlier_failures = self.failures.len();
        other.lines.into_iter().for_each(|(location, line)| self.add(location, line, earlier_failures));
        self.failures.extend(other.failures);
        self.passed += other.passed;
    }

    /// Moves each declaration to the line that `line_of` finds for it in the source.
    pub fn place_declarations(&mut self, line_of: impl Fn(&UndeclaredMethod) -> Option<u32>) {
        for (mut location, mut line) in std::mem::take(&mut self.lines) {
            location.line = line.undeclared.take().and_then(|method| line_of(&method)).unwrap_or(location.line);
            self.add(location, line, 0);
        }
    }

    pub fn mark_changed(&mut self, is_changed: impl Fn(&Location) -> bool) {
        self.lines.iter_mut().for_each(|(location, line)| line.is_changed = is_changed(location));
    }

    /// `omission_at` is given each line, with the member if it declares an advice. A call counts only if a failure has run it.
    pub fn mark_omissions(&mut self, omission_at: impl Fn(&Location, Option<&str>) -> Option<String>) {
        for (location, line) in &mut self.lines {
            let advice = Some(&*line.member).filter(|_| line.kind == LineKind::Advice);
            line.omission = omission_at(location, advice).filter(|_| advice.is_some() || !line.ran.failed.is_clear());
        }
    }

    fn add(&mut self, location: Location, more: LineEvidence, earlier_failures: usize) {
        let blank = || LineEvidence {
            undeclared: more.undeclared.clone(),
            ..LineEvidence::new(more.kind, &more.member, more.origin)
        };
        let line = self.lines.entry(location).or_insert_with(blank);
        let known = [&mut line.ran, &mut line.relevant, &mut line.sliced, &mut line.data];
        for (known, more) in known.into_iter().zip([&more.ran, &more.relevant, &more.sliced, &more.data]) {
            known.add(more, earlier_failures);
        }
        more.outcomes.iter().for_each(|(&way, more)| line.outcomes.entry(way).or_default().add(more, earlier_failures));
        line.shape = if more.shape.instructions > line.shape.instructions { more.shape } else { line.shape };
        line.distance = line.distance.into_iter().chain(more.distance).min();
        line.lines_after = line.lines_after.into_iter().chain(more.lines_after).min();
        line.occurrences += more.occurrences;
        line.has_held |= more.has_held;
        line.has_unvouched_occurrence |= more.has_unvouched_occurrence;
        line.threw |= more.threw;
    }
}

impl LineEvidence {
    pub fn new(kind: LineKind, member: &str, origin: Provenance) -> LineEvidence {
        let (shape, ran, outcomes, relevant, sliced, data) = Default::default();
        LineEvidence {
            kind,
            member: member.to_owned(),
            origin,
            undeclared: None,
            shape,
            ran,
            outcomes,
            relevant,
            sliced,
            data,
            distance: None,
            has_held: false,
            has_unvouched_occurrence: false,
            occurrences: 0,
            lines_after: None,
            threw: false,
            is_changed: false,
            omission: None,
        }
    }

    pub fn is_declaration(&self) -> bool {
        self.kind != LineKind::Statement
    }
}

impl Spectrum {
    /// The failures of `more` are numbered on from `earlier_failures`.
    fn add(&mut self, more: &Spectrum, earlier_failures: usize) {
        more.failed.ones().for_each(|failure| self.failed.grow_and_insert(earlier_failures + failure));
        self.passed += more.passed;
    }

    /// How many of these failures it holds.
    pub fn among(&self, failures: &FixedBitSet) -> u64 {
        self.failed.intersection_count(failures) as u64
    }
}
