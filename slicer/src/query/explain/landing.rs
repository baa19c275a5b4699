//! Which occurrence of a line a user means who clicks it while a slice is shown.

use crate::Error;
use crate::query::criterion::{Choice, Picker, Scope};
use crate::query::{Analysis, Position, Query};
use ddst_answer::{Direction, Landing};
use ddst_engines::graph::{Marking, Outline};
use ddst_program::Line;
use ddst_replay::{Head, NodeId, TemplateId};

/// The code of one line that a click is about.
struct Target {
    line: Line,
    /// If the click is on a variable that only some of that code sees.
    scope: Option<Scope>,
}

/// Which end of the run a search starts from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    First,
    Last,
}

impl Analysis<'_> {
    /// Of the occurrences in the slice of `query`, the one nearest in time to its criterion. If the slice holds none, the
    /// nearest on the slice's side of the criterion, or else on the other. It is numbered as a query for `variable` counts.
    pub(crate) fn landing(&self, query: &Query, at: &Position, variable: Option<&str>) -> Result<Landing, Error> {
        let line = self.resolver().executed_line(at)?;
        let clicked = Query { variable: variable.map(str::to_owned), ..Query::default() };
        let target = Target { line, scope: Scope::of(&self.representation, line, &clicked) };
        let seeds = self.seeds(query)?;
        let (is_backward, templates) = (query.direction == Direction::Backward, self.graph.templates());
        let (nearest, farthest) = if is_backward { (End::Last, End::First) } else { (End::First, End::Last) };

        // The criterion's own occurrence is in the slice even if none of its nodes is.
        let is_origin = seeds.origins.iter().any(|origin| origin.0 == line);
        let is_chosen = |head: Head| is_origin && seeds.occurrences.contains(&head.occurrence);
        let may_hold_chosen = |outline: &Outline| {
            is_origin
                && seeds
                    .occurrences
                    .iter()
                    .any(|it| (outline.oldest_occurrence..outline.occurrences.end).contains(&it.0))
        };
        let marks = self.sweep(query, &seeds, true, |_| false)?.marks;
        let is_marked =
            |head: Head| marks.bits(head.first_node.0, head.node_count) & templates[head.template].nodes_on_line != 0;
        let mut found = self.find(&target, nearest, may_hold_chosen, |head| is_chosen(head) && is_marked(head))?;
        if found.is_none() {
            found = self.find(&target, nearest, may_hold_chosen, is_chosen)?;
        }
        if found.is_none() {
            found = self.find(&target, nearest, |outline| marks.any_near(outline.nodes.clone()), is_marked)?;
        }
        let is_in_slice = found.is_some();

        let start = seeds.start.unwrap_or(NodeId::FIRST);
        let end = seeds.nodes.newest().unwrap_or_default().max(start);
        let side = if is_backward { 0..end.0 + 1 } else { start.0..u64::MAX };
        if found.is_none() {
            let overlaps = |outline: &Outline| outline.nodes.start < side.end && side.start <= outline.nodes.end;
            found = self.find(&target, nearest, overlaps, |head| side.contains(&head.first_node.0))?;
        }
        if found.is_none() {
            found = self.find(&target, farthest, |_| true, |_| true)?;
        }
        let location = self.representation.location(line);
        let head = found.ok_or(Error::NoOccurrenceInScope { location, wanted: 1, occurrences: 0 })?;
        Ok(Landing { occurrence: self.number_of(target, head)?, is_in_slice })
    }

    /// The first or the last record of the target that `is_meant`. Only the chunks that `may_hold` one are read.
    fn find(
        &self,
        target: &Target,
        end: End,
        may_hold: impl Fn(&Outline) -> bool,
        is_meant: impl Fn(Head) -> bool,
    ) -> Result<Option<Head>, Error> {
        let (templates, mut found) = (self.graph.templates(), None::<(u64, Head)>);
        let mut chunks = Vec::from_iter(0..self.graph.outlines().len());
        if end == End::Last {
            chunks.reverse();
        }
        let is_on_line = |template: TemplateId| templates[template].line == Some(target.line);
        let is_wanted = |found: &Option<(u64, Head)>, outline: &Outline| found.is_none() && may_hold(outline);
        self.graph.some_records(chunks.into_iter(), is_on_line, &mut found, is_wanted, |found, _, record| {
            let head = record.head;
            let is_seen = || target.scope.as_ref().is_none_or(|it| it.view(head, &templates[head.template]).is_some());
            let is_better = found.is_none_or(|(number, _)| (record.number > number) == (end == End::Last));
            if is_on_line(head.template) && is_better && is_seen() && is_meant(head) {
                *found = Some((record.number, head));
            }
        })?;
        Ok(found.map(|(_, head)| head))
    }

    /// Which of the target's occurrences the record is part of, from 1.
    fn number_of(&self, Target { line, scope }: Target, wanted: Head) -> Result<u64, Error> {
        if scope.is_none() {
            let numbers = self.numbers_of([(line, wanted.occurrence)].into_iter())?;
            return Ok(numbers.get(&wanted.occurrence).copied().unwrap_or(1));
        }
        // The calls of a lambda share their statement's id, so only counting them in order tells them apart.
        let (mut picker, mut number) = (Picker::new(Choice::All, scope), 1);
        self.each_record_of(line, &Choice::All, |record| {
            let head = picker.pick(record.head, &self.graph.templates()[record.head.template]);
            let is_start = |head: Head| head.starts_occurrence && head.occurrence == wanted.occurrence;
            if head.is_some_and(|head| is_start(head) && head.first_node <= wanted.first_node) {
                number = picker.started;
            }
        })?;
        Ok(number)
    }
}
