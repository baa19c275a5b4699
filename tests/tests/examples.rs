//! The harness's examples, as Maven wove them.

use ddst_tests::{AspectJ, Jdk, Program, Recording, Slice, drawn, paths};
use std::collections::BTreeSet;
use std::fs;

const SOURCES: &str = "java-harness/examples/src/main/java";
const PAPERS_CRITERION: [&str; 4] = ["--at", "factorial/Main.java:26", "--var", "p"];

fn record(call: &[&str]) -> Recording {
    let libraries = vec![paths::provided("java-harness/examples/target/classes"), AspectJ::Current.jar("aspectjrt")];
    let recording = Program::new(Jdk::usual(), libraries).record(call);
    assert_eq!(recording.outcome.code, Some(0), "{:?}", recording.outcome);
    recording
}

#[track_caller]
fn slice(recording: &Recording, arguments: &[&str]) -> Slice {
    recording.slice(&[arguments, &["--source-path", paths::root().join(SOURCES).to_str().unwrap()]].concat()).flawless()
}

/// The paper's numbers for a slice's lines, which the source has as trailing comments.
fn statements(slice: &Slice) -> Vec<u32> {
    let mut numbers = BTreeSet::new();
    for line in slice.json["lines"].as_array().unwrap() {
        let source = fs::read_to_string(paths::root().join(SOURCES).join(line["file"].as_str().unwrap())).unwrap();
        let code = source.lines().nth(line["line"].as_u64().unwrap() as usize - 1).unwrap();
        let number = code.rsplit_once("// ").and_then(|(_, number)| number.parse().ok());
        numbers.insert(number.unwrap_or_else(|| panic!("{line} is no statement of the paper's")));
    }
    numbers.into_iter().collect()
}

#[test]
fn factorial_with_all_weaving_is_the_papers_figure_7() {
    let slice = slice(&record(&["factorial.Main"]), &[&PAPERS_CRITERION[..], &["--weaving", "all"]].concat());
    assert_eq!(statements(&slice), [1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 14, 15, 16, 17]);
}

#[test]
fn factorial_leaves_out_the_logging_by_default() {
    let slice = slice(&record(&["factorial.Main"]), &PAPERS_CRITERION);
    assert_eq!(statements(&slice), [1, 2, 3, 4, 5, 6, 7, 8, 9, 11]);
}

#[test]
fn factorial_of_zero_takes_the_other_branch() {
    let slice = slice(&record(&["factorial.Main", "0"]), &PAPERS_CRITERION);
    assert_eq!(statements(&slice), [1, 2, 3, 4, 5, 10, 11]);
}

#[test]
fn factorials_graphs_have_all_five_arc_classes_and_graphviz_draws_them() {
    // The loop runs for 4, and the `else` for 0.
    let graphs = ["4", "0"].map(|n| {
        let arguments = [&PAPERS_CRITERION[..], &["--weaving", "all", "--format", "dot"]].concat();
        record(&["factorial.Main", n]).ask(&arguments).succeeded().stdout
    });
    let classes = graphs.each_ref().map(|graph| {
        let arcs = graph.lines().filter(|line| line.contains(" -> "));
        arcs.filter_map(|arc| arc.split("class=\"").nth(1)?.split('"').next()).collect::<BTreeSet<_>>()
    });
    assert_eq!(classes[0], ["control-true", "data-loop-carried", "data-loop-independent", "weaving"].into());
    assert_eq!(classes[1], ["control-false", "control-true", "data-loop-independent", "weaving"].into());

    for graph in &graphs {
        assert!(drawn(graph).contains("</svg>"));
    }
}

#[test]
fn the_demos_wrong_total_leads_to_the_discount_and_not_to_the_audit() {
    let recording = record(&["demo.Main"]);
    assert!(recording.outcome.stdout.ends_with("Total: 40.50\n"));
    for criterion in [&[][..], &["--at", "demo/Main.java:17", "--var", "total"]] {
        let slice = slice(&recording, criterion);
        assert_eq!(slice.lines("demo/Discount.aj"), [5, 7, 8, 9]);
        slice.assert_lines("demo/Audit.aj", &[], &Vec::from_iter(1..=16));
        slice.assert_lines("demo/Main.java", &[6, 7, 12, 13, 14, 16, 17], &[8, 9, 19, 20, 21]);
        slice.assert_lines("demo/Cart.java", &[15, 19], &[12, 13, 14]);
        slice.assert_lines("demo/Shipping.java", &[7, 11], &[15, 16]);
    }
}

#[test]
fn the_elevators_slice_follows_the_dispatch_that_happened() {
    let criterion = ["--at", "elevator/Main.java:18", "--var", "floor"];
    let alarmed = slice(&record(&["elevator.Main"]), &criterion);
    alarmed.assert_lines("elevator/Main.java", &[10, 11, 15, 17, 18], &[12, 13, 19]);
    alarmed.assert_lines("elevator/AlarmElevator.java", &[8, 9, 22, 23], &[13, 17]);
    alarmed.assert_lines("elevator/Elevator.java", &[9, 10, 11, 27, 31, 32, 33, 43], &[36, 37]);

    let plain = slice(&record(&["elevator.Main", "5"]), &criterion);
    plain.assert_lines("elevator/Main.java", &[11, 12, 13, 17, 18], &[10, 15, 19]);
    plain.assert_lines("elevator/AlarmElevator.java", &[], &Vec::from_iter(1..=26));
}

#[test]
fn a_shadows_coordinate_comes_through_the_inter_type_field() {
    let recording = record(&["shadowpoints.Main"]);
    let across = slice(&recording, &["--at", "Shadow.java:15", "--var", "x"]);
    across.assert_lines("shadowpoints/Main.java", &[6, 7], &[9, 10]);
    across.assert_lines("shadowpoints/Shadowing.aj", &[13, 17, 20, 22, 26, 27, 28, 32, 33, 34], &[29, 35, 36, 41]);
    across.assert_lines("shadowpoints/Point.java", &[13, 21], &[8, 9, 17, 25]);

    let count = slice(&recording, &["--at", "Main.java:9", "--var", "shadows"]);
    count.assert_lines("shadowpoints/Main.java", &[6, 9], &[7, 8]);
    count.assert_lines("shadowpoints/Shadowing.aj", &[6, 9, 20, 26, 29], &[22, 24, 27, 28, 32, 34, 39, 41]);
}

#[test]
fn the_bound_points_write_goes_to_the_substitute() {
    let recording = record(&["boundpoint.Main"]);
    let write = slice(&recording, &["--at", "Point.java:16"]);
    write.assert_lines("boundpoint/Binding.aj", &[14, 25, 28, 33, 34, 35], &[18, 19, 26, 29, 36, 40, 41, 45, 49]);
    write.assert_lines("boundpoint/Main.java", &[15], &[12, 13, 14, 16]);

    // Only the before advice ever changes the caller's own point.
    let shown = slice(&recording, &["--at", "Point.java:35", "--var", "x"]);
    shown.assert_lines("boundpoint/Binding.aj", &[14, 18, 19, 21], &[20, 34, 35, 41]);
    shown.assert_lines("boundpoint/Point.java", &[29], &[4, 16, 30]);
    shown.assert_lines("boundpoint/Main.java", &[11, 16], &[13, 15]);
}
