//! What around advice did to arguments and results, in its first runs that changed any.
//!
//! The weaver moves what lies beneath an around advice into a method, whose parameters are the join point's `this`, target and
//! arguments. It passes the original ones to an inlined copy of the advice as that copy's first parameters, and otherwise in an
//! array within a closure.

use super::Checked;
use crate::heap::{Part, Place};
use crate::interpreter::{Deed, Target, Watcher, watch_once};
use crate::late_writes::LateWrites;
use crate::printing::Portrait;
use crate::scene::Scene;
use crate::value::{Constant, Identity, Value};
use ddst_answer::{AdviceChange, construct};
use ddst_aspectj::declarations::AdviceKind;
use ddst_bytecode::descriptor::{Signature, result_of};
use ddst_program::MethodId;
use ddst_program::translation::{ProxyPart, Role};
use ddst_replay::{Head, NodeId, Replay, Templates};
use rustc_hash::FxHashMap;

/// For each advice.
const MAX_CHANGES: usize = 5;

/// One run of an around advice.
struct AdviceRun {
    advice: MethodId,
    activation: u64,
    thread: usize,
    /// Where its frame is on its thread's stack.
    depth: usize,
    /// A word each if it is inlined, and otherwise a box each.
    originals: Vec<Value>,
    is_inlined: bool,
    /// The activation of what its last `proceed` has entered.
    beneath: Option<u64>,
    /// What that returned, with its declared type.
    proceeded_to: Option<(Portrait, String)>,
}

struct Auditor<'w> {
    /// Whether a change at this node counts, and whether the last record's did.
    is_counted: &'w dyn Fn(NodeId) -> bool,
    is_counting: bool,
    runs: Vec<AdviceRun>,
    /// The array that was last filled from its start, with its elements.
    last_filled: FxHashMap<usize, (Identity, Vec<Value>)>,
    changes: FxHashMap<MethodId, Vec<AdviceChange>>,
}

fn unboxed(value: &Value) -> &Value {
    if let Some(Constant::Boxed(_, primitive)) = value.constant() { primitive } else { value }
}

impl Auditor<'_> {
    fn note(
        &mut self,
        run: usize,
        name: &str,
        descriptor: &str,
        [before, after]: [&Portrait; 2],
        scene: &Scene<'_, '_, '_, '_>,
    ) {
        let AdviceRun { advice, depth, .. } = self.runs[run];
        let changes = self.changes.entry(advice).or_default();
        let mut hosts =
            scene.world.thread.frames[..depth].iter().rev().filter(|frame| !frame.method.translation.is_in_advice);
        let shadow = hosts.find_map(|frame| Some(frame.method.translation.line(frame.line?.0)));
        if self.is_counting
            && changes.len() < MAX_CHANGES
            && unboxed(&before.value).is_same_as(unboxed(&after.value)) == Some(false)
        {
            let [before, after] = [before, after].map(|side| side.named(name.to_owned(), descriptor));
            changes.push(construct!(AdviceChange {
                location: shadow.map(|line| scene.world.code.representation.location(line)),
                before,
                after
            }));
        }
    }

    fn check_arguments(&mut self, run: usize, scene: &mut Scene<'_, '_, '_, '_>) -> Option<()> {
        let (method, base) = scene.top().map(|frame| (frame.method, frame.base))?;
        for (position, (slot, parameter)) in Signature::parse(&method.member.descriptor).ok()?.slots(0).enumerate() {
            let original =
                self.runs[run].originals.get(if self.runs[run].is_inlined { slot.into() } else { position })?.clone();
            let passed = scene.world.thread.values.get(base + usize::from(slot))?.clone();
            let name = scene.world.code.representation.parameter_name(method.id, slot);
            let name = name.filter(|name| !name.starts_with("arg")).unwrap_or_else(|| "an argument".to_owned());
            let [before, after] = [original, passed].map(|value| scene.portrait(&value));
            self.note(run, &name, parameter.descriptor, [&before, &after], scene);
        }
        Some(())
    }
}

impl Watcher for Auditor<'_> {
    fn needs_heap(&self) -> bool {
        false
    }

    fn record(&mut self, head: Head, _: &Templates) -> bool {
        self.is_counting = (self.is_counted)(head.first_node);
        false
    }

    fn enter(&mut self, scene: &mut Scene<'_, '_, '_, '_>) {
        let thread = &scene.world.thread;
        let (Some(frame), depth) = (thread.frames.last(), thread.frames.len().saturating_sub(1)) else { return };
        self.runs.retain(|run| {
            run.thread != thread.number || run.depth < depth && thread.frames[run.depth].activation == run.activation
        });
        let is_around = |advice| scene.world.code.representation.advice_kind(advice) == Some(AdviceKind::Around);
        let is_of_proxy = frame.method.translation.proxy_part == Some(ProxyPart::Proceed);
        match frame.method.translation.role {
            Role::Advice(advice) if is_around(advice) => {
                let is_inlined = frame.method.original != advice;
                let in_closure = self.last_filled.remove(&thread.number).map(|filled| filled.1).unwrap_or_default();
                let originals = if is_inlined { thread.values[frame.base..].to_vec() } else { in_closure };
                let (activation, thread) = (frame.activation, thread.number);
                self.runs.push(AdviceRun {
                    advice,
                    activation,
                    thread,
                    depth,
                    originals,
                    is_inlined,
                    beneath: None,
                    proceeded_to: None,
                });
            }
            role if is_of_proxy || matches!(role, Role::Beneath { .. }) => {
                // Once a `proceed` has entered its code, what is entered further in belongs to other advice.
                let has_left = |run: &AdviceRun| {
                    thread.frames[run.depth..].iter().all(|frame| Some(frame.activation) != run.beneath)
                };
                if let Some(run) = self
                    .runs
                    .iter()
                    .rposition(|run| run.thread == thread.number)
                    .filter(|&run| has_left(&self.runs[run]))
                {
                    (self.runs[run].beneath, self.runs[run].proceeded_to) = (Some(frame.activation), None);
                    // A proxy's arguments are in the heap.
                    (!is_of_proxy).then(|| self.check_arguments(run, scene));
                }
            }
            _ => {}
        }
    }

    fn is_watching(&self) -> bool {
        true
    }

    fn see(&mut self, deed: Deed<'_>, scene: &mut Scene<'_, '_, '_, '_>) {
        let Some(frame) = scene.top().filter(|_| deed.is_write) else { return };
        let (activation, method) = (frame.activation, frame.method);
        match deed.target {
            Target::Heap(Some(Place { object: Some(array), part: Part::Element(index) }))
                if method.translation.meanings[deed.insn].is_generated =>
            {
                let filled = self.last_filled.entry(scene.world.thread.number).or_insert((array, Vec::new()));
                if filled.0 != array || filled.1.len() != index as usize {
                    *filled = (array, Vec::new());
                }
                filled.1.extend((filled.1.len() == index as usize).then(|| deed.value.clone()));
            }
            Target::Result => {
                if let Some(run) = self.runs.iter_mut().rfind(|run| run.beneath == Some(activation)) {
                    run.proceeded_to =
                        Some((scene.portrait(deed.value), result_of(&method.member.descriptor).to_owned()));
                } else if let Some(run) = self.runs.iter().rposition(|run| run.activation == activation)
                    && let Some((before, descriptor)) = self.runs[run].proceeded_to.take()
                {
                    self.note(run, "", &descriptor, [&before, &scene.portrait(deed.value)], scene);
                }
            }
            _ => {}
        }
    }

    fn is_done(&self) -> bool {
        false
    }
}

/// By the advice's own method. Only what happens at the nodes that `is_counted` is taken.
pub fn advice_changes(
    replay: &Replay<'_>,
    is_counted: &dyn Fn(NodeId) -> bool,
) -> Checked<FxHashMap<MethodId, Vec<AdviceChange>>> {
    let (runs, last_filled, changes) = Default::default();
    let mut auditor = Auditor { is_counted, is_counting: false, runs, last_filled, changes };
    let (warnings, _) = watch_once(replay, &mut auditor, LateWrites::default());
    Checked { answer: auditor.changes, warnings }
}
