//! What each advice did to the program in a run.

mod influence;
mod observer;

use crate::Run;
use ddst_answer::{AdviceEffects, AdviceReport, AdviceSite, Level, Shadow, construct};
use ddst_aspectj as aspectj;
use observer::{ApplicationKey, Observer};
use std::collections::{BTreeMap, BTreeSet};

impl Run {
    /// For each advice: where it ran, what it changed, and what that went on to affect.
    pub fn advice(&self) -> AdviceReport {
        let representation = self.represent(Level::Source);
        let (seen, summary) = self.replay(&representation, |replay| replay.run(Observer::new(self, &representation)));
        let name = |method| aspectj::advice_name(&self.program, &self.aspects, method);
        let mut warnings: BTreeSet<String> = summary
            .templates
            .iter()
            .filter_map(|template| representation.translation(template.method).doubt.clone())
            .collect();

        let mut sites: BTreeMap<_, BTreeMap<Shadow, (u64, u64)>> = BTreeMap::new();
        for (&ApplicationKey { method, id }, counts) in &seen.applications {
            let application = &representation.translation(method).applications[id];
            warnings.extend(application.doubt.clone());
            if let Some((advice, (shadow, _))) = application.advice.zip(counts.shadow.clone()) {
                let (runs, residue_failures) = sites.entry(advice).or_default().entry(shadow).or_default();
                *runs += counts.runs;
                *residue_failures += counts.tests.saturating_sub(counts.runs);
            }
        }
        let deeds_of = |advice: &_| seen.effects_of(*advice, &summary.templates).deeds;
        let has_changed = sites.keys().map(deeds_of).any(|deeds| deeds.changed_argument + deeds.changed_result > 0);
        let found = (has_changed && self.has_values())
            .then(|| self.replay(&representation, ddst_values::questions::advice_changes));
        let (mut changes, doubts) = found.map(|found| (found.answer, found.warnings)).unwrap_or_default();
        warnings.extend(doubts);
        let declared = self.aspects.all().flat_map(|(aspect, _)| self.aspects.advice_in(&self.program, aspect));
        let effects = declared
            .filter(|advice| self.program.classes[advice.aspect].original == advice.aspect)
            .filter_map(|advice| {
                let observed = seen.effects_of(advice.method, &summary.templates);
                let sites = sites.remove(&advice.method).unwrap_or_default();
                Some(construct!(AdviceEffects {
                    advice: name(advice.method)?,
                    sites: sites
                        .into_iter()
                        .map(|(shadow, (runs, residue_failures))| construct!(AdviceSite {
                            shadow,
                            runs,
                            residue_failures
                        }))
                        .collect(),
                    deeds: observed.deeds,
                    changes: changes.remove(&advice.method).unwrap_or_default(),
                    changed_fields: observed.changed_fields.into_iter().collect(),
                    affected_lines: observed.affected_lines.into_iter().collect(),
                    affected_advice: observed
                        .affected_advice
                        .into_iter()
                        .filter_map(name)
                        .collect::<BTreeSet<_>>()
                        .into_iter()
                        .collect(),
                }))
            });
        let mut advice: Vec<AdviceEffects> = effects.collect();
        advice.sort_by(|a, b| a.advice.cmp(&b.advice));
        let gaps = self.gaps(&summary);
        construct!(AdviceReport {
            advice,
            complete: gaps.is_empty(),
            warnings: gaps.into_iter().chain(self.unreadable_aspects()).chain(warnings).collect(),
        })
    }
}
