//! Whole reports, compared with the files in `snapshots`.

use ddst_answer::construct;
use std::fs;

use super::{Folding, dot, json, printable, text};
use ddst_answer::LineKind::{Advice, Entry, Pointcut, Statement};
use ddst_answer::*;
use ddst_source::Sources;

const MAIN: &str = "demo/Main.java";
const ASPECT: &str = "demo/Discount.aj";
const FILES: [(&str, &str); 2] = [
    (
        MAIN,
        r#"package demo;

class Main {
    static int price(int item) {
        return item * 100;
    }

    public static void main(String[] args) {
        int total = 0;
        for (int i = 0; i < 3 && total >= 0; i++)
            total += price(i);
        System.out.println("total\n" + total);
    }
}"#,
    ),
    (
        ASPECT,
        "package demo;\naspect Discount {\n\tpointcut priced(): call(int price(int));\n\
         \tint around(): priced() {\n\t\treturn proceed() / 2;\n\t}\n}",
    ),
];

fn at(file: &str, line: u32) -> Location {
    Location { file: file.into(), line }
}

fn line(file: &str, line: u32, kind: LineKind, member: &str, occurrences: u64) -> SliceLine {
    let is_in_advice = kind == Statement && member.ends_with("around");
    construct!(SliceLine {
        location: at(file, line),
        kind,
        member: member.into(),
        is_in_advice,
        occurrences,
        expression: None,
        generated: Vec::new(),
        values: Vec::new(),
        origin: Default::default(),
    })
}

fn slice() -> Slice {
    construct!(Slice {
        from: None,
        suspects: None,
        deps: crate::Deps::All,
        libraries: Vec::new(),
        annotations: Vec::new(),
        left_state: Vec::new(),
        level: Level::Source,
        direction: Direction::Backward,
        origins: vec![construct!(Origin {
            location: at(MAIN, 11),
            variable: Some("total".into()),
            occurrence: Some(3),
            occurrences: 3,
            reason: None,
        })],
        complete: true,
        warnings: vec!["a warning".into()],
        lines: vec![
            line(ASPECT, 3, Pointcut, "demo.Discount.priced", 1),
            line(ASPECT, 4, Advice, "demo.Discount.around", 3),
            line(ASPECT, 5, Statement, "demo.Discount.around", 3),
            line(MAIN, 4, Entry, "demo.Main.price", 3),
            line(MAIN, 5, Statement, "demo.Main.price", 3),
            line(MAIN, 9, Statement, "demo.Main.main", 1),
            line(MAIN, 10, Statement, "demo.Main.main", 3),
            line(MAIN, 11, Statement, "demo.Main.main", 3),
        ],
        undeclared: Vec::new(),
        assumptions: [9, 10]
            .map(|line| construct!(Assumption { location: at(MAIN, line), callee: "lib.Tax.rate".into() }))
            .into(),
        executed_lines: 64,
        reachable_lines: None,
        nodes: 20,
        relevance: 0.75,
    })
}

fn info() -> Info {
    construct!(Info {
        traces: Vec::new(),
        format_version: 1,
        java_version: "17.0.15".into(),
        command: "demo.Main 3".into(),
        trace_bytes: 1_600_000,
        instructions: 1_002_003,
        executed_lines: 64,
        classes: 4,
        threads: [("worker", 3), ("main", 1_002_000)]
            .map(|(name, instructions)| construct!(ThreadInfo { name: name.into(), instructions }))
            .into(),
        aspects: vec![construct!(AspectInfo { name: "demo.Discount".into(), advice: 1 })],
        tests: vec![construct!(TestInfo {
            name: "demo.CartTest#total".into(),
            outcome: TestOutcome::Failed,
            exception: Some("java.lang.AssertionError".into()),
            location: Some(at("demo/CartTest.java", 9)),
        })],
        include: Vec::new(),
        exclude: vec!["java.*".into(), "jdk.*".into()],
        untraced: vec![construct!(Untraced { name: "demo.Table.<clinit>".into(), cause: "too large".into() })],
        ending: Ending::Uncaught { exception: "java.lang.Error".into(), location: Some(at(MAIN, 12)) },
        complete: false,
        warnings: Vec::new(),
    })
}

/// What `report` writes given `files`, with their folder called `src`.
fn render(files: &[(&str, &str)], report: impl Fn(&mut Vec<u8>, &Sources) -> std::io::Result<()>) -> String {
    let root = tempfile::tempdir().unwrap();
    fs::create_dir(root.path().join("demo")).unwrap();
    for (file, text) in files {
        fs::write(root.path().join(file), text).unwrap();
    }
    let mut out = Vec::new();
    report(&mut out, &Sources::new(&[root.path().into()]).unwrap()).unwrap();
    String::from_utf8(out).unwrap().replace(root.path().to_str().unwrap(), "src")
}

fn as_text(slice: &Slice, files: &[(&str, &str)], colour: bool) -> String {
    render(files, |out, sources| text::slice(out, slice, sources, Folding::default(), colour))
}

fn vertex(line: &SliceLine) -> Vertex {
    let SliceLine { location, kind, member, .. } = line.clone();
    construct!(Vertex {
        is_origin: location == at(MAIN, 11),
        location,
        kind,
        member,
        occurrence: 1,
        placeholder: None,
        values: None
    })
}

/// With `UPDATE_SNAPSHOTS=1`, rewrites the snapshot first.
#[track_caller]
fn assert_snapshot(name: &str, actual: &str) {
    let path = format!("{}/src/report/snapshots/{name}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        fs::write(&path, actual).unwrap();
    }
    assert!(fs::read_to_string(&path).unwrap() == actual, "{name} differs (UPDATE_SNAPSHOTS=1 accepts it):\n{actual}");
}

#[test]
fn slice_with_sources() {
    assert_snapshot("slice.txt", &as_text(&slice(), &FILES, false));
    assert_snapshot("slice-colour.txt", &as_text(&slice(), &FILES, true).replace('\x1b', "␛"));
}

#[test]
fn slice_without_sources() {
    let mut slice = slice();
    (slice.level, slice.direction, slice.complete) = (Level::Woven, Direction::Forward, false);
    slice.origins[0].occurrence = None;
    slice.origins[0].reason = Some("the last output".into());
    slice.lines.push(line("lib/Tax.java", 0, Statement, "lib.Tax.of", 1200));
    assert_snapshot("slice-no-source.txt", &as_text(&slice, &[], false));
}

#[test]
fn files_without_source_fold() {
    for (name, files) in [("slice-folded-files.txt", 2), ("slice-folded-packages.txt", 25)] {
        let mut slice = slice();
        (slice.executed_lines, slice.assumptions) = (4000, Vec::new());
        for file in 0..files {
            let file = format!("lib/p{}/C{file}.java", file / 2);
            slice.lines.extend((1..=10).map(|number| line(&file, number, Statement, "lib.C.run", 1)));
        }
        assert_snapshot(name, &as_text(&slice, &FILES[..1], false));
    }
}

#[test]
fn info_as_text() {
    assert_snapshot("info.txt", &render(&[], |out, _| text::info(out, &info(), false)));
}

#[test]
fn json_reports() {
    let mut slice = slice();
    slice.lines.truncate(3);
    assert_snapshot("slice.json", &format!("{:#}\n", json::slice(&slice)));
    assert_snapshot("info.json", &format!("{:#}\n", json::info(&info())));
}

#[test]
fn graph() {
    use ArcKind::*;
    let mut vertices: Vec<_> = slice().lines.iter().map(vertex).collect();
    let mut proceed = vertices[2].clone();
    proceed.placeholder = Some("ph_proceed");
    vertices.push(proceed);
    let arcs = vec![
        (0, 1, Weaving),
        (6, 1, ControlFalse),
        (1, 8, ControlTrue),
        (8, 3, Weaving),
        (3, 4, ControlTrue),
        (4, 2, DataLoopIndependent),
        (2, 7, DataLoopIndependent),
        (5, 6, DataLoopIndependent),
        (5, 7, DataLoopCarried),
    ];
    let graph = construct!(SliceGraph { vertices, arcs, is_truncated: true });
    assert_snapshot("slice.dot", &render(&FILES, |out, sources| dot::slice(out, &graph, sources)));
}

#[test]
fn hostile_text_stays_text() {
    let hostile = "\x1b[2J\"]; \\N &lt;\u{202e}\n";
    assert_eq!(printable(hostile), r#"\u{1b}[2J"]; \N &lt;\u{202e}\n"#);
    let lines = vec![line(hostile, 1, Statement, hostile, 1), line(MAIN, 2, Statement, "m", 1)];
    let graph =
        construct!(SliceGraph { vertices: lines.iter().map(vertex).collect(), arcs: Vec::new(), is_truncated: false });
    let files = [(MAIN, &*format!("package demo;\n{hostile}"))];
    let mut slice = slice();
    slice.lines = lines;
    assert!(!as_text(&slice, &files, false).contains(['\x1b', '\u{202e}']));
    assert_snapshot("hostile.dot", &render(&files, |out, sources| dot::slice(out, &graph, sources)));
}
