//! The probe plans of trace format 1 never change.
//!
//! A trace can be read only with the plan that it was written with. So the plans of thousands of classes are written
//! out as text, and a checksum of that text for each package is pinned in `tests/traces/format-1/plans.txt`.
//! If this test fails, undo the change or make it a rule of a new format version. Never update the checksums.

use crate::format_1;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::probes::{
    Callee, FormatVersion, Note, Plan, Planner, ValueLocation, ValueProbe, ValueType, may_lack_notes,
};
use ddst_bytecode::{Body, Class, Insn, Scope};
use ddst_tests::paths;
use ddst_trace::Trace;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;

#[test]
fn the_plans_of_format_1_are_as_released() {
    let jdk = ["java/*", "javax/*"];
    // Each sort of pattern: a package, a star in the middle, and a class, which covers its nested classes.
    let part = scope(
        &["org/aspectj/weaver/*", "*/internal/compiler/*"],
        &["*/ast/*Expression", "org/aspectj/weaver/World", "org/aspectj/weaver/Advice"],
    );
    let aspectj = classes_of_jar("target/aspectj-old/aspectjtools.jar");
    let mut text = checksums("aspectjtools-1.9.5", &aspectj, &scope(&["*"], &jdk));
    text += &checksums("aspectjtools-1.9.5-partly-traced", &aspectj, &part);
    text += &checksums("junit-3.8.1", &classes_of_jar("target/old-classes/junit.jar"), &scope(&["*"], &jdk));
    for path in format_1::traces() {
        let trace = Trace::open(&path).unwrap();
        let classes: Vec<_> = trace.classes().map(|class| Class::parse(&class.unwrap().bytes).unwrap()).collect();
        let scope = Scope { include: trace.header().include.clone(), exclude: trace.header().exclude.clone() };
        text += &checksums(path.file_name().unwrap().to_str().unwrap(), &classes, &scope);
    }
    format_1::assert_pinned([("plans.txt".to_owned(), text)]);
}

/// Format 2 has the same plans, and with values its notes and releases.
#[test]
fn the_plans_of_format_2_are_as_pinned() {
    let scope = scope(&["org/aspectj/weaver/*", "*/internal/compiler/*"], &[]);
    let render = |class: &Class| {
        let (old, new) =
            (Planner::new(class, &scope, FormatVersion::V1), Planner::new(class, &scope, FormatVersion::V2));
        let mut text = String::new();
        for (method, body) in
            class.methods.iter().filter_map(|method| Some((method, Body::analyse(class, method).unwrap()?)))
        {
            let plan = new.plan(method, &body).unwrap();
            assert_eq!(format!("{plan:?}"), format!("{:?}", old.plan(method, &body).unwrap()));
            let parameters = Signature::parse(&method.descriptor).unwrap();
            text.extend(
                parameters
                    .locals(method.is_static())
                    .map(|(slot, kind)| render_note(plan.note_on_callback(slot, kind))),
            );
            for (insn, op) in body.code.ops.iter_enumerated() {
                text += &render_note(plan.note_after(class, insn, op));
                text.extend(plan.is_release(class, insn, op).then_some('r'));
            }
            text.push(if may_lack_notes(&body) { '!' } else { '.' });
        }
        crc32fast::hash(text.as_bytes()).to_le_bytes()
    };
    let classes = classes_of_jar("target/aspectj-old/aspectjtools.jar");
    let checksums: Vec<_> = classes.par_iter().filter(|class| scope.contains(&class.name)).map(render).collect();
    assert_eq!((checksums.len(), crc32fast::hash(checksums.as_flattened())), (1361, 2_889_021_094));
}

fn render_note(note: Option<Note>) -> String {
    match note {
        None => "-".to_owned(),
        Some(Note::Details) => "d".to_owned(),
        Some(Note::Whole(kind)) => format!("w{}", kind as u8),
        Some(Note::UnlessDirect(kind)) => format!("u{}", kind as u8),
    }
}

/// The slicer could open a trace of a version that the planner lacks, but could replay none of it.
#[test]
fn the_planner_knows_exactly_the_versions_that_can_be_read() {
    let known: Vec<u32> = (0..100).filter(|&number| FormatVersion::from_number(number).is_some()).collect();
    assert_eq!(known, Vec::from_iter(1..=ddst_trace::FORMAT_VERSION));
}

/// No class above calls these by name, so the checksums do not cover them.
#[test]
fn the_jdks_proxies_are_outside_every_scope_of_format_1() {
    let names = ["$Proxy0", "app/$Proxy12", "app/$Proxy", "app/$ProxyMaker", "app/Main$Proxy1", "app/$Proxy1/Main"];
    assert_eq!(names.map(|name| scope(&["*"], &[]).contains(name)), [false, false, true, true, true, true]);
}

fn scope(include: &[&str], exclude: &[&str]) -> Scope {
    let owned = |patterns: &[&str]| patterns.iter().map(|&pattern| pattern.to_owned()).collect();
    Scope { include: owned(include), exclude: owned(exclude) }
}

fn classes_of_jar(path: &str) -> Vec<Class> {
    let mut jar = zip::ZipArchive::new(File::open(paths::provided(path)).unwrap()).unwrap();
    let mut classes = Vec::new();
    for position in 0..jar.len() {
        let (mut entry, mut bytes) = (jar.by_index(position).unwrap(), Vec::new());
        if entry.name().ends_with(".class") {
            entry.read_to_end(&mut bytes).unwrap();
            classes.push(Class::parse(&bytes).unwrap());
        }
    }
    classes
}

/// A line for each package with classes in scope: `origin`, the package, how many those are, and their checksum.
fn checksums(origin: &str, classes: &[Class], scope: &Scope) -> String {
    let traced = classes.par_iter().filter(|class| scope.contains(&class.name));
    let of_classes: Vec<_> = traced.map(|class| (&class.name, crc32fast::hash(&render_class(class, scope)))).collect();
    let mut packages: BTreeMap<&str, Vec<[u8; 4]>> = BTreeMap::new();
    for (name, checksum) in of_classes {
        let package = name.rsplit_once('/').map_or("(default)", |(package, _)| package);
        packages.entry(package).or_default().push(checksum.to_le_bytes());
    }
    let line = |(package, all): (_, Vec<[u8; 4]>)| {
        format!("{origin} {package} {} {:08x}\n", all.len(), crc32fast::hash(all.as_flattened()))
    };
    packages.into_iter().map(line).collect()
}

/// Every word of the text is spelt out in this file, so that renaming a type or a field changes no checksum.
fn render_class(class: &Class, scope: &Scope) -> Vec<u8> {
    let planner = Planner::new(class, scope, FormatVersion::V1);
    let mut text = format!("class {}\n", class.name);
    for method in &class.methods {
        text += &format!("method {}{}\n", method.name, method.descriptor);
        let Some(body) = Body::analyse(class, method).unwrap() else { continue };
        let plan = planner.plan(method, &body).unwrap();
        text.extend(plan.callback_entry.iter().map(|record| format!("on callback {}\n", render_record(record))));
        text.extend(plan.entry.iter().map(|record| format!("on entry {}\n", render_record(record))));
        text.extend(plan.callback_result.map(|ordinal| format!("result #{ordinal}\n")));
        body.code.ops.indices().for_each(|insn| render_instruction(&mut text, &body, &plan, insn));
    }
    text.into_bytes()
}

/// Tokens name instructions by number, dead code has no probes, and a THROWN token names an instruction that can
/// throw. So those facts are written beside the plan's own.
fn render_instruction(text: &mut String, body: &Body, plan: &Plan, insn: Insn) {
    let step = plan.steps[insn];
    let facts = [
        (body.operands.height(insn).is_none(), " dead"),
        (body.code.ops[insn].can_throw(), " throws"),
        (plan.construction.is_early(insn), " before-super"),
        (plan.construction.is_super_call(insn), " super"),
        (step.is_derived, " derived"),
        (step.ticks, " tick"),
        (step.lists_elements, " elements"),
    ];
    *text += &format!("{} at {}", insn.index(), body.code.offset(insn));
    text.extend(facts.iter().filter(|(holds, _)| *holds).map(|(_, word)| *word));
    text.extend(step.callee.map(|callee| match callee {
        Callee::Leaf => " leaf",
        Callee::Traced => " traced",
        Callee::Untraced => " untraced",
    }));
    text.extend(step.record.map(|record| format!(" then {}", render_record(&record))));
    text.push('\n');
}

fn render_record(record: &ValueProbe) -> String {
    let value_type = match record.value_type {
        ValueType::Int => "int".to_owned(),
        ValueType::Array => "array".to_owned(),
        ValueType::Instance(class) => format!("instance of {}", class.0),
        ValueType::Object => "object".to_owned(),
    };
    let place = match record.place {
        ValueLocation::Top => "stack".to_owned(),
        ValueLocation::Local(slot) => format!("local {slot}"),
    };
    format!("#{} {value_type} in {place}", record.ordinal)
}
