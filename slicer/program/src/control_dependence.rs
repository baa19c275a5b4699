//! Control dependence within a method (rules 3 and 5 of `docs/slices.md`).
//!
//! Each branch opens a *control region*: what runs from the branch up to its immediate post-dominator, the first block
//! that runs whichever way the branch goes. An operation depends on the innermost region that is open, or else on the
//! method's entry. A handler opens a region too, which depends on the throw and ends where control rejoins.
//!
//! ```text
//! 1  if (a > 0) {      opens a region that ends at line 5
//! 2      if (b > 0)    depends on line 1, and opens a region that ends at line 4
//! 3          x = 1;    depends on line 2
//! 4      y = 2; }      depends on line 1
//! 5  z = 3;            depends on the entry
//! ```
//!
//! This module says where each region ends. Replay keeps a stack of the open ones.

use crate::translation::{Act, Author, Translation};
use crate::{ClassId, Program};
use ddst_bytecode::{BlockId, Body, Insn, Op, PostDominators};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

/// A control region ends at the start of this block or, for `None`, when the method is left.
pub type RegionEnd = Option<BlockId>;

/// This says where the control region of each branch and each handler of one method ends.
pub struct ControlRegions {
    dominators: PostDominators,
    handler_ends: FxHashMap<BlockId, RegionEnd>,
    is_an_end: IndexVec<BlockId, bool>,
}

impl ControlRegions {
    pub fn of(program: &Program, class: ClassId, body: &Body, translation: &Translation) -> ControlRegions {
        let flow = &body.flow;
        let edges = flow.blocks.iter().map(|block| match body.code.ops[block.last()] {
            Op::Throw => throw_edges(program, class, body, block.last()),
            // A subroutine is shared by the ways that call it, but does not join them.
            Op::Jsr(_) if block.end < body.code.end() => vec![Some(flow.block_of(block.end))],
            Op::Switch(_) if block.successors.len() > 1 => block
                .successors
                .iter()
                .copied()
                .filter(|&arm| !is_made_up_default(program, class, body, translation, arm))
                .map(Some)
                .collect(),
            _ if block.successors.is_empty() => vec![None],
            _ => block.successors.iter().copied().map(Some).collect(),
        });
        let dominators = PostDominators::of(&edges.collect());

        let mut handler_ends = FxHashMap::default();
        for handler in
            body.code.handlers.iter().filter(|handler| !translation.generated_handlers.contains(&handler.target))
        {
            let start = flow.block_of(handler.target);
            handler_ends.entry(start).or_insert_with(|| {
                // Control has rejoined at the first place that can also be reached without this handler.
                let start = first_written_block(body, translation, &dominators, start);
                let is_reached_otherwise = flow.reachable_avoiding(start);
                let follows_subroutine =
                    |block: BlockId| block > 0 && matches!(body.code.ops[flow.blocks[block].start - 1], Op::Jsr(_));
                dominators.chain(start).find(|&block| is_reached_otherwise[block] && !follows_subroutine(block))
            });
        }
        let mut is_an_end = index_vec![false; flow.blocks.len()];
        let branches = flow
            .blocks
            .iter_enumerated()
            .filter(|(_, block)| matches!(body.code.ops[block.last()], Op::If(..) | Op::Switch(_)));
        for end in branches.map(|(id, _)| dominators.immediate(id)).chain(handler_ends.values().copied()).flatten() {
            is_an_end[end] = true;
        }
        ControlRegions { dominators, handler_ends, is_an_end }
    }

    /// Adds the ends that an `earlier` translation of the same method had, so that the regions opened under it still end.
    pub fn keep_ends_of(&mut self, earlier: &ControlRegions) {
        self.is_an_end.iter_mut().zip(&earlier.is_an_end).for_each(|(is_an_end, was_an_end)| *is_an_end |= was_an_end);
    }

    pub fn of_branch(&self, block: BlockId) -> RegionEnd {
        self.dominators.immediate(block)
    }

    /// `None` for a generated handler, which opens no region.
    pub fn of_handler(&self, start: BlockId) -> Option<RegionEnd> {
        self.handler_ends.get(&start).copied()
    }

    pub fn is_an_end(&self, block: BlockId) -> bool {
        self.is_an_end[block]
    }

    /// Whether control is certain to come to `end` after it has come to `from`, or is there.
    pub fn lies_ahead(&self, end: RegionEnd, from: RegionEnd) -> bool {
        end.is_none() || from.is_some_and(|from| self.dominators.chain(from).any(|block| Some(block) == end))
    }
}

/// Whether a conditional jump is taken if its condition, as the source spells it, is true. `None` if that is unclear.
///
/// Compilers jump if a condition is false, except at the end of a loop and to the code that an `||` guards.
pub fn is_true_when_taken(body: &Body, branch: Insn) -> Option<bool> {
    let (ops, flow) = (&body.code.ops, &body.flow);
    let Op::If(_, target) = ops[branch] else { return None };
    if target <= branch {
        // An `if` at the end of a loop's body may jump straight back to the loop's test.
        return Some(!ops[branch + 1..].iter().any(|later| later.targets().any(|other| other == target)));
    }
    let are_tests =
        |ops: &[Op]| ops.iter().all(|op| op.result().is_some() || matches!(op, Op::If(..) | Op::Shuffle(_)));
    if target == branch + 1 || !matches!(ops[target - 1], Op::If(..)) || !are_tests(&ops[branch..target].raw) {
        return Some(false);
    }
    // What follows may be more of the same condition, as in `a && b || c`.
    let next = flow.blocks[flow.block_of(target)].last();
    let is_on_same_line = || body.code.line_starts()[target..next + 1].iter().all(Option::is_none);
    (!(matches!(ops[next], Op::If(..)) && is_on_same_line())).then_some(true)
}

/// Where the programmer's part of a handler begins. For advice on a `catch` of several classes, the weaver makes a
/// handler for each class, and those all lead on to the one block.
fn first_written_block(body: &Body, translation: &Translation, dominators: &PostDominators, start: BlockId) -> BlockId {
    let is_written = |&block: &BlockId| {
        body.flow.blocks[block].insns().any(|insn| translation.meanings[insn].author == Author::Programmer)
    };
    std::iter::once(start).chain(dominators.chain(start)).find(is_written).unwrap_or(start)
}

/// Compilers give an exhaustive switch a default that throws. The programmer wrote no such edge.
fn is_made_up_default(program: &Program, class: ClassId, body: &Body, translation: &Translation, arm: BlockId) -> bool {
    let pool = &program.class(class).pool;
    let mut is_made = false;
    // Advice may stand in between, or may have replaced the making of the exception.
    for insn in (body.flow.blocks[arm].start.index()..body.code.ops.len()).map(Insn::new) {
        let meaning = translation.meanings[insn];
        let made = match (&body.code.ops[insn], meaning.act) {
            (_, Act::Advise(id)) if translation.applications[id].constructs => {
                Some(&*translation.applications[id].member.owner)
            }
            _ if meaning.author == Author::Carrier => continue,
            (Op::New(made), _) => pool.class_name(*made).ok(),
            (Op::Throw, _) => return is_made,
            (Op::Shuffle(_) | Op::Push(_), _) => continue,
            (Op::Invoke(_), _) if is_made => continue,
            _ => return false,
        };
        is_made = matches!(made, Some("java/lang/MatchException" | "java/lang/IncompatibleClassChangeError"));
        if !is_made {
            return false;
        }
    }
    false
}

/// A `throw` leads to each handler that may catch it, and to the exit unless one is sure to.
fn throw_edges(program: &Program, class: ClassId, body: &Body, throw: Insn) -> Vec<RegionEnd> {
    let pool = &program.class(class).pool;
    let thrown = match body.operands.sole_producer(throw, 0).map(|producer| &body.code.ops[producer]) {
        Some(Op::New(made)) => pool.class_name(*made).ok(),
        _ => None,
    };
    let mut edges = Vec::new();
    for handler in body.code.handlers_at(throw) {
        let caught = handler
            .catch_type
            .and_then(|caught| pool.class_name(caught).ok())
            .filter(|&name| name != "java/lang/Throwable");
        let verdict = caught.map_or(Some(true), |caught| is_subclass(program, class, thrown?, caught));
        if verdict != Some(false) {
            edges.push(Some(body.flow.block_of(handler.target)));
        }
        if verdict == Some(true) {
            return edges;
        }
    }
    edges.push(None);
    edges
}

/// `None` where it depends on untraced classes that are not known here.
pub fn is_subclass(program: &Program, from: ClassId, thrown: &str, caught: &str) -> Option<bool> {
    let traced = program.find_class(from, thrown);
    let base = traced.map_or(thrown, |class| program.untraced_base(class));
    let mut lineage = traced.into_iter().flat_map(|class| program.lineage(class));
    match caught {
        "java/lang/Throwable" => Some(true),
        _ if base == caught || lineage.any(|class| &*program.class(class).name == caught) => Some(true),
        _ if program.find_class(from, caught).is_some() => Some(false),
        _ => ddst_jdk::exceptions::is_subclass(base, caught),
    }
}
