//! What belongs in a slice of plain Java: the marked cases in `cases/java`, as each JDK compiles and runs them.
//! The marks are model-labelled, from the rules and not from the slicer's output.

use ddst_tests::{Jdk, Program, check_group};

#[test]
fn marked_cases_hold_on_the_usual_jdk() {
    check_group("java", |cases| Program::javac(Jdk::usual(), cases));
}

#[test]
fn marked_cases_hold_on_every_other_jdk() {
    for jdk in Jdk::others() {
        check_group("java", |cases| Program::javac(jdk, cases));
    }
}
