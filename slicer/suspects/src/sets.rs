//! Sets of witnesses, each stored once. Nearly every node has the same set as its neighbours, so a number stands for it.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

index_vec::define_index_type! {
    /// Stands for one set of witnesses.
    pub struct SetId = u32;
    DEFAULT = SetId::EMPTY;
}

impl SetId {
    pub const EMPTY: SetId = SetId::from_raw_unchecked(0);
}

/// All the sets that have come up, and the unions that have been asked for.
pub struct Sets {
    all: IndexSet<FixedBitSet, FxBuildHasher>,
    unions: FxHashMap<(SetId, SetId), SetId>,
}

impl Sets {
    /// For witnesses numbered below `count`.
    pub fn new(count: usize) -> Sets {
        Sets { all: IndexSet::from_iter([FixedBitSet::with_capacity(count)]), unions: FxHashMap::default() }
    }

    pub fn get(&self, set: SetId) -> &FixedBitSet {
        &self.all[set.index()]
    }

    pub fn single(&mut self, witness: usize) -> SetId {
        let mut set = self.get(SetId::EMPTY).clone();
        set.insert(witness);
        SetId::new(self.all.insert_full(set).0)
    }

    #[inline]
    pub fn union(&mut self, one: SetId, other: SetId) -> SetId {
        let (lower, higher) = (one.min(other), one.max(other));
        if lower == higher || lower == SetId::EMPTY {
            return higher;
        }
        let all = &mut self.all;
        *self.unions.entry((lower, higher)).or_insert_with(|| {
            let both = &all[lower.index()] | &all[higher.index()];
            SetId::new(all.insert_full(both).0)
        })
    }
}
