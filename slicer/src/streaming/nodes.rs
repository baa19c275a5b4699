//! The slice of each node that replay may still use.
//!
//! Most nodes are used soon or never, so the young ones lie in a plain list. Now and then those that have survived
//! move to a sparse table, and the list starts anew.

use super::SetId;
use crate::replay::{NodeId, NodeSet};
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// Sorting out the survivors takes time for each of them, so it waits for this many young nodes,
const MIN_YOUNG: usize = 1 << 21;
/// and for this many times as many as there were survivors.
const YOUNG_PER_OLD: usize = 6;
/// At least one in so many of the early runs has survivors.
const MAX_EARLY_SPREAD: u64 = 4;

/// The survivors among 64 consecutive nodes.
#[derive(Clone, Copy, Default)]
struct Run {
    bits: u64,
    /// The slice of them all if `start` is [`Run::UNIFORM`], as it is for most of an array. That saves a cache miss.
    slice: SetId,
    /// Where their slices start in [`NodeSlices::old`].
    start: u32,
}

impl Run {
    const UNIFORM: u32 = u32::MAX;
}

pub struct NodeSlices {
    first_young: u64,
    young: Vec<SetId>,
    /// The first runs, as far as a fair share of them has survivors: what a program sets up first tends to stay.
    early_runs: Vec<Run>,
    later_runs: FxHashMap<u64, Run>,
    old: Vec<SetId>,
    survivors: usize,
    /// Whether a node was asked for that replay had not named as live.
    pub has_lost_one: Cell<bool>,
}

impl Default for NodeSlices {
    fn default() -> NodeSlices {
        let (young, early_runs, later_runs, old, survivors, has_lost_one) = Default::default();
        NodeSlices { first_young: NodeId::FIRST.0, young, early_runs, later_runs, old, survivors, has_lost_one }
    }
}

impl NodeSlices {
    /// The slices of the next nodes.
    #[inline(always)]
    pub fn extend(&mut self, slices: &[SetId]) {
        // One by one, since there are too few for a call of `memcpy` to pay.
        slices.iter().for_each(|&slice| self.young.push(slice));
    }

    #[inline(always)]
    pub fn get(&self, node: NodeId) -> SetId {
        self.find(node).unwrap_or_else(|| {
            self.has_lost_one.set(self.has_lost_one.get() || node != NodeId::NONE);
            SetId::EMPTY
        })
    }

    #[inline(always)]
    fn find(&self, node: NodeId) -> Option<SetId> {
        self.young.get(node.0.wrapping_sub(self.first_young) as usize).copied().or_else(|| {
            let (number, bit) = (node.0 / 64, 1 << (node.0 % 64));
            let run = self.early_runs.get(number as usize).or_else(|| self.later_runs.get(&number))?;
            (run.bits & bit != 0).then(|| match run.start {
                Run::UNIFORM => run.slice,
                start => self.old[start as usize + (run.bits & (bit - 1)).count_ones() as usize],
            })
        })
    }

    pub fn is_crowded(&self) -> bool {
        self.young.len() >= MIN_YOUNG.max(YOUNG_PER_OLD * self.survivors)
    }

    pub fn keep_only(&mut self, live: NodeSet) {
        let mut old = Vec::new();
        let mut runs: Vec<(u64, Run)> =
            live.0.into_iter().map(|(run, wanted)| (run, self.sort_out(run, wanted, &mut old))).collect();
        runs.sort_unstable_by_key(|run| run.0);
        let early = (1..=runs.len()).rfind(|&count| runs[count - 1].0 < MAX_EARLY_SPREAD * count as u64).unwrap_or(0);
        let (early, later) = runs.split_at(early);
        self.early_runs = vec![Run::default(); early.last().map_or(0, |last| last.0 as usize + 1)];
        early.iter().for_each(|&(number, run)| self.early_runs[number as usize] = run);
        (self.later_runs, self.old) = (later.iter().copied().collect(), old);
        self.survivors = runs.iter().map(|run| run.1.bits.count_ones() as usize).sum();
        self.first_young += self.young.len() as u64;
        self.young.clear();
    }

    fn sort_out(&self, run: u64, mut wanted: u64, old: &mut Vec<SetId>) -> Run {
        let (mut bits, start) = (0, old.len());
        while wanted != 0 {
            let position = wanted.trailing_zeros();
            wanted &= wanted - 1;
            if let Some(slice) = self.find(NodeId(64 * run + u64::from(position))) {
                bits |= 1 << position;
                old.push(slice);
            }
        }
        let slice = old.get(start).copied().unwrap_or_default();
        if old[start..].iter().any(|&other| other != slice) {
            return Run { bits, slice: SetId::EMPTY, start: start as u32 };
        }
        old.truncate(start);
        Run { bits, slice, start: Run::UNIFORM }
    }

    /// Of the survivors.
    pub fn slices_mut(&mut self) -> impl Iterator<Item = &mut SetId> {
        let runs = self.early_runs.iter_mut().chain(self.later_runs.values_mut());
        runs.map(|run| &mut run.slice).chain(&mut self.old)
    }
}
