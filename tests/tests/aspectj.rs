//! The source level of AspectJ programs, however they were compiled and woven.

use ddst_tests::{AspectJ, Jdk, Program, Recording, Weave, check_group, paths, run, slicer};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const RELEASES: [AspectJ; 2] = [AspectJ::Current, AspectJ::Old];
const SUBJECTS: [&str; 4] = ["billing", "caching", "nullcheck", "tracing"];
/// The cases whose Java files use what only an aspect adds, so that javac cannot compile them.
const NEED_AJC: [&str; 6] = ["instances", "intertype", "introducing", "lookalikes", "softcause", "unloaded"];

fn check_cases(weave: Weave) {
    for release in RELEASES {
        eprintln!("{release}");
        check_group("aspects", |cases| release.compile(Jdk::usual(), weave, cases));
    }
}

#[test]
fn marked_cases_hold_with_inlined_advice() {
    check_cases(Weave::Inlined);
}

#[test]
fn marked_cases_hold_with_closures() {
    check_cases(Weave::Closures);
}

#[test]
fn marked_cases_hold_when_class_files_are_woven() {
    check_cases(Weave::Binary);
}

// The weaver is slow to start, so each release takes one order of the flags here, and the other with the subjects.
#[test]
fn marked_cases_hold_when_woven_at_load_time() {
    check_group("aspects", |cases| AspectJ::Current.compile(Jdk::usual(), Weave::LoadTime, cases));
}

#[test]
fn marked_cases_hold_with_the_agent_ahead_of_the_old_weaver() {
    check_group("aspects", |cases| AspectJ::Old.compile(Jdk::usual(), Weave::LoadTimeAgentFirst, cases));
}

fn sources(folders: &[PathBuf]) -> Vec<PathBuf> {
    folders.iter().flat_map(|folder| paths::files(folder, &["java", "aj"])).collect()
}

/// Has javac compile the files that it `takes`, and ajc weave its classes along with the other files.
fn with_javac(release: AspectJ, debug: &str, cases: &[PathBuf], takes: impl Fn(&Path) -> bool) -> Program {
    let program = Program::new(Jdk::usual(), vec![release.jar("aspectjrt")]);
    let is_java = |file: &Path| {
        file.extension().unwrap() == "java" && !NEED_AJC.iter().any(|case| file.parent().unwrap().ends_with(case))
    };
    let (plain, others): (Vec<_>, Vec<_>) = sources(cases).into_iter().partition(|file| is_java(file) && takes(file));
    let input = program.folder().join("javac");
    fs::create_dir(&input).unwrap();
    if !plain.is_empty() {
        let mut javac = Jdk::usual().javac();
        javac.args(["--release", "8", debug, "-cp", &program.class_path(), "-d"]);
        run(javac.arg(&input).args(plain)).succeeded();
    }
    run(release.ajc(&program.classes()).arg("-inpath").arg(input).args(others)).succeeded();
    program
}

#[test]
fn marked_cases_hold_when_javac_compiles_classes_and_annotated_aspects() {
    for release in RELEASES {
        eprintln!("{release}");
        check_group("aspects", |cases| with_javac(release, "-g", cases, |_| true));
    }
}

/// Backward from each line that prints, and by turns backward and forward from every `stride`th other statement.
fn criteria(package: &Path, stride: usize) -> Vec<Vec<String>> {
    let (mut criteria, mut statements) = (Vec::new(), 0);
    for file in sources(&[package.to_owned()]) {
        let name = file.strip_prefix(package.parent().unwrap()).unwrap().display().to_string();
        for (number, line) in (1..).zip(fs::read_to_string(&file).unwrap().lines()) {
            let is_statement = line.starts_with("        ") && code_of(line).ends_with(';');
            statements += usize::from(is_statement);
            let mut criterion = vec!["--at".to_owned(), format!("{name}:{number}")];
            if line.contains("System.out.print") {
                criteria.push(criterion);
            } else if is_statement && statements % stride == 0 {
                criterion.extend((statements / stride).is_multiple_of(2).then(|| "--forward".to_owned()));
                criteria.push(criterion);
            }
        }
    }
    criteria
}

fn code_of(line: &str) -> &str {
    line.split("//").next().unwrap().trim()
}

/// The slice's lines, each of which must hold code; `None` if the criterion never ran.
fn lines(recording: &Recording, root: &Path, criterion: &[String]) -> Option<Vec<String>> {
    let mut arguments: Vec<&str> = criterion.iter().map(String::as_str).collect();
    arguments.extend(["--source-path", root.to_str().unwrap(), "--format", "json"]);
    let outcome = recording.ask(&arguments);
    if outcome.code == Some(1) && ["never ran", "no code"].iter().any(|words| outcome.stderr.contains(words)) {
        return None;
    }
    let slice = ddst_tests::Slice { json: outcome.succeeded().json() }.flawless();
    let place = |line: &Value| {
        let (file, number) = (line["file"].as_str().unwrap(), line["line"].as_u64().unwrap() as usize);
        let text = fs::read_to_string(root.join(file)).unwrap_or_else(|_| panic!("{criterion:?} holds {file}"));
        let code = code_of(text.lines().nth(number - 1).unwrap());
        let is_empty = code.trim_matches(['{', '}', ' ']).is_empty() || code.starts_with(['*', '/']);
        assert!(!is_empty && !code.starts_with("package "), "{criterion:?} holds {file}:{number}, which is `{code}`");
        format!("{file}:{number}")
    };
    Some(slice.json["lines"].as_array().unwrap().iter().map(place).collect())
}

/// Asserts that every build gives the slices of the first.
fn assert_same_slices(builds: &[(String, Program)], packages: &[PathBuf], stride: usize) {
    let differences_in = |package: &PathBuf| {
        let (main, criteria) = (format!("{}.Main", package.file_name().unwrap().display()), criteria(package, stride));
        let slices_of = |(_, program): &(String, Program)| {
            let recording = program.record_unchecked(&[&main]);
            recording.outcome.clone().succeeded();
            criteria.iter().map(|criterion| lines(&recording, package.parent().unwrap(), criterion)).collect::<Vec<_>>()
        };
        let slices: Vec<_> = builds.par_iter().map(slices_of).collect();
        assert!(slices[0].iter().flatten().count() * 2 > criteria.len(), "most criteria in {main} never ran");
        let mut differences = Vec::new();
        for ((name, _), of_build) in builds.iter().zip(&slices) {
            for ((criterion, first), other) in
                criteria.iter().zip(&slices[0]).zip(of_build).filter(|((_, a), b)| a != b)
            {
                let beyond = |one: &Option<Vec<String>>, other: &Option<Vec<String>>| -> Vec<String> {
                    one.iter().flatten().filter(|line| !other.iter().flatten().any(|it| it == *line)).cloned().collect()
                };
                let (extra, missing) = (beyond(other, first), beyond(first, other));
                differences.push(format!("{name}, {}: adds {extra:?}, lacks {missing:?}", criterion.join(" ")));
            }
        }
        differences
    };
    assert!(builds.len() > 1 && !packages.is_empty(), "there is nothing to compare");
    let differences: Vec<String> = packages.iter().flat_map(differences_in).collect();
    assert!(differences.is_empty(), "against {}:\n{}", builds[0].0, differences.join("\n"));
}

fn harness(module: &str) -> PathBuf {
    paths::root().join("java-harness").join(module).join("src/main/java")
}

#[test]
fn the_subjects_slice_alike_however_they_are_woven() {
    let packages = SUBJECTS.map(|subject| harness("subjects").join(subject));
    let ways = [(AspectJ::Current, Weave::LoadTimeAgentFirst), (AspectJ::Old, Weave::LoadTime)]
        .map(|(release, at_load_time)| [Weave::Inlined, Weave::Closures, at_load_time].map(|weave| (release, weave)));
    let build = |&(release, weave): &(AspectJ, Weave)| {
        (format!("{weave:?} by {release}"), release.compile(Jdk::usual(), weave, &packages))
    };
    assert_same_slices(&ways.concat().par_iter().map(build).collect::<Vec<_>>(), &packages, 7);
}

#[test]
fn the_names_of_locals_make_no_difference() {
    let mut cases = paths::entries(&paths::root().join("tests/cases/aspects"));
    cases.retain(|case| case.is_dir() && !NEED_AJC.iter().any(|name| case.ends_with(name)));
    // An annotated aspect cannot do without the names of its parameters.
    let build = |debug: &str| {
        (format!("javac {debug}"), with_javac(AspectJ::Current, debug, &cases, |file| file.ends_with("Main.java")))
    };
    assert_same_slices(&["-g", "-g:source,lines"].map(build), &cases, 4);
}

/// Counts applications by their shadow's file, line and kind, and their advice's aspect, file and line.
type Applications = BTreeMap<[String; 4], usize>;

fn count(applications: &mut Applications, mut key: [String; 4]) {
    // ajc gives this shadow the line of the class's declaration, which no class file holds.
    if key[1] == "staticinitialization" {
        key[0] = key[0].split(':').next().unwrap().to_owned();
    }
    *applications.entry(key).or_default() += 1;
}

fn told_by_ajc(messages: &str) -> Applications {
    let mut applications = Applications::new();
    for message in messages.lines().filter(|message| message.contains(" advised by ")) {
        let between = |start: &str, end: char| message.split_once(start).unwrap().1.split(end).next().unwrap();
        let place_after = |start: &str| message.split_once(start).unwrap().1.split(['(', ')']).nth(1).unwrap();
        let (shadow, advice) = (place_after(" in Type '"), place_after(" advice from '"));
        let key = [shadow, between("Join point '", '('), between(" advice from '", '\''), advice];
        count(&mut applications, key.map(str::to_owned));
    }
    applications
}

fn found_by_weave(weave: &Value) -> Applications {
    let place = |at: &Value| format!("{}:{}", at["file"].as_str().unwrap().rsplit('/').next().unwrap(), at["line"]);
    let mut applications = Applications::new();
    for shadow in weave["shadows"].as_array().unwrap() {
        let mut pending: Vec<&Value> = shadow["ph_root"].as_array().unwrap().iter().collect();
        while let Some(advice) = pending.pop() {
            pending.extend(advice["ph_proceed"].as_array().into_iter().flatten());
            if let Some(aspect) = advice["aspect"].as_str() {
                let key =
                    [place(shadow), shadow["kind"].as_str().unwrap().to_owned(), aspect.to_owned(), place(advice)];
                count(&mut applications, key);
            }
        }
    }
    applications
}

#[test]
fn weave_lists_the_applications_that_ajc_tells_of() {
    for (release, options) in [(AspectJ::Current, &[][..]), (AspectJ::Old, &["-XnoInline"])] {
        let classes = tempfile::tempdir().unwrap();
        let files = sources(&[harness("examples"), harness("subjects")]);
        let outcome = run(release.ajc(classes.path()).arg("-showWeaveInfo").args(options).args(files)).succeeded();
        let told = told_by_ajc(&(outcome.stdout + &outcome.stderr));
        let weave = run(slicer().arg("weave").arg(classes.path()).args(["--format", "json"])).succeeded().json();
        assert_eq!(weave["warnings"], Value::Array(Vec::new()));
        let found = found_by_weave(&weave);
        let differing = told.keys().chain(found.keys()).filter(|&key| told.get(key) != found.get(key));
        let differing: Vec<_> =
            differing.map(|key| format!("{key:?}: told {:?}, found {:?}", told.get(key), found.get(key))).collect();
        assert!(!told.is_empty() && differing.is_empty(), "{release}:\n{}", differing.join("\n"));
        eprintln!("{release}: {} applications", told.values().sum::<usize>());
    }
}

/// Compiles the files of one package, `p`.
fn compile(release: AspectJ, weave: Weave, files: &[(&str, &str)]) -> Program {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    release.compile(Jdk::usual(), weave, &[folder.path().to_owned()])
}

const PRICES: &str = "package p;
public class Main {
    static int price(int amount) {
        return amount;
    }
    public static void main(String[] args) {
        int amount = 5;
        int unused = 6;
        System.out.println(price(amount));
    }
}";

#[test]
fn an_aspect_defined_in_aop_xml_brings_its_pointcut_and_its_inherited_advice() {
    let base = "package p;
public abstract aspect Surcharge {
    public abstract pointcut scope();
    int around(): scope() {
        return proceed() + 1;
    }
}";
    let aop_xml = r#"<aspectj><aspects>
  <concrete-aspect name="p.OnPrices" extends="p.Surcharge">
    <pointcut name="scope" expression="execution(int p.Main.price(int))"/>
  </concrete-aspect>
</aspects><weaver options="-Xlint:ignore"><include within="p..*"/></weaver></aspectj>"#;
    for (release, weave) in RELEASES.into_iter().zip([Weave::LoadTime, Weave::LoadTimeAgentFirst]) {
        let program = compile(release, weave, &[("Main.java", PRICES), ("Surcharge.aj", base)]);
        // An abstract aspect weaves nothing, but only a full build leaves it fit to load as it is.
        let source = program.folder().join("Surcharge.aj");
        fs::write(&source, base).unwrap();
        run(release.ajc(&program.classes()).arg(source)).succeeded();
        fs::write(program.classes().join("META-INF/aop.xml"), aop_xml).unwrap();
        let recording = program.record(&["p.Main"]);
        assert_eq!(recording.outcome.stdout, "6\n");
        let slice = recording.slice(&["--at", "p/Main.java:9"]).flawless();
        assert_eq!(slice.lines("p/Main.java"), [3, 4, 6, 7, 9]);
        slice.assert_lines("p/Surcharge.aj", &[4, 5], &[1, 2]);
        let stated = |slice: &ddst_tests::Slice| {
            let lines = slice.json["lines"].as_array().unwrap().iter();
            let others = lines.filter(|line| line["file"] != "p/Main.java" && line["file"] != "p/Surcharge.aj");
            others
                .map(|line| ["file", "line", "kind", "expression"].map(|field| line[field].clone()))
                .collect::<Vec<_>>()
        };
        let on_line = |line: u32| {
            [[json!("META-INF/aop.xml"), json!(line), json!("pointcut"), json!("execution(int p.Main.price(int))")]]
        };
        assert_eq!(stated(&slice), on_line(3));
        // The trace has the expression, so only the line goes with the file.
        fs::remove_file(program.classes().join("META-INF/aop.xml")).unwrap();
        assert_eq!(stated(&recording.slice(&["--at", "p/Main.java:9"])), on_line(0));
        let text = recording.ask(&["--at", "p/Main.java:9"]).succeeded().stdout;
        assert!(text.contains("p.OnPrices.scope: execution(int p.Main.price(int))"), "{text}");
    }
}

#[test]
fn a_method_with_an_unknown_pattern_falls_back_to_the_woven_level_and_is_named() {
    let aspect = "package p;
public aspect Limit {
    int around(int amount): call(int Main.price(int)) && args(amount) && if(amount > 1) {
        return proceed(amount) + 1;
    }
}";
    let program = compile(AspectJ::Current, Weave::Inlined, &[("Main.java", PRICES), ("Limit.aj", aspect)]);
    // As if a later weaver had another kind of residue.
    for file in paths::files(&program.classes(), &["class"]) {
        let mut bytes = fs::read(&file).unwrap();
        while let Some(at) = bytes.windows(7).position(|window| window == b"ajc$if$") {
            bytes[at..at + 7].copy_from_slice(b"ajc$zz$");
        }
        fs::write(file, bytes).unwrap();
    }
    let slice = program.record(&["p.Main"]).slice(&["--at", "p/Main.java:9"]);
    let warnings = slice.json["warnings"].to_string();
    assert!(warnings.contains("p.Main.main is sliced at the woven level"), "{warnings}");
    assert!(!slice.json.to_string().contains("ajc$"), "{:#}", slice.json);
    slice.assert_lines("p/Main.java", &[4, 7, 9], &[8]);
    slice.assert_lines("p/Limit.aj", &[4], &[]);
}

#[test]
fn a_method_with_a_name_like_the_weavers_is_still_the_programmers() {
    let aspect = "package p; aspect Count { int calls; before(): call(int Main.*(int)) { calls++; } }";
    let main = PRICES.replace("price", "price_aroundBody0");
    let program = compile(AspectJ::Current, Weave::Inlined, &[("Main.java", &main), ("Count.aj", aspect)]);
    let slice = program.record(&["p.Main"]).slice(&["--at", "p/Main.java:9"]);
    assert_eq!(slice.json["warnings"], Value::Array(Vec::new()));
    assert_eq!(slice.lines("p/Main.java"), [3, 4, 6, 7, 9]);
}

#[test]
fn compare_starts_from_the_same_moment_where_inlined_advice_has_the_same_line_number() {
    // Both files have code on line 9, and the advice runs last.
    let main = "package p;
public class Main {
    static int price(int amount) {
        return amount;
    }
    public static void main(String[] args) {
        int amount = 5;
        for (int turn = 0; turn < 2; turn++) {
            amount += turn;
        }
        int other = 6;
        System.out.println(price(other));
    }
}";
    let aspect = "package p;
public aspect Fee {
    int around(): execution(int Main.price(int)) {
        int price = proceed();
        int fee = 1;



        int sum = price + fee;
        return sum;
    }
}";
    let program = compile(AspectJ::Current, Weave::Inlined, &[("Main.java", main), ("Fee.aj", aspect)]);
    let recording = program.record(&["p.Main"]);
    let woven_lines = |command: &mut std::process::Command, criterion: &[&str]| {
        let comparison = run(command.args(criterion).args(["--format", "json"])).succeeded().json();
        ddst_tests::Slice { json: comparison["woven"].clone() }.lines("p/Main.java")
    };
    let dynamic = |criterion: &[&str]| woven_lines(slicer().arg("compare").arg(&recording.trace), criterion);
    assert_eq!(dynamic(&["--at", "p/Main.java:9"]), [6, 7, 8, 9]);
    assert_eq!(dynamic(&["--at", "p/Main.java:9", "--var", "amount", "--occurrence", "all"]), [6, 7, 8, 9]);
    let of_advice = dynamic(&["--at", "p/Fee.aj:9", "--var", "sum", "--occurrence", "1"]);
    assert!(of_advice.contains(&11) && !of_advice.contains(&7), "{of_advice:?}");
    let whole = ["--main", "p.Main", "--at", "p/Main.java:9"];
    assert_eq!(woven_lines(slicer().args(["compare", "--static"]).arg(program.classes()), &whole), [6, 7, 8, 9]);
}

#[test]
fn weave_names_no_shadow_that_the_advice_cannot_be_at() {
    let main = "package p;
public class Main {
    static class Door {
        void open() {}
    }
    static class Part {}
    static synchronized int[] row(int length) {
        return new int[length];
    }
    public static void main(String[] args) {
        new Door().open();
        new Part();
        new Crate(6);
        System.out.println(row(2).length + Watch.aspectOf().getClass().getName());
    }
}
class Crate {}";
    let aspects = "package p;
aspect PerDoor perthis(execution(void Main.Door.open())) {}
aspect Watch {
    after() returning: initialization(new(..)) && within(Main.Door) {}
    void around(): target(Main.Part) && within(Main.Part) && !initialization(new(..)) { proceed(); }
    before(): lock() {}
    Crate.new(int size) { this(); }
    after() returning: call(Crate.new(int)) {}
    Object around(): call(int[].new(int)) { return proceed(); }
}";
    let folder = tempfile::tempdir().unwrap();
    let files = [("Main.java", main), ("Watch.aj", aspects)].map(|(name, text)| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    });
    let classes = folder.path().join("classes");
    run(AspectJ::Current.ajc(&classes).arg("-Xjoinpoints:synchronization,arrayconstruction").args(files)).succeeded();
    let weave = run(slicer().arg("weave").arg(classes).args(["--format", "json"])).succeeded().json();
    assert_eq!(weave["warnings"], json!([]));
    let shadows = weave["shadows"].as_array().unwrap().iter();
    let mut found: Vec<_> = shadows.map(|it| ["kind", "signature"].map(|field| it[field].as_str().unwrap())).collect();
    found.sort();
    let expected = [
        ["constructor-call", "new array(int)"],
        ["constructor-call", "p.Crate(int)"],
        ["constructor-execution", "p.Main$Part()"],
        ["initialization", "p.Main$Door()"],
        ["lock", "java.lang.Object"],
    ];
    assert_eq!(found, expected);
}
