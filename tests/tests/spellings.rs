//! Names, paths and criteria as people have them, and terminals as people set them.

use ddst_tests::{Jdk, Slice, installed, paths, run, slicer};
use std::fs;
use std::process::Command;

const SOURCE: &str = "package café;

public class Größe {
    static int 𝑥;

    static int 合計(int maß) {
        return maß + 𝑥;
    }

    public static void main(String[] args) {
        int übrig = 1;
        𝑥 = 2;
        int länge = 合計(3);
        System.out.println(länge + \" \" + übrig);
        new Throwable().printStackTrace(System.out);
    }
}
";

#[test]
fn spaces_and_letters_beyond_ascii_in_every_name() {
    let folder = tempfile::Builder::new().prefix("mein Prøjekt, 100% (日本) ").tempdir().unwrap();
    let here = |mut command: Command| {
        command.current_dir(&folder).env("LC_ALL", "C.UTF-8");
        command
    };
    fs::create_dir_all(folder.path().join("die Quellen/café")).unwrap();
    fs::write(folder.path().join("die Quellen/café/Größe.java"), SOURCE).unwrap();
    let agent = folder.path().join("der Agent.so");
    std::os::unix::fs::symlink(paths::agent(), &agent).unwrap();
    run(here(Jdk::usual().tool("javac")).args(["-g", "-d", "die Klassen", "die Quellen/café/Größe.java"])).succeeded();

    let mut record = here(slicer());
    record.env("DDST_AGENT", agent).args([
        "run",
        "--out",
        "die Spür.bin",
        "--include",
        "café.*",
        "--at",
        "Größe.java:13",
    ]);
    record.arg("--").arg(Jdk::usual().home.join("bin/java")).args(["-cp", "die Klassen", "café.Größe"]);
    let printed = run(&mut record).succeeded().stdout;
    assert!(printed.contains("die Quellen/café/Größe.java\n") && printed.contains("return maß + 𝑥;"), "{printed}");

    let ask = |arguments: &[&str]| run(here(slicer()).args(arguments).args(["--format", "json"])).succeeded().json();
    let lines = |at: &str, variable| {
        Slice { json: ask(&["die Spür.bin", "--at", at, "--var", variable]) }.flawless().lines("café/Größe.java")
    };
    let frame = printed.lines().find(|line| line.starts_with("\tat ")).unwrap();
    for at in
        [frame, "die Quellen\\café\\Größe.java:15", "C:\\a b\\café\\Größe.java:15:9:", "café.Größe:15", "Größe.main:15"]
    {
        assert_eq!(lines(at, "länge"), [6, 7, 10, 12, 13, 15], "{at}");
    }
    assert_eq!(lines(frame, "𝑥"), [10, 12, 15]);

    Slice { json: ask(&["static", "die Klassen", "--at", "Größe.java:13"]) }.assert_lines(
        "café/Größe.java",
        &[7, 12],
        &[11],
    );
    ask(&["extract", "die Spür.bin", "--at", "Größe.java:13", "-o", "der Auszug"]);
    let extracted = paths::files(&folder.path().join("der Auszug"), &["java"]);
    let text = fs::read_to_string(&extracted[0]).unwrap();
    assert!(text.contains("𝑥 = 2;") && !text.contains("übrig"), "{text}");
}

#[test]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let has_colour = |no_color: &str, options: &str| {
        let mut terminal = installed("script");
        terminal.args(["-qec", &format!("\"$SLICER\" \"$TRACE\" {options}"), "/dev/null"]);
        terminal.env("SLICER", paths::slicer()).env("TRACE", paths::root().join("tests/traces/demo-format-1.bin"));
        terminal.envs([("SHELL", "/bin/sh"), ("TERM", "xterm"), ("NO_COLOR", no_color)]);
        run(&mut terminal).succeeded().stdout.contains("\x1b[0m")
    };
    assert_eq!([has_colour("", ""), has_colour("1", ""), has_colour("1", "--color always")], [true, false, true]);
}

#[test]
fn every_command_takes_closed_pipes_quietly() {
    let trace = paths::root().join("tests/traces/demo-format-1.bin");
    for command in ["info", "advice", "vars", "weave", "static", "effects", "compare"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = slicer().arg(command).arg(&trace).stderr(writer.try_clone().unwrap()).stdout(writer).status();
        assert_eq!(status.unwrap().code(), Some(0), "{command}");
    }
}
