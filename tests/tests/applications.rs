//! Software that we did not write, under the harness's drivers. Each driver has a seeded fault and a wrong output.

use ddst_tests::{AspectJ, Jdk, Program, Slice, note, paths};
use serde_json::Value;
use std::fs;

/// A file as the slicer names it, and a text that only one of its lines holds.
type Line = (&'static str, &'static str);

struct Application {
    module: &'static str,
    main: &'static str,
    /// The wrong output, as it is printed.
    symptom: &'static str,
    criterion: Line,
    /// The seeded fault comes first.
    inside: &'static [Line],
    outside: &'static [Line],
    /// Files of the library that the wrong value went through.
    through: &'static [&'static str],
}

impl Application {
    /// Its classes and libraries, with those in `more` from the module's folder.
    fn program(&self, jdk: &'static Jdk, more: &[&str]) -> Program {
        let module = paths::provided(format!("java-harness/{}", self.module));
        let mut libraries = paths::files(&module.join("target"), &["jar"]);
        libraries.extend(more.iter().chain(&["target/classes"]).map(|path| module.join(path)));
        Program::new(jdk, libraries)
    }

    fn line(&self, (file, text): Line) -> u32 {
        let path = paths::root().join(format!("java-harness/{}/src/main/java/{file}", self.module));
        let source = fs::read_to_string(path).unwrap();
        let found: Vec<_> = (1..).zip(source.lines()).filter(|(_, line)| line.contains(text)).collect();
        assert_eq!(found.len(), 1, "`{text}` must be on one line of {file}");
        found[0].0
    }

    /// Returns the run's `info`.
    fn check(&self, program: &Program) -> Value {
        let recording = program.record(&["-XX:TieredStopAtLevel=1", self.main]);
        let output = recording.outcome.clone().succeeded().stdout;
        assert!(output.lines().any(|line| line == self.symptom), "{output}");
        let info = recording.assert_complete();
        let place = format!("{}:{}", self.criterion.0, self.line(self.criterion));
        let slice = recording.slice_with_each_engine(&["--at", &place]).flawless();
        self.report(program.jdk, &info, &slice);

        let holds = |line: &&Line| slice.lines(line.0).contains(&self.line(**line));
        let lacking: Vec<_> = self.inside.iter().filter(|line| !holds(line)).collect();
        let extra: Vec<_> = self.outside.iter().filter(holds).collect();
        assert!(lacking.is_empty() && extra.is_empty(), "on {}: lacks {lacking:?}, holds {extra:?}", program.jdk);
        for file in self.through {
            assert!(!slice.lines(file).is_empty(), "on {}: the slice misses {file}", program.jdk);
        }
        info
    }

    fn report(&self, jdk: &Jdk, info: &Value, slice: &Slice) {
        let (lines, executed) = (slice.json["lines"].as_array().unwrap().len(), &info["executed_lines"]);
        let share = 100.0 * lines as f64 / executed.as_f64().unwrap();
        let (module, instructions) = (self.module, &info["instructions"]);
        note(&format!("{module} on {jdk}: {instructions} instructions; {lines} of {executed} lines ({share:.0}%)"));
    }
}

fn names<'a>(info: &'a Value, list: &str) -> Vec<&'a str> {
    info[list].as_array().unwrap().iter().map(|item| item["name"].as_str().unwrap()).collect()
}

#[test]
fn a_wrong_sum_leads_through_h2_to_another_thread() {
    let application = Application {
        module: "h2-orders",
        main: "orders.Main",
        symptom: "bulk revenue 29400",
        criterion: ("orders/Main.java", "\"bulk revenue \""),
        inside: &[
            ("orders/Pricing.java", "seeded fault"),
            ("orders/Clerk.java", "insert.setLong"),
            ("orders/Clerk.java", "int quantity ="),
            ("orders/Main.java", "pool.submit"),
            ("orders/Main.java", "SUM(cents)"),
        ],
        outside: &[
            ("orders/Main.java", "String heading"),
            ("orders/Main.java", "entered += shift.get()"),
            ("orders/Main.java", "\" sold \""),
            ("orders/Clerk.java", "return entered"),
        ],
        through: &["org/h2/mvstore/MVMap.java", "org/h2/value/ValueBigint.java"],
    };
    for jdk in Jdk::all() {
        let info = application.check(&application.program(jdk, &[]));
        assert_eq!(names(&info, "threads").iter().filter(|name| name.starts_with("pool-")).count(), 3);
    }
}

#[test]
fn a_wrong_field_leads_through_json_and_back() {
    let application = Application {
        module: "gson-catalogue",
        main: "catalogue.Main",
        symptom: "grams 4194",
        criterion: ("catalogue/Main.java", "\"grams \""),
        inside: &[
            ("catalogue/Main.java", "seeded fault"),
            ("catalogue/Main.java", "int ounces"),
            ("catalogue/Main.java", "String json"),
            ("catalogue/Main.java", "gson.fromJson"),
        ],
        outside: &[
            ("catalogue/Main.java", "book.shelfMark"),
            ("catalogue/Main.java", "titleLetters +="),
            ("catalogue/Main.java", "books.get(1)"),
        ],
        through: &["com/google/gson/stream/JsonWriter.java", "com/google/gson/stream/JsonReader.java"],
    };
    for jdk in Jdk::all() {
        application.check(&application.program(jdk, &[]));
    }
}

#[test]
fn a_wrong_string_leads_to_advice_woven_into_commons_lang() {
    let application = Application {
        module: "woven-lang",
        main: "labels.Main",
        symptom: "|SAINT JAMES'S SQUARE ",
        criterion: ("labels/Main.java", "StringUtils.wrap"),
        inside: &[
            ("labels/Guard.aj", "seeded fault"),
            ("labels/Guard.aj", "pointcut library"),
            ("labels/Guard.aj", "Object around"),
            ("labels/Guard.aj", "proceed()"),
            ("labels/Main.java", "String record"),
            ("labels/Main.java", "String street"),
        ],
        outside: &[
            ("labels/Guard.aj", "calls++"),
            ("labels/Main.java", "String name"),
            ("labels/Main.java", "Fraction pounds"),
            ("labels/Main.java", "ArrayUtils.reverse"),
        ],
        through: &["org/apache/commons/lang3/StringUtils.java"],
    };
    let runtime = AspectJ::Current.jar("aspectjrt");
    for jdk in Jdk::all() {
        let info = application.check(&application.program(jdk, &[runtime.to_str().unwrap()]));
        assert_eq!(names(&info, "aspects"), ["labels.Guard"]);
    }
}

#[test]
fn a_wrong_balance_leads_through_springs_cache_and_a_rollback() {
    let application = Application {
        module: "spring-bank",
        main: "bank.Main",
        symptom: "eve 2350",
        criterion: ("bank/Main.java", "\"eve \""),
        inside: &[
            ("bank/Rates.java", "seeded fault"),
            // The rate that an earlier payment left in the cache.
            ("bank/Rates.java", "return 115L"),
            ("bank/Main.java", "10, \"GBP\""),
            ("bank/Main.java", "20, \"USD\""),
            ("bank/Snapshots.java", "ledger.restore"),
        ],
        outside: &[
            ("bank/Rates.java", "lookUps++"),
            ("bank/Snapshots.java", "before = null"),
            ("bank/Main.java", "\"refused: \""),
            ("bank/Main.java", "\"ada \""),
        ],
        through: &[
            "org/springframework/cache/aspectj/AbstractCacheAspect.aj",
            "org/springframework/cache/concurrent/ConcurrentMapCache.java",
            "org/springframework/transaction/aspectj/AbstractTransactionAspect.aj",
        ],
    };
    for jdk in Jdk::all() {
        let mut program = application.program(jdk, &["src/main/ltw"]);
        program.flags.push(format!("-javaagent:{}", AspectJ::Current.jar("aspectjweaver").display()));
        let info = application.check(&program);
        assert!(names(&info, "aspects").contains(&"org.springframework.cache.aspectj.AnnotationCacheAspect"));
    }
}
