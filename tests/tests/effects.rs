//! `effects`: the expressions are those worked out from the source, and accept what runs really do.

use ddst_tests::{AspectJ, Jdk, Weave, drawn, paths, run, slicer};
use regex::Regex;
use serde_json::Value;
use std::path::{Path, PathBuf};

fn sources() -> Vec<PathBuf> {
    vec![
        paths::root().join("java-harness/examples/src/main/java/boundpoint"),
        paths::root().join("tests/programs/touched"),
    ]
}

fn shadows(classes: &Path, package: &str) -> Vec<Value> {
    let main = format!("{package}.Main");
    let effects =
        run(slicer().arg("effects").arg(classes).args(["--main", &main, "--format", "json"])).succeeded().json();
    assert!(effects["complete"] == true && effects["warnings"] == Value::Array(vec![]), "{effects:#}");
    effects["shadows"].as_array().unwrap().clone()
}

/// Each object of the first shadow of `method`, as `name: calls / fields`.
fn objects(shadows: &[Value], method: &str) -> Vec<String> {
    let shadow =
        shadows.iter().find(|shadow| shadow["signature"].as_str().unwrap().contains(&format!(".{method}("))).unwrap();
    let show =
        |effect: &Value| format!("{}: {} / {}", effect["object"], effect["calls"], effect["fields"]).replace('"', "");
    shadow["objects"].as_array().unwrap().iter().map(show).collect()
}

/// `events` have a space after each.
fn accepts(expression: &Value, events: &str) -> bool {
    let compact = Regex::new(r"\w+")
        .unwrap()
        .replace_all(&expression.as_str().unwrap().replace('ε', ""), "(?:$0;)")
        .replace(' ', "");
    Regex::new(&format!("^(?:{compact})$")).unwrap().is_match(&events.replace(' ', ";"))
}

fn walks(graph: &Value, events: &str) -> bool {
    let step = |state: Value, event: &str| {
        Some(
            graph["edges"].as_array()?.iter().find(|edge| edge["from"] == state && edge["event"] == event)?["to"]
                .clone(),
        )
    };
    events
        .split_whitespace()
        .try_fold(Value::from(0), step)
        .is_some_and(|end| graph["final"].as_array().unwrap().contains(&end))
}

#[test]
fn effects_are_those_of_the_source_however_it_is_woven() {
    for (release, weave) in [(AspectJ::Current, Weave::Inlined), (AspectJ::Old, Weave::Closures)] {
        let program = release.compile(Jdk::usual(), weave, &sources());
        let bound = shadows(&program.classes(), "boundpoint");
        assert_eq!(bound.len(), 5);
        // The inner around advice swaps the receiver, so the setter itself is no effect on the target.
        let setter = [
            "target: clear? getX getX getX / (w_x w_y)? r_x r_x r_listeners r_x r_listeners",
            "target.listeners: announce announce / r_all r_all",
            "target.listeners.all: iterator iterator / ε",
        ];
        assert_eq!(objects(&bound, "setX"), setter);
        assert_eq!(objects(&bound, "setY"), setter);
        assert_eq!(objects(&bound, "getX"), ["this: ε / r_x"]);

        let touched = shadows(&program.classes(), "touched");
        assert_eq!(objects(&touched, "setLooped"), ["target: bump* setLooped / (r_count w_count)*"]);
        assert_eq!(objects(&touched, "setHeld"), ["target: setHeld peek / r_count"]);
        assert_eq!(objects(&touched, "setEither"), ["target: peek? setEither / r_count?"]);
        assert_eq!(objects(&touched, "setGuarded"), ["target: peek | setGuarded / r_count | w_count"]);
        let linked = objects(&touched, "setLinked");
        assert_eq!(
            linked.last().unwrap(),
            "target.next.next.next: bump? / (r_count w_count r_next)?",
            "no deeper than 3"
        );

        let graphs = run(slicer().arg("effects").arg(program.classes()).args(["--format", "dot"])).succeeded().stdout;
        assert!(drawn(&graphs).contains("r_listeners"));
    }
}

#[test]
fn each_sequence_of_a_recorded_run_is_accepted() {
    let plain = AspectJ::Current.compile(Jdk::usual(), Weave::Closures, &sources());
    let observers = [sources(), vec![paths::root().join("tests/programs/observers")]].concat();
    let observed = AspectJ::Current.compile(Jdk::usual(), Weave::Inlined, &observers);
    for (package, count) in [("boundpoint", 4), ("touched", 36)] {
        let shadows = shadows(&plain.classes(), package);
        let output = observed.record(&[&format!("{package}.Main")]).outcome.succeeded().stdout;
        let sequences: Vec<Vec<&str>> =
            output.lines().filter_map(|line| Some(line.strip_prefix('@')?.split('|').collect())).collect();
        assert_eq!(sequences.len(), count, "{output}");
        for sequence in sequences {
            let is_there = |shadow: &&Value| {
                format!("{}:{}", shadow["file"].as_str().unwrap(), shadow["line"])
                    == format!("{package}/{}", sequence[0])
            };
            let target = &shadows.iter().find(is_there).unwrap()["objects"][0];
            for (events, expression, graph) in
                [(sequence[1], "calls", "call_graph"), (sequence[2], "fields", "field_graph")]
            {
                assert!(
                    accepts(&target[expression], events) && walks(&target[graph], events),
                    "{sequence:?}: {target:#}"
                );
            }
            assert!(!accepts(&target["calls"], &format!("{}other ", sequence[1])), "the check accepts anything");
        }
    }
}
