//! Aspects and pointcut libraries that shaped a run but never loaded, and so are not in its trace.
//!
//! An aspect that only softens an exception is one; so is a class that only names pointcuts. Their
//! declaration lines belong in slices, so they are read from where the run's classes came from, if
//! they are still there and no newer than the run. A slice that needs a missing one says so.

use crate::catalog::{PointcutScope, candidate_names};
use crate::configured::is_configured;
use crate::{Aspects, aop_xml, declarations, names};
use ddst_bytecode::{Class, Constant};
use ddst_program::{ClassId, ClassPath, Program};
use ddst_trace::Header;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::path::Path;
use std::time::{Duration, SystemTime};

/// This is the state of the search on disk for aspects that never loaded. A live run goes on with it as its classes
/// arrive.
#[derive(Default)]
pub struct Unloaded {
    /// How many of the program's classes have been searched.
    searched: usize,
    /// The class path, with the number of origins that the program had when it was opened.
    class_path: Option<(usize, ClassPath)>,
    tried: FxHashSet<String>,
    added: Vec<ClassId>,
}

impl Unloaded {
    pub fn add_to(&mut self, program: &Program, aspects: &Aspects, header: &Header) {
        self.give_way(program, aspects);
        if self.class_path.take_if(|(origins, _)| *origins != program.origins.read().len()).is_some() {
            self.tried.clear();
        }
        while self.searched < program.classes.len() {
            for (from, name) in self.wanted(program, aspects, header) {
                if program.find_class(from, &name).is_some()
                    || name.starts_with("java/")
                    || !self.tried.insert(name.clone())
                {
                    continue;
                }
                if let Some(class) = self.class_path(program, header).find(&name, start_of(header)).filter(declares) {
                    self.added.push(program.add(class, program.classes[from].loaders.clone(), false));
                    aspects.unloaded.write().extend(self.added.last());
                    aspects.read_new_classes(program);
                }
            }
        }
    }

    /// Adds the aspects that the run had no use for, from its class folders and its `aop.xml`. A pointcut that matches nothing
    /// leaves no other sign. It is for a run that has ended, after [`Unloaded::add_to`].
    pub fn add_idle(&mut self, program: &Program, aspects: &Aspects, header: &Header) {
        let in_folders =
            program.classes.iter().filter(|loaded| loaded.origin.starts_with("file:") && loaded.origin.ends_with('/'));
        let in_folders = Vec::from_iter(in_folders);
        let is_by_ajc =
            |class: &Class| class.methods.iter().any(|method| declarations::declaration_line(method).is_some());
        let uses_aspects = aspects.all().next().is_some()
            || crate::proxies::are_in(program)
            || header.class_path.iter().any(|entry| entry.contains("aspectj"))
            || in_folders.iter().any(|loaded| is_by_ajc(&loaded.class) || declarations::is_woven(&loaded.class));
        let Some(first) = in_folders.first().filter(|_| uses_aspects) else { return };
        let class_path = self.class_path(program, header);
        let files = configuration(class_path);
        aop_xml::Configuration::of(files.iter().map(|file| &file.1[..]))
            .inspect(|it| _ = aspects.configuration.set(it.clone()));

        let roots =
            BTreeSet::from_iter(in_folders.iter().filter_map(|loaded| Some(loaded.class.name.split_once('/')?.0)));
        let beside = class_path.classes_in_folders(&Vec::from_iter(roots));
        let beside = beside
            .into_iter()
            .map(|(folder, name)| (format!("file:{}/", folder.display().to_string().trim_end_matches('/')), name));
        let listed = configured(class_path).into_iter().map(|name| (String::new(), name));
        let known = program.classes.len();
        for (origin, name) in beside.chain(listed) {
            let class = program.find_class_in(&[], &name).is_none().then(|| class_path.find(&name, start_of(header)));
            if let Some(class) = class.flatten().filter(declares) {
                program.add_from(origin, class, first.loaders.clone(), false);
            }
        }
        aspects.read_new_classes(program);
        for class in program.classes.indices().skip(known) {
            aspects.forget(class);
            aspects.unloaded.write().push(class);
            aspects.idle.write().extend(aspects.is_aspect(class).then_some(class));
        }
    }

    /// Drops what was read from disk in favour of the classes that the run has loaded since.
    fn give_way(&mut self, program: &Program, aspects: &Aspects) {
        let loaded: FxHashSet<&str> =
            program.classes.iter().skip(self.searched).map(|loaded| &*loaded.class.name).collect();
        for class in self.added.extract_if(.., |&mut class| loaded.contains(&*program.class(class).name)) {
            program.forget(class);
            aspects.forget(class);
        }
    }

    /// What the classes that are not yet searched may need, each with the class that does.
    fn wanted(&mut self, program: &Program, aspects: &Aspects, header: &Header) -> Vec<(ClassId, String)> {
        let mut classes = program.classes.indices().skip(std::mem::replace(&mut self.searched, program.classes.len()));
        let by = |class, names: Vec<String>| names.into_iter().map(move |name| (class, name));
        let mut wanted: Vec<_> = classes.clone().flat_map(|class| by(class, mentioned(program, class))).collect();
        wanted.extend(aspects.all().flat_map(|(aspect, _)| by(aspect, needed_by(program, aspects, aspect))));
        for aspect in classes.clone().filter(|&class| is_configured(program.class(class))) {
            aspects.locate_configured(program, aspect, &configuration(self.class_path(program, header)));
        }
        // A class woven at load time does not list its aspects.
        if let Some(softening) = classes.find(|&class| softens(program.class(class))) {
            wanted.extend(by(softening, configured(self.class_path(program, header))));
        }
        wanted
    }

    fn class_path(&mut self, program: &Program, header: &Header) -> &mut ClassPath {
        let (_, class_path) =
            self.class_path.get_or_insert_with(|| (program.origins.read().len(), open(program, header)));
        class_path
    }
}

/// The trace's clock counts whole seconds.
fn start_of(header: &Header) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(header.started_at.min(1 << 40) + 1)
}

fn declares(class: &Class) -> bool {
    declarations::read(class).is_ok_and(|declared| declared.aspect.is_some() || !declared.pointcuts.is_empty())
}

fn open(program: &Program, header: &Header) -> ClassPath {
    let origins = program.origins.read();
    let origins = origins.iter().filter_map(|url| url.strip_prefix("file:"));
    let origins = origins.map(|path| percent_encoding::percent_decode_str(path).decode_utf8_lossy().into_owned());
    let mut class_path = ClassPath::default();
    for entry in origins.chain(header.class_path.iter().cloned()).collect::<BTreeSet<_>>() {
        // On another machine none of it is there, which is fine.
        let _ = class_path.push(Path::new(&entry));
    }
    class_path
}

fn softens(class: &Class) -> bool {
    let is_wrapper = |(index, _)| class.pool.class_name(index) == Ok(names::SOFT_EXCEPTION);
    declarations::is_woven(class) && class.pool.iter().any(is_wrapper)
}

/// The name and the content of each file that configures the load-time weaver.
fn configuration(class_path: &mut ClassPath) -> Vec<(&'static str, Vec<u8>)> {
    let named = |path| class_path.resources(path).into_iter().map(move |bytes| (path, bytes));
    aop_xml::PATHS.into_iter().flat_map(named).collect()
}

/// The classes that the names of the aspects in the weaver's configuration can mean.
///
/// A file that cannot be read names none. A slice that needs one of its aspects then warns that this is missing.
fn configured(class_path: &mut ClassPath) -> Vec<String> {
    let mut classes = Vec::new();
    for (_, bytes) in configuration(class_path) {
        for name in aop_xml::aspect_names(&bytes).unwrap_or_default() {
            classes.extend(candidate_names("", &name.replace('.', "/")));
        }
    }
    classes
}

/// The aspects whose advice a woven class calls and, if it softens anything, all that were woven into it.
fn mentioned(program: &Program, class: ClassId) -> Vec<String> {
    let class = program.class(class);
    let Some(state) = class.attribute("org.aspectj.weaver.WeaverState") else { return Vec::new() };
    let members = class.pool.iter().filter(|(_, constant)| matches!(constant, Constant::Member { .. }));
    let members: Vec<_> = members.filter_map(|(index, _)| class.pool.member(index).ok()).collect();
    let look_ups = members.iter().filter(|member| member.name == "aspectOf" || names::purpose(member.name).is_some());
    let mut aspects: Vec<String> = look_ups.map(|member| member.owner.to_owned()).collect();
    if softens(class) {
        // The list follows Java serialisation streams of no stated length, so its entries are found by their shape.
        aspects.extend((2..state.len()).filter_map(|at| {
            let length = usize::from(u16::from_be_bytes([state[at - 2], state[at - 1]]));
            let entry = state[at..].get(..length)?.strip_prefix(b"L")?.strip_suffix(b";")?;
            String::from_utf8(entry.to_vec()).ok()
        }));
    }
    aspects.retain(|name| names::closure_number(name).is_none());
    aspects
}

/// An aspect's superclass, and the classes that its pointcuts refer to.
fn needed_by(program: &Program, aspects: &Aspects, aspect: ClassId) -> Vec<String> {
    let class = program.class(aspect);
    let mut needed: Vec<String> = class.super_name.iter().map(|name| name.to_string()).collect();
    for advice in program.lineage(aspect).flat_map(|declaring| aspects.advice_in(program, declaring)) {
        let scope = PointcutScope { class: advice.aspect, concrete: aspect };
        for (owner, _) in aspects.expand(program, &advice.declared.pointcut, scope).unresolved {
            match owner {
                Some(owner) => needed.extend(candidate_names(&class.name, &owner)),
                None => needed.extend(class.name.rsplit_once('$').map(|(outer, _)| outer.to_owned())),
            }
        }
    }
    needed
}

#[cfg(test)]
mod tests {
    use super::*;
    use ddst_program::translation::Softening;
    use std::fs;
    use std::process::Command;

    const LIBRARIES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../java-harness/target/lib");

    const SOURCE: &str = "class Main { void run() { Thread.sleep(1); } }
        aspect Soften { declare soft: InterruptedException: call(* sleep(..)); }";

    /// What is known of the softening in `Main`, in a run that loaded no other class and had this `aop.xml`.
    fn softening(folder: &Path, configuration: &str) -> Softening {
        fs::write(folder.join("META-INF/aop.xml"), configuration).unwrap();
        let mut main = Class::parse(&fs::read(folder.join("Main.class")).unwrap()).unwrap();
        // As after load-time weaving, the class does not list its aspects.
        main.attributes.iter_mut().find(|attribute| attribute.name.ends_with("WeaverState")).unwrap().bytes.clear();
        let program = Program::default();
        let main = program.add(main, Vec::new(), false);
        let aspects = Aspects::of(&program);
        let class_path = vec![folder.display().to_string()];
        Unloaded::default().add_to(
            &program,
            &aspects,
            &Header { class_path, started_at: u64::MAX, ..Header::default() },
        );
        let run = program.declared_method(main, "run", "()V").unwrap();
        crate::recover(&program, &aspects, run).translation.softenings.remove(0)
    }

    #[test]
    fn a_configured_aspect_is_found_or_else_warned_of() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("META-INF")).unwrap();
        fs::write(folder.path().join("Main.aj"), SOURCE).unwrap();
        let mut ajc = Command::new("java");
        ajc.args(["-cp", &format!("{LIBRARIES}/aspectjtools.jar"), "org.aspectj.tools.ajc.Main", "-8"]);
        ajc.args(["-cp", &format!("{LIBRARIES}/aspectjrt.jar"), "-d", ".", "Main.aj"]);
        let output = ajc.current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{output:?}");

        let found = softening(folder.path(), "<aspectj><aspects><aspect name='Soften'/></aspects></aspectj>");
        assert_eq!((found.declarations.len(), found.doubt), (1, None));
        let missing = softening(folder.path(), "<aspectj><aspects><aspect name='Soften'></aspectj>");
        assert!(missing.doubt.unwrap().ends_with("its `declare soft` is missing"));
    }
}
