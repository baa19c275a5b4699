//! The user's code comes first: each line's origin, the folding of libraries, and the names of generated members.

use ddst_tests::{Explorer, Jdk, Program, Recording, paths, run, slicer};
use serde_json::{Value, json};
use std::collections::BTreeSet;

const LIBRARY: &str = "rounding/Rounder.java";

/// A program with a library in a jar, compiled with Lombok.
fn layered() -> Recording {
    let (jdk, lombok) = (Jdk::usual(), paths::provided("java-harness/test-tools/target/processors/lombok.jar"));
    let library = Program::javac(jdk, &[paths::program("rounding")]);
    let jar = library.folder().join("rounding-1.0.jar");
    run(jdk.tool("jar").arg("cf").arg(&jar).arg("-C").arg(library.classes()).arg(".")).succeeded();
    let program = Program::new(jdk, vec![jar, lombok.clone()]);
    let mut javac = jdk.tool("javac");
    javac.args(["-g", "-cp", &program.class_path(), "-processorpath"]).arg(lombok).arg("-d").arg(program.classes());
    run(javac.arg(paths::program("layered").join("Main.java"))).succeeded();
    program.record(&["layered.Main"])
}

fn origins(slice: &Value) -> BTreeSet<(&str, &str)> {
    let lines = slice["lines"].as_array().unwrap().iter();
    lines.map(|line| (line["file"].as_str().unwrap(), line["origin"].as_str().unwrap())).collect()
}

#[test]
fn libraries_are_told_apart_and_folded_and_generated_members_are_named() {
    let (recording, sources) = (layered(), paths::root().join("tests/programs"));
    let ask = |before: &[&str], after: &[&str]| {
        run(slicer().args(before).arg(&recording.trace).args(after).arg("--source-path").arg(&sources)).succeeded()
    };
    let slice = ask(&[], &["--format", "json"]).json();
    assert_eq!(origins(&slice), [("layered/Main.java", "own"), (LIBRARY, "library")].into());
    let corrected = recording.slice(&["--own", "rounding.*", "--own", "!layered.Main"]).json;
    assert_eq!(origins(&corrected), [("layered/Main.java", "library"), (LIBRARY, "own")].into());

    let call = paths::line("layered", "Rounder.round");
    let text = ask(&[], &[]).stdout;
    assert!(text.contains(&format!("Rounding  20 lines; in and out by Rounder.round at Main.java:{call}")), "{text}");
    assert!(!text.contains("int tens") && ask(&[], &["--unfold", "rounding"]).stdout.contains("int tens"), "{text}");
    assert!(text.contains("[generated getCents()") && text.contains("setCents()]"), "{text}");
    assert!(!ask(&[], &["--format", "sarif"]).stdout.contains(LIBRARY));

    let from = paths::place("layered", "int price");
    let chain = ask(&["why"], &["--from", &from]).stdout;
    let folded = format!(
        "through Rounding, 19 steps: into Rounder.round (argument `cents` from Main.java:{call}), out of Rounder.round"
    );
    assert!(
        chain.contains(&folded) && chain.contains("[generated setCents()]") && !chain.contains("int tens"),
        "{chain}"
    );
    assert!(ask(&["why"], &["--from", &from, "--unfold", "all"]).stdout.contains("int tens"));

    let explorer = Explorer::started_by(slicer().arg("explore").arg(&recording.trace));
    let steps = |libraries| {
        explorer.json(&format!("api/steps?at=Main.java:{call}&var=rounded&deps=thin&libraries={libraries}"))
    };
    let (folded, open) = (steps("folded"), steps("open"));
    assert_eq!(open["neighbours"][1]["file"], LIBRARY);
    assert_eq!(folded["neighbours"][1]["line"], paths::line("layered", "int price"), "{folded:#}");
    assert!(folded["neighbours"].as_array().unwrap().iter().all(|neighbour| neighbour["file"] != json!(LIBRARY)));
}
