//! Recovery against the unwoven class that ajc stores inside each woven one, which recovery never looks at.

use crate::roles::Roles;
use crate::{Aspects, declarations, recover};
use ddst_bytecode::{Class, Literal, Op};
use ddst_program::translation::{Act, Author, Role, Translation};
use ddst_program::{ClassId, ClassPath, MethodId, Program};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;

pub const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

pub struct Loaded {
    pub program: Program,
    pub aspects: Aspects,
}

impl Loaded {
    pub fn new(files: impl Iterator<Item = Vec<u8>>) -> Loaded {
        let program = Program::default();
        files.for_each(|bytes| _ = program.add(Class::parse(&bytes).unwrap(), Vec::new(), false));
        Loaded { aspects: Aspects::of(&program), program }
    }

    fn translation(&self, method: MethodId) -> Translation {
        recover(&self.program, &self.aspects, method).translation
    }

    /// An instruction without what weaving renumbers: slots, jump targets and pool indexes.
    fn spell(&self, method: MethodId, op: &Op) -> String {
        let roles = Roles { program: &self.program, aspects: &self.aspects };
        let pool = &self.program.class(self.program.owner(method)).pool;
        match op {
            Op::Load(kind, _) => format!("load {kind:?}"),
            Op::Store(kind, _) => format!("store {kind:?}"),
            Op::Increment(_, by) => format!("increment {by}"),
            Op::Push(Literal::Pooled(kind, _)) => format!("constant {kind:?}"),
            Op::If(condition, _) => format!("if {}", condition.0),
            Op::Switch(_) => "switch".to_owned(),
            Op::New(class) => format!("new {}", pool.class_name(*class).unwrap()),
            Op::CheckCast(class) => format!("cast {}", pool.class_name(*class).unwrap()),
            Op::InstanceOf(class) => format!("instanceof {}", pool.class_name(*class).unwrap()),
            Op::Get(_) | Op::Put(_) | Op::Invoke(_) => match roles.as_written(method, op) {
                Some((kind, member)) => format!("{kind} {}", member.name),
                None => "unknown member".to_owned(),
            },
            other => format!("{other:?}"),
        }
    }

    fn add_written(&self, method: MethodId, translation: &Translation, written: &mut Written) {
        let ops = self.program.body(method).into_iter().flat_map(|body| &body.code.ops);
        for (op, meaning) in ops.zip(&translation.meanings).filter(|(_, meaning)| meaning.author == Author::Programmer)
        {
            let spelling = match op {
                // Returns become jumps, and what only moves a value or control makes no node.
                Op::Goto(_) | Op::Return(_) | Op::Shuffle(_) | Op::Nop => continue,
                _ if matches!(meaning.act, Act::Proceed { .. }) => "proceed".to_owned(),
                _ => self.spell(method, op),
            };
            // A moved `new` leaves its line behind.
            let line = meaning.line.filter(|_| !matches!(op, Op::New(_)));
            written.lines.extend(line);
            *written.instructions.entry((line, spelling)).or_default() += 1;
        }
    }

    /// The programmer's code of each method, wherever it was moved. Each inlined copy of an advice counts apart.
    fn written(&self, class: ClassId) -> BTreeMap<MethodId, (MethodId, Written)> {
        let mut all = BTreeMap::new();
        for method in self.program.methods_of(class) {
            let translation = self.translation(method);
            let whole = if matches!(translation.role, Role::Beneath { .. }) { translation.home } else { method };
            let (_, written) = all.entry(whole).or_insert((translation.home, Written::default()));
            written.doubts.extend(translation.doubt.clone());
            self.add_written(method, &translation, written);
        }
        all
    }
}

#[derive(Debug, Default, Clone)]
struct Written {
    instructions: BTreeMap<(Option<u32>, String), usize>,
    lines: BTreeSet<u32>,
    doubts: Vec<String>,
}

impl Written {
    fn beyond(&self, other: &Written) -> Vec<String> {
        let instructions = self.instructions.iter().filter(|(key, count)| other.instructions.get(key) < Some(count));
        let instructions = instructions.map(|((line, spelling), _)| format!("{}: {spelling}", line.unwrap_or(0)));
        instructions.chain(self.lines.difference(&other.lines).map(|line| format!("line {line}"))).collect()
    }
}

pub fn class_files(folder: &Path) -> Vec<Vec<u8>> {
    let mut class_path = ClassPath::default();
    class_path.push(folder).unwrap_or_else(|cause| panic!("{}: {cause}; build the Java harness", folder.display()));
    class_path.read_all().unwrap().into_iter().map(|(_, bytes)| bytes).collect()
}

/// How many methods were compared, and what was misread.
fn compare(folder: &Path) -> (usize, Vec<String>) {
    let files = class_files(folder);
    let stored = |bytes: &Vec<u8>| declarations::unwoven_class(&Class::parse(bytes).unwrap(), bytes);
    let unwoven = Loaded::new(files.iter().map(|bytes| stored(bytes).unwrap_or_else(|| bytes.clone())));
    let woven = Loaded::new(files.into_iter());
    let (mut compared, mut faults) = (0, Vec::new());
    for class in woven.program.classes.indices().filter(|&class| declarations::is_woven(woven.program.class(class))) {
        for (method, (home, taken)) in woven.written(class) {
            let (owner, member) = (woven.program.owner(home), woven.program.member(home));
            let mut original = Written::default();
            if let Some(as_compiled) = unwoven.program.declared_method(owner, &member.name, &member.descriptor) {
                unwoven.add_written(as_compiled, &unwoven.translation(as_compiled), &mut original);
            }
            // A `this(…)` call may have given way to the callee's body.
            let roles = Roles { program: &woven.program, aspects: &woven.aspects };
            let copied = roles.copied_constructors(method);
            for callee in copied.iter().map(|&callee| woven.program.member(callee)) {
                let as_compiled = unwoven.program.declared_method(owner, &callee.name, &callee.descriptor).unwrap();
                unwoven.add_written(as_compiled, &unwoven.translation(as_compiled), &mut original);
            }
            let (extra, mut missing) = (taken.beyond(&original), original.beyond(&taken));
            missing.retain(|lost| copied.is_empty() || !lost.ends_with("<init>"));
            compared += 1;
            if !(extra.is_empty() && missing.is_empty() && taken.doubts.is_empty()) {
                let misread = woven.program.member(method);
                let name = format!("{}.{}{}", woven.program.class(class).name, misread.name, misread.descriptor);
                faults.push(format!("{name}: extra {extra:?}, missing {missing:?} {:?}", taken.doubts));
            }
        }
    }
    (compared, faults)
}

fn assert_agrees(folder: &Path) {
    let (compared, faults) = compare(folder);
    assert!(compared > 0 && faults.is_empty(), "{} of {compared} methods:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn the_harness_is_read_as_it_was_written() {
    for module in ["examples", "subjects", "advised-workload"] {
        assert_agrees(&Path::new(ROOT).join("java-harness").join(module).join("target/classes"));
    }
}

/// The classes of a folder of sources, which is given from the project's root.
pub fn woven(sources: &str, options: &[&str]) -> tempfile::TempDir {
    let (classes, libraries) = (tempfile::tempdir().unwrap(), format!("{ROOT}/java-harness/target/lib"));
    let mut ajc = Command::new("java");
    ajc.args(["-XX:TieredStopAtLevel=1", "-cp", &format!("{libraries}/aspectjtools.jar")]);
    ajc.args(["org.aspectj.tools.ajc.Main", "-8", "-cp", &format!("{libraries}/aspectjrt.jar")]).args(options);
    ajc.args(["-sourceroots", &format!("{ROOT}/{sources}"), "-d"]).arg(classes.path());
    let output = ajc.current_dir(&classes).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    classes
}

#[test]
fn the_marked_cases_are_read_as_they_were_written() {
    for options in [&[][..], &["-XnoInline"]] {
        assert_agrees(woven("tests/cases/aspects", options).path());
    }
}
