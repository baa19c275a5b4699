//! Remembers what a phrase does to a pattern of marks, so that a sweep walks its records once and then only counts.
//!
//! [`super::sweep`] shows it at work.

use super::phrase::PhraseId;

/// Each entry takes 64 bytes, which is one cache line.
const MAX_ENTRIES: usize = 1 << 16;

/// The marks that a sweep finds on a phrase instance when it comes to it. Each direction of sweep has a type for them.
pub trait Pattern: Copy + Default {
    /// What the sweep goes on to mark, given these marks.
    type Effect: Copy + Default;

    /// All of its fields, so that the memo can hash and compare them without a branch.
    fn words(self) -> [u64; 3];
}

/// A memo key is a phrase with the marks found on it. All instances with the same key have the same effect.
#[derive(Debug, Clone, Copy, Default)]
pub struct MemoKey<P> {
    pub phrase: PhraseId,
    pub marks: P,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Entry<P: Pattern> {
    key: MemoKey<P>,
    effect: P::Effect,
    /// The cache hits that have not yet been added to the sweep's totals.
    hits: u64,
}

/// A direct-mapped cache from keys to their effects. A key evicts any other that hashes to the same entry.
pub struct Memo<P: Pattern> {
    entries: Box<[Entry<P>]>,
}

impl<P: Pattern> Memo<P> {
    pub fn new(phrases: usize) -> Self {
        const { assert!(size_of::<Entry<P>>() == 64) };
        Memo { entries: vec![Entry::default(); (8 * phrases).next_power_of_two().min(MAX_ENTRIES)].into() }
    }

    /// Looks up the effect of `key`. `walk(key, times)` must work out that effect from the phrase's records, and add
    /// `times` instances to the sweep's totals. It is called on a miss, and later once more for all the key's hits.
    #[inline(always)]
    pub fn effect(&mut self, key: MemoKey<P>, mut walk: impl FnMut(MemoKey<P>, u64) -> P::Effect) -> P::Effect {
        let mix = |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let [first, second, third] = key.marks.words();
        let hash = mix(mix(third, u64::from(key.phrase.raw()) << 8), first ^ first >> 29 ^ second.rotate_left(17));
        let entry = &mut self.entries[(hash >> 40) as usize & (self.entries.len() - 1)];
        let [a, b, c] = entry.key.marks.words();
        if u64::from(entry.key.phrase != key.phrase) | a ^ first | b ^ second | c ^ third == 0 {
            entry.hits += 1;
        } else {
            entry.count_hits(&mut walk);
            (entry.key, entry.effect) = (key, walk(key, 1));
        }
        entry.effect
    }

    /// Adds the remaining cache hits to the totals.
    pub fn finish(mut self, mut walk: impl FnMut(MemoKey<P>, u64) -> P::Effect) {
        self.entries.iter_mut().for_each(|entry| entry.count_hits(&mut walk));
    }
}

impl<P: Pattern> Entry<P> {
    #[inline]
    fn count_hits(&mut self, walk: &mut impl FnMut(MemoKey<P>, u64) -> P::Effect) {
        if self.hits > 0 {
            walk(self.key, std::mem::take(&mut self.hits));
        }
    }
}
