//! Small files that ask for gigabytes. Under a cap on memory, each is refused by name or handled within the cap.

use ddst_tests::forgery::{RawChunk, RawClass, chunks_of, trace_of};
use ddst_tests::{Jdk, Outcome, Program, limited, paths, run, slicer};
use std::fs;
use std::io::{Cursor, Write};
use zip::write::{SimpleFileOptions, ZipWriter};

const NOP: u8 = 0;
const RETURN: u8 = 177;

/// Runs the slicer among these files, with 400 MiB for its heap and stacks.
fn ask(files: &[(&str, &[u8])], arguments: &[&str]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, content)| fs::write(folder.path().join(name), content).unwrap());
    run(&mut limited("-d 409600", slicer().current_dir(&folder).args(arguments).args(["--threads", "2"])))
}

#[track_caller]
fn assert_says(outcome: Outcome, code: i32, words: &str) {
    assert!(outcome.code == Some(code) && outcome.stderr.contains(words), "{outcome:?}");
}

fn demo() -> Vec<u8> {
    fs::read(paths::root().join("tests/traces/demo-format-1.bin")).unwrap()
}

/// With `added` just before the end of a real trace.
fn ask_of_trace_with(added: Vec<RawChunk>) -> Outcome {
    let mut chunks = chunks_of(&demo());
    chunks.splice(chunks.len() - 1..chunks.len() - 1, added);
    ask(&[("trace.bin", &trace_of(&chunks))], &["trace.bin"])
}

/// Its entries all have the same content.
fn jar(names: impl IntoIterator<Item = String>, content: &[u8]) -> Vec<u8> {
    let mut jar = ZipWriter::new(Cursor::new(Vec::new()));
    jar.start_file("original", SimpleFileOptions::default().compression_level(Some(2))).unwrap();
    jar.write_all(content).unwrap();
    names.into_iter().for_each(|name| jar.shallow_copy_file("original", &name).unwrap());
    jar.finish().unwrap().into_inner()
}

#[test]
fn forged_lengths_in_a_trace() {
    for kind in [RawChunk::CLASS, RawChunk::EVENTS] {
        let forged = RawChunk { plain_length: u32::MAX, ..RawChunk::new(kind, 1, &[1]) };
        assert_says(ask_of_trace_with(vec![forged]), 1, "malformed record");
    }
    // A class that claims to have 2^40 loaders.
    let record = [&[253][..], &(1u64 << 40).to_le_bytes()].concat();
    assert_says(ask_of_trace_with(vec![RawChunk::new(RawChunk::CLASS, 0, &record)]), 1, "malformed record");
}

#[test]
fn compression_bombs_in_a_trace() {
    let zeros = vec![0; 8 << 20];
    assert_says(ask_of_trace_with(vec![RawChunk::new(RawChunk::CLASS, 0, &zeros); 1000]), 1, "inflate");
    assert_says(ask_of_trace_with(vec![RawChunk::new(RawChunk::EVENTS, 2, &zeros)]), 1, "malformed record");
    let understated = RawChunk { plain_length: 100, ..RawChunk::new(RawChunk::CLASS, 0, &zeros) };
    assert_says(ask_of_trace_with(vec![understated]), 1, "malformed record");
    let threads = (2..1000).map(|thread| RawChunk::new(RawChunk::EVENTS, thread, &zeros[..1 << 10]));
    assert_says(ask_of_trace_with(threads.collect()), 1, "malformed chunk of events");
}

#[test]
fn malformed_jars_and_jars_that_inflate() {
    let class = RawClass { max_locals: 1, code: vec![RETURN], ..RawClass::default() }.bytes();
    let sound = jar(["Forged.class".to_owned()], &class);
    let weave = |jar: &[u8]| ask(&[("app.jar", jar)], &["weave", "app.jar"]);
    weave(&sound).succeeded();
    assert_says(weave(&sound[..sound.len() - 30]), 1, "cannot read app.jar");

    let spaces = vec![b' '; 1 << 20];
    assert_says(weave(&jar((0..2000).map(|number| format!("C{number}.class")), &spaces)), 1, "inflates");
    let sources =
        jar((0..2000).map(|number| format!("m{number}/demo/Main.java")), &[b"package demo;", &spaces[..]].concat());
    let files = [("trace.bin", &demo()[..]), ("sources.jar", &sources)];
    ask(&files, &["trace.bin", "--source-path", "sources.jar"]).succeeded();
}

#[test]
fn a_source_that_nests_without_end_is_extracted_whole() {
    let main = fs::read_to_string(paths::root().join("java-harness/examples/src/main/java/demo/Main.java")).unwrap();
    let (open, close) = ("try {} finally {".repeat(30_000), "}".repeat(30_000));
    let main = format!("{} int deep() {{ {open} return 1; {close} }} }}", main.trim_end().strip_suffix('}').unwrap());
    let files = [("trace.bin", &demo()[..]), ("sources.jar", &jar(["demo/Main.java".to_owned()], main.as_bytes()))];
    let outcome = ask(&files, &["extract", "trace.bin", "--source-path", "sources.jar", "-o", "slice"]);
    assert_says(outcome, 0, "demo/Main.java is kept whole");
}

/// Legal for the JVM, and 64 KB or so of code each.
fn intricate_classes() -> [RawClass; 2] {
    let plain = || RawClass { max_stack: 20_000, max_locals: 1, ..RawClass::default() };
    // Each of 30,000 handlers covers 30,000 blocks.
    let code = [vec![NOP; 30_000], vec![RETURN; 30_001]].concat();
    let handlers = (0..30_000).map(|start| [start, 30_000, 30_001 + start]).collect();
    // A stack of 20,000 zeros goes through 14,000 jumps.
    let jumps = [vec![3; 20_000], [167, 0, 3].repeat(14_000), vec![RETURN]].concat();
    [RawClass { code, handlers, ..plain() }, RawClass { code: jumps, ..plain() }]
}

#[test]
fn forged_classes_in_a_static_analysis() {
    let analyse = |class: &[u8]| ask(&[("Forged.class", class)], &["static", "."]);
    let repetitive =
        RawClass { max_locals: 1, code: vec![RETURN], attributes: u16::MAX, ..RawClass::default() }.bytes();
    analyse(&repetitive).succeeded();
    let sound = [("Forged.class", &repetitive[..]), ("Cut.class", &repetitive[..100])];
    assert_says(ask(&sound, &["static", "."]), 0, "Cut.class in . is left out");
    for class in intricate_classes() {
        assert_says(analyse(&class.bytes()), 0, "Forged.main is taken for library code: its code has too many");
    }
}

#[test]
fn forged_classes_under_the_agent_run_untraced() {
    let code = [vec![NOP; 30_000], vec![RETURN]].concat();
    let framed = RawClass { max_locals: 60_000, code, frames: 30_000, ..RawClass::default() };
    for class in intricate_classes().into_iter().chain([framed]) {
        let program = Program::new(Jdk::usual(), Vec::new());
        fs::write(program.classes().join("Forged.class"), class.bytes()).unwrap();
        let trace = program.folder().join("trace.bin");
        // The verifier would take longer over them than the agent may.
        let java = program.command(&["-Xverify:none", "-XX:+UseSerialGC", "-Xmx32m", "Forged"], Some(&trace));
        run(&mut limited("-d 819200", &java)).succeeded();
        let info = run(slicer().arg("info").arg(trace).args(["--format", "json"])).succeeded().json();
        assert!(info["complete"] == false && info["untraced"].to_string().contains("too many handlers"), "{info:#}");
    }
}

/// Real runs, whose events are just what a forger would write.
#[test]
fn an_index_or_a_length_that_asks_for_too_much_stops_the_replay() {
    let program = Program::javac(Jdk::usual(), &[paths::program("vast")]);
    for how in ["store", "copy"] {
        let trace = fs::read(&program.record_unchecked(&["vast.Main", how]).trace).unwrap();
        let call = ["trace.bin", "--at", &paths::place("vast", "println(mark)"), "--format", "json"];
        let outcome = ask(&[("trace.bin", &trace)], &call);
        assert_eq!(outcome.clone().succeeded().json()["complete"], false);
        assert_says(outcome, 0, "not enough memory to follow one of the run's arrays");
    }
}
