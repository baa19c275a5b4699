//! An exception that was not thrown: the rest of the `try` block runs, and the handler does not, because of that.
//!
//! That covers a test's `fail()` after a call that should have thrown, and the throw inside `assertThrows`.

use super::arms::{Arm, ArmKey};
use crate::code::register::Register;
use crate::code::segment::CallSite;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::thread::{Activity, ControlRegion, Frame, Thread};
use ddst_answer::Provenance;
use ddst_bytecode::{Insn, Literal, Op};
use ddst_jdk::{exceptions, packages};
use ddst_modref::Throw;
use ddst_program::control_dependence::is_subclass;
use ddst_program::statement::Statement;
use smallvec::SmallVec;

/// The exceptions that no handler has been sure to catch so far.
type Flying<'a> = SmallVec<[(Throw<'a>, Statement); 8]>;

impl<'a, S: Sink> Machine<'a, S> {
    /// The top frame has skipped an arm, because of what the node `tested` holds.
    pub(super) fn omit_throws(&mut self, thread: &mut Thread<'a>, arm: &Arm<'a>, tested: NodeId) {
        let mut flying = Flying::from_slice(&arm.throws);
        let mut above = thread.frames.len() - 1;
        while !flying.is_empty() {
            if let Some((_, test)) = thread.test.filter(|test| test.0 == above + 1) {
                return self.omit_end_of_test(thread, (above, test), &flying, tested);
            }
            let Some(depth) = nearest_guard(thread, above) else { return };
            if let Activity::Calling(site, _) = thread.frames[depth].activity {
                self.omit_handlers(thread, depth, site, &mut flying, tested);
            }
            above = depth;
        }
    }

    /// A test can be declared to end with an exception, or can have told a rule to expect one.
    fn omit_end_of_test(
        &mut self,
        thread: &Thread<'a>,
        (depth, test): (usize, usize),
        flying: &Flying<'a>,
        tested: NodeId,
    ) {
        let frame = &thread.frames[depth];
        let expects = frame.routine.test.as_ref().map_or(&[][..], |test| &test.expects);
        let is_expected = |thrown: &&(Throw<'a>, Statement)| match expects {
            [] => matches!(thrown.0, Throw::Explicit(_)),
            _ => expects.iter().any(|expected| self.catches(frame, expected, thrown.0) != Some(false)),
        };
        if let Some(&(_, by)) = flying.iter().find(is_expected) {
            self.state.summary.tests[test].unthrown =
                self.omission(by, self.state.summary.tests[test].unthrown, tested);
        }
    }

    fn omit_handlers(
        &mut self,
        thread: &mut Thread<'a>,
        depth: usize,
        site: &CallSite<'a>,
        flying: &mut Flying<'a>,
        tested: NodeId,
    ) {
        let (program, routine) = (self.code.representation.program, thread.frames[depth].routine);
        for handler in routine.body.code.handlers_at(site.insn) {
            let declared =
                handler.catch_type.and_then(|caught| program.class(routine.class).pool.class_name(caught).ok());
            let Some(declared) = declared.filter(|_| !routine.translation.generated_handlers.contains(&handler.target))
            else {
                continue;
            };
            let frame = &thread.frames[depth];
            // `assertThrows` catches everything, and then asks whether that is what it was told to expect.
            let caught = if routine.is_test_framework { self.expected_by_assertion(thread, depth) } else { None };
            let caught = caught.unwrap_or(declared);
            // Nearly any code can throw something. That counts where a test waits for it, or a handler names it.
            let counts_accidents = routine.is_test_framework
                || match program.provenance_of(routine.class) {
                    Provenance::Test => true,
                    Provenance::Own => !exceptions::is_general(caught),
                    _ => false,
                };
            let mut first = None;
            flying.retain(|&mut (throw, by)| {
                let verdict = self.catches(frame, caught, throw);
                let counts = verdict != Some(false) && (counts_accidents || matches!(throw, Throw::Explicit(_)));
                first = first.or(counts.then_some(by));
                verdict != Some(true) && declared != exceptions::THROWABLE
            });
            if let Some(by) = first {
                self.omit_handler(thread, depth, handler.target, by, tested);
            }
        }
    }

    /// The class that the test has named in its call of the framework, as in `assertThrows(Overdrawn.class, …)`.
    fn expected_by_assertion(&self, thread: &Thread<'a>, depth: usize) -> Option<&'a str> {
        let caller = thread.frames[..depth].iter().rfind(|frame| !frame.routine.is_test_framework)?;
        let (Activity::Calling(site, _), body) = (caller.activity, caller.routine.body) else { return None };
        let pool = &self.code.representation.program.class(caller.routine.class).pool;
        (0..site.operands.len()).filter(|_| site.is_assertion).find_map(|operand| {
            match body.code.ops[body.operands.sole_producer(site.insn, operand)?] {
                Op::Push(Literal::Pooled(_, class)) => pool.class_name(class).ok(),
                _ => None,
            }
        })
    }

    /// `None` if it may or may not.
    fn catches(&mut self, frame: &Frame<'a>, caught: &'a str, throw: Throw<'a>) -> Option<bool> {
        let program = self.code.representation.program;
        match throw {
            Throw::Explicit(Some(thrown)) | Throw::ByJvm(thrown) => {
                let (verdicts, key) =
                    (&mut self.code.arms.as_mut()?.verdicts, (thrown.as_ptr().addr(), caught.as_ptr().addr()));
                *verdicts.entry(key).or_insert_with(|| {
                    // An exception class that was never loaded may extend any other. The JDK's extend only their own.
                    let is_unrelated = packages::is_jdk(thrown) && !packages::is_jdk(caught);
                    match throw {
                        Throw::ByJvm(_) => Some(exceptions::is_above_jvms(caught, thrown)),
                        _ if is_unrelated => Some(false),
                        _ => is_subclass(program, frame.routine.class, thrown, caught),
                    }
                })
            }
            Throw::ByUntraced => (!packages::is_jdk(caught)).then_some(false),
            Throw::Explicit(None) | Throw::ByUnloaded => None,
        }
    }

    /// The frame at `depth` goes on in its `try` block, and does not run `handler`.
    fn omit_handler(&mut self, thread: &mut Thread<'a>, depth: usize, handler: Insn, by: Statement, tested: NodeId) {
        let Frame { routine, base, first_region, .. } = thread.frames[depth];
        let key = ArmKey::Unhandled { method: routine.number, handler };
        if let Some(arm) = self.code.arm(routine, key) {
            self.omit_writes(thread, depth, (key, &arm), tested);
        }
        // The rest of the block is now in a control region, which ends where that of the handler would have.
        let regions = &routine.control_regions;
        let Some(end) = regions.of_handler(routine.body.flow.block_of(handler)) else { return };
        let open = first_region..thread.frames[depth + 1].first_region;
        let is_outer = |region: &ControlRegion| region.end != end && regions.lies_ahead(region.end, end);
        let inner = open.start + thread.regions[open.clone()].iter().rposition(is_outer).map_or(0, |last| last + 1);
        let mut last = open.end;
        if thread.regions[inner..last].first().is_none_or(|region| region.end != end) {
            let entry = thread.registers[base + Register::ENTRY.index()].node;
            let cause = thread.regions[open.start..inner].last().map_or(entry, |region| region.cause);
            thread.regions.insert(inner, ControlRegion { cause, end, handler: None });
            thread.frames[depth + 1..].iter_mut().for_each(|frame| frame.first_region += 1);
            last += 1;
        }
        for region in &mut thread.regions[inner..last] {
            region.cause = self.omission(by, region.cause, tested);
        }
        thread.registers[base + Register::CONTROL.index()].node = thread.regions[last - 1].cause;
    }
}

/// The nearest frame beneath the one at `above` that is a test or has handlers. Each frame passed remembers the answer.
fn nearest_guard(thread: &mut Thread<'_>, above: usize) -> Option<usize> {
    let mut depth = above;
    let guard = loop {
        if let Some(known) = thread.frames[depth].guard {
            break known;
        }
        let Some(below) = depth.checked_sub(1) else { break None };
        let routine = thread.frames[below].routine;
        if routine.test.is_some() || !routine.body.code.handlers.is_empty() {
            break Some(below as u32);
        }
        depth = below;
    };
    thread.frames[depth..=above].iter_mut().for_each(|frame| frame.guard = Some(guard));
    guard.map(|guard| guard as usize)
}
