//! The expectations written in a case's trailing comments.
//!
//! `//@ +a -b` puts its line in slice `a` and out of slice `b`; an unmarked line may go either way.
//! `?a FLAGS` makes the line the criterion of `a`, and several such lines make a union.

use std::collections::BTreeMap;

/// A file as the slicer names it, and a line.
pub type SourceLine = (String, u32);

#[derive(Debug, Default, PartialEq)]
pub struct Expectation {
    /// For the slicer.
    pub arguments: Vec<String>,
    pub inside: Vec<SourceLine>,
    pub outside: Vec<SourceLine>,
}

/// Adds the marks of one file to `slices`, by the slice's name.
pub fn read(file: &str, text: &str, slices: &mut BTreeMap<String, Expectation>) {
    for (line, code) in (1..).zip(text.lines()) {
        let Some((_, marks)) = code.split_once("//@") else { continue };
        let mut criterion = None;
        for word in marks.split_whitespace() {
            let (sign, name) = word.split_at(1);
            let place = (file.to_owned(), line);
            match sign {
                "+" => slices.entry(name.to_owned()).or_default().inside.push(place),
                "-" if !name.starts_with('-') => slices.entry(name.to_owned()).or_default().outside.push(place),
                "?" => {
                    let arguments = &mut slices.entry(name.to_owned()).or_default().arguments;
                    arguments.extend(["--at".to_owned(), format!("{file}:{line}")]);
                    criterion = Some(name);
                }
                _ => {
                    let name = criterion.unwrap_or_else(|| panic!("{file}:{line}: `{word}` follows no `?name`"));
                    slices.get_mut(name).unwrap().arguments.push(word.to_owned());
                }
            }
        }
    }
}

#[test]
fn flags_belong_to_the_criterion_before_them() {
    let mut slices = BTreeMap::new();
    read("p/M.java", "int x; //@ +a -b\nuse(x); //@ ?a --var x ?b --forward", &mut slices);
    assert_eq!(slices["a"].arguments, ["--at", "p/M.java:2", "--var", "x"]);
    assert_eq!(slices["b"].arguments, ["--at", "p/M.java:2", "--forward"]);
    assert_eq!(slices["a"].inside, [("p/M.java".to_owned(), 1)]);
    assert_eq!(slices["b"].outside, slices["a"].inside);
}
