//! Pins the order of advice that no declaration orders. ajc's own choice depends on which other aspects there are.

use crate::Recorded;
use crate::project::{File, Project, class_name};
use crate::selection::Selection;
use crate::syntax::Kind;
use ddst_answer::{AppliedAdvice, Location, Nested};
use ddst_aspectj as aspectj;
use ddst_program::dotted;
use std::collections::{BTreeMap, BTreeSet};

const ASPECT: &str = "DdstPrecedence";

/// The aspect that is added to an extract to keep the order of its advice, with warnings where that cannot be done.
#[derive(Default)]
pub struct Precedence {
    /// The name and the bytes of a file with an aspect that declares it.
    pub file: Option<(String, Vec<u8>)>,
    pub warnings: Vec<String>,
}

/// An aspect of the extract.
struct Kept<'a> {
    file: &'a File,
    /// As source code spells it, which unlike a class file's name is safe to write into a program.
    name: String,
}

pub fn of(run: &Recorded<'_>, project: &Project, selection: &Selection<'_>) -> Precedence {
    let (mut aspects, mut declared) = (BTreeMap::new(), Vec::new());
    for (id, file) in project.files.iter_enumerated() {
        for (id, unit) in file.syntax.units.iter_enumerated().filter(|&(unit, _)| selection.kept(id)[unit]) {
            if unit.kind == Kind::Aspect {
                let name = dotted(&class_name(&file.name, &file.syntax, id, "."));
                aspects.insert(dotted(&class_name(&file.name, &file.syntax, id, "$")), Kept { file, name });
            }
            let names: BTreeSet<&str> = unit.mentions.iter().map(|mention| &*mention.name).collect();
            declared.extend((names.contains("precedence") || names.contains("DeclarePrecedence")).then_some(names));
        }
    }
    if aspects.len() < 2 {
        return Precedence::default();
    }
    let is_kept = |at: &Location, kinds: &[Kind]| {
        project.by_name.get(&at.file).is_some_and(|&file| {
            let mut units = project.files[file].syntax.units.iter().zip(selection.kept(file));
            units.any(|(unit, is_kept)| *is_kept && kinds.contains(&unit.kind) && unit.span.contains(&at.line))
        })
    };
    let weave = aspectj::weave(run.program, run.aspects);
    let mut orders = BTreeSet::new();
    for (_, tree) in weave.shadows.iter().filter(|(shadow, _)| is_kept(&shadow.location, &[Kind::File])) {
        let mut applied = flattened(tree);
        applied.retain(|(_, application)| {
            aspects.contains_key(&application.aspect)
                && application.advice.location.as_ref().is_some_and(|at| is_kept(at, &[Kind::Advice]))
        });
        for (position, earlier) in applied.iter().enumerate() {
            orders.extend(applied[position + 1..].iter().filter_map(|later| ordered(*earlier, *later)));
        }
    }

    let (mut precedence, mut text) = (Precedence::default(), String::new());
    for &(higher, lower) in orders.iter().filter(|(higher, lower)| higher != lower) {
        let [one, other] = [higher, lower].map(|aspect| &*aspects[aspect].name);
        let is_named_in = |names: &BTreeSet<&str>| {
            [one, other]
                .iter()
                .all(|aspect| aspect.rsplit('.').next().is_some_and(|simple_name| names.contains(simple_name)))
        };
        if orders.contains(&(lower, higher)) {
            let doubt =
                "interleaves, and ajc may order it otherwise in the extract; declare their precedence and record again";
            precedence.warnings.extend((higher < lower).then(|| format!("the advice of {one} and {other} {doubt}")));
        } else if !declared.iter().any(is_named_in) {
            text += &format!("    declare precedence: {one}, {other};\n");
        }
    }
    let is_free =
        |name: &String| !project.type_names.contains(name) && !project.by_name.contains_key(&format!("{name}.aj"));
    let name = (0..).map(|count| format!("{ASPECT}{}", "_".repeat(count))).find(is_free).unwrap_or_default();
    let text = (!text.is_empty())
        .then(|| format!("/* ddst: the order in which advice ran */\nprivileged aspect {name} {{\n{text}}}\n"));
    precedence.file =
        text.zip(aspects.values().next()).map(|(text, any)| (format!("{name}.aj"), any.file.spelling.encode(&text)));
    precedence
}

/// The advice of a nesting tree, each with its depth; at one depth, in the order in which it runs.
fn flattened(tree: &[Nested]) -> Vec<(usize, &AppliedAdvice)> {
    let (mut all, mut levels) = (Vec::new(), vec![(0, tree)]);
    while let Some((depth, level)) = levels.pop() {
        for node in level {
            if let Nested::Advice(applied) = node {
                all.push((depth, &**applied));
                levels.push((depth + 1, &applied.beneath));
            }
        }
    }
    all
}

/// The aspects of two advices at one shadow, the one of higher precedence first. `None` if the tree does not tell.
fn ordered<'a>(
    (earlier_depth, earlier): (usize, &'a AppliedAdvice),
    (later_depth, later): (usize, &'a AppliedAdvice),
) -> Option<(&'a str, &'a str)> {
    let (first, second) = (&*earlier.aspect, &*later.aspect);
    match (earlier_depth == later_depth && later.advice.kind.starts_with("after"), &*earlier.advice.kind) {
        (false, _) => Some((first, second)),
        (true, "before") => None,
        (true, _) => Some((second, first)),
    }
}
