//! The static graph and its slices. The marks in `cases/static` are model-labelled, from the rules.
//! That a static slice holds the dynamic one is also checked on every marked case of Java and AspectJ.

use ddst_tests::{AspectJ, Jdk, Outcome, Program, Slice, Weave, check_group, drawn, paths, run, slicer, uncovered};
use serde_json::Value;
use std::collections::BTreeSet;
use std::fs;

fn harness(module: &str) -> String {
    paths::provided(format!("java-harness/{module}/target/classes")).display().to_string()
}

fn ask(arguments: &[&str]) -> Outcome {
    run(slicer().current_dir(paths::root().join("tests/traces")).args(arguments))
}

fn json(arguments: &[&str]) -> Value {
    ask(&[arguments, &["--format", "json"]].concat()).succeeded().json()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The arcs of one kind, with each end as `kind label`, or for a `ph_root` as `kind file:line`.
fn arcs(graph: &Value, kind: &str) -> BTreeSet<String> {
    let end = |id: &Value| match &graph["vertices"][id.as_u64().unwrap() as usize] {
        vertex
            if vertex["label"] == ""
                || vertex["kind"] == "entry" && vertex["label"].as_str().unwrap().ends_with(".after") =>
        {
            format!("{} {}:{}", vertex["kind"], vertex["file"].as_str().unwrap_or_default(), vertex["line"])
        }
        vertex => format!("{} {}", vertex["kind"], vertex["label"]),
    };
    let show = |arc: &Value| {
        format!("{} -> {}", end(&arc["from"]), end(&arc["to"]))
            .replace('"', "")
            .replace("shadowpoints.", "")
            .replace("shadowpoints/", "")
    };
    list(&graph["arcs"]).iter().filter(|arc| arc["kind"] == kind).map(show).collect()
}

#[test]
fn marked_cases_hold_however_advice_is_woven() {
    for (release, weave) in
        [(AspectJ::Current, Weave::Inlined), (AspectJ::Current, Weave::Closures), (AspectJ::Old, Weave::Inlined)]
    {
        check_group("static", |cases| release.compile(Jdk::usual(), weave, cases));
    }
}

#[test]
fn static_slices_of_the_subjects_hold_the_dynamic_ones() {
    let (classes, runtime) = (harness("subjects"), AspectJ::Current.jar("aspectjrt"));
    let with_runtime = format!("{classes}:{}", runtime.display());
    let program = Program::new(Jdk::usual(), vec![classes.clone().into(), runtime]);
    for subject in ["billing", "caching", "nullcheck", "tracing"] {
        let main = format!("{subject}.Main");
        let recording = program.record(&[&main]);
        let mut lacks = uncovered(&recording, &[&classes], &[]);
        for flags in [&[][..], &["--forward"], &["--deps", "data"], &["--weaving", "all"], &["--level", "woven"]] {
            lacks.extend(uncovered(&recording, &[&with_runtime, "--main", &main], flags));
        }
        assert!(lacks.is_empty(), "{subject}:\n{}", lacks.join("\n"));
    }
}

#[test]
fn the_shadow_points_have_the_arcs_of_zhao_and_rinard() {
    let graph = json(&["static", &harness("examples"), "--main", "shadowpoints.Main"]);
    let weaving = [
        "entry Point.<init> -> join_point Shadowing.created",
        "entry Point.setX -> join_point Shadowing.movedAcross",
        "entry Point.setY -> join_point Shadowing.movedUp",
        "ph_root Main.java:6 -> join_point Shadowing.created",
        "ph_root Main.java:7 -> join_point Shadowing.movedAcross",
        "ph_root Main.java:8 -> join_point Shadowing.movedUp",
    ];
    assert_eq!(Vec::from_iter(arcs(&graph, "weaving")), weaving);
    let pointing = [
        "join_point Shadowing.created -> entry Shadowing.after returning",
        "join_point Shadowing.movedAcross -> entry Shadowing.aj:32",
        "join_point Shadowing.movedUp -> entry Shadowing.aj:39",
    ];
    assert_eq!(Vec::from_iter(arcs(&graph, "pointing")), pointing);

    let membership = arcs(&graph, "membership");
    for member in [
        "class Point -> entry Point.setX",
        "aspect Shadowing -> entry Shadowing.attach",
        "class Point -> entry Point.shadow",
    ] {
        assert!(membership.contains(member), "{member} is not among {membership:#?}");
    }
    let procedure = |name: &str| list(&graph["procedures"]).iter().find(|procedure| procedure["name"] == name).unwrap();
    assert_eq!(procedure("shadowpoints.Shadowing.attach")["gmod"], Value::from(["shadowpoints.Point.shadow"]));
    assert_eq!(procedure("shadowpoints.Shadowing.shadowOf")["gref"], Value::from(["shadowpoints.Point.shadow"]));
    assert!(arcs(&graph, "parameter_in").contains("actual_in Point.x -> formal_in Point.x"));
    assert!(arcs(&graph, "parameter_out").contains("formal_out result -> actual_out result"));
    assert!(arcs(&graph, "summary").contains("actual_in parameter 1 -> actual_out Point.x"));
}

#[test]
fn an_advice_has_one_graph_and_no_generated_name_shows() {
    let graph = json(&["static", &harness("subjects")]);
    assert!(["ajc$", "_aroundBody", "AjcClosure"].iter().all(|name| !graph.to_string().contains(name)));
    let advice: Vec<String> = list(&graph["procedures"])
        .iter()
        .filter(|procedure| procedure["kind"] == "advice")
        .map(|procedure| format!("{}:{}", procedure["file"], procedure["line"]))
        .collect();
    assert_eq!(advice.len(), BTreeSet::from_iter(&advice).len(), "{advice:?}");
    let beneath = list(&graph["procedures"]).iter().filter(|procedure| procedure["kind"] == "ph_proceed").count();
    assert!(beneath > advice.len() / 2 && list(&graph["vertices"]).iter().any(|vertex| vertex["kind"] == "choice"));
    assert!(arcs(&graph, "inheritance").contains("aspect tracing.Tracer -> aspect tracing.ParserTracer"));
    assert!(arcs(&graph, "membership").contains("class billing.LocalLink -> entry billing.Link.open"));

    let part = json(&["static", &harness("subjects"), "--aspect", "Timing"]);
    let pointing = arcs(&part, "pointing");
    assert!(
        pointing.len() == 2 && pointing.iter().all(|arc| arc.contains("-> entry billing") && arc.contains("Timing")),
        "{pointing:?}"
    );
    assert!(!arcs(&part, "weaving").is_empty() && list(&part["vertices"]).len() < list(&graph["vertices"]).len() / 10);
}

#[test]
fn graphviz_draws_a_graph_an_aspect_and_a_slice() {
    let classes = harness("examples");
    for more in [&[][..], &["--aspect", "shadowpoints.Shadowing"], &["--at", "Shadowing.aj:34"]] {
        let graph = ask(&[&["static", &classes, "--main", "shadowpoints.Main", "--format", "dot"], more].concat())
            .succeeded()
            .stdout;
        let picture = drawn(&graph);
        assert!(picture.contains("pointing") && picture.contains("movedAcross"), "{more:?}");
    }
}

#[test]
fn the_source_level_is_smaller_and_more_relevant_than_the_woven_one() {
    let classes = format!("{}:{}", harness("subjects"), AspectJ::Current.jar("aspectjrt").display());
    let both = json(&["compare", "--static", &classes, "--main", "nullcheck.Main", "--all"]);
    let measure = |level: &str, path: &str| both[level].pointer(path).unwrap().as_f64().unwrap();
    for path in ["/nodes", "/graph/flow_edges", "/graph/control_edges", "/graph/data_edges"] {
        assert!(0.0 < measure("source", path) && measure("source", path) < measure("woven", path), "{path}: {both:#}");
    }
    assert!(measure("source", "/relevance") > measure("woven", "/relevance"));

    // The survey counts by a short cut of its own, which must agree with the slices themselves.
    let each = json(&["static", &classes, "--main", "nullcheck.Main", "--each"]);
    let nodes: f64 = list(&each["slices"]).iter().map(|slice| slice["nodes"].as_f64().unwrap()).sum();
    assert!((nodes / measure("source", "/criteria") - measure("source", "/nodes")).abs() < 1e-6);

    let one = json(&["compare", "--static", &harness("examples"), "--main", "demo.Main", "--at", "demo/Main.java:17"]);
    let causes =
        Vec::from_iter(list(&one["differences"]).iter().map(|difference| difference["cause"].as_str().unwrap()));
    assert!(causes.contains(&"wrong_file") && causes.contains(&"declaration"), "{causes:?}");
}

#[test]
fn a_missing_class_is_named_and_loses_no_dependence() {
    let program = Program::javac(Jdk::usual(), &[paths::root().join("tests/programs/providers")]);
    let classes = program.classes();
    let slice = || {
        let at = format!("Main.java:{}", paths::line("providers", "println(Store.take())"));
        Slice { json: json(&["static", classes.to_str().unwrap(), "--main", "providers.Main", "--at", &at]) }
    };
    slice().flawless().assert_code("providers", &["int kept = 1", "Store.put(kept)"], &["int other = 2"]);
    fs::remove_file(classes.join("providers/Main$Store.class")).unwrap();
    let partial = slice();
    partial.assert_code("providers", &["int kept = 1", "Store.put(kept)"], &["int other = 2"]);
    assert!(partial.json["warnings"][0].as_str().unwrap().contains("providers.Main$Store"), "{:#}", partial.json);
    assert!(!list(&partial.json["assumptions"]).is_empty());
}

#[test]
fn a_service_that_the_jdk_loads_is_part_of_the_program() {
    let program = Program::javac(Jdk::usual(), &[paths::root().join("tests/programs/providers")]);
    let services = program.classes().join("META-INF/services");
    fs::create_dir_all(&services).unwrap();
    fs::write(services.join("java.net.spi.URLStreamHandlerProvider"), "providers.Main$Schemes # a comment\n").unwrap();
    let lacks = uncovered(
        &program.record(&["providers.Main"]),
        &[program.classes().to_str().unwrap(), "--main", "providers.Main"],
        &[],
    );
    assert!(lacks.is_empty(), "{lacks:#?}");
}

#[test]
fn a_name_that_several_files_have_stands_for_the_one_that_can_run() {
    let classes = harness("examples");
    let slice = |at| ask(&["static", &classes, "--main", "demo.Main", "--at", at]).succeeded().stdout;
    assert_eq!(slice("Main.java:17"), slice("demo/Main.java:17"));
}

#[test]
fn refusals_name_their_cause() {
    let classes = harness("examples");
    for (arguments, code, cause) in [
        (&["--main", "demo.Cart"][..], 1, "those are boundpoint.Main, demo.Main"),
        (&["--main", "demo.Main", "--at", "Elevator.java:12"], 1, "can never run from that main method"),
        (&["--at", "Cart.java:2"], 1, "holds no code; the nearest line that does is 6"),
        (&["--at", "Cart.java:17"], 1, "holds no code; the nearest lines that do are 16, 19"),
        (&["--at", "Main.java:17"], 1, "is ambiguous; give more of its path: boundpoint/Main.java, demo/Main.java"),
        (&["--at", "Crat.java:15"], 1, "did you mean demo/Cart.java?"),
        (&["--at", "Cart.java:15", "--var", "nothing"], 1, "in scope are"),
        (&["--aspect", "Nobody"], 1, "its aspects are boundpoint.Binding"),
        (&["--at", "Cart.java:15", "--occurrence", "2"], 2, "holds for every run"),
        (&["--forward"], 2, "name one with --at"),
    ] {
        let outcome = ask(&[&["static", &classes], arguments].concat());
        assert!(outcome.code == Some(code) && outcome.stderr.contains(cause), "{arguments:?}: {outcome:?}");
    }
}
