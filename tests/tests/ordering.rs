//! The orderings of the memory model that involve no monitor or volatile field of the program's own.

use ddst_tests::{Jdk, Program, check_group, paths};

#[test]
fn a_thread_sees_what_happened_before() {
    for jdk in Jdk::all() {
        check_group("ordered", |cases| {
            let mut program = Program::javac(jdk, &[cases, &[paths::program("turns")]].concat());
            program.flags.push("-Xint".to_owned());
            program.agent_options.push("exclude=turns.Signal".to_owned());
            program
        });
    }
}
