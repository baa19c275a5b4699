//! A set of numbers, as bits in pages that exist only where something is marked.

const WORDS_PER_PAGE: usize = 1024;
const BITS_PER_PAGE: u64 = 64 * WORDS_PER_PAGE as u64;

#[derive(Debug, Clone, Default)]
pub struct Marks {
    pages: Vec<Option<Box<[u64; WORDS_PER_PAGE]>>>,
}

impl Marks {
    #[inline]
    fn word(&self, index: u64) -> u64 {
        let page = self.pages.get(index as usize / WORDS_PER_PAGE).and_then(Option::as_ref);
        page.map_or(0, |page| page[index as usize % WORDS_PER_PAGE])
    }

    #[inline]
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
    #[inline]
    pub fn insert(&mut self, number: u64) -> bool {
        let word = self.word_mut(number / 64);
        let before = *word;
        *word |= 1 << (number % 64);
        *word != before
    }

    /// The marks of `count` numbers from `first`, the first in bit 0. `count` is at most 64.
    #[inline]
    pub fn bits(&self, first: u64, count: u8) -> u64 {
        let shift = first % 64;
        let mut bits = self.word(first / 64) >> shift;
        if shift + u64::from(count) > 64 {
            bits |= self.word(first / 64 + 1) << (64 - shift);
        }
        bits & u64::MAX.checked_shr(64 - u32::from(count)).unwrap_or(0)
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

    /// May also answer yes for a mark in the same word as one end of the range.
    pub fn any_near(&self, range: std::ops::Range<u64>) -> bool {
        (range.start / 64..range.end.div_ceil(64)).any(|index| self.word(index) != 0)
    }

    /// Frees the pages that lie wholly above `number`.
    pub fn forget_above(&mut self, number: u64) {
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
        assert_eq!(marks.bits(BITS_PER_PAGE - 3, 64), 0b11010);
        assert_eq!((marks.bits(BITS_PER_PAGE - 2, 3), marks.bits(BITS_PER_PAGE, 0)), (0b101, 0));
        assert!(!marks.insert(BITS_PER_PAGE + 1) && marks.insert(BITS_PER_PAGE + 2));
    }
}
