//! The code that a branch or an exception has skipped, with what it may do.

use crate::code::Code;
use crate::code::layout::{Field, TypeId};
use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::code::segment::{Segment, Start};
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::thread::{Activity, Thread};
use ddst_answer::Provenance;
use ddst_bytecode::{Insn, Op};
use ddst_modref::{Analyser, FieldKey, Region, Throw, Write, is_live};
use ddst_program::control_dependence::{RegionEnd, is_true_when_taken};
use ddst_program::statement::{Omitted, Sort, Statement};
use ddst_program::translation::Act;
use ddst_program::{ClassId, Program};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// Names an arm by its method's number, and by what happened there instead.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ArmKey {
    /// The branch went to this instruction.
    Went { method: u32, branch: Insn, to: Insn },
    /// An exception came out of the instruction, and went to this handler or left the method.
    Threw { method: u32, at: Insn, handler: Option<Insn> },
    /// The handler was not needed.
    Unhandled { method: u32, handler: Insn },
}

/// What an arm may do. Each effect comes with the statement that its omissions are made by.
pub struct Arm<'a> {
    pub writes: Vec<(Write, Statement)>,
    pub throws: Vec<(Throw<'a>, Statement)>,
}

/// All that has been worked out about code that did not run.
pub struct Arms<'a> {
    analyser: Analyser<'a>,
    known: FxHashMap<ArmKey, Rc<Arm<'a>>>,
    /// Where a field lies in the objects of a type, if they have it.
    fields: FxHashMap<(TypeId, FieldKey), Option<Field>>,
    /// Whether a handler catches an exception, by the addresses of the two classes' names.
    pub(super) verdicts: FxHashMap<(usize, usize), Option<bool>>,
}

impl<'a> Arms<'a> {
    pub fn new(code: &Code<'a>) -> Self {
        let (known, fields, verdicts) = Default::default();
        Arms { analyser: Analyser::new(code.representation.program, code.models), known, fields, verdicts }
    }

    pub fn summarised_methods(&self) -> usize {
        self.analyser.summarised_methods()
    }
}

impl<'a> Code<'a> {
    /// `None` unless this replay finds potential dependences, or if the arm is in a test framework and so of no interest.
    pub(super) fn arm(&mut self, routine: &'a Routine<'a>, key: ArmKey) -> Option<Rc<Arm<'a>>> {
        let (program, arms) = (self.representation.program, self.arms.as_mut().filter(|_| !routine.is_test_framework)?);
        Some(arms.known.entry(key).or_insert_with(|| Rc::new(find(program, &mut arms.analyser, routine, key))).clone())
    }

    /// `None` if objects of that type have no such field. A static field goes with [`TypeId::UNKNOWN`].
    pub(super) fn field_of(&mut self, kind: TypeId, field: FieldKey) -> Option<Field> {
        let (program, layout) = (self.representation.program, &mut self.layout);
        *self.arms.as_mut()?.fields.entry((kind, field)).or_insert_with(|| {
            let has_it = |class: ClassId| program.lineage(class).any(|ancestor| ancestor == field.class);
            let is_static = program.class(field.class).fields[field.position].is_static();
            (is_static || layout.types[kind].class.is_some_and(has_it))
                .then(|| layout.declared(field.class, field.position))
        })
    }
}

fn find<'a>(program: &'a Program, analyser: &mut Analyser<'a>, routine: &Routine<'a>, key: ArmKey) -> Arm<'a> {
    let (body, regions) = (routine.body, &routine.control_regions);
    let end_of_handler = |handler: Insn| -> RegionEnd { regions.of_handler(body.flow.block_of(handler)).flatten() };
    // Where the skipped code starts and ends, and where the run has gone on instead.
    let (starts, end, actual, test) = match key {
        ArmKey::Went { branch, to, .. } => {
            let block = body.flow.block_of(branch);
            let others = body.flow.blocks[block].successors.iter().map(|&next| body.flow.blocks[next].start);
            let starts = others.filter(|&start| start != to).collect();
            (
                starts,
                regions.of_branch(block),
                Some(to),
                is_true_when_taken(body, branch).map(|is_true| is_true == (to != branch + 1)),
            )
        }
        ArmKey::Threw { at, handler, .. } => {
            let starts = if body.code.ops[at] == Op::Throw { Vec::new() } else { vec![at] };
            (starts, handler.and_then(end_of_handler), handler, None)
        }
        ArmKey::Unhandled { handler, .. } => {
            let end = end_of_handler(handler);
            (vec![handler], end, end.map(|end| body.flow.blocks[end].start), None)
        }
    };
    let mut starts: Vec<Insn> = starts;
    // The callee has had its own turn, as the exception left it.
    if let (ArmKey::Threw { at, .. }, Some(start)) = (key, starts.first_mut())
        && matches!(body.code.ops[at], Op::Invoke(_))
    {
        *start = at + 1;
    }
    let effects = analyser.arm(routine.method, body, &Region::of(body, starts, end));
    let is_visible = |slot, at: Insn| {
        let is_named = routine.translation.variables.iter().any(|it| it.slot == slot && it.range.contains(&at));
        is_named && program.provenance_of(routine.class) != Provenance::Library || is_live(body, slot, at)
    };
    let statement = |(method, insn), deed| Statement { method, insn, sort: Sort::Omission { deed, test } };
    let writes = effects.writes.into_iter().filter_map(|(write, site)| {
        let deed = match write {
            Write::Local(slot) if !actual.is_some_and(|at| is_visible(slot, at)) => return None,
            Write::Everything(_) | Write::AnyStatic => Omitted::Unknown,
            _ => Omitted::Write,
        };
        Some((write, statement(site, deed)))
    });
    let throws = effects.throws.into_iter().map(|(throw, site)| {
        (throw, statement(site, if throw == Throw::ByUnloaded { Omitted::Unknown } else { Omitted::Throw }))
    });
    Arm { writes: writes.collect(), throws: throws.filter(|_| matches!(key, ArmKey::Went { .. })).collect() }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The branch that ends `segment` has gone on to `next`.
    #[cold]
    pub fn note_skipped_arm(&mut self, thread: &mut Thread<'a>, segment: &Segment<'a>, next: &Segment<'a>) {
        let (Some(frame), Some(&(branch, _)), Start::At(to)) =
            (thread.frames.last(), segment.insns.last(), next.key.start)
        else {
            return;
        };
        let (routine, key) = (frame.routine, ArmKey::Went { method: frame.routine.number, branch, to });
        let is_residue = matches!(routine.translation.meanings[branch].act, Act::Residue(_));
        let register = if is_residue { Register::DECISION } else { routine.stack(routine.height(to)) };
        let tested = thread.registers[frame.base + register.index()].node;
        if let Some(arm) = self.code.arm(routine, key) {
            self.omit_writes(thread, thread.frames.len() - 1, (key, &arm), tested);
            self.omit_throws(thread, &arm, tested);
        }
    }

    /// An exception takes the top frame to `handler`, or ends it. Whatever made it be thrown has skipped the rest.
    #[inline]
    pub fn note_skipped_rest(&mut self, thread: &mut Thread<'a>, handler: Option<Insn>, cause: NodeId) {
        let Some(frame) = thread.frames.last().filter(|_| self.code.arms.is_some()) else { return };
        let at = match frame.activity {
            Activity::Calling(site, _) => site.insn,
            Activity::Throwing(insn) | Activity::Returning { insn, .. } => insn,
            Activity::Running(segment) => segment.insns.first().map_or(Insn::new(0), |first| first.0),
        };
        let key = ArmKey::Threw { method: frame.routine.number, at, handler };
        if let Some(arm) = self.code.arm(frame.routine, key) {
            self.omit_writes(thread, thread.frames.len() - 1, (key, &arm), cause);
        }
    }
}
