//! Methods that probes push past one of the JVM's limits on code size.

use ddst_tests::{Jdk, Program};
use std::fs;

/// 9 bytes, and about 30 with its probes.
const STEP: &str = "if (a[i] > 0) i++; ";

/// `body` is on line 2 of `Large.java`, in a method `huge(int[] a, int i)`. `main` passes `{1, 1, 0}` and 0.
fn program(jdk: &'static Jdk, body: &str, calls: u32) -> Program {
    let source = format!(
        "public class Large {{
            static int huge(int[] a, int i) {{ {body} return i; }}
            public static void main(String[] args) {{
                int[] numbers = {{1, 1, 0}};
                int start = args.length;
                int unrelated = 7;
                for (int call = 1; call < {calls}; call++) huge(numbers, start);
                System.out.println(args.length == 0 ? huge(numbers, start) : -1);
            }}
        }}"
    );
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("Large.java"), source).unwrap();
    Program::javac(jdk, &[folder.path().to_owned()])
}

#[test]
fn a_method_too_large_for_probes_runs_and_is_named() {
    let program = program(Jdk::usual(), &STEP.repeat(7200), 1);
    let recording = program.record(&["Large"]);
    assert_eq!(recording.outcome.stdout, "2\n");
    let info = recording.info();
    assert!(info["complete"] == false && info["untraced"][0]["name"] == "Large.huge", "{info:#}");
    let slice = recording.slice(&["--at", "Large.java:8"]);
    assert!(slice.json["complete"] == false && slice.json["warnings"].to_string().contains("Large.huge"));
    slice.assert_lines("Large.java", &[4, 5, 8], &[]);

    // Nothing is lost in a run that never calls it.
    program.record(&["Large", "skip"]).assert_complete();
}

#[test]
fn jumps_that_probes_stretch_beyond_32_kb_still_arrive() {
    let steps = STEP.repeat(1700);
    let shapes = [
        format!("if (i > 0) {{ {steps} }} i += 2;"),
        format!("if (i == 0) {{ {steps} }}"),
        format!("int turns = 0; do {{ {steps} }} while (++turns < 3);"),
        format!("for (int turn = 0; turn < 3; turn++) {{ try {{ {steps} }} finally {{ a[2] = 0; }} }}"),
    ];
    for (jdk, shape) in Jdk::all().iter().flat_map(|jdk| shapes.iter().map(move |shape| (jdk, shape))) {
        let recording = program(jdk, shape, 1).record(&["Large"]);
        assert_eq!(recording.outcome.stdout, "2\n");
        recording.assert_complete();
        recording.slice(&[]).flawless().assert_lines("Large.java", &[2, 5, 8], &[6]);
    }
}

#[test]
fn a_method_that_probes_push_past_8000_bytes_is_compiled_unless_the_user_forbids_it() {
    for jdk in Jdk::all() {
        let program = program(jdk, &STEP.repeat(400), 500);
        let is_compiled = |flags: &[&str]| {
            let call = [&["-Xbatch", "-XX:TieredStopAtLevel=1", "-XX:+PrintCompilation"], flags, &["Large"]].concat();
            program.record_unchecked(&call).outcome.stdout.contains("Large::huge")
        };
        assert!(is_compiled(&[]) && !is_compiled(&["-XX:+DontCompileHugeMethods"]), "on {jdk}");
    }
}
