//! The program's values: beside slices, in `state` and `history`, and under `--when`.
//!
//! `tests/generated/check_values.py` checks them in bulk against the JDK's debugger.

use crate::coexistence::agent_flag;
use ddst_tests::live::slicer_in;
use ddst_tests::paths::{self, place};
use ddst_tests::{AspectJ, Explorer, Jdk, Outcome, Program, Recording, Weave, run, slicer};
use serde_json::Value;
use std::fs;
use std::io::BufRead;
use std::os::unix::fs::PermissionsExt;
use std::sync::LazyLock;
use tempfile::TempDir;

static PROGRAM: LazyLock<Program> =
    LazyLock::new(|| with_values(Program::javac(Jdk::usual(), &[paths::program("valued")])));
static SHAPES: LazyLock<Recording> = LazyLock::new(|| PROGRAM.record(&["valued.Shapes"]));

fn with_values(mut program: Program) -> Program {
    program.agent_options.push("values=on".to_owned());
    program
}

fn json(recording: &Recording, command: &str, code: &str, options: &[&str]) -> Value {
    let answer = recording
        .command(&[&[command, "--at", &place("valued", code), "--format", "json"], options].concat())
        .succeeded()
        .json();
    assert_eq!(answer["warnings"], serde_json::json!([]));
    answer
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

/// `name=value`, with the parts of an object in braces in place of its number, and `?` for what is unknown.
fn spelt(variable: &Value) -> String {
    let value = match variable["parts"].as_array() {
        Some(parts) => format!("{{{}}}", Vec::from_iter(parts.iter().map(spelt)).join(" ")),
        None => variable["value"].as_str().unwrap_or("?").split('#').next().unwrap().to_owned(),
    };
    format!("{}={value}", variable["name"].as_str().unwrap())
}

/// Of the innermost frame.
fn variables(recording: &Recording, code: &str, options: &[&str]) -> Vec<String> {
    items(&json(recording, "state", code, options)["states"][0]["frames"][0]["variables"]).iter().map(spelt).collect()
}

#[test]
fn arithmetic_gives_what_the_jvm_printed() {
    let program = with_values(Program::javac(Jdk::at_least(19), &[paths::program("valued")]));
    let recording = program.record(&["valued.Arithmetic"]);
    let rows = |code| {
        let states = json(&recording, "state", code, &["--occurrence", "all"]);
        let row = |state: &Value| {
            let values = items(&state["frames"][0]["variables"]).iter().map(|it| it["value"].as_str().unwrap_or("?"));
            format!("[{}]", Vec::from_iter(values).join(", "))
        };
        Vec::from_iter(items(&states["states"]).iter().map(row))
    };
    let computed = rows("print(i, j, k").into_iter().zip(rows("print(e, f, c")).flat_map(<[String; 2]>::from);
    assert_eq!(Vec::from_iter(computed), Vec::from_iter(recording.outcome.stdout.lines()));
}

#[test]
fn strings_boxes_and_the_like_read_as_java_prints_them() {
    let lengthy = format!("lengthy={}…", "ab".repeat(500));
    let expected = [
        "letter=€",
        "hostile=\u{1b}[31m<script>\"\n€",
        &lengthy,
        "boxed=16728",
        "price=199.00",
        "due=2024-02-29",
        "day=THURSDAY",
        "status=PAID",
        "type=class java.math.BigDecimal",
        "recovered=1216",
    ];
    assert_eq!(variables(&SHAPES, "\"\" + recovered", &[]), expected);
    let text = SHAPES.command(&["state", "--at", &place("valued", "\"\" + recovered")]).succeeded().stdout;
    assert!(
        text.contains(r#"hostile = "\u{1b}[31m<script>\"\n€""#) && text.contains("(cut, of 1,200 characters)"),
        "{text}"
    );
}

#[test]
fn containers_open_into_their_contents() {
    let expected = [
        "grid={[0]=? [1]={[0]=0 [1]=0 [2]=7}}",
        "words={[0]=to [1]=be [2]=or}",
        "numbers={[0]=2 [1]=3}",
        "stack={[0]=be [1]=to}",
        "seen={[0]=x}",
        r#"counts={["to"]=6 ["be"]=2}"#,
        "first={[0]=or}",
        "text={text=n=2,1.5}",
    ];
    assert_eq!(variables(&SHAPES, "\" containers\"", &[]), expected);
    let order = variables(&SHAPES, "all.add(order)", &["--var", "order"]);
    assert_eq!(order, ["order={id=8 total=-60 status=PAID next=Shapes$Order}"]);
}

#[test]
fn a_slice_shows_what_it_took_from_the_nearest_occurrences() {
    let slice =
        SHAPES.slice(&["--at", &place("valued", "sum += discounted"), "--occurrence", "2", "--var", "sum"]).flawless();
    let values = |code| {
        let line = items(&slice.json["lines"]).iter().find(|line| line["line"] == paths::line("valued", code)).unwrap();
        Vec::from_iter(
            items(&line["values"]).iter().map(|it| format!("{} {}", it["occurrence"], it["text"].as_str().unwrap())),
        )
    };
    assert_eq!(values("amount -= 1"), ["1 amount = 0 → -1", "2 amount = -20 → -21"]);
    assert_eq!(values("return amount * 2"), ["1 amount = -1 → -2", "2 amount = -21 → -42"]);
    assert_eq!(values("sum += discounted")[1], "2 order.total = -20, sum = -2 → -44");

    let chain = json(&SHAPES, "why", "return amount * 2", &["--from", &place("valued", "order.total = 100")]);
    assert_eq!(chain["steps"][0]["values"]["text"], "id = 8 → order.total = -60");
}

#[test]
fn when_picks_occurrences_by_their_values() {
    let picked = |condition, occurrence| {
        let states = json(&SHAPES, "state", "all.add(order)", &["--when", condition, "--occurrence", occurrence]);
        Vec::from_iter(items(&states["states"]).iter().map(|state| state["occurrence"].as_u64().unwrap()))
    };
    assert_eq!(picked("id == 7 && order.total < 0", "last"), [3]);
    assert_eq!(picked("order.status == \"PAID\" || all.size() == 0", "all"), [1, 2, 4]);
    assert_eq!(picked("order.next.id % 2 != 0 && -sum >= 0.0", "2"), [3]);
    let slice = SHAPES.slice(&["--at", &place("valued", "amount -= 1"), "--when", "amount == -40"]);
    assert_eq!(slice.json["criteria"][0]["occurrence"], 3);

    let at = place("valued", "amount -= 1");
    let explorer = Explorer::start(
        slicer().arg("explore").arg(&SHAPES.trace).args(["--at", &at, "--when", "amount == -40"]),
        |printed| {
            let url = printed.lines().next().unwrap().unwrap();
            assert!(url.ends_with("&occurrence=3"), "{url}");
            url
        },
    );
    drop(explorer);

    let refusal = |condition| SHAPES.ask(&["--at", &place("valued", "all.add(order)"), "--when", condition]);
    for (condition, code, words) in [
        ("id == 99", 1, "ran 4 times, and `id == 99` held as none of them started"),
        ("idd == 7", 1, "there is no variable `idd`"),
        ("id + 1", 1, "must be true or false"),
        ("id = 7", 2, "expected =="),
    ] {
        let outcome = refusal(condition);
        assert!(outcome.code == Some(code) && outcome.stderr.contains(words), "{condition}: {outcome:?}");
    }
}

fn writes(recording: &Recording, code: &str, options: &[&str]) -> Vec<String> {
    let write = |write: &Value| format!("{} {}", write["kind"].as_str().unwrap(), write["value"].as_str().unwrap());
    items(&json(recording, "history", code, options)["writes"]).iter().map(write).collect()
}

#[test]
fn a_history_is_of_one_frame_or_one_object() {
    assert_eq!(
        writes(&SHAPES, "amount -= 1", &["--var", "amount", "--occurrence", "2"]),
        ["passed -20", "assigned -21"]
    );
    assert_eq!(writes(&SHAPES, "all.add(order)", &["--var", "order.status"]), ["assigned OPEN", "assigned PAID"]);
    assert_eq!(writes(&SHAPES, "order.total = 100", &["--var", "total", "--occurrence", "3"]), ["assigned -40"]);
    assert_eq!(writes(&SHAPES, "made++", &["--var", "made"]).len(), 4);
}

#[test]
fn what_untraced_code_has_written_is_unknown_until_it_is_read() {
    let recording = PROGRAM.record(&["valued.Unseen"]);
    let box_at = |code| variables(&recording, code, &["--var", "box.plain"]);
    assert_eq!(box_at("\"plain\").setInt"), ["box.plain=3"]);
    assert_eq!(box_at("int counted = box"), ["box.plain=?"]);
    assert_eq!(box_at("String.class).set(box"), ["box.plain=30"]);
    assert_eq!(writes(&recording, "int counted = box", &["--var", "box.plain"]), ["assigned 3", "found 30"]);
    assert_eq!(variables(&recording, "doubled + hash", &["--var", "doubled"]), ["doubled=112"]);
    // The agent took the element's `hashCode`, which gives 7, for the one that was called.
    assert_eq!(variables(&recording, "doubled + hash", &["--var", "hash"]), ["hash=?"]);
    // A probe may have run out of stack in the midst of a note.
    assert_eq!(variables(&recording, "println(after)", &["--var", "after"]), ["after=43"]);
}

#[test]
fn an_excluded_class_may_change_what_it_has_kept() {
    let mut program = with_values(Program::javac(Jdk::usual(), &[paths::program("valued")]));
    program.agent_options.push("exclude=valued.Keeper$Foreign".to_owned());
    let recording = program.record(&["valued.Keeper"]);
    assert_eq!(variables(&recording, "Foreign.change()", &["--var", "cell.held"]), ["cell.held=2"]);
    assert_eq!(variables(&recording, "int seen =", &["--var", "cell.held"]), ["cell.held=?"]);
    assert_eq!(variables(&recording, "int seen =", &["--var", "open"]), ["open=?"]);
    assert_eq!(variables(&recording, "println(seen)", &["--var", "seen"]), ["seen=77"]);
}

#[test]
fn traced_code_that_runs_in_the_midst_of_a_note_shifts_no_value() {
    for jdk in Jdk::all() {
        let mut program = with_values(Program::javac(jdk, &[paths::program("interrupted")]));
        program.flags.push(agent_flag(&program, "interrupted.Main", &program));
        let at = place("interrupted", "println");
        let state = program
            .record(&["interrupted.Main"])
            .command(&["state", "--at", &at, "--format", "json"])
            .succeeded()
            .json();
        let variables = Vec::from_iter(items(&state["states"][0]["frames"][0]["variables"]).iter().map(spelt));
        assert_eq!(
            variables,
            ["passed=0.19", "returned=1970-01-01T00:01:00Z", "loaded={[0]=7}", "first=7"],
            "on {jdk}"
        );
        assert_eq!(state["warnings"], serde_json::json!([]), "on {jdk}");
    }
}

#[test]
fn a_hand_over_is_known_and_a_race_is_right_or_unknown() {
    for _ in 0..3 {
        let recording = PROGRAM.record_unchecked(&["-Xint", "valued.Threads"]);
        let printed = recording.outcome.stdout.trim();
        let tally = variables(&recording, "int raced = tally", &["--var", "tally"]);
        let expected = |raced| [format!("tally={{given=21 guarded=42 raced={raced} answer=42}}")];
        assert!(tally == expected("?") || tally == expected(printed), "{tally:?}, and it printed {printed}");
        assert_eq!(variables(&recording, "println(raced)", &["--var", "raced"]), [format!("raced={printed}")]);
        assert_eq!(variables(&recording, "int turns =", &["--var", "tally.given"]), ["tally.given=21"]);
    }
}

/// The sleeper's whole turn is replayed before that of the thread that writes in the midst of it.
#[test]
fn a_write_that_is_replayed_later_but_came_earlier_is_not_overlooked() {
    let recording = PROGRAM.record(&["valued.Overtaken"]);
    assert_eq!(variables(&recording, "int later =", &["--var", "mark"]), ["mark=?"]);
    assert_eq!(variables(&recording, "int later =", &["--var", "untouched"]), ["untouched=5"]);
}

#[test]
fn advice_is_a_frame_and_shows_what_it_changed() {
    for weave in [Weave::Inlined, Weave::Closures] {
        let recording = with_values(AspectJ::Current.compile(Jdk::usual(), weave, &[paths::program("adjusted")]))
            .record(&["adjusted.Main"]);
        let ask =
            |arguments: &[&str]| recording.command(&[arguments, &["--format", "json"]].concat()).succeeded().json();
        let state = ask(&["state", "--at", &place("adjusted", "return fee + amount")]);
        let members =
            Vec::from_iter(items(&state["states"][0]["frames"]).iter().map(|frame| frame["member"].as_str().unwrap()));
        assert_eq!(members, ["adjusted.Main.charge", "adjusted.Cap.around", "adjusted.Main.main"], "{weave:?}");
        let variables = Vec::from_iter(items(&state["states"][0]["frames"][0]["variables"]).iter().map(spelt));
        assert_eq!(variables, ["fee=3", "amount=100"], "{weave:?}");

        let report = ask(&["advice"]);
        let changes = Vec::from_iter(
            items(&report["advice"][0]["changes"]).iter().map(|change| change["text"].as_str().unwrap()),
        );
        assert_eq!(changes, ["amount: 500 → 100", "the result: 103 → 206"], "{weave:?}");
        let history = ask(&["history", "--at", &place("adjusted", "println"), "--var", "capped"]);
        assert_eq!(history["writes"][0]["advice"], "adjusted.Cap.around", "{weave:?}");
    }
}

#[test]
fn files_that_are_made_to_be_shared_hold_values_only_on_request() {
    let at = place("valued", "sum += discounted");
    let holds_values = |outcome: Outcome| outcome.succeeded().stdout.contains("-248");
    for (options, is_asked) in [(&[][..], false), (&["--values"], true)] {
        for format in ["html", "sarif", "dot"] {
            assert_eq!(
                holds_values(SHAPES.ask(&[&["--at", &at, "--format", format], options].concat())),
                is_asked,
                "{format}"
            );
        }
        let why = ["why", "--from", &at, "--at", &at, "--format", "sarif"];
        assert_eq!(holds_values(SHAPES.command(&[&why, options].concat())), is_asked);
    }
    assert!(!SHAPES.ask(&["--at", &at, "--no-values"]).succeeded().stdout.contains("-248"));
    assert!(!SHAPES.dump().contains("script"));
}

#[test]
fn run_records_values_for_the_owner_alone() {
    let java = PROGRAM.command(&["valued.Shapes"], None);
    let record = |options: &[&str]| {
        let folder = TempDir::new().unwrap();
        let trace = folder.path().join("trace.bin");
        fs::write(&trace, "").unwrap();
        fs::set_permissions(&trace, fs::Permissions::from_mode(0o644)).unwrap();
        run(slicer_in(&folder).arg("run").args(options).arg("--").arg(java.get_program()).args(java.get_args()))
            .succeeded();
        let state = run(slicer_in(&folder).args(["state", "trace.bin"]));
        assert!(state.code == Some(0) || state.stderr.contains("values=on"), "{state:?}");
        (state.code == Some(0), trace.metadata().unwrap().permissions().mode() & 0o077 == 0)
    };
    assert_eq!(record(&[]), (true, true));
    assert_eq!(record(&["--max-size", "1G", "--values"]), (true, true));
    assert!(!record(&["--no-values"]).0 && !record(&["--max-size", "1G"]).0);

    let live = |options: &[&str]| {
        let (folder, at) = (TempDir::new().unwrap(), place("valued", "amount -= 1"));
        let mut slicer = slicer_in(&folder);
        slicer
            .args(["run", "--live", "--at", &at])
            .args(options)
            .arg("--")
            .arg(java.get_program())
            .args(java.get_args());
        let shown = run(&mut slicer).succeeded().stdout;
        assert_eq!(paths::entries(folder.path()), [] as [std::path::PathBuf; 0]);
        shown.contains("amount = -60 → -61")
    };
    assert!(live(&["--values"]) && !live(&[]));

    let long = PROGRAM.record_unchecked(&["valued.Threads"]);
    long.slice(&[]);
    let stored = paths::entries(long.folder());
    assert!(stored.len() > 1 && stored.iter().all(|file| file.metadata().unwrap().permissions().mode() & 0o077 == 0));
}

#[test]
fn a_method_that_is_too_large_for_notes_is_still_traced() {
    let (folder, line) = (TempDir::new().unwrap(), "total += cells[0] + cells[1];\n");
    let source = format!(
        "class Large {{\nstatic int sum(int[] cells) {{\nint total = 0;\n{}return total;\n}}\n\
         public static void main(String[] args) {{\nint sum = sum(new int[] {{1, 2}});\nint size = args.length + 7;\n\
         System.out.println(sum + size);\n}}\n}}\n",
        line.repeat(2900)
    );
    fs::write(folder.path().join("Large.java"), source).unwrap();
    let recording = with_values(Program::javac(Jdk::usual(), &[folder.path().to_owned()])).record(&["Large"]);
    assert!(recording.slice(&[]).flawless().lines("Large.java").len() > 2900);
    let state = recording.command(&["state", "--depth", "0", "--format", "json"]).succeeded().json();
    let variables = Vec::from_iter(items(&state["states"][0]["frames"][0]["variables"]).iter().map(spelt));
    assert_eq!(variables, ["args=String[]", "sum=?", "size=7"]);
}

#[test]
fn a_suspect_shows_its_values_in_the_failure() {
    let recording = PROGRAM.record_unchecked(&["valued.Keeper", "fail"]);
    let ranked = recording.command(&["suspects", "--top", "all", "--format", "json"]).succeeded().json();
    let suspect =
        items(&ranked["suspects"]).iter().find(|it| it["line"] == paths::line("valued", "int divisor")).unwrap();
    assert_eq!(suspect["values"][0]["text"], "seen = 77 → divisor = 0");
}
