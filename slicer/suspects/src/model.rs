//! Turns the evidence on one line into a score: a weighted sum of features, in the manner of a logistic regression.
//!
//! A line's share of the suspicion is `exp(score)`, divided by the sum of that over all lines. `scripts/bench faults fit`
//! finds the weights from the tuning half of the benchmark.

use crate::evidence::{Evidence, LineEvidence, Spectrum};
use ddst_answer::{LineKind, Location, Provenance};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// A changed line is taken to be twenty times as likely to be at fault. The benchmark has no history to fit this to.
const CHANGED: f64 = 3.0;
/// The same goes for a call that went without its advice, and for an advice that cannot run.
const OMISSION: f64 = 3.0;
/// A test's lines are in the slice of its own failure alone, which would put them first. That is taken back.
const IN_TEST: f64 = -3.0;

/// The failures that lines are being scored for, with what is true of all the lines together.
pub struct Case<'a> {
    pub failures: &'a FixedBitSet,
    count: f64,
    /// The highest [`Case::coverage`] of any line.
    best_coverage: f64,
    /// For each test class, by [`class_name`], how many of the failures are its own.
    test_classes: FxHashMap<String, usize>,
}

/// One line, as seen from a [`Case`].
pub struct View<'a, 'e> {
    case: &'a Case<'a>,
    pub location: &'e Location,
    pub line: &'e LineEvidence,
    /// The next line of its method that has to do with the failures.
    next: Option<&'e LineEvidence>,
}

/// A feature's name, its weight, and how it is worked out.
type Feature = (&'static str, f64, fn(&View<'_, '_>) -> f64);

const FEATURES: &[Feature] = &[
    // Which of the failures have to do with the line.
    ("ran_share", 0.80, |it| it.share(&it.line.ran)),
    ("ran_all", 1.92, |it| flag(it.share(&it.line.ran) == 1.0)),
    ("relevant_share", 0.62, |it| it.share(&it.line.relevant)),
    ("relevant_all", 1.79, |it| flag(it.share(&it.line.relevant) == 1.0)),
    ("data_share", 0.54, |it| it.share(&it.line.data)),
    ("only_skipped", -0.67, |it| {
        flag(it.line.shape.branches) * (it.share(&it.line.relevant) - it.share(&it.line.sliced))
    }),
    // How many passing tests speak for it. One that only ran the line says less than one that depended on it.
    ("ochiai", 0.42, |it| it.case.ochiai(&it.line.ran)),
    ("outcome_of_best", 1.53, |it| it.case.coverage(it.line) / it.case.best_coverage),
    ("ran_passed", 0.57, |it| logarithm(it.line.ran.passed)),
    ("outcome_passed", -0.83, |it| logarithm(it.fewest_passed())),
    ("relevant_passed", -0.23, |it| logarithm(it.line.relevant.passed)),
    ("sliced_passed", -0.18, |it| logarithm(it.line.sliced.passed)),
    // A branch looks as bad as the arm that it leads into, and the fault is more often in the arm.
    ("next_is_worse", -2.38, |it| {
        it.next.map_or(0.0, |next| (it.case.ochiai(&next.ran) - it.case.ochiai(&it.line.ran)).max(0.0))
    }),
    ("held", -0.52, |it| flag(it.line.has_held)),
    ("unvouched", 0.82, |it| flag(it.line.has_unvouched_occurrence)),
    // How near it is to the failure.
    ("distance", -0.10, |it| it.line.distance.map_or(0.0, |steps| logarithm(steps.into()))),
    ("lines_after", -0.28, |it| it.line.lines_after.map_or(0.0, |lines| logarithm(lines as u64))),
    ("occurrences", -0.18, |it| (it.line.occurrences as f64 / it.line.ran.failed.count_ones(..).max(1) as f64).ln_1p()),
    ("threw", 0.27, |it| flag(it.line.threw)),
    ("class_named", 1.63, |it| it.share_named_after()),
    // How much there is in it to get wrong.
    ("size", 0.26, |it| logarithm(it.line.shape.instructions as u64)),
    ("computes", 0.23, |it| flag(it.line.shape.computes)),
    ("tests_order", 0.80, |it| flag(it.line.shape.tests_order)),
    ("constant", 0.62, |it| flag(it.line.shape.has_constant)),
    ("returns", -0.52, |it| flag(it.line.shape.returns)),
    ("throws", -1.55, |it| flag(it.line.shape.throws)),
    ("stores_field", -0.19, |it| flag(it.line.shape.stores_field)),
    ("initialises", -1.07, |it| flag(it.line.shape.initialises)),
    ("pointcut", 2.79, |it| flag(it.line.kind == LineKind::Pointcut)),
    ("advice", 1.15, |it| flag(it.line.kind == LineKind::Advice)),
    // An advice that did not run in a failing test has none of the evidence above, and may be at fault for just that.
    ("idle", 1.06, |it| flag(it.is_idle())),
];

fn flag(is_so: bool) -> f64 {
    f64::from(u8::from(is_so))
}

fn logarithm(count: u64) -> f64 {
    (count as f64).ln_1p()
}

/// `cart` for `demo.Cart$Line.total` and for `demo.Cart#total`.
fn class_name(member: &str) -> String {
    let class = member.rsplit_once(['.', '#']).map_or("", |(class, _)| class);
    class.rsplit('.').next().and_then(|class| class.split('$').next()).unwrap_or_default().to_lowercase()
}

impl<'a> Case<'a> {
    pub fn new(evidence: &Evidence, failures: &'a FixedBitSet) -> Self {
        let mut test_classes = FxHashMap::default();
        failures
            .ones()
            .for_each(|failure| *test_classes.entry(class_name(&evidence.failures[failure])).or_default() += 1);
        let mut case = Case { failures, count: failures.count_ones(..) as f64, best_coverage: 0.0, test_classes };
        let product = evidence.lines.values().filter(|line| line.origin != Provenance::Test);
        case.best_coverage = product.map(|line| case.coverage(line)).fold(f64::MIN_POSITIVE, f64::max);
        case
    }

    /// The lines that have to do with these failures, in order.
    pub fn views<'e>(&'a self, evidence: &'e Evidence) -> Vec<View<'a, 'e>> {
        let is_involved = |line: &LineEvidence| line.ran.among(self.failures) + line.relevant.among(self.failures) > 0;
        let lines =
            Vec::from_iter(evidence.lines.iter().filter(|(_, line)| is_involved(line) || line.is_declaration()));
        let view = |(position, &(location, line)): (usize, &(&'e Location, &'e LineEvidence))| {
            let next = lines.get(position + 1).map(|next| next.1).filter(|next| next.member == line.member);
            View { case: self, location, line, next }
        };
        lines.iter().enumerate().map(view).collect()
    }

    /// The Ochiai coefficient: 1 if the spectrum holds all the failures and no passing test.
    pub fn ochiai(&self, spectrum: &Spectrum) -> f64 {
        let failed = spectrum.among(self.failures) as f64;
        if failed == 0.0 { 0.0 } else { failed / (self.count * (failed + spectrum.passed as f64)).sqrt() }
    }

    /// The coefficient of the line, or of the way of one of its branches that goes best with the failures.
    fn coverage(&self, line: &LineEvidence) -> f64 {
        line.outcomes.values().chain([&line.ran]).map(|spectrum| self.ochiai(spectrum)).fold(0.0, f64::max)
    }
}

impl View<'_, '_> {
    pub fn score(&self) -> f64 {
        let sum: f64 = FEATURES.iter().map(|(_, weight, feature)| weight * feature(self)).sum();
        sum + CHANGED * flag(self.line.is_changed)
            + OMISSION * flag(self.line.omission.is_some())
            + IN_TEST * flag(self.line.origin == Provenance::Test)
    }

    /// For fitting the weights.
    pub fn log_features(&self) {
        let named = FEATURES.iter().map(|(name, _, feature)| format!("{name}={:.5}", feature(self)));
        log::debug!("features of {}: {}", self.location, Vec::from_iter(named).join(" "));
    }

    fn share(&self, spectrum: &Spectrum) -> f64 {
        spectrum.among(self.case.failures) as f64 / self.case.count
    }

    /// The fewest passing tests that went a way that all the line's failing tests went.
    fn fewest_passed(&self) -> u64 {
        let (line, failures) = (self.line, self.case.failures);
        let shared = line.outcomes.values().filter(|outcome| outcome.among(failures) == line.ran.among(failures));
        shared.chain([&line.ran]).map(|spectrum| spectrum.passed).min().unwrap_or(0)
    }

    /// The share of the failures that are in a class named after the line's, as `CartTest` is after `Cart`.
    fn share_named_after(&self) -> f64 {
        let class = class_name(&self.line.member);
        let named = self.case.test_classes.iter().filter(|(test, _)| test.contains(&class));
        named.map(|(_, &failures)| failures).sum::<usize>() as f64 / self.case.count
    }

    /// Whether it declares an advice, or a pointcut of one, that ran in none of the failing tests.
    fn is_idle(&self) -> bool {
        self.line.is_declaration() && self.line.ran.among(self.case.failures) == 0
    }
}
