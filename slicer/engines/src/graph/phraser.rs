//! Cuts the records into the longest phrases known, and learns longer ones as it goes.
//!
//! The phrases form a tree, as in LZ78. A record extends the current phrase if a child has its header and
//! describes each of its references truly. That is checked for every record, so a phrase never guesses.
//! [`super::phrase`] has an example.

use super::batch::{Batch, Header};
use super::chunk::ChunkWriter;
use super::phrase::{MAX_PER_PHRASE, MAX_SLOTS, Origin, PhraseId, Phrases, Predictor};
use ddst_replay::{NodeId, TemplateId};
use index_vec::IndexVec;
use smallvec::SmallVec;

/// Beyond this many, only phrases of one record are added.
const MAX_PHRASES: usize = 1 << 18;
/// A phrase has at most this many extensions, since a record is tried against each in turn.
const MAX_CHILDREN: usize = 8;
/// A small tree stays in the processor's cache, so growth must be earned. A phrase grows once it has ended
/// this often, and once more for every so many phrases that there are. A larger program is allowed more.
const FIRST_PATIENCE: u32 = 3;
const PHRASES_PER_PATIENCE: u32 = 16;
const TEMPLATES_PER_PHRASE: u32 = 32;

/// Only a record with no more references than this can extend a phrase. With it, a [`TreeNode`] fills a cache line.
const MAX_CHECKS: usize = 20;

/// The cells of the table that references are checked against. The slots come first, and one to spare.
mod cell {
    pub const FIRST_NODE: u8 = super::MAX_SLOTS + 1;
    pub const FIRST_OCCURRENCE: u8 = FIRST_NODE + 1;
    pub const ZERO: u8 = FIRST_NODE + 2;
}

/// An [`Origin`] in a form that takes no branch: the value is that of a cell, plus an offset.
#[derive(Clone, Copy, Default)]
struct Check {
    cell: u8,
    plus: u8,
}

/// A phrase's place in the tree, with what a record must satisfy to be that phrase's last.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct TreeNode {
    header: Header,
    /// [`PhraseId::EMPTY`] where there is none.
    first_child: PhraseId,
    next_sibling: PhraseId,
    /// The references that take the next slots, as bits.
    new_slots: u32,
    /// How often the phrase has ended since it last grew.
    endings: u32,
    checks: [Check; MAX_CHECKS],
}

#[derive(Clone, Copy, Default)]
struct TemplateEntry {
    /// Its phrases of one record: not starting an occurrence, and starting one.
    alone: [PhraseId; 2],
    first_predictor: Option<u32>,
}

/// The phraser cuts a stream of records into phrase instances, and learns the phrases as it goes.
pub struct Phraser {
    pub phrases: Phrases,
    tree: IndexVec<PhraseId, TreeNode>,
    templates: IndexVec<TemplateId, TemplateEntry>,
    /// The phrase that the records so far make up, and its [`cell`]s.
    current: PhraseId,
    table: [u64; 256],
}

impl Default for Phraser {
    fn default() -> Phraser {
        let mut table = [0; 256];
        table[usize::from(cell::FIRST_NODE)] = NodeId::FIRST.0;
        table[usize::from(cell::FIRST_OCCURRENCE)] = 1;
        let (phrases, templates, current) = Default::default();
        Phraser { phrases, tree: IndexVec::from_vec(vec![TreeNode::default()]), templates, current, table }
    }
}

impl TreeNode {
    /// If the record fits, fills the new slots, from the one numbered `used`, and says how many are used then.
    ///
    /// No store's address waits for a load in the loop. Hosts that forbid speculative store bypass charge for each.
    #[inline(always)]
    fn fill(&self, references: &[u64], table: &mut [u64; 256], mut used: u8) -> Option<u8> {
        let (mut new_slots, mut misfit) = (self.new_slots, 0);
        let (mut first_internal, first_node) =
            (table[usize::from(cell::FIRST_OCCURRENCE)], table[usize::from(cell::FIRST_NODE)]);
        for (check, &value) in self.checks.iter().zip(references) {
            table[usize::from(used)] = value;
            misfit |= value ^ (table[usize::from(check.cell)] + u64::from(check.plus));
            misfit |= u64::from(new_slots & u32::from(value >= first_internal));
            (used, new_slots, first_internal) = (used + (new_slots & 1) as u8, new_slots >> 1, first_node);
        }
        (misfit == 0).then_some(used)
    }
}

impl Phraser {
    /// Empties `batch`. The last phrase stays open.
    pub fn take(&mut self, batch: &mut Batch, out: &mut ChunkWriter) {
        let mut current = self.current;
        let mut used = self.phrases.extents[current].slots;
        for (header, references) in batch.drain() {
            let mut child = self.tree[current].first_child;
            (current, used) = loop {
                if child == PhraseId::EMPTY {
                    let next = self.grow_or_restart(current, header, references, out);
                    break (next, self.phrases.extents[next].slots);
                }
                let tree_node = &self.tree[child];
                if tree_node.header == header
                    && let Some(used) = tree_node.fill(references, &mut self.table, used)
                {
                    break (child, used);
                }
                child = tree_node.next_sibling;
            };
        }
        self.current = current;
    }

    /// Ends the last phrase.
    pub fn finish(&mut self, out: &mut ChunkWriter) {
        let last = std::mem::take(&mut self.current);
        self.end(last, out);
    }

    #[inline(always)]
    fn end(&mut self, phrase: PhraseId, out: &mut ChunkWriter) {
        if phrase != PhraseId::EMPTY {
            out.push(phrase, &self.table[..MAX_SLOTS.into()], &self.phrases);
            let extent = self.phrases.extents[phrase];
            self.table[usize::from(cell::FIRST_NODE)] += u64::from(extent.nodes);
            self.table[usize::from(cell::FIRST_OCCURRENCE)] += u64::from(extent.occurrences);
        }
    }

    /// The phrase that the record is the last of, given that no child of `current` fits it.
    #[inline(never)]
    fn grow_or_restart(
        &mut self,
        current: PhraseId,
        header: Header,
        references: &[u64],
        out: &mut ChunkWriter,
    ) -> PhraseId {
        self.tree[current].endings += 1;
        if self.tree[current].endings
            > FIRST_PATIENCE
                + self.tree.len() as u32 / (PHRASES_PER_PATIENCE + self.templates.len() as u32 / TEMPLATES_PER_PHRASE)
            && let Some(longer) = self.grow(current, header, references)
        {
            return longer;
        }
        self.end(current, out);
        let starts = usize::from(header.starts_occurrence());
        let alone = match self.templates.get(header.template()).map(|entry| entry.alone[starts]) {
            None | Some(PhraseId::EMPTY) => {
                let added = self.add(PhraseId::EMPTY, header, references);
                self.templates[header.template()].alone[starts] = added;
                added
            }
            Some(known) => known,
        };
        // It has a slot for each reference but an occurrence of its own, so any such record fits it.
        self.table[..references.len() - starts].copy_from_slice(&references[starts..]);
        alone
    }

    #[cold]
    fn grow(&mut self, phrase: PhraseId, header: Header, references: &[u64]) -> Option<PhraseId> {
        self.tree[phrase].endings = 0;
        let extent = self.phrases.extents[phrase];
        let is_some = |&child: &PhraseId| child != PhraseId::EMPTY;
        let first = Some(self.tree[phrase].first_child).filter(is_some);
        let children: SmallVec<[PhraseId; MAX_CHILDREN]> =
            std::iter::successors(first, |&child| Some(self.tree[child].next_sibling).filter(is_some)).collect();
        let has_room = extent.records < MAX_PER_PHRASE
            && extent.nodes + header.nodes() <= MAX_PER_PHRASE
            && references.len() <= MAX_CHECKS
            && usize::from(extent.slots) + references.len() <= usize::from(MAX_SLOTS);
        if phrase == PhraseId::EMPTY || !has_room || children.len() == MAX_CHILDREN || self.tree.len() >= MAX_PHRASES {
            return None;
        }
        // The first children are the most frequent, so a new one goes last.
        let longer = self.add(phrase, header, references);
        match children.last() {
            Some(&last) => self.tree[last].next_sibling = longer,
            None => self.tree[phrase].first_child = longer,
        }
        Some(longer)
    }

    /// Describes the record as it follows `before`, which is the current phrase, and fills its new slots.
    #[cold]
    fn add(&mut self, before: PhraseId, header: Header, references: &[u64]) -> PhraseId {
        let first_predictor = self.first_predictor(header.template(), references.len());
        let mut predictors: SmallVec<[Predictor; 64]> = self.phrases.predictors(self.phrases.extents[before]).into();
        let (inherited, mut tree_node) = (predictors.len(), TreeNode { header, ..TreeNode::default() });
        let mut origins: SmallVec<[Origin; 16]> = SmallVec::new();
        for (position, &value) in references.iter().enumerate() {
            let is_occurrence = position == 0;
            let first_internal = if is_occurrence { cell::FIRST_OCCURRENCE } else { cell::FIRST_NODE };
            let holds_it =
                |&slot: &usize| self.table[slot] == value && predictors[slot].is_occurrence() == is_occurrence;
            let shared = (0..predictors.len()).find(holds_it).filter(|_| before != PhraseId::EMPTY);
            let same_as = |cell, plus| Check { cell, plus };
            let (origin, check) = match (value.checked_sub(self.table[usize::from(first_internal)]), shared) {
                (Some(offset), _) => (Origin::Internal(offset as u8), same_as(first_internal, offset as u8)),
                _ if value == 0 && before != PhraseId::EMPTY => (Origin::Nothing, same_as(cell::ZERO, 0)),
                (_, Some(slot)) => (Origin::Slot(slot as u8), same_as(slot as u8, 0)),
                (None, None) => {
                    let slot = predictors.len() as u8;
                    self.table[predictors.len()] = value;
                    predictors.push(Predictor::new(first_predictor + position, is_occurrence));
                    tree_node.new_slots |= 1u32.unbounded_shl(position as u32);
                    (Origin::Slot(slot), same_as(slot, 0))
                }
            };
            origins.push(origin);
            tree_node.checks.get_mut(position).into_iter().for_each(|place| *place = check);
        }
        self.tree.push(tree_node);
        self.phrases.add(before, header, &origins, &predictors[inherited..])
    }

    fn first_predictor(&mut self, template: TemplateId, references: usize) -> usize {
        self.templates.resize(self.templates.len().max(template.index() + 1), TemplateEntry::default());
        *self.templates[template].first_predictor.get_or_insert_with(|| {
            self.phrases.predictor_count += references;
            (self.phrases.predictor_count - references) as u32
        }) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::super::chunk::Chunk;
    use super::*;
    use ddst_replay::{Head, OccurrenceId};

    type Plain = (TemplateId, NodeId, OccurrenceId, bool, Vec<NodeId>);

    /// A loop whose arcs mostly repeat, but now and then lead elsewhere. Template `n` has `n % 4` nodes and `9 * n` inputs.
    fn records(seed: u64) -> Vec<Plain> {
        let mut state = seed;
        let mut below = |bound: u64| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 33) % bound
        };
        let (mut node, mut newest) = (1, 0);
        let record = |turn: u64| {
            let template = if below(20) == 0 { below(8) } else { turn % 3 };
            let starts = (template == 1) != (below(30) == 0);
            newest += u64::from(starts);
            let occurrence = if starts || below(20) != 0 { newest } else { below(newest + 1) };
            let input = |position| match below(200) {
                0 => below(node),
                1 => node.saturating_sub(1 + below(6)),
                _ => [node.saturating_sub(1 + position), node.min(6) - 1, 0][position as usize % 3],
            };
            let inputs = (0..9 * template).map(input).map(NodeId).collect();
            node += template % 4;
            (TemplateId::new(template as usize), NodeId(node - template % 4), OccurrenceId(occurrence), starts, inputs)
        };
        (0..20_000).map(record).collect()
    }

    #[test]
    fn a_loop_is_cut_as_in_the_documented_example() {
        let (mut phraser, mut batch, mut out) = (Phraser::default(), Batch::default(), ChunkWriter::new().unwrap());
        let head = |template, node_count, first_node, occurrence| Head {
            template: TemplateId::new(template),
            node_count,
            first_node: NodeId(first_node),
            occurrence: OccurrenceId(occurrence),
            starts_occurrence: true,
        };
        batch.push(head(0, 20, 1, 1), std::iter::empty());
        for turn in 1..=12 {
            batch.push(head(1, 1, 20 + turn, 1 + turn), [19 + turn, turn].map(NodeId).into_iter());
        }
        phraser.take(&mut batch, &mut out);
        phraser.finish(&mut out);
        let ((bytes, outline), mut chunk) = (out.pack(&phraser.phrases).unwrap(), Chunk::default());
        chunk.unpack(&bytes, &outline, &phraser.phrases).unwrap();

        let stored = chunk.forwards().skip(1).map(|instance| (instance.extent.records, instance.slots.to_vec()));
        let expected = [
            (1, vec![20, 1]),
            (1, vec![21, 2]),
            (1, vec![22, 3]),
            (2, vec![23, 4, 5]),
            (2, vec![25, 6, 7]),
            (2, vec![27, 8, 9]),
            (3, vec![29, 10, 11, 12]),
        ];
        assert_eq!(Vec::from_iter(stored), expected);
    }

    #[test]
    fn any_records_come_back_from_their_phrases() {
        for seed in 0..4 {
            let given = records(seed);
            let (mut phraser, mut batch, mut out) = (Phraser::default(), Batch::default(), ChunkWriter::new().unwrap());
            let mut chunks = Vec::new();
            for (template, first_node, occurrence, starts_occurrence, inputs) in given.iter().cloned() {
                let head =
                    Head { template, node_count: template.raw() as u8 % 4, first_node, occurrence, starts_occurrence };
                if batch.push(head, inputs.into_iter()) {
                    phraser.take(&mut batch, &mut out);
                    chunks.push(out.pack(&phraser.phrases).unwrap());
                }
            }
            phraser.take(&mut batch, &mut out);
            phraser.finish(&mut out);
            chunks.push(out.pack(&phraser.phrases).unwrap());
            assert!(chunks.len() > 2 && phraser.phrases.extents.iter().any(|extent| extent.records > 6));

            let (mut chunk, mut found) = (Chunk::default(), Vec::new());
            for (bytes, outline) in &chunks {
                chunk.unpack(bytes, outline, &phraser.phrases).unwrap();
                chunk.each_record(&phraser.phrases, &phraser.phrases.holding(|_| true), |record| {
                    let head = record.head;
                    assert!(head.occurrence.0 == 0 || head.occurrence.0 >= outline.oldest_occurrence);
                    let inputs = (0..9 * head.template.index()).map(|input| record.input(input)).collect();
                    found.push((head.template, head.first_node, head.occurrence, head.starts_occurrence, inputs));
                });
            }
            assert!(found == given, "with the seed {seed}");
        }
    }
}
