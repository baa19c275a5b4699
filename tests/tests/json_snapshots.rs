//! The JSON of every command and of the explorer's routes stays as it was released.
//! `tests/src/snapshots.rs` says how to add a field.
//!
//! The answers come from stored traces, so no JDK has a say in them. Only `run` and `ask` need a JVM, and they get
//! classes from the harness's ajc. A snapshot's name starts with its command, then a dot.

use ddst_tests::live::{Server, slicer_in};
use ddst_tests::{AspectJ, Explorer, Jdk, Program, Weave, commands, paths, run, slicer, snapshots};
use serde_json::Value;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::time::SystemTime;
use tempfile::TempDir;

/// These have no `--format`.
const COMMANDS_WITHOUT_JSON: [&str; 2] = ["completions", "man-pages"];

/// Each snapshot's name, and the slicer's arguments. `slice` stands for the call with no command.
const CALLS: &[(&str, &str)] = &[
    ("slice.backward", "demo.bin --at Main.java:17 --var total"),
    ("slice.default", "demo.bin"),
    ("slice.forward", "demo.bin --at Main.java:14 --forward"),
    ("slice.from", "demo.bin --at Main.java:17 --from Main.java:14"),
    ("slice.each", "demo.bin --each --at Main.java:7 --at Cart.java:15 --occurrence all --deps thin"),
    ("slice.woven", "demo.bin --at Main.java:17 --var total --level woven"),
    ("slice.streaming", "demo.bin --at Main.java:17 --var total --engine streaming"),
    ("slice.marking", "demo.bin --at Main.java:17 --var total --engine marking"),
    ("slice.failed-test", "savings.bin --test grows"),
    ("slice.potential", "savings.bin --test grows --deps potential"),
    ("suspects.failed-test", "suspects savings.bin --top 3"),
    ("info.demo", "info demo.bin"),
    ("info.failed-test", "info savings.bin"),
    ("info.cut-short", "info cut.bin"),
    ("compare.line", "compare demo.bin --at Main.java:17 --var total"),
    ("compare.all", "compare demo.bin --all"),
    ("compare.static-line", "compare --static demo.bin --main demo.Main --at Main.java:17"),
    ("compare.static-all", "compare --static demo.bin --main demo.Main"),
    ("why.advised", "why demo.bin --from Main.java:14 --at Main.java:22"),
    ("why.loop", "why savings.bin --from Main.java:21"),
    ("advice.demo", "advice demo.bin"),
    ("advice.residue", "advice savings.bin"),
    ("advice.line", "advice demo.bin --at Shipping.java:11"),
    ("vars.end", "vars savings.bin"),
    ("vars.line", "vars demo.bin --at Main.java:7"),
    ("extract.demo", "extract demo.bin --at Main.java:22 -o extracted"),
    ("extract.without-source", "extract demo.bin --at Main.java:22 --source-path only-main -o partly-extracted"),
    ("weave.demo", "weave demo.bin"),
    ("weave.residue", "weave savings.bin"),
    ("static.line", "static demo.bin --main demo.Main --at Main.java:17 --var total"),
    ("static.each", "static demo.bin --main demo.Main --each --at Main.java:7 --at Main.java:14"),
    ("static.all", "static demo.bin --main demo.Main --all"),
    ("static.graph", "static demo.bin --main demo.Main"),
    ("static.aspect", "static demo.bin --main demo.Main --aspect demo.Discount"),
    ("effects.demo", "effects demo.bin --main demo.Main"),
    ("dump.demo", "dump demo.bin --thread main --bytes ..60"),
    ("dump.records", "dump demo.bin --no-events"),
    ("slice.values", "valued.bin --at Main.java:17 --var total"),
    ("slice.when", "valued.bin --at Discount.aj:9 --when full<1000 --no-values"),
    ("why.values", "why valued.bin --from Main.java:14 --at Main.java:22"),
    ("advice.values", "advice valued.bin"),
    ("state.advised", "state valued.bin --at Shipping.java:11 --depth 1"),
    ("history.field", "history valued.bin --at Cart.java:19 --var subtotal"),
    ("agent-path.given", "agent-path"),
];

/// Each snapshot's name, the route, and the status that it answers with, on the demo.
const ROUTES: &[(&str, &str, u16)] = &[
    ("explore.run", "api/run", 200),
    ("explore.source", "api/source?file=demo/Discount.aj", 200),
    ("explore.slice", "api/slice?at=Main.java:17&var=total", 200),
    ("explore.no-values", "api/values?at=Main.java:17", 422),
    ("explore.steps", "api/steps?at=Main.java:17&var=total", 200),
    ("explore.landing", "api/landing?at=Main.java:17&var=total&to=Discount.aj:9", 200),
    ("explore.layout", "api/layout?boxes=200x60,180x60&arcs=0-1&room=1280x700", 200),
    ("explore.suspects", "api/suspects", 200),
    ("explore.compare", "api/compare?at=Main.java:14", 200),
    ("explore.advice", "api/advice", 200),
    ("explore.weave", "api/weave", 200),
    ("explore.wrong-call", "api/slice?occurrence=none", 400),
    ("explore.no-answer", "api/slice?at=Main.java:1", 422),
];

/// The snapshots that are in neither table, since each takes its own steps.
const ADDRESS: &str = "explore.address";
const STARTS: &str = "explore.run-failed-test";
const VALUES: &str = "explore.values";
const RUN: &str = "run.stored";
const RUN_LIVE: &str = "run.live";
const ASK: &str = "ask.line";

/// A folder with the traces, and with the demo's sources in `src` and one of them in `only-main`.
fn workplace() -> TempDir {
    let folder = TempDir::new().unwrap();
    let demo = fs::read(paths::root().join("tests/traces/demo-format-1.bin")).unwrap();
    fs::write(folder.path().join("demo.bin"), &demo).unwrap();
    fs::write(folder.path().join("cut.bin"), &demo[..demo.len() - 1]).unwrap();
    fs::copy(snapshots::folder().join("inputs/savings.bin"), folder.path().join("savings.bin")).unwrap();
    fs::copy(paths::root().join("tests/traces/format-2/demo.bin"), folder.path().join("valued.bin")).unwrap();
    fs::create_dir_all(folder.path().join("src/demo")).unwrap();
    for source in paths::entries(&paths::root().join("java-harness/examples/src/main/java/demo")) {
        let copy = folder.path().join("src/demo").join(source.file_name().unwrap());
        fs::copy(source, &copy).unwrap();
        // The slicer warns of a source that is newer than the trace.
        File::open(copy).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    }
    fs::create_dir_all(folder.path().join("only-main/demo")).unwrap();
    fs::hard_link(folder.path().join("src/demo/Main.java"), folder.path().join("only-main/demo/Main.java")).unwrap();
    folder
}

/// Without what differs from run to run: times and scores become 0.0, and each of the `texts` becomes its stand-in.
fn steady(mut json: Value, texts: &[(&str, &str)]) -> Value {
    fn visit(json: &mut Value, texts: &[(&str, &str)]) {
        if let Some(seconds) = json.get_mut("seconds").filter(|seconds| seconds.is_f64()) {
            *seconds = 0.0.into();
        }
        // The ranking's weights are no promise.
        if let Some(score) = json.get_mut("score") {
            *score = 0.0.into();
        }
        match json {
            Value::Object(fields) => fields.values_mut().for_each(|value| visit(value, texts)),
            Value::Array(items) => items.iter_mut().for_each(|item| visit(item, texts)),
            Value::String(text) => texts.iter().for_each(|(given, stand_in)| *text = text.replace(given, stand_in)),
            _ => {}
        }
    }
    visit(&mut json, texts);
    json
}

fn steady_in(folder: &TempDir, json: Value) -> Value {
    steady(json, &[(folder.path().canonicalize().unwrap().to_str().unwrap(), "FOLDER")])
}

#[test]
fn the_commands_answer_as_they_were_released() {
    let folder = workplace();
    let agent = folder.path().canonicalize().unwrap().join("libddst.so");
    fs::copy(paths::agent(), &agent).unwrap();
    let answer = |&(name, arguments): &(&'static str, &str)| {
        let mut command = slicer_in(&folder);
        // `extract` would name the jars that it finds in the user's home.
        command.env_clear().env("HOME", folder.path()).env("DDST_AGENT", &agent);
        let json = run(command.args(arguments.split(' ')).args(["--format", "json"])).succeeded().json();
        (name, steady_in(&folder, json))
    };
    snapshots::assert_all(&Vec::from_iter(CALLS.iter().map(answer)));
}

#[test]
fn the_explorer_answers_as_it_was_released() {
    let (folder, mut address) = (workplace(), Value::Null);
    let explorer = Explorer::start(slicer_in(&folder).args(["explore", "demo.bin", "--format", "json"]), |printed| {
        address = serde_json::Deserializer::from_reader(printed).into_iter().next().unwrap().unwrap();
        address["url"].as_str().expect("the address has no `url`").to_owned()
    });
    let mut answers = vec![(ADDRESS, steady(address, &[(&explorer.host, "HOST"), (&explorer.token, "TOKEN")]))];
    for &(name, route, status) in ROUTES {
        let (found, body) = explorer.get(route);
        assert_eq!(found, status, "{route}: {body}");
        answers.push((name, steady_in(&folder, serde_json::from_str(&body).unwrap())));
    }
    answers.push((STARTS, Explorer::started_by(slicer_in(&folder).args(["explore", "savings.bin"])).json("api/run")));
    let valued = Explorer::started_by(slicer_in(&folder).args(["explore", "valued.bin"]));
    answers.push((VALUES, valued.json("api/values?at=Main.java:17&var=total")));
    snapshots::assert_all(&answers);
}

#[test]
fn run_answers_as_it_was_released() {
    let classes = paths::provided("java-harness/examples/target/classes");
    let demo = Program::new(Jdk::usual(), vec![classes, AspectJ::Current.jar("aspectjrt")]);
    let (java, criterion) = (demo.command(&["demo.Main"], None), ["--at", "Main.java:17", "--var", "total"]);
    let record = |options: &[&str]| {
        let folder = TempDir::new().unwrap();
        let mut command = slicer_in(&folder);
        command.arg("run").args(options).args(criterion).args(["--format", "json", "--"]);
        run(command.arg(java.get_program()).args(java.get_args())).succeeded().json()
    };
    snapshots::assert_all(&[(RUN, record(&[])), (RUN_LIVE, record(&["--live"]))]);
}

#[test]
fn ask_answers_as_it_was_released() {
    let program = AspectJ::Current.compile(Jdk::usual(), Weave::Inlined, &[paths::program("serving")]);
    let mut server = Server::start(&program, &["serving.Main"], &[]);
    assert_eq!(server.request("add"), "5");
    let asked = server.ask(&["--at", &paths::place("serving", "total += 5"), "--var", "total"]);
    snapshots::assert_all(&[(ASK, asked.succeeded().json())]);
}

/// Of the snapshots that the tests above compare.
fn names() -> BTreeSet<&'static str> {
    let in_tables = CALLS.iter().map(|call| call.0).chain(ROUTES.iter().map(|route| route.0));
    in_tables.chain([ADDRESS, STARTS, VALUES, RUN, RUN_LIVE, ASK]).collect()
}

#[test]
fn every_command_with_json_has_a_snapshot() {
    for command in commands() {
        let has_format = run(slicer().args([&command, "--help"])).succeeded().stdout.contains("--format");
        let has_snapshot = names().iter().any(|name| name.starts_with(&format!("{command}.")));
        if COMMANDS_WITHOUT_JSON.contains(&&*command) {
            assert!(!has_format, "`{command}` has --format, so take it out of COMMANDS_WITHOUT_JSON");
        } else {
            assert!(has_snapshot, "`{command}` has no snapshot; add it to CALLS, or to COMMANDS_WITHOUT_JSON");
        }
    }
}

#[test]
fn every_route_in_the_manual_has_a_snapshot() {
    let page = fs::read_to_string(paths::root().join("docs/explorer.md")).unwrap();
    let path = |route: &str| route.split('?').next().unwrap().to_owned();
    let documented = BTreeSet::from_iter(page.split('`').filter(|code| code.starts_with("api/")).map(path));
    assert_eq!(documented, ROUTES.iter().map(|route| path(route.1)).collect());
}

#[test]
fn no_snapshot_has_lost_its_test() {
    let files = paths::files(&snapshots::folder(), &["json"]);
    let stored = files.iter().map(|file| file.file_stem().unwrap().to_str().unwrap());
    let unused = Vec::from_iter(stored.filter(|name| !names().contains(name)));
    assert!(unused.is_empty(), "no test compares {unused:?}");
}
