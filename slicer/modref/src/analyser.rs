//! Answers for arms, and solves the summaries of the methods that they call.

use crate::dispatch::Dispatcher;
use crate::effects::{Effects, Write};
use crate::region::Region;
use crate::scan::Scan;
use ddst_bytecode::Body;
use ddst_jdk::models::Models;
use ddst_program::{MethodId, Program};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::rc::Rc;

/// What each method may do, with its callees.
pub(crate) type Summaries<'a> = FxHashMap<MethodId, Rc<Effects<'a>>>;

/// The analyser says what an arm may do. It summarises a method when an arm first leads to it.
pub struct Analyser<'a> {
    world: (&'a Program, &'a Models),
    dispatcher: Dispatcher<'a>,
    summaries: Summaries<'a>,
}

impl<'a> Analyser<'a> {
    pub fn new(program: &'a Program, models: &'a Models) -> Self {
        Analyser { world: (program, models), dispatcher: Dispatcher::new(program), summaries: Summaries::default() }
    }

    /// The effects of a region of `method`, in terms of the locals at the region's start.
    pub fn arm(&mut self, method: MethodId, body: &'a Body, region: &Region) -> Effects<'a> {
        loop {
            let (effects, consulted) = self.scan(method, body, region, Effects::default());
            let missing = Vec::from_iter(consulted.into_iter().filter(|callee| !self.summaries.contains_key(callee)));
            if missing.is_empty() {
                return effects;
            }
            self.solve(missing);
        }
    }

    pub fn summarised_methods(&self) -> usize {
        self.summaries.len()
    }

    fn scan(
        &mut self,
        method: MethodId,
        body: &'a Body,
        region: &Region,
        known: Effects<'a>,
    ) -> (Effects<'a>, Vec<MethodId>) {
        let scan = Scan::run(self.world, &mut self.dispatcher, &self.summaries, (method, body, region), known);
        (scan.effects, scan.consulted)
    }

    /// Scans each method, and again whenever the summary of one of its callees has grown. So recursion needs no care.
    fn solve(&mut self, methods: Vec<MethodId>) {
        let mut pending: IndexSet<MethodId, FxBuildHasher> = methods.into_iter().collect();
        let mut callers: FxHashMap<MethodId, FxHashSet<MethodId>> = FxHashMap::default();
        // A round takes the methods that were found last first, and those are mostly the callees.
        while !pending.is_empty() {
            let mut round = std::mem::take(&mut pending);
            while let Some(method) = round.pop() {
                let known = self.summaries.entry(method).or_default().clone();
                let Some(body) = self.world.0.body(method) else { continue };
                let (mut effects, consulted) = self.scan(method, body, &Region::whole(body), Effects::clone(&known));
                effects.writes.retain(|write, _| !matches!(write, Write::Local(_)));
                for callee in consulted {
                    callers.entry(callee).or_default().insert(method);
                    round.extend((!self.summaries.contains_key(&callee)).then_some(callee));
                }
                if effects.size() > known.size() {
                    self.summaries.insert(method, Rc::new(effects));
                    pending
                        .extend(callers.get(&method).into_iter().flatten().filter(|caller| !round.contains(*caller)));
                }
            }
        }
    }
}
