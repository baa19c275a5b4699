//! Phrases: sequences of records that a run repeats, with the arcs among them.
//!
//! A record has *references*: first the occurrence that it belongs to, and then its inputs, which are earlier nodes. A
//! phrase is an earlier phrase and one more record. For each reference of its records it fixes an [`Origin`]: either
//! something that the phrase itself makes, which lies at the same offset in every instance, or one of the phrase's
//! *slots*. An *instance* is one run of a phrase. It is stored as the phrase's number and the values of its slots. Its
//! own nodes and occurrences need no storing, since they follow on from those of the instance before.
//!
//! # Example
//!
//! Take a loop over `sum += a[i]`, and leave out its control and its index. Nodes 1 to 19 wrote the array, and node 20
//! set `sum` to 0. Turn `i` is one record of a template `T`. It starts an occurrence, takes the old sum and the
//! element, and makes node `20 + i`.
//!
//! The [`Phraser`](super::phraser::Phraser) begins with the phrase of one record, `A`. The fourth time that it cannot
//! extend a phrase, it adds one that is longer by a record. So it learns `B`, and later `C`:
//!
//! ```text
//! phrase  records  origins of the old sum and the element
//! A       T        slot 0, slot 1
//! B       A, T     ..., then the phrase's node 0, slot 2
//! C       B, T     ..., then the phrase's node 1, slot 3
//!
//! turns        1      2      3      4-5      6-7      8-9      10-12
//! phrase       A      A      A      B        B        B        C
//! slots        20 1   21 2   22 3   23 4 5   25 6 7   27 8 9   29 10 11 12
//! nodes made   21     22     23     24 25    26 27    28 29    30 31 32
//! ```
//!
//! Only the rows `phrase` and `slots` are stored. The arc from each sum to the next has moved into the phrase, so what
//! is left of a long loop is little more than what it read from the heap. [`super::chunk`] then writes those values as
//! small differences. A test in `phraser.rs` runs this example.

use ddst_replay::TemplateId;
use index_vec::IndexVec;
use serde::{Deserialize, Serialize};

/// The most nodes, occurrences or records in a phrase, so that a set of them fits a word.
pub const MAX_PER_PHRASE: u8 = 63;
/// Enough for any one record.
pub const MAX_SLOTS: u8 = 64;

index_vec::define_index_type! {
    /// Numbers the phrases in the order in which they were learnt.
    pub struct PhraseId = u32;
    DEFAULT = PhraseId::EMPTY;
    DISABLE_MAX_INDEX_CHECK = true;
}

impl PhraseId {
    pub const EMPTY: PhraseId = PhraseId::from_raw_unchecked(0);
}

/// An origin says where a reference's value comes from, in every instance of a phrase.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    /// No node, or no occurrence.
    Nothing,
    /// The node, or the occurrence, at this offset among those that the phrase makes.
    Internal(u8),
    /// Something from before the instance, whose value is stored in this slot.
    Slot(u8),
}

/// Each reference of each template has a predictor, which remembers the reference's last value in a chunk. The next
/// value is often near it, and can then be stored as a small difference.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Predictor(u32);

impl Predictor {
    pub fn new(number: usize, is_occurrence: bool) -> Predictor {
        Predictor((number as u32) << 1 | u32::from(is_occurrence))
    }

    pub fn number(self) -> usize {
        self.0 as usize >> 1
    }

    pub fn is_occurrence(self) -> bool {
        self.0 & 1 != 0
    }
}

/// An extent counts the records, nodes and occurrences that a phrase makes, and the slots that it takes.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Extent {
    pub records: u8,
    pub nodes: u8,
    pub occurrences: u8,
    pub slots: u8,
    first_predictor: u32,
}

/// A tail is the last record of a phrase, with a link to the phrase that it extends.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Tail {
    pub before: PhraseId,
    pub template: TemplateId,
    /// Its first node, and how many it has, among the phrase's.
    pub first_node: u8,
    pub nodes: u8,
    /// Which of the phrase's occurrences it starts.
    pub starts: Option<u8>,
    references: u8,
    first_origin: u32,
}

/// The dictionary of all phrases that a run has been cut into.
#[derive(Debug, Serialize, Deserialize)]
pub struct Phrases {
    /// Apart from the tails, because most of a sweep needs no more than this.
    pub extents: IndexVec<PhraseId, Extent>,
    tails: IndexVec<PhraseId, Option<Tail>>,
    origins: Vec<Origin>,
    predictors: Vec<Predictor>,
    pub predictor_count: usize,
}

impl Default for Phrases {
    fn default() -> Phrases {
        let (extents, tails) = (IndexVec::from_vec(vec![Extent::default()]), IndexVec::from_vec(vec![None]));
        Phrases { extents, tails, origins: Vec::new(), predictors: Vec::new(), predictor_count: 0 }
    }
}

impl Phrases {
    /// The phrase that is `before` and one more record, whose `new_predictors` take the next slots.
    pub fn add(
        &mut self,
        before: PhraseId,
        header: super::batch::Header,
        origins: &[Origin],
        new_predictors: &[Predictor],
    ) -> PhraseId {
        let earlier = self.extents[before];
        self.extents.push(Extent {
            records: earlier.records + 1,
            nodes: earlier.nodes + header.nodes(),
            occurrences: earlier.occurrences + u8::from(header.starts_occurrence()),
            slots: earlier.slots + new_predictors.len() as u8,
            first_predictor: self.predictors.len() as u32,
        });
        let inherited = earlier.first_predictor as usize;
        self.predictors.extend_from_within(inherited..inherited + usize::from(earlier.slots));
        self.predictors.extend(new_predictors);
        let tail = Tail {
            before,
            template: header.template(),
            first_node: earlier.nodes,
            nodes: header.nodes(),
            starts: header.starts_occurrence().then_some(earlier.occurrences),
            references: origins.len() as u8,
            first_origin: self.origins.len() as u32,
        };
        self.origins.extend(origins);
        self.tails.push(Some(tail))
    }

    /// For each slot, the predictor of the reference that first uses it.
    #[inline]
    pub fn predictors(&self, extent: Extent) -> &[Predictor] {
        &self.predictors[extent.first_predictor as usize..][..extent.slots.into()]
    }

    /// A phrase's records from the last to the first, each with the origins of its references.
    #[inline]
    pub fn backwards(&self, phrase: PhraseId) -> impl Iterator<Item = (&Tail, &[Origin])> {
        std::iter::successors(self.tails[phrase].as_ref(), |tail| self.tails[tail.before].as_ref())
            .map(|tail| (tail, &self.origins[tail.first_origin as usize..][..tail.references.into()]))
    }

    pub fn forwards(&self, phrase: PhraseId) -> impl Iterator<Item = (&Tail, &[Origin])> {
        self.backwards(phrase).collect::<smallvec::SmallVec<[_; 16]>>().into_iter().rev()
    }

    /// For each phrase, whether one of its records has a template that `is_wanted`.
    pub fn holding(&self, is_wanted: impl Fn(TemplateId) -> bool) -> IndexVec<PhraseId, bool> {
        let mut holds: IndexVec<PhraseId, bool> = IndexVec::with_capacity(self.tails.len());
        for tail in &self.tails {
            holds.push(tail.is_some_and(|tail| holds[tail.before] || is_wanted(tail.template)));
        }
        holds
    }
}
