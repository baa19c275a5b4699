//! Sets of numbers, interned (hash-consed): equal sets have one id, and sets that differ little share most of their
//! memory.
//!
//! A set is a tree of six levels. A leaf has the bits of 256 numbers, and an inner node the ids of eight subtrees. Each
//! level keeps one copy of each node, and id 0 is the empty one. So two subtrees are equal just if their ids are, and a
//! union goes down only where both sets have members and differ. Each level also caches its recent unions.
//!
//! # Example
//!
//! The sets `{3}` and `{300}` have a leaf each, since 300 is bit 44 of the second run of 256 numbers. Their union
//! shares both leaves, and adds one node to each level above:
//!
//! ```text
//!            {3}             {300}           {3, 300}
//! level 5    [.., 0, ...]    [.., 0, ...]    [.., 0, ...]     likewise levels 4 to 2
//! level 1    [a, 0, ...]     [0, b, ...]     [a, b, ...]
//! level 0    a = bit 3       b = bit 44      a and b
//! ```
//!
//! Adding `{3}` to that union again makes no node: level 1 comes out as `[a, b, ...]`, which exists, and so does each
//! level above. The result is the same [`SetId`].

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

type Node = [u32; 8];

const LEAF_BITS: usize = 8;
const BITS_PER_LEVEL: usize = 3;
const TOP: usize = 5;
pub const MAX_MEMBERS: usize = 1 << (LEAF_BITS + BITS_PER_LEVEL * TOP);
const REMEMBERED_UNIONS: usize = 1 << 14;
/// Unused nodes are freed once there are this many, and three times as many as were in use the last time.
const MIN_NODES: usize = 1 << 20;

/// Names an interned set. Two ids are equal just if their sets are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct SetId(u32);

impl SetId {
    pub const EMPTY: SetId = SetId(0);
}

/// Two nodes of a level, the lower id first, and their union.
#[derive(Clone, Copy, Default)]
struct CachedUnion {
    low: u32,
    high: u32,
    union: u32,
}

/// The nodes at one height of all trees. Node 0 is the empty one.
struct Level {
    nodes: IndexSet<Node, FxBuildHasher>,
    /// A direct-mapped cache of recent unions.
    unions: Box<[CachedUnion; REMEMBERED_UNIONS]>,
}

impl Default for Level {
    fn default() -> Level {
        Level {
            nodes: IndexSet::from_iter([Node::default()]),
            unions: Box::new([CachedUnion::default(); REMEMBERED_UNIONS]),
        }
    }
}

impl Level {
    fn intern(&mut self, node: Node) -> u32 {
        self.nodes.insert_full(node).0 as u32
    }
}

/// The store of all sets, which makes them and unites them.
#[derive(Default)]
pub struct Sets {
    levels: [Level; TOP + 1],
    nodes_in_use: usize,
}

impl Sets {
    pub fn single(&mut self, number: usize) -> SetId {
        let mut content = 1 << (number % 32);
        for (height, level) in self.levels.iter_mut().enumerate() {
            let mut node = Node::default();
            node[(number >> (LEAF_BITS - BITS_PER_LEVEL + BITS_PER_LEVEL * height)) % 8] = content;
            content = level.intern(node);
        }
        SetId(content)
    }

    #[inline(always)]
    pub fn union(&mut self, one: SetId, other: SetId) -> SetId {
        SetId(self.union_at(TOP, one.0, other.0))
    }

    #[inline(always)]
    fn union_at(&mut self, height: usize, one: u32, other: u32) -> u32 {
        let (low, high) = (one.min(other), one.max(other));
        if low == 0 || low == high {
            return high;
        }
        let entry = ((u64::from(low) << 32 | u64::from(high)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize
            % REMEMBERED_UNIONS;
        match self.levels[height].unions[entry] {
            cached if (cached.low, cached.high) == (low, high) => cached.union,
            _ => self.compute_union(height, low, high, entry),
        }
    }

    #[inline(never)]
    fn compute_union(&mut self, height: usize, low: u32, high: u32, entry: usize) -> u32 {
        let (one, other) = (self.levels[height].nodes[low as usize], self.levels[height].nodes[high as usize]);
        let both: Node = std::array::from_fn(|part| match height {
            0 => one[part] | other[part],
            _ => self.union_at(height - 1, one[part], other[part]),
        });
        let level = &mut self.levels[height];
        let union = if both == one {
            low
        } else if both == other {
            high
        } else {
            level.intern(both)
        };
        level.unions[entry] = CachedUnion { low, high, union };
        union
    }

    /// The numbers in the set, in ascending order.
    pub fn members(&self, set: SetId) -> Vec<usize> {
        // Each with the high bits of the numbers in it.
        let mut parts = vec![(0, set.0)];
        for level in self.levels.iter().rev() {
            let split =
                |(prefix, id): (usize, u32)| (8 * prefix..).zip(level.nodes[id as usize]).filter(|part| part.1 != 0);
            parts = parts.into_iter().flat_map(split).collect();
        }
        parts
            .into_iter()
            .flat_map(|(word, bits)| (0..32).filter(move |bit| bits >> bit & 1 != 0).map(move |bit| 32 * word + bit))
            .collect()
    }

    fn node_count(&self) -> usize {
        self.levels.iter().map(|level| level.nodes.len()).sum()
    }

    pub fn is_crowded(&self) -> bool {
        self.node_count() >= MIN_NODES.max(3 * self.nodes_in_use)
    }

    /// Frees all other sets, and gives these their new ids.
    pub fn keep_only<'k>(&mut self, kept: impl Iterator<Item = &'k mut SetId>) {
        let old = std::mem::take(self);
        let mut moved = old.levels.each_ref().map(|level| vec![0; level.nodes.len()]);
        kept.for_each(|set| set.0 = self.copy(&old, &mut moved, TOP, set.0));
        self.nodes_in_use = self.node_count();
    }

    fn copy(&mut self, old: &Sets, moved: &mut [Vec<u32>; TOP + 1], height: usize, id: u32) -> u32 {
        if id != 0 && moved[height][id as usize] == 0 {
            let node = old.levels[height].nodes[id as usize]
                .map(|part| if height == 0 { part } else { self.copy(old, moved, height - 1, part) });
            moved[height][id as usize] = self.levels[height].intern(node);
        }
        moved[height][id as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set_of(sets: &mut Sets, numbers: &[usize]) -> SetId {
        numbers.iter().fold(SetId::EMPTY, |all, &number| {
            let single = sets.single(number);
            sets.union(all, single)
        })
    }

    #[test]
    fn equal_sets_are_one_however_they_were_made() {
        let (mut sets, numbers) = (Sets::default(), [0, 31, 32, 255, 256, 70_000, MAX_MEMBERS - 1]);
        let (odd, even) =
            (set_of(&mut sets, &[70_000, 255, 31]), set_of(&mut sets, &[0, 32, 256, MAX_MEMBERS - 1, 31]));
        let all = sets.union(odd, even);
        assert_eq!((all, sets.members(all)), (set_of(&mut sets, &numbers), numbers.to_vec()));
    }

    #[test]
    fn a_union_shares_nodes_as_in_the_documented_example() {
        let mut sets = Sets::default();
        let (three, three_hundred) = (sets.single(3), sets.single(300));
        let before = sets.node_count();
        let both = sets.union(three, three_hundred);
        assert_eq!((sets.union(both, three), sets.node_count()), (both, before + 5));
    }

    #[test]
    fn a_kept_set_outlives_the_others() {
        let mut sets = Sets::default();
        set_of(&mut sets, &Vec::from_iter(0..5000));
        let (mut kept, before) = (set_of(&mut sets, &[7, 9000]), sets.node_count());
        sets.keep_only([&mut kept].into_iter());
        assert!(sets.node_count() < before / 100);
        assert_eq!((sets.members(kept), kept), (vec![7, 9000], set_of(&mut sets, &[9000, 7])));
    }
}
