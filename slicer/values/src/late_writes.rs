//! Writes that replay comes to after a moment that is shown, but that may really have come before it.
//!
//! They are those of other threads, up to the stamp by which the moment is [settled](crate::order). One replay collects them. If
//! there are any, a second replay shows those places as unknown.

use crate::heap::Part;
use crate::order::{Order, Time};
use crate::value::Identity;
use rustc_hash::{FxHashMap, FxHashSet};

/// An object or the statics, and one of its places or all of them.
pub type Extent = (Option<Identity>, Option<Part>);

/// The late writes of one replay.
#[derive(Default)]
pub struct LateWrites {
    /// The moments that other threads may still overlap with. Of each stretch only the last matters: if an earlier one is
    /// unsettled, no release lies between them, and so they have the same time.
    open: Vec<Time>,
    found: FxHashMap<Time, FxHashSet<Extent>>,
}

impl LateWrites {
    pub fn note_moment(&mut self, time: Time) {
        self.open.pop_if(|last| last.is_in_stretch_of(time));
        self.open.push(time);
    }

    /// Called at the start of each thread's turn.
    pub fn close_settled(&mut self, order: &Order) {
        self.open.retain(|&moment| order.may_be_overlapped(moment));
    }

    pub fn are_all_known(&self) -> bool {
        self.open.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    #[inline]
    pub fn note_write(&mut self, extent: Extent, order: &Order) {
        for &moment in self.open.iter().filter(|&&moment| order.race_with(moment).is_some()) {
            self.found.entry(moment).or_default().insert(extent);
        }
    }

    pub fn touch(&self, moment: Time, (object, part): Extent) -> bool {
        self.found
            .get(&moment)
            .is_some_and(|written| written.contains(&(object, part)) || written.contains(&(object, None)))
    }
}
