//! Advice that Spring and Guice run through proxies, and why an advice did not run.

use crate::test_suites::Sources;
use ddst_tests::paths::{self, line, place};
use ddst_tests::{AspectJ, Jdk, Program, Recording, check_group};
use serde_json::{Value, json};
use std::path::PathBuf;
use std::sync::LazyLock;

fn compile(jdk: &'static Jdk, tools: &str, sources: &[PathBuf]) -> Program {
    let libraries = paths::files(&paths::provided(format!("java-harness/proxy-tools/{tools}/target/lib")), &["jar"]);
    Program::new(jdk, libraries).with_sources(sources)
}

fn check_spring(jdk: &'static Jdk, tools: &str, is_cglib: bool) {
    check_group("spring", |cases| {
        let mut program = compile(jdk, tools, cases);
        program.flags.push(format!("-Dcglib={is_cglib}"));
        program
    });
}

#[test]
fn spring_5_with_cglib() {
    check_spring(Jdk::usual(), "spring-5", true);
}

#[test]
fn spring_6_with_the_jdks_proxies() {
    check_spring(Jdk::usual(), "spring-6", false);
}

#[test]
fn spring_7_with_cglib_on_a_newer_jdk() {
    check_spring(Jdk::at_least(25), "spring-7", true);
}

#[test]
fn guice() {
    check_group("guice", |cases| compile(Jdk::usual(), "guice", cases));
}

static UNADVISED: LazyLock<Program> = LazyLock::new(|| {
    let mut program = compile(Jdk::usual(), "spring-7", &[paths::program("unadvised")]);
    program.agent_options.push("values=on".to_owned());
    program
});
static PROXIED: LazyLock<Recording> = LazyLock::new(|| UNADVISED.record_unchecked(&["unadvised.Main"]));

fn ask(recording: &Recording, command: &str, arguments: &[&str]) -> Value {
    let sources = paths::root().join("tests/programs");
    let sources = if command == "weave" { vec![] } else { vec!["--source-path", sources.to_str().unwrap()] };
    recording.command(&[&[command, "--format", "json"], &sources[..], arguments].concat()).succeeded().json()
}

#[track_caller]
fn advice<'a>(answer: &'a Value, member: &str) -> &'a Value {
    let is_it = |advice: &&Value| advice["member"].as_str().unwrap().ends_with(member);
    answer["advice"].as_array().unwrap().iter().find(is_it).unwrap_or_else(|| panic!("no {member} in {answer:#}"))
}

/// Asserts why `member` did not run at the line of `package` that has `code`.
#[track_caller]
fn assert_missed(recording: &Recording, (package, code): (&str, &str), member: &str, reason: &str, words: &str) {
    let answer = ask(recording, "advice", &["--at", &place(package, code)]);
    let found = advice(&answer, member);
    assert_eq!((&found["ran"], &found["reason"]), (&json!(0), &json!(reason)), "{found:#}");
    assert!(found["explanation"].as_str().unwrap().contains(words), "{found:#}");
}

#[test]
fn each_way_round_a_proxy_is_named() {
    for (code, reason, words) in [
        ("// through this", "self-invocation", "called through `this`"),
        ("+= hidden()", "not-proxied", "is private"),
        ("service.fixed()", "not-proxied", "is final"),
        ("Service.alone()", "not-proxied", "is static"),
        ("new Service().timed", "not-proxied", "is no bean"),
        ("// early", "not-proxied", "before the proxy existed"),
        ("itself.timed", "not-proxied", "not to its proxy"),
    ] {
        assert_missed(&PROXIED, ("unadvised", code), "Timing.time", reason, words);
    }
}

#[test]
fn an_advice_that_a_proxy_left_out_says_why() {
    for (code, member, reason, words) in [
        ("service.blocked()", "Timing.time", "not-proceeded", "the around advice at unadvised/Guard.java"),
        ("service.weigh(9)", "Timing.text", "residue", "args(String)"),
        (
            "service.outer()",
            "Timing.misplaced",
            "no-match",
            "`within(unadvised.service..*)`: the class is in `unadvised`",
        ),
        ("service.outer()", "Forgotten.count", "not-registered", "never loaded"),
        ("service.cached()", "@Cacheable", "not-registered", "never made the interceptor"),
    ] {
        assert_missed(&PROXIED, ("unadvised", code), member, reason, words);
    }
    let switched_off = UNADVISED.record_unchecked(&["unadvised.Main", "off"]);
    assert_missed(
        &switched_off,
        ("unadvised", "service.timed(turn)"),
        "Timing.time",
        "not-registered",
        "did not look for aspects",
    );
}

#[test]
fn a_method_counts_its_runs_and_its_misses() {
    let answer = ask(&PROXIED, "advice", &["--at", &place("unadvised", "public int timed")]);
    let timing = advice(&answer, "Timing.time");
    assert_eq!((&timing["ran"], &timing["reason"]), (&json!(3), &Value::Null));
    let misses = timing["misses"].as_array().unwrap();
    assert_eq!((misses.len(), &misses[0]["reason"]), (4, &json!("self-invocation")), "{timing:#}");
}

#[test]
fn advice_counts_what_the_advice_counted_and_warns_of_the_rest() {
    let report = ask(&PROXIED, "advice", &[]);
    let runs = ["Timing.time", "Timing.text", "Guard.block"].map(|member| advice(&report, member)["runs"].to_string());
    assert_eq!(runs.join(" "), PROXIED.outcome.stdout.trim());
    let skips =
        ["Guard.block", "Guard.defer", "Guard.swallow"].map(|member| advice(&report, member)["skipped"].clone());
    assert_eq!(skips, [1, 0, 0]);
    let thrown_at = json!({"file": "unadvised/Main.java", "line": line("unadvised", "\"swallowed\"")});
    assert_eq!(
        advice(&report, "Guard.swallow")["swallowed_exceptions"],
        json!([{"class": "java.lang.IllegalStateException", "thrown_at": thrown_at, "count": 1}])
    );
    let warnings = report["warnings"].to_string();
    let self_call =
        format!("Service.timed, called at unadvised/Main.java:{}, ran without", line("unadvised", "// through this"));
    for expected in [
        &*self_call,
        "matches nothing",
        "Service.cached ran without @Cacheable",
        "`unadvised.Forgotten` was never loaded",
    ] {
        assert!(warnings.contains(expected), "{expected} is not in {warnings}");
    }
}

#[test]
fn the_other_answers_show_proxied_advice() {
    let mut program = compile(Jdk::usual(), "spring-7", &[paths::root().join("tests/cases/spring/kinds")]);
    program.agent_options.push("values=on".to_owned());
    let recording = program.record_unchecked(&["kinds.Main"]);
    let source = std::fs::read_to_string(paths::root().join("tests/cases/spring/kinds/Main.java")).unwrap();
    let at = format!("Main.java:{}", source.lines().position(|line| line.contains("?fee")).unwrap() + 1);

    let slice = recording.slice(&["--at", &at, "--var", "fee"]).json;
    assert!(
        slice["lines"].as_array().unwrap().iter().all(|line| line["file"].as_str().unwrap().starts_with("kinds/")),
        "{slice:#}"
    );
    let why = recording.command(&["why", "--at", &at, "--var", "fee", "--from", "Till.java:14"]).succeeded().stdout;
    assert!(why.contains("advice Outer.java") && !why.contains("springframework"), "{why}");
    let compared = ask(&recording, "compare", &["--at", &at, "--var", "fee"]).to_string();
    assert!(compared.contains("proxy_code") && compared.contains("org/springframework/aop/framework"));
    let report = ask(&recording, "advice", &[]);
    let change = &advice(&report, "Outer.discount")["changes"][0];
    assert_eq!((&change["before"]["value"], &change["after"]["value"]), (&json!("200"), &json!("180")), "{report:#}");
    assert_eq!(advice(&report, "Outer.raise")["changed_argument"], 41);

    let weave = ask(&recording, "weave", &[]);
    let is_price = |shadow: &&Value| shadow["signature"].as_str().unwrap().contains("Till.price");
    let root = &weave["shadows"].as_array().unwrap().iter().find(is_price).unwrap()["ph_root"];
    let kinds = |level: &Value| {
        Vec::from_iter(level.as_array().unwrap().iter().map(|node| node["kind"].as_str().unwrap().to_owned()))
    };
    assert_eq!(kinds(root), ["around"]);
    assert_eq!(kinds(&root[0]["ph_proceed"]), ["before", "operation", "after returning", "after"]);
}

#[test]
fn woven_advice_says_why_it_did_not_run() {
    let weaver = AspectJ::Current.jar("aspectjweaver");
    let mut program = Program::new(Jdk::usual(), vec![weaver.clone()]).with_sources(&[paths::program("unwoven")]);
    let configuration = "<aspectj><weaver><include within='unwoven.*'/><exclude within='unwoven.Outside'/></weaver>
        <aspects><aspect name='unwoven.Rules'/><aspect name='unwoven.Idle'/></aspects></aspectj>";
    std::fs::create_dir(program.classes().join("META-INF")).unwrap();
    std::fs::write(program.classes().join("META-INF/aop.xml"), configuration).unwrap();
    program.flags.push(format!("-javaagent:{}", weaver.display()));
    let recording = program.record_unchecked(&["unwoven.Main"]);
    for (code, member, reason, words) in [
        ("small(5)", "Rules.whenLarge", "residue", "if("),
        ("        blocked();", "Rules.beneath", "not-proceeded", "did not proceed"),
        ("Outside.work()", "Rules.outside", "not-woven", "excludes `unwoven.Outside`"),
        ("small(5)", "Idle.never", "no-match", "the method is not private"),
        ("small(5)", "Unlisted.never", "not-registered", "no `aop.xml` lists"),
    ] {
        assert_missed(&recording, ("unwoven", code), member, reason, words);
    }
    assert_eq!(advice(&ask(&recording, "advice", &["--at", &place("unwoven", "small(5)")]), "Rules.atCall")["ran"], 1);

    let report = ask(&recording, "advice", &[]);
    assert_eq!(["Rules.block", "Rules.defer"].map(|member| advice(&report, member)["skipped"].clone()), [1, 0]);
    assert!(
        report["warnings"].to_string().contains("matches nothing in the classes of this run: execution(private"),
        "{report:#}"
    );
    assert!(ask(&recording, "weave", &[])["unapplied"].to_string().contains("Idle.never"));
    assert!(recording.info()["aspects"].to_string().contains("unwoven.Idle"));
}

#[test]
fn a_failed_test_leads_to_the_call_that_went_round_the_proxy() {
    let mut libraries = paths::files(&paths::provided("java-harness/proxy-tools/spring-7/target/lib"), &["jar"]);
    libraries.extend(
        ["junit", "hamcrest-core"]
            .map(|name| paths::provided(format!("java-harness/test-tools/target/lib/{name}.jar"))),
    );
    let sources = Sources(paths::root().join("tests/suites/till"));
    let program = Program::new(Jdk::usual(), libraries).with_sources(std::slice::from_ref(&sources.0));
    let recording = program.record_unchecked(&["org.junit.runner.JUnitCore", "till.TillSuite"]);

    let first = &ask(&recording, "suspects", &[])["suspects"][0];
    assert_eq!(first["line"], sources.line("Till.java", "seeded fault"), "{first:#}");
    assert!(first["reasons"].to_string().contains("called through `this`"), "{first:#}");

    let members = |report: &Value| {
        Vec::from_iter(report["advice"].as_array().unwrap().iter().map(|it| it["member"].as_str().unwrap().to_owned()))
    };
    let one = ask(&recording, "advice", &["--test", "TillSuite#one"]);
    assert_eq!((members(&one), &one["warnings"]), (vec!["till.Sale.halve".to_owned()], &json!([])), "{one:#}");
    let pair = ask(&recording, "advice", &["--test", "TillSuite#pair"]);
    assert!(members(&pair).is_empty() && pair["warnings"].to_string().contains("called through `this`"), "{pair:#}");
}

#[test]
fn the_manuals_transaction_does_nothing_and_the_answer_says_why() {
    let module = paths::provided("java-harness/boot-transfers");
    let mut libraries = paths::files(&module.join("target/lib"), &["jar"]);
    libraries.extend(["target/classes", "src/main/resources"].map(|path| module.join(path)));
    let recording = Program::new(Jdk::usual(), libraries).record(&["-XX:TieredStopAtLevel=1", "transfers.Main"]);
    assert_eq!(recording.outcome.stdout, "no account of nobody\nada 70\nfee 10\n");

    let page = std::fs::read_to_string(paths::root().join("docs/spring.md")).unwrap();
    let answer = recording.command(&["advice", "--at", "Bank.java:17", "--source-path", module.to_str().unwrap()]);
    let answer = answer.succeeded().stdout;
    assert!(answer.contains("self-invocation"), "{answer}");
    for line in answer.lines() {
        assert!(page.contains(line.trim()), "docs/spring.md lacks `{line}`");
    }
    let criterion = ["--at", "transfers/Main.java:14", "--var", "fee", "--source-path", module.to_str().unwrap()];
    let slice = recording.slice(&criterion).flawless();
    assert_eq!(slice.lines("transfers/Promotion.java"), [12, 13, 14]);
    assert!(!slice.json["lines"].to_string().contains("org/springframework/aop/framework/ReflectiveMethodInvocation"));
}

#[test]
fn advice_is_accounted_for_behind_generics_scopes_and_references() {
    let program = compile(Jdk::usual(), "spring-6", &[paths::program("indirect")]);
    let recording = program.record_unchecked(&["indirect.Main"]);
    for (code, member, reason, words) in [
        ("// generic", "@Cacheable", "self-invocation", "called through `this`"),
        ("super.count()", "@Cacheable", "self-invocation", "called with `super`"),
        ("shelf::echo", "Watch.onText", "residue", "what the method returned is not of the type"),
        ("shelf.echo(null)", "Watch.onRefusal", "residue", "what the method threw is not of the type"),
    ] {
        assert_missed(&recording, ("indirect", code), member, reason, words);
    }
    for (code, member, runs) in [("basket.size()", "@Cacheable", 1), ("shelf::echo", "Watch.pass", 2)] {
        let answer = ask(&recording, "advice", &["--at", &place("indirect", code)]);
        let found = advice(&answer, member);
        assert_eq!((&found["ran"], &found["misses"]), (&json!(runs), &json!([])), "{found:#}");
    }
    let report = ask(&recording, "advice", &[]);
    let warnings = report["warnings"].to_string();
    assert!(warnings.contains("Shelf.find, called at") && !warnings.contains("count"), "{warnings}");
    assert!(advice(&report, "Watch.pass")["pointcut"].as_str().unwrap().ends_with("bean(shelf)"), "{report:#}");
}
