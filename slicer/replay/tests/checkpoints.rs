//! A replay that is stopped, written to bytes and resumed on newly compiled code emits what an unbroken one does.

use ddst_answer::Level;
use ddst_aspectj::{Aspects, Representation};
use ddst_jdk::models::Models;
use ddst_program::Program;
use ddst_replay::{
    Checkpoint, CodeStorage, Discard, Head, NodeId, Replay, Replayer, ResumeError, Sink, Summary, Templates,
};
use ddst_trace::Trace;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

/// A hash of each record.
#[derive(Default)]
struct Hashes(Vec<u64>);

impl Sink for Hashes {
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        let mut hasher = DefaultHasher::new();
        (head.template, head.first_node, head.occurrence, head.starts_occurrence).hash(&mut hasher);
        templates[head.template].nodes.iter().for_each(|node| node.statement.hash(&mut hasher));
        inputs.for_each(|input| input.hash(&mut hasher));
        self.0.push(hasher.finish());
    }
}

fn corpus() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/traces/format-1")
}

fn with_replay<T>(path: &Path, level: Level, work: impl FnOnce(Replay<'_>) -> T) -> T {
    let trace = Trace::open(path).unwrap();
    let program = Program::of_trace(&trace).unwrap();
    let aspects = Aspects::of(&program);
    let representation = Representation::new(&program, &aspects, level);
    work(Replay {
        trace: &trace,
        representation: &representation,
        models: &Models::default(),
        finds_potential: false,
        progress: &|_| {},
    })
}

/// Stops after every `stride` records, and keeps nothing but the checkpoint's bytes. Also gives the number of stops.
fn replay_in_pieces(replay: Replay<'_>, stride: u64) -> (Hashes, Summary, usize) {
    let (mut sink, mut saved) = (Hashes::default(), None::<Vec<u8>>);
    for stops in 0.. {
        let storage = CodeStorage::default();
        let mut replayer = match saved {
            None => Replayer::new(replay, &storage, sink),
            Some(bytes) => {
                let (checkpoint, _): (Checkpoint, _) =
                    bincode::serde::decode_from_slice(&bytes, bincode::config::standard()).unwrap();
                Replayer::resume(replay, &storage, checkpoint, sink).unwrap()
            }
        };
        let wanted = replayer.records() + stride;
        replayer.run_until(wanted);
        if replayer.has_ended() {
            let (sink, summary) = replayer.finish();
            return (sink, summary, stops);
        }
        assert!(replayer.records() >= wanted);
        saved = Some(bincode::serde::encode_to_vec(replayer.checkpoint(), bincode::config::standard()).unwrap());
        sink = std::mem::take(replayer.sink());
    }
    unreachable!()
}

#[test]
fn every_trace_of_the_corpus_resumes_exactly() {
    let files = std::fs::read_dir(corpus()).unwrap().map(|entry| entry.unwrap().path());
    let traces: Vec<PathBuf> = files.filter(|path| path.extension().is_some_and(|it| it == "bin")).collect();
    assert!(traces.len() > 10);
    for path in traces {
        with_replay(&path, Level::Source, |replay| {
            let (whole, summary) = replay.run(Hashes::default());
            // A checkpoint of a long run is large, so those get fewer.
            let pieces = if whole.0.len() < 20_000 { 60 } else { 5 };
            let (pieced, pieced_summary, stops) = replay_in_pieces(replay, (whole.0.len() as u64 / pieces).max(1));
            let name = path.display();
            assert!(stops as u64 >= pieces.min(whole.0.len() as u64) / 3, "{name} stopped only {stops} times");
            let first_difference = whole.0.iter().zip(&pieced.0).position(|(one, other)| one != other);
            assert_eq!((first_difference, pieced.0.len()), (None, whole.0.len()), "{name}");
            assert!(format!("{summary:?}") == format!("{pieced_summary:?}"), "{name}: the summaries differ");
        });
    }
}

#[test]
fn a_checkpoint_is_refused_for_another_trace_or_level() {
    let checkpoint = with_replay(&corpus().join("woven.bin"), Level::Source, |replay| {
        let storage = CodeStorage::default();
        let mut replayer = Replayer::new(replay, &storage, Discard);
        replayer.run_until(10);
        replayer.checkpoint()
    });
    let is_refused = |name: &str, level| {
        with_replay(&corpus().join(name), level, |replay| {
            let storage = CodeStorage::default();
            matches!(Replayer::resume(replay, &storage, checkpoint.clone(), Discard), Err(ResumeError::OtherRun))
        })
    };
    assert!(!is_refused("woven.bin", Level::Source));
    assert!(is_refused("woven.bin", Level::Woven) && is_refused("rules.bin", Level::Source));
}

#[test]
fn a_replay_that_runs_out_of_node_numbers_stops_and_says_so() {
    with_replay(&corpus().join("woven.bin"), Level::Source, |replay| {
        let (whole, summary) = replay.run(Hashes::default());
        assert_eq!(summary.problems, [""; 0]);
        let storage = CodeStorage::default();
        let mut replayer = Replayer::new(replay, &storage, Hashes::default());
        replayer.limit_nodes(50);
        replayer.run_until(u64::MAX);
        let (part, summary) = replayer.finish();
        assert!(part.0.len() < whole.0.len() && whole.0.starts_with(&part.0));
        assert!(summary.problems[0].contains("more than 50 values"), "{:?}", summary.problems);
    });
}
