//! The explorer's server: its guards, and the steps that it gives. `slicer/page/tests` has the page in a browser.

use ddst_tests::paths::{self, line, place};
use ddst_tests::{AspectJ, Explorer, Jdk, Program, Recording, installed, run, slicer, wait_until};
use serde_json::Value;
use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;
use std::sync::LazyLock;

static CHAINED: LazyLock<Recording> =
    LazyLock::new(|| Program::javac(Jdk::usual(), &[paths::program("chained")]).record_unchecked(&["chained.Main"]));

/// A line as `--at` takes it, and one of its occurrences.
type Visit = (String, u64);

fn explore(recording: &Recording) -> Explorer {
    let mut command = slicer();
    command.current_dir(paths::root().join("tests/programs")).arg("explore").arg(&recording.trace);
    Explorer::started_by(&mut command)
}

/// Each direct neighbour, with the kind and the words of its tie.
fn steps(explorer: &Explorer, (at, occurrence): &Visit, more: &str) -> BTreeSet<(Visit, String)> {
    let around = explorer.json(&format!("api/steps?at={at}&occurrence={occurrence}{more}"));
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let step = |tie: &Value| {
        let far = &around["neighbours"][tie["far"].as_u64().unwrap() as usize];
        let visit = (format!("{}:{}", text(&far["file"]), far["line"]), far["occurrence"].as_u64().unwrap());
        (visit, format!("{}: {}", text(&tie["kind"]), text(&tie["how"])))
    };
    around["ties"].as_array().unwrap().iter().filter(|tie| tie["near"] == 0).map(step).collect()
}

fn at(code: &str, occurrence: u64) -> Visit {
    (place("chained", code), occurrence)
}

#[test]
fn only_who_has_the_token_is_served_and_only_on_loopback() {
    let (explorer, other) = (explore(&CHAINED), explore(&CHAINED));
    let Explorer { host, token, .. } = &explorer;
    assert!(token.len() >= 22 && *token != other.token);
    let port: u16 = host.strip_prefix("127.0.0.1:").unwrap().parse().unwrap();
    let listening = format!("0100007F:{port:04X} 00000000:0000 0A");
    assert!(std::fs::read_to_string("/proc/net/tcp").unwrap().contains(&listening));

    let right_host = format!("Host: {host}\r\n");
    for (request, headers, status) in [
        (format!("GET /{token}/"), &*right_host, 200),
        (format!("GET /{token}/api/run"), "Host: localhost:8000\r\n", 200),
        (format!("GET /{token}"), &right_host, 303),
        ("GET /".into(), &right_host, 403),
        ("GET /api/run".into(), &right_host, 403),
        (format!("GET /{}/api/run", other.token), &right_host, 403),
        (format!("GET /{}/api/run", &token[1..]), &right_host, 403),
        (format!("GET /{token}/api/run"), "", 403),
        (format!("GET /{token}/api/run"), "Host: localhost.example\r\n", 403),
        (format!("GET /{token}/api/run"), &format!("Host: {host}@example\r\n"), 403),
        (format!("GET /{token}/api/run"), &format!("{right_host}Host: example\r\n"), 403),
        (format!("POST /{token}/api/run"), &right_host, 405),
        (format!("GET /{token}/../../Cargo.toml"), &right_host, 404),
        (format!("GET /{token}/api/source?file=counted/Main.java"), &right_host, 404),
        (format!("GET /{token}/api/slice?occurrence=none"), &right_host, 400),
        (format!("GET /{token}/api/slice?at=Main.java:1"), &right_host, 422),
        ("no request at all".into(), &right_host, 400),
    ] {
        let (found, body) = explorer.send(&format!("{request} HTTP/1.1\r\n{headers}\r\n"));
        assert_eq!(found, status, "{request} {headers}: {body}");
        assert!(!body.contains(token));
    }
    assert!(explorer.get("api/source?file=chained/Main.java").1.contains("roundabout"));
}

#[test]
fn a_taken_port_and_a_wrong_criterion_are_refused_at_the_start() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    for (options, cause) in [(["--port", &port], "give --port another"), (["--at", "Main.java:1"], "holds no code")] {
        let refused = run(slicer().arg("explore").arg(&CHAINED.trace).args(options));
        assert!(refused.code == Some(1) && refused.stderr.contains(cause), "{refused:?}");
    }
}

#[test]
fn a_step_names_its_occurrence_its_arc_kind_and_how_it_follows() {
    let explorer = explore(&CHAINED);
    let assert_steps = |from: Visit, more: &str, expected: &[(Visit, &str)]| {
        let expected =
            expected.iter().map(|(visit, words)| (visit.clone(), words.replace("data:", "data-loop-independent:")));
        assert_eq!(steps(&explorer, &from, more), expected.collect(), "{from:?}{more}");
    };
    let turn = (at("for (int turn", 4000), "control-true: decided that this runs");
    assert_steps(at("int next", 4000), "", &[(at("sum = next", 3999), "data-loop-carried: wrote `sum`"), turn.clone()]);
    assert_steps(at("sum = next", 4000), "", &[(at("int next", 4000), "data: wrote `next`"), turn]);
    assert_steps(at("int next", 1), "&deps=data", &[(at("int sum =", 1), "data: wrote `sum`")]);
    assert_steps(at("int summed", 1), "", &[(at("sum = next", 5000), "data: wrote `sum`")]);
    assert_steps(at("int result", 1), "&var=detour", &[(at("int detour", 1), "data: wrote `detour`")]);
    let call = at("int doubled", 1);
    assert_steps(
        at("2 * amount", 1),
        "",
        &[(call.clone(), "data: passed `amount`"), (call.clone(), "control-true: called this method")],
    );
    assert_steps(
        call,
        "",
        &[(at("int seed", 1), "data: wrote `seed`"), (at("2 * amount", 1), "data: returned a value")],
    );
    assert_steps(at("state = 1", 1), "", &[(at("throw new", 1), "control-true: threw")]);
    assert_steps(
        at("int roundabout", 1),
        "&var=doubled&direction=forward",
        &[(at("int detour", 1), "data: reads `roundabout`"), (at("int result", 1), "data: reads `doubled`")],
    );

    let across = explorer.json(&format!("api/steps?at={}&var=shared&deps=thin", place("chained", "println(shared)")));
    assert_eq!(across["neighbours"][1]["line"], line("chained", "shared = aside"));
    assert_eq!([&across["neighbours"][0]["thread"], &across["neighbours"][1]["thread"]], ["main", "worker"]);
}

#[test]
fn steps_lead_to_every_line_of_a_slice_and_each_leads_back() {
    for (module, main) in [("examples", "demo.Main"), ("subjects", "caching.Main")] {
        let classes = paths::provided(format!("java-harness/{module}/target/classes"));
        let recording =
            Program::new(Jdk::usual(), vec![classes, AspectJ::Current.jar("aspectjrt")]).record_unchecked(&[main]);
        let explorer = explore(&recording);
        let slice = explorer.json("api/slice");
        let place_of = |line: &Value| format!("{}:{}", line["file"].as_str().unwrap(), line["line"]);
        let start = (place_of(&slice["criteria"][0]), slice["criteria"][0]["occurrence"].as_u64().unwrap());
        let (mut reached, mut pending) = (BTreeSet::from([start.clone()]), vec![start]);
        while let Some(visit) = pending.pop() {
            for (cause, words) in steps(&explorer, &visit, "") {
                // A line with no node of its own, such as a bare `return`, is no effect; and lists are cut short.
                if words.starts_with("data") {
                    let effects = steps(&explorer, &cause, "&direction=forward");
                    let of_line =
                        Vec::from_iter(effects.iter().map(|effect| &effect.0).filter(|effect| effect.0 == visit.0));
                    assert!(of_line.contains(&&visit) || of_line.len() >= 3, "{cause:?} does not affect {visit:?}");
                }
                pending.extend(reached.insert(cause.clone()).then_some(cause));
            }
        }
        let statements =
            slice["lines"].as_array().unwrap().iter().filter(|line| line["kind"] == "statement").map(place_of);
        let missed = Vec::from_iter(statements.filter(|line| !reached.iter().any(|visit| visit.0 == *line)));
        assert!(reached.len() > 20 && missed.is_empty(), "{main}: {} steps miss {missed:?}", reached.len());
    }
}

#[test]
fn answers_and_refusals_on_a_trace_that_is_cut_short_say_so() {
    let (whole, cut) = (fs::read(&CHAINED.trace).unwrap(), tempfile::NamedTempFile::new().unwrap());
    fs::write(&cut, &whole[..whole.len() - 1]).unwrap();
    let explorer = Explorer::started_by(slicer().arg("explore").arg(cut.path()));
    assert_eq!(explorer.json("api/slice")["complete"], false);
    for route in ["slice", "steps", "compare"] {
        let (status, body) = explorer.get(&format!("api/{route}?at=Main.java:1"));
        assert!(status == 422 && body.contains("cut short"), "{route}: {status} {body}");
    }
}

#[test]
fn a_browser_is_started_on_an_address_that_works_once() {
    let folder = tempfile::tempdir().unwrap();
    let (browser, opened) = (folder.path().join("browser"), folder.path().join("opened"));
    fs::write(&browser, "#!/bin/sh\necho \"$1\" > given && mv given opened\n").unwrap();
    fs::set_permissions(&browser, fs::Permissions::from_mode(0o755)).unwrap();
    // The server ends with its terminal.
    let mut terminal = installed("script");
    terminal.current_dir(&folder).args(["-qec", "exec \"$SLICER\" explore \"$TRACE\"", "/dev/null"]);
    terminal.envs([("SLICER", &paths::slicer()), ("TRACE", &CHAINED.trace), ("BROWSER", &browser)]);
    let explorer = Explorer::started_by(terminal.env("SHELL", "/bin/sh").stdin(Stdio::piped()));
    wait_until(|| opened.exists());

    let url = fs::read_to_string(opened).unwrap();
    assert!(!url.contains(&explorer.token));
    let path = url.trim_end().strip_prefix(&format!("http://{}", explorer.host)).unwrap();
    let visit = || explorer.send(&format!("GET {path} HTTP/1.1\r\nHost: {}\r\n\r\n", explorer.host)).0;
    assert_eq!([visit(), visit(), explorer.get("").0], [303, 403, 200]);
}
