//! The commands and output forms of `ddst-slice`.

use ddst_tests::paths::{self, line, place};
use ddst_tests::{Jdk, Outcome, Program, Recording, Slice, run, slicer};
use std::fs;
use std::path::Path;

fn compile(package: &str) -> Program {
    Program::javac(Jdk::usual(), &[paths::program(package)])
}

fn receipt() -> Recording {
    compile("counted").with_sources(&[paths::program("receipt")]).record(&["receipt.Main"])
}

/// `ddst-slice run OPTIONS -- java endings.Main HOW`.
fn run_endings(program: &Program, options: &[&str], how: &str) -> Outcome {
    let mut command = slicer();
    command.current_dir(program.folder()).arg("run").args(options).arg("--").arg(program.jdk.home.join("bin/java"));
    run(command.args(["-cp", "classes", "endings.Main", how]))
}

#[test]
fn a_bare_call_slices_the_last_output_and_says_so() {
    let recording = receipt();
    let slice = recording.slice(&[]).flawless();
    assert_eq!(slice.json["criteria"][0]["line"], line("receipt", "\"total \""));
    slice.assert_code("receipt", &["int price", "total += price"], &["getSimpleName", "total < 0"]);
    let text = recording.ask(&[]).succeeded().stdout;
    assert!(text.contains("last output"), "{text}");
}

#[test]
fn a_bare_call_prefers_the_uncaught_exception() {
    let recording = compile("endings").record(&["endings.Main", "throw"]);
    let slice = recording.slice(&[]).flawless();
    assert_eq!(slice.json["criteria"][0]["line"], line("endings", "dividend / divisor"));
    slice.assert_code("endings", &["int zero", "divide(1, zero)"], &["int shown"]);
    let text = recording.ask(&[]).succeeded().stdout;
    assert!(text.contains("uncaught") && text.contains("ArithmeticException"), "{text}");
}

#[test]
fn a_line_can_be_named_in_four_ways() {
    let recording = compile("counted").record(&["counted.Main"]);
    let number = line("counted", "sum += twice");
    let on_disk = paths::program("counted/Main.java");
    for file in ["Main.java", "counted/Main.java", "counted.Main", on_disk.to_str().unwrap()] {
        let slice = recording.slice(&["--at", &format!("{file}:{number}")]).flawless();
        slice.assert_code("counted", &["int sum", "sum += twice", "2 * value"], &[]);
    }
}

#[test]
fn run_records_and_slices() {
    let program = compile("endings");
    let text = run_endings(&program, &[], "return").succeeded().stdout;
    assert!(text.starts_with("ready 6\n") && text.contains("Backward slice"), "{text}");

    // JSON must be all that is on standard output, and the trace must stay for later questions.
    let outcome = run_endings(&program, &["--out", "kept.bin", "--format", "json"], "return").succeeded();
    Slice { json: outcome.json() }.flawless().assert_code("endings", &["int shown"], &["int zero"]);
    let again = run(slicer().current_dir(program.folder()).args(["kept.bin", "--format", "json"])).succeeded();
    assert_eq!(again.json(), outcome.json());
}

#[test]
fn run_passes_on_the_commands_failure_code() {
    let program = compile("endings");
    for (how, code) in [("exit", 3), ("throw", 1)] {
        let outcome = run_endings(&program, &[], how);
        assert!(outcome.code == Some(code) && outcome.stdout.contains("Backward slice"), "{outcome:?}");
    }
}

#[test]
fn info_counts_the_instructions_that_ran() {
    let recording = compile("counted").record(&["counted.Main"]);
    let set_up = 4; // iconst_0, istore; twice
    let test = 3; // iload, iconst_3, if_icmpge
    let body = 7; // iload, iload, invokestatic, iadd, istore, iinc, goto
    let callee = 4; // iconst_2, iload, imul, ireturn
    let leave = 1; // return
    let info = recording.assert_complete();
    assert_eq!(info["instructions"], set_up + 4 * test + 3 * (body + callee) + leave);
    assert!(info["classes"] == 1 && info["threads"][0]["name"] == "main", "{info:#}");
    assert_eq!(info["trace_bytes"], fs::metadata(&recording.trace).unwrap().len());

    let text = run(slicer().arg("info").arg(&recording.trace)).succeeded().stdout;
    assert!(text.contains("counted.Main") && text.contains("50"), "{text}");
}

#[test]
fn agent_path_names_the_library_beside_the_slicer() {
    let printed = run(slicer().arg("agent-path")).succeeded().stdout;
    assert_eq!(Path::new(printed.trim_end()).canonicalize().unwrap(), paths::agent().canonicalize().unwrap());
    assert_eq!(run(slicer().args(["agent-path", "--format", "json"])).json()["path"], printed.trim_end());
}

#[test]
fn the_text_form_shows_the_source_lines_of_the_slice() {
    let recording = receipt();
    let sources = paths::root().join("tests/programs");
    let arguments = ["--at", &place("receipt", "total += price"), "--source-path", sources.to_str().unwrap()];
    let outcome = recording.ask(&arguments).succeeded();
    assert_eq!(outcome.stderr, "");
    let text = outcome.stdout;
    for code in ["int price = 3;", "for (int i = 0;", "total += price;"] {
        let number = format!("{}:", line("receipt", code));
        assert!(text.lines().any(|row| row.contains(&number) && row.contains(code)), "no `{code}` in\n{text}");
    }
    assert!(text.contains("receipt/Main.java\n") && !text.contains("println") && !text.contains('\x1b'), "{text}");
    assert!(recording.ask(&[&arguments[..], &["--color", "always"]].concat()).stdout.contains('\x1b'));
}

#[test]
fn json_has_one_entry_a_line_in_order() {
    let both = ["--at", &place("counted", "sum += twice"), "--at", &place("receipt", "\"total \"")];
    let slice = receipt().slice(&both).flawless();
    let lines = slice.json["lines"].as_array().unwrap();
    assert!(
        lines.is_sorted_by(|a, b| (a["file"].as_str(), a["line"].as_u64()) < (b["file"].as_str(), b["line"].as_u64()))
    );
    let entry = lines.iter().find(|entry| entry["member"] == "counted.Main.twice" && entry["kind"] == "statement");
    assert!(entry.is_some_and(|entry| entry["occurrences"] == 3), "{lines:#?}");
    assert!(slice.json["schema"] == 1 && slice.json["level"] == "source");
}

#[test]
fn o_writes_each_form_to_a_file_instead() {
    let recording = receipt();
    for format in ["text", "json", "dot"] {
        let printed = recording.ask(&["--format", format]).succeeded().stdout;
        assert_eq!(recording.ask(&["--format", format, "-o", "slice.out"]).succeeded().stdout, "");
        assert_eq!(fs::read_to_string(recording.folder().join("slice.out")).unwrap(), printed);
    }
}

#[test]
fn the_number_of_threads_does_not_change_the_answer() {
    // Deep recursion makes a graph of many chunks, so that there is work to share.
    let program = Program::javac(Jdk::usual(), &[paths::root().join("tests/cases/java/recursion")]);
    let recording = program.record(&["recursion.Main"]);
    let usual = recording.slice(&[]).flawless();
    assert!(usual.lines("recursion/Main.java").len() > 10);
    assert_eq!(recording.slice(&["--threads", "1"]), usual);
    assert_eq!(recording.slice(&["--threads", "4"]), usual);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let recording = receipt();
    for format in ["text", "json", "dot"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = slicer().arg(&recording.trace).args(["--format", format]).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}
