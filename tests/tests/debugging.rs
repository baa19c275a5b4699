//! The tools for debugging ddst itself: `dump`, the log, and the message of a replay that diverges.

use ddst_tests::forgery::{RawChunk, chunks_of, trace_of};
use ddst_tests::{Outcome, paths, run, slicer};
use regex::Regex;
use serde_json::Value;
use std::fs;

const TICK: u8 = 0x05;

fn stored(name: &str) -> Vec<u8> {
    fs::read(paths::root().join("tests/traces").join(name)).unwrap()
}

/// The trace is called `trace.bin`.
fn ask(trace: &[u8], arguments: &str, log: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("trace.bin"), trace).unwrap();
    run(slicer().current_dir(&folder).env("DDST_LOG", log).args(arguments.split(' ')))
}

fn dump(trace: &[u8], options: &str) -> Vec<Value> {
    let outcome = ask(trace, format!("dump trace.bin --format json {options}").trim_end(), "").succeeded();
    outcome.json()["chunks"].as_array().unwrap().clone()
}

fn events_of(chunks: &[Value]) -> Vec<Value> {
    chunks.iter().flat_map(|chunk| chunk["events"].as_array().unwrap().clone()).collect()
}

/// The demo, with one byte of its first events replaced.
fn demo_with(offset: usize, byte: u8) -> Vec<u8> {
    let mut chunks = chunks_of(&stored("demo-format-1.bin"));
    let chunk = chunks.iter_mut().find(|chunk| chunk.kind == RawChunk::EVENTS).unwrap();
    let mut events = chunk.plain();
    events[offset] = byte;
    *chunk = RawChunk::new(chunk.kind, chunk.thread, &events);
    trace_of(&chunks)
}

fn last_taken_branch() -> usize {
    let events = events_of(&dump(&stored("demo-format-1.bin"), ""));
    events.iter().rfind(|event| event["token"] == "TAKEN").unwrap()["offset"].as_u64().unwrap() as usize
}

#[test]
fn dump_lists_each_chunk_where_it_stands() {
    for name in ["threads", "threads-live", "garbage", "capped", "oversized"] {
        let trace = stored(&format!("format-1/{name}.bin"));
        let (raw, listed) = (chunks_of(&trace), dump(&trace, "--no-events"));
        assert_eq!(listed.len(), raw.len(), "{name}");
        let mut offset = trace_of(&[]).len();
        for (number, (raw, listed)) in raw.iter().zip(&listed).enumerate() {
            assert!(listed["number"] == number && listed["offset"] == offset, "{name}: {listed}");
            assert_eq!(listed["kind"] == "Events", raw.kind == RawChunk::EVENTS);
            offset += raw.length();
        }
        assert!(events_of(&listed).is_empty());
    }
}

#[test]
fn dump_selects_chunks_threads_and_bytes() {
    let trace = stored("format-1/threads.bin");
    let all = dump(&trace, "");
    assert_eq!(dump(&trace, "--chunks 2..4"), all[2..=4]);
    assert_eq!(dump(&trace, "--chunks 0"), all[..1]);
    assert_eq!(dump(&trace, "--chunks 3.."), all[3..]);

    let of_main = Vec::from_iter(all.iter().filter(|chunk| chunk["fields"]["thread"] == 1).cloned());
    assert!(!of_main.is_empty() && events_of(&of_main).len() < events_of(&all).len());
    assert_eq!(dump(&trace, "--thread main"), of_main);
    assert_eq!(dump(&trace, "--thread 1"), of_main);

    let events = events_of(&of_main);
    let range = format!("--thread main --bytes {}..{}", events[5]["offset"], events[9]["offset"]);
    assert_eq!(events_of(&dump(&trace, &range)), events[5..=9]);
    let entry = events.iter().find(|event| event["token"] == "CALLBACK").unwrap();
    assert!(entry["name"].as_str().unwrap().contains("Main."), "{entry}");
}

#[test]
fn dump_refuses_an_empty_or_backward_selection() {
    let trace = stored("demo-format-1.bin");
    let outcome = ask(&trace, "dump trace.bin --thread worker", "");
    assert!(outcome.code == Some(1) && outcome.stderr.contains("its threads are 1 \"main\""), "{outcome:?}");
    let outcome = ask(&trace, "dump trace.bin --chunks 9..2", "");
    assert!(outcome.code == Some(2) && outcome.stderr.contains("ends before it starts"), "{outcome:?}");
    assert_eq!(ask(b"text", "dump trace.bin", "").code, Some(1));
}

#[test]
fn dump_shows_a_damaged_trace_up_to_the_damage() {
    let trace = stored("demo-format-1.bin");
    let outcome = ask(&trace[..trace.len() - 1], "dump trace.bin", "").succeeded();
    assert!(outcome.stdout.contains("ENTER") && !outcome.stdout.contains(": End"), "{outcome:?}");
    assert!(outcome.stderr.contains("warning: the trace stops before the end"), "{outcome:?}");

    let offset = last_taken_branch();
    let events = events_of(&dump(&demo_with(offset, 0xFF), "--thread main"));
    assert!(events.iter().any(|event| event["offset"] == offset && event["token"] == "MALFORMED"));
}

#[test]
fn a_replay_that_diverges_names_the_instruction_the_token_and_what_it_expected() {
    let offset = last_taken_branch();
    let trace = demo_with(offset, TICK);
    let message = Regex::new(&format!(
        r#"on thread "main" in \S+: the events do not fit the code: at instruction \d+ \(line \d+\) replay expected the outcome of a branch .*, but at byte {offset} the thread's events have TICK"#
    ));
    let outcome = ask(&trace, "trace.bin", "");
    assert!(message.unwrap().is_match(&outcome.stderr), "{outcome:?}");
    assert_eq!(events_of(&dump(&trace, &format!("--thread main --bytes {offset}")))[0]["token"], "TICK");
}

#[test]
fn the_log_goes_to_standard_error_and_only_when_asked_for() {
    let trace = stored("demo-format-1.bin");
    let [quiet, brief, full] =
        ["", "info", "trace"].map(|level| ask(&trace, "trace.bin --format json", level).succeeded());
    assert!(!quiet.stderr.contains("INFO") && quiet.stdout == brief.stdout && quiet.stdout == full.stdout);
    assert!(brief.stderr.contains("replayed 677 instructions") && !brief.stderr.contains("TRACE"), "{brief:?}");
    assert!(full.stderr.contains("TRACE") && full.stderr.contains("Cart"), "{full:?}");
}
