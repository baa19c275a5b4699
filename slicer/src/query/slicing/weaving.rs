//! `--weaving all` (rule 15): the advice that ran at a slice's join points, whether or not it had an effect.

use super::Analysis;
use crate::Error;
use ddst_answer::Direction;
use ddst_engines::graph::{Marks, Record, Sweep};
use ddst_program::translation::Role;
use ddst_replay::{Dependence, Sort, Source};

fn node_of(record: &Record<'_>, source: Source) -> u64 {
    match source {
        Source::Input(input) => record.input(input).0,
        Source::Node(node) => record.head.first_node.plus(node).0,
    }
}

impl Analysis<'_> {
    /// Marks the entry and body of each such advice. Says whether any node was new.
    pub(super) fn add_advice_at_join_points(&self, sweep: &mut Sweep<'_>, direction: Direction) -> Result<bool, Error> {
        let join_points = self.join_points(sweep, direction)?;
        // The advice, and the placeholders that lead to it. Those come in only if the advice needs them.
        let mut reached = Marks::default();
        let mut has_grown = false;
        self.graph.each_record(|record| {
            for (node, id) in self.graph.templates()[record.head.template].nodes.iter().zip(record.head.first_node.0..)
            {
                let translation = self.representation.translation(node.statement.method);
                let is_proceed = node.statement.sort == Sort::Entry && matches!(translation.role, Role::Beneath { .. });
                let is_reached =
                    node.arcs.iter().any(|&(source, dependence)| match (node_of(&record, source), dependence) {
                        (0, _) => false,
                        (from, Dependence::Weaving) => join_points.contains(from) || reached.contains(from),
                        (from, Dependence::Control) => {
                            (translation.is_in_advice || is_proceed) && reached.contains(from)
                        }
                        _ => false,
                    });
                if is_reached {
                    reached.insert(id);
                    let is_test =
                        matches!(node.statement.sort, Sort::Decision(_) | Sort::Pointcut(_) | Sort::Intercepted(_));
                    has_grown |= translation.is_in_advice && !is_test && sweep.marks.insert(id);
                }
            }
        })?;
        Ok(has_grown)
    }

    /// A backward slice holds the nodes of its join points. A forward slice holds what happened under them.
    fn join_points(&self, sweep: &Sweep<'_>, direction: Direction) -> Result<Marks, Error> {
        let mut join_points = sweep.marks.clone();
        if direction == Direction::Backward {
            return Ok(join_points);
        }
        self.graph.each_record(|record| {
            for (node, id) in self.graph.templates()[record.head.template].nodes.iter().zip(record.head.first_node.0..)
            {
                if node.statement.sort == Sort::Root && sweep.holds_occurrence(record.head.occurrence) {
                    join_points.insert(id);
                }
                let controls = node.arcs.iter().filter(|arc| arc.1 == Dependence::Control && sweep.marks.contains(id));
                controls.for_each(|arc| _ = join_points.insert(node_of(&record, arc.0)));
            }
        })?;
        Ok(join_points)
    }
}
