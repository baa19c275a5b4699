//! Which objects may be the same, by unification (Steensgaard, 1996): what one variable can hold is one region.
//!
//! Each operation that yields an object starts in a region of its own. Wherever an object can flow from one value to
//! another, their two regions are merged, whatever the direction of the flow and the order of the statements. A region
//! has at most one [`Link`] of each kind, so merging two regions also merges the regions that they link to.
//!
//! ```text
//! 1  int[] a = new int[1], b = new int[1], c = new int[1];     three regions: {a} {b} {c}
//! 2  Object[] box = { a };                                     the contents of {box} are {a}
//! 3  box[0] = b;                                               they are {b} too, so now {a, b} {c}
//! 4  b[0] = 4;
//! 5  c[0] = 5;
//! 6  print(a[0]);
//! ```
//!
//! The elements of all the arrays in a region are one [`Location::State`]. So line 6 depends on line 4, although `a`
//! and `b` are never the same array, but not on line 5. That loss of precision buys nearly linear time.
//!
//! Fields of traced classes are not links. Each is one location for all objects, and what it holds is one named region.

use crate::sdg::location::{Location, RegionId};
use crate::sdg::procedure::ProcedureId;
use ddst_bytecode::Insn;
use ddst_program::{ClassId, MethodId};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// An inhabitant is a class, or a lambda, whose instances a region may hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Inhabitant<'a> {
    Traced(ClassId),
    Lambda(MethodId, Insn),
    /// Made by traced code with `new`.
    Untraced(&'a str),
}

/// This names a region that does not belong to a single operation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum RegionName<'a> {
    Result(ProcedureId),
    /// What a field or a capture holds.
    Held(Location),
    Thrown,
    /// What comes from unknown callers, or is made out of sight. It may be of any class.
    Open,
    /// What passes through reflection.
    Reflected,
    /// The instances of an aspect, or the state behind a class's static members.
    Class(&'a str),
    /// A static field of the JDK.
    Static(&'a str, &'a str),
}

/// A link says how the objects of one region lead to those of another.
#[derive(Debug, Clone, Copy)]
pub enum Link {
    /// To its elements, and theirs in turn.
    Contents,
    /// To what it has been given to call back.
    Tasks,
    /// To what it is a view of.
    Base,
}

/// A mark is a property that some object in a region may have.
#[derive(Debug, Clone, Copy)]
pub enum Mark {
    Untraced = 1,
    /// Untraced, although it implements traced interfaces.
    Proxy = 2,
    /// Reading it changes its order, as in a `LinkedHashMap` that is in access order.
    Reorders = 4,
}

#[derive(Default)]
struct RegionFacts<'a> {
    links: [Option<RegionId>; 3],
    inhabitants: BTreeSet<Inhabitant<'a>>,
    marks: u8,
}

/// This is the union-find structure that holds all regions, and what is known of each.
#[derive(Default)]
pub struct Regions<'a> {
    parents: IndexVec<RegionId, RegionId>,
    /// What is known of each region, kept under its root.
    facts: FxHashMap<RegionId, RegionFacts<'a>>,
    named: FxHashMap<RegionName<'a>, RegionId>,
    /// Counts the changes, so that linking can tell when it has reached a fixed point.
    pub changes: u64,
}

impl<'a> Regions<'a> {
    /// Gives the first of `count` new regions.
    pub fn add(&mut self, count: usize) -> RegionId {
        let first = self.parents.next_idx();
        self.parents.extend((0..count).map(|offset| first + offset));
        first
    }

    pub fn root(&mut self, mut region: RegionId) -> RegionId {
        while self.parents[region] != region {
            self.parents[region] = self.parents[self.parents[region]];
            region = self.parents[region];
        }
        region
    }

    pub fn named(&mut self, name: RegionName<'a>) -> RegionId {
        self.find_named(name).unwrap_or_else(|| {
            let region = self.add(1);
            self.named.insert(name, region);
            self.changes += 1;
            region
        })
    }

    /// `None` if no object has been found to be in it.
    pub fn find_named(&self, name: RegionName<'a>) -> Option<RegionId> {
        self.named.get(&name).copied()
    }

    fn facts(&mut self, region: RegionId) -> &mut RegionFacts<'a> {
        let root = self.root(region);
        self.facts.entry(root).or_default()
    }

    /// Merges two regions, and then the regions that they link to. Does nothing if either is `None`.
    pub fn unify(&mut self, one: impl Into<Option<RegionId>>, other: impl Into<Option<RegionId>>) {
        let (mut next, mut pending) = (one.into().zip(other.into()), Vec::new());
        while let Some((one, other)) = next.take().or_else(|| pending.pop()) {
            let (one, other) = (self.root(one), self.root(other));
            if one == other {
                continue;
            }
            self.changes += 1;
            let (kept, gone) = (one.min(other), one.max(other));
            self.parents[gone] = kept;
            let Some(mut more) = self.facts.remove(&gone) else { continue };
            let facts = self.facts.entry(kept).or_default();
            if more.inhabitants.len() > facts.inhabitants.len() {
                std::mem::swap(&mut more.inhabitants, &mut facts.inhabitants);
            }
            facts.inhabitants.extend(more.inhabitants);
            facts.marks |= more.marks;
            for (kept_link, other) in facts.links.iter_mut().zip(more.links) {
                pending.extend(kept_link.zip(other));
                *kept_link = kept_link.or(other);
            }
        }
    }

    pub fn linked(&mut self, region: RegionId, link: Link) -> Option<RegionId> {
        let root = self.root(region);
        self.facts.get(&root)?.links[link as usize]
    }

    /// Makes the region at the other end, if there is none yet.
    pub fn follow(&mut self, region: RegionId, link: Link) -> RegionId {
        self.linked(region, link).unwrap_or_else(|| {
            let made = self.add(1);
            self.facts(region).links[link as usize] = Some(made);
            // Untraced code nests containers unseen, so all that lies beneath one is a single region.
            if !matches!(link, Link::Base) {
                self.facts(made).links[link as usize] = Some(made);
            }
            self.changes += 1;
            made
        })
    }

    pub fn contents(&mut self, region: RegionId) -> RegionId {
        self.follow(region, Link::Contents)
    }

    /// Makes `other` the region at the other end. Does nothing if either has no region.
    pub fn link(&mut self, region: impl Into<Option<RegionId>>, link: Link, other: impl Into<Option<RegionId>>) {
        if let Some((region, other)) = region.into().zip(other.into()) {
            let end = self.follow(region, link);
            self.unify(end, other);
        }
    }

    pub fn share_contents(&mut self, one: Option<RegionId>, other: Option<RegionId>) {
        let contents = one.filter(|_| other.is_some()).map(|one| self.contents(one));
        self.link(other, Link::Contents, contents);
    }

    /// The roots of the region and of all that it is a view of.
    pub fn with_bases(&mut self, region: RegionId) -> Vec<RegionId> {
        let (mut chain, mut next) = (Vec::new(), Some(region));
        while let Some(root) = next.map(|next| self.root(next)).filter(|root| !chain.contains(root)) {
            chain.push(root);
            next = self.linked(root, Link::Base);
        }
        chain
    }

    /// The roots of these regions and of all that they lead to.
    pub fn reachable(&mut self, mut pending: Vec<RegionId>) -> FxHashSet<RegionId> {
        let mut reached = FxHashSet::default();
        while let Some(root) = pending.pop().map(|region| self.root(region)) {
            if reached.insert(root) {
                pending.extend(self.facts.get(&root).iter().flat_map(|facts| facts.links).flatten());
            }
        }
        reached
    }

    /// The regions that any code can get at, through a field, an exception or another named region.
    pub fn global(&mut self) -> FxHashSet<RegionId> {
        let named = self.named.iter().filter(|(name, _)| !matches!(name, RegionName::Result(_)));
        self.reachable(named.map(|(_, &region)| region).collect())
    }

    pub fn mark(&mut self, region: impl Into<Option<RegionId>>, mark: Mark) {
        if let Some(region) = region.into().filter(|&region| !self.is_marked(region, mark)) {
            self.facts(region).marks |= mark as u8;
            self.changes += 1;
        }
    }

    pub fn is_marked(&mut self, region: RegionId, mark: Mark) -> bool {
        let root = self.root(region);
        self.facts.get(&root).is_some_and(|facts| facts.marks & mark as u8 != 0)
    }

    pub fn settle(&mut self, region: impl Into<Option<RegionId>>, inhabitant: Inhabitant<'a>) {
        let is_new = region.into().is_some_and(|region| self.facts(region).inhabitants.insert(inhabitant));
        self.changes += u64::from(is_new);
    }

    pub fn inhabitants(&mut self, region: RegionId) -> Vec<Inhabitant<'a>> {
        let root = self.root(region);
        self.facts.get(&root).map(|facts| facts.inhabitants.iter().copied().collect()).unwrap_or_default()
    }
}
