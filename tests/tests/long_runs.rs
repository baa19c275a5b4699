//! Runs of many chunks: exact counts, many criteria at once, dying objects, a slow disk, and the stored graph.

use ddst_tests::paths::{self, place};
use ddst_tests::{Jdk, Program, Recording, Slice, run, slicer};
use ddst_trace::Trace;
use serde_json::Value;
use std::fs;
use std::io::Read;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

const TURNS: u64 = 900_000;

static PROGRAM: LazyLock<Program> = LazyLock::new(|| Program::javac(Jdk::usual(), &[paths::program("lengthy")]));

fn record(part: &str, turns: u64) -> Recording {
    PROGRAM.record(&["-Xmx256m", "-Xmn16m", "lengthy.Main", part, &turns.to_string()])
}

/// Compact headers have no room for a number.
fn record_with_weak_table(call: &[&str]) -> Recording {
    static ON_25: LazyLock<Program> = LazyLock::new(|| Program::javac(Jdk::at_least(25), &[paths::program("lengthy")]));
    ON_25.record(&[&["-XX:+UseCompactObjectHeaders"], call].concat())
}

fn batches_of_deaths(recording: &Recording) -> usize {
    Trace::open(&recording.trace).unwrap().threads().iter().map(|thread| thread.deaths.len()).sum()
}

fn occurrences(slice: &Slice, code: &str) -> u64 {
    slice.occurrences("lengthy", code)
}

fn graph_of(recording: &Recording) -> PathBuf {
    recording.folder().join("trace.bin.ddst-graph")
}

#[test]
fn occurrences_are_counted_exactly_in_both_directions() {
    let recording = record("loop", TURNS);
    for threads in ["1", "2"] {
        let slice = |options: &[&str]| recording.slice(&[options, &["--no-cache", "--threads", threads]].concat());
        let counts = |slice: Slice| {
            ["idle += i", "i % 3", "thirds +=", "2 * amount", "] = thirds"].map(|code| occurrences(&slice, code))
        };
        assert_eq!(counts(slice(&[]).flawless()), [0, TURNS / 3, TURNS / 3, TURNS / 3, 1]);
        let middle = ["--at", &place("lengthy", "thirds +="), "--occurrence", "123456"];
        assert_eq!(counts(slice(&middle)), [0, 123_456, 123_456, 123_456, 0]);
        let later = TURNS / 3 - 123_455;
        assert_eq!(
            counts(slice(&[&middle[..], &["--var", "thirds", "--forward"]].concat())),
            [0, 0, later, 0, 3 * later]
        );
        let from_seed = slice(&["--at", &place("lengthy", "int seed"), "--forward"]);
        assert_eq!(counts(from_seed), [0, 0, TURNS / 3, TURNS / 3, TURNS]);
    }
}

#[test]
fn many_criteria_give_the_slices_that_each_gives_alone() {
    let module = paths::provided("java-harness/gson-catalogue/target");
    let program = Program::new(Jdk::usual(), vec![module.join("classes"), module.join("lib/gson.jar")]);
    let recording = program.record(&["-XX:TieredStopAtLevel=1", "catalogue.Main"]);
    let whole = recording.slice(&[]);
    let statements = whole.json["lines"].as_array().unwrap().iter().filter(|line| line["kind"] == "statement");
    let name = |line: &Value| format!("--at={}:{}", line["file"].as_str().unwrap(), line["line"]);
    let places: Vec<String> = statements.step_by(11).take(70).map(name).collect();
    let places: Vec<&str> = places.iter().map(String::as_str).collect();
    assert_eq!(places.len(), 70, "more than one sweep takes");

    for (places, options) in [(&places[..], &[][..]), (&places[..4], &["--forward"]), (&places[..4], &["--deps=thin"])]
    {
        let together = recording.slice(&[&["--each"], places, options].concat()).json;
        assert_eq!(together["slices"].as_array().unwrap().len(), places.len());
        for (slice, place) in together["slices"].as_array().unwrap().iter().zip(places) {
            assert!(*slice == recording.slice(&[&[*place], options].concat()).json, "{place} {options:?}");
        }
    }
    let text = recording.ask(&["--each", places[0], places[1]]).succeeded().stdout;
    assert_eq!(text.matches("Backward slice from").count(), 2);
    assert_eq!(recording.ask(&["--each", places[0], "--format", "dot"]).code, Some(2));
}

#[test]
fn what_outlives_many_dead_objects_keeps_its_origins() {
    let leasing = record("churn", 200_000);
    let trace = Trace::open(&leasing.trace).unwrap();
    assert!(trace.renewals().len() > 0, "no lease was renewed");
    let tabling = record_with_weak_table(&["-Xmx256m", "-Xmn16m", "lengthy.Main", "churn", "200000"]);
    assert!(batches_of_deaths(&tabling) > 0, "the trace reports no deaths");
    let (inside, outside) = (["int early", "int captured", "cell.value = captured"], ["int other", "passing.add"]);
    for recording in [leasing, tabling] {
        recording.slice_with_each_engine(&[]).flawless().assert_code("lengthy", &inside, &outside);
    }
}

#[test]
fn a_million_objects_are_told_apart() {
    for recording in [record("crowd", 500_000), record_with_weak_table(&["lengthy.Main", "crowd", "500000"])] {
        let slice = recording.slice(&[]).flawless();
        assert_eq!(["firsts[at] =", "seconds[at] ="].map(|code| occurrences(&slice, code)), [500_000, 0]);
    }
}

/// The plain run needs about 24 MB. With all their numbers in the Java heap, the strings would need twice that.
#[test]
fn a_program_that_holds_many_strings_runs_in_little_more_than_its_own_heap() {
    let call = ["-Xmx32m", "lengthy.Main", "hoard", "400000"];
    for recording in [PROGRAM.record(&call), record_with_weak_table(&call)] {
        assert!(!recording.dump().contains("UNKNOWN"), "an object got no number");
        let slice = recording.slice(&[]).flawless();
        assert_eq!(["marked[0] = 5", "marked[0] = 6"].map(|code| occurrences(&slice, code)), [1, 0]);
    }
}

#[test]
fn the_deaths_of_spilled_objects_are_reported() {
    // The young generation holds many more objects than the table in the heap may, so most are spilled while alive.
    let recording =
        record_with_weak_table(&["-Xmx16m", "-Xmn12m", "-XX:+UseSerialGC", "lengthy.Main", "churn", "200000"]);
    assert!(batches_of_deaths(&recording) >= 6, "too few batches of deaths");
    recording.slice(&[]).flawless().assert_code("lengthy", &["int early", "int captured"], &["int other"]);
}

#[test]
fn a_slow_disk_holds_the_program_back_and_loses_nothing() {
    let call = ["lengthy.Main", "noise", "6000000"];
    let slowly = Recording::make(|trace| {
        let pipe = trace.with_extension("pipe");
        run(Command::new("mkfifo").arg(&pipe)).succeeded();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let (mut pipe, mut bytes) = (fs::File::open(&pipe).unwrap(), Vec::new());
                // Long enough for the pipe and the agent's queue to fill.
                std::thread::sleep(Duration::from_secs(2));
                pipe.read_to_end(&mut bytes).unwrap();
                fs::write(trace, bytes).unwrap();
            });
            run(&mut PROGRAM.command(&call, Some(&pipe))).succeeded()
        })
    });
    assert_eq!(slowly.assert_complete()["instructions"], PROGRAM.record(&call).info()["instructions"]);
}

#[test]
fn a_large_graph_is_kept_and_used_again() {
    let small = record("loop", 1000);
    small.slice(&[]);
    assert_eq!(paths::entries(small.folder()), std::slice::from_ref(&small.trace));

    let recording = record("loop", TURNS);
    let (graph, uncached) = (graph_of(&recording), recording.slice(&["--no-cache"]));
    assert!(!graph.exists());
    let both = std::thread::scope(|scope| [(); 2].map(|()| scope.spawn(|| recording.slice(&[]))).map(|run| run.join()));
    assert!(both.into_iter().all(|slice| slice.unwrap() == uncached));
    assert_eq!(paths::entries(recording.folder()), [recording.trace.clone(), graph.clone()]);

    // Held open, its number cannot pass to a new file.
    let stored = fs::File::open(&graph).unwrap();
    let is_still_there = || graph.metadata().unwrap().ino() == stored.metadata().unwrap().ino();
    assert!(recording.slice(&[]) == uncached && is_still_there());
    fs::write(recording.folder().join("own.models"), "class java.lang.Integer\n  parseInt : value").unwrap();
    recording.slice(&["--models", "own.models"]);
    assert!(!is_still_there(), "other models give another graph");
}

#[test]
fn a_graph_that_is_damaged_or_of_another_run_is_not_believed() {
    let recording = record("loop", TURNS);
    let (graph, expected) = (graph_of(&recording), recording.slice(&[]));
    let whole = fs::read(&graph).unwrap();
    let changed_at = |at: usize| [&whole[..at], &[!whole[at]], &whole[at + 1..]].concat();
    let end = whole.len();
    for damaged in [changed_at(20), changed_at(end - 30), changed_at(end - 18), whole[..end / 2].to_vec(), Vec::new()] {
        fs::write(&graph, damaged).unwrap();
        assert_eq!(recording.slice(&[]), expected);
        assert!(fs::read(&graph).unwrap() == whole, "it is made anew");
    }
    fs::copy(&record("loop", TURNS + 300).trace, &recording.trace).unwrap();
    assert_eq!(occurrences(&recording.slice(&[]), "thirds +="), TURNS / 3 + 100);
}

#[test]
fn a_folder_that_takes_no_graph_still_gives_the_slice() {
    let recording = record("loop", TURNS);
    // The superuser can write to any folder, but not replace a folder by a file.
    fs::create_dir(graph_of(&recording)).unwrap();
    let set_mode = |mode| fs::set_permissions(recording.folder(), fs::Permissions::from_mode(mode)).unwrap();
    set_mode(0o555);
    let slice = recording.slice(&[]);
    set_mode(0o755);
    assert_eq!(occurrences(&slice.flawless(), "thirds +="), TURNS / 3);
}

/// The slicer's answer, and the records that it replayed for that.
fn with_records(recording: &Recording, arguments: &[&str]) -> (Value, Option<u64>) {
    let mut command = slicer();
    command.env("DDST_LOG", "info").args(arguments).arg(&recording.trace).args(["--format", "json"]);
    let outcome = run(&mut command).succeeded();
    let count = outcome.stderr.split_once(" instructions into ").map(|(_, rest)| rest.split(' ').next().unwrap());
    (outcome.json(), count.map(|count| count.parse().unwrap()))
}

#[test]
fn info_comes_from_a_stored_graph() {
    for deps in ["all", "potential"] {
        let recording = record("loop", TURNS);
        let (replayed, records) = with_records(&recording, &["info"]);
        assert!(records.is_some());
        recording.slice(&["--deps", deps]);
        assert_eq!(with_records(&recording, &["info"]), (replayed, None));
    }
}

#[test]
fn the_graph_of_a_loop_grows_in_step_with_its_turns() {
    let program = Program::new(Jdk::usual(), vec![paths::provided("java-harness/workloads/target/classes")]);
    for kind in ["copy", "copy-texts", "print", "print-changed", "add-all", "copy-of-copy", "map", "bisect"] {
        let [short, long] = ["1000", "10000"].map(|turns| {
            let recording = program.record_unchecked(&["kernels.Growth", kind, turns]);
            with_records(&recording, &["info"]).1.unwrap()
        });
        assert!(long < 14 * short, "{kind}: from {short} records to {long}");
    }
}
