//! Keeps earlier tests out of a test's slice, unless they have left state that it reads.
//!
//! By rule 3, whatever a library does during a test depends on the lines of that test which led there. So a test that
//! reads one of Spring's caches would bring in the test that happened to fill it. To prevent that, the slice does not go
//! on from the *bookkeeping* that a [well-known library](ddst_program::shared_state) did for another test into that
//! test's own code. It still holds the bookkeeping, and the configuration that this read. Through the framework that
//! runs the tests it follows only values. Any other state is really shared: the slice holds all that led to it, and
//! names the test.
//!
//! ```text
//! test 1   mvc.perform(get("/a"))     Spring fills a cache       left out
//!          counter.total += 5         its own code writes        in the slice, and named
//!          repository.save(pen)       JDBC's `executeUpdate`     in the slice, and named
//!          mapper.enable(INDENT)      a setter of Jackson's      in the slice, and named
//! test 2   reads all four
//! ```
//!
//! Which arcs are followed thus depends on when a node was made and on how it was reached. A sweep cannot tell either,
//! so this walks the records one by one, and only if a sweep has shown that there may be something to leave out.

use super::stretches::{Owner, Stretches};
use crate::Error;
use crate::query::Analysis;
use ddst_answer::{Dependence, Deps, LeftState, construct};
use ddst_engines::graph::{Marking, Marks, Record, Sweep, Tallies, Walker};
use ddst_program::shared_state::{Keeps, is_cache_hit, is_setter, is_update, keeps};
use ddst_program::statement::Sort;
use ddst_program::{Line, Program};
use ddst_replay::{NodeId, OccurrenceId, Statement, Summary, Template, TemplateId, Templates};
use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::ops::Range;

/// The ways in which a node has been reached, as bits.
type Ways = u16;
/// From a node of which all arcs are followed.
const NEEDED: Ways = 1;
/// The same, within another test. So that test's own code depends on it.
const WHOLE: Ways = 1 << 1;
/// By value, from bookkeeping in the same other test.
const NOTED: Ways = 1 << 2;
/// By value, from an entry that was found in one of the program's caches.
const CACHED: Ways = 1 << 3;
/// By value, from bookkeeping anywhere else.
const VALUED: Ways = 1 << 4;
/// From outside its test, directly or only through libraries.
const ENTERED: Ways = 1 << 5;
/// From the entry of a library's setter, which it has called.
const SETS: Ways = 1 << 6;
/// By an arc of any kind, from bookkeeping in another test that the slice needs.
const TOUCHED: Ways = 1 << 7;
/// By control, from bookkeeping whose value the slice reads. The walk looks among these for the call of a setter.
const SOUGHT: Ways = 1 << 8;

/// What the walk needs to know of a template's code.
#[derive(Clone, Copy)]
struct Nature {
    keeps: Keeps,
    is_update: bool,
    is_cache_hit: bool,
    is_setter: bool,
    /// It stands for a proxy or a mock that passes a call on. That is bookkeeping, though it is on the caller's line.
    is_relay: bool,
}

impl Nature {
    fn of(program: &Program, summary: &Summary, template: &Template) -> Nature {
        let (class, name) =
            (&program.class(program.owner(template.method)).name, &program.member(template.method).name);
        let is_relay = keeps(class) == Keeps::Anything
            && !template.is_of_segment
            && summary.relays.contains(&(template.method, template.first_insn));
        let keeps = if is_relay { Keeps::Books } else { keeps(class) };
        Nature {
            keeps,
            is_update: keeps == Keeps::Database && is_update(class, name),
            is_cache_hit: is_cache_hit(class, name),
            is_setter: is_setter(name),
            is_relay,
        }
    }

    fn is_library(self) -> bool {
        matches!(self.keeps, Keeps::Schedule | Keeps::Books | Keeps::Database)
    }

    fn is_in_slice(self, ways: Ways) -> bool {
        ways & (NEEDED | WHOLE | CACHED | VALUED) != 0 || ways & (NOTED | TOUCHED) != 0 && self.keeps != Keeps::Anything
    }

    /// Whether all the arcs of a node are followed, and not only its values.
    fn follows_all(self, ways: Ways, owner: Owner) -> bool {
        let enough = match (self.keeps, owner) {
            (Keeps::Anything, _) | (_, Owner::Chosen) => NEEDED | VALUED | CACHED,
            (Keeps::Store, _) => NEEDED | VALUED | CACHED | NOTED,
            (_, Owner::Other(_)) | (Keeps::Schedule, Owner::Nobody) => 0,
            _ => NEEDED,
        };
        ways & (enough | WHOLE) != 0
    }
}

/// A backward walk from a test's criterion.
struct Walk<'a> {
    templates: &'a Templates,
    natures: IndexVec<TemplateId, Nature>,
    stretches: Stretches,
    /// No earlier node is another test's.
    first_of_others: NodeId,
    /// The nodes of each call that changed a database, in order.
    updates: Vec<Range<NodeId>>,
    deps: Deps,
    is_barrier: &'a dyn Fn(Statement) -> bool,
    /// The nodes that have been reached in any way.
    reached: Marks,
    /// Those that are `NEEDED`, which most are.
    needed: Marks,
    /// The other ways of those that have not been visited yet.
    ways: FxHashMap<NodeId, Ways>,
    slice: Marks,
    occurrences: Marks,
    tallies: Tallies,
    left: BTreeSet<(usize, Line)>,
}

impl Walk<'_> {
    fn reach(&mut self, node: NodeId, ways: Ways) {
        if ways != 0 {
            self.reached.insert(node.0);
        }
        if ways & NEEDED != 0 {
            self.needed.insert(node.0);
        }
        if ways & !NEEDED != 0 {
            *self.ways.entry(node).or_default() |= ways;
        }
    }

    /// `start` is that of the stretch from which `node` is reached.
    fn is_of_other_test(&self, node: NodeId, start: NodeId) -> bool {
        (self.first_of_others..start).contains(&node) && matches!(self.stretches.around(node).0, Owner::Other(_))
    }

    fn nature_at(&self, Record { head, .. }: Record<'_>) -> Nature {
        let nature = self.natures[head.template];
        let latest = || self.updates[..self.updates.partition_point(|it| it.start <= head.first_node)].last();
        let is_updating = nature.keeps == Keeps::Database && latest().is_some_and(|it| head.first_node < it.end);
        if is_updating { Nature { keeps: Keeps::Store, ..nature } } else { nature }
    }

    /// Follows the arcs of one node of `record`, which lies in the stretch from `start`. Says whether it is in the slice.
    fn visit_node(&mut self, record: Record<'_>, position: usize, (owner, start): (Owner, NodeId)) -> bool {
        let (template, nature) = (&self.templates[record.head.template], self.nature_at(record));
        let (node, id) = (&template.nodes[position], record.head.first_node.plus(position as u64));
        let mut ways = self.ways.remove(&id).unwrap_or(0) | if self.needed.contains(id.0) { NEEDED } else { 0 };
        let (is_of_other, is_entry) = (matches!(owner, Owner::Other(_)), node.statement.sort == Sort::Entry);
        if ways & SETS != 0 && nature.keeps == Keeps::Anything {
            ways |= WHOLE | ENTERED;
            // The call's arguments come before it.
            (0..position).for_each(|earlier| self.reach(record.head.first_node.plus(earlier as u64), WHOLE));
        }
        if !is_of_other && ways & TOUCHED != 0 {
            ways |= NEEDED;
        }
        let (is_in_slice, follows_all) = (nature.is_in_slice(ways), nature.follows_all(ways, owner));
        let is_written = is_in_slice && nature.keeps == Keeps::Anything && template.nodes_on_line >> position & 1 != 0;
        if let (Owner::Other(test), Some(line), true) = (owner, template.line, is_written && ways & ENTERED != 0) {
            self.left.insert((test, line));
            ways &= !ENTERED;
        }
        if (self.is_barrier)(node.statement) {
            return is_in_slice;
        }
        for &(source, dependence) in &node.arcs {
            let earlier = record.node(source);
            if earlier == NodeId::NONE || !self.deps.follows(dependence) {
                continue;
            }
            let is_within = is_of_other && (earlier >= start || self.stretches.around(earlier).0 == owner);
            let is_cached = nature.is_cache_hit || ways & CACHED != 0 && nature.keeps != Keeps::Anything;
            let is_entered = if is_within { ways & ENTERED != 0 } else { self.is_of_other_test(earlier, start) };
            // A branch that only skipped a write has left no state.
            let is_entered = is_entered && dependence != Dependence::Potential;
            let cached = if is_cached && dependence == Dependence::Value { CACHED } else { 0 };
            let carried = cached | if is_entered { ENTERED } else { 0 };
            let is_read = ways & (NEEDED | NOTED | CACHED | VALUED) != 0 && is_in_slice;
            let is_sought = is_within && nature.is_library() && (is_read || ways & SOUGHT != 0);
            let as_read = match dependence {
                _ if follows_all => carried | if is_within { WHOLE } else { NEEDED },
                Dependence::Value if is_read => carried | if is_within { NOTED } else { VALUED },
                Dependence::Control if is_sought => SOUGHT | if is_entry && nature.is_setter { SETS } else { 0 },
                _ => 0,
            };
            let is_touched = is_in_slice && !follows_all && is_of_other && nature.keeps != Keeps::Schedule;
            self.reach(earlier, as_read | if is_touched && ways & (NEEDED | TOUCHED) != 0 { TOUCHED } else { 0 });
        }
        is_in_slice && (follows_all || !nature.is_relay)
    }
}

impl Walker for Walk<'_> {
    fn marks(&self) -> &Marks {
        &self.reached
    }

    fn visit(&mut self, record: Record<'_>) {
        let (head, mut in_slice) = (record.head, 0);
        if self.reached.bits(head.first_node.0, head.node_count) == 0 {
            return;
        }
        let stretch = self.stretches.around(head.first_node);
        for position in (0..usize::from(head.node_count)).rev() {
            if self.reached.contains(head.first_node.0 + position as u64) {
                in_slice |= u64::from(self.visit_node(record, position, stretch)) << position;
            }
        }
        self.slice.insert_bits(head.first_node.0, in_slice);
        let tally = &mut self.tallies[head.template];
        tally.nodes |= in_slice;
        tally.records += u64::from(in_slice != 0);
        if in_slice & self.templates[head.template].nodes_on_line != 0 && head.occurrence != OccurrenceId::NONE {
            tally.occurrences += u64::from(self.occurrences.insert(head.occurrence.0));
        }
    }
}

impl Analysis<'_> {
    /// The nodes of each call that changed a database: from its method's entry to the last record of that method.
    fn updates(&self, natures: &IndexVec<TemplateId, Nature>) -> Result<Vec<Range<NodeId>>, Error> {
        let (templates, mut updates) = (self.graph.templates(), Vec::<Range<NodeId>>::new());
        let chunks = if natures.iter().any(|nature| nature.is_update) { self.graph.outlines().len() } else { 0 };
        let is_update = |template: TemplateId| natures[template].is_update;
        self.graph.some_records(
            0..chunks,
            is_update,
            &mut (),
            |_, _| true,
            |_, _, Record { head, .. }| {
                let end = head.first_node.plus(head.node_count);
                let is_entry =
                    || templates[head.template].nodes.first().is_some_and(|it| it.statement.sort == Sort::Entry);
                match updates.last_mut() {
                    _ if !is_update(head.template) => {}
                    Some(last) if !is_entry() => last.end = end,
                    _ => updates.push(head.first_node..end),
                }
            },
        )?;
        Ok(updates)
    }

    /// Narrows a finished backward `sweep` from `seeds`, which belong to the `chosen` tests. It must have kept its marks.
    /// Gives the lines at which other tests left state that the slice reads.
    pub(super) fn leave_out_earlier_tests(
        &self,
        sweep: &mut Sweep<'_>,
        seeds: Marks,
        chosen: &[usize],
        deps: Deps,
        is_barrier: &dyn Fn(Statement) -> bool,
    ) -> Result<Vec<LeftState>, Error> {
        let (templates, tests) = (self.graph.templates(), &self.graph.summary.tests);
        let natures: IndexVec<TemplateId, Nature> = templates
            .iter()
            .map(|template| Nature::of(self.representation.program, &self.graph.summary, template))
            .collect();
        let stretches = Stretches::of(tests, chosen);
        let end = self.graph.outlines().next_back().map_or(0, |last| last.nodes.end);
        let is_reached = |(nodes, owner): &(Range<NodeId>, Owner)| {
            *owner != Owner::Chosen && sweep.marks.any_near(nodes.start.0..nodes.end.0.min(end))
        };
        let mut swept = natures.iter().zip(&sweep.tallies).filter(|(_, tally)| tally.nodes != 0);
        if !swept.any(|(nature, _)| nature.keeps == Keeps::Schedule) && !stretches.0.iter().any(is_reached) {
            return Ok(Vec::new());
        }
        let others = stretches.0.iter().filter(|(_, owner)| *owner != Owner::Chosen);
        let (ways, slice, occurrences, left) = Default::default();
        let mut walk = Walk {
            templates,
            updates: self.updates(&natures)?,
            natures,
            first_of_others: others.map(|(nodes, _)| nodes.start).min().unwrap_or(NodeId(end)),
            stretches,
            deps,
            is_barrier,
            reached: seeds.clone(),
            needed: seeds,
            ways,
            slice,
            occurrences,
            tallies: templates.iter().map(|_| Default::default()).collect(),
            left,
        };
        self.graph.walk_back(&mut walk)?;
        (sweep.marks, sweep.tallies) = (walk.slice, walk.tallies);
        let state = |(test, line): (usize, Line)| {
            construct!(LeftState { test: tests[test].name.clone(), location: self.representation.location(line) })
        };
        // The runs of a parameterised test have one name.
        Ok(Vec::from_iter(walk.left.into_iter().map(state).collect::<IndexSet<_>>()))
    }
}
