//! Record a test suite once, list its tests, and slice from each. The suites in `suites/shop` have the same tests.

use ddst_tests::{Explorer, Jdk, Program, Recording, Slice, installed, paths, run, slicer};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const BASKET: &str = "shop/Basket.java";

/// The sources under one folder, whose lines are named by a text that they hold.
pub struct Sources(pub PathBuf);

impl Sources {
    pub fn line(&self, file: &str, text: &str) -> u32 {
        let path = paths::files(&self.0, &["java", "aj"]).into_iter().find(|path| path.ends_with(file)).unwrap();
        let source = fs::read_to_string(path).unwrap();
        let found: Vec<_> = (1..).zip(source.lines()).filter(|(_, line)| line.contains(text)).collect();
        assert_eq!(found.len(), 1, "`{text}` must be on one line of {file}");
        found[0].0
    }

    #[track_caller]
    pub fn assert_lines(&self, slice: &Slice, file: &str, inside: &[&str], outside: &[&str]) {
        let lines = |texts: &[&str]| texts.iter().map(|text| self.line(file, text)).collect::<Vec<_>>();
        slice.assert_lines(file, &lines(inside), &lines(outside));
    }
}

/// Each test's name and outcome, sorted.
pub fn outcomes(info: &serde_json::Value) -> Vec<String> {
    let show = |test: &serde_json::Value| format!("{} {}", test["name"], test["outcome"]).replace('"', "");
    let mut outcomes: Vec<String> = info["tests"].as_array().expect("a list of tests").iter().map(show).collect();
    outcomes.sort();
    outcomes
}

/// `runner` is the framework's main class and what goes ahead of the suite's name.
fn check_suite(class: &str, runner: &[&str], framework: &str) {
    let sources = Sources(paths::root().join("tests/suites"));
    let (file, suite) = (format!("shop/{class}.java"), format!("shop.{class}"));
    let libraries = paths::files(&paths::provided("java-harness/test-tools/target/lib"), &["jar"]);
    let program = Program::new(Jdk::usual(), libraries).with_sources(&[sources.0.join(BASKET), sources.0.join(&file)]);
    // The runners print times, so their output is not compared with a plain run's.
    let recording = program.record_unchecked(&[&["-XX:TieredStopAtLevel=1"], runner, &[&suite]].concat());
    assert!(recording.outcome.code.is_some_and(|code| code > 0), "{:?}", recording.outcome);

    let info = recording.assert_complete();
    let expected = [
        "keepsItsOwner passed",
        "refusesANegativePrice passed",
        "rightTotal failed",
        "sharesAmongNobody failed",
        "skipsItself skipped",
        "wronglyExpectsARefusal failed",
    ];
    assert_eq!(outcomes(&info), expected.map(|outcome| format!("{suite}#{outcome}")));
    let tests = info["tests"].as_array().unwrap();
    let named = |method: &str| tests.iter().find(|test| test["name"] == format!("{suite}#{method}")).unwrap();
    assert_eq!(named("rightTotal")["file"], file);
    assert_eq!(named("rightTotal")["line"], sources.line(&file, "basket.total()"));
    assert_eq!(named("sharesAmongNobody")["exception"], "java.lang.ArithmeticException");

    // Each engine replays the whole framework, so they are compared on the smallest.
    let ask = if class == "JUnit4Suite" { Recording::slice_with_each_engine } else { Recording::slice };
    let slice = |method: &str| ask(&recording, &["--test", &format!("{class}#{method}")]).flawless();
    let failed = slice("rightTotal");
    sources.assert_lines(&failed, BASKET, &["seeded fault", "cents += price"], &["owner = name"]);
    sources.assert_lines(&failed, &file, &["basket.add(100)", "basket.total()"], &["\"bob\"", "owned.add(7)"]);
    assert_eq!(recording.slice(&[]).json["lines"], failed.json["lines"], "the first failure is the default");

    let values = ask(&recording, &["--test", "rightTotal", "--deps", "thin"]).flawless();
    sources.assert_lines(&values, BASKET, &["seeded fault", "cents += price"], &["owner = name"]);

    let crashed = slice("sharesAmongNobody");
    sources.assert_lines(&crashed, BASKET, &["cents / people"], &["seeded fault"]);
    sources.assert_lines(&crashed, &file, &["int people = 0"], &["basket.add(100)"]);

    let passed = slice("keepsItsOwner");
    sources.assert_lines(&passed, BASKET, &["owner = name", "return owner"], &["cents += price"]);
    sources.assert_lines(&passed, &file, &["owned.setOwner"], &["owned.add(7)", "\"bob\""]);

    let text = recording.ask(&["--source-path", sources.0.to_str().unwrap()]).succeeded().stdout;
    assert!(text.contains("int postage = 59") && !text.contains(framework), "{text}");
    let sarif = recording.ask(&["--format", "sarif"]).succeeded().stdout;
    assert!(sarif.contains(BASKET) && !sarif.contains(framework), "{sarif}");
    let fault = format!("{BASKET}:{}", sources.line(BASKET, "seeded fault"));
    let chain = run(slicer().arg("why").arg(&recording.trace).args(["--from", &fault])).succeeded().stdout;
    assert!(chain.contains("steps in the test framework") && chain.lines().count() < 10, "{chain}");
    let unknown = recording.ask(&["--test", &format!("{class}#noSuchTest")]);
    assert!(unknown.code == Some(1) && unknown.stderr.contains("noSuchTest"), "{unknown:?}");
}

#[test]
fn junit_4() {
    check_suite("JUnit4Suite", &["org.junit.runner.JUnitCore"], "org/junit/");
}

#[test]
fn junit_5() {
    let runner = ["org.junit.platform.console.ConsoleLauncher", "execute", "-e", "junit-jupiter", "-c"];
    check_suite("JUnit5Suite", &runner, "org/junit/");
}

#[test]
fn testng() {
    check_suite("TestNgSuite", &["org.testng.TestNG", "-usedefaultlisteners", "false", "-testclass"], "org/testng/");
}

#[test]
fn a_test_class_that_cannot_be_made_is_the_failure() {
    let (sources, file) = (Sources(paths::root().join("tests/suites")), "shop/UnmadeSuite.java");
    let libraries = paths::files(&paths::provided("java-harness/test-tools/target/lib"), &["jar"]);
    let program = Program::new(Jdk::usual(), libraries).with_sources(&[sources.0.join(file)]);
    let slice = program.record_unchecked(&["org.junit.runner.JUnitCore", "shop.UnmadeSuite"]).slice(&[]).flawless();
    assert_eq!(slice.json["criteria"][0]["reason"], "the failure of shop.UnmadeSuite#<clinit>");
    sources.assert_lines(&slice, file, &["eighty", "parseInt"], &["retries"]);

    // JUnit 5 goes on, and fails each test of the class.
    let launcher = "org.junit.platform.console.ConsoleLauncher";
    let recording = program.record_unchecked(&[launcher, "execute", "-e", "junit-jupiter", "-c", "shop.UnmadeSuite"]);
    let found = outcomes(&recording.assert_complete());
    assert!(found.len() == 2 && found.iter().all(|it| it.starts_with("shop.UnmadeSuite#<clinit>")), "{found:?}");
    for criterion in [&[][..], &["--test", "UnmadeSuite#listens"], &["--test", "answers"], &["--test", "<clinit>@2"]] {
        let slice = recording.slice(criterion).flawless();
        assert_eq!(slice.json["criteria"][0]["reason"], "the failure of shop.UnmadeSuite#<clinit>");
        sources.assert_lines(&slice, file, &["eighty", "parseInt"], &["retries"]);
    }
    for unknown in ["UnmadeSuite#absent", "<clinit>@3"] {
        assert_eq!(run(slicer().arg(&recording.trace).args(["--test", unknown])).code, Some(1));
    }
}

/// A copy, so that no two runs share a `target`.
fn copy_project(from: &Path, to: &Path) {
    for file in paths::files(&from.join("src"), &["java", "aj"]).into_iter().chain([from.join("pom.xml")]) {
        let copy = to.join(file.strip_prefix(from).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    }
}

/// Surefire's report on the failed test, with its stack trace, less the times.
fn failure_report(project: &Path) -> Vec<String> {
    let report = fs::read_to_string(project.join("target/surefire-reports/fares.TicketTest.txt")).unwrap();
    report.lines().map(|line| line.split("Time elapsed").next().unwrap().to_owned()).collect()
}

#[test]
fn run_records_the_test_jvm_of_a_maven_build() {
    Jdk::all().iter().for_each(check_maven_build);
}

fn check_maven_build(jdk: &Jdk) {
    let sources = Sources(paths::root().join("java-harness/failing-test"));
    let maven = |command: &mut Command, project: &Path| {
        command.current_dir(project).env("JAVA_HOME", &jdk.home);
        run(command.env("MAVEN_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC").args(["-q", "-B"]))
    };
    let recording = Recording::make(|trace| {
        copy_project(&sources.0, trace.parent().unwrap());
        maven(slicer().args(["run", "--", "mvn", "test"]), trace.parent().unwrap())
    });
    let recorded = failure_report(recording.folder());
    fs::remove_dir_all(recording.folder().join("target/surefire-reports")).unwrap();
    assert_eq!(maven(Command::new("mvn").arg("surefire:test"), recording.folder()).code, Some(1));
    assert_eq!(recorded, failure_report(recording.folder()), "on {jdk}");

    let outcome = &recording.outcome;
    assert_eq!(outcome.code, Some(1), "{outcome:?}");
    assert!(outcome.stdout.contains("expected: <1000> but was: <500>"), "{outcome:?}");
    assert!(outcome.stdout.contains("if (ticket.age() <= 16)"), "the slice shows the sources: {outcome:?}");
    assert_eq!(paths::files(recording.folder(), &["bin"]), std::slice::from_ref(&recording.trace));

    let info = recording.assert_complete();
    assert!(info["command"].as_str().unwrap().contains("surefire"), "{}", info["command"]);
    let command =
        || Explorer::started_by(slicer().arg("explore").arg(&recording.trace)).json("api/run")["command"].clone();
    assert_eq!(command(), "mvn test -q -B");
    fs::remove_file(recording.folder().join("trace.bin.ddst-build")).unwrap();
    assert_eq!(command(), "Maven's tests");
    let expected = ["fares.TicketTest#childrenPayHalf passed", "fares.TicketTest#sixteenPaysInFull failed"];
    assert_eq!(outcomes(&info), expected);

    let slice = recording.slice(&["--test", "TicketTest#sixteenPaysInFull"]).flawless();
    sources.assert_lines(&slice, "fares/Concessions.aj", &["seeded fault", "pointcut pricing", "full / 2"], &[]);
    sources.assert_lines(&slice, "fares/Ticket.java", &["this.age =", "20 * kilometres"], &["this.seat ="]);
    sources.assert_lines(&slice, "fares/TicketTest.java", &["(50, 16)"], &["(30, 9)", "youth.reserve"]);
}

#[test]
fn run_records_the_test_jvm_of_a_gradle_build() {
    let gradle = installed("gradle");
    let sources = Sources(paths::root().join("tests/suites"));
    let libraries = paths::provided("java-harness/test-tools/target/lib");
    let recording = Recording::make(|trace| {
        let project = trace.parent().unwrap();
        for (set, file) in [("main", BASKET), ("test", "shop/JUnit4Suite.java")] {
            fs::create_dir_all(project.join(format!("src/{set}/java/shop"))).unwrap();
            fs::copy(sources.0.join(file), project.join(format!("src/{set}/java/{file}"))).unwrap();
        }
        let jars = format!("files('{0}/junit.jar', '{0}/hamcrest-core.jar')", libraries.display());
        let build = format!(
            "apply plugin: 'java'\ndependencies {{ testImplementation {jars} }}\ntest {{ jvmArgs = ['-Xss2m'] }}\n"
        );
        fs::write(project.join("build.gradle"), build).unwrap();
        let mut command = slicer();
        command.current_dir(project).env("GRADLE_USER_HOME", project.join("home"));
        command.env("GRADLE_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
        run(command.args(["run", "--"]).arg(gradle.get_program()).args(["--offline", "--no-daemon", "-q", "test"]))
    });
    let outcome = &recording.outcome;
    assert!(outcome.code == Some(1) && outcome.stdout.contains("int postage = 59"), "{outcome:?}");
    assert!(outcomes(&recording.assert_complete()).contains(&"shop.JUnit4Suite#rightTotal failed".to_owned()));
    let slice = recording.slice(&["--test", "JUnit4Suite#rightTotal"]).flawless();
    sources.assert_lines(&slice, BASKET, &["seeded fault", "cents += price"], &["owner = name"]);
}
