//! The classes of a run, and how names in one lead to members of another.

use crate::namesakes::Namesakes;
use crate::provenance::Provenances;
use crate::{Growing, Guarded};
use ddst_bytecode::probes::{FormatVersion, Plan, Planner};
use ddst_bytecode::{Access, Body, Class, Member, Scope};
use ddst_trace::{ClassRecord, Header, LoaderId, Trace};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

index_vec::define_index_type! {
    /// This identifies one definition of a class in a [`Program`].
    pub struct ClassId = u32;
}
index_vec::define_index_type! {
    /// This identifies a method in a [`Program`]. The methods of one class have consecutive numbers.
    pub struct MethodId = u32;
}
index_vec::define_index_type! {
    /// This identifies a source file in a [`Program`].
    pub struct FileId = u32;
}

/// This is a line of a source file. Line 0 stands for code without a line table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Line {
    pub file: FileId,
    pub number: u32,
}

/// This is a parsed class file, with the loader that defined it and the source file that it came from.
#[derive(Debug)]
pub struct LoadedClass {
    pub class: Class,
    /// Its loader, then that loader's parents.
    pub loaders: Vec<LoaderId>,
    pub file: FileId,
    /// The URL or path of the folder or jar that it came from, or nothing.
    pub origin: String,
    /// The first definition, if this one redefines it; otherwise itself. Fields belong to that one.
    pub original: ClassId,
    first_method: MethodId,
}

#[derive(Debug)]
struct Method {
    class: ClassId,
    body: OnceLock<Option<Body>>,
}

/// A program holds the classes of a run or of a class path, and numbers them, their methods and their source files.
#[derive(Debug, Default)]
pub struct Program {
    pub scope: Scope,
    /// The format of the trace that the classes came from. `None` for a class path, which has no probes.
    format_version: Option<FormatVersion>,
    /// Whether some method that ran in a traced class had no probes.
    pub lacks_probes: AtomicBool,
    pub classes: Growing<ClassId, LoadedClass>,
    /// Package path plus source file name.
    pub files: Growing<FileId, String>,
    /// The folders and jars that the classes came from, as URLs.
    pub origins: Guarded<BTreeSet<String>>,
    /// Each service that the class path lists, with a class that provides it. A trace lists none.
    pub providers: Vec<(String, String)>,
    /// The classes that the user has declared to be theirs, and not to be.
    pub(crate) owned: Scope,
    pub(crate) disowned: Scope,
    pub(crate) provenances: Guarded<Provenances>,
    methods: Growing<MethodId, Method>,
    pub(crate) classes_by_name: Guarded<FxHashMap<Arc<str>, Namesakes>>,
    files_by_name: Guarded<FxHashMap<String, FileId>>,
    /// The methods, by the numbers that the trace's events give them.
    numbered_methods: Guarded<Vec<Option<MethodId>>>,
}

impl Program {
    /// The program of a run, with no classes yet.
    pub fn of_run(header: &Header, format_version: u32) -> Program {
        Program {
            scope: Scope { include: header.include.clone(), exclude: header.exclude.clone() },
            format_version: FormatVersion::from_number(format_version),
            ..Program::default()
        }
    }

    /// Whether the run's trace leaves out the entries and returns that replay can foresee.
    pub fn has_implied_events(&self) -> bool {
        self.format_version >= FormatVersion::from_number(ddst_trace::token::FIRST_VERSION_WITH_GAPS)
    }

    pub fn of_trace(trace: &Trace) -> Result<Program, ddst_trace::Error> {
        let program = Program::of_run(trace.header(), trace.version());
        program.lacks_probes.store(!trace.untraced().is_empty(), Relaxed);
        program.add_loaded(trace.classes()).map(|()| program)
    }

    pub fn add_loaded<E: Send>(&self, records: impl ParallelIterator<Item = Result<ClassRecord, E>>) -> Result<(), E> {
        let parse = |mut record: ClassRecord| (Class::parse(&std::mem::take(&mut record.bytes)), record);
        let parsed: Vec<_> = records.map(|record| record.map(parse)).collect::<Result<_, _>>()?;
        // The agent stores only what it could parse. Events that name any other class stop the replay.
        for (class, record) in parsed.into_iter().filter_map(|(class, record)| Some((class.ok()?, record))) {
            let id = self.add_from(record.origin.clone(), class, record.loaders, record.is_redefinition);
            self.origins.write().insert(record.origin);
            let mut numbered = self.numbered_methods.write();
            for (method, number) in
                self.methods_of(id).zip(record.first_method as usize..ddst_trace::token::NUMBER_LIMIT as usize)
            {
                let length = numbered.len().max(number + 1);
                numbered.resize(length, None);
                numbered[number] = Some(method);
            }
        }
        Ok(())
    }

    pub fn add(&self, class: Class, loaders: Vec<LoaderId>, is_redefinition: bool) -> ClassId {
        self.add_from(String::new(), class, loaders, is_redefinition)
    }

    pub fn add_from(&self, origin: String, class: Class, loaders: Vec<LoaderId>, is_redefinition: bool) -> ClassId {
        let (id, mut by_name) = (self.classes.next_idx(), self.classes_by_name.write());
        let namesakes = by_name.entry(class.name.clone()).or_default();
        let of_loader = namesakes.defined_by(loaders.first().copied()).iter().copied();
        let redefined = of_loader.filter(|_| is_redefinition).find(|&other| self.classes[other].loaders == loaders);
        if redefined.is_none() {
            namesakes.add(loaders.first().copied(), id);
        }
        let file = self.file_named(source_path(&class));
        let first_method = self.methods.next_idx();
        class.methods.iter().for_each(|_| _ = self.methods.push(Method { class: id, body: OnceLock::new() }));
        self.classes.push(LoadedClass { class, loaders, file, origin, original: redefined.unwrap_or(id), first_method })
    }

    /// The number of the file with this path, which is added if it is new.
    pub fn file_named(&self, path: String) -> FileId {
        *self.files_by_name.write().entry(path).or_insert_with_key(|path| self.files.push(path.clone()))
    }

    /// No name leads to the class any more.
    pub fn forget(&self, id: ClassId) {
        self.classes_by_name.write().entry(self.class(id).name.clone()).or_default().remove(id);
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[id].class
    }

    pub fn method_count(&self) -> usize {
        self.methods.len()
    }

    pub fn methods_of(&self, class: ClassId) -> impl Iterator<Item = MethodId> + use<> {
        let first = self.classes[class].first_method;
        (0..self.class(class).methods.len()).map(move |position| first + position)
    }

    /// The method at `position` in its class file.
    pub fn method_at(&self, class: ClassId, position: usize) -> MethodId {
        self.classes[class].first_method + position
    }

    /// The method that events call `number`.
    pub fn numbered_method(&self, number: u32) -> Option<MethodId> {
        self.numbered_methods.read().get(number as usize).copied().flatten()
    }

    pub fn owner(&self, method: MethodId) -> ClassId {
        self.methods[method].class
    }

    pub fn member(&self, method: MethodId) -> &Member {
        let owner = &self.classes[self.owner(method)];
        &owner.class.methods[(method - owner.first_method).index()]
    }

    /// Whether a compiler made the method to hold the body of a lambda.
    pub fn is_lambda_body(&self, method: MethodId) -> bool {
        let member = self.member(method);
        member.access.has(Access::SYNTHETIC) && member.name.contains("lambda$")
    }

    /// `None` for an abstract or native method, and for malformed code.
    pub fn body(&self, method: MethodId) -> Option<&Body> {
        let analyse = || Body::analyse(self.class(self.owner(method)), self.member(method)).ok().flatten();
        self.methods[method].body.get_or_init(analyse).as_ref()
    }

    /// The probe plan, which says what a run of the method has recorded.
    pub fn plan(&self, method: MethodId) -> Option<Plan> {
        let planner = Planner::new(self.class(self.owner(method)), &self.scope, self.format_version?);
        planner.plan(self.member(method), self.body(method)?).ok()
    }
}

/// `demo.Main$Part` for `demo/Main$Part`.
pub fn dotted(internal_name: &str) -> String {
    internal_name.replace('/', ".")
}

fn source_path(class: &Class) -> String {
    let (package, simple_name) = class.name.split_at(class.name.rfind('/').map_or(0, |slash| slash + 1));
    match class.source_file() {
        // Some compilers write a whole path here.
        Some(file) => format!("{package}{}", file.rsplit(['/', '\\']).next().unwrap_or(file)),
        None => {
            format!("{package}{}.java", simple_name.split('$').find(|part| !part.is_empty()).unwrap_or(simple_name))
        }
    }
}
