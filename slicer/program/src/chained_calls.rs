//! The lines of the arguments in a chain of calls that spans lines.
//!
//! javac starts a line at each call, but not at a constant or a variable. So an argument lies under the line of the
//! call before:
//!
//! ```text
//! order.name("pen")       line 1:  aload order; ldc "pen"; invokevirtual name; iconst_5
//!      .unit(5);          line 2:  invokevirtual unit
//! ```
//!
//! A call has the line of its opening parenthesis, and no argument can stand before that. So the `5` moves to line 2.

use crate::translation::{Author, Translation};
use ddst_bytecode::{Body, Dispatch, Insn, Op, Pool};
use index_vec::IndexVec;

/// Gives each argument that lies under the line of its call's receiver the line of the call that takes it.
///
/// `replaced` says whether an instruction stands for a call with a receiver that an around advice has moved away.
pub fn place_arguments(translation: &mut Translation, body: &Body, pool: &Pool, replaced: impl Fn(Insn) -> bool) {
    let mut chains = Chains { translation, body, pool, line_starts: body.code.line_starts() };
    for call in body.code.ops.indices() {
        if replaced(call) || chains.is_link(call) {
            chains.place(call);
        }
    }
}

struct Chains<'a> {
    translation: &'a mut Translation,
    body: &'a Body,
    pool: &'a Pool,
    line_starts: IndexVec<Insn, Option<u32>>,
}

impl Chains<'_> {
    fn line(&self, insn: Insn) -> Option<u32> {
        self.translation.meanings[insn].line
    }

    /// The name of the method that `insn` calls.
    fn callee(&self, insn: Insn) -> Option<&str> {
        let Op::Invoke(invoke) = self.body.code.ops[insn] else { return None };
        Some(self.pool.member(invoke.method).ok()?.name)
    }

    /// Whether the programmer calls a method of an object here.
    fn is_link(&self, insn: Insn) -> bool {
        matches!(self.body.code.ops[insn], Op::Invoke(invoke) if invoke.has_receiver())
            && self.translation.meanings[insn].author == Author::Programmer
            && self.callee(insn) != Some("<init>")
    }

    /// The height of the stack beneath the operands of `insn`.
    fn floor(&self, insn: Insn) -> Option<u16> {
        let kinds = self.body.code.ops[insn].operand_kinds(self.pool).ok()?;
        self.body.operands.height(insn)?.checked_sub(kinds.iter().map(|kind| kind.words()).sum())
    }

    /// Whether `insn` is the last step in computing the receiver that lies at this height of the stack.
    fn completes_receiver(&self, insn: Insn, receiver: u16) -> bool {
        let Some(floor) = self.floor(insn) else { return true };
        // A constructor or an assignment takes a copy, and leaves the receiver beneath it.
        floor <= receiver || floor == receiver + 1 && self.body.operands.leaves_first_operand(insn)
    }

    fn place(&mut self, call: Insn) -> Option<()> {
        let (line, receiver) = (self.line(call)?, self.floor(call)?);
        let earlier = (0..call.index()).rev().map(Insn::new);
        let last =
            earlier.filter(|&insn| self.line(insn).is_some()).find(|&at| self.completes_receiver(at, receiver))?;
        let stale = self.line(last).filter(|&stale| stale <= line)?;
        let written = (last.index() + 1..call.index()).map(Insn::new).filter(|&insn| self.line(insn).is_some());
        // After code of its own, the weaver starts the line anew that the compiler had left in force.
        let is_restarted = |insn: Insn| self.translation.meanings[insn - 1].is_generated;
        let has_no_own_line =
            |&insn: &Insn| self.line(insn) == Some(stale) && (self.line_starts[insn].is_none() || is_restarted(insn));
        let misplaced: Vec<Insn> = written.take_while(has_no_own_line).collect();
        for insn in misplaced {
            let inner = self.inner_call_line(insn, call).unwrap_or(line);
            self.translation.meanings[insn].line = Some(line.max(inner));
        }
        Some(())
    }

    /// The line of a static call within the arguments of `outer` that takes the value of `insn`, as `of` takes the
    /// `5` in `.add(Item.of(5))`. A call with a receiver has placed its arguments already.
    fn inner_call_line(&self, insn: Insn, outer: Insn) -> Option<u32> {
        let gives_value = |insn: Insn| self.body.code.ops[insn].result().is_some();
        let mut height = self.floor(insn).filter(|_| gives_value(insn))?;
        let mut later = (insn.index() + 1..outer.index()).map(Insn::new).filter(|&later| self.line(later).is_some());
        // The value may first go into a computation, whose result then takes its place on the stack.
        let call = later.find(|&user| {
            let Some(floor) = self.floor(user).filter(|&floor| floor <= height) else { return false };
            height = floor;
            self.callee(user).is_some() || !gives_value(user) || self.line(user) != self.line(insn)
        })?;
        // The calls that a compiler adds, to box a value or to reach a member, can have the line of a later operator.
        let is_written = self.callee(call).is_some_and(|name| name != "valueOf" && !name.starts_with("access$"));
        let is_static = matches!(self.body.code.ops[call], Op::Invoke(invoke) if invoke.dispatch == Dispatch::Static);
        self.line(call).filter(|_| is_written && is_static)
    }
}
