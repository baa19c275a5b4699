//! Turns the evidence on one line into a score: a weighted sum of features, in the manner of a logistic regression.
//!
//! A line's share of the suspicion is `exp(score)`, divided by the sum of that over all lines. `scripts/bench faults fit`
//! finds the weights from the tuning half of the benchmark.

use crate::evidence::{Evidence, LineEvidence, Spectrum};
use ddst_answer::{LineKind, Location, Provenance};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

/// A changed line is taken to be twenty times as likely to be at fault. The benchmark has no history to fit this to.
const CHANGED: f64 = 3.0;
/// A test's lines are in the slice of its own failure alone, which would put them first. That is taken back.
const IN_TEST: f64 = -3.0;

/// The failures that lines are being scored for, with what is true of all the lines together.
pub struct Case<'a> {
    pub failures: &'a FixedBitSet,
    count: f64,
    /// The highest Ochiai coefficients of any line: for what ran, and for slices.
    best_coverage: f64,
    best_slice: f64,
    /// The names of the failing tests' classes and methods, in lower case.
    test_names: Vec<(String, String)>,
    /// The files that have a line in the slice of a failure.
    sliced_files: FxHashSet<&'a str>,
}

/// One line, as seen from a [`Case`].
struct View<'a> {
    case: &'a Case<'a>,
    location: &'a Location,
    line: &'a LineEvidence,
}

/// A feature's name, its weight, and how it is worked out.
type Feature = (&'static str, f64, fn(&View<'_>) -> f64);

const FEATURES: &[Feature] = &[
    ("ran_share", 1.0, |it| it.share(&it.line.ran)),
    ("relevant_share", 2.0, |it| it.share(&it.line.relevant)),
    ("sliced_share", 0.0, |it| it.share(&it.line.sliced)),
    ("data_share", 0.0, |it| it.share(&it.line.data)),
    ("ran_all", 0.0, |it| flag(it.share(&it.line.ran) == 1.0)),
    ("relevant_all", 0.0, |it| flag(it.share(&it.line.relevant) == 1.0)),
    ("ran_ochiai", 0.0, |it| it.case.ochiai(&it.line.ran)),
    ("outcome_ochiai", 2.0, |it| it.case.coverage(it.line)),
    ("relevant_ochiai", 2.0, |it| it.case.ochiai(&it.line.relevant)),
    ("sliced_ochiai", 0.0, |it| it.case.ochiai(&it.line.sliced)),
    ("data_ochiai", 0.0, |it| it.case.ochiai(&it.line.data)),
    ("outcome_of_best", 0.0, |it| it.case.coverage(it.line) / it.case.best_coverage),
    ("relevant_of_best", 0.0, |it| it.case.ochiai(&it.line.relevant) / it.case.best_slice),
    ("ran_passed", 0.0, |it| logarithm(it.line.ran.passed)),
    ("outcome_passed", 0.0, |it| logarithm(it.fewest_passed())),
    ("relevant_passed", -0.3, |it| logarithm(it.line.relevant.passed)),
    ("sliced_passed", 0.0, |it| logarithm(it.line.sliced.passed)),
    ("data_passed", 0.0, |it| logarithm(it.line.data.passed)),
    ("distance", -0.3, |it| it.line.distance.map_or(0.0, |steps| logarithm(steps.into()))),
    ("lines_after", 0.0, |it| it.line.lines_after.map_or(0.0, |lines| logarithm(lines as u64))),
    ("occurrences", 0.0, |it| (it.line.occurrences as f64 / it.line.ran.failed.count_ones(..).max(1) as f64).ln_1p()),
    ("held", 0.0, |it| flag(it.line.has_held)),
    ("unvouched", 0.0, |it| flag(it.line.has_unvouched_occurrence)),
    ("threw", 0.0, |it| flag(it.line.threw)),
    ("class_named", 0.0, |it| it.named(|(class, _), (owner, _)| class.contains(owner))),
    ("method_named", 0.0, |it| it.named(|(_, test), (_, method)| method.len() > 2 && test.contains(method))),
    ("size", 0.0, |it| logarithm(it.line.shape.instructions as u64)),
    ("branches", 0.0, |it| flag(it.line.shape.branches)),
    ("computes", 0.0, |it| flag(it.line.shape.computes)),
    ("constant", 0.0, |it| flag(it.line.shape.has_constant)),
    ("calls", 0.0, |it| flag(it.line.shape.calls)),
    ("returns", 0.0, |it| flag(it.line.shape.returns)),
    ("throws", 0.0, |it| flag(it.line.shape.throws)),
    ("stores_field", 0.0, |it| flag(it.line.shape.stores_field)),
    ("initialises", 0.0, |it| flag(it.line.shape.initialises)),
    ("pointcut", 0.0, |it| flag(it.line.kind == LineKind::Pointcut)),
    ("advice", 0.0, |it| flag(it.line.kind == LineKind::Advice)),
    ("idle", 0.0, |it| flag(it.is_idle())),
    ("never_ran", 0.0, |it| flag(it.is_idle() && it.line.ran.passed == 0 && it.line.ran.failed.is_clear())),
    ("idle_in_sliced_file", 0.0, |it| flag(it.is_idle() && it.case.sliced_files.contains(&*it.location.file))),
];

fn flag(is_so: bool) -> f64 {
    f64::from(u8::from(is_so))
}

fn logarithm(count: u64) -> f64 {
    (count as f64).ln_1p()
}

/// `("cart", "total")` for `demo.Cart$Line.total` and for `demo.Cart#total`.
fn simple_names(member: &str) -> (String, String) {
    let member = member.to_lowercase();
    let (class, method) = member.rsplit_once(['.', '#']).unwrap_or(("", &member));
    let class = class.rsplit('.').next().and_then(|class| class.split('$').next()).unwrap_or_default();
    (class.to_owned(), method.trim_start_matches("lambda$").split('$').next().unwrap_or_default().to_owned())
}

impl<'a> Case<'a> {
    pub fn new(evidence: &'a Evidence, failures: &'a FixedBitSet) -> Self {
        let product = || evidence.lines.iter().filter(|(_, line)| line.origin != Provenance::Test);
        let sliced = product().filter(|(_, line)| line.relevant.among(failures) > 0);
        let mut test_names = Vec::from_iter(failures.ones().map(|failure| simple_names(&evidence.failures[failure])));
        test_names.dedup();
        let mut case = Case {
            failures,
            count: failures.count_ones(..) as f64,
            best_coverage: 0.0,
            best_slice: 0.0,
            test_names,
            sliced_files: sliced.map(|(location, _)| &*location.file).collect(),
        };
        case.best_coverage = product().map(|(_, line)| case.coverage(line)).fold(f64::MIN_POSITIVE, f64::max);
        case.best_slice = product().map(|(_, line)| case.ochiai(&line.relevant)).fold(f64::MIN_POSITIVE, f64::max);
        case
    }

    /// `None` if the line has nothing to do with these failures.
    pub fn score(&self, location: &Location, line: &LineEvidence) -> Option<f64> {
        let is_involved = line.ran.among(self.failures) + line.relevant.among(self.failures) > 0;
        let view = (is_involved || line.is_declaration()).then_some(View { case: self, location, line })?;
        let sum: f64 = FEATURES.iter().map(|(_, weight, feature)| weight * feature(&view)).sum();
        Some(sum + CHANGED * flag(line.is_changed) + IN_TEST * flag(line.origin == Provenance::Test))
    }

    /// For fitting the weights.
    pub fn log_features(&self, location: &Location, line: &LineEvidence) {
        let view = View { case: self, location, line };
        let named = FEATURES.iter().map(|(name, _, feature)| format!("{name}={:.5}", feature(&view)));
        log::debug!("features of {location}: {}", Vec::from_iter(named).join(" "));
    }

    /// The Ochiai coefficient: 1 if the spectrum holds all the failures and no passing test.
    pub fn ochiai(&self, spectrum: &Spectrum) -> f64 {
        let failed = spectrum.among(self.failures) as f64;
        if failed == 0.0 { 0.0 } else { failed / (self.count * (failed + spectrum.passed as f64)).sqrt() }
    }

    /// The coefficient of the line, or of the way of one of its branches that goes best with the failures.
    fn coverage(&self, line: &LineEvidence) -> f64 {
        line.outcomes.iter().chain([&line.ran]).map(|spectrum| self.ochiai(spectrum)).fold(0.0, f64::max)
    }
}

impl View<'_> {
    fn share(&self, spectrum: &Spectrum) -> f64 {
        spectrum.among(self.case.failures) as f64 / self.case.count
    }

    /// The fewest passing tests that went a way that all the line's failing tests went.
    fn fewest_passed(&self) -> u64 {
        let (line, failures) = (self.line, self.case.failures);
        let shared = line.outcomes.iter().filter(|outcome| outcome.among(failures) == line.ran.among(failures));
        shared.chain([&line.ran]).map(|spectrum| spectrum.passed).min().unwrap_or(0)
    }

    /// The share of the failing tests whose names fit those of the line's class and method.
    fn named(&self, fits: impl Fn((&str, &str), (&str, &str)) -> bool) -> f64 {
        let (class, method) = simple_names(&self.line.member);
        let fitting = self.case.test_names.iter().filter(|test| fits((&test.0, &test.1), (&class, &method)));
        fitting.count() as f64 / self.case.test_names.len() as f64
    }

    /// Whether it declares an advice, or a pointcut of one, that ran in none of the failing tests.
    fn is_idle(&self) -> bool {
        self.line.is_declaration() && self.line.ran.among(self.case.failures) == 0
    }
}
