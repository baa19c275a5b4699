//! `--weaving all` (rule 15) for a static slice: the advice that can run at its join points.

use super::StaticAnalysis;
use ddst_answer::Direction;
use ddst_program::statement::Sort;
use ddst_static::sdg::procedure::ProcedureId;
use ddst_static::sdg::vertex::{ArcKind, CallSite, Port, Role, VertexId};
use ddst_static::sdg::{Phase, TwoPhaseSlice};

impl StaticAnalysis<'_> {
    /// The `ph_root` or the entry that an advice's pointcut hangs from, by way of its residue tests.
    pub(super) fn join_points_of(&self, site: &CallSite) -> Vec<VertexId> {
        let (mut found, mut seen) = (Vec::new(), Vec::new());
        let mut pending = Vec::from_iter(site.actual.ins.get(Port::Entry));
        while let Some(vertex) = pending.pop() {
            if self.graph.vertices[vertex].sort == Sort::Root
                || self.graph.vertices[vertex].role == Role::FormalIn(Port::Entry)
            {
                found.push(vertex);
            } else if !seen.contains(&vertex) {
                seen.push(vertex);
                let controls = self
                    .graph
                    .arcs
                    .causes(vertex)
                    .iter()
                    .filter(|(_, kind)| matches!(kind, ArcKind::Weaving | ArcKind::Control));
                pending.extend(controls.map(|&(cause, _)| cause));
            }
        }
        found
    }

    /// Adds the entry and body of each such advice. Says whether any vertex was new.
    pub(super) fn add_advice_at_join_points(&self, reached: &mut TwoPhaseSlice<'_>, direction: Direction) -> bool {
        let mut has_grown = false;
        for site in self.graph.sites.iter().filter(|site| site.is_advice) {
            // A backward slice holds its join points. A forward slice holds what happens under them.
            let under = |&point: &VertexId| {
                let effects = self.graph.arcs.effects(point).iter().filter(|_| direction == Direction::Forward);
                effects.map(|&(effect, _)| effect).chain([point]).map(|vertex| reached.phase(vertex)).max()
            };
            if self.join_points_of(site).iter().filter_map(under).any(|phase| phase != Phase::Unreached) {
                has_grown |= self.add_advice(reached, site, direction).unwrap_or(false);
            }
        }
        has_grown
    }

    fn add_advice(&self, reached: &mut TwoPhaseSlice<'_>, site: &CallSite, direction: Direction) -> Option<bool> {
        let (graph, pointcut) = (&self.graph, site.actual.ins.get(Port::Entry)?);
        // Further advice of the same shadow hangs from the entry of what lies beneath.
        let has_advice = |&beneath: &ProcedureId| {
            graph.linked.procedures[beneath].calls().any(|(_, call)| call.application.is_some())
        };
        let beneath =
            graph.operation(pointcut)?.call()?.around.as_ref().and_then(|around| around.beneath).filter(has_advice);
        let mut has_grown = beneath
            .and_then(|beneath| graph.formals[beneath].ins.get(Port::Entry))
            .is_some_and(|entry| reached.add(entry, Phase::Up));
        // Around advice on an advice moves parts of its body out.
        let mut parts = site.targets.clone();
        while let Some(part) = parts.pop() {
            parts.extend(graph.linked.procedures[part].calls().filter_map(|(_, call)| call.around.as_ref()?.beneath));
            let body = graph.vertices_of(part).filter(|&vertex| {
                !matches!(graph.vertices[vertex].role, Role::ActualOut(_) | Role::Merge | Role::FormalOut(_))
            });
            body.for_each(|vertex| has_grown |= reached.add(vertex, Phase::Down));
        }
        // The caller's summary arcs do not count on this advice, so what it needs is followed into every caller.
        let at_shadow = if direction == Direction::Backward { &site.actual.ins } else { &site.actual.outs };
        at_shadow.0.iter().for_each(|&(_, vertex)| has_grown |= reached.add(vertex, Phase::Up));
        Some(has_grown)
    }
}
