//! Phrases: sequences of records that a run repeats, with the arcs among them.
//!
//! A phrase is an earlier phrase and one more record. Each *reference* of a record (its occurrence, or
//! an input) is either the phrase's own, and so the same in every instance, or one of the phrase's
//! *slots*. An instance is stored as the phrase's number and the values of its slots. For a loop, that
//! leaves little more than what it read from the heap.

use ddst_replay::TemplateId;
use index_vec::IndexVec;
use serde::{Deserialize, Serialize};

/// The most nodes, occurrences or records in a phrase, so that a set of them fits a word.
pub const MAX_PER_PHRASE: u8 = 63;
/// Enough for any one record.
pub const MAX_SLOTS: u8 = 64;

index_vec::define_index_type! {
    pub struct PhraseId = u32;
    DEFAULT = PhraseId::EMPTY;
    DISABLE_MAX_INDEX_CHECK = true;
}

impl PhraseId {
    pub const EMPTY: PhraseId = PhraseId::from_raw_unchecked(0);
}

/// Where a reference's value comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    /// No node, or no occurrence.
    Nothing,
    /// This one of the nodes, or of the occurrences, that the phrase makes.
    Internal(u8),
    Slot(u8),
}

/// One reference of one template. Its values are predicted from each other.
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

/// How much a phrase makes and takes.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Extent {
    pub records: u8,
    pub nodes: u8,
    pub occurrences: u8,
    pub slots: u8,
    first_predictor: u32,
}

/// A phrase's last record.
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

    /// For each slot, the reference that first uses it.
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
