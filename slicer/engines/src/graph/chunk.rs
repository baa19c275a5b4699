//! Chunks: runs of phrase instances, which are compressed together and can be read without the other chunks.
//!
//! In a packed chunk, a slot's value is written in whichever of two ways gives the smaller number: as its distance back
//! from the instance, or as its difference from the last value of its [`Predictor`](super::phrase::Predictor). The
//! first suits what a line has just computed; the second suits loop invariants and walks through arrays.

use super::numbers::{self, Numbers};
use super::phrase::{Extent, Origin, PhraseId, Phrases, Tail};
use ddst_replay::{Head, NodeId, OccurrenceId, Source, TemplateId};
use index_vec::{IndexSlice, IndexVec};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::io;
use std::ops::Range;

/// A plain chunk takes about 2 MB, so that it stays in the processor's cache between its unpacker and a sweep.
const NUMBERS_PER_CHUNK: usize = 1 << 18;

/// An outline is what is known of a packed chunk without unpacking it. A sweep uses it to skip chunks.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Outline {
    pub records: Range<u64>,
    pub nodes: Range<u64>,
    /// The occurrences that start in the chunk.
    pub occurrences: Range<u64>,
    /// No occurrence older than this one has a record in the chunk.
    pub oldest_occurrence: u64,
    /// The templates that start occurrences in it, sorted, each with how many.
    pub starts: Vec<(TemplateId, u32)>,
}

impl Outline {
    /// The outline of an empty chunk that follows this one.
    fn next(&self) -> Outline {
        let after = |range: &Range<u64>| range.end..range.end;
        Outline {
            records: after(&self.records),
            nodes: after(&self.nodes),
            occurrences: after(&self.occurrences),
            oldest_occurrence: self.occurrences.end,
            starts: Vec::new(),
        }
    }

    pub fn starts_of(&self, template: TemplateId) -> u64 {
        self.starts.binary_search_by_key(&template, |start| start.0).map_or(0, |found| self.starts[found].1.into())
    }
}

/// The value that a predictor saw last.
#[derive(Clone, Copy)]
struct LastValue {
    value: u64,
    /// The chunk that it was in, by that chunk's first record.
    chunk: u64,
}

/// A chunk writer collects phrase instances, and packs them into one chunk after another.
pub struct ChunkWriter {
    outline: Outline,
    phrases: Vec<u64>,
    slots: Vec<u64>,
    /// For each predictor, its last value. One from an earlier chunk is not used, since each chunk is read alone.
    last_values: Vec<LastValue>,
    instances: IndexVec<PhraseId, u32>,
    numbers: Numbers,
    zstd: zstd::bulk::Compressor<'static>,
}

impl ChunkWriter {
    pub fn new() -> io::Result<ChunkWriter> {
        let outline = Outline { records: 0..0, nodes: 1..1, occurrences: 1..1, oldest_occurrence: 1, starts: vec![] };
        let (phrases, slots, last_values, instances, numbers) = Default::default();
        Ok(ChunkWriter { outline, phrases, slots, last_values, instances, numbers, zstd: numbers::compressor()? })
    }

    pub fn is_full(&self) -> bool {
        self.phrases.len() + self.slots.len() >= NUMBERS_PER_CHUNK
    }

    #[inline(always)]
    pub fn push(&mut self, phrase: PhraseId, slots: &[u64], phrases: &Phrases) {
        if self.instances.len() < phrases.extents.len() {
            self.instances.resize(phrases.extents.len(), 0);
            self.last_values.resize(phrases.predictor_count, LastValue { value: 0, chunk: u64::MAX });
        }
        self.phrases.push(phrase.raw().into());
        let (extent, outline) = (phrases.extents[phrase], &mut self.outline);
        let (firsts, mut oldest) = ([outline.nodes.end, outline.occurrences.end], outline.oldest_occurrence);
        let (last_values, chunk) = (&mut self.last_values[..], outline.records.start);
        self.slots.extend(phrases.predictors(extent).iter().zip(slots).map(|(predictor, &value)| {
            let last = std::mem::replace(&mut last_values[predictor.number()], LastValue { value, chunk });
            let change =
                std::hint::select_unpredictable(last.chunk == chunk, value.wrapping_sub(last.value) as i64, 1 << 60);
            let distance = firsts[usize::from(predictor.is_occurrence())] - value;
            oldest = oldest.min(if predictor.is_occurrence() & (value != 0) { value } else { u64::MAX });
            (distance << 1).min(((change << 1 ^ change >> 63) as u64) << 1 | 1)
        }));
        outline.oldest_occurrence = oldest;
        outline.records.end += u64::from(extent.records);
        outline.nodes.end += u64::from(extent.nodes);
        outline.occurrences.end += u64::from(extent.occurrences);
    }

    /// Packs the chunk, and begins the next.
    pub fn pack(&mut self, phrases: &Phrases) -> io::Result<(Vec<u8>, Outline)> {
        let next = self.outline.next();
        let mut outline = std::mem::replace(&mut self.outline, next);
        self.phrases.iter().for_each(|&phrase| self.instances[phrase as usize] += 1);
        // A phrase comes after the one that it extends, so one pass counts each instance for all its records.
        let mut starts: FxHashMap<TemplateId, u32> = FxHashMap::default();
        for phrase in self.instances.indices().rev() {
            let count = std::mem::take(&mut self.instances[phrase]);
            if let Some((tail, _)) = (count > 0).then(|| phrases.backwards(phrase).next()).flatten() {
                self.instances[tail.before] += count;
                tail.starts.inspect(|_| *starts.entry(tail.template).or_default() += count);
            }
        }
        outline.starts.extend(starts);
        outline.starts.sort_unstable();
        let mut packed = Vec::new();
        for plain in [&mut self.phrases, &mut self.slots] {
            self.numbers.pack(plain, &mut self.zstd, &mut packed)?;
            plain.clear();
        }
        Ok((packed, outline))
    }
}

/// An instance is one run of a phrase: the values of its slots, and where its records, nodes and occurrences start.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub phrase: PhraseId,
    pub extent: Extent,
    pub first_record: u64,
    pub first_node: u64,
    pub first_occurrence: u64,
    pub slots: &'a [u64],
}

impl Instance<'_> {
    /// Shows `visit` one of the phrase's records.
    #[inline]
    pub fn show(&self, position: u8, (tail, origins): (&Tail, &[Origin]), visit: impl FnOnce(Record<'_>)) {
        let value = |origin: Origin, first_internal: u64| match origin {
            Origin::Nothing => 0,
            Origin::Internal(offset) => first_internal + u64::from(offset),
            Origin::Slot(slot) => self.slots[usize::from(slot)],
        };
        let head = Head {
            template: tail.template,
            node_count: tail.nodes,
            first_node: NodeId(self.first_node).plus(tail.first_node),
            occurrence: OccurrenceId(value(origins[0], self.first_occurrence)),
            starts_occurrence: tail.starts.is_some(),
        };
        let inputs: SmallVec<[NodeId; 16]> =
            origins[1..].iter().map(|&origin| NodeId(value(origin, self.first_node))).collect();
        visit(Record { number: self.first_record + u64::from(position), head, inputs: &inputs });
    }
}

/// A record, rebuilt from a phrase instance, with its inputs as the nodes that they are.
#[derive(Debug, Clone, Copy)]
pub struct Record<'a> {
    /// Counts the run's records from 0.
    pub number: u64,
    pub head: Head,
    inputs: &'a [NodeId],
}

impl Record<'_> {
    #[inline]
    pub fn input(&self, position: impl Into<usize>) -> NodeId {
        self.inputs[position.into()]
    }

    /// The node at which an arc of its template starts.
    pub fn node(&self, source: Source) -> NodeId {
        self.head.node(source, self.inputs)
    }
}

/// An unpacked chunk. Its buffers are used again for the next one.
#[derive(Default)]
pub struct Chunk {
    phrases: Vec<(PhraseId, Extent)>,
    slots: Vec<u64>,
    records: Range<u64>,
    nodes: Range<u64>,
    occurrences: Range<u64>,
    numbers: Numbers,
    /// For each slot, the number of its predictor, doubled, plus 1 if its value is written as a difference.
    predictors: Vec<u32>,
    last_values: Vec<u64>,
    zstd: zstd::bulk::Decompressor<'static>,
}

impl Chunk {
    pub fn unpack(&mut self, mut packed: &[u8], outline: &Outline, phrases: &Phrases) -> io::Result<()> {
        self.records = outline.records.clone();
        (self.nodes, self.occurrences) = (outline.nodes.clone(), outline.occurrences.clone());
        self.numbers.unpack(&mut self.zstd, &mut packed)?;
        self.phrases.clear();
        let known = |number| (PhraseId::new(number as usize), phrases.extents[number as usize]);
        self.phrases.extend(self.numbers.iter().map(known));

        self.numbers.unpack(&mut self.zstd, &mut packed)?;
        self.slots.clear();
        self.slots.extend(self.numbers.iter());
        // First all that does not depend on last values, so that the loop which does is flat.
        self.predictors.clear();
        let (mut firsts, mut slots) = ([self.nodes.start, self.occurrences.start], &mut self.slots[..]);
        for &(_, extent) in &self.phrases {
            let (instance_slots, predictors);
            ((instance_slots, slots), predictors) =
                (slots.split_at_mut(extent.slots.into()), phrases.predictors(extent));
            self.predictors.extend(instance_slots.iter_mut().zip(predictors).map(|(slot, predictor)| {
                let distant = firsts[usize::from(predictor.is_occurrence())].wrapping_sub(*slot >> 1);
                let (is_change, change) = (*slot & 1 != 0, *slot >> 2 ^ (*slot >> 1 & 1).wrapping_neg());
                *slot = std::hint::select_unpredictable(is_change, change, distant);
                (predictor.number() as u32) << 1 | u32::from(is_change)
            }));
            firsts = [firsts[0] + u64::from(extent.nodes), firsts[1] + u64::from(extent.occurrences)];
        }
        self.last_values.resize(phrases.predictor_count, 0);
        let last_values = &mut self.last_values[..];
        let mut resolve = |slot: &mut u64, predictor: u32| {
            let last = &mut last_values[predictor as usize >> 1];
            *last = slot.wrapping_add(*last & u64::from(predictor & 1).wrapping_neg());
            *slot = *last;
        };
        // Several predictors are loaded ahead of the stores that they place: see `TreeNode::fill`.
        let ((slots, last_slots), (predictors, last_predictors)) =
            (self.slots.as_chunks_mut::<4>(), self.predictors.as_chunks::<4>());
        for (slots, &predictors) in slots.iter_mut().zip(predictors) {
            slots.iter_mut().zip(predictors).for_each(|(slot, predictor)| resolve(slot, predictor));
        }
        last_slots.iter_mut().zip(last_predictors).for_each(|(slot, &predictor)| resolve(slot, predictor));
        Ok(())
    }

    #[inline]
    pub fn forwards(&self) -> impl Iterator<Item = Instance<'_>> {
        let (mut node, mut occurrence, mut rest) = (self.nodes.start, self.occurrences.start, &self.slots[..]);
        let mut record = self.records.start;
        self.phrases.iter().map(move |&(phrase, extent)| {
            let (first_record, first_node, first_occurrence) = (record, node, occurrence);
            let slots = &rest[..extent.slots.into()];
            record += u64::from(extent.records);
            (node, occurrence) = (node + u64::from(extent.nodes), occurrence + u64::from(extent.occurrences));
            rest = &rest[slots.len()..];
            Instance { phrase, extent, first_record, first_node, first_occurrence, slots }
        })
    }

    #[inline]
    pub fn backwards(&self) -> impl Iterator<Item = Instance<'_>> {
        let (mut node, mut occurrence, mut rest) = (self.nodes.end, self.occurrences.end, &self.slots[..]);
        let mut record = self.records.end;
        self.phrases.iter().rev().map(move |&(phrase, extent)| {
            let slots;
            record -= u64::from(extent.records);
            (rest, slots) = rest.split_at(rest.len() - usize::from(extent.slots));
            (node, occurrence) = (node - u64::from(extent.nodes), occurrence - u64::from(extent.occurrences));
            Instance { phrase, extent, first_record: record, first_node: node, first_occurrence: occurrence, slots }
        })
    }

    /// Shows the records of the phrases that are `wanted` to `visit`, in order.
    pub fn each_record(
        &self,
        phrases: &Phrases,
        wanted: &IndexSlice<PhraseId, [bool]>,
        mut visit: impl FnMut(Record<'_>),
    ) {
        for instance in self.forwards().filter(|instance| wanted[instance.phrase]) {
            (0..).zip(phrases.forwards(instance.phrase)).for_each(|(at, record)| instance.show(at, record, &mut visit));
        }
    }
}
