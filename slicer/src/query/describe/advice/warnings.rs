//! The advice that was probably meant to run, and did not.

use super::census::{Call, Census};
use super::reasons::{Advice, Examiner, Subject};
use ddst_answer::{AdviceName, Provenance, Reason};
use ddst_aspectj::proxies::KnownInterceptor;
use ddst_aspectj::{self as aspectj, MethodShadow, Representation, Verdict};
use ddst_program::translation::Role;
use ddst_program::{Line, MethodId};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// One such advice, at one place.
pub struct Omission {
    pub advice: AdviceName,
    /// The line of the call that went without it. `None` if it is the advice itself that is at fault.
    pub call: Option<Line>,
    pub words: String,
}

/// What a run's advice should have done, as far as the class files say.
pub struct Expectations<'a> {
    representation: &'a Representation<'a>,
    applied: FxHashSet<MethodId>,
    /// The user's methods that have an annotation which asks for advice, or that an aspect's advice matches.
    at_methods: BTreeMap<MethodId, Vec<(Advice<'a>, bool)>>,
    /// The user's advice that is woven nowhere, each with whether its pointcut surely matches the execution of none of those.
    unapplied: Vec<(aspectj::AdviceInfo<'a>, bool)>,
}

impl<'a> Expectations<'a> {
    pub fn of(representation: &'a Representation<'a>) -> Self {
        let Representation { program, aspects, .. } = *representation;
        let is_own = |class| {
            program.provenance_of(class) == Provenance::Own
                && !aspectj::proxies::is_generated(&program.class(class).name)
        };
        let classes = program.classes.indices().filter(|&class| is_own(class) && !aspects.is_aspect(class));
        let is_plain = |&method: &MethodId| {
            let member = program.member(method);
            !member.name.starts_with('<')
                && !member.access.has(ddst_bytecode::Access::SYNTHETIC | ddst_bytecode::Access::ABSTRACT)
        };
        let methods = Vec::from_iter(classes.flat_map(|class| program.methods_of(class)).filter(is_plain));
        let (applied, mut at_methods) = (aspectj::applied_advice(program, aspects), BTreeMap::<_, Vec<_>>::new());
        let mut unapplied = Vec::new();
        for advice in
            aspects.all_advice(program).filter(|advice| program.provenance_of(advice.aspect) != Provenance::Library)
        {
            let (is_asked_for, mut matches_none) = (aspects.names_annotation_of_method(program, advice), true);
            for &method in methods.iter().filter(|_| is_asked_for || !applied.contains(&advice.method)) {
                let verdict = Verdict::of(program, aspects, advice, MethodShadow::Execution(method));
                matches_none &= matches!(verdict, Verdict::Never(_));
                if matches!(verdict, Verdict::Always | Verdict::Tested(_)) {
                    at_methods.entry(method).or_default().push((Advice::OfAspect(advice), is_asked_for));
                }
            }
            unapplied.extend((!applied.contains(&advice.method)).then_some((advice, matches_none)));
        }
        // Spring's own aspects do the interceptors' work in a woven class.
        let has_spring = aspectj::proxies::has_container(program);
        let is_unwoven =
            |&&method: &&MethodId| has_spring && !aspectj::declarations::is_woven(program.class(program.owner(method)));
        for (&method, known) in methods
            .iter()
            .filter(is_unwoven)
            .flat_map(|method| KnownInterceptor::all().iter().map(move |it| (method, it)))
        {
            if known.request_at(program, method).is_some_and(|request| request.method.is_some()) {
                at_methods.entry(method).or_default().push((Advice::Known(known), true));
            }
        }
        Expectations { representation, applied, at_methods, unapplied }
    }

    /// Whether [`Expectations::omissions`] can find any, and so is worth a census.
    pub fn are_open(&self) -> bool {
        !self.unapplied.is_empty() || self.at_methods.values().flatten().any(|expected| !self.is_woven_at(expected.0))
    }

    fn is_woven_at(&self, advice: Advice<'_>) -> bool {
        matches!(advice, Advice::OfAspect(advice) if self.applied.contains(&advice.method) && self.representation.aspects.is_configured(self.representation.program, advice.aspect).is_none())
    }

    pub fn wants(&self, call: Call) -> bool {
        self.at_methods.contains_key(&call.method)
    }

    pub fn omissions(&self, census: &Census) -> Vec<Omission> {
        let representation @ &Representation { program, aspects, .. } = self.representation;
        let (examiner, mut omissions) = (Examiner { representation, census, applied: &self.applied }, Vec::new());
        let name_of = |advice| aspectj::advice_name(program, aspects, advice);
        let title = |name: &AdviceName| {
            name.location.as_ref().map_or(name.member.clone(), |at| format!("the {} advice at {at}", name.kind))
        };
        let mut explained = FxHashSet::default();
        for call in census.visits.keys().filter(|call| representation.translation(call.method).role == Role::Plain) {
            for &(advice, is_asked_for) in self.at_methods.get(&call.method).into_iter().flatten() {
                let (name, idle) = match advice {
                    Advice::OfAspect(advice) => {
                        (name_of(advice.method), Some(advice.method).filter(|it| !census.entered_advice.contains(it)))
                    }
                    Advice::Known(known) => {
                        (known.request_at(program, call.method).map(|it| aspectj::annotation_name(it.annotation)), None)
                    }
                    Advice::Interceptor(_) => (None, None),
                };
                let subject = Subject { method: call.method, from: call.from, call: None };
                let is_omission = |reason| {
                    matches!(
                        reason,
                        Reason::SelfInvocation | Reason::NotProxied | Reason::NotRegistered | Reason::NotWoven
                    )
                };
                // Without a remedy, as for a call with `super`, all is as it should be.
                let misses = examiner.examine(advice, subject).misses.into_iter();
                let missed = misses.filter(|miss| is_omission(miss.reason) && miss.remedy.is_some()).min();
                // Of an advice that no annotation asks for, one example is enough, and only if it never ran.
                let Some((advice, missed)) =
                    name.zip(missed).filter(|_| is_asked_for || idle.is_some_and(|idle| explained.insert(idle)))
                else {
                    continue;
                };
                let is_of_call = missed.count > 0;
                let from = call
                    .from
                    .filter(|_| is_of_call)
                    .map(|line| format!(", called at {},", representation.location(line)))
                    .unwrap_or_default();
                let member = &representation.translation(call.method).member;
                let words = format!("{member}{from} ran without {}: {}", title(&advice), missed.explanation);
                omissions.push(Omission { advice, call: call.from.filter(|_| is_of_call), words });
            }
        }
        for &(advice, matches_none) in self.unapplied.iter().filter(|it| !census.entered_advice.contains(&it.0.method))
        {
            let is_expected = || {
                self.at_methods
                    .values()
                    .flatten()
                    .any(|it| matches!(it.0, Advice::OfAspect(other) if other.method == advice.method))
            };
            if let Some(name) =
                name_of(advice.method).filter(|_| if examiner.is_woven(advice) { !is_expected() } else { matches_none })
            {
                let verb =
                    if examiner.is_woven(advice) && !matches_none { "is woven nowhere" } else { "matches nothing" };
                let words = format!("{} {verb} in the classes of this run: {}", title(&name), name.pointcut);
                omissions.push(Omission { advice: name, call: None, words });
            }
        }
        omissions.sort_by(|one, other| one.words.cmp(&other.words));
        omissions.dedup_by(|one, other| one.words == other.words);
        omissions
    }
}
