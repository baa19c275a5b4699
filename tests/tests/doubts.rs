//! Answers that are given, but with a word on why they may not be what the user expects.

use ddst_tests::paths::{self, place};
use ddst_tests::{Jdk, Program, run, slicer};
use std::fs::{self, File};
use std::time::Duration;

#[test]
fn a_source_that_was_saved_after_the_run_is_named() {
    let recording = Program::javac(Jdk::usual(), &[paths::program("chained")]).record(&["chained.Main"]);
    let (source, from) = (recording.folder().join("Main.java"), place("chained", "int aside"));
    fs::copy(paths::program("chained").join("Main.java"), &source).unwrap();
    let recorded = recording.trace.metadata().unwrap().modified().unwrap();
    for (saved, warnings) in [(recorded, 0), (recorded + Duration::from_secs(1), 1)] {
        File::open(&source).unwrap().set_modified(saved).unwrap();
        for command in [&[][..], &["--each"], &["compare"], &["why", "--from", &from]] {
            let said = run(slicer().current_dir(recording.folder()).args(command).arg("trace.bin")).succeeded().stderr;
            assert_eq!(said.matches("Main.java was saved after this run").count(), warnings, "{command:?}: {said}");
        }
    }
}

#[test]
fn a_criterion_without_a_line_number_asks_for_debug_information() {
    let program = Program::new(Jdk::usual(), Vec::new());
    let source = paths::program("chained").join("Main.java");
    run(program.jdk.javac().args(["-g:none", "-d"]).arg(program.classes()).arg(source)).succeeded();
    let warnings = program.record(&["chained.Main"]).slice(&[]).json["warnings"].to_string();
    assert!(warnings.contains("compile chained/Main.java with -g"), "{warnings}");
}

#[test]
fn a_file_that_is_named_for_another_format_gets_a_note() {
    let (folder, trace) = (tempfile::tempdir().unwrap(), paths::root().join("tests/traces/demo-format-1.bin"));
    let said = |options: &[&str]| run(slicer().current_dir(&folder).arg(&trace).args(options)).succeeded().stderr;
    assert!(said(&["-o", "slice.html"]).contains("add --format html"));
    assert_eq!([said(&["-o", "slice.html", "--format", "html"]), said(&["-o", "slice.txt"])], ["", ""]);
}

#[test]
fn a_lost_object_is_named_only_in_the_slices_that_use_it() {
    let runtime = paths::provided("java-harness/target/lib/aspectjrt.jar");
    let mut program = Program::new(Jdk::usual(), vec![runtime]).with_sources(&[paths::program("mislaid")]);
    program.agent_options.push("exclude=mislaid.Main$Locker".into());
    let recording = program.record(&["mislaid.Main"]);
    recording.assert_complete();

    fs::write(recording.folder().join("wrong.models"), "class mislaid.Main$Locker\n  put take : value\n").unwrap();
    let slice = |code| recording.slice_with_each_engine(&["--models", "wrong.models", "--at", &place("mislaid", code)]);
    slice("int unrelated").flawless();
    let affected = slice("int cents = ").json;
    let (warnings, line) = (affected["warnings"].as_array().unwrap(), paths::line("mislaid", "Box back"));
    assert!(affected["complete"] == false && warnings.len() == 1, "{affected:#}");
    let named = format!("gave back at mislaid/Main.java:{line} could not be told apart");
    assert!(warnings[0].as_str().unwrap().contains(&named), "{warnings:?}");
}
