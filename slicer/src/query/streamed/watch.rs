//! The chosen occurrences of one line, picked out of its records as they go by.

use crate::query::criterion::{Choice, Picker, SeedCollector};
use ddst_engines::marking::EdgeMarks;
use ddst_engines::streaming::{SetId, Slices};
use ddst_program::{Line, MethodId};
use ddst_replay::{Head, NodeId, Template, Templates};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// A watch turns its nodes into one slice when it has so many.
const MAX_COLLECTED: usize = 256;

/// The watch of each line that may be in the criterion.
pub type Watches<'a> = IndexMap<Line, Watch<'a>, FxBuildHasher>;

/// A watch follows one line through a pass, and builds up the slice of its chosen occurrences.
#[derive(Clone)]
pub struct Watch<'a> {
    pub picker: Picker,
    /// A method that has code on the line.
    pub method: MethodId,
    pub last_record: u64,
    pub collector: SeedCollector<'a>,
    /// The slice of the nodes that have been taken out of the collector so far.
    pub slice: SetId,
    /// The slice of the branches that led to the newest occurrence.
    pub control: SetId,
}

impl<'a> Watch<'a> {
    pub fn new(picker: Picker, method: MethodId, collector: SeedCollector<'a>) -> Self {
        let (last_record, slice, control) = Default::default();
        Watch { picker, method, last_record, collector, slice, control }
    }

    /// The watch that the line would have had. `None` if some chosen occurrence is no longer marked.
    pub fn recall(
        (line, choice): &(Line, Choice),
        collector: SeedCollector<'a>,
        marks: &EdgeMarks,
        templates: &Templates,
        slices: &mut Slices,
    ) -> Option<Self> {
        let latest = || marks.latest(*line);
        let executions = match choice {
            Choice::Numbered(wanted) => vec![latest().filter(|execution| execution.ordinal == *wanted)?],
            Choice::Last => vec![latest()?],
            Choice::All => vec![latest().filter(|execution| execution.ordinal == 1)?],
            Choice::Exactly(chosen) => chosen.iter().map(|&id| marks.execution(id)).collect::<Option<_>>()?,
        };
        let method = templates[executions.first()?.records.first()?.head.template].method;
        let mut watch = Watch::new(Picker::new(Choice::All, None), method, collector);
        for execution in executions {
            watch.picker.started = execution.ordinal.saturating_sub(1);
            for record in &execution.records {
                watch.see(record.number, record.head, &record.inputs, &templates[record.head.template], slices);
            }
        }
        Some(watch)
    }

    /// Takes a record of its line, which `slices` has had. Says whether it is of a chosen occurrence.
    pub fn see(
        &mut self,
        number: u64,
        head: Head,
        inputs: &[NodeId],
        template: &Template,
        slices: &mut Slices,
    ) -> bool {
        let input = |position: u8| inputs[usize::from(position)];
        let Some(head) = self.picker.pick(head, template) else { return false };
        if head.starts_occurrence {
            if self.picker.choice == Choice::Last {
                self.collector.clear();
                self.slice = SetId::EMPTY;
            }
            self.control = slices.of(SeedCollector::control(head, template, input));
        }
        if Some(head.occurrence) == self.picker.newest && template.is_of_segment {
            self.last_record = number;
        }
        self.collector.add(number, head, template, input);
        if self.collector.nodes.len() >= MAX_COLLECTED {
            self.slice = slices.with(self.slice, self.collector.nodes.drain(..));
        }
        true
    }
}
