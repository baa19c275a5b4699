//! Compiles a stretch of bytecode into a [`Segment`] and its template, by running it on symbols.
//!
//! A value that the programmer's instructions compute stays a *pending* list of what it depends on, and
//! becomes a node only when it is stored, passed, tested or left on the stack. So `x = a + b` is one node,
//! and yet `f(a, b)` keeps `a` and `b` apart. A carrier instruction moves a node and adds nothing to it.
//!
//! # An example
//!
//! ```text
//! total = total + item.price;        iload total; aload item; getfield price; iadd; istore total
//! ```
//!
//! The five instructions are on one line and hold no branch or call, so they are one segment:
//!
//! ```text
//! actions    scratch <- the shadow of item.price        the node that wrote that field last
//! inputs     0: CONTROL   1: total   2: item   3: scratch
//! template   node 0 depends on input 0 (control), inputs 1 and 3 (value), and input 2 (address)
//! moves      total <- node 0 of this record
//! exit       on to the segment of the next line
//! ```
//!
//! All that is worked out once. Say the line then runs in a loop whose test made node 40, where `total` was last written
//! by node 35, `item` by node 41 and the price by node 7, and the next free node is 42. Replay does the one action, emits
//! the record `(template, [40, 35, 41, 7])`, and notes that `total` now comes from node 42. The arcs of node 42 are never
//! written down: a sink that wants them looks up the template.
//!
//! A segment also ends before a load of what it has itself stored, since inputs must be nodes of earlier records.

mod call;
mod instruction;
mod potential;
mod symbols;

use crate::code::Code;
use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::code::segment::{Exit, Link, NodeRef, Segment, SegmentKey, Start};
use crate::events::MAX_EVENT_BYTES;
use ddst_answer::Dependence;
use ddst_bytecode::Insn;
use ddst_program::statement::Sort;
use ddst_program::translation::{Author, Control, Role};
use symbols::Symbols;

/// Keeps a segment within its scratch registers, its template's limits and the reader's lookahead.
const MAX_INSNS: usize = 48;

struct Compiler<'c, 'a> {
    code: &'c mut Code<'a>,
    routine: &'a Routine<'a>,
    key: SegmentKey,
    symbols: Symbols,
    insns: Vec<(Insn, bool)>,
    line: Option<u32>,
    starts_statement: bool,
}

/// What comes after an instruction.
enum Then<'a> {
    GoOn(Insn),
    Exit(Exit<'a>),
}

/// `None` if the code is not what the verifier would have let run.
pub fn compile<'a>(code: &mut Code<'a>, routine: &'a Routine<'a>, key: SegmentKey) -> Option<Segment<'a>> {
    let (start, length) = (key.start, usize::from(key.max_length));
    let mut next = start.first_insn();
    let first_insn = next;
    routine.body.code.ops.get(next)?;
    let symbols = Symbols::new(routine, routine.body.operands.height(next)?.into());
    let mut compiler = Compiler { code, routine, key, symbols, insns: Vec::new(), line: None, starts_statement: false };
    match start {
        Start::Entry => compiler.enter(),
        Start::After(call) => compiler.take_result(call),
        Start::At(insn) if length == 0 => compiler.reach(insn),
        Start::At(_) => {}
    }

    let flow = &routine.body.flow;
    let ending_at = |insn| {
        Some(flow.block_of(insn)).filter(|&block| flow.starts_block(insn) && routine.control_regions.is_an_end(block))
    };
    let mut blocks = smallvec::SmallVec::new();
    let exit = loop {
        routine.body.code.ops.get(next)?;
        let is_first = compiler.insns.is_empty() && matches!(start, Start::At(_));
        let is_full = compiler.insns.len() >= MAX_INSNS || compiler.symbols.is_nearly_full();
        let is_new_place = !is_first
            && (is_full
                || ending_at(next).is_some()
                || !compiler.fits_line(next)
                || compiler.may_read_own_write(next)
                || compiler.must_guess_first(next));
        if compiler.insns.len() == length || is_new_place {
            break Exit::Next(Link::to(Start::At(next)));
        }
        blocks.extend(flow.starts_block(next).then(|| flow.block_of(next)));
        compiler.begin(next);
        match compiler.instruction(next)? {
            Then::GoOn(following) => next = following,
            Then::Exit(exit) => break exit,
        }
    };

    let Compiler { code, symbols, insns, line, starts_statement, .. } = compiler;
    let finished = symbols.finish(routine, line, first_insn, insns.iter().map(|run| run.0).collect(), blocks)?;
    let node_count = finished.template.nodes.len() as u8;
    let is_recorded = node_count > 0 || line.is_some();
    Some(Segment {
        key,
        id: code.segments.len().into(),
        template: is_recorded.then(|| code.templates.of_segment(key, finished.template)),
        node_count,
        line,
        starts_statement,
        ends_regions: ending_at(first_insn).filter(|_| matches!(start, Start::At(_))),
        event_bytes: insns.iter().filter(|(_, reads_event)| *reads_event).count() * MAX_EVENT_BYTES,
        // The arena grows downwards, so these come to lie after the segment, in the order of their use.
        moves: code.arenas.hot.alloc_slice_copy(&finished.moves),
        inputs: code.arenas.hot.alloc_slice_copy(&finished.inputs),
        actions: code.arenas.hot.alloc_slice_copy(&finished.actions),
        exit,
        insns: code.arenas.cold.alloc_slice_copy(&insns),
    })
}

fn register_of(control: Control) -> Register {
    match control {
        Control::Flow => Register::CONTROL,
        Control::Entry => Register::ENTRY,
        Control::JoinPoint => Register::JOIN_POINT,
        Control::Decision => Register::DECISION,
        Control::Nothing => Register::EMPTY,
    }
}

impl Compiler<'_, '_> {
    fn control(&self, control: Control) -> NodeRef {
        self.symbols.get(register_of(control)).node
    }

    fn enter(&mut self) {
        let call = self.symbols.get(Register::EXIT).node;
        let start = Insn::new(0);
        let entry = match self.routine.translation.role {
            Role::LookUp => NodeRef::NONE,
            Role::Generated(_) | Role::Test => call,
            Role::Advice(_) => self.symbols.node(start, Sort::Entry, &[(call, Dependence::Weaving)]),
            Role::Plain | Role::Beneath { .. } => self.symbols.node(start, Sort::Entry, &[(call, Dependence::Control)]),
        };
        self.symbols.set_node(Register::ENTRY, entry);
        self.symbols.set_node(Register::CONTROL, entry);
    }

    /// A call's result passes through the line of the call.
    fn take_result(&mut self, call: Insn) {
        let meaning = self.routine.translation.meanings[call];
        self.line = meaning.line;
        if let Some(kind) = self.routine.body.code.ops[call].result().filter(|_| meaning.line.is_some()) {
            let control =
                self.control(if meaning.author == Author::Programmer { meaning.control } else { Control::Flow });
            let result = self.symbols.pop(kind);
            let passed = self.symbols.copy(call, control, &result, result.word);
            if self.routine.translation.uses_field_at(call) {
                self.symbols.note_access(call, &passed);
            }
            self.symbols.push(kind, passed);
        }
    }

    /// For a segment of no instructions, which only arrives at the line of one that is about to throw.
    fn reach(&mut self, insn: Insn) {
        self.line = self.routine.translation.meanings[insn].line;
        self.starts_statement = self.routine.height(insn) == 0;
    }

    fn line_of(&self, insn: Insn) -> Option<u32> {
        let meaning = &self.routine.translation.meanings[insn];
        meaning.opens_join_point.or(meaning.line)
    }

    fn fits_line(&self, insn: Insn) -> bool {
        self.line.zip(self.line_of(insn)).is_none_or(|(current, other)| current == other)
    }

    /// Takes on the instruction's line, and makes the placeholders that stand before it.
    fn begin(&mut self, insn: Insn) {
        let meaning = self.routine.translation.meanings[insn];
        self.insns.push((insn, false));
        if self.line.is_none() {
            self.line = self.line_of(insn);
            self.starts_statement = self.routine.height(insn) == 0 && meaning.opens_join_point.is_none();
        }
        if meaning.opens_join_point.is_some() {
            let root = self.symbols.node(insn, Sort::Root, &[(self.control(Control::Flow), Dependence::Control)]);
            self.symbols.set_node(Register::JOIN_POINT, root);
        }
        if let Some(under) = meaning.opens_advice {
            let mut reached = self.control(under);
            if meaning.follows_throw {
                let arcs =
                    [(reached, Dependence::Weaving), (self.symbols.get(Register::CAUGHT).node, Dependence::Control)];
                reached = self.symbols.node(insn, Sort::Decision(None), &arcs);
            }
            self.symbols.set_node(Register::DECISION, reached);
        }
    }

    fn reads_event(&mut self) {
        self.insns.last_mut().into_iter().for_each(|last| last.1 = true);
    }
}
