//! A set of numbers, as bits in pages that exist only where something is marked.

use super::closure::bits_of;
use std::ops::Range;

const WORDS_PER_PAGE: usize = 1024;
const BITS_PER_PAGE: u64 = 64 * WORDS_PER_PAGE as u64;

/// A set of a sweep's criteria, with one bit for each.
pub type Criteria = u64;

/// A store of marks on nodes or occurrences. A backward sweep works with either kind: [`Marks`] for one criterion, or
/// `SharedMarks` for many.
pub trait Marking: Default {
    /// The marks of the 64 numbers from `64 * index`.
    fn word(&self, index: u64) -> u64;

    fn mark(&mut self, number: u64, criteria: Criteria);

    /// Marks those of `numbers` whose positions are the bits of `chosen`.
    #[inline(always)]
    fn mark_some(&mut self, numbers: &[u64], chosen: u64, criteria: Criteria) {
        bits_of(chosen).for_each(|position| self.mark(numbers[position], criteria));
    }

    /// The criteria that have marked `number`, which must be marked.
    fn criteria_of(&self, number: u64) -> Criteria;

    /// The criteria that have marked all of `bits`, which come from [`Marking::bits`] at `first`. `None` if they may
    /// differ.
    fn shared_by(&self, first: u64, bits: u64) -> Option<Criteria>;

    /// May also answer yes for a mark that is only close to the range.
    fn any_near(&self, range: Range<u64>) -> bool;

    /// Frees the pages that lie wholly above `number`.
    fn forget_above(&mut self, number: u64);

    /// The marks of `count` numbers from `first`, the first in bit 0. `count` is below 64.
    #[inline(always)]
    fn bits(&self, first: u64, count: u8) -> u64 {
        let both = u128::from(self.word(first / 64 + 1)) << 64 | u128::from(self.word(first / 64));
        (both >> (first % 64)) as u64 & ((1 << count) - 1)
    }
}

/// The set of nodes, or of occurrences, that one criterion has marked.
#[derive(Debug, Clone, Default)]
pub struct Marks {
    pages: Vec<Option<Box<[u64; WORDS_PER_PAGE]>>>,
}

impl Marks {
    #[inline(always)]
    fn word_mut(&mut self, index: u64) -> &mut u64 {
        let page = index as usize / WORDS_PER_PAGE;
        if page >= self.pages.len() {
            self.pages.resize(page + 1, None);
        }
        &mut self.pages[page].get_or_insert_with(empty_page)[index as usize % WORDS_PER_PAGE]
    }

    #[inline]
    pub fn contains(&self, number: u64) -> bool {
        self.word(number / 64) >> (number % 64) & 1 != 0
    }

    /// Says whether it is new.
    #[inline(always)]
    pub fn insert(&mut self, number: u64) -> bool {
        let word = self.word_mut(number / 64);
        let before = *word;
        *word |= 1 << (number % 64);
        *word != before
    }

    /// Marks `first + i` for each bit `i` of `bits`.
    #[inline]
    pub fn insert_bits(&mut self, first: u64, bits: u64) {
        let both = u128::from(bits) << (first % 64);
        *self.word_mut(first / 64) |= both as u64;
        if both >> 64 != 0 {
            *self.word_mut(first / 64 + 1) |= (both >> 64) as u64;
        }
    }
}

impl Marking for Marks {
    #[inline(always)]
    fn word(&self, index: u64) -> u64 {
        let page = self.pages.get(index as usize / WORDS_PER_PAGE).and_then(Option::as_ref);
        page.map_or(0, |page| page[index as usize % WORDS_PER_PAGE])
    }

    #[inline(always)]
    fn mark(&mut self, number: u64, _: Criteria) {
        self.insert(number);
    }

    #[inline(always)]
    fn mark_some(&mut self, numbers: &[u64], chosen: u64, _: Criteria) {
        // Most are marked already, and a load is far cheaper than a store whose place must first be looked up.
        let is_new = |position: usize| u64::from(!self.contains(numbers[position])) << position;
        let new = bits_of(chosen).fold(0, |new, position| new | is_new(position));
        bits_of(new).for_each(|position| _ = self.insert(numbers[position]));
    }

    fn criteria_of(&self, _: u64) -> Criteria {
        1
    }

    fn shared_by(&self, _: u64, _: u64) -> Option<Criteria> {
        Some(1)
    }

    fn any_near(&self, range: Range<u64>) -> bool {
        (range.start / 64..range.end.div_ceil(64)).any(|index| self.word(index) != 0)
    }

    fn forget_above(&mut self, number: u64) {
        self.pages.truncate((number / BITS_PER_PAGE) as usize + 1);
    }
}

#[cold]
fn empty_page() -> Box<[u64; WORDS_PER_PAGE]> {
    Box::new([0; WORDS_PER_PAGE])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_of_bits_can_straddle_words_and_pages() {
        let mut marks = Marks::default();
        marks.insert_bits(BITS_PER_PAGE - 2, 0b1101);
        assert_eq!(marks.bits(BITS_PER_PAGE - 3, 63), 0b11010);
        assert_eq!((marks.bits(BITS_PER_PAGE - 2, 3), marks.bits(BITS_PER_PAGE, 0)), (0b101, 0));
        assert!(!marks.insert(BITS_PER_PAGE + 1) && marks.insert(BITS_PER_PAGE + 2));
    }
}
