//! A test's outcome is the framework's own, and its slice leads to each failed assertion and to no other test.

use crate::test_suites::{Sources, outcomes};
use ddst_tests::{Jdk, Program, Recording, Slice, paths};

/// One of the classes in `suites/shop`, recorded under its framework.
struct Suite {
    sources: Sources,
    file: String,
    recording: Recording,
}

impl Suite {
    /// `modules` are those of the Java harness whose libraries it needs. `call` is the framework's main class and its arguments.
    fn record(class: &str, modules: &[&str], call: &[&str]) -> Suite {
        let (sources, file) = (Sources(paths::root().join("tests/suites")), format!("shop/{class}.java"));
        let jars = |module| paths::files(&paths::provided(format!("java-harness/{module}/target/lib")), &["jar"]);
        let program = Program::new(Jdk::usual(), modules.iter().flat_map(jars).collect())
            .with_sources(&[sources.0.join("shop/Basket.java"), sources.0.join(&file)]);
        let recording = program.record_unchecked(&[&["-XX:TieredStopAtLevel=1"], call].concat());
        Suite { sources, file, recording }
    }

    /// `expected` leaves out the package. `tally` is how the framework itself prints the number of failures.
    #[track_caller]
    fn assert_outcomes(&self, expected: &[&str], tally: &str) {
        let found = outcomes(&self.recording.assert_complete());
        assert_eq!(Vec::from_iter(found.iter().map(|outcome| outcome.trim_start_matches("shop."))), expected);
        assert!(self.recording.outcome.stdout.contains(tally), "{:?}", self.recording.outcome);
    }

    #[track_caller]
    fn check(&self, test: &str, deps: &str, inside: &[&str], outside: &[&str]) -> Slice {
        let slice = self.recording.slice(&["--test", test, "--deps", deps]).flawless();
        self.sources.assert_lines(&slice, &self.file, inside, outside);
        slice
    }

    /// The test's failure has the parts at `first` and `third`, and not the assertion on `second` that held.
    #[track_caller]
    fn check_parts(&self, test: &str) {
        for deps in ["all", "thin"] {
            let slice = self.check(test, deps, &["int first", "int third"], &["int second"]);
            assert_eq!(slice.json["criteria"].as_array().unwrap().len(), 2, "{:#}", slice.json["criteria"]);
        }
    }

    /// The argument leads to its provider, and to none of the tests that had failed by then.
    #[track_caller]
    fn check_parameterised(&self) {
        let slice = self.check("parameterised", "all", &["int dear"], &["int first", "int third"]);
        assert_eq!(slice.json.get("left_state"), None);
    }
}

#[test]
fn junit_5() {
    let launcher = "org.junit.platform.console.ConsoleLauncher";
    let call = [launcher, "execute", "-e", "junit-jupiter", "-c", "shop.JUnit5Verdicts"];
    let suite = Suite::record("JUnit5Verdicts", &["test-tools"], &call);
    let expected = [
        "JUnit5Verdicts#all failed",
        "JUnit5Verdicts#beforeEach failed",
        "JUnit5Verdicts#composed failed",
        "JUnit5Verdicts#dynamic failed",
        "JUnit5Verdicts#dynamic passed",
        "JUnit5Verdicts#fluent failed",
        "JUnit5Verdicts#forgiven passed",
        "JUnit5Verdicts#onAnotherThread failed",
        "JUnit5Verdicts#parameterised failed",
        "JUnit5Verdicts#soft failed",
        "JUnit5Verdicts#tooSlow failed",
        "JUnit5Verdicts$SetUp#open failed",
        "JUnit5Verdicts$TornDown#leaks failed",
    ];
    suite.assert_outcomes(&expected, " 11 tests failed");
    suite.check_parts("all");
    suite.check_parameterised();
    suite.check("soft", "all", &["int wrong", "int alsoWrong"], &["int right", "int first"]);
    suite.check("soft", "thin", &["int wrong", "int alsoWrong"], &["int right"]);
    suite.check("composed", "thin", &["int counted"], &[]);
    suite.check("fluent", "thin", &["String fruit"], &[]);
    suite.check("onAnotherThread", "thin", &["int late", "assertEquals(7, late)"], &[]);
    suite.check("leaks", "all", &["leaked = 12", "assertEquals(0, leaked)"], &[]);
    suite.check("JUnit5Verdicts#beforeEach", "all", &["no licence"], &[]);
    let dynamic = suite.check("dynamic", "all", &["Stream.of(59, 95)"], &["int first"]);
    suite.sources.assert_lines(&dynamic, "shop/Basket.java", &["seeded fault"], &[]);
    let slow = suite.check("tooSlow", "all", &[], &["int first"]);
    assert!(slow.json["criteria"][0]["reason"].as_str().unwrap().ends_with("TimeoutException"), "{}", slow.json);
}

#[test]
fn junit_4_and_3() {
    let classes = ["shop.JUnit4Verdicts", "shop.JUnit4Verdicts$Retried", "shop.JUnit4Verdicts$Three"];
    let suite =
        Suite::record("JUnit4Verdicts", &["test-tools"], &[&["org.junit.runner.JUnitCore"], &classes[..]].concat());
    let expected = [
        "JUnit4Verdicts#closeShop failed",
        "JUnit4Verdicts#collects failed",
        "JUnit4Verdicts#matches failed",
        "JUnit4Verdicts#throwsAsExpected passed",
        "JUnit4Verdicts#throwsNothing failed",
        "JUnit4Verdicts#tooSlow failed",
        "JUnit4Verdicts$Retried#flaky passed",
        "JUnit4Verdicts$Retried#flaky skipped",
        "JUnit4Verdicts$Three#testCloses passed",
        "JUnit4Verdicts$Three#testLeaks failed",
    ];
    // JUnit 4 counts each of the two errors that were collected.
    suite.assert_outcomes(&expected, "Failures: 7");
    suite.check_parts("collects");
    suite.check("tooSlow", "all", &["long wait"], &[]);
    suite.check("testLeaks", "all", &["open = 4"], &[]);
    suite.check("throwsNothing", "all", &[], &["int first"]);
    for deps in ["thin", "data"] {
        let slice = suite.recording.slice_with_each_engine(&["--test", "matches", "--deps", deps]).flawless();
        suite.sources.assert_lines(&slice, &suite.file, &["asked.cents = 70"], &["asked.label"]);
    }
}

#[test]
fn testng() {
    let call = ["org.testng.TestNG", "-usedefaultlisteners", "false", "-testclass", "shop.TestNgVerdicts"];
    let suite = Suite::record("TestNgVerdicts", &["test-tools"], &call);
    let failed = ["anotherMessage", "closeShop", "collects", "parameterised", "tooSlow"];
    let expected = failed.map(|test| format!("TestNgVerdicts#{test} failed"));
    suite.assert_outcomes(&expected.each_ref().map(String::as_str), "Failures: 4, Skips: 0\nConfiguration Failures: 1");
    suite.check_parts("collects");
    suite.check_parameterised();
    suite.check("tooSlow", "all", &["long wait"], &[]);
}

#[test]
fn an_earlier_test_is_in_the_slice_only_by_the_state_that_it_left() {
    let modules = ["test-tools", "web-test-tools", "h2-orders"];
    let suite = Suite::record("SharedState", &modules, &["org.junit.runner.JUnitCore", "shop.SharedState"]);
    let writes = [
        ("entry", "120L"),
        ("field", "visitors += 5"),
        ("rows", "insert into"),
        ("setting", "setCase"),
        ("stub", "thenReturn(19)"),
    ];
    let cache_fills = ["/price/500", "when(newMock()", "scale.weigh(3)", "int sold"];
    let lines_but =
        |kept: &str| Vec::from_iter(writes.iter().map(|write| write.1).chain(cache_fills).filter(|&line| line != kept));
    for (test, write) in writes {
        let slice = suite.check(test, "all", &[write], &lines_but(write));
        let line = suite.sources.line(&suite.file, write);
        let left = serde_json::json!([{"test": "shop.SharedState#aFirst", "file": suite.file, "line": line}]);
        assert_eq!(slice.json["left_state"], left, "{test}");
    }
    let text = suite.recording.ask(&["--test", "field"]).succeeded().stdout;
    assert!(
        text.contains("left state that this one read\n  shop.SharedState#aFirst  at shop/SharedState.java:"),
        "{text}"
    );

    // The first test initialised `Tariff`, but any other would have done so alike.
    let origins = ["grams * 3L", "Tariff.base + 700", "Integer.parseInt"];
    for deps in ["all", "thin"] {
        let slice = suite.check("nothing", deps, &origins, &lines_but(""));
        assert_eq!(slice.json.get("left_state"), None);
        assert_eq!(slice.json["criteria"][0]["file"], suite.file);
    }
}
