//! Classes that fail to link or to initialise: each such error is a criterion, and leads to its cause.

use ddst_tests::{AspectJ, Jdk, Program, Weave, check_group, paths};

#[test]
fn errors_lead_to_the_initialiser_that_failed() {
    for jdk in Jdk::all() {
        check_group("failing", |cases| Program::javac(jdk, cases));
    }
}

#[test]
fn an_unbound_aspect_leads_to_its_constructor() {
    check_group("unbound", |cases| AspectJ::Current.compile(Jdk::usual(), Weave::Inlined, cases));
}

#[test]
fn an_uncaught_linkage_error_is_the_default_criterion() {
    for jdk in Jdk::all() {
        let program = Program::javac(jdk, &[paths::program("relinked")]).with_sources(&[paths::program("upgraded")]);
        std::fs::remove_file(program.classes().join("relinked/Library$Removed.class")).unwrap();
        let check = |call: &[&str], error: &str, code: &str, causes: &[&str]| {
            let slice = program.record(call).slice_with_each_engine(&[]).flawless();
            let criterion = &slice.json["criteria"][0];
            assert_eq!(criterion["reason"], format!("the uncaught java.lang.{error}"), "{call:?} on {jdk}");
            assert_eq!(criterion["line"], paths::line("relinked", code), "{call:?} on {jdk}");
            slice.assert_code("relinked", causes, &["slots[0] = 1", "slots[0] = 2"]);
        };
        for (part, error, code) in [
            ("staticField", "NoSuchFieldError", "Library.removedStatic"),
            ("inheritedField", "NoSuchFieldError", "this.removedField"),
            ("inheritedStatic", "NoSuchFieldError", "removedStatic + 1"),
            ("hiddenField", "IllegalAccessError", "Library.hidden"),
            ("method", "NoSuchMethodError", "Library.removedMethod"),
            ("missingClass", "NoClassDefFoundError", "new Library.Removed"),
            ("abstractClass", "InstantiationError", "new Library.MadeAbstract"),
            ("literal", "NoClassDefFoundError", "Removed.class"),
            ("reference", "NoSuchMethodError", "Library::"),
        ] {
            check(&["relinked.Main", part], error, code, &["switch (args[0])"]);
        }
        check(&["relinked.Main$Starter"], "NumberFormatException", "eighty", &["eighty"]);
    }
}
