//! The source files that an extract can draw on: those of the run's classes, and those that they can name.

use crate::links::Links;
use crate::syntax::{Name, Syntax, Trigger, UnitId};
use crate::{Error, Recorded};
use ddst_jdk::packages::is_jdk;
use ddst_source::decode::Spelling;
use ddst_source::tokens::Tokens;
use ddst_source::{SourceFile, Sources, is_java};
use index_vec::IndexVec;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

index_vec::define_index_type! {
    /// Numbers the files of a [`Project`].
    pub struct SourceId = u32;
}

/// A source file, decoded and divided into units.
pub struct File {
    /// `demo/Main.java`, which is safe to join to a folder.
    pub name: String,
    pub source: Arc<SourceFile>,
    pub spelling: Spelling,
    /// With its own line ends.
    pub text: String,
    pub syntax: Syntax,
    /// Why it cannot be divided, if so.
    pub whole_since: Option<String>,
    /// Whether any of its classes is in the run.
    pub has_loaded: bool,
}

/// The project is the set of source files that an extract can draw on, with what is known of their types.
pub struct Project {
    pub files: IndexVec<SourceId, File>,
    pub by_name: FxHashMap<String, SourceId>,
    /// The packages that have no class without a source, as far as the run shows.
    pub packages_with_source: FxHashSet<String>,
    pub type_names: FxHashSet<String>,
    /// The types that share a hierarchy with one that has no source.
    pub open_types: FxHashSet<(SourceId, UnitId)>,
    /// The members of these files that classes without source were compiled to use.
    pub linked_names: Vec<Name>,
}

pub fn package_of(file: &str) -> &str {
    file.rsplit_once('/').map_or("", |(package, _)| package)
}

/// The same bytes, but that a carriage return alone has become a line feed.
pub fn with_line_feeds(text: &str) -> String {
    text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n")
}

fn is_programs(file: &str) -> bool {
    is_java(file) && !is_jdk(file) && !file.starts_with("org/aspectj/") && !file.ends_with("-info.java")
}

impl File {
    fn read(name: &str, source: Arc<SourceFile>, run: &Recorded<'_>, links: &Links) -> File {
        let (program, (spelling, text)) = (run.program, Spelling::of(source.bytes()));
        let classes: Vec<_> =
            program.classes.indices().filter(|&class| program.files[program.classes[class].file] == name).collect();
        let mut bodies = classes
            .iter()
            .flat_map(|&class| program.methods_of(class))
            .filter_map(|method| program.body(method))
            .peekable();
        let lacks_lines =
            bodies.peek().is_some() && bodies.all(|body| body.code.line_starts().iter().all(Option::is_none));
        let code = with_line_feeds(&text);
        let tokens = Tokens::of(&code);
        let is_untraced = |syntax: &Syntax| {
            let mut types = syntax.units.indices().filter(|&unit| syntax.units[unit].declared_type.is_some());
            types.any(|unit| !program.scope.contains(&class_name(name, syntax, unit, "$")))
        };
        let divided = match Syntax::parse(&tokens) {
            _ if lacks_lines => Err("it was compiled without line numbers".to_owned()),
            // Woven code calls advice by its number within its aspect.
            _ if links.woven_with.contains(name) => {
                Err("classes without source were woven with it, and must be so again".to_owned())
            }
            Err(line) => Err(format!("its line {line} is not understood")),
            Ok(syntax) if is_untraced(&syntax) => Err("it was not traced".to_owned()),
            Ok(syntax) => Ok(syntax),
        };
        let whole_since = divided.as_ref().err().cloned();
        let syntax = divided.unwrap_or_else(|_| Syntax::whole(&tokens));
        File { name: name.into(), source, spelling, text, syntax, whole_since, has_loaded: !classes.is_empty() }
    }

    /// Every path in it that could be a package.
    fn named_packages(&self) -> impl Iterator<Item = &str> {
        self.syntax
            .units
            .iter()
            .flat_map(|unit| &unit.mentions)
            .map(|mention| &*mention.qualifier)
            .chain(self.imported_packages())
    }

    /// Those whose types it can name without more ado.
    pub fn visible_packages(&self) -> impl Iterator<Item = &str> {
        self.imported_packages().chain([package_of(&self.name)])
    }

    fn imported_packages(&self) -> impl Iterator<Item = &str> {
        let triggers = self.syntax.units.iter().flat_map(|unit| &unit.triggers);
        triggers.filter_map(|trigger| if let Trigger::ImportsAll(package) = trigger { Some(&**package) } else { None })
    }
}

/// The package's path, then the names of a type and those around it. Local and anonymous classes get no numbers.
pub fn class_name(file: &str, syntax: &Syntax, unit: UnitId, separator: &str) -> String {
    let folder = &file[..file.rfind('/').map_or(0, |slash| slash + 1)];
    let mut names: Vec<_> =
        syntax.ancestry(unit).filter_map(|outer| Some(&*syntax.units[outer].declared_type.as_ref()?.name)).collect();
    names.reverse();
    format!("{folder}{}", names.join(separator))
}

impl Project {
    pub fn of(run: &Recorded<'_>, sources: &Sources) -> Result<Project, Error> {
        let (mut loaded, mut foreign_packages) = (BTreeSet::new(), FxHashSet::default());
        for file in run.program.files.iter() {
            if let Some((one, other)) = sources.rivals(file) {
                return Err(Error::Ambiguous { file: file.clone(), one, other });
            }
            match is_programs(file) && sources.file(file).is_some() {
                true => loaded.insert(file.clone()),
                false => foreign_packages.insert(package_of(file)),
            };
        }
        let mut unread: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for file in sources.java_files().into_iter().filter(|file| is_programs(file)).chain(loaded.iter().cloned()) {
            unread.entry(package_of(&file).into()).or_default().insert(file);
        }
        let mut wanted: BTreeSet<String> = loaded.iter().map(|file| package_of(file).into()).collect();
        if run.aspects.all().next().is_some() {
            let declaring = unread.values().flatten().filter(|file| declares_about(sources, file, &wanted));
            wanted.extend(declaring.map(|file| package_of(file).to_owned()).collect::<Vec<_>>());
        }
        let (links, mut files) = (Links::to(&loaded, run), IndexVec::<SourceId, File>::new());
        while !wanted.is_empty() {
            let names: Vec<String> = wanted.iter().filter_map(|package| unread.remove(package)).flatten().collect();
            let read: Vec<File> =
                names.par_iter().filter_map(|name| Some(File::read(name, sources.file(name)?, run, &links))).collect();
            wanted = read
                .iter()
                .flat_map(File::named_packages)
                .filter(|package| !package.is_empty() && unread.contains_key(*package))
                .map(Into::into)
                .collect();
            files.extend(read);
        }
        let packages = files.iter().map(|file| package_of(&file.name));
        let mut project = Project {
            by_name: files.iter_enumerated().map(|(id, file)| (file.name.clone(), id)).collect(),
            packages_with_source: packages
                .filter(|package| !foreign_packages.contains(package))
                .map(Into::into)
                .collect(),
            type_names: FxHashSet::default(),
            open_types: FxHashSet::default(),
            linked_names: links.names,
            files,
        };
        project.survey_types();
        Ok(project)
    }

    pub fn is_divisible(&self, file: &str) -> bool {
        self.by_name.get(file).is_some_and(|&id| self.files[id].whole_since.is_none())
    }

    fn survey_types(&mut self) {
        let units = || {
            self.files.iter_enumerated().flat_map(|(id, file)| {
                file.syntax.units.iter_enumerated().map(move |(unit_id, unit)| ((id, unit_id), unit))
            })
        };
        let types: Vec<_> = units().filter_map(|(id, unit)| Some((id, unit.declared_type.as_ref()?))).collect();
        let imports = units()
            .flat_map(|(_, unit)| unit.mentions.iter().filter(|mention| is_jdk(&format!("{}/", mention.qualifier))));
        // A type of the program may have the simple name of one in the JDK.
        let of_jdk: FxHashSet<&str> = imports.map(|mention| &*mention.name).collect();
        let known: FxHashSet<&str> = types
            .iter()
            .map(|(_, facts)| &*facts.name)
            .filter(|name| !of_jdk.contains(name))
            .chain(["Object"])
            .collect();
        let mut open: FxHashSet<&str> =
            self.files.iter().flat_map(|file| &file.syntax.reparented).map(String::as_str).collect();
        loop {
            let count = self.open_types.len();
            for (id, facts) in &types {
                let supertypes = facts.supertypes.iter().map(String::as_str).filter(|supertype| *supertype != "Object");
                if open.contains(&*facts.name)
                    || supertypes.clone().any(|supertype| !known.contains(supertype) || open.contains(supertype))
                {
                    self.open_types.insert(*id);
                    // A superclass's method can implement a subclass's interface.
                    open.extend(supertypes.chain([&*facts.name]).filter(|name| !name.is_empty()));
                }
            }
            if self.open_types.len() == count {
                break;
            }
        }
        let top_level = units()
            .flat_map(|(_, unit)| &unit.triggers)
            .filter_map(|trigger| if let Trigger::TopLevel(name) = trigger { Some(name) } else { None });
        self.type_names = types.iter().map(|(_, facts)| &facts.name).chain(top_level).cloned().collect();
    }
}

/// An aspect that only declares precedence or parents never loads. To reach into other packages it must name them.
fn declares_about(sources: &Sources, file: &str, packages: &BTreeSet<String>) -> bool {
    sources.file(file).is_some_and(|source| {
        let text = source.text();
        let names = |package: &String| !package.is_empty() && text.contains(&format!("{}.", package.replace('/', ".")));
        (text.contains("aspect ") && text.contains("declare ") || text.contains("@Declare"))
            && packages.iter().any(names)
    })
}
