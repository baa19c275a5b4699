use std::fs;
use std::io::Write;

use tempfile::TempDir;

use crate::*;
use ddst_answer::{Level, LineKind, Location, Slice, SliceLine, UndeclaredMethod, construct};

fn tree(files: &[(&str, &str)]) -> (TempDir, Sources) {
    let root = tempfile::tempdir().unwrap();
    for (path, text) in files {
        let path = root.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let sources = Sources::new(&[root.path().into()]).unwrap();
    (root, sources)
}

fn at(line: u32) -> Location {
    Location { file: "Main.java".into(), line }
}

fn slice(statements: &[u32], methods: &[(&str, u32, u32)]) -> Slice {
    let statement = |&line| {
        construct!(SliceLine {
            location: at(line),
            kind: LineKind::Statement,
            member: "Main.<init>".into(),
            is_in_advice: false,
            expression: None,
            generated: Vec::new(),
            values: Vec::new(),
            origin: Default::default(),
            occurrences: 1,
        })
    };
    let method = |&(member, first, last_line): &(&str, u32, u32)| {
        construct!(UndeclaredMethod {
            first_line: at(first),
            last_line,
            name: member.rsplit('.').next().unwrap().into(),
            is_moved_body: false,
            member: member.into(),
            kind: LineKind::Entry,
            occurrences: 1,
            origin: Default::default(),
        })
    };
    let (lines, undeclared) = (statements.iter().map(statement).collect(), methods.iter().map(method).collect());
    let mut slice = Slice::blank();
    (slice.lines, slice.undeclared) = (lines, undeclared);
    slice
}

fn completed(text: &str, mut slice: Slice) -> Slice {
    let (_root, sources) = tree(&[("Main.java", text)]);
    sources.complete(&mut slice);
    slice
}

/// The declaration lines added, where no warning is expected.
fn entries(text: &str, statements: &[u32], method: (&str, u32, u32)) -> Vec<u32> {
    let slice = completed(text, slice(statements, &[method]));
    assert_eq!(slice.warnings, [""; 0]);
    slice.lines.iter().filter(|line| line.kind == LineKind::Entry).map(|line| line.location.line).collect()
}

#[test]
fn layouts() {
    let found = [
        "demo/A.java",
        "src/demo/A.java",
        "src/main/aspect/demo/A.java",
        "services/billing/core/src/test/java/demo/A.java",
        "odd/place/A.java",
    ];
    let skipped = ["target/demo/A.java", "app/build/demo/A.java", ".git/demo/A.java", "node_modules/x/A.java"];
    for path in found.into_iter().chain(skipped) {
        let (root, sources) = tree(&[(path, "/* package no; */ package demo ;"), ("A.java", "package other;")]);
        let expected = found.contains(&path).then(|| root.path().join(path));
        assert_eq!(sources.file("demo/A.java").map(|source| source.path.clone()), expected);
        assert!(sources.file("A.java").is_none());
    }
}

#[test]
fn a_package_may_be_named_like_a_skipped_folder() {
    let (_root, sources) = tree(&[("app/src/main/java/build/A.java", "package build;")]);
    assert!(sources.file("build/A.java").is_some());
}

#[test]
fn rival_files_give_a_warning_and_no_source() {
    let (_root, sources) = tree(&[("a/src/Main.java", "class Main {}"), ("b/src/Main.java", "enum Main {}")]);
    let mut slice = slice(&[1], &[]);
    sources.complete(&mut slice);
    assert!(sources.file("Main.java").is_none());
    assert!(slice.warnings[0].starts_with("Main.java could be "), "{:?}", slice.warnings);
}

#[test]
fn lines_count_from_one() {
    let (_root, sources) = tree(&[("A.java", "a\r\n\rc\n")]);
    let source = sources.file("A.java").unwrap();
    assert_eq!([0, 1, 2, 3, 4].map(|n| source.line(n)), [None, Some("a"), Some(""), Some("c"), None]);
    assert!(Arc::ptr_eq(&source, &sources.file("A.java").unwrap()));
}

#[test]
fn jars() {
    let root = tempfile::tempdir().unwrap();
    let path = root.path().join("lib-sources.jar");
    let mut jar = zip::ZipWriter::new(fs::File::create(&path).unwrap());
    for (entry, text) in [
        ("META-INF/versions/21/demo/A.java", "package demo; // 21"),
        ("demo/A.java", "package demo;"),
        ("java.base/java/util/List.java", "package java.util;"),
    ] {
        jar.start_file(entry, zip::write::SimpleFileOptions::default()).unwrap();
        jar.write_all(text.as_bytes()).unwrap();
    }
    jar.finish().unwrap();
    let sources = Sources::new(&[path]).unwrap();
    assert!(sources.file("demo/A.java").unwrap().path.ends_with("lib-sources.jar!/demo/A.java"));
    assert_eq!(sources.file("java/util/List.java").unwrap().line(1), Some("package java.util;"));
    assert!(sources.file("java/awt/List.java").is_none());
}

#[test]
fn bad_roots() {
    let (root, _) = tree(&[("A.java", "class A {}")]);
    assert!(matches!(Sources::new(&[root.path().join("absent")]), Err(Error::Unreadable { .. })));
    assert!(matches!(Sources::new(&[root.path().join("A.java")]), Err(Error::NotAJar { .. })));
}

#[test]
fn hostile_names_stay_inside_the_root() {
    let (root, _) = tree(&[("Secret.kt", "secret"), ("in/.env", "secret"), ("in/a/A.kt", "")]);
    #[cfg(unix)]
    std::os::unix::fs::symlink(root.path(), root.path().join("in/link")).unwrap();
    let sources = Sources::new(&[root.path().join("in")]).unwrap();
    let absolute = root.path().join("Secret.kt");
    for name in ["../Secret.kt", "a/../../Secret.kt", "link/Secret.kt", absolute.to_str().unwrap(), ".env", "", "\0.kt"]
    {
        assert!(sources.file(name).is_none(), "{name}");
    }
}

const METHODS: &str = "\
import lombok.*;
@Data
class Main implements Comparable<Main> {
    @Override
    public int
    compareTo(Main aspect ) {
        return 0; // 7
    }
    Object get() {
        return new Box() { Object get() {
            return \"/*\"; // 11
        } };
    }
    /* 14
       15 */
    @Getter int size;
    enum Colour { RED }
    record Point(int x,
                 int y) {}
    int one() { return 1; } // 20
}
";

#[test]
fn a_method_is_declared_at_its_name() {
    assert_eq!(entries(METHODS, &[7], ("Main.compareTo", 7, 7)), [6]);
    assert_eq!(entries(METHODS, &[], ("Main.get", 10, 10)), [9]);
    assert_eq!(entries(METHODS, &[11], ("Main$1.get", 11, 11)), [10]);
    assert_eq!(entries("\nvoid main() {\n  run();\n}", &[3], ("Main.main", 3, 4)), [2]);
}

#[test]
fn methods_of_aspects() {
    let text = "aspect Main {\n  before(): call(* *(..)) {\n    log();\n  }\n  void log() {\n    n++;\n  }\n}";
    assert_eq!(entries(text, &[3, 6], ("Main.log", 6, 7)), [5]);
}

#[test]
fn lines_stay_sorted_and_the_greater_kind_wins() {
    let slice = completed(METHODS, slice(&[7, 20], &[("Main.one", 20, 20), ("Main.compareTo", 7, 7)]));
    let lines: Vec<_> = slice.lines.iter().map(|line| (line.location.line, line.kind)).collect();
    assert_eq!(lines, [(6, LineKind::Entry), (7, LineKind::Statement), (20, LineKind::Statement)]);
}

#[test]
fn compiler_made_methods_add_nothing_and_do_not_warn() {
    for (member, line) in [
        ("Main.<init>", 3),
        ("Main.compareTo", 3),
        ("Main.hashCode", 2),
        ("Main.getSize", 16),
        ("Main.lambda$get$0", 10),
        ("Main$Colour.values", 17),
        ("Main$Colour.valueOf", 1),
        ("Main$Point.y", 18),
    ] {
        assert_eq!(entries(METHODS, &[line], (member, line, line)), [0; 0], "{member}");
    }
}

#[test]
fn constructors_among_field_initialisers() {
    let text = "class Main {
        int a = 1;
        Main() {
            this(0);
        }
        Main(int x) {
            a = x; // 7
        }
        Main(long x) {
            b = 0; // 10
        }
        int b = 2;
        class Inner {
            int c = 3; // 14
            Inner() {
            }
        }
    }";
    assert_eq!(entries(text, &[], ("Main.<init>", 4, 5)), [3]);
    assert_eq!(entries(text, &[7], ("Main.<init>", 2, 12)), [6]);
    assert_eq!(entries(text, &[10], ("Main.<init>", 2, 12)), [9]);
    assert_eq!(entries(text, &[2], ("Main.<init>", 2, 12)), [0; 0]);
    assert_eq!(entries(text, &[], ("Main$Inner.<init>", 14, 16)), [15]);
}

#[test]
fn a_changed_source_warns_at_the_source_level_only() {
    for (slice, misfit) in [
        (slice(&[99], &[]), "line 99 ran, but is past the end"),
        (slice(&[15], &[]), "line 15 ran, but holds no code"),
        (slice(&[7], &[("Main.get", 7, 8)]), "Main.get is not at line 7"),
    ] {
        let warnings = completed(METHODS, slice.clone()).warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(misfit), "{warnings:?}");
        let mut woven = slice;
        woven.level = Level::Woven;
        assert!(completed(METHODS, woven).warnings.is_empty());
    }
}
