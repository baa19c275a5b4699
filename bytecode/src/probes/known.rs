//! Drops the record of a local whose object is already known on every path. Part of the trace format.

use super::calls::makes_builder;
use super::{Plan, ValueLocation};
use crate::{BlockId, Body, Insn, Kind, Op, Pool, Slot};
use index_vec::{IndexVec, index_vec};

/// A set of local variables, with a bit for each of the first 128. An object in a later one is recorded at each load.
type Locals = u128;

fn bit(slot: Slot) -> Locals {
    Locals::checked_shl(1, slot.into()).unwrap_or(0)
}

/// Whether replay knows which object `producer` made, however it is used.
pub(super) fn is_known(body: &Body, pool: &Pool, plan: &Plan, producer: Insn) -> bool {
    let is_fresh = |insn: Insn| match body.code.ops[insn] {
        ref new @ Op::New(_) => !makes_builder(new, pool),
        Op::Load(..) => false,
        _ => plan.steps[insn].record.is_some_and(|record| record.place == ValueLocation::Top),
    };
    let is_cast = matches!(body.code.ops[producer], Op::CheckCast(_));
    is_fresh(producer) || is_cast && body.operands.sole_producer(producer, 0).is_some_and(is_fresh)
}

pub(super) fn drop_repeated_records(body: &Body, pool: &Pool, plan: &mut Plan) {
    let is_recorded_load = |plan: &Plan, insn: Insn| match body.code.ops[insn] {
        Op::Load(Kind::Reference, slot) if plan.steps[insn].record.is_some() => Some(slot),
        _ => None,
    };
    if !body.code.ops.indices().any(|insn| is_recorded_load(plan, insn).is_some()) {
        return;
    }
    let after = |plan: &Plan, insn: Insn, known: Locals| match body.code.ops[insn] {
        Op::Store(_, slot)
            if body.operands.sole_producer(insn, 0).is_some_and(|made| is_known(body, pool, plan, made)) =>
        {
            known | bit(slot)
        }
        Op::Store(_, slot) => known & !bit(slot),
        _ => known | is_recorded_load(plan, insn).map_or(0, bit),
    };

    let mut entries: IndexVec<BlockId, Locals> = index_vec![Locals::MAX; body.flow.blocks.len()];
    entries[0] = plan.entry.iter().fold(0, |known, record| match record.place {
        ValueLocation::Local(slot) => known | bit(slot),
        ValueLocation::Top => known,
    });
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, block) in body.flow.blocks.iter_enumerated() {
            let (mut known, mut throughout) = (entries[id], entries[id]);
            for insn in block.insns() {
                known = after(plan, insn, known);
                throughout &= known;
            }
            let edges = block.successors.iter().map(|&to| (to, known));
            for (target, known) in edges.chain(block.handlers.iter().map(|&to| (to, throughout))) {
                changed |= entries[target] & !known != 0;
                entries[target] &= known;
            }
        }
    }

    for (block, &entry) in body.flow.blocks.iter().zip(&entries) {
        let mut known = entry;
        for insn in block.insns() {
            if is_recorded_load(plan, insn).is_some_and(|slot| known & bit(slot) != 0) {
                plan.steps[insn].record = None;
            }
            known = after(plan, insn, known);
        }
    }
}
