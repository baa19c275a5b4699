//! Summary arcs, which say at each call what its actual-out vertices depend on (Reps, Horwitz, Sagiv and Rosay, 1994).
//!
//! Each vertex has the set of its procedure's formal-out vertices that it leads to. The sets flow backwards, and
//! when one reaches a formal-in vertex, every call of that procedure gets arcs, along which the callers' sets flow on.
//!
//! ```text
//! static int first(int a, int b) { return a; }
//!
//! x = first(p, q);
//! ```
//!
//! 1. The formal-out vertex for the result of `first` starts with itself in its set.
//! 2. The set flows back through `return a` to the formal-in vertex of `a`. It never comes to that of `b`.
//! 3. So the call gets a summary arc from its actual-in vertex for `p` to its actual-out vertex for the result, and
//!    none from `q`.
//! 4. If `x` leads to the caller's own result, that set now crosses the new arc to `p`, and may give the caller's
//!    callers their arcs in turn. Sets only grow, so recursion needs no special care.

use super::Sdg;
use super::arcs::Arcs;
use super::procedure::ProcedureId;
use super::vertex::{ArcKind, CallSite, Role, VertexId};
use ddst_answer::Deps;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

/// A set of formal-out vertices, by position. Where there are more than bits, several share one, which only adds arcs.
type FormalOuts = u128;

fn bit(position: usize) -> FormalOuts {
    1 << (position % FormalOuts::BITS as usize)
}

struct Worklist {
    leads_to: IndexVec<VertexId, FormalOuts>,
    /// The part of `leads_to` that has not yet been passed on to the vertex's causes.
    fresh: IndexVec<VertexId, FormalOuts>,
    pending: VecDeque<VertexId>,
}

impl Worklist {
    fn add(&mut self, vertex: VertexId, outs: FormalOuts) {
        let new = outs & !self.leads_to[vertex];
        if new != 0 && self.fresh[vertex] == 0 {
            self.pending.push_back(vertex);
        }
        self.leads_to[vertex] |= new;
        self.fresh[vertex] |= new;
    }
}

pub fn summarise(graph: &Sdg<'_>, deps: Deps) -> Arcs {
    let count = graph.vertices.len();
    let mut worklist =
        Worklist { leads_to: index_vec![0; count], fresh: index_vec![0; count], pending: VecDeque::new() };
    for formal in graph.formals.iter().rev() {
        formal.outs.0.iter().enumerate().for_each(|(position, &(_, out))| worklist.add(out, bit(position)));
    }
    let mut calls: IndexVec<ProcedureId, Vec<&CallSite>> = index_vec![Vec::new(); graph.formals.len()];
    graph.sites.iter().for_each(|site| site.targets.iter().for_each(|&target| calls[target].push(site)));

    let mut summaries: IndexVec<VertexId, Vec<VertexId>> = index_vec![Vec::new(); count];
    let mut known = FxHashSet::default();
    while let Some(vertex) = worklist.pending.pop_front() {
        let outs = std::mem::take(&mut worklist.fresh[vertex]);
        let inside =
            graph.arcs.causes(vertex).iter().filter(|(_, kind)| kind.stays_in_procedure() && kind.is_followed(deps));
        inside
            .map(|&(cause, _)| cause)
            .chain(summaries[vertex].iter().copied())
            .for_each(|cause| worklist.add(cause, outs));

        let (Some(procedure), Role::FormalIn(port)) = (graph.vertices[vertex].procedure, graph.vertices[vertex].role)
        else {
            continue;
        };
        let reached =
            graph.formals[procedure].outs.0.iter().enumerate().filter(|&(position, _)| outs & bit(position) != 0);
        for (_, &(out, _)) in reached {
            for site in &calls[procedure] {
                let Some((cause, effect)) = site.actual.ins.get(port).zip(site.actual.outs.get(out)) else { continue };
                // Only several targets can give one arc twice.
                if site.targets.len() == 1 || known.insert((cause, effect)) {
                    summaries[effect].push(cause);
                    worklist.add(cause, worklist.leads_to[effect]);
                }
            }
        }
    }
    let arcs = summaries
        .iter_enumerated()
        .flat_map(|(effect, causes)| causes.iter().map(move |&cause| (cause, effect, ArcKind::Summary)));
    Arcs::new(count, &arcs.collect::<Vec<_>>())
}
