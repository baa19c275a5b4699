//! The marking engine, and the elevator of the papers. The marked cases and the applications also have it give its slices.

use ddst_tests::paths::{self, line, place};
use ddst_tests::{AspectJ, Jdk, Program, Recording, Slice, drawn, run, slicer};
use regex::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

static REMARKED: LazyLock<Program> = LazyLock::new(|| Program::javac(Jdk::usual(), &[paths::program("remarked")]));

fn example(call: &[&str]) -> Recording {
    let classes = paths::provided("java-harness/examples/target/classes");
    Program::new(Jdk::usual(), vec![classes, AspectJ::Current.jar("aspectjrt")]).record(call)
}

#[test]
fn a_statement_that_serves_several_objects_or_activations_keeps_them_apart() {
    let recording = REMARKED.record(&["remarked.Main"]);
    let slice = |code| recording.slice_with_each_engine(&["--at", &place("remarked", code)]).flawless();
    slice("int ofFirst").assert_code("remarked", &["int one", "value = given"], &["int two", "second.set"]);
    slice("int returned").assert_code("remarked", &["int above", "int kept"], &["int below"]);
    slice("sum +=").assert_code("remarked", &["int rare", "int sum"], &["int source"]);
    // The last output is not of its line's last occurrence, which began later and ended sooner.
    recording.slice_with_each_engine(&[]).flawless().assert_code("remarked", &["int outermost"], &["int hidden"]);
}

/// The DOT form, with each vertex named by the first row of its label.
struct Drawing {
    /// Whether each is marked.
    arcs: Vec<(String, String, bool)>,
    shaded: BTreeSet<String>,
}

impl Drawing {
    fn of(recording: &Recording, criterion: &[&str]) -> Drawing {
        let dot = recording.ask(&[criterion, &["--engine", "marking", "--format", "dot"]].concat()).succeeded().stdout;
        assert!(drawn(&dot).contains("thick: marked"));
        let vertex = Regex::new(r#"(v\d+) \[label="([^"\\]*).*class="([^"]*)""#).unwrap();
        let (mut names, mut shaded) = (BTreeMap::new(), BTreeSet::new());
        for (_, [id, label, class]) in vertex.captures_iter(&dot).map(|found| found.extract()) {
            let name = if class.starts_with("entry") { format!("entry {label}") } else { label.to_owned() };
            shaded.extend(class.ends_with("sliced").then(|| name.clone()));
            names.insert(id, name);
        }
        let arc = Regex::new(r#"(v\d+) -> (v\d+) \[class="([^"]*)""#).unwrap();
        let arcs = arc.captures_iter(&dot).map(|found| found.extract());
        let arcs =
            arcs.map(|(_, [from, to, class])| (names[from].clone(), names[to].clone(), class.ends_with("marked")));
        Drawing { arcs: arcs.collect(), shaded }
    }

    #[track_caller]
    fn is_marked(&self, from: &str, to: &str) -> bool {
        let between = self.arcs.iter().filter(|arc| arc.0 == from && arc.1 == to);
        between.map(|arc| arc.2).max().unwrap_or_else(|| panic!("no arc from {from} to {to} in {:?}", self.arcs))
    }
}

#[test]
fn an_edge_is_unmarked_when_its_dependence_ceases() {
    let recording = REMARKED.record(&["remarked.Main"]);
    let [initial, later, copy] =
        ["int source", "source = turn", "int copy"].map(|code| format!("Main.java:{}", line("remarked", code)));
    for (occurrence, expected) in [("first", [true, false]), ("last", [false, true])] {
        let drawing = Drawing::of(&recording, &["--at", &copy, "--occurrence", occurrence]);
        assert_eq!([&initial, &later].map(|writer| drawing.is_marked(writer, &copy)), expected, "{occurrence}");
    }
}

#[test]
fn the_elevators_graph_has_the_marks_of_figure_2() {
    let drawing = Drawing::of(&example(&["elevator.Main", "3"]), &["--at", "elevator/Main.java:18"]);
    // The paper's (34, 35), (35, 36), (36, 2), (2, 3), (2, 4), (2, 5), (34, 38), (38, 15) by way of P1, (15, 16), (16, 17),
    // (17, 18), (18, 21), (21, 22), (34, 39), (39, 11) and (11, 12). An entry has the line of its method's first code.
    for way in [
        "entry Main.java:10, Main.java:11, Main.java:12, entry Elevator.java:8, Elevator.java:10",
        "entry Elevator.java:8, Elevator.java:11",
        "entry Elevator.java:8, Elevator.java:9",
        "entry Main.java:10, Main.java:17, choice, entry Elevator.java:31, Elevator.java:31, Elevator.java:32",
        "Elevator.java:32, Elevator.java:33, entry Elevator.java:43, Elevator.java:43",
        "entry Main.java:10, Main.java:18, entry Elevator.java:27, Elevator.java:27",
    ] {
        let vertices: Vec<&str> = way.split(", ").collect();
        vertices.windows(2).for_each(|arc| assert!(drawing.is_marked(arc[0], arc[1]), "{arc:?}"));
        vertices.iter().for_each(|&vertex| assert!(vertex == "choice" || drawing.shaded.contains(vertex), "{vertex}"));
    }
    assert!(
        !drawing.is_marked("Main.java:11", "Main.java:15")
            && !drawing.is_marked("Elevator.java:31", "Elevator.java:36")
    );
    assert!(!drawing.is_marked("entry Main.java:10", "Main.java:19"), "it has not yet run");
    assert!(drawing.is_marked("entry Main.java:10", "Main.java:10") && !drawing.shaded.contains("Main.java:10"));
}

#[test]
fn the_marks_of_advice_are_drawn_too() {
    let drawing = Drawing::of(&example(&["demo.Main"]), &[]);
    assert!(drawing.is_marked("Discount.aj:8", "Discount.aj:9") && drawing.shaded.contains("Discount.aj:9"));
}

#[track_caller]
fn assert_elevator_lines(slice: &Slice, expected: [&[u32]; 3]) {
    let lines = ["Main", "Elevator", "AlarmElevator"].map(|class| slice.lines(&format!("elevator/{class}.java")));
    assert_eq!(lines, expected);
}

/// `docs/engines.md` sets these lines against the papers' statements.
#[test]
fn the_elevator_gives_the_slices_of_the_papers() {
    let criterion = ["--at", "elevator/Main.java:18", "--var", "floor", "--source-path"];
    let sources = paths::root().join("java-harness/examples/src/main/java");
    let plain = example(&["elevator.Main", "3"])
        .slice_with_each_engine(&[&criterion[..], &[sources.to_str().unwrap()]].concat());
    assert_elevator_lines(&plain, [&[8, 11, 12, 13, 17, 18], &[8, 9, 10, 11, 26, 27, 30, 31, 32, 33, 42, 43], &[]]);

    let (alarmed, mut vars) = (example(&["elevator.Main"]), slicer());
    vars.arg("vars").arg(&alarmed.trace).args(["--at", "elevator/Main.java:17", "--format", "json", "--source-path"]);
    let all = run(vars.arg(sources)).succeeded().json();
    let floor =
        all["variables"].as_array().unwrap().iter().find(|variable| variable["name"] == "elevator.floor").unwrap();
    let expected: [&[u32]; 3] = [&[8, 10, 11, 15, 17], &[8, 9, 10, 11, 30, 31, 32, 33, 42, 43], &[7, 8, 9, 21, 22, 23]];
    assert_elevator_lines(&Slice { json: floor.clone() }, expected);
}
