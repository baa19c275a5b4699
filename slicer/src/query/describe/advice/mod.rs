//! What each advice did to the program in a run, and why some did not run.

mod at_line;
mod census;
mod influence;
mod nesting;
mod observer;
mod reasons;
mod warnings;
mod window;

pub(in crate::query) use warnings::Omission;

use super::info::Numbering;
use crate::query::Analysis;
use crate::{Error, Run};
use census::{Call, Census, Counter};
use ddst_answer::{
    AdviceEffects, AdviceReport, AdviceSite, Level, Location, Provenance, Shadow, SwallowedException, construct,
};
use ddst_aspectj::proxies::Interceptor;
use ddst_aspectj::{self as aspectj, Representation};
use ddst_program::{MethodId, Program};
use ddst_replay::Summary;
use indexmap::IndexSet;
use observer::{ApplicationKey, Observer};
use std::collections::{BTreeMap, BTreeSet};
use warnings::Expectations;
use window::Window;

/// For each advice and shadow, how often it ran and how often its residue failed.
type Sites = BTreeMap<MethodId, BTreeMap<Shadow, (u64, u64)>>;

fn is_own(program: &Program, method: MethodId) -> bool {
    program.provenance_of(program.owner(method)) != Provenance::Library
}

/// The advice of the user's aspects, and their interceptors.
fn own_advice(Representation { program, aspects, .. }: &Representation<'_>) -> Vec<MethodId> {
    let own = program.classes.indices().filter(|&class| program.provenance_of(class) != Provenance::Library);
    let interceptors =
        own.flat_map(|class| program.methods_of(class)).filter(|&it| Interceptor::at(program, it).is_some());
    aspects
        .all_advice(program)
        .map(|advice| advice.method)
        .filter(|&it| is_own(program, it))
        .chain(interceptors)
        .collect()
}

impl Run {
    /// For each advice: where it ran, what it changed, and what that went on to affect.
    pub fn advice(&self) -> AdviceReport {
        self.advice_within(&Window::default())
    }

    /// The same, for the advice that ran in a test or affected it. `test` is as for [`Query::test`](crate::Query::test).
    pub fn advice_in_test(&self, test: &str) -> Result<AdviceReport, Error> {
        Ok(self.advice_within(&self.window_of(Some(test))?))
    }

    pub(crate) fn may_have_advice(&self) -> bool {
        !self.aspects.all_and_idle().is_empty()
            || aspectj::proxies::are_in(&self.program)
            || aspectj::proxies::has_container(&self.program)
    }

    fn window_of(&self, test: Option<&str>) -> Result<Window, Error> {
        test.map_or(Ok(Window::default()), |test| {
            self.outline(Numbering::Plain, |resolver| resolver.tests_named(test).map(Window::of_tests))
        })
    }

    fn census_unchecked(
        &self,
        representation: &Representation<'_>,
        window: &Window,
        is_wanted: &dyn Fn(Call) -> bool,
    ) -> (Census, Summary) {
        let (counter, summary) =
            self.replay(representation, |replay| replay.run(Counter::new(representation, window, is_wanted)));
        (counter.finish(), summary)
    }

    fn census(
        &self,
        representation: &Representation<'_>,
        window: &Window,
        is_wanted: &dyn Fn(Call) -> bool,
    ) -> Result<(Census, Summary), Error> {
        let taken = self.census_unchecked(representation, window, is_wanted);
        self.check_unchanged().map(|()| taken)
    }

    fn advice_within(&self, window: &Window) -> AdviceReport {
        let (program, representation) = (&self.program, self.represent(Level::Source));
        let (seen, summary) =
            self.replay(&representation, |replay| replay.run(Observer::new(self, &representation, window)));
        let name = |method| aspectj::advice_name(program, &self.aspects, method);
        let mut warnings: BTreeSet<String> = summary
            .templates
            .iter()
            .filter_map(|template| representation.translation(template.method).doubt.clone())
            .collect();
        let mut sites = self.sites(&seen, &representation, &mut warnings);
        let expectations = Expectations::of(&representation);
        if expectations.are_open() {
            let (census, _) = self.census_unchecked(&representation, window, &|call| expectations.wants(call));
            let omissions = expectations.omissions(&census).into_iter();
            warnings.extend(omissions.map(|omission| omission.words));
        }

        let deeds_of = |advice: &_| seen.effects_of(*advice, &summary.templates).deeds;
        let has_changed = sites.keys().map(deeds_of).any(|deeds| deeds.changed_argument + deeds.changed_result > 0);
        let is_counted = |node| window.holds(node);
        let found = (has_changed && self.has_values()).then(|| {
            self.replay(&representation, |replay| ddst_values::questions::advice_changes(replay, &is_counted))
        });
        let (mut changes, doubts) = found.map(|found| (found.answer, found.warnings)).unwrap_or_default();
        warnings.extend(doubts);

        // A library's interceptors are plumbing, unless an annotation stands for them or they ran at the user's methods.
        let is_of_interest = |advice: MethodId, method: Option<MethodId>| {
            Interceptor::at(program, advice).is_some_and(|it| it.known.is_some())
                || method.is_some_and(|it| is_own(program, it))
        };
        let intercepting = seen.interceptions.keys().filter(|key| is_of_interest(key.0, key.1)).map(|key| key.0);
        let declared = self.aspects.all_advice(program).map(|advice| advice.method);
        let listed = BTreeSet::from_iter(declared.chain(own_advice(&representation)).chain(intercepting));
        let files =
            BTreeMap::from_iter(program.files.iter_enumerated().map(|(file, name)| (name, program.provenance(file))));
        let is_of_library = |location: &Location| files.get(&location.file) == Some(&Provenance::Library);
        let effects = listed.iter().filter_map(|&advice| {
            let observed = seen.effects_of(advice, &summary.templates);
            let site = |(shadow, (runs, residue_failures))| construct!(AdviceSite { shadow, runs, residue_failures });
            let mut sites = Vec::from_iter(sites.remove(&advice).unwrap_or_default().into_iter().map(site));
            let mut affected_lines = Vec::from_iter(observed.affected_lines);
            sites.sort_by_key(|site| is_of_library(&site.shadow.location));
            affected_lines.sort_by_key(is_of_library);
            (window.is_whole_run() || !sites.is_empty() || !affected_lines.is_empty()).then_some(())?;
            let swallowed = |((class, thrown_at), count)| construct!(SwallowedException { class, thrown_at, count });
            let affected_advice = observed.affected_advice.intersection(&listed).filter_map(|&other| name(other));
            Some(construct!(AdviceEffects {
                advice: name(advice)?,
                sites,
                deeds: observed.deeds,
                changes: changes.remove(&advice).unwrap_or_default(),
                changed_fields: Vec::from_iter(IndexSet::<_>::from_iter(
                    observed.changed_fields.into_iter().map(|it| it.1)
                )),
                affected_lines,
                affected_advice: affected_advice.collect::<BTreeSet<_>>().into_iter().collect(),
                swallowed: observed.swallowed.into_iter().map(swallowed).collect(),
            }))
        });
        let mut advice: Vec<AdviceEffects> = effects.collect();
        advice.sort_by_cached_key(|it| (it.advice.location.as_ref().is_none_or(is_of_library), it.advice.clone()));
        let gaps = self.gaps(&summary);
        construct!(AdviceReport {
            advice,
            complete: gaps.is_empty(),
            warnings: gaps.into_iter().chain(self.unreadable_aspects()).chain(warnings).collect(),
        })
    }

    fn sites(
        &self,
        seen: &Observer<'_>,
        representation: &Representation<'_>,
        warnings: &mut BTreeSet<String>,
    ) -> Sites {
        let mut sites = Sites::new();
        for (&ApplicationKey { method, id }, counts) in seen.applications.iter().filter(|it| it.1.runs + it.1.tests > 0)
        {
            let application = &representation.translation(method).applications[id];
            warnings.extend(application.doubt.clone());
            if let Some((advice, (shadow, _))) = application.advice.zip(counts.shadow.clone()) {
                let (runs, residue_failures) = sites.entry(advice).or_default().entry(shadow).or_default();
                *runs += counts.runs;
                *residue_failures += counts.tests.saturating_sub(counts.runs);
            }
        }
        for (&(advice, method), &runs) in &seen.interceptions {
            let mut shadow = aspectj::execution_shadow(&self.program, method.unwrap_or(advice));
            if method.is_none() {
                (shadow.signature, shadow.within) = ("a method that the trace does not name".to_owned(), String::new());
            }
            sites.entry(advice).or_default().entry(shadow).or_default().0 += runs;
        }
        sites
    }
}

impl Analysis<'_> {
    /// The advice that was probably meant to run, and did not.
    pub(in crate::query) fn omissions(&self) -> Result<Vec<Omission>, Error> {
        let expectations = self.run.may_have_advice().then(|| Expectations::of(&self.representation));
        let Some(expectations) = expectations.filter(Expectations::are_open) else { return Ok(Vec::new()) };
        let (census, _) =
            self.run.census(&self.representation, &Window::default(), &|call| expectations.wants(call))?;
        Ok(expectations.omissions(&census))
    }
}
