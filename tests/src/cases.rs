//! Checks the marked cases: `tests/cases/GROUP/PACKAGE/`, each with a class `Main`.

use crate::marks::{self, Expectation};
use crate::{Jdk, Program, Slice, paths, run, slicer, uncovered};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

/// The marks of this group are those of static slices.
const STATIC: &str = "static";
/// In these, the static slice of each line must also hold its dynamic one. The others run large libraries.
const COVERED: [&str; 7] = ["aspects", "java", "java17", "java21", "jdk", "unbound", STATIC];

/// Has `compile` build all the group's folders at once, then records each case and checks each of its slices.
/// It reports every failure, since one fault seldom shows in one place only.
#[track_caller]
pub fn check_group(group: &str, compile: impl FnOnce(&[PathBuf]) -> Program) {
    let root = paths::root().join("tests/cases").join(group);
    let mut cases = paths::entries(&root);
    cases.retain(|case| case.is_dir());
    assert!(!cases.is_empty(), "{} holds no cases", root.display());
    if let Ok(wanted) = std::env::var("DDST_CASE") {
        cases.retain(|case| wanted.split(',').any(|name| case.ends_with(name)));
        assert!(!cases.is_empty(), "DDST_CASE names no case in {}", root.display());
    }
    let program = compile(&cases);
    let check = |case: &PathBuf| guarded(&case.file_name().unwrap().to_string_lossy(), || check(&program, &root, case));
    let failures: Vec<String> = cases.par_iter().flat_map(check).collect();
    assert!(failures.is_empty(), "{group} on {}:\n{}", program.jdk, failures.join("\n"));
}

/// The failures that `check` returns or panics with, each prefixed with `name`.
fn guarded(name: &str, check: impl FnOnce() -> Vec<String>) -> Vec<String> {
    let failures = catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|panic| {
        let literal = || panic.downcast_ref::<&str>().unwrap_or(&"panicked").to_string();
        vec![panic.downcast_ref::<String>().cloned().unwrap_or_else(literal)]
    });
    failures.iter().map(|failure| format!("{name}: {failure}")).collect()
}

fn check(program: &Program, root: &Path, case: &Path) -> Vec<String> {
    let mut slices = BTreeMap::new();
    for source in paths::files(case, &["java", "aj"]) {
        let file = source.strip_prefix(root).unwrap().to_str().unwrap();
        marks::read(file, &std::fs::read_to_string(&source).unwrap(), &mut slices);
    }
    assert!(!slices.is_empty(), "{} has no marks", case.display());
    let main = format!("{}.Main", case.file_name().unwrap().display());
    let recording = program.record(&[&main]);
    recording.outcome.clone().succeeded();
    // Only the trace has the classes that a load-time weaver made.
    let is_woven_late = program.flags.iter().any(|flag| flag.starts_with("-javaagent"));
    let classes = if is_woven_late { recording.trace.clone() } else { program.classes() };
    let whole = [classes.to_str().unwrap(), "--main", &main];
    let is_small = COVERED.iter().any(|group| root.ends_with(group));
    let slice = |arguments: &[&str]| match root.ends_with(STATIC) {
        true => Slice {
            json: run(slicer().arg("static").args(whole).args(arguments).args(["--format", "json"])).succeeded().json(),
        },
        false if arguments.contains(&"--forward") || arguments.contains(&"--weaving") => recording.slice(arguments),
        // The engines share one replay, and only that can tell one JDK or library from another.
        false if program.jdk.home != Jdk::usual().home || !is_small => recording.slice(arguments),
        false => recording.slice_with_each_engine(arguments),
    };
    let check = |(name, expected)| guarded(&format!("slice {name}"), || check_slice(slice, root, expected));
    let mut failures: Vec<String> = slices.iter().flat_map(check).collect();
    if is_small {
        failures.extend(uncovered(&recording, &whole, &[]));
    }
    failures
}

fn check_slice(slice: impl Fn(&[&str]) -> Slice, root: &Path, expected: &Expectation) -> Vec<String> {
    assert!(!expected.arguments.is_empty(), "no line is its criterion");
    assert!(expected.inside.len() + expected.outside.len() > 0, "no line is marked in or out");
    let mut arguments: Vec<&str> = expected.arguments.iter().map(String::as_str).collect();
    arguments.extend(["--source-path", root.to_str().unwrap()]);
    let slice = slice(&arguments);
    let mut failures = slice.flaws();
    for (places, is_wanted, verb) in [(&expected.inside, true, "lacks"), (&expected.outside, false, "holds")] {
        for (file, line) in places.iter().filter(|(file, line)| slice.lines(file).contains(line) != is_wanted) {
            let text = std::fs::read_to_string(root.join(file)).unwrap();
            let code = text.lines().nth(*line as usize - 1).unwrap().split("//@").next().unwrap();
            failures.push(format!("{verb} {file}:{line}  {}", code.trim()));
        }
    }
    failures
}
