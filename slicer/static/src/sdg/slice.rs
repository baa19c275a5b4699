//! Two-phase slicing (Horwitz, Reps and Binkley, 1990), in both directions.
//!
//! The first phase goes up into any caller and steps over calls by their summary arcs. The second goes down into
//! callees and never up again, which is what keeps two calls of one method apart. A shared location belongs to no
//! call, so the first phase starts anew from it.
//!
//! ```text
//! 1  static int same(int a) { return a; }
//! 2  int p = 1;
//! 3  int q = 2;
//! 4  int x = same(p);
//! 5  int y = same(q);
//! 6  print(x);
//! ```
//!
//! Going backward from line 6, the first phase comes to the result of the call on line 4, crosses its summary arc to
//! the argument, and so reaches line 2. The arc from that result into `same` is left to the second phase, which reaches
//! line 1 and the parameter `a`. From there arcs lead up to the arguments of both calls, but the second phase does not
//! follow them. So the slice has lines 1, 2, 4 and 6, where plain reachability would add 3 and 5.
//!
//! Both phases run in one loop here. Each vertex keeps the highest [`Phase`] in which it was reached, and is visited
//! again if that rises.

use super::Sdg;
use super::arcs::Arcs;
use super::vertex::{ArcKind, VertexId};
use ddst_answer::{Deps, Direction};
use index_vec::{IndexVec, index_vec};

/// This says in which phase of a two-phase slice a vertex was reached. `Up` is the first phase, and allows all that
/// `Down` does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Unreached,
    Down,
    Up,
}

/// This is a slice of the static graph as it is computed: the vertices reached so far, each with its phase.
pub struct TwoPhaseSlice<'g> {
    arcs: [&'g Arcs; 2],
    direction: Direction,
    deps: Deps,
    phases: IndexVec<VertexId, Phase>,
    /// In the order in which they were first reached.
    pub vertices: Vec<VertexId>,
    /// The worklists of the two phases: the vertices whose arcs are still to be followed.
    down: Vec<VertexId>,
    up: Vec<VertexId>,
}

impl<'g> TwoPhaseSlice<'g> {
    pub fn new(graph: &'g Sdg<'_>, direction: Direction, deps: Deps) -> Self {
        let (phases, arcs) = (index_vec![Phase::Unreached; graph.vertices.len()], [&graph.arcs, graph.summaries(deps)]);
        TwoPhaseSlice { arcs, direction, deps, phases, vertices: Vec::new(), down: Vec::new(), up: Vec::new() }
    }

    pub fn phase(&self, vertex: VertexId) -> Phase {
        self.phases[vertex]
    }

    pub fn clear(&mut self) {
        self.vertices.drain(..).for_each(|vertex| self.phases[vertex] = Phase::Unreached);
    }

    pub fn intersect(&mut self, other: &TwoPhaseSlice<'_>) {
        let apart = self.vertices.extract_if(.., |&mut vertex| other.phase(vertex) == Phase::Unreached);
        apart.for_each(|vertex| self.phases[vertex] = Phase::Unreached);
    }

    /// No arc is followed through it, and it is not among the vertices. [`TwoPhaseSlice::clear`] does not undo this.
    pub fn block(&mut self, vertex: VertexId) {
        self.phases[vertex] = Phase::Up;
    }

    /// Records that `vertex` is reached in `phase`. Says whether the vertex is new, or its phase has risen.
    pub fn add(&mut self, vertex: VertexId, phase: Phase) -> bool {
        let earlier = self.phases[vertex];
        if phase > earlier {
            self.phases[vertex] = phase;
            self.vertices.extend((earlier == Phase::Unreached).then_some(vertex));
            (if phase == Phase::Up { &mut self.up } else { &mut self.down }).push(vertex);
        }
        phase > earlier
    }

    /// Follows arcs from the vertices added so far, until no more are reached.
    pub fn close(&mut self) {
        let is_backward = self.direction == Direction::Backward;
        while let Some(vertex) = self.up.pop().or_else(|| self.down.pop()) {
            let phase = self.phases[vertex];
            for arcs in self.arcs {
                for &(next, kind) in if is_backward { arcs.causes(vertex) } else { arcs.effects(vertex) } {
                    let phase = match kind {
                        _ if !kind.is_followed(self.deps) => continue,
                        ArcKind::Shared => Phase::Up,
                        _ if kind.stays_in_procedure() => phase,
                        _ if kind.enters_callee() != is_backward => Phase::Down,
                        _ if phase == Phase::Up => Phase::Up,
                        _ => continue,
                    };
                    self.add(next, phase);
                }
            }
        }
    }
}
