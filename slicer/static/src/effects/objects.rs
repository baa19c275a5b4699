//! The objects that the effect analysis tells apart, what can happen to them, and what a shadow stores in them.

use crate::sdg::location::LocationId;
use crate::sdg::procedure::{ProcedureId, Value};
use smallvec::SmallVec;
use std::collections::{BTreeMap, BTreeSet};

const MAX_FIELD_DEPTH: usize = 3;

/// This is an abstract object, as far as the effect analysis tells objects apart.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Object {
    /// One of the scope's objects, or what these fields of it lead to as the shadow is reached.
    Passed(usize, SmallVec<[LocationId; MAX_FIELD_DEPTH]>),
    /// Made under the shadow, by this operation.
    Made(ProcedureId, Value),
    Other,
}

/// These are the abstract objects that a value may be: its points-to set.
pub type Objects = BTreeSet<Object>;

/// An event is a call of one of an object's methods, or a read or write of one of its fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event<'a> {
    Call(&'a str),
    Read(&'a str),
    Write(&'a str),
}

impl std::fmt::Display for Event<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Event::Call(method) => write!(out, "{method}"),
            Event::Read(field) => write!(out, "r_{field}"),
            Event::Write(field) => write!(out, "w_{field}"),
        }
    }
}

pub fn other() -> Objects {
    Objects::from([Object::Other])
}

/// This records what has been stored in each field of each object, at any time. `None` stands for elements.
#[derive(Default)]
pub struct Stores(BTreeMap<(Object, Option<LocationId>), Objects>);

impl Stores {
    pub fn load(&self, bases: &Objects, field: Option<LocationId>) -> Objects {
        let mut loaded = Objects::new();
        for base in bases {
            loaded.extend(match (base, field) {
                (Object::Passed(root, fields), Some(field)) if fields.len() < MAX_FIELD_DEPTH => {
                    Some(Object::Passed(*root, fields.iter().copied().chain([field]).collect()))
                }
                // Code that does not matter is not followed, so what it has stored is not known.
                (Object::Made(..), Some(_)) if self.matters(base) => None,
                _ => Some(Object::Other),
            });
            // An unknown object may be this one.
            let holders = [base, &Object::Other].into_iter().filter_map(|holder| self.0.get(&(holder.clone(), field)));
            loaded.extend(holders.flatten().cloned());
        }
        loaded
    }

    /// Records that `field` of any of `bases` may hold any of `values`. Says whether some of that was not yet known.
    pub fn store(&mut self, bases: &Objects, field: Option<LocationId>, values: &Objects) -> bool {
        let mut is_new = false;
        for base in bases {
            let stored = self.0.entry((base.clone(), field)).or_default();
            values.iter().for_each(|value| is_new |= stored.insert(value.clone()));
        }
        is_new
    }

    /// The static fields, and the fields of unknown objects, with what has been stored in each.
    pub fn at_large(&self) -> impl Iterator<Item = (LocationId, &Objects)> {
        self.0.range((Object::Other, None)..).filter_map(|((_, field), objects)| Some(((*field)?, objects)))
    }

    /// Whether it is one of the shadow's objects, or leads to one.
    pub fn matters(&self, object: &Object) -> bool {
        let (mut pending, mut seen) = (vec![object], BTreeSet::new());
        while let Some(next) = pending.pop() {
            match next {
                Object::Passed(..) => return true,
                Object::Made(..) if seen.insert(next) => pending.extend(
                    self.0
                        .range((next.clone(), None)..)
                        .take_while(|((holder, _), _)| holder == next)
                        .flat_map(|(_, stored)| stored),
                ),
                _ => {}
            }
        }
        false
    }
}
