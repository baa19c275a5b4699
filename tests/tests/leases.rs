//! Numbers in objects' headers: they last through locks and collections, and the program sees only ordinary hashes.

use ddst_tests::{Jdk, Program, Recording, paths};
use ddst_trace::Trace;
use rayon::prelude::*;

const COLLECTORS: [&str; 5] =
    ["-XX:+UseSerialGC", "-XX:+UseParallelGC", "-XX:+UseG1GC", "-XX:+UseZGC", "-XX:+UseShenandoahGC"];

fn program(jdk: &'static Jdk) -> Program {
    Program::javac(jdk, &[paths::program("leased")])
}

fn epochs(recording: &Recording) -> usize {
    Trace::open(&recording.trace).unwrap().threads().iter().map(|thread| thread.epochs.len()).sum()
}

fn assert_sums_are_whole(recording: &Recording) {
    let calls =
        ["locked, 1", "waitedOn, 2", "free, 3", "locked, 4", "locked, 5", "waitedOn, 6", "locked, 8", "free, 10"];
    recording.slice(&[]).flawless().assert_code("leased", &calls, &["other, 7"]);
}

#[test]
fn an_array_keeps_its_number_through_locks_and_collections() {
    for jdk in Jdk::all() {
        let program = program(jdk);
        COLLECTORS.par_iter().for_each(|collector| {
            let recording = program.record(&["-Xmx64m", collector, "leased.Main", "locks"]);
            assert!(epochs(&recording) > 6, "on {jdk} with {collector}, the numbers were not leased");
            assert_sums_are_whole(&recording);
        });
    }
}

#[test]
fn headers_that_have_no_room_are_left_alone() {
    let jdk_17 = Jdk::all().iter().find(|jdk| jdk.version == 17).unwrap();
    for (jdk, flag) in [(jdk_17, "-XX:+UseBiasedLocking"), (Jdk::at_least(25), "-XX:+UseCompactObjectHeaders")] {
        let recording = program(jdk).record(&["-XX:-PrintWarnings", flag, "leased.Main", "locks"]);
        assert_eq!(epochs(&recording), 0, "with {flag}");
        assert_sums_are_whole(&recording);
    }
}

#[test]
fn an_array_keeps_its_number_while_another_thread_locks_it() {
    for jdk in Jdk::all() {
        let slice = program(jdk).record(&["leased.Main", "contention"]).slice(&[]).flawless();
        assert_eq!(slice.occurrences("leased", "new int[] {at}"), 20_000, "on {jdk}");
    }
}

#[test]
fn the_program_sees_hashes_that_are_steady_and_spread() {
    for jdk in Jdk::all() {
        let recording = program(jdk).record(&["leased.Main", "hashes"]);
        assert_eq!(recording.outcome.stdout, "0 wrong, spread over 16\n", "on {jdk}");
        assert!(epochs(&recording) > 3, "on {jdk}");
    }
}
