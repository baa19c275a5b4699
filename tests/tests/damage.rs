//! A real trace, cut short or with a byte changed, gives the slice of its sound prefix with a warning, or a refusal.
//!
//! The trace crate's tests show for every byte that damage drops its chunk and all that follow. So here it is enough
//! to damage each chunk.

use ddst_tests::forgery::{RawChunk, chunks_of, trace_of};
use ddst_tests::{Outcome, Slice, paths, run, slicer};
use rayon::prelude::*;
use std::fs;
use std::process::Command;

fn demo() -> Vec<u8> {
    fs::read(paths::root().join("tests/traces/demo-format-1.bin")).unwrap()
}

fn ask(trace: &[u8], arguments: &[&str]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("trace.bin"), trace).unwrap();
    run(slicer().current_dir(&folder).args(["trace.bin", "--format", "json"]).args(arguments))
}

/// The first time that a line ran is the same in every prefix that holds it.
const CRITERION: [&str; 6] = ["--at", "Main.java:17", "--occurrence", "first", "--var", "goods"];

/// Says whether there was a slice.
#[track_caller]
fn assert_sound(trace: &[u8], whole: &Slice) -> bool {
    let outcome = ask(trace, &CRITERION);
    if outcome.code != Some(0) {
        let explains = ["cut short", "damaged"].iter().any(|cause| outcome.stderr.contains(cause));
        assert!(outcome.code == Some(1) && outcome.stdout.is_empty() && explains, "{outcome:?}");
        return false;
    }
    let json = outcome.json();
    assert!(json["complete"] == false && outcome.stderr.contains("warning: the trace"), "{outcome:?}");
    assert_eq!(json["lines"], whole.json["lines"]);
    true
}

#[test]
fn damage_to_any_chunk() {
    let (trace, chunks) = (demo(), chunks_of(&demo()));
    let whole = Slice { json: ask(&trace, &CRITERION).succeeded().json() };
    let try_chunk = |position: &usize| {
        let at = trace_of(&chunks[..*position]).len() + position * 7 % chunks[*position].length();
        let mut changed = trace.clone();
        changed[at] ^= 0x40;
        assert_sound(&trace[..at], &whole) & assert_sound(&changed, &whole)
    };
    let sliced = (0..chunks.len()).into_par_iter().filter(try_chunk).count();
    assert!(sliced > 0 && sliced < chunks.len(), "{sliced} of {}", chunks.len());
}

#[test]
fn events_that_stop_after_any_token() {
    let mut chunks = chunks_of(&demo());
    let whole = Slice { json: ask(&demo(), &CRITERION).succeeded().json() };
    let events: Vec<u8> =
        chunks.extract_if(.., |chunk| chunk.kind == RawChunk::EVENTS).flat_map(|chunk| chunk.plain()).collect();
    chunks.pop();
    let try_length = |&length: &usize| {
        let part = RawChunk::new(RawChunk::EVENTS, 1, &events[..length]);
        assert_sound(&trace_of(&[&chunks[..], &[part]].concat()), &whole)
    };
    let token_starts: Vec<usize> = (1..events.len()).filter(|&at| ddst_trace::token::is_lead(events[at])).collect();
    let sliced = token_starts.par_iter().copied().filter(try_length).count();
    assert!(sliced > 0 && sliced < token_starts.len(), "{sliced} of {}", token_starts.len());
}

#[test]
fn every_refusal_on_a_trace_that_is_cut_short_says_so_once() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("trace.bin"), &demo()[..demo().len() - 1]).unwrap();
    let why = ["why", "--from", "Main.java:7"];
    for command in [&[][..], &["--engine=marking"], &["compare"], &["vars"], &["explore"], &["extract", "-o=out"], &why]
    {
        let outcome = run(slicer().current_dir(&folder).args(command).args(["trace.bin", "--at", "Main.java:18"]));
        assert!(
            outcome.code == Some(1) && outcome.stderr.matches("cut short").count() == 1,
            "{command:?}: {outcome:?}"
        );
    }
}

#[test]
fn a_trace_from_a_newer_version_says_so() {
    let mut trace = demo();
    trace[8..12].copy_from_slice(&(ddst_trace::FORMAT_VERSION + 1).to_le_bytes());
    let outcome = ask(&trace, &[]);
    assert!(outcome.code == Some(1) && outcome.stderr.contains("use a newer ddst"), "{outcome:?}");
}

#[test]
fn a_trace_that_is_overwritten_while_it_is_read_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let [trace, models] = ["trace.bin", "models"].map(|name| folder.path().join(name));
    run(Command::new("mkfifo").arg(&models)).succeeded();
    for engine in ["graph", "streaming"] {
        fs::write(&trace, demo()).unwrap();
        let outcome = std::thread::scope(|scope| {
            // The slicer reads the models once it has opened the trace, and waits until this pipe is closed.
            scope.spawn(|| {
                let _pipe = fs::File::create(&models).unwrap();
                fs::write(&trace, "another file").unwrap();
            });
            run(slicer().arg(&trace).args(CRITERION).args(["--engine", engine, "--models"]).arg(&models))
        });
        assert!(outcome.code == Some(1) && outcome.stdout.is_empty(), "{outcome:?}");
        assert!(outcome.stderr.contains("changed while it was being read"), "{outcome:?}");
    }
}
