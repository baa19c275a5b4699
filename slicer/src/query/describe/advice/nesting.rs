//! The nesting trees of a run: those of its woven code, and those that its proxies ran.

use super::census::Course;
use super::window::Window;
use crate::Run;
use ddst_answer::{AppliedAdvice, Level, Nested, Weave, construct};
use ddst_aspectj::declarations::AdviceKind;
use ddst_aspectj::{self as aspectj, MethodShadow, Representation, Verdict};
use ddst_program::{MethodId, dotted};
use std::collections::BTreeMap;

impl Run {
    /// Each shadow with its advice nesting tree. A proxy's tree has the advice that ran there, so that takes a replay.
    pub fn weave(&self) -> Weave {
        let mut weave = aspectj::weave(&self.program, &self.aspects);
        weave.warnings.splice(0..0, self.unreadable_aspects());
        if !aspectj::proxies::are_in(&self.program) {
            return weave;
        }
        let representation = &self.represent(Level::Source);
        let is_wanted = |call: super::census::Call| super::is_own(&self.program, call.method);
        let (census, summary) = self.census_unchecked(representation, &Window::default(), &is_wanted);
        let mut merged: BTreeMap<MethodId, Course> = BTreeMap::new();
        for (call, visits) in &census.visits {
            for &step in visits.courses.keys().filter(|course| course.was_advised).flat_map(|course| &course.steps) {
                let course = merged.entry(call.method).or_default();
                match course.steps.iter_mut().find(|known| known.0 == step.0) {
                    // An around advice further out may have been passed over the other time.
                    Some(known) => known.1 = known.1.max(step.1),
                    None => course.steps.push(step),
                }
            }
        }
        for (&method, course) in merged.iter().filter(|(_, course)| course.steps.iter().any(|step| step.0.is_some())) {
            weave
                .shadows
                .push((aspectj::execution_shadow(&self.program, method), level(representation, method, course, 0)));
        }
        weave.shadows.sort_by(|one, other| one.0.location.cmp(&other.0.location));
        let ran = Vec::from_iter(
            census.entered_advice.iter().filter_map(|&it| aspectj::advice_name(&self.program, &self.aspects, it)),
        );
        weave.unapplied.retain(|advice| !ran.contains(advice));
        weave.warnings.extend(self.gaps(&summary));
        weave
    }
}

/// The steps of a course at one depth, each around advice with those beneath it.
fn level(representation: &Representation<'_>, method: MethodId, course: &Course, depth: usize) -> Vec<Nested> {
    let Representation { program, aspects, .. } = *representation;
    let kind_of = |step: Option<MethodId>| step.and_then(|advice| representation.advice_kind(advice));
    let mut steps = Vec::from_iter(course.steps.iter().filter(|step| step.1 == depth).map(|step| step.0));
    steps.sort_by_key(|&step| match kind_of(step) {
        Some(AdviceKind::Before) => 0,
        Some(AdviceKind::Around) | None => 1,
        Some(_) => 2,
    });
    let nested = |step: Option<MethodId>| {
        let Some(advice) = step else { return Some(Nested::Operation) };
        let verdict =
            aspects.advice(advice).map(|advice| Verdict::of(program, aspects, advice, MethodShadow::Execution(method)));
        let is_around = kind_of(step) == Some(AdviceKind::Around);
        Some(Nested::Advice(Box::new(construct!(AppliedAdvice {
            advice: aspectj::advice_name(program, aspects, advice)?,
            aspect: dotted(&program.class(program.owner(advice)).name),
            residues: if let Some(Verdict::Tested(tests)) = verdict { tests } else { Vec::new() },
            beneath: if is_around { level(representation, method, course, depth + 1) } else { Vec::new() },
        }))))
    };
    steps.into_iter().filter_map(nested).collect()
}
