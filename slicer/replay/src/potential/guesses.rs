//! Skipped writes whose location is not known: to some element of an array, or to a field of some object.
//!
//! No omission can be put in all those places. So the branches are listed, and a read takes those that are newer than
//! the write that it sees.

use super::arms::ArmKey;
use crate::code::layout::Field;
use crate::code::register::Register;
use crate::code::segment::CallSite;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use crate::state::value::Value;
use ddst_bytecode::Kind;
use ddst_modref::FieldKey;
use ddst_program::statement::{Omitted, Sort, Statement};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// A node of a summary stands for this many of the level below.
const FAN_OUT: usize = 8;

/// The locations that a guess is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Guess {
    /// This field of any object.
    Field(FieldKey),
    /// Any static field of the user's.
    Static,
    /// Any element of the array that is read.
    Element,
}

/// A load for which there may be guesses.
#[derive(Debug, Clone, Copy)]
pub enum GuessedRead {
    Field(Guess, Field),
    /// With the register that holds the index.
    Element(Register),
}

/// The times that one arm was skipped, oldest first, each as the node that was tested.
///
/// Any read takes the newest so many of them. So that this needs few arcs, each level above the first holds a node for
/// every [`FAN_OUT`] of the level below. Those are made when first needed.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Skips {
    tested: Vec<NodeId>,
    summaries: Vec<Vec<NodeId>>,
    /// The range that was asked for last, and its node.
    last_answer: (usize, usize, NodeId),
}

/// All the skipped writes whose location is not known.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Guesses {
    skips: Vec<Skips>,
    unused: Vec<usize>,
    of_arms: FxHashMap<ArmKey, usize>,
    /// For each kind of read, the statements that may have been meant to write it, each with a position in `skips`.
    of_fields: FxHashMap<Guess, Vec<(Statement, usize)>>,
    of_arrays: FxHashMap<Handle, Vec<(Statement, usize)>>,
}

impl Guesses {
    fn new_skips(&mut self) -> usize {
        self.unused.pop().unwrap_or_else(|| {
            self.skips.push(Skips::default());
            self.skips.len() - 1
        })
    }

    /// `guesses` are the same each time that the arm is skipped.
    pub(super) fn add_to_arm(
        &mut self,
        arm: ArmKey,
        guesses: impl Iterator<Item = (Guess, Statement)>,
        tested: NodeId,
    ) {
        let skips = self.of_arms.get(&arm).copied().unwrap_or_else(|| {
            let skips = self.new_skips();
            guesses.for_each(|(guess, by)| self.of_fields.entry(guess).or_default().push((by, skips)));
            *self.of_arms.entry(arm).or_insert(skips)
        });
        self.skips[skips].push(tested);
    }

    pub(super) fn add_to_array(&mut self, array: Handle, by: Statement, tested: NodeId) {
        let known = self.of_arrays.get(&array).and_then(|writers| writers.iter().find(|writer| writer.0 == by));
        let skips = known.map(|writer| writer.1).unwrap_or_else(|| {
            let skips = self.new_skips();
            self.of_arrays.entry(array).or_default().push((by, skips));
            skips
        });
        self.skips[skips].push(tested);
    }

    pub fn forget_arrays(&mut self, is_alive: impl Fn(Handle) -> bool) {
        for (_, writers) in self.of_arrays.extract_if(|&array, _| !is_alive(array)) {
            for (_, skips) in writers {
                self.skips[skips] = Skips::default();
                self.unused.push(skips);
            }
        }
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        let all = self.skips.iter().flat_map(|skips| {
            skips.tested.iter().chain(skips.summaries.iter().flatten()).chain([&skips.last_answer.2])
        });
        all.copied()
    }
}

impl Skips {
    /// The list stays sorted. A node that is no newer than the last one comes of the same exception.
    fn push(&mut self, tested: NodeId) {
        self.tested.extend((Some(&tested) > self.tested.last()).then_some(tested));
    }

    /// A node that stands for those from `first` on.
    fn since(&mut self, first: usize, mut join: impl FnMut(&[NodeId]) -> NodeId) -> NodeId {
        if (self.last_answer.0, self.last_answer.1) != (first, self.tested.len()) {
            let (mut parts, mut next) = (Vec::new(), first);
            while next < self.tested.len() {
                let fits = |level: &u32| {
                    next.is_multiple_of(FAN_OUT.pow(*level)) && next + FAN_OUT.pow(*level) <= self.tested.len()
                };
                let level = (0..).take_while(fits).last().unwrap_or(0);
                parts.push(self.summary(level as usize, next / FAN_OUT.pow(level), &mut join));
                next += FAN_OUT.pow(level);
            }
            self.last_answer = (first, next, join(&parts));
        }
        self.last_answer.2
    }

    fn summary(&mut self, level: usize, position: usize, join: &mut impl FnMut(&[NodeId]) -> NodeId) -> NodeId {
        let Some(row) = level.checked_sub(1) else { return self.tested[position] };
        self.summaries.resize(self.summaries.len().max(level), Vec::new());
        let length = self.summaries[row].len().max(position + 1);
        self.summaries[row].resize(length, NodeId::NONE);
        if self.summaries[row][position] == NodeId::NONE {
            let parts: [NodeId; FAN_OUT] =
                std::array::from_fn(|part| self.summary(row, position * FAN_OUT + part, join));
            self.summaries[row][position] = join(&parts);
        }
        self.summaries[row][position]
    }
}

impl<S: Sink> Machine<'_, S> {
    /// Gives the value to use for one that has been `loaded`. It is stored too, so that each skip is looked at once.
    #[cold]
    pub fn load_with_guesses(
        &mut self,
        read: GuessedRead,
        object: Handle,
        loaded: Value,
        registers: &[Value],
    ) -> Value {
        let guess = if let GuessedRead::Field(guess, _) = read { guess } else { Guess::Element };
        let value = Value { node: self.with_guesses(guess, object, loaded.node, loaded.node), ..loaded };
        match read {
            _ if value.node == loaded.node || object == Handle::NONE && guess != Guess::Static => {}
            GuessedRead::Field(_, field) => self.store_field(object, field, value),
            GuessedRead::Element(index) => self.state.heap.store(object, registers[index.index()].word.int(), value),
        }
        value
    }

    /// A copy into `array` is a loop out of sight, whose test on `bounds` has left the other elements as they were.
    pub fn note_elements_left_out(&mut self, array: Handle, copy: Statement, bounds: NodeId) {
        if self.code.arms.is_some() && array != Handle::NONE {
            let sort = Sort::Omission { deed: Omitted::Write, test: None };
            self.state.guesses.add_to_array(array, Statement { sort, ..copy }, bounds);
        }
    }

    /// Untraced code may read any element of an array that it is given, so the guesses go with the reference.
    #[cold]
    pub fn add_guesses_to_arrays(&mut self, operands: &mut [Value], site: &CallSite<'_>) {
        for (value, _) in operands.iter_mut().zip(site.operands).filter(|(_, operand)| operand.1 == Kind::Reference) {
            let oldest = self.state.heap[value.object()].floor;
            value.node = self.with_guesses(Guess::Element, value.object(), value.node, oldest);
        }
    }

    /// `node`, or an omission in its place if a write may have been skipped since the node `written`.
    fn with_guesses(&mut self, guess: Guess, object: Handle, node: NodeId, written: NodeId) -> NodeId {
        let guesses = &self.state.guesses;
        let writers =
            if guess == Guess::Element { guesses.of_arrays.get(&object) } else { guesses.of_fields.get(&guess) };
        let is_newer = |writer: &&(Statement, usize)| guesses.skips[writer.1].tested.last() > Some(&written);
        let newer: SmallVec<[_; 4]> = writers.into_iter().flatten().filter(is_newer).copied().collect();
        newer.into_iter().fold(node, |node, (by, skips)| {
            let skips = &mut self.state.guesses.skips[skips];
            let first = skips.tested.partition_point(|&tested| tested <= written);
            let tested =
                skips.since(first, |nodes| self.output.join(&mut self.code.templates, Spot::nowhere(by), nodes));
            self.omission(by, node, tested)
        })
    }
}

#[test]
fn a_suffix_stands_for_exactly_its_own_skips_with_few_arcs() {
    let mut skips = Skips::default();
    (1..=1000).for_each(|node| skips.push(NodeId(node)));
    // What each node stands for.
    let mut covered: Vec<Vec<u64>> = (0..=1000).map(|node| vec![node]).collect();
    for first in [0, 1, 63, 64, 500, 999] {
        let node = skips.since(first, |parts| {
            assert!(parts.len() < 6 * FAN_OUT);
            covered.push(parts.iter().flat_map(|part| covered[part.0 as usize].clone()).collect());
            NodeId(covered.len() as u64 - 1)
        });
        assert_eq!(covered[node.0 as usize], Vec::from_iter(first as u64 + 1..=1000));
    }
}
