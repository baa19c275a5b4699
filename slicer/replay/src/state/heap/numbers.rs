//! From the trace's object numbers to shadow objects.

use crate::state::heap::Handle;
use serde::{Deserialize, Serialize};

const NUMBERS_PER_PAGE: usize = 4096;

/// The shadow object for each number that the trace has given, in pages that are freed as their objects die.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Numbers {
    pages: Vec<Page>,
}

impl Numbers {
    #[inline(always)]
    pub fn get(&self, number: u32) -> Option<Handle> {
        let (page, entry) = place_of(number);
        Some(self.pages.get(page)?.handles.as_ref()?[entry]).filter(|&known| known != Handle::NONE)
    }

    /// Says whether the number's object was freed before, with its state.
    pub fn insert(&mut self, number: u32, handle: Handle) -> bool {
        let (page, entry) = place_of(number);
        if page >= self.pages.len() {
            self.pages.resize_with(page + 1, Page::default);
        }
        let page = &mut self.pages[page];
        page.handles.get_or_insert_with(|| Box::new([Handle::NONE; NUMBERS_PER_PAGE]))[entry] = handle;
        page.alive += 1;
        page.dead.contains(entry)
    }

    pub fn remove(&mut self, number: u32, had_state: bool) {
        let (page, entry) = place_of(number);
        let page = &mut self.pages[page];
        if had_state {
            page.dead.insert(entry);
        }
        page.handles.iter_mut().for_each(|handles| handles[entry] = Handle::NONE);
        page.alive -= 1;
        page.handles.take_if(|_| page.alive == 0);
    }
}

#[inline(always)]
fn place_of(number: u32) -> (usize, usize) {
    (number as usize / NUMBERS_PER_PAGE, number as usize % NUMBERS_PER_PAGE)
}

/// The handles of a run of object numbers. It is freed when the last of them dies.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Page {
    handles: Option<Box<[Handle]>>,
    alive: u16,
    /// Those that were freed with their state. If one comes back, replay has lost track of it.
    dead: Dead,
}

/// A long run has far more dead objects than live ones, so a page of nothing else keeps no bits.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
enum Dead {
    #[default]
    None,
    Some(Box<[u64]>),
    All,
}

impl Dead {
    fn contains(&self, entry: usize) -> bool {
        match self {
            Dead::None => false,
            Dead::Some(bits) => bits[entry / 64] >> (entry % 64) & 1 != 0,
            Dead::All => true,
        }
    }

    fn insert(&mut self, entry: usize) {
        if let Dead::None = self {
            *self = Dead::Some(Box::new([0; NUMBERS_PER_PAGE / 64]));
        }
        if let Dead::Some(bits) = self {
            bits[entry / 64] |= 1 << (entry % 64);
            if bits[entry / 64] == u64::MAX && bits.iter().all(|&word| word == u64::MAX) {
                *self = Dead::All;
            }
        }
    }
}
