//! Finite automata over an object's events: built with ε-moves, then made deterministic and minimal.

use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// An automaton that would have more states is replaced by one that accepts any order of the events.
const MAX_STATES: usize = 128;

/// This is the number of a state of an [`Nfa`].
pub type Node = usize;

/// A state of an [`Automaton`] has the next state for each event, and says whether the code can return or throw there.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub next: BTreeMap<usize, usize>,
    pub returns: bool,
    pub throws: bool,
}

/// This is a deterministic finite automaton over the events of one object. It starts in state 0.
#[derive(Debug, Clone)]
pub struct Automaton {
    pub states: Vec<State>,
}

impl Automaton {
    /// Accepts any sequence of so many events.
    pub fn any(events: usize) -> Automaton {
        Automaton {
            states: vec![State { next: (0..events).map(|event| (event, 0)).collect(), returns: true, throws: true }],
        }
    }

    /// The same automaton, in which throwing counts as returning, without the states from which it cannot end.
    pub fn ended(&self) -> Automaton {
        let mut states = self.states.clone();
        states.iter_mut().for_each(|state| state.returns |= std::mem::take(&mut state.throws));
        let mut can_end: Vec<bool> = states.iter().map(|state| state.returns).collect();
        while let Some(found) =
            (0..states.len()).find(|&from| !can_end[from] && states[from].next.values().any(|&to| can_end[to]))
        {
            can_end[found] = true;
        }
        if can_end[0] {
            states.iter_mut().for_each(|state| state.next.retain(|_, to| can_end[*to]));
        } else {
            // Code that never ends does some prefix of its events.
            states.iter_mut().for_each(|state| state.returns = true);
        }
        Automaton { states }.minimal()
    }

    /// Minimises by Moore's partition refinement. The states are numbered as a search from the start finds them.
    fn minimal(&self) -> Automaton {
        let (mut classes, mut count) = (vec![0; self.states.len()], 0);
        let seen_as = |state: &State, classes: &[usize]| State {
            next: state.next.iter().map(|(&event, &to)| (event, classes[to])).collect(),
            ..*state
        };
        loop {
            let mut distinct = FxHashMap::default();
            let mut class_of = |key| {
                let next = distinct.len();
                *distinct.entry(key).or_insert(next)
            };
            classes = self
                .states
                .iter()
                .zip(&classes)
                .map(|(state, &class)| class_of((class, seen_as(state, &classes))))
                .collect();
            if std::mem::replace(&mut count, distinct.len()) == distinct.len() {
                break;
            }
        }
        let (mut order, mut numbers) = (vec![0], vec![None; count]);
        numbers[classes[0]] = Some(0);
        let mut states = Vec::new();
        while let Some(&state) = order.get(states.len()) {
            let mut number = |to: usize| {
                *numbers[classes[to]].get_or_insert_with(|| {
                    order.push(to);
                    order.len() - 1
                })
            };
            let next = self.states[state].next.iter().map(|(&event, &to)| (event, number(to))).collect();
            states.push(State { next, ..self.states[state] });
        }
        Automaton { states }
    }
}

/// This is a nondeterministic finite automaton, as the edges out of each node. An edge without an event is an ε-move.
pub struct Nfa(Vec<Vec<(Option<usize>, Node)>>);

impl Default for Nfa {
    fn default() -> Nfa {
        Nfa(vec![Vec::new(); 3])
    }
}

impl Nfa {
    pub const START: Node = 0;
    pub const RETURNED: Node = 1;
    pub const THREW: Node = 2;

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn node(&mut self) -> Node {
        self.0.push(Vec::new());
        self.0.len() - 1
    }

    pub fn skip(&mut self, from: Node, to: Node) {
        self.0[from].push((None, to));
    }

    pub fn edge(&mut self, from: Node, event: usize, to: Node) {
        self.0[from].push((Some(event), to));
    }

    /// Puts a copy of `inner` between two nodes. Gives the nodes at which it throws.
    pub fn embed(&mut self, inner: &Automaton, from: Node, to: Node) -> Vec<Node> {
        let first = self.len();
        self.skip(from, first);
        for state in &inner.states {
            let edges = state.next.iter().map(|(&event, &next)| (Some(event), first + next));
            self.0.push(edges.chain(state.returns.then_some((None, to))).collect());
        }
        (first..self.len()).filter(|node| inner.states[node - first].throws).collect()
    }

    /// The minimal deterministic automaton, by the subset construction. `None` if it would be too large.
    pub fn finish(&self) -> Option<Automaton> {
        let mut subsets = vec![self.closure(vec![Nfa::START])];
        let mut states = Vec::new();
        while let Some(subset) = subsets.get(states.len()).cloned() {
            let mut moves: BTreeMap<usize, Vec<Node>> = BTreeMap::new();
            for &(event, to) in subset.iter().flat_map(|&node| &self.0[node]) {
                event.into_iter().for_each(|event| moves.entry(event).or_default().push(to));
            }
            let mut number = |subset| {
                subsets.iter().position(|known| *known == subset).unwrap_or_else(|| {
                    subsets.push(subset);
                    subsets.len() - 1
                })
            };
            let next = moves.into_iter().map(|(event, nodes)| (event, number(self.closure(nodes)))).collect();
            states.push(State { next, returns: subset.contains(&Nfa::RETURNED), throws: subset.contains(&Nfa::THREW) });
            if subsets.len() > MAX_STATES {
                return None;
            }
        }
        Some(Automaton { states }.minimal())
    }

    /// The nodes that empty moves lead to, as far as they end the automaton or have an event.
    fn closure(&self, mut pending: Vec<Node>) -> BTreeSet<Node> {
        let (mut seen, mut closure) = (vec![false; self.len()], BTreeSet::new());
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                pending.extend(self.0[node].iter().filter(|(event, _)| event.is_none()).map(|&(_, to)| to));
                closure.extend(
                    (node <= Nfa::THREW || self.0[node].iter().any(|(event, _)| event.is_some())).then_some(node),
                );
            }
        }
        closure
    }
}
