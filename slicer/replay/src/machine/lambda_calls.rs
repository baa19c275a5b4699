//! Which occurrence of its line a lambda's call belongs to.
//!
//! In `count = marks.stream().filter(n -> n > 1).count();` the statement and the lambda share a line. A call of the
//! lambda while the statement runs is part of the statement's occurrence, on whichever thread it is made. A call after
//! the statement has ended is an occurrence of its own.

use crate::code::segment::CallSite;
use crate::machine::Machine;
use crate::records::ids::OccurrenceId;
use crate::records::sink::Sink;
use crate::state::thread::{Activity, MadeLambda, RunningStatement, Thread};
use ddst_bytecode::Insn;
use ddst_program::MethodId;

/// How many of a thread's newest lambdas are searched. Only a recursion makes more in statements that still run.
const MAX_SEARCHED: usize = 32;

impl Thread<'_> {
    fn is_running(&self, statement: RunningStatement) -> bool {
        self.frames.get(statement.depth).is_some_and(|frame| {
            let is_within = |insn| statement.made_at < insn && insn <= statement.end;
            let next = match frame.activity {
                Activity::Calling(site, _) => Some(site.insn),
                Activity::Running(segment) => segment.insns.first().map(|first| first.0),
                Activity::Returning { .. } | Activity::Throwing(_) => None,
            };
            frame.routine.method == statement.method && next.is_some_and(is_within)
        })
    }

    /// The lambdas whose statements still run, the newest first.
    fn running_lambdas(&self) -> impl Iterator<Item = &MadeLambda> {
        self.made_lambdas.iter().rev().take(MAX_SEARCHED).filter(|made| self.is_running(made.statement))
    }

    /// Notes that the call at `site` in the top frame makes a lambda with this body.
    pub(super) fn note_lambda(&mut self, site: &CallSite<'_>, body: MethodId) -> Option<()> {
        while self.made_lambdas.last().is_some_and(|last| !self.is_running(last.statement)) {
            self.made_lambdas.pop();
        }
        let frame = self.frames.last()?;
        let (routine, line) = (frame.routine, frame.line?);
        // A lambda within a lambda is part of the same statement, and can outlive the call that made it.
        let statement = match self.running_lambdas().find(|other| other.line == line) {
            Some(other) => other.statement,
            None => {
                let meanings = &routine.translation.meanings;
                let mut rest = (site.insn.index()..meanings.len() - 1).map(Insn::new);
                let end = rest.find(|&insn| meanings[insn].line.is_some() && routine.height(insn + 1) == 0);
                let (depth, end) = (self.frames.len() - 1, end.unwrap_or(meanings.last_idx()));
                RunningStatement { depth, method: routine.method, made_at: site.insn, end }
            }
        };
        let made = MadeLambda { body, line, statement };
        if !self.made_lambdas.iter().rev().take(MAX_SEARCHED).any(|known| *known == made) {
            self.made_lambdas.push(made);
        }
        Some(())
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// The line and the occurrence that a call of the lambda with this body goes on with, if its statement runs.
    pub(super) fn statement_of_lambda(&self, thread: &Thread<'a>, body: MethodId) -> Option<(u32, OccurrenceId)> {
        let own = thread.running_lambdas().find(|made| made.body == body).map(|made| made.line);
        // If several other threads are in the statement, nothing says for which of them the call is made.
        own.or_else(|| match self.state.waiting_lambdas.get(&body)?[..] {
            [only] => Some(only),
            _ => None,
        })
    }

    /// Lets other threads find the statements in which this one pauses.
    pub(super) fn share_lambdas(&mut self, thread: &Thread<'a>) {
        for made in thread.running_lambdas() {
            self.state.waiting_lambdas.entry(made.body).or_default().push(made.line);
        }
    }

    /// Undoes [`Machine::share_lambdas`], as the thread goes on.
    pub(super) fn withdraw_lambdas(&mut self, thread: &Thread<'a>) {
        for made in thread.running_lambdas() {
            self.state.waiting_lambdas.entry(made.body).or_default().retain(|line| *line != made.line);
        }
    }
}
