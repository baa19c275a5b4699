//! Edge marking (Mohapatra, Mall and Kumar, 2004): the edges into a line are marked as it runs, and unmarked when it
//! runs again. So the slice of any line's last occurrence is a look-up.
//!
//! A mark is an input of a record. It names the very value at the edge's tail, whose slice [`Slices`] has. The paper
//! takes the slice of the tail's *statement* there, which is another one once that statement has run for another
//! object or in another activation.
//!
//! Records go to a log first, which is sifted now and then. Only replay knows which older occurrences still matter.

use crate::streaming::{SetId, Slices};
use ddst_program::Line;
use ddst_replay::{Head, NodeId, OccurrenceId, Occurrences, TemplateId, Templates};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// Small enough for the log to stay near the cache.
const MAX_LOGGED: usize = 1 << 16;
/// An occurrence with more records than this is a loop on one line.
const MIN_THINNED: usize = 256;

index_vec::define_index_type! { struct LineId = u32; }

/// A record whose inputs are the marked edges into its nodes.
pub struct MarkedRecord {
    /// Counts the run's records from 0.
    pub number: u64,
    pub head: Head,
    pub inputs: SmallVec<[NodeId; 6]>,
}

/// An execution is one occurrence of a line, with the records that are kept of it.
pub struct Execution {
    line: LineId,
    /// Its number among the occurrences of its line, from 1.
    pub ordinal: u64,
    pub records: Vec<MarkedRecord>,
    thinned_to: usize,
}

/// How often a line has run, and its last occurrence.
#[derive(Default)]
struct LineState {
    runs: u64,
    latest: OccurrenceId,
}

/// The marked edges of a run: the records of each line's last occurrence, and of the occurrences that are still open.
#[derive(Default)]
pub struct EdgeMarks {
    log: Vec<Head>,
    logged_inputs: Vec<NodeId>,
    /// How many records came before the log.
    sifted: u64,
    lines: IndexVec<LineId, LineState>,
    line_ids: FxHashMap<Option<Line>, LineId>,
    line_of_template: IndexVec<TemplateId, LineId>,
    executions: FxHashMap<OccurrenceId, Execution>,
    /// The last record of each template that is on no line.
    unlined: FxHashMap<TemplateId, MarkedRecord>,
}

impl EdgeMarks {
    /// Logs a record. It returns the inputs, since it has used up the caller's iterator.
    #[inline(always)]
    pub fn mark(&mut self, head: Head, inputs: impl Iterator<Item = NodeId>) -> &[NodeId] {
        let start = self.logged_inputs.len();
        self.log.push(head);
        self.logged_inputs.extend(inputs);
        &self.logged_inputs[start..]
    }

    pub fn is_crowded(&self) -> bool {
        self.log.len() >= MAX_LOGGED
    }

    /// Unmarks all but each line's last occurrence and the `open` ones. Look-ups see only what has been sifted.
    pub fn sift(&mut self, open: &Occurrences, templates: &Templates, slices: &Slices) {
        for template in templates.iter().skip(self.line_of_template.len()) {
            let line = self.line_ids.entry(template.line).or_insert_with(|| self.lines.push(LineState::default()));
            self.line_of_template.push(*line);
        }
        for head in self.log.iter().filter(|head| head.starts_occurrence) {
            self.lines[self.line_of_template[head.template]].latest = head.occurrence;
        }
        self.executions.retain(|id, execution| self.lines[execution.line].latest == *id || open.contains(id));

        let (mut end, mut unlined) = (0, FxHashMap::default());
        for (number, &head) in (self.sifted..).zip(&self.log) {
            let start = end;
            end += usize::from(templates[head.template].inputs);
            let (id, inputs) = (self.line_of_template[head.template], &self.logged_inputs[start..end]);
            let line = &mut self.lines[id];
            line.runs += u64::from(head.starts_occurrence);
            if head.occurrence == OccurrenceId::NONE {
                unlined.insert(head.template, (number, head, inputs));
            } else if head.occurrence == line.latest || open.contains(&head.occurrence) {
                let begin = || Execution { line: id, ordinal: line.runs, records: Vec::new(), thinned_to: 0 };
                let execution = self.executions.entry(head.occurrence).or_insert_with(begin);
                execution.add(MarkedRecord { number, head, inputs: inputs.into() }, slices);
            }
        }
        for (template, (number, head, inputs)) in unlined {
            self.unlined.insert(template, MarkedRecord { number, head, inputs: inputs.into() });
        }
        self.sifted += self.log.len() as u64;
        self.log.clear();
        self.logged_inputs.clear();
    }

    /// The nodes at both ends of every marked edge.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        let records = self.executions.values().flat_map(|execution| &execution.records).chain(self.unlined.values());
        records.flat_map(|record| {
            (0..record.head.node_count).map(|node| record.head.first_node.plus(node)).chain(record.inputs.clone())
        })
    }

    pub fn execution(&self, occurrence: OccurrenceId) -> Option<&Execution> {
        self.executions.get(&occurrence)
    }

    pub fn latest(&self, line: Line) -> Option<&Execution> {
        self.execution(self.lines[*self.line_ids.get(&Some(line))?].latest)
    }

    /// The records of every line's last occurrence, and the last of what ran on no line.
    pub fn current(&self) -> impl Iterator<Item = &MarkedRecord> {
        let latest = self.lines.iter().filter_map(|line| self.execution(line.latest));
        latest.flat_map(|execution| &execution.records).chain(self.unlined.values())
    }
}

impl Execution {
    fn add(&mut self, record: MarkedRecord, slices: &Slices) {
        self.records.push(record);
        if self.records.len() >= MIN_THINNED.max(2 * self.thinned_to) {
            self.thin(slices);
        }
    }

    /// Drops repeats. Of the records that bring the same slices to the same template only the last is kept, and so is
    /// the record that starts the occurrence.
    fn thin(&mut self, slices: &Slices) {
        let mut seen = FxHashSet::default();
        self.records.reverse();
        self.records.retain(|record| {
            let brought: SmallVec<[SetId; 6]> = record.inputs.iter().map(|&input| slices.of(input)).collect();
            record.head.starts_occurrence || seen.insert((record.head.template, brought))
        });
        self.records.reverse();
        self.thinned_to = self.records.len();
    }
}
