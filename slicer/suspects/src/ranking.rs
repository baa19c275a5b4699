//! Groups the failures by the suspects that they share, and puts the suspects of all groups in one order.

use crate::causes::Causes;
use crate::evidence::{Evidence, LineEvidence, Spectrum};
use crate::model::{Case, View};
use crate::reasons::reasons;
use ddst_answer::{FailureGroup, Location, Provenance, Suspect, Suspects, TestCounts, construct};
use fixedbitset::FixedBitSet;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Failures are divided no more often than this.
const MAX_SPLITS: usize = 24;
/// Failures that are less likely than this to be a group are not divided further.
const NEGLIGIBLE: f64 = 0.05;

/// Failures that are more likely than this to have several causes are shown as several groups. Dividing them wrongly
/// costs the reader a line, while joining them wrongly hides a fault.
const SHOWN_APART: f64 = 0.2;

/// Lines with their shares of the suspicion, the greatest first.
type Shares<'a> = Vec<(&'a Location, &'a LineEvidence, f64)>;

/// Every line that has to do with a failure, the most suspect first. `gaps` say why the evidence may be incomplete.
pub fn rank(evidence: &Evidence, gaps: Vec<String>) -> Suspects {
    let all: FixedBitSet = (0..evidence.failures.len()).collect();
    if log::log_enabled!(log::Level::Debug) {
        let case = Case::new(evidence, &all);
        case.views(evidence).iter().filter(|view| view.line.origin != Provenance::Test).for_each(View::log_features);
    }
    let mut ranker =
        Ranker { evidence, causes: Causes::of(evidence), scores: BTreeMap::new(), groups: Vec::new(), splits: 0 };
    if !all.is_clear() {
        ranker.add(all.clone(), 1.0, true);
    }
    let Ranker { scores, mut groups, .. } = ranker;
    groups.sort_by_key(|(failures, _)| Reverse(failures.count_ones(..)));
    let mut best_groups: BTreeMap<&Location, (f64, usize)> = BTreeMap::new();
    for (group, (_, shares)) in groups.iter().enumerate() {
        for &(location, _, share) in shares {
            let known = best_groups.entry(location).or_insert((share, group));
            *known = if share > known.0 { (share, group) } else { *known };
        }
    }
    let counts = |it: &Spectrum| construct!(TestCounts { failed: it.failed.count_ones(..) as u64, passed: it.passed });
    let suspect = |(location, score): (&Location, f64)| {
        let line = &evidence.lines[location];
        construct!(Suspect {
            values: Vec::new(),
            values_from: None,
            location: location.clone(),
            kind: line.kind,
            member: line.member.clone(),
            origin: line.origin,
            score: score.min(1.0),
            reasons: reasons(evidence, line),
            group: best_groups.get(location).map_or(0, |best| best.1),
            ran_in: counts(&line.ran),
            in_slices_of: counts(&line.relevant),
        })
    };
    let mut suspects: Vec<Suspect> = scores.into_iter().map(suspect).collect();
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

/// The scores and the groups in the making.
struct Ranker<'a> {
    evidence: &'a Evidence,
    causes: Causes<'a>,
    scores: BTreeMap<&'a Location, f64>,
    groups: Vec<(FixedBitSet, Shares<'a>)>,
    splits: usize,
}

impl Ranker<'_> {
    /// Scores the lines for these failures, both as having one cause and as having several, each as far as that is
    /// likely. If they are `reported`, one of the two gives their groups.
    fn add(&mut self, failures: FixedBitSet, probability: f64, is_reported: bool) {
        let may_split = self.splits < MAX_SPLITS && (is_reported || probability > NEGLIGIBLE);
        let split = may_split.then(|| self.causes.split(&failures)).flatten();
        let of_split = split.as_ref().map_or(0.0, |split| split.probability);
        // A fault that breaks few tests must still be found, so a group's weight grows more slowly than its size.
        let size = failures.count_ones(..) as f64 / self.evidence.failures.len() as f64;
        let (weight, shares) = (probability * (1.0 - of_split) * size.sqrt(), shares(self.evidence, &failures));
        shares.iter().for_each(|&(location, _, share)| *self.scores.entry(location).or_default() += weight * share);
        self.groups.extend((is_reported && of_split <= SHOWN_APART).then_some((failures, shares)));
        self.splits += usize::from(split.is_some());
        for part in split.into_iter().flat_map(|split| split.parts) {
            self.add(part, probability * of_split, is_reported && of_split > SHOWN_APART);
        }
    }
}

fn shares<'a>(evidence: &'a Evidence, failures: &FixedBitSet) -> Shares<'a> {
    let case = Case::new(evidence, failures);
    let mut shares: Shares<'a> =
        case.views(evidence).iter().map(|it| (it.location, it.line, it.score().exp())).collect();
    // The test itself is suspected only if it has been changed, or if it ran no other code of the user's.
    if shares.iter().any(|(_, line, _)| line.origin != Provenance::Test) {
        shares.retain(|(_, line, _)| line.origin != Provenance::Test || line.is_changed);
    }
    let sum: f64 = shares.iter().map(|share| share.2).sum();
    shares.iter_mut().for_each(|share| share.2 /= sum);
    shares.sort_by(|one, other| other.2.total_cmp(&one.2));
    shares
}
