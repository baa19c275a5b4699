//! Tells the user's own code from their tests and from libraries, by where each class was loaded from.

use crate::library_names::library_name;
use crate::{ClassId, FileId, Program, test_frameworks};
use ddst_answer::Provenance;
use ddst_bytecode::Scope;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

/// The names that build tools give the folders of compiled tests.
const TEST_FOLDERS: [&str; 5] = ["test-classes", "test", "tests", "testFixtures", "integrationTest"];
/// The folders in which build tools leave the jars that they have made.
const BUILD_FOLDERS: [&str; 2] = ["/target", "/build/libs"];
/// Where an archive that bundles its libraries keeps the application's classes.
const APPLICATION_FOLDERS: [&str; 2] = ["BOOT-INF/classes", "WEB-INF/classes"];
/// Tools that are part of the run, even if they have been unpacked beside the user's classes.
const TOOLS: [&str; 4] = ["org/aspectj/", "org/jacoco/", "org/springframework/boot/loader/", "aj/org/objectweb/"];

/// The provenance of each file, and the number of classes from which that was worked out.
#[derive(Debug, Default)]
pub(crate) struct Provenances {
    classes: usize,
    /// Each with the class that decided it.
    of_files: IndexVec<FileId, Option<(Provenance, ClassId)>>,
}

impl Program {
    pub fn provenance(&self, file: FileId) -> Provenance {
        // A file that is no class's is an `aop.xml`.
        self.judged(file).map_or(Provenance::Own, |(provenance, _)| provenance)
    }

    /// "Jackson", if the file is a library's.
    pub fn library(&self, file: FileId) -> Option<String> {
        let (_, class) = self.judged(file).filter(|judged| judged.0 == Provenance::Library)?;
        Some(library_name(&self.class(class).name, &self.classes[class].origin))
    }

    fn judged(&self, file: FileId) -> Option<(Provenance, ClassId)> {
        // A live run keeps adding classes, and a new test class says something of its neighbours.
        if self.provenances.read().classes != self.classes.len() {
            let of_files = Judge::of(self).files();
            *self.provenances.write() = Provenances { classes: self.classes.len(), of_files };
        }
        self.provenances.read().of_files.get(file).copied().flatten()
    }

    pub fn has_tests(&self) -> bool {
        classes_with_tests(self).next().is_some()
    }

    pub fn provenance_of(&self, class: ClassId) -> Provenance {
        self.provenance(self.classes[class].file)
    }

    /// Classes that fit a pattern such as `com.acme.*` are the user's. With a `!` before it, they are a library's.
    pub fn set_own(&mut self, patterns: &[String]) {
        let patterns = patterns.iter().flat_map(|list| list.split([',', ':'])).map(|name| name.replace('.', "/"));
        let (disowned, owned): (Vec<_>, Vec<_>) = patterns.partition(|pattern| pattern.starts_with('!'));
        self.owned = Scope { include: owned, exclude: Vec::new() };
        self.disowned = Scope { include: disowned.iter().map(|it| it[1..].to_owned()).collect(), exclude: Vec::new() };
        self.provenances = Default::default();
    }
}

/// What the program as a whole says about any one class.
struct Judge<'a> {
    program: &'a Program,
    files_with_tests: FxHashSet<FileId>,
    /// A class in a jar is the user's if their tests share its package.
    tested_packages: FxHashSet<&'a str>,
    /// The jars that hold such a class, each with that class's root package. A jar can also bundle libraries.
    own_parts: FxHashSet<(&'a str, &'a str)>,
}

impl<'a> Judge<'a> {
    fn of(program: &'a Program) -> Self {
        let classes = || program.classes.iter_enumerated().filter(|(_, loaded)| !is_tool(&loaded.class.name));
        let tests = Vec::from_iter(classes_with_tests(program).map(|class| &program.classes[class]));
        let tested_packages: FxHashSet<&str> = tests.iter().map(|test| package(&test.class.name)).collect();
        let is_main = |method: &ddst_bytecode::Member| &*method.name == "main" && method.is_static();
        // With tests, the main class is their runner's.
        let main = classes().find(|(_, loaded)| tests.is_empty() && loaded.class.methods.iter().any(is_main));
        let tested = classes().filter(|(_, loaded)| tested_packages.contains(package(&loaded.class.name)));
        let own_parts = tested.chain(main).map(|(_, loaded)| (&*loaded.origin, root_package(&loaded.class.name)));
        let (own_parts, files_with_tests) = (own_parts.collect(), tests.iter().map(|test| test.file).collect());
        Judge { program, files_with_tests, tested_packages, own_parts }
    }

    fn files(&self) -> IndexVec<FileId, Option<(Provenance, ClassId)>> {
        let mut files = index_vec![None; self.program.files.len()];
        // A mock or a proxy is loaded after the class whose file it may claim, so the first class decides.
        for (class, loaded) in self.program.classes.iter_enumerated() {
            files[loaded.file].get_or_insert_with(|| (self.class(class), class));
        }
        files
    }

    fn class(&self, class: ClassId) -> Provenance {
        let loaded = &self.program.classes[class];
        let (name, origin) = (&*loaded.class.name, &*loaded.origin);
        let is_test = self.files_with_tests.contains(&loaded.file) || holds_only_tests(origin);
        match () {
            _ if self.program.disowned.contains(name) => Provenance::Library,
            _ if self.files_with_tests.contains(&loaded.file) => Provenance::Test,
            _ if !self.program.owned.contains(name) && (is_tool(name) || !self.is_users(name, origin)) => {
                Provenance::Library
            }
            _ if is_test => Provenance::Test,
            _ => Provenance::Own,
        }
    }

    fn is_users(&self, name: &str, origin: &str) -> bool {
        if origin.is_empty() {
            // It was made as the program ran, or is an aspect that was never loaded.
            let is_sibling = |other: &crate::LoadedClass| {
                package(&other.class.name) == package(name) && !other.origin.is_empty() && !is_archive(&other.origin)
            };
            return self.tested_packages.contains(package(name)) || self.program.classes.iter().any(is_sibling);
        }
        let holds_own_part = self.own_parts.iter().any(|part| part.0 == origin);
        let folder = origin.rsplit_once('/').map_or("", |(folder, _)| folder);
        !is_archive(origin)
            || APPLICATION_FOLDERS.iter().any(|inner| origin.contains(inner))
            || self.own_parts.contains(&(origin, root_package(name)))
            || !holds_own_part && !origin.contains('!') && BUILD_FOLDERS.iter().any(|built| folder.ends_with(built))
    }
}

/// The classes that declare tests, outside the test frameworks themselves.
fn classes_with_tests(program: &Program) -> impl Iterator<Item = ClassId> {
    let candidates = || program.classes.indices().filter(|&class| !is_tool(&program.class(class).name));
    // Reading annotations is slow, and few classes have a test framework's. An annotation of the user's own can stand
    // for one of those, and another for that one.
    let mut own_marks = FxHashSet::default();
    let annotations = Vec::from_iter(candidates().filter(|&class| program.is_annotation(class)));
    while let Some(name) = annotations
        .iter()
        .map(|&class| (class, &*program.class(class).name))
        .find_map(|(class, name)| (!own_marks.contains(name) && mentions(program, class, &own_marks)).then_some(name))
    {
        own_marks.insert(name);
    }
    // A library may have set-up methods for its users' tests to inherit.
    let is_test =
        |method| test_frameworks::test_method(program, method).is_some_and(|it| !it.is_fixture || it.is_factory);
    let is_named_as_test = |method| program.member(method).name.starts_with("test");
    candidates().filter(move |&class| {
        (program.methods_of(class).any(is_named_as_test) || mentions(program, class, &own_marks))
            && program.methods_of(class).any(is_test)
    })
}

/// Whether the class names a type of a test framework, or one of `own_marks`.
fn mentions(program: &Program, class: ClassId, own_marks: &FxHashSet<&str>) -> bool {
    let pool = &program.class(class).pool;
    pool.iter().filter_map(|(index, _)| pool.utf8(index).ok()).any(|text| {
        let name = text.strip_prefix('L').and_then(|it| it.strip_suffix(';')).unwrap_or(text);
        test_frameworks::is_framework(name) || own_marks.contains(name)
    })
}

fn is_tool(class: &str) -> bool {
    test_frameworks::is_framework(class) || TOOLS.iter().any(|package| class.starts_with(package))
}

fn is_archive(origin: &str) -> bool {
    origin.starts_with("jrt:") || origin.split('!').any(|part| part.ends_with(".jar") || part.ends_with(".war"))
}

fn holds_only_tests(origin: &str) -> bool {
    let mut parts = origin.trim_end_matches('/').rsplit('/');
    let (last, parent, above) = (parts.next().unwrap_or_default(), parts.next(), parts.next());
    // IntelliJ's are `out/test/MODULE`.
    TEST_FOLDERS.contains(&last) || last.ends_with("-tests.jar") || (above, parent) == (Some("out"), Some("test"))
}

fn package(class: &str) -> &str {
    class.rsplit_once('/').map_or("", |(package, _)| package)
}

/// `com/acme` for `com/acme/shop/Cart`, and `shop` for `shop/model/Cart`.
fn root_package(class: &str) -> &str {
    let package = package(class);
    let is_reversed_domain = package.split('/').next().is_some_and(|first| first.len() <= 3);
    package.match_indices('/').nth(usize::from(is_reversed_domain)).map_or(package, |(end, _)| &package[..end])
}
