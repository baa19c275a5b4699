//! Entries and returns that have no token: replay must still count each one, and stop between the right two.

use ddst_tests::paths::{self, place};
use ddst_tests::{Jdk, Program, Recording};
use std::sync::LazyLock;

const TURNS: u64 = 20_000;
const LAST_TURN: u64 = 12_345;

static PROGRAM: LazyLock<Program> = LazyLock::new(|| Program::javac(Jdk::usual(), &[paths::program("foreseen")]));

fn record(part: &str) -> Recording {
    let recording = PROGRAM.record(&["foreseen.Main", part]);
    recording.assert_complete();
    recording
}

/// How often the line with this code ran.
fn runs(recording: &Recording, code: &str) -> u64 {
    let slice = recording.slice(&["--at", &place("foreseen", code), "--occurrence", "all"]);
    slice.occurrences("foreseen", code)
}

#[test]
fn calls_that_repeat_write_no_tokens() {
    let recording = record("steady");
    assert_eq!(runs(&recording, "return divide(by)"), 2 * TURNS);
    let listing = recording.dump();
    let tokens = ["ENTER", "RETURNED"].map(|token| listing.matches(token).count());
    assert!(tokens.iter().all(|&count| count < 100), "{tokens:?}");
}

#[test]
fn a_call_whose_target_changes_enters_the_right_method() {
    let recording = record("changing");
    let entries = ["value * 2", "value / 2"].map(|code| runs(&recording, code));
    assert_eq!(entries, [2 * TURNS * 97 / 100, 2 * TURNS * 3 / 100]);
}

#[test]
fn an_exception_leaves_the_right_call_of_the_right_turn() {
    let slice = record("throwing").slice_with_each_engine(&[]).flawless();
    let calls = ["first += wrapped(turn);", "wrapped(turn - LAST_TURN)", "wrapped(turn + 1)"];
    assert_eq!(calls.map(|code| slice.occurrences("foreseen", code)), [LAST_TURN, LAST_TURN, LAST_TURN - 1]);
}

#[test]
fn a_row_of_calls_may_be_longer_than_a_gap() {
    assert_eq!(record("long").slice(&[]).flawless().occurrences("foreseen", "wrapped(4)"), 100 * 16);
}

#[test]
fn a_blocked_thread_ends_at_the_right_call_of_the_right_turn() {
    let recording = record("blocking");
    let calls = ["wrapped(2 * turn)", ".await()", "wrapped(3 * turn)"];
    assert_eq!(calls.map(|code| runs(&recording, code)), [LAST_TURN, LAST_TURN, LAST_TURN - 1]);
}
