//! The agent beside other tools that change or watch classes: JaCoCo, Mockito, other agents and a debugger.

use ddst_tests::{AspectJ, Jdk, Program, Recording, Weave, check_group, paths, run};
use std::fs;
use std::path::{Path, PathBuf};

fn tool(name: &str) -> PathBuf {
    paths::provided(format!("java-harness/test-tools/target/lib/{name}.jar"))
}

fn scores() -> PathBuf {
    paths::root().join("tests/cases/covered/scores")
}

fn jacoco_flag(data: &Path) -> String {
    format!("-javaagent:{}=destfile={},append=false", tool("org.jacoco.agent-runtime").display(), data.display())
}

/// JaCoCo's record of `scores.Main`: the class's checksum, its name, and which probes were hit.
fn coverage(data: &Path) -> Vec<u8> {
    let (bytes, name) = (fs::read(data).unwrap(), b"\x00\x0bscores/Main");
    let at = bytes.windows(name.len()).position(|window| window == name).expect("coverage of scores.Main");
    let probes = usize::from(bytes[at + name.len()]);
    bytes[at - 8..at + name.len() + 1 + probes.div_ceil(8)].to_vec()
}

#[test]
fn slices_hold_under_jacoco() {
    for jdk in Jdk::all() {
        check_group("covered", |cases| {
            let mut program = Program::javac(jdk, cases);
            program.flags.push(jacoco_flag(&program.folder().join("jacoco.exec")));
            program
        });
    }
}

#[test]
fn a_softened_exception_leads_to_its_declaration_under_jacoco() {
    check_group("coveredaspects", |cases| {
        let mut program = AspectJ::Current.compile(Jdk::usual(), Weave::Inlined, cases);
        program.flags.push(jacoco_flag(&program.folder().join("jacoco.exec")));
        program
    });
}

#[test]
fn jacoco_measures_the_same_in_either_order_of_the_flags() {
    let program = Program::javac(Jdk::usual(), &[scores()]);
    let data = program.folder().join("jacoco.exec");
    let jacoco = jacoco_flag(&data);
    let plain = program.run(&[&jacoco, "scores.Main"]).succeeded();
    let expected = coverage(&data);
    let alone = program.record(&["scores.Main"]).slice(&[]);
    for is_agent_first in [true, false] {
        fs::remove_file(&data).unwrap();
        let recording = Recording::make(|trace| {
            let mut flags =
                [format!("-agentpath:{}=out={}", paths::agent().display(), trace.display()), jacoco.clone()];
            flags.rotate_left(usize::from(!is_agent_first));
            program.run(&[&flags[0], &flags[1], "scores.Main"])
        });
        assert_eq!(recording.outcome, plain);
        assert_eq!(coverage(&data), expected, "the agent's flag is first: {is_agent_first}");
        let slice = recording.slice(&[]).flawless();
        assert_eq!(slice.lines("scores/Main.java"), alone.lines("scores/Main.java"), "first: {is_agent_first}");
    }
}

fn with_mockito(jdk: &'static Jdk, sources: &[PathBuf]) -> Program {
    let libraries = ["mockito-core", "byte-buddy", "byte-buddy-agent", "objenesis"].map(tool);
    let mut program = Program::new(jdk, libraries.to_vec()).with_sources(sources);
    // With sharing, the JVM warns when Mockito extends the boot class path.
    program.flags.extend(["-Xshare:off", "-XX:TieredStopAtLevel=1"].map(String::from));
    program
}

#[test]
fn values_pass_through_the_mocks_of_a_mockito_that_attaches_itself() {
    for jdk in Jdk::all() {
        check_group("mocked", |cases| {
            let mut program = with_mockito(jdk, cases);
            // These spare a second JVM, and a warning.
            program.flags.extend(["-Djdk.attach.allowAttachSelf", "-XX:+EnableDynamicAgentLoading"].map(String::from));
            program
        });
    }
}

fn with_mockito_as_agent(sources: &[PathBuf]) -> Program {
    let mut program = with_mockito(Jdk::usual(), sources);
    program.flags.push(format!("-javaagent:{}", tool("mockito-core").display()));
    program
}

#[test]
fn values_pass_through_the_mocks_of_a_mockito_that_is_given_as_an_agent() {
    check_group("mocked", with_mockito_as_agent);
}

#[test]
fn a_failed_verification_is_placed_at_its_call() {
    let program = with_mockito_as_agent(&[paths::program("misverified")]);
    let slice = program.record(&["misverified.Main"]).slice(&[]).flawless();
    assert_eq!(slice.json["criteria"][0]["line"], paths::line("misverified", "verify(till)"));
    slice.assert_code("misverified", &["int paid", "till.ring(paid)"], &[]);
}

/// Packs the classes of `agent` into a jar in the folder of `program`, and gives the flag that starts it.
pub fn agent_flag(agent: &Program, premain: &str, program: &Program) -> String {
    let (manifest, jar) = (program.folder().join("manifest.txt"), program.folder().join("agent.jar"));
    let abilities = "Can-Redefine-Classes: true\nCan-Retransform-Classes: true\n";
    fs::write(&manifest, format!("Premain-Class: {premain}\n{abilities}")).unwrap();
    run(agent.jdk.tool("jar").arg("cfm").args([&jar, &manifest]).arg("-C").arg(agent.classes()).arg(".")).succeeded();
    format!("-javaagent:{}", jar.display())
}

fn watched(jdk: &'static Jdk, sources: &[PathBuf]) -> Program {
    let mut program = Program::javac(jdk, sources);
    program.flags.push(agent_flag(&Program::javac(jdk, &[paths::program("watcher")]), "watcher.Watcher", &program));
    program
}

#[test]
fn slices_hold_under_a_transformer_whether_or_not_it_is_traced() {
    for jdk in Jdk::all() {
        for options in [vec![], vec!["include=*".to_owned()]] {
            check_group("transformed", |cases| {
                let mut program = watched(jdk, cases);
                program.agent_options = options;
                program
            });
        }
    }
}

#[test]
fn another_agent_is_traced_only_on_request() {
    let mut program = watched(Jdk::usual(), &[scores()]);
    let traces_it = |program: &Program| {
        let recording = program.record(&["scores.Main"]);
        let has_code = |place| recording.ask(&["--at", place]).code == Some(0);
        assert!(has_code("watched/Tally.java:8"));
        has_code("watcher/Watcher.java:18")
    };
    assert!(!traces_it(&program));
    program.agent_options.push("include=*".to_owned());
    assert!(traces_it(&program));
}

#[test]
fn a_retransformation_starts_from_the_same_code() {
    for jdk in Jdk::all() {
        let program = Program::javac(jdk, &[paths::program("swapping")]);
        let other = agent_flag(&program, "swapping.Main", &program);
        let plainly = "version-2 retransform version-3 rejected base retransform";
        let with_transformer = "version-2 add retransform remove retransform version-3 retransform";
        for (steps, is_agent_first) in [(plainly, false), (plainly, true), (with_transformer, true)] {
            let call =
                |flags: &[&str]| program.run(&[flags, &["swapping.Main"], &Vec::from_iter(steps.split(' '))].concat());
            let recording = Recording::make(|trace| {
                let ours = format!("-agentpath:{}=out={}", paths::agent().display(), trace.display());
                call(&if is_agent_first { [&*ours, &other] } else { [&*other, &ours] })
            });
            assert!(recording.outcome.stdout.contains("retransform: version-2 plain"), "{:?}", recording.outcome);
            assert_eq!(recording.outcome, call(&[&other]).succeeded(), "on {jdk}, first: {is_agent_first}");
            recording.assert_complete();
        }
    }
}

#[test]
fn a_debugger_stops_at_a_breakpoint_and_sees_the_same_locals() {
    let source = fs::read_to_string(scores().join("Main.java")).unwrap();
    let line = (1 + source.lines().position(|line| line.contains("if (score == 0)")).unwrap()).to_string();
    for jdk in Jdk::all() {
        let program = Program::javac(jdk, &[scores(), paths::root().join("tests/debugger")]);
        let debug = |trace: Option<&Path>| {
            let debuggee = program.command(&["scores.Main"], trace);
            let mut debugger = program.command(&["Debugger", "scores.Main", &line], None);
            run(debugger.arg(debuggee.get_program()).args(debuggee.get_args())).succeeded()
        };
        let recording = Recording::make(|trace| debug(Some(trace)));
        let last_stop = "stopped with {args=_, bonus=_, misses=1, score=25, total=44}";
        assert_eq!(recording.outcome.stdout.lines().nth(2), Some(last_stop), "on {jdk}");
        assert_eq!(recording.outcome, debug(None), "on {jdk}");
        let alone = program.record(&["scores.Main"]).slice(&[]);
        assert_eq!(recording.slice(&[]).flawless().json["lines"], alone.json["lines"], "on {jdk}");
    }
}
