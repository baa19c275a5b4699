//! A daemon outlives the command that `run` records, and must not carry the recording on.

use ddst_tests::{Jdk, Program, Recording, installed, paths, run, slicer};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

#[test]
fn gradle_under_another_command_records_only_its_tests() {
    let (gradle, suites) = (installed("gradle"), paths::root().join("tests/suites/shop"));
    let libraries = paths::provided("java-harness/test-tools/target/lib");
    let recording = Recording::make(|trace| {
        let project = trace.parent().unwrap();
        fs::create_dir_all(project.join("src/test/java/shop")).unwrap();
        for file in ["Basket.java", "JUnit4Suite.java"] {
            fs::copy(suites.join(file), project.join("src/test/java/shop").join(file)).unwrap();
        }
        let jars = format!("files('{0}/junit.jar', '{0}/hamcrest-core.jar')", libraries.display());
        let build = format!("apply plugin: 'java'\ndependencies {{ testImplementation {jars} }}\n");
        fs::write(project.join("build.gradle"), build).unwrap();
        // Arguments that the client lacks make it start a daemon, and `--no-daemon` ends that with the build.
        fs::write(project.join("gradle.properties"), "org.gradle.jvmargs=-Xmx700m -XX:TieredStopAtLevel=1\n").unwrap();
        let mut command = slicer();
        command.current_dir(project).env("GRADLE_USER_HOME", project.join("home"));
        command.env("GRADLE_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
        run(command.args(["run", "--", "env"]).arg(gradle.get_program()).args(["--offline", "--no-daemon", "test"]))
    });
    assert!(recording.folder().join("home/daemon").is_dir(), "no daemon was started: {:?}", recording.outcome);
    let is_trace = |file: &PathBuf| file.extension().is_some_and(|extension| extension == "bin");
    let command_of = |trace: PathBuf| ddst_trace::Trace::open(&trace).unwrap().header().command.clone();
    let traces = paths::entries(recording.folder()).into_iter().filter(is_trace);
    // Gradle's script also runs `java -version`, which has no command.
    let commands = Vec::from_iter(traces.map(command_of).filter(|command| !command.is_empty()));
    assert!(matches!(&commands[..], [only] if only.contains("Gradle Test Executor")), "{commands:?}");
}

#[test]
fn a_jvm_that_inherits_the_agent_after_the_run_is_not_recorded() {
    let program = Program::javac(Jdk::usual(), &[paths::program("chained")]);
    let java = program.command(&["chained.Main"], None);
    let script = r#"printf %s "$JAVA_TOOL_OPTIONS" > inherited; exec "$@""#;
    let recording = Recording::make(|trace| {
        let mut command = slicer();
        command.current_dir(trace.parent().unwrap()).args(["run", "--", "sh", "-c", script, "sh"]);
        run(command.arg(java.get_program()).args(java.get_args())).succeeded()
    });
    let files = || fs::read_dir(recording.folder()).unwrap().count();
    let (before, inherited) = (files(), fs::read_to_string(recording.folder().join("inherited")).unwrap());
    let later =
        run(Command::new(java.get_program()).args(java.get_args()).env("JAVA_TOOL_OPTIONS", inherited)).succeeded();
    assert!(later.stderr.contains("has ended, so the program runs unrecorded"), "{later:?}");
    assert_eq!((files(), later.stdout), (before, program.run(&["chained.Main"]).stdout));
}
