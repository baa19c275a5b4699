//! Marks that many criteria share. A page costs a bit a number for as long as all its marks are of the same criteria.

use super::marks::{Criteria, Marking};
use std::ops::Range;

const WORDS_PER_PAGE: usize = 8;
const PER_PAGE: usize = 64 * WORDS_PER_PAGE;

struct Page {
    bits: [u64; WORDS_PER_PAGE],
    /// The criteria of every mark on the page, as long as `per_mark` is `None`.
    criteria: Criteria,
    per_mark: Option<Box<[Criteria; PER_PAGE]>>,
}

impl Page {
    #[cold]
    fn new(criteria: Criteria) -> Box<Page> {
        Box::new(Page { bits: [0; WORDS_PER_PAGE], criteria, per_mark: None })
    }

    /// Gives each mark a copy of the page's criteria, so that they can differ from now on.
    #[inline(never)]
    fn spread(&self) -> Box<[Criteria; PER_PAGE]> {
        let mut per_mark = Box::new([0; PER_PAGE]);
        for (word, &bits) in self.bits.iter().enumerate() {
            super::closure::bits_of(bits).for_each(|bit| per_mark[64 * word + bit] = self.criteria);
        }
        per_mark
    }
}

/// The marks of up to 64 criteria. For each marked number it knows which of them have marked it.
#[derive(Default)]
pub struct SharedMarks {
    pages: Vec<Option<Box<Page>>>,
}

impl SharedMarks {
    #[inline]
    fn page(&self, number: u64) -> Option<&Page> {
        self.pages.get(number as usize / PER_PAGE)?.as_deref()
    }
}

impl Marking for SharedMarks {
    #[inline]
    fn word(&self, index: u64) -> u64 {
        self.page(64 * index).map_or(0, |page| page.bits[index as usize % WORDS_PER_PAGE])
    }

    #[inline]
    fn mark(&mut self, number: u64, criteria: Criteria) {
        let (page, position) = (number as usize / PER_PAGE, number as usize % PER_PAGE);
        if page >= self.pages.len() {
            self.pages.resize_with(page + 1, || None);
        }
        let page = self.pages[page].get_or_insert_with(|| Page::new(criteria));
        if page.per_mark.is_none() && page.criteria != criteria {
            let adds_nothing = page.bits[position / 64] >> (position % 64) & 1 != 0 && criteria & !page.criteria == 0;
            page.per_mark = (!adds_nothing).then(|| page.spread());
        }
        page.bits[position / 64] |= 1 << (position % 64);
        if let Some(per_mark) = &mut page.per_mark {
            per_mark[position] |= criteria;
        }
    }

    #[inline]
    fn criteria_of(&self, number: u64) -> Criteria {
        self.page(number).map_or(0, |page| {
            page.per_mark.as_ref().map_or(page.criteria, |per_mark| per_mark[number as usize % PER_PAGE])
        })
    }

    #[inline]
    fn shared_by(&self, first: u64, bits: u64) -> Option<Criteria> {
        let (lowest, highest) = (first + u64::from(bits.trailing_zeros()), first + u64::from(bits.checked_ilog2()?));
        let common = |number| self.page(number).filter(|page| page.per_mark.is_none()).map(|page| page.criteria);
        common(lowest).filter(|&criteria| common(highest) == Some(criteria))
    }

    fn any_near(&self, range: Range<u64>) -> bool {
        (range.start as usize / PER_PAGE..(range.end as usize).div_ceil(PER_PAGE))
            .any(|page| self.pages.get(page).is_some_and(Option::is_some))
    }

    fn forget_above(&mut self, number: u64) {
        self.pages.truncate(number as usize / PER_PAGE + 1);
    }
}
