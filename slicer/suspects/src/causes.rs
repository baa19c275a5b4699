//! Decides whether some failures have one cause or several.
//!
//! Unrelated failures still share lines, such as those of a common set-up. But many passing tests depend on those too,
//! and a faulty line rarely lets so many pass. So the two explanations are compared by how likely each makes the outcomes
//! that were seen:
//!
//! ```text
//! line            failures   passing tests      as the one cause    as one of two causes
//! deposit         A B C D    20                 very unlikely
//! withdraw        A B C      1                  impossible          likely, for A B C
//! interest              D    2                  impossible          likely, for D
//! ```

use crate::evidence::{Evidence, LineEvidence};
use ddst_answer::Provenance;
use fixedbitset::FixedBitSet;
use indexmap::IndexMap;

/// How likely one more fault is, before any test has been looked at.
const ANOTHER_FAULT: f64 = 0.15;
/// How likely a line that a failure ran is to be its cause, if it is not in its slice, against one that is.
const OUTSIDE_SLICE: f64 = 0.1;
/// Of the sets of failures that share a line, only so many of the likeliest are tried as a group.
const MAX_TRIED: usize = 32;

/// The likeliest way to divide some failures in two.
pub struct Split {
    pub parts: [FixedBitSet; 2],
    /// How likely it is that they have different causes, from 0 to 1.
    pub probability: f64,
}

/// This weighs explanations of a run's failures. All its likelihoods are logarithms.
pub struct Causes<'a> {
    lines: Vec<&'a LineEvidence>,
    /// The logarithms of the factorials.
    factorials: Vec<f64>,
    /// For each failure, the likelihood that it has a cause of its own.
    alone: Vec<f64>,
}

impl<'a> Causes<'a> {
    pub fn of(evidence: &'a Evidence) -> Self {
        let is_involved = |line: &&LineEvidence| !line.ran.failed.is_clear() || !line.relevant.failed.is_clear();
        let lines =
            evidence.lines.values().filter(|line| line.origin != Provenance::Test).filter(is_involved).collect();
        let tests = evidence.failures.len() + evidence.passed as usize;
        let factorials = (0..tests + 2).scan(0.0, |sum, factor| {
            *sum += (factor.max(1) as f64).ln();
            Some(*sum)
        });
        let mut causes = Causes { lines, factorials: factorials.collect(), alone: Vec::new() };
        let alone = (0..evidence.failures.len()).map(|failure| causes.of_one_cause(&FixedBitSet::from_iter([failure])));
        causes.alone = alone.collect();
        causes
    }

    /// `None` if no line sets some of them apart.
    pub fn split(&self, failures: &FixedBitSet) -> Option<Split> {
        // For each set of failures that shares a line, how much better that explains them than a cause for each.
        let mut gains: IndexMap<FixedBitSet, f64> = IndexMap::new();
        for line in &self.lines {
            let shared = FixedBitSet::from_iter(line.relevant.failed.intersection(failures));
            if !shared.is_clear() && !failures.is_subset(&shared) {
                let gain = self.of_line(line, &shared) - self.of_own_causes(&shared);
                gains.entry(shared).and_modify(|known| *known = known.max(gain)).or_insert(gain);
            }
        }
        gains.sort_by(|_, one, _, other| other.total_cmp(one));
        let of_split = |(part, _): (FixedBitSet, f64)| {
            let rest = FixedBitSet::from_iter(failures.difference(&part));
            let likelihood =
                ANOTHER_FAULT.ln() + self.of_one_cause(&part) + self.of_one_cause(&rest).max(self.of_own_causes(&rest));
            ([part, rest], likelihood)
        };
        let mut splits: Vec<([FixedBitSet; 2], f64)> = Vec::new();
        for (parts, likelihood) in gains.into_iter().take(MAX_TRIED).map(of_split) {
            match splits.iter_mut().find(|(known, _)| known[0] == parts[1]) {
                Some(mirrored) if mirrored.1 < likelihood => *mirrored = (parts, likelihood),
                Some(_) => {}
                None => splits.push((parts, likelihood)),
            }
        }
        // Every way to divide them speaks for two faults, and twice, since either fault may be behind either part.
        let of_one_cause = self.of_one_cause(failures);
        let odds: f64 = splits.iter().map(|(_, likelihood)| 2.0 * (likelihood - of_one_cause).exp()).sum();
        let (parts, _) = splits.into_iter().max_by(|one, other| one.1.total_cmp(&other.1))?;
        Some(Split { parts, probability: 1.0 - 1.0 / (1.0 + odds) })
    }

    fn of_own_causes(&self, failures: &FixedBitSet) -> f64 {
        failures.ones().map(|failure| self.alone[failure] + ANOTHER_FAULT.ln()).sum::<f64>() - ANOTHER_FAULT.ln()
    }

    /// That some one line has caused them all. Each line is as likely beforehand.
    fn of_one_cause(&self, failures: &FixedBitSet) -> f64 {
        let each = Vec::from_iter(self.lines.iter().map(|line| self.of_line(line, failures)));
        // Failures that share no line can still have one cause, such as an advice that did not run.
        let highest = each.iter().copied().fold(f64::MIN_POSITIVE.ln(), f64::max);
        let sum: f64 = each.iter().map(|likelihood| (likelihood - highest).exp()).sum();
        highest + (sum.max(1.0) / self.lines.len().max(1) as f64).ln()
    }

    /// That these tests fail and the others that used the line pass, if the line fails any share of its tests alike.
    fn of_line(&self, line: &LineEvidence, failures: &FixedBitSet) -> f64 {
        let (prior, passed) = match () {
            _ if failures.is_subset(&line.relevant.failed) => (1.0, line.relevant.passed),
            _ if failures.is_subset(&line.ran.failed) => (OUTSIDE_SLICE, line.ran.passed),
            _ => return f64::NEG_INFINITY,
        };
        let ways = line.outcomes.values().filter(|way| failures.is_subset(&way.failed));
        let (failed, passed) = (failures.count_ones(..), ways.map(|way| way.passed).fold(passed, u64::min) as usize);
        let factorial = |of: usize| self.factorials[of.min(self.factorials.len() - 1)];
        f64::ln(prior) + factorial(failed) + factorial(passed) - factorial(failed + passed + 1)
    }
}
