//! `--weaving all` (rule 15) for a static slice: the advice that can run at its join points.

use super::StaticAnalysis;
use crate::answer::Direction;
use crate::sdg::vertex::{ArcKind, Port, Site, VertexId};
use crate::sdg::{Phase, Reach};
use crate::statement::Sort;

impl StaticAnalysis<'_> {
    /// The `ph_root` or the entry that an advice's pointcut hangs from, by way of its residue tests.
    pub(super) fn join_points_of(&self, site: &Site) -> Vec<VertexId> {
        let (mut found, mut seen) = (Vec::new(), Vec::new());
        let mut pending = Vec::from_iter(site.actual.ins.get(Port::Entry));
        while let Some(vertex) = pending.pop() {
            if matches!(self.graph.vertices[vertex].sort, Sort::Root | Sort::Entry) {
                found.push(vertex);
            } else if !seen.contains(&vertex) {
                seen.push(vertex);
                let controls = self
                    .graph
                    .arcs
                    .causes(vertex)
                    .iter()
                    .filter(|arc| matches!(arc.1, ArcKind::Weaving | ArcKind::Control));
                pending.extend(controls.map(|arc| arc.0));
            }
        }
        found
    }

    /// Adds the entry and body of each such advice. Says whether any vertex was new.
    pub(super) fn add_advice_at_join_points(&self, reach: &mut Reach<'_>, direction: Direction) -> bool {
        let mut has_grown = false;
        for site in self.graph.sites.iter().filter(|site| site.is_advice) {
            // A backward slice holds its join points. A forward slice holds what happens under them.
            let under = |&point: &VertexId| {
                let effects = self.graph.arcs.effects(point).iter().filter(|_| direction == Direction::Forward);
                effects.map(|arc| arc.0).chain([point]).map(|own| reach.phase(own)).max()
            };
            let phase = self.join_points_of(site).iter().filter_map(under).max().unwrap_or(Phase::Unreached);
            let at_shadow = if direction == Direction::Backward { &site.actual.ins } else { &site.actual.outs };
            let body = site.targets.iter().flat_map(|&advice| self.graph.vertices_of(advice));
            if phase != Phase::Unreached {
                at_shadow.0.iter().for_each(|&(_, vertex)| has_grown |= reach.add(vertex, phase));
                body.filter(|&own| self.graph.statement(own).is_some())
                    .for_each(|own| has_grown |= reach.add(own, Phase::Down));
            }
        }
        has_grown
    }
}
