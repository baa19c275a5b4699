//! Which deeds of which occurrences are to show their values.
//!
//! It names no node, so the replay that finds the values need not be of the same kind as the one that made the graph. One without
//! potential dependences is several times as quick.

use ddst_answer::Dependence;
use ddst_bytecode::Insn;
use ddst_engines::graph::{Marking, Marks, Record};
use ddst_program::MethodId;
use ddst_replay::{OccurrenceId, Source, Template};
use rustc_hash::FxHashSet;

/// Some occurrences, each with all its deeds or with some.
#[derive(Default)]
pub struct Selection {
    occurrences: Marks,
    /// `None` stands for all.
    deeds: Option<FxHashSet<(OccurrenceId, MethodId, Insn)>>,
    /// Nothing is wanted once a later occurrence has started.
    pub end: Option<OccurrenceId>,
}

impl Selection {
    /// All that these occurrences did.
    pub fn of(wanted: impl IntoIterator<Item = OccurrenceId>) -> Self {
        let mut selection = Selection::default();
        wanted.into_iter().for_each(|occurrence| _ = selection.occurrences.insert(occurrence.0));
        selection
    }

    /// Adds the deeds of a record whose values come from a marked node: one of its own, or else an earlier one. With
    /// `takes_all_inputs`, any earlier node will do.
    pub fn add(&mut self, record: Record<'_>, template: &Template, marks: &Marks, takes_all_inputs: bool) {
        let head = record.head;
        let own = marks.bits(head.first_node.0, head.node_count);
        let counts = |source: &Source| match *source {
            Source::Node(node) => own >> node & 1 != 0,
            Source::Input(input) => takes_all_inputs || marks.contains(record.input(input).0),
        };
        self.occurrences.insert(head.occurrence.0);
        for &insn in &template.insns {
            let arcs = template.accesses.iter().filter(|access| access.insn == insn).flat_map(|access| &access.value);
            let mut sources = arcs.filter(|arc| arc.1 == Dependence::Value).map(|arc| &arc.0).peekable();
            // A result, an element or a constant counts whenever its record does.
            let is_wanted = if sources.peek().is_none() { own != 0 } else { sources.any(counts) };
            self.deeds.get_or_insert_default().extend(is_wanted.then_some((head.occurrence, template.method, insn)));
        }
    }

    #[inline(always)]
    pub(super) fn has(&self, occurrence: OccurrenceId) -> bool {
        self.occurrences.contains(occurrence.0)
    }

    pub(super) fn wants(&self, occurrence: OccurrenceId, method: MethodId, insn: Insn) -> bool {
        self.deeds.as_ref().is_none_or(|deeds| deeds.contains(&(occurrence, method, insn)))
    }
}
