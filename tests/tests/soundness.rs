//! No dependence is lost in the JDK, judged by experiment and not by the slicer's logic.
//!
//! `soundness/flows` takes constants through the JDK and prints what comes out. `soundness/mutation` changes one
//! constant at a time, without the agent. If the path stays the same and an output changes, the constant's line must
//! be in that output's slice. Lines marked `// apart` guard the other side: they must be in no slice.
//!
//! `DDST_SEED` chooses other changes, and `DDST_MODELS` names a file of models to try ahead of the built-in ones.

use ddst_tests::{Jdk, Program, Recording, Slice, paths};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::{env, fs};

/// A line that shows a value, and the lines of the constants that were seen to change it.
struct Output {
    line: u32,
    constants: BTreeSet<u32>,
}

fn root() -> PathBuf {
    paths::root().join("tests/soundness")
}

/// The outputs of a class of flows, in the order in which they are printed.
fn mutate(program: &Program, class: &str) -> Vec<Output> {
    let seed = env::var("DDST_SEED").unwrap_or("2008".to_owned());
    let report = program.run(&["-XX:TieredStopAtLevel=1", "mutation.Main", &seed, class]).succeeded().stdout;
    let (mut outputs, mut mutants) = (Vec::new(), 0);
    for (word, places) in report.lines().map(|line| line.split_once(' ').unwrap()) {
        let lines: Vec<u32> =
            places.split(' ').map(|place| place.split_once(':').unwrap().1.parse().unwrap()).collect();
        if word == "output" {
            outputs.push(Output { line: lines[0], constants: BTreeSet::new() });
        } else {
            mutants += 1;
            for output in outputs.iter_mut().filter(|output| lines[1..].contains(&output.line)) {
                output.constants.insert(lines[0]);
            }
        }
    }
    let pairs: usize = outputs.iter().map(|output| output.constants.len()).sum();
    let (jdk, count) = (program.jdk, outputs.len());
    println!("{class} on {jdk}: {mutants} mutants kept the path; they show {pairs} dependences of {count} outputs");
    outputs
}

/// What is wrong with the slice of each output of one class of flows.
fn failures(program: &Program, name: &str) -> Vec<String> {
    let (class, file) = (format!("flows.{name}"), format!("flows/{name}.java"));
    let source = fs::read_to_string(root().join(&file)).unwrap();
    let text = |line: u32| source.lines().nth(line as usize - 1).unwrap().trim();
    let outputs = mutate(program, &class);
    assert!(!outputs.is_empty(), "{file} shows no value");
    assert_eq!(outputs.len(), source.matches(" show(").count(), "{file} shows each value once");
    let recording = program.record(&["flows.Main", &class]);
    recording.outcome.clone().succeeded();
    recording.assert_complete();

    let mut failures = Vec::new();
    for (occurrence, output) in (1..).zip(outputs) {
        let slice = slice_of_output(&recording, occurrence).lines(&file);
        let lost = output.constants.iter().filter(|line| !slice.contains(line)).map(|line| ("lacks", line));
        let mixed = slice.iter().filter(|&&line| text(line).ends_with("// apart")).map(|line| ("holds", line));
        let place = format!("{file}:{} (occurrence {occurrence}) `{}`", output.line, text(output.line));
        failures.extend(lost.chain(mixed).map(|(verb, &line)| format!("{place} {verb} {line} `{}`", text(line))));
        if output.constants.is_empty() {
            failures.push(format!("{place} changed in no mutant, so it tests nothing"));
        }
    }
    failures
}

fn slice_of_output(recording: &Recording, occurrence: u32) -> Slice {
    let main = fs::read_to_string(root().join("flows/Main.java")).unwrap();
    let place = format!("flows/Main.java:{}", 1 + main.lines().position(|line| line.contains("println")).unwrap());
    let (occurrence, models) = (occurrence.to_string(), env::var("DDST_MODELS"));
    let mut arguments = vec!["--at", &place, "--occurrence", &occurrence];
    arguments.extend(models.iter().flat_map(|models| ["--models", models]));
    recording.slice(&arguments).flawless()
}

fn check(jdk: &'static Jdk) {
    let asm = paths::provided("java-harness/test-tools/target/lib/asm.jar");
    let program = Program::new(jdk, vec![asm]).with_sources(&[root()]);
    let files = paths::entries(&root().join("flows"));
    assert!(files.len() > 1, "there are no flows beside Main");
    let names = files.par_iter().map(|file| file.file_stem().unwrap().to_str().unwrap()).filter(|name| *name != "Main");
    let failures: Vec<String> = names.flat_map(|name| failures(&program, name)).collect();
    assert!(failures.is_empty(), "on {jdk}:\n{}", failures.join("\n"));
}

#[test]
fn a_constant_that_changes_an_output_is_in_its_slice() {
    check(Jdk::usual());
}

#[test]
fn the_same_holds_on_every_other_jdk() {
    Jdk::others().iter().for_each(check);
}
