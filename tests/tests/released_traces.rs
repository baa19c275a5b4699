//! A trace of each format version still opens, and slices as it did. Never record these again.

use crate::format_1;
use ddst_tests::{Jdk, Program, paths, run, slicer};
use rayon::prelude::*;
use serde_json::Value;
use std::path::Path;

#[test]
fn the_demo_in_format_1_slices_as_it_did() {
    let trace = paths::root().join("tests/traces/demo-format-1.bin");
    let ask =
        |arguments: &[&str]| run(slicer().args(arguments).arg(&trace).args(["--format", "json"])).succeeded().json();
    let info = ask(&["info"]);
    assert_eq!(
        (&info["format_version"], &info["complete"], &info["instructions"]),
        (&1.into(), &true.into(), &677.into())
    );

    let slice = ask(&["--at", "Main.java:17", "--var", "total"]);
    let lines = |file: &str| -> Vec<u64> {
        let in_file = slice["lines"].as_array().unwrap().iter().filter(|line| line["file"] == format!("demo/{file}"));
        in_file.map(|line| line["line"].as_u64().unwrap()).collect()
    };
    assert_eq!(lines("Main.java"), [5, 6, 7, 11, 12, 13, 14, 16, 17]);
    assert_eq!(lines("Discount.aj"), [5, 7, 8, 9]);
    assert_eq!(lines("Cart.java"), [11, 15, 18, 19]);
    assert!(lines("Audit.aj").is_empty());
}

#[test]
fn the_corpus_of_format_1_gives_the_pinned_answers() {
    let answer = |trace: &Path| (format!("answers/{}.txt", trace.file_stem().unwrap().display()), answers(trace));
    format_1::assert_pinned(format_1::traces().par_iter().map(|trace| answer(trace)).collect::<Vec<_>>());
}

/// The format decides how a run is written down, and nothing about its slices.
#[test]
fn the_programs_of_the_corpus_give_the_same_answers_in_the_current_format() {
    let corpus = paths::root().join("tests/traces/format-1");
    let jdk_17 = Jdk::all().iter().find(|jdk| jdk.version == 17).expect("javac 17 compiled the corpus");
    [("rules", "-ea"), ("exceptions", "-da"), ("garbage", "-XX:+UseSerialGC")].par_iter().for_each(|(name, flag)| {
        let mut program = Program::new(jdk_17, Vec::new());
        let sources = paths::files(&corpus.join("sources").join(name), &["java"]);
        run(jdk_17.javac().args(["-g", "-d"]).arg(program.classes()).args(sources)).succeeded();
        for values in ["values=off", "values=on"] {
            program.agent_options = vec![values.to_owned()];
            let recording = program.record_unchecked(&[flag, &format!("{name}.Main")]);
            assert_eq!(
                answers(&recording.trace),
                answers_of_format_1(name, ddst_trace::FORMAT_VERSION),
                "{name}, {values}"
            );
        }
    });
}

/// With another version in them.
fn answers_of_format_1(name: &str, version: u32) -> String {
    let pinned =
        std::fs::read_to_string(paths::root().join(format!("tests/traces/format-1/answers/{name}.txt"))).unwrap();
    pinned.replace("format_version 1", &format!("format_version {version}"))
}

#[test]
fn the_corpus_of_format_2_gives_the_pinned_answers() {
    let trace = |name: &str| paths::root().join(format!("tests/traces/format-2/{name}.bin"));
    ["rules", "exceptions", "loading"]
        .par_iter()
        .for_each(|name| assert_eq!(answers(&trace(name)), answers_of_format_1(name, 2), "{name}"));
    let instructions = ["leased", "threads", "shapes", "unseen"].map(|name| {
        let info = ask(&["info"], &trace(name));
        assert!(info["complete"] == true && items(&info["warnings"]).is_empty(), "{name}: {info:#}");
        info["instructions"].as_u64().unwrap()
    });
    assert_eq!(instructions, [14_400_241, 22_918, 480, 8640]);
    assert_eq!(lines_of(&ask(&["--no-cache"], &trace("leased"))), " Main.java 17-18 32 36-38 40-42 44 46 50 55-58");

    let states = [
        ("shapes", "Shapes.java:71"),
        ("shapes", "Shapes.java:94"),
        ("shapes", "Shapes.java:108"),
        ("unseen", "Unseen.java:169"),
        ("threads", "Threads.java:28"),
    ];
    let state = |(name, place)| {
        run(slicer().current_dir("/").args(["state", "--no-cache", "--at", place]).arg(trace(name))).succeeded()
    };
    let shown = String::from_iter(states.map(state).into_iter().flat_map(|outcome| [outcome.stdout, outcome.stderr]));
    assert_eq!(shown, std::fs::read_to_string(paths::root().join("tests/traces/format-2/states.txt")).unwrap());
}

/// A fuzzer that starts from traces which are refused, or which replay only in part, would test little.
#[test]
fn each_trace_that_the_fuzzer_starts_from_replays_to_its_end() {
    let replay = |trace: &Path| {
        let info = ask(&["info"], trace);
        assert!(info["complete"] == true && items(&info["warnings"]).is_empty(), "{}: {info:#}", trace.display());
        format!("{} {}", trace.file_stem().unwrap().display(), info["instructions"])
    };
    let traces = paths::entries(&paths::root().join("fuzz/inputs/trace"));
    let instructions: Vec<_> = traces.iter().map(|trace| replay(trace)).collect();
    assert_eq!(
        instructions,
        [
            "demo 677",
            "initialisers 67",
            "lambdas 128",
            "proceeding 580",
            "streams 197",
            "threads 185",
            "thrown 104",
            "values-advised 1315",
            "values 480"
        ]
    );
}

/// Runs the slicer in a folder with no sources.
fn ask(arguments: &[&str], trace: &Path) -> Value {
    let folder = tempfile::tempdir().unwrap();
    run(slicer().current_dir(&folder).args(arguments).arg(trace).args(["--format", "json"])).succeeded().json()
}

/// What `info` says, and then the slices in both directions from the last occurrence of each line of `sources/`.
fn answers(trace: &Path) -> String {
    let info = ask(&["info"], trace);
    let mut text = summary(&info);
    let levels = if items(&info["aspects"]).is_empty() { &["source"][..] } else { &["source", "woven"] };
    for level in levels {
        for (direction, option) in [("backward", None), ("forward", Some("--forward"))] {
            let arguments: Vec<_> = ["--each", "--no-cache", "--level", level].into_iter().chain(option).collect();
            text += &format!("\n{direction} slices, {level} level\n");
            for slice in items(&ask(&arguments, trace)["slices"]) {
                assert_eq!(slice["complete"], info["complete"], "{}: {slice}", trace.display());
                let criterion = &slice["criteria"][0];
                if let Some(file) = corpus_file(criterion) {
                    text += &format!("{file}:{} ={}\n", criterion["line"], lines_of(slice));
                }
            }
        }
    }
    text
}

fn summary(info: &Value) -> String {
    let mut text = String::new();
    for field in ["format_version", "complete", "instructions", "executed_lines", "classes"] {
        text += &format!("{field} {}\n", info[field]);
    }
    text += &format!("ending {}\nwarnings {}\n", info["ending"]["kind"], items(&info["warnings"]).len());
    let threads = items(&info["threads"]).iter();
    let threads: Vec<_> = threads.map(|thread| format!("{} {}", thread["name"], thread["instructions"])).collect();
    for alike in threads.chunk_by(|one, next| one == next) {
        text += &format!("threads {} of {}\n", alike.len(), alike[0]);
    }
    text.extend(items(&info["aspects"]).iter().map(|it| format!("aspect {} {}\n", it["name"], it["advice"])));
    text.extend(items(&info["tests"]).iter().map(|it| format!("test {} {}\n", it["name"], it["outcome"])));
    text.extend(items(&info["untraced"]).iter().map(|it| format!("untraced {}\n", it["name"])));
    text
}

/// As in ` Main.java 5-7 11 Rules.aj 9 (+4 in libraries)`.
fn lines_of(slice: &Value) -> String {
    let all = items(&slice["lines"]);
    let lines: Vec<_> = all.iter().filter_map(|line| Some((corpus_file(line)?, line["line"].as_u64()?))).collect();
    let mut text = String::new();
    for in_file in lines.chunk_by(|one, next| one.0 == next.0) {
        text += &format!(" {}", in_file[0].0);
        text.extend(in_file.chunk_by(|one, next| one.1 + 1 == next.1).map(|range| match range {
            [(_, first), .., (_, last)] => format!(" {first}-{last}"),
            _ => format!(" {}", range[0].1),
        }));
    }
    text.extend((all.len() > lines.len()).then(|| format!(" (+{} in libraries)", all.len() - lines.len())));
    text
}

/// The name of a line's file without its package, unless the line is in JUnit or the AspectJ runtime.
fn corpus_file(line: &Value) -> Option<&str> {
    let file = line["file"].as_str().unwrap();
    file.rsplit('/').next().filter(|_| !file.starts_with("org/") && !file.starts_with("junit/"))
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}
