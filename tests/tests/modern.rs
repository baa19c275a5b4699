//! Today's Java: the marked cases of newer language features, and of other ways to compile and load a class.

use ddst_tests::{Jdk, Program, check_group, paths, run};
use std::path::PathBuf;

#[test]
fn records_switch_expressions_and_class_loaders() {
    for jdk in Jdk::all() {
        check_group("java17", |cases| Program::javac(jdk, cases));
    }
}

#[test]
fn pattern_switches_and_virtual_threads() {
    check_group("java21", |cases| Program::javac(Jdk::at_least(21), cases));
}

#[test]
fn a_dynamic_constant_depends_on_its_bootstrap_method() {
    let asm = paths::provided("java-harness/test-tools/target/lib/asm.jar");
    check_group("condy", |cases| {
        let mut program = Program::new(Jdk::usual(), vec![asm]).with_sources(cases);
        program.agent_options.push("include=loaded.*".to_owned());
        program
    });
}

#[test]
fn a_named_module_is_traced() {
    for jdk in Jdk::all() {
        check_group("modular", |cases: &[PathBuf]| {
            let mut program = Program::javac(jdk, &[cases[0].parent().unwrap().to_owned()]);
            // A package that a module holds is never loaded from the class path.
            program.flags.push(format!("--module-path={}", program.classes().display()));
            program.flags.push("--add-modules=sealed.app".to_owned());
            assert!(program.run(&["named.Main"]).succeeded().stdout.starts_with("10\n"), "it is not in its module");
            program
        });
    }
}

#[test]
fn values_stay_apart_in_a_class_without_debug_tables() {
    check_group("undebugged", |cases| {
        let program = Program::javac(Jdk::usual(), cases);
        let mut javac = program.jdk.tool("javac");
        run(javac.args(["-g:none", "-d"]).arg(program.classes()).arg(cases[0].join("Pair.java"))).succeeded();
        program
    });
}
