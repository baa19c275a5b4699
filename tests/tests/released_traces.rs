//! A trace of each released format version still opens, and slices as it did. Never record these again.

use ddst_tests::{paths, run, slicer};

#[test]
fn the_demo_in_format_1_slices_as_it_did() {
    let trace = paths::root().join("tests/traces/demo-format-1.bin");
    let ask =
        |arguments: &[&str]| run(slicer().args(arguments).arg(&trace).args(["--format", "json"])).succeeded().json();
    let info = ask(&["info"]);
    assert_eq!(
        (&info["format_version"], &info["complete"], &info["instructions"]),
        (&1.into(), &true.into(), &677.into())
    );

    let slice = ask(&["--at", "Main.java:17", "--var", "total"]);
    let lines = |file: &str| -> Vec<u64> {
        let in_file = slice["lines"].as_array().unwrap().iter().filter(|line| line["file"] == format!("demo/{file}"));
        in_file.map(|line| line["line"].as_u64().unwrap()).collect()
    };
    assert_eq!(lines("Main.java"), [5, 6, 7, 11, 12, 13, 14, 16, 17]);
    assert_eq!(lines("Discount.aj"), [5, 7, 8, 9]);
    assert_eq!(lines("Cart.java"), [11, 15, 18, 19]);
    assert!(lines("Audit.aj").is_empty());
}
