//! Static single assignment, for locals and for heap locations alike, after Braun and others (2013).
//!
//! A read with no write before it in its block gets a merge (a φ-function). Once all blocks are done, each merge is
//! given the values that the predecessors end with. Most merges then turn out to have one input, and stand for that.

use super::procedure::Block;
use ddst_bytecode::BlockId;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::hash::Hash;

/// This lists merges, which the literature calls φ-functions, each with its inputs.
pub type Merges<V> = Vec<(V, SmallVec<[V; 4]>)>;

/// This builds static single assignment form for variables of type `K`, whose values have type `V`.
pub struct SsaBuilder<K, V> {
    /// The values written to each variable in each block, in order. A handler can see any of them.
    writes: FxHashMap<(BlockId, K), SmallVec<[V; 2]>>,
    starts: FxHashMap<(BlockId, K), V>,
    unfilled: Vec<(BlockId, K, V)>,
}

impl<K, V> Default for SsaBuilder<K, V> {
    fn default() -> Self {
        SsaBuilder { writes: FxHashMap::default(), starts: FxHashMap::default(), unfilled: Vec::new() }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> SsaBuilder<K, V> {
    pub fn write(&mut self, block: BlockId, key: K, value: V) {
        self.writes.entry((block, key)).or_default().push(value);
    }

    /// A write that comes before anything in its block can throw, so that no handler sees the earlier value.
    pub fn write_first(&mut self, block: BlockId, key: K, value: V) {
        self.starts.insert((block, key), value);
    }

    /// `merge` makes a merge that has no inputs yet.
    pub fn read(&mut self, block: BlockId, key: K, merge: impl FnOnce() -> V) -> V {
        let written = self.writes.get(&(block, key)).and_then(|values| values.last().copied());
        written.unwrap_or_else(|| self.at_start(block, key, merge))
    }

    fn at_start(&mut self, block: BlockId, key: K, merge: impl FnOnce() -> V) -> V {
        *self.starts.entry((block, key)).or_insert_with(|| {
            let made = merge();
            self.unfilled.push((block, key, made));
            made
        })
    }

    /// The inputs of every merge. `on_entry` gives a variable's value as the procedure starts, if it has one.
    pub fn finish(
        mut self,
        blocks: &IndexVec<BlockId, Block<'_>>,
        mut merge: impl FnMut() -> V,
        on_entry: impl Fn(K) -> Option<V>,
    ) -> Merges<V> {
        let mut merges = Merges::new();
        while let Some((block, key, made)) = self.unfilled.pop() {
            let mut inputs: SmallVec<[V; 4]> = (block == 0).then(|| on_entry(key)).flatten().into_iter().collect();
            inputs.extend(blocks[block].predecessors.iter().map(|&before| self.read(before, key, &mut merge)));
            for &covered in &blocks[block].covered {
                inputs.push(self.at_start(covered, key, &mut merge));
                inputs.extend(self.writes.get(&(covered, key)).into_iter().flatten().copied());
            }
            merges.push((made, inputs));
        }
        merges
    }
}

/// This maps each trivial merge, which has fewer than two distinct inputs, to the value that it stands for.
pub struct Replacements<V>(FxHashMap<V, V>);

impl<V: Copy + Ord + Hash> Replacements<V> {
    /// Takes those out of `merges`, and leaves each of the others with distinct inputs, none of them `nothing`.
    pub fn find(merges: &mut Merges<V>, nothing: V) -> Self {
        let mut found = Replacements(FxHashMap::default());
        loop {
            let count = merges.len();
            merges.retain_mut(|(merge, inputs)| {
                inputs.iter_mut().for_each(|input| *input = found.of(*input));
                inputs.retain(|input| *input != *merge && *input != nothing);
                inputs.sort_unstable();
                inputs.dedup();
                found.0.extend((inputs.len() < 2).then(|| (*merge, inputs.first().copied().unwrap_or(nothing))));
                inputs.len() >= 2
            });
            if merges.len() == count {
                return found;
            }
        }
    }

    pub fn of(&mut self, value: V) -> V {
        let last = std::iter::successors(Some(value), |value| self.0.get(value).copied()).last().unwrap_or(value);
        let mut next = value;
        while let Some(step) = self.0.get_mut(&next) {
            next = std::mem::replace(step, last);
        }
        last
    }
}
