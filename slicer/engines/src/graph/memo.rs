//! Remembers what a phrase does to a pattern of marks, so that a sweep walks its records once and then only counts.

use super::phrase::PhraseId;

/// At 64 bytes each.
const MAX_ENTRIES: usize = 1 << 16;

/// A phrase with the marks that it is met with. What the three words stand for is up to the sweep.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Meeting {
    pub phrase: PhraseId,
    pub marks: [u64; 3],
}

/// What comes to be marked, as sets of the phrase's own nodes and occurrences, and of its slots.
#[derive(Debug, Clone, Copy, Default)]
pub struct Effect {
    pub nodes: u64,
    /// A backward sweep has the slots that hold nodes here, and a forward sweep its own occurrences.
    pub others: u64,
    pub occurrence_slots: u64,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Entry {
    meeting: Meeting,
    effect: Effect,
    /// How often it was met since it was walked.
    repeats: u64,
}

pub struct Memo {
    entries: Box<[Entry]>,
}

impl Memo {
    pub fn new(phrases: usize) -> Memo {
        Memo { entries: vec![Entry::default(); (8 * phrases).next_power_of_two().min(MAX_ENTRIES)].into() }
    }

    /// `walk` works out a meeting's effect, and counts it as having happened so many times.
    #[inline(always)]
    pub fn effect(&mut self, meeting: Meeting, mut walk: impl FnMut(Meeting, u64) -> Effect) -> Effect {
        let mix = |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let [first, second, third] = meeting.marks;
        let hash = mix(mix(third, u64::from(meeting.phrase.raw()) << 8), first ^ first >> 29 ^ second.rotate_left(17));
        let entry = &mut self.entries[(hash >> 40) as usize & (self.entries.len() - 1)];
        let [a, b, c] = entry.meeting.marks;
        if u64::from(entry.meeting.phrase != meeting.phrase) | a ^ first | b ^ second | c ^ third == 0 {
            entry.repeats += 1;
        } else {
            entry.settle(&mut walk);
            (entry.meeting, entry.effect) = (meeting, walk(meeting, 1));
        }
        entry.effect
    }

    /// Has the repeats that are left counted.
    pub fn finish(mut self, mut walk: impl FnMut(Meeting, u64) -> Effect) {
        self.entries.iter_mut().for_each(|entry| entry.settle(&mut walk));
    }
}

impl Entry {
    #[inline]
    fn settle(&mut self, walk: &mut impl FnMut(Meeting, u64) -> Effect) {
        if self.repeats > 0 {
            walk(self.meeting, std::mem::take(&mut self.repeats));
        }
    }
}
