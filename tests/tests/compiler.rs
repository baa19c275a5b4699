//! A large program that we did not write: ajc itself, weaving the factorial example.

use ddst_tests::{AspectJ, Jdk, Program, paths};
use std::fs;
use std::path::{Path, PathBuf};

/// Takes the class files out of `folder`.
fn take_classes(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let read = |file: PathBuf| (file.clone(), fs::read(file).unwrap());
    let classes = paths::files(folder, &["class"]).into_iter().map(read).collect();
    fs::remove_dir_all(folder).unwrap();
    classes
}

#[test]
fn ajc_compiles_alike_under_the_agent_and_can_be_sliced() {
    let sources = paths::root().join("java-harness/examples/src/main/java/factorial");
    let runtime = AspectJ::Current.jar("aspectjrt");
    let (sources, runtime) = (sources.to_str().unwrap(), runtime.to_str().unwrap());
    let call = ["org.aspectj.tools.ajc.Main", "-8", "-showWeaveInfo", "-cp", runtime, "-sourceroots", sources];
    let call = [&call[..], &["-d", "woven"]].concat();
    for jdk in Jdk::all() {
        let mut ajc = Program::new(jdk, vec![AspectJ::Current.jar("aspectjtools")]);
        ajc.agent_options.push("include=*".to_owned());
        let woven = ajc.folder().join("woven");

        let plain = ajc.run(&[&["-XX:TieredStopAtLevel=1"], &call[..]].concat()).succeeded();
        let classes = take_classes(&woven);
        assert!(classes.len() == 2 && plain.stdout.contains("advised by"), "{plain:?}");
        let recording = ajc.record_unchecked(&call);
        assert_eq!(recording.outcome, plain, "on {jdk}");
        assert!(take_classes(&woven) == classes, "the class files differ on {jdk}");

        let info = recording.assert_complete();
        assert!(info["instructions"].as_u64().unwrap() > 1_000_000, "{info:#}");

        // Its last output reports a woven advice, which it can know only by scanning, parsing and weaving.
        let last_output = recording.slice(&[]);
        let origin = &last_output.json["criteria"][0];
        let place = format!("{}:{}", origin["file"].as_str().unwrap(), origin["line"]);
        let slice = recording.slice(&["--at", &place]);
        assert_eq!(slice.json["complete"], true);
        for file in [
            "org/aspectj/org/eclipse/jdt/internal/compiler/parser/Scanner.java",
            "org/aspectj/org/eclipse/jdt/internal/compiler/parser/Parser.java",
            "org/aspectj/weaver/Shadow.java",
        ] {
            assert!(!slice.lines(file).is_empty(), "the slice from {place} on {jdk} has nothing of {file}");
        }
        let size = slice.json["lines"].as_array().unwrap().len() as u64;
        assert!(size < info["executed_lines"].as_u64().unwrap());
    }
}
