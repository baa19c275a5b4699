//! The occurrences that trails have arrived at, and how many of them are worth keeping.

use crate::query::explain::how::Operation;
use crate::query::explain::passage::Passage;
use ddst_bytecode::Insn;
use ddst_engines::graph::Marks;
use ddst_program::{Line, MethodId};
use ddst_replay::{Head, NodeId, OccurrenceId, Template};
use rustc_hash::FxHashMap;

/// The selection's place among the visits.
pub const SELECTION: usize = 0;

/// Of the selection's neighbours: so many lines, and so many occurrences of each, are listed.
const MAX_LINES: usize = 200;
const MAX_PER_LINE: usize = 3;
/// The first so many are followed further, each to so many lines.
const MAX_FOLLOWED: usize = 8;
const MAX_FURTHER_LINES: usize = 3;
/// How often a trail may move on, for the selection and for all its neighbours. A hot value has millions of users.
const MAX_MOVES: [usize; 2] = [200_000, 20_000];
/// Enough for each way in which one line can depend on another.
const MAX_LINKS_PER_PAIR: usize = 48;

/// A visit is an occurrence of a line that is in the neighbourhood.
#[derive(Clone, Copy)]
pub struct Visit {
    pub line: Line,
    pub occurrence: OccurrenceId,
    pub method: MethodId,
    /// The first node of one of its records.
    pub node: NodeId,
}

/// The cause is the earlier end of a dependence.
#[derive(Clone, Copy)]
pub struct Cause {
    pub node: NodeId,
    /// `None` for the value of a variable that the selection only reads.
    pub operation: Option<Operation>,
}

/// The effect is the later end of a dependence.
#[derive(Clone, Copy)]
pub struct Effect {
    pub node: NodeId,
    /// The instruction that reads the value from a variable.
    pub read: Option<(MethodId, Insn)>,
}

/// A link is a dependence between two visits, given by their positions. `near` is the one nearer to the selection.
pub struct Link {
    pub near: usize,
    pub far: usize,
    pub cause: Cause,
    pub passage: Passage,
    pub effect: Effect,
}

/// The listed occurrences of one line that are tied to one visit.
#[derive(Default)]
struct Group {
    listed: Vec<usize>,
    unlisted: u64,
}

/// The neighbourhood holds the occurrences around the selected one, and the links among them, within fixed limits.
#[derive(Default)]
pub struct Neighbourhood {
    pub visits: Vec<Visit>,
    pub links: Vec<Link>,
    groups: FxHashMap<usize, FxHashMap<Line, Group>>,
    link_counts: FxHashMap<(usize, usize), usize>,
    followed: Vec<usize>,
    counted: Marks,
    moves: [usize; 2],
    lacks_lines: bool,
}

impl Visit {
    /// `None` for a record on no line.
    pub fn of(head: Head, template: &Template) -> Option<Visit> {
        let line = template.line.filter(|_| head.occurrence != OccurrenceId::NONE)?;
        Some(Visit { line, occurrence: head.occurrence, method: template.method, node: head.first_node })
    }
}

impl Neighbourhood {
    pub fn around(selection: Visit) -> Neighbourhood {
        Neighbourhood { visits: vec![selection], ..Neighbourhood::default() }
    }

    /// Whether a trail of `near` may move on.
    pub fn may_move(&mut self, near: usize) -> bool {
        let budget = usize::from(near != SELECTION);
        self.moves[budget] += 1;
        self.moves[budget] <= MAX_MOVES[budget]
    }

    pub fn is_exhausted(&self) -> bool {
        self.moves[0] > MAX_MOVES[0]
    }

    pub fn is_truncated(&self) -> bool {
        self.is_exhausted() || self.lacks_lines
    }

    /// Whether more links lie between the two visits than are kept.
    pub fn lacks_links(&self, near: usize, far: usize) -> bool {
        self.link_counts.get(&(near, far)).is_some_and(|&count| count > MAX_LINKS_PER_PAIR)
    }

    /// A trail of `near` has come to a node of `visit`. Gives the visit whose trails go on from that node.
    pub fn arrive(
        &mut self,
        near: usize,
        visit: Visit,
        (cause, passage, effect): (Cause, Passage, Effect),
    ) -> Option<usize> {
        if self.visits[near].occurrence == visit.occurrence {
            return Some(near);
        }
        let far = self.list(near, visit)?;
        let count = self.link_counts.entry((near, far)).or_default();
        *count += 1;
        self.links.extend((*count <= MAX_LINKS_PER_PAIR).then_some(Link { near, far, cause, passage, effect }));
        if near == SELECTION && !self.followed.contains(&far) && self.followed.len() < MAX_FOLLOWED {
            self.followed.push(far);
        }
        (near == SELECTION && self.followed.contains(&far)).then_some(far)
    }

    fn list(&mut self, near: usize, visit: Visit) -> Option<usize> {
        let (max_lines, max_per_line) =
            if near == SELECTION { (MAX_LINES, MAX_PER_LINE) } else { (MAX_FURTHER_LINES, 1) };
        let (lines, visits) = (self.groups.entry(near).or_default(), &mut self.visits);
        if lines.len() == max_lines && !lines.contains_key(&visit.line) {
            self.lacks_lines |= near == SELECTION;
            return None;
        }
        let group = lines.entry(visit.line).or_default();
        if let Some(&listed) = group.listed.iter().find(|&&listed| visits[listed].occurrence == visit.occurrence) {
            return Some(listed);
        }
        if group.listed.len() == max_per_line {
            group.unlisted += u64::from(near == SELECTION && self.counted.insert(visit.occurrence.0));
            return None;
        }
        let far = visits.iter().position(|known| known.occurrence == visit.occurrence).unwrap_or(visits.len());
        visits.extend((far == visits.len()).then_some(visit));
        group.listed.push(far);
        Some(far)
    }

    /// For the last listed occurrence of a line that is tied to the selection: how many more are.
    pub fn unlisted_after(&self, visit: usize) -> u64 {
        let group = self.groups.get(&SELECTION).and_then(|lines| lines.get(&self.visits[visit].line));
        group.filter(|group| group.listed.last() == Some(&visit)).map_or(0, |group| group.unlisted)
    }
}
