//! `run --live` and `ask`.

use ddst_tests::live::{Server, live, slicer_in};
use ddst_tests::paths::{self, place};
use ddst_tests::{AspectJ, Jdk, Program, Recording, Slice, Weave, run};
use rayon::prelude::*;
use std::fs;
use std::io::{BufRead, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;
use tempfile::TempDir;

static SERVING: LazyLock<Program> = LazyLock::new(|| Program::javac(Jdk::usual(), &[paths::program("serving")]));
static LENGTHY: LazyLock<Program> = LazyLock::new(|| Program::javac(Jdk::usual(), &[paths::program("lengthy")]));

#[track_caller]
fn assert_as_stored(program: &Program, call: &[&str], queries: &[&[&str]]) {
    let (recording, folder) = (program.record_unchecked(call), TempDir::new().unwrap());
    for options in queries {
        let outcome =
            run(&mut live(&folder, &program.command(call, None), &[options, &["--format", "json"][..]].concat()));
        assert_eq!(outcome.code, recording.outcome.code, "{outcome:?}");
        assert!(outcome.stderr.contains(&recording.outcome.stdout), "{outcome:?}");
        Slice { json: outcome.json() }.assert_is_uncounted(&recording.slice(options), &format!("{call:?} {options:?}"));
    }
    assert!(paths::entries(folder.path()).is_empty(), "something is left on the disk");
}

#[test]
fn a_server_is_sliced_while_it_runs() {
    let mut server = Server::start(&SERVING, &["serving.Main"], &["--deps", "data"]);
    let steps: [(&str, &str, &[&str], &[&str]); 6] = [
        ("add", "5", &["total += 5"], &["total = 100"]),
        ("reset", "100", &["total = 100"], &["total += 5"]),
        ("crate", "12", &["crate.weight = Crate", "int standard"], &["crate.count", "total = 100"]),
        ("rest", "43", &["guarded = 21", "published = 22"], &["total = crate"]),
        ("block", "24", &["guarded = 23", "total = guarded + 1"], &["guarded = 21"]),
        ("initialise", "62", &["value = 31"], &["guarded = 23"]),
    ];
    for (command, reply, inside, outside) in steps {
        assert_eq!(server.request(command), reply);
        server.slice(&[]).assert_code("serving", inside, outside);
    }
    let id = server.slicer.id().to_string();
    let earlier = server.slice(&[&id, "--at", &place("serving", "total = crate"), "--var", "total"]);
    earlier.assert_code("serving", &["int standard"], &["value = 31"]);
    assert_eq!(earlier.json["criteria"][0]["occurrences"], 1);

    // Nothing but the two sockets is on the disk.
    let files = paths::entries(&paths::entries(server.folder.path())[0]);
    assert!(files.len() == 2 && !files.iter().any(|file| file.is_file()), "{files:?}");
    for (options, words) in [
        (&["--at", "Main.java:1"][..], "holds no code that ran"),
        (&["--at", &place("serving", "Basket shown"), "--var", "shown"], "to `run --live` itself"),
        (&["1"], "as process 1"),
    ] {
        let outcome = server.ask(options);
        assert!(outcome.code == Some(1) && outcome.stderr.contains(words), "{outcome:?}");
    }
    server.finish().succeeded();
    server.last_slice().flawless().assert_code("serving", &["value = 31"], &["total += 5"]);
    assert_eq!(server.ask(&[]).code, Some(1));
}

#[test]
fn ctrl_c_ends_the_program_and_gives_the_declared_slice() {
    let at = place("serving", "Basket shown");
    let mut server = Server::start(&SERVING, &["serving.Main"], &["--at", &at, "--var", "shown", "--occurrence", "2"]);
    for command in ["add", "reset", "crate"] {
        server.request(command);
    }
    let so_far = server.slice(&[]);
    so_far.assert_code("serving", &["basket.count = serve", "total = 100"], &["total += 5", "total = crate"]);
    server.signal("INT", "-");
    assert!(server.output.fill_buf().unwrap().is_empty());
    assert_eq!(server.finish().code, Some(130));
    assert_eq!(server.last_slice(), so_far);
}

#[test]
fn the_program_runs_on_when_the_slicer_dies() {
    let mut server = Server::start(&SERVING, &["serving.Main"], &[]);
    assert_eq!(server.request("add"), "5");
    server.signal("KILL", "");
    assert_eq!([server.request("block"), server.request("add")], ["24", "29"]);
    let stderr = server.finish().stderr;
    let said: Vec<&str> = stderr.lines().filter(|line| !line.starts_with("note:")).collect();
    assert!(
        said.len() == 1 && said[0].starts_with("ddst: recording to the slicer stopped, and the program runs on"),
        "{stderr}"
    );

    let agent = format!("-agentpath:{}=live={}", paths::agent().display(), server.folder.path().join("gone").display());
    let late = SERVING.run(&[&agent, "serving.Main"]).succeeded();
    assert!(late.stderr.contains("the program runs unrecorded") && late.stderr.lines().count() == 1, "{late:?}");
}

#[test]
fn a_slow_slicer_holds_the_program_back_and_loses_nothing() {
    let call = ["lengthy.Main", "noise", "12000000"];
    let mut server = Server::start(&LENGTHY, &call, &["--each"]);
    let children = format!("/proc/{0}/task/{0}/children", server.slicer.id());
    while fs::read_to_string(&children).unwrap().is_empty() {
        std::thread::sleep(Duration::from_millis(1));
    }
    let jvm = fs::read_to_string(&children).unwrap();
    let status = || fs::read_to_string(format!("/proc/{}/status", jvm.trim())).unwrap();
    while !status().contains("java") {
        std::thread::sleep(Duration::from_millis(1));
    }
    server.signal("STOP", "");
    // A run that nothing holds back starts later, and has ended.
    let recording = LENGTHY.record(&call);
    assert!(!status().contains("zombie"), "the program has ended without its slicer");
    server.signal("CONT", "");
    assert_eq!(server.finish().succeeded().stdout, recording.outcome.stdout);
    server.last_slice().assert_is_uncounted(&recording.slice(&["--each"]), "the live run");
}

#[test]
fn aspects_that_load_late_give_the_slices_of_a_stored_trace() {
    [Weave::Inlined, Weave::Closures, Weave::LoadTime].par_iter().for_each(|&weave| {
        let program = AspectJ::Current.compile(Jdk::usual(), weave, &[paths::program("latecomers")]);
        assert_as_stored(&program, &["latecomers.Main"], &[&["--each", "--occurrence", "all"]]);
    });
}

/// No two runs of H2 are quite alike, so the test takes the stream of one, and hands it on.
#[test]
fn an_application_gives_the_slices_of_a_stored_trace() {
    let module = paths::provided("java-harness/h2-orders/target");
    let program = Program::new(Jdk::usual(), [paths::files(&module, &["jar"]), vec![module.join("classes")]].concat());
    let recording = Recording::make(|trace| {
        let socket = trace.with_extension("socket");
        let (listener, agent) = (UnixListener::bind(&socket).unwrap(), paths::agent());
        let mut file = fs::File::create(trace).unwrap();
        let copier = std::thread::spawn(move || std::io::copy(&mut listener.accept().unwrap().0, &mut file).unwrap());
        let flag = format!("-agentpath:{}=live={}", agent.display(), socket.display());
        let outcome = program.run(&[&flag, "-XX:TieredStopAtLevel=1", "orders.Main"]).succeeded();
        assert!(outcome.stderr.is_empty() && copier.join().unwrap() > 0, "{outcome:?}");
        outcome
    });
    let mut server = Server::of(&Command::new("cat"), &[]);
    assert_eq!(server.request("ready"), "ready");
    let socket = paths::entries(server.folder.path())[0].join("traces");
    UnixStream::connect(socket).unwrap().write_all(&fs::read(&recording.trace).unwrap()).unwrap();
    server.finish().succeeded();
    server.last_slice().flawless().assert_is_uncounted(&recording.slice(&[]), "the live run");
}

#[test]
fn any_criterion_takes_one_pass() {
    assert_as_stored(&LENGTHY, &["-Xmx256m", "-Xmn16m", "lengthy.Main", "churn", "200000"], &[&[]]);
    let (program, at) = (Program::javac(Jdk::usual(), &[paths::program("holdings")]), place("holdings", "int late"));
    let queries: [&[&str]; 3] =
        [&["--at", &at, "--var", "box"], &["--at", &at, "--var", "second"], &["--level", "woven"]];
    assert_as_stored(&program, &["holdings.Main"], &queries);
}

#[test]
fn what_needs_a_stored_run_is_refused_before_the_program_starts() {
    let folder = TempDir::new().unwrap();
    for options in [&["--forward"][..], &["--engine", "graph"], &["--format", "dot"], &["--out", "t.bin"]] {
        let outcome = run(slicer_in(&folder).args(["run", "--live"]).args(options).args(["--", "touch", "started"]));
        assert!(outcome.code == Some(2) && outcome.stderr.contains("--live"), "{outcome:?}");
    }
    assert!(paths::entries(folder.path()).is_empty());
    let outcome = run(slicer_in(&folder).args(["run", "--live", "--", "true"]));
    assert!(outcome.code == Some(1) && outcome.stderr.contains("started no JVM"), "{outcome:?}");
}
