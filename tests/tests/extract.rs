//! `extract`: what it writes is compiled by the real compilers and run, and must print what the original printed.
//!
//! In the programs under `tests/extraction`, each line that prints starts with a label of its own.

use ddst_tests::{AspectJ, Jdk, Outcome, Program, Recording, Weave, paths, run, slicer};
use rayon::prelude::*;
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

fn fixtures() -> PathBuf {
    paths::root().join("tests/extraction")
}

/// The output goes to `folder` beside the trace.
fn ask(recording: &Recording, sources: &Path, folder: &str, arguments: &[&str]) -> Outcome {
    let mut command = slicer();
    command.current_dir(recording.folder()).arg("extract").arg(&recording.trace).arg("--source-path").arg(sources);
    run(command.args(["-o", folder]).args(arguments))
}

#[track_caller]
fn extract(recording: &Recording, sources: &Path, folder: &str, arguments: &[&str]) -> Value {
    ask(recording, sources, folder, &[arguments, &["--format", "json"]].concat()).succeeded().json()
}

/// For each main class and folder: what its program printed, and last how it ended.
fn compile_and_run(within: &Path, programs: &[(String, String)]) -> Vec<Vec<String>> {
    let mut java = Jdk::usual().tool("java");
    java.current_dir(within).args(["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp"]);
    java.arg(AspectJ::Current.jar("aspectjtools")).arg(fixtures().join("Rerun.java"));
    java.arg(AspectJ::Current.jar("aspectjrt")).args(programs.iter().flat_map(|(main, folder)| [main, folder]));
    let printed = run(&mut java).succeeded().stdout;
    let outputs: Vec<_> = printed.split("== ").skip(1).map(|it| it.lines().skip(1).map(Into::into).collect()).collect();
    assert_eq!(outputs.len(), programs.len(), "{printed}");
    outputs
}

/// One of the commands of a report, with the JDK under test.
fn reported(recording: &Recording, report: &Value, step: &str) -> Command {
    let mut words = report[step].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
    let mut command = Jdk::usual().tool(words.next().unwrap());
    command.current_dir(recording.folder()).args(words);
    command
}

/// Extracts from each line that prints. Each extract must print that line's output, and no other.
fn check_each_printing_line(package: &str, program: &Program, least: usize) -> Recording {
    let main = format!("{package}.Main");
    let recording = program.record_unchecked(&[&main]);
    let mut criteria = Vec::new();
    for file in paths::files(&fixtures().join(package), &["java", "aj"]) {
        for (number, line) in (1..).zip(fs::read_to_string(&file).unwrap().lines()) {
            let label = line.split_once("System.out.println(\"").and_then(|(_, rest)| rest.split_once(' '));
            criteria.extend(label.map(|(label, _)| (label.to_owned(), format!("{}:{number}", file.display()))));
        }
    }
    assert!(criteria.len() >= least, "{criteria:?}");
    criteria.par_iter().for_each(|(label, at)| {
        let report = extract(&recording, &fixtures(), label, &["--at", at]);
        let is_concurrent = ["awaited", "guarded"].contains(&&**label);
        assert_eq!(report["warnings"].to_string().contains("several threads"), is_concurrent, "{label}");
        assert_lines_stay(&report, &fixtures(), &recording.folder().join(label));
    });
    let programs: Vec<_> = criteria.iter().map(|(label, _)| (main.clone(), label.clone())).collect();
    for ((label, _), mut printed) in criteria.iter().zip(compile_and_run(recording.folder(), &programs)) {
        let ending = printed.pop().unwrap();
        let is_own = |line: &&str| line.starts_with(&format!("{label} "));
        let expected: Vec<&str> = recording.outcome.stdout.lines().filter(is_own).collect();
        // Counting every execution takes the lines that print one's result.
        printed.retain(|line| label != "unordered" || is_own(&&**line));
        assert!(!expected.is_empty() && printed == expected, "{label}: {printed:?}, not {expected:?}; {ending}");
        assert_eq!(ending, if label == "exit" { "threw java.lang.IllegalStateException: the end" } else { "returned" });
    }
    recording
}

/// Each line of an extract is the original's line of that number, or less of it, unless it is marked.
fn assert_lines_stay(report: &Value, sources: &Path, folder: &Path) {
    let files = Vec::from_iter(report["files"].as_array().unwrap().iter().filter(|file| file["original_lines"] != 0));
    assert!(!files.is_empty(), "the extract keeps none of the sources: {report}");
    for file in files {
        let [original, kept] =
            [sources, folder].map(|it| fs::read_to_string(it.join(file["file"].as_str().unwrap())).unwrap());
        assert_eq!(original.lines().count(), kept.lines().count());
        for (original, kept) in original.lines().zip(kept.lines()).filter(|it| !it.1.contains("/* ddst */")) {
            let mut rest = original.chars();
            assert!(
                kept.replace("{}", "").chars().all(|c| rest.any(|letter| letter == c)),
                "`{kept}` for `{original}`"
            );
        }
    }
}

#[test]
fn java_keeps_the_jumps_handlers_and_declarations_that_it_needs() {
    let recording =
        check_each_printing_line("awkward", &Program::javac(Jdk::usual(), &[fixtures().join("awkward")]), 25);
    let text = |file: &str| fs::read_to_string(recording.folder().join(file)).unwrap();
    let jumps = text("jumps/awkward/Flow.java");
    assert!(jumps.contains("break rows;") && !jumps.contains("other") && !jumps.contains("exceptions"), "{jumps}");
    assert!(!recording.folder().join("jumps/awkward/Library.java").exists());
    // It never waited in this run, but might in the next.
    assert!(text("guarded/awkward/Library.java").contains("Library.class.wait();"));

    // The default criterion is the uncaught exception. javac is stricter than ajc in places, so it has its turn.
    let report = extract(&recording, &fixtures(), "default", &[]);
    assert_eq!(report["criteria"][0]["reason"], "the uncaught java.lang.IllegalStateException");
    run(&mut reported(&recording, &report, "compile")).succeeded();
    let outcome = run(&mut reported(&recording, &report, "run"));
    assert_eq!(outcome, Outcome { stdout: String::new(), ..recording.outcome.clone() });
}

#[test]
fn aspects_keep_the_pointcuts_declarations_and_precedence_that_they_need() {
    let program = AspectJ::Current.compile(Jdk::usual(), Weave::Inlined, &[fixtures().join("entangled")]);
    let recording = check_each_printing_line("entangled", &program, 10);
    let aspects = fs::read_to_string(recording.folder().join("ordered/entangled/Aspects.aj")).unwrap();
    assert!(aspects.contains("aspect Doubling") && !aspects.contains("aspect Watch"), "{aspects}");
    assert!(recording.folder().join("ordered/entangled/Order.aj").exists());
    assert!(recording.folder().join("unordered/DdstPrecedence.aj").exists());
}

#[test]
fn the_harness_examples_and_subjects_print_their_last_output_again() {
    let (folder, mut programs, mut expected) = (TempDir::new().unwrap(), Vec::new(), Vec::new());
    for module in ["examples", "subjects"] {
        let sources = paths::root().join(format!("java-harness/{module}/src/main/java"));
        let classes = paths::provided(format!("java-harness/{module}/target/classes"));
        let program = Program::new(Jdk::usual(), vec![classes, AspectJ::Current.jar("aspectjrt")]);
        for package in paths::entries(&sources) {
            let package = package.file_name().unwrap().to_str().unwrap();
            let (main, into) = (format!("{package}.Main"), folder.path().join(package).display().to_string());
            let recording = program.record_unchecked(&[&main]);
            let report = extract(&recording, &sources, &into, &[]);
            assert_eq!((&report["schema"], &report["warnings"]), (&1.into(), &Value::Array(vec![])), "{package}");
            let size = |which: &str| report["sizes"][which].as_u64().unwrap();
            assert!(size("slice") <= size("extract") && size("extract") < size("original"), "{package}: {report}");
            expected.push([recording.outcome.stdout.lines().last().unwrap(), "returned"].map(String::from));
            programs.push((main, into));
        }
    }
    assert!(!programs.is_empty(), "the harness has no packages");
    for (printed, expected) in compile_and_run(folder.path(), &programs).iter().zip(&expected) {
        assert!(printed.ends_with(expected), "{printed:?} does not end in {expected:?}");
    }
}

#[test]
fn a_failed_test_fails_alike_and_alone() {
    let sources = paths::root().join("tests/suites");
    let libraries = paths::files(&paths::provided("java-harness/test-tools/target/lib"), &["jar"]);
    let files = ["shop/Basket.java", "shop/JUnit4Suite.java"].map(|file| sources.join(file));
    let program = Program::new(Jdk::usual(), libraries).with_sources(&files);
    let recording = program.record_unchecked(&["org.junit.runner.JUnitCore", "shop.JUnit4Suite"]);
    let report = extract(&recording, &sources, "out", &["--test", "JUnit4Suite#rightTotal"]);
    run(&mut reported(&recording, &report, "compile")).succeeded();
    let printed = run(&mut reported(&recording, &report, "run")).stdout;
    let failure = recording.outcome.stdout.lines().find(|line| line.contains("expected:<195>")).unwrap();
    assert!(printed.contains(failure) && printed.contains("Tests run: 1,  Failures: 1"), "{printed}");
}

const LEGACY: &[u8] = b"// \xa9\r\npackage old;\r\npublic class Main {\r\n  public static void main(String[] args) {\r\n    \
    String kept = \"caf\xe9\"; // \x80\r\n    int seen = 4;\r\n    int other = 5;\r\n    System.out.println(kept.length());\r\n  }\r\n}\r\n";

#[test]
fn it_keeps_the_spelling_of_sources_and_refuses_to_harm_them() {
    let program = Program::new(Jdk::usual(), Vec::new());
    let (sources, source) = (program.folder().join("src"), program.folder().join("src/old/Main.java"));
    fs::create_dir_all(sources.join("old")).unwrap();
    fs::write(&source, LEGACY).unwrap();
    run(Jdk::usual().javac().args(["-g", "-encoding", "windows-1252", "-d"]).arg(program.classes()).arg(&source))
        .succeeded();
    let recording = program.record_unchecked(&["old.Main"]);

    let said = ask(&recording, &sources, "out", &["--at", "Main.java:8", "--var", "seen"]).succeeded().stdout;
    for part in ["8 of the program's 9 lines", "seen at out/old/Main.java:8", "-encoding windows-1252", "old.Main"] {
        assert!(said.contains(part), "{said}");
    }
    let dropped = b"    int other = 5;";
    let at = LEGACY.windows(dropped.len()).position(|it| it == dropped).unwrap();
    assert_eq!(
        fs::read(recording.folder().join("out/old/Main.java")).unwrap(),
        [&LEGACY[..at], &LEGACY[at + dropped.len()..]].concat()
    );

    let refuses = |sources: &Path, folder: &Path, arguments: &[&str], code, cause| {
        let outcome = ask(&recording, sources, folder.to_str().unwrap(), arguments);
        assert!(outcome.code == Some(code) && outcome.stderr.contains(cause), "{outcome:?}");
    };
    let fresh = recording.folder().join("fresh");
    refuses(&sources, Path::new("out"), &[], 1, "is not an empty folder");
    refuses(&sources, &sources, &[], 1, "is not an empty folder");
    refuses(&sources, &source, &[], 1, "is not an empty folder");
    refuses(&sources, &program.folder().join("none/../src/slice"), &[], 1, "lies among the sources");
    refuses(&sources, &fresh, &["--forward"], 2, "only a whole backward slice");
    refuses(&sources, &fresh, &["--at", "Main.java:2"], 1, "holds no code that ran");
    refuses(&program.classes(), &fresh, &[], 1, "no Java or AspectJ source for old/Main.java");
    assert_eq!(
        (paths::files(&sources, &["java"]), fs::read(&source).unwrap()),
        (vec![source.clone()], LEGACY.to_vec())
    );

    fs::write(&source, [b"\r\n\r\n\r\n", LEGACY].concat()).unwrap();
    refuses(&sources, &fresh, &[], 1, "no longer fits its class");
    assert!(!fresh.exists());

    let garbled = [LEGACY, b"class ?"].concat();
    fs::write(&source, &garbled).unwrap();
    let report = extract(&recording, &sources, "whole", &[]);
    assert_eq!(report["warnings"][0], "old/Main.java is kept whole, since its line 11 is not understood");
    assert_eq!(fs::read(recording.folder().join("whole/old/Main.java")).unwrap(), garbled);
}
