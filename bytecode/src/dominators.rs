//! Post-dominators, by the iterative algorithm of Cooper, Harvey and Kennedy on the reversed graph.

use crate::BlockId;
use index_vec::IndexVec;

/// The post-dominator tree of a method. A block post-dominates another if every path from the other to the
/// method's exit passes through it.
#[derive(Debug, Clone)]
pub struct PostDominators {
    /// `None` is the method's exit.
    immediate: IndexVec<BlockId, Option<BlockId>>,
}

impl PostDominators {
    /// `successors` lists each block's edges, with `None` for an edge to the exit.
    ///
    /// An endless loop gets an edge from its first block to the exit, so that a branch inside it
    /// still ends where its arms meet.
    pub fn of(successors: &IndexVec<BlockId, Vec<Option<BlockId>>>) -> PostDominators {
        let exit = successors.len();
        let mut forward: Vec<Vec<usize>> =
            successors.iter().map(|edges| edges.iter().map(|to| to.map_or(exit, BlockId::index)).collect()).collect();
        let mut backward = vec![Vec::new(); exit + 1];
        for (from, edges) in forward.iter().enumerate() {
            edges.iter().for_each(|&to| backward[to].push(from));
        }

        let mut order = post_order(&backward, exit);
        while order.len() <= exit {
            let mut reaches_exit = vec![false; exit + 1];
            order.iter().for_each(|&node| reaches_exit[node] = true);
            let last_stuck = reaches_exit.iter().rposition(|reaches| !reaches).unwrap_or(0);
            let head = forward[last_stuck].iter().copied().min().unwrap_or(last_stuck).min(last_stuck);
            forward[head].push(exit);
            backward[exit].push(head);
            order = post_order(&backward, exit);
        }

        let mut rank = vec![0; exit + 1];
        order.iter().enumerate().for_each(|(position, &node)| rank[node] = position);
        let mut parent: Vec<Option<usize>> = vec![None; exit + 1];
        parent[exit] = Some(exit);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &node in order.iter().rev().skip(1) {
                let placed = forward[node].iter().copied().filter(|&next| parent[next].is_some());
                let common_ancestor = placed.reduce(|mut a, mut b| {
                    while a != b {
                        let lower = if rank[a] < rank[b] { &mut a } else { &mut b };
                        *lower = parent[*lower].unwrap_or(exit);
                    }
                    a
                });
                changed |= std::mem::replace(&mut parent[node], common_ancestor) != common_ancestor;
            }
        }
        let block = |node: &Option<usize>| node.filter(|&node| node != exit).map(BlockId::new);
        PostDominators { immediate: parent[..exit].iter().map(block).collect() }
    }

    /// The nearest block that every path from `block` to the exit passes; `None` if only the exit does.
    pub fn immediate(&self, block: BlockId) -> Option<BlockId> {
        self.immediate[block]
    }

    /// `block` and then its post-dominators, nearest first.
    pub fn chain(&self, block: BlockId) -> impl Iterator<Item = BlockId> + '_ {
        std::iter::successors(Some(block), |&block| self.immediate[block])
    }
}

fn post_order(edges: &[Vec<usize>], root: usize) -> Vec<usize> {
    let mut seen = vec![false; edges.len()];
    seen[root] = true;
    let mut order = Vec::with_capacity(edges.len());
    let mut path = vec![(root, edges[root].iter())];
    while let Some((node, unvisited)) = path.last_mut() {
        match unvisited.find(|&&next| !std::mem::replace(&mut seen[next], true)) {
            Some(&next) => path.push((next, edges[next].iter())),
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXIT: usize = usize::MAX;

    fn immediate(graph: &[&[usize]]) -> Vec<usize> {
        let edges = |row: &&[usize]| row.iter().map(|&to| (to != EXIT).then(|| BlockId::new(to))).collect();
        let dominators = PostDominators::of(&graph.iter().map(edges).collect());
        (0..graph.len()).map(|block| dominators.immediate(BlockId::new(block)).map_or(EXIT, BlockId::index)).collect()
    }

    #[test]
    fn the_arms_of_a_branch_meet_after_it() {
        assert_eq!(immediate(&[&[1, 2], &[3], &[3], &[EXIT]]), [3, 3, 3, EXIT]);
    }

    #[test]
    fn an_early_return_extends_a_branch_to_the_exit() {
        assert_eq!(immediate(&[&[1, 2], &[EXIT], &[EXIT]]), [EXIT, EXIT, EXIT]);
    }

    #[test]
    fn a_branch_in_an_endless_loop_still_ends() {
        assert_eq!(immediate(&[&[1], &[2], &[3, 4], &[4], &[1]]), [1, EXIT, 4, 4, 1]);
    }
}
