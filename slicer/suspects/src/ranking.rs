//! Groups the failures by the suspects that they share, and puts the suspects of all groups in one order.

use crate::evidence::{Evidence, LineEvidence, Spectrum};
use crate::model::Case;
use crate::reasons::reasons;
use ddst_answer::{FailureGroup, Location, Provenance, Suspect, Suspects, TestCounts, construct};
use fixedbitset::FixedBitSet;
use std::collections::BTreeMap;

/// Further failures all go into one last group.
const MAX_GROUPS: usize = 12;

/// Lines with their shares of the suspicion, the greatest first.
type Shares<'a> = Vec<(&'a Location, &'a LineEvidence, f64)>;

/// Every line that has to do with a failure, the most suspect first. `gaps` say why the evidence may be incomplete.
pub fn rank(evidence: &Evidence, gaps: Vec<String>) -> Suspects {
    let all: FixedBitSet = (0..evidence.failures.len()).collect();
    if log::log_enabled!(log::Level::Debug) {
        let case = Case::new(evidence, &all);
        let product = shares(evidence, &all).into_iter().filter(|(_, line, _)| line.origin != Provenance::Test);
        product.for_each(|(location, line, _)| case.log_features(location, line));
    }
    let groups = groups(evidence, all.clone());
    let mut best: BTreeMap<&Location, (f64, usize)> = BTreeMap::new();
    for (group, (failures, shares)) in groups.iter().enumerate() {
        // A fault that breaks few tests must still be found, so a group's weight grows more slowly than its size.
        let weight = (failures.count_ones(..) as f64 / all.len() as f64).sqrt();
        for &(location, _, share) in shares {
            let known = best.entry(location).or_insert((0.0, group));
            *known = if weight * share > known.0 { (weight * share, group) } else { *known };
        }
    }
    let counts = |it: &Spectrum| construct!(TestCounts { failed: it.failed.count_ones(..) as u64, passed: it.passed });
    let suspect = |(location, (score, group)): (&Location, (f64, usize))| {
        let line = &evidence.lines[location];
        construct!(Suspect {
            location: location.clone(),
            kind: line.kind,
            member: line.member.clone(),
            origin: line.origin,
            score,
            reasons: reasons(evidence, line),
            group,
            ran_in: counts(&line.ran),
            in_slices_of: counts(&line.relevant),
        })
    };
    let mut suspects: Vec<Suspect> = best.into_iter().map(suspect).collect();
    suspects.sort_by(|one, other| other.score.total_cmp(&one.score));
    let group = |(failures, shares): &(FixedBitSet, Shares<'_>)| {
        construct!(FailureGroup {
            failures: failures.ones().map(|failure| evidence.failures[failure].clone()).collect(),
            suspect: shares.first().map(|first| first.0.clone()),
        })
    };
    construct!(Suspects {
        suspects,
        groups: groups.iter().map(group).collect(),
        tests: construct!(TestCounts { failed: all.len() as u64, passed: evidence.passed }),
        complete: gaps.is_empty(),
        warnings: gaps,
    })
}

/// The first suspect for all the failures takes those that it can explain. The rest are then ranked by themselves.
fn groups(evidence: &Evidence, mut unexplained: FixedBitSet) -> Vec<(FixedBitSet, Shares<'_>)> {
    let mut groups = Vec::new();
    while !unexplained.is_clear() {
        let mut shares = shares(evidence, &unexplained);
        let explained = shares.first().map(|(_, line, _)| &(&line.relevant.failed | &line.ran.failed) & &unexplained);
        let explained = explained.filter(|explained| !explained.is_clear() && groups.len() + 1 < MAX_GROUPS);
        let explained = explained.unwrap_or_else(|| unexplained.clone());
        unexplained.difference_with(&explained);
        if !unexplained.is_clear() {
            shares = self::shares(evidence, &explained);
        }
        groups.push((explained, shares));
    }
    groups
}

fn shares<'a>(evidence: &'a Evidence, failures: &FixedBitSet) -> Shares<'a> {
    let case = Case::new(evidence, failures);
    let scored =
        evidence.lines.iter().filter_map(|(location, line)| Some((location, line, case.score(line)?)));
    let mut shares: Shares<'a> = scored.map(|(location, line, score)| (location, line, score.exp())).collect();
    // The test itself is suspected only if it has been changed, or if it ran no other code of the user's.
    if shares.iter().any(|(_, line, _)| line.origin != Provenance::Test) {
        shares.retain(|(_, line, _)| line.origin != Provenance::Test || line.is_changed);
    }
    let sum: f64 = shares.iter().map(|share| share.2).sum();
    shares.iter_mut().for_each(|share| share.2 /= sum);
    shares.sort_by(|one, other| other.2.total_cmp(&one.2));
    shares
}
