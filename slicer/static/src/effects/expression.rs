//! Writes an automaton as a regular expression, by taking out its states one at a time.

use super::automaton::Automaton;
use std::collections::{BTreeMap, BTreeSet};

/// Nobody reads an expression of more events, so it gives way to one that accepts them in any order.
const MAX_EVENTS: usize = 48;

/// A sequence. The empty one is ε.
type Sequence = Vec<Term>;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Term {
    Event(usize),
    /// A choice among two or more sequences.
    Choice(BTreeSet<Sequence>),
    Repeat(Sequence),
}

fn size(sequence: &[Term]) -> usize {
    let of_term = |term: &Term| match term {
        Term::Event(_) => 1,
        Term::Choice(ways) => ways.iter().map(|way| size(way)).sum(),
        Term::Repeat(inner) => size(inner),
    };
    sequence.iter().map(of_term).sum()
}

/// Either of two sequences, with what any two ways start or end with written once.
fn either(one: Sequence, other: Sequence) -> Sequence {
    let ways_of = |sequence: Sequence| match &sequence[..] {
        [Term::Choice(ways)] => ways.clone(),
        _ => BTreeSet::from([sequence]),
    };
    let (mut ways, mut pending) = (ways_of(one), Vec::from_iter(ways_of(other)));
    while let Some(way) = pending.pop() {
        let is_akin = |known: &&Sequence| {
            !way.is_empty() && **known != way && (known.first() == way.first() || known.last() == way.last())
        };
        match ways.iter().find(is_akin).cloned().and_then(|known| ways.take(&known)) {
            Some(known) => pending.push(factored(&known, &way)),
            None => _ = ways.insert(way),
        }
    }
    // `(x x*)?` is `x*`, which holds ε itself.
    let repeated = |way: &Sequence| match way.split_last()? {
        (last @ Term::Repeat(inner), before) if before.is_empty() || before == &inner[..] => Some(vec![last.clone()]),
        _ => None,
    };
    if ways.iter().any(|way| repeated(way).is_some()) && ways.remove(&Sequence::new()) {
        ways = ways.into_iter().map(|way| repeated(&way).unwrap_or(way)).collect();
    }
    if ways.len() == 1 { ways.into_iter().flatten().collect() } else { vec![Term::Choice(ways)] }
}

fn factored(one: &[Term], other: &[Term]) -> Sequence {
    let start = one.iter().zip(other).take_while(|(a, b)| a == b).count();
    let end = one[start..].iter().rev().zip(other[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let middle = either(one[start..one.len() - end].to_vec(), other[start..other.len() - end].to_vec());
    [&one[..start], &middle, &one[one.len() - end..]].concat()
}

fn repeated(mut inner: Sequence) -> Sequence {
    if let [Term::Choice(ways)] = &inner[..] {
        inner = ways.iter().filter(|way| !way.is_empty()).cloned().reduce(either).unwrap_or_default();
    }
    if matches!(inner[..], [] | [Term::Repeat(_)]) { inner } else { vec![Term::Repeat(inner)] }
}

/// `None` if it grows too long.
fn eliminate_states(automaton: &Automaton) -> Option<Sequence> {
    let (start, end) = (automaton.states.len(), automaton.states.len() + 1);
    let mut edges = BTreeMap::from([((start, 0), Sequence::new())]);
    let add = |edges: &mut BTreeMap<_, Sequence>, ends, way| {
        let both = match edges.remove(&ends) {
            Some(known) => either(known, way),
            None => way,
        };
        (size(&both) <= MAX_EVENTS).then(|| _ = edges.insert(ends, both))
    };
    for (from, state) in automaton.states.iter().enumerate() {
        let ways = state.next.iter().map(|(&event, &to)| (to, vec![Term::Event(event)]));
        ways.chain(state.returns.then_some((end, Sequence::new())))
            .try_for_each(|(to, way)| add(&mut edges, (from, to), way))?;
    }
    let mut left: BTreeSet<usize> = (0..start).collect();
    loop {
        // The state whose removal makes the fewest edges goes first.
        let (mut edges_in, mut edges_out) = (vec![0; end + 1], vec![0; end + 1]);
        for &(from, to) in edges.keys().filter(|(from, to)| from != to) {
            edges_out[from] += 1;
            edges_in[to] += 1;
        }
        let Some(state) = left.iter().copied().min_by_key(|&state| edges_in[state] * edges_out[state]) else {
            return edges.remove(&(start, end));
        };
        left.remove(&state);
        let turns = repeated(edges.remove(&(state, state)).unwrap_or_default());
        let (touching, others): (BTreeMap<_, _>, _) =
            edges.into_iter().partition(|((from, to), _)| *from == state || *to == state);
        edges = others;
        for ((from, _), before) in touching.iter().filter(|((_, to), _)| *to == state) {
            for ((_, to), after) in touching.iter().filter(|((from, _), _)| *from == state) {
                add(&mut edges, (*from, *to), [&before[..], &turns, after].concat())?;
            }
        }
    }
}

/// `names` are those of the events.
pub fn of(automaton: &Automaton, names: &[String]) -> String {
    let any = || repeated((0..names.len()).map(|event| vec![Term::Event(event)]).reduce(either).unwrap_or_default());
    match &eliminate_states(automaton).unwrap_or_else(any)[..] {
        [] => "ε".to_owned(),
        [Term::Choice(ways)] if !ways.contains(&Sequence::new()) => alternatives(ways, names),
        sequence => written(sequence, names),
    }
}

fn alternatives(ways: &BTreeSet<Sequence>, names: &[String]) -> String {
    ways.iter().filter(|way| !way.is_empty()).map(|way| written(way, names)).collect::<Vec<_>>().join(" | ")
}

/// Writes a sequence, in parentheses where those are needed for an operator after it to apply to all of it.
fn grouped(sequence: &[Term], names: &[String]) -> String {
    match sequence {
        [Term::Event(_)] => written(sequence, names),
        [Term::Choice(ways)] if !ways.contains(&Sequence::new()) => written(sequence, names),
        _ => format!("({})", written(sequence, names)),
    }
}

fn written(mut sequence: &[Term], names: &[String]) -> String {
    let mut words = Vec::new();
    while let Some((last, before)) = sequence.split_last() {
        sequence = before;
        words.push(match last {
            Term::Event(event) => names[*event].clone(),
            Term::Repeat(inner) if before.ends_with(inner) => {
                sequence = &before[..before.len() - inner.len()];
                grouped(inner, names) + "+"
            }
            Term::Repeat(inner) => grouped(inner, names) + "*",
            Term::Choice(ways) => match (ways.contains(&Sequence::new()), ways.last()) {
                (true, Some(only)) if ways.len() == 2 => grouped(only, names) + "?",
                (is_optional, _) => format!("({}){}", alternatives(ways, names), if is_optional { "?" } else { "" }),
            },
        });
    }
    words.reverse();
    words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effects::automaton::Nfa;

    /// The draft starts at node 0 and ends at node 1. An event is a letter from `a` to `c`, or a space for none.
    fn expression(edges: &[(usize, char, usize)]) -> String {
        let mut nfa = Nfa::default();
        (0..9).for_each(|_| _ = nfa.node());
        for &(from, event, to) in edges {
            match "abc".find(event) {
                Some(event) => nfa.edge(from, event, to),
                None => nfa.skip(from, to),
            }
        }
        of(&nfa.finish().unwrap().ended(), &["a", "b", "c"].map(str::to_owned))
    }

    #[test]
    fn expressions_are_as_short_as_one_would_write_them() {
        assert_eq!(expression(&[(0, ' ', 1)]), "ε");
        assert_eq!(expression(&[(0, 'a', 3), (0, ' ', 3), (3, 'b', 1)]), "a? b");
        assert_eq!(expression(&[(0, 'a', 3), (3, 'b', 1), (0, 'a', 4), (4, 'c', 1)]), "a (b | c)");
        assert_eq!(expression(&[(0, 'a', 3), (3, 'b', 4), (4, ' ', 0), (4, ' ', 1)]), "(a b)+");
        assert_eq!(expression(&[(0, 'a', 3), (3, 'a', 3), (3, 'c', 1)]), "a+ c");
    }

    #[test]
    fn a_path_that_never_ends_is_left_out() {
        assert_eq!(expression(&[(0, 'a', 1), (0, 'b', 3)]), "a");
    }
}
