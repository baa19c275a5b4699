//! A value for each node that replay may still use, for a sink that keeps no graph.
//!
//! Most nodes are used soon or never, so the young ones lie in a plain list. Now and then those that have survived
//! move to a sparse table, and the list starts anew.

use crate::records::ids::{NodeId, NodeSet};
use rustc_hash::FxHashMap;

/// Sorting out the survivors takes time for each of them, so it waits for this many young nodes,
const MIN_YOUNG: usize = 1 << 21;
/// and for this many times as many as there were survivors.
const YOUNG_PER_OLD: usize = 6;
/// At least one in so many of the early runs has survivors.
const MAX_EARLY_SPREAD: u64 = 4;

/// The survivors among 64 consecutive nodes.
#[derive(Clone, Copy, Default)]
struct Run<T> {
    bits: u64,
    /// The value of them all if `start` is [`UNIFORM`], as it is for most of an array. That saves a cache miss.
    value: T,
    /// Where their values start in [`NodeMap::old`].
    start: u32,
}

const UNIFORM: u32 = u32::MAX;

/// A value for each node that may still be used. Values are pushed in the order of their nodes.
#[derive(Default)]
pub struct NodeMap<T> {
    /// How many nodes came before the young ones.
    passed: u64,
    young: Vec<T>,
    /// The first runs, as far as a fair share of them has survivors: what a program sets up first tends to stay.
    early_runs: Vec<Run<T>>,
    later_runs: FxHashMap<u64, Run<T>>,
    old: Vec<T>,
    survivors: usize,
}

impl<T: Copy + Default + PartialEq> NodeMap<T> {
    /// The node that the next value is for.
    pub fn next(&self) -> NodeId {
        NodeId::FIRST.plus(self.passed + self.young.len() as u64)
    }

    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.young.push(value);
    }

    /// `None` for [`NodeId::NONE`], and for a node that replay had not named as live.
    #[inline(always)]
    pub fn get(&self, node: NodeId) -> Option<T> {
        self.young.get(node.0.wrapping_sub(NodeId::FIRST.0 + self.passed) as usize).copied().or_else(|| {
            let (number, bit) = (node.0 / 64, 1 << (node.0 % 64));
            let run = self.early_runs.get(number as usize).or_else(|| self.later_runs.get(&number))?;
            (run.bits & bit != 0).then(|| match run.start {
                UNIFORM => run.value,
                start => self.old[start as usize + (run.bits & (bit - 1)).count_ones() as usize],
            })
        })
    }

    pub fn is_crowded(&self) -> bool {
        self.young.len() >= MIN_YOUNG.max(YOUNG_PER_OLD * self.survivors)
    }

    pub fn keep_only(&mut self, live: NodeSet) {
        let mut old = Vec::new();
        let mut runs: Vec<(u64, Run<T>)> =
            live.0.into_iter().map(|(run, wanted)| (run, self.sort_out(run, wanted, &mut old))).collect();
        runs.sort_unstable_by_key(|run| run.0);
        let early = (1..=runs.len()).rfind(|&count| runs[count - 1].0 < MAX_EARLY_SPREAD * count as u64).unwrap_or(0);
        let (early, later) = runs.split_at(early);
        self.early_runs = vec![Run::default(); early.last().map_or(0, |last| last.0 as usize + 1)];
        early.iter().for_each(|&(number, run)| self.early_runs[number as usize] = run);
        (self.later_runs, self.old) = (later.iter().copied().collect(), old);
        self.survivors = runs.iter().map(|run| run.1.bits.count_ones() as usize).sum();
        self.passed += self.young.len() as u64;
        self.young.clear();
    }

    fn sort_out(&self, run: u64, mut wanted: u64, old: &mut Vec<T>) -> Run<T> {
        let (mut bits, start) = (0, old.len());
        while wanted != 0 {
            let position = wanted.trailing_zeros();
            wanted &= wanted - 1;
            if let Some(value) = self.get(NodeId(64 * run + u64::from(position))) {
                bits |= 1 << position;
                old.push(value);
            }
        }
        let value = old.get(start).copied().unwrap_or_default();
        if old[start..].iter().any(|&other| other != value) {
            return Run { bits, value: T::default(), start: start as u32 };
        }
        old.truncate(start);
        Run { bits, value, start: UNIFORM }
    }

    /// Of the survivors.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        let runs = self.early_runs.iter_mut().chain(self.later_runs.values_mut());
        runs.map(|run| &mut run.value).chain(&mut self.old)
    }
}
